"""The RAO that solves the equation of motion in a netCDF file of Capytaine's results.

Capytaine's axes and headings are ours, but its time factor is exp(−iωt) and its angles are radians.
"""

import math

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
    hookimpl,
    plural,
)
from seastate_core.conventions import DOFS, ROTATIONS, Array
from seastate_core.rao import rao_dataset
from seastate_core.reading import (
    Clue,
    check_values,
    is_netcdf,
    open_netcdf,
    refusing_damage,
    settle,
)
from seastate_core.waves import phases_at

_AXES = ("forward_speed", "omega", "wave_direction")
_MATRIX = ("influenced_dof", "radiating_dof")
_NEEDED = ("added_mass", "radiation_damping", "inertia_matrix", "hydrostatic_stiffness")


class CapytaineOptions(Options):
    body: int | None = Field(
        None,
        ge=1,
        description="The number of the body to read, if the file has several. Default: the first.",
    )
    roll_damping: float = Field(
        0.0, ge=0, le=1, description="Viscous roll damping to add, as a fraction of critical."
    )


def recognises(location: Location) -> bool:
    if isinstance(location.data, xr.Dataset):
        return any(name in location.data.dims for name in _MATRIX)
    if not is_netcdf(location):
        return False
    try:
        with open_netcdf(location, header_only=True) as (file, _):
            return any(name in file.dimensions for name in _MATRIX)
    except InputError:
        return False


def _load(location: Location) -> xr.Dataset:
    """The results, with each of ``_AXES`` as a dimension, and no other parameter that varies."""
    if isinstance(location.data, xr.Dataset):
        given = location.data
        # Capytaine's own Dataset has names as categories, which cannot be decoded.
        names = {
            name: np.array(given[name], str)
            for name in given.dims
            if str(given[name].dtype) == "category"
        }
        results = xr.decode_cf(given.assign_coords(names), decode_times=False)
    else:
        with open_netcdf(location) as (file, size), refusing_damage():
            check_values(sum(math.prod(one.shape) for one in file.variables.values()), "all", size)
            results = xr.open_dataset(xr.backends.NetCDF4DataStore(file), decode_times=False).load()
        results.set_close(None)
    if not {"omega", "wave_direction", "radiating_dof"} <= set(results.coords):
        raise InputError(
            "it lacks one of omega, wave_direction and radiating_dof. Solve both the radiation and "
            "the diffraction problems, and save them with Capytaine's export_dataset."
        )
    if results["omega"].ndim == 1:  # the run may be over periods or wavelengths
        results = results.swap_dims({results["omega"].dims[0]: "omega"})
    for name in ("water_depth", "rho", "g", "body_name", "body"):
        if results.sizes.get(name, 1) > 1:
            raise InputError(
                f"it has results for {results.sizes[name]} values of {name}. Save each as a file "
                "of its own in one folder, and give that folder."
            )
        results = results.squeeze(name) if name in results.dims else results
    if "forward_speed" not in results.coords:
        results = results.assign_coords(forward_speed=0.0)
    results = results.expand_dims([name for name in _AXES if name not in results.dims])
    return results.isel(omega=(results["omega"].values > 0) & (results["omega"].values < 1e9))


def _array(results: xr.Dataset, name: str, *dofs: str) -> Array:
    """A variable over ``_AXES`` and these, with the motions in the order of ``radiating_dof``."""
    variable = results[name]
    if "complex" in variable.dims:
        variable = variable.sel(complex="re") + 1j * variable.sel(complex="im")
    if "influenced_dof" in variable.dims:
        variable = variable.sel(influenced_dof=results["radiating_dof"].values)
    lacking = [axis for axis in _AXES if axis not in variable.variable.dims]
    return variable.variable.set_dims([*lacking, *variable.dims]).transpose(*_AXES, *dofs).values


def _solved(results: xr.Dataset, rolls: Array, roll_damping: float, context: Reporter) -> Array:
    """X over (*_AXES, dof), from (−ω²(M + A) − iωB + C)·X = F at the encounter frequency ω."""
    parts = ["diffraction_force", "Froude_Krylov_force"]
    forces = ["excitation_force"] if "excitation_force" in results else parts
    if missing := [name for name in (*_NEEDED, *forces) if name not in results]:
        raise InputError(
            f"it lacks {' and '.join(missing)}, so its motions cannot be solved. Give the body its "
            "inertia_matrix and hydrostatic_stiffness before fill_dataset, and save it again."
        )
    added, damping, mass, stiffness = (_array(results, name, *_MATRIX) for name in _NEEDED)
    # At rest the radiation is the same for every heading, and may be stored for only one.
    at_rest = (results["forward_speed"].values == 0)[:, None, None, None, None]
    added, damping = (
        np.where(at_rest, np.fmax.reduce(each, axis=2, keepdims=True), each)
        for each in (added, damping)
    )
    force = sum(_array(results, name, "influenced_dof") for name in forces)
    moving = results["forward_speed"].values.any()
    omega = np.abs(_array(results, "encounter_omega" if moving else "omega"))[..., None, None]
    if "dissipation" in results:
        damping = damping + _array(results, "dissipation", *_MATRIX)
    elif rolls.any() and not roll_damping:
        context.note(
            "It has no viscous damping, so a roll resonance is too high. Add some with "
            f"--set {context.role}.roll_damping=0.05."
        )
    if (np.diagonal(stiffness, axis1=-2, axis2=-1) < -1e-6 * np.abs(stiffness).max()).any():
        context.warn(
            "its hydrostatic stiffness is negative in some motion, so the body would not float "
            "upright. Check its centre of mass."
        )
    critical = 2 * np.sqrt(np.abs((mass + added) * stiffness)) * np.diag(rolls)
    damping = damping + roll_damping * critical
    impedance = -(omega**2) * (mass + added) - 1j * omega * damping + stiffness
    try:
        return np.linalg.solve(impedance, np.asarray(force)[..., None])[..., 0]
    except np.linalg.LinAlgError:
        raise InputError(
            "its equation of motion has no solution. Check that each motion has inertia."
        ) from None


