"""What ``seastate_core.learning`` is made of."""
