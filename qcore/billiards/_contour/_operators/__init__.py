"""The boundary integral operators on a mesh: A(k), whose roots are searched, and T(k), which polishes them.

_operator      `Operator`, for a Dirichlet wall
_neumann       `MixedOperator`, for a wall with Neumann pieces, and its equations
_matrix_fill   the compiled rows of both
_series        `SeriesOperator`: the first for a small class, on a whole grid of wave numbers at once
_chords        its arrays and compiled loops

It may import `_mesh`, `_chebyshev`, `_windows`, `_geometry` and `_jit`.
"""
