"""The lowest pairs without a factor: a multigrid preconditioner, and the curvature test for skipped values."""

import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc

from curvature import curvature
from events import Stalled
from pairs import ROUNDING, Pair, stack
from ranks import Array, dot, gram, set_defaults, through
from run import Run

# The test adds a quarter of the inverse diagonal to T, so that c = 4 and a skipped value passes once in 1,000 at most.
RISK = 5e-4

# Runs in a row that may end without a new pair.
RETRIES = 5


class Multigrid:
    def __init__(self, run: Run, patience: int) -> None:
        """`patience` is the most steps that a pair, or a test, may take."""
        self.run, self.pencil, self.pairs, self.patience = run, run.pencil, run.pairs, patience
        self.pc = PETSc.PC()
        self.diagonal: Array = run.pencil.stiffness
        run.certified_by = 'curvature'

    def build(self, shift: float) -> None:
        """From A - shift M. The cycle must be symmetric, and the same in every step."""
        run, pencil = self.run, self.pencil
        run.shift = shift
        with run.phase('preconditioner'):
            self.pc.destroy()
            self.pc = PETSc.PC().create()
            self.pc.setType('hypre' if PETSc.Sys.hasExternalPackage('hypre') else 'gamg')
            # hypre's own defaults are for two dimensions, and fill the coarse levels in three.
            hypre = {'coarsen_type': 'HMIS', 'interp_type': 'ext+i', 'P_max': 4, 'no_CF': True}
            set_defaults(**{f'pc_hypre_boomeramg_{name}': value for name, value in hypre.items()})
            matrix = pencil.shifted(run.shift)
            matrix.setOption(PETSc.Mat.Option.SPD, True)
            self.pc.setOperators(matrix)
            self.pc.setFromOptions()
            self.pc.setUp()
            # hypre has made its own copy.
            self.pc.setReusePreconditioner(True)
            self.pc.setOperators(pencil.a.matrix)
            matrix.destroy()
        run.preconditioner = self.pc.getType()
        self.diagonal = pencil.weights(run.shift)

    def lowest(self, k: int, guess: float, start: Array | None) -> list[Pair]:
        run, pairs = self.run, self.pairs
        # Low enough for a singular A, and well under the gap to the lowest value of a mesh in two or three dimensions.
        self.build(guess - 0.1 * self.pencil.typical / self.pencil.n)
        while True:
            self.search(max(k - len(pairs.found), 1), start)
            with run.phase('verification'):
                start = self.skipped(pairs.found[k - 1])
            if start is None:
                return pairs.found[:k]
            run.reasons.append('The curvature test showed a skipped value, and the search went on from there.')

    def search(self, count: int, start: Array | None) -> None:
        """Finds `count` more pairs."""
        run, pairs = self.run, self.pairs
        goal, deadline = len(pairs.found) + count, run.steps + self.patience * count
        share, idle = 0.3, 0
        while (before := len(pairs.found)) < goal:
            if idle == RETRIES or deadline <= run.steps < run.request['maxSteps']:
                raise Stalled(f'{run.method} with {run.preconditioner} has not converged after {run.steps} steps')
            # For one pair LOBPCG takes half of Davidson's memory and cycles, unless a close value holds it up.
            method, steps = ('lobpcg', 40) if goal == 1 and idle == 0 else ('gd', deadline - run.steps)
            steps = max(1, min(steps, deadline - run.steps))
            with run.phase('iteration'):
                Y = self.iterate(method, goal - before, start, share, steps)
                if Y is not None:
                    pairs.offer(Y)
                idle = 0 if len(pairs.found) > before else idle + 1
                if idle >= RETRIES - 1 and pairs.unfinished:
                    pairs.settle()
            if len(pairs.found) >= goal or not pairs.unfinished:
                start = None
                continue
            start = stack(pairs.unfinished)
            if not self.reshift() and run.was_content:
                # SLEPc was content, but its norm is not ours.
                share /= min(3 * min(pairs.excess(pair) for pair in pairs.unfinished), 1e3)

    def reshift(self) -> bool:
        """Builds the cycle again if its shift is far from the values, or so near one that this drowns the others."""
        known = sorted(self.pairs.found + self.pairs.unfinished, key=lambda pair: pair.value)
        lowest, spread = known[0], known[-1].value - known[0].value
        distance, present = min(spread / 10, 1e-3 * self.pencil.typical) + lowest.radius, lowest.value - self.run.shift
        if present > 0 and (spread < 1e3 * lowest.blur or distance / 100 < present < 30 * distance):
            return False
        self.build(lowest.value - max(distance, -present / 2, 1e3 * lowest.blur))
        return True

    def iterate(self, method: str, count: int, start: Array | None, share: float, steps: int) -> Array | None:
        """One run of SLEPc, to about `share` times the residual that lowmode asks for."""
        pencil, tol = self.pencil, self.pairs.tol
        eps = self.run.solver(method, 'precond', self.pc.apply)
        eps.setWhichEigenpairs(SLEPc.EPS.Which.SMALLEST_REAL)
        eps.setDimensions(count)
        eps.setConvergenceTest(SLEPc.EPS.Conv.ABS)
        floor = ROUNDING * pencil.typical
        eps.setTolerances(share * floor)

        best, since = (0, np.inf), 0

        def watch(converged: int, value: float, error: float) -> None:
            nonlocal best, since
            # SLEPc's relative test can never pass for a value of zero.
            eps.setTolerances(share * max(tol * abs(value), floor))
            best, since = ((converged, error), 0) if converged > best[0] or error < best[1] / 2 else (best, since + 1)
            if since > max(50, min(self.patience, pencil.n // 1000) // 5):
                # A run may be held up by its locked pairs, or by a goal that is stricter than lowmode's.
                eps.setTolerances(max_it=1)

        if start is None:
            start = self.precondition(pencil.random(count) * np.sqrt(self.diagonal)[:, None])
        return self.run.iterate(eps, start[:, :count], steps, watch)

    def precondition(self, R: Array) -> Array:
        self.pencil.products['T'] += R.shape[1] if R.ndim == 2 else 1
        return through(self.pc.apply, R, self.pencil.n)

    def skipped(self, last: Pair) -> Array | None:
        """A vector beside those found whose Rayleigh quotient is under the last value, if there is one."""
        pencil = self.pencil
        limit = last.value - self.pairs.margin(last)
        X = stack(self.pairs.found)
        MX = pencil.M(X)

        def B(p: Array) -> Array:
            y = pencil.A(p) - limit * pencil.M(p)
            return np.asarray(y - MX @ gram(X, y))

        def T(r: Array) -> Array:
            r = r - MX @ gram(X, r)
            z = self.precondition(r)
            if dot(r, z) < 0:
                raise Stalled(f'{self.run.preconditioner} is not positive definite on this matrix')
            z += r / (4 * self.diagonal)
            return np.asarray(z - X @ gram(MX, z))

        r = np.sqrt(self.diagonal) * pencil.random(1)[:, 0]
        verdict = curvature(B, T, r - MX @ gram(X, r), RISK, 4 * self.patience)
        if not isinstance(verdict, str):
            return verdict[:, None]
        if verdict == 'undecided':
            raise Stalled('the curvature test could not show that no value was skipped')
        return None
