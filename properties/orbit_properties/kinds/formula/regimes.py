"""The regimes of any catalog entry. Their cases have the same bits on every platform."""

import itertools
import math
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import Any

import orbit_oracle as oo
from orbit_oracle._for_suite import NEGATIVE, POSITIVE, Domain, domains_of
from orbit_properties.core.cases import Inputs, Regime, choose
from orbit_properties.core.dice import Dice
from orbit_properties.core.outcomes import SetupError
from orbit_properties.kinds.formula import orbits
from orbit_properties.kinds.formula.answers import solve
from orbit_properties.kinds.formula.arguments import Drawer
from orbit_properties.kinds.formula.entries import QUADRATURES
from orbit_properties.kinds.formula.texts import FAMILIES
from orbit_properties.kinds.lambert import regimes as transfers
from orbit_properties.regimes import anomalies

_ATTEMPTS = 300
_CONICS = {
    "eccentric_anomaly": "elliptic",
    "hyperbolic_anomaly": "hyperbolic",
    "repulsive_anomaly": "hyperbolic",
    "parabolic_anomaly": "parabolic",
    "true_anomaly": "both",
}
_STATE_NAMES = {"r": "r", "r0": "r", "v": "v", "v0": "v", "dt": "dt", "mu": "mu"}

# The Earth's in km and in m, and the Sun's in km and in au, each as several sources give it.
_REAL_MU = (
    *(398600.4418, 398600.4415, 398600.5, 398600.8, 398600.0, 3.986004418e14, 3.986005e14),
    *(1.32712440018e11, 1.32712440041e11, 1.327e11, 2.959122082855911e-4, 2.9591220828e-4),
)


@lru_cache(maxsize=256)
def regimes_of(
    name: str, families: tuple[str, ...] = (), with_real_mu: bool = False
) -> dict[str, Regime]:
    """Those that suit every entry, and then the named orbits or anomalies, if it takes them.

    Test vectors keep their released bytes, so only a check is ``with_real_mu``.
    """
    entry = oo.catalog.get(name)
    maker = _Maker(entry, families)
    recipes: dict[str, Callable[[Dice], Inputs | None]] = {"ordinary": maker.ordinary}
    if entry.arguments:
        recipes |= {"wide_scales": maker.wide_scales, "special_values": maker.special_values}
    if with_real_mu and "mu" in entry.arguments:
        recipes["wide_scales"] = maker.wide_scales_or_real_mu
    if maker.pairs:
        recipes["nearly_equal"] = maker.nearly_equal
    if name not in QUADRATURES and maker.has_thresholds():
        recipes["thresholds"] = maker.thresholds
    if entry.arguments == ("potential", "energy", "h", "r"):
        recipes["near_circular"] = maker.near_circular
    if "mu" in entry.arguments and domains_of(entry)["mu"].low is None:
        recipes["repulsive"] = maker.repulsive
    if name in _CONICS:
        recipes |= {key: of.recipe for key, of in anomalies.REGIMES[_CONICS[name]].items()}
    if takes_a_state(entry):
        for orbit in orbits.RECIPES:
            recipes[orbit.__name__] = partial(maker.from_orbit, orbit)
    if name == "lambert":  # In the two left out, the answer jumps or is missing.
        named = transfers.REGIMES.items()
        recipes |= {key: of.recipe for key, of in named if key not in ("polar", "no_solution")}
    if name == "elements":
        del recipes["radial"]  # Such an orbit has no plane.
    return {
        key: Regime(partial(maker.first_valid, recipe), on_request=key == "repulsive")
        for key, recipe in recipes.items()
    }


def checked_families(entry: oo.catalog.Entry, families: Any) -> tuple[str, ...]:
    """Names of families that the entry can take, and single potentials as text."""
    shapes = [domain.shape for domain in domains_of(entry).values()]
    known = [family for shape in shapes for family in FAMILIES.get(shape, ())]
    if not known:
        raise SetupError(f"{entry.name} takes no potential, so there is no family to choose")
    is_many = isinstance(families, Iterable) and not isinstance(families, str)
    given = tuple(map(str, families if is_many else [families]))
    for family in given:
        if ":" not in family or "potential" not in shapes:
            choose("family", [family], known)
            continue
        try:
            oo.potentials.parse(family)
        except oo.DomainError as error:
            raise SetupError(str(error)) from None
    return given or tuple(choose("family", given, known))


def takes_a_state(entry: oo.catalog.Entry) -> bool:
    shapes = [domain.shape for domain in domains_of(entry).values()]
    return shapes.count("vector") == 2 and set(entry.arguments) <= set(_STATE_NAMES)


def renamed(entry: oo.catalog.Entry, orbit: Inputs) -> Inputs:
    """A propagator's case, as the arguments of an entry that takes a state."""
    return {name: orbit[_STATE_NAMES[name]] for name in entry.arguments}


