import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from seastate_core import InputError, JobError, Location
from seastate_core.waves import parameters
from seastate_plugins.sources.thredds.address import on_same_server
from seastate_plugins.sources.thredds.catalogue import parse_catalogue
from seastate_plugins.sources.thredds.dates import Span, folder_span
from seastate_plugins.sources.thredds.source import recognises
from tests.plugins.sources.thredds import models
from tests.plugins.sources.thredds.models import ISSUED, save, save_run
from tests.plugins.sources.thredds.server import CATALOGUE

HOUR = timedelta(hours=1)


def test_a_catalogue_without_end_is_followed_to_the_limit_and_no_further(server, read):
    link = '<catalogRef xlink:href="on/catalog.xml" xlink:title="on"/>'
    for depth in range(20):
        page = CATALOGUE.format(base="", items=link).encode()
        server.pages[f"/thredds/catalog/{'on/' * depth}catalog.xml"] = page
    with pytest.raises(InputError, match="limit of 5 links"):
        read(server.catalogue())
    assert len(server.log) == 6


def issues(waves):
    return np.unique(waves["issued"]).astype("M8[s]").tolist()


def fill_archive(root, folders="%Y/%m/%d"):
    """Two runs a day from 28 February to 2 March, with other years and products around them."""
    for hours in range(-36, 25, 12):
        issued = ISSUED + hours * HOUR
        save_run(root / issued.strftime(folders), issued, prefix="ww3_4km_")
    for other in ("2016/05/01", "2026", "documents/2025"):
        (root / other).mkdir(parents=True)


def test_the_newest_run_is_found_by_its_time_among_other_files(server, read):
    for hours in (-6, 0):
        save_run(server.root, ISSUED + hours * HOUR)
    save(models.spec(ISSUED + 6 * HOUR), server.root / "ww3_POI_SPC_20250301T18Z.nc")
    (server.root / "zz_readme.txt").write_text("Waves")
    for url in (server.catalogue(), f"{server.url}/catalog.xml"):  # as THREDDS and as pydap list it
        waves = read(url, "forecast")
        assert issues(waves) == [ISSUED]
        assert "ww3_POI_SPC_*Z.nc" in waves.attrs["notes"]
    assert not server.asked("T06Z") + server.asked("SPC")


def test_names_with_no_date_are_ordered_by_the_times_inside(server, read):
    for issued in (ISSUED, ISSUED + 12 * HOUR):
        save(models.wam(issued), server.root / f"MyWave_wam800_curr_c3WAVE{issued:%H}.nc")
    assert issues(read(server.catalogue())) == [ISSUED + 12 * HOUR]
    assert len(issues(read(server.catalogue(), "forecast", start=ISSUED))) == 2


def test_a_preset_or_a_pattern_chooses_the_spectra(server, read):
    save_run(server.root)
    for points in ("C3", "POI"):
        save(models.spec(), server.root / f"ww3_{points}_SPC_20250301T12Z.nc")
    for keys, points in (({"preset": "ww3-4km-spectra"}, "POI"), ({"files": "*c3_spc*"}, "C3")):
        waves = read(server.catalogue(), position=[60, 2], **keys)
        assert f"used: ww3_{points}_SPC" in waves.attrs["notes"]


@pytest.mark.parametrize("names", [("a_2025030112.nc", "b_2025030112.nc"), ("a.nc", "b.nc")])
def test_between_two_unknown_products_the_user_must_choose(server, read, names):
    for name in names:
        save(models.ww3(), server.root / name)
    with pytest.raises(JobError, match=r'several kinds.*waves\.files": "a'):
        read(server.catalogue())
    assert f"used: {names[1]}" in read(server.catalogue(), files="b*").attrs["notes"]


@pytest.mark.parametrize(
    ("folders", "start", "end"),
    [
        ("waves/2024", "2024-01-01", "2025-01-01"),
        ("2024/12", "2024-12-01", "2025-01-01"),
        ("2025/060", "2025-03-01", "2025-03-02"),
        ("202503/01", "2025-03-01", "2025-03-02"),
        ("run.20250301/06", "2025-03-01T06:00", "2025-03-01T07:00"),
    ],
)
def test_a_folders_name_gives_its_period(folders, start, end):
    assert folder_span(folders.split("/")) == Span(*map(datetime.fromisoformat, (start, end)))


