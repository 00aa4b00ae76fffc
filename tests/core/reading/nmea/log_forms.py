"""One motion in each form of log that we read, and the decoder of each."""

from types import SimpleNamespace

import numpy as np

from seastate_core import Location
from seastate_core.reading.nmea import join
from seastate_plugins.sources import nmea, phins
from tests.plugins.sources import telegrams as write


def logged(writer):
    return lambda motion: write.stamped(writer(motion), motion["time"])


FORMS = {
    "phins": (phins, write.phins_standard),
    "octans": (phins, logged(lambda motion: write.octans_standard(motion, dated=False))),
    "octans_zda": (phins, write.octans_standard),
    "phoct": (phins, write.phoct),
    "phtrh": (phins, logged(write.phtrh)),
    "stdbin": (phins, write.stdbin),
    "delph": (phins, write.delph),
    "psxn": (nmea, write.psxn),
    "pashr": (nmea, lambda motion: write.pashr(motion, "IN", 1)),
    "prdid": (nmea, logged(write.prdid)),
    "tss1": (nmea, logged(write.tss1)),
}


def written(form, motion):
    return FORMS[form][1](motion)


def decoded(form, path, size=1 << 20, **keys):
    """Straight from the plugin, so that nothing is sorted or dropped on the way."""
    said = []

    def say(*message):
        said.append(message)

    context = SimpleNamespace(role="motion", note=say, warn=say)
    location = Location(str(path))
    if FORMS[form][0] is phins:
        decoder = phins.decoder(location, phins.PhinsOptions(**keys), context)
    else:
        decoder = nmea.decoder(location, nmea.NmeaOptions(**keys), context)
    return join(decoder.blocks(location, size)).assign_attrs(said=sorted(said))


def delays(count, most, seed=0):
    return (np.random.default_rng(seed).random(count) ** 2 * most * 1000).astype("m8[us]")
