"""Made-up model files, laid out as MET Norway's are described. pyproj places their cells."""

from datetime import datetime

import netCDF4
import numpy as np
import pyproj
import xarray as xr

SPHERE = pyproj.Geod(a=6_371_000, b=6_371_000)
PROJ = "+proj=ob_tran +o_proj=longlat +lon_0=-40 +o_lat_p=22 +R=6371000"
POLE = {
    "grid_mapping_name": "rotated_latitude_longitude",
    "grid_north_pole_latitude": 22.0,
    "grid_north_pole_longitude": 140.0,
}
ISSUED = datetime(2025, 3, 1, 12)
LEADS = np.arange(-6, 19, 3)  # hours
RLAT, RLON = -1.0 + 0.04 * np.arange(30), 18.0 + 0.04 * np.arange(24)
FREQ = 0.0345 * 1.1 ** np.arange(30)
POINTS = np.array([[60.0, 2.0], [60.1, 2.1], [60.2, 2.0], [64.0, 7.0]])


def unrotated(rlat, rlon, crs=PROJ):
    crs = pyproj.CRS.from_cf(crs) if isinstance(crs, dict) else crs
    to_earth = pyproj.Transformer.from_crs(crs, "+proj=longlat +R=6371000", always_xy=True)
    return to_earth.transform(*np.meshgrid(rlon, rlat))[::-1]


LATITUDE, LONGITUDE = unrotated(RLAT, RLON)
CELL = (12, 7)
POSITION = [LATITUDE[CELL] + 0.005, LONGITUDE[CELL] - 0.01]


def height(row, column, lead=0):
    """An Hs from which the cell and the step can be told."""
    return 2.0 + 0.1 * row + 0.002 * column + 0.00005 * lead


def nearest(position, latitude, longitude, wet=True):
    """The index of the nearest wet cell and its distance, by trying them all."""
    north, east = (np.full(np.shape(latitude), value, float) for value in position)
    away = np.where(wet, SPHERE.inv(east, north, longitude * 1.0, latitude * 1.0)[2], np.inf)
    return np.unravel_index(away.argmin(), away.shape), away.min()


def _clock(issued, leads, days=False):
    seconds = (issued - datetime(1970, 1, 1)).total_seconds()
    unit, reference = ("days", seconds / 86400) if days else ("seconds", seconds)
    return {
        "time": ("time", seconds + 3600.0 * leads, {"units": "seconds since 1970-01-01 00:00:00"}),
        "forecast_reference_time": ((), reference, {"units": f"{unit} since 1970-01-01 00:00:00"}),
    }


def _fields(dims, shape, leads, land, named):
    """``named`` gives each variable's value, unit and CF name. A value in m is a share of Hs."""
    lead, row, column = np.meshgrid(leads, *map(np.arange, shape), indexing="ij")
    hs = np.where(land, np.nan, height(row, column, lead)).astype("f4")
    return {
        name: (
            ("time", *dims),
            hs * value if unit == "m" else hs * 0 + value,
            {"units": unit} | ({"standard_name": f"sea_surface_{cf}"} if cf else {}),
        )
        for name, (value, unit, cf) in named.items()
    }


def _rotated(named, clock, leads, land, mapping):
    dims = ("rlat", "rlon")
    return xr.Dataset(
        _fields(dims, LATITUDE.shape, leads, land, named) | clock | mapping,
        {
            "rlat": ("rlat", RLAT.astype("f4"), {"standard_name": "grid_latitude"}),
            "rlon": ("rlon", RLON.astype("f4"), {"standard_name": "grid_longitude"}),
            "latitude": (dims, LATITUDE, {"units": "degree_north"}),
            "longitude": (dims, LONGITUDE, {"units": "degree_east"}),
        },
    )


def ww3(issued=ISSUED, leads=LEADS, land=False):
    """A wind sea from 200° and a swell from 300°. Directions are FROM, and do not say so."""
    named = {
        **{"hs": (1, "m", "wave_significant_height"), "tp": (13, "s", ""), "t02": (7, "s", "")},
        **{"dir": (270, "degree", ""), "dp": (295, "degree", ""), "spr": (40, "degree", "")},
        **{"phs0": (0.6, "m", ""), "ptp0": (6, "s", ""), "pdir0": (200, "degree", "")},
        **{"phs1": (0.8, "m", ""), "ptp1": (13, "s", ""), "pdir1": (300, "degree", "")},
        "dd": (10, "degree", ""),
    }
    mapping = {"rotated_pole": ((), np.int32(0), POLE)}
    return _rotated(named, _clock(issued, leads), leads, land, mapping)


