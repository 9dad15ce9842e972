"""From a request to its result: load, choose a search, and write what it found."""

import json
import time
from pathlib import Path
from typing import Any

import numpy as np
from petsc4py import PETSc

from curvature import curvature
from events import OutOfSteps, Refusal, Stalled, tell
from factor import FIXED_OPTIONS, counting_factor
from files import Rows, read_vectors, write, write_vector
from multigrid import Multigrid
from pairs import STALLED_ROUNDING, Pair
from pencil import Pencil, indefinite_mass, out_of_range
from ranks import WORLD, Array, as_vec, dot, largest, total
from run import Run
from slicing import Slicing

# Up to this many rows a factor fits and is quick, however much it fills.
SMALL = 20_000

# With M scaled to a unit diagonal, an eigenvalue of this size counts as zero.
MASS_ROUNDING = 1e-8


def solve(request: dict[str, Any], folder: Path) -> None:
    if WORLD.size != request['ranks']:
        raise Refusal(
            'ENGINE_FAILED',
            f'{request["ranks"]} ranks were asked for, but MPI sees {WORLD.size}. '
            'The launcher must belong to the MPI that PETSc was built with.',
        )
    meet()
    tell('connected')
    began = time.perf_counter()
    run = Run(request, Pencil(request))
    start = read_vectors(request['start']) if 'start' in request else None
    if start is not None:
        start = start / np.array([largest(abs(x)) or 1 for x in start.T])
        start = start.astype(complex if run.pencil.complex else float)
    is_definite = check_mass(run.pencil)
    run.seconds['input'] = time.perf_counter() - began
    failure = None
    try:
        pairs = search(run, start, is_definite)
    except (OutOfSteps, Stalled) as error:
        failure = str(error) if isinstance(error, Stalled) else 'steps'
        pairs = best_so_far(run)
    if not all(np.isfinite(pair.value * run.pencil.unit) for pair in pairs):
        raise out_of_range()
    with run.phase('output'):
        pairs = pairs[:: 1 if run.pencil.unit > 0 else -1]
        if WORLD.rank == 0:
            write(folder / 'vectors.petsc', b'')
        for pair in pairs:
            write_vector(folder / 'vectors.petsc', as_returned(run.pencil, pair.vector), run.pencil.n)
    if WORLD.rank == 0:
        write(folder / 'result.json', json.dumps(describe(run, pairs, failure), allow_nan=False).encode())
        tell('done')


def meet() -> None:
    """Assembles a ring of one row a rank. A transport may pass a barrier and still hang in this exchange."""
    Rows(np.arange(2), np.array([(WORLD.rank + 1) % WORLD.size]), np.ones(1)).matrix(WORLD.size).destroy()
    WORLD.barrier()


def check_mass(pencil: Pencil) -> bool:
    """Refuses an indefinite M, and tells whether it is definite by more than an export's rounding."""
    m = pencil.m
    if not m:
        return True
    if largest(m.radii - (1 - MASS_ROUNDING) * np.maximum(m.diagonal, 0)) <= 0:
        return not pencil.has_massless
    if largest(m.radii[pencil.massless]) > np.sqrt(MASS_ROUNDING) * largest(m.diagonal):
        raise indefinite_mass()
    d = np.where(pencil.massless, largest(m.diagonal), m.diagonal)
    # Rows without mass are made heavy, so that the test sees the others.
    lowered = np.where(pencil.massless, d, -MASS_ROUNDING * d)
    noise = np.sqrt(d) * pencil.random(1)[:, 0]
    verdict = curvature(lambda p: pencil.M(p) + lowered * p, lambda r: r / d, noise, 1e-9, 2000)
    if isinstance(verdict, str):
        if verdict == 'definite':
            return not pencil.has_massless
    elif dot(verdict, pencil.M(verdict) + MASS_ROUNDING * d * verdict) < 0:
        raise indefinite_mass()
    raised, factor = m.matrix.copy(), counting_factor(pencil)
    raised.setDiagonal(as_vec(MASS_ROUNDING * d, pencil.n), PETSc.InsertMode.ADD_VALUES)
    if not factor.factorise(raised) or factor.negative() > 0:
        raise indefinite_mass()
    factor.destroy()
    return False


