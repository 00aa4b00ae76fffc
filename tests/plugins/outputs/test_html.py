import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
import xarray as xr

import seastate
from seastate_core import Chart, Estimator
from tests.charts import raft_log
from tests.made import MIDNIGHT, plugin
from tests.registry.output.reports import write_report

pytestmark = pytest.mark.filterwarnings("error:the report lacks")
MARKUP = "\"'><img src=x onerror=alert(1)><script>alert(2)</script> $\\frac{$ {{ 7*7 }} -->"

# The report lies in two frames, since a headless window cannot be as narrow as a phone.
FRAMES = """<iframe width=390 srcdoc="{page}"></iframe><iframe width=1200 srcdoc="{page}"></iframe>
<pre></pre><script>onload = () => document.querySelector("pre").textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(({{contentDocument: page}}) => ({{
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    sections: [...page.querySelectorAll("section, aside")].map(one => one.id),
    scales: [...page.images].map(one => one.naturalWidth && one.width / one.naturalWidth),
    fetched: page.defaultView.performance.getEntriesByType("resource").length,
    scripts: page.scripts.length,
    text: page.body.textContent,
  }})))</script>"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """A page with every section, and markup wherever a user's or a plugin's text can go."""

    def estimate(options, context):
        context.warn(MARKUP)
        context.note(MARKUP)
        about = {"long_name": MARKUP, "units": MARKUP}
        result = xr.Dataset({"x": ("row", [MARKUP, ""], about), "flag": ("row", [MARKUP, ""])})
        return result.assign_attrs(summary=MARKUP, tables=f"{MARKUP}: x")

    chart = Chart(MARKUP, MARKUP, lambda figure: figure.add_subplot(title=MARKUP))
    ours = Estimator(
        name="ours",
        summary="",
        needs=(),
        estimate=estimate,
        figures=lambda *_: [chart],
        question=MARKUP,
        flags={"-->": MARKUP},
    )
    path = tmp_path_factory.mktemp("report") / "report.html"
    seastate.run(
        motion=raft_log().assign_attrs(source=MARKUP + "x" * 200),
        rao="buoy",
        estimator="iterative,ours",
        set={"window": "10min", "report.title": MARKUP},
        plugins=[plugin(seastate_estimators=ours)],
        report=path,
    )
    return path


@pytest.fixture
def chromium(tmp_path):
    program = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None
    )
    if program is None:
        pytest.skip("chromium is not on PATH")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    start = [program, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'u'}"]
    return lambda *rest: (
        subprocess.run(
            [*start, *rest], capture_output=True, encoding="utf-8", timeout=300, check=True
        ).stdout
    )


def test_a_browser_shows_the_page_in_order_and_at_full_size_on_a_phone_and_a_desk(
    report, chromium, tmp_path
):
    frames = tmp_path / "frames.html"
    page = html.escape(report.read_text("utf-8"))
    frames.write_text('<meta charset="utf-8">' + FRAMES.format(page=page), "utf-8")
    dom = chromium("--dump-dom", "--hide-scrollbars", frames.as_uri())
    phone, desk = json.loads(html.unescape(re.search("<pre>(.*)</pre>", dom)[1]))
    for seen in (phone, desk):
        order = ["answer", "warnings", "answer-2", "tables", "inputs", "notes", "settings"]
        assert seen["sections"] == order
        assert (seen["overflow"], seen["fetched"], seen["scripts"]) == (0, 0, 0)
        # Text of 9 points is then 12 pixels high.
        assert seen["scales"] == pytest.approx([1, 1, 1], abs=0.03)
        assert seen["text"].count(MARKUP) >= 10


def test_the_page_prints_on_a_few_sheets_with_its_figures_as_drawings(report, chromium, tmp_path):
    chromium(f"--print-to-pdf={tmp_path / 'r.pdf'}", report.as_uri())
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "r.pdf").read_bytes())) <= 6
    assert report.read_text("utf-8").count(' src="data:image/svg+xml') == 3


def test_no_markup_gets_through_and_nothing_is_fetched(report):
    page = report.read_text("utf-8")
    assert "<script" not in page
    assert page.count("<img") == 3
    assert "{{ 7*7 }}" in page
    assert {*re.findall(r'(?:src|srcset|href)="([#\w]*)', page)} == {"data", "#answer"}
    assert "url(" not in page


def test_a_year_of_sea_states_is_small_and_reads_only_the_spectra_that_it_draws(tmp_path):
    count, random, rows_read = 17_520, np.random.default_rng(0), []
    one = seastate.run(motion=raft_log(minutes=10), rao="buoy", estimator="iterative")
    efth = one["efth"].values

    class OnDisk(xr.backends.BackendArray):
        shape, dtype = (count, *efth.shape[1:]), efth.dtype

        def __getitem__(self, key):
            rows_read.append(np.arange(count)[key.tuple[0]].size)
            return np.broadcast_to(efth, self.shape)[key.tuple]

    year = one.drop_vars(["efth", "ef"]).isel(time=np.zeros(count, int))
    year["time"] = MIDNIGHT + np.arange(count) * np.timedelta64(30, "m")
    for name, most in {"hs": 6, "tp": 15, "dm": 360, "heading": 360}.items():
        year[name] = ("time", random.uniform(0.1, most, count))
    year["hs_p05"], year["hs_p95"] = 0.8 * year["hs"], 1.2 * year["hs"]
    year["flag"] = ("time", random.choice(["", "", "gap", "turning low_signal"], count))
    year["efth"] = xr.Variable(one["efth"].dims, xr.core.indexing.LazilyIndexedArray(OnDisk()))
    files = [
        {"role": "motion", "plugin": "phins", "location": f"{n}.log", "sha256": "0" * 64}
        for n in range(8760)
    ]
    year.attrs |= {"inputs": json.dumps(files), "notes": "\n".join(map(str, range(8760)))}

    write_report({"iterative": year}, tmp_path / "year.html")
    page = (tmp_path / "year.html").read_text("utf-8")
    assert len(page) < 1_250_000  # so that four estimators together stay under 5 MB
    assert page.count("<img") >= 2
    assert "report lacks" not in page
    assert f"{count - 16} more rows" in page
    shown = year["flag"].values[np.r_[:8, -8:0]]
    assert page.count('<tr class="flagged">') == np.count_nonzero(shown)
    assert 0 < sum(rows_read) <= 2
