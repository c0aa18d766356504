"""A smaller matrix with the roots of A(k), on which large windows are searched.

_find     the roots of one or more frames
_matrix   `ReducedMatrix`: A projected on the modes, and interpolated in k
_modes    `Modes`: a basis for the charges with just over 2 members a wavelength
_dense    `DenseModes`: the same written out, for a small class

It may import `_roots`, `_frame`, `_effort`, `_operators`, `_mesh`, `_chebyshev`, `_spectrum`, `_geometry` and `_jit`.
"""
