"""Heave of a semisubmersible with two pontoons, by Morison's equation.

Pressure under the columns lifts the hull with a crest, and the water's acceleration pulls the
pontoons the other way. The two forces cancel at a period just short of the resonance. At that period
only drag drives the hull, and at the resonance little else damps it. So the heave at both periods
depends on the sea state.
"""

from typing import Literal, NamedTuple, Self

import numpy as np
import xarray as xr
from pydantic import Field, model_validator

from seastate_core import InputError, JobError, Location, Options, RaoContext, RaoProvider, hookimpl
from seastate_core.conventions import GRAVITY, Array, wavenumber
from seastate_core.rao import rao_dataset
from seastate_core.waves import at_depth, direction_widths, jonswap, spectrum

DENSITY = 1.025  # t/m³, sea water
SEA = (3.0, 10.0)  # Hs in m and Tp in s, where the job has no waves: a working sea
BETA = np.arange(0.0, 181.0, 5.0)


class SemisubOptions(Options):
    length: float = Field(ge=0.1, le=500, description="Length of a pontoon in m.")
    pontoon_breadth: float = Field(ge=0.01, le=100, description="Breadth of a pontoon in m.")
    pontoon_height: float = Field(ge=0.01, le=50, description="Height of a pontoon in m.")
    pontoon_spacing: float = Field(
        gt=0, le=300, description="Distance in m between the pontoons' centrelines."
    )
    draught: float = Field(gt=0, le=100, description="Draught in m.")
    column_diameter: float = Field(
        ge=0.01, le=100, description="Diameter in m of a column, or of a circle of its area."
    )
    column_spacing: float = Field(
        gt=0, description="Distance in m between the centres of a pontoon's first and last column."
    )
    columns: int = Field(
        4,
        ge=4,
        le=20,
        multiple_of=2,
        description="The total number of columns, which are evenly spaced.",
    )
    displacement: float | None = Field(
        None, gt=0, description="Displacement in tonnes. Default: that of square-ended pontoons."
    )
    heave_period: float | None = Field(
        None, gt=0, le=100, description="Natural period of heave in s, which sets the added mass."
    )
    drag: float = Field(
        2.0, ge=0, le=20, description="Drag coefficient on the pontoons' plan area."
    )
    damping: float = Field(
        0.005, ge=0.002, le=1, description="Damping besides drag, as a fraction of critical."
    )
    hs: float | None = Field(
        None,
        gt=0,
        le=30,
        description="Hs in m of the sea for which drag is linearised. Default: the job's waves.",
    )
    tp: float | None = Field(
        None, ge=0.5, le=40, description="Peak period in s of that sea. Give it together with hs."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.hs is None) != (self.tp is None):
            raise ValueError("give hs and tp together")
        if self.draught <= self.pontoon_height:
            raise ValueError(
                "draught must exceed pontoon_height, so that the pontoons are under water. This "
                "model does not hold at transit draught"
            )
        if self.pontoon_spacing < self.pontoon_breadth:
            raise ValueError(
                "the pontoons overlap: give pontoon_spacing as the distance between their "
                "centrelines"
            )
        if not (self.columns / 2 - 1) * self.column_diameter <= self.column_spacing < self.length:
            raise ValueError(
                "the columns overlap or stand beyond the pontoons: give column_spacing as the "
                "distance from a pontoon's first column to its last"
            )
        return self


class Hull(NamedTuple):
    """A twin-pontoon hull. Masses are given as volumes: every force is divided by the density.

    Parameters
    ----------
    waterplane, plan
        The area in m² of all the columns' sections, and of both pontoons seen from above.
    pontoons, volume, added
        In m³: the volume of both pontoons, the whole displaced volume, and the added mass in heave.
    top
        The depth of the pontoons' tops below the surface, in m.
    height, breadth, spacing
        A pontoon's height and breadth, and the distance between the two centrelines, in m.
    columns
        The positions of one pontoon's columns in m, forward of amidships and symmetric about it.
    """

    waterplane: float
    plan: float
    pontoons: float
    volume: float
    added: float
    top: float
    height: float
    breadth: float
    spacing: float
    columns: Array

    @property
    def period(self) -> float:
        """The natural period of heave in s."""
        return float(2 * np.pi * np.sqrt((self.volume + self.added) / (GRAVITY * self.waterplane)))


