"""The spectra on a Spotter buoy's SD card, laid out as Sofar's spotter-sd-parser reads them."""

import re

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Options, Reporter, Source, hookimpl
from seastate_core.reading import cell_numbers, directional_spectra, read_cells

_BANDS, _STEP = 128, 2.5 / 256  # Hz: 256 samples at 2.5 Hz
_SPARE_BANDS = 3  # the lowest hold no spectrum
_LEADING = 5  # cells before the first band
_NEEDED = ("sxx_re", "syy_re", "szz_re", "sxy_re", "szx_im", "szy_im")


def recognises(location: Location) -> bool:
    return bool(re.search(r"(?i)t0_GPS_Epoch_Time.{0,99}Szz_re", location.head_text[:2000]))


def read(location: Location, options: Options, context: Reporter) -> xr.Dataset:
    """Each row has all of its header's cross-spectra for one band after another, in mm² a band."""
    rows = [row for sheet in read_cells(location)[:1] for row in sheet.rows.tolist() if any(row)]
    headers = ([cell.lower() for cell in row if cell] for row in rows)
    labels = next((row[_LEADING:] for row in headers if set(_NEEDED) <= set(row[_LEADING:])), [])
    end = _LEADING + _BANDS * len(labels)
    spectra = [row for row in rows if len(row) > 2 and row[2][:1].isdigit()]
    # Where it also logs each single segment, only the averages count.
    if any(row[0].upper() in ("SPECA", "SPEC_AVG") for row in spectra):
        spectra = [row for row in spectra if row[0].upper() != "SPEC"]
    spectra = [row if row[0].upper().startswith("SPEC") else [] for row in spectra]
    whole = [
        row[:end] for row in spectra if len(row) >= end and row[end - 1] and not any(row[end:])
    ]
    if not (labels and whole):
        raise InputError(
            f"it has no row with the {_BANDS} bands of a Spotter's spectrum below its header. Check "
            "that it was copied whole."
        )
    if cut := len(spectra) - len(whole):
        context.note("{} rows without a whole spectrum are skipped.", cut)
    numbers = cell_numbers(whole)
    bands = numbers[:, _LEADING:].reshape(len(whole), _BANDS, -1)[:, _SPARE_BANDS:]
    xx, yy, zz, xy, zx, zy = (bands[..., labels.index(name)] for name in _NEEDED)
    with np.errstate(all="ignore"):
        # a1, b1, a2 and b2 are of the angle that waves go to, anticlockwise from east.
        first = -1j * (zx - 1j * zy) / np.sqrt(zz * (xx + yy))
        second = -(xx - yy - 2j * xy) / (xx + yy)
        freq = np.arange(_SPARE_BANDS, _BANDS) * _STEP
        efth = directional_spectra(freq, zz / 1e6 / _STEP, first, second, context)
    seconds = np.where((numbers[:, 2] > 1e9) & (numbers[:, 2] < 4e9), numbers[:, 2], np.nan)
    context.note(
        "A spectrum's time is its t0, which lies near the end of the period that it averages."
    )
    return xr.Dataset({"efth": efth}, {"time": np.round(seconds * 1e3).astype("M8[ms]")})


@hookimpl
def seastate_sources() -> Source:
    return Source(
        name="spotter",
        role="waves",
        summary="Directional spectra from the SPC files of a Spotter's SD card.",
        read=read,
        recognises=recognises,
    )
