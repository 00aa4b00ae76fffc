"""A DataFrame as the table that its file would hold."""

import numpy as np
import pandas as pd

from seastate_core.reading.table.pages import Page, as_text

_HEAD_ROWS = 50


def frame_page(frame: pd.DataFrame) -> Page:
    if any(frame.index.names) or frame.index.dtype.kind in "fMm":
        names = [name or "time" for name in frame.index.names]
        frame = frame.rename_axis(names).reset_index(drop=any(name in frame for name in names))
    labels = [
        " ".join(map(str, one)) if isinstance(one, tuple) else str(one) for one in frame.columns
    ]
    columns, in_utc = [], set()
    for at in range(len(labels)):
        column = frame.iloc[:, at]
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            column = column.dt.tz_convert(None)
            in_utc.add(at)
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
