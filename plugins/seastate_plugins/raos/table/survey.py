"""Going through a table's blocks for its values, and saying what is left unused."""

import re

import numpy as np

from seastate_core import InputError, JobError, Location, plural
from seastate_core.conventions import DOFS
from seastate_core.reading import Clue, settle
from seastate_plugins.raos.table.blocks import Block
from seastate_plugins.raos.table.columns import WAVES, keys_for, listing, name_of, with_roles
from seastate_plugins.raos.table.entries import Entries, entries, fitting_rows
from seastate_plugins.raos.table.facts import Facts
from seastate_plugins.raos.table.labels import Facets

_SIGNS = re.compile(
    r"(?i)(positive|\+)\W*(down|aft|starboard|stbd)|down\W*(positive|\+)|(bow|nose)\W*up|port\W*down"
    r"|going\W*to|coming\W*from|towards|radians|\bfeet\b|wave height|double amplitude|encounter"
    r"|squared|model scale"
)
_FROUDE = re.compile(r"(?i)\b(fn|fr|froude(\W*(number|no))?)\b")


def has_waves(block: Block, columns: list[Facets]) -> bool:
    """Whether something gives the block's values a frequency."""
    named = any(c.get("axis") in (*WAVES, "labels") or c.keys() & set(WAVES) for c in columns)
    return named or bool(block.titles.keys() & set(WAVES) and any("axis" in c for c in columns))


def _lacks(what: str, example: str, columns: list[Facets], facts: Facts) -> InputError:
    if not listing(columns):
        names = ("omega=1", "heave_amplitude=2", "heave_phase=3")
        return InputError(
            f"it has {len(columns)} columns and no header, so nothing says what they hold. Name each "
            f"by its number, as in {' '.join(facts.key(f'columns.{name}') for name in names)}. Here "
            "omega is the wave frequency in rad/s, not the encounter frequency. If no column has "
            "the wave heading, list the headings in the table's order with "
            f"{facts.key('beta=0,45,90')}."
        )
    return InputError(
        f"no column is known as {what}. Its columns are: {listing(columns)}. Say which is which, by "
        f"label or number, as in {facts.key(f'columns.{example}=COLUMN')}."
    )


def _with_keys(blocks: list[Block], facts: Facts) -> list[tuple[Block, list[Facets]]]:
    """The blocks with the roles of their columns, less those that lack a column that a key names."""
    fitting, refusals = [], []
    for block in blocks:
        try:
            fitting.append((block, with_roles(block, facts.options.columns, facts.context.role)))
        except JobError as refusal:
            refusals.append(refusal)
    if not fitting:
        raise refusals[-1]
    headed = [(block, columns) for block, columns in fitting if block.columns]
    size = sum(len(block.text) for block, _ in fitting)
    return headed if 2 * sum(len(block.text) for block, _ in headed) > size else fitting


def collect(blocks: list[Block], facts: Facts, ours: bool) -> list[Entries]:
    """The values of every block that holds displacements over frequency."""
    if not blocks:
        raise InputError(
            "it holds no table. Give a row of column names, and rows of values separated by commas, "
            "semicolons, tabs or spaces."
        )
    context, found, unused = facts.context, list[Entries](), list[Facets]()
    read_as: dict[str, str] = {}
    candidates, misfits, passed = _with_keys(blocks, facts), list[int](), list[Block]()
    for block, columns in candidates:
        keys = keys_for(columns, context.role) if has_waves(block, columns) else {}
        fits, before = fitting_rows(block, columns), len(found)
        for at, own in keys.items():
            found += entries(block, columns[at], own, fits, facts)
        if len(found) == before:
            passed += [block] * (len(block.text) > 2)
            continue
        misfits += block.lines[~fits].tolist()
        used = set(keys) | {column["at"] for own in keys.values() for column in own.values()}
        filled = block.filled.sum(axis=0)
        unused += [
            c | {"label": c["label"] or f"column {c['at'] + 1}"}
            for c in columns
            if c["at"] not in used and filled[c["at"]]
        ]
        read_as |= {
            columns[at]["label"]: name_of(columns[at])
            for at in sorted(used)
            if "beta" not in columns[at]
        }
    if not found:
        block, columns = max(candidates, key=lambda pair: pair[0].text.size)
        if foreign := block.titles.get("foreign"):
            raise InputError(
                f"it holds {foreign[:60]!r}, and no displacements. Give the motion RAOs."
            )
        if any(column.get("values") for column in columns):
            raise _lacks(
                "the frequency (freq, omega or period) of the waves", "freq", columns, facts
            )
        raise _lacks("the RAO's amplitude", "amplitude", columns, facts)

    renamed = [f"{x[:40]} as {name}" for x, name in read_as.items() if x and x.lower() != name]
    if renamed:
        context.note(f"Its columns are read as follows: {', '.join(renamed[:20])}.")
    if unused and not ours:
        context.note(f"These columns are not used: {listing(unused)}.")
        unread = set(DOFS) - {each["dof"] for each in found}
        unknown = (c["label"] for c in unused if "unknown" in c and not c.get("foreign"))
        if lost := [label for label in unknown if any(dof in label.lower() for dof in unread)]:
            context.warn(
                f"the label {lost[0][:60]!r} is not understood, so that motion is left out. "
                f"Name its column, as in {facts.key('columns.roll_amplitude=COLUMN')}."
            )
    if passed:
        places = (f"line {b.lines[0]}" + f" of {b.sheet!r}" * bool(b.sheet) for b in passed[:10])
        context.note(f"Tables that hold no displacement RAO are skipped, at {', '.join(places)}.")
    if misfits:
        context.warn(
            f"{plural(len(misfits), 'row')} without a cell for each label had to be left out, "
            f"starting at line {misfits[0]}. Give each row one cell for each label."
        )
    _warn_of_titles(blocks, facts)
    if not any(np.isfinite(each["speed"]).any() for each in found) and any(map(_under_way, blocks)):
        context.warn(
            "it states a Froude number but no speed, so it is used at any speed as if it were for a "
            "vessel at rest. Add a column or a title such as Speed (kn) 12."
        )
    return found


