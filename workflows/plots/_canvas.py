"""What the pictures share: axes, colours, densities and the wall."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.path import Path

from qcore.billiards import Table

# Perceptually uniform, and dark where the density is high.
DENSITY = "magma_r"
ENSEMBLES = {"poisson": ("Poisson", "C2", ":"), "coe": ("GOE, COE", "C3", "--"), "cue": ("GUE, CUE", "C1", "-.")}
# More points a side than a page can show; the array then takes 200 MB.
MAX_GRID = 5000
# Keeps the corners of an inscribed polygon below a pixel.
_POINTS_PER_PIECE = 400


def canvas(ax: Axes | None, title: str, x: str, y: str) -> Axes:
    """`ax`, or new axes, with a title and labels."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    ax.set_title(title, fontsize="medium", parse_math=False)
    ax.set_xlabel(x)
    ax.set_ylabel(y)
    return ax


def legend(ax: Axes) -> None:
    """The legend, in the corner that the curves leave most free."""
    ax.legend(fontsize="small", loc="best")


def density(ax: Axes, x: np.ndarray, y: np.ndarray, values: np.ndarray, label: str | None) -> AxesImage:
    """`values` (len(x), len(y)) on an even grid, at true aspect ratio, with a colour bar if there is a `label`."""
    dx, dy = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2
    extent = (x[0] - dx, x[-1] + dx, y[0] - dy, y[-1] + dy)
    image = ax.imshow(values.T, origin="lower", extent=extent, cmap=DENSITY, vmin=0, aspect="equal")
    if label is not None:
        ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.03, 1)), label=label)
    return image


def wall(ax: Axes, table: Table) -> Path:
    """Draw the wall at true aspect ratio, and return the path that encloses the table."""
    t, paths = np.linspace(0, 1, _POINTS_PER_PIECE), []
    for loop in table.loops:
        z = np.concatenate([piece.z(t) for piece in loop])
        ax.plot(z.real, z.imag, color="black", linewidth=1)
        paths.append(Path(np.column_stack([z.real, z.imag]), closed=True))
    ax.set_aspect("equal")
    return Path.make_compound_path(*paths)
