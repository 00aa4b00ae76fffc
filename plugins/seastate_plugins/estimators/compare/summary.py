"""The comparison in a few plain sentences."""

import numpy as np
import xarray as xr

from seastate_core import plural
from seastate_core.results import flag_counts


def unscored(result: xr.Dataset) -> str:
    """The flags of the rows that are not scored, with their counts."""
    left = result["flag"].values[result["agrees"].isnull().values]
    return ", ".join(f"{count} {word}" for word, count in flag_counts(left).items())


def summary(result: xr.Dataset, clear: bool) -> str:
    scored = result["agrees"].notnull()
    if not scored.any():
        return f"No window can be scored. The rows' flags: {unscored(result)}."
    sentences = []
    if "rank" in result.dims:
        (best, second), misfit = result["source"].values[:2], result["misfit_by_rao"].values
        sentences.append(
            f"Of {len(misfit)} RAOs, {best} fits best: its misfit is {misfit[0]:.1f} %, against "
            f"{misfit[1]:.1f} % for {second}{'' if clear else ', which may be chance'}."
        )
    biases = ", ".join(
        f"{bias:+.1f} % for {name}"
        for name, bias in result["bias"].to_series().items()
        if np.isfinite(bias)
    )
    count = int(scored.any("response").sum())
    unseen = " that the RAO was not learned from" if "ahead" in result else ""
    sentences.append(
        f"Over {plural(count, 'scored window')}{unseen}, the predicted SDA differs from the "
        f"measured by {biases}. SDA and Tp both meet the criteria for agreement in "
        f"{100 * float(result['agrees'].mean()):.0f} % of the comparisons."
    )
    if "rigid" in result:
        unlike = dict.fromkeys(result["motion"].values[result["rigid"].values == 0])
        sentences.append(
            f"The sensors differ in {', '.join(unlike)}, as they would not on a rigid hull."
            if unlike
            else "The sensors move as one rigid body."
        )
    return " ".join(sentences)
