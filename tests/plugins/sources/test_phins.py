import re
import struct
from ast import literal_eval

import numpy as np
import pytest

import seastate
from seastate import InputError
from seastate_core.conventions import DOFS, angle_between
from seastate_core.seakeeping import simulate_motion
from tests.plugins.sources import telegrams as write
from tests.plugins.sources.logs import (
    MOTIONS,
    MS,
    assert_part_of,
    assert_same,
    read,
    record,
    reference,
    saved,
)

EVERYTHING = (*MOTIONS, "surge", "sway", "heading", "speed")


@pytest.mark.parametrize("version", ["V2", "V3", "V3_old", "V4", "V5"])
def test_the_vendors_frames_are_in_alignment_and_give_their_reference_values(data, version):
    path = data / "motion" / "ixblue_stdbin" / f"log_STDBIN_{version}.log"
    want = reference(data, path.name)
    with pytest.raises(InputError, match=rf"{want['good frames']} in alignment.*keep_flagged"):
        read(path)
    motion = read(path, keep_flagged=True)
    assert motion.sizes["time"] == int(want["good frames"])
    day, month, year = literal_eval(want["date"])
    seconds = (motion["time"].values - np.datetime64(f"{year}-{month:02}-{day:02}")) / MS / 1000
    ends = [float(text) for text in want["first..last s of day"].split("..")]
    assert seconds[[0, -1]] == pytest.approx(ends, abs=1e-6)
    means = [float(motion[name].mean()) for name in ("heading", "roll", "pitch")]
    assert means == pytest.approx(
        literal_eval(want["mean hdg / roll / pitch"].replace("/", ",")), abs=6e-4
    )
    spreads = [float(motion[name].std()) for name in MOTIONS]
    assert spreads == pytest.approx(
        literal_eval(want["sd heave / roll / pitch"].replace("/", ",")), abs=6e-5
    )
    assert ("not set to UTC" in motion.attrs["warnings"]) == (year == 2006)


@pytest.mark.parametrize(
    ("name", "time", "want"),
    [
        (
            "phins_standard_auv",
            "08:58:32.738582",
            {"heave": -6.256, "pitch": -15.705, "sway": 0.031},
        ),
        ("phins_standard_bremen", "00:33:56.016693", {"roll": -1.641, "heading": 116.581}),
        (
            "phins_standard_idaho",
            "22:04:19.809135",
            {"latitude": 47.980959, "longitude": -116.567759},
        ),
        ("octans_standard_atlantis_phins", "00:00", {"heave": 0.542, "roll": 0.34, "pitch": -1.72}),
        ("octans_standard_exail_udp", "00:00", {"heave": 0.013, "roll": -0.44, "pitch": 0.41}),
        ("octans_standard_uhdas", "00:00", {"heave": 0.006, "roll": 0.43, "pitch": -0.48}),
        ("phtrh", "00:10:17.958", {"heave": -0.16, "roll": -1.69, "pitch": -1.81}),
    ],
)
def test_real_cycles_are_read_once_they_are_given_a_date(data, name, time, want):
    path = data / "motion" / "quoted_lines" / f"{name}.txt"
    with pytest.raises(InputError, match=r'"motion\.(date|start)": '):
        read(path)
    first = read(path, date="2020-05-06", rate=10).isel(time=0)
    assert first["time"] == np.datetime64(f"2020-05-06T{time}")
    assert {key: float(first[key]) for key in want} == pytest.approx(want, abs=1e-6)


@pytest.mark.parametrize(
    ("cycles", "names"),
    [
        (write.phins_standard, EVERYTHING),
        (write.octans_standard, EVERYTHING),
        (write.phoct, EVERYTHING[:-1]),
        (write.pashr, (*MOTIONS, "heading", "speed")),
        (lambda m: write.stamped(write.phtrh(m), m["time"]), (*MOTIONS, "heading")),
        *((lambda m, v=version: write.stdbin(m, v), EVERYTHING) for version in (2, 3, 4, 5)),
        (write.delph, (*MOTIONS, "heading")),
    ],
)
def test_each_protocol_gives_back_the_motion(tmp_path, cycles, names):
    motion = read(saved(tmp_path, cycles(record())))
    assert motion.attrs["plugin"] == "phins"
    assert_same(motion, record(), names)
    if "longitude" in motion:
        assert motion["longitude"].values == pytest.approx(-3.25)


