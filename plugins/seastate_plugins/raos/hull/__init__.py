"""Six motions at any speed by a panel method, from a ship's main particulars or from a mesh."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from seastate_core import Chart, JobError, Location, RaoContext, RaoProvider, Reporter, hookimpl
from seastate_core.conventions import DOFS
from seastate_core.motion import top_speed
from seastate_core.rao import rao_dataset
from seastate_plugins.raos.hull.cache import Entry, cached
from seastate_plugins.raos.hull.figures import charts
from seastate_plugins.raos.hull.loading import DAMPING, check_stability, loading_of
from seastate_plugins.raos.hull.mesh import from_mesh
from seastate_plugins.raos.hull.motions import FloatingHull
from seastate_plugins.raos.hull.options import HullOptions
from seastate_plugins.raos.hull.panels import Hydrostatics, extent, hydrostatics
from seastate_plugins.raos.hull.particulars import from_particulars
from seastate_plugins.raos.hull.potentials import Potentials, radiation_potentials
from seastate_plugins.raos.hull.remarks import Remarks
from seastate_plugins.raos.hull.speeds import Speeds, check_speed, speeds_for

LEAST_CLEARANCE = 0.1  # draughts under the keel, below which the panels do not resolve the gap
HEADING_STEP = 5.0  # degrees


def _check_water(still: Hydrostatics, depth: float, remarks: Remarks) -> None:
    """Refuse a hull that is aground, and say where the depth strains the method."""
    if depth <= still.draught:
        raise JobError(
            f"a draught of {still.draught:.4g} m is aground in a depth of {depth:g} m. Check depth "
            f"and {remarks.role}.draught."
        )
    if depth < (1 + LEAST_CLEARANCE) * still.draught:
        remarks.warn(
            f"only {depth - still.draught:.2g} m of water is under the keel. The flow in so thin a "
            "gap is not resolved, so the motions are only approximate. Check depth and "
            f"{remarks.role}.draught."
        )


def _solve(location: Location, options: HullOptions, wanted: Speeds, context: Reporter) -> Entry:
    from threadpoolctl import threadpool_limits

    remarks, depth = Remarks(context.role), context.job.depth or np.inf
    if location.address:
        surface = from_mesh(location, options, remarks, depth)
    else:
        surface = from_particulars(options, remarks)
    still = hydrostatics(surface.whole)
    _check_water(still, depth, remarks)
    speeds = wanted.of(still.length, depth)
    if options.gm:
        check_stability(options.gm, still, remarks)
    # The flow does not depend on the loading or the speed, so it has an entry of its own.
    flow = cached(
        repr((surface.symmetric, depth)).encode() + surface.panels.tobytes(),
        lambda: radiation_potentials(surface, depth, context)._asdict(),
        context,
    )
    hull = FloatingHull(surface.whole, still, Potentials(**flow), depth)
    beta = np.arange(0.0, 181.0 if surface.symmetric else 360.0, HEADING_STEP)
    with threadpool_limits(1):
        loading = loading_of(hull, options, remarks)
        freq = hull.frequencies(loading, under_way=len(speeds) > 1)
        each = context.progress(freq.tolist(), "Computing the motions")
        values = np.stack([hull.motions(loading, one, beta, speeds) for one in each], axis=2)
    remarks.note(
        f"The RAO ends at {1 / freq[-1]:.2g} s, because the panels resolve no shorter waves. Give "
        f"more panels with {remarks.key('panels', 'NUMBER')}."
    )
    said = np.array(json.dumps(remarks.said))
    axes = {"speed": np.array(speeds), "freq": freq, "beta": beta}
    return axes | {"rao": values, "panels": surface.whole, "remarks": said}


def _solution(
    location: Location, options: HullOptions, wanted: Speeds, context: Reporter
) -> tuple[xr.Dataset, Entry]:
    """The RAO, and the cache's entry that it comes from."""
    depth = context.job.depth or np.inf
    key = repr((options.model_dump(), wanted, depth, context.role, location.suffix)).encode()
    mesh = b"mesh" + location.read_bytes() if location.address else b""
    entry = cached(key + mesh, lambda: _solve(location, options, wanted, context), context)
    several = len(entry["speed"]) > 1
    rao = rao_dataset(
        entry["rao"] if several else entry["rao"][0],
        DOFS,
        entry["freq"],
        entry["beta"],
        entry["speed"] if several else None,
        origin=f"{'x = y = 0 of the mesh' if mesh else 'amidships, on the centreline'}, "
        "at the waterline",
        depth=depth,
        draught=round(-float(entry["panels"][..., 2].min()), 4),
        roll_damping_key=DAMPING if options.roll_damping is None else options.roll_damping,
    )
    return rao, entry


def provide(location: Location, options: HullOptions, context: RaoContext) -> xr.Dataset:
    """The RAO of the mesh at ``location``, or without one, of a hull with the given particulars."""
    logged = 0.0 if options.speeds or context.job.speed is not None else top_speed(context)
    rao, entry = _solution(location, options, speeds_for(options, context, logged), context)
    Remarks(context.role, json.loads(entry["remarks"].item())).tell(context)
    check_speed(entry["speed"], logged, extent(entry["panels"])[0], context)
    if context.job.depth is None:
        context.note("The water is taken as deep. Give its depth with --set depth=METRES.")
    return rao


def figures(location: Location, options: HullOptions, context: Reporter) -> Iterator[Chart]:
    """The hull as it was solved, and its RAOs."""
    rao, entry = _solution(location, options, speeds_for(options, context), context)
    return charts(entry["panels"], rao, context.job.speed or 0.0)


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="hull",
        summary="Six motions at any speed by a panel method, from main dimensions or hull:MESH.",
        options=HullOptions,
        read=provide,
        optional_location=True,
        figures=figures,
    )
