"""models.py NAME[:ARG,...] FOLDER: eigenproblems from engineering, physics and data analysis.

Writes A.mtx and, unless M is the identity, M.mtx. Needs SciPy, scikit-fem and gmsh.
Random numbers are seeded, and a mesh repeats for one version of gmsh.
Solids are steel in mm, N, t and s, so that sqrt(lambda) / 2 pi is in hertz.
"""
import sys
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.io import mmwrite

E, RHO = 210e3, 7.85e-9


def tetrahedra(build, h, per_circle=0):
    """Mesh the OpenCASCADE model that `build` makes, with elements of size h."""
    import gmsh
    from skfem import MeshTet
    gmsh.initialize()
    for name, value in {'General.Terminal': 0, 'General.NumThreads': 1, 'Mesh.MeshSizeMax': h,
                        'Mesh.MeshSizeFromCurvature': per_circle}.items():
        gmsh.option.setNumber(name, value)
    build(gmsh.model.occ)
    gmsh.model.occ.synchronize()
    gmsh.model.mesh.generate(3)
    tags, xyz, _ = gmsh.model.mesh.getNodes()
    used, cells = np.unique(gmsh.model.mesh.getElementsByType(4)[1], return_inverse=True)
    gmsh.finalize()
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = xyz.reshape(-1, 3)
    return MeshTet(points[used].T.copy(), cells.reshape(-1, 4).T.copy())


def restrict(keep, *matrices):
    return tuple(S.tocsr()[keep][:, keep] for S in matrices)


def elasticity(basis, nu):
    """K and M of a solid on a scalar basis, with the x, y and z of a node adjacent."""
    from skfem import BilinearForm
    from skfem.models import mass
    lam, mu = E * nu / (1 + nu) / (1 - 2 * nu), E / 2 / (1 + nu)

    def gradients(a, b):
        return BilinearForm(lambda u, v, _: v.grad[a] * u.grad[b]).assemble(basis)
    G = [[gradients(a, b) for b in range(3)] for a in range(3)]
    trace = G[0][0] + G[1][1] + G[2][2]
    K = sum(sp.kron(lam * G[a][b] + mu * G[b][a] + (a == b) * mu * trace,
                    sp.coo_matrix(([1.], ([a], [b])), (3, 3)), 'csr') for a in range(3) for b in range(3))
    return K, RHO * sp.kron(mass.assemble(basis), sp.identity(3), 'csr')


def bracket_basis(h):
    """Quadratic tetrahedra on a ribbed angle bracket, 120 x 80 x 100 mm, with five holes."""
    from skfem import Basis, ElementTetP2

    def build(occ):
        body, _ = occ.fuse([(3, occ.addBox(0, 0, 0, 120, 80, 12))],
                           [(3, occ.addBox(0, 0, 0, 12, 80, 100)), (3, occ.addBox(0, 34, 0, 50, 10, 45))])
        holes = [occ.addCylinder(x, y, -1, 0, 0, 14, 6) for x in (35, 100) for y in (16, 64)]
        occ.cut(body, [(3, hole) for hole in holes + [occ.addCylinder(-1, 40, 72, 14, 0, 0, 16)]])
    return Basis(tetrahedra(build, h, 12), ElementTetP2())


def bracket(h=4.5, nu=0.3):
    """The bracket, clamped on its end face x = 120."""
    basis = bracket_basis(h)
    return restrict(np.repeat(basis.doflocs[0] < 120 - 1e-6, 3), *elasticity(basis, nu))


def bracket_free(h=4.5):
    """The bracket, free-free: six rigid-body modes."""
    return elasticity(bracket_basis(h), 0.3)


def incompressible(h=4.5):
    """The clamped bracket with Poisson's ratio 0.4999."""
    return bracket(h, 0.4999)


