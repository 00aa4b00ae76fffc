"""WAMIT's motion RAOs, from the .4 or the .out file. Its axes, headings and phases are ours."""

import re
from typing import Literal

import numpy as np
import xarray as xr
from pydantic import Field

from seastate_core import (
    InputError,
    JobError,
    Location,
    Options,
    RaoProvider,
    Reporter,
    SourceContext,
    hookimpl,
    plural,
)
from seastate_core.conventions import DOFS, GRAVITY, ROTATIONS, Array
from seastate_core.rao import rao_dataset
from seastate_core.reading import Clue, metres_from_gravity, settle
from seastate_core.waves import phases_at
from seastate_plugins.raos.wamit import scale, tables
from seastate_plugins.raos.wamit.run import Run, beside, learn_from_neighbours, report_facts
from seastate_plugins.raos.wamit.tables import Table

_FORCES = (".2", ".3", ".2fk", ".2sc", ".3fk", ".3sc")  # laid out exactly as a .4 file is
_FACTS = {"ulen": "ULEN", "gravity": "gravity", "depth": "the depth", "iperout": "IPEROUT"}
_BANNER = re.compile(r"(?im)^[^\S\n]*WAMIT\s+Version\s+\d")


class WamitOptions(Options):
    ulen: float | None = Field(
        None, ge=1e-6, le=1e6, description="The run's length scale ULEN, in its own length unit."
    )
    gravity: float | None = Field(
        None, gt=0, description="The run's GRAV, which tells its length unit: 32.17 for feet."
    )
    depth: float | None = Field(
        None, gt=0, allow_inf_nan=True, description="The run's water depth in m, or inf."
    )
    body: int | None = Field(
        None,
        ge=1,
        description="The number of the body to read, if the run has several. Default: the first.",
    )
    iperout: int | None = Field(
        None,
        ge=1,
        le=4,
        description="What column 1 of a .4 file is: 1 period, 2 rad/s, 3 deep-water wavenumber "
        "× ULEN, 4 wavenumber × ULEN.",
    )


def _kind(location: Location) -> Literal["report", "motions", "forces", "log"] | None:
    head = location.head_text[:4096]
    if _BANNER.search(head):
        is_log = location.suffix == ".log" or location.path.name.lower().startswith("wamitlog")
        return "log" if is_log else "report"
    rows = [row for line in head.split("\n")[:-1][:12] if (row := tables.numbers(line))][-6:]
    fits = [len(row) == 7 and _is_polar_and_complex(*row[2:]) for row in rows]
    if any(fits) and (all(fits) or location.suffix == ".4"):
        named = re.search(r"(?i)filename\s+\S+?(\.\w+)\s", head)
        suffix = named[1].lower() if named else location.suffix
        return "forces" if suffix in _FORCES else "motions"
    failed = location.suffix == ".4" and re.search(r"(?i)(POTEN|FORCE) run", head)
    return "log" if failed else None


def _is_polar_and_complex(mode: float, size: float, phase: float, real: float, imag: float) -> bool:
    return mode >= 1 and mode % 1 == 0 and abs(np.hypot(real, imag) - size) <= 0.01 * size + 1e-7


def recognises(location: Location) -> bool:
    """A file of forces or a log is claimed, to explain the mistake, unless motions lie beside it."""
    kind = _kind(location)
    if kind in ("forces", "log"):
        return not any(file.suffix in (".4", ".out") for file in beside(location))
    return kind is not None


def _report(text: str, context: Reporter) -> Table:
    rows = tables.report_rows(text)
    if not rows:
        raise InputError(
            "this WAMIT report has no section RESPONSE AMPLITUDE OPERATORS: the run did not compute "
            "motions, or the file is cut short. Run FORCE with IOPTN(4) switched on in the .frc file."
        )
    table = tables.on_grid(rows, context)
    if len(table.column) < (solved := tables.solved_periods(text)):
        context.warn(
            f"it has RAOs for {len(table.column)} of the {solved} periods that it lists. "
            "If it is cut short, copy it again."
        )
    context.note(
        "An .out file rounds phases and headings to whole degrees. Give the .4 file for exact ones."
    )
    return table


