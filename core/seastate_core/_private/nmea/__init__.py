"""From the bytes of a motion log to timed samples. ``seastate_core.nmea`` is the public face."""