class _Maker:
    """Recipes for one entry. Each may miss its domain, or give None, and is then tried again."""

    def __init__(self, entry: oo.catalog.Entry, families: tuple[str, ...]) -> None:
        self._entry, self._families = entry, families
        # Repulsion is on request, as it is for a propagator.
        self._domains = {
            key: POSITIVE if key == "mu" else of for key, of in domains_of(entry).items()
        }
        model = self.ordinary(Dice.replaying({}))
        self._numeric = [key for key in model if isinstance(model[key], float | tuple)]
        self.pairs = [
            (first, second)
            for first, second in itertools.combinations(self._numeric, 2)
            if self._domains[first].shape == self._domains[second].shape
        ]

    def first_valid(self, recipe: Callable[[Dice], Inputs | None], dice: Dice) -> Inputs:
        """The oracle decides the conditions that join arguments, such as r_min <= r_max."""
        for attempt in range(_ATTEMPTS):
            inputs = recipe(dice.shifted(attempt))
            if inputs is not None and self._outline(inputs, dice) is not None:
                return inputs
        return inputs or self.ordinary(dice)

    def ordinary(self, dice: Dice) -> Inputs:
        """Everything within a decade of 1."""
        return self._draw(Drawer(dice, families=self._families), self._domains)

    def wide_scales(self, dice: Dice) -> Inputs:
        """Each argument on a logarithmic scale of its own, so that one term swamps another."""
        return self._draw(self._wide(dice), self._domains)

    def wide_scales_or_real_mu(self, dice: Dice) -> Inputs:
        """A code may know a body by its mu, and then use a constant of its own."""
        inputs = self.wide_scales(dice)
        if dice.decimals > 10 and dice.style("body", none=3, real=1) == "real":
            inputs["mu"] = dice.pick("real mu", _REAL_MU)
        return inputs

    def special_values(self, dice: Dice) -> Inputs:
        """0, 1, small whole numbers, quarter turns and the ends of each range, or near them."""
        return self._draw(Drawer(dice, "special", families=self._families), self._domains)

    def repulsive(self, dice: Dice) -> Inputs:
        """mu < 0."""
        return self._draw(self._wide(dice), {**self._domains, "mu": NEGATIVE})

    def nearly_equal(self, dice: Dice) -> Inputs:
        """Two arguments equal or opposite, or at any small distance from it."""
        kin = [pair for pair in self.pairs if pair[0][0] == pair[1][0]]  # As r_min and r_max are.
        first, second = dice.pick("pair", kin * len(self.pairs) + self.pairs)
        inputs = self.ordinary(dice)
        value, gap = inputs[first], dice.near_zero("gap")
        if isinstance(value, float):
            return inputs | {second: math.copysign(value, inputs[second]) * (1 + gap)}
        sign, gap = dice.sign("gap direction"), gap * math.sqrt(math.fsum(x * x for x in value))
        pairs = zip(value, inputs[second], strict=True)
        return inputs | {second: tuple(sign * x + gap * y for x, y in pairs)}

    def thresholds(self, dice: Dice) -> Inputs | None:
        """Close to where the answer changes sign or class, or the domain ends, by bisection."""
        inputs, name = self.ordinary(dice), dice.pick("argument", self._numeric)
        drawer = Drawer(dice, "wide", 1.5)
        near, far = inputs[name], drawer.argument(f"other {name}", self._domains[name])
        outline = self._outline(inputs, dice)
        if outline is None or self._outline(inputs | {name: far}, dice) == outline:
            return None
        for _ in range(round(dice.uniform("closeness", 0.3, 3.5) * dice.decimals)):
            middle = _midpoint(near, far)
            if self._outline(inputs | {name: middle}, dice) == outline:
                near = middle
            else:
                far = middle
        return inputs | {name: near}

    def has_thresholds(self) -> bool:
        trials = (Dice.seeded(str(index)) for index in range(60 if self._numeric else 0))
        return any(self.thresholds(dice) for dice in trials)

    def near_circular(self, dice: Dice) -> Inputs | None:
        """An energy just above that of the circular orbit at r."""
        inputs = self.ordinary(dice)
        potential, r = inputs["potential"], inputs["r"]
        if oo.radial_force(potential, r) >= 0:
            return None
        h = float(oo.circular_angular_momentum(potential, r))
        excess = h * h / (r * r) / dice.decades("excess", 1, dice.decimals - 1)
        return inputs | {"energy": float(oo.effective_potential(potential, h, r)) + excess, "h": h}

    def from_orbit(self, recipe: Callable[[Dice], Inputs], dice: Dice) -> Inputs:
        return renamed(self._entry, recipe(dice))

    def _wide(self, dice: Dice) -> Drawer:
        """Six such numbers can be multiplied together without leaving the format's range."""
        reach = 20 if dice.decimals > 10 else 4
        if "potential" in self._domains or "shape" in self._domains:
            reach = 2 if self._entry.name in QUADRATURES else 4
        return Drawer(dice, "wide", reach * dice.pick("reach", (0.4, 0.2, 1)), self._families)

    def _draw(self, drawer: Drawer, domains: dict[str, Domain]) -> Inputs:
        return {name: drawer.argument(name, domain) for name, domain in domains.items()}

    def _outline(self, inputs: Inputs, dice: Dice) -> list[Any] | None:
        """The answer's signs and classes, or None if there is no answer that the format holds."""
        answer = solve(self._entry, inputs, 1)
        if answer is None or not answer.fits(dice.decimals):
            return None
        singles = [answer[name][0] for name in answer.places if len(answer[name]) == 1]
        return [math.copysign(1, x) if isinstance(x, oo.Value) else x for x in singles]


def _midpoint(first: Any, second: Any) -> Any:
    if isinstance(first, tuple):
        return tuple(map(_midpoint, first, second))
    return (first + second) / 2
