"""The parts of ``seastate_core.forecasts``."""
