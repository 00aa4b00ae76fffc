"""A record gives the same rows from memory, from files, with workers and through a watch."""

import numpy as np
import pytest

import seastate
from seastate_core.results import to_document
from tests.compatibility import jobs
from tests.registry.live.watching import assert_same, growing, table, watch, written

# Two blocks of windows, a gap of over a window, a spike, and a sensor away from the origin.
MOTION = jobs.motion(200, 1.0).drop_isel(time=np.arange(3000, 4000)).copy(deep=True)
MOTION["heave"][700] = 40
KEYS = {"window": "10min", "start": "2025-03-01T00:04", "motion.point": [3, 1, 0]}


@pytest.mark.parametrize("job", [{}, {"rao": "buoy", "estimator": "iterative"}], ids=str)
def test_every_way_to_give_a_record_gives_the_same_rows(work, job):
    def rows(**more):
        return to_document(seastate.run(set=KEYS, **job, **more))["rows"]

    expected = rows(motion=MOTION)
    assert len(expected) >= 20
    assert any(row["tp"] is None for row in expected)

    (work / "logs").mkdir()
    for name, part in {"b": slice(5000), "a": slice(5000, None)}.items():
        (work / "logs" / name).write_bytes(table(MOTION.isel(time=part)))
    watch(growing(work / "log", table(MOTION), 5), keys=KEYS, motion="log", output="a.jsonl", **job)
    assert_same(written(work / "a.jsonl"), expected)
    assert_same(rows(motion="log"), expected)
    assert_same(rows(motion="logs"), expected)
    if not job:  # test_processes gives workers an RAO and files
        assert_same(rows(motion=MOTION, workers=2), expected)
