"""From a user's mesh to a wetted surface that can be solved: unit, waterline, repairs and size."""

import numpy as np

from seastate_core import InputError, JobError, Location, plural
from seastate_core.conventions import Array
from seastate_core.reading import METRES, metres_from_gravity
from seastate_plugins.raos.hull.mesh_files import MeshFile, read_mesh
from seastate_plugins.raos.hull.options import HullOptions
from seastate_plugins.raos.hull.panels import (
    DENSITY,
    Surface,
    areas,
    cut,
    extent,
    free_edges,
    hydrostatics,
    quadrature,
    tidied,
    vector_areas,
    volumes,
    with_image,
)
from seastate_plugins.raos.hull.remarks import Remarks
from seastate_plugins.raos.hull.remesh import resized, split
from seastate_plugins.raos.hull.repair import facing_out, patches_for_holes

PANELS = 1600  # which take about half a minute, for a symmetric hull in deep water
SIZES = (0.05, 600.0)  # m: the smallest model, and more than the longest ship
NEAR = 1e-4  # of the hull's size: a corner so near to the waterline or the centreline is on it
MOST_HOLES = 0.05  # of the wetted area, that may be patched
LEAK = 0.01  # of the volume, by which its three integrals may differ
LOPSIDED = 0.003  # of the wetted area, by which its moments on the two sides may differ


def _in_metres(mesh: MeshFile, options: HullOptions, remarks: Remarks) -> Array:
    fix = f"Set it with {remarks.key('unit', 'UNIT')}: m, cm, mm, ft or in."
    size = extent(mesh.panels)
    stated = evidence = None
    if mesh.gravity and not options.unit:
        metres = metres_from_gravity(mesh.gravity, fix)
        stated = next(u for u in METRES if METRES[u] == metres), f"its gravity of {mesh.gravity:g}"
    if options.length and size[0]:
        fitting = [u for u, m in METRES.items() if 0.85 < size[0] * m / options.length < 1.3]
        evidence = (fitting[0], f"{remarks.role}.length") if fitting else None
    if size.max() > SIZES[1] and not evidence and (not stated or stated[0] == "m"):
        evidence = "mm", f"its size of {size.max():.6g}, which no hull has in m"
    if evidence and stated and stated[0] == "m" != evidence[0]:
        stated = None  # CAD programs write 9.81 whatever the unit
    key = (options.unit, f"{remarks.role}.unit") if options.unit else None
    usual = "m", "the usual convention of panel programs"
    unit, _ = key or stated or evidence or usual
    if evidence and not options.length and not key:
        remarks.note(f"The mesh is taken to be in {unit}, by {evidence[1]}. {fix}")
    clues = {
        "key": key,
        "stated": stated,
        "evidence": evidence if options.length or not key else None,
    }
    remarks.fact("the mesh's length unit", fix, convention=usual, **clues)
    if not SIZES[0] <= size.max() * METRES[unit] <= 2 * SIZES[1]:
        raise InputError(
            f"if its unit is {unit}, the mesh is {size.max() * METRES[unit]:.3g} m across, which no "
            f"hull is. {fix}"
        )
    return mesh.panels * METRES[unit]


def _wetted(panels: Array, options: HullOptions, remarks: Remarks) -> Array:
    """The part under water, with the waterline at z = 0."""
    size, keel, top = extent(panels), panels[..., 2].min(), panels[..., 2].max()
    near, fix = min(NEAR * size.max(), 0.01 * size[2]), remarks.key("draught", "METRES")
    if options.draught and abs(options.draught + keel) > 0.005 * options.draught:
        level = keel + options.draught
        if level > top + 0.005 * options.draught:
            raise JobError(
                f"{remarks.role}.draught is {options.draught:g} m, and the mesh is only "
                f"{size[2]:.4g} m high. Give a mesh that reaches the waterline, or leave out the key."
            )
        panels = panels - [0, 0, min(level, top)]
        remarks.note(
            f"The waterline is at the mesh's z = {level:.4g} m, as {remarks.role}.draught says."
        )
    elif keel > -0.05 * size[2] or top < -0.005 * size[2]:
        raise InputError(
            f"it reaches from z = {keel:.4g} to {top:.4g} m, so z = 0 is not its waterline. Give the "
            f"waterline's height above the keel with {fix}. If z does not point up, turn the mesh."
        )
    elif top > near:
        remarks.note(
            f"The mesh is cut at z = 0, taken as the waterline. Move the waterline with {fix}."
        )
    else:
        near = max(near, -2 * top)
    if not len(panels := cut(panels, 2, -1, near)):
        raise InputError("it has no panels under water. Check that z points up.")
    return tidied(panels)


