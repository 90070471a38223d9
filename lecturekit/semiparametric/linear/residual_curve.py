"""The product-limit estimate of the residuals T_i(b) = M_i − b′z_i, for many b at once."""

from fractions import Fraction

import numpy as np

from lecturekit.data.columns import Flags, Floats
from lecturekit.data.sample import Sample, require_sample

TAILS = ("last", "plus1", "renorm")
# Residuals are tied if they differ by this share of the numbers they were computed from. Among
# the many pairs of a large sample, a looser rule would find ties that are not there.
RESOLUTION = 1e-13


def require_responses(sample: Sample, user: str) -> None:
    require_sample(sample, user)
    sample._require_right_censored(user)
    sample._refuse(np.isinf(sample.left), f"{user} needs a finite response in every row.")


class RankedResiduals:
    """A row for each b, sorted with events before the censored values that they are tied with.

    Taken one at a time, the ith smallest residual has n − i + 1 at risk, so (lesson 5.3)

        Ŝ_i = ∏ (1 − δ_j / (n − j + 1)) over j ≤ i,

    and its jump is Ŝ_{i−1} δ_i / (n − i + 1). `exact` gives these in fractions.
    """

    def __init__(self, response: Floats, event: Flags, fitted: Floats, exact: bool = False) -> None:
        n = len(response)
        fitted = fitted.reshape(-1, n)
        size = np.abs(response).max() + np.abs(fitted).max(axis=1, keepdims=True)
        self.tolerance = RESOLUTION * size
        residuals = response - fitted
        # Censored values are nudged up, so that they follow the events that they are tied with.
        self.order = np.argsort(residuals + 2 * self.tolerance * ~event, axis=1)
        self.values = np.take_along_axis(residuals, self.order, axis=1)
        self.event = event[self.order]

        at_risk = np.arange(n, 0, -1)
        one = Fraction(1) if exact else 1.0
        hazard = self.event * (np.array(one) / at_risk)
        self.survival = np.cumprod(1 - hazard, axis=1)
        self.jumps = hazard * np.hstack([np.full((len(fitted), 1), one), self.survival[:, :-1]])
        self.left_over = self.survival[:, -1:]

    def weights(self, tail: str) -> Floats:
        """The jumps, with the left-over mass shared among them or put on the largest residual."""
        if tail == "renorm":
            return self.jumps / (1 - self.left_over)
        largest = ~self.event & (self.values >= self.values[:, -1:] - self.tolerance)
        sharing = np.maximum(largest.sum(axis=1, keepdims=True), 1)
        return self.jumps + self.left_over * largest / sharing

    def imputed(self, values: Floats, tail: str, beyond: float = 1.0) -> Floats:
        """Sorted `values`, each censored one replaced by its mean over the later residuals:

            Ê(v | T > T_i) = Σ jump_j v_j / Ŝ_i over j > i.

        The left-over mass is dropped ("renorm"), or has the last value ("last"), or that plus
        `beyond` ("plus1").
        """
        later_total = np.cumsum((self.jumps * values)[:, ::-1], axis=1)[:, ::-1]
        later_mass = self.survival
        if tail == "renorm":
            later_mass = later_mass - self.left_over
        else:
            later_total += self.left_over * (values[:, -1:] + beyond * (tail == "plus1"))
        replaced = ~self.event & (later_mass > 0)
        return np.where(replaced, later_total / np.where(replaced, later_mass, 1), values)

    def tie_starts(self) -> Flags:
        """Where each run of tied events, and each censored value, begins."""
        both_events = self.event[:, 1:] & self.event[:, :-1]
        tied = both_events & (np.diff(self.values, axis=1) <= self.tolerance)
        return np.insert(~tied, 0, True, axis=1)

    def unsorted(self, values: Floats) -> Floats:
        """The first row of sorted `values`, back in the order of the data."""
        restored = np.empty_like(values[0])
        restored[self.order[0]] = values[0]
        return restored
