import re

import numpy as np
import pynmea2
import pytest

from seastate import InputError
from seastate_core.conventions import circular_mean
from tests.plugins.sources import telegrams as write
from tests.plugins.sources.logs import MOTIONS, MS, assert_same, read, record, reference, saved

REAL = {
    "pashr/ar20240528_2000.PASHR": "nmea",
    "phins_navbho/SR2312_mru.txt": "phins",
    "seapath_psxn/MGL2003_nav.y2020d244": "nmea",
    "seapath_psxn/NBP1700_s330-2017-11-04": "nmea",
    "seapath_psxn/NBP1700_seap-2017-11-04": "nmea",
    "seapath_psxn/NBP1700_seap-2017-11-04.colonstamp": "nmea",
    "seapath_psxn/NBP_2301_nav.d013": "nmea",
    "seapath_psxn/RR2212_nav.txt": "nmea",
    "seapath_psxn/SKQ201822S_ins_seapath_position-2018-12-06": "nmea",
    "seapath_psxn/SR2302_nav.raw": "nmea",
}
PALMER = "motion/seapath_psxn/NBP1700_s330-2017-11-04"


@pytest.mark.parametrize("name", REAL)
def test_a_ships_log_gives_its_reference_values(data, name):
    path, want = data / "motion" / name, reference(data, name)
    motion = read(path)
    assert motion.attrs["plugin"] == REAL[name]
    assert motion.sizes["time"] == int(want["n"])
    for dof, column in zip(MOTIONS, ("sd heave m", "sd roll", "sd pitch"), strict=True):
        assert float(motion[dof].std()) == pytest.approx(float(want[column]), abs=6e-5)
    assert circular_mean(motion["heading"].values) == pytest.approx(
        float(want["mean hdg"]), abs=0.006
    )
    if want["SOG kn"] != "nan":
        assert motion["speed"].mean() / write.KNOT == pytest.approx(float(want["SOG kn"]), abs=0.06)
    if want["sensor span s"] != "nan":
        span = np.ptp(motion["time"].values) / MS / 1000
        assert span == pytest.approx(float(want["sensor span s"]), abs=0.06)
    bad = re.search(r"(\d+) sentences with a bad checksum", motion.attrs["notes"])
    assert (bad[1] if bad else "0") == want["bad cks / non-NMEA lines"].split()[0]

    by_logger = read(path, clock="logger", regularise=False)["time"].values
    for index, column in ((0, "first (logger)"), (-1, "last (logger)")):
        assert abs(by_logger[index] - np.datetime64(want[column])) <= MS


def test_seapath_fields_are_those_that_pynmea2_finds_in_our_signs(data):
    lines = [line.split()[1] for line in (data / PALMER).read_text().splitlines()]
    theirs = [pynmea2.parse(line) for line in lines if line.startswith("$PSXN,23")]
    fixes = [pynmea2.parse(line) for line in lines if "GGA" in line]
    motion = read(data / PALMER)
    for name, field, sign in (("roll", "roll", 1), ("pitch", "pitch", -1), ("heave", "heave", -1)):
        assert motion[name].values.tolist() == [sign * float(getattr(s, field)) for s in theirs]
    for name in ("latitude", "longitude"):
        np.testing.assert_allclose(
            motion[name], [getattr(f, name) for f in fixes][:1248], atol=1e-9
        )


def test_a_real_ship_heaves_up_as_its_antenna_rises(data):
    lines = [line.split(",") for line in (data / PALMER).read_text().splitlines() if "GGA" in line]
    altitude = np.array([float(fields[9]) for fields in lines[:1248]])
    motion = read(data / PALMER)
    assert np.corrcoef(np.diff(altitude), np.diff(motion["heave"]))[0, 1] > 0.99
    assert "agrees with the logged altitude" in motion.attrs["notes"]
    wrong = read(data / PALMER, heave_positive="up")
    assert re.search(
        "sign of heave is probably wrong.*heave_positive=down", wrong.attrs["warnings"]
    )


def test_the_false_stamps_of_a_replayed_log_are_not_used(data):
    motion = read(data / PALMER)
    assert str(motion["time"].values[0]).startswith("2014-08-07T00:00:00.1")
    assert np.abs(np.diff(motion["time"].values) - 1000 * MS).max() <= 20 * MS
    assert "motion.clock=logger" in motion.attrs["warnings"]


