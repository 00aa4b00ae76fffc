import numpy as np
import pytest
import wavespectra  # noqa: F401 (adds the spec accessor)

import seastate


def read(**options):
    return seastate.read(
        "spectrum", set={f"waves.{name}": value for name, value in options.items()}
    )


@pytest.mark.parametrize("shape", ["jonswap", "pierson-moskowitz", "torsethaugen"])
def test_wavespectra_finds_the_parameters_that_were_given(shape):
    theirs = read(hs=2.5, tp=9, dm=-7, s=8, shape=shape).spec
    found = [theirs.hs(tail=False), theirs.tp(), theirs.dm(), theirs.dspr()]
    assert np.ravel(found) == pytest.approx([2.5, 9, 353, np.degrees(np.sqrt(2 / 9))], rel=0.005)


def test_a_swell_adds_its_own_energy_and_direction():
    efth = read(hs=3, tp=6, dm=0, hs_swell=4, tp_swell=16, dm_swell=250)["efth"]
    assert efth.spec.hs(tail=False).item() == pytest.approx(5, rel=0.002)
    assert float(efth.spec.dpm()[0]) == pytest.approx(250, abs=0.1)


def test_missing_options_are_all_named():
    with pytest.raises(seastate.JobError, match=r'(?s)"waves.hs": .*"waves.tp": '):
        read()
