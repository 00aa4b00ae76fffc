"""Every built-in passes the checks that other people's plugins are offered, and those can fail."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

from seastate.discovery.catalogue import Catalogue
from seastate_core import Estimator, Options, Output, Producer, RaoProvider, SeastateWarning, Source
from seastate_core.motion import windows_of
from seastate_core.reading.producers import PRODUCERS
from seastate_core.testing import check_plugin
from tests import made
from tests.core.reading import containers, producer_files
from tests.plugins.raos import samples
from tests.plugins.sources import logs, tables, telegrams, wave_formats
from tests.plugins.sources.thredds import models

CATALOGUE = Catalogue([], pytest.fail)
BUILT_IN = {
    f"{entry.kind} {entry.plugin.name}": entry.plugin
    for entry in CATALOGUE.entries
    if entry.origin.startswith("seastate-framework")
}
REAL_FILES = {
    "motion nmea": "motion/seapath_psxn/SKQ201822S_ins_seapath_position-2018-12-06",
    "motion phins": "motion/phins_navbho/SR2312_mru.txt",
    "motion table": "measured/semisub_basin_1.csv",
    "motion triaxys": "waves/triaxys_nmea/20150315.wavss.log",
    "waves miros": "waves/miros/MIR_LD1_NOW.DF038",
    "waves table": "measured/m6_observed.csv",
    "waves thredds": "waves/ww3/ww3file.nc",
    "waves triaxys": "waves/triaxys/triaxys.DIRSPEC",
    "waves wavespectra": "waves/swan/swanfile.spec",
    "rao aqwa": "rao/aqwa/two_boxes_2023R1.LIS",
    "rao orcaflex": "rao/orcaflex/ship_from_aqwa.yml",
    "rao table": "vessels/supply.nominal.csv",
    "rao veres": "rao/veres/supply/input.re1",
    "rao wamit": "rao/wamit/semisub/semisub.4",
}

pytestmark = pytest.mark.filterwarnings("error:it fails on a window")


def text(name, content):
    return lambda folder: tables.saved(folder, content(), name)


def motion_log(writer):
    return lambda folder: logs.saved(folder, writer(logs.record()))


def wave_file(name):
    return lambda folder: wave_formats.written(folder, name)


def grib_point(folder):
    pytest.importorskip("cfgrib")
    return containers.grib(folder / "waves.grib2", {(3, 0): 2, (11, 0): 9}, side=1)


def capytaine_results(folder):
    samples.capytaine().to_netcdf(path := folder / "results.nc")
    return path


def rao_table():
    values, rows = samples.motions()[2], ["dof,period [s],beta,amplitude,phase [deg]"]
    for (at, turn), z in np.ndenumerate(values):
        wave = f"{samples.PERIODS[at]},{samples.HEADINGS[turn]}"
        rows.append(f"heave,{wave},{abs(z):.5f},{np.angle(z, deg=True):.2f}")
    return "\n".join(rows) + "\n"


# Each writes a sample into a folder, and gives its path.
GENERATED = {
    "motion nmea": motion_log(telegrams.psxn),
    "motion phins": motion_log(telegrams.phins_standard),
    "motion table": text("motion.csv", lambda: tables.CLEAN),
    "motion triaxys": wave_file("buoy.log"),
    "waves grib": grib_point,
    "waves spotter": text("0001_SPC.csv", producer_files.spotter_spc),
    "waves miros": wave_file("radar.DF038"),
    "waves table": text(
        "waves.csv", lambda: tables.table("time,hs", wave_formats.HOURS, wave_formats.HEIGHTS)
    ),
    "waves thredds": models.save_run,
    "waves triaxys": wave_file("buoy.DIRSPEC"),
    "waves wavespectra": wave_file("swan.spec"),
    "rao aqwa": text("hull.lis", samples.aqwa),
    "rao capytaine": capytaine_results,
    "rao hydrostar": text("heave.rao", lambda: samples.hydrostar(3)),
    "rao orcaflex": text("hull.yml", samples.orcaflex),
    "rao table": text("hull.csv", rao_table),
    "rao veres": text("hull.re1", samples.veres),
    "rao wamit": text("hull.4", samples.wamit),
}
STORED = {
    "motion netcdf": "motion.nc",
    "waves netcdf": "waves.nc",
    "rao netcdf": "rao.nc",
    "result netcdf": "result.nc",
    "result table": "result.csv",
}
KEYS = {
    "waves spectrum": {"options": {"hs": 2, "tp": 9}},
    "waves thredds": {"job": {"position": models.POSITION}},
    "rao aqwa": {"options": {"structure": 1}},
    "rao barge": {"options": {"length": 82, "breadth": 19, "draught": 6, "gm": 2}},
    "rao hull": {"options": {"length": 82, "breadth": 19, "draught": 6, "gm": 2, "panels": 60}},
    "rao semisub": {
        "options": {
            "length": 115, "pontoon_breadth": 18, "pontoon_height": 10, "pontoon_spacing": 62,
            "draught": 21, "column_diameter": 17.6, "column_spacing": 62,
        }
    },
    **{f"estimator {name}": {"job": {"step": "1h"}} for name in ("bayesian", "calibrate", "whittle")},
    "estimator short-term": {"options": {"history": "20min"}},
    "estimator envelope": {"job": {"limits": {"heave": 2.5}}},
    "estimator workability": {"options": {"duration": "1h"}, "job": {"limits": {"heave": 2.5}}},
    "estimator operability": {"options": {"duration": "2h"}, "job": {"limits": {"heave": 2.5}}},
}  # fmt: skip


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_conforms(name, request, tmp_path):
    plugin, sample = BUILT_IN[name], None
    if name in GENERATED:
        sample = GENERATED[name](tmp_path)
    elif name in STORED:
        sample = request.config.rootpath / "tests/stored/1" / STORED[name]
    others = [entry.plugin for entry in CATALOGUE.of("estimator")]
    assert check_plugin(plugin, sample, uses=others, **KEYS.get(name, {})).data_vars


@pytest.mark.parametrize("name", REAL_FILES)
def test_a_built_in_reader_conforms_on_a_real_file(name, data):
    plugin, keys = BUILT_IN[name], KEYS.get(name, {})
    if name == "waves thredds":  # on disk, that layout is recognised by another plugin
        plugin, keys = replace(plugin, recognises=None), {"job": {"position": [19.95, 92.1]}}
    assert check_plugin(plugin, data / REAL_FILES[name], **keys).data_vars


def estimator(estimate, **more):
    return Estimator(
        name="mine", summary="Mine.", needs=("motion", "waves"), estimate=estimate, **more
    )


def going_to(options, context):
    return context.load("waves")[["time"]].assign(dm=("time", np.full(24, 255.0)))


def in_place(options, context):
    context.load("rao")["rao"].values[:] = 0
    return going_to(options, context)


def whole_record(options, context):
    result = BUILT_IN["estimator measured"].estimate(
        BUILT_IN["estimator measured"].options(), context
    )
    return result.assign(sda=result["sda"] / result["sda"].mean("time"))


def largest_roll(where):
    def estimate(options, context):
        motion = context.load("motion")
        windows = windows_of(motion, context.job)
        spans = map(slice, windows.start, windows.end)
        largest = [motion["roll"].sel(time=span).values.max() for span in spans]
        time = windows.start + (windows.end - windows.start) * where
        return xr.Dataset({"largest": ("time", largest, {"units": "degree"})}, {"time": time})

    return estimator(estimate, windowed=True)


class Undescribed(Options):
    gain: float = 1


def provider(rao):
    return RaoProvider(name="mine", summary="Mine.", read=lambda *_: rao, needs_location=False)


@pytest.mark.parametrize(
    ("plugin", "fault"),
    [
        (estimator(going_to), "dm should be near 75"),
        (estimator(in_place), "changes the rao"),
        (estimator(lambda *_: made.sea(x=np.random.default_rng().random())), "two runs differ"),
        (estimator(lambda *_: made.sea(x=1)), "x needs a units"),
        (estimator(whole_record, windowed=True), "depends on other windows"),
        (largest_roll(0), "at the window's centre"),
        (estimator(lambda _, context: context.result("other")), "other, which is not installed"),
        (estimator(going_to, uses="response"), "uses must be a tuple"),
        (estimator(going_to, flags={"too steep": "Check Tp."}), "single words"),
        ([estimator(going_to)], "takes one descriptor"),
        (BUILT_IN["rao barge"], r"length: Field required.* options=\{"),
        (estimator(going_to, options=Undescribed), "gain needs Field"),
        (provider(made.smooth_hull().conj()), "opposite"),
        (provider(made.smooth_hull() * 1e-4), "cannot be a motion RAO"),
        (
            Output(name="mine", summary="Mine.", suffixes=(".x",), write=print),
            "must write the given path",
        ),
    ],
)
def test_a_faulty_plugin_fails(plugin, fault):
    with pytest.raises(AssertionError, match=fault):
        check_plugin(plugin)


@pytest.mark.parametrize(
    ("read", "fault"),
    [
        (lambda location: float(location.path.read_text()), "use location.read_text"),
        (lambda location: float(location.read_text()), "empty must raise InputError"),
    ],
)
def test_a_fragile_reader_fails(tmp_path, read, fault):
    (sample := tmp_path / "a.txt").write_text("0.25\n")
    source = Source(
        name="mine",
        role="motion",
        summary="Mine.",
        read=lambda location, *_: made.record([0], heave=read(location)),
    )
    with pytest.raises(AssertionError, match=fault):
        check_plugin(source, sample)


def test_an_installed_estimators_result_needs_no_descriptor():
    def estimate(options, context):
        return context.variant(responses=["heave"]).result("response")[["sda"]]

    heave = check_plugin(estimator(estimate))["sda"].values
    assert heave == pytest.approx(2, rel=0.1)  # a raft follows the sea


ACME = Producer(
    name="Acme",
    source="Its manual",
    labels=("AC_1",),
    names={"AC_1": "hs cm", "AC_2": "dm"},
    direction="to",
)


@pytest.fixture
def acme_file(tmp_path):
    (path := tmp_path / "a.csv").write_text("time,AC_1,AC_2\n2025-03-01T12:00Z,250,90\n")
    return path


def test_a_producer_is_tried_on_waves_and_on_motion(acme_file):
    waves = check_plugin(ACME, acme_file)
    assert (waves["hs"].item(), waves["dm"].item()) == (2.5, 270)
    acme_file.write_text("time,AC_1\n2025-03-01T12:00:00Z,25\n2025-03-01T12:00:01Z,-10\n")
    motion = check_plugin(replace(ACME, names={"AC_1": "heave cm down"}), acme_file)
    assert motion["heave"].values.tolist() == [-0.25, 0.1]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"labels": ("AC_3",)}, "matches the sample"),
        ({"names": {"AC_1": "hss"}}, "Did you mean hs"),
        ({"direction": "towards"}, "must be"),
    ],
)
def test_a_faulty_producer_fails(acme_file, change, fault):
    with pytest.raises(AssertionError, match=fault):
        check_plugin(replace(ACME, **change), acme_file)


def test_the_built_in_producers_lack_only_a_sample():
    for producer in PRODUCERS:
        with pytest.raises(AssertionError, match="give a file of this producer"):
            check_plugin(producer)


def test_a_windowed_estimator_that_would_fail_in_a_gap_gets_a_warning():
    with pytest.warns(SeastateWarning, match="fails on a window with no samples"):
        check_plugin(largest_roll(0.5))
