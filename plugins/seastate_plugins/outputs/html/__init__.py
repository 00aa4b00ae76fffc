"""One self-contained page: the answer, warnings, figures, tables, inputs and settings."""

import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path

import xarray as xr
from pydantic import Field

from seastate_core import Chart, Options, Output, Reporter, hookimpl, plural
from seastate_plugins.outputs.html import record, tables
from seastate_plugins.outputs.html.pictures import Picture, picture

# A number and its unit, which a line must not break between.
_AMOUNTS = re.compile(r"([-+]?[\d.:]{1,12} (?:%|(?:deg|m|s|h|UTC)\b(?:/\w+)?))")


class HtmlOptions(Options):
    title: str = Field("", description="A heading, such as the vessel and the operation.")


def _page(
    results: Mapping[str, xr.Dataset],
    pictures: Mapping[str, Sequence[Picture]],
    failures: Sequence[str],
    options: HtmlOptions,
) -> bytes:
    """The page as UTF-8. ``failures`` are added to the results' warnings."""
    from jinja2 import StrictUndefined, Template

    source = (files(__name__) / "page.html.j2").read_text("utf-8")
    template = Template(
        source, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    every = list(results.values())
    assumptions, notes = record.notes(every)
    warnings, facts = [*record.lines_of(every, "warnings"), *failures], record.facts(every)
    page = template.render(
        style=(files(__name__) / "page.css").read_text("utf-8"),
        amounts=_AMOUNTS,
        plural=plural,
        description=" ".join(record.lines_of(every, "summary")),
        title=options.title,
        period=record.period(every),
        answers={name: record.answer(name, result) for name, result in results.items()},
        warnings=record.shortened(warnings, "warnings"),
        counts={"warnings": len(warnings), "notes": len(notes), "facts": len(facts)},
        pictures=pictures,
        tables={name: tables.tables_of(result) for name, result in results.items()},
        inputs=record.inputs(every),
        assumptions=record.shortened(assumptions, "notes"),
        notes=record.shortened(notes, "notes"),
        facts=record.shortened(facts, "facts"),
        settings=record.settings(results),
        versions=record.lines_of(every, "seastate_version"),
    )
    return page.encode("utf-8", errors="replace")  # a file's name need not be valid Unicode


def report(
    results: Mapping[str, xr.Dataset],
    charts: Mapping[str, Sequence[Chart]],
    path: Path,
    options: HtmlOptions,
    context: Reporter,
) -> None:
    """Write the page for several estimators' results, with their charts."""
    failures: list[str] = []
    pictures: dict[str, list[Picture]] = {}
    for name, of_estimator in charts.items():
        for chart in of_estimator:
            try:
                pictures[name] = [*pictures.get(name, []), picture(chart)]
            except Exception as error:  # a figure that fails must not cost the user the numbers
                cause = f"{type(error).__name__}: {error}"
                failures.append(
                    f"the report lacks the figure “{chart.title}” of {name} ({cause}). The numbers "
                    "are not affected. For a stored result, give its netCDF file."
                )
                context.warn(failures[-1])
    path.write_bytes(_page(results, pictures, failures, options))


def write(dataset: xr.Dataset, path: Path, options: HtmlOptions) -> None:
    """Write the page for one dataset, with no charts."""
    path.write_bytes(_page({dataset.attrs.get("estimator", "result"): dataset}, {}, [], options))


@hookimpl
def seastate_outputs() -> Output:
    return Output(
        name="html",
        summary="A report: one page with the answer, figures, tables, inputs and settings.",
        suffixes=(".html", ".htm"),
        options=HtmlOptions,
        write=write,
        report=report,
    )
