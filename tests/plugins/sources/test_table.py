"""Tables however they are saved, and what is and is not taken for one."""

import gzip
import json
import re

import numpy as np
import pandas as pd
import pytest

import seastate
from seastate import InputError, JobError
from tests.plugins.sources.tables import (
    CLEAN,
    HEAVE,
    ROLL,
    STAMPS,
    assert_is_clean,
    read,
    saved,
    table,
)

LINES = CLEAN.splitlines()
HEADER, ROWS = LINES[0], LINES[1:]


def joined(*lines):
    return "\n".join(lines) + "\n"


def with_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows code page": CLEAN.replace("roll", "Roll (°)").encode("cp1252"),
    "DOS code page": CLEAN.replace("roll", "Roll (°)").encode("cp437"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "no last line end": CLEAN.rstrip(),
    "decimal commas": with_commas(CLEAN.replace(",", ";")),
    "decimal commas and tabs": with_commas(CLEAN.replace(",", "\t")),
    "quoted decimal commas": with_commas(re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN)),
    "blanks": CLEAN.replace(",", "   "),
    "blanks in the time too": CLEAN.replace(",", " ")
    .replace("T", " ")
    .replace("roll", "roll [deg]"),
    "blank after each comma": CLEAN.replace(",", ", "),
    "Markdown": joined(*(f"| {row.replace(',', ' | ')} |" for row in [HEADER, "--,--,--", *ROWS])),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "MRU export, aft sensor\n\nVessel,Example\nRate,2\n,,\n" + CLEAN,
    "comments": joined("# started 12:00", HEADER, *ROWS[:4], "# 3 checks, 2, 1", *ROWS[4:]),
    "commented header": "# " + CLEAN,
    "row of units": table("time,heave,roll\nUTC,cm,deg", STAMPS, HEAVE * 100, ROLL),
    "units said twice": table("time,heave (cm),roll\n,cm,°", STAMPS, HEAVE * 100, ROLL),
    "a unit that starts with a digit": table(
        "time,heave,roll,rate\n,cm,deg,1/s", STAMPS, HEAVE * 100, ROLL, ROLL
    ),
    "units in the cells": table(HEADER, STAMPS, [f"{h} m" for h in HEAVE], [f"{r}°" for r in ROLL]),
    "a label that is a number": table(HEADER + ",2024", STAMPS, HEAVE, ROLL, ROLL),
    "position in minutes": table(
        HEADER + ",lat,lon", STAMPS, HEAVE, ROLL, [6012.5] * 12, ["2°3'E"] * 12
    ),
    "wrapped header cell": table('time,"Heave\n[cm]",roll', STAMPS, HEAVE * 100, ROLL),
    "wrapped remark": table(HEADER + ",remark", STAMPS, HEAVE, ROLL, ['"a,\nb"', *[""] * 11]),
    "remark never filled": CLEAN.replace(HEADER, HEADER + ",remark"),
    "empty rows and columns": joined(*(f",{row},,\n,,,,,\n" for row in LINES)),
    "index column": table("," + HEADER, range(12), STAMPS, HEAVE, ROLL),
    "joined files": joined(HEADER, *ROWS[:7], "\ufeff" + HEADER.upper(), *ROWS[5:]),
    "footer": CLEAN + "\nMean,0.1,0.2\nEnd of export\n",
    "typographic minus": CLEAN.replace(",-", ",−"),
    "NULs at the end": CLEAN + "\0" * 40,
    "thousands": table(
        "time;heave (mm);roll", STAMPS, [f"{h * 1000:,.1f}" for h in HEAVE], ROLL, delimiter=";"
    ),
    "continental thousands": table(
        "time;heave (mm);roll",
        STAMPS,
        [f"{h * 1000:,.1f}".translate(str.maketrans(",.", ".,")) for h in HEAVE],
        ROLL,
        delimiter=";",
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_gives_the_same_values_however_it_is_saved(tmp_path, form):
    motion = read(tmp_path, SAVED[form])
    assert_is_clean(motion)
    assert not motion.attrs["warnings"]


def test_odd_lines_far_down_a_long_file_are_found_and_named(tmp_path):
    count = 90_000
    rows = [f"{n},{n % 7 / 4},{n % 5}" for n in range(count)]
    rows[80_000], rows[85_000] = "80000,0.", "85000,1.x,0"
    motion = read(tmp_path, joined(HEADER, *rows))
    expected = np.arange(count) % 7 / 4
    expected[85_000] = np.nan
    np.testing.assert_array_equal(motion["heave"], np.delete(expected, 80_000))
    assert "line 80002" in motion.attrs["notes"]
    assert "'1.x' on line 85002" in motion.attrs["warnings"]


def test_a_last_line_that_is_cut_is_skipped(tmp_path):
    fixed = table(HEADER, STAMPS, HEAVE, [f"{roll:.3f}" for roll in ROLL])
    for cut in (3, 8):
        assert_is_clean(read(tmp_path, fixed[:-cut]), slice(-1))


@pytest.mark.parametrize(
    "second", ["time,roll,heave", "time,heave [cm],roll", HEADER + "\ns,cm,rad"]
)
def test_a_joined_file_with_other_columns_or_units_is_refused(tmp_path, second):
    with pytest.raises(InputError, match=r"line [89] starts another table"):
        read(tmp_path, joined(HEADER, *ROWS[:6], second, *ROWS[6:]))


def test_decimal_commas_between_commas_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*semicolons"):
        read(tmp_path, with_commas(table(HEADER, range(12), HEAVE, ROLL, delimiter=" , ")))


def test_a_mark_that_may_part_decimals_or_thousands_needs_the_key(tmp_path):
    text = "time\ths [mm]\n2024-01-01\t1,250\n2024-01-02\t2,500\n"
    with pytest.raises(InputError, match=r"line 2 has 1,250.*waves.decimal"):
        read(tmp_path, text)
    assert read(tmp_path, text, "waves.decimal=point")["hs"].values.tolist() == [1.25, 2.5]
    assert read(tmp_path, text, "waves.decimal=comma")["hs"][0] == pytest.approx(0.00125)


@pytest.mark.parametrize(
    "mark", ["", "-999", "9999", "99.0", "-99.9", "NaN", "#N/A", "MM", "9.97e36"]
)
def test_a_mark_of_a_missing_value_is_no_measurement(tmp_path, mark):
    motion = read(tmp_path, table(HEADER, STAMPS, [mark, *HEAVE[1:]], ROLL))
    np.testing.assert_array_equal(motion["heave"], [np.nan, *HEAVE[1:]])
    assert "1 row has no heave, out of 12" in motion.attrs["notes"]


def test_nines_are_kept_where_they_can_be_measurements(tmp_path):
    millimetres, heading = [-999, -1200, 300, 999], [99.0, 200, 999, 201]
    motion = read(tmp_path, table("time,heave_mm,heading", range(4), millimetres, heading))
    np.testing.assert_allclose(motion["heave"], [-0.999, -1.2, 0.3, 0.999])
    np.testing.assert_array_equal(motion["heading"], [99, 200, np.nan, 201])
    calm = read(tmp_path, table("time,heave_mm", range(4), [-999, -20, 30, 10]))
    assert np.isnan(calm["heave"][0])


def test_a_cell_in_another_unit_than_its_column_is_not_read_as_a_number(tmp_path):
    with pytest.raises(InputError, match="'120 cm' on line 2"):
        read(tmp_path, "time,heave\n0,120 cm\n1,-30 cm\n")


def test_further_marks_are_given_with_the_missing_key(tmp_path):
    text = table(HEADER, STAMPS, ["-7.77", "ERR", "ERR", "ERR", *HEAVE[4:]], ROLL)
    with pytest.raises(InputError, match=r"'ERR' on line 3.*motion.missing"):
        read(tmp_path, text)
    assert np.isnan(read(tmp_path, text, "motion.missing=-7.77,ERR")["heave"]).sum() == 4


def test_unknown_columns_are_listed_and_can_be_mapped(tmp_path, cli):
    path = saved(tmp_path, table("Klokke,Z_down_cm,Phi", STAMPS, -HEAVE * 100, np.radians(ROLL)))
    refusal = cli("inspect", path)
    assert refusal.returncode == 3
    assert re.search(r"Klokke, Z_down_cm, Phi.*--set motion.columns.heave=", refusal.stderr)
    keys = ["motion.columns.heave=z_down_cm", "motion.columns.roll=3", "motion.units.roll=rad"]
    assert_is_clean(seastate.read(path, set=keys))


def test_a_table_without_a_header_is_mapped_by_number(tmp_path):
    with pytest.raises(InputError, match="3 columns and no header"):
        read(tmp_path, joined(*ROWS))
    keys = ["motion.columns.heave=2", "motion.columns.roll=3"]
    assert_is_clean(read(tmp_path, joined(*ROWS), *keys))


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("motion.columns.heav=roll", "Did you mean heave"),
        ("motion.columns.heave=Z", "the table has: time, heave, roll"),
        ("motion.units.heave=fathoms", "Choose from: m, "),
        ("motion.timezone=Atlantis/Capital", "Europe/Oslo"),
    ],
)
def test_a_wrong_key_is_a_fault_of_the_job(tmp_path, key, message):
    with pytest.raises(JobError, match=message):
        read(tmp_path, CLEAN, key)