def _both_sides(panels: Array, remarks: Remarks) -> Array:
    """The whole hull, if the panels are one side of it that is open along y = 0."""
    y, near = panels[..., 1], NEAR * extent(panels).max()
    if min(-y.min(), y.max()) > near or np.abs(y).min() > near:
        return panels
    side = cut(panels, 1, 1 if y.max() > near else -1, near)
    if areas(panels).sum() - areas(side).sum() > 0.05 * areas(panels).sum():
        remarks.warn(
            "the mesh lies on one side of y = 0, with a flat wall there, and is taken as the whole "
            "hull. If it is half of one, remove that wall."
        )
        return panels
    remarks.note("The mesh is one side of the hull, and is mirrored in y = 0.")
    return tidied(with_image(side, 1))


def _closed(panels: Array, remarks: Remarks) -> Array:
    """The surface facing the water and without holes, or a refusal."""
    panels, turned = facing_out(panels)
    if turned:
        remarks.note(
            f"Panels that faced into the hull are turned outwards: {turned} of {len(panels)}."
        )
    fix = "Close it in the program that made it, and remove any panels inside the hull."
    if fans := patches_for_holes(panels):
        sizes = [areas(fan).sum() for fan in fans]
        share = sum(sizes) / areas(panels).sum()
        x, y, z = fans[int(np.argmax(sizes))][0, 2].round(3) + 0
        holes = (
            f"{plural(len(fans), 'hole')} under water, of {100 * share:.1f} % of the "
            f"wetted area, with the largest around x = {x:.3g}, y = {y:.3g}, z = {z:.3g} m"
        )
        if share > MOST_HOLES:
            raise InputError(f"it has {holes}. {fix}")
        tell = remarks.warn if share > 0.02 else remarks.note
        tell(f"The mesh has {holes}. Flat panels close {'them' if len(fans) > 1 else 'it'}.")
        panels = tidied(np.concatenate([panels, *fans]))
    three = volumes(panels - [*panels.mean(axis=(0, 1))[:2], 0])
    sideways = np.abs(vector_areas(panels).sum(axis=0)[:2]) @ extent(panels)[:2]
    least = 1e-4 * np.prod(extent(panels))
    if not (three.min() > least and max(np.ptp(three), sideways / 2) < LEAK * three.max()):
        raise InputError(
            "it is not closed under water: it has holes or overlaps. Its volume is "
            f"{three[0]:.5g}, {three[1]:.5g} or {three[2]:.5g} m³, as summed along x, y or z. {fix}"
        )
    return panels


def _is_symmetric(panels: Array) -> bool:
    """Whether the shape is the same on both sides of y = 0, however each side is panelled."""
    # The quadrature is not exact for these moments, so it needs small panels.
    fine = split(panels, extent(panels).max() / 8) if len(panels) < 1000 else panels
    points, normals = quadrature(fine)
    x, y, z = ((points - [points[..., 0].mean(), 0, 0]) * [2, 2, 1] / extent(panels)).T
    weight = np.linalg.norm(normals[..., :3], axis=-1).T
    odd = [np.sum(weight * y * factor) for factor in (1, x, z, x * x, x * z, y * y, x**3)]
    return bool(np.abs(odd).max() < LOPSIDED * weight.sum())


def _pierces_surface(panels: Array) -> bool:
    if len(panels) < 4 or -vector_areas(panels)[:, 2].sum() < 1e-4 * areas(panels).sum():
        return False
    corners, edges = free_edges(panels)
    return bool((corners[edges, 2] == 0).all(axis=1).any())


