"""A mean period gives each record its own Tp."""

import numpy as np
import pytest
import xarray as xr

import seastate
from seastate import SeastateWarning
from tests import made

# JONSWAP's mean periods over Tp. Those for γ = 1 are Γ-function integrals.
RATIOS = {
    1: {"tm02": 0.7104, "tm01": 0.7718, "tm10": 0.8572},
    3.3: {"tm02": 0.7774, "tm01": 0.8343, "tm10": 0.9033},
    7: {"tm02": 0.8285, "tm01": 0.8775, "tm10": 0.9312},
}


def records(**columns):
    time = made.MIDNIGHT + np.arange(len(columns["hs"])) * np.timedelta64(1, "h")
    return xr.Dataset({k: ("time", np.array(v, float)) for k, v in columns.items()}, {"time": time})


@pytest.mark.parametrize("gamma", RATIOS)
@pytest.mark.parametrize("name", RATIOS[1])
def test_tp_is_the_mean_period_over_jonswaps_ratio(name, gamma):
    waves = seastate.read(records(hs=[2, 2], **{name: [6, 9]}), set={"waves.gamma": gamma})
    assert waves["tp"].values == pytest.approx(np.array([6, 9]) / RATIOS[gamma][name], rel=3e-4)


def test_a_steep_sea_gets_a_sharper_peak_than_a_swell_and_a_given_tp_is_kept():
    waves = seastate.read(records(hs=[9, 1, 1], tm02=[8, 8, 8], tp=[np.nan, np.nan, 13]))
    # DNV's rule gives γ = 5 and 1. Its fit of Tz/Tp gives 0.805 at γ = 5.
    assert waves["tp"].values == pytest.approx([8 / 0.805, 8 / 0.7104, 13], rel=3e-3)
    assert "In 2 records tp is not given" in waves.attrs["notes"]


@pytest.mark.parametrize("shape", ["jonswap", "pierson-moskowitz", "torsethaugen"])
def test_a_buoy_moves_with_each_records_own_zero_crossing_period(shape):
    sea = records(hs=[2, 4, 1], tm02=[5.5, 6.5, 4.2])
    result = seastate.run(waves=sea, rao="buoy", responses="heave", set={"waves.shape": shape})
    assert result["tz"].values[:, 0] == pytest.approx([5.5, 6.5, 4.2], rel=0.025)


def test_two_swells_and_a_wind_sea_each_keep_their_own_period_and_direction():
    systems = {"_sea": (1, 4, 0), "_swell": (2, 10, 90), "_swell2": (1.5, 14, 0)}
    columns = {
        f"{name}{system}": [value]
        for system, values in systems.items()
        for name, value in zip(("hs", "tm01", "dm"), values, strict=True)
    }
    job = {"rao": "buoy", "heading": 0, "responses": "heave,roll", "set": {"waves.dspr": 0}}
    whole = seastate.run(waves=made.sea(**{k: v[0] for k, v in columns.items()}), **job)
    swell = seastate.run(waves=made.sea(hs=2, tm01=10, dm=90), **job)
    assert whole["sda"][0, 0] == pytest.approx(np.sqrt(1 + 4 + 2.25), rel=0.01)
    # Only the swell from the beam rolls it. Its slope has a long tail, which the two grids cut apart.
    assert whole["sda"][0, 1] == pytest.approx(swell["sda"][0, 1].item(), rel=0.05)


def test_the_stated_tp_goes_to_the_system_with_the_highest_peak_if_it_can_be_its_own():
    systems = {
        "hs_sea": [1, 3, 1],
        "hs_swell": [2, 1, 2],
        "tm01_sea": [5] * 3,
        "tm01_swell": [11] * 3,
    }
    waves = seastate.read(
        records(hs=[2.24, 3.16, 2.24], tp=[12, 6.2, 20], **systems), set={"waves.gamma": 3.3}
    )
    sea, swell = np.array([5, 11]) / RATIOS[3.3]["tm01"]
    assert waves["tp_sea"].values == pytest.approx([sea, 6.2, sea], rel=1e-3)
    assert waves["tp_swell"].values == pytest.approx([12, swell, swell], rel=1e-3)


def test_data_that_is_left_unused_is_named():
    with pytest.warns(SeastateWarning, match=r"tm02 is not used, because waves\.tp is set"):
        assert seastate.read(made.sea(hs=2, tm02=6), set={"waves.tp": 12})["tp"].item() == 12
    with pytest.warns(SeastateWarning, match="hs_swell is not used"):
        seastate.read(made.sea(hs=2, tp=9, hs_swell=1.5))


def test_a_period_that_the_two_peaked_shape_cannot_have_gives_no_tp():
    with pytest.warns(SeastateWarning, match="torsethaugen has no mean period so long"):
        waves = seastate.read(made.sea(hs=1, tm02=9), set={"waves.shape": "torsethaugen"})
    assert np.isnan(waves["tp"].item())
