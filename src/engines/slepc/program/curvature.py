"""Whether a matrix is positive definite, by conjugate gradients from a random vector.

Until CG meets negative curvature, its residual polynomial has only positive roots, so the part of the residual along
a negative direction never shrinks. With r = sqrt(D) g for a standard normal g, and inverse(T) <= c D, that part starts
as a normal number of variance at least 1 / c. So a residual that falls under `risk`, in T's norm, has missed such a
direction with a probability under risk sqrt(c).
"""

from typing import Literal

from ranks import Apply, Array, dot


def curvature(B: Apply, T: Apply, r: Array, risk: float, steps: int) -> Array | Literal['definite', 'undecided']:
    """A direction p with p* B p <= 0, or the verdict."""
    p = T(r)
    size = dot(r, p)
    for _ in range(steps):
        if not size > risk**2:
            return 'definite' if size >= -(risk**2) else 'undecided'
        Bp = B(p)
        curve = dot(p, Bp)
        if curve <= 0:
            return p
        r = r - size / curve * Bp
        z = T(r)
        size, before = dot(r, z), size
        p = z + size / before * p
    return 'undecided'
