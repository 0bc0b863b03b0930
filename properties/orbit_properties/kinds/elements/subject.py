"""Converters between states and orbital elements."""

import argparse
import copy
import math
from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, TypeAlias, Unpack

import numpy as np

import orbit_oracle as oo
from orbit_properties.calling import importing
from orbit_properties.core.caller import ForeignCode
from orbit_properties.core.cases import Inputs, Regime, choose
from orbit_properties.core.outcomes import SetupError
from orbit_properties.core.place import Place, by_eccentricity
from orbit_properties.core.traits import Trait
from orbit_properties.kinds.base import Options, Subject, Variant, reference
from orbit_properties.kinds.common.accuracy import agrees_with_oracle
from orbit_properties.kinds.elements import laws
from orbit_properties.kinds.elements.cometary import CometaryTrial
from orbit_properties.kinds.elements.equinoctial import EquinoctialTrial
from orbit_properties.kinds.elements.regimes import REGIMES
from orbit_properties.kinds.elements.trial import ConversionTrial, element_names
from orbit_properties.motion.states import KeplerState
from orbit_properties.motion.traits import conic_traits

_Code: TypeAlias = Callable[..., Any] | ForeignCode | None

_DIRECTIONS = ("to_elements", "to_state")
_SIZES = ("p", "a", "q")
_ANOMALIES = ("true", "mean", "time")
_WITH_ELLIPSES = ("elliptic", "circular", "equatorial", "near_parabolic", "near_radial")
_LAWS = (
    agrees_with_oracle,
    laws.elements_give_the_angular_momentum,
    laws.elements_give_the_eccentricity_vector,
    laws.round_trip_returns_the_state,
    laws.a_whole_turn_changes_nothing,
    laws.undefined_angles_still_count,
)


@dataclass(frozen=True)
class _ByDirection:
    """The two functions as one, which is how a program in another language is called."""

    functions: Mapping[str, Any]

    def __call__(self, direction: str, *arguments: Any) -> Any:
        return self.functions[direction](*arguments)


