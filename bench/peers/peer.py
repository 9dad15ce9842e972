"""peer.py PEER FOLDER K SHIFT: K pairs of the pencil in FOLDER, by SciPy or SLEPc working on A - SHIFT M.

Prints a line of JSON. Imports, reading and gathering the vectors are off the clock; conversion, set-up and solve are on it.
"""
import json
import resource
import sys
from functools import partial
from pathlib import Path
from time import perf_counter

import numpy as np
from scipy.sparse import csr_matrix, identity
from scipy.sparse.linalg import LinearOperator, eigsh, lobpcg, svds

TOLERANCE = 1e-8
# Shift-and-invert tests the inverted problem, whose residual is smaller than that of the pencil.
INVERTED_TOLERANCE = 1e-9


class Problem:
    def __init__(self, folder, k, shift):
        self.k, self.shift = k, shift
        shapes = json.loads((folder / 'shapes.json').read_text())
        self.A = read_matrix(folder, 'A', **shapes['A'])
        self.M = read_matrix(folder, 'M', **shapes['M']) if 'M' in shapes else None
        self.n = self.A.shape[0]
        self.rigid = None
        if (folder / 'rigid').exists():
            self.rigid, _ = np.linalg.qr(np.fromfile(folder / 'rigid').reshape(-1, self.n).T)
        self.node_size = 1 if self.rigid is None else 3

    def mass_times(self, X):
        return X if self.M is None else self.M @ X

    def shifted(self):
        return self.A - self.shift * (identity(self.n, format='csr') if self.M is None else self.M) if self.shift else self.A

    def worst_residual(self, values, X):
        """Relative to the value, or to the shift if that is larger, as it is for a rigid-body mode."""
        MX = self.mass_times(X)
        sizes = np.linalg.norm(MX, axis=0) * np.maximum(abs(values), abs(self.shift))
        return float(np.max(np.linalg.norm(self.A @ X - MX * values, axis=0) / sizes))


def read_matrix(folder, label, n, **shape):
    starts, columns = (np.fromfile(folder / f'{label}.{part}', np.int32) for part in ('rowPtr', 'colIdx'))
    values = np.fromfile(folder / f'{label}.values', np.complex128 if shape.get('complex') else np.float64)
    return csr_matrix((values, columns, starts), shape=(len(starts) - 1, n))


def peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == 'darwin' else 1024)


def timed(action):
    """Each peer gives this for its work: the seconds, the peak of resident memory, and (values, vectors)."""
    began = perf_counter()
    pairs = action()
    return perf_counter() - began, peak_bytes(), pairs


def as_operator(p, inverse):
    return LinearOperator((p.n, p.n), matvec=inverse, dtype=np.float64)


def inverted(p, factorise, which='LM'):
    def solve():
        B = p.shifted()
        return eigsh(B, k=p.k, M=p.M, sigma=0, which=which, OPinv=as_operator(p, factorise(B)), tol=INVERTED_TOLERANCE)

    return timed(solve)


def with_superlu(p):
    return timed(lambda: eigsh(p.shifted().tocsc(), k=p.k, M=p.M, sigma=0, tol=INVERTED_TOLERANCE))


def with_cholmod(p):
    from sksparse import cholmod

    # scikit-sparse 0.5 renamed both calls.
    if hasattr(cholmod, 'cho_factor'):
        return inverted(p, lambda B: cholmod.cho_factor(B.tocsc()).solve)
    return inverted(p, lambda B: cholmod.cholesky(B.tocsc()))


def with_pardiso(p, definite=True, which='LM'):
    from pardiso import Pardiso

    return inverted(p, lambda B: Pardiso(B, definite).solve, which)


def with_buckling(p):
    """M is indefinite, so the roles are swapped: the largest values of (M, A) are the reciprocals of those wanted."""
    from pardiso import Pardiso

    def solve():
        B = p.shifted()
        inverse = as_operator(p, Pardiso(B, definite=True).solve)
        reciprocals, X = eigsh(p.M, k=p.k, M=B, which='LA', Minv=inverse, tol=INVERTED_TOLERANCE)
        return 1 / reciprocals, X

    return timed(solve)


def with_arpack(p):
    return timed(lambda: eigsh(p.shifted(), k=p.k, M=p.M, which='SA', tol=INVERTED_TOLERANCE))


def with_svds(p):
    # svds squares its tolerance.
    return timed(lambda: (svds(p.A, k=p.k, tol=np.sqrt(TOLERANCE))[1], None))


