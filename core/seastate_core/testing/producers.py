"""What every producer must do."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import xarray as xr

from seastate_core import Location, Producer, SeastateError
from seastate_core.datasets.validation import validate
from seastate_core.plugin.errors import did_you_mean
from seastate_core.plugin.plugin_context import PluginContext
from seastate_core.plugin.producer import check_producer
from seastate_core.reading.vocabulary import NAMES
from seastate_core.testing.installed import installed
from seastate_core.testing.simulated_inputs import SimulatedInputs, require, validated

_UNRECOGNISED = "Check that each pattern in `labels`, and `text`, matches the sample."


def check_producer_on(
    producer: Producer,
    sample: str | PathLike[str] | None,
    options: Mapping[str, Any],
    inputs: SimulatedInputs,
) -> xr.Dataset:
    try:
        check_producer(producer)
    except ValueError as error:
        raise AssertionError(str(error)) from None
    names = [entry.partition(" ")[0] for entry in producer.names.values() if entry]
    known = {name for of_role in NAMES.values() for name in of_role}
    for name in names:
        require(name in known, f"seastate has no column named {name}. {did_you_mean(name, known)}")
    require(sample is not None, "give a file of this producer, as check_plugin(producer, FILE)")

    location = Location(str(sample), producers=(producer,))
    try:
        readers = [
            source
            for source in installed("seastate_sources")
            if source.role != "result" and source.recognises and source.recognises(location)
        ]
        require(readers, f"no reader recognises the sample. {_UNRECOGNISED}")
        reader = min(
            readers, key=lambda one: (one.fallback, -sum(name in NAMES[one.role] for name in names))
        )
        chosen = validated(reader.options, options, "options")

        def read(location: Location) -> xr.Dataset:
            context = PluginContext(inputs, reader.role)
            dataset = validate(reader.read(location, chosen, context), reader.role, context)
            return dataset.assign_attrs(context.provenance.attrs())

        dataset = read(location)
    except SeastateError as error:
        raise AssertionError(f"the sample is refused: {error} {_UNRECOGNISED}") from error
    try:
        unchanged = read(Location(str(sample))).identical(dataset)
    except SeastateError:
        unchanged = False
    require(not unchanged, f"the sample is read the same without this producer. {_UNRECOGNISED}")
    return dataset
