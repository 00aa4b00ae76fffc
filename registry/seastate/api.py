"""``seastate.run``, ``read``, ``table`` and ``plot``."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any, Unpack, cast, overload

import pandas as pd
import xarray as xr

from seastate.discovery.catalogue import Catalogue
from seastate.engine.listener import Listener
from seastate.engine.run import Run
from seastate.engine.standalone import StandaloneSource
from seastate.engine.workspace import Workspace
from seastate.job.arguments import Inputs, JobKeys, One, Path, Role, Settings, Sources
from seastate.job.keys import merged, nested
from seastate.output.jobs import run_job
from seastate.output.python_wording import in_python
from seastate_core import JobError, SeastateError, SeastateWarning
from seastate_core.plugin.errors import did_you_mean
from seastate_core.results import further_tables, to_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@contextmanager
def _in_python() -> Iterator[Listener]:
    """Warnings are given at the user's call, and they and errors give their fix as Python."""

    @cache
    def installed() -> set[str]:
        return {entry.plugin.name for entry in Catalogue([], lambda text: None).entries}

    listener = Listener()
    try:
        yield listener
    except SeastateError as error:
        error.args = tuple(
            in_python(one, installed) if isinstance(one, str) else one for one in error.args
        )
        raise
    finally:
        for text in listener.warnings:
            warnings.warn(in_python(text, installed), SeastateWarning, stacklevel=4)


def _plugins(plugins: object) -> list[object]:
    return list(plugins) if isinstance(plugins, list | tuple) else [plugins]


@overload
def run(job: None = None, *, estimator: None = None, **given: Unpack[Inputs]) -> xr.Dataset: ...
@overload
def run(job: Path | None = None, *, estimator: str, **given: Unpack[Inputs]) -> xr.Dataset: ...
@overload
def run(job: Path, *, estimator: None = None, **given: Unpack[Inputs]) -> xr.Dataset | Any: ...
@overload
def run(
    job: Path | None = None, *, estimator: Sequence[str] | None, **given: Unpack[Inputs]
) -> dict[str, xr.Dataset] | Any: ...
def run(
    job: Path | None = None,
    *,
    motion: Sources | None = None,
    waves: Sources | None = None,
    forecast: Sources | None = None,
    rao: Sources | None = None,
    estimator: str | Sequence[str] | None = None,
    set: Settings = (),
    out: Path | None = None,
    report: Path | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    plugins: Sequence[object] = (),
    **keys: Unpack[JobKeys],
) -> xr.Dataset | dict[str, xr.Dataset]:
    """Find what the inputs leave open, as ``seastate run`` does: the motion, the sea or the RAO.

    Parameters
    ----------
    job
        A job file in TOML. The other arguments override it.
    motion, waves, forecast, rao
        Each is a path, folder, glob or URL; a plugin's ``NAME`` or ``NAME:LOCATION``; a DataFrame or
        Dataset; or a list of these.
    estimator
        The method's name, or a list of names. By default, waves and an RAO give ``"response"``,
        motion and an RAO ``"whittle"``, motion and waves ``"rao"``, all three ``"compare"``, and
        motion, a forecast and an RAO ``"hybrid"``.
    set
        Any keys, those of plugins too, as ``{"rao.ulen": 100, "motion.point": [8, 0, 2]}`` or
        ``["rao.ulen=100"]``. The command ``seastate plugins NAME`` lists a plugin's keys.
    out
        A ``.nc``, ``.csv``, ``.xlsx`` or ``.json`` file to write, or a folder.
    report
        A ``.html`` file to write: one page with the answer, figures and inputs.
    workers
        How many local cores share the windows of a motion log.
    scheduler
        The address of a Dask scheduler that shares them instead.
    plugins
        Plugins that are not installed: Python files, or modules or other objects that have hooks.
    **keys
        The job-wide keys:

        - ``heading``: degrees clockwise from true north. Default: the log's.
        - ``speed``: m/s through the water, or as ``"12kn"``. Default: the log's, or else 0.
        - ``points``: ``{"crane": [x, y, z]}``, in m forward of, to port of and above the RAO's origin.
        - ``responses``: such as ``["roll", "crane.heave.velocity"]``.
        - ``limits``: such as ``{"roll": 4, "hs": 2.5}``. Motions are significant double amplitudes.
        - ``steps``: an operation's steps, each a dict of ``name``, ``duration``, ``contingency``,
          ``limits`` and ``wait``.
        - ``window``, ``step``: the length of a window of motion, by default ``"30min"``, and the time
          between windows.
        - ``start``, ``end``: the period to use, in UTC unless a zone is given.
        - ``position``: ``[latitude, longitude]`` in degrees north and east.
        - ``depth``: the water depth in m.
        - ``strict``: whether to stop at an unreadable file among several.

    Returns
    -------
    xarray.Dataset or dict
        The result, or with several estimators a dict of their results by name. Its attribute
        ``summary`` is the answer in words, and its variable ``flag`` gives reasons to doubt a row.
        ``table`` gives its rows and ``plot`` its figures.

    Raises
    ------
    JobError
        If the call is wrong, as with an unknown key or a missing input.
    InputError
        If an input is missing, damaged or ambiguous.
    ServiceError
        If a server cannot be reached.

    Warns
    -----
    SeastateWarning
        For each reason to doubt the result.

    Examples
    --------
    >>> sea = seastate.run(motion="mru.csv", rao="hull.4", set={"motion.point": [8, 0, 2]})
    >>> tip = seastate.run(waves=sea, rao="hull.4", heading=270, points={"crane": [-20, -16, 15]})
    """
    flags = {"motion": motion, "waves": waves, "forecast": forecast, "rao": rao}
    named = {"estimator": estimator, "output": out, "report": report}
    with _in_python() as listener:
        every, workspace = merged(nested(set), nested(keys)), Workspace(workers, scheduler)
        results = run_job(
            Run(job, flags | named, every, _plugins(plugins), listener, workspace), allow_empty=True
        )
    return results if len(results) > 1 else results.popitem()[1]