def test_a_sample_from_before_midnight_is_not_given_the_loggers_next_day(data):
    motion = read(data / "motion/seapath_psxn/SKQ201822S_ins_seapath_position-2018-12-06")
    assert motion["time"].values[0] == np.datetime64("2018-12-05T23:59:59.69")
    assert (np.diff(motion["time"].values) == 1000 * MS).all()


@pytest.mark.parametrize("real", [False, True])
def test_a_log_of_positions_is_refused_for_holding_no_motion(cli, tmp_path, request, real):
    source = saved(tmp_path, [write.gga(sample, "IN") for sample in write.samples(record())])
    if real:
        source = request.getfixturevalue("data") / "motion/prefix_only/TN400_nav.Raw"
    done = cli("inspect", source)
    assert done.returncode == 3
    assert "no motion telegram" in done.stderr
    assert "$INGGA" in done.stderr


def test_a_replayed_log_is_timed_by_its_sensor_and_not_by_its_logger(tmp_path):
    truth = record()
    replayed = np.datetime64("2026-01-01") + 2000 * MS * np.arange(truth.sizes["time"])
    motion = read(saved(tmp_path, write.stamped(write.psxn(truth), replayed)))
    assert_same(motion, truth)
    assert "motion.clock=logger" in motion.attrs["warnings"]


def test_healys_tss1_is_read_by_column_and_keeps_the_samples_that_share_a_stamp(data):
    motion = read(data / "motion/quoted_lines/tss1_healy.txt")
    assert motion["heave"].values.tolist() == [-0.03] * 3
    assert motion["roll"].values.tolist() == [0.07, 0.06, 0.06]
    assert motion["pitch"].values.tolist() == [0.56] * 3


@pytest.mark.parametrize("plugin", ["nmea", "phins"])
@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("phins_navbho/SR2312_mru.txt", (0.60, -0.41, -2.03)),
        ("pashr/ar20240528_2000.PASHR", (-0.12, -0.81, -0.42)),
    ],
)
def test_either_plugin_reads_either_makers_pashr_in_the_same_signs(data, plugin, name, first):
    motion = read(f"{plugin}:{data / 'motion' / name}")
    assert tuple(motion[dof].values[0] for dof in MOTIONS) == first


@pytest.mark.parametrize(
    ("cycles", "names"),
    [
        (write.psxn, (*MOTIONS, "heading", "speed")),
        (lambda m: write.pashr(m, "IN", 1), (*MOTIONS, "heading", "speed")),
        (lambda m: write.stamped(write.tss1(m), m["time"]), MOTIONS),
        (lambda m: write.stamped(write.prdid(m), m["time"]), ("roll", "pitch", "heading")),
        (lambda m: write.stamped(write.prdid(m, False), m["time"]), ("roll", "pitch", "heading")),
    ],
)
def test_each_telegram_gives_back_the_motion(tmp_path, cycles, names):
    motion = read(saved(tmp_path, cycles(record())))
    assert motion.attrs["plugin"] == "nmea"
    assert_same(motion, record(), names)


