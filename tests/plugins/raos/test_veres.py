import numpy as np
import pytest

from seastate_core import InputError
from tests.plugins.raos.samples import assert_is_the_body, read, veres, write

pytestmark = pytest.mark.filterwarnings("error::seastate_core.SeastateWarning")


def test_every_speed_is_read(tmp_path):
    rao = read(write(tmp_path / "a.re1", veres(speeds=(5.0, 0.0, 2.5), draught=5.5)))
    assert rao["speed"].values.tolist() == [0, 2.5, 5]
    assert_is_the_body(rao.sel(speed=0))
    np.testing.assert_allclose(rao["rao"].sel(speed=5), 1.5 * rao["rao"].sel(speed=0), atol=1e-6)
    assert rao.attrs["draught"] == 5.5
    assert rao.attrs["origin"].startswith("1.500 m forward of amidships")


def test_a_single_speed_is_kept(tmp_path):
    assert read(write(tmp_path / "a.re1", veres(speeds=(1.0,))))["speed"].item() == 1


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1 5 6 6", "999999999 999999999 6 6", "cut short or damaged"),
        ("1 5 6 6", "1 5.5 6 6", "line 10 should hold the numbers"),
        ("0.62831853", "0.61831853", "not those of its first block"),
        ("     45.00", "forty-five", "line 55 should hold a heading"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(write(tmp_path / "a.re1", veres().replace(old, new, 1)))


def test_a_file_cut_inside_its_last_number_is_refused(tmp_path):
    with pytest.raises(InputError, match="cut short"):
        read(write(tmp_path / "a.re1", veres()[:-2]))


def test_forces_in_the_same_layout_are_refused(tmp_path):
    with pytest.raises(InputError, match="holds forces"):
        read(f"veres:{write(tmp_path / 'a.re8', veres())}")
