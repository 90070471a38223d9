"""Newton-Raphson for a partial likelihood, with the care that extreme risks need."""

from dataclasses import replace

import numpy as np

from lecturekit.data.columns import Flags, Floats
from lecturekit.parametric.search import Derivatives, Search, along, newton_raphson

FAR_OUT = 1000  # typical sizes


def rough_median(values: Floats) -> Floats:
    return np.median(values[:: 1 + len(values) // 1000], axis=0)


def typical_sizes(rows: Floats) -> Floats:
    """A unit for each column that no outlier can set: the median size of what is not 0."""
    return np.array([rough_median(np.abs(x[x != 0])) if x.any() else 1.0 for x in rows.T])


def maximise(derivatives: Derivatives, start: Floats, rows: Floats) -> Search:
    """While a far outlier's risk fades, its curvature makes every step look like the last.

    So with one, go on until the curvature has settled.
    """
    search = newton_raphson(derivatives, start)
    while search.converged and np.abs(rows).max() > FAR_OUT:
        before, after = (np.diag(derivatives(theta)[2]) for theta in search.path[-2:])
        if np.allclose(before, after, rtol=0.01, atol=0):
            break
        more = newton_raphson(derivatives, search.estimate)
        path, values = np.vstack([search.path, more.path[1:]]), [*search.values, *more.values[1:]]
        message = f"Converged in {len(path) - 1} steps." if more.converged else more.message
        search = replace(more, path=path, values=np.array(values), message=message)
    return search


def maximise_over(derivatives: Derivatives, theta: Floats, free: Flags, rows: Floats) -> Floats:
    """The best point when only the `free` coefficients may move."""
    axes = np.eye(len(theta))[:, free]
    longest_step = 1000 * (1 + np.ptp(rows @ theta))

    def damped(move: Floats) -> tuple[float, Floats, Floats]:
        """Far out, the log-likelihood is made of planes, on which Newton's step is endless."""
        value, gradient, hessian = along(derivatives, theta, axes)(move)
        return value, gradient, hessian - np.diag(np.abs(gradient) / longest_step + 1e-10)

    return theta + axes @ maximise(damped, np.zeros(free.sum()), rows).estimate
