"""How the hull's mass is spread, and how its roll is damped: as given, or as is usual."""

import numpy as np

from seastate_core import JobError
from seastate_core.conventions import DOFS, GRAVITY
from seastate_plugins.raos.hull.motions import FloatingHull, Loading
from seastate_plugins.raos.hull.options import HullOptions
from seastate_plugins.raos.hull.panels import DENSITY, Hydrostatics
from seastate_plugins.raos.hull.remarks import Remarks

ROLL_GYRATION = 0.35  # breadths
PITCH_GYRATION = 0.25  # lengths
LEAST_GYRATION = 0.3  # draughts, which counts for a body that is deeper than wide
LIKELY_GYRATIONS = (0.55, 1.6)  # times the usual radius
GM = 0.08  # breadths
HIGHEST_MASS = 0.2  # breadths above the waterline, where gm is guessed for a wide, flat hull
DAMPING = 0.06  # of critical: a ship with bilge keels, in a moderate sea
UNDAMPED = 0.01  # of critical: a spar or a semisubmersible, whose damping is mostly drag
_ROLL = 3


def check_stability(gm: float, still: Hydrostatics, remarks: Remarks) -> None:
    """Refuse a ``gm`` that this hull cannot have, and warn of an unlikely one."""
    across, along = still.metacentres + still.draught
    height = across - gm
    where = f"{remarks.role}.gm={gm:.3g} puts the centre of gravity {abs(height):.3g} m"
    fix = (
        f"The metacentre is {across:.3g} m above the keel. Check that gm is the transverse "
        "metacentric height, in m."
    )
    if gm > 1.2 * across:  # the margin allows for a real hull that differs from ours
        raise JobError(f"{where} below the keel. {fix}")
    if height >= along:
        raise JobError(
            f"{where} above the keel, where the hull is unstable in pitch. Check gm, and that the "
            "hull's length lies along x."
        )
    if not 0 < height < still.draught + 0.75 * still.breadth:
        remarks.warn(f"{where} {'below' if height < 0 else 'above'} the keel. {fix}")


def _usual_radii(still: Hydrostatics) -> tuple[float, float]:
    least = LEAST_GYRATION * still.draught
    return max(ROLL_GYRATION * still.breadth, least), max(PITCH_GYRATION * still.length, least)


def _given(options: HullOptions, still: Hydrostatics, remarks: Remarks) -> Loading:
    """The loading before a timed roll period is heeded."""
    usual, radii = _usual_radii(still), []
    for name, default in zip(("roll", "pitch"), usual, strict=True):
        key, given = f"{name}_gyration", getattr(options, f"{name}_gyration")
        radii.append(given or default)
        if name == "roll" and options.roll_period and options.gm:
            if given:
                remarks.warn(
                    f"{remarks.role}.{key} is not used, because it follows from roll_period and gm. "
                    "Leave out one of the three."
                )
        elif given is None:
            remarks.note(
                f"The radius of gyration in {name} is taken as {default:.3g} m, as is usual for a "
                f"ship of this size. Give it with {remarks.key(key, 'METRES')}."
            )
        elif not 0.3 < given / default < 3:
            remarks.warn(
                f"{remarks.role}.{key} is {given:g} m, where {default:.3g} m is usual. Check that "
                "it is in m, and not a fraction of the hull's size."
            )
    highest = still.metacentres[0] - HIGHEST_MASS * still.breadth
    gm = options.gm or max(GM * still.breadth, highest)
    if not (options.gm or options.roll_period):
        remarks.warn(
            f"gm is taken as {gm:.3g} m, which is a guess, so roll may be far off. Give "
            f"{remarks.key('gm', 'METRES')}, or a timed {remarks.key('roll_period', 'SECONDS')}."
        )
    extra = [options.model_dump()["extra_damping"].get(dof, 0.0) for dof in DOFS]
    return Loading(float(gm), radii[0], radii[1], extra_damping=extra)


