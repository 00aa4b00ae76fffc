"""Small tables whose right values are known, and a short way to read one."""

import warnings

import numpy as np

import seastate

START = np.datetime64("2024-03-15T23:59:58", "ns")
TIME = START + np.arange(12) * np.timedelta64(500, "ms")
HEAVE = np.round(1.2 * np.sin(np.arange(12) * 0.7 + 0.3), 2)
ROLL = np.round(3.0 * np.cos(np.arange(12) * 0.5), 2)
STAMPS = [f"{stamp}Z" for stamp in np.datetime_as_string(TIME, "ms")]


def table(header, *columns, delimiter=","):
    rows = (delimiter.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]) + "\n"


CLEAN = table("time,heave,roll", STAMPS, HEAVE, ROLL)


def saved(folder, content, name="table.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(folder, content, *keys, role=None):
    """The dataset, whose ``warnings`` attribute a test may look at."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", seastate.SeastateWarning)
        return seastate.read(saved(folder, content), role, set=keys)


def assert_is_clean(motion, rows=slice(None)):
    np.testing.assert_array_equal(motion["time"], TIME[rows])
    np.testing.assert_allclose(motion["heave"], HEAVE[rows], atol=1e-9)
    np.testing.assert_allclose(motion["roll"], ROLL[rows], atol=1e-9)