@pytest.mark.parametrize("folders", ["%Y/%m/%d", "run.%Y%m%d"])
def test_a_period_gives_every_run_that_covers_it(server, read, folders):
    fill_archive(server.root, folders)
    waves = read(server.catalogue(), "forecast", start="2025-03-01T03:00", end="2025-03-01T15:00")
    assert issues(waves) == [ISSUED - 24 * HOUR, ISSUED - 12 * HOUR, ISSUED]
    assert waves.sizes["time"] == 2 + 5 + 2
    assert not [target for word in ("2016", "2026", "documents") for target in server.asked(word)]
    assert not server.asked("20250302T") + server.asked("20250228T00")


def test_as_waves_each_time_comes_from_its_last_run(server, read):
    fill_archive(server.root)
    waves = read(server.catalogue(), start="2025-03-01T00:00", end="2025-03-01T09:00")
    lead = (waves["time"] - waves["issued"]).values / np.timedelta64(1, "h")
    assert lead.tolist() == [0, 3, -6, -3]


@pytest.mark.parametrize("lead_in", [18, 42])
def test_the_waves_of_an_hour_do_not_depend_on_where_the_period_ends(server, read, lead_in):
    for number in range(5):
        issued = ISSUED + 12 * number * HOUR
        path = server.root / f"MyWave_wam3_WAVE_{issued:%Y%m%dT%H}Z.nc"
        save(models.wam(issued, np.arange(-lead_in, 7, 6)), path)
    for start, last_run in ((ISSUED - lead_in * HOUR, 0), (ISSUED + (24 - lead_in) * HOUR, 24)):
        for hours in (1, 13):
            waves = read(server.catalogue(), start=start, end=start + hours * HOUR)
            assert waves["issued"][0] == np.datetime64(ISSUED + last_run * HOUR)


def unlabelled(model):
    """Only its preset can say whether its directions are from or to."""
    for name in {"thq", "Pdir"} & set(model):
        del model[name].attrs["standard_name"]
    return model.drop_vars(["thq_sea", "pdir0", "forecast_reference_time"], errors="ignore")


def test_the_history_of_wam_800_is_read_from_its_analyses(server, read):
    first = datetime(2025, 3, 1, 18)
    for kind, day, leads in (("an", 0, (0, 12)), ("an", 1, (0, 12)), ("fc", 1, (24, 36))):
        named = first + 24 * day * HOUR
        path = server.root / f"mywavewam800_vestlandet.{kind}.{named:%Y%m%d%H}.nc"
        save(unlabelled(models.wam(named, np.array(leads))), path)
    waves = read(server.catalogue(), start=first, end=first + 72 * HOUR)
    assert waves["dm"].values.tolist() == [270] * 4
    assert read(server.catalogue(), files="*.fc.*")["time"][0] == np.datetime64("2025-03-03T18")


def test_the_monthly_series_of_nora3_has_time_last_and_is_read_in_one_piece(server, read):
    for month in (2, 3):
        model = unlabelled(models.wam(datetime(2025, month, 1), 12 * np.arange(56)))
        path = server.root / f"20250{month}_NORA3wave_sub_time_unlimited.nc"
        save(model.transpose("rlon", "rlat", "time"), path)
    waves = read(server.catalogue(), start="2025-02-28", end="2025-03-01T13:00")
    assert waves["hs"].values == pytest.approx(
        models.height(*models.CELL, np.array([648, 660, 0, 12]))
    )
    assert (waves["dm"] == 270).all()
    assert len(server.asked("hs.hs")) == 2


def test_an_aggregate_is_known_by_its_name(server, read):
    path = save(unlabelled(models.ww3()), server.root / "ww3_4km_agg")
    assert (read(server.dataset(path), start=ISSUED)["dm"] == 270).all()


