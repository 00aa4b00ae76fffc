import gzip

import numpy as np
import pytest

from seastate_core import InputError, JobError, SeastateWarning
from seastate_core.conventions import GRAVITY, wavenumber
from tests.plugins.raos.samples import (
    HEADINGS,
    PERIODS,
    assert_is_the_body,
    motions,
    read,
    wamit,
    wamit_report,
    write,
)

pytestmark = pytest.mark.filterwarnings("error::seastate_core.SeastateWarning")


def gdf(ulen, gravity=GRAVITY):
    return f"hull 12 34\n {ulen} {gravity}  ULEN GRAV\n0 1\n0\n"


def pot(depth=-1, places=("0 0 0 0",), periods=PERIODS):
    bodies = "".join(f"hull.gdf\n{place}  XBODY\n1 1 1 1 1 1\n" for place in places)
    listed = " ".join(map(str, periods))
    return f"run 3\n{depth} HBOT\n1 1\n{len(periods)}\n{listed}\n1\n0\n{len(places)}\n{bodies}"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("hull.gdf", gdf(80)),
        ("HULL.GDF", gdf("0.8D2")),
        ("mesh.gdf", gdf(80)),
        ("hull.mmx", " Gravity:  9.80665   Length scale:  80.00000\n"),
        ("hull.out", wamit_report(ulen=80)),
        ("renamed.out", wamit_report(ulen=80)),
    ],
    ids=lambda value: value[:11],
)
def test_ulen_comes_from_a_file_beside_it(tmp_path, name, text):
    write(tmp_path / name, text)
    rao = read(write(tmp_path / "hull.4", wamit(ulen=80)))
    assert_is_the_body(rao)
    assert name in rao.attrs["inputs"]


@pytest.mark.parametrize(
    "files",
    [
        {},
        {"a.gdf": gdf(1), "b.gdf": gdf(7)},
        {"other.gdf": gdf(1), "other.4": wamit()},
        {"other.out": wamit_report()},
    ],
    ids=["alone", "disputed", "another run's", "other values"],
)
def test_an_unknown_ulen_that_is_plainly_not_one_is_refused_with_its_value(tmp_path, files):
    for name, text in files.items():
        write(tmp_path / name, text)
    with pytest.raises(InputError, match=r'"rao.ulen": 50}'):
        read(write(tmp_path / "hull.4", wamit(ulen=50)))


@pytest.mark.parametrize(("ulen", "depth"), [(2, np.inf), (0.3, np.inf), (100, 15), (240, np.inf)])
def test_ulen_is_suggested_whatever_its_size_and_the_unknown_depth(tmp_path, ulen, depth):
    path = write(tmp_path / "hull.4", wamit(motions(depth=depth), ulen=ulen))
    with pytest.raises(InputError, match=rf"ULEN = {ulen};"):
        read(path)
    assert_is_the_body(read(path, ulen=ulen), depth)


def test_an_unknown_ulen_of_one_passes_in_shallow_water(tmp_path):
    rao = read(write(tmp_path / "hull.4", wamit(motions(depth=15))))
    assert "ULEN is taken as 1" in rao.attrs["notes"]
    assert "depth" not in rao.attrs


def test_without_long_waves_no_value_of_ulen_is_suggested(tmp_path):
    short = wamit(motions()[:, -2:], PERIODS[-2:], ulen=60)
    with pytest.raises(InputError, match=r'rao\.ulen": LENGTH'):
        read(write(tmp_path / "hull.4", short))


def test_files_that_the_run_names_are_preferred_to_strangers(tmp_path):
    write(tmp_path / "fnames.wam", "poten.pot\nforce.frc\n")
    write(tmp_path / "poten.pot", pot(60))
    write(tmp_path / "trial.pot", pot(20))
    write(tmp_path / "hull.gdf", gdf(80))
    write(tmp_path / "lid.gdf", gdf(1))
    rao = read(write(tmp_path / "force.4", wamit(motions(depth=60), ulen=80)))
    assert_is_the_body(rao, 60)
    assert rao.attrs["depth"] == 60


@pytest.mark.parametrize(("periods", "depth"), [(PERIODS, 60), ([5, 6], None)])
def test_a_pot_file_of_another_name_counts_if_it_asks_for_these_periods(tmp_path, periods, depth):
    write(tmp_path / "poten.pot", pot(60, periods=periods))
    assert read(write(tmp_path / "hull.4", wamit(motions(depth=60)))).attrs.get("depth") == depth


