"""Matrices and vectors on disk. Each rank reads its own rows, so the widths in a file need not be those of PETSc."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from petsc4py import PETSc

from events import Refusal
from ranks import COMPLEX_PETSC, WORLD, Array, largest, share, total

VECTOR_ID = 1_211_214

# Asymmetry up to this share of the entry, or of sqrt|a_ii a_jj|, is rounding.
ASYMMETRY = 1e-10

# The same for entries that were computed in float32.
SINGLE_ASYMMETRY = 2**-21

# A description of a file, as `MatrixSource` and `VectorSource` in sources.ts give it.
Source = dict[str, Any]


class Rows(NamedTuple):
    """This rank's rows, as CSR."""

    pointers: Array
    columns: Array
    values: Array

    def numbers(self, n: int) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(*share(n), dtype=PETSc.IntType), np.diff(self.pointers))

    def sums(self, terms: Array) -> Array:
        filled = np.diff(self.pointers) > 0
        sums = np.zeros(len(filled), terms.dtype)
        sums[filled] = np.add.reduceat(terms, self.pointers[:-1][filled])
        return sums

    def matrix(self, n: int) -> PETSc.Mat:
        size = (len(self.pointers) - 1, n)
        indices = (array.astype(PETSc.IntType, copy=False) for array in self[:2])
        return PETSc.Mat().createAIJ((size, size), csr=(*indices, self.values.astype(PETSc.ScalarType, copy=False)))


def read(source: Source, kind: Any, offset: int, first: int, end: int) -> Array:
    """Items first to end of the array that starts at the byte `offset`, in this host's byte order."""
    dtype = np.dtype(kind)
    try:
        items = np.fromfile(source['path'], dtype, end - first, offset=offset + first * dtype.itemsize)
    except OSError as error:
        advice = 'Put it in a folder that all hosts see.'
        raise Refusal('ENGINE_FAILED', f'a rank cannot read {source["path"]}: {error.strerror}. {advice}') from error
    if len(items) < end - first:
        raise Refusal('INVALID_FILE', f'{source["name"]}: it is truncated')
    return items if dtype.isnative else items.byteswap(inplace=True).view(dtype.newbyteorder())


def assemble(n: int, rows: Array, columns: Array, values: Array) -> Rows:
    """From entries of any rows, in any order. Repeats are summed."""
    first, end = share(n)
    matrix = PETSc.Mat().create()
    matrix.setSizes(((end - first, n), (end - first, n)))
    matrix.setType('aij')
    matrix.setPreallocationCOO(rows.astype(PETSc.IntType), columns.astype(PETSc.IntType))
    matrix.setValuesCOO(values.astype(PETSc.ScalarType))
    assembled = Rows(*matrix.getValuesCSR())
    matrix.destroy()
    return assembled


def read_csr(source: Source) -> Rows:
    n, count, width, name = source['n'], source['count'], source['indexBytes'], source['name']
    first, end = share(n)
    lengths = read(source, f'>i{width}', 4 * width, first, end)
    pointers = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
    counts = WORLD.allgather(int(pointers[-1]))
    if lengths.min(initial=0) < 0 or sum(counts) != count:
        raise Refusal('INVALID_FILE', f'{name}: the lengths of its rows do not fit the {count} entries of its header')
    mine = sum(counts[: WORLD.rank]), sum(counts[: WORLD.rank + 1])
    columns = read(source, f'>i{width}', (4 + n) * width, *mine)
    rows = Rows(pointers, columns, read(source, '>c16' if source['complex'] else '>f8', (4 + n + count) * width, *mine))
    numbers = rows.numbers(n)
    for p in np.flatnonzero((columns < 0) | (columns >= n))[:1]:
        cause = f'column index {columns[p]} in row {numbers[p]} is out of range for n = {n}.'
        raise Refusal('INVALID_MATRIX', f'{name}: {cause}')
    unsorted = np.any((columns[1:] <= columns[:-1]) & (numbers[1:] == numbers[:-1]))
    return assemble(n, numbers, columns, rows.values) if total(int(unsorted)) else rows


def read_triplets(source: Source) -> Rows:
    record = [('row', '<i4'), ('column', '<i4'), ('value', '<c16' if source['complex'] else '<f8')]
    entries = read(source, record, 0, *share(source['count']))
    return assemble(source['n'], entries['row'], entries['column'], entries['value'])


