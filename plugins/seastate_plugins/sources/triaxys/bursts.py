"""The buoy's raw motion: a TSPHA sentence holds one burst of heave, north and east in metres."""

from datetime import datetime

import numpy as np

from seastate_core import InputError, Location, Reporter, plural
from seastate_core.conventions import Array
from seastate_plugins.sources.triaxys import log

_LARGEST = 50.0  # m: no wave moves a buoy so far
# Hz. Above these the horizontal response of a moored hull falls off even when all is well.
_BAND_EDGES = np.linspace(0.04, 0.25, 8)
_LEAST_SHARE = 0.01  # of the heave's variance, below which a band is not checked
_LEAST_ORBIT = 0.5  # horizontal over vertical variance. Linear waves give 1 or more at any depth.


def _burst(start: datetime, record: log.Record) -> tuple[Array, Array, float] | None:
    """Times, rows of heave, north and east, and the step in seconds."""
    if not (found := log.counted(record, "TSPHA", 4, 3)):
        return None
    (count, delay, step, _), samples = found
    if not (0 <= delay <= 3600 and 0.05 <= step <= 2):
        return None
    if not (np.abs(samples[:, 0]) < _LARGEST).all() or log.contradicts(record, samples[:, 0].var()):
        return None
    micro = np.round(1e6 * (delay + step * np.arange(count))).astype("timedelta64[us]")
    return np.datetime64(start) + micro, samples, step


def _follows_the_water(samples: Array, step: float) -> bool:
    """Whether the orbit is about as wide as it is high, or wider, wherever there are waves."""
    if not (np.abs(samples) < _LARGEST).all():
        return False
    power = np.abs(np.fft.rfft(samples - samples.mean(axis=0), axis=0)) ** 2
    freq = np.fft.rfftfreq(len(samples), step)
    heave, north, east = (np.histogram(freq, _BAND_EDGES, weights=each)[0] for each in power.T)
    energetic = heave > _LEAST_SHARE * power[:, 0].sum()
    return bool((north + east >= _LEAST_ORBIT * heave)[energetic].all())


def read(location: Location, context: Reporter) -> tuple[Array, Array, Array, Array]:
    """Time, heave, magnetic north and east. Horizontals that cannot be right are NaN."""
    records = {
        time: record for time, record in log.records(location, context).items() if "TSPHA" in record
    }
    bursts = [burst for time, record in records.items() if (burst := _burst(time, record))]
    if not bursts:
        raise InputError(
            f"{location} has no valid burst of motion (TSPHA). Give its spectra or parameters as "
            "--waves."
        )
    if skipped := len(records) - len(bursts):
        context.note(
            "{} bursts are skipped, whose heave is incomplete, impossible or at odds with the "
            "buoy's own Hm0.",
            skipped,
        )
    invalid = [samples for _, samples, step in bursts if not _follows_the_water(samples, step)]
    for samples in invalid:
        samples[:, 1:] = np.nan
    if invalid:
        context.warn(
            f"the north and east motions are dropped from {len(invalid)} of {len(bursts)} bursts, "
            "because they are impossible, or in some band of waves hold under half of the heave's "
            "energy: the buoy did not follow the water. Those bursts give heights and periods, but "
            "no direction. Check the buoy's mooring."
        )
    minutes = np.median([len(time) * step for time, _, step in bursts]) / 60
    context.note(f"The motion comes in {plural(len(bursts), 'burst')} of {minutes:.0f} min.")
    heave, north, east = np.concatenate([samples for _, samples, _ in bursts]).T
    return np.concatenate([time for time, _, _ in bursts]), heave, north, east