def read(
    source: Sources,
    role: Role | str | None = None,
    *,
    set: Settings = (),
    plugins: Sequence[object] = (),
    **keys: Unpack[JobKeys],
) -> xr.Dataset:
    """Read one input or stored result, validated and in seastate's conventions.

    Parameters
    ----------
    source
        A path, folder, glob or URL; a plugin's ``NAME`` or ``NAME:LOCATION``; a DataFrame or Dataset;
        or a list of these.
    role
        ``"motion"``, ``"waves"``, ``"forecast"``, ``"rao"`` or ``"result"``. It is needed only where
        the source holds several.
    set, plugins, **keys
        As for ``run``. A reader's keys start with its role, as in ``{"motion.flip": "pitch"}``.

    Returns
    -------
    xarray.Dataset
        Motion has ``heave``, ``roll`` and so on over ``time``, in m and degrees. Waves have the
        spectrum ``efth`` in m²/Hz/deg, or ``hs``, ``tp`` and ``dm``. An RAO has the complex ``rao``
        over ``dof``, ``freq`` in Hz and ``beta`` in degrees. The attribute ``notes`` says what the
        reader assumed, skipped or repaired, and ``facts`` what settled each unit and direction.

    Raises
    ------
    JobError, InputError, ServiceError
        As for ``run``.

    Examples
    --------
    >>> motion = seastate.read("mru.csv", start="2025-03-10T05:00")
    >>> rao = seastate.read("hull.4")
    """
    with _in_python() as listener:
        every = merged(nested(set), nested(keys))
        return StandaloneSource(source, every, _plugins(plugins), listener).one(role, "role={!r}")


def _dataset(given: One, plugins: Sequence[object] = ()) -> xr.Dataset:
    """What seastate has made is taken as it is, and all else is read."""
    if isinstance(given, Mapping) and not isinstance(given, xr.Dataset):
        first = next(iter(given), "NAME")
        raise JobError(
            f"these are the results of several estimators. Choose one, as in results[{first!r}]."
        )
    if isinstance(given, xr.Dataset) and "kind" in given.attrs:
        return given
    return read(given, plugins=plugins)


def table(result: One, name: str | None = None) -> pd.DataFrame:
    """The rows that the result's CSV file holds.

    Parameters
    ----------
    result
        What ``run`` or ``read`` gave, or a stored result or an input, as ``read`` takes it.
    name
        The title of one of the result's further tables, such as ``"Steps"``. Default: the main table.

    Returns
    -------
    pandas.DataFrame
        A new one, with the CSV's columns but ``format_version``. Times are in UTC, with no zone.

    Raises
    ------
    JobError, InputError
        If the result has no such table, or cannot be read.
    """
    dataset = _dataset(result)
    if name is None:
        return to_table(dataset).copy()
    tables = {title.lower(): one for title, one in further_tables(dataset).items()}
    if name.lower() not in tables:
        raise JobError(f"the result has no further table {name!r}. {did_you_mean(name, tables)}")
    return tables[name.lower()].copy()


def plot(
    result: One | Mapping[str, xr.Dataset], *, plugins: Sequence[object] = ()
) -> list["Figure"]:
    """The figures that a report shows of a result or an input.

    Nothing is shown or written, and neither pyplot nor Matplotlib's settings are touched. A notebook
    shows the figures if they are a cell's last value. Elsewhere, use each figure's ``savefig``.

    Parameters
    ----------
    result
        What ``run`` or ``read`` gave, for one estimator or several, or a stored result or an input.
    plugins
        As for ``run``, if the result's estimator is not installed.

    Returns
    -------
    list of matplotlib.figure.Figure
        Each has its title as its label. What a report adds from the job's inputs,
        such as measured waves beside an estimate, is left out.

    Raises
    ------
    InputError
        If it cannot be read. A figure that cannot be made is a ``SeastateWarning``.
    """
    from seastate.output.notebook import figures_of

    several = isinstance(result, Mapping) and not isinstance(result, xr.Dataset)
    given = [
        _dataset(one, plugins) for one in (cast(Any, result).values() if several else [result])
    ]
    named = {str(one.attrs.get("estimator", one.attrs["kind"])): one for one in given}
    with _in_python() as listener:
        return figures_of(named, Run(None, {}, {}, _plugins(plugins), listener))