def _settle(run: Run, name: str, key: float | None, context: Reporter) -> None:
    """Let the user's key override what the run's files state. Neither need be there."""
    stated = Clue(f"{run.facts[name]:g}", run.sources[name]) if name in run.facts else None
    given = None
    if key is not None:
        same = stated and np.isclose(run.facts[name], key, rtol=1e-3)
        given = Clue(stated.value if stated and same else f"{key:g}", f"{context.role}.{name}")
        run.facts[name], run.sources[name] = key, given.source
    if given or stated:
        settle(context, _FACTS[name], key=given, stated=stated)


def _scales(run: Run, options: WamitOptions, context: Reporter) -> float:
    """Metres in the run's length unit, once the options have overridden its files."""
    for name in ("gravity", "ulen"):
        _settle(run, name, getattr(options, name), context)
    fix = f"Give the run's gravity with --set {context.role}.gravity=9.81."
    unit = metres_from_gravity(run.facts.get("gravity", GRAVITY), fix)
    _settle(run, "depth", options.depth and options.depth / unit, context)
    for name, most in (("ulen", 1e6), ("depth", np.inf)):
        if not 1e-6 <= run.facts.get(name, 1) <= most:
            raise InputError(
                f"{run.sources[name]} gives {name} as {run.facts[name]:g}, which is impossible. Give "
                f"it with --set {context.role}.{name}=LENGTH."
            )
    names = {"ulen": "ULEN", "gravity": "gravity", "depth": "depth"}
    known = [f"{names[n]} {run.facts[n]:g} ({run.sources[n]})" for n in names if n in run.facts]
    if known:
        context.note(f"The run has {', '.join(known)}.")
    settle(
        context,
        "the length unit",
        stated=Clue(f"{unit:g} m", "the run's gravity") if "gravity" in run.facts else None,
        convention=Clue("1 m", "default"),
        fix=f"If the run is in feet, give --set {context.role}.gravity=32.17.",
    )
    settle(context, "a positive phase", producer=Clue("a lead", "WAMIT's practice"))
    settle(context, "heading 0", producer=Clue("a following sea", "WAMIT's practice"))
    return unit


def _frequencies(
    table: Table, run: Run, unit: float, options: WamitOptions, context: Reporter
) -> Array:
    """Column 1 of a .4 file in Hz."""
    facts = run.facts
    depth = facts["depth"] * unit if "depth" in facts else context.job.depth
    scales = facts.get("ulen", 1.0) * unit, facts.get("gravity", GRAVITY) * unit, depth or np.inf
    if "periods" in facts:
        shown = scale.column_meaning(table.column, facts["periods"], *scales)
        if shown:
            facts["iperout"], run.sources["iperout"] = shown, run.sources["periods"]
        if not shown or len(set(facts["periods"])) > len(table.column):
            context.warn(
                f"its periods are not {'all ' if shown else ''}those of {run.sources['periods']}. "
                "Check that it is whole, and that the two are of the same run."
            )
    _settle(run, "iperout", options.iperout, context)
    iperout = facts.get("iperout", 1)
    if iperout not in scale.COLUMNS:
        raise InputError(
            f"{run.sources['iperout']} gives IPEROUT as {iperout:g}, which is not 1, 2, 3 or 4. "
            f"Give it with --set {context.role}.iperout=N."
        )
    if "iperout" not in facts:
        scale.check_periods(table, context)
        settle(context, "column 1", convention=Clue("the period", "WAMIT's default"))
    elif iperout > 1:
        context.note(f"Column 1 is {scale.COLUMNS[iperout]} ({run.sources['iperout']}).")
    for name, lacking in (("ulen", "ulen" not in facts), ("depth", iperout == 4 and not depth)):
        if iperout > 2 and lacking:
            raise InputError(
                f"its column 1 is {scale.COLUMNS[iperout]}, and no file beside it gives the run's "
                f"{name}. Give it with --set {context.role}.{name}=LENGTH."
            )
    if iperout == 4 and "depth" not in facts:
        context.note(f"Wavenumbers are converted to frequencies for the job's depth, {depth:g} m.")
    return scale.frequencies(table.column, iperout, *scales)