def search(run: Run, start: Array | None, is_mass_definite: bool) -> list[Pair]:
    request, pencil = run.request, run.pencil
    which, k, wish = request['which'], request.get('k', 0), request['preconditioner']
    if not total(int((~pencil.massless).sum())):
        if which == 'interval':
            return []
        raise Refusal('INVALID_OPTION', f'k is {k}, but M is zero, so there are no finite eigenvalues.')
    if which not in ('smallest', 'largest'):
        run.reasons.append('Interior values need a factor: shift-invert with MUMPS, and counts by inertia.')
        if which == 'interval':
            return Slicing(run, start).interval(*map(pencil.scaled, request['interval']))
        return Slicing(run, start).near(k, pencil.scaled(request['shift']), which == 'nearest')

    with run.phase('preconditioner'):
        guess = pencil.scaled(request['shift']) if 'shift' in request else pencil.guess_shift()
    obstacles = {
        'MUMPS was asked for': wish == 'cholesky',
        'A count by inertia was asked for': request['verify'],
        'M is singular, or nearly so': not is_mass_definite,
        'The pairs are a large share of all': 10 * k + 100 > pencil.n,
        'The factor is small': wish == 'auto' and pencil.n <= SMALL,
    }
    obstacle = next((reason for reason, holds in obstacles.items() if holds), None)
    if obstacle and wish == 'amg':
        raise Refusal('INVALID_OPTION', f"{obstacle}, so the engine 'slepc' needs a factor. Leave out 'amg'.")
    if not obstacle:
        run.reasons.append('Multigrid needs memory in proportion to the matrix; a factor of this size may not fit.')
        # In three dimensions a factor costs about as much as n / 2000 steps for a pair.
        multigrid = Multigrid(run, request['maxSteps'] if wish == 'amg' else max(100, pencil.n // 2000))
        try:
            return multigrid.lowest(k, guess, start)
        except Stalled as stall:
            if wish == 'amg':
                raise
            obstacle, guess = f'But {stall}', min([guess] + [pair.value for pair in run.pairs.found])
        finally:
            multigrid.pc.destroy()
    run.reasons.append(f'{obstacle}: shift-invert with MUMPS, and counts by inertia.')
    return Slicing(run, start).lowest(k, guess)


def best_so_far(run: Run) -> list[Pair]:
    request, unit = run.request, run.pencil.unit
    pairs = sorted(run.pairs.found + run.pairs.unfinished, key=lambda pair: pair.value)
    if request['which'] == 'interval':
        return [pair for pair in pairs if request['interval'][0] <= pair.value * unit <= request['interval'][1]]
    if request['which'] == 'nearest':
        pairs.sort(key=lambda pair: abs(pair.value * unit - request['shift']))
    elif request['which'] in ('above', 'below'):
        pairs = [pair for pair in pairs if pair.value > request['shift'] / unit]
    return sorted(pairs[: request['k']], key=lambda pair: pair.value)


def as_returned(pencil: Pencil, x: Array) -> Array:
    """Of unit mass in the user's M, with its largest entry real and positive."""
    peak = max(WORLD.allgather(x[np.argmax(abs(x))] if len(x) else 0), key=abs)
    return np.asarray(x * (np.conj(peak) / abs(peak) / np.sqrt(pencil.m.unit if pencil.m else 1)))


def describe(run: Run, pairs: list[Pair], failure: str | None) -> dict[str, Any]:
    """The `Answer` of answer.ts."""
    unit, store = run.pencil.unit, run.pairs
    order = 1 if unit > 0 else -1
    given = [word[1:] for word in run.request['options'] if word[:1] == '-' and word[1:2].isalpha()]
    unused = [name for name in given if name in FIXED_OPTIONS or not PETSc.Options().used(name)]
    return {
        'failure': failure,
        'values': [pair.value * unit + 0 for pair in pairs],
        'residuals': [pair.backward if abs(pair.value) <= pair.blur else pair.residual for pair in pairs],
        'errorBounds': [bound * abs(unit) for bound in store.error_bounds(pairs[::order])[::order]],
        'energies': [pair.energy * abs(unit) for pair in pairs],
        'stoppedBy': [
            'tolerance'
            if pair.residual <= store.tol
            else 'rounding'
            if pair.backward <= STALLED_ROUNDING
            else 'nothing'
            for pair in pairs
        ],
        'method': run.method,
        'preconditioner': run.preconditioner,
        'preconditionerShift': run.shift * unit + 0,
        'reasons': list(dict.fromkeys(run.reasons)) + [f'PETSc did not use the option -{name}.' for name in unused],
        'products': run.pencil.products,
        'certification': {'by': run.certified_by, 'products': run.certifying},
        'seconds': run.seconds,
    }
