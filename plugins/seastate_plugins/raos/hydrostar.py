"""HydroStar's motion RAOs, from a .rao file for each motion. Its axes, headings and phases are ours."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np
import xarray as xr
from pydantic import Field

from seastate_core import (
    InputError,
    JobError,
    Location,
    Options,
    RaoProvider,
    SourceContext,
    hookimpl,
)
from seastate_core.conventions import DOFS, ROTATIONS, Array
from seastate_core.rao import long_wave_ratios, rao_dataset
from seastate_core.reading import Clue, settle
from seastate_core.waves import phases_at

_NUMBER = r"[-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:[eE][-+]?\d{1,2})?"
_DEGREES = {"deg/m": 1.0, "rad/m": 180 / np.pi}


class HydrostarOptions(Options):
    rotations: Literal["deg/m", "rad/m"] | None = Field(
        None, description="The unit of roll, pitch and yaw. Default: as each file states."
    )
    block: int | None = Field(
        None,
        ge=1,
        description="The number of the table to read, if a file has one for each amount of damping.",
    )


class Run(NamedTuple):
    """What the files of one body, point and run have in common."""

    beta: tuple[float, ...]
    depth: tuple[float, ...]
    speed: tuple[float, ...]
    wave_point: tuple[float, ...]
    body_point: tuple[float, ...]


def _field(label: str, head: str) -> str | None:
    found = re.search(rf"(?im)^[ \t]*#[ \t]*{label}(?![a-z])[ \t:]*(.*)", head)
    return found[1].strip() if found else None


def _run(head: str) -> Run:
    labels = ("heading", "waterdepth", "forward speed", r"ref\.pt incident wave")
    fields = (_field(label, head) or "" for label in (*labels, r"reference point of body *\d*"))
    return Run(*(tuple(map(float, re.findall(_NUMBER, field))) for field in fields))


def _motion(location: Location) -> str | None:
    """The motion that a file holds, or None for forces and all else."""
    head = location.head_text
    if (_field("raotype", head) or "").lower() != "motion":
        return None
    component = re.match(r"([1-6])\1?\b", _field("component", head) or "")  # HAMS doubles it
    return DOFS[int(component[1]) - 1] if component else None


def _motions_beside(location: Location) -> Iterator[tuple[str, Location]]:
    with suppress(OSError):
        for path in sorted(location.path.parent.iterdir()):
            other = Location(str(path))
            with suppress(InputError):
                if other.suffix == location.suffix and path.is_file() and (dof := _motion(other)):
                    yield dof, other


def recognises(location: Location) -> bool:
    """A file of forces is claimed, to explain the mistake, unless motions lie beside it."""
    head = location.head_text[:4096]
    if _field("raotype", head) is None or _field("nbheading", head) is None:
        return False
    return bool(_motion(location)) or not any(_motions_beside(location))


def _files(location: Location, dof: str, context: SourceContext) -> dict[str, Location]:
    """This file, and those of its run's other motions. Of several, the one that is named alike."""
    run, found = _run(location.head_text), dict[str, list[Location]]()
    for motion, other in _motions_beside(location):
        if motion != dof and _run(other.head_text) == run:
            found.setdefault(motion, []).append(other)
    files = {dof: location}
    for motion, others in found.items():
        name = location.path.name.lower().replace(dof, motion)
        others = [other for other in others if other.path.name.lower() == name] or others
        if len(others) > 1:
            context.warn(
                f"its {motion} is left out, because {others[0].path.name} and {others[1].path.name} "
                "both hold it. Keep one set of motions in a folder."
            )
        else:
            files[motion] = others[0]
            context.record(others[0].path)
    if len(files) > 1:
        listed = ", ".join(f"{name} from {file.path.name}" for name, file in files.items())
        context.note(f"The motions are read from the files of one run: {listed}.")
    return files


def _table(file: Location, count: int, block: int | None, role: str) -> tuple[Array, Array]:
    """A file's rad/s, and its complex values over (frequency, heading)."""
    text, name = file.read_text(), file.path.name
    if re.search(r"(?im)^[ \t]*#[ \t]*(COS/SIN|RE\w*/IM)", text):
        raise InputError(f"{name} holds cosine and sine parts. Write it again with AMP/PHASE.")
    if _field("endfile", text) is None:
        raise InputError(f"{name} has no #ENDFILE. It is cut short: copy it again.")
    blocks: list[list[list[float]]] = [[]]
    for number, line in enumerate(text.split("\n"), 1):
        if re.match(r"(?i)\s*#\s*(linparvalue|raotype)", line) and blocks[-1]:
            blocks.append([])
        if not (words := line.strip("\x1a \t").split()) or words[0].startswith("#"):
            continue
        try:
            row = [float(word) for word in words]
        except ValueError:
            row = []
        if row and row[0] <= 0:  # HAMS writes 0 and -1 for the limits
            continue
        if len(row) != 1 + 2 * count or not all(abs(value) < 1e30 for value in row):
            raise InputError(
                f"line {number} of {name} is not a frequency, {count} amplitudes and {count} phases. "
                "Copy the file again."
            )
        blocks[-1].append(row)
    if len(blocks) > 1 and not 1 <= (block or 0) <= len(blocks):
        raise JobError(
            f"{name} has {len(blocks)} tables, as for several amounts of damping. Choose one with "
            f"--set {role}.block=N."
        )
    table = np.reshape(blocks[block - 1 if block and len(blocks) > 1 else 0], (-1, 1 + 2 * count))
    first, amplitude, phase = np.split(table, [1, 1 + count], axis=1)
    if len(table) < 2 or (amplitude < 0).any() or (first < 1e-9).any():
        raise InputError(
            f"{name} has fewer than two frequencies, or a negative amplitude. Write it again from "
            "HydroStar."
        )
    periods = re.search(r"(?im)^[ \t]*#-+ ?(T|period) ?\(s", text)
    omega = 2 * np.pi / first if periods else first
    return omega[:, 0], amplitude * np.exp(1j * np.radians(phase))


