"""What a seastate plugin imports.

This module holds the plugin contract and loads no numerics. Those are in the public packages that
``docs/plugins.md`` lists, each with an ``__all__`` of its own.
"""

from seastate_core.plugin.context import (
    Context,
    EstimatorContext,
    FigureContext,
    RaoContext,
    Reporter,
    Role,
    SourceContext,
    WindowContext,
)
from seastate_core.plugin.descriptors import Chart, Estimator, Output, RaoProvider, Source
from seastate_core.plugin.errors import (
    InputError,
    JobError,
    SeastateError,
    SeastateWarning,
    ServiceError,
    plural,
)
from seastate_core.plugin.hooks import hookimpl
from seastate_core.plugin.job import Job
from seastate_core.plugin.location import Location
from seastate_core.plugin.options import (
    Duration,
    Names,
    Numbers,
    Options,
    Point,
    Speed,
    Speeds,
    Time,
)
from seastate_core.plugin.producer import Producer

__path__.append(f"{__path__[0]}/compat")  # the import paths of earlier releases

__all__ = [
    "Chart",
    "Context",
    "Duration",
    "Estimator",
    "EstimatorContext",
    "FigureContext",
    "InputError",
    "Job",
    "JobError",
    "Location",
    "Names",
    "Numbers",
    "Options",
    "Output",
    "Point",
    "Producer",
    "RaoContext",
    "RaoProvider",
    "Reporter",
    "Role",
    "SeastateError",
    "SeastateWarning",
    "ServiceError",
    "Source",
    "SourceContext",
    "Speed",
    "Speeds",
    "Time",
    "WindowContext",
    "hookimpl",
    "plural",
]
