"""What the two kinds of search share: SLEPc's solver on our operators, the steps, and the books."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc

from events import OutOfSteps, root_cause, tell
from pairs import Pairs
from pencil import Pencil
from ranks import SCALAR, WORLD, Array, as_vec, gram, set_defaults

VecApply = Callable[[PETSc.Vec, PETSc.Vec], object]

# Called after each step with the number of converged pairs, and the value and the error of the next.
Watch = Callable[[int, float, float], None]

# PETSc's codes for a failed LAPACK call, a basis that cannot grow, and an inner product made indefinite by rounding.
BREAKDOWNS = (76, 82, 95)


class Counted:
    """A matrix or a preconditioner for PETSc that counts its applications."""

    def __init__(self, action: VecApply, products: Counter[str], name: str) -> None:
        self.action, self.products, self.name = action, products, name

    def mult(self, _: object, x: PETSc.Vec, y: PETSc.Vec) -> None:
        self.products[self.name] += 1
        self.action(x, y)

    def multTranspose(self, _: object, x: PETSc.Vec, y: PETSc.Vec) -> None:
        x = x.copy()
        x.conjugate()
        self.mult(_, x, y)
        y.conjugate()
        x.destroy()

    apply = multHermitian = mult


class Run:
    def __init__(self, request: dict[str, Any], pencil: Pencil) -> None:
        self.request, self.pencil = request, pencil
        self.pairs = Pairs(pencil, request['tol'])
        self.steps = 0
        # Whether SLEPc's last run ended by its own test.
        self.was_content = False
        self.reasons = list(pencil.notes)
        self.method, self.preconditioner, self.shift, self.certified_by = 'none', 'none', 0.0, 'inertia'
        self.seconds: dict[str, float] = {}
        self.certifying: Counter[str] = Counter(A=0, M=0, T=0)
        # Block products of a shell matrix are not available.
        set_defaults(bv_matmult='vecs')

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Books the time, and keeps the products of a verification apart."""
        began, products = time.perf_counter(), self.pencil.products
        if name == 'verification':
            self.pencil.products = self.certifying
        try:
            yield
        finally:
            self.pencil.products = products
            self.seconds[name] = self.seconds.get(name, 0) + time.perf_counter() - began

    def show(self, value: float) -> str:
        return f'{value * self.pencil.unit + 0:.6g}'

    def solver(self, method: str, transform: str, inverse: VecApply) -> SLEPc.EPS:
        """`inverse` is all that SLEPc's spectral transformation gets: it builds no matrix and no factor of its own."""
        pencil = self.pencil
        A, M = (
            PETSc.Mat().createPython(operand.matrix.getSizes(), Counted(operand.matrix.mult, pencil.products, name))
            if operand
            else None
            for name, operand in (('A', pencil.a), ('M', pencil.m))
        )
        eps = SLEPc.EPS().create()
        eps.setOperators(A, M)
        eps.setProblemType(SLEPc.EPS.ProblemType.GHEP if pencil.m else SLEPc.EPS.ProblemType.HEP)
        eps.setType(method)
        st = eps.getST()
        st.setType(transform)
        st.setMatMode(SLEPc.ST.MatMode.SHELL)
        st.getKSP().setType('preonly')
        st.getKSP().getPC().setType('python')
        st.getKSP().getPC().setPythonContext(Counted(inverse, pencil.products, 'T'))
        return eps

    def iterate(self, eps: SLEPc.EPS, start: Array, steps: int, watch: Watch | None = None) -> Array | None:
        """Runs and destroys the solver, beside the pairs found. None if it breaks down."""
        pencil, found = self.pencil, self.pairs.found
        left = self.request['maxSteps'] - self.steps
        if left <= 0:
            raise OutOfSteps

        def monitor(_: object, _step: int, converged: int, values: list[complex], errors: list[float]) -> None:
            self.steps += 1
            at = min(converged, len(values) - 1)
            if watch and at >= 0:
                watch(converged, values[at].real, errors[at])
            if WORLD.rank == 0 and at >= 0:
                value, error = values[at].real, errors[at]
                if eps.getConvergenceTest() == SLEPc.EPS.Conv.ABS:
                    error /= max(abs(value), 1e-16)
                done = min(len(found) + converged, self.request.get('k', pencil.n))
                numbers = np.nan_to_num([value * pencil.unit, error])
                tell('step', step=self.steps, value=numbers[0], residual=numbers[1], converged=done)

        eps.setTolerances(max_it=min(steps, left))
        eps.setPurify(False)
        eps.setFromOptions()
        eps.setMonitor(monitor)
        self.method = eps.getType()
        eps.setInitialSpace([as_vec(x.copy(), pencil.n) for x in start.T])
        if found:
            eps.setDeflationSpace([as_vec(pair.vector.copy(), pencil.n) for pair in found])
        try:
            eps.solve()
        except (PETSc.Error, SystemError) as error:
            # SLEPc cannot destroy a solver that it has left half way.
            eps.incRef()
            if getattr(root_cause(error), 'ierr', 0) not in BREAKDOWNS:
                raise
            return None
        Y = self.vectors_of(eps)
        self.was_content = eps.getConvergedReason() > 0
        eps.cancelMonitor()
        eps.destroy()
        return Y

    def vectors_of(self, eps: SLEPc.EPS) -> Array:
        """The converged ones, and the next best if there are too few."""
        basis = eps.getBV()
        count = min(max(eps.getConverged(), eps.getDimensions()[0]), basis.getSizes()[1])
        Y = np.empty((len(self.pencil.mass), count), SCALAR, order='F')
        for j in range(count):
            column = basis.getColumn(j)
            Y[:, j] = column.array_r
            basis.restoreColumn(j, column)
        if np.iscomplexobj(Y) and not self.pencil.complex:
            # A complex PETSc may turn a real vector by any phase.
            return np.asarray((Y * np.exp(-0.5j * np.angle(gram(Y.conj(), Y).diagonal()))).real)
        return Y
