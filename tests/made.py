"""Small datasets written by hand, with none of the code under test."""

import numpy as np
import xarray as xr

from seastate_core import hookimpl

G = 9.80665
MIDNIGHT = np.datetime64("2025-03-01T00:00", "ns")


def record(seconds, start=MIDNIGHT, **columns):
    """A motion dataset. A column may be one number."""
    time = start + np.round(np.asarray(seconds) * 1e9).astype("m8[ns]")
    return xr.Dataset(
        {
            name: ("time", np.broadcast_to(v, time.shape).astype(float))
            for name, v in columns.items()
        },
        {"time": time},
    )


def raft_in_waves(seconds, coming_from, heading, periods, amplitudes, seed=0):
    """A raft that lies flat on long-crested deep-water waves, from the surface's geometry alone."""
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(periods))
    omega = 2 * np.pi / np.asarray(periods)

    def surface(bearing, distance):
        ahead = -distance * np.cos(np.radians(bearing - coming_from))  # along the waves' travel
        return np.cos(np.outer(seconds, omega) - omega**2 / G * ahead + phases) @ amplitudes

    def slope(bearing):
        return np.degrees((surface(bearing, 0.01) - surface(bearing, -0.01)) / 0.02)

    return record(
        seconds,
        heave=surface(0, 0),
        roll=slope(heading - 90),  # positive where the port side is higher
        pitch=-slope(heading),  # positive where the bow is lower
        heading=heading,
    )


def sea(**parameters):
    """One record of wave parameters."""
    return xr.Dataset(
        {k: ("time", [float(v)]) for k, v in parameters.items()}, {"time": [MIDNIGHT]}
    )


def swell(period, hs, coming_from):
    """A spectrum so narrow that it is almost a regular wave."""
    freq, direction = np.linspace(0.97, 1.03, 61) / period, np.arange(360.0)
    shape = np.exp(-(((freq * period - 1) / 0.004) ** 2))
    efth = np.zeros((1, len(freq), 360))
    efth[0, :, coming_from] = shape / shape.sum() / (freq[1] - freq[0]) * hs**2 / 16
    return xr.Dataset(
        {"efth": (("time", "freq", "dir"), efth)},
        {"time": [MIDNIGHT], "freq": freq, "dir": direction},
    )


def rao(freq, beta, **dofs):
    """An RAO from functions of frequency in Hz and beta in radians."""
    f, b = np.meshgrid(freq, np.radians(beta), indexing="ij")
    values = np.array([np.broadcast_to(each(f, b), f.shape) for each in dofs.values()], complex)
    return xr.Dataset(
        {"rao": (("dof", "freq", "beta"), values)}, {"dof": list(dofs), "freq": freq, "beta": beta}
    )


def slope(freq):
    """The wave slope in degrees for each metre of amplitude."""
    return np.degrees((2 * np.pi * freq) ** 2 / G)


def smooth_hull(freq=None, beta=None):
    """A plausible hull with the right long-wave limits and no sharp features."""

    def fade(f):
        return np.exp(-((f / 0.14) ** 4))

    return rao(
        np.linspace(0.02, 0.6, 233) if freq is None else freq,
        np.arange(0.0, 181.0, 5.0) if beta is None else beta,
        heave=lambda f, b: fade(f) * np.exp(8j * f**2 * np.cos(b)),
        roll=lambda f, b: -1j * slope(f) * np.sin(b) * fade(f) / (1 - (f / 0.1) ** 2 + 4j * f),
        pitch=lambda f, b: 1j * slope(f) * np.cos(b) * fade(f),
    )


def plugin(**hooks):
    """An object whose hooks return the given descriptors."""

    def hook(descriptors):
        return hookimpl(lambda self: descriptors)

    return type("Plugin", (), {name: hook(each) for name, each in hooks.items()})()
