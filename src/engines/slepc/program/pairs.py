"""The pairs that have passed lowmode's test, by true products, whatever SLEPc thought of them."""

from typing import NamedTuple

import numpy as np

from pencil import Pencil
from ranks import EPS, Array, column_dots, dot, eigh, gram

# A backward error at which a pair has converged, and the one that is accepted from a run that gets no further.
ROUNDING = 256 * EPS
STALLED_ROUNDING = 2048 * EPS


class Pair(NamedTuple):
    value: float
    vector: Array
    # |r| / (|value| |M x|) and |r|, in the norm weighted by the inverse diagonal of M.
    residual: float
    radius: float
    backward: float
    # x* (|diag A| + |value| diag M) x. Rounding blurs the value by about EPS times this.
    energy: float

    @property
    def blur(self) -> float:
        return 16 * EPS * self.energy


def stack(pairs: list[Pair]) -> Array:
    return np.array([pair.vector for pair in pairs]).T


class Pairs:
    def __init__(self, pencil: Pencil, tol: float) -> None:
        self.pencil, self.tol = pencil, tol
        # Both ascend, and all their vectors are M-orthonormal.
        self.found: list[Pair] = []
        self.unfinished: list[Pair] = []

    def excess(self, pair: Pair, rounding: float = ROUNDING) -> float:
        """By what factor the residual is too large."""
        return min(pair.residual / max(self.tol, 1e-300), pair.backward / rounding)

    def margin(self, pair: Pair) -> float:
        """Values closer than this to the pair's are not told apart from it."""
        return 4 * (self.tol * abs(pair.value) + pair.blur)

    def is_clear(self, point: float) -> bool:
        """Whether a count at this point cannot depend on the errors of the values found."""
        return all(abs(pair.value - point) >= self.margin(pair) / 2 for pair in self.found)

    def clear_of_values(self, point: float, direction: int) -> float:
        """The first clear point from this one on, in a direction."""
        while near := [pair for pair in self.found if abs(pair.value - point) < self.margin(pair) / 2]:
            point = near[0].value + direction * self.margin(near[0])
        return point

    def between(self, low: float, high: float) -> int:
        return sum(low < pair.value < high for pair in self.found)

    def project(self, Y: Array) -> Array:
        """Y without its parts along the vectors found."""
        if not self.found:
            return Y
        X = stack(self.found)
        for _ in range(2):
            MY = self.pencil.M(Y)
            parts = gram(X, MY)
            # So small a part is the error of a found vector. If that is a stiff mode, removing it would spoil Y.
            parts[abs(parts) < np.clip(self.tol / 100, 1e-14, 1e-10) * np.sqrt(abs(column_dots(Y, MY)))] = 0
            Y = Y - X @ parts
        return Y

    def offer(self, Y: Array, rounding: float = ROUNDING) -> None:
        """Keeps the Ritz pairs of span Y, beside those found, that pass. The others become `unfinished`."""
        self.take(self.ritz(self.orthonormal(Y)), rounding)

    def settle(self) -> None:
        """The last resort: lets the errors of found and unfinished pairs cancel, and accepts a little more rounding."""
        apart = self.found + self.unfinished
        choices = apart, self.ritz(stack(apart))
        self.found = []
        best = max(choices, key=lambda pairs: sum(self.excess(pair, STALLED_ROUNDING) <= 1 for pair in pairs))
        self.take(best, STALLED_ROUNDING)

    def take(self, pairs: list[Pair], rounding: float) -> None:
        pairs = sorted(pairs, key=lambda pair: pair.value)
        self.unfinished = [pair for pair in pairs if not self.excess(pair, rounding) <= 1]
        self.found += [pair for pair in pairs if self.excess(pair, rounding) <= 1]
        self.found.sort(key=lambda pair: pair.value)

    def orthonormal(self, Y: Array) -> Array:
        """An M-orthonormal basis of what is new in Y (Stathopoulos and Wu's SVQB, twice)."""
        for _ in range(2):
            before = column_dots(Y, self.pencil.M(Y))
            Y = self.project(Y)
            G = gram(Y, self.pencil.M(Y))
            new = G.diagonal().real > 1e-26 * abs(before)
            scale = G.diagonal().real[new] ** -0.5
            values, V = eigh(G[np.ix_(new, new)] * np.outer(scale, scale))
            kept = values > 1e-12
            # Where nothing is dropped, the symmetric root leaves each vector near to what it was.
            C = V[:, kept] / np.sqrt(values[kept])
            Y = Y[:, new] @ (scale[:, None] * (C @ V.conj().T if kept.all() else C))
        return Y

    def ritz(self, Y: Array) -> list[Pair]:
        _, V = eigh(gram(Y, self.pencil.A(Y)))
        return [self.measure(x) for x in V.T @ Y.T]

    def measure(self, x: Array) -> Pair:
        pencil = self.pencil
        r, Mx = pencil.A(x), pencil.M(x)
        value = dot(x, r) / dot(x, Mx)
        r -= value * Mx
        w = pencil.weights(value)
        radius, energy = np.sqrt(dot(r, r / pencil.mass)), dot(x, w * x)
        size = abs(value) * np.sqrt(dot(Mx, Mx / pencil.mass))
        residual = radius / size if size > 0 else np.inf
        return Pair(value, x, float(residual), float(radius), float(np.sqrt(dot(r, r / w) / energy)), energy)

    def error_bounds(self, pairs: list[Pair]) -> list[float]:
        """Kahan's: values whose intervals overlap share the root of their summed squares."""
        mass = self.pencil.m
        radii = [pair.radius * (4 if mass and not mass.is_diagonal else 1) for pair in pairs]
        groups: list[tuple[int, int, float]] = []
        for j, radius in enumerate(radii):
            first = j
            while groups and pairs[groups[-1][1]].value + groups[-1][2] >= pairs[first].value - radius:
                first, _, other = groups.pop()
                radius = float(np.hypot(radius, other))
            groups.append((first, j, radius))
        allowance = 4 * EPS * (self.pencil.a.longest_row + 4)
        return [radius + allowance * pair.energy for first, last, radius in groups for pair in pairs[first : last + 1]]
