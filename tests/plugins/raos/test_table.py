"""RAO tables as naval architects keep them. Each must give back the body that it was written from."""

import numpy as np
import pytest

from seastate import InputError, SeastateWarning
from tests.plugins.raos import layouts
from tests.plugins.raos.layouts import LAYOUTS, PAIRS, TURNS, VALUES, long, table, text, workbook
from tests.plugins.raos.samples import PERIODS, assert_is_the_body, quietly, read, write

pytestmark = pytest.mark.filterwarnings("error::seastate_core.SeastateWarning")
# Blanks cannot show an empty cell, nor where the label of a row ends.
NEED_A_DELIMITER = ("merged headings", "blocks side by side", "a column for each period")
OURS = {"beta_0": "following", "beta_90": "starboard"}


def rao_of(folder, rows, name="a.csv", **keys):
    return read(write(folder / name, text(rows)), **(OURS | keys))


def assert_is_whole(rao):
    assert rao["rao"].shape == VALUES.shape
    assert_is_the_body(rao)


@pytest.mark.parametrize(
    ("layout", "form"),
    [
        (layout, form)
        for at, layout in enumerate(LAYOUTS)
        for form in (",;"[at % 2], "  ", "xlsx")
        if form != "  " or layout not in NEED_A_DELIMITER
    ],
)
def test_every_layout_gives_the_body_in_every_container(tmp_path, layout, form):
    rows = LAYOUTS[layout]
    if form == "xlsx":
        path = workbook(tmp_path / "a.xlsx", {"Sheet1": [[], *(["", *row] for row in rows)]})
    else:
        path = write(tmp_path / "a.txt", text(rows, form))
    assert_is_whole(read(path, **OURS))


@pytest.mark.parametrize("name", ["Heading {:g}", "{:g} deg", "{:g}", "RAO_{:03.0f}", "Hdg{:g}°"])
def test_a_sheet_for_each_heading(tmp_path, name):
    sheets = {"Notes": [["Lpp", 120], ["Centre of gravity", 55.0, 0.0, 8.5]]}
    sheets |= {name.format(b): table(j) for j, b in TURNS}
    assert_is_whole(read(workbook(tmp_path / "a.xlsx", sheets), **OURS))


def test_a_sheet_for_each_motion_with_merged_headings(tmp_path):
    rows = layouts.paired_columns()
    sheets = {rows[at][0]: rows[at + 1 : at + 10] for at in range(0, len(rows), 10)}
    merge = ["B1:C1", "D1:E1", "F1:G1", "H1:I1", "J1:K1"]
    assert_is_whole(read(workbook(tmp_path / "a.xlsx", sheets, merge), **OURS))


def test_velocities_and_forces_beside_the_motions_are_passed_over(tmp_path):
    rows = [*long(), ["Acceleration RAOs"], *long(values=3 * VALUES)]
    assert_is_whole(rao_of(tmp_path, rows))
    with pytest.raises(InputError, match="no displacements"):
        rao_of(tmp_path, [["Force RAOs"], *long()], "b.csv")


def test_titles_settle_the_phases_and_the_headings(tmp_path):
    rows = long(values=VALUES.conj())
    rows[1:] = [[t, 180 - b, *rest] for t, b, *rest in rows[1:]]
    titles = [["Phases are lags"], ["0 deg = head seas"], ["90 deg = waves from starboard"]]
    assert_is_whole(read(write(tmp_path / "a.csv", text(titles + rows))))


def test_two_conditions_that_nothing_tells_apart_are_refused(tmp_path):
    sheets = {"Ballast": long(), "Loaded": long(values=1.1 * VALUES)}
    path = workbook(tmp_path / "a.xlsx", sheets)
    with pytest.raises(InputError, match=r"different values.*rao\.sheets"):
        read(path, **OURS)
    assert_is_whole(read(path, sheets="Ballast", **OURS))


