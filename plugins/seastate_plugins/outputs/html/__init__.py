"""One self-contained page: the answer, warnings, figures, tables, inputs and settings."""

import re
from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files
from pathlib import Path

import xarray as xr
from pydantic import Field

from seastate_core import Chart, Context, Options, Output, hookimpl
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
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template, style = (
        (files(__name__) / name).read_text("utf-8") for name in ("page.html.j2", "page.css")
    )
    every = list(results.values())
    page = environment.from_string(template).render(
        style=style,
        amounts=_AMOUNTS,
        description=" ".join(record.said(every, "summary")),
        title=options.title,
        period=record.period(every),
        answers={name: record.answer(result) for name, result in results.items()},
        warnings=record.shortened([*record.said(every, "warnings"), *failures], "warnings"),
        pictures=pictures,
        tables={name: tables.of(result) for name, result in results.items()},
        inputs=record.inputs(every),
        notes=record.shortened(record.said(every, "notes"), "notes"),
        settings=record.settings(results),
        versions=record.said(every, "seastate_version"),
    )
    return page.encode("utf-8", errors="replace")  # a file's name need not be valid Unicode


def _drawn(
    charts: Mapping[str, Sequence[Chart]], failed: Callable[[str], None]
) -> dict[str, list[Picture]]:
    pictures: dict[str, list[Picture]] = {}
    for name, each in charts.items():
        for chart in each:
            try:
                drawn = picture(chart)
            except Exception as error:  # the numbers are worth more than their pictures
                failed(
                    f"the report lacks the figure “{chart.title}” of {name} "
                    f"({type(error).__name__}: {error})."
                )
            else:
                pictures.setdefault(name, []).append(drawn)
    return pictures


def report(
    results: Mapping[str, xr.Dataset],
    charts: Mapping[str, Sequence[Chart]],
    path: Path,
    options: HtmlOptions,
    context: Context,
) -> None:
    failures: list[str] = []
    pictures = _drawn(charts, failures.append)
    for failure in failures:
        context.warn(failure)
    path.write_bytes(_page(results, pictures, failures, options))


def write(dataset: xr.Dataset, path: Path, options: HtmlOptions) -> None:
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
