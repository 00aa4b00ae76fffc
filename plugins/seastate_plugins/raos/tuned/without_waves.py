"""A computed RAO, with the roll resonance that the motion alone shows."""

import numpy as np
import xarray as xr

from seastate_core import RaoContext
from seastate_core.inversion import calibrate
from seastate_core.learning import learning_period
from seastate_core.motion import motion_record
from seastate_core.rao import with_roll_moved


def tuned_by_motion(base: xr.Dataset, context: RaoContext) -> xr.Dataset:
    """The base with its roll resonance moved, and with the sensor's place among its attributes."""
    found = calibrate(context, base)
    value, low, high, given = (
        found.table[name].values for name in ("value", "low", "high", "given")
    )
    attrs = {
        name: base.attrs[name] for name in ("origin", "depth", "draught") if name in base.attrs
    }
    attrs |= learning_period(found.start, found.end)
    context.note(
        "With no waves, only the roll resonance is tuned. The rest of the base RAO is kept."
    )

    period, damping = np.nan_to_num(value[:2] / given[:2], nan=1.0).tolist()
    rao = base[["rao"]]
    if np.isfinite(value[0]):
        rao = with_roll_moved(base, period, damping)
        attrs |= {"roll_natural_period": value[0], "roll_period_factor": period}
        attrs |= {"roll_damping_ratio": given[1] * damping, "roll_damping_factor": damping}
        context.note(
            f"roll: the natural period goes from {given[0]:.3g} to {value[0]:.3g} s, the damping from "
            f"{100 * given[1]:.2g} to {100 * given[1] * damping:.2g} % of critical."
        )
    else:
        context.warn(
            "the motion does not show the roll period, so the base RAO is kept. Give more hours of "
            "heave, roll and pitch in seas from the side, or add --waves SRC."
        )
    if ((low[2:] > given[2:]) | (high[2:] < given[2:])).any():
        x, y, z = found.point
        key = f'--set "motion.point=[{x:z.1f},{y:z.1f},{z:g}]"'
        heave = motion_record(context).outline["heave"]
        if {"point", "moved_from"} & set(heave.attrs):
            context.warn(f"motion.point is used as given, but the motion fits better with {key}.")
        else:
            attrs |= {"sensor_x": x, "sensor_y": y}
            context.warn(
                "the sensor seems not to be at the RAO's origin. Sea state estimates allow for "
                f"that, but other results do not until you give {key}, with the sensor's true height "
                "as the last number."
            )
    return rao.drop_attrs(deep=False).assign_attrs(attrs)
