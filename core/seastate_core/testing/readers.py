"""What every source and RAO provider must do."""

import gzip
import tempfile
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seastate_core import Location, SeastateError
from seastate_core.datasets.rao import check_long_waves
from seastate_core.datasets.validation import validate
from seastate_core.plugin.descriptors import Reader
from seastate_core.plugin.plugin_context import PluginContext
from seastate_core.reading import decode
from seastate_core.testing.simulated_inputs import SimulatedInputs, checked, require

_PROSE = b"Dear colleague,\n\nthe figures follow on Monday.\n"


def check_reader(
    plugin: Reader, sample: str | PathLike[str] | None, options: Any, inputs: SimulatedInputs
) -> xr.Dataset:
    kind = getattr(plugin, "role", "rao")
    context = PluginContext(inputs.giving("motion", "waves") if kind == "rao" else inputs, kind)
    context.read_base = lambda _: inputs.giving("rao").load("rao")

    def read(address: object) -> xr.Dataset:
        context.files.clear()
        dataset = checked(plugin.read, Location(str(address)), options, context=context)
        return validate(dataset, kind, context)

    takes_files = plugin.needs_location and not getattr(plugin, "wraps", False)
    if getattr(plugin, "optional_location", False):
        takes_files = sample is not None
    require(
        sample is not None or not takes_files,
        "give a file for it to read, as check_plugin(plugin, FILE)",
    )
    try:
        good = read(sample or "")
        if kind == "rao":
            check_long_waves(good, check := PluginContext(inputs, kind))
            require(not check.provenance.warnings, check.provenance.attrs()["warnings"])
    except SeastateError as error:
        raise AssertionError(
            f"it refuses good input, or seastate refuses its dataset: {error}"
        ) from error
    if sample is None or not takes_files:
        return good
    if plugin.recognises:
        require(
            plugin.recognises(Location(str(sample))),
            "its `recognises` must return True for the sample",
        )
    if blocks := getattr(plugin, "blocks", None):
        raw_parts = blocks(Location(str(sample)), options, context)
        parts = [validate(part, kind, context) for part in raw_parts]
        joined = xr.concat(parts, "time", data_vars="all", join="outer")
        require(
            _same(joined, good), "its `blocks`, when joined, must equal what its `read` returns"
        )

    data = Path(sample).read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        for other in Path(sample).parent.glob(f"{Path(sample).stem}.*"):  # it may read these too
            (Path(folder) / other.name).write_bytes(other.read_bytes())
        path = Path(folder) / Path(sample).name
        for how, content in _saved_otherwise(data).items():
            path.write_bytes(content)
            try:
                same = _same(read(path), good)
            except Exception as error:
                fault = f"it fails on the sample {how}: use location.read_text()"
                raise AssertionError(fault) from error
            require(same, f"the sample {how} gives another result: use location.read_text()")

        for how, damaged in _damaged(data).items():
            path.unlink(missing_ok=True)
            if damaged is not None:
                path.write_bytes(damaged)
            try:
                claimed = damaged and plugin.recognises and plugin.recognises(Location(str(path)))
                foreign = how in ("ordinary prose", "random bytes")
                require(
                    not (claimed and foreign),
                    f"it recognises a file that is {how}: make `recognises` stricter",
                )
                read(path)
            except SeastateError:
                continue
            except AssertionError:
                raise
            except Exception as error:
                fault = f"a file that is {how} must raise InputError, not {error!r}"
                raise AssertionError(fault) from error
            require(how in ("cut short", "garbled"), f"a file that is {how} must raise InputError")
    return good


def _same(a: xr.Dataset, b: xr.Dataset) -> bool:
    return set(a.data_vars) >= set(b.data_vars) and a[list(b.data_vars)].equals(b)


def _saved_otherwise(data: bytes) -> dict[str, bytes]:
    if b"\0" in data or data.startswith(b"\x1f\x8b"):
        return {}
    return {
        "gzipped": gzip.compress(data, 1),
        "with a byte-order mark and CRLF": decode(data).replace("\n", "\r\n").encode("utf-8-sig"),
    }


def _damaged(data: bytes) -> dict[str, bytes | None]:
    random = np.random.default_rng(0)
    garbled = np.frombuffer(data, np.uint8).copy()
    garbled[random.integers(len(data) // 2, len(data), 8)] = ord("?")
    return {
        "missing": None,
        "empty": b"",
        "ordinary prose": _PROSE,
        "random bytes": random.bytes(2000),
        "cut short": data[: len(data) * 3 // 5],
        "garbled": garbled.tobytes(),
    }
