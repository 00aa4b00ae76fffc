"""Motion, waves, RAOs and stored results from tables, as people and their programs save them."""

from functools import partial

from seastate_core import RaoProvider, Source, hookimpl
from seastate_plugins.sources.table import motion, rao, result, waves
from seastate_plugins.sources.table.options import RaoOptions, TimedOptions, WaveOptions
from seastate_plugins.sources.table.recognition import recognises


@hookimpl
def seastate_sources() -> list[Source]:
    table = partial(Source, name="table", fallback=True)
    return [
        table(
            role="motion",
            summary="A CSV or other text table of motions over time.",
            options=TimedOptions,
            read=motion.read,
            blocks=motion.blocks,
            recognises=partial(recognises, "motion"),
        ),
        table(
            role="waves",
            summary="A CSV or other text table of wave parameters or spectra.",
            options=WaveOptions,
            read=waves.read,
            recognises=partial(recognises, "waves"),
        ),
        table(
            role="result",
            summary="A result that seastate wrote as CSV or JSON.",
            read=result.read,
            recognises=partial(recognises, "result"),
        ),
    ]


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="table",
        summary="A CSV or other text table of amplitudes and phases.",
        options=RaoOptions,
        read=rao.read,
        recognises=partial(recognises, "rao"),
        fallback=True,
    )
