"""Two ways to look for a maximum: Newton-Raphson, and trying points at random (lesson 3.2)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturekit.data.columns import Floats, generator, points, read_only, whole_number
from lecturekit.errors import DataError, NoEstimateError
from lecturekit.results.tables import Result, Steps, Table, counted

Derivatives = Callable[[Floats], tuple[Any, Any, Any]]
# For a log-likelihood: the step is under 1e-5 standard errors, and leaves about 1e-10 to go.
SQUARED_STEP_AT_CONVERGENCE = 1e-10
MOST_HALVINGS = 60


@dataclass(frozen=True, eq=False, repr=False)
class Search(Result):
    """Where a search went: `path` has a row for each point, and `values` the height there."""

    method: str
    names: tuple[str, ...]
    path: Floats
    values: Floats
    converged: bool
    message: str

    @property
    def best(self) -> Floats:
        """The highest point reached, which need not be a maximum."""
        return self.path[np.argmax(self.values)]

    @property
    def estimate(self) -> Floats:
        """The maximiser. If the search did not converge, this raises NoEstimateError."""
        if not self.converged:
            raise NoEstimateError(f"{self.method} did not converge. {self.message}")
        return self.path[-1]

    def steps(self) -> Steps:
        return Steps(self._summary())

    def _summary(self) -> Table:
        columns = {"step": range(len(self.path)), **dict(zip(self.names, self.path.T, strict=True))}
        return Table(self.method, columns | {"log-likelihood": self.values}, self.message)


@np.errstate(all="ignore")
def newton_raphson(
    derivatives: Derivatives,
    start: ArrayLike,
    *,
    safeguard: bool = True,
    max_steps: int = 200,
    names: Sequence[str] | None = None,
) -> Search:
    """Maximise by θ ← θ − H⁻¹g, where `derivatives(θ)` returns the value, g and H.

    The safeguard turns the step uphill where H is not negative definite, and halves it until the
    value does not fall. Without it this is the plain method, which can fail: see `converged`.
    Outside the parameter space, `derivatives` should return a value of −inf.

    >>> def poisson(rate):
    ...     return 9 * np.log(rate) - 3 * rate, 9 / rate - 3, -9 / rate**2
    >>> newton_raphson(poisson, [10.0]).estimate.round(8).tolist()
    [3.0]
    >>> newton_raphson(poisson, [10.0], safeguard=False).message
    'Step 1 left the region where the likelihood is positive and finite.'
    """
    theta = np.atleast_1d(points(start, "start")).astype(float)
    value, gradient, hessian = _evaluated(derivatives, theta)
    if value == -np.inf:
        raise DataError("The log-likelihood or a derivative is not finite at the start.")
    path, values = [theta], [value]

    def ended(converged: bool, message: str) -> Search:
        method = "Newton-Raphson" if safeguard else "Plain Newton-Raphson"
        return _search(method, names, path, values, converged, message)

    for count in range(1, max_steps + 1):
        step, concave = _newton_step(gradient, hessian, safeguard)
        if not np.isfinite(step).all():
            return ended(False, f"The Hessian is singular at step {count}.")
        arrived = np.abs(gradient) @ np.abs(step) < SQUARED_STEP_AT_CONVERGENCE
        if arrived and not concave:
            return ended(False, "The gradient is 0 here, but this is not a strict maximum.")
        lowest = value - 1e-11 * (1 + abs(value)) if safeguard and not arrived else -np.inf
        for _ in range(MOST_HALVINGS):
            value, gradient, hessian = _evaluated(derivatives, theta + step)
            if value > lowest or not safeguard:
                break
            step = step / 2
        else:
            return ended(False, f"No fraction of step {count} goes uphill.")
        theta = theta + step
        path.append(theta)
        values.append(value)
        if value == -np.inf:
            region = "the region where the likelihood is positive and finite"
            return ended(False, f"Step {count} left {region}.")
        if arrived:
            return ended(True, f"Converged in {counted(count, 'step')}.")
    return ended(False, f"Still moving after {counted(max_steps, 'step')}.")


def along(derivatives: Derivatives, start: Floats, free: Floats) -> Derivatives:
    """The same function, of a move from `start` along the columns of `free`."""

    def restricted(move: Floats) -> tuple[float, Floats, Floats]:
        value, gradient, hessian = derivatives(start + free @ move)
        return value, gradient @ free, free.T @ hessian @ free

    return restricted


def restricted_maximum(derivatives: Derivatives, start: Floats, free: Floats) -> Floats:
    """The best point that can be reached from `start` along the columns of `free`."""
    if not free.size:
        return start
    search = newton_raphson(along(derivatives, start, free), np.zeros(free.shape[1]), max_steps=500)
    return start + free @ search.estimate


def _evaluated(derivatives: Derivatives, theta: Floats) -> tuple[float, Floats, Floats]:
    returned = derivatives(theta.copy())
    k = len(theta)
    try:
        value, gradient, hessian = returned
        value = np.asarray(value, dtype=float).item()
        gradient = np.asarray(gradient, dtype=float).reshape(k)
        hessian = np.asarray(hessian, dtype=float).reshape(k, k)
    except (TypeError, ValueError):
        raise DataError(
            f"derivatives must return a value, a gradient of length {k} and a {k} × {k} Hessian."
        ) from None
    finite = np.isfinite(value + gradient.sum() + hessian.sum())
    return value if finite else -np.inf, gradient, hessian


def _newton_step(gradient: Floats, hessian: Floats, uphill: bool) -> tuple[Floats, bool]:
    """−H⁻¹g, and whether H is negative definite, by eigenvalues that are free of units."""
    units = np.sqrt(np.abs(np.diag(hessian)))
    units[units == 0] = 1
    curvatures, axes = np.linalg.eigh(-hessian / units / units[:, None])
    concave = bool(curvatures[0] > 1e-14)
    if uphill:
        curvatures = np.maximum(np.abs(curvatures), 1e-14)
    return axes @ (axes.T @ (gradient / units) / curvatures) / units, concave


def random_search(
    loglik: Callable[[Floats], float],
    draw: Callable[[np.random.Generator], ArrayLike],
    tries: int,
    *,
    seed: int,
    names: Sequence[str] | None = None,
) -> Search:
    """Evaluate `loglik(draw(rng))` so many times. The answer is `best`; nothing converges."""
    whole_number(tries, "tries")
    rng = generator(seed)
    path = [np.atleast_1d(points(draw(rng), "draw(rng)")) for _ in range(tries)]
    with np.errstate(all="ignore"):
        values = [float(np.fmax(loglik(theta), -np.inf)) for theta in path]
    if max(values) == -np.inf:
        raise NoEstimateError("The likelihood is 0 at every point that was drawn.")
    message = f"The best try is number {np.argmax(values)}. Nothing says that it is the maximum."
    return _search("Random search", names, path, values, False, message)


def _search(
    method: str,
    names: Sequence[str] | None,
    path: list[Floats],
    values: list[float],
    converged: bool,
    message: str,
) -> Search:
    names = [f"θ{j + 1}" for j in range(len(path[0]))] if names is None else names
    if len(names) != len(path[0]):
        raise DataError(f"There are {len(path[0])} parameters but {len(names)} names.")
    rows, heights = read_only(np.array(path)), read_only(np.array(values))
    return Search(method, tuple(names), rows, heights, converged, message)