def has_only_upper_blocks(stored: Rows, n: int) -> bool:
    """PETSc writes an SBAIJ matrix as it stores it, with no mark: the blocks on and above the diagonal, each whole."""
    rows, columns = stored.numbers(n), stored.columns
    size = int(largest(np.array([(rows - columns).max(initial=0)], float))) + 1
    if n % size or total(int(np.any(np.diff(stored.pointers) % size))):
        return False
    offsets = columns // size - rows // size
    is_broken = np.any(offsets < 0) or np.any(columns.reshape(-1, size) % size != np.arange(size))
    return not total(int(is_broken)) and bool(total(int(offsets.any())))


def completed(stored: Rows, n: int, symmetry: str) -> Rows:
    """With the entries that a symmetry leaves out. A position given on both sides of the diagonal is not doubled."""
    rows = stored.numbers(n)
    images = {'symmetric': np.positive, 'hermitian': np.conj, 'skew-symmetric': np.negative}[symmetry](stored.values)
    mirror = assemble(n, stored.columns, rows, images)
    mirror_rows = mirror.numbers(n)
    keys = np.append(rows.astype(np.int64) * n + stored.columns, n * n)
    mirror_keys = mirror_rows.astype(np.int64) * n + mirror.columns
    new = keys[np.searchsorted(keys, mirror_keys)] != mirror_keys
    parts = (rows, mirror_rows), (stored.columns, mirror.columns), (stored.values, mirror.values)
    return assemble(n, *(np.concatenate([own, mirrored[new]]) for own, mirrored in parts))


