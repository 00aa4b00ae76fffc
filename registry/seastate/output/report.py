"""Gathering what a report shows: each result with its answer, its figures and all the warnings."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import xarray as xr

from seastate.engine.run import Run
from seastate.inputs.reading import Reading
from seastate.inputs.source import ResolvedSource
from seastate_core import Chart, Estimator, Output
from seastate_core.figures.inputs import dataset_figures
from seastate_core.plugin.plugin_context import Loaded, PluginContext
from seastate_core.plugin.provenance import Message, Provenance
from seastate_core.results.flag_words import with_flag_meanings


def _readings(sources: Iterable[ResolvedSource]) -> Iterator[Reading]:
    """Those of each source, and of the RAO that it wraps."""
    for source in sources:
        yield from source.readings
        yield from _readings(filter(None, [source.base]))


def _lacking(name: str, error: Exception) -> str:
    return (
        f"the report lacks figures of {name} ({type(error).__name__}: {error}). The numbers are not "
        "affected. For a stored result, give its netCDF file."
    )


class Report:
    def __init__(self, results: Mapping[str, Loaded], run: Run) -> None:
        """The results are by their estimators' names. ``run`` lends its plugins, inputs and listener."""
        self._run, self._results = run, dict(results)
        self._charts: dict[str, list[Chart]] = {name: [] for name in results}
        for name in results:
            if name in run.catalogue.names("estimator"):
                self._illustrate(run.catalogue.estimator(name))
        for reading in _readings(run.inputs["rao"].sources if run.has("rao") else ()):
            self._illustrate_rao(reading)

    @classmethod
    def of_stored(cls, results: Mapping[str, xr.Dataset], run: Run) -> Self:
        """Also of inputs. What no estimator draws gets its columns over time."""
        report = cls({k: Loaded(v, Provenance.stored(v.attrs)) for k, v in results.items()}, run)
        for name, dataset in results.items():
            if not report._charts[name]:
                report._add(name, dataset_figures(dataset))
        return report

    @property
    def charts(self) -> list[Chart]:
        return [chart for each in self._charts.values() for chart in each]

    def _illustrate(self, estimator: Estimator) -> None:
        name, context = estimator.name, PluginContext(self._run, "estimator", without_motion=True)
        result, own = self._results[name]
        result = with_flag_meanings(result, estimator.flags).assign_attrs(
            question=estimator.question
        )
        try:
            if estimator.answer:  # the result may have been cut, or have grown, since it was made
                result = result.assign_attrs(summary=estimator.answer(result))
            self._add(name, estimator.figures(result, context) if estimator.figures else ())
        except Exception as error:  # the numbers are worth more than their pictures
            context.warn(_lacking(name, error))
        self._run.listener.relay(context.provenance)
        # What was read for a figure alone is an input of the report too.
        whole = Provenance([*own.notes], [*own.warnings], [*own.files], dict(own.settings))
        whole.include(replace(context.provenance, warnings=[]))
        self._results[name] = Loaded(result, whole)

    def _illustrate_rao(self, reading: Reading) -> None:
        """Its provider's figures follow those of the last result that used this RAO."""
        plugin, context = reading.plugin, PluginContext(self._run, "rao", without_motion=True)
        source = plugin.name, str(reading.path or reading.label)
        users = [
            name
            for name, (_, provenance) in self._results.items()
            if source in ((file.plugin, file.location) for file in provenance.files)
        ]
        if not (users and getattr(plugin, "figures", None)):
            return
        try:
            self._add(users[-1], plugin.figures(reading.location, reading.options, context))
        except Exception as error:
            self._run.listener.warn(_lacking(plugin.name, error))

    def _add(self, name: str, charts: Iterable[Chart]) -> None:
        for chart in charts:
            if not isinstance(chart, Chart):
                raise TypeError(f"it gave {type(chart).__name__}, not a seastate_core.Chart")
            self._charts[name].append(chart)

    def write(self, output: Output, path: Path, options: Any) -> None:
        """The first result carries every warning that the listener has had."""
        assert output.report
        context = PluginContext(self._run, "report", without_motion=True)
        results: dict[str, xr.Dataset] = {}
        for name, (result, own) in self._results.items():
            relayed = [] if results else map(Message, self._run.listener.warnings)
            provenance = replace(own, warnings=[*own.warnings, *relayed])
            results[name] = result.assign_attrs(provenance.attrs())
        output.report(results, self._charts, path, options, context)
        self._run.listener.relay(context.provenance)