def test_the_time_may_come_last_in_the_cycle(tmp_path):
    cycles = [cycle.splitlines(True) for cycle in write.phins_standard(record())]
    moved = [b"".join(sorted(lines, key=lambda line: b"TIME__" in line)) for lines in cycles]
    assert_same(read(saved(tmp_path, moved)), record())


@pytest.mark.parametrize(
    ("writer", "bad", "good", "cause"),
    [
        (write.phins_standard, write.ALIGNING, 0x15, "in alignment"),
        (write.phins_standard, write.HEAVE_INITIALISING, 0x40000045, "in heave initialisation"),
        (write.stdbin, write.ALIGNING, 0x45, "in alignment"),
        (write.stdbin, write.HEAVE_INITIALISING, 0x45, "in heave initialisation"),
        (write.octans_standard, 1 << 5, 0x03000000, "in alignment"),
        (write.octans_standard, 1 << 3, 0, "in heave initialisation"),
        (write.octans_standard, 0x4C000000, 0x30000102, "in alignment"),
        (write.octans_standard, 0x24000000, 0x20000008, "flagged invalid"),
        (write.octans_standard, 0x20002000, 0x20001800, "flagged invalid"),
        *((write.octans_standard, 1 << bit, 0x00FF0040, "flagged invalid") for bit in range(8, 16)),
        (write.phoct, "TIIII", "TTTTT", "in alignment"),
        (write.phoct, "TTTTI", "TTTTT", "in heave initialisation"),
    ],
)
def test_flagged_samples_are_skipped_and_counted(tmp_path, writer, bad, good, cause):
    truth = record()
    path = saved(tmp_path, writer(truth, status=bad)[:25] + writer(truth, status=good)[25:])
    assert_same(motion := read(path), truth.isel(time=slice(25, None)))
    assert f"25 {cause}" in motion.attrs["notes"]
    assert_same(read(path, keep_flagged=True), truth)


def test_a_lost_status_line_does_not_end_the_alignment(tmp_path):
    cycles = write.phins_standard(record(), write.ALIGNING)
    cycles[30] = cycles[30].replace(b"ALGSTS,0", b"ALGSTS,1")
    with pytest.raises(InputError, match="60 in alignment"):
        read(saved(tmp_path, cycles))


def test_phinf_is_read_by_the_table_that_the_user_names(tmp_path):
    path = saved(tmp_path, write.octans_standard(record(), 0x00000102))
    with pytest.raises(InputError, match="60 flagged invalid"):
        read(path)
    assert_same(read(path, phinf="ins"), record())


def test_a_speed_that_was_typed_into_an_octans_is_not_the_vessels(tmp_path):
    assert "speed" not in read(saved(tmp_path, write.octans_standard(record(), 0x03000000)))


def test_surge_and_sway_that_are_never_filled_in_are_not_measurements(tmp_path):
    motion = read(saved(tmp_path, write.phoct(record(200).drop_vars(["surge", "sway"]))))
    assert not {"surge", "sway"} & set(motion)


def late(truth, rate):
    return truth.assign(
        altitude=truth["heave"], heave=truth["heave"].shift(time=100 * rate)
    ).dropna("time")


def test_smart_heave_in_phoct_is_moved_back_and_joins_up_across_files(tmp_path):
    truth = record(1000, rate=2)
    cycles = write.phoct(late(truth, 2), smart=True)
    halves = [
        saved(tmp_path, cycles[part], f"{part.stop}_20250314")
        for part in (slice(400), slice(400, 800))
    ]
    motion = read(halves)
    assert "Smart Heave" in motion.attrs["warnings"]
    assert_same(motion.isel(time=slice(200, 800)), truth.isel(time=slice(200, 800)))
    assert_part_of(motion, truth)
    assert_same(read(halves, heave_delay=0), late(truth, 2))


