"""Units, signs and directions in tables, against the physics that they must describe."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import seastate
from seastate import InputError
from tests.plugins.sources.tables import HEAVE, ROLL, STAMPS, read, table

G = 9.80665


@pytest.mark.parametrize(
    ("label", "name", "written_for_one"),
    [
        ("Roll [rad]", "roll", np.pi / 180),
        ("PitchDeg", "pitch", 1),
        ("Heave_cm", "heave", 100),
        ("HEAVE (ft)", "heave", 1 / 0.3048),
        ("MRU heave in mm", "heave", 1000),
        ("Speed [knots]", "speed", 3600 / 1852),
        ("speed_m_s", "speed", 1),
        ("Wave elevation / m", "elevation", 1),
        ("heave down", "heave", -1),
        ("Heave [cm] (+down)", "heave", -100),
        ("Heave (positive up)", "heave", 1),
        ("Pitch (deg; bow up)", "pitch", -1),
        ("Roll (port side up)", "roll", 1),
        ("roll_stbd_up_rad", "roll", -np.pi / 180),
        ("Sway (to starboard)", "sway", -1),
        ("platform_pitch_fore_up (degree)", "pitch", -1),
        ("Yaw (clockwise)", "yaw", -1),
    ],
)
def test_a_label_gives_the_unit_and_the_sign(tmp_path, label, name, written_for_one):
    motion = read(tmp_path, table(f"time,surge,{label}", STAMPS, ROLL, HEAVE * written_for_one))
    np.testing.assert_allclose(motion[name], HEAVE)


def test_rates_and_statistics_are_not_taken_for_motions(tmp_path):
    header = "time,heave [m/s],heave [m],roll_std,pitch rate,Wind speed,sway_m_s"
    motion = read(tmp_path, table(header, STAMPS, ROLL, HEAVE, *[ROLL] * 4))
    assert list(motion.data_vars) == ["heave"]
    np.testing.assert_allclose(motion["heave"], HEAVE)


@pytest.mark.parametrize(
    ("label", "values", "message"),
    [
        ("Heave [m/s2]", HEAVE, "motion.units.heave"),
        ("Heave (-down)", HEAVE, 'motion.flip": "heave'),
        ("Pitch (+ up)", HEAVE, 'motion.flip": "pitch'),
        ("heave", HEAVE * 40, 'motion.units.heave": "cm'),
        ("Heading (magnetic)", ROLL + 90, "motion.declination"),
        ("yaw", ROLL + 200, 'compass heading.*motion.columns.heading": 2'),
        ("yaw", ROLL % 360, "compass heading"),
    ],
)
def test_a_unit_or_sign_that_cannot_be_known_is_refused_with_its_key(
    tmp_path, label, values, message
):
    with pytest.raises(InputError, match=message):
        read(tmp_path, table(f"time,{label}", STAMPS, values))


def test_an_easterly_declination_adds_to_a_magnetic_heading(tmp_path):
    motion = read(tmp_path, "time,Heading (degM)\n0,355\n1,20\n", "motion.declination=10")
    assert motion["heading"].values.tolist() == [5, 30]


def test_a_yaw_that_is_a_heading_can_be_read_as_one(tmp_path):
    motion = read(tmp_path, table("time,yaw", STAMPS, ROLL + 200), "motion.columns.heading=yaw")
    assert list(motion.data_vars) == ["heading"]


def test_unstated_units_and_conventions_in_a_title_give_warnings(tmp_path):
    phase = np.arange(200) * 0.4
    radians = table("time,heave,roll,pitch", phase, *(np.sin(phase) * a for a in (1, 0.05, 0.02)))
    assert "motion.units.roll=rad" in read(tmp_path, radians).attrs["warnings"]
    titled = "# heave is positive down\n" + table("time,heave", STAMPS, HEAVE)
    assert "'positive down'" in read(tmp_path, titled).attrs["warnings"]
    motion = read(tmp_path, table("time,heave,SOG", STAMPS, HEAVE, ROLL))
    assert "speed" not in motion
    assert "knots" in motion.attrs["warnings"]


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Hm0 (m),Tp (s),Mean direction (°)", "2,9,270", {"hs": 2, "tp": 9, "dm": 270}),
        ("Hs [ft],Tp,Tz,Direction to", "10,8,6,270", {"hs": 3.048, "tp": 8, "tm02": 6, "dm": 90}),
        ("VHM0,VTPK,VPED,Wind direction", "2,9,10,50", {"hs": 2, "tp": 9, "dpm": 10}),
        ("hs,sea_surface_wave_to_direction", "2,10", {"hs": 2, "dm": 190}),
        ("Wave height,Wave dir", "2,WSW", {"hs": 2, "dm": 247.5}),
        (
            "Wind sea Hs,Hs (swell),Swell period,Swell direction (towards)",
            "3,4,14,0",
            {"hs": 5, "hs_sea": 3, "hs_swell": 4, "tp_swell": 14, "dm_swell": 180},
        ),
    ],
)
def test_usual_wave_labels_are_known(tmp_path, header, row, expected):
    waves = read(tmp_path, f"time,{header}\n2024-01-01,{row}\n")
    assert {name: waves[name].item() for name in waves.data_vars} == pytest.approx(expected)


def test_groups_above_the_header_tell_equal_labels_apart(tmp_path):
    waves = read(tmp_path, ",Total,,Swell,\ntime,Hs,Tp,Hs,Tp\n2024-01-01,3,8,2,14\n")
    assert [waves[name].item() for name in ("hs", "tp", "hs_swell", "tp_swell")] == [3, 8, 2, 14]


def test_a_direction_in_the_group_of_the_wind_is_not_that_of_the_waves(tmp_path):
    waves = read(tmp_path, "time,Waves,,Wind,\n,Hs,Tp,Speed,Direction\n2024-01-01,3,8,12,140\n")
    assert list(waves.data_vars) == ["hs", "tp", "wind"]


def test_ndbcs_summary_has_its_swell_apart_from_the_total(data):
    file = data / "waves" / "ndbc" / "44097.spec"
    year, month, day, hour, minute, total, swell = file.read_text().splitlines()[2].split()[:7]
    last = seastate.read(f"table:{file}").isel(time=-1)
    assert last["time"] == np.datetime64(f"{year}-{month}-{day}T{hour}:{minute}")
    assert (last["hs"], last["hs_swell"]) == (float(total), float(swell))


FREQ, DIRECTION = np.linspace(0.05, 0.25, 9), np.arange(0, 360, 45)


def spectrum(header, per=1.0, frequency=lambda f: f, direction=lambda d: d):
    """All of its energy comes from the east: 0.01 m²/Hz/deg there."""
    rows = [
        ("2024-01-01", frequency(f), direction(d), 0.01 * per * (d == 90))
        for f, d in product(FREQ, DIRECTION)
    ]
    return table(header, *zip(*rows, strict=True))


def omega(freq):
    return 2 * np.pi * freq


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (spectrum("time,freq,dir,efth"), []),
        (spectrum("time,f [Hz],dir,efth [m2/Hz/rad]", 180 / np.pi), []),
        (spectrum("time,period,dir,efth (m²/deg per Hz)", 1, np.reciprocal), []),
        (spectrum("time,omega,dir [rad],efth [m2 s/rad2]", 90 / np.pi**2, omega, np.radians), []),
        (spectrum("time,freq,dir,efth", direction=lambda d: d + 180), ["waves.direction=to"]),
    ],
    ids=["ours", "per radian", "periods", "per rad/s", "going to"],
)
def test_a_spectrum_keeps_its_energy_and_direction_in_any_unit(tmp_path, text, keys):
    efth = read(tmp_path, text, *keys)["efth"].isel(time=0)
    np.testing.assert_allclose(efth["freq"], FREQ)
    np.testing.assert_allclose(efth, np.tile(0.01 * (DIRECTION == 90), (len(FREQ), 1)))


@pytest.mark.parametrize("label", ["efth", "efth [m2 s/rad]"])
def test_a_density_over_omega_must_say_what_it_is_per(tmp_path, label):
    with pytest.raises(InputError, match=r"waves.units.efth"):
        read(tmp_path, spectrum(f"time,omega,dir,{label}", frequency=omega))


def test_a_direction_at_each_frequency_gives_a_directional_spectrum(tmp_path):
    aims = np.where(FREQ < 0.12, 270, 10)
    efth = read(tmp_path, table("freq,efth,dm,dspr", FREQ, [2] * 9, aims, [20] * 9))["efth"][0]
    np.testing.assert_allclose(efth.sum("dir") * 360 / efth.sizes["dir"], 2)
    np.testing.assert_array_equal(efth.idxmax("dir"), aims)


def test_a_spectrum_with_holes_or_two_values_in_one_place_is_refused(tmp_path):
    text = spectrum("time,freq,dir,efth")
    with pytest.raises(InputError, match=r"no value at freq 0.25, dir 315"):
        read(tmp_path, text[: text.rindex("2024")])
    with pytest.raises(InputError, match="lines 2 and 74"):
        read(tmp_path, text + "2024-01-01,0.05,0,7\n")


def floating_body():
    """Long-wave theory: heave follows the surface, and roll and pitch its slope."""
    rows = []
    for freq, beta in product((0.02, 0.05, 0.1), range(0, 360, 45)):
        slope = np.degrees(omega(freq) ** 2 / G)
        roll, pitch = -1j * slope * np.sin(np.radians(beta)), 1j * slope * np.cos(np.radians(beta))
        rows += [
            (d, freq, beta, v, slope)
            for d, v in (("heave", 1 + 0j), ("roll", roll), ("pitch", pitch))
        ]
    body = pd.DataFrame(rows, columns=["dof", "freq", "beta", "rao", "slope"])
    return body.assign(amplitude=np.abs(body.rao), phase=np.angle(body.rao, deg=True))


BODY = floating_body()
TURNS = BODY.dof != "heave"
IN_RADIANS = BODY.amplitude.where(~TURNS, np.radians(BODY.amplitude))


def rao_table(*, without=(), **columns):
    ours = {name: BODY[name] for name in ("dof", "freq", "beta", "amplitude", "phase")}
    kept = {name: values for name, values in ours.items() if name not in without}
    return pd.DataFrame(kept | columns).to_csv(index=False)


def relabelled(name, label, values):
    return rao_table(without=[name], **{label: values})


def side_by_side(header=None):
    wide = BODY.pivot(index=["freq", "beta"], columns="dof", values=["amplitude", "phase"])
    if header:
        return header + wide.swaplevel(axis=1).sort_index(axis=1).to_csv(header=False)
    wide.columns = [f"{dof.title()} {part[:3]}" for part, dof in wide.columns]
    return wide.to_csv()


RAOS = {
    "periods": (relabelled("freq", "Period [s]", 1 / BODY.freq), []),
    "omega": (relabelled("freq", "omega", omega(BODY.freq)), []),
    "rad/s": (relabelled("freq", "Frequency (rad/s)", omega(BODY.freq)), []),
    "numbered": (rao_table(dof=BODY.dof.map({"heave": 3, "roll": 4, "pitch": 5})), []),
    "rad/m": (relabelled("amplitude", "Amplitude [m/m or rad/m]", IN_RADIANS), []),
    "unit column": (rao_table(amplitude=IN_RADIANS, unit=np.where(TURNS, "rad/m", "m/m")), []),
    "per slope": (
        rao_table(amplitude=BODY.amplitude.where(~TURNS, BODY.amplitude / BODY.slope)),
        ["rao.units.amplitude=deg/deg"],
    ),
    "lag in the header": (relabelled("phase", "Phase lag [rad]", -np.radians(BODY.phase)), []),
    "lag by key": (rao_table(phase=-BODY.phase), ["rao.phase=lag"]),
    "real and imaginary": (
        rao_table(without=["amplitude", "phase"], Re=np.real(BODY.rao), Im=np.imag(BODY.rao)),
        [],
    ),
    "coming from, clockwise": (
        relabelled("beta", "Heading", (180 - BODY.beta) % 360),
        ["rao.beta_0=head", "rao.beta_90=starboard"],
    ),
    "coming from, anticlockwise": (
        relabelled("beta", "Heading", (180 + BODY.beta) % 360),
        ["rao.beta_0=head", "rao.beta_90=port"],
    ),
    "bow up": (rao_table(phase=BODY.phase + 180 * (BODY.dof == "pitch")), ["rao.flip=pitch"]),
    "a pair of columns for each motion": (side_by_side(), []),
    "a header of two rows": (
        side_by_side("freq,beta,Heave,,Pitch,,Roll,\n,,Amp,Phase,Amp,Phase,Amp,Phase\n"),
        [],
    ),
}


@pytest.mark.parametrize("form", RAOS)
def test_an_rao_in_any_convention_obeys_long_wave_theory(tmp_path, form):
    rao = read(tmp_path, RAOS[form][0], *RAOS[form][1])
    expected = BODY.set_index(["dof", "freq", "beta"])["rao"].to_xarray().sel(dof=rao["dof"])
    np.testing.assert_allclose(rao["freq"], expected["freq"])
    np.testing.assert_allclose(rao["rao"], expected, atol=1e-9)
    assert not rao.attrs["warnings"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rao_table(phase=np.radians(BODY.phase)), r'radians.*rao.units.phase": "rad'),
        (rao_table(beta=np.radians(BODY.beta)), r'rao.units.beta": "rad'),
        (relabelled("amplitude", "amplitude [kN/m]", BODY.amplitude), "rao.units.amplitude"),
        (rao_table(amplitude=BODY.amplitude.mask(BODY.index == 5, -999)), "line 7 lacks a value"),
        (rao_table(draught=BODY.index % 2 + 5), "several values of draught"),
        (rao_table(dof=BODY.dof.replace("roll", "spin")), "line 3 has 'spin'"),
    ],
    ids=["phase", "beta", "forces", "sentinel", "draughts", "dof"],
)
def test_an_rao_that_cannot_be_known_is_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_an_rao_heading_that_is_not_called_beta_draws_a_warning(tmp_path):
    assert (
        "rao.beta_0" in read(tmp_path, relabelled("beta", "Heading", BODY.beta)).attrs["warnings"]
    )


def test_an_rao_may_have_speeds_and_no_phase(tmp_path):
    slow, fast = (
        rao_table(without=["phase"], **{"Speed [kn]": knots}, amplitude=BODY.amplitude * gain)
        for knots, gain in ((0, 1), (10, 1.1))
    )
    rao = read(tmp_path, slow + fast)
    assert rao.attrs["has_phase"] == 0
    np.testing.assert_allclose(rao["speed"], [0, 5.14444], atol=1e-5)
    np.testing.assert_allclose(abs(rao["rao"].sel(dof="heave")).mean(["freq", "beta"]), [1, 1.1])


def test_the_vessels_tables_are_read_value_for_value(data):
    files = sorted((data / "vessels").glob("*.csv"))
    assert len(files) >= 4
    for file in files:
        rows = pd.read_csv(file).to_xarray()
        found = seastate.read(file)["rao"].sel(dof=rows.dof, freq=rows.freq, beta=rows.beta)
        np.testing.assert_allclose(found, rows.amplitude * np.exp(1j * np.radians(rows.phase)))
