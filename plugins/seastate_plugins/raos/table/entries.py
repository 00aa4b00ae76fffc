"""Every value of a table with its motion, part, frequency, heading and speed."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from seastate_core import InputError
from seastate_core.conventions import DOFS, Array
from seastate_plugins.raos.table.blocks import Block
from seastate_plugins.raos.table.columns import WAVES, name_of, read_motion
from seastate_plugins.raos.table.facts import Facts
from seastate_plugins.raos.table.header import merged
from seastate_plugins.raos.table.labels import Facets, read_label
from seastate_plugins.raos.table.options import RaoOptions

PLACES = ("freq", "beta", "sea", "speed", "depth", "draught")
_FILL_VALUES = (-999.0, -9999.0, -99999.0, 9999.0, 99999.0)
Entries = dict[str, Any]
"""Values of one motion and part: ``dof``, ``part`` and ``basis``, and arrays of ``value``, ``line``
and each of ``PLACES``, with NaN where the table does not say."""


def fitting_rows(block: Block, columns: list[Facets]) -> Array:
    """A mask of the rows whose cells lie under their labels.

    Where blanks part the cells, rows that leave out a repeated heading are first moved to the right.
    """
    width = max((c["at"] + 1 for c in columns if c["label"]), default=0)
    if not block.by_blanks:
        beyond = np.isfinite(block.numbers[:, width or len(columns) :]).sum(axis=1) > 0
        return ~beyond if 2 * beyond.sum() < len(beyond) else np.ones(len(beyond), bool)
    counts = block.filled.sum(axis=1)
    usual = int(np.bincount(counts).argmax())
    leading = next((c["at"] for c in columns if c.get("values")), 0)
    if 0 < width - usual < leading and counts[0] == width:
        for cells in (block.text, block.numbers, block.filled):
            cells[counts == usual] = np.roll(cells[counts == usual], width - usual, axis=1)
        return (counts == usual) | (counts == width)
    return counts == (width or usual)


def _filled_down(block: Block, at: int) -> Array:
    """For each row, the row that holds its cell of this column: above it, where cells were merged."""
    rows, filled = np.arange(len(block.text)), block.filled[:, at]
    merged_cells = np.count_nonzero(filled) < 0.7 * len(rows)
    return np.maximum.accumulate(np.where(filled, rows, 0)) if merged_cells else rows


def _row_labels(block: Block, keys: dict[str, Facets]) -> Iterator[tuple[Array, Facets]]:
    """The rows that have the same cells of text, and what those say."""
    worded = [column for column in keys.values() if not column["numeric"]]
    if not worded:
        yield np.arange(len(block.text)), {}
        return
    cells = [
        block.text[_filled_down(block, c["at"]) if c["axis"] != "unit" else slice(None), c["at"]]
        for c in worded
    ]
    codes = np.zeros(len(block.text), np.int64)
    for texts in cells:
        own, distinct = pd.factorize(texts)
        codes = pd.factorize(codes * len(distinct) + own)[0]
    order = np.argsort(codes, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        facets = Facets()
        for column, texts in zip(worded, cells, strict=True):
            text, axis = texts[rows[0]], column["axis"]
            label = (
                read_motion(text)
                if axis == "dof"
                else read_label(f"[{text}]" if axis == "unit" else text)
            )
            if axis == "dof" and "dof" not in label:
                if text and len(rows) > 1:
                    raise InputError(
                        f"line {block.lines[rows[0]]} has {text[:40]!r} as its motion. Each must be "
                        f"one of {', '.join(DOFS)}, or a number from 1."
                    )
                label = {"dof": ""}
            facets = merged(
                facets, {"foreign": text} if "unknown" in label and axis == "labels" else label
            )
        yield rows, facets


def _places(
    block: Block, keys: dict[str, Facets], facets: Facets, rows: Array, facts: Facts
) -> Entries:
    """Where each of these rows belongs: by a column of numbers, or else by a label or a title."""
    found = {name: np.full(len(rows), np.nan) for name in PLACES}
    by_column = {column["axis"]: column for column in keys.values() if column["numeric"]}
    for axis in ("named", *reversed(WAVES), *PLACES[1:]):
        if axis in by_column:
            column = by_column[axis]
            values = block.numbers[_filled_down(block, column["at"])[rows], column["at"]].real
            unit, label = "".join(column.get("units", ())[:1]), column["label"]
            facts.notice(column, "head", "port")
        elif axis in facets and not (axis in WAVES and by_column.keys() & set(WAVES)):
            values, unit, label = np.full(len(rows), facets[axis].number), facets[axis].unit, ""
        else:
            continue
        name = "beta" if axis == "named" else axis
        if axis in WAVES:
            found["freq"] = facts.hertz(axis, values, unit, label)
        else:
            factor = 1.0 if name == "sea" else facts.factor(name, (unit,), label or name.title())
            deep = (name == "depth") & (values > 0)
            found[name] = np.where((np.abs(values) < 1e19) | deep, values, np.nan) * factor
        if name == "beta":
            facts.beta_labels.add(label or "heading")
    return found


def _numbers(block: Block, at: int, rows: Array, options: RaoOptions) -> Array:
    """A column's values, with NaN where it has none, and infinity where it has a mark of a fault."""
    values, marks = block.numbers[rows, at], options.missing_numbers
    faulty = np.isin(values, _FILL_VALUES) | (np.abs(values) > 1e19)
    absent = ("", "-", "n/a", *(word.lower() for word in options.missing))
    unread = np.flatnonzero(np.isnan(values))
    faulty[unread] = [text.lower() not in absent for text in block.text[rows[unread], at]]
    return np.where(np.isin(values, marks), np.nan, np.where(faulty, np.inf, values))


def entries(
    block: Block, column: Facets, keys: dict[str, Facets], fits: Array, facts: Facts
) -> Iterator[Entries]:
    """The values of one column of a block, in our units. Rotations per slope are left so."""
    for rows, own in _row_labels(block, keys):
        facets, rows = merged(merged(block.titles, column), own), rows[fits[rows]]
        if facets.get("foreign") or not len(rows):
            continue
        values = _numbers(block, column["at"], rows, facts.options)
        dof = facets.get("dof", facts.options.dof)
        part = facets.get("part", "amplitude")
        if np.iscomplexobj(values):  # so is any column of a sheet that has one complex cell
            written = part == "amplitude" and re.search(
                "[ij]", "".join(block.text[rows, column["at"]])
            )
            part = "complex" if written or values.imag.any() else part
        if facets.get("squared") and part == "amplitude":
            facts.context.note(
                f"{facets['label'][:60]} is a squared amplitude, so its square root is taken."
            )
            values = np.sign(values.real) * np.sqrt(np.abs(values))
        facts.notice(facets, "head", "port", *("lag",) * (part != "amplitude"))
        if part == "phase":
            factor, basis = facts.factor("phase", facets["units"], facets["label"], dof or "?"), ""
        else:
            factor, basis = facts.response(dof or "", part, facets, name_of(column))
        faulty = np.isinf(values)
        yield _places(block, keys, facets, rows, facts) | {
            "dof": dof,
            "part": part,
            "basis": basis,
            "value": np.where(faulty, np.inf, np.where(faulty, 0, values) * factor),
            "line": block.lines[rows],
            "sheet": block.sheet,
            "column": column["at"] + 1,
        }
