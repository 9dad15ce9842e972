"""Arrays whose rows are spread over the ranks. A block of vectors has one vector in each column."""

from collections.abc import Callable
from typing import Any

import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray
from petsc4py import PETSc

Array = NDArray[Any]
Apply = Callable[[Array], Array]

WORLD = MPI.COMM_WORLD
EPS = float(np.finfo(float).eps)
SCALAR: np.dtype[Any] = np.dtype(PETSc.ScalarType)
COMPLEX_PETSC = SCALAR.kind == 'c'


def share(count: int) -> tuple[int, int]:
    """This rank's range of `count` items."""
    return count * WORLD.rank // WORLD.size, count * (WORLD.rank + 1) // WORLD.size


def total(local: Any) -> Any:
    """The sum over the ranks. All get the same bits, so that all take the same branches."""
    return WORLD.bcast(WORLD.reduce(local))


def largest(local: Array) -> float:
    return float(WORLD.allreduce(local.max(initial=-np.inf), MPI.MAX))


def least(local: Array) -> float:
    return -largest(-local)


def gram(X: Array, Y: Array) -> Array:
    """X* Y"""
    return np.asarray(total(X.conj().T @ Y))


def dot(x: Array, y: Array) -> float:
    return float(total(np.vdot(x, y).real))


def column_dots(X: Array, Y: Array) -> Array:
    return np.asarray(total(np.einsum('ij,ij->j', X.conj(), Y).real))


def eigh(C: Array) -> tuple[Array, Array]:
    """Of a small Hermitian matrix, on one rank: hosts may differ in rounding, and so in the basis of a cluster."""
    values, vectors = WORLD.bcast(np.linalg.eigh((C + C.conj().T) / 2) if WORLD.rank == 0 else None)
    return values, vectors


def geometric_mean(local: Array) -> float:
    """Of the positive entries; 1 if there are none."""
    logs = np.log(local[local > 0])
    return float(np.exp(total(logs.sum()) / max(1, total(logs.size))))


def as_vec(x: Array, n: int) -> PETSc.Vec:
    """It shares the memory of x where the types allow."""
    return PETSc.Vec().createWithArray(np.ascontiguousarray(x, PETSc.ScalarType), size=(len(x), n))


def through(apply: Callable[[PETSc.Vec, PETSc.Vec], object], X: Array, n: int) -> Array:
    """One of PETSc's operators, applied to a vector or to each column. The result is real if X is."""
    Y = np.empty(X.shape, SCALAR, order='F')
    for x, y in [(X, Y)] if X.ndim == 1 else zip(X.T, Y.T, strict=True):
        source, target = as_vec(x, n), as_vec(y, n)
        apply(source, target)
        source.destroy()
        target.destroy()
    return Y if np.iscomplexobj(X) else Y.real


def set_defaults(**options: object) -> None:
    """PETSc options that hold unless the user has given others."""
    database = PETSc.Options()
    for name, value in options.items():
        if not database.hasName(name):
            database.setValue(name, str(value))
