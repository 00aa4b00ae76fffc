"""Each example runs as shipped, with no warning, and finds what its data was simulated from."""

import re
import runpy
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient

import seastate
from seastate.demo import vessel, weather
from seastate_core.conventions import angle_between
from tests.manual import first_not_printed

EXAMPLES = Path(__file__).parents[1] / "examples"
DATA = EXAMPLES / "data"

pytestmark = pytest.mark.filterwarnings("error::seastate_core.SeastateWarning")


def test_the_main_dimensions_give_the_sea_state():
    found = seastate.run(EXAMPLES / "sea-state.toml")
    (hs_sea, _, dm_sea), (hs_swell, _, _) = weather.true_sea([173])[..., 0]
    assert found["hs"].mean() == pytest.approx(np.hypot(hs_sea, hs_swell), rel=0.15)
    assert np.abs(angle_between(found["dm"].values, dm_sea)).max() < 20


def test_the_forecast_of_the_crane_tip_starts_near_its_measured_motion():
    forecast = seastate.run(EXAMPLES / "crane.toml")
    measured = seastate.run(
        motion=DATA / "mru.csv",
        set={"motion.point": vessel.SENSOR, "points.crane": [-20, -16, 15]},
        responses="crane.heave,crane.heave.velocity",
    )
    np.testing.assert_allclose(forecast["sda"][0], measured["sda"].mean("time"), rtol=0.3)


@pytest.mark.usefixtures("blank_pictures")
def test_the_lift_takes_longer_in_winter_and_its_tables_reach_csv_excel_and_the_report(tmp_path):
    out = [tmp_path / "plan.csv", tmp_path / "plan.xlsx"]
    (stale := tmp_path / "plan.tables" / "windows.csv").parent.mkdir()
    stale.touch()
    plan = seastate.run(EXAMPLES / "lift.toml", estimator="workability", out=out)
    assert plan["mean"].sel(month=1) > 3 * plan["mean"].sel(month=7) > 3 * plan["planned"].sum()
    sheets, files = pd.read_excel(out[1], sheet_name=None), list(stale.parent.iterdir())
    assert len(files) == len(sheets) - 2 == 5 and not stale.exists()
    assert pd.read_csv(stale.with_name("steps.csv"))["step"].equals(sheets["Steps"]["step"])
    for path in out:
        np.testing.assert_allclose(seastate.read(path)["p90"], plan["p90"])

    both = seastate.run(EXAMPLES / "lift.toml", report=tmp_path / "plan.html")
    assert both["envelope"].sizes["step"] == plan.sizes["step"]
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert page.index('id="answer"') < page.index('id="assumptions"') < page.index("<figure>")


def test_the_lift_has_a_window_in_the_forecast():
    with pytest.warns(seastate.SeastateWarning, match="not calibrated"):
        day = seastate.run(
            EXAMPLES / "lift.toml", estimator="operability", forecast=DATA / "outlook.csv"
        )
    assert day["step_start"][0] == day["window_start"][0] > day["time"][0]


def test_two_hours_show_the_true_roll_period():
    rao = seastate.run(EXAMPLES / "rao-from-data.toml")
    assert rao.attrs["roll_natural_period"] == pytest.approx(vessel.LOADED["roll_period"], abs=0.35)


def test_the_heave_forecast_reads_a_file_and_falls_with_the_sea():
    heave = seastate.run(EXAMPLES / "thredds.toml")["sda"].sel(response="heave")
    assert "://" not in re.sub("#.*", "", (EXAMPLES / "thredds.toml").read_text())
    assert heave.sizes["time"] == 67
    assert 0 < heave.sel(time=weather.time_at(206)) < 0.6 * heave[0]


def test_the_script_turns_the_starboard_crane_into_the_lee(capsys):
    runpy.run_path(str(EXAMPLES / "best_heading.py"))
    best = int(re.search(r"least on (\d+)°", capsys.readouterr().out)[1])
    wind_sea = weather.true_sea([weather.WEEK])[0, 2, 0]
    assert 0 < angle_between(best, wind_sea) < 75


def test_the_notebook_runs_in_jupyter_and_prints_and_draws_what_it_shows():
    def shown(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        text = "".join(output["text"] for output in outputs if output.get("name") == "stdout")
        return text, sum("image/png" in output.get("data", {}) for output in outputs)

    notebook = nbformat.read(EXAMPLES / "log-to-plan.ipynb", as_version=4)
    text, pictures = shown(notebook)
    NotebookClient(notebook, resources={"metadata": {"path": EXAMPLES}}).execute()
    printed, drawn = shown(notebook)
    assert first_not_printed(text, printed) is None
    assert "Next 9-hour window" in printed
    assert drawn == pictures == 3


def test_the_data_is_small_and_is_the_demos_samples(tmp_path, cli):
    assert cli("demo", "--samples", tmp_path).returncode == 0
    (tmp_path / "outlook.csv").write_text("edited")
    (tmp_path / "hull.4").unlink()
    assert cli("demo", "--samples", tmp_path).returncode == 0
    assert (tmp_path / "outlook.csv").read_text() == "edited"
    names = [{path.relative_to(top) for path in top.rglob("[!.]*")} for top in (DATA, tmp_path)]
    assert names[0] == names[1]
    assert sum((DATA / name).stat().st_size for name in names[0]) < 1e6
    for name in ("mru.csv", "hindcast.csv.gz", "buoy", "hull.4", "ww3_20250310T06Z.nc"):
        kept, made = (
            seastate.read(top / name, position=weather.POSITION) for top in (DATA, tmp_path)
        )
        for variable in kept:
            np.testing.assert_allclose(kept[variable], made[variable], atol=2e-3)


def test_the_readme_gives_a_command_for_each_example():
    listed = set(re.findall(r"examples/([\w-]+\.\w+)`", (EXAMPLES / "README.md").read_text()))
    assert listed == {
        path.name for ending in ("toml", "py", "ipynb") for path in EXAMPLES.glob(f"*.{ending}")
    }
