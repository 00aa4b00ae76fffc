"""What the csv, json and netcdf outputs write reads back whole, and damage is never a traceback."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import seastate
from seastate_core import Location
from seastate_core.results import to_table
from seastate_plugins.outputs import csv as csv_output
from seastate_plugins.outputs import json as json_output
from seastate_plugins.outputs import netcdf as netcdf_output
from tests.plugins.sources.stored import STORED
from tests.plugins.sources.tables import saved

pytestmark = pytest.mark.filterwarnings("ignore::seastate.SeastateWarning")
OUTPUTS = {".csv": csv_output, ".json": json_output, ".nc": netcdf_output}


def store(dataset, folder, suffix):
    path = folder / f"stored{suffix}"
    OUTPUTS[suffix].write(dataset, path, None)
    return path


@pytest.fixture(scope="module")
def inputs():
    return {name: seastate.read(dataset, role) for name, (role, dataset) in STORED.items()}


@pytest.fixture(scope="module")
def results(inputs):
    time = np.arange(0, 3700, 0.5)
    waves = sum(np.cos(2 * np.pi * f * time + 90 * f) for f in np.arange(0.08, 0.14, 0.003)) / 8
    motion = xr.Dataset(
        {
            "heave": ("time", waves),
            "roll": ("time", np.roll(waves, 4)),
            "pitch": ("time", waves / 3),
        },
        {"time": time},
    ).assign(heading=("time", np.full(len(time), 20.0)))
    return {
        "measured": seastate.run(motion=motion, estimator="measured"),
        "response": seastate.run(forecast=inputs["forecast spectra"], rao="buoy", heading=10),
        "iterative": seastate.run(motion=motion, rao="buoy", estimator="iterative"),
    }


@pytest.mark.parametrize("suffix", OUTPUTS)
@pytest.mark.parametrize("name", STORED)
def test_an_input_reads_back_whole(tmp_path, inputs, name, suffix):
    original = inputs[name]
    back = seastate.read(store(original, tmp_path, suffix))
    xr.testing.assert_allclose(back, original, rtol=1e-8)
    for attribute in ("kind", "depth", "draught", "has_phase"):
        assert back.attrs.get(attribute) == original.attrs.get(attribute)


@pytest.mark.parametrize("suffix", OUTPUTS)
@pytest.mark.parametrize("name", ["measured", "response", "iterative"])
def test_a_result_reads_back_as_the_same_table(tmp_path, results, name, suffix):
    original = results[name]
    back = seastate.read(store(original, tmp_path, suffix))
    assert (back.attrs["kind"], back.attrs["columns"]) == ("result", original.attrs["columns"])
    pd.testing.assert_frame_equal(to_table(back), to_table(original), check_dtype=False, rtol=1e-8)
    if suffix != ".csv":
        assert json.loads(back.attrs["settings"]) == json.loads(original.attrs["settings"])
    if suffix == ".nc":
        xr.testing.assert_equal(back, original)


@pytest.mark.parametrize("suffix", OUTPUTS)
def test_an_estimated_sea_state_reads_as_waves(tmp_path, results, suffix):
    estimate = results["iterative"].dropna("time", subset=["hs"])
    waves = seastate.read(store(results["iterative"], tmp_path, suffix), "waves")
    assert estimate.sizes["time"] >= 2
    np.testing.assert_allclose(waves["hs"], estimate["hs"])
    assert ("efth" in waves) == (suffix == ".nc")


def test_a_result_with_a_heading_is_no_motion(tmp_path):
    rows = [
        f"2024-01-01T0{hour}:00Z,{heading},0.5,roll,,1" for hour in (0, 1) for heading in (0, 90)
    ]
    header = "time,heading,probability,limiting,flag,format_version"
    result = seastate.read(saved(tmp_path, "\n".join([header, *rows])))
    assert result["probability"].sizes == {"time": 2, "heading": 2}


def test_netcdf_keeps_the_point_of_a_motion_that_could_not_be_moved(tmp_path):
    motion = seastate.read(STORED["motion"][1], set={"motion.point": [10, 2, 0]})
    assert list(seastate.read(store(motion, tmp_path, ".nc"))["heave"].attrs["point"]) == [10, 2, 0]


@pytest.mark.parametrize("suffix", OUTPUTS)
def test_a_later_format_is_refused(tmp_path, inputs, suffix, monkeypatch):
    for module in (csv_output, netcdf_output):
        monkeypatch.setattr(module, "FORMAT_VERSION", 99)
    path = store(inputs["parameters"].assign_attrs(format_version=99), tmp_path, suffix)
    with pytest.raises(seastate.InputError, match="format version 99"):
        seastate.read(path)


@pytest.fixture(scope="module")
def texts(inputs, results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("texts")
    datasets = [*inputs.values(), results["response"]]
    return [
        (dataset, Location(str(store(dataset, folder, suffix))).read_bytes())
        for dataset in datasets
        for suffix in (".csv", ".json")
    ]


def read_or_refuse(folder, content):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            return seastate.read(saved(folder, content))
        except seastate.SeastateError:
            return None


@given(st.data())
def test_a_cut_file_gives_right_values_or_a_refusal(tmp_path, texts, data):
    original, content = data.draw(st.sampled_from(texts))
    back = read_or_refuse(tmp_path, content[: data.draw(st.integers(0, len(content)))])
    if back is not None:
        found, expected = to_table(back).dropna(), to_table(original)
        numbers = [name for name in found if name in expected and found[name].dtype.kind == "f"]
        for name in numbers:
            assert np.isclose(found[name].values[:, None], expected[name].values).any(axis=1).all()


@given(st.data())
def test_the_order_of_rows_does_not_matter(tmp_path, texts, data):
    original, content = data.draw(st.sampled_from(texts[:-2:2]))
    header, *rows = content.splitlines(keepends=True)
    data.draw(st.randoms(use_true_random=True)).shuffle(rows)
    xr.testing.assert_allclose(read_or_refuse(tmp_path, b"".join([header, *rows])), original)


@given(st.data())
def test_a_corrupt_file_is_read_as_its_own_kind_or_refused(tmp_path, texts, data):
    original, content = data.draw(st.sampled_from(texts))
    damaged = bytearray(content)
    junk = st.binary(max_size=3) | st.sampled_from([b",", b"\n", b'"', b"-", b"e999", b"inf"])
    for _ in range(data.draw(st.integers(1, 5))):
        at = data.draw(st.integers(content.index(b"\n"), len(content)))
        damaged[at : at + data.draw(st.integers(0, 3))] = data.draw(junk)
    back = read_or_refuse(tmp_path, bytes(damaged))
    assert back is None or back.attrs["kind"] == original.attrs["kind"]
