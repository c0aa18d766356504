"""The main solver: all levels of an energy window at once, from a contour integral of the boundary operator.

The boundary integral equation
------------------------------
A state with -Laplace psi = k^2 psi and psi = 0 on the wall is fixed by its boundary function u(s), the outward
normal derivative of psi at the arclength s. Green's formula gives u = Q u, an integral over the wall with the kernel

    Q(s, s') = -(ik/2) cos(phi) H1(k r),     r = |z(s) - z(s')|,     cos(phi) = n(s) . (z(s) - z(s')) / r,

where n is the outward normal, and H0 and H1 are Hankel functions of the first kind [1]. A symmetry class adds up the
kernels to the images of z(s'), each times its character. On nodes along the wall [2], 1 - Q becomes a matrix A(k),
and the levels are the real roots of det A(k). Further roots, below the real axis, are resonances of the outside. If
the table is not convex they can come close to the axis. There A = 1 - Q - ikS with S(s, s') = (i/2) H0(k r), which
drives them away and keeps the levels, since S u is a multiple of psi on the wall [3]. Neumann walls have
another A and another T, which `_neumann` derives; all that follows holds for them too.

The moments
-----------
Let x run from -1 to 1 as k runs across the window and a little beyond. Each root x_r is a pole of the inverse,

    A(x)^-1 = sum_r v_r w_r^H / (x - x_r) + an analytic rest,        A(x_r) v_r = 0.

Beyn [4] integrates x^p A(x)^-1 P round a contour, for p = 0 and 1 and a block P of random vectors, the probes. The
rest drops out and the poles remain. With the v_r as the columns of V, the two moments are

    M_0 = V W,        M_1 = V diag(x_r) W,

where row r of W is a multiple of w_r^H P. Let M_0 = L R be the QR factorisation, of as many columns as are
independent. Then the small matrix L^H M_1 R^-1 is similar to diag(x_r). Its eigenvalues are the roots, each as often
as it is degenerate, and L times its eigenvectors are the v_r. This needs more columns than roots, and independent v_r,
which limits the width of a window. A probe can give several columns for one solve: times a polynomial in x it is as
good as another probe, but for the states of a degenerate level.

Why real points suffice
-----------------------
Flatten the contour onto the N Chebyshev points x_j = cos(theta_j), theta_j = pi (j + 1/2) / N:

    M_p = sum_j c_j x_j^p A(x_j)^-1 P,        c_j = (-1)^j sin(theta_j).

This sum does what the integral did [5]. It is zero for every polynomial of degree below N - 1, so of an analytic
rest it leaves only a far Chebyshev coefficient, which is exponentially small. And of a pole it makes, exactly,

    sum_j c_j x_j^p / (x_j - x_r) = -N x_r^p / T_N(x_r),

with the Chebyshev polynomial T_N. So the moments keep their form, and each root only gains a weight 1 / T_N(x_r).
Between -1 and 1 that is at least 1 in modulus, and outside it falls exponentially. Each point costs one LU
factorisation, and every Bessel function has a real argument, which is far quicker than a complex one.

The count check
---------------
The factorisations also give |det A(x_j)|, which owes nothing to the moments. If the roots found are all there are,

    f(x) = log |det A(x)| - sum_r log |x - x_r|

is analytic, and its Chebyshev coefficients fall exponentially. A root y that was missed, or a false one, adds to f

    +-log |x - y| = -+(log 2 + 2 sum_n T_n(y) T_n(x) / n),

whose coefficients fall only as 1 / n. The last few coefficients of f thus tell whether the window is `complete`.

The polish
----------
The roots still hold the error of the mesh. The real single layer T(s, s') = -Y0(k r) / 4 gives psi = T u on the wall,
which vanishes for a state and not for a resonance: that tests each root. T is symmetric, and near a level E

    (u, T(k) u) = (k^2 - E) (integral of psi^2 over the table),

up to second order in the error of u. The zero of this form, on a finer mesh, is the level, and its slope normalises
the state. `error` is of second order too. It comes from the psi that is left on the wall, from the interpolation in k,
and from the change on one more mesh. A window that fails a check is solved again with more effort, and is flagged if
that does not help.

The reduced matrix
------------------
The polish squares the error of u, so the search need give only half the digits. Large windows use that. They project
A on just over 2 modes a wavelength, where the quadrature needs 4 nodes, which leaves a fifth of the work of an LU
factorisation. They fill it at about 9 points, interpolate it to the others, and take fewer of those. Moments, count
check and polish stay as they are. If two such attempts fail, the full matrix starts afresh.

Small classes
-------------
A class of a group of order g has 1 / g of the nodes, so its factorisations cost 1 / g^3. But a fill still has 1 / g of
the chords, and meshes, modes and calls from Python cost what they did. A *small* class therefore takes all its fills
from one set of Bessel functions (`_series`). For levels alone it also searches and polishes on one mesh, and keeps that
mesh and its modes for the next windows. On a round table it then takes two or three windows at once: only their
moments and count checks are separate.

Modules, from the top down
--------------------------
_solver            `solve_window` and `ContourSolver`: class by class and window by window
_cost              what a window will cost
_windows           how wide a window may be
_low_end           with Neumann walls: how low the first level may lie, and E = 0
_search            one class in one window: attempts of growing effort, until the checks hold
_effort            the digits, points and probes of each attempt
_attempt           one attempt: find the roots, polish them, and keep the true ones
_frame             the reach and the grid of a window
_roots             the moments and the count check
_polish, _error    from roots to levels, and their errors
_singular_values   the curves of the smallest singular values of A
_corners/          the low levels of outlines with many corners
_reduced/          the reduced matrix and its modes
_chebyshev         the points x_j, and interpolation between them
_operators/        A(k) and T(k), for Dirichlet and Neumann walls
_mesh/             the nodes on the wall, and their weights

A *window* is an interval of energy, and its *reach* the slightly wider one whose levels it reports. *Points* lie in
k and *nodes* on the wall. A *charge* is u at a node times the node's weight. A *root* is a zero of det A, and a *level*
a root that passed the polish. `spacing` is the mean distance of levels in k, and `digits` is -log10 of the error aimed
at, in spacings.

It may import `_geometry`, `_spectrum`, `_states` and `_jit`. `_solver` and what it imports at the top load neither
SciPy nor numba.

References
----------
[1] A. Bäcker, Lecture Notes in Physics 618, 91 (2003), arXiv:nlin/0204061.
[2] R. Kress, Math. Comput. Modelling 15, 229 (1991).
[3] A. J. Burton and G. F. Miller, Proc. R. Soc. Lond. A 323, 201 (1971).
[4] W.-J. Beyn, Linear Algebra Appl. 436, 3839 (2012).
[5] A. P. Austin and L. N. Trefethen, SIAM J. Sci. Comput. 37, A1365 (2015), for real symmetric matrices.
"""
