"""What a seastate plugin imports.

This module holds the plugin contract and loads no numerics. Those are in the public modules that
``docs/plugins.md`` lists, each with an ``__all__`` of its own.
"""

from seastate_core._private.context import Context, Role
from seastate_core._private.descriptors import Chart, Estimator, Output, RaoProvider, Source
from seastate_core._private.errors import (
    InputError,
    JobError,
    SeastateError,
    SeastateWarning,
    ServiceError,
)
from seastate_core._private.hooks import hookimpl
from seastate_core._private.job import Job
from seastate_core._private.location import Location
from seastate_core._private.options import Duration, Names, Numbers, Options, Point, Time

__all__ = [
    "Chart",
    "Context",
    "Duration",
    "Estimator",
    "InputError",
    "Job",
    "JobError",
    "Location",
    "Names",
    "Numbers",
    "Options",
    "Output",
    "Point",
    "RaoProvider",
    "Role",
    "SeastateError",
    "SeastateWarning",
    "ServiceError",
    "Source",
    "Time",
    "hookimpl",
]
