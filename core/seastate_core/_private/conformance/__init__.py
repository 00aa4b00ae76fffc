"""The checks behind ``seastate_core.testing``."""
