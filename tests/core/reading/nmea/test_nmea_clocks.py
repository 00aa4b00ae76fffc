"""The times in a motion log: logger stamps, the sensor's clock, dates and midnight."""

import numpy as np
import pytest
import xarray as xr

from seastate import InputError
from tests.core.reading.nmea.log_forms import delays, written
from tests.plugins.sources import telegrams as write
from tests.plugins.sources.logs import MS, assert_same, read, record, saved


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%dT%H:%M:%S.%fZ ",
        "%Y-%m-%d:%H:%M:%S.%f ",
        "%Y-%m-%dT%H:%M:%S.%fZ POSMV2 ",
        "ins_seapath_position  %Y-%m-%dT%H:%M:%S.%fZ  ",
        "%y+%j:%H:%M:%S.%f ",
        "seapath\t%Y:%j:%H:%M:%S.%f\t",
        "%m/%d/%Y,%H:%M:%S.%f,",
        "NAV %Y/%m/%d %H:%M:%S.%f SEAPATH ",
        "{epoch:.3f} ",
        "%d.%m.%Y %H:%M:%S,%f;",
        "%m/%d/%Y %I:%M:%S.%f %p ",
        "[%Y%m%dT%H%M%S.%f] ",
    ],
)
def test_every_logger_prefix_gives_the_time_across_a_new_year(tmp_path, layout):
    truth = record(start="2024-12-31T23:59:53")
    path = saved(tmp_path, write.stamped(write.tss1(truth), truth["time"], layout), "log")
    assert_same(read(path), truth)


def test_a_prefix_in_local_time_with_its_zone_gives_utc(tmp_path):
    truth = record()
    local = truth["time"].values - np.timedelta64(210, "m")
    cycles = write.stamped(write.tss1(truth), local, "%Y-%m-%dT%H:%M:%S.%f-03:30 ")
    assert_same(read(saved(tmp_path, cycles)), truth)


@pytest.mark.parametrize(
    ("line", "name"),
    [("$PYRTM,2025,{:.7f},1.5", "log"), ("$UNIXD,{:.7f},1.5", "km2025_072_43200.mru")],
)
def test_uhdas_stamps_are_lines_of_their_own_and_count_days_from_zero(tmp_path, line, name):
    truth = record()
    days = (truth["time"].values - np.datetime64("2025-01-01")) / np.timedelta64(1, "D")
    cycles = [
        f"{line.format(d)}\n".encode() + c for d, c in zip(days, write.tss1(truth), strict=True)
    ]
    assert_same(read(saved(tmp_path, cycles, name)), truth, within=10 * MS)


def test_a_stamp_on_only_the_first_line_of_a_burst_times_the_burst(tmp_path):
    truth = record()
    stamps = write.stamped([b" "] * 60, truth["time"])
    cycles = map(bytes.__add__, stamps, write.octans_standard(truth, dated=False))
    assert_same(read(saved(tmp_path, cycles, "log")), truth)


def test_day_and_month_that_could_be_swapped_are_asked_for(tmp_path):
    truth = record(start="2025-03-04T12:00")
    path = saved(
        tmp_path, write.stamped(write.tss1(truth), truth["time"], "%d/%m/%Y %T.%f "), "log"
    )
    with pytest.raises(InputError, match=r"swapped.*motion\.day_first"):
        read(path)
    assert_same(read(path, day_first=True), truth)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("phins_2025-02-28.log", {}),
        ("PHINS20250228_235950.txt", {}),
        ("20250301-000000.txt", {}),
        ("mru.y2025d059", {}),
        ("log", {"date": "2025-02-28"}),
        ("copied_2026-01-01.log", {"date": "2025-02-28"}),
    ],
)
def test_a_clock_with_no_date_gets_one_and_passes_midnight(tmp_path, name, keys):
    truth = record(start="2025-02-28T23:59:50")
    assert_same(read(saved(tmp_path, write.phins_standard(truth), name), **keys), truth)


def test_a_daily_file_may_open_just_before_its_day(tmp_path):
    truth = record(start="2025-03-13T23:59:59.6")
    assert_same(read(saved(tmp_path, write.phins_standard(truth))), truth)


def test_days_are_counted_through_a_long_log_and_a_long_pause(tmp_path):
    starts = ("14T01:00", "14T15:00", "15T02:00", "15T13:00", "15T23:59:58", "16T08:00")
    truth = xr.concat([record(20, start=f"2025-03-{start}") for start in starts], "time")
    assert_same(read(saved(tmp_path, write.phoct(truth))), truth)


def test_the_logs_own_date_outranks_the_name_and_the_key(tmp_path):
    motion = read(saved(tmp_path, write.psxn(record()), "2020-01-01.log"), date="2021-01-01")
    assert_same(motion, record())
    assert "motion.date is not used" in motion.attrs["warnings"]


def test_a_date_that_turns_a_moment_late_does_not_lose_a_day(tmp_path):
    truth = record(start="2025-03-14T23:59:55")
    cycles = write.psxn(truth)
    stale = write.sentence("INZDA,000000.00,14,03,2025,,")
    cycles[25] = stale + cycles[25].partition(b"\n")[2]
    assert_same(read(saved(tmp_path, cycles, "log")), truth)


