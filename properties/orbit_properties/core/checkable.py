"""A subject, as the folders below ``kinds`` see it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, ClassVar, NamedTuple, Self

from orbit_properties.core.caller import Caller, Question
from orbit_properties.core.cases import Inputs, Regime
from orbit_properties.core.dice import Dice
from orbit_properties.core.known import KnownFailure
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import NoAnswer, SetupError
from orbit_properties.core.place import Place, by_sizes
from orbit_properties.core.precision import Precision
from orbit_properties.core.sample import Sample
from orbit_properties.core.traits import Trait
from orbit_properties.core.trial import Trial


class Blocks(NamedTuple):
    """How a kind whose laws run on arrays spends its speed. Counts are over all regimes."""

    size: int  # Cases in one block.
    most_cases: int  # In a default check.
    seconds: float  # Of the subject's own time, that a default check may spend on more cases.


class Checkable(ABC):
    """``kinds.base.Subject`` implements this. The methods with a body are a kind's to override."""

    kind: ClassVar[str]  # As in ``--kind``.
    answers_in_words: ClassVar[bool] = False  # Whether a program's reply may hold them.
    counted: ClassVar[tuple[int, ...]] = ()  # A program is told the lengths of these arguments.
    question: ClassVar[Question | None] = None  # What a program asks, to call the first argument.
    libraries: tuple[str, ...] = ()  # Distributions whose versions a report should name.

    fn: Any
    name: str
    options: dict[str, Any]  # Those that every kind takes, as they were given.
    settings: dict[str, Any]  # The kind's own keyword arguments.
    regimes: list[str]
    examples: int
    usual_examples: int  # The kind's own default. So many in each regime are kept in full.
    precision: Precision
    tolerance: float
    fail_on: str
    timeout: float
    isolate: bool
    vectorized: bool
    refuses: tuple[type[BaseException], ...]
    known_failures: tuple[KnownFailure, ...]
    with_options: Callable[..., Self]

    @abstractmethod
    def all_regimes(self) -> Mapping[str, Regime]:
        """Every regime of this kind, the most ordinary first."""

    @abstractmethod
    def laws(self, chosen: Iterable[str | Law] | None = None) -> list[Law]:
        """The laws that apply, the most direct first."""

    @abstractmethod
    def company_laws(self) -> list[Law]:
        """Those of several rows that apply. ``laws`` gives them only when they are chosen."""

    @abstractmethod
    def draw(self, regime: str, dice: Dice) -> Inputs:
        """One case of a regime, in numbers that the subject can be given."""

    @abstractmethod
    def cast(self, inputs: Inputs) -> Inputs:
        """The inputs, rounded to the subject's format."""

    @abstractmethod
    def accept(self, inputs: Mapping[str, Any]) -> Inputs:
        """Someone's own inputs, in the order and the types of a drawn case."""

    @abstractmethod
    def trial(self, inputs: Inputs, caller: Caller, in_blocks: bool = False) -> Trial:
        """What the laws need to judge one case, or a block of them."""

    @property
    @abstractmethod
    def blocks(self) -> Blocks | None:
        """None if every case takes the scalar path."""

    @property
    @abstractmethod
    def may_run_twice(self) -> bool:
        """Whether copies of the code can be trusted to run side by side."""

    @abstractmethod
    def connect(self) -> Caller:
        """A new connection to the code."""

    @abstractmethod
    def invoke(self, *arguments: Any) -> Any:
        """Call ``fn``, in the worker. Arguments and result are plain, exact, picklable data."""

    @abstractmethod
    def expected_call(self) -> str:
        """How ``fn`` is called and what it returns, as in ``fn(M, e) -> E``."""

    @abstractmethod
    def source(self) -> tuple[str, str]:
        """Imports and an expression that rebuild this subject, for a paste-ready test."""

    def fails(self, sample: Sample) -> bool:
        """Whether this verdict fails the check."""
        is_gross = self.fail_on == "imprecise" or sample.severity == "wrong"
        return sample.outcome.failed and not sample.known and is_gross

    def warm_up(self) -> tuple[Any, ...]:
        """The arguments of an ordinary call."""
        return tuple(self.draw(self.regimes[0], Dice.replaying({})).values())

    @property
    def same_in_a_batch(self) -> tuple[str, ...] | None:
        """The inputs that vectorized code gets once, not as columns. None if it gets no batches."""
        return None

    def twins(self, inputs: Inputs) -> list[Inputs]:
        """For a kind whose calls do not take its inputs: cases whose calls differ in one number."""
        return []

    def suits(self, inputs: Inputs) -> bool:
        """Whether a hard case of its kind may be put to this subject."""
        return True

    def misshapen(self, arguments: tuple[Any, ...], answer: Any) -> NoAnswer | None:
        """For a kind whose ``invoke`` cannot tell: what is wrong with the shape of an answer."""
        return None

    def place(self, inputs: Inputs) -> Place | None:
        """Where a case goes on the map of digits lost."""
        return by_sizes(inputs)

    def unclaimed(self) -> list[str]:
        """The laws of its kind that its claims do not call for."""
        return []

    def traits(self, cases: Sequence[Inputs]) -> Iterable[Trait]:
        """Its own words for where a fault lives. The inputs' signs and sizes are added to them."""
        return ()

    def measured_order(self, report: Any) -> float | None:
        """The order of convergence that a check found, for a kind that has one."""
        return None


def count_of_examples(examples: Any) -> int:
    if not isinstance(examples, Integral) or examples < 1:
        raise SetupError(f"examples must be a whole number, at least 1, not {examples!r}")
    return int(examples)