def test_reduced_quality_is_kept_and_each_invalid_channel_is_left_out(tmp_path):
    truth = record()
    qualities = ["1,1,1,1", "2,0,0,0", "0,2,0,0", "0,0,2,0", "0,0,0,2", "0,0,0,0"]
    cycles = [write.psxn(truth.isel(time=[i]), qualities[i // 10])[0] for i in range(60)]
    motion = read(saved(tmp_path, cycles)).reindex(time=truth["time"])
    lacking = {name: {*np.flatnonzero(motion[name].isnull()) // 10} for name in motion}
    assert (lacking["roll"], lacking["latitude"]) == ({4}, {1, 4})
    assert (lacking["heave"], lacking["heading"]) == ({2, 4}, {3, 4})
    assert "10 flagged invalid" in motion.attrs["notes"]


@pytest.mark.parametrize(("talker", "good"), [("PH", 0), ("IN", 1), ("GP", 0), ("GP", 1)])
def test_the_last_field_of_pashr_is_read_as_its_maker_means_it(tmp_path, talker, good):
    truth = record()
    cycles = write.pashr(truth, talker, 1 - good)[:20] + write.pashr(truth, talker, good)[20:]
    path = saved(tmp_path, cycles)
    assert_same(read(path), truth.isel(time=slice(20, None)))
    assert_same(read(path, pashr_good=1 - good), truth.isel(time=slice(20)))


def test_the_uncertain_sign_of_pos_mv_heave_is_settled_by_altitude_or_by_the_user(tmp_path):
    truth = record(200, rate=1)
    assert not read(saved(tmp_path, write.pashr(truth, "IN", 1))).attrs["warnings"]
    level = saved(tmp_path, write.pashr(truth.assign(altitude=0 * truth["heave"]), "IN", 1))
    assert "motion.heave_positive" in read(level).attrs["warnings"]
    told = read(level, heave_positive="up")
    assert not told.attrs["warnings"]
    assert_same(told, truth.assign(heave=-truth["heave"]))


def test_other_sentences_of_the_same_name_are_not_samples(tmp_path):
    other = write.sentence("PASHR,HPR,120000.00,215.0,1.0,2.0,0.002,0.001,0,0,Y,1.2")
    motion = read(saved(tmp_path, [cycle + other for cycle in write.pashr(record(), "IN", 1)]))
    assert_same(motion, record())
    assert "skipped" not in motion.attrs["notes"]


def test_unsettled_tss1_is_skipped(tmp_path):
    truth = record()
    cycles = write.tss1(truth, "f")[:15] + write.tss1(truth)[15:]
    motion = read(saved(tmp_path, write.stamped(cycles, truth["time"])))
    assert_same(motion, truth.isel(time=slice(15, None)))


def test_a_cut_prdid_with_no_checksum_is_known_by_its_form(tmp_path):
    truth = record()
    cycles = write.prdid(truth, checksum=False)
    cycles[7], cycles[9] = cycles[7][:-7] + b"\r\n", cycles[9][:-12] + b"\r\n"
    motion = read(saved(tmp_path, write.stamped(cycles, truth["time"])))
    assert_same(motion, truth.drop_isel(time=[7, 9]), ("roll", "pitch", "heading"))


def test_of_several_telegrams_the_best_is_read_unless_another_is_chosen(tmp_path):
    first, second, third = (record(seed=seed) for seed in (1, 2, 3))
    groups = zip(write.psxn(first), write.tss1(second), write.prdid(third), strict=True)
    path = saved(tmp_path, map(b"".join, groups))
    assert_same(read(path), first)
    assert re.search("60 samples of TSS1 are not used.*telegram=tss1", read(path).attrs["notes"])
    assert_same(read(path, telegram="tss1"), second)
    assert_same(read(path, telegram="prdid"), third, ("roll", "pitch"))
    with pytest.raises(InputError, match=r"no motion telegram \(\$PASHR\).*motion.telegram"):
        read(path, telegram="pashr")


def test_a_telegram_with_no_heave_gives_way_to_one_that_has_it(tmp_path):
    truth = record()
    empty = write.sentence("PSXN,23,0.10,0.20,215.00,")
    cycles = write.stamped([empty + line for line in write.tss1(truth)], truth["time"])
    assert_same(read(saved(tmp_path, cycles)), truth)


def test_two_sensors_in_one_log_are_not_mixed(tmp_path):
    logs = [
        write.stamped(write.psxn(motion), motion["time"], f"%Y-%m-%dT%H:%M:%S.%fZ {name} ")
        for name, motion in (("mru1", record(seed=1)), ("mru2", record(seed=2)))
    ]
    path = saved(tmp_path, map(b"".join, zip(*logs, strict=True)))
    with pytest.raises(
        InputError, match=r'several instruments: mru1, mru2.*"motion.device": "mru1"'
    ):
        read(path)
    assert_same(read(path, device="mru2"), record(seed=2))


def test_the_wrong_plugin_names_the_right_one(tmp_path):
    with pytest.raises(InputError, match="phins:FILE"):
        read(f"nmea:{saved(tmp_path, write.phins_standard(record()))}")
    with pytest.raises(InputError, match="nmea:FILE"):
        read(f"phins:{saved(tmp_path, write.psxn(record()))}")
