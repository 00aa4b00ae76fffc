"""What the commands print: results on standard output, notes and warnings on standard error."""

import json
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from shutil import get_terminal_size
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seastate.cli.describe import describe, describe_plugin, option_help
from seastate.cli.terminal import safe
from seastate.discovery.catalogue import KINDS, Catalogue
from seastate_core import JobError, plural
from seastate_core.plugin.errors import did_you_mean
from seastate_core.results import (
    flag_counts,
    flag_meaning,
    further_tables,
    iso_times,
    real_valued,
    to_document,
    to_table,
)
from seastate_core.results.tables import NOTE, fact_line, only_spectra

MOST_ROWS = 60
MOST_NOTES = 20


def _unit(unit: str) -> str:
    unit = unit.replace("degree", "deg").replace(" s-1", "/s").replace(" s-2", "/s²")
    return "" if unit == "1" else unit


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return "-"
    if isinstance(value, float):
        size = abs(value)
        decimals = 2 if size < 5e-5 else 4 if size < 0.01 else 3 if size < 1 else 2
        decimals = decimals if size < 100 else 1
        return f"{value:z.{decimals}f}"
    return safe(value)


def _table(heads: Sequence[Sequence[str]], rows: Sequence[Sequence[Any]], indent: str = "") -> None:
    """Columns as wide as they need, so that no number is ever cut or folded."""
    numeric = [any(isinstance(row[i], int | float) for row in rows) for i in range(len(heads[0]))]
    cells = [[_cell(value) for value in row] for row in (*filter(any, heads), *rows)]
    widths = [max(len(row[i]) for row in cells) for i in range(len(numeric))]
    for row in cells:
        columns = zip(row, widths, numeric, strict=True)
        padded = (f"{cell:{'>' if right else '<'}{width}}" for cell, width, right in columns)
        print((indent + "  ".join(padded)).rstrip())


def wrapped(lead: str, text: str) -> None:
    width = max(min(get_terminal_size((100, 24)).columns, 110), len(lead) + 30)
    wrapper = textwrap.TextWrapper(width, initial_indent=lead, subsequent_indent=" " * len(lead))
    wrapper.break_long_words = wrapper.break_on_hyphens = False
    print(wrapper.fill(safe(text)) or lead)


def _json(document: object) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))


