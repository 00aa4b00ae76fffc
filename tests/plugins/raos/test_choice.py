"""A folder of RAOs, chosen from by draught and depth."""

import pytest

from seastate_core import JobError, SeastateWarning
from tests.plugins.raos.samples import (
    assert_is_the_body,
    motions,
    read,
    veres,
    wamit,
    wamit_report,
    write,
)

pytestmark = pytest.mark.filterwarnings("error::seastate_core.SeastateWarning")


def test_the_nearest_stated_draught_is_chosen(tmp_path):
    for name, draught in (("ballast", 4.5), ("design", 6.0), ("deep", 7.2)):
        write(tmp_path / f"{name}.re1", veres(draught=draught))
    assert read(tmp_path, draught=5.9).attrs["source"].endswith("design.re1")
    with pytest.warns(SeastateWarning, match="draught of 7.2 m"):
        read(tmp_path, draught=9)
    with pytest.raises(JobError, match=r'rao\.draught": METRES'):
        read(tmp_path)


def test_wamit_runs_are_chosen_by_their_folders_draught_and_their_own_depth(tmp_path):
    for draught in (10, 14):
        for name, depth in (("a", 30), ("b", 200)):
            run = tmp_path / f"draught_{draught}" / name
            write(run.with_suffix(".4"), wamit(motions(depth=depth), ulen=depth))
            write(run.with_suffix(".out"), wamit_report(motions(depth=depth), depth, depth))
    rao = read(tmp_path, draught=13.8, job={"depth": 31})
    assert (rao.attrs["draught"], rao.attrs["depth"]) == (14, 30)
    assert_is_the_body(rao, 30)


def test_the_jobs_depth_does_not_hide_the_depths_in_the_files_names(tmp_path):
    for depth in (30, 200):
        write(tmp_path / f"depth_{depth}.4", wamit(motions(depth=depth)))
    assert_is_the_body(read(tmp_path, job={"depth": 190}), 200)


def test_steep_long_waves_give_no_warning_where_the_job_is_in_shallow_water(tmp_path):
    rows = wamit(motions(depth=15)).splitlines(keepends=True)
    path = write(tmp_path / "hull.4", "".join(row for row in rows if row.split()[2] in "345"))
    with pytest.warns(SeastateWarning, match="times the wave slope"):
        read(path, ulen=1)
    assert not read(path, ulen=1, job={"depth": 15}).attrs["warnings"]


def test_the_draught_that_a_file_states_wins_over_its_name(tmp_path):
    write(tmp_path / "hull_T1.re1", veres(draught=11.0))
    write(tmp_path / "hull_T2.re1", veres(draught=5.0))
    with pytest.warns(SeastateWarning, match="states a draught of (11|5) m.*name suggests [12] m"):
        assert read(tmp_path, draught=11).attrs["source"].endswith("T1.re1")
