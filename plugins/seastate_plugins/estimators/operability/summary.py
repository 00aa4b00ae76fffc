"""The answer in a sentence or two."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from seastate_core import plural
from seastate_core.forecasts import plain_time
from seastate_core.results import flag_counts, flagged


def next_window(starts: xr.Dataset, windows: xr.Dataset, described: Mapping[str, str]) -> str:
    """The first window of one forecast, or why it has none."""
    hours, calibrated = starts.attrs["duration_hours"], bool(starts["calibrated"].any())
    length = f"{hours:g}-hour" if hours >= 1 else f"{60 * hours:g}-minute"
    if windows.sizes["window"]:
        first = windows.isel(window=0)
        start, end = (plain_time(first[name].values) for name in ("window_start", "window_end"))
        span = f"{start}–{end[-5:]}" if start[:-5] == end[:-5] else f"{start} to {end}"
        parts = [f"Next {length} window: {span} UTC"]
        if calibrated:
            parts.append(_per_cent(first["window_probability"].item()))
        if "candidate" in starts.dims:
            parts.append(f"on heading {first['window_heading'].item():g}°")
        text = ", ".join([*parts, f"limited by {described[first['window_limiting'].item()]}."])
        if (last := plain_time(first["last_start"].values)) == start:
            return text
        remark = f" That probability is for a start at {start[-5:]}." if calibrated else ""
        return f"{text}{remark} The last start is at {last.removeprefix(start[:-5])}."

    time, probability = starts["time"].values, starts["probability"].values
    text = f"No {length} window from {plain_time(time[0])} to {plain_time(time[-1])} UTC"
    if np.isnan(probability).all():
        words = sorted(flag_counts(starts["flag"].values))
        return f"{text}: no start is covered for the whole operation ({', '.join(words)})."
    if not np.nanmax(probability):
        names, counts = np.unique(starts["limiting"].values[probability == 0], return_counts=True)
        return f"{text}: mostly limited by {described[names[counts.argmax()]]}."
    top = starts.isel(time=int(np.nanargmax(probability)))
    return (
        f"{text} at {100 * starts.attrs['confidence']:g} % confidence. The best start is "
        f"{plain_time(top['time'].values)}, {_per_cent(top['probability'].item())}, limited by "
        f"{described[top['limiting'].item()]}."
    )


def timetable(steps: xr.Dataset) -> str:
    """The waits and the contingency in the first window, each sentence after a space."""
    starts, ends = steps["step_start"].values, steps["step_end"].values
    waits = zip(
        steps["step"].values[1:], (starts[1:] - ends[:-1]) / np.timedelta64(1, "h"), strict=True
    )
    listed = ", ".join(f"{hours:g} h before {name}" for name, hours in waits if hours)
    spare = (steps["checked"] - steps["planned"]).max().item()
    waiting = f" From the first start, the work waits {listed}." * bool(listed)
    return waiting + f" The limits hold for a contingency of {spare:g} h as well." * bool(spare)


def _per_cent(probability: float) -> str:
    """A probability in words: rounded down, and never 100 %."""
    return "over 99 %" if probability > 0.99 else f"{np.floor(100 * probability + 1e-9):.0f} %"


def workable_share(result: xr.Dataset) -> str:
    """The share of workable starts and the mean wait, over all months."""
    count = result["month_starts"].values
    if not count.sum():
        return ""
    share = result["workable_share"].values @ count / count.sum()
    wait = result["waiting_mean"].values @ count / count.sum()
    least = "at least " if result["waiting_cut"].values.any() else ""
    return f"{100 * share:.0f} % of start times are workable, and the mean wait is {least}{wait:.0f} h."


def replayed(result: xr.Dataset) -> str:
    """How often the starts that a replay called workable proved to be so."""
    issues = len(np.unique(result["issued"].values))
    text = f"Replay of {plural(issues, 'forecast')}: "
    called = result["workable"].values & np.isfinite(result["outcome"].values)
    if not called.any():
        return text + "no start time that was called workable has measurements to check it by."
    stated = 100 * result["probability"].values[called].mean()
    worked = 100 * result["outcome"].values[called].mean()
    return (
        f"{text}of {plural(called.sum(), 'start time')} called workable, at {stated:.0f} % on average, "
        f"{worked:.0f} % were."
    )


def caveats(result: xr.Dataset, hindcast: bool, with_alpha: bool) -> str:
    """What the reader must know before acting on the answer."""
    lines, calibrated, flag = [], result["calibrated"].values, result["flag"].values
    if not calibrated.all():
        which = f" for {', '.join(result['limit'].values[~calibrated])}" if calibrated.any() else ""
        taken = "the waves are" if hindcast else "with no measured history, the physics forecast is"
        margin = "against limits lowered by the alpha factors" if with_alpha else "with no margin"
        lines.append(f"This is not calibrated{which}: {taken} taken as exact, {margin}.")
    if (short := flagged(flag, "short_history")).any():
        where = "" if short.all() else f" from {plain_time(result['time'].values[short][0])} on"
        lines.append(f"This is not calibrated{where}: there is too little history.")
    if (flagged(flag[result["workable"].values], "beyond_history")).any():
        lines.append("Some workable starts have a higher forecast than any that was learned from.")
    if outside := np.count_nonzero(flagged(flag, "outside_rao")):
        lines.append(
            f"Waves outside the RAO's range could matter, which rules out "
            f"{plural(outside, 'start time')}."
        )
    return " ".join(lines)
