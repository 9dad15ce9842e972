"""A and M in units that bring their diagonals near 1, with the weights of lowmode's stopping test."""

from collections import Counter
from typing import Any

import numpy as np
from petsc4py import PETSc

from events import Refusal
from files import Rows, Source, read_matrix
from ranks import EPS, WORLD, Array, geometric_mean, largest, least, share, through, total

# A point further out is taken as this one, which leaves room to multiply by M.
FARTHEST = 1e290


class Operand:
    """One matrix, divided by `unit`. Its diagonal is stored, so that A - shift M has one pattern."""

    def __init__(self, source: Source, name: str, notes: list[str]) -> None:
        n = source['n']
        rows = read_matrix(source, name, notes)
        diagonal = rows.sums(np.where(rows.numbers(n) == rows.columns, rows.values.real, 0))
        sizes = rows.sums(abs(rows.values))
        if largest(sizes) > 2.0**1022:
            raise Refusal('INVALID_MATRIX', f'the rows of {name} add up to the limit of float64. Scale it down.')
        self.unit = 4.0 ** round(np.log2(geometric_mean(sizes)) / 2)
        rows.values[:] /= self.unit
        self.diagonal: Array = diagonal / self.unit
        self.radii: Array = np.maximum(sizes - abs(diagonal), 0) / self.unit
        self.longest_row = largest(np.diff(rows.pointers).astype(float))
        self.is_diagonal = largest(self.radii) == 0
        self.sizes: Array = abs(self.diagonal)
        if largest(self.radii - 100 * self.sizes) > 0:
            # Where the diagonal says little, as for a multiplier, elimination would leave about this much on it.
            squares = Rows(rows.pointers, rows.columns, abs(rows.values) ** 2).matrix(n)
            self.sizes = np.maximum(self.sizes, through(squares.mult, self.unit / np.where(sizes > 0, sizes, 1), n))
            squares.destroy()
        self.matrix = rows.matrix(n)
        if least(abs(diagonal)) == 0:
            self.matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, False)
            zeros = Rows(np.arange(len(diagonal) + 1), np.arange(*share(n)), np.zeros(len(diagonal))).matrix(n)
            self.matrix.axpy(1, zeros)


class Pencil:
    def __init__(self, request: dict[str, Any]) -> None:
        self.n: int = request['A']['n']
        self.notes: list[str] = []
        self.a = Operand(request['A'], 'A', self.notes)
        self.m = Operand(request['M'], 'M', self.notes) if 'M' in request else None
        self.complex = any(request[name]['complex'] for name in 'AM' if name in request)
        self.products: Counter[str] = Counter(A=0, M=0, T=0)
        self.generator = np.random.default_rng([request['seed'] % 2**64, WORLD.rank])
        # The user's eigenvalues are ours times this. The largest of A are the lowest of -A.
        self.unit = self.a.unit / (self.m.unit if self.m else 1)
        if not 0 < self.unit < np.inf:
            raise out_of_range()
        if request['which'] in ('largest', 'below'):
            self.unit = -self.unit
            self.a.matrix.scale(-1)
            self.a.diagonal = -self.a.diagonal

        self.mass: Array = self.m.diagonal if self.m else np.broadcast_to(1.0, len(self.a.diagonal))
        if least(self.mass) < -256 * EPS * max(largest(self.mass), 0):
            raise indefinite_mass()
        self.massless: Array = self.mass <= 0
        ratios = self.a.sizes[~self.massless] / self.mass[~self.massless]
        # The scale of the spectrum, and a distance beyond which only rounding or an infinite value lies.
        self.typical = geometric_mean(ratios)
        self.horizon = 1e9 * max(largest(ratios), self.typical)
        self.stiffness: Array = self.a.sizes
        if least(self.stiffness) == 0:
            empty = np.where(self.massless, 1, min(self.typical, least(ratios[ratios > 0])) * self.mass)
            self.stiffness = np.where(self.stiffness > 0, self.stiffness, empty)
        self.has_massless = total(int(self.massless.sum())) > 0
        if self.has_massless:
            self.mass = np.where(self.massless, self.stiffness / self.typical, self.mass)

    def scaled(self, value: float) -> float:
        """A shift or an end of an interval in our units. Users write any large number for 'no end'."""
        return min(max(value / self.unit, -FARTHEST), FARTHEST)

    def A(self, X: Array) -> Array:
        self.products['A'] += X.shape[1] if X.ndim == 2 else 1
        return through(self.a.matrix.mult, X, self.n)

    def M(self, X: Array) -> Array:
        if not self.m:
            return X
        self.products['M'] += X.shape[1] if X.ndim == 2 else 1
        return through(self.m.matrix.mult, X, self.n)

    def shifted(self, shift: float) -> PETSc.Mat:
        """A - shift M"""
        matrix = self.a.matrix.copy()
        if self.m:
            matrix.axpy(-shift, self.m.matrix)
        else:
            matrix.shift(-shift)
        return matrix

    def weights(self, value: float) -> Array:
        """|diag A| + |value| diag M, which rounding is measured against."""
        return self.stiffness + abs(value) * self.mass * ~self.massless

    def random(self, count: int) -> Array:
        """Standard normal vectors."""
        parts = self.generator.standard_normal((count, len(self.mass) * (2 if self.complex else 1)))
        return (parts.view(complex) if self.complex else parts).T

    def guess_shift(self) -> float:
        """A point that is probably just under the lowest eigenvalue."""
        heavy = ~self.massless
        disc = least((self.a.diagonal - self.a.radii)[heavy] / self.mass[heavy])
        is_lumped = not self.m or self.m.is_diagonal
        if self.has_massless or disc > -1e-12 * self.typical:
            return max(disc, 0) * (1 - 1e-6) if is_lumped and not self.has_massless else 0
        value, residual = self.lanczos(min(30, self.n))
        guess = 0 if value > -1e-9 * self.typical else value - max(residual, 1e-3 * abs(value))
        return max(guess, disc) if is_lumped else guess

    def lanczos(self, steps: int) -> tuple[float, float]:
        """The lowest Ritz value of A over the diagonal of M, and its residual."""
        scale = self.mass**-0.5
        x = self.random(1)[:, 0]
        x, before, beta = x / np.sqrt(total(np.vdot(x, x).real)), 0 * x, 0.0
        T = np.zeros((steps + 1, steps + 1))
        for j in range(steps):
            y = scale * self.A(scale * x) - beta * before
            T[j, j] = total(np.vdot(x, y).real)
            y -= T[j, j] * x
            T[j + 1, j] = beta = np.sqrt(total(np.vdot(y, y).real))
            if beta <= 1e-10 * abs(T).max():
                break
            x, before = y / beta, x
        values, vectors = WORLD.bcast(np.linalg.eigh(T[: j + 1, : j + 1]))
        return float(values[0]), float(beta * abs(vectors[-1, 0]))


def out_of_range() -> Refusal:
    return Refusal('INVALID_MATRIX', 'the eigenvalues lie beyond the range of float64. Scale A or M.')


def indefinite_mass() -> Refusal:
    advice = "The engine 'slepc' needs a semidefinite M; the local one takes an indefinite M with a shift."
    return Refusal('INVALID_MATRIX', f'M is not positive definite: it has a negative eigenvalue. {advice}')