def _modes(table: Table, run: Run, body: int | None, context: Reporter) -> dict[str, int]:
    """The chosen body's motions, each with its place in the table."""
    key, modes = f"--set {context.role}.body", table.modes.tolist()
    count, new = int(run.facts.get("bodies", 0)), run.facts.get("new_modes", {})
    if 0 < count < (body or 1):
        raise JobError(
            f"{context.role}.body is {body}, but {run.sources['bodies']} says that the run has only "
            f"{plural(count, 'body', 'bodies')}. Give a lower number."
        )
    first, last = 0, modes[-1]
    if count > 1 or (body and not count):
        body = body or 1
        if body > 1 and count and last > 6 * count + sum(new.values()):
            raise InputError(
                f"its {last} modes are more than six for each of its {count} bodies, and nothing "
                "says which body the extra modes belong to. Put the run's .cfg file, with NEWMDS, "
                "beside it."
            )
        first = 6 * (body - 1) + sum(extra for owner, extra in new.items() if owner < body)
        last = first + 6 + new.get(body, 0)
        context.note(f"Modes {first + 1} to {last} are read, as body {body}. Choose with {key}=N.")
    elif last > 6:
        other = "" if count else f" If 7 to 12 are a second body's motions, read them with {key}=2."
        context.note(f"Modes above 6 are kept unscaled, with names such as mode{last}.{other}")
    own = {mode - first: at for at, mode in enumerate(modes) if first < mode <= last}
    if not own:
        raise JobError(
            f"it has no mode of body {body}, only {', '.join(map(str, modes))}. Choose with {key}=N."
        )
    return {DOFS[mode - 1] if mode <= 6 else f"mode{mode}": at for mode, at in own.items()}


def read(location: Location, options: WamitOptions, context: SourceContext) -> xr.Dataset:
    text, kind, run = location.read_text(), _kind(location), Run()
    if kind == "forces":
        raise InputError(
            "it holds WAMIT's exciting forces, not motions. Give the run's .4 or .out file."
        )
    if is_report := kind == "report":
        table = _report(text, context)
        run.learn(report_facts(text), location.path.name)
    else:
        table = tables.on_grid(tables.numeric_rows(text, context), context)
    learn_from_neighbours(run, location, table, is_report, context)
    unit = _scales(run, options, context)
    freq = 1 / table.column if is_report else _frequencies(table, run, unit, options, context)
    depth = run.facts["depth"] * unit if "depth" in run.facts else None

    modes = _modes(table, run, options.body, context)
    values, beta = table.values[list(modes.values())], table.headings
    turning = np.isin(list(modes), ROTATIONS)
    values[turning] *= 180 / np.pi / (run.facts.get("ulen", 1.0) * unit)
    origin = "the origin of WAMIT's body axes"
    if places := run.facts.get("places", [])[(options.body or 1) - 1 :]:
        *position, turn = places[0]
        x, y, z = (unit * part for part in position)
        level = f"{abs(z):g} m {'above' if z > 0 else 'below'}" if z else "at"
        origin += f", {level} the waterline"
        if x or y or turn:
            # WAMIT's phases are against the wave at X = Y = 0, and its headings in global axes.
            values = phases_at(values, freq, beta, x, y, depth or context.job.depth or np.inf)
            beta = beta - turn
            context.note(
                f"The body lies at X = {x:g} m, Y = {y:g} m, turned {turn:g}°. Phases and headings "
                "are converted to the body axes."
            )
    else:
        context.note("The body is taken to lie at WAMIT's global origin, along its X axis.")
    rao = rao_dataset(values, list(modes), freq, beta, origin=origin, depth=depth)
    if "ulen" not in run.facts and values[turning].any():
        scale.check_unit_ulen(rao, str(location), context)
    return rao


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="wamit",
        summary="WAMIT's .4 or .out file, with scale and depth from the files beside it.",
        options=WamitOptions,
        read=read,
        recognises=recognises,
    )
