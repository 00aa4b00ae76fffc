"""Which of a table's columns stands for each of our names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from seastate_core import InputError, JobError
from seastate_core.plugin.producer import first_match
from seastate_core.reading.arrays import Variable
from seastate_core.reading.attributes import variable_meaning
from seastate_core.reading.labels import meaning, remark_on
from seastate_core.reading.options import check_names
from seastate_core.reading.remarks import quantity, stated, understood
from seastate_core.reading.table.layout import Layout, is_date
from seastate_core.reading.vocabulary import TIME_NAMES, VAGUE

# Of several columns for one of these, the first will do.
_MINOR = ("wind", "wdir", "wu", "wv", "tm", "tm01", "tm10", "fp", "site", "quality")
_SPEED = re.compile(
    r"(?i)(wind|current).{0,9}(speed|spd|vel)|^(wspd|ws|gust)|^(wind|current)\s*([\[(]|$)"
)


@dataclass(frozen=True)
class Column:
    index: int
    label: str
    remark: str = ""
    """What the label says beside its name."""
    rank: int = 0
    """0 for our own name, and more for labels that are further from it."""
    usual: str | None = None
    """What its producer adds to the label. None unless the name is the producer's."""
    scale: float = 1.0


def _column(layout: Layout, index: int, role: str) -> tuple[str, Column] | None:
    label, producer = layout.labels[index], layout.producer
    attrs = layout.described.get(index, {})
    if role == "waves" and (attrs.get("standard_name") or label.startswith("sea_surface_")):
        known = variable_meaning(Variable(label, (), (), attrs), producer)
    else:
        known = meaning(label, role, producer)
    if known is None:
        return None
    name, rank, remark, usual = known
    if usual and (role != "waves" or name in TIME_NAMES):
        own = stated(name, remark)
        remark = (
            usual if not remark else f"{remark} {usual}" if not stated(name, usual).unit else remark
        )
        remark = known.remark if own.opposite is not None else remark
    pattern = producer and first_match(producer.scales, label)
    scale = producer.scales[pattern] if producer and pattern else 1.0
    return name, Column(index, label, remark, rank, usual, scale)


def candidates(layout: Layout, role: str) -> dict[str, list[Column]]:
    """For each name of the role, the columns whose labels stand for it."""
    found: dict[str, list[Column]] = {}
    for name, column in filter(
        None, (_column(layout, at, role) for at in range(len(layout.labels) * bool(layout.heads)))
    ):
        if column.label.lower().partition(" [")[0] == "mm" and "month" in found:
            name = "minute"
        found.setdefault(name, []).append(column)
    own = [column for column in found.get("dir", []) if not follows_a_speed(layout, column)]
    if "dir" in found and "efth" not in found and (own or found.keys() & {"dm", "dpm"}):
        found["dir"] = own
    if "year" in found and any(column.scale != 1 for column in found.get("time", [])):
        del found["time"]  # a count of ticks beside the date
    if role != "rao" and not found.keys() & {"time", "date", "year", "start", "end", "lead"}:
        taken = {column.index for columns in found.values() for column in columns}
        dated = [
            Column(index, label, remark_on(label, "time", role))
            for index, label in enumerate(layout.labels)
            if index not in taken and is_date(layout.first_value(index))
        ]
        found |= {"time": dated} if dated else {}
    return {name: columns for name, columns in found.items() if columns}


def follows_a_speed(layout: Layout, column: Column) -> bool:
    """Whether a bare "Direction" may be that of the wind or the current in the column before it."""
    before = layout.labels[column.index - 1] if column.index else ""
    return bool(_SPEED.search(before)) and "wave" not in column.label.lower()


def listing(labels: tuple[str, ...]) -> str:
    shown = [label[:40] for label in labels if label]
    return ", ".join(shown[:40]) + (", ..." if len(shown) > 40 else "")


def choose(layout: Layout, role: str, asked: Mapping[str, str], prefix: str) -> dict[str, Column]:
    """One column for each name: as the user asks, and otherwise by the labels."""
    check_names(asked, "columns", role, prefix)
    chosen = {}
    for name, wanted in asked.items():
        if wanted.strip():
            index = column_labelled(
                [[one] for one in layout.labels], wanted, f"{prefix}.columns.{name}"
            )
            label = layout.labels[index]
            own, column = _column(layout, index, role) or ("", None)
            known = column and column.usual is not None and quantity(own) == quantity(name)
            chosen[name] = (
                column if column and known else Column(index, label, remark_on(label, name, role))
            )
    taken = {column.index for column in chosen.values()}
    for name, columns in candidates(layout, role).items():
        free = [column for column in columns if column.index not in taken]
        if name in asked or not free:
            continue
        penalties = [_penalty(name, column, layout) for column in free]
        best = [
            column
            for column, penalty in zip(free, penalties, strict=True)
            if penalty == min(penalties)
        ]
        placed = role == "waves" and name in ("latitude", "longitude", "period")
        if len(best) > 1 and not (
            name.partition("_")[0] in _MINOR or placed or best[0].rank == VAGUE
        ):
            which = " and ".join(f"{column.index + 1} ({column.label})" for column in best)
            raise InputError(
                f"its columns {which} could each be {name}. Choose one by its label or number, "
                f"as in --set {prefix}.columns.{name}={best[0].index + 1}."
            )
        chosen[name] = best[0]
    return chosen


def _penalty(name: str, column: Column, layout: Layout) -> tuple[int, ...]:
    if name in TIME_NAMES:
        value = layout.first_value(column.index)
        return not is_date(value), "utc" not in column.label.lower(), len(value) < 9, column.rank
    magnetic = bool(stated(name, column.remark).magnetic)
    return not understood(name, column.remark), magnetic, column.rank


def column_labelled(labels: Sequence[Sequence[str]], wanted: str, key: str) -> int:
    """The column that a key such as ``columns.heave`` names, counted from 0.

    Parameters
    ----------
    labels
        For each column, the labels that it goes by. The first is shown in messages.
    wanted
        A label, with or without its unit and in any case, or a number from 1.
    key
        What messages call the key.

    Raises
    ------
    JobError
        If there is no such column, or several.
    """

    def plain(label: str) -> str:
        return label.replace("[", "(").partition("(")[0].strip().casefold()

    wanted = wanted.strip()
    for form, sought in (
        (str, wanted),
        (str.casefold, wanted.casefold()),
        (plain, wanted.casefold()),
    ):
        found = [at for at, own in enumerate(labels) if sought in map(form, own)]
        if len(found) > 1:
            raise JobError(
                f"{key}: several columns are called {wanted}. Give the column's number, counted from "
                "1."
            )
        if found:
            return found[0]
    if wanted in map(str, range(1, len(labels) + 1)):
        return int(wanted) - 1
    has = listing(tuple(dict.fromkeys(own[0] for own in labels if own))) or f"{len(labels)} columns"
    raise JobError(f"{key} names the column {wanted!r}, and the table has: {has}.")
