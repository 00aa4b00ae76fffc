"""Results as they are stored and shown: tables, JSON documents, flags and the format version."""

from seastate_core.results.flag_words import flag_counts, flag_meaning, flagged, flags, unflagged
from seastate_core.results.tables import (
    FORMAT_VERSION,
    check_format_version,
    fact_lines,
    further_tables,
    iso_times,
    real_valued,
    to_document,
    to_table,
)

__all__ = [
    "FORMAT_VERSION",
    "check_format_version",
    "fact_lines",
    "flag_counts",
    "flag_meaning",
    "flagged",
    "flags",
    "further_tables",
    "iso_times",
    "real_valued",
    "to_document",
    "to_table",
    "unflagged",
]
