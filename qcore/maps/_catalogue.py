"""The named maps."""

import math
from collections.abc import Callable, Sequence

from qcore.maps._arguments import finite_number
from qcore.maps._torus_map import FREE_MOTION, Kick, TorusMap, require_checkerboard, unimodular


def standard(kappa: float) -> TorusMap:
    """Return the standard map p' = p - kappa sin(2 pi q) / (2 pi), q' = q + p'.

    Its propagator is U[j', j] = exp(i pi (j' - j)^2 / N + i kappa N cos(2 pi j / N) / (2 pi)) / sqrt(N).
    It has parity for every N. For odd N its states are antiperiodic.

    >>> standard(1.5).matrix
    ((1, 1), (0, 1))
    """
    strength = finite_number("kappa", kappa) / (2 * math.pi) ** 2
    return TorusMap(FREE_MOTION, Kick(cos=(0.0, strength)), centre=(0.0, 0.0))


def cat(kappa: float, matrix: Sequence[Sequence[int]] = ((2, 1), (3, 2))) -> TorusMap:
    """Return the perturbed cat map (q', p') = matrix (q, p + kappa cos(2 pi q) / (2 pi)).

    `matrix` holds integers, with determinant 1 and an even product in each row. With the default,
    U[j', j] = exp(2 pi i (j'^2 - j' j + j^2) / N + i kappa N sin(2 pi j / N) / (2 pi)) / sqrt(N).

    >>> cat(0.3, matrix=[[12, 7], [41, 24]]).matrix
    ((12, 7), (41, 24))
    """
    strength = finite_number("kappa", kappa) / (2 * math.pi) ** 2
    linear = unimodular(matrix)
    require_checkerboard(linear)
    return TorusMap(linear, Kick(sin=(0.0, strength)), centre=(0.25, 0.25))


MAPS: dict[str, Callable[..., TorusMap]] = {"standard": standard, "cat": cat}
