"""The nodes on the wall, and their weights.

On a smooth periodic function the trapezoid rule converges exponentially. Its nodes may be spaced unevenly and keep
that, if they lie at equal steps of an analytic function c(t) of the piece's parameter, the count of nodes up to t:

    c(t_j) = j + 1/2,        weight_j = |dz/dt| / c'(t_j).

So the work is to choose the density c'(t). It has to resolve the wavelength, bends and nearby walls, and to crowd
the nodes towards each joint, where the boundary function is singular.

_length_scales   how fine the geometry is along each piece, whatever the wave number
_density         `NodeDensity`, the family of functions c(t)
_resolution      which of them a piece needs, for a wave number and an accuracy
_nodes           `Mesh`: the nodes of a symmetry class, and interpolation from one mesh to another
_resample        that interpolation, along one piece
_log_rule        the correction of the weights for the logarithm in the kernels
_to_panels       from charges on a mesh to the panels of a `State`

It may import `_geometry`, `_states` and `_jit`, and nothing else of the solver.
"""