def _hull(rig: SemisubOptions, context: RaoContext) -> Hull:
    """The hull from the options, with an added mass from ``heave_period`` or else from its shape."""
    waterplane = rig.columns * np.pi * rig.column_diameter**2 / 4
    top = rig.draught - rig.pontoon_height
    columns = waterplane * top
    pontoons = boxes = 2 * rig.length * rig.pontoon_breadth * rig.pontoon_height
    if rig.displacement:
        pontoons = rig.displacement / DENSITY - columns
        if not 0.5 < pontoons / boxes < 1.3:
            raise JobError(
                f"these pontoons and columns displace about {(boxes + columns) * DENSITY:.0f} "
                f"tonnes, and {context.role}.displacement is {rig.displacement:.10g}. Give the "
                "displacement in tonnes and the dimensions in metres."
            )
    plan = pontoons / rig.pontoon_height
    if waterplane >= plan:
        raise JobError(
            "the columns' area is larger than the pontoons' plan area. Check column_diameter and "
            "columns."
        )
    aspect = plan / (2 * rig.pontoon_breadth**2)
    # A rectangle's added mass over that of a plate as wide: 1 if it is thin, 1.51 if it is square.
    section = 1 + 0.51 * np.sqrt(rig.pontoon_height / rig.pontoon_breadth)
    ends = aspect / np.hypot(1, aspect) * (1 - 0.425 * aspect / (1 + aspect**2))  # Pabst's factor
    wetted = 1 - waterplane / (2 * plan)  # no water lies on top where a column stands
    added = np.pi / 4 * rig.pontoon_breadth * plan * section * ends * wetted
    positions = np.linspace(-0.5, 0.5, rig.columns // 2) * rig.column_spacing
    layout = top, rig.pontoon_height, rig.pontoon_breadth, rig.pontoon_spacing, positions
    hull = Hull(waterplane, plan, pontoons, pontoons + columns, added, *layout)
    if rig.heave_period is None:
        context.note(
            f"The natural period of heave is estimated as {hull.period:.3g} s. Give a measured one "
            f"with --set {context.role}.heave_period=SECONDS."
        )
        return hull
    if rig.heave_period <= (dry := hull._replace(added=0.0).period):
        raise JobError(
            f"{context.role}.heave_period is {rig.heave_period:g} s, but even with no added mass "
            f"this hull's period is {dry:.3g} s. Check that key and the columns' size."
        )
    return hull._replace(added=hull.volume * ((rig.heave_period / dry) ** 2 - 1))


def _sea(rig: SemisubOptions, freq: Array, context: RaoContext) -> Array:
    """The spectrum in m²/Hz that drag is linearised for."""
    keys = f"--set {context.role}.hs=METRES --set {context.role}.tp=SECONDS"
    role: Literal["waves", "forecast"] = "waves" if context.has("waves") else "forecast"
    if rig.hs or not context.has(role):
        hs, tp = rig.hs or SEA[0], rig.tp or SEA[1]
        context.note(
            f"Drag is linearised for Hs {hs:g} m and Tp {tp:g} s. Change that with {keys}."
        )
        return jonswap(freq, hs, tp)
    waves = context.load(role)
    directions = [name for name in waves.data_vars if str(name).startswith(("dm", "dpm"))]
    efth = spectrum(waves.drop_vars(directions), context, role)
    density = efth.values
    if "dir" in efth.dims:
        density = density @ direction_widths(efth["dir"].values)
    density = density[np.isfinite(density).all(axis=1)]
    if not len(density):
        raise InputError(
            f"no record of the {role} has a spectrum to linearise drag for. Give {keys}."
        )
    heights = 4 * np.sqrt(np.trapezoid(density, efth["freq"].values))
    typical = np.sqrt(np.mean(heights**2))
    context.note(f"Drag is linearised for the mean spectrum of the {role}, of Hs {typical:.2f} m.")
    if heights.max() > 2 * heights.min():
        context.warn(
            f"drag is linearised for Hs {typical:.2f} m, but Hs in the {role} ranges from "
            f"{heights.min():.2f} to {heights.max():.2f} m. Resonant heave is too low in the calmer "
            f"seas and too high in the rougher: give the sea that matters with {keys}."
        )
    return np.interp(freq, efth["freq"].values, density.mean(axis=0), left=0.0, right=0.0)


def _frequencies(rig: SemisubOptions, hull: Hull) -> Array:
    """Steps of 2 %, and of 0.2 % about the resonance and the cancellation."""
    short = np.sqrt(GRAVITY * 7 / rig.draught) / (2 * np.pi)
    low, high = np.log(
        [min(0.01 * hull.period, 0.25), max(0.5, short, 2 / hull.period) * hull.period]
    )
    parts = np.arange(low, -0.11, 0.02), np.arange(-0.1, 0.199, 0.002), np.arange(0.2, high, 0.02)
    return np.exp(np.concatenate(parts)) / hull.period


def morison_heave(
    hull: Hull, freq: Array, sea: Array, drag: float, damping: float, depth: float = np.inf
) -> tuple[Array, float]:
    """The heave RAO, with quadratic drag linearised for one sea state.

    Parameters
    ----------
    hull
        The hull's areas, volumes and layout.
    freq : shape (n,)
        Rising wave frequencies in Hz, which cover the sea.
    sea : shape (n,)
        The wave spectrum in m²/Hz. Drag is linearised for its mean over all directions.
    drag
        Drag coefficient on the pontoons' plan area.
    damping
        Linear damping besides drag, as a fraction of critical.
    depth
        Water depth in m.

    Returns
    -------
    heave : shape (n, 37)
        Complex, in m/m, for the directions `BETA`: 0° to 180° in steps of 5°.
    damping
        The total damping with drag, as a fraction of critical.

    References
    ----------
    Milne et al. (2026), section 2.1.
    """
    omega, k = 2 * np.pi * freq[:, None], wavenumber(freq, depth)[:, None]
    along, across = k * np.cos(np.radians(BETA)), k * np.sin(np.radians(BETA))
    pressure, _ = at_depth(k, hull.top, depth)
    _, orbit = at_depth(k, hull.top + hull.height / 2, depth)

    # Columns and pontoons meet the wave at different phases. These are the means over them.
    sides = np.cos(across * hull.spacing / 2)
    at_columns = pressure * sides * np.cos(along[..., None] * hull.columns).mean(axis=-1)
    at_pontoons = orbit * sides * np.sinc(along * hull.plan / (4 * np.pi * hull.breadth))

    stiffness, mass = GRAVITY * hull.waterplane, hull.volume + hull.added
    critical = 2 * np.sqrt(stiffness * mass)
    force = stiffness * at_columns - omega**2 * (hull.pontoons + hull.added) * at_pontoons
    impedance = stiffness - omega**2 * mass + 1j * omega * damping * critical
    linear_drag = 0.0
    for _ in range(40):  # more drag gives less motion, so half steps converge
        viscous = 1j * omega * linear_drag
        heave = (force + viscous * at_pontoons) / (impedance + viscous)
        # The squared velocity of the water relative to the pontoons, averaged over them.
        relative = omega**2 * (orbit**2 - 2 * at_pontoons * heave.real + np.abs(heave) ** 2)
        std = np.sqrt(np.trapezoid(sea * np.maximum(relative, 0).mean(axis=1), freq))
        # For a Gaussian v, the least-squares fit to v·|v| is √(8/π)·std(v)·v.
        linear_drag = (linear_drag + drag / 2 * hull.plan * np.sqrt(8 / np.pi) * std) / 2
    return heave, float(damping + linear_drag / critical)


def provide(location: Location, options: SemisubOptions, context: RaoContext) -> xr.Dataset:
    """Check the options, and compute the RAO for the job's depth and sea."""
    depth = context.job.depth or np.inf
    if depth <= options.draught:
        raise JobError(
            f"a draught of {options.draught:g} m is aground in a depth of {depth:g} m. Check depth "
            f"and {context.role}.draught."
        )
    hull = _hull(options, context)
    freq = _frequencies(options, hull)
    sea = _sea(options, freq, context)
    heave, damping = morison_heave(hull, freq, sea, options.drag, options.damping, depth)
    context.note(
        f"With drag, heave is damped by {damping:.3f} of critical. Only heave is computed."
    )
    return rao_dataset(
        heave[None],
        ["heave"],
        freq,
        BETA,
        origin="the centre of the waterplane",
        depth=depth,
        draught=options.draught,
    )


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="semisub",
        summary="Heave of a twin-pontoon semisubmersible, with drag for the sea state.",
        options=SemisubOptions,
        read=provide,
        needs_location=False,
    )