def plate_matrices(m):
    """Morley triangles on a simply supported 2 x 1 Kirchhoff plate with D = 1: K, and a function that assembles."""
    from skfem import Basis, BilinearForm, ElementTriMorley, MeshTri
    from skfem.helpers import dd, ddot, trace
    basis = Basis(MeshTri.init_tensor(np.linspace(0, 2, 2 * m + 1), np.linspace(0, 1, m + 1)), ElementTriMorley())
    keep = basis.complement_dofs(basis.get_dofs().all('u'))

    def assemble(form):
        return restrict(keep, BilinearForm(form).assemble(basis))[0]
    return assemble(lambda u, v, _: 0.7 * ddot(dd(u), dd(v)) + 0.3 * trace(dd(u)) * trace(dd(v))), assemble


def plate(m=120):
    """Vibration of the plate; lambda tends to pi^4 (i^2 / 4 + j^2)^2."""
    K, assemble = plate_matrices(m)
    return K, assemble(lambda u, v, _: u * v)


def buckling(m=120):
    """The plate under compression along x; the first factor tends to 4 pi^2."""
    K, assemble = plate_matrices(m)
    return K, assemble(lambda u, v, _: u.grad[0] * v.grad[0])


def shear_buckling(m=120):
    """The plate under shear: M is indefinite, and the first factor above 0 is near 6.55 pi^2."""
    K, assemble = plate_matrices(m)
    return K, assemble(lambda u, v, _: u.grad[0] * v.grad[1] + u.grad[1] * v.grad[0])


def room(h=0.2):
    """Air in a rigid L-shaped room with a pillar, P2, in metres; one zero, then (2 pi f)^2."""
    from skfem import Basis, ElementTetP2
    from skfem.models import laplace, mass

    def build(occ):
        occ.cut([(3, occ.addBox(0, 0, 0, 7, 5, 3))],
                [(3, occ.addBox(5, 3.2, 0, 2, 1.8, 3)), (3, occ.addCylinder(2.3, 2, 0, 0, 0, 3, 0.25))])
    basis = Basis(tetrahedra(build, h), ElementTetP2())
    return laplace.assemble(basis), mass.assemble(basis) / 343 ** 2


def maxwell(h=0.085):
    """Edge elements in a conducting pillbox of radius 1 and height 1.5. Each inner vertex gives a zero;
    the first nonzero value tends to 2.405^2 = 5.783 (TM010)."""
    from skfem import Basis, BilinearForm, ElementTetN0
    from skfem.helpers import curl, dot
    basis = Basis(tetrahedra(lambda occ: occ.addCylinder(0, 0, 0, 0, 0, 1.5, 1), h), ElementTetN0())
    forms = lambda u, v, _: dot(curl(u), curl(v)), lambda u, v, _: dot(u, v)
    return restrict(basis.complement_dofs(basis.get_dofs()), *(BilinearForm(f).assemble(basis) for f in forms))


def kron_sum(*lines):
    total = sp.csr_matrix((1, 1))
    for line in lines:
        total = sp.kronsum(line, total, 'csr')
    return total


def schroedinger(m=48):
    """-Laplace / 2 + V with an 8th-order stencil on [-10, 10]^3; V is four soft Coulomb wells on a tetrahedron."""
    x, h = np.linspace(-10, 10, m, retstep=True)
    weights = [-205 / 72, 8 / 5, -1 / 5, 8 / 315, -1 / 560]
    line = sp.diags([weights[abs(d)] for d in range(-4, 5)], range(-4, 5), (m, m)) / (-2 * h * h)
    grid = np.stack(np.meshgrid(x, x, x, indexing='ij'), -1).reshape(-1, 3)
    sites = 1.5 * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    V = sum(-2 / np.sqrt(((grid - site) ** 2).sum(1) + 0.5) for site in sites)
    return kron_sum(line, line, line) + sp.diags(V), None


