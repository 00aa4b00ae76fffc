"""JSON documents as tables: seastate's own, and others' lists of records or columns."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from seastate_core import InputError, Location
from seastate_core.plugin.limits import DEEPEST_NESTING
from seastate_core.reading.table.pages import Page, as_text
from seastate_core.results import check_format_version

LARGEST_JSON = 2**26  # characters of another program's JSON, which takes 20 times that in memory
_MOST_COLUMNS = 1000
_STRUCTURE = ("columns", "units", "rows", "tables", "format_version")


def is_document(head: str) -> bool:
    return head.lstrip().startswith("{") and '"format_version"' in head


def kind_and_columns(location: Location) -> tuple[str, list[set[str]]]:
    """What a document says that it holds, and the columns of each table, without parsing it."""
    text = location.head_text
    if '"rows"' not in text:  # the records of a few hundred input files fill the head
        text = location.read_text()
    kind = re.search(r'"kind":\s*"(\w+)"', text)
    lists = re.findall(r'"columns":\s*\[([^\]]*)\]', text)
    return kind[1] if kind else "", [set(re.findall(r'"([^"]*)"', names)) for names in lists]


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise InputError(f"it is damaged or unfinished JSON ({error}). Write it again.") from None


def _too_deep() -> InputError:
    return InputError(
        f"it is JSON that is nested beyond the limit of {DEEPEST_NESTING} levels. Save the table as "
        "CSV."
    )


def own_page(location: Location) -> Page:
    """The main table of a document that seastate wrote."""
    document = _parsed(location.read_text())
    rows = document.get("rows")
    if not (isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)):
        raise InputError(
            "it has no rows. Give the JSON of one estimator or one input, as --out FILE.json "
            "writes it."
        )
    version = document.get("format_version")
    check_format_version(version, location)

    names = list(dict.fromkeys(chain.from_iterable(rows)))
    if isinstance(order := document.get("columns"), list):
        names.sort(key=lambda name: order.index(name) if name in order else len(order))
    text = as_text([[*names, "format_version"], *([*map(row.get, names), version] for row in rows)])

    units = document.get("units")
    attrs = {
        name: _attribute(name, value)
        for name, value in document.items()
        if name not in _STRUCTURE and value is not None
    }
    page = Page("", text, attrs=attrs, units=units if isinstance(units, dict) else {})
    page.unread = list(further) if isinstance(further := document.get("tables"), dict) else []
    return page


def _attribute(name: str, value: Any) -> Any:
    """A value as a dataset holds it."""
    if name in ("notes", "warnings", "flag_explanations") and isinstance(value, list):
        return "\n".join(map(str, value))
    if value in ("inf", "-inf"):
        return float(value)
    numbers = isinstance(value, list) and value and all(isinstance(v, int | float) for v in value)
    return json.dumps(value) if isinstance(value, dict | list) and not numbers else value


def is_json(head: str) -> bool:
    return bool(re.match(r'\s*(\{\s*"|\[\s*[{\[])', head))


def _is_plain(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _leaves(record: dict[str, Any], parent: str = "") -> Iterator[tuple[str, Any]]:
    """A record's plain values at any depth, each under its own key."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _leaves(value, key)
        elif _is_plain(value):
            yield {"value": parent or key, "unit": f"{parent} unit"}.get(key, key), value


def _tables(
    node: Any, name: str, units: dict[str, Any], depth: int
) -> Iterator[tuple[str, dict[str, list[Any]]]]:
    """Each table below a node, as its name and columns. Units are collected on the way."""
    if depth > DEEPEST_NESTING:
        raise _too_deep()
    if isinstance(node, list) and node and all(isinstance(item, dict) for item in node):
        for _ in _tables(node[0], name, {}, depth + 1):  # which checks the depth
            break
        rows = [dict(_leaves(item)) for item in node]
        labels = list(dict.fromkeys(label for row in rows for label in row))
        if len(labels) <= _MOST_COLUMNS and len(labels) * len(rows) <= 20 * sum(map(len, rows)):
            yield name, {label: [row.get(label) for row in rows] for label in labels}
    elif isinstance(node, dict):
        header, body = (
            node.get("columnNames", node.get("columns")),
            node.get("rows", node.get("data")),
        )
        if (
            isinstance(header, list)
            and isinstance(body, list)
            and all(isinstance(r, list) for r in body)
        ):
            if isinstance(stated := node.get("columnUnits"), list):
                units |= zip(map(str, header), stated, strict=False)
            yield (
                name,
                dict(zip(map(str, header), map(list, zip(*body, strict=False)), strict=False)),
            )
            return
        lists = {k: v for k, v in node.items() if isinstance(v, list) and all(map(_is_plain, v))}
        longest = max(map(len, lists.values()), default=0)
        if len(columns := {k: v for k, v in lists.items() if len(v) == longest}) > 1:
            yield name, columns
        for key, value in node.items():
            if key.lower().endswith("units") and isinstance(value, dict):
                units |= value
            else:
                yield from _tables(value, key, units, depth + 1)


def json_pages(location: Location) -> list[Page]:
    """The tables in another program's JSON, longest first. A list of documents is one of sites."""
    if len(text := location.read_text()) > LARGEST_JSON:
        raise InputError(
            f"it is JSON of more than the limit of {LARGEST_JSON >> 20} MB. Save it as CSV."
        )
    document, units = _parsed(text), dict[str, Any]()
    sites = isinstance(document, list) and all(
        isinstance(x, dict) and "utc_offset_seconds" in x for x in document
    )
    documents = document if sites else [document]
    joined: dict[str, list[list[Any]]] = {}
    labels: dict[str, list[str]] = {}
    try:
        for number, one in enumerate(documents):
            for name, columns in _tables(one, "", units, 0):
                if labels.setdefault(name, list(columns)) == list(columns):
                    site = [number] * (len(documents) > 1)
                    joined.setdefault(name, []).extend(
                        [*row, *site] for row in zip(*columns.values(), strict=True)
                    )
    except RecursionError:
        raise _too_deep() from None
    places = [
        {key.lower(): str(value) for key, value in one.items() if _is_plain(value)}
        | {"location_id": str(at)}
        for at, one in enumerate(documents)
        if isinstance(one, dict)
    ]
    pages = []
    for name, rows in sorted(joined.items(), key=lambda pair: -len(pair[1])):
        header = [f"{one} [{units[one]}]" if units.get(one) else one for one in labels[name]]
        rows.insert(0, header + ["location_id"] * (len(documents) > 1))
        cells = (
            [" ".join(cell.split()) if isinstance(cell, str) else cell for cell in row]
            for row in rows
        )
        pages.append(Page(name, as_text(cells), places=places))
    return pages