def with_pyamg(p):
    from pyamg import smoothed_aggregation_solver

    def solve():
        B = p.shifted()
        nodes = B if p.node_size == 1 else B.tobsr((p.node_size,) * 2)
        cycle = smoothed_aggregation_solver(nodes, B=p.rigid, max_coarse=200).aspreconditioner()
        settings = {'B': p.M, 'M': cycle, 'largest': False}
        # lobpcg takes an absolute tolerance. A rough first run tells what the relative one amounts to.
        rough, X = lobpcg(B, cycle @ np.random.default_rng(1).random((p.n, p.k)), tol=1e-300, maxiter=4, **settings)
        size = np.min(np.linalg.norm(p.mass_times(X) * rough, axis=0))
        return lobpcg(B, X, tol=TOLERANCE * size, maxiter=1000, **settings)

    return timed(solve)


def slepc_settings(method, preconditioner=None):
    if method == 'krylovschur':
        return {'eps_smallest_real': None}
    if method == 'mumps':
        return {'eps_target': 0, 'st_type': 'sinvert', 'st_pc_type': 'cholesky', 'st_pc_factor_mat_solver_type': 'mumps'}
    settings = {'eps_type': method, 'eps_smallest_real': None, 'st_shift': 0, 'st_ksp_type': 'preonly'}
    if preconditioner != 'hypre':
        return settings | {'st_pc_type': preconditioner}
    # The settings that hypre advises in three dimensions. As the one member of a composite it is applied to one
    # vector at a time, which its default smoother needs.
    boomer = {'coarsen_type': 'HMIS', 'interp_type': 'ext+i', 'P_max': 4}
    settings |= {'st_pc_type': 'composite', 'st_pc_composite_pcs': 'hypre'}
    return settings | {f'st_sub_0_pc_hypre_boomeramg_{key}': value for key, value in boomer.items()}


def with_slepc(p, *choice):
    from mpi4py.MPI import COMM_WORLD as world
    from petsc4py import PETSc
    from slepc4py import SLEPc

    cuts = p.node_size * np.linspace(0, p.n // p.node_size, world.size + 1).astype(int)
    mine = slice(cuts[world.rank], cuts[world.rank + 1])
    layout = (mine.stop - mine.start, p.n)
    options = PETSc.Options()
    for key, value in slepc_settings(*choice).items():
        options[key] = value
    # SLEPc does not divide its residual by |M x|, which is about the root of a diagonal entry of M.
    tolerance = INVERTED_TOLERANCE if choice[0] == 'mumps' else TOLERANCE
    tolerance *= 1 if p.M is None else np.sqrt(np.mean(p.M.diagonal()))

    def solve():
        local = [S if world.size == 1 else S[mine] for S in (p.shifted(), p.M) if S is not None]
        operators = [PETSc.Mat().createAIJ((layout, layout), p.node_size, csr=(S.indptr, S.indices, S.data)) for S in local]
        for operator in operators:
            operator.setOption(PETSc.Mat.Option.SPD, True)
        if p.rigid is not None:
            modes = [operators[0].createVecRight() for _ in p.rigid.T]
            for mode, entries in zip(modes, p.rigid.T, strict=True):
                mode.setArray(entries[mine])
            operators[0].setNearNullSpace(PETSc.NullSpace().create(vectors=modes))
        solver = SLEPc.EPS().create()
        solver.setOperators(*operators)
        solver.setProblemType(SLEPc.EPS.ProblemType.HEP if p.M is None else SLEPc.EPS.ProblemType.GHEP)
        solver.setDimensions(nev=p.k)
        solver.setTolerances(tolerance, max_it=5000)
        solver.setFromOptions()
        solver.solve()
        vectors = [operators[0].createVecRight() for _ in range(p.k)]
        return [solver.getEigenpair(j, x).real for j, x in enumerate(vectors)], vectors

    world.barrier()
    seconds, peak, (values, vectors) = timed(solve)
    peak, parts = world.allreduce(peak), world.gather(np.column_stack([x.getArray() for x in vectors]))
    return (seconds, peak, (np.array(values), np.vstack(parts))) if world.rank == 0 else None


SCIPY = {
    'superlu': with_superlu,
    'cholmod': with_cholmod,
    'pardiso': with_pardiso,
    'above-pardiso': partial(with_pardiso, definite=False, which='LA'),
    'buckling-pardiso': with_buckling,
    'arpack': with_arpack,
    'lobpcg-pyamg': with_pyamg,
    'svds': with_svds,
}


def main(peer, folder, k, shift):
    problem = Problem(Path(folder), int(k), float(shift))
    library, _, choice = peer.partition('-')
    outcome = with_slepc(problem, *choice.split('-')) if library == 'slepc' else SCIPY[choice](problem)
    if outcome:
        seconds, peak, (values, X) = outcome
        values = values + problem.shift
        residual = 0 if X is None else problem.worst_residual(values, X)
        print(json.dumps({'seconds': seconds, 'residentBytes': peak, 'values': sorted(values.tolist()), 'residual': residual}))


if __name__ == '__main__':
    main(*sys.argv[1:])
