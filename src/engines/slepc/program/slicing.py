"""Shift-invert Krylov-Schur. Counts by inertia say where pairs are missing, and further poles go there."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np
from slepc4py import SLEPc

from events import Refusal, Stalled
from factor import Poles
from pairs import Pair, stack
from ranks import Array, largest, total
from run import Run

# Pairs to a pole, and restarts before another pole is the better way on.
BATCH = 64
RESTARTS = 8

# Hundredfold steps away from an eigenvalue. Stiff links blur one so much that the last must reach the typical values.
NUDGES = 8

# Poles in a row that may bring nothing: enough to bisect down to rounding.
PATIENCE = 60
NO_POLE = 'the counts show eigenvalues that no pole brings to the tolerance'


class Slicing:
    def __init__(self, run: Run, start: Array | None) -> None:
        self.run, self.pencil, self.pairs, self.start = run, run.pencil, run.pairs, start
        self.poles = Poles(run.pencil)
        run.preconditioner, run.certified_by = 'mumps', 'inertia'
        # Ritz values guide the next pole, but not twice running if they bring nothing.
        self.was_idle = False

    def nudge(self, point: float) -> float:
        return 1e-9 * abs(point) + 1e-13 * self.pencil.typical

    def count_at(self, point: float, direction: int, margin: float = 0, phase: str = 'verification') -> float:
        """Counts at the point, or beyond it in a direction if an eigenvalue is in the way: by margins, if given."""
        nudges = [margin, 3 * margin] if margin else [self.nudge(point) * 100**j for j in range(NUDGES)]
        nudges = [direction * nudge for nudge in nudges]
        point = self.pairs.clear_of_values(point, direction)
        with self.run.phase(phase):
            while point not in self.poles.counts:
                point = self.pairs.clear_of_values(self.poles.move(point, nudges), direction)
        return point

    def lowest(self, k: int, guess: float) -> list[Pair]:
        pencil, base = self.pencil, self.multipliers()
        step = max(abs(guess) / 8, 1e-10 * pencil.typical)
        growth = 4 if guess < 0 else 50
        point = guess - 1e-10 * pencil.typical
        while self.poles.counts[point := self.count_at(point, -1, phase='preconditioner')] > base:
            if point <= -pencil.horizon:
                raise Refusal(
                    'INVALID_MATRIX',
                    'the spectrum has no end on that side: M is singular, and gives infinite eigenvalues there. '
                    'Ask for the values nearest a shift, or for an interval.',
                )
            point, step, growth = max(point - step, -pencil.horizon), step * growth, 2 * growth
        return self.best(k, point, point, False)

    def multipliers(self) -> int:
        """Rows without mass on which A is diagonal and not positive. Each has a negative pivot at every shift."""
        pencil = self.pencil
        rows = pencil.massless & (pencil.a.diagonal <= 0)
        if not total(int(rows.sum())):
            return 0
        x = pencil.random(1)[:, 0] * rows
        is_coupled = largest(abs(pencil.A(x) - pencil.a.diagonal * x)[rows] - 1e-15 * abs(pencil.a.diagonal * x)[rows])
        return 0 if is_coupled > 0 else int(total(int(rows.sum())))

    def near(self, k: int, shift: float, both_sides: bool) -> list[Pair]:
        # A pole on an eigenvalue would drown all others, and users do put shifts on eigenvalues.
        pole = self.count_at(shift - 1e3 * self.nudge(shift), -1, phase='preconditioner')
        return self.best(k, shift, pole, both_sides)

    def best(self, k: int, shift: float, pole: float, both_sides: bool) -> list[Pair]:
        """The k values nearest the shift, or the first k above it. The pole, which has a count, is not above it."""
        is_end = shift == pole
        self.search(k)
        radius, growth = 0.0, 2.0

        def distance(pair: Pair) -> Fraction:
            # Exact, since the shift may be so far away that rounding would make all distances equal.
            offset = Fraction(pair.value) - Fraction(shift)
            return abs(offset) if both_sides else offset

        for _ in self.while_finding():
            pole = self.count_at(pole, -1)
            eligible = (pair for pair in self.pairs.found if both_sides or is_end or pair.value > shift + pair.blur)
            chosen = sorted(eligible, key=distance)[:k]
            if len(chosen) == k:
                # Further copies of the last value do not matter, so the counts stop just short of it.
                margin = self.pairs.margin(chosen[-1])
                short = distance(chosen[-1]) - Fraction(margin)
                low, high = float(Fraction(shift) - short) if both_sides else pole, float(Fraction(shift) + short)
                if self.fill(low, high, shift, k):
                    continue
                if low < high:
                    low, high = self.count_at(low, 1 if both_sides else -1, margin), self.count_at(high, -1, margin)
                if not self.fill(low, high, shift, k):
                    return sorted(chosen, key=lambda pair: pair.value)
            elif not self.fill(-np.inf if both_sides else pole, np.inf, shift, k - len(chosen)):
                if radius > self.pencil.horizon + abs(shift):
                    side = 'finite eigenvalues' if both_sides or is_end else 'eigenvalues on that side of the shift'
                    raise Refusal('INVALID_OPTION', f'k is {k}, but the number of {side} is {len(chosen)}.')
                known = sorted(abs(pair.value - shift) for pair in self.pairs.found + self.pairs.unfinished)
                reach = known[:k][-1] * (1.01 if len(known) >= k else 2) if known else 0
                radius, growth = max(growth * radius, reach, 1e3 * self.nudge(shift)), 2 * growth
                self.count_at(shift + radius, 1)
                if both_sides:
                    self.count_at(shift - radius, -1)
        raise Stalled(NO_POLE)

    def interval(self, low: float, high: float) -> list[Pair]:
        outer = low - self.nudge(low), high + self.nudge(high)
        for _ in self.while_finding():
            outer = self.count_at(outer[0], -1), self.count_at(outer[1], 1)
            if not self.fill(*outer, low, BATCH):
                return [pair for pair in self.pairs.found if low - pair.blur <= pair.value <= high + pair.blur]
        raise Stalled(NO_POLE)

    def while_finding(self) -> Iterator[None]:
        idle, most = 0, 0
        while idle < PATIENCE:
            yield
            idle = 0 if len(self.pairs.found) > most else idle + 1
            most = max(most, len(self.pairs.found))

    def fill(self, low: float, high: float, centre: float, most: int) -> bool:
        """Searches the slice nearest the centre that lacks pairs. False if none between two counted points does."""
        pairs, counts = self.pairs, self.poles.counts

        def lack(a: float, b: float) -> int:
            return counts[b] - counts[a] - pairs.between(a, b)

        points = sorted(point for point in counts if low <= point <= high and pairs.is_clear(point))
        if len(points) < 2 or lack(points[0], points[-1]) == 0:
            return False
        slices = [(a, b) for a, b in pairwise(points) if lack(a, b) > 0]
        if not slices:
            raise Stalled('more values were found than a count shows, so rounding blurs them too much to certify')
        a, b = min(slices, key=lambda ends: max(ends[0] - centre, centre - ends[1]))
        hints = [pair for pair in pairs.unfinished if a < pair.value - pair.radius and pair.value < b]
        if hints and not self.was_idle:
            hint = min(hints, key=lambda pair: abs(pair.value - centre))
            pole = hint.value - max(hint.radius, 8 * pairs.margin(hint))
        else:
            # Off the middle, where a symmetric spectrum has a value. Far outside the typical values, by decades.
            scale = self.pencil.typical
            pole = float(scale * np.sinh(np.arcsinh(np.array([a, b]) / scale) @ [0.53, 0.47]))
        with self.run.phase('preconditioner'):
            self.poles.move(pairs.clear_of_values(pole, 1), [(b - a) / 100, (b - a) / 10, -100 * self.nudge(pole)])
        enough = max(lack(a, b) - most, 0)
        while (missing := lack(a, b)) > enough:
            self.search(missing - enough)
            if lack(a, b) >= missing:
                break
        return True

    def search(self, count: int) -> None:
        """Finds pairs near the pole, beside those found."""
        run, pencil, pairs = self.run, self.pencil, self.pairs
        with run.phase('preconditioner'):
            inverse = self.poles.inverse()
        run.shift = self.poles.pole
        count, room = min(count, BATCH), pencil.n - len(pairs.found)
        width = max(2 * count, count + 20)
        with run.phase('iteration'):
            start = pencil.random(1)
            if self.start is not None:
                start, self.start = 1e-3 * start / np.sqrt(pencil.n) + self.start.sum(axis=1, keepdims=True), None
            Y = self.lanczos(count, width, inverse.solve(pencil.M(start))) if width < room else None
            if Y is None:
                # Subspace iteration serves where Lanczos exhausts the space, or rounding spoils its inner product.
                Y = pencil.random(min(width, room))
                for _ in range(RESTARTS if width < room else 0):
                    Y = pairs.orthonormal(inverse.solve(pencil.M(Y)))
                run.method = run.method if run.steps else 'subspace'
            # This removes what M cannot see, and the stiff modes that would rule the residual.
            before = len(pairs.found)
            pairs.offer(inverse.solve(pencil.M(pairs.project(Y))))
            for _ in range(3):
                close = [pair for pair in pairs.unfinished if pair.residual < 1e-3 or pair.backward < 1e-8]
                if close:
                    X = stack(close)
                    pairs.offer(X - inverse.solve(pencil.A(X) - pencil.M(X) * [pair.value for pair in close]))
            if len(pairs.found) == before and pairs.unfinished:
                pairs.settle()
        self.was_idle = len(pairs.found) == before and not self.was_idle

    def lanczos(self, count: int, width: int, start: Array) -> Array | None:
        eps = self.run.solver('krylovschur', 'sinvert', self.poles.inverse().pc.apply)
        eps.setTarget(self.poles.pole)
        eps.setWhichEigenpairs(SLEPc.EPS.Which.TARGET_MAGNITUDE)
        eps.setDimensions(count, width)
        # Tighter than tol, since the errors of found pairs limit the residuals of later ones.
        eps.setTolerances(max(1e-3 * self.pairs.tol, 1e-14))
        return self.run.iterate(eps, start, RESTARTS)
