"""What the readers of motion logs share: lines, clocks, dates, damage and blocks."""

import gzip
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from seastate import InputError
from seastate_core import Location
from seastate_core.nmea import LogDecoder, LogOptions, Telegram, join, sentences
from seastate_plugins.sources import nmea, phins
from tests.plugins.sources import telegrams as write
from tests.plugins.sources.logs import MOTIONS, MS, assert_part_of, assert_same, read, record, saved


def logged(writer):
    return lambda motion: write.stamped(writer(motion), motion["time"])


FORMS = {
    "phins": (phins, write.phins_standard),
    "octans": (phins, logged(lambda motion: write.octans_standard(motion, dated=False))),
    "octans_zda": (phins, write.octans_standard),
    "phoct": (phins, write.phoct),
    "phtrh": (phins, logged(write.phtrh)),
    "stdbin": (phins, write.stdbin),
    "delph": (phins, write.delph),
    "psxn": (nmea, write.psxn),
    "pashr": (nmea, lambda motion: write.pashr(motion, "IN", 1)),
    "prdid": (nmea, logged(write.prdid)),
    "tss1": (nmea, logged(write.tss1)),
}


def written(form, motion):
    return FORMS[form][1](motion)


def decoded(form, path, size=1 << 20, **keys):
    """Straight from the plugin, so that nothing is sorted or dropped on the way."""
    said = []
    context = SimpleNamespace(role="motion", note=said.append, warn=said.append)
    location = Location(str(path))
    if FORMS[form][0] is phins:
        decoder = phins.decoder(location.head, phins.PhinsOptions(**keys), context, path.name)
    else:
        decoder = nmea.decoder(nmea.NmeaOptions(**keys), context, path.name)
    return join(decoder.blocks(location, size)).assign_attrs(said=sorted(said))


def delays(count, most, seed=0):
    return (np.random.default_rng(seed).random(count) ** 2 * most * 1000).astype("m8[us]")


def test_sentences_are_verified_whatever_their_length_and_surroundings():
    long = "TSPHA," + "-0.27," * 5000
    log = b"12:00:00 $HEHDT,84.44,T*23\r\nPower On\n$HEHDT,84.45,T*23\n$HEH" + write.sentence(long)
    assert sentences(log) == (["HEHDT,84.44,T", long], 2)
    assert sentences(log.decode().encode("utf-16")) == sentences(log)
    assert sentences(b"") == ([], 0)


def test_a_new_telegram_needs_only_its_fields_and_signs():
    def attitude(fields):
        return {"roll": fields.number(0), "pitch": fields.number(1), "heave": fields.number(2)}

    telegram = Telegram(name="xmru", title="$PXMRU", lead=("PXMRU", attitude), heave="down")
    context = SimpleNamespace(role="motion", note=len, warn=len)
    decoder = LogDecoder(lambda head: [telegram], None, LogOptions(), context)
    sample = decoder.feed(b"1741953600.25 " + write.sentence("PXMRU,+1.5, 2e-1,-.75"), last=True)
    assert sample["time"] == np.datetime64("2025-03-14T12:00:00.25")
    assert [sample[name].item() for name in MOTIONS] == [0.75, 1.5, -0.2]


@pytest.mark.parametrize("form", FORMS)
def test_exactly_one_plugin_claims_each_form(tmp_path, form):
    location = Location(str(saved(tmp_path, written(form, record()))))
    claims = [plugin for plugin in (nmea, phins) if plugin.seastate_sources().recognises(location)]
    assert claims == [FORMS[form][0]]


def test_neither_plugin_claims_another_kind_of_real_file(data):
    for path in data.rglob("*"):
        if path.is_file() and "motion" not in path.relative_to(data).parts:
            location = Location(str(path))
            assert not any(p.seastate_sources().recognises(location) for p in (nmea, phins)), path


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
    with pytest.raises(InputError, match=r"motion\.rate=.*motion\.start="):
        read(path, rate=5)
    assert_same(read(path, rate=5, start="2025-03-14T12:00"), truth.drop_isel(time=10))
    assert_same(
        read(saved(tmp_path, cycles, "20250314_1200.log"), rate=5), truth.drop_isel(time=10)
    )


