"""A DataFrame, or a Dataset along one dimension, as the table that its file would hold."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seastate_core.reading.containers import in_numpy_types
from seastate_core.reading.labels import name_of
from seastate_core.reading.table.layout import is_date, is_value
from seastate_core.reading.table.pages import Page, as_text

_HEAD_ROWS = 50
_COMPACT_DATES = (19500101, 21000101)  # as SWAN writes times: 20250301.060000
_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")
_SENSE = re.compile(
    r"positive[ :]+(\w+ (side )?(up|down)\b|(to )?\w+)|magnetic|(?<=^platform_)[a-z]+_(?P<cf>\w+)"
)


def frame_page(frame: pd.DataFrame) -> Page:
    """The frame's table. Where pandas did not find the header, it is the text that pandas read."""
    labels = _labels(frame.columns)
    named = [str(name) for name in frame.index.names if name]
    titled = (
        frame.index.nlevels > 1 and not named and len(re.split(r"[;\t|]", ";".join(labels))) == 1
    )
    if frame.index.dtype.kind in "iu" and not named:
        if list(frame.columns) == list(range(len(labels))):  # as ``header=None`` leaves them
            return _text_page([], frame)
        if all(map(is_value, labels)) or _is_text(frame):
            return _text_page(labels, frame)
    elif titled or all(map(is_value, named + labels)) or _is_text(_flat(frame.iloc[:_HEAD_ROWS])):
        # pandas makes an index of the first cells of rows that are longer than the first line.
        return _text_page(named + labels, _flat(frame))
    return _parsed_page(_with_index(frame))


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.reset_index(allow_duplicates=True)


def _is_text(frame: pd.DataFrame) -> bool:
    """Whether no cell is parsed, as when a title stood above the header."""
    cells = (cell for _, column in frame.iloc[:_HEAD_ROWS].items() for cell in column)
    return all(isinstance(cell, str) or pd.isna(cell) is True for cell in cells)


def _text_page(labels: list[str], rows: pd.DataFrame) -> Page:
    if rows.shape[1] == 1:  # whole lines, whose separator is not a comma
        return Page("", "".join(f"{x}\n" for x in [*labels, *rows.iloc[:, 0].dropna()]), "")
    parts = [pd.DataFrame([labels]), rows] if labels else [rows]
    text = (part.to_csv(index=False, header=False, lineterminator="\n") for part in parts)
    return Page("", "".join(text), "")


def _labels(columns: pd.Index) -> list[str]:
    """As the file had them: pandas names an empty label, and numbers one that repeats."""
    parts = (one if isinstance(one, tuple) else [one] for one in columns)
    labels = [" ".join(x for x in map(str, one) if not _UNNAMED.fullmatch(x)) for one in parts]
    # Among numbers, 1 and 1.1 are a repeat only if every number has one.
    numbers = [label for label in labels if is_value(label)]
    paired = numbers[1::2] == [f"{label}.1" for label in numbers[::2]]
    seen: Counter[str] = Counter()
    for at, label in enumerate(labels):
        stem, _, count = label.rpartition(".")
        if seen[stem] and count == str(seen[stem]) and (paired or not is_value(stem)):
            labels[at] = stem
        seen[labels[at]] += 1
    return labels


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The index as columns too, if it has a name or holds times."""
    index = frame.index
    if not any(index.names):
        times = index.dtype.kind in "fMm" or (len(index) and is_date(str(index[0])))
        if not times or index.nlevels > 1:
            return frame
    names = [name or "time" for name in index.names]
    wanted = [at for at, name in enumerate(names) if name not in frame]
    return frame.rename_axis(names).reset_index(level=wanted) if wanted else frame


def _parsed_page(frame: pd.DataFrame) -> Page:
    labels, columns, in_utc = _labels(frame.columns), [], set()
    for at in range(len(labels)):
        column = frame.iloc[:, at]
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            column = column.dt.tz_convert(None)
            in_utc.add(at)
        if isinstance(column.dtype, pd.PeriodDtype):
            column = column.dt.start_time
        is_time = column.dtype.kind == "f" and name_of(labels[at], "waves") == "time"
        if is_time and column.between(*_COMPACT_DATES).all():
            column = column.map("{:.6f}".format)
        if column.dtype.kind == "m":
            column, labels[at] = column.dt.total_seconds(), f"{labels[at]} [s]"
        if column.dtype.kind == "M":
            columns.append(column.dt.round("us").to_numpy("M8[us]"))
        elif column.dtype.kind in "fiu":
            whole = column.dtype.kind != "f" and not column.hasnans
            columns.append(
                column.to_numpy("int64") if whole else column.to_numpy(float, na_value=np.nan)
            )
        else:
            cells = column.astype(object).where(column.notna(), "")
            columns.append(np.array([" ".join(str(cell).split()) for cell in cells], dtype=object))
    head = zip(*(column[:_HEAD_ROWS].astype(str) for column in columns), strict=True)
    return Page("", as_text([labels, *head]), columns=columns, in_utc=in_utc)


def dataset_frame(dataset: xr.Dataset) -> pd.DataFrame | None:
    """A Dataset's variables as columns, or None unless they lie along one dimension.

    Each label has the unit and the sign that its variable's attributes state.
    """
    if len(dataset.sizes) != 1:
        return None
    decoded = xr.decode_cf(in_numpy_types(dataset), decode_timedelta=False)
    frame = decoded.to_dataframe()
    frame = frame.reset_index(drop=frame.index.nlevels == 1 and _counts_rows(frame.index))
    for name, one in dataset.variables.items():
        if hasattr(one.dtype, "tz"):
            frame[name] = frame[name].dt.tz_localize("UTC")
    return frame.rename(columns={n: _label(n, one.attrs) for n, one in decoded.variables.items()})


def _counts_rows(index: pd.Index) -> bool:
    return index.name != "time" and index.equals(pd.RangeIndex(len(index)))


def _label(name: Any, attrs: dict[Any, Any]) -> str:
    texts = [str(attrs.get(key, "")).lower() for key in ("standard_name", "long_name", "comment")]
    texts.insert(1, f"positive {attrs['positive']}" if "positive" in attrs else "")
    senses = (match["cf"] or match[0] for text in texts if (match := _SENSE.search(text)))
    remark = ", ".join(filter(None, [str(attrs.get("units", "")), next(senses, "")]))
    return f"{name} [{remark}]" if remark else str(name)
