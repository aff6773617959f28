"""The Cox loss with Breslow's ties, written with a table of risk sets in place of running sums."""

from __future__ import annotations

import numpy as np
from scipy.special import logsumexp, softmax, xlogy

from cases import Array


class RiskSets:
    """Its tables have a row for each time with events, and a column for each of the data's rows."""

    def __init__(self, times: Array, events: Array, weights: Array) -> None:
        moments = np.unique(times[events * weights > 0])[:, None]
        failing = (times == moments) * events * weights
        self.counts = failing.sum(1)
        self.observed = failing / self.counts[:, None]
        self.log_weights = np.where(times >= moments, np.log(weights), -np.inf)
        self.divisors = np.where(weights > 0, weights, 1)

    def shares(self, Z: Array) -> Array:
        return np.asarray(softmax(self.log_weights + Z[:, 0], axis=1))

    def loss(self, Z: Array) -> float:
        """Half the deviance."""
        partitions = logsumexp(self.log_weights + Z[:, 0], axis=1)
        return float(self.counts @ (partitions - np.log(self.counts) - self.observed @ Z[:, 0]))

    def fitted(self, Z: Array) -> Array:
        """Each row's expected number of events."""
        return np.asarray(self.counts @ self.shares(Z) / self.divisors)[:, None]

    def coupling(self, Z: Array, A: Array) -> Array:
        """What the Hessian for the columns A lacks of a Poisson loss's with the same fitted values."""
        means = self.shares(Z) @ A
        return np.asarray((means.T * self.counts) @ means)

    def dual(self, Z: Array, s: float) -> float:
        """Bounds the dual value of s times Z's residual from below.

        That residual comes from mixing each risk set's fitted shares with its observed
        ones, and any shares bound a log-sum-exp from below by their entropy.
        """
        mixed = s * self.shares(Z) + (1 - s) * self.observed
        entropies = -xlogy(mixed, mixed / self.divisors).sum(1)
        return float(self.counts @ (entropies - np.log(self.counts)))