def test_a_long_run_is_found_behind_a_short_one(server, read):
    for number in range(-5, 1):
        leads = np.arange(0, 49 if number % 2 else 7, 6)
        save_run(server.root, ISSUED + 12 * number * HOUR, leads)
    waves = read(server.catalogue(), "forecast", start=ISSUED + 3 * HOUR)
    assert issues(waves) == [ISSUED - 36 * HOUR, ISSUED - 12 * HOUR, ISSUED]


def test_the_newest_run_of_an_archive_lies_past_its_empty_folders(server, read):
    fill_archive(server.root / "files")
    assert issues(read(server.catalogue())) == [ISSUED + 24 * HOUR]
    assert len(server.asked("catalog.xml")) == 6
    assert issues(read(server.catalogue("files/2025/03"), end=ISSUED + HOUR)) == [ISSUED]


def test_a_period_that_the_archive_lacks_is_refused_with_what_it_has(server, read):
    save_run(server.root)
    with pytest.raises(InputError, match=r"dated from 2025-03-01.*start and end"):
        read(server.catalogue(), start="2024-01-01", end="2024-01-02")
    with pytest.raises(InputError, match=r"to 2025-03-02T06:00.*start and end"):
        read(server.catalogue(), start="2025-03-05")


@pytest.mark.parametrize("fault", [404, 503])
def test_one_bad_run_does_not_end_the_job(server, read, fault):
    fill_archive(server.root)
    server.fail(fault, on="20250302T12Z.nc.dods")
    newest = read(server.catalogue(), "forecast")
    assert issues(newest) == [ISSUED + 12 * HOUR]
    assert "passes over 1 newer run." in newest.attrs["warnings"]
    period = read(server.catalogue(), "forecast", start=ISSUED + 15 * HOUR)
    assert issues(period) == [ISSUED, ISSUED + 12 * HOUR]
    assert "leaves out 1 run or folder." in period.attrs["warnings"]


def test_spectra_from_before_and_after_a_change_of_bins_are_joined(server, read):
    for issued, first in ((ISSUED - 6 * HOUR, 0.0), (ISSUED, 5.0)):
        save(models.spec(issued, first=first), server.root / f"ww3_POI_SPC_{issued:%Y%m%dT%H}Z.nc")
    waves = read(server.catalogue(), "forecast", position=[60, 2], start=ISSUED)
    assert len(issues(waves)) == 2
    assert parameters(waves)["hs"].values == pytest.approx(2, rel=0.01)
    assert parameters(waves)["dm"].values == pytest.approx(240, abs=0.1)


@pytest.mark.parametrize(("hours", "stale"), [(5, False), (40, True)])
def test_a_stale_run_is_warned_of(server, read, hours, stale):
    now = datetime.now(UTC).replace(tzinfo=None, minute=0, second=0, microsecond=0)
    path = save_run(server.root, now - hours * HOUR)
    for source in (server.catalogue(), server.dataset(path), path):
        assert ("stale" in read(source, "forecast", max_age="24h").attrs["warnings"]) == stale
    assert not read(server.catalogue(), end=now, max_age="24h").attrs["warnings"]


@pytest.mark.parametrize(
    "page",
    [
        "catalog/latest/catalog.html",
        "catalog/latest/",
        "catalog/latest/catalog.html?dataset=latest/ww3_20250301T12Z.nc",
        "dodsC/latest/ww3_20250301T12Z.nc.html",
        "dodsC/latest/ww3_20250301T12Z.nc.dds",
        "fileServer/latest/ww3_20250301T12Z.nc",
    ],
)
def test_any_of_a_browsers_addresses_will_do(server, read, page):
    save_run(server.root / "latest")
    if "dataset=" in page:
        save_run(server.root / "latest", ISSUED + 6 * HOUR)
    assert recognises(Location(f"{server.url}/thredds/{page}"))
    assert not server.log
    assert issues(read(f"{server.url}/thredds/{page}")) == [ISSUED]


def test_a_url_of_another_format_is_not_claimed(server):
    assert not recognises(Location(f"{server.url}/logs/waves.csv"))


