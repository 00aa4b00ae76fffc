"""The keys of ``tuned``."""

from pydantic import Field

from seastate_core.learning import LearningOptions


class TunedOptions(LearningOptions):
    beta: float | None = Field(
        None,
        ge=0,
        le=360,
        description="The relative wave direction in degrees, for waves that state none: 180 is a "
        "head sea. Default: the one that fits each window best.",
    )
    always: bool = Field(
        False, description="Tune a motion even where the base RAO already agrees with the data."
    )
