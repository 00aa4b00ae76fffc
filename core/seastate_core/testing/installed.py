"""The installed plugins, for a plugin under test that works through others."""

from collections.abc import Iterable, Iterator
from importlib import metadata
from typing import Any


def installed(hook: str) -> Iterator[Any]:
    """The descriptors that the installed plugins return from a hook, with seastate's own first."""
    points = sorted(metadata.entry_points(group="seastate"), key=lambda point: point.name)
    for point in sorted(points, key=lambda point: not point.module.startswith("seastate_plugins.")):
        try:
            answer: Any = getattr(point.load(), hook, tuple)()
        except Exception:  # another package's fault must not fail this one's test
            continue
        yield from answer if isinstance(answer, Iterable) else [answer]
