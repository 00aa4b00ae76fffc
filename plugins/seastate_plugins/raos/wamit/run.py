"""The settings of a WAMIT run, from its other files. A .4 file itself states nothing but its rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from seastate_core import InputError, Location, SourceContext
from seastate_plugins.raos.wamit.tables import Table, numbers, report_periods, report_rows

Facts = dict[str, Any]
"""Any of ulen, gravity and depth in the run's units; bodies, a count; places, each body's XBODY,
YBODY, ZBODY and PHIBODY; new_modes by body; iperout; and periods in s."""

_LABELS = {"gravity": "gravity", "ulen": "length scale", "depth": "water depth", "bodies": "nbody"}


@dataclass
class Run:
    facts: Facts = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    """For each fact, the name of the file that gave it."""

    def learn(self, facts: Facts, source: str) -> None:
        """Add what is not known yet."""
        for name in facts.keys() - self.facts.keys():
            self.facts[name], self.sources[name] = facts[name], source


def stem(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).stem


def beside(location: Location) -> list[Location]:
    """The other files in the folder."""
    try:
        paths = sorted(path for path in location.path.parent.iterdir() if path.is_file())
    except OSError:
        return []
    return [Location(str(path)) for path in paths if path.name != location.path.name]


def _after(label: str, text: str) -> list[float]:
    found = re.findall(rf"\b{label}[^\S\n]*[:=][^\S\n]*([-+.\d][-+.\dED]*)", text, re.IGNORECASE)
    return [value for word in found for value in numbers(word)]


def report_facts(text: str) -> Facts:
    """From an .out or an .mmx file."""
    top = " ".join(re.split(r"(?i)wave\s+period", text, maxsplit=1)[0].split())
    facts: Facts = {name: got[0] for name, label in _LABELS.items() if (got := _after(label, top))}
    if re.search(r"(?i)water depth:\s*infinite", top):
        facts["depth"] = np.inf
    parts = [_after(f"{name}body", top) for name in ("x", "y", "z", "phi")]
    if len({len(part) for part in parts}) == 1 and parts[0]:
        facts |= {"places": list(zip(*parts, strict=True)), "bodies": len(parts[0])}
    if periods := report_periods(text):
        facts["periods"] = periods
    return facts


def _geometry_facts(text: str) -> Facts:
    row = numbers("".join(text.split("\n", 2)[1:2]))
    return {"ulen": row[0], "gravity": row[1]} if len(row) == 2 else {}


def _potential_facts(text: str) -> Facts:
    """From a .pot file: the form that lists its bodies, or the older one for a single body."""
    lines = [line for line in text.split("\n")[1:] if line.strip()]
    rows = [numbers(line) for line in lines]
    first = next((at for at, row in enumerate(rows[:4]) if len(row) > 1), None)
    named = [at for at, line in enumerate(lines[:-1]) if re.match(r"(?i)\s*\S+\.gdf\b", line)]
    places = [tuple(rows[at + 1]) for at in named]
    if first is not None and len(rows[first]) == 5 and not named:
        depth, places = rows[first][0], [tuple(rows[first][1:])]
    elif first and rows[first - 1] and {len(place) for place in places} == {4}:
        depth = rows[first - 1][0]
    else:
        return {}
    return {"depth": depth if depth > 0 else np.inf, "places": places, "bodies": len(places)}


def _configuration_facts(text: str) -> Facts:
    text = re.sub(r"!.*", "", text)
    facts: Facts = {"iperout": got[-1]} if (got := _after("iperout", text)) else {}
    blank = r"[^\S\n]*"
    pattern = (
        rf"(?im)^{blank}newmds{blank}(?:\({blank}(\d{{1,4}}){blank}\))?{blank}={blank}(\d{{1,4}})"
    )
    if new := re.findall(pattern, text):
        facts["new_modes"] = {int(body or 1): int(count) for body, count in new}
    return facts


# In order of trust: what the run wrote, then its inputs, which may have been edited since.
_READERS: dict[str, Callable[[str], Facts]] = {
    ".out": report_facts,
    ".mmx": report_facts,
    ".pot": _potential_facts,
    ".gdf": _geometry_facts,
    ".cfg": _configuration_facts,
}


def _could_be_the_run(suffix: str, text: str, table: Table) -> bool:
    """Whether a file of another name shows the table's own RAOs, or asks for its first period."""
    if suffix == ".out":
        moduli = np.abs(table.values).transpose(1, 2, 0).ravel()
        printed = np.abs([row[3] for row in report_rows(text)])
        return len(printed) == len(moduli) and np.allclose(np.sort(printed), np.sort(moduli), 1e-4)
    if suffix == ".pot":
        listed = np.abs([value for line in text.split("\n")[1:] for value in numbers(line)])
        either = np.array([[table.column[0]], [2 * np.pi / table.column[0]]])
        return bool(np.isclose(listed, either, rtol=1e-3).any())
    return True