def wam(issued=ISSUED, leads=LEADS, land=False):
    """The same sea. Directions are TO, the reference time is in days, and the pole is PROJ's."""
    named = {
        "hs": (1, "m", "wave_significant_height"),
        "tp": (13, "s", "wave_period_at_variance_spectral_density_maximum"),
        "tm2": (7, "s", ""),
        "thq": (90, "degree", "wave_to_direction"),
        "Pdir": (115, "degree", "wave_to_direction_at_variance_spectral_density_maximu"),
        **{"hs_sea": (0.6, "m", ""), "tp_sea": (6, "s", ""), "thq_sea": (20, "degree", "")},
        "fshs": (0.5, "m", "swell_wave_significant_height"),
        **{"hs_swell": (0.8, "m", ""), "tp_swell": (13, "s", ""), "thq_swell": (120, "degree", "")},
    }
    others = {"projection_3": ((), np.int32(0), {"proj4": PROJ}), "mHs": np.int32(-2147483647)}
    return _rotated(named, _clock(issued, leads, days=True), leads, land, others)


def plain(latitude, longitude, land=False, leads=LEADS):
    """A regular grid from axes, or a curvilinear one from 2-D arrays, known by CF's names alone."""
    named = {
        "VHM0": (1, "m", "wave_significant_height"),
        "VTPK": (13, "s", "wave_period_at_variance_spectral_density_maximum"),
        "VMDR": (270, "degree", "wave_from_direction"),
    }
    regular = np.ndim(latitude) == 1
    dims = ("lat", "lon") if regular else ("y", "x")
    shape = (len(latitude), len(longitude)) if regular else latitude.shape
    return xr.Dataset(
        _fields(dims, shape, leads, land, named) | _clock(ISSUED, leads),
        {
            "lat": ("lat" if regular else dims, latitude, {"standard_name": "latitude"}),
            "lon": ("lon" if regular else dims, longitude, {"standard_name": "longitude"}),
        },
    )


def spec(issued=ISSUED, leads=LEADS, first=5.0, empty=()):
    """Spectra per radian with Hs = 2 m + the point's number, going TO 60°, so coming from 240°."""
    direction = first + 10.0 * np.arange(36)
    # Pierson-Moskowitz with a peak at 0.1 Hz and m0 = 1, times cos², which sums to 1 over radians.
    shape = 5 * 0.1**4 / FREQ**5 * np.exp(-1.25 * (0.1 / FREQ) ** 4)
    spreading = 2 / np.pi * np.maximum(np.cos(np.radians(direction - 60)), 0) ** 2
    hs = np.array([0.0 if point in empty else 2.0 + point for point in range(len(POINTS))])
    density = (hs**2 / 16)[:, None, None] * np.outer(shape, spreading)
    dims = ("time", "y", "x", "freq", "direction")
    return xr.Dataset(
        {"SPEC": (dims, np.tile(density, (len(leads), 1, 1, 1, 1)), {"units": "m**2 s"})}
        | _clock(issued, leads),
        {
            "y": np.int32([1]),
            "x": np.arange(1, len(POINTS) + 1, dtype="i4"),
            "freq": ("freq", FREQ, {"units": "1/s"}),
            "direction": ("direction", direction, {"units": "degree"}),
            "latitude": (("y", "x"), POINTS[None, :, 0]),
            "longitude": (("y", "x"), POINTS[None, :, 1]),
        },
    )


def save(dataset, path, fill=-999.0, form="NETCDF3_64BIT_OFFSET"):
    path.parent.mkdir(parents=True, exist_ok=True)
    with netCDF4.Dataset(path, "w", format=form, diskless=True, persist=True) as file:
        for dim, size in dataset.sizes.items():
            file.createDimension(dim, size)
        for name, one in dataset.variables.items():
            field = one.ndim > 2
            stored = file.createVariable(
                name, one.dtype, one.dims, fill_value=fill if field else None
            )
            stored.setncatts(one.attrs)
            stored.set_auto_maskandscale(False)
            stored[...] = np.where(np.isnan(one.values), fill, one.values) if field else one.values
    return path


def save_run(folder, issued=ISSUED, leads=LEADS, prefix="ww3_"):
    return save(ww3(issued, leads), folder / f"{prefix}{issued:%Y%m%dT%H}Z.nc")
