"""Speed of `bayesian` and `whittle`, against one solve of the `bayesian` problem by SciPy's nnls."""

import warnings
from collections.abc import Callable
from functools import partial
from unittest.mock import patch

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from benchmarks._cases import all_round
from benchmarks._measure import cpu_seconds, figure
from seastate_core import SeastateWarning
from seastate_core.conventions import DOFS
from seastate_plugins.estimators.bayesian.problem import RIDGE, Problem, Weights

FIXED = Weights(u1=0.05, u2=0.15, u3=0.05)
FIXED_KEYS = {f"estimator.{name}": value for name, value in FIXED._asdict().items()}
WINDOWS = 12


def stacked(problem: Problem, u: Weights) -> tuple[np.ndarray, np.ndarray]:
    """The problem as plain least squares: A over the weighted differences, and B over zeros."""
    bands, equations, directions = problem.model.shape
    cells = np.eye(bands * directions).reshape(bands, directions, -1)
    rows = [
        problem.model @ cells,
        u.u1 * (np.roll(cells, 1, axis=1) - 2 * cells + np.roll(cells, -1, axis=1)),
        u.u2 * np.diff(cells, 2, axis=0),
        np.sqrt(u.u3**2 * problem.outer + RIDGE)[:, None, None] * cells,
    ]
    matrix = np.concatenate([each.reshape(-1, bands * directions) for each in rows])
    return matrix, np.pad(problem.measured.ravel(), (0, len(matrix) - bands * equations))


def problems(run: Callable[..., object]) -> list[Problem]:
    """The very problems that `bayesian` solves in this run."""
    with patch.object(Problem, "solve", autospec=True, side_effect=Problem.solve) as solve:
        run(estimator="bayesian", set=FIXED_KEYS)
    return [call.args[0] for call in solve.call_args_list]


def nnls_seconds(problem: Problem) -> float:
    """In the form that suits nnls best: reduced to a square triangle, which is not timed."""
    matrix, right = stacked(problem, FIXED)
    lower = np.linalg.cholesky(matrix.T @ matrix)
    reduced = solve_triangular(lower, matrix.T @ right, lower=True)
    return cpu_seconds(partial(nnls, lower.T.copy(), reduced, maxiter=100_000), 1)


def main() -> None:
    warnings.simplefilter("ignore", SeastateWarning)
    cases = {
        "supply vessel, heave, roll and pitch": all_round("supply", count=WINDOWS),
        "VLCC, all six motions": all_round("vlcc-mid", 0, WINDOWS, (8.0, 15.0), dofs=DOFS),
    }
    for name, case in cases.items():
        sample = problems(case.run)[1::4]
        bands, _, directions = sample[0].model.shape
        print(f"Simulated {name}; {bands} bands by {directions} directions:")
        theirs = float(np.mean([nnls_seconds(problem) for problem in sample]))
        figure("  scipy.optimize.nnls, one solve", theirs * 1e3, "ms")
        for what, run, most in (
            ("bayesian, fixed u", partial(case.run, "bayesian", set=FIXED_KEYS), 0.1),
            ("bayesian, ABIC's search", partial(case.run, "bayesian"), 1.0),
            ("whittle", partial(case.run, "whittle"), 0.3),
        ):
            ours = cpu_seconds(run, 2) / WINDOWS
            figure(f"  {what}, {ours * 1e3:.0f} ms a window", ours / theirs, "of that", most=most)
