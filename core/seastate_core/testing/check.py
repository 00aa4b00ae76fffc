"""Conformance checks for plugins. Every built-in passes them too."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import xarray as xr
from pydantic import ValidationError

from seastate_core import Estimator, Job, Output, Producer
from seastate_core.plugin.descriptor_checks import check_descriptor, check_tuples
from seastate_core.plugin.descriptors import Plugin, Reader
from seastate_core.testing.estimators import check_estimator, check_output
from seastate_core.testing.producers import check_producer_on
from seastate_core.testing.readers import check_reader
from seastate_core.testing.simulated_inputs import SimulatedInputs, require, validated


def check_plugin(
    plugin: Reader | Estimator | Output | Producer,
    sample: str | PathLike[str] | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    job: Mapping[str, Any] | None = None,
    uses: Iterable[Estimator] = (),
) -> xr.Dataset:
    """Try a descriptor as seastate would use it, and raise AssertionError for any fault.

    - Every plugin but a producer has a valid name, a one-line summary, and options that are
      described and that refuse unknown keys.
    - A reader recognises ``sample`` and not other files. Its dataset is valid and in seastate's
      units, and an RAO meets the long-wave limits. A text sample gives the same when gzipped, or
      with a byte-order mark and other line ends. A missing, empty or foreign file raises a
      ``SeastateError``, and a cut or garbled one raises nothing else.
    - A producer uses only column names that seastate has, and changes how ``sample`` is read.
    - An estimator runs on three simulated hours of a small raft on heading 30°, in a sea of Hs 2 m
      and Tp 9 s from 75°. It leaves its inputs unchanged, gives the same result twice, states its
      units and draws its figures. Any ``hs``, ``tp``, ``dm`` or ``beta`` is that sea's. If it is
      windowed, its times are the windows' centres, and a window gives the same row when it is alone.
      Failing on a window with no samples is a ``SeastateWarning``.
    - An output writes the file that it is given, and no other.

    Parameters
    ----------
    plugin
        One descriptor that a hook returns.
    sample
        A good file, for a producer, or for a reader that takes one.
    options
        The plugin's own keys, without their prefix. For a producer, those of the sample's reader.
    job
        Job-wide keys, such as ``points``.
    uses
        The descriptors of any estimators whose results it asks for and that are not installed.

    Returns
    -------
    What was read, estimated or written. No general check can know a file's signs and directions, so
    compare this with values that you know from elsewhere.
    """
    require(
        isinstance(plugin, Plugin | Producer),
        f"check_plugin takes one descriptor, not a {type(plugin).__name__}: call it for each",
    )
    inputs = SimulatedInputs(validated(Job, job or {}, "job"), uses)
    if isinstance(plugin, Producer):
        return check_producer_on(plugin, sample, options or {}, inputs)
    _check_descriptor(plugin)
    chosen = validated(plugin.options, options or {}, "options")
    if isinstance(plugin, Reader):
        return check_reader(plugin, sample, chosen, inputs)
    if isinstance(plugin, Estimator):
        return check_estimator(plugin, chosen, inputs)
    return check_output(plugin, chosen)


def _check_descriptor(plugin: Plugin) -> None:
    try:
        check_descriptor(plugin)
        check_tuples(plugin, "optional", "uses", "default_for")
    except ValueError as error:
        raise AssertionError(str(error)) from None
    require(plugin.summary and "\n" not in plugin.summary, "the summary must be one line")
    for name, field in plugin.options.model_fields.items():
        require(field.description, f"the option {name} needs Field(description=...), for its help")
    try:
        plugin.options.model_validate({"no_such_key": 1})
        refused = False
    except ValidationError as error:
        refused = any(each["type"] == "extra_forbidden" for each in error.errors())
    require(refused, "the options must refuse unknown keys: subclass seastate_core.Options")