class ElementConverter(Subject):
    """``to_elements(r, v, mu) -> el`` and ``to_state(el, mu) -> (r, v)``; either may be left out.

    ``el`` is (size, e, i, raan, argp, anomaly). ``size`` is "p" (the semi-latus rectum), "a" (the
    semi-major axis, negative on a hyperbola) or "q" (the periapsis distance). ``anomaly`` is
    "true", "mean" or "time" (since periapsis). With ``degrees``, the angles are in degrees.

    With ``equinoctial``, ``el`` is (size, f, g, h, k, L) as in ``oo.equinoctial_elements``, L is
    the true or the mean longitude, and ``retrograde`` makes the retrograde factor -1.

    >>> import orbit_oracle as oo
    >>> ElementConverter(oo.elements, oo.state)
    <ElementConverter elements and state>
    """

    kind = "elements"
    same_in_a_batch = ("mu",)
    variants: ClassVar = {
        "classical": Variant(ConversionTrial, _LAWS),
        "cometary": Variant(CometaryTrial, _LAWS),
        "equinoctial": Variant(EquinoctialTrial, _LAWS),
    }

    def __init__(
        self,
        to_elements: _Code = None,
        to_state: _Code = None,
        *,
        size: str = "p",
        anomaly: str = "true",
        degrees: bool = False,
        equinoctial: bool = False,
        retrograde: bool = False,
        **options: Unpack[Options],
    ) -> None:
        choose("size", [size], _SIZES)
        choose("anomaly", [anomaly], _ANOMALIES)
        flags = {"degrees": degrees, "equinoctial": equinoctial, "retrograde": retrograde}
        for flag, value in flags.items():
            if value not in (True, False):
                raise SetupError(f"{flag} must be True or False, not {value!r}")
        if retrograde and not equinoctial:
            raise SetupError("only equinoctial elements have a retrograde factor")
        if equinoctial and anomaly == "time":
            raise SetupError("equinoctial elements end in the true or mean longitude, not a time")
        self.settings = {"size": size, "anomaly": anomaly, "degrees": bool(degrees)}
        if equinoctial:
            self.settings |= {"equinoctial": True, "retrograde": bool(retrograde)}
        given = zip(_DIRECTIONS, (to_elements, to_state), strict=True)
        self.functions = {direction: code for direction, code in given if code is not None}
        self._to_state_origin: tuple[str, str] | None = None
        names = [getattr(code, "__name__", self.kind) for code in self.functions.values()]
        options.setdefault("name", " and ".join(dict.fromkeys(names)))
        super().__init__(_as_one(self.functions), **options)

    @property
    def variant(self) -> Variant:
        if self.settings.get("equinoctial"):
            return self.variants["equinoctial"]
        return self.variants["cometary" if self.settings["anomaly"] == "time" else "classical"]

    def all_regimes(self) -> Mapping[str, Regime]:
        if self.settings.get("equinoctial") and self.settings["anomaly"] == "mean":
            return {name: REGIMES[name] for name in _WITH_ELLIPSES}
        if self.settings["size"] != "a" and self.settings["anomaly"] != "mean":
            return REGIMES
        # A parabola has no a, and codes do not agree on its M.
        return {name: regime for name, regime in REGIMES.items() if name != "parabolic"}

    def claims(self) -> Mapping[str, Any]:
        return self.settings | {direction: direction in self.functions for direction in _DIRECTIONS}

    def place(self, inputs: Inputs) -> Place:
        start = KeplerState.of(inputs, self.precision)
        anomaly = self.precision.math.atan2(
            start.h.norm * (start.r @ start.v), start.lenz @ start.r
        )
        return by_eccentricity(start.e, math.degrees(anomaly), "true anomaly, degrees", None)

    def expected_call(self) -> str:
        calls = {
            "to_elements": "to_elements(r, v, mu) -> el",
            "to_state": "to_state(el, mu) -> (r, v)",
        }
        return " and ".join(calls[name] for name in self.functions) + ", where el has 6 numbers"

    def traits(self, cases: Sequence[Inputs]) -> Iterable[Trait]:
        return conic_traits(cases)

    def twins(self, inputs: Inputs) -> list[Inputs]:
        """The same elements but for mu, the size, argp, or raan."""
        r, v, mu = np.array(inputs["r"]), np.array(inputs["v"]), inputs["mu"]
        turned = [(-x[1], x[0], x[2]) for x in (r, v)]
        changed = [(r, 2 * v, 4 * mu), (4 * r, v / 2, mu), (-r, -v, mu), (*turned, mu)]
        return [self.accept(dict(zip(("r", "v", "mu"), x, strict=True))) for x in changed]

    def invoke(self, *arguments: Any) -> Any:
        direction, *given, mu = arguments
        if direction == "warm_up":
            state = (1.0, 0.0, 0.0), (0.0, 1.0, 0.5)
            calls = {"to_elements": state, "to_state": ((1.0, 0.5, 0.5, 1.0, 1.0, 1.0),)}
            return [self.invoke(name, *calls[name], mu) for name in self.functions]
        mu = self.precision.native(mu)
        if direction == "to_elements":
            answer = self.fn(direction, *map(self.native, given), mu)
            return self.numbers(answer, 6, "6 elements, each a real number")
        elements = _named(element_names(self.settings))
        answer = self.fn(direction, elements(*map(self.native, *given)), mu)
        numbers = self.numbers(answer, 6, "(r, v) with 3 real numbers in each")
        return numbers[:3], numbers[3:]

    def warm_up(self) -> tuple[Any, ...]:
        """Each function may have its own compiling to do."""
        return "warm_up", 1.0

    def source(self) -> tuple[str, str]:
        codes = list(self.functions.values())
        origins = [self.fn_origin or reference(codes[0])]
        if len(codes) == 2:
            same = codes[0] is codes[1]
            origins.append(origins[0] if same else self._to_state_origin or reference(codes[1]))
        lines, words = [], []
        for direction, (imports, name) in zip(self.functions, origins, strict=True):
            if name == "fn" and imports.startswith("#"):  # Two lambdas must not share a name.
                imports, name = imports.replace(" fn ", f" {direction} "), direction
            lines += imports.splitlines()
            words.append(f"{direction}={name}")
        whole = copy.copy(self)
        whole.fn_origin = "\n".join(dict.fromkeys(lines)), ", ".join(words)
        return Subject.source(whole)

    @classmethod
    def add_arguments(cls, parser: argparse._ActionsContainer) -> None:
        add = parser.add_argument
        add("--to-state", metavar="TARGET", help="the inverse of the target, which is to_elements")
        add("--only", choices=_DIRECTIONS, help="the one direction that the code converts in")
        add("--size", choices=_SIZES, help="the first element; default: p")
        add("--anomaly", choices=_ANOMALIES, help="the last element; default: true")
        add("--degrees", action="store_true", default=None, help="angles are in degrees")
        add("--equinoctial", action="store_true", default=None, help="size, f, g, h, k, L")
        add("--retrograde", action="store_true", default=None, help="with the retrograde factor -1")

    @classmethod
    def from_arguments(cls, fn: Any, own: dict[str, Any]) -> "ElementConverter":
        settings = dict(own)
        inverse, only = settings.pop("to_state", None), settings.pop("only", None)
        if inverse is None:
            assumed = _DIRECTIONS if isinstance(fn, ForeignCode) else _DIRECTIONS[:1]
            return cls(**dict.fromkeys([only] if only else assumed, fn), **settings)
        if only or isinstance(fn, ForeignCode):
            raise SetupError(f"--to-state does not go with {'--only' if only else '--exec'}")
        if ":" not in inverse:
            raise SetupError(f"--to-state must be file.py:name or module:name, not {inverse!r}")
        subject = cls(fn, importing.load(inverse), **settings)
        subject._to_state_origin = importing.import_line(inverse), inverse.rpartition(":")[2]
        return subject


def _as_one(functions: Mapping[str, Any]) -> Callable[..., Any] | ForeignCode:
    if not functions:
        raise SetupError("ElementConverter needs to_elements, to_state, or both")
    first, *_ = codes = list(functions.values())
    if any(isinstance(code, ForeignCode) for code in codes):
        if repr(first) != repr(codes[-1]):
            raise SetupError("to_elements and to_state must be one program, or both functions")
        return first  # type: ignore[no-any-return]
    for direction, code in functions.items():
        if not callable(code):
            raise SetupError(f"{direction} must be a function, not {code!r:.80}")
    return _ByDirection(functions)


@cache
def _named(names: tuple[str, ...]) -> Any:
    """A named tuple, so that ``to_state`` may unpack its elements or read ``el.a``."""
    known = [kind for kind in (oo.Elements, oo.Equinoctial) if kind._fields == names]
    return known[0] if known else namedtuple("Elements", names)