def _degrees(file: Location, dof: str, options: HydrostarOptions, context: SourceContext) -> float:
    unit = (_field("unit", file.head_text) or "").lower()
    if dof not in ROTATIONS:
        if unit not in ("", "m/m"):
            raise InputError(
                f"{file.path.name} is in {unit[:20]}, but a translation must be in m/m. Take that "
                "file out of the folder."
            )
        return 1.0
    unit = settle(
        context,
        f"the unit of {dof}",
        key=Clue(options.rotations, f"{context.role}.rotations") if options.rotations else None,
        stated=Clue(unit, f"#UNIT in {file.path.name}") if unit in _DEGREES else None,
        fix=f"Give it with --set {context.role}.rotations=deg/m or =rad/m.",
    )
    return _DEGREES[unit]


def _refuse_radians(rao: xr.Dataset, role: str) -> None:
    """HAMS writes this format too, with rotations in rad/m under the label deg/m."""
    period, ratios = long_wave_ratios(rao)
    slopes = [abs(ratios[dof]) for dof in ("roll", "pitch") if dof in ratios]
    if period > 20 and slopes and 0.005 < max(slopes) < 0.05:
        raise InputError(
            f"its rotations at {period:.3g} s are only {max(slopes):.2g} times the wave slope, so they "
            f"seem to be in rad/m, as HAMS writes them. Say which with --set {role}.rotations=rad/m "
            "or =deg/m."
        )


def read(location: Location, options: HydrostarOptions, context: SourceContext) -> xr.Dataset:
    run, dof = _run(location.head_text), _motion(location)
    if not dof:
        kind = _field("raotype", location.head_text) or "missing"
        raise InputError(
            f"it holds no motion: its RAOTYPE is {kind[:40]}, where a motion's is MOTION with a "
            "COMPONENT from 1 to 6. Give the files that GSURGE to GYAW write."
        )
    if not run.beta or max(map(abs, sum(run, ()))) > 1e9:
        raise InputError(
            "its header has no #HEADING, or holds an impossible number. Copy it again."
        )
    files = _files(location, dof, context)
    tables = [_table(file, len(run.beta), options.block, context.role) for file in files.values()]
    if any(not np.array_equal(omega, tables[0][0]) for omega, _ in tables):
        raise InputError(
            "the motions beside it have other frequencies. Keep the files of one run in a folder."
        )
    scales = [_degrees(file, name, options, context) for name, file in files.items()]
    values = np.array([table for _, table in tables]) * np.reshape(scales, (-1, 1, 1))
    settle(context, "a positive phase", producer=Clue("a lead", "HydroStar's practice"))
    settle(context, "heading 0", producer=Clue("a following sea", "HydroStar's practice"))

    freq, beta = tables[0][0] / (2 * np.pi), np.array(run.beta)
    depth = run.depth[0] if run.depth and run.depth[0] > 0 else np.inf
    origin = "HydroStar's reference point"
    if len(run.body_point) == 3:
        origin += ", at ({:g}, {:g}, {:g}) m in the mesh's axes".format(*run.body_point)
    if len(run.body_point) == 3 and len(run.wave_point) == 2:
        x, y = np.subtract(run.body_point[:2], run.wave_point)
        if np.hypot(x, y) > 0.002:  # the two are printed with different precision
            values = phases_at(values, freq, beta, x, y, depth)
            context.note("Phases are moved from the wave's reference point to the body's.")
    speed = run.speed[:1] if any(run.speed[:1]) else None
    stated_depth = depth if _field("waterdepth", location.head_text) else None
    values = values[None] if speed else values
    rao = rao_dataset(values, list(files), freq, beta, speed, origin=origin, depth=stated_depth)
    if not options.rotations:
        _refuse_radians(rao.squeeze("speed") if speed else rao, context.role)
    return rao


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="hydrostar",
        summary="HydroStar's .rao files, one for each motion.",
        options=HydrostarOptions,
        read=read,
        recognises=recognises,
    )
