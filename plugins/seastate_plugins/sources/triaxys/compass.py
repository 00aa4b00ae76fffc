"""From the buoy's magnetic north to true north."""

from pydantic import Field

from seastate_core import Context, Options


class TriaxysOptions(Options):
    declination: float | None = Field(
        None,
        ge=-180,
        le=180,
        description="Magnetic declination at the buoy in degrees, east positive. "
        "Default: directions stay magnetic.",
    )


def declination(options: TriaxysOptions, context: Context) -> float:
    """Degrees to add to a magnetic bearing. A compass that points 10° east of north reads 10° low."""
    if options.declination is None:
        context.note(
            "Directions are from magnetic north, as the buoy's compass gives them. For true north "
            f"give --set {context.role}.declination=DEGREES, east positive."
        )
        return 0.0
    context.note(
        f"Directions are turned to true north by a declination of {options.declination:g}°."
    )
    return options.declination