def test_a_period_that_one_heading_alone_has_is_interpolated_for_the_others(tmp_path):
    extra = layouts.motions(np.array([50.0]))[:, 0, 2] * np.repeat([1, 180 / np.pi], 3)
    rao = rao_of(tmp_path, [*long(), [50.0, 90.0, *layouts.pairs(extra)]])
    assert rao.sizes["freq"] == len(PERIODS) + 1
    assert_is_the_body(rao, rtol=0.01, atol=2e-3)


def test_a_lost_row_draws_a_warning(tmp_path):
    with pytest.warns(SeastateWarning, match="lack the period 40 s"):
        rao_of(tmp_path, long()[:3] + long()[4:])


def test_a_motion_whose_only_row_has_no_place_is_no_fault(tmp_path):
    rows = [["dof", "freq", "beta", "amplitude"], ["roll", "?", 90, 1]]
    rows += [["heave", freq, 90, 1] for freq in (0.02, 0.05, 0.1)]
    assert rao_of(tmp_path, rows)["dof"].values.tolist() == ["heave"]


def test_one_heading_needs_its_key(tmp_path):
    with pytest.raises(InputError, match=r'rao\.beta": 90'):
        rao_of(tmp_path, table(1))
    assert_is_the_body(rao_of(tmp_path, table(1), beta=45))


def test_a_table_with_no_header_is_read_by_its_keys(tmp_path):
    rows = [row[:1] + row[5:7] for _ in (0, 5) for j, _ in TURNS for row in table(j)[1:]]
    with pytest.raises(InputError, match=r"no header.*rao\.columns\.heave_amplitude"):
        rao_of(tmp_path, rows)
    columns = {"period": "1", "heave_amplitude": "2", "heave_phase": "3"}
    with pytest.raises(InputError, match=r"10 times.*rao\.speeds"):
        rao_of(tmp_path, rows, columns=columns)
    rao = rao_of(tmp_path, rows, columns=columns, beta="0,45,90,135,180", speeds="0,5")
    np.testing.assert_allclose(rao["rao"].sel(speed=5, dof="heave"), VALUES[2], 1e-6)


def test_a_speed_without_a_unit_is_taken_only_in_our_own_layout(tmp_path):
    rows = [["Speed", *long()[0]], *([knots, *row] for knots in (0, 10) for row in long()[1:])]
    with pytest.raises(InputError, match=r'rao\.units\.speed": "kn'):
        rao_of(tmp_path, rows)
    speeds = rao_of(tmp_path, rows, units={"speed": "kn"})["speed"]
    assert speeds.values == pytest.approx([0, 5.1444], abs=1e-4)
    with pytest.warns(SeastateWarning, match="speed is taken to be m/s, which is a guess"):
        rao_of(tmp_path, [["speed", *rows[0][1:]], *rows[1:]], "c.csv")
    ours = [["dof", "freq", "beta", "speed", "amplitude"]]
    ours += [["heave", freq, 90, speed, 1] for freq in (0.02, 0.1) for speed in (0, 10)]
    assert rao_of(tmp_path, ours, "b.csv")["speed"].values.tolist() == [0, 10]


def test_speeds_in_titles_hold_until_the_next(tmp_path):
    rows = [["Design speed 14 kn"]]
    for knots in (0, 10):
        rows += [[f"Ship speed {knots} kn"], *layouts.blocks(lambda b: [f"Heading {b:g}"])]
    assert rao_of(tmp_path, rows)["speed"].values == pytest.approx([0, 5.1444], abs=1e-4)


def test_frequencies_in_radians_with_no_unit_are_refused_for_that_cause(tmp_path):
    rows = long(["Frequency", "Heading", *PAIRS])
    rows[1:] = [[2 * np.pi / t, *rest] for t, *rest in rows[1:]]
    with pytest.raises(InputError, match=r'Frequency states no unit.*rao\.units\.freq": "rad/s'):
        rao_of(tmp_path, rows)
    assert_is_whole(rao_of(tmp_path, rows, units={"freq": "rad/s"}))


def test_rotations_with_no_unit_that_tend_to_one_are_taken_per_slope_with_a_warning(tmp_path):
    with pytest.warns(SeastateWarning, match="per wave slope, which is a guess"):
        assert_is_whole(rao_of(tmp_path, layouts.per_slope("")))