def _compare_keys(panels: Array, options: HullOptions, remarks: Remarks) -> None:
    """Say what the mesh measures, and warn of keys that say otherwise."""
    still = hydrostatics(panels)
    tonnes = still.volume * DENSITY / 1000
    remarks.note(
        f"Under water the mesh is {still.length:.4g} m long, {still.breadth:.4g} m wide and "
        f"{still.draught:.4g} m deep, and displaces {tonnes:.5g} tonnes of sea water, which is taken "
        f"as its mass. Its centre of buoyancy is at x = {round(still.buoyancy[0], 2) + 0:g} m. The "
        "bow is taken to point along +x."
    )
    if still.breadth > 1.5 * still.length:
        remarks.warn("the mesh is wider than long. Its bow must point along +x: turn it if not.")
    if np.abs(panels[..., :2].mean(axis=(0, 1))).max() > max(still.length, still.breadth):
        remarks.warn(
            "the mesh lies far from x = y = 0, and the RAO gives the motions of that point. Move "
            "the mesh so that its origin is within the hull."
        )
    measured = {"length": still.length, "breadth": still.breadth, "displacement": tonnes}
    for name, value in measured.items():
        given = getattr(options, name)
        if given and abs(value / given - 1) > (0.15 if name == "length" else 0.03):
            remarks.warn(
                f"{remarks.role}.{name} is {given:g}, and the mesh's is {value:.5g}, which is used. "
                f"Check {remarks.role}.draught and {remarks.role}.unit."
            )
    for name in ("block", "waterplane", "lcb"):
        if getattr(options, name) is not None:
            remarks.warn(
                f"{remarks.role}.{name} is not used, because it follows from the mesh. Remove the "
                "key."
            )


def _solvable(panels: Array, most: int | None, depth: float, remarks: Remarks) -> Surface:
    """One side if that will do, with at most ``most`` panels, or as many as take under a minute."""
    surface = Surface(panels, False)
    if _is_symmetric(panels):
        surface = Surface(tidied(cut(panels, 1, 1, NEAR * extent(panels).max() / 10)), True)
    else:
        remarks.note("The mesh is not symmetric about y = 0, so both sides are solved.")
    # Time goes with the square of the count. Both sides take twice as long, and a near bed thrice.
    effort = (1 if surface.symmetric else 2) * (3 if depth < extent(panels).max() else 1)
    most = most or round(PANELS / np.sqrt(effort))
    before, surface = len(surface.whole), resized(surface, most)
    change, fix = np.inf, remarks.key("panels", "NUMBER")
    if _pierces_surface(surface.whole):
        old, new = hydrostatics(panels), hydrostatics(surface.whole)
        change = max(
            abs(new.volume / old.volume - 1), abs(new.waterplane[0, 0] / old.waterplane[0, 0] - 1)
        )
    if change > 0.05:
        raise InputError(f"{most} panels are too few to keep its shape. Allow more with {fix}.")
    if (after := len(surface.whole)) != before:
        (remarks.warn if change > 0.02 else remarks.note)(
            f"The mesh's {before} wetted panels are {'merged' if after < before else 'split'} into "
            f"{after}, which changes its volume and waterplane by up to {100 * change:.1f} %. "
            f"Set the limit with {fix}."
        )
    return surface


def from_mesh(
    location: Location, options: HullOptions, remarks: Remarks, depth: float = np.inf
) -> Surface:
    """The wetted surface of the mesh at ``location``, with a remark on all that was done to it."""
    panels = _in_metres(read_mesh(location), options, remarks)
    for step in (tidied, lambda p: _wetted(p, options, remarks), lambda p: _both_sides(p, remarks)):
        if extent(panels).min() <= 0 or len(panels := step(panels)) < 2:
            raise InputError("it encloses no volume. Check that it is the mesh of a hull.")
    panels = _closed(panels, remarks)
    if not _pierces_surface(panels):
        raise InputError(
            "the mesh does not cut the water surface, so it has no waterplane. Give the waterline's "
            f"height above the keel with {remarks.key('draught', 'METRES')}."
        )
    _compare_keys(panels, options, remarks)
    return _solvable(panels, options.panels, depth, remarks)
