"""The Cox loss with Breslow's ties, written with a table of risk sets in place of running sums."""

import numpy as np
from scipy.special import entr, logsumexp, softmax

from problem import Floats


class RiskSets:
    """Its tables have a row for each time with events, and a column for each person.

    A cohort's times are whole months, which keeps them small.
    """

    def __init__(self, times: Floats, events: Floats) -> None:
        moments = np.unique(times[events[:, 0] > 0])[:, None]
        self.events = events
        self.at_risk = times >= moments
        self.failing = (times == moments) * events[:, 0]
        self.counts = self.failing.sum(axis=1)

    def scores(self, z: Floats) -> Floats:
        return np.where(self.at_risk, z[:, 0], -np.inf)

    def loss(self, z: Floats) -> float:
        """Returns half the deviance."""
        partitions = logsumexp(self.scores(z), axis=1)
        return float(self.counts @ (partitions - np.log(self.counts)) - np.sum(self.events * z))

    def residual(self, z: Floats) -> Floats:
        expected = self.counts @ softmax(self.scores(z), axis=1)
        return np.asarray(self.events - expected[:, None])

    def dual_value(self, z: Floats, scale: float) -> float:
        """Returns a lower bound on the dual objective at z's residual times scale.

        That residual comes from mixing each risk set's fitted shares with its observed
        ones, and any shares bound a log-sum-exp from below by their entropy.
        """
        fitted = softmax(self.scores(z), axis=1)
        observed = self.failing / self.counts[:, None]
        entropies = entr(scale * fitted + (1 - scale) * observed).sum(axis=1)
        return float(self.counts @ (entropies - np.log(self.counts)))
