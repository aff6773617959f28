"""An independent objective, dual bound and solver, in NumPy and SciPy alone."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.linalg as la
from scipy.special import expit, kl_div, logsumexp, softmax, xlogy

from cases import Array, Case
from cox import RiskSets

ROUNDING = 2e-12  # slack, as a share of the objective at w = 0
RIDGE_START = 0.001  # the α whose λmax ridge takes for its own
MOST_BOOST = 1e30  # a step that is still too long at this has overflowed


class Reference:
    """The objective of docs/models.md on explicitly centred and scaled columns.

    Column 0 is the intercept's. V holds a row of coefficients for each column.
    """

    def __init__(self, c: Case) -> None:
        n, p = c.X.shape
        self.case, self.squared = c, c.loss in ("squared", "multitask")
        norms = np.linalg.norm(c.X, axis=0)
        self.stored = 1 / np.where(norms > 0, norms, 1) if c.normalize else np.ones(p)
        self.omega = np.ones(n) if c.weights is None else c.weights
        share = self.omega / self.omega.sum()
        self.steep = c.loss in ("poisson", "cox")  # its curvature has no bound
        self.risk = None if c.times is None else RiskSets(c.times, c.y[:, 0], self.omega)
        self.offset = np.zeros((n, 1)) if c.offset is None else c.offset[:, None]
        self.target_norm = np.ones(1)  # which divides the offset too
        if self.squared:
            self.target_norm = np.linalg.norm(c.y, axis=0) if c.normalize else self.target_norm
            self.Y = (c.y - self.offset) / self.target_norm
            self.offset = np.zeros((n, 1))
        elif self.steep:
            self.Y = 1.0 * c.y
        else:
            self.Y = 1.0 * c.y[:, None] if c.loss == "logistic" else np.eye(c.y.max() + 1)[c.y]
        # The shift is the part of the intercept that is taken out beforehand.
        self.shift = np.zeros(self.Y.shape[1])
        if c.intercept and self.squared:
            self.shift = share @ self.Y
            self.Y = self.Y - self.shift
        elif c.intercept:
            self.shift -= share @ self.offset
            if c.loss == "poisson":
                self.shift = np.log(share @ self.Y / (share @ np.exp(self.offset)))
            self.offset = self.offset + self.shift
        self.mean = share @ c.X
        centred = c.X - self.mean
        sd = np.sqrt(np.maximum(share @ centred**2 - (share @ centred) ** 2, 0))
        constant = np.ptp(c.X[self.omega > 0], axis=0) == 0
        f = np.ones(p) if c.factors is None else c.factors
        centres = c.intercept or c.loss == "cox"  # which no constant changes
        self.mean = self.mean * centres
        A = (centred if centres else c.X) * ~(constant & (centres or c.standardize))
        spread = np.sqrt(share @ A**2)
        self.unit = np.where(
            f > 0,
            f * (np.where(constant, 1, sd) if c.standardize else 1 / self.stored),
            np.where(spread > 0, spread, 1),
        )
        self.A = np.hstack([np.full((n, 1), 1.0 * c.intercept), A / self.unit])
        self.pen = np.r_[False, f > 0]
        self.ridge = (1 - c.alpha) * self.pen / np.r_[1, np.where(f > 0, f, 1)]
        self.bound = np.r_[False, np.full(p, c.nonneg)]
        self.group = np.r_[0, 1 + np.unique(np.arange(p) if c.groups is None else c.groups, return_inverse=True)[1]]
        self.group_weights = (1 - c.tau) * np.sqrt(np.bincount(self.group))
        self.l1, self.l2 = c.alpha * c.tau, c.alpha * self.group_weights
        self.zero = np.zeros((p + 1, self.Y.shape[1]))
        self.null = self.value(self.newton(self.zero, 0, np.arange(p + 1) == 0), 0)

    def coefficients(self, result: dict[str, Any]) -> tuple[Array, Array]:
        """A result's coefficients on the input's own scale, and its intercept."""
        W = self.zero[1:].copy()
        for item in result.get("coefficients") or []:
            W[item["feature"] - 1] = item["value"]
        return W * self.stored[:, None], np.zeros(W.shape[1]) + result.get("intercept", 0)

    def inside(self, W: Array, c: Array) -> Array:
        first = c.astype(np.longdouble) + self.mean.astype(np.longdouble) @ W - self.shift
        return np.vstack([first.astype(float), W * self.unit[:, None]])

    def predictor(self, V: Array) -> Array:
        return np.asarray(self.A @ V + self.offset)

    def fitted(self, Z: Array) -> Array:
        if self.risk:
            return self.risk.fitted(Z)
        if self.case.loss == "poisson":
            return np.asarray(np.exp(Z))
        if self.squared:
            return Z
        return np.asarray(expit(Z) if self.case.loss == "logistic" else softmax(Z, axis=1))

    def variance(self, P: Array, a: int, b: int) -> Array:
        """Each row's second derivative in the outputs a and b, from the fitted values."""
        if self.squared:
            return np.ones(len(P))
        return P[:, a] if self.steep else np.asarray(P[:, a] * ((a == b) - P[:, b]))

    def loss(self, Z: Array) -> float:
        if self.risk:
            return self.risk.loss(Z)
        if self.case.loss == "poisson":
            counted = self.omega > 0  # the mean of another row may overflow
            return float(self.omega[counted] @ kl_div(self.Y, np.exp(Z))[counted, 0])
        if self.squared:
            return float(0.5 * self.omega @ ((self.Y - Z) ** 2).sum(1))
        if self.case.loss == "logistic":
            return float(self.omega @ np.logaddexp(0, (1 - 2 * self.Y) * Z)[:, 0])
        return float(self.omega @ (logsumexp(Z, axis=1) - (self.Y * Z).sum(1)))

    def group_norms(self, rows: Array) -> Array:
        return np.sqrt(np.bincount(self.group, (rows * self.pen) ** 2))

    def value(self, V: Array, lam: float) -> float:
        rows = np.linalg.norm(V, axis=1) * self.pen
        sizes = np.abs(V).sum(1) * self.pen if self.case.ungrouped else rows
        return self.loss(self.predictor(V)) + lam * float(
            self.l1 * sizes.sum() + self.l2 @ self.group_norms(sizes) + 0.5 * self.ridge @ rows**2
        )

    def noise(self, V: Array) -> float:
        """Bounds the rounding error of value, which counts where large columns nearly cancel."""
        misses = self.omega[:, None] * (self.fitted(self.predictor(V)) - self.Y)
        return float(np.finfo(float).eps * (np.abs(misses) * (np.abs(self.A) @ np.abs(V))).sum())

    def gradient(self, V: Array, lam: float) -> Array:
        misses = self.omega[:, None] * (self.fitted(self.predictor(V)) - self.Y)
        return np.asarray(self.A.T @ misses + lam * self.ridge[:, None] * V)

    def dual_norm(self, U: Array) -> float:
        c = self.case
        rows = np.linalg.norm(np.maximum(U, 0) if c.nonneg else U, np.inf if c.ungrouped else 2, axis=1)
        high = float((self.group_norms(rows) / self.group_weights).max())
        low = 0.0
        for _ in range(64 if c.tau else 0):
            mid = (low + high) / 2
            low, high = (
                (low, mid)
                if (self.group_norms(np.maximum(rows - mid * c.tau, 0)) <= mid * self.group_weights).all()
                else (mid, high)
            )
        return high / (c.alpha or RIDGE_START)

    def newton(self, V: Array, lam: float, move: Array, steps: int = 40) -> Array:
        """Damped Newton steps on the rows in move, where the objective is smooth."""
        k, best = V.shape[1], self.value(V, lam)
        for _ in range(steps):
            norms = np.linalg.norm(V, axis=1)
            J = np.flatnonzero(move & (~self.pen | (norms > 0)))
            if len(J) * k > 700:
                break
            A, v, pen, g = self.A[:, J], V[J], self.pen[J], self.group[J]
            P = self.fitted(self.predictor(V))
            G = A.T @ (self.omega[:, None] * (P - self.Y))
            H = np.zeros((len(J), k, len(J), k))
            for a in range(k):
                for b in [a] if self.squared else range(k):
                    H[:, a, :, b] = (A.T * (self.omega * self.variance(P, a, b))) @ A
            H, flat = H.reshape(v.size, v.size), v.ravel()
            if self.risk:
                H -= self.risk.coupling(self.predictor(V), A)
            diagonal = np.repeat(lam * self.ridge[J], k)
            alone = np.repeat(pen & self.case.ungrouped, k)  # each has a kink of its own
            G += (lam * self.case.alpha * alone * np.sign(flat)).reshape(v.shape)
            terms = [(norms[J], self.l1, J), (self.group_norms(norms)[g], self.l2[g], g)]
            for size, weight, block in [] if self.case.ungrouped else terms:
                size = np.where(pen, size, 1)
                scale, u = np.repeat(lam * weight * pen / size, k), (v * (pen / size)[:, None]).ravel()
                H += np.diag(scale) - np.outer(scale * u, u) * np.equal.outer(np.repeat(block, k), np.repeat(block, k))
                G += (scale * flat).reshape(v.shape)
            H += np.diag(diagonal)
            grad = G.ravel() + diagonal * flat
            free = (np.diag(H) > 0) & ~(np.repeat(self.bound[J], k) & (flat <= 0) & (grad >= 0))
            free &= ~(alone & (flat == 0))
            if not free.any():
                break
            s, step = np.diag(H)[free] ** -0.5, np.zeros(v.size)
            step[free] = -s * la.lu_solve(
                la.lu_factor(H[np.ix_(free, free)] * np.outer(s, s) + 1e-12 * np.eye(len(s))), s * grad[free]
            )
            absolute = alone | np.repeat(pen & (k == 1) & (self.case.groups is None or self.l1 > 0), k)
            kink = (np.repeat(self.bound[J], k) | absolute & (self.case.alpha > 0)) & (flat * step < 0)
            first = min(1.0, float((-flat[kink] / step[kink]).min(initial=1)))
            for t in [1.0, first * (1 + 1e-12)] + [first / 4**i for i in range(1, 16 if self.steep else 8)]:
                trial, moved = V.copy(), flat + t * step
                moved[kink & (moved * flat <= 0)] = 0
                trial[J] = moved.reshape(v.shape)
                trial[self.bound] = np.maximum(trial[self.bound], 0)
                if (now := self.value(trial, lam)) <= best * (1 + 1e-15):
                    break
            else:
                break
            V, gain, best = trial, best - now, now
            if gain <= 1e-17 * best and t == 1:
                break
        return V

    def dual(self, V: Array, lam: float) -> float:
        """A lower bound on the minimum, from V's residual once the unpenalised part is refitted."""
        V = self.newton(V, lam, ~self.pen)
        U = -self.gradient(V, lam)
        slope = np.where(self.bound[:, None] & (V <= 0), np.maximum(U, 0), np.abs(U))[~self.pen]
        if slope.max() > 1e-9 * np.sqrt(self.null * self.omega.sum()):
            return -np.inf
        if self.case.alpha == 0:  # every residual is feasible, and ridge has a conjugate of its own
            pull = -self.gradient(V, 0)[self.pen]
            squares = ((np.maximum(pull, 0) if self.case.nonneg else pull) ** 2).sum(1)
            return self.dual_loss(self.predictor(V), 1) - float((squares / self.ridge[self.pen]).sum() / (2 * lam))
        s = min(1.0, lam / max(self.dual_norm(U), 1e-300))
        return self.dual_loss(self.predictor(V), s) - float(0.5 * s * s * lam * self.ridge @ (V**2).sum(1))

    def dual_loss(self, Z: Array, s: float) -> float:
        """The loss's part of the dual value, at s times Z's residual."""
        R = s * (self.Y - self.fitted(Z))
        of_offset = float(self.omega @ (R * self.offset).sum(1))
        if self.risk:
            return self.risk.dual(Z, s) - of_offset
        if self.squared:
            rows = (R * self.Y - 0.5 * R**2).sum(1)
        elif self.case.loss == "poisson":
            Q = (1 - s) * self.Y + s * self.fitted(Z)
            rows = (kl_div(self.Y, Q) + xlogy(R, Q)).sum(1)
        else:
            Q = np.clip(self.Y - R, 0, 1)
            rows = -xlogy(Q, Q).sum(1) - (xlogy(1 - Q, 1 - Q)[:, 0] if self.case.loss == "logistic" else 0)
        return float(self.omega @ rows) - of_offset

    def shrink(self, V: Array, by: Array) -> Array:
        """The proximal step of the penalty without its ridge term, of a length for each row."""
        if self.case.ungrouped:
            return np.asarray(np.sign(V) * np.maximum(np.abs(V) - self.case.alpha * by[:, None], 0))
        size = np.linalg.norm(V, axis=1)
        cut = np.maximum(size - by * self.l1, 0)
        cut *= np.maximum(1 - by * (self.l2 / np.maximum(self.group_norms(cut), 1e-150))[self.group], 0)
        return np.asarray(V * (cut / np.maximum(size, 1e-300))[:, None])

    def bend(self, V: Array, d: Array) -> float:
        """The loss's curvature along the step d from V, or a bound on it."""
        if self.steep:
            return float(((self.gradient(V + d, 0) - self.gradient(V, 0)) * d).sum())
        return float(self.omega @ ((self.A @ d) ** 2).sum(1) * (1 if self.squared else 0.25))

    def fista(self, V: Array, lam: float, steps: int) -> Array:
        """Accelerated proximal gradient, with a step length for each group."""
        curvature = self.fitted(self.predictor(V))[:, 0] if self.steep else 1 if self.squared else 0.25
        L = (self.omega * curvature) @ self.A**2 + lam * self.ridge
        top = np.zeros(len(self.l2))
        np.maximum.at(top, self.group, L * self.pen)
        L = np.where(self.pen, top[self.group], L)
        L, ahead, t, boost = np.where(L > 0, L, 1), V, 1.0, 1.0
        for _ in range(steps):
            G = self.gradient(ahead, lam)
            while True:
                N = ahead - G / (boost * L[:, None])
                N[self.bound] = np.maximum(N[self.bound], 0)
                N = self.shrink(N, lam * self.pen / (boost * L))
                d = N - ahead
                if self.bend(ahead, d) <= 1.01 * boost * L @ (d**2).sum(1):
                    break
                if boost > MOST_BOOST:
                    return V
                boost *= 2
            t = 1.0 if (L[:, None] * d * (N - V)).sum() < 0 else t
            after = (1 + np.sqrt(1 + 4 * t * t)) / 2
            V, ahead, t = N, N + (t - 1) / after * (N - V), after
        return V

    def bracket(self, V: Array, lam: float, enough: float) -> tuple[float, float]:
        """Bounds on the minimum, tightened until V is within enough of the lower, or the effort is spent."""
        start = high = self.value(V, lam)
        low = self.dual(V, lam)
        for _ in range(4 if self.A.size < 1e6 else 1):
            if start - low <= enough or high - low <= ROUNDING * self.null:
                break
            V = self.newton(self.fista(V, lam, 40), lam, np.ones(len(V), bool), 10)
            high, low = min(high, self.value(V, lam)), max(low, self.dual(V, lam))
        return low, high
