"""AQWA's motion RAOs, from the .LIS file. Axes and directions are ours; its phases are lags."""

import re

import numpy as np
import xarray as xr
from pydantic import Field

from seastate_core import InputError, JobError, Location, Options, RaoProvider, Reporter, hookimpl
from seastate_core.conventions import DOFS, GRAVITY
from seastate_core.rao import rao_dataset
from seastate_core.reading import Clue, metres_from_gravity, settle
from seastate_plugins.raos.aqwa import listing

_PROGRAM = re.compile(r"(?im)^[^\S\n]*AQWA-LINE\b.*\bVERSION\b")
_JOB = re.compile(r"(?im)^[^\S\n]*JOB[^\S\n]+\w+[^\S\n]+LINE\b")
_ERROR = re.compile(r"(?i)\*{4} [A-Z ]*ERROR \*{4}|\*{4} TERMINATED WITH ERRORS")
# An optional count of encounter frequencies stands before the speed.
_SPEED = re.compile(
    r"(?i)(?:END)?\s*(\w{0,3}?)FWDS\s*(?:\d{1,5}\s+)?([-+]?(?:\d{1,9}\.?\d*|\.\d+)(?:E[-+]?\d\d?)?)?$"
)
EQUAL_PRECISION = 8.0  # s: above this the printed period is more precise, and below it the rad/s


class AqwaOptions(Options):
    structure: int | None = Field(
        None,
        ge=1,
        description="The number of the structure to read, if the run has several. Default: the first.",
    )


def recognises(location: Location) -> bool:
    head = location.head_text
    failed_early = location.suffix == ".lis" and _JOB.search(head)
    lower = head.lower()  # a plain search is ten times quicker than a pattern's
    named = "aqwa-line" in lower and _PROGRAM.search(head)
    return bool(named or listing.TITLE.search(head) or failed_early)


def _structure(
    pages: dict[int, list[listing.Line]], lines: list[str], wanted: int | None, context: Reporter
) -> int:
    titled = {n for n, page in pages.items() for _, line in page if listing.TITLE.match(line)}
    available = sorted(titled)
    errors = [(number, line) for number, line in enumerate(lines, 1) if _ERROR.match(line)]
    quote = f"line {errors[0][0]} says {errors[0][1][:160]!r}" if errors else ""
    if errors and not available:
        raise InputError(
            f"this AQWA run failed, and has no RAOs: {quote}. Mend the model, and run it again."
        )
    if not available:
        raise InputError(
            "it has no table R.A.O.S-VARIATION WITH WAVE PERIOD/FREQUENCY. It is cut short, or is "
            "not the .LIS file of an AQWA-LINE run through stage 5; an .AH1 file holds only forces."
        )
    if errors:
        context.warn(f"this AQWA run had errors: {quote}. Check that its RAOs can be trusted.")
    choose = f"{', '.join(map(str, available))}. Choose with --set {context.role}.structure=N."
    if wanted and wanted not in available:
        raise JobError(f"it has no RAOs for structure {wanted}, only for {choose}")
    if len(available) > 1:
        context.note(
            f"Structure {wanted or available[0]} is read. The file has structures {choose}"
        )
    return wanted or available[0]


def _omega(period: float, omega: float, listed: list[tuple[float, float]]) -> float:
    """A table's frequency in rad/s, from whichever of its printed forms has the most digits."""
    if not abs(omega * period - 2 * np.pi) < 0.006 * omega + 0.0006 * period:
        raise InputError(f"a table gives {omega:g} rad/s for {period:g} s. Copy the file again.")
    finer = [fine for given, fine in listed if given == period and abs(fine - omega) < 6e-4]
    if finer and period < 80:
        return finer[0]
    return 2 * np.pi / period if period > EQUAL_PRECISION else omega


def _speed(lines: list[str], structure: int, unit: float, context: Reporter) -> list[float] | None:
    speeds = set()
    for number, line in enumerate(lines, 1):
        if "FWDS" not in line[:12].upper() or line.startswith("*"):
            continue
        if not (card := _SPEED.match(line)):
            raise InputError(
                f"line {number} is an FWDS card whose speed cannot be read: {line[:60]!r}. Mend it."
            )
        if not card[1].isdecimal() or int(card[1]) == structure:
            speeds.add(float(card[2] or 0))
    if len(speeds := speeds - {0.0}) > 1:
        raise InputError("its FWDS cards give several speeds. Run AQWA once for each speed.")
    if not speeds:
        return None
    speed = speeds.pop()
    settle(context, "the forward speed", stated=Clue(f"{speed * unit:g} m/s", "its FWDS card"))
    context.warn(
        f"the run has a forward speed of {speed * unit:g} m/s, and its periods are taken as wave "
        "periods, not encounter periods. Check in AQWA that they are."
    )
    return [speed * unit]


def read(location: Location, options: AqwaOptions, context: Reporter) -> xr.Dataset:
    lines = [line.strip() for line in location.read_text().rstrip().split("\n")]
    pages = listing.by_structure(lines)
    structure = _structure(pages, lines, options.structure, context)
    cells = listing.cells(pages[structure], len(lines))
    listed, declared = listing.declared(lines, structure)
    waves, beta = sorted({key[:2] for key in cells}), sorted({key[2] for key in cells})
    expected = max(len(waves), len(listed), 1) * max(len(beta), len(declared), 1)
    if len(cells) < expected:
        raise InputError(
            f"its RAO tables for structure {structure} have {len(cells)} rows, where its frequencies "
            f"and directions make {expected}. It is cut short or damaged: copy it again."
        )
    freq = [_omega(*wave, listed) / (2 * np.pi) for wave in waves]
    printed = np.array([[cells[(*wave, direction)] for direction in beta] for wave in waves])
    values = np.moveaxis(printed[..., ::2] * np.exp(-1j * np.radians(printed[..., 1::2])), -1, 0)

    gravity = listing.stated("ACCELERATION DUE TO GRAVITY", lines)
    unit = metres_from_gravity(gravity[0] if gravity else GRAVITY, "Check the run's ACCG card.")
    settle(
        context,
        "the length unit",
        stated=Clue(f"{unit:g} m", "its gravity") if gravity else None,
        convention=Clue("1 m", "default, as it does not state gravity"),
    )
    settle(context, "a positive phase", producer=Clue("a lag", "AQWA's practice"))
    settle(context, "heading 0", producer=Clue("a following sea", "AQWA's practice"))
    values[3:] /= unit
    own_lines = [line for _, line in pages[structure]]
    depth = listing.stated("WATER DEPTH", lines)
    draught = [z for z in listing.stated("DEPTH OF LOWEST POINT ON VESSEL", own_lines) if z > 0]
    origin = "the centre of gravity"
    if centre := listing.stated("CENTRE OF GRAVITY", own_lines, count=3):
        place = ", ".join(f"{part * unit + 0.0:g}" for part in centre)
        origin += f", at ({place}) m in AQWA's fixed axes"
    context.note(
        "Phases are converted from lags to leads. The bow is taken to point along AQWA's X axis"
        + (", and the draught is that of the mesh's lowest point." if draught else ".")
    )
    speed = _speed(lines, structure, unit, context)
    return rao_dataset(
        values[None] if speed else values,
        DOFS,
        freq,
        beta,
        speed,
        origin=origin,
        depth=depth[0] * unit if depth else None,
        draught=draught[0] * unit if draught else None,
        draught_inferred_from="the mesh's lowest point" if draught else None,
    )


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="aqwa",
        summary="The .LIS file of an AQWA-LINE run.",
        options=AqwaOptions,
        read=read,
        recognises=recognises,
    )
