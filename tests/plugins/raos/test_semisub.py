import numpy as np
import pytest
import xarray as xr

import seastate
from benchmarks.closed_form import RIG
from seastate_core import JobError, SeastateWarning
from seastate_core.rao import interpolate
from seastate_plugins.raos.semisub import BETA, Hull, morison_heave
from tests.plugins.raos.samples import read

pytestmark = pytest.mark.filterwarnings("error::seastate_core.SeastateWarning")

KEYS = {f"rao.{name}": value for name, value in RIG.items()}


def heave(**keys):
    return read("semisub", **RIG | keys)["rao"].sel(dof="heave")


@pytest.mark.parametrize(("low", "high", "miss"), [(0.009, 0.034, 0.01), (0.066, 0.2, 0.06)])
def test_without_drag_it_heaves_as_wamit_finds_for_the_same_rig(data, low, high, miss):
    wamit = read(data / "rao/wamit/semisub")["rao"].sel(dof="heave", freq=slice(low, high))
    ours = heave(drag=0)
    grids = [rao[name].values for rao in (ours, wamit) for name in ("freq", "beta")]
    assert np.sqrt(np.mean(np.abs(interpolate(ours.values, *grids) - wamit.values) ** 2)) < miss


def test_its_natural_period_is_that_of_wamits_added_mass(data):
    rows = (
        line.split() for line in (data / "rao/wamit/semisub/semisub.1").read_text().splitlines()
    )
    added = next(float(row[3]) for row in rows if [float(x) for x in row[:3]] == [20, 3, 3])
    period = 2 * np.pi * np.sqrt((50712 + added) / (9.81 * 973.14))
    assert 1 / np.abs(heave(drag=0).sel(beta=90)).idxmax().item() == pytest.approx(period, rel=0.02)


def test_heave_cancels_where_column_pressure_meets_pontoon_inertia():
    # By hand, in a beam sea: Aw·exp(−11k) = k·(pontoons + added mass)·exp(−16k). A natural period of
    # 22 s makes the whole mass 973.1·g·(22/2π)² = 116 996 m³, of which 10 705 are the columns. So
    # k·exp(−5k) = 973.1/106 291, k = 0.009605 rad/m, and the period is 20.47 s.
    size = np.abs(heave(drag=0, heave_period=22).sel(beta=90, freq=slice(0.04, 0.06)))
    assert 1 / size.idxmin().item() == pytest.approx(20.47, rel=0.002)
    assert size.min() < 0.02


def test_the_formula_from_plain_numbers_has_the_zeros_and_the_resonance_of_its_geometry():
    hull = Hull(
        waterplane=1000,
        plan=4000,
        pontoons=40_000,
        volume=51_000,
        added=60_000,
        top=11,
        height=10,
        breadth=20,
        spacing=60,
        columns=np.array([-30, 30]),
    )
    # Very long waves; the resonance; and waves twice as long as the pontoons are apart.
    k = np.array([1e-11, 1000 / 111_000, np.pi / 60])
    freq = np.sqrt(9.80665 * k) / (2 * np.pi)
    rao, damping = morison_heave(hull, freq, np.zeros(3), drag=0, damping=0.02)
    force = (np.exp(-11 * k[1]) - 100 * k[1] * np.exp(-16 * k[1])) * np.cos(30 * k[1])
    assert rao[:, BETA == 90].ravel() == pytest.approx([1, force / (2j * 0.02), 0], abs=1e-5)
    assert damping == 0.02


def test_a_higher_sea_lowers_the_resonance_and_fills_the_cancellation():
    calm, rough = (
        np.abs(heave(hs=hs, tp=14).sel(beta=180, freq=slice(0.04, 0.055))) for hs in (0.5, 4)
    )
    assert rough.max() < 0.6 * calm.max()
    assert rough.min() > 2 * calm.min()


def test_linearised_drag_takes_the_energy_of_quadratic_drag():
    # Waves this short hardly move the rig, so the flow past the pontoons is the wave's own, 16 m down.
    freq = np.linspace(0.1, 0.3, 41)
    density = np.where(np.isclose(freq, 0.16), 0.25 / 0.005, 0.0)
    waves = xr.Dataset({"efth": (("time", "freq"), [density])}, {"time": [0.0], "freq": freq})
    omega = 2 * np.pi * 0.16
    flow = np.random.default_rng(1).normal(0, 0.5 * omega * np.exp(-16 * omega**2 / 9.81), 200_000)
    linear = 0.5 * 20 * 4001 * np.mean(np.abs(flow) ** 3) / np.mean(flow**2)
    critical = 2 * 9.81 * 973.1 * 22 / (2 * np.pi)
    keys = KEYS | {"rao.drag": 20, "rao.heave_period": 22, "responses": "heave"}
    notes = seastate.run(waves=waves, rao="semisub", set=keys).attrs["notes"]
    damping = float(notes.split("damped by ")[1].split()[0])
    assert damping == pytest.approx(0.005 + linear / critical, rel=0.05)


def test_the_jobs_waves_set_the_drag_as_the_same_sea_in_options_does():
    job = KEYS | {"waves.hs": 1, "waves.tp": 21, "waves.dm": 0, "heading": 0, "responses": "heave"}
    own, same, other = (
        seastate.run(waves="spectrum", rao="semisub", set=job | sea)["sda"].item()
        for sea in ({}, {"rao.hs": 1, "rao.tp": 21}, {"rao.hs": 6, "rao.tp": 21})
    )
    assert own == pytest.approx(same, rel=0.01)
    assert other < 0.9 * own


def test_waves_of_very_different_heights_warn():
    waves = xr.Dataset({"hs": ("time", [1, 5]), "tp": ("time", [9, 12])}, {"time": [0.0, 3600.0]})
    with pytest.warns(SeastateWarning, match="too low in the calmer seas"):
        seastate.run(waves=waves, rao="semisub", set=KEYS | {"responses": "heave"})


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"draught": 9}, "transit draught"),
        ({"hs": 2}, "hs and tp together"),
        ({"displacement": 51_980_000}, "displacement in tonnes"),
        ({"heave_period": 10}, "no added mass"),
        ({"column_spacing": 130}, "beyond the pontoons"),
        ({"job": {"depth": 20}}, "aground"),
    ],
)
def test_an_impossible_rig_is_refused(keys, cause):
    with pytest.raises(JobError, match=cause):
        heave(**keys)