def read_matrix(source: Source, name: str, notes: list[str]) -> Rows:
    """Sorted, finite and exactly Hermitian. What had to be assumed is added to `notes`."""
    if source['complex'] and not COMPLEX_PETSC:
        advice = "Install a complex one, as docs/clusters.md describes, and name it as the engine's python."
        raise Refusal('INVALID_OPTION', f'{name} is complex, and this PETSc is built for real numbers. {advice}')
    if max(source['n'], 2 * source['count'] // WORLD.size) > np.iinfo(PETSc.IntType).max:
        advice = 'Use more ranks, or a PETSc with 64-bit indices.'
        raise Refusal('TOO_LARGE', f'{name} is too large for the 32-bit indices of this PETSc. {advice}')
    rows = read_csr(source) if source['layout'] == 'csr' else read_triplets(source)
    if source['symmetry'] == 'general or upper':
        if has_only_upper_blocks(rows, source['n']):
            notes.append(f"{name} stores only its upper blocks, as PETSc's SBAIJ does; the rest was mirrored.")
            rows = completed(rows, source['n'], 'hermitian')
    elif source['symmetry'] != 'general':
        rows = completed(rows, source['n'], source['symmetry'])
    for p in np.flatnonzero(~np.isfinite(rows.values))[:1]:
        place = f'row {rows.numbers(source["n"])[p]}, column {rows.columns[p]} (counted from 0)'
        raise Refusal('INVALID_MATRIX', f'{name} has a non-finite entry: {rows.values[p]} in {place}.')
    return rows if is_hermitian(rows, source['n']) else averaged(rows, source, name)


def mixed(words: Array) -> Array:
    """Every bit of a word moves every bit of its result. With less, the changes of two wrong signs would cancel."""
    for _ in range(2):
        words = (words ^ (words >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return np.asarray(words ^ (words >> np.uint64(32)))


def is_hermitian(rows: Rows, n: int) -> bool:
    """Exactly, and with no transpose in memory: a hash of the entries equals that of their mirror images."""
    numbers, balance = rows.numbers(n), 0
    for at in range(0, len(numbers), 1 << 16):
        i, j, values = (array[at : at + (1 << 16)] for array in (numbers, rows.columns, rows.values))
        side = np.sign(i - j).astype(np.int64)
        place = np.minimum(i, j).astype(np.uint64) * np.uint64(n) + np.maximum(i, j).astype(np.uint64)
        hashes = mixed(place * np.uint64(0x9E3779B97F4A7C15) ^ (values.real + 0.0).view(np.uint64))
        if np.iscomplexobj(values):
            hashes = mixed(hashes ^ (values.imag * side + 0.0).view(np.uint64))
            balance += int(np.count_nonzero(values.imag[side == 0]))
        balance += int((hashes * side.view(np.uint64)).sum())
    return bool(total(balance) % 2**64 == 0)


def are_rounded_singles(values: Array) -> bool:
    """Whether all are float32 numbers, and some use its last bits for a fraction: integers and halves are exact."""
    parts = values.view(float)
    with np.errstate(over='ignore'):
        is_double = np.any(parts.astype(np.float32) != parts)
        is_rounded = np.any((parts % 1 != 0) & ((17 * parts).astype(np.float32) != 17 * parts))
    return not total(int(is_double)) and bool(total(int(is_rounded)))


def averaged(rows: Rows, source: Source, name: str) -> Rows:
    """The mean of a matrix and its conjugate transpose, if they differ only by rounding."""
    n = source['n']
    numbers = rows.numbers(n)
    stored = rows.columns, numbers
    both = np.concatenate([numbers, rows.columns]), np.concatenate([rows.columns, numbers])
    mean, skew = (assemble(n, *both, np.concatenate([rows.values, s * rows.values.conj()]) / 2) for s in (1, -1))
    numbers = mean.numbers(n)
    roots = np.sqrt(abs(mean.sums(np.where(numbers == mean.columns, mean.values, 0))))
    own = np.repeat(roots, np.diff(mean.pointers))
    scale = np.maximum(abs(mean.values), own * assemble(n, mean.columns, numbers, own).values.real)
    rounding = SINGLE_ASYMMETRY if are_rounded_singles(rows.values) else ASYMMETRY
    excess = np.where(2 * abs(skew.values) > rounding * scale, abs(skew.values), 0)
    worst = largest(excess)
    sides = [side for side, is_on in (('lower', np.less), ('upper', np.greater)) if total(int(is_on(*stored).any()))]
    if worst > 0 and len(sides) == 1:
        cause = f'only its {sides[0]} triangle is stored. Pass {{ mirror: true }} to fromTriplets.'
        raise Refusal('INVALID_MATRIX', f'{name} is not symmetric: {cause}')
    for p in np.flatnonzero((excess == worst) & (worst > 0))[:1]:
        i, j, a, b = numbers[p], mean.columns[p], mean.values[p] + skew.values[p], mean.values[p] - skew.values[p]
        kind, a, b = ('Hermitian', a, b.conjugate()) if source['complex'] else ('symmetric', a.real, b.real)
        cause = f'the entry at ({i}, {j}) is {a:.12g}, and that at ({j}, {i}) is {b:.12g} (counted from 0)'
        raise Refusal('INVALID_MATRIX', f'{name} is not {kind}: {cause}.')
    return mean


def read_vectors(source: Source) -> Array:
    n, width, kind = source['n'], source['indexBytes'], np.dtype('>c16' if source['complex'] else '>f8')
    offsets = (j * (2 * width + n * kind.itemsize) + 2 * width for j in range(source['count']))
    vectors = np.array([read(source, kind, offset, *share(n)) for offset in offsets]).T
    if not np.isfinite(vectors).all():
        raise Refusal('INVALID_FILE', f'{source["name"]}: a vector has an element that is not a finite number')
    return vectors


def write(path: Path, content: bytes | Array) -> None:
    """Appends to a file of the scratch folder."""
    try:
        with path.open('ab') as file:
            file.write(content if isinstance(content, bytes) else content.data)
    except OSError as error:
        advice = "Make room there, or name another folder as the engine's directory."
        raise Refusal('ENGINE_FAILED', f'cannot write to {path.parent}: {error.strerror}. {advice}') from error


def write_vector(path: Path, x: Array, n: int) -> None:
    """Appends a PETSc vector. One rank writes, since a network file system may lose the writes of several."""
    if WORLD.rank > 0:
        WORLD.ssend(x, 0)
        return
    write(path, np.array([VECTOR_ID, n], '>i4' if n < 2**31 else '>i8'))
    for rank in range(WORLD.size):
        part = WORLD.recv(source=rank) if rank > 0 else x
        write(path, part.astype(part.dtype.newbyteorder('>')))
