"""A hull from the keys alone: checks, usual values, and the panels."""

import numpy as np

from seastate_core import JobError
from seastate_plugins.raos.hull.options import HullOptions
from seastate_plugins.raos.hull.panels import DENSITY, Surface, hydrostatics
from seastate_plugins.raos.hull.remarks import Remarks
from seastate_plugins.raos.hull.shape import Form, fair_hull

PANELS = 400
BLOCK = 0.7  # midway between a ferry and a tanker
LEAST_BLOCK = 0.15
LEANEST_SHIP = 0.33  # a block coefficient below that of yachts' and planing boats' bare hulls
LEAST_WATERPLANE = 0.7  # as a default: the finest hulls are lean under water, and have a transom


def _block(options: HullOptions, box: float, remarks: Remarks) -> float:
    """The block coefficient, for a box around the hull that holds ``box`` tonnes."""
    role = remarks.role
    if options.displacement is None:
        if options.block:
            return options.block
        block = (3 * options.waterplane - 1) / 2 if options.waterplane else BLOCK
        remarks.note(
            f"The block coefficient is taken as {block:.2f}, as is "
            f"usual{' for this waterplane' if options.waterplane else ''}. Give it with "
            f"{remarks.key('block', 'NUMBER')}, or {remarks.key('displacement', 'TONNES')}."
        )
        return block
    implied = options.displacement / box
    if not LEAST_BLOCK <= implied <= 1.001:
        raise JobError(
            f"{role}.displacement={options.displacement:.10g} gives a block coefficient of "
            f"{implied:.3g}, since length × breadth × draught holds {box:.5g} tonnes of sea water. "
            f"It must be from {LEAST_BLOCK} to 1. Give the displacement in tonnes and the dimensions "
            "in metres."
        )
    if options.block is None:
        remarks.note(f"The block coefficient is {implied:.3f}, from the displacement.")
    elif abs(implied / options.block - 1) > 0.03:
        remarks.warn(
            f"{role}.displacement gives a block coefficient of {implied:.2f}, but "
            f"{role}.block={options.block:g} is used. Check that both are for this draught."
        )
    return options.block or min(implied, 1.0)


def _form(options: HullOptions, remarks: Remarks) -> Form:
    role = remarks.role
    length, breadth, draught = options.length, options.breadth, options.draught
    if length is None or breadth is None or draught is None:
        missing = [n for n in ("length", "breadth", "draught") if getattr(options, n) is None]
        raise JobError(
            f"the hull needs its {' and '.join(missing)}. Add "
            f"{' '.join(remarks.key(name, 'METRES') for name in missing)}, or give a mesh, as in "
            f"--{role} hull:FILE.gdf."
        )
    if options.unit not in (None, "m"):
        raise JobError(f"{role}.unit is for a mesh. Leave it out, and give the dimensions in m.")
    if not (0.5 <= length / breadth <= 40 and 0.2 <= breadth / draught <= 100):
        raise JobError(
            f"no ship is {length:g} m long, {breadth:g} m wide and {draught:g} m deep. Check "
            f"{role}.length, {role}.breadth and {role}.draught, or give a mesh."
        )
    if breadth > length or draught > breadth:
        remarks.warn(
            "this hull is wider than it is long, or deeper than it is wide. Check that "
            f"{role}.length, {role}.breadth and {role}.draught are not swapped."
        )
    block = _block(options, length * breadth * draught * DENSITY / 1000, remarks)
    if block < LEANEST_SHIP:
        remarks.warn(
            f"a block coefficient of {block:.2f} suggests a multihull, or a draught that includes a "
            "fin keel. Main dimensions always give a plain monohull, which moves differently. Give "
            "a mesh, or the draught of the bare hull."
        )
    waterplane = options.waterplane or max((1 + 2 * block) / 3, LEAST_WATERPLANE)
    if options.waterplane is None:
        remarks.note(
            f"The waterplane coefficient is taken as {waterplane:.2f}, as is usual for this block "
            "coefficient. A hull with a wide transom has a higher one, and pitches less. Give it "
            f"with {remarks.key('waterplane', 'NUMBER')}."
        )
    elif block > waterplane + 1e-3:
        raise JobError(
            f"the block coefficient ({role}.{'block' if options.block else 'displacement'}) is "
            f"{block:.3g}, and cannot be above {role}.waterplane, which is {waterplane:g}. Check "
            "both. A hull that is widest under water needs a mesh."
        )
    if options.lcb is None:
        remarks.note(
            f"The centre of buoyancy is taken as amidships. Give it with {remarks.key('lcb', 'METRES')}."
        )
    return Form(length, breadth, draught, min(block, waterplane), waterplane, options.lcb or 0.0)


def from_particulars(options: HullOptions, remarks: Remarks) -> Surface:
    """The wetted surface of a monohull that has the given particulars, and usual ones otherwise."""
    form, role = _form(options, remarks), remarks.role
    surface = fair_hull(form, options.panels or PANELS)
    made, plan = hydrostatics(surface.whole), form.length * form.breadth
    misses = (
        made.volume / (plan * form.draught * form.block) - 1,
        made.waterplane[0, 0] / (plan * form.waterplane) - 1,
        (made.buoyancy[0] - form.lcb) / form.length,
    )
    if not np.abs(misses).max() < 0.005:
        raise JobError(
            f"no smooth hull can be made with a block coefficient of {form.block:.3g}, a waterplane "
            f"coefficient of {form.waterplane:.3g} and its centre of buoyancy {form.lcb:.3g} m "
            f"forward of amidships. Check {role}.block, {role}.waterplane and {role}.lcb, which is "
            "measured from amidships, or give a mesh."
        )
    remarks.note(
        f"The hull is a monohull of usual shape, with {len(surface.whole)} panels. It displaces "
        f"{made.volume * DENSITY / 1000:.5g} tonnes of sea water."
    )
    return surface
