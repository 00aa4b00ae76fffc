"""Which of a container's tables is read, and what is stated above its header."""

import re

from seastate_core import JobError, Location, Reporter
from seastate_core.reading.table.documents import is_document, own_page
from seastate_core.reading.table.layout import Layout, find_layout
from seastate_core.reading.table.pages import Page
from seastate_core.reading.table.recognition import HEAD_CHARACTERS, layout_of, pages_of, roles

ZONE_ABOVE = re.compile(r"(?i)\btime ?_?zone\W+((?:utc|gmt)? ?[-+][\d:]+|[a-z]+(?:/[\w/-]+)?)\W*$")


def stated_above(layout: Layout) -> dict[str, str]:
    """The position and the zone, where lines above the header give them as keys with values."""
    text = "\n".join(layout.above)
    pairs = re.findall(
        r"(?i)\b(latitude|longitude) ?[:=] {0,9}(-?\d{1,3}\.\d+)(?! ?°? ?[sw]\b)", text
    )
    zones = [match[1] for line in layout.above if (match := ZONE_ABOVE.search(line[:200]))]
    return {key.lower(): value for key, value in pairs} | ({"timezone": zones[0]} if zones else {})


def opened_table(
    location: Location, role: str, wanted: str | None, context: Reporter
) -> tuple[Page | None, Layout | None]:
    """The table to read: the one that is named, or else the first that has what the role needs."""
    pages = [own_page(location)] if is_document(location.head_text) else pages_of(location)
    if pages is None:
        head = next(location.text_blocks(), "")[:HEAD_CHARACTERS]
        return None, find_layout(head, location.producers)
    key, names = f"{context.role}.sheet", [page.name for page in pages]
    if wanted is not None:
        numbered = {str(at + 1): page for at, page in enumerate(pages)}
        if not (page := (numbered | {p.name.casefold(): p for p in pages}).get(wanted.casefold())):
            raise JobError(
                f"{key} cannot be {wanted}. Give a number from 1, or one of: {', '.join(names)}."
            )
        pages = [page]
    tables = [(page, layout) for page in pages if (layout := layout_of(page, location))]
    fitting = [pair for pair in tables if role in roles(pair[1], guess=False)] or tables[:1]
    if not fitting:
        return None, None
    (page, layout), others = fitting[0], [page.name for page, _ in fitting[1:]]
    if page.unread:
        context.note(
            f"Only the main table is read, and not: {', '.join(page.unread)}. To keep every table, "
            "write the result as netCDF."
        )
    if others and "format_version" not in layout.labels:
        context.warn(
            f"its {page.name} is read, and not {', '.join(others)}. Choose with --set {key}=NAME."
        )
    elif len(names) > 1:
        context.note(f"Of its {len(names)} tables, {page.name} is read.")
    return page, layout