@pytest.mark.parametrize("rate", [1, 1.28, 10, 25])
@pytest.mark.parametrize("logger", ["jitter", "bursts", "whole seconds"])
def test_a_loggers_uneven_stamps_are_put_back_on_the_sensors_beat(tmp_path, rate, logger):
    truth = record(1500, rate)
    time = truth["time"].values
    stamps = {
        "jitter": np.maximum.accumulate(time + delays(1500, 150)),
        "bursts": time[np.minimum(np.arange(1500) // 7 * 7 + 6, 1499)],
        "whole seconds": time.astype("M8[s]"),
    }[logger]
    motion = read(saved(tmp_path, write.stamped(write.tss1(truth), stamps)))
    if logger == "whole seconds" and rate == 1.28:  # they do not show where in a second the beat is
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
    assert "regularised to 10 Hz" in motion.attrs["notes"]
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
    assert "steps back 1 times" in read(saved(tmp_path, cycles)).attrs["warnings"]


def test_each_kind_of_damage_is_skipped_and_counted(tmp_path):
    truth = record()
    cycles = write.phins_standard(truth)
    cycles[5] = cycles[5].replace(b"HEAVE_,", b"HEAVE_,1")
    cycles[10] = cycles[10][:40] + cycles[10][cycles[10].index(b"$PIXSE,POSITI") :]
    cycles[20] += bytes(300) + b"Logging restarted\r\n"
    cycles[30] = cycles[30].replace(b"\r\n", b"", 3)
    cycles[40] = cycles[40].replace(b"POSITI,", b"POSITI,1")
    motion = read(saved(tmp_path, cycles))
    assert_same(motion, truth.drop_isel(time=[5, 10]))
    notes = motion.attrs["notes"]
    assert (
        "2 sentences with a bad checksum, 1 cut sentences, 1 lines with no sentence, 300 NUL"
        in notes
    )
    assert "first damage is in line 71" in notes
    assert "3 whole sentences are joined" in notes
    assert "2 of 60 samples are skipped" in notes


@pytest.mark.parametrize("form", ["phins", "octans", "octans_zda", "psxn", "tss1"])
def test_a_line_that_is_logged_twice_moves_no_sample(tmp_path, form):
    lines = b"".join(written(form, record())).splitlines(True)
    cycles = [line * (1 + (index % 17 == 16)) for index, line in enumerate(lines)]
    assert_same(read(saved(tmp_path, cycles)), record())


def test_motion_may_start_far_into_a_log(tmp_path):
    waiting = [
        write.gga(sample) for sample in write.samples(record(1500, start="2025-03-14T11:55"))
    ]
    assert_same(read(f"nmea:{saved(tmp_path, waiting + write.psxn(record()))}"), record())


@pytest.mark.parametrize("form", ["phins", "tss1", "delph"])
@pytest.mark.parametrize(
    "resave",
    [
        gzip.compress,
        lambda data: data.decode().encode("utf-16"),
        lambda data: gzip.compress(data.decode().encode("utf-16-be")),
        lambda data: data.decode().encode("utf-8-sig"),
        lambda data: data.replace(b"\r\n", b"\r"),
        lambda data: data.replace(b"\r\n", b" \t\n\n").rstrip(),
    ],
)
def test_a_log_reads_the_same_however_it_was_saved(tmp_path, form, resave):
    motion = read(saved(tmp_path, resave(b"".join(written(form, record())))))
    assert_same(motion, record())
    assert "kipped" not in motion.attrs["notes"]


@pytest.mark.parametrize("form", FORMS)
def test_files_in_any_order_overlapping_or_not_make_one_record(tmp_path, form):
    truth = record(120)
    parts = [slice(85, 120), slice(0, 40), slice(25, 85), slice(30, 50)]
    paths = [
        saved(tmp_path, written(form, truth.isel(time=part)), f"{letter}_2025-03-14.log")
        for letter, part in zip("abcd", parts, strict=True)
    ]
    names = MOTIONS[form == "prdid" :]
    assert_same(read(paths), truth, names)


def test_overlapping_pieces_of_a_real_log_cut_anywhere_give_the_whole(data, tmp_path):
    whole = data / "motion/seapath_psxn/NBP1700_seap-2017-11-04"
    log = whole.read_bytes()
    for name, part in (
        ("a", slice(400_123, None)),
        ("b", slice(250_077)),
        ("c", slice(200_301, 450_000)),
    ):
        saved(tmp_path, log[part], name)
    xr.testing.assert_equal(read(tmp_path), read(whole))


def test_a_sensor_on_the_bow_is_moved_to_the_origin(tmp_path):
    truth = record()
    # The bow goes down as the vessel pitches bow down, and the port side up as she rolls port up.
    lever = -40 * np.radians(truth["pitch"]) + 5 * np.radians(truth["roll"])
    path = saved(tmp_path, write.psxn(truth.assign(heave=truth["heave"] + lever)))
    np.testing.assert_allclose(read(path, point=[40, 5, 0])["heave"], truth["heave"], atol=0.01)


@pytest.mark.parametrize("form", FORMS)
def test_no_sample_and_no_count_depends_on_the_size_of_a_block(tmp_path, form):
    truth, random = record(1800, start="2025-03-14T23:56"), np.random.default_rng(5)
    if form in ("octans", "tss1"):
        truth["time"] = truth["time"] + delays(1800, 150)
    log = bytearray(b"".join(written(form, truth)))
    for place in random.integers(500, len(log), 40):
        log[place : place + random.choice([1, 30, 2000])] = random.choice(
            [b"x", b"$", b"\n"]
        ) + bytes(2)
    path = saved(tmp_path, bytes(log))
    keys = {"heave_delay": 20} if form in ("phoct", "octans") else {}
    whole = decoded(form, path, len(log), **keys)
    assert whole.sizes["time"] > 800
    for size in (len(log) // 2, len(log) // 11):
        xr.testing.assert_identical(decoded(form, path, size, **keys), whole)


def test_samples_come_while_the_log_is_still_being_written():
    context = SimpleNamespace(role="motion", note=len, warn=len)
    decoder, cycles = nmea.decoder(nmea.NmeaOptions(), context), write.psxn(record(1300))
    log = b"".join(cycles[1290:])
    pieces = [b"".join(cycles[:1290]), *(log[at : at + 97] for at in range(0, len(log), 97))]
    early = [block for piece in pieces if (block := decoder.feed(piece)) is not None]
    rest = decoder.feed(b"", last=True)
    assert len(early) > 10
    assert rest.sizes["time"] < 30 * 5
    assert_same(join([*early, rest]), record(1300))


TRUTH = record(80)
LOGS = {form: b"".join(written(form, TRUTH)) for form in FORMS}
few = settings(max_examples=8)  # of each form, and the forms share their code
PLACE = st.floats(0, 1, exclude_max=True)


def outcome(form, path):
    try:
        return decoded(form, path)
    except InputError:
        return None


@pytest.mark.parametrize("form", FORMS)
@few
@given(ends=st.tuples(PLACE, PLACE))
def test_a_log_cut_at_both_ends_gives_right_values_or_our_error(tmp_path, form, ends):
    log = LOGS[form]
    start, stop = (int(end * len(log)) for end in sorted(ends))
    motion = outcome(form, saved(tmp_path, log[start * (form != "delph") : stop]))
    assert motion is not None or stop - start < len(log) / 5
    if motion is not None:
        assert_part_of(motion, TRUTH)


@pytest.mark.parametrize("form", FORMS)
@few
@given(changes=st.lists(st.tuples(PLACE, st.integers(0, 255)), min_size=1, max_size=8))
def test_a_corrupted_log_gives_right_values_or_our_error(tmp_path, form, changes):
    log = bytearray(LOGS[form])
    for place, byte in changes:
        # Where there is no checksum, nothing can tell one number from another.
        plausible = form in ("tss1", "delph") and chr(byte) in '0123456789 +-.,eE\t\n\r\v\f\0"'
        log[int(place * len(log))] = ord("x") if plausible else byte
    if (motion := outcome(form, saved(tmp_path, bytes(log)))) is not None:
        assert motion.sizes["time"] >= 80 - 6 * len(changes)
        assert_part_of(motion, TRUTH)


@pytest.mark.parametrize("form", FORMS)
@few
@given(seed=st.integers(0, 2**32))
def test_a_shuffled_log_gives_right_values_or_our_error(tmp_path, form, seed):
    lines = write.stdbin(TRUTH) if form == "stdbin" else LOGS[form].splitlines(True)
    header = [line for line in lines if line.startswith(b"#")]
    lines = [lines[index] for index in np.random.default_rng(seed).permutation(len(lines))]
    if (motion := outcome(form, saved(tmp_path, header + lines))) is not None:
        assert_part_of(motion, TRUTH)


@pytest.mark.parametrize("form", ["phins", "psxn", "octans", "pashr", "stdbin"])
@few
@given(place=PLACE, length=st.integers(1, 3000))
def test_the_two_sides_of_a_dropout_are_not_spliced_into_one_sample(tmp_path, form, place, length):
    log = LOGS[form]
    start = int((0.1 + 0.5 * place) * len(log))
    assert_part_of(
        decoded(form, saved(tmp_path, log[:start] + bytes(9) + log[start + length :])), TRUTH
    )
