"""A quarter of the circle, completed by symmetry."""

import numpy as np
import pytest

import seastate
from seastate import InputError, JobError, SeastateWarning
from seastate_core.conventions import DOFS
from seastate_core.rao import mirror, rao_dataset

FREQ, KEY = 1 / np.array([60.0, 30, 15, 10, 8]), {"rao.fore_aft_symmetry": True}


def raft(beta, **more):
    """The rigid motion that best fits the water's own at four floats."""
    x, y = np.array([15, 15, -15, -15.0]), np.array([6, -6, 6, -6.0])
    cos, sin = np.cos(np.radians(beta))[:, None], np.sin(np.radians(beta))[:, None]
    k = ((2 * np.pi * FREQ) ** 2 / 9.81)[:, None, None]
    up = np.exp(-1j * k * (x * cos + y * sin))
    forward, to_port = -1j * cos * up, -1j * sin * up
    turns = [up * y / 36, -up * x / 225, (to_port * x - forward * y) / 261]
    values = np.mean([forward, to_port, up, *np.multiply(turns, 180 / np.pi)], axis=-1)
    return rao_dataset(values[None] if more else values, DOFS, FREQ, beta, **more)


@pytest.mark.parametrize("first", [0, 90, 270])
def test_any_quarter_of_a_symmetric_raft_gives_the_whole_circle(first):
    whole = mirror(seastate.read(raft(first + np.arange(0, 91.0, 15)), set=KEY))
    np.testing.assert_allclose(whole["rao"], raft(np.arange(0, 360.0, 15))["rao"], atol=1e-9)


def test_a_sea_that_a_quarter_lacks_is_refused_with_the_key():
    sea = {"waves.hs": 2, "waves.tp": 12, "waves.dm": 0, "heading": 0}
    with pytest.raises(InputError, match=r'"rao\.fore_aft_symmetry": True'):
        seastate.run(waves="spectrum", rao=raft(np.arange(0, 91.0, 15)), set=sea)


def test_symmetry_is_refused_under_way_and_doubted_where_beam_seas_cause_pitch():
    quarter = np.arange(0, 91.0, 15)
    with pytest.raises(JobError, match="only at rest"):
        seastate.read(raft(quarter, speed=[5.0]), set=KEY)
    lopsided = raft(quarter)
    lopsided["rao"][4] += 0.5 * lopsided["rao"][3].values
    with pytest.warns(SeastateWarning, match="pitches in beam seas"):
        seastate.read(lopsided, set=KEY)
