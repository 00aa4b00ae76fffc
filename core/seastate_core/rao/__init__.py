"""Response amplitude operators: building, mirroring, moving and interpolating them.

What concerns an RAO alone, with no waves, belongs here.
"""

from seastate_core.rao.completion import on_common_frequencies
from seastate_core.rao.operations import (
    at_point,
    has_phase,
    interpolate,
    long_wave_limit,
    long_wave_ratios,
    mirror,
    rao_dataset,
)
from seastate_core.rao.speeds import at_speed, speed_beyond, speeds_of, swap_sense, with_roll_moved

__all__ = [
    "at_point",
    "at_speed",
    "has_phase",
    "interpolate",
    "long_wave_limit",
    "long_wave_ratios",
    "mirror",
    "on_common_frequencies",
    "rao_dataset",
    "speed_beyond",
    "speeds_of",
    "swap_sense",
    "with_roll_moved",
]
