"""Dice that Hypothesis rolls."""

from hypothesis import strategies as st

from orbit_properties.core.dice import Dice

# Bytes are drawn evenly, unlike floats and integers, and they shrink toward a roll of 0.
_ROLL = st.binary(min_size=6, max_size=6).map(lambda raw: int.from_bytes(raw) / 2**48)


def dice_of(draw: st.DrawFn, decimals: int = 16) -> Dice:
    return Dice(lambda name: draw(_ROLL), decimals)
