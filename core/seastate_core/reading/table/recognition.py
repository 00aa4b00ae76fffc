"""Which roles a table can serve, going by its header."""

import re

import pandas as pd

from seastate_core import InputError, Location
from seastate_core.conventions import DOFS
from seastate_core.plugin.producer import bare
from seastate_core.reading.fields import AXES, HEIGHTS
from seastate_core.reading.labels import meaning
from seastate_core.reading.remarks import quantity
from seastate_core.reading.table.columns import candidates
from seastate_core.reading.table.documents import is_document, is_json, json_pages, kind_and_columns
from seastate_core.reading.table.frames import frame_page
from seastate_core.reading.table.imu_labels import imu_columns
from seastate_core.reading.table.layout import BLANKS, MOST_TITLE_LINES, Layout, find_layout
from seastate_core.reading.table.pages import (
    Page,
    block_pages,
    has_places,
    workbook_pages,
)
from seastate_core.reading.vocabulary import TIME_NAMES
from seastate_core.reading.workbook import is_workbook

HEAD_CHARACTERS = 65536
_HEAD_ROWS = 400
MOTIONS = (*DOFS, "heading", "elevation")
_SENTENCE = re.compile(r"[$!][A-Z]{2,}[A-Z0-9]*,[^\n]*\*[0-9A-Fa-f]{2}|\$[A-Z]{5},")
_LIKE_A_FREQUENCY = re.compile(r"(?i)freq|period|omega|ω|rad/s|lambda|λ|wave ?length")
_PLAIN_KINDS = ("motion", "waves", "rao")


def pages_of(location: Location, head: bool = False) -> list[Page] | None:
    """The tables of a container, or None for plain text. With ``head``, their first rows will do."""
    if isinstance(location.data, pd.DataFrame):
        page = frame_page(location.data.iloc[:_HEAD_ROWS] if head else location.data)
        return block_pages(page.text) if not page.delimiter and has_places(page.text) else [page]
    if is_workbook(location):
        return workbook_pages(location, head)
    if is_json(location.head_text):
        return json_pages(location)
    if has_places(location.head_text):
        return block_pages(location.head_text if head else location.read_text())
    return None


def layout_of(page: Page, location: Location) -> Layout | None:
    about = " ".join(page.places[0]) if page.places else ""
    return find_layout(page.text[:HEAD_CHARACTERS], location.producers, page.delimiter, about)


def table_holds(role: str, location: Location) -> bool:
    """Whether a table may hold what a role needs, going by its header.

    Parameters
    ----------
    role
        ``motion``, ``waves``, ``rao`` or ``result``.
    location
        Text, a workbook, JSON, or a DataFrame in memory.
    """
    kept = vars(location)  # as its head is, since each role asks
    if "table_roles" not in kept:
        try:
            kept["table_roles"] = _held(location)
        except InputError:  # it is damaged or too large: reading it says so
            kept["table_roles"] = {"waves"} if is_json(location.head_text) else set(_PLAIN_KINDS)
    return role in kept["table_roles"]


def _held(location: Location) -> set[str]:
    head = location.head_text
    if is_document(head):
        try:
            return _document_roles(*kind_and_columns(location))
        except InputError:  # a damaged gzip file: reading it says so
            return {*_PLAIN_KINDS, "result"}
    if is_json(head) and not _names_waves_or_motion(head):
        return set()
    if (pages := pages_of(location, head=True)) is not None:
        layouts = filter(None, (layout_of(page, location) for page in pages))
        held = [roles(layout, guess=False) for layout in layouts]
        ours = next((one for one in held[:1] if "result" in one), None)
        no_table = is_json(head) or (location.data is not None and not held)
        return ours or set().union(*held) or (set() if no_table else set(_PLAIN_KINDS))
    if head.lstrip().startswith(("{", "<", "%YAML")) or len(_SENTENCE.findall(head[:8192])) > 1:
        return set()
    # Text may hold a run of NULs where a logger lost power, but no other control characters.
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", head[:2048])) > 4:
        return set()
    layout = find_layout(head, location.producers)
    return roles(layout) if layout else set()


def _names_waves_or_motion(head: str) -> bool:
    """Whether JSON is worth parsing."""
    words = list(dict.fromkeys(re.findall(r'"([A-Za-z][^"\n]{0,80})"', head)))[:200]
    known = (meaning(word, role) for word in words for role in ("waves", "motion"))
    named = any(one and one.name in (*HEIGHTS, *MOTIONS) for one in known)
    return "wave_height" in head or named or "acc_x" in imu_columns(words)


def _document_roles(kind: str, tables: list[set[str]]) -> set[str]:
    if kind != "result":
        return {kind} if kind in _PLAIN_KINDS else set(_PLAIN_KINDS)
    required = {"waves": {"hs", "time"}, "rao": {"dof", "amplitude"}}
    return {"result"} | {
        role for role, needed in required.items() if any(map(needed.issubset, tables))
    }


def roles(layout: Layout, guess: bool = True) -> set[str]:
    """With ``guess``, a table of numbers whose labels are unknown may be anything."""
    found = {role: candidates(layout, role) for role in _PLAIN_KINDS}
    motion, waves, rao = map(set, found.values())
    timed = bool(waves & set(TIME_NAMES))
    parts = {quantity(name) for name in rao}
    held = set()
    # T is a period to an RAO and the time to a record, and both have heave and heading.
    dated = motion & set(TIME_NAMES) and "dof" not in rao and "phase" not in parts
    if rao & set(AXES) and parts & {"amplitude", "real"} and not dated:
        held.add("rao")
    if not held and (waves & set(HEIGHTS) or ("efth" in waves and waves & set(AXES))):
        held.add("waves")
    # A heading stands beside waves and results too.
    if "rao" not in held and motion & (set(MOTIONS) - ({"heading"} if held else set())):
        held.add("motion")
        # Reading it as an RAO then says that its frequency is of a kind that is not known.
        if "beta" in rao and not dated and _LIKE_A_FREQUENCY.search(" ".join(layout.labels)):
            held.add("rao")
    if not held and "acc_x" in imu_columns(layout.labels):
        held.add("motion")

    labels = {bare(label).lower().replace(" ", "_") for label in layout.labels}
    if "format_version" in labels:
        plain = labels - {"format_version"} <= motion
        if "flag" in labels or not held or (held == {"motion"} and not plain):
            return held - {"motion"} | {"result"}
    elif {"time", "response"} <= labels and not held:
        return {"result"}

    # Programs' listings are full of tables among blanks, and of rows that are no table at all.
    titles = sum(bool(line.strip()) for line in layout.above)
    if layout.delimiter == BLANKS:
        tabular = layout.regular > 0.8 and layout.heads and (timed or held - {"motion"})
        return held if tabular else set()
    few_titles = titles <= MOST_TITLE_LINES
    plausible = layout.regular >= 0.5 and (few_titles or layout.width == len(layout.labels))
    if held and (plausible or not titles):
        return held
    if guess and not layout.producer and layout.numeric and layout.regular > 0.9 and few_titles:
        if "dof" in rao:
            return {"rao"}
        return {"motion", "waves"} if timed else set(_PLAIN_KINDS)
    return set()
