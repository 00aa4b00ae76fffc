"""A result's tables as text, shortened when long."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seastate_core.conventions import Array
from seastate_core.forecasts import plain_unit
from seastate_core.results import (
    flag_counts,
    flag_meaning,
    further_tables,
    iso_times,
    real_valued,
    to_table,
)

_MOST_ROWS = 16
_MOST_FURTHER_ROWS = 48  # such as scores, whose middle matters as much as their ends
_WIDE_CELL, _LONGEST_CELL = 15, 200  # characters


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    meaning: str
    numeric: bool


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[Column]
    rows: list[tuple[str, ...]]
    left_out: int
    """How many rows are missing from the middle."""
    shared: list[tuple[Column, str]]
    """Wide columns that are the same in every row, and so are shown once."""
    flags: dict[str, str]
    """What each flag in the rows that are shown means, and what to do about it."""

    def is_flagged(self, row: tuple[str, ...]) -> bool:
        pairs = zip(self.columns, row, strict=True)
        return any(column.name == "flag" and cell not in ("", "–") for column, cell in pairs)


def tables_of(result: xr.Dataset) -> list[Table]:
    """A result's main table and its further ones, leaving out any that is empty."""
    stored = real_valued(result)
    further = further_tables(result).items()
    every = [_table("", to_table(result), stored, _MOST_ROWS)]
    every += [_table(title, frame, stored, _MOST_FURTHER_ROWS) for title, frame in further]
    return [table for table in every if table.rows or table.shared]


def _table(title: str, frame: pd.DataFrame, stored: xr.Dataset, most: int) -> Table:
    """A table as text. If it has far more than ``most`` rows, only that many from its ends stay."""
    count = len(frame)
    left_out = count - most if count > 1.5 * most else 0
    shown = np.r_[: most // 2, count - most // 2 : count] if left_out else np.arange(count)
    columns, cells, shared = [], [], []
    for name in frame:
        values = frame[name].to_numpy()[shown]
        attrs = stored[name].attrs if name in stored.variables else {}
        kind = values.dtype.kind
        unit = "UTC" if kind == "M" else _unit(attrs.get("units", ""))
        column = Column(str(name), unit, str(attrs.get("long_name", "")), kind in "fiu")
        texts = [_unit(value) for value in values] if name == "unit" else _cells(values)
        wide = count > 1 and len(texts[0]) > _WIDE_CELL and name != "flag"
        if wide and frame[name].nunique(dropna=False) == 1:
            shared.append((column, texts[0]))
        else:
            columns.append(column)
            cells.append(texts)
    words = flag_counts(frame["flag"].to_numpy()[shown] if "flag" in frame else ())
    flags = {word: flag_meaning(stored, word) for word in words}
    return Table(title, columns, list(zip(*cells, strict=True)), left_out, shared, flags)


def _unit(unit: object) -> str:
    return "" if unit == "1" else plain_unit(str(unit))


def _cells(values: Array) -> list[str]:
    if values.dtype.kind == "M":
        times = [text.replace("T", " ").removesuffix("Z") for text in iso_times(values)]
        whole_minutes = all(text.endswith(":00") for text in times if text)
        return [(text[:-3] if whole_minutes else text) or "–" for text in times]
    if values.dtype.kind == "f":
        decimals = _decimals(values)
        return ["–" if np.isnan(x) else f"{x:z.{decimals}f}".replace("-", "−") for x in values]
    return [_text(value) for value in values.tolist()]


def _decimals(values: Array) -> int:
    """One number of decimals for a whole column, which shows three digits of its median value."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not len(sizes) or (sizes == np.round(sizes)).all():
        return 0
    # A probability just short of one must not read as a certainty.
    least = 3 if sizes.max() <= 1 else 0
    return int(np.clip(2 - np.floor(np.log10(np.median(sizes))), least, 4))


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = "–" if pd.isna(value) else str(value)
    return text[:_LONGEST_CELL] + "…" * (len(text) > _LONGEST_CELL)