def _read(file: Location, table: Table | None, context: SourceContext) -> Facts:
    """A file's facts. With ``table``, none unless it could be of the same run."""
    suffix = ".cfg" if file.suffix == ".wam" else file.suffix
    try:
        text = file.head_text if suffix == ".gdf" else file.read_text()
        if table is not None and not _could_be_the_run(suffix, text, table):
            return {}
    except InputError as error:
        context.note(f"{file.path.name} is not used: {error}")
        return {}
    return _READERS[suffix](text)


def learn_from_neighbours(
    run: Run, location: Location, table: Table, is_report: bool, context: SourceContext
) -> None:
    """Add the facts of the run's other files.

    Those are the ones of the same name, or else the ones that a file of the run names. Failing
    that, files of other names count if they belong to no other .4 file and agree among themselves.
    """
    files, own = beside(location), stem(location.path)
    by_name = {file.path.name.lower(): file for file in files}
    other_runs = {stem(file.path) for file in files if file.suffix == ".4"} - {own}
    named = _names_in(location)
    if (listing := by_name.get("fnames.wam")) and f"{own}.frc" in (listed := _names_in(listing)):
        named |= listed
        context.record(listing.path)
    candidates: list[tuple[Location, Facts]] = []
    # A report says everything itself, except which body has which further modes.
    for suffix in [".cfg"] if is_report else _READERS:
        kind = [file for file in files if file.suffix == suffix]
        matched = [file for file in kind if stem(file.path) == own]
        matched = matched or [file for file in kind if file.path.name.lower() in named]
        for file in matched:
            facts = _read(file, None, context)
            _warn_of_differences(run, facts, file, context)
            run.learn(facts, file.path.name)
            named |= _names_in(file)
            context.record(file.path)
        if not matched:
            unmatched = [file for file in kind if stem(file.path) not in other_runs]
            candidates += [(file, _read(file, table, context)) for file in unmatched]
    if defaults := by_name.get("config.wam"):
        run.learn(_read(defaults, None, context), defaults.path.name)
        context.record(defaults.path)
    _learn_if_agreed(run, candidates, context)


def _warn_of_differences(run: Run, facts: Facts, file: Location, context: SourceContext) -> None:
    for name in ("ulen", "depth"):
        in_both = name in facts and name in run.facts
        if in_both and not np.isclose(run.facts[name], facts[name], 1e-3):
            context.warn(
                f"{run.sources[name]} gives {name} as {run.facts[name]:g}, which is used, but "
                f"{file.path.name} gives it as {facts[name]:g}. Check which of them is of this run."
            )


def _names_in(file: Location) -> set[str]:
    try:
        return set(re.findall(r"(?<![\w.-])[\w.-]+\.(?:gdf|pot|cfg|frc)\b", file.head_text.lower()))
    except InputError:
        return set()


def _learn_if_agreed(
    run: Run, candidates: list[tuple[Location, Facts]], context: SourceContext
) -> None:
    for file, facts in candidates:
        # An .out file has been matched value by value, so no other file can contradict it.
        rivals = [] if file.suffix == ".out" else [other for _, other in candidates]
        wanted = {name: value for name, value in facts.items() if name not in run.facts}
        agreed = {n: v for n, v in wanted.items() if all(other.get(n, v) == v for other in rivals)}
        if agreed:
            run.learn(agreed, file.path.name)
            context.record(file.path)
            context.note(f"{file.path.name} has another name, and is taken to be of the same run.")
        if disputed := sorted(wanted.keys() - agreed.keys()):
            context.note(
                f"The {' and '.join(disputed)} of {file.path.name} is not used, because other files "
                "beside it disagree."
            )
