"""The product-limit estimate of the residuals T_i(b) = M_i − b′z_i, for many b at once."""

from fractions import Fraction

import numpy as np

from lecturekit.data.columns import Flags, Floats

TAILS = ("last", "plus1", "renorm")
# Residuals are tied if they differ by this share of the numbers they were computed from. Among
# the many pairs of a large sample, a looser rule would find ties that are not there.
RESOLUTION = 1e-13


class RankedResiduals:
    """A row for each b, sorted with events before the censored values that they are tied with.

    `exact` gives the curve in fractions.
    """

    def __init__(self, response: Floats, event: Flags, fitted: Floats, exact: bool = False) -> None:
        fitted = fitted.reshape(-1, len(response))
        self.tolerance = RESOLUTION * (
            np.abs(response).max() + np.abs(fitted).max(axis=1, keepdims=True)
        )
        residuals = response - fitted
        self.order = (residuals + 2 * self.tolerance * ~event).argsort(axis=1)
        self.values = residuals.take(self.order + np.arange(0, fitted.size, len(response))[:, None])
        self.event = event.take(self.order)
        at_risk = np.arange(len(response), 0, -1.0)
        if exact:
            hazard = self.event * np.array([Fraction(1, int(r)) for r in at_risk])
        else:
            hazard = self.event / at_risk
        self.survival = (1 - hazard).cumprod(axis=1)
        self.jumps = hazard
        self.jumps[:, 1:] *= self.survival[:, :-1]
        self.left_over = self.survival[:, -1:]

    def weights(self, tail: str) -> Floats:
        """The mass of each residual, adding up to 1."""
        if tail == "renorm":
            return self.jumps / (1 - self.left_over)
        largest = ~self.event & (self.values >= self.values[:, -1:] - self.tolerance)
        return self.jumps + self.left_over * largest / np.maximum(
            largest.sum(axis=1, keepdims=True), 1
        )

    def imputed(self, values: Floats, tail: str, beyond: float = 1.0) -> Floats:
        """Sorted `values`, each censored one replaced by their mean over the later events.

        Under "plus1" the left-over mass has the last value plus `beyond`.
        """
        later = (self.jumps * values)[:, ::-1].cumsum(axis=1)[:, ::-1]
        if tail == "renorm":
            mass = self.survival - self.left_over
        else:
            mass = self.survival
            later = later + self.left_over * (values[:, -1:] + beyond * (tail == "plus1"))
        imputed = np.array(values, dtype=float, order="C")
        places = np.flatnonzero(~self.event & (mass > 0))
        imputed.put(places, later.take(places) / mass.take(places))
        return imputed

    def tie_starts(self) -> Flags:
        """Where each run of tied events, and each censored value, begins."""
        tied = (
            (np.diff(self.values, axis=1) <= self.tolerance)
            & self.event[:, 1:]
            & self.event[:, :-1]
        )
        return np.insert(~tied, 0, True, axis=1)

    def unsorted(self, values: Floats) -> Floats:
        """The first row of sorted `values`, back in the order of the data."""
        restored = np.empty_like(values[0])
        restored[self.order[0]] = values[0]
        return restored
