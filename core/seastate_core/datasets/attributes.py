"""CF attributes for the names that datasets and results use."""

import xarray as xr

_FROM = "clockwise from true north, coming from"
_WAVE = "sea_surface_wave_"
_FROM_SPECTRUM = "_from_variance_spectral_density_"

# name: (units, long name, CF standard name)
_KNOWN: dict[str, tuple[str, str, str]] = {
    "time": ("", "time in UTC", "time"),
    "issued": ("", "time of issue in UTC", "forecast_reference_time"),
    "freq": ("Hz", "frequency", f"{_WAVE}frequency"),
    "dir": ("degree", f"wave direction, {_FROM}", f"{_WAVE}from_direction"),
    "beta": ("degree", "where waves travel to, anticlockwise from the bow", ""),
    "surge": ("m", "surge, positive forward", "platform_surge_fore"),
    "sway": ("m", "sway, positive to port", "platform_sway_port"),
    "heave": ("m", "heave, positive up", "platform_heave_up"),
    "roll": ("degree", "roll, positive port side up", "platform_roll_starboard_down"),
    "pitch": ("degree", "pitch, positive bow down", "platform_pitch_fore_down"),
    "yaw": ("degree", "yaw, positive bow to port", "platform_yaw_fore_port"),
    "heading": ("degree", "heading, clockwise from true north", "platform_orientation"),
    "speed": ("m s-1", "speed ahead", ""),
    "elevation": ("m", "sea surface elevation, positive up", ""),
    "latitude": ("degrees_north", "latitude", "latitude"),
    "longitude": ("degrees_east", "longitude", "longitude"),
    "hs": ("m", "significant wave height", f"{_WAVE}significant_height"),
    "tp": ("s", "peak period", ""),
    "tm02": ("s", "mean wave period", f"{_WAVE}mean_period{_FROM_SPECTRUM}second_frequency_moment"),
    "tm01": (
        "s",
        "mean wave period Tm01",
        f"{_WAVE}mean_period{_FROM_SPECTRUM}first_frequency_moment",
    ),
    "tm10": (
        "s",
        "energy period Tm-10",
        f"{_WAVE}mean_period{_FROM_SPECTRUM}inverse_frequency_moment",
    ),
    "wind": ("m s-1", "wind speed", "wind_speed"),
    "dm": ("degree", f"mean wave direction, {_FROM}", f"{_WAVE}from_direction"),
    "dpm": ("degree", f"mean wave direction at the peak, {_FROM}", ""),
    "dspr": ("degree", "directional spread", f"{_WAVE}directional_spread"),
    "rao": ("", "response amplitude operator: m/m for translations, degree/m for rotations", ""),
    "dof": ("", "degree of freedom", ""),
    "response": ("", "motion, with its point and derivative", ""),
    "unit": ("", "unit of each response", ""),
    "sda": ("", "significant double amplitude, in the response's unit", ""),
    "mpm": ("", "most probable largest double amplitude in 3 hours, in the response's unit", ""),
    "tz": ("s", "mean zero-crossing period", ""),
    "flag": ("", "reasons to doubt the row, separated by spaces", ""),
}
_SPECTRUM = ("m2 s", "wave spectrum", f"{_WAVE}variance_spectral_density")
_DIRECTIONAL = ("m2 s degree-1", "wave spectrum", f"{_WAVE}directional_variance_spectral_density")
_SYSTEMS = {"sea": "wind sea", "swell": "swell", "swell2": "second swell", "swell3": "third swell"}


def with_attributes(dataset: xr.Dataset) -> xr.Dataset:
    """A shallow copy in which each variable of a known name gains the CF attributes that it lacks."""
    dataset = dataset.copy()
    for name, variable in dataset.variables.items():
        stem, _, system = str(name).rpartition("_")
        if name == "efth":
            about = _DIRECTIONAL if "dir" in variable.dims else _SPECTRUM
        elif system in _SYSTEMS and stem in _KNOWN:
            about = (_KNOWN[stem][0], f"{_SYSTEMS[system]}: {_KNOWN[stem][1]}", "")
        else:
            about = _KNOWN.get(str(name), ("", "", ""))
        pairs = zip(("units", "long_name", "standard_name"), about, strict=True)
        variable.attrs = {key: text for key, text in pairs if text} | variable.attrs
    return dataset
