"""DF037: parameters in columns that the header names, with a status character for each value."""

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Reporter
from seastate_core.conventions import Array
from seastate_core.reading import Clue, settle
from seastate_plugins.sources.miros.options import MirosOptions
from seastate_plugins.sources.miros.sections import Sections, Unusable, bad_status, numbers
from seastate_plugins.sources.miros.sensors import Sensor, one_sensor

# code: (our name, unit). A direction's code ends in -t if true, in -r if relative to the heading.
# Of two codes for one name, the earlier is preferred.
_CODES = {
    "HM0": ("hs", "M"),
    "TP1": ("tp", "S"),
    "TM02": ("tm02", "S"),
    "SPRT": ("dspr", "DEG"),
    **dict.fromkeys(("DMT-T", "DMT", "DMT-R"), ("dm", "DEG")),
    **dict.fromkeys(("DM1-T", "DM1", "DM1-R"), ("dpm", "DEG")),
}


def _columns(file: Sections) -> tuple[dict[tuple[str, str], int], int]:
    """The column of each block and name, and the number of columns."""
    codes, units = (
        file.text(key).removesuffix(" STATUS").split()
        for key in ("Parameter_Code", "Parameter_Unit")
    )
    blocks = file.text("Block_Id", "WM1 " * len(codes)).removesuffix(" STATUS").split()
    if not len(codes) == len(units) == len(blocks):
        raise InputError(
            f"{file.location} lists {len(codes)} codes, {len(units)} units and {len(blocks)} blocks "
            "for its parameters. Copy the file again."
        )
    columns: dict[tuple[str, str], int] = {}
    for code, (name, unit) in _CODES.items():
        for column in (at for at, listed in enumerate(codes) if listed == code):
            if units[column] != unit:
                raise InputError(
                    f"{file.location} gives {code.title()} in {units[column].lower()}, where "
                    f"{unit.lower()} is expected. Export it in that unit."
                )
            columns.setdefault((blocks[column], name), column)
    if "HM0" not in codes:
        raise InputError(
            f"{file.location} has no Hm0 among its parameters. Give the wave sensor's DF037 file."
        )
    return columns, len(codes)


def _to_true_north(relative: Array, code: str, context: Reporter) -> Array:
    if context.job.heading is None:
        context.note(
            f"{code} is relative to the bow, and is not used without --set heading=DEGREES."
        )
        return np.full(len(relative), np.nan)
    heading = Clue(f"{context.job.heading:g}°", "the job's heading")
    settle(context, f"the heading that turns {code} to true north", key=heading)
    return (np.where(np.abs(relative) <= 360, relative, np.nan) + context.job.heading) % 360.0


def read(location: Location, options: MirosOptions, context: Reporter) -> xr.Dataset:
    file = Sections(location)
    columns, count = _columns(file)
    heights = [column for (_, name), column in columns.items() if name == "hs"]
    accepted = [code.upper() for code in options.status]
    has_status = file.text("Site_Id", "STATUS").endswith("STATUS")

    def parse(words: list[str]) -> tuple[Array, Array]:
        status = words[count:] or ([] if has_status else [accepted[0][0] * count])
        if len(words) < count or [len(word) for word in status] != [count]:
            raise Unusable(f"lacks the header's {count} values and status, and is cut or damaged")
        good = np.isin(list(status[0]), accepted)
        if not good[heights].any():
            raise bad_status(status[0][heights[0]], context)
        return numbers(words[:count]), good

    times, records = file.records(parse, context)
    values, good = (np.array(each) for each in zip(*records, strict=True))
    if flagged := int(np.count_nonzero(~good[:, list(columns.values())])):
        context.note(
            f"{{}} values whose status is not {' or '.join(accepted)} are dropped.", flagged
        )
    values = np.where(good, values, np.nan)
    codes = file.text("Parameter_Code").split()
    sensors: dict[str, Sensor] = {block: {} for block, name in columns if name == "hs"}
    for (block, name), column in columns.items():
        if block in sensors:
            series, code = values[:, column], codes[column].capitalize()
            sensors[block][name] = (
                _to_true_north(series, code, context) if code.endswith("-r") else series
            )
    return one_sensor(times, sensors, options, context)
