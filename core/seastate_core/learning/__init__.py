"""From motion and waves to an RAO: what the providers that learn one share."""

from seastate_core.learning.evidence import Evidence
from seastate_core.learning.fit import Fit, SpectrumFit
from seastate_core.learning.gather import gather_evidence
from seastate_core.learning.options import LearningOptions
from seastate_core.learning.rao import learned_rao, learning_period, undirected_rao
from seastate_core.rao.roll import resonator

__all__ = [
    "Evidence",
    "Fit",
    "LearningOptions",
    "SpectrumFit",
    "gather_evidence",
    "learned_rao",
    "learning_period",
    "resonator",
    "undirected_rao",
]
