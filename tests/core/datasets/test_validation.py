import numpy as np
import pytest
import xarray as xr

import seastate
from seastate import InputError, SeastateWarning
from tests import made

FREQ = np.array([0.1, 0.2, 0.3])


def spectra(values, **coords):
    time = made.MIDNIGHT + np.arange(len(values)) * np.timedelta64(1, "h")
    return xr.Dataset(
        {"efth": (["time", *coords], np.array(values, float))}, {"time": time, **coords}
    )


def test_motion_is_sorted_and_cleaned_and_says_so():
    motion = seastate.read(
        made.record([5, 0, 1, 1, 2, 3, 4], heave=[5, 0, 1, 1, -999, 3, 4], heading=-10)
    )
    np.testing.assert_array_equal(motion["heave"], [0, 1, np.nan, 3, 4, 5])
    assert (motion["heading"] == 350).all()
    assert motion["heave"].attrs["units"] == "m"
    for said in ("sorted", "1 sample with a repeated time", "1 value of heave"):
        assert said in motion.attrs["notes"]


def test_the_callers_dataset_is_left_as_it_was():
    given = made.record(np.arange(1200) / 2, heave=np.sin(np.arange(1200) / 3), roll=1, pitch=2)
    given["heave"][50] = 30
    before = given.copy(deep=True)
    seastate.run(motion=given, set=["motion.flip=heave", "motion.point=[1,2,3]"])
    xr.testing.assert_identical(given, before)


def test_times_rounded_to_the_second_are_refused():
    with pytest.raises(InputError, match="rounded too coarsely"):
        seastate.read(made.record(np.arange(100) // 5, heave=np.arange(100) / 100))


def test_a_unit_other_than_ours_is_refused():
    motion = made.record([0, 1], roll=0.1)
    motion["roll"].attrs["units"] = "rad"
    assert seastate.read(motion)["roll"].item(0) == pytest.approx(5.72958)  # as its file would be
    with pytest.raises(InputError, match="roll is in 'rad'"):
        seastate.read(motion.assign_attrs(kind="motion", format_version=1))


def test_a_direction_that_closes_the_circle_is_not_counted_twice():
    waves = seastate.read(spectra(np.full((1, 3, 5), 0.01), freq=FREQ, dir=[0, 90, 180, 270, 360]))
    assert waves["dir"].values.tolist() == [0, 90, 180, 270]


def test_a_sector_of_directions_does_not_stretch_round_the_circle():
    sector = spectra(np.full((1, 3, 3), 0.01), freq=FREQ, dir=[350, 0, 10])
    heave = seastate.run(waves=sector, rao="buoy", heading=0, responses="heave")["sda"].item()
    assert heave == pytest.approx(4 * np.sqrt(0.01 * 0.3 * 30))


def test_a_record_with_a_hole_is_dropped_rather_than_filled():
    waves = seastate.read(spectra([[1, 2, 1], [1, np.nan, 1], [1, -5, 1]], freq=FREQ))
    assert waves.sizes["time"] == 1
    assert "2 records" in waves.attrs["notes"]


@pytest.mark.parametrize(
    ("dataset", "cause"),
    [
        (spectra([[np.nan] * 3], freq=FREQ), "none of its 1 wave records"),
        (spectra(np.ones((1, 3, 8)), freq=FREQ, dir=np.arange(8) * np.pi / 4), "radians"),
        (spectra([[1, 1, 1]], freq=[0.1, 0.1, 0.2]), "distinct"),
        (made.sea(hs=250), "no sea does"),
        (made.record([0, 1], speed=1), "no motion"),
        (made.smooth_hull().where(lambda rao: rao["beta"] != 30), "no finite value at dof heave"),
        (made.smooth_hull().assign_coords(dof=["heave", "roll", "bend"]), "bend"),
    ],
)
def test_unusable_datasets_are_refused_with_the_cause(dataset, cause):
    with pytest.raises(InputError, match=cause):
        seastate.read(dataset)


def scaled(heave=1.0, rotations=1.0):
    hull = made.smooth_hull()
    return hull * xr.DataArray([heave, rotations, rotations], {"dof": hull["dof"]})


@pytest.mark.parametrize(
    ("rao", "cause"),
    [
        (scaled(1e-4, 1e-4), "cannot be a motion RAO"),
        (scaled(1e4, 1e4), "cannot be a motion RAO"),
        (scaled(rotations=np.pi / 180), "rad/m"),
        (scaled(0.8, np.pi / 180).sel(freq=slice(0.07, None)), "rad/m"),
    ],
)
def test_what_cannot_be_a_motion_rao_is_refused_unless_the_user_insists(rao, cause):
    with pytest.raises(InputError, match=f'{cause}.*"rao.check": False'):
        seastate.read(rao)
    assert seastate.read(rao, set={"rao.check": False}).sizes["dof"] == 3


@pytest.mark.parametrize(
    ("rao", "doubt"),
    [(made.smooth_hull().conj(), "sign of roll and pitch"), (scaled(heave=0.3), "heave is 0.30")],
    ids=["lags for leads", "low heave"],
)
def test_a_doubtful_rao_warns(rao, doubt):
    with pytest.warns(SeastateWarning, match=doubt):
        seastate.read(rao)


def test_a_sound_rao_does_not_warn():
    assert seastate.read(made.smooth_hull()).attrs["warnings"] == ""
