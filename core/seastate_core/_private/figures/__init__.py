"""The drawing behind ``seastate_core.figures``."""