def test_rotations_per_slope_are_noticed_where_the_headings_have_different_periods(tmp_path):
    rows = layouts.per_slope("")
    beam = next(row for row in rows if row[:2] == [100.0, 90.0])
    with pytest.warns(SeastateWarning, match="per wave slope, which is a guess"):
        rao = rao_of(tmp_path, [*rows, [85.0, *beam[1:]]])
    assert_is_whole(rao.drop_isel(freq=1))


def test_real_tables_agree_with_the_listing_that_they_were_cut_from(data):
    folder = data.parent / "field/rao/tables"
    columns = {"omega": "3", "heave_amplitude": "5", "roll_amplitude": "7", "pitch_amplitude": "9"}
    keys = {"columns": columns, "units": {"amplitude": "deg/deg"}, "speeds": "0,1,2"}
    whole = quietly(folder / "maxsurf_RAO.txt", beta="0,30,60,90,120,150,180", **keys)["rao"]
    for name in ("maxsurf_0kn_with_header.csv", "maxsurf_beam_with_header.csv"):
        beam = quietly(folder / name)["rao"].sel(beta=90).sel(freq=0.4 / (2 * np.pi))
        # Her roll there is 1.032 times the wave slope.
        assert beam.sel(dof="roll").item() == pytest.approx(1.032 * np.degrees(0.16 / 9.81), 1e-3)
        assert beam.values == pytest.approx(whole.sel(speed=0, beta=90, freq=beam["freq"]).values)


def heave_under(labels, *cells, power=1):
    """The body's heave, after these cells in each row."""
    rows = (
        [*cells, period, beta, abs(VALUES[2, at, turn]) ** power]
        for at, period in enumerate(PERIODS)
        for turn, beta in TURNS
    )
    return [labels.split(","), *rows]


@pytest.mark.parametrize("label", ["Heave RAO^2", "|Heave|²", "Heave (m2/m2)", "Heave squared"])
def test_a_squared_amplitude_gives_its_root(tmp_path, label):
    rao = rao_of(tmp_path, heave_under(f"Period,beta,{label}", power=2))
    plain = rao_of(tmp_path, heave_under("Period,beta,Heave"), "b.csv")
    np.testing.assert_allclose(rao["rao"], plain["rao"], rtol=1e-6)


def test_the_ships_velocity_is_its_speed(tmp_path):
    titled = [["Vessel velocity: 9 knots"], *heave_under("Period,beta,Heave")]
    for rows in (titled, heave_under("Velocity [kn],Period,beta,Heave", 9)):
        assert rao_of(tmp_path, rows)["speed"] == pytest.approx(4.63)


@pytest.mark.parametrize(
    ("rows", "keys", "words"),
    [
        (heave_under("Fn,Period,beta,Heave", 0.2), {}, "Froude number"),
        ([["Fn = 0.25"], *heave_under("Period,beta,Heave")], {}, "Froude number"),
        ([["Model scale 1:50"], *heave_under("Period,beta,Heave")], {}, "Model scale"),
        (heave_under("Period [-],beta,Heave"), {}, "a scaled one"),
        (heave_under("Encounter period (s),beta,Heave"), {"columns.period": "1"}, "encounter"),
    ],
)
def test_what_would_make_it_another_rao_is_warned_of(tmp_path, rows, keys, words):
    assert words in quietly(write(tmp_path / "a.csv", text(rows)), **keys).attrs["warnings"]


def test_a_frequency_of_an_unknown_kind_is_named_as_the_cause(tmp_path):
    with pytest.raises(InputError, match="no column is known as the frequency"):
        rao_of(tmp_path, heave_under("lambda/L,beta,Heave"))


def test_a_speed_too_high_for_metres_a_second_needs_its_unit(tmp_path):
    with pytest.raises(InputError, match=r'rao\.units\.speed": "kn'):
        rao_of(tmp_path, heave_under("speed,Period,beta,Heave", 25))
