"""Every way in which a table gives its times."""

import numpy as np
import pandas as pd
import pytest

from seastate import InputError
from tests.plugins.sources.tables import HEAVE, ROLL, TIME, assert_is_clean, read, table

INDEX = pd.DatetimeIndex(TIME)
EPOCH = (TIME - np.datetime64("1970-01-01")) / np.timedelta64(1, "s")


def written(form, hours=0.0):
    return (INDEX + pd.Timedelta(hours=hours)).strftime(form)


FORMS = {
    "no zone": ("time", written("%Y-%m-%d %H:%M:%S.%f")),
    "offset": ("time", written("%Y-%m-%dT%H:%M:%S.%f+05:30", 5.5)),
    "offset behind": ("time", written("%Y/%m/%d %H:%M:%S.%f -0400", -4)),
    "named zone": ("time", written("%Y-%m-%d %H:%M:%S.%f CEST", 2)),
    "offset in the header": ("Time (UTC+1)", written("%Y-%m-%d %H:%M:%S.%f", 1)),
    "offset ending the label": ("time_utc-3", written("%Y-%m-%d %H:%M:%S.%f", -3)),
    "place in the header": ("Time [America/New_York]", written("%Y-%m-%d %H:%M:%S.%f", -4)),
    "standard in the header": ("Time (ISO-8601)", written("%Y%m%dT%H%M%S.%f")),
    "zone column": ("time,Time zone", written("%Y-%m-%d %H:%M:%S.%f,+02:00", 2)),
    "local beside UTC": ("Time (local),Time (UTC)", written("%Y-%m-%d 01:00,%Y-%m-%d %H:%M:%S.%f")),
    "count beside a date": ("time,timestamp", written("%S,%Y-%m-%d %H:%M:%S.%f")),
    "day first": ("time", written("%d/%m/%Y %H:%M:%S.%f")),
    "month first": ("time", written("%m/%d/%Y %I:%M:%S.%f %p")),
    "month by name": ("time", written("%a %d-%b-%y %H:%M:%S.%f")),
    "date and time": ("Date,Time", written("%d.%m.%Y,%H:%M:%S.%f")),
    "midnight as the date": ("Date,Time", written("%Y-%m-%d 00:00:00,%H:%M:%S.%f")),
    "digits run together": ("date,time", written("%Y%m%d,%H%M%S.%f")),
    "a column for each field": ("YYYY,MM,DD,hh,mm,ss", written("%Y,%m,%d,%H,%M,%S.%f")),
    "fields down to ms": (
        "Year,Month,Day,Hours,Minutes,Seconds,ms",
        [text[:-3] for text in written("%Y,%m,%d,%H,%M,%S,%f")],
    ),
    "epoch s": ("time", EPOCH),
    "epoch ms": ("timestamp", (EPOCH * 1e3).astype("int64")),
    "epoch us": ("timestamp", (EPOCH * 1e6).astype("int64")),
    "epoch ns": ("timestamp", TIME.astype("int64")),
    "spreadsheet days": ("time", EPOCH / 86400 + 25569),  # 25569 is Excel's 1970-01-01
    "since a date": ("time (seconds since 2024-03-15 23:59:58)", EPOCH - EPOCH[0]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_time_gives_the_same_instants(tmp_path, form):
    header, times = FORMS[form]
    motion = read(tmp_path, table(f"{header},heave,roll", times, HEAVE, ROLL))
    assert_is_clean(motion)
    assert not motion.attrs["warnings"]


@pytest.mark.parametrize(
    ("header", "times", "epoch"),
    [
        ("time", EPOCH - EPOCH[0], "2024-03-15T23:59:58"),
        ("Time [ms]", (EPOCH - EPOCH[0]) * 1000, "2024-03-15T23:59:58"),
        ("time", written("%H:%M:%S.%f"), "2024-03-15"),
    ],
)
def test_times_without_a_date_start_in_1970_or_at_the_epoch(tmp_path, header, times, epoch):
    text = table(f"{header},heave,roll", times, HEAVE, ROLL)
    undated = read(tmp_path, text)
    assert undated["time"].values[0].astype("M8[D]") == np.datetime64("1970-01-01")
    assert "motion.epoch" in undated.attrs["notes"]
    assert_is_clean(read(tmp_path, text, f"motion.epoch={epoch}"))


def test_seconds_of_the_day_are_not_taken_for_a_spreadsheets_days(tmp_path):
    motion = read(tmp_path, table("time,heave", 45000 + np.arange(12) / 10, HEAVE))
    assert motion["time"].values[0] == np.datetime64("1970-01-01T12:30")


def hourly(*times, header="time"):
    return table(f"{header},hs", times, range(1, len(times) + 1))


def hours(waves):
    return np.datetime_as_string(waves["time"].values, "h").tolist()


def test_day_and_month_that_could_be_swapped_need_the_key_or_the_header(tmp_path):
    times = "01/02/2024 06:00", "01/02/2024 07:00"
    with pytest.raises(InputError, match=r"swapped.*01/02/2024 06:00 on line 2.*waves.date_order"):
        read(tmp_path, hourly(*times))
    assert hours(read(tmp_path, hourly(*times), "waves.date_order=mdy"))[0] == "2024-01-02T06"
    assert hours(read(tmp_path, hourly(*times, header="Date (dd/mm/yyyy)")))[0] == "2024-02-01T06"


def test_dates_with_dots_have_the_day_first_with_a_warning(tmp_path):
    waves = read(tmp_path, hourly("01.02.2024 06:00"))
    assert hours(waves) == ["2024-02-01T06"]
    assert "waves.date_order" in waves.attrs["warnings"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (hourly("13/02/2024", "02/14/2024"), "day first and some the month"),
        (hourly("24/03/15", "24/03/16"), "day, month and year"),
        (hourly("2024-02-01 06:00", header="Time (local)"), "waves.timezone"),
        (hourly("2024-02-01 06:00 CST"), "CST.*waves.timezone"),
        (hourly("60340.25", "60340.50"), "waves.epoch"),
        (hourly("2024-02-30", "2024-02-31"), "'2024-02-30' on line 2"),
    ],
)
def test_times_that_cannot_be_known_are_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_the_hour_that_autumn_repeats_is_told_apart_by_order(tmp_path):
    text = hourly(*(f"2024-10-27 0{hour}:00" for hour in (1, 2, 2, 3)))
    waves = read(tmp_path, text, "waves.timezone=Europe/Oslo")
    assert hours(waves) == ["2024-10-26T23", "2024-10-27T00", "2024-10-27T01", "2024-10-27T02"]


def test_a_zone_key_does_not_move_times_that_have_their_own(tmp_path):
    for time in ("2024-02-01T06:00Z", "1706767200"):
        assert hours(read(tmp_path, hourly(time), "waves.timezone=+03:00")) == ["2024-02-01T06"]


def test_ten_digits_that_spell_a_date_and_an_hour_are_read_so(tmp_path):
    assert hours(read(tmp_path, hourly(2024020123, 2024020200))) == [
        "2024-02-01T23",
        "2024-02-02T00",
    ]


def test_a_t_beside_a_date_is_not_the_time_of_day(tmp_path):
    waves = read(tmp_path, "Date,Hs,T (s)\n2024-02-01,2,9\n")
    assert waves["time"].values[0] == np.datetime64("2024-02-01")


def test_a_forecast_may_give_its_lead_in_place_of_its_time(tmp_path):
    text = "Issue time,Lead [h],Hs\n2024-02-01T00:00Z,6,1\n2024-02-01T00:00Z,30,2\n"
    assert hours(read(tmp_path, text, role="forecast")) == ["2024-02-01T06", "2024-02-02T06"]
