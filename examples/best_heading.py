"""Which heading keeps a crane tip stillest in the buoy's latest sea? The data is SIMULATED."""

from pathlib import Path

import seastate

DATA = Path(__file__).parent / "data"

# Read once. Datasets go wherever files do, and every result is an xarray.Dataset.
waves = seastate.read(DATA / "buoy", set={"waves.declination": 2.0}).isel(time=[-1])
rao = seastate.read(DATA / "hull.4")

sda = {}
for heading in range(180, 360, 15):
    result = seastate.run(
        waves=waves,
        rao=rao,
        heading=heading,
        points={"crane": [-20, -16, 15]},
        responses="crane.heave",
    )
    sda[heading] = result["sda"].item()
    print(f"{heading}°  {sda[heading]:.2f} m")

print(f"The crane tip's significant double amplitude is least on {min(sda, key=sda.get)}°.")