def _origin(results: xr.Dataset, body: str, context: Reporter) -> Array:
    """The point that the body turns about, in the mesh's axes."""
    if "rotation_center" in results.variables:
        centre = results["rotation_center"]
        for dim in centre.dims:
            if body in results[dim].values.tolist():
                centre = centre.sel({dim: body})
        if centre.size == 3 and (np.abs(centre.values) < 1e9).all():
            return centre.values.astype(float).ravel()
    context.warn(
        "it does not state the body's rotation_center, which is taken to be the mesh's origin. If "
        "it is elsewhere, motions at other points are wrong: add it to the dataset."
    )
    return np.zeros(3)


def _rao(results: xr.Dataset, options: CapytaineOptions, context: Reporter) -> xr.Dataset:
    names = [str(name).rpartition("__")[::2] for name in results["radiating_dof"].values]
    bodies = list(dict.fromkeys(body for body, _ in names))
    if (options.body or 1) > len(bodies):
        raise JobError(
            f"{context.role}.body is {options.body}, but the file has only "
            f"{plural(len(bodies), 'body', 'bodies')}. Give a lower number."
        )
    body = bodies[(options.body or 1) - 1]
    if len(bodies) > 1:
        context.note(
            f"Its {len(bodies)} bodies are solved together, and {body!r} is read. Choose with "
            f"--set {context.role}.body=N."
        )
    own = {n.lower(): at for at, (b, n) in enumerate(names) if b == body and n.lower() in DOFS}
    if not own:
        raise InputError(f"none of its motions is named {', '.join(DOFS)}. Rename them.")
    if others := [n for b, n in names if b == body and n.lower() not in DOFS]:
        context.note(
            f"Its modes {', '.join(others[:10])} are included in the solution, but are left out of "
            "the RAO."
        )
    stored = next((name for name in ("RAO", "rao") if name in results), None)
    if stored and not options.roll_damping:
        context.note(
            f"Its variable {stored} is read, so the equation of motion is not solved again."
        )
        motions = _array(results, stored, "radiating_dof")
    else:
        rolls = np.array([name.lower() == "roll" for _, name in names])
        motions = _solved(results, rolls, options.roll_damping, context)
    settle(context, "a positive phase", producer=Clue("a lag", "Capytaine's exp(−iωt)"))
    settle(context, "the unit of rotations", producer=Clue("rad/m", "Capytaine's practice"))
    values = np.moveaxis(motions[..., list(own.values())].conj(), -1, 1)
    values = values * np.where(np.isin(list(own), ROTATIONS), 180 / np.pi, 1)[:, None, None]

    freq = results["omega"].values / (2 * np.pi)
    if not (solved := np.isfinite(values).all(axis=(0, 1, 3))).all():
        context.warn(
            f"it has no solution at {plural((~solved).sum(), 'frequency', 'frequencies')}, which the "
            "RAO leaves out. Look for failed problems in the Capytaine run."
        )
    freq, beta = freq[solved], np.degrees(results["wave_direction"].values)
    depth = float(results["water_depth"]) if "water_depth" in results.variables else np.inf
    x, y, z = _origin(results, body, context)
    if not depth > 0:
        raise InputError(f"its water_depth is {depth:g}, and must be positive. Mend it.")
    return rao_dataset(
        phases_at(values[:, :, solved], freq, beta, x, y, depth),
        list(own),
        freq,
        beta,
        results["forward_speed"].values,
        origin=f"the centre of rotation, at ({x:g}, {y:g}, {z:g}) m in the mesh's axes",
        depth=depth,
    )


def read(location: Location, options: CapytaineOptions, context: Reporter) -> xr.Dataset:
    try:
        with np.errstate(all="ignore"):
            return _rao(_load(location), options, context)
    except (KeyError, ValueError, TypeError, IndexError) as error:
        raise InputError(
            f"its variables do not have the dimensions that Capytaine gives them ({error}). Save it "
            "again with Capytaine's export_dataset."
        ) from None


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="capytaine",
        summary="Capytaine's netCDF results, solved for the motions.",
        options=CapytaineOptions,
        read=read,
        recognises=recognises,
        in_memory=True,
    )