def notes(datasets: Iterable[xr.Dataset]) -> None:
    lines = (line for dataset in datasets for line in dataset.attrs["notes"].splitlines())
    every = list(dict.fromkeys(lines))
    if len(every) > MOST_NOTES:
        left_out = (
            f"Left out here: {plural(len(every) - MOST_NOTES, 'note')}. Add --json to see all."
        )
        every[MOST_NOTES // 2 : -MOST_NOTES // 2] = [left_out]
    for note in every:
        print(f"note: {safe(note)}", file=sys.stderr)


def results(by_name: Mapping[str, xr.Dataset], as_json: bool) -> None:
    notes(by_name.values())
    if as_json:
        documents = {name: to_document(result) for name, result in by_name.items()}
        _json(documents if len(documents) > 1 else documents.popitem()[1])
        return
    for name, result in by_name.items():
        if len(by_name) > 1:
            print(f"\n{name}")
        if summary := result.attrs.get("summary"):
            wrapped("", summary)
            print()
        if hint := only_spectra(result):
            wrapped("", hint)
        table = to_table(result).drop(columns=[NOTE] if hint else [])
        if not hint or any(table.get("flag", ())):
            _result_table(result, table)
            _flag_meanings(result, table)
        for title, table in further_tables(result).items():
            print(f"\n{safe(title)}")
            _result_table(result, table)


def _flag_meanings(result: xr.Dataset, table: pd.DataFrame) -> None:
    if counts := flag_counts(table.get("flag", ())):
        print("\nFlags:")
    for word, rows in counts.items():
        wrapped(f"  {safe(word)} ({plural(rows, 'row')}): ", flag_meaning(result, word))


def _result_table(result: xr.Dataset, table: pd.DataFrame) -> None:
    variables = real_valued(result).variables
    count, half = len(table), MOST_ROWS // 2
    if count > MOST_ROWS:
        table = table.iloc[np.r_[:half, count - half : count]]
    columns, units = [], []
    for name in table:
        values = table[name].to_numpy()
        units.append(_unit(variables[name].attrs.get("units", "")) if name in variables else "")
        if values.dtype.kind == "M":
            units[-1] = "UTC"
            values = np.array([text.replace("T", " ")[:-1] for text in iso_times(values)])
        columns.append([_unit(v) if name == "unit" else v for v in values.tolist()])
    rows = [list(row) for row in zip(*columns, strict=True)]
    if count > MOST_ROWS:
        rows.insert(half, ["..."] + [""] * (len(units) - 1))
    _table([list(table), units], rows)
    if count > MOST_ROWS:
        print(f"{count - MOST_ROWS} of {count} rows are not shown: use --out FILE or --json.")


def contents(source: str, by_role: Mapping[str, xr.Dataset], as_json: bool) -> None:
    held = [describe(role, dataset) for role, dataset in by_role.items()]
    if as_json:
        _json({"source": source, "holds": held})
        return
    for index, about in enumerate(held):
        print(
            "\n" * bool(index)
            + f"{safe(source)}: {about.pop('role')}, read by {about.pop('plugin')}"
        )
        variables, facts, notes = (about.pop(key) for key in ("variables", "facts", "notes"))
        doubted = about.pop("warnings")
        for key, value in about.items():
            if isinstance(value, dict):
                unit = _unit(value.get("units", ""))
                value = f"{value['count']}, from {value['min']} to {value['max']} {unit}"
            wrapped(f"  {key:<15} ", str(value))
        keys = ["count", "mean", "std", "min", "max"]
        rows = [[name, _unit(its["units"]), *map(its.get, keys)] for name, its in variables.items()]
        if rows:
            print()
            _table([["", "unit", *keys]], rows, indent="  ")
        if facts:
            print("\n  What settled each fact:")
        for fact in facts:
            wrapped(f"  {fact['settled_by']:<11} ", fact_line(fact | {"role": ""}))
        if notes:
            print("\n  Assumed, skipped or repaired:")
        elif not doubted:
            print("\n  Nothing was assumed or skipped.")
        for note in notes:
            wrapped("  - ", note)


def plugins(catalogue: Catalogue, name: str | None, as_json: bool) -> None:
    every = [*(entry for kind in KINDS for entry in catalogue.of(kind)), *catalogue.producers]
    entries = [entry for entry in every if name in (None, entry.plugin.name)]
    if name and not entries:
        known = (entry.plugin.name for entry in every)
        raise JobError(f"there is no plugin named {name}. {did_you_mean(name, known)}")
    if as_json:
        _json([describe_plugin(entry) for entry in entries])
    elif name:
        for about in map(describe_plugin, entries):
            print(f"{name}: {KINDS.get(about['kind'], about['kind'])}, from {about['origin']}")
            wrapped("  ", about["summary"])
            if "needs" in about:
                print(f"  Needs: {', '.join(about['needs']).replace('|', ' or ')}")
            print()
            for option in about["options"] + about["shared_options"]:
                wrapped(f"  {option['key']:<24} ", option_help(option))
            print()
    else:
        for kind, title in KINDS.items():
            print(f"{title[0].upper()}{title[1:]}s")
            for entry in sorted(catalogue.of(kind), key=lambda entry: entry.plugin.name):
                wrapped(f"  {entry.plugin.name:<12} ", entry.plugin.summary)
        if catalogue.producers:
            print("Producers that plugins add")
        for about in map(describe_plugin, catalogue.producers):
            wrapped(f"  {about['name']:<12} ", about["summary"])
        print("\n`seastate plugins NAME` shows one plugin's options.")
