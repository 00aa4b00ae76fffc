"""Files as they are saved, cut, shuffled and corrupted: right values, or our own error."""

import codecs
import contextlib
import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seastate_core import InputError, JobError
from tests.plugins.raos import samples
from tests.plugins.raos.samples import assert_is_the_body, quietly, read, write

FORMATS = {
    "hull.4": ("wamit", samples.wamit()),
    "hull.out": ("wamit", samples.wamit_report()),
    "hull.lis": ("aqwa", samples.aqwa()),
    "hull.re1": ("veres", samples.veres()),
    "hull.yml": ("orcaflex", samples.orcaflex()),
}
SAVED = {
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "bom and cr": lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r").encode(),
    "gzip, no last line end": lambda text: gzip.compress(text.rstrip().encode()),
    "blanks, lower case": lambda text: text.replace("\n", "  \n\n").lower().encode(),
}
each_format = pytest.mark.parametrize("name", FORMATS)
few = settings(max_examples=12)
places = st.floats(0, 1, exclude_max=True)


def attempt(tmp_path, name, text):
    with contextlib.suppress(InputError, JobError):
        return quietly(f"{FORMATS[name][0]}:{write(tmp_path / name, text)}")
    return None


def assert_right(rao):
    assert_is_the_body(rao, rtol=0.01, atol=3e-4)


@each_format
@pytest.mark.parametrize("saved", SAVED)
def test_a_file_is_recognised_and_read_however_it_was_saved(tmp_path, name, saved):
    path = tmp_path / "no_ending"
    path.write_bytes(SAVED[saved](FORMATS[name][1].replace("%YAML 1.1\n", "")))
    rao = read(path)
    assert (rao.attrs["plugin"], rao.sizes["freq"], rao.attrs["warnings"]) == (
        FORMATS[name][0],
        6,
        "",
    )
    assert_right(rao)


@each_format
@few
@given(place=places)
def test_a_cut_file_gives_right_values_or_is_refused(tmp_path, name, place):
    text = FORMATS[name][1]
    if (rao := attempt(tmp_path, name, text[: int(place * len(text))])) is not None:
        assert_right(rao)


@few
@given(seed=st.integers(0, 1000))
def test_the_order_of_wamits_rows_does_not_matter(tmp_path, seed):
    order = np.random.default_rng(seed).permutation(FORMATS["hull.4"][1].splitlines(keepends=True))
    assert_is_the_body(read(write(tmp_path / "hull.4", "".join(order))))


@each_format
@few
@given(
    first=places,
    second=places,
    word=st.sampled_from([None, "", "nan", "-", "1e999", "\0", "[", "9" * 30]),
)
def test_a_shuffled_or_corrupted_file_never_gives_a_traceback(tmp_path, name, first, second, word):
    lines = FORMATS[name][1].split("\n")
    a, b = int(first * len(lines)), int(second * len(lines))
    if word is None:
        lines[a], lines[b] = lines[b], lines[a]
    else:
        words = lines[a].split() or [""]
        lines[a] = lines[a].replace(words[int(second * len(words))].strip("[],"), word, 1)
    if (rao := attempt(tmp_path, name, "\n".join(lines))) is not None:
        assert np.isfinite(rao["rao"].values).all()
        if name == "hull.4":  # its rows are whole in themselves, and say each value twice
            assert_right(rao)