def test_rmc_gives_the_date(tmp_path):
    rmc = write.sentence("GPRMC,120000.00,A,6030.0,N,00315.0,W,3.9,215.0,140325,,,A")
    assert_same(read(saved(tmp_path, [rmc, *write.psxn(record(), dated=False)], "log")), record())


def test_a_sensor_that_counts_from_power_up_gives_way_to_the_logger(tmp_path):
    truth = record()
    cycles = write.psxn(record(start="2006-01-01T00:15"))
    assert_same(read(saved(tmp_path, write.stamped(cycles, truth["time"]))), truth)


def test_a_log_with_no_times_needs_a_rate_and_a_start_and_keeps_lost_samples_places(tmp_path):
    truth = record()
    cycles = write.octans_standard(truth, dated=False)
    cycles[10] = cycles[10].replace(b"PHTRO", b"PH#RO")
    path = saved(tmp_path, cycles)
    with pytest.raises(InputError, match=r"motion\.rate.*motion\.start"):
        read(path, rate=5)
    assert_same(read(path, rate=5, start="2025-03-14T12:00"), truth.drop_isel(time=10))
    assert_same(
        read(saved(tmp_path, cycles, "20250314_1200.log"), rate=5), truth.drop_isel(time=10)
    )


@pytest.mark.parametrize("rate", [1, 1.28, 10, 25])
@pytest.mark.parametrize("logger", ["jitter", "bursts", "whole seconds"])
def test_a_loggers_uneven_stamps_are_put_back_on_the_sample_clock(tmp_path, rate, logger):
    truth = record(1500, rate)
    time = truth["time"].values
    stamps = {
        "jitter": np.maximum.accumulate(time + delays(1500, 150)),
        "bursts": time[np.minimum(np.arange(1500) // 7 * 7 + 6, 1499)],
        "whole seconds": time.astype("M8[s]"),
    }[logger]
    motion = read(saved(tmp_path, write.stamped(write.tss1(truth), stamps)))
    if (
        logger == "whole seconds" and rate == 1.28
    ):  # they do not show where in a second a sample falls
        assert_same(motion, truth, within=1000 * MS)
        assert np.std((motion["time"].values - time) / MS) < 40
    else:
        assert_same(motion, truth, within=150 * MS)
        assert np.median(np.abs(np.diff(motion["time"].values) - np.diff(time))) < MS
        assert np.std((motion["time"].values - time) / MS) < 10


def test_regularising_keeps_gaps_and_lost_samples_where_they_are(tmp_path):
    truth = record(2000, 10).drop_isel(time=[*range(700, 760), *range(33, 1900, 97)])
    stamps = truth["time"].values + delays(truth.sizes["time"], 40)
    path = saved(tmp_path, write.stamped(write.tss1(truth), stamps))
    assert_same(motion := read(path), truth, within=40 * MS)
    assert np.std((motion["time"].values - truth["time"].values) / MS) < 3
    assert "evened out to 10 Hz" in motion.attrs["notes"]
    assert (read(path, regularise=False)["time"].values == stamps).all()


@pytest.mark.parametrize("rate", [2, 20])
def test_a_change_of_rate_is_not_taken_for_delay(tmp_path, rate):
    truth = xr.concat([record(1200, 10), record(600, rate, "2025-03-14T12:02")], "time")
    assert_same(read(saved(tmp_path, written("tss1", truth))), truth)


def test_samples_between_a_slower_gps_are_spaced_evenly_despite_false_stamps(tmp_path):
    truth = record(600, 10, "2025-03-14T23:59:30.3")
    cycles = [
        (b"" if s.time.microsecond else write.gga(s) + write.zda(s.time)) + line
        for s, line in zip(write.samples(truth), write.tss1(truth), strict=True)
    ]
    false = record(600, 3, "2017-11-04")["time"]
    assert_same(read(saved(tmp_path, write.stamped(cycles, false))), truth)


def test_a_time_that_is_repeated_through_each_second_is_spread_over_it(tmp_path):
    truth = record(start="2025-03-14T12:00:00.4")
    coarse = truth.assign_coords(time=truth["time"].values.astype("M8[s]"))
    assert_same(read(saved(tmp_path, write.psxn(coarse))), truth)


def test_the_logger_bridges_a_spell_in_which_the_sensor_has_no_time(tmp_path):
    truth = record(1500)
    cycles = write.psxn(truth)
    cycles[1100:1300] = [cycle[cycle.index(b"$INHDT") :] for cycle in cycles[1100:1300]]
    motion = read(saved(tmp_path, write.stamped(cycles, truth["time"].values + 370 * MS)))
    assert_same(motion, truth)
    assert "200 samples with no time from the sensor" in motion.attrs["notes"]


def test_a_clock_that_steps_back_is_reported(tmp_path):
    cycles = write.phoct(record()) + write.phoct(record(start="2025-03-14T09:00"))
    assert "steps back 1 time:" in read(saved(tmp_path, cycles)).attrs["warnings"]
