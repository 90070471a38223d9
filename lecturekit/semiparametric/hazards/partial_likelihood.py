"""Cox's partial likelihood and its derivatives, with three treatments of ties."""

from dataclasses import dataclass

import numpy as np

from lecturekit.data.columns import Flags, Floats
from lecturekit.data.ties import group_sizes, group_starts

TIES = ("efron", "breslow", "exact")


@dataclass(frozen=True, eq=False)
class Denominators:
    """One entry for each event, in order of time."""

    risk: Floats  # of each subject, exp(β′x − shift)
    shift: float
    total: Floats  # Σ risk over the risk set
    mean: Floats  # of x over the risk set, weighted by risk
    exposure: Floats  # of each subject: Σ 1 / total while at risk


class PartialLikelihood:
    """Rows are kept in order of time, so that every risk set is a run to the end."""

    def __init__(self, time: Floats, event: Flags, rows: Floats) -> None:
        self.order = time.argsort()
        time, self.event = time[self.order], event[self.order]
        # A first row of 1s gets the sums of the risks along with those of risk × x.
        self._terms = np.ones((rows.shape[1] + 1, len(time)))
        rows.T.take(self.order, axis=1, out=self._terms[1:], mode="clip")
        self.rows = self._terms[1:].T
        starts = group_starts(time)
        events = np.add.reduceat(self.event, starts, dtype=np.intp)
        has_events = events > 0
        self.starts, self.deaths = starts[has_events], events[has_events]
        self.times = time[self.starts]
        self.times_passed = has_events.cumsum().repeat(group_sizes(starts, len(time)))
        self.time_of_event = np.arange(len(self.deaths)).repeat(self.deaths)
        self.first_event = self.deaths.cumsum() - self.deaths
        self._failing = self.event.nonzero()[0]
        self._failed = self.event @ self.rows
        self._has_ties = len(self._failing) > len(self.deaths)
        earlier = np.arange(len(self._failing)) - self.first_event[self.time_of_event]
        # Efron: by the lth of d tied events, a share l/d of each of them has left.
        self._gone = earlier / self.deaths[self.time_of_event]

    def by_time(self, per_event: Floats) -> Floats:
        return np.add.reduceat(per_event, self.first_event)

    def denominators(self, beta: Floats, efron: bool) -> Denominators:
        predictor = self.rows @ beta
        shift = predictor.max()
        risk = np.exp(predictor - shift)
        weighted = self._terms * risk
        leaving = np.add.reduceat(weighted, self.starts, axis=1)
        sums = leaving[:, ::-1].cumsum(axis=1)[:, ::-1].repeat(self.deaths, axis=1)
        if efron := efron and self._has_ties:
            weighted *= self.event
            gone = np.add.reduceat(weighted, self.starts, axis=1).repeat(self.deaths, axis=1)
            gone *= self._gone
            sums -= gone
        total, mean = sums[0], sums[1:]
        inverse = 1 / total
        mean *= inverse
        exposure = np.concatenate([[0.0], self.by_time(inverse)]).cumsum()[self.times_passed]
        if efron:
            exposure[self._failing] -= self.by_time(self._gone * inverse).repeat(self.deaths)
        return Denominators(risk, shift, total, mean.T, exposure)

    def derivatives(self, beta: Floats, ties: str) -> tuple[float, Floats, Floats]:
        if ties == "exact" and self._has_ties:
            logs, mean, variance = self._over_subsets(beta)
            return float(self._failed @ beta - logs.sum()), self._failed - mean, -variance
        d = self.denominators(beta, ties == "efron")
        value = self._failed @ beta - np.log(d.total).sum() - len(d.total) * d.shift
        squares = (self.rows.T * (d.risk * d.exposure)) @ self.rows
        return float(value), self._failed - d.mean.sum(axis=0), d.mean.T @ d.mean - squares

    def log_factors(self, beta: Floats, ties: str) -> Floats:
        """The term of the log partial likelihood at each event time."""
        above = self.by_time(self.rows[self.event] @ beta)
        if ties == "exact":
            return above - self._over_subsets(beta)[0]
        d = self.denominators(beta, ties == "efron")
        return above - self.by_time(np.log(d.total) + d.shift)

    def _over_subsets(self, beta: Floats) -> tuple[Floats, Floats, Floats]:
        """ln Σ exp(β′s) at each time, where s = Σ x over any d of those at risk; and the mean and
        variance of s, summed over the times.

        A subset of k among j subjects either omits the jth, or joins it to k − 1 of the others. So
        the sums for size k are running totals of those for size k − 1. They are kept as logs, with
        x shifted to be positive, since they can span thousands of orders of magnitude.
        """
        rows = self.rows[::-1]
        n, p = rows.shape
        floor = rows.min(axis=0) - 1
        predictor, log_x = rows @ beta, np.log(rows - floor)
        sums = [np.zeros(n + 1), np.full((n + 1, p), -np.inf), np.full((n + 1, p, p), -np.inf)]
        logs, mean, variance = np.zeros(len(self.deaths)), np.zeros(p), np.zeros((p, p))
        for k in range(1, self.deaths.max() + 1):
            plain, first, second = (part[:-1] for part in sums)
            joined = np.logaddexp(first, plain[:, None] + log_x)
            cross = np.logaddexp(
                joined[:, :, None] + log_x[:, None], log_x[:, :, None] + first[:, None]
            )
            parts = [plain, joined, np.logaddexp(second, cross)]
            sums = [
                np.insert(np.logaddexp.accumulate((part.T + predictor).T), 0, -np.inf, axis=0)
                for part in parts
            ]
            size = n - self.starts[self.deaths == k]
            logs[self.deaths == k] = log_total = sums[0][size]
            means = np.exp(sums[1][size] - log_total[:, None])
            mean += (means + k * floor).sum(axis=0)
            variance += (
                np.exp(sums[2][size] - log_total[:, None, None]).sum(axis=0) - means.T @ means
            )
        return logs, mean, variance

    def margins(self, ties: str) -> Floats:
        """Rows x_i − x_j, where i fails with j at risk; enough of them to imply the rest.

        The likelihood never falls along a direction that makes none of these negative.
        """
        found = []
        ends = [*self.starts[1:], len(self.rows)]
        failing = np.split(self.rows[self.event], self.first_event[1:])
        for k, (start, end) in enumerate(zip(self.starts, ends, strict=True)):
            own = np.unique(failing[k], axis=0)
            others = np.vstack(
                [self.rows[start:end][~self.event[start:end]], *failing[k + 1 : k + 2]]
            )
            if ties != "exact":  # tied failures are compared with each other too
                found += [own - own[0], own[0] - own]
                own = own[:1]
            found.append((own[:, None] - np.unique(others, axis=0)).reshape(-1, own.shape[1]))
        return np.vstack(found)

    def concordance(self, beta: Floats) -> float:
        """Among pairs whose order is known, the share in which the higher risk failed first."""
        n = len(self.rows)
        rank = np.unique((self.rows * beta).sum(axis=1), return_inverse=True)[1]
        place = 2 * self.times_passed - self.event  # the censored outlive events at their time
        size = place.max() + 2
        own, after = rank[self.event], place[self.event] + 1

        def later_with(label: np.ndarray, wanted: np.ndarray) -> np.ndarray:
            keys = np.sort(label * size + place)
            return np.searchsorted(keys, (wanted + 1) * size) - np.searchsorted(
                keys, wanted * size + after
            )

        # A lower rank agrees with this one in its leading bits, and then has a 0 for a 1.
        lower = sum(
            later_with(rank >> bit, (own >> bit) - 1) @ ((own >> bit) & 1)
            for bit in range(n.bit_length())
        )
        pairs = later_with(0 * rank, 0 * own).sum()
        return float((lower + later_with(rank, own).sum() / 2) / pairs) if pairs else 0.5
