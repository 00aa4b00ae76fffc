"""HydroStar's files, one for each motion."""

import numpy as np
import pytest

from seastate import InputError, JobError, SeastateWarning
from seastate_core.conventions import DOFS
from tests.plugins.raos.samples import assert_is_the_body, hydrostar, quietly, read, write


def run(folder, **keys):
    for mode, dof in enumerate(DOFS, 1):
        write(folder / f"{dof}.rao", hydrostar(mode, **keys))
    return folder


@pytest.mark.parametrize("name", ["", "roll.rao"])
def test_the_files_of_one_run_make_one_rao(tmp_path, name):
    write(tmp_path / "fz.rao", hydrostar(3).replace("MOTION", "LOAD"))
    rao = read(run(tmp_path, depth=40) / name)
    assert_is_the_body(rao, 40)
    assert (rao.attrs["depth"], rao.attrs["warnings"]) == (40, "")


def test_phases_are_moved_from_the_waves_point_to_the_bodys(tmp_path):
    assert_is_the_body(read(run(tmp_path, wave_x=-20.0)))


def test_the_motion_of_another_point_is_not_mixed_in(tmp_path):
    write(tmp_path / "roll.rao", hydrostar(4))
    write(tmp_path / "crane.rao", hydrostar(3).replace("( 0.0 0.0 -2.0)", "( 30.0 0.0 9.0)"))
    assert read(tmp_path / "roll.rao")["dof"].values.tolist() == ["roll"]


def test_radians_under_the_label_of_degrees_are_refused_with_a_key_that_works(tmp_path):
    run(tmp_path, degrees=1.0)
    with pytest.raises(InputError, match=r'rao\.rotations": "rad/m'):
        read(tmp_path)
    with pytest.warns(SeastateWarning, match="by #UNIT"):
        assert_is_the_body(read(tmp_path, rotations="rad/m"))


def test_one_of_several_dampings_is_chosen(tmp_path):
    head, rows = hydrostar(3).removesuffix("#ENDFILE\n").split("w(r/s)---\n")
    path = write(
        tmp_path / "a.rao", f"{head}\n#LINPARVALUE 1\n{rows}#LINPARVALUE 2\n{rows}#ENDFILE"
    )
    with pytest.raises(JobError, match=r'rao\.block": N'):
        read(path)
    assert read(path, block=2).sizes["freq"] == 6


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (hydrostar(3).replace("MOTION", "INTERNALLOAD"), "RAOTYPE is INTERNALLOAD"),
        (hydrostar(3).replace("AMP/PHASE", "COS/SIN"), "AMP/PHASE"),
        (hydrostar(3)[:-40], "cut short"),
    ],
    ids=["loads", "parts", "cut"],
)
def test_what_is_no_whole_motion_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(write(tmp_path / "a.rao", text))


def test_a_real_hull_follows_long_waves(data):
    rao = quietly(data.parent / "field/rao/hydrostar")["rao"].isel(freq=0)
    assert rao.sel(dof="heave").values == pytest.approx(1, abs=0.05)
    phases = np.angle([rao.sel(dof="roll", beta=60), rao.sel(dof="pitch", beta=0)], deg=True)
    assert phases == pytest.approx([-90, 90], abs=10)