def bloch(point=7, m=32):
    """A cubic crystal, -Laplace + V by differences, at one of the 20 points 0..19 on Gamma-X-M. Complex Hermitian."""
    def ring(k):
        hop = sp.eye(m, k=1) + np.exp(1j * k) * sp.eye(m, k=1 - m)
        return m * m * (2 * sp.identity(m) - hop - hop.conj().T)
    c = np.cos(np.pi * np.arange(m) / m) ** 2
    V = -150 * np.einsum('i,j,k', c, c, c).ravel()
    return kron_sum(ring(np.pi * min(point, 10) / 10), ring(np.pi * max(point - 10, 0) / 9), ring(0)) + sp.diags(V), None


def heisenberg(L=20, sector=1):
    """The periodic spin-1/2 chain, in the sector Sz = 0, or in the whole space if `sector` is 0.
    The ground state has -8.90438653 for L = 20, and -8.02274909 for L = 18."""
    states = np.arange(2 ** L)
    if sector:
        states = states[np.bitwise_count(states) == L // 2]
    H = sp.csr_matrix((len(states),) * 2)
    for i in range(L):
        bond = 1 << i | 1 << (i + 1) % L
        opposite = np.bitwise_count(states & bond) == 1
        rows = np.flatnonzero(opposite)
        flips = sp.csr_matrix((np.full(len(rows), 0.5), (rows, np.searchsorted(states, states[rows] ^ bond))), H.shape)
        H = H + flips + sp.diags(np.where(opposite, -0.25, 0.25))
    return H, None


def clusters(n=50_000):
    """The normalised Laplacian of the ten nearest neighbours of points in ten clusters in eight dimensions."""
    from scipy.spatial import cKDTree
    random = np.random.default_rng(1)
    points = 2 * random.normal(size=(10, 8))[random.integers(0, 10, n)] + random.normal(size=(n, 8))
    nearest = cKDTree(points).query(points, 11)[1][:, 1:]
    W = sp.csr_matrix((np.ones(10 * n), nearest.ravel(), np.arange(0, 10 * n + 1, 10)), (n, n))
    return sp.csgraph.laplacian(W + W.T, normed=True), None


def power_law(n=200_000):
    """The Laplacian of a graph grown by preferential attachment."""
    random, ends = np.random.default_rng(1), [0, 1, 1, 2, 2, 0]
    for vertex in range(3, n):
        for other in {ends[i] for i in random.integers(0, len(ends), 3)}:
            ends += vertex, other
    W = sp.csr_matrix((np.ones(len(ends) // 2), (ends[::2], ends[1::2])), (n, n))
    return sp.csgraph.laplacian(W + W.T), None


def documents(count=20_000, terms=30_000):
    """A rectangular TF-IDF matrix of 40 topics, with Zipf's law."""
    random, zipf = np.random.default_rng(1), 1 / np.arange(1, terms + 1)
    words = random.choice(terms, (count, 80), p=zipf / zipf.sum())
    topics = np.array([random.permutation(terms) for _ in range(40)])
    words[:, 50:] = topics[random.integers(0, 40, (count, 1)), words[:, 50:]]
    X = sp.csr_array((np.ones(words.size), (np.repeat(np.arange(count), 80), words.ravel())), (count, terms))
    X = X * (np.log((1 + count) / (1 + (X > 0).sum(0))) + 1)
    return X / np.sqrt((X * X).sum(1))[:, None], None


def main(spec, folder):
    name, _, rest = spec.partition(':')
    make, out = globals()[name.replace('-', '_')], Path(folder)
    matrices = make(*(float(a) if '.' in a else int(a) for a in rest.split(',') if a))
    out.mkdir(parents=True, exist_ok=True)
    for file, S in zip(('A.mtx', 'M.mtx'), matrices, strict=True):
        if S is None:
            continue
        if make is documents:
            mmwrite(out / file, S, symmetry='general')
        else:
            hermitian = (S + S.conj().T).tocsr() / 2
            mmwrite(out / file, hermitian, symmetry='hermitian' if np.iscomplexobj(S) else 'symmetric')


if __name__ == '__main__':
    main(*sys.argv[1:])
