"""The keys of the ``miros`` source."""

from pydantic import Field

from seastate_core import Names, Options


class MirosOptions(Options):
    sensor: str | None = Field(
        None,
        description="The block of a DF022 or DF037 file to read, such as WM2. "
        "Default: the first that has wave heights.",
    )
    status: Names = Field(
        ("1",), min_length=1, description="The status codes that mark good data, as in 0,1."
    )
    offset: float | None = Field(
        None,
        ge=-360,
        le=360,
        description="Degrees to add to a DF038 file's directions, in place of its Direction_Offset.",
    )