def _timed(hull: FloatingHull, loading: Loading, options: HullOptions, remarks: Remarks) -> Loading:
    """The loading that rolls with the given period: by its radius of gyration, or else by its gm."""
    assert options.roll_period
    omega, mass = np.array(2 * np.pi / options.roll_period), DENSITY * hull.still.volume
    timed = f"{remarks.role}.roll_period={options.roll_period:g}"
    if options.gm is None:
        for _ in range(50):  # the height of the mass changes the inertia too, but less
            excess = float(hull.free_impedance(loading, omega, _ROLL).real)
            gm = np.clip(loading.gm - excess / (2 * mass * GRAVITY), 1e-4, 1e4)
            loading = loading._replace(gm=float(gm))
        remarks.note(f"gm is taken as {loading.gm:.3g} m, which gives the timed roll period.")
        return loading
    excess = float(hull.free_impedance(loading, omega, _ROLL).real)
    square = loading.roll_gyration**2 + excess / (mass * omega**2)
    if square <= 0:
        raise JobError(
            f"with {remarks.role}.gm={options.gm:g}, this hull cannot roll as fast as {timed}. The "
            "period is the time of a whole roll, to one side and back. Check both, or leave out gm."
        )
    radius, usual = float(np.sqrt(square)), _usual_radii(hull.still)[0]
    if LIKELY_GYRATIONS[0] < radius / usual < LIKELY_GYRATIONS[1]:
        remarks.note(f"The radius of gyration in roll is {radius:.3g} m, from the timed period.")
    else:
        remarks.warn(
            f"{timed} and {remarks.role}.gm={options.gm:g} give a radius of gyration of "
            f"{radius:.3g} m, where {usual:.3g} m is usual. Check both, or leave out gm."
        )
    return loading._replace(roll_gyration=radius)


def loading_of(hull: FloatingHull, options: HullOptions, remarks: Remarks) -> Loading:
    """The loading that the options describe, with a remark on each value that they leave open."""
    still, loading = hull.still, _given(options, hull.still, remarks)
    if options.roll_period:
        loading = _timed(hull, loading, options, remarks)
    if options.gm is None:
        check_stability(loading.gm, still, remarks)
    roll = hull.resonance(loading, _ROLL)
    period = 2 * np.pi / roll.omega if roll else np.inf
    if roll is None or abs(period / (options.roll_period or period) - 1) > 0.02:
        raise JobError(
            f"this hull has no natural period of roll{' like the given one' if roll else ''}. Check "
            f"{remarks.role}.gm, {remarks.role}.roll_period and {remarks.role}.roll_gyration."
        )
    viscous = DAMPING if options.roll_damping is None else options.roll_damping
    if options.roll_damping is None:
        remarks.note(
            f"Viscous roll damping is taken as {DAMPING:g} of critical, and sets the height of the "
            f"resonance. Change it with {remarks.key('roll_damping', 'FRACTION')}."
        )
    fix = f" Give a timed period with {remarks.key('roll_period', 'SECONDS')}."
    remarks.note(
        f"The roll period is {period:.3g} s, with {viscous + max(roll.damping, 0):.2g} of critical "
        "damping, viscous and radiated. The centre of gravity is "
        f"{still.metacentres[0] + still.draught - loading.gm:.3g} m above the keel."
        + ("" if options.roll_period else fix)
    )
    for dof in ("heave", "pitch"):
        peak = hull.resonance(loading, DOFS.index(dof))
        if peak and peak.damping < UNDAMPED and peak.omega < hull.flow.omega[-1]:
            remarks.warn(
                f"{dof} has a resonance at {2 * np.pi / peak.omega:.3g} s that radiated waves hardly "
                "damp, so that peak is far too high. Give its viscous damping with "
                f"{remarks.key(f'extra_damping.{dof}', 'VALUE')}."
            )
    stiffness = DENSITY * GRAVITY * still.volume * loading.gm
    return loading._replace(roll_friction=2 * viscous * stiffness / roll.omega)