@pytest.mark.parametrize("writer", [write.phins_standard, write.octans_standard])
def test_smart_heave_that_leaves_no_mark_is_found_from_the_other_channels(tmp_path, writer):
    truth = record(1000, rate=1)
    truth["pitch"] = (
        truth["pitch"] / 2 + truth["heave"].differentiate("time", datetime_unit="s") * 2
    )
    path = saved(tmp_path, writer(late(truth, 1)))
    assert re.search("100 s behind.*heave_delay=100", read(path).attrs["warnings"])
    mended = read(path, heave_delay=100)
    assert not mended.attrs["warnings"]
    assert_part_of(mended, truth)
    timely = saved(tmp_path, writer(truth))
    assert not read(timely).attrs["warnings"]
    assert re.search("100 s ahead.*heave_delay=0", read(timely, heave_delay=100).attrs["warnings"])


def test_stdbin_from_a_port_with_smart_heave_gives_a_warning(tmp_path):
    frames = [frame[:51] + bytes(4) + frame[55:-4] for frame in write.stdbin(record())]
    motion = read(saved(tmp_path, [frame + struct.pack(">I", sum(frame)) for frame in frames]))
    assert_same(motion, record())
    assert "Smart Heave" in motion.attrs["warnings"]


def test_stdbin_frames_are_found_among_other_bytes(tmp_path):
    frames = [b"AN\x03IX\x05" + bytes(range(40)) + frame for frame in write.stdbin(record())]
    frames[9] = frames[9][:-30] + b"\xff" + frames[9][-29:]
    motion = read(saved(tmp_path, frames))
    assert_same(motion, record().drop_isel(time=9))
    assert "outside the 59 valid frames" in motion.attrs["notes"]


def test_delph_signs_give_a_warning_unless_the_header_or_the_user_states_them(tmp_path):
    truth = record()
    text = b"".join(write.delph(truth))
    doubts = read(saved(tmp_path, text)).attrs["warnings"]
    assert "motion.roll_positive" in doubts
    assert "motion.pitch_positive" in doubts
    stated = text.replace(b"pitch: in degrees", b"pitch: degrees, positive when bow up")
    motion = read(saved(tmp_path, stated), roll_positive="port-down")
    assert not motion.attrs["warnings"]
    assert_same(motion, truth.assign(pitch=-truth["pitch"], roll=-truth["roll"]))


def test_delph_columns_are_read_by_name_with_any_separator(tmp_path):
    lines = b"".join(write.delph(record())).decode().replace("#date", "date").splitlines()
    rows = [line.replace(".", ",").split("\t") for line in lines]
    text = "\n".join(";".join(row[::-1]) for row in rows)
    assert_same(read(saved(tmp_path, text.encode(), "export.txt")), record())


def test_a_cut_row_and_an_unreadable_cell_of_a_delph_export_are_counted(tmp_path):
    text = b"".join(write.delph(record())).replace(b"60.50000000", b"n/a", 1)
    motion = read(saved(tmp_path, text[:-4]))
    assert_same(motion, record(59))
    assert "1 of latitude" in motion.attrs["notes"]
    assert "1 of 60 samples are skipped" in motion.attrs["notes"]


def test_one_record_gives_one_series_and_one_sea_state_in_every_form(tmp_path):
    sea = {"waves.hs": 3.0, "waves.tp": 9.0, "waves.dm": 250.0, "waves.dspr": 25.0}
    hull = {"rao.length": 90, "rao.breadth": 20, "rao.draught": 5, "rao.gm": 3}
    rao = seastate.read("barge", set=hull)
    waves = seastate.read("spectrum", set=sea)["efth"]
    dofs = [dof for dof in DOFS[:5] if dof in rao["dof"]]
    truth = simulate_motion(waves, rao, heading=215.0, duration=900, dofs=dofs, start="2025-03-14")
    truth = truth.drop_vars("elevation")
    table = tmp_path / "table.csv"
    truth.to_dataframe().to_csv(table)
    writers = (write.phins_standard, write.octans_standard, write.stdbin, write.psxn)
    paths = [table, *(saved(tmp_path, w(truth), f"{w.__name__}_20250314.log") for w in writers)]

    want = seastate.run(motion=truth, rao=rao, estimator="iterative").squeeze()
    for path in paths:
        assert_same(read(path), truth, (*MOTIONS, "heading"))
        got = seastate.run(motion=path, rao=rao, estimator="iterative").squeeze()
        assert float(got["hs"]) == pytest.approx(float(want["hs"]), rel=0.005), path
        assert float(got["tp"]) == pytest.approx(float(want["tp"]), rel=0.005), path
        assert abs(angle_between(got["dm"], want["dm"])) < 1, path
