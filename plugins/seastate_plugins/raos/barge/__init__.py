"""Heave, roll and pitch of a ship from its main particulars, as those of a box."""

from typing import Literal

import numpy as np
import xarray as xr
from pydantic import Field

from seastate_core import (
    JobError,
    Location,
    Options,
    RaoProvider,
    Reporter,
    Speeds,
    hookimpl,
)
from seastate_core.conventions import GRAVITY, Array
from seastate_core.rao import rao_dataset
from seastate_plugins.raos.barge.formulas import DENSITY, FITTED_RATIOS, Hull, motions

GYRATION = 0.4  # breadths: a ship's roll radius of gyration, with the water that it carries along
DAMPING = 0.1  # of critical: three computed hulls without roll tanks fit 0.07 to 0.11
AFT_BOX = 0.6  # of the length
BLOCKS = (0.15, 1.03)  # block coefficients that a hull can have; appendages add a little
FASTEST = 0.4  # Froude number above which a hull no longer floats as it does at rest
SHALLOW = 4.0  # draughts of water, below which the sea bed adds much to the added mass
STEP = 0.025  # between frequencies, as a fraction of the frequency


class BargeOptions(Options):
    length: float = Field(ge=0.1, le=1000, description="Length between perpendiculars in m.")
    breadth: float = Field(ge=0.05, le=300, description="Breadth at the waterline in m.")
    draught: float = Field(ge=0.01, le=100, description="Mean draught in m.")
    gm: float = Field(ge=0.001, le=1000, description="Transverse metacentric height in m.")
    block: float | None = Field(
        None, ge=BLOCKS[0], le=1, description="Block coefficient. Default: from displacement, or 1."
    )
    waterplane: float | None = Field(
        None, ge=0.3, le=1, description="Waterplane coefficient, for roll_model=jensen."
    )
    displacement: float | None = Field(None, gt=0, description="Displacement in tonnes.")
    roll_period: float | None = Field(
        None,
        ge=0.1,
        le=200,
        description="Natural period of roll in s. Default: from breadth and gm.",
    )
    roll_damping: float | None = Field(
        None,
        ge=0.002,
        le=1,
        description="Roll damping as a fraction of critical: 0.05 is 5 %. Default: 0.1.",
    )
    shrink: Literal["length", "breadth"] = Field(
        "length",
        description="The dimension of the box that is multiplied by the block coefficient, for heave and "
        "pitch.",
    )
    roll_model: Literal["slope", "jensen"] = Field(
        "slope",
        description="slope: an oscillator driven by the wave slope. jensen: Jensen's formulas, "
        "which add their own wave damping to roll_damping.",
    )
    aft_box: float | None = Field(
        None,
        gt=0,
        le=1,
        description="For roll_model=jensen, the share of the length that has the full breadth. "
        "Default: 0.6 where waterplane is given, or else 1.",
    )
    speeds: Speeds = Field(
        (),
        max_length=12,
        description="Speeds to compute, in m/s or as 12kn, besides 0 and the job's speed.",
    )


def _block(options: BargeOptions, context: Reporter) -> float:
    """The block coefficient: as given, or from the displacement, or 1."""
    key = f"--set {context.role}"
    if options.displacement is None:
        if options.block is None:
            context.note(
                "The hull is taken as a full box. For a ship, give its block coefficient with "
                f"{key}.block=NUMBER."
            )
        return options.block or 1.0
    box = options.length * options.breadth * options.draught * DENSITY / 1000
    implied = options.displacement / box
    if BLOCKS[0] <= implied / 1000 <= BLOCKS[1]:
        implied /= 1000
        context.warn(
            f"displacement is in tonnes, and this hull cannot displace more than {box:.4g}, so "
            f"{options.displacement:.10g} is taken as kg. Write {key}.displacement={implied * box:.6g}."
        )
    if not BLOCKS[0] <= implied <= BLOCKS[1]:
        raise JobError(
            f"a displacement of {options.displacement:.10g} tonnes gives a block coefficient of "
            f"{implied:.3g}, since length × breadth × draught holds {box:.4g} tonnes of sea water. "
            "Give the displacement in tonnes and the dimensions in metres."
        )
    if options.block is None:
        context.note(f"The block coefficient is {implied:.3f}, from the displacement.")
    elif abs(implied / options.block - 1) > 0.1:
        context.warn(
            f"the displacement gives a block coefficient of {implied:.2f}, but "
            f"{context.role}.block={options.block:g} is used. Check that both are for this draught."
        )
    return options.block or implied


