"""The kind of fault that each regime's cases are meant to show."""

DESCRIPTIONS = {
    "wrong_formula": "a wrong term, sign or constant, which shows on ordinary inputs",
    "cancellation": "digits lost by subtracting nearly equal numbers",
    "special_value": "a division by zero, a NaN or a jump, at or near a special value",
    "wrong_branch": "the wrong case taken at or near the border between two",
    "no_convergence": "an iteration that starts badly, stops early or overflows",
    "argument_reduction": "whole turns or periods taken off inexactly",
    "assumed_attraction": "mu > 0 taken for granted",
    "known_failure": "an input on which some real code has failed",
}

_REGIMES = {
    "wrong_formula": ("ordinary", "elliptic", "hyperbolic", "revolutions"),
    "cancellation": (
        *("wide_scales", "nearly_equal", "near_circular"),
        *("near_parabolic", "near_radial", "far_inbound"),
        *("near_0", "near_180", "near_360", "unequal_radii"),
    ),
    "special_value": ("special_values", "circular", "equatorial", "radial"),
    "wrong_branch": ("thresholds", "parabolic", "near_least_time"),
    "no_convergence": ("extreme_hyperbolic", "grazing", "short_flight", "long_flight"),
    "argument_reduction": ("many_revolutions",),
    "assumed_attraction": ("repulsive",),
}

TARGETED = {regime: fault for fault, regimes in _REGIMES.items() for regime in regimes}
