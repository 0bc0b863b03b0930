"""Problems whose answers follow from each other."""

from collections.abc import Callable, Iterator

from orbit_properties.core.law import law
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Measure
from orbit_properties.kinds.lambert.transfer import Velocities
from orbit_properties.kinds.lambert.trial import TransferTrial
from orbit_properties.motion.vectors import Vector

_ROTATION_TIMES_15 = ((-10, 2, 11), (10, -5, 10), (5, 14, 2))  # Of the quaternion (1, 2, 3, 4).
_TWO_ANSWERS_AND_A_ROUNDING = 3


@law(extra_calls=True)
def lamberts_theorem_holds(trial: TransferTrial) -> Iterator[Measure]:
    """Other ends with the same chord and the same r1 + r2 give the same energy."""
    m, answer, transfer = trial.math, trial.own.answer, trial.own.transfer
    first, second, chord = transfer.r1.norm, transfer.r2.norm, (transfer.r2 - transfer.r1).norm
    shift = min(first, second, chord) / (4 if first < second else -4)
    first, second = first + shift, second - shift
    cosine = (first**2 + second**2 - chord**2) / (2 * first * second)
    sine = m.sign(transfer.turn.imag) * m.sqrt(1 - cosine**2)
    outward = transfer.r1 * (1 / transfer.r1.norm)
    r2 = (outward * cosine + transfer.pole.cross(outward) * sine) * second
    other = trial.related(outward * first, r2, transfer.tof, transfer.mu, transfer.pole)
    got, expected = other.transfer.energy(other.answer.v1), transfer.energy(answer.v1)
    speed = trial.own.exact.v1.norm
    # The second answer has its inputs rounded, too.
    allowed = speed * transfer.allowed[0] + 2 * other.exact.v1.norm * other.transfer.allowed[0]
    yield Measure("energy", got, expected, abs(got - expected), allowed, speed**2 - expected)


@law(extra_calls=True)
def transfer_reverses(trial: TransferTrial) -> Iterator[Measure]:
    """From r2 to r1 in the other sense is the same arc, flown backwards."""
    answer, transfer = trial.own.answer, trial.own.transfer
    back = trial.related(transfer.r2, transfer.r1, transfer.tof, transfer.mu, -transfer.pole).reply
    if back is None:
        raise NotApplicable
    return trial.compare(Velocities(-back.v2, -back.v1), answer, 2)


@law(extra_calls=True)
def transfer_rotates(trial: TransferTrial) -> Iterator[Measure]:
    """Rotated ends give the rotated answer."""

    def by(rows: tuple[tuple[int, ...], ...]) -> Callable[[Vector], Vector]:
        return lambda x: Vector(x @ row / 15 for row in rows)

    inverse = tuple(zip(*_ROTATION_TIMES_15, strict=True))
    return _commutes(trial, by(_ROTATION_TIMES_15), by(inverse), 1, 1)


@law(extra_calls=True)
def transfer_scales(trial: TransferTrial) -> Iterator[Measure]:
    """Metres for kilometres and seconds for minutes, or the reverse, give the same transfer."""
    power = 1 if trial.own.asked.r1.norm < 1e3 else -1  # Toward the middle of the format's range.
    length, time = (trial.math.mpf(factor) ** power for factor in (1000, 60))
    speed = length / time
    return _commutes(
        trial, lambda r: r * length, lambda v: v * (1 / speed), time, length * speed**2
    )


def _commutes(
    trial: TransferTrial,
    move: Callable[[Vector], Vector],
    restore_velocity: Callable[[Vector], Vector],
    time_factor: Number,
    mu_factor: Number,
) -> Iterator[Measure]:
    answer, transfer = trial.own.answer, trial.own.transfer
    tof, mu = transfer.tof * time_factor, transfer.mu * mu_factor
    moved = trial.related(move(transfer.r1), move(transfer.r2), tof, mu, move(transfer.pole)).reply
    if moved is None:
        raise NotApplicable
    restored = Velocities(*map(restore_velocity, moved))
    return trial.compare(restored, answer, _TWO_ANSWERS_AND_A_ROUNDING)