def _hull(options: BargeOptions, context: Reporter) -> Hull:
    """The particulars, with a note for each default that fills one in."""
    period = options.roll_period
    if period is None:
        # A wide, flat barge carries more water than a ship: a box's own 1/12 and a plate's share.
        flat = np.sqrt(1 / 12 + np.pi * options.breadth / (256 * options.draught))
        radius = max(GYRATION, flat)
        period = float(2 * np.pi * radius * options.breadth / np.sqrt(GRAVITY * options.gm))
        context.note(
            f"The roll period is taken as {period:.3g} s, from gm and a radius of gyration of "
            f"{radius:.2g} times the breadth. Give a measured one with --set "
            f"{context.role}.roll_period=SECONDS."
        )
    if options.roll_damping is None:
        context.note(
            f"Roll damping is taken as {DAMPING:g} of critical, and sets the height of the resonance. "
            f"Change it with --set {context.role}.roll_damping=FRACTION."
        )
    if options.breadth > options.length:
        context.warn("the breadth is greater than the length. Check that the two are not swapped.")
    block, damping = _block(options, context), options.roll_damping or DAMPING
    return Hull(
        options.length, options.breadth, options.draught, block, options.gm, period, damping
    )


def _boxes(options: BargeOptions, context: Reporter) -> list[tuple[float, float]]:
    """Jensen's boxes from aft to fore, each as its share of the length and of the breadth."""
    key, waterplane = f"--set {context.role}", options.waterplane or 1.0
    aft = options.aft_box or (AFT_BOX if options.waterplane else 1.0)
    boxes = [(aft, 1.0)] + ([(1 - aft, (waterplane - aft) / (1 - aft))] if aft < 1 else [])
    for (_, width), name in zip(boxes, ("hull", "fore box"), strict=False):
        ratio = width * options.breadth / options.draught
        if not FITTED_RATIOS[0] <= ratio <= FITTED_RATIOS[1]:
            one_box = f", or one box with {key}.aft_box=1" if name == "fore box" else ""
            raise JobError(
                "Jensen's roll damping holds for a breadth of 1 to 6 times the draught, but the "
                f"{name}'s is {ratio:.3g} times. Use {key}.roll_model=slope{one_box}."
            )
    return boxes


def _speeds(options: BargeOptions, context: Reporter) -> list[float]:
    """The speeds to compute in m/s: 0, the job's, and those of the options."""
    speeds = sorted({0.0, context.job.speed or 0.0, *options.speeds})
    if speeds[0] < 0 or speeds[-1] > 50:
        raise JobError(
            f"{context.role}.speeds has a speed below 0 or above 50 m/s. Give speeds ahead, in m/s "
            "or as 12kn."
        )
    if (froude := speeds[-1] / np.sqrt(GRAVITY * options.length)) > FASTEST:
        context.warn(
            f"{speeds[-1]:g} m/s is a Froude number of {froude:.2f}, too fast for these formulas. "
            "Check that the speed is in m/s, not knots."
        )
    return speeds


def _frequencies(hull: Hull, under_way: bool) -> Array:
    """Hz, from long waves to those too short to reach the keel, denser around the roll resonance."""
    short = np.sqrt(GRAVITY * 7 / hull.draught) / (2 * np.pi)  # exp(−kT) is 0.001
    low, high = min(0.01, 0.25 / hull.roll_period), max(0.5, short, 2 / hull.roll_period)
    # Under way, each heading meets the resonance at a wave frequency of its own.
    step = np.clip(hull.roll_damping / 4, 0.004, STEP) if under_way else STEP
    x = np.linspace(np.log(low), np.log(high), 20000)
    count = (x - x[0]) / step + 4 * np.arcsinh((x + np.log(hull.roll_period)) / hull.roll_damping)
    return np.exp(np.interp(np.linspace(count[0], count[-1], int(np.ptp(count))), count, x))


def provide(location: Location, options: BargeOptions, context: Reporter) -> xr.Dataset:
    """Check the options, and compute the RAO for one side of the hull."""
    hull, speeds = _hull(options, context), _speeds(options, context)
    depth = context.job.depth or np.inf
    if depth <= hull.draught:
        raise JobError(
            f"a draught of {hull.draught:g} m is aground in a depth of {depth:g} m. Check depth and "
            f"{context.role}.draught."
        )
    if depth < SHALLOW * hull.draught:
        context.warn(
            f"the depth is only {depth / hull.draught:.1f} times the draught, and the formulas leave "
            "out the extra added mass of shallow water. Use an RAO computed for this depth."
        )
    boxes = _boxes(options, context) if options.roll_model == "jensen" else None
    for name in ("waterplane", "aft_box"):
        if boxes is None and getattr(options, name) is not None:
            context.note(
                f"{context.role}.{name} has no effect without --set {context.role}.roll_model=jensen."
            )

    freq, beta = _frequencies(hull, under_way=len(speeds) > 1), np.arange(0.0, 181.0, 5.0)
    values = [motions(hull, freq, beta, speed, depth, options.shrink, boxes) for speed in speeds]
    return rao_dataset(
        np.array(values if len(speeds) > 1 else values[0]),
        ("heave", "roll", "pitch"),
        freq,
        beta,
        speeds if len(speeds) > 1 else None,
        origin="amidships, on the centreline, at the waterline",
        depth=depth,
        draught=hull.draught,
        roll_damping_key=hull.roll_damping,
    )


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="barge",
        summary="Heave, roll and pitch in closed form, from a ship's main particulars.",
        options=BargeOptions,
        read=provide,
        needs_location=False,
    )
