"""What differs from one maker of sensors to the next, and the facts that a reader settles."""

import json
import struct

import pytest

import seastate
from seastate_core import InputError
from tests.plugins.sources import telegrams as write
from tests.plugins.sources.logs import assert_same, read, record, saved

ANGLES = ("roll", "pitch")


def facts(dataset):
    found = json.loads(dataset.attrs["facts"])
    return {one["fact"]: (one["value"], one["settled_by"]) for one in found}


@pytest.mark.parametrize("beside", ["PHINF,00000000", "PHSPD,0.0,0.0,0.0", "PHTRO,1.00,M,2.00,T"])
@pytest.mark.parametrize("form", ["wassp", "sbg"])
def test_imitated_sentences_do_not_make_the_heave_of_pashr_certain(tmp_path, form, beside):
    lines = write.bare_pashr(record(), form, [1] * 40 + [0] * 20)
    motion = read(saved(tmp_path, [line + write.sentence(beside) for line in lines]))
    assert_same(motion, record().isel(time=slice(40, None)))
    assert motion.attrs["warnings"].count("motion.heave_positive") == 1


@pytest.mark.parametrize("levelling", [30, 1200])
def test_trimbles_stages_are_known_even_after_a_long_alignment(tmp_path, levelling):
    truth = record(levelling + 30)
    stages = [0] * 10 + [1] * (levelling - 10) + [2] * 10 + [3] * 10 + [4] * 10
    path = saved(tmp_path, write.bare_pashr(truth, "trimble", stages))
    assert_same(motion := read(path), truth.isel(time=slice(-30, None)), ANGLES)
    assert f"{levelling} in alignment" in motion.attrs["notes"]
    assert_same(read(path, pashr_good=4), truth.isel(time=slice(-10, None)), ANGLES)


def test_a_pashr_that_may_never_have_been_aligned_is_warned_of(tmp_path):
    path = saved(tmp_path, write.bare_pashr(record(), "trimble", [1] * 60))
    assert "motion.pashr_good" in read(path).attrs["warnings"]
    assert not read(path, pashr_good=1).attrs["warnings"]
    with pytest.raises(InputError, match="60 in alignment"):
        read(path, pashr_good=2)


@pytest.mark.parametrize("word", [1 << 2, 1 << 5, 1 << 31])
def test_a_failed_sensor_shows_in_the_second_sensor_word(tmp_path, word):
    truth, overload = record(), 1 << 8

    def text(word):
        status = write.sentence(f"PIXSE,SORSTS,00000000,{word:08X}")
        return [cycle + status for cycle in write.phins_standard(truth)]

    def binary(word):
        return write.stdbin(truth, status={14: struct.pack(">2I", 0, word)})

    for writer in (text, binary):
        motion = read(saved(tmp_path, writer(word)[:25] + writer(overload)[25:]))
        assert_same(motion, truth.isel(time=slice(25, None)))


def test_the_status_of_an_ahrs_is_warned_of_and_read_on_request(tmp_path):
    truth = record()
    aligning, sound = (
        write.stdbin(truth, status={18: bytes(4), 19: bytes(12), 20: struct.pack(">I", word)})
        for word in (1 << 5, 0)
    )
    path = saved(tmp_path, aligning[:10] + sound[10:])
    assert "no status is checked in 60 frames" in read(path).attrs["warnings"]
    assert "10 are flagged" in read(path).attrs["warnings"]
    assert_same(told := read(path, phinf="octans"), truth.isel(time=slice(10, None)))
    assert not told.attrs["warnings"]


@pytest.mark.parametrize(
    ("name", "samples", "warning"),
    [
        ("sbg_wassp_phinf.log", 200, "heave_positive"),
        ("octans_sensor_error.log", 100, "100 flagged invalid"),
        ("trimble_pashr.log", 120, "80 in alignment"),
        ("stdbin_ahrs.bin", 200, "no status is checked"),
    ],
)
def test_the_shared_logs(data, name, samples, warning):
    motion = read(data.parent / "cases" / "motion" / name)
    assert motion.sizes["time"] == samples
    assert warning in motion.attrs["warnings"]
    assert "heave" not in motion or (motion["heave"] == 0.5).all()


def test_a_log_says_what_settled_its_signs_its_times_and_its_status(tmp_path):
    path = saved(tmp_path, write.pashr(record(200, rate=1), "IN", 1))
    assert facts(read(path, roll_positive="port-up")) == {
        "the last field of a valid $PASHR": ("1", "producer"),
        "the clock": ("the sensor's", "file"),
        "the date": ("the sensor's", "file"),
        "the delay of heave": ("0 s", "producer"),
        "positive heave": ("down", "evidence"),
        "positive roll": ("port-up", "key"),
        "positive pitch": ("bow-up", "producer"),
    }


def test_a_key_against_the_definition_of_a_telegram_is_followed_with_a_warning(tmp_path):
    motion = read(saved(tmp_path, write.phins_standard(record())), pitch_positive="bow-up")
    assert_same(motion, record().assign(pitch=-record()["pitch"]))
    assert "definition of PHINS STANDARD" in motion.attrs["warnings"]


@pytest.mark.parametrize("pattern", ["miros/*.DF038", "miros/*.DF037", "triaxys/*.DIRSPEC"])
def test_wave_sensors_say_what_settled_their_directions_and_zone(data, pattern):
    found = facts(seastate.read(min((data / "waves").glob(pattern)), "waves"))
    assert found["the sense of its directions"][0] == "coming from"
    assert found["the time zone"][1] == "file"