def test_the_older_pot_file_gives_depth_and_origin(tmp_path):
    write(tmp_path / "hull.pot", "run\n0\n0\n60. 0. 0. -2.5 0.\n0 0 0\n1 1\n")
    rao = read(write(tmp_path / "hull.4", wamit(motions(depth=60))))
    assert rao.attrs["depth"] == 60
    assert "2.5 m below the waterline" in rao.attrs["origin"]


def test_an_option_overrules_a_file_with_a_warning(tmp_path):
    write(tmp_path / "hull.gdf", gdf(1))
    with pytest.warns(SeastateWarning, match=r"by hull\.gdf it is 1"):
        assert_is_the_body(read(write(tmp_path / "hull.4", wamit(ulen=80)), ulen=80))


def test_what_the_run_wrote_overrules_an_input_edited_since(tmp_path):
    write(tmp_path / "hull.gdf", gdf(1))
    write(tmp_path / "hull.out", wamit_report(ulen=80))
    with pytest.warns(SeastateWarning, match=r"hull\.gdf gives it as 1"):
        assert_is_the_body(read(write(tmp_path / "hull.4", wamit(ulen=80))))


def test_a_run_in_feet_is_known_by_its_gravity(tmp_path):
    write(tmp_path / "hull.gdf", gdf(300, 32.174))
    write(tmp_path / "hull.pot", pot(200))
    rao = read(write(tmp_path / "hull.4", wamit(motions(depth=60.96), ulen=300 * 0.3048)))
    assert_is_the_body(rao, 60.96)
    assert rao.attrs["depth"] == pytest.approx(60.96)
    write(tmp_path / "hull.gdf", gdf(1, 1))
    with pytest.raises(InputError, match=r"rao\.gravity"):
        read(tmp_path / "hull.4")


COLUMNS = {
    2: 2 * np.pi / PERIODS,
    3: wavenumber(1 / PERIODS) * 80,
    4: wavenumber(1 / PERIODS, 60) * 80,
}


@pytest.mark.parametrize("iperout", COLUMNS)
@pytest.mark.parametrize("told_by", ["hull.cfg", "config.wam", "hull.out", "options"])
def test_column_one_may_be_a_frequency_or_a_wavenumber(tmp_path, iperout, told_by):
    path = write(tmp_path / "hull.4", wamit(motions(depth=60), COLUMNS[iperout], ulen=80))
    keys = {"ulen": 80, "job": {"depth": 60}}
    if told_by == "options":
        with pytest.raises(InputError, match="column 1 cannot be the period"):
            read(path, **keys)
        keys["iperout"] = iperout
    elif told_by == "hull.out":
        write(tmp_path / told_by, wamit_report(ulen=80, depth=60))
    else:
        write(tmp_path / told_by, f"! IPEROUT=1\n IPERIN=1\n iperout = {iperout} (as it says)\n")
    rao = read(path, **keys)
    np.testing.assert_allclose(1 / rao["freq"], PERIODS, rtol=1e-5)
    assert_is_the_body(rao, 60)


@pytest.mark.parametrize(("keys", "needed"), [({}, "ulen"), ({"ulen": 80}, "depth")])
def test_wavenumbers_need_their_scales(tmp_path, keys, needed):
    with pytest.raises(InputError, match=rf'rao\.{needed}": '):
        read(write(tmp_path / "hull.4", wamit(column=COLUMNS[4])), iperout=4, **keys)


def test_a_body_away_from_the_origin_and_turned_is_referred_to_itself(tmp_path):
    # The crest reaches the body k·(x·cos + y·sin) later than it reaches the global origin.
    x, y, turn = 70.0, -40.0, 90.0
    angle = np.radians(HEADINGS + turn)
    late = np.exp(-1j * wavenumber(1 / PERIODS)[:, None] * (x * np.cos(angle) + y * np.sin(angle)))
    write(tmp_path / "hull.pot", pot(places=[f"{x} {y} 0 {turn}"]))
    rao = read(write(tmp_path / "hull.4", wamit(motions() * late, headings=HEADINGS + turn)))
    assert rao["beta"].values.tolist() == HEADINGS.tolist()
    assert_is_the_body(rao)


