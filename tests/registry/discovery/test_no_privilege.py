"""No built-in is known by name: with every one renamed, jobs give the same answers."""

import ast
import json
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import seastate
from seastate import InputError
from seastate.discovery import catalogue
from tests import made
from tests.compatibility import jobs
from tests.plugins.estimators import forecast_inputs
from tests.registry.live.watching import table, watch

ROOT = Path(__file__).parents[3]
BUILT_IN = catalogue.Catalogue([], pytest.fail)
SEA = {"waves.hs": 2, "waves.tp": 9, "waves.dm": 75}


@pytest.fixture
def rename(monkeypatch):
    """From the call on, each built-in is found only as ``my-NAME``."""
    described = catalogue._described

    def renamed(*arguments):
        return [
            replace(entry, plugin=replace(entry.plugin, name=f"my-{entry.plugin.name}"))
            for entry in described(*arguments)
        ]

    return lambda: monkeypatch.setattr(catalogue, "_described", renamed)


def forecast_job():
    forecast, statistics, _ = forecast_inputs.campaign(days=9)
    return {
        "motion": statistics,
        "forecast": forecast,
        "rao": forecast_inputs.RAO,
        "set": forecast_inputs.KEYS,
    }


def with_prefix(job):
    named = {k: f"my-{v}" for k, v in job.items() if isinstance(v, str) and k != "responses"}
    return job | named


@pytest.mark.parametrize(
    ("job", "estimator"),
    [
        (lambda: {"motion": jobs.motion(30)}, "measured"),
        (
            lambda: {"motion": jobs.motion(60), "waves": "spectrum", "rao": "buoy", "set": SEA},
            "compare",
        ),
        (lambda: {"motion": jobs.motion(60), "waves": "spectrum", "set": SEA}, "rao"),
        (lambda: {"waves": "spectrum", "rao": "buoy", "heading": 0, "set": SEA}, "response"),
        (
            lambda: {
                "motion": jobs.motion(30),
                "forecast": "spectrum",
                "rao": "buoy",
                "estimator": "whittle",
                "set": {"forecast.hs": 2, "forecast.tp": 9, "forecast.dm": 75},
            },
            "whittle",
        ),
        (forecast_job, "hybrid"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.usefixtures("short_chains")
def test_renamed_built_ins_give_the_same_result(job, estimator, rename):
    expected = seastate.run(**job())
    rename()
    result = seastate.run(**with_prefix(job()))
    assert result.attrs["estimator"] == f"my-{estimator}"
    xr.testing.assert_equal(result, expected)


def test_a_copy_beside_its_original_is_no_default_and_works_when_named():
    copies = made.plugin(
        seastate_estimators=replace(BUILT_IN.estimator("measured"), name="mine"),
        seastate_sources=replace(BUILT_IN.get("waves", "spectrum").plugin, name="design"),
    )
    job = {"motion": jobs.motion(60), "plugins": [copies]}
    assert seastate.run(**job).attrs["estimator"] == "measured"
    assert seastate.run(**job, waves="design", rao="buoy", set=SEA)["agrees"].notnull().all()


def test_a_watch_writes_its_table_through_a_renamed_output(work, rename):
    rename()
    (work / "log").write_bytes(table(jobs.motion(30)))
    seen = watch(motion="log", output="out.csv")
    assert pd.read_csv("out.csv")["sda"].tolist() == pytest.approx(
        [row["sda"] for row in seen.rows]
    )


def test_a_refusal_names_the_reader_that_recognises_the_file(work, rename):
    rename()
    with pytest.raises(InputError, match="Read it with my-table:FILE"):
        seastate.read("my-phins:mru.csv")


@pytest.mark.usefixtures("short_chains")
def test_only_the_statistics_of_a_log_pass_for_measured_motion_without_a_warning(rename):
    rename()
    job = forecast_job()
    for maker, warned in (("my-measured", False), ("my-response", True)):
        result = seastate.run(**job | {"motion": job["motion"].assign_attrs(estimator=maker)})
        assert (f"although {maker} made it" in result.attrs["warnings"]) == warned
        assert json.loads(result.attrs["inputs"])


def test_no_source_file_compares_a_name_with_that_of_another_plugin():
    """The words that are also roles, dimensions or variables are left to the tests above."""
    names = {entry.plugin.name for entry in BUILT_IN.entries} - {"rao", "response", "spectrum"}
    found = []
    for root in ("core", "registry", "plugins"):
        for path in (ROOT / root).rglob("*.py"):
            foreign = {
                name for name in names if name.replace("-", "_") not in str(path.relative_to(ROOT))
            }
            source = path.read_text(encoding="utf-8")
            if not foreign & set(re.findall(r"[\"']([\w-]+)(?=[\"'])", source)):
                continue
            found += [
                f"{path.name}: {ast.unparse(node)}"
                for node in ast.walk(ast.parse(source))
                if isinstance(node, ast.Compare)
                and re.search("plugin|estimator|name", text := ast.unparse(node))
                and foreign & set(re.findall(r"'([\w-]+)'", text))
            ]
    assert found == []
