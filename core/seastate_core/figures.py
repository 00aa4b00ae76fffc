"""What the figures of a report share: one style, and the plots that several estimators need.

Matplotlib is imported only when something is drawn, and its global settings are left alone.
"""

from seastate_core._private.figures.style import NARROW, WIDE, render

__all__ = ["NARROW", "WIDE", "render"]