def test_a_second_body_is_chosen_and_scaled_like_the_first(tmp_path):
    both = np.concatenate([0.9 * motions(), motions()])
    path = write(tmp_path / "hull.4", wamit(both, ulen=80))
    assert read(path, ulen=80)["dof"].values[-1] == "mode12"
    assert_is_the_body(read(path, ulen=80, body=2))
    with pytest.raises(JobError, match="no mode of body 3"):
        read(path, ulen=80, body=3)
    report = write(
        tmp_path / "hull.out", wamit_report(both, 80, places=[(0, 0, 0, 0), (0, 0, 3, 0)])
    )
    assert read(path).sizes["dof"] == 6
    second = read(report, body=2)
    assert_is_the_body(second, rtol=0.01)
    assert "3 m above" in second.attrs["origin"]


def test_the_first_bodys_flexible_modes_come_before_the_second_body(tmp_path):
    values = np.concatenate([0.9 * motions(), 5 * motions()[:2], motions()])
    path = write(tmp_path / "hull.4", wamit(values))
    write(tmp_path / "hull.pot", pot(places=["0 0 0 0"] * 2))
    with pytest.raises(InputError, match="NEWMDS"):
        read(path, body=2)
    write(tmp_path / "hull.cfg", "NEWMDS(1)=2\n")
    assert_is_the_body(read(path, body=2))
    assert read(path)["dof"].values[6:].tolist() == ["mode7", "mode8"]


def test_flexible_modes_of_one_body_are_not_a_second_body(tmp_path):
    path = write(tmp_path / "hull.4", wamit(np.concatenate([motions(), motions()[:4]])))
    write(tmp_path / "hull.pot", pot())
    assert read(path)["dof"].values[-1] == "mode10"
    with pytest.raises(JobError, match="the run has only 1 body"):
        read(path, body=2)


def test_a_report_gives_its_raos_and_not_its_forces(tmp_path):
    rao = read(write(tmp_path / "hull.out", wamit_report(ulen=20.0)))
    assert_is_the_body(rao, rtol=np.radians(0.51))  # its phases are whole degrees


def test_a_real_barges_flexible_modes_are_not_a_second_body(data):
    with pytest.raises(JobError, match="the run has only 1 body"):
        read(data / "rao/wamit/barge_10modes/barge.4", body=2)


@pytest.mark.parametrize("lost", [2, 5, 20, 91, 500])
def test_a_cut_file_loses_its_last_period_with_a_warning(tmp_path, lost):
    with pytest.warns(SeastateWarning, match="cut short"):
        rao = read(write(tmp_path / "hull.4", wamit()[:-lost]))
    assert rao.sizes["freq"] == len(PERIODS) - 1
    assert_is_the_body(rao)


def test_a_cut_between_periods_is_seen_from_the_report(tmp_path):
    report = wamit_report()
    with pytest.warns(SeastateWarning, match="5 of the 6 periods"):
        read(write(tmp_path / "cut/hull.out", report[: report.rindex("RESPONSE")]))
    write(tmp_path / "hull.out", report)
    with pytest.warns(SeastateWarning, match=r"not all those of hull\.out"):
        read(write(tmp_path / "hull.4", wamit(motions()[:, :5], PERIODS[:5])))


def test_a_row_lost_in_the_middle_is_refused(tmp_path):
    lines = wamit().splitlines(keepends=True)
    with pytest.raises(InputError, match="period 70 has no row for heading 0, mode 3"):
        read(write(tmp_path / "hull.4", "".join(lines[:32] + lines[33:])))


def test_fortrans_oddities_are_read(tmp_path):
    header = " WAMIT Numeric Output -- Filename  hull.4   15-Mar-2017  19:33:35\n"
    limit = " -0.100000E+01  0.0  3  1.0  0.0  1.0  0.0\n"
    text = wamit().replace("0.000000E+00\n", "1.000000-100\n")
    assert "-100" in text
    path = tmp_path / "renamed.txt.gz"
    path.write_bytes(gzip.compress((header + limit + text).encode()))
    assert_is_the_body(read(path))


def test_forces_are_refused_alone_and_passed_over_in_a_folder(tmp_path):
    with pytest.raises(InputError, match="exciting forces"):
        read(write(tmp_path / "hull.3", wamit(motions() * 2)))
    write(tmp_path / "wamitlog.txt", "   WAMIT  Version 7.4\n")
    write(tmp_path / "fort.4", "\n Error\n\nPOTEN run completed:\n")
    write(tmp_path / "hull.4", wamit())
    assert_is_the_body(read(tmp_path))
