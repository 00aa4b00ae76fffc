"""A damaged motion log gives right values or our own error."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seastate import InputError
from tests.core.reading.nmea.log_forms import FORMS, decoded, written
from tests.plugins.sources import telegrams as write
from tests.plugins.sources.logs import assert_part_of, assert_same, read, record, saved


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
        "2 sentences with a bad checksum, 1 cut sentence, 1 line with no sentence, 300 NUL" in notes
    )
    assert "first damage is in line 71" in notes
    assert "3 whole sentences are on the same line" in notes
    assert "2 of 60 samples are skipped" in notes


@pytest.mark.parametrize("form", ["phins", "octans", "octans_zda", "psxn", "tss1"])
def test_a_line_that_is_logged_twice_moves_no_sample(tmp_path, form):
    lines = b"".join(written(form, record())).splitlines(True)
    cycles = [line * (1 + (index % 17 == 16)) for index, line in enumerate(lines)]
    assert_same(read(saved(tmp_path, cycles)), record())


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
