"""What the benchmarks share: the real files, a clock, and one way to print a figure."""

import time
from collections.abc import Callable
from pathlib import Path

from benchmarks import MissingDataError


def real_data() -> Path:
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        raise MissingDataError("the real files in ../shared/data are absent")
    return folder


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least processor time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def figure(
    what: str,
    value: float,
    unit: str = "",
    *,
    least: float | None = None,
    most: float | None = None,
) -> None:
    """Print a figure, with its target and whether it is met."""
    bounds = [
        f"{word} {bound:g}"
        for word, bound in (("at least", least), ("at most", most))
        if bound is not None
    ]
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f"  (target {', '.join(bounds)}: {'met' if met else 'MISSED'})" if bounds else ""
    print(f"{what}: {value:.4g} {unit}".rstrip() + target, flush=True)
