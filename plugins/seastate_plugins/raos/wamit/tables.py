"""The RAO rows of a .4 or an .out file, as printed, and their arrangement on a grid."""

import cmath
import math
import re
from typing import NamedTuple

import numpy as np

from seastate_core import InputError, Reporter, plural
from seastate_core.conventions import Array

Row = tuple[float, float, float, complex, int]
"""Column 1, heading, mode, value and line number."""

_NUMBER = re.compile(r"([-+]?(?:\d++\.?\d*+|\.\d+))(?:[ed]([-+]?\d+)|([-+]\d{3}))?", re.IGNORECASE)
_PERIOD = re.compile(r"wave\s+period\s*\(sec\)\s*=\s*(\S+)", re.IGNORECASE)
_HEADING = re.compile(r"wave\s+heading\s*\(deg\)\s*:\s*(\S+)$", re.IGNORECASE)
_SOLVED = re.compile(r"^[^\S\n]*(\d+\.\d+)[^\S\n]+\d\d:\d\d:\d\d", re.MULTILINE)
_NOISE = 1e-6  # below this, WAMIT's modulus and phase need not match its real and imaginary parts


class Table(NamedTuple):
    column: Array
    headings: Array
    modes: Array
    values: Array
    """Over (mode, column, heading)."""


def numbers(line: str) -> list[float]:
    """The numbers that a line starts with. Fortran writes 1.5D0, and 1.2-100 for 1.2E-100."""
    try:
        if sum(map(abs, found := [*map(float, line.split())])) < 1e100:
            return found
    except ValueError:
        pass
    found = []
    for word in line.replace(",", " ").split():
        try:
            value = float(word)
        except ValueError:
            if not (match := _NUMBER.fullmatch(word)):
                break
            value = float(f"{match[1]}e{match[2] or match[3]}")
        if not abs(value) < 1e100:
            break
        found.append(value)
    return found


def numeric_rows(text: str, context: Reporter) -> list[Row]:
    """The rows of a .4 file. A last line that is cut short is left out."""
    lines = text.split("\n")
    if len(lines) > 1 and re.search(r"E[-+]\d\d\s*$", lines[-2], re.IGNORECASE):
        cut = lines[-1].strip() and not re.search(r"[-+]\d{2,3}\s*$", lines[-1])
        if cut or 0 < len(lines[-1].split()) < 7:
            context.warn(f"it is cut short in line {len(lines)}. Copy it again.")
            lines.pop()
    rows: list[Row] = []
    limits = 0
    for number, line in enumerate(lines, 1):
        row = numbers(line)
        if len(row) in (6, 7) and row[0] in (0, -1):
            limits += 1
        elif len(row) == 7:
            value = complex(row[5], row[6])
            miss = cmath.rect(row[3], math.radians(row[4])) - value
            if math.hypot(miss.real, miss.imag) > 0.01 * row[3] + _NOISE:
                raise InputError(
                    f"in line {number}, modulus and phase do not match the real and imaginary "
                    "parts. The file is damaged or edited: copy it again."
                )
            rows.append((row[0], row[1], row[2], value, number))
        elif line.strip() and (rows or len(row) > 2) and "wamit" not in line.lower():
            raise InputError(
                f"line {number} is {line.strip()[:100]!r}, where a .4 file has seven numbers: period, "
                "heading, mode, modulus, phase, real and imaginary. Mend it, or give the run's .4 file."
            )
    if limits:
        context.note(f"The reader skips {plural(limits, 'row')} for zero or infinite period.")
    if not rows:
        first = next((line.strip()[:100] for line in lines if line.strip()), "")
        content = f"only text such as {first!r}" if first else "nor anything else"
        raise InputError(
            f"it holds no RAO rows, {content}. It may be the log of a WAMIT run "
            "that failed. Give the .4 file that is named after the run's .frc file."
        )
    return rows


def report_periods(text: str) -> list[float]:
    """The periods in s of an .out file's blocks."""
    return [period for word in _PERIOD.findall(text) for period in numbers(word) if period > 0]


def solved_periods(text: str) -> int:
    """How many periods the run solved, by the list at the top of its .out file."""
    return len({period for period in _SOLVED.findall(text) if float(period) > 0})


def report_rows(text: str) -> list[Row]:
    """The rows under an .out file's RAO titles. Forces and drift have rows much like them."""
    lines = text.split("\n")
    if len(lines) > 1 and len(lines[-1].rstrip()) < max(len(lines[-2].rstrip()), 1):
        lines.pop()  # the rows are of one width, so this is empty or cut
    rows: list[Row] = []
    period: list[float] = []
    heading: list[float] = []
    inside = False
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or (not inside and line[0] not in "WwRr"):
            continue
        if line.lower().split()[:2] == ["wave", "period"]:
            period, inside = report_periods(line), False
        elif line.upper().split() == ["RESPONSE", "AMPLITUDE", "OPERATORS"]:
            heading, inside = [], bool(period)
        elif not inside or "mod[rao" in line.lower():
            continue
        elif match := _HEADING.match(line):
            heading = numbers(match[1])
        elif not line[0].isdigit():
            inside = False
        elif heading and len(row := numbers(line)) == 3 == len(line.split()):
            value = cmath.rect(row[1], math.radians(row[2]))
            rows.append((period[0], heading[0], row[0], value, number))
        elif number < len(lines):
            raise InputError(
                f"line {number} is {line[:100]!r}, where an RAO row is a mode, a modulus and a phase "
                "under a wave heading. Copy the file again, or give the run's .4 file."
            )
    return rows


def on_grid(rows: list[Row], context: Reporter) -> Table:
    """Every mode at every heading and period. Only the file's last period may be incomplete."""
    periods: dict[float, dict[tuple[float, float], complex]] = {}
    repeats = 0
    for column, heading, mode, value, line in rows:
        if not (1e-9 < column < 1e9 and abs(heading) <= 720 and mode % 1 == 0 and 0 < mode < 1e4):
            raise InputError(
                f"line {line} has period {column:g}, heading {heading:g} and mode {mode:g}, which "
                "no WAMIT run gives. Check that it is the run's .4 or .out file."
            )
        cells = periods.setdefault(column, {})
        repeats += (heading, mode) in cells
        if cells.setdefault((heading, mode), value) != value:
            raise InputError(
                f"line {line} gives another value for period {column:g}, heading {heading:g} and "
                f"mode {mode:g}. If it holds two runs, give each a file of its own."
            )
    if repeats:
        context.note(f"The reader skips {plural(repeats, 'repeated row')}.")
    headings, modes = sorted({row[1] for row in rows}), sorted({row[2] for row in rows})
    last = list(periods)[-1]
    for column, cells in list(periods.items()):
        if len(cells) == len(headings) * len(modes):
            continue
        heading, mode = next((h, m) for h in headings for m in modes if (h, m) not in cells)
        gap = f"period {column:g} has no row for heading {heading:g}, mode {mode:g}"
        if column != last or len(periods) == 1:
            raise InputError(f"{gap}. Rows are lost or damaged: copy the file again.")
        context.warn(f"it seems cut short: its last {gap}, and is left out. Copy the file again.")
        del periods[column]
    values = [[[cells[h, m] for h in headings] for cells in periods.values()] for m in modes]
    axes = np.array(list(periods)), np.array(headings), np.array(modes, int)
    return Table(*axes, np.array(values))
