"""ShipX's VERES motion transfer functions, from the .re1 file.

Its x points aft and its y to starboard, and its heading 0 is a head sea: our axes, turned half round.
"""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Options, RaoProvider, Reporter, hookimpl
from seastate_core.conventions import DOFS, ROTATIONS, encounter_frequency
from seastate_core.rao import rao_dataset, swap_sense
from seastate_core.reading import Clue, metres_from_gravity, settle

_TITLE = re.compile(r"(?im)^[^\S\n]*MOTION\s+TRANSFER\s+FUNCTIONS\b.*\bVERES")
_HEADER = [2, 3, 2, 4]  # numbers in a line: density and gravity; Lpp, B and T; LCG and VCG; counts
_REVERSED = ("surge", "sway", "roll", "pitch")

Record = tuple[int, list[float]]


def _records(text: str) -> list[Record]:
    """The line number and values of each line, from the numeric header on. Text has no values."""
    records = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            # A full field touches the one before it.
            row = [float(word) for word in re.sub(r"(?<=E[-+]\d\d)-", " -", line).split()]
        except ValueError:
            row = []
        if line.strip():
            records.append((number, row if all(abs(value) < 1e100 for value in row) else []))
    widths = [len(row) for _, row in records[:30]]
    return next((records[at:] for at in range(len(widths)) if widths[at : at + 4] == _HEADER), [])


def recognises(location: Location) -> bool:
    head = location.head_text[:4096]
    return bool(_TITLE.search(head) and _records(head)) and location.suffix != ".re8"


def _take(records: Iterator[Record], count: int, what: str) -> list[float]:
    number, row = next(records)
    if len(row) != count:
        raise InputError(f"line {number} should hold {what}, and does not. Copy the file again.")
    return row


def _counts(records: list[Record], text: str) -> list[int]:
    """The numbers of speeds, headings, frequencies and motions, once the file is seen to hold them."""
    number, row = records[3]
    if not all(count >= 1 and count % 1 == 0 for count in row):
        raise InputError(
            f"line {number} should hold the numbers of speeds, headings, frequencies and motions, "
            "and does not. Copy the file again."
        )
    speeds, headings, frequencies, dofs = counts = [int(count) for count in row]
    expected = speeds * (1 + headings * (1 + frequencies * (1 + dofs)))
    *_, before, last = text.rstrip().rsplit("\n", 2)
    exponent = re.compile(r"(?i)E[-+]\d\d\s*$")
    found = len(records) - 4 - bool(exponent.search(before) and not exponent.search(last))
    if found != expected:
        raise InputError(
            f"line {number} declares {speeds:.9g} speeds, {headings:.9g} headings, {frequencies:.9g} "
            f"frequencies and {dofs:.9g} motions, which take {'more' if expected > found else 'fewer'} "
            f"than the {found} whole lines that follow. It is cut short or damaged: copy it again."
        )
    return counts


def read(location: Location, options: Options, context: Reporter) -> xr.Dataset:
    text = location.read_text()
    records = _records(text)
    if not (records and _TITLE.search(text[:4096])) or location.suffix == ".re8":
        raise InputError(
            "it does not start as VERES's MOTION TRANSFER FUNCTIONS do. Give the run's .re1 file; "
            "an .re8 file has the same layout, but holds forces."
        )
    counts = _counts(records, text)
    unit = metres_from_gravity(records[0][1][1], "Check the file's seventh line.")
    settle(context, "the length unit", stated=Clue(f"{unit:g} m", "its gravity"))
    settle(context, "a positive phase", producer=Clue("a lead", "VERES's practice"))
    settle(context, "heading 0", producer=Clue("a head sea", "VERES's practice"))
    take = partial(_take, iter(records[4:]))
    runs, labels, pairs = [], [], []
    for _ in range(counts[0]):
        runs.append(take(5, "a speed, sinkage, trim and the motions' point"))
        for _ in range(counts[1]):
            (heading,) = take(1, "a heading")
            for _ in range(counts[2]):
                (omega,) = take(1, "a frequency")
                for _ in range(counts[3]):
                    mode, *pair = take(3, "a motion's number and its real and imaginary parts")
                    labels.append((heading, omega, mode))
                    pairs.append(complex(*pair))
    label = np.reshape(labels, (*counts, 3))
    axes = label[0, :, 0, 0, 0], label[0, 0, :, 0, 1], label[0, 0, 0, :, 2]
    mismatch = (label != np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)).any(axis=-1)
    mismatch |= ~np.isin(label[..., 2], np.arange(1, 100))
    if mismatch.any():
        line = [number for number, row in records[4:] if len(row) == 3][mismatch.argmax()]
        raise InputError(
            f"at line {line}, the headings, frequencies or motions are not those of its first block. "
            "Copy the file again."
        )
    speeds, _, _, aft, up = np.transpose(runs) * unit
    if np.ptp(aft) > 0.01 or np.ptp(up) > 0.01:
        raise InputError(
            "its motions are for a different point at each speed. Run VERES with one point."
        )

    dofs = [DOFS[mode - 1] if mode <= 6 else f"mode{mode}" for mode in axes[2].astype(int)]
    signs = np.where(np.isin(dofs, _REVERSED), -1, 1)
    factors = signs * np.where(np.isin(dofs, ROTATIONS), 180 / np.pi / unit, 1)
    context.note(
        "VERES's axes and headings are turned by 180°, so that x points forward. The water is taken "
        "as deep."
    )
    freq, beta = axes[1] / (2 * np.pi), axes[0] + 180.0
    values = (np.reshape(pairs, counts) * factors).transpose(0, 3, 2, 1)
    # VERES keeps the sign of the encounter frequency where the vessel overtakes the waves.
    met = np.array([encounter_frequency(freq[:, None], beta, speed) for speed in speeds])
    return rao_dataset(
        swap_sense(values, met[:, None]),
        dofs,
        freq,
        beta,
        speeds,
        origin=f"{abs(aft[0]):.3f} m {'aft' if aft[0] > 0 else 'forward'} of amidships, on the "
        f"centreline, {up[0]:.3f} m above the baseline",
        depth=np.inf,
        draught=records[1][1][2] * unit,
    )


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="veres",
        summary="The .re1 file of ShipX's VERES, with all its speeds.",
        read=read,
        recognises=recognises,
    )