def _under_way(block: Block) -> bool:
    """Whether a column or a title gives a Froude number above 0."""
    titled = (re.search(rf"{_FROUDE.pattern}[ =:]*0?[.,]0*[1-9]", title) for title in block.above)
    columns = (at for at, column in enumerate(block.columns) if _FROUDE.match(column["label"]))
    return any(titled) or any((block.numbers[:, at].real > 0).any() for at in columns)


def _warn_of_titles(blocks: list[Block], facts: Facts) -> None:
    if facts.options.model_fields_set & {"units", "phase", "beta_0", "beta_90", "flip"}:
        return
    phrases = (_SIGNS.search(title) for block in blocks for title in block.above)
    if phrase := next(filter(None, phrases), None):
        facts.context.warn(
            f"a title mentions {phrase[0]!r}, which seastate does not interpret. If the columns' own "
            "labels do not say the same, set the unit or sign with the keys that `seastate plugins "
            "table` lists."
        )


def name_the_motion(found: list[Entries], location: Location, facts: Facts) -> str | None:
    """The motion of a table that names none: that in the name of its file."""
    if all(each["dof"] is not None for each in found):
        return None
    fix = f"Name it with {facts.key('dof=heave')}, or its column with {facts.key('columns.dof=COLUMN')}."
    named = set(re.findall("|".join(DOFS), location.path.name.lower()))
    if len(named) != 1 or any(each["dof"] for each in found):
        line = next(each["line"][0] for each in found if each["dof"] is None)
        raise InputError(f"nothing says which motion, or dof, line {line} is for. {fix}")
    clue = Clue(named.pop(), "the file's name")
    return str(settle(facts.context, "the motion", convention=clue, fix=fix))


def place_runs(found: list[Entries], facts: Facts) -> None:
    """Give the headings and speeds of the keys to a table that states none.

    A run is the rows from one end of the frequencies to the other.
    """
    beta, speeds = np.array(facts.options.beta), np.array(facts.options.speeds)
    stated = any(np.isfinite([each["beta"], each["sea"]]).any() for each in found)
    if stated and (len(beta) or len(speeds)):
        raise JobError(
            f"{facts.context.role}.beta and .speeds are only for a table that states no heading, and "
            "this one does. Remove them."
        )
    if stated:
        return
    runs = {}
    for name in dict.fromkeys((each["dof"], each["part"]) for each in found):
        own = [each for each in found if (each["dof"], each["part"]) == name]
        steps = np.sign(np.diff(np.concatenate([each["freq"] for each in own])))
        forward = np.sign(np.nansum(steps))
        runs[name] = own, np.append(0, np.cumsum(steps == -forward))
    count = max(int(run[-1]) + 1 for _, run in runs.values())
    rounds = max(len(speeds), 1)
    if len(beta) * rounds not in (1, count):
        how = (
            f"Give it with {facts.key('beta=90')}, where 180 is a head sea and 90 is from starboard"
        )
        if count > 1:
            how = (
                f"It goes through its frequencies {count} times: list the heading of each repeat "
                f"with {facts.key('beta=0,45,90')}, and if those repeat at each speed, the speeds "
                f"with {facts.key('speeds=0,5')}"
            )
        raise InputError(
            f"it does not state beta, the wave heading. {how}. If a column has the heading, name it "
            f"with {facts.key('columns.beta=COLUMN')}."
        )
    given = Clue(", ".join(f"{x:g}" for x in beta), f"{facts.context.role}.beta")
    settle(facts.context, "the heading", key=given)
    converted = len(speeds) and "speed" in facts.options.units
    factor = facts.factor("speed", (), "speeds") if converted else 1.0
    for own, run in runs.values():
        ends = np.cumsum([len(each["freq"]) for each in own])[:-1]
        for each, part in zip(own, np.split(run, ends), strict=True):
            each["beta"] = beta[part % len(beta)]
            if len(speeds):
                each["speed"] = factor * speeds[part // len(beta) % len(speeds)]
