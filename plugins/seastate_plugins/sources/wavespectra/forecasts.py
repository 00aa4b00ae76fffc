"""SWAN and Octopus spectra, checked for what wavespectra would misread in silence."""

import re

import numpy as np
import xarray as xr

from seastate_core import InputError, Location, Reporter, plural
from seastate_core.waves import wave_parameters
from seastate_plugins.sources.wavespectra import library

SWAN = r"SWAN\s+1\b(?s:.*?)\n[ \t]*(LONLAT|LOCATIONS)\b"
OCTOPUS = r"(.*\n\s*)?nfreqs *,.*\n\s*ndir *,"
_WHOLE = "Check that it was copied whole."

Lines = list[tuple[int, str]]


def _lines(location: Location) -> Lines:
    """The lines that are not empty, with their numbers."""
    lines = enumerate(location.read_text().split("\n"), 1)
    return [(number, line.strip()) for number, line in lines if line.strip(" \t,")]


def _swan_header(location: Location, lines: list[str]) -> dict[str, list[str]]:
    """The lines that each keyword counts, up to the quantity."""
    header = {}
    for at, line in enumerate(lines[:-1]):
        word, count = line.split()[0], lines[at + 1].split()[0]
        if word in ("TIME", "LONLAT", "LOCATIONS", "AFREQ", "RFREQ", "NDIR", "CDIR", "QUANT"):
            if not re.fullmatch(r"[1-9]\d{0,8}", count) or int(count) > len(lines) - at - 2:
                raise InputError(
                    f"{location} has a wrong count, {count[:20]}, for {word}. {_WHOLE}"
                )
            header[word] = lines[at + 2 : at + 2 + int(count)]
        if word == "QUANT":
            return header
    raise InputError(f"{location} has no QUANT line, which ends a SWAN header. {_WHOLE}")


def _check_swan_rows(location: Location, lines: Lines, bins: int, sectors: int) -> None:
    for at in (at for at, (_, line) in enumerate(lines) if line.startswith("FACTOR")):
        rows = [line.split() for _, line in lines[at + 2 : at + 2 + bins]]
        after = lines[at + 2 + bins : at + 3 + bins]
        counts = [len(row) for row in rows if "".join(row).isdecimal()]
        if counts != [sectors] * bins or any(line.split()[0].isdecimal() for _, line in after):
            raise InputError(
                f"{location}, line {lines[at][0]}: the spectrum that starts here is not {bins} rows "
                f"of {sectors} whole numbers. {_WHOLE}"
            )


def read_swan(location: Location, context: Reporter) -> xr.Dataset:
    numbered = [(number, line.upper()) for number, line in _lines(location) if line[0] != "$"]
    lines = [line for _, line in numbered]
    header = _swan_header(location, lines)
    quantity = header["QUANT"][0].split()[0]
    if not header.keys() & {"NDIR", "CDIR"} or quantity not in ("VADENS", "ENDENS"):
        raise InputError(
            f"{location} has no directional spectra of variance or energy. Have SWAN write them with "
            "SPECOUT ... SPEC2D."
        )
    bins = len(header.get("AFREQ") or header.get("RFREQ", []))
    _check_swan_rows(location, numbered, bins, len(header.get("NDIR") or header["CDIR"]))
    # As a list of sites, because wavespectra assumes an order for those that lie on a grid.
    spectra = library.read("swan", location, context, "\n".join(lines), "swan.spec", as_site=True)
    if "CDIR" in header:
        context.note("Its Cartesian directions are converted, taking the x axis to point east.")
    if "RFREQ" in header:
        context.note("Its frequencies are relative to the current, and are used as they are.")
    if quantity == "ENDENS":
        context.note("Energy is converted to variance with a water density of 1025 kg/m³.")
    if "TIME" not in header:  # wavespectra gives it the time of day
        spectra = spectra.isel(time=0, drop=True)
    return spectra if "LONLAT" in header else spectra.drop_vars(["lat", "lon"])


def read_octopus(location: Location, context: Reporter) -> xr.Dataset:
    lines = _lines(location)
    starts = [at for at, (_, line) in enumerate(lines) if line.upper().startswith("CCYYMM")]
    pairs = (line.split(",") for _, line in lines[: starts[0] if starts else 0])
    header = {pair[0].strip().lower(): pair[1].strip() for pair in pairs if len(pair) > 1}
    keys = ("nfreqs", "ndir", "nrecs", "latitude", "longitude", "depth")
    if not header.keys() >= set(keys) or not re.fullmatch(r"\d{1,4}", header["ndir"]):
        raise InputError(f"{location} lacks {', '.join(keys)} or a first record. {_WHOLE}")
    if sum(line.lower().startswith("nfreqs") for _, line in lines) > 1:
        raise InputError(f"{location} joins several Octopus files. Give each as a file of its own.")

    records: list[list[str]] = []
    heights = []
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        record = [line for _, line in lines[start:end]]
        # Column names, parameters, frequencies, a row for each direction, and two rows of sums.
        whole = len(record) == int(header["ndir"]) + 5
        if not whole or (records and _axes(record) != _axes(records[0])):
            raise InputError(
                f"{location}, line {lines[start][0]}: the record that starts here is cut, or has "
                f"other frequencies or directions than the first. {_WHOLE}"
            )
        records.append(record)
        heights.append(dict(zip(record[0].upper().split(","), record[1].split(","), strict=False)))
    if header["nrecs"] != str(len(records)):
        context.note(f"Its header counts {header['nrecs']} records. All {len(records)} are read.")
    header["nrecs"] = str(len(records))
    parts = ["\n".join(["Octopus", *(f"{key},{header[key]}" for key in keys)])]
    text = "\n\n".join(parts + ["\n".join(record) for record in records])
    spectra = library.read("octopus", location, context, text, "octopus.csv")
    with library.refusing(location, "octopus"):
        stated = np.array([row.get("HSIG", "nan") for row in heights], dtype=float)
        efth = spectra["efth"].isel(site=0).sortby("dir").transpose("time", "freq", "dir")
        found = wave_parameters(efth["freq"].values, efth.values, efth["dir"].values)["hs"]
    if (odd := np.abs(found - stated) > 0.1 * stated + 0.1).any():
        context.warn(
            f"the Hs of {plural(odd.sum(), 'spectrum', 'spectra')} differs from the stated HSig: the "
            f"first gives {found[odd][0]:.2f} m for {stated[odd][0]:.2f} m. Check that its values are "
            "energy per bin, in m²."
        )
    return spectra


def _axes(record: list[str]) -> list[str]:
    return [record[2], *(row.split(",")[0] for row in record[3:-2])]
