"""Factors of A - shift M, one at a time, and their inertia."""

from ctypes import CDLL, c_void_p

import numpy as np
from petsc4py import PETSc

from events import Refusal, Stalled
from pencil import Pencil
from ranks import COMPLEX_PETSC, EPS, Array, dot, set_defaults, through

# MUMPS's error codes.
OUT_OF_MEMORY = (-5, -7, -13, -19)
WORKSPACE_TOO_SMALL = (-8, -9, -11, -14, -15, -17, -20)
OUT_OF_CORE = -90

# What a count depends on, whatever the user's options say.
FIXED_OPTIONS = {
    # ScaLAPACK, which 13 switches off, does not report the signs of its pivots. Nor would a row permutation.
    'mat_mumps_icntl_13': '1',
    'mat_superlu_dist_rowperm': 'NOROWPERM',
    # PETSc gives no inertia without 24, the search for null pivots. Only exact zeros shall count as such.
    'mat_mumps_icntl_24': '1',
    'mat_mumps_cntl_3': '-1e-300',
}


class Factor:
    """Matrices of one pattern share their ordering."""

    def __init__(self, pencil: Pencil, package: str) -> None:
        if not PETSc.Sys.hasExternalPackage(package):
            advice = 'Install one that has it, as docs/clusters.md describes.'
            raise Refusal(
                'ENGINE_FAILED', f'this problem needs {package}, and this PETSc is built without it. {advice}'
            )
        for name, value in FIXED_OPTIONS.items():
            PETSc.Options().setValue(name, value)
        set_defaults(mat_superlu_dist_equil=False, mat_superlu_dist_replacetinypivot=False)
        self.pencil, self.package = pencil, package
        self.matrix: PETSc.Mat | None = None
        self.pc = PETSc.PC()

    def factorise(self, matrix: PETSc.Mat) -> bool:
        """Takes over the matrix. False if it is exactly singular."""
        if self.matrix:
            matrix.copy(self.matrix, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
            matrix.destroy()
        else:
            self.matrix = matrix
            matrix.setOption(PETSc.Mat.Option.HERMITIAN, True)
        for _ in range(10):
            if not self.pc:
                self.pc.create()
                self.pc.setType('lu' if COMPLEX_PETSC else 'cholesky')
                self.pc.setFactorSolverType(self.package)
                self.pc.setOperators(self.matrix)
            self.pc.setUp()
            factor = self.pc.getFactorMatrix()
            code, null_pivots = (factor.getMumpsInfog(j) if self.package == 'mumps' else 0 for j in (1, 28))
            if code not in WORKSPACE_TOO_SMALL:
                break
            # Pivoting has made more fill than the analysis foresaw. PETSc never retries a factor that has failed.
            PETSc.Options().setValue('mat_mumps_icntl_14', 2 * factor.getMumpsIcntl(14) + 50)
            factor.destroy()
            self.pc.destroy()
        if code in OUT_OF_MEMORY + WORKSPACE_TOO_SMALL:
            advice = "Use more hosts, or let MUMPS use the disk with the engine's options -mat_mumps_icntl_22 1."
            raise Refusal('TOO_LARGE', f'the factor does not fit in memory (MUMPS error {code}). {advice}')
        if code == OUT_OF_CORE:
            advice = "Make room there, or name another folder as the engine's directory."
            raise Refusal('ENGINE_FAILED', f'MUMPS cannot write its factor to the scratch folder. {advice}')
        if self.pc.getFailedReason() == 0 and null_pivots == 0:
            return True
        self.pc.destroy()
        return False

    def solve(self, X: Array) -> Array:
        self.pencil.products['T'] += X.shape[1] if X.ndim == 2 else 1
        return through(self.pc.apply, X, self.pencil.n)

    def is_regular(self, w: Array) -> bool:
        """Whether the matrix is further from a singular one than the factor is from the matrix; w is its diagonal."""
        assert self.matrix
        b = np.sqrt(w) * self.pencil.random(1)[:, 0]
        for _ in range(2):
            b /= np.sqrt(dot(b, b / w))
            y = self.solve(b)
            r, size = b - through(self.matrix.mult, y, self.pencil.n), dot(y, w * y)
            if not size < (4 * EPS) ** -2:
                return False
            b = w * y
        return dot(r, r / w) < 0.25**2

    def negative(self) -> int:
        factor = self.pc.getFactorMatrix()
        if self.package == 'mumps':
            return int(factor.getInertia()[0])
        # getInertia refuses pivots that rounding has left an imaginary part, and petsc4py does not wrap this call.
        pivots = np.empty(self.pencil.n, PETSc.ScalarType)
        if CDLL(PETSc.__file__).MatSuperluDistGetDiagU(c_void_p(factor.handle), c_void_p(pivots.ctypes.data)):
            raise Stalled('SuperLU_DIST did not give its pivots')
        return int(np.count_nonzero(pivots.real < 0))

    def destroy(self) -> None:
        self.pc.destroy()
        if self.matrix:
            self.matrix.destroy()


def counting_factor(pencil: Pencil) -> Factor:
    """MUMPS has no Hermitian factorisation, and no inertia in complex arithmetic."""
    return Factor(pencil, 'superlu_dist' if COMPLEX_PETSC else 'mumps')


class Poles:
    """Keeps the count at every point that it has been at."""

    def __init__(self, pencil: Pencil) -> None:
        self.pencil, self.counter = pencil, counting_factor(pencil)
        self.solver = Factor(pencil, 'mumps') if COMPLEX_PETSC else self.counter
        self.counts: dict[float, int] = {}
        self.pole = self.solver_pole = np.nan

    def move(self, point: float, nudges: list[float]) -> float:
        """Counts at the point, or a nudge away from it if it is an eigenvalue. Returns the point taken."""
        pencil = self.pencil
        for nudge in (0, *nudges):
            self.pole = point + nudge
            if self.is_regular_at(self.pole):
                self.counts[self.pole] = self.counter.negative()
                return self.pole
        if COMPLEX_PETSC:
            raise Stalled('A - shift M has no stable factor without pivoting, which a count in a complex PETSc needs')
        # Far enough out, a singular M alone makes the matrix singular to rounding.
        if self.counts or self.is_regular_at(-0.37 * pencil.typical):
            raise Stalled('A - shift M is singular to rounding where a count is needed')
        raise Refusal(
            'INVALID_MATRIX',
            "A - shift M is singular at every shift: A and M share a null vector. The engine 'slepc' needs a regular "
            'pencil. Fix one freedom of that vector, such as a pressure, or use the local engine.',
        )

    def is_regular_at(self, point: float) -> bool:
        """Factorises there."""
        pencil = self.pencil
        return self.counter.factorise(pencil.shifted(point)) and self.counter.is_regular(pencil.weights(point))

    def inverse(self) -> Factor:
        """A factor with pivoting, at the last point."""
        if self.solver is not self.counter and self.solver_pole != self.pole:
            self.solver_pole = self.pole
            if not self.solver.factorise(self.pencil.shifted(self.pole)):
                raise Stalled('A - shift M is singular at a pole')
        return self.solver