def test_two_columns_that_could_be_the_same_motion_are_not_chosen_between(tmp_path):
    text = table("time,MRU1 heave,MRU2 heave,roll", STAMPS, 2 * HEAVE, HEAVE, ROLL)
    with pytest.raises(InputError, match=r"could each be heave.*motion.columns.heave"):
        read(tmp_path, text)
    assert_is_clean(read(tmp_path, text, "motion.columns.heave=MRU2 heave"))


@pytest.mark.parametrize(
    ("header", "roles"),
    [
        ("time,heading,speed", ["motion"]),
        ("t,heading,heave", ["motion"]),
        ("time,hs,heading,speed", ["waves"]),
        ("time,hs,heave", ["motion", "waves"]),
        ("period,heading,speed,heave", ["rao"]),
    ],
)
def test_the_role_follows_from_the_header(tmp_path, cli, header, roles):
    columns = [[10, 20], [2, 2], [1, 1], [1, 1]][: header.count(",") + 1]
    shown = cli("inspect", saved(tmp_path, table(header, *columns)))
    assert re.findall(r": (\w+), read by table", shown.stdout) == roles


def test_no_log_or_listing_among_the_real_files_is_taken_for_a_table(data):
    from seastate_core import Location
    from seastate_core.reading.table import table_holds as recognises

    others = [
        file for folder in ("motion", "rao", "waves") for file in (data / folder).glob("*/**/*")
    ]
    claimed = [
        file.name
        for file in filter(lambda file: file.is_file(), others)
        if any(recognises(role, Location(str(file))) for role in ("motion", "waves", "rao"))
    ]
    assert len(others) > 100
    assert claimed == ["44097.spec", "spotter_20180214.json"]  # NDBC's summary, which is a table


def test_the_real_records_are_read_value_for_value(data):
    files = sorted((data / "measured").glob("*.csv"))
    assert len(files) >= 6
    for file in files:
        expected = pd.read_csv(file)
        dataset = seastate.read(file)
        for name in {"hs", "tp", "tm02", "surge", "sway", "heave", "elevation"} & {*expected}:
            np.testing.assert_allclose(dataset[name], expected[name], err_msg=file.name)


def test_a_record_with_a_start_and_an_end_stands_at_its_centre(data, cli):
    file = data / "measured" / "waverider_reference.csv"
    first = pd.read_csv(file, parse_dates=["start", "end"]).iloc[0]
    waves = seastate.read(file)
    centre = first["start"] + (first["end"] - first["start"]) / 2
    assert waves["time"].values[0] == centre.to_datetime64()
    assert waves["dpm"][0] == first["peak_direction"]
    assert "centre" in json.dumps(json.loads(cli("inspect", file, "--json").stdout))
