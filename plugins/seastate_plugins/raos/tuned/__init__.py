"""A computed RAO, corrected by the job's motion, and by its waves if it has any."""

import xarray as xr

from seastate_core import JobError, Location, RaoContext, RaoProvider, hookimpl
from seastate_core.motion import motion_record
from seastate_plugins.raos.tuned.options import TunedOptions
from seastate_plugins.raos.tuned.with_waves import tuned_by_waves
from seastate_plugins.raos.tuned.without_waves import tuned_by_motion


def provide(location: Location, options: TunedOptions, context: RaoContext) -> xr.Dataset:
    base = context.base()
    if not context.has("motion"):
        raise JobError(
            "this RAO is learned from the vessel's motion, which the job lacks. Add --motion SRC."
        )
    if context.has("waves") or options.sea or "elevation" in motion_record(context).outline:
        return tuned_by_waves(base, options, context)
    for key in sorted(options.model_fields_set):
        context.warn(
            f"{context.role}.{key} is not used, because the job has no waves. Remove the key, or add "
            "--waves SRC."
        )
    return tuned_by_motion(base, context)


@hookimpl
def seastate_rao_providers() -> RaoProvider:
    return RaoProvider(
        name="tuned",
        summary="tuned:BASE: another RAO, with resonance, damping and gain corrected by measurements.",
        options=TunedOptions,
        read=provide,
        wraps=True,
    )