def test_an_empty_catalogue_says_so(server, cli):
    done = cli("inspect", server.catalogue())
    assert done.returncode == 3
    assert "catalogue is empty" in " ".join(done.stderr.split())


def test_links_that_never_end_are_followed_to_a_bounded_depth(server, read):
    link = '<catalogRef xlink:href="2025/catalog.xml" xlink:title="2025"/>'
    server.fail(lambda _: CATALOGUE.format(base="", items=link).encode())
    (server.root / "/".join(["2025"] * 20)).mkdir(parents=True)
    with pytest.raises(InputError, match="no run"):
        read(server.catalogue())
    assert len(server.log) == 6


def test_datasets_and_links_on_another_host_are_not_followed(server, stranger, read):
    save_run(stranger.root)
    items = (
        f'<catalogRef xlink:href="{stranger.catalogue()}" xlink:title="2025"/>'
        '<dataset name="run" urlPath="ww3_20250301T12Z.nc"/>'
    )
    server.pages["/catalog.xml"] = CATALOGUE.format(base=stranger.url, items=items).encode()
    with pytest.raises(InputError, match="other hosts are not followed, and it has 2"):
        read(f"{server.url}/catalog.xml")
    assert not stranger.log


def test_a_link_may_move_up_to_https_but_never_down():
    secure, plain = "https://127.0.0.1/a.xml", "http://127.0.0.1/a.xml"
    assert on_same_server(secure, plain) == on_same_server(plain, secure) == secure


def test_real_catalogues_are_refused_with_a_cause_and_lead_nowhere_else(
    server, stranger, cli, data
):
    for path in sorted((data / "waves" / "thredds_catalog").glob("*.xml")):
        text = re.sub(r'href="https?://[^/"]+', f'href="{stranger.url}', path.read_text())
        server.pages[f"/thredds/{path.name}"] = text.encode()
        server.log.clear()
        done = cli("inspect", f"{server.url}/thredds/{path.name}", "--set", "position=[60,2]")
        assert done.returncode in (2, 3), done.stderr
        assert re.search(
            "It links to|several kinds|has no|no OPeNDAP", " ".join(done.stderr.split())
        )
        assert len(server.log) <= 4
    assert not stranger.log


def test_real_catalogues_give_the_datasets_that_siphon_finds_by_itself(server, data):
    from siphon.catalog import TDSCatalog

    compared = 0
    for path in sorted((data / "waves" / "thredds_catalog").glob("*.xml")):
        body = path.read_bytes().replace(b'urlPath="latest.xml"', b"")  # siphon would fetch it
        url = f"{server.url}/thredds/{path.name}"
        server.pages[f"/thredds/{path.name}"] = body
        access = [one.access_urls for one in TDSCatalog(url).datasets.values()]
        theirs = {urls["OPENDAP"] for urls in access if "OPENDAP" in urls}
        ours = [entry.url for entry in parse_catalogue(path.read_bytes(), url).entries]
        assert theirs <= set(ours), path.name
        compared += len(theirs)
    assert compared > 180


def test_the_newest_run_of_a_real_catalogue_is_reached_through_its_link(server, read, data):
    body = (data / "waves" / "thredds_catalog" / "top_level_20km_rap_catalog_0.xml").read_bytes()
    server.pages["/thredds/nam.xml"] = body
    newest = max(re.findall(r"noaaport_(\d{8}_\d{4})\.grib1", body.decode()))
    issued = datetime.strptime(newest, "%Y%m%d_%H%M")
    folder = f"grib/NCEP/NAM/CONUS_20km/noaaport/NAM_CONUS_20km_noaaport_{newest}.grib1"
    save_run(server.root / folder, issued)
    assert issues(read(f"{server.url}/thredds/nam.xml")) == [issued]
    assert len(server.asked(".xml")) == 2


def test_a_saved_catalogue_is_explained(cli, data):
    for path in (data / "waves" / "thredds_catalog").glob("*.xml"):
        done = cli("inspect", path)
        assert done.returncode == 3
        assert "saved THREDDS catalogue" in " ".join(done.stderr.split())
