"""Where an attempt looks for the levels between two wave numbers.

Three intervals of k lie within each other:

    low ... high                        the window
    low - margin ... high + margin      its reach, whose levels are reported, so that neighbours overlap
    low - pad ... high + pad            the Chebyshev grid, on which roots are found and counted
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from qcore._arrays import Complex
from qcore.billiards._contour._mesh._nodes import Mesh
from qcore.billiards._geometry._table import geometry

from ._chebyshev import ChebyshevGrid
from ._effort import Effort

#: The margin is one spacing, but at most this share of the window, since neighbours both pay for it.
_MARGIN_OF_WIDTH = 0.05
#: It also has this share of a spacing however narrow the window is, so that a level on an end is well within reach.
_LEAST_MARGIN = 1e-3
#: Roots are least accurate at the ends of the grid. So the pad is this many margins, plus this share of the window.
_PAD_MARGINS, _PAD_OF_WIDTH = 1.2, 0.01
#: A thin grid would have nothing but rounding to go on, so the pad is at least one spacing. At low k that is too
#: much: there it is this share of k, which keeps away from k = 0, or this many radians of the longest chord's phase.
_PAD_OF_K, _PAD_PHASE = 0.01, 0.1
#: Roots with -Im k times the diameter above this are resonances of the outside, which lie beyond about 0.5.
_OFF_AXIS = 0.05


@dataclass(frozen=True)
class Frame:
    """A window from `low` to `high` in k, with its `margin`, its `grid`, and the `levels` expected on that.

    `spacing` is their mean distance in k, and `diameter` that of the table.
    """

    low: float
    high: float
    margin: float
    spacing: float
    diameter: float
    grid: ChebyshevGrid
    levels: float

    def candidates(self, roots: Complex) -> NDArray[np.bool_]:
        """Which `roots` lie on the grid, and near enough to the real axis to be levels."""
        return np.asarray((np.abs(self.grid.x(roots.real)) < 1) & (roots.imag * self.diameter > -_OFF_AXIS))


def frame_of(mesh: Mesh, low: float, high: float, effort: Effort) -> Frame:
    """Where to look for the levels from `low` to `high`."""
    diameter = geometry(mesh.table).diameter
    spacing = 4 * np.pi * mesh.symmetry.order / mesh.table.area / (low + high)  # Weyl's law, with dE = 2k dk
    spacing = min(spacing, mesh.symmetry.order * low)  # far below Weyl's first level, where only Neumann walls have any
    margin, pad = _margin_and_pad(low, high, spacing, diameter)
    expected = (high - low + 2 * pad) / spacing
    grid = ChebyshevGrid(low - pad, high + pad, effort.search_points(expected))
    return Frame(low, high, margin, spacing, diameter, grid, expected)


def spanning(frames: list[Frame]) -> Frame:
    """Adjacent frames as one, with a margin that both of its ends have."""
    first, last = frames[0], frames[-1]
    grid, levels = replace(first.grid, high=last.grid.high), sum(frame.levels for frame in frames)
    return replace(first, high=last.high, margin=min(first.margin, last.margin), grid=grid, levels=levels)


def _margin_and_pad(low: float, high: float, spacing: float, diameter: float) -> tuple[float, float]:
    """How far the reach and the grid extend beyond each end of the window."""
    width = high - low
    margin = min(spacing, _MARGIN_OF_WIDTH * width) + _LEAST_MARGIN * spacing
    least_pad = min(spacing, _PAD_OF_K * low, _PAD_PHASE / diameter)
    return margin, max(_PAD_MARGINS * margin + _PAD_OF_WIDTH * width, least_pad)
