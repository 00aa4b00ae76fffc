import numpy as np
import pytest


@pytest.fixture
def work(tmp_path, monkeypatch):
    """A working folder that holds sea.csv, and an hour's heave of unit amplitude in mru.csv."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sea.csv").write_text(
        "time,hs,tp,dm\n2025-03-01T00:00Z,2,9,40\n2025-03-01T01:00Z,3,10,50\n"
    )
    rows = (f"{1740787200 + t},{np.sin(t * 0.7):.4f}" for t in range(3600))
    (tmp_path / "mru.csv").write_text("\n".join(["time,heave", *rows, ""]))
    return tmp_path
