"""[output] boundary_functions: those of every level, as the panels that were computed and as equally spaced samples."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from qcore import billiards
from sweeps._billiard._windows._files import LEVELS, TERMS
from sweeps._billiard._windows._finished import Finished, StoredPoint
from sweeps._billiard._windows._problem import table_at
from sweeps._store._kind import Chunked, Contents, Listed
from sweeps._store._plan import Index, Plan, point_index, point_key
from sweeps._store._records import Array, Shard

from ._growth import SAMPLES_PER_WAVELENGTH, Growth, holds_complex, midpoints, table_axis
from ._output import Expected, Output, Snapshot

# On a Neumann edge it holds psi. The long name cannot say so: `verify` compares it with that in existing stores.
FUNCTION = Array(
    "boundary_function", "outward normal derivative u(s)", "float64", ("level", "s"), (LEVELS, 2048), (32, 4)
)
PANELS = Array(
    "boundary_panels",
    "u without loss, as State.panels",
    "float64",
    ("level", "panel", "term"),
    (LEVELS, 128, TERMS),
    (32, 2, 1),
)
# With so many samples the lowest states look smooth.
FEWEST_SAMPLES = 512
# The time of one sample from the panels.
SAMPLE_SECONDS = 1e-6
# Samples are computed as they are read, a millisecond or two a level, so a Dask chunk holds few levels.
READ_LEVELS = 4 * LEVELS


class BoundaryFunctions(Output):
    """Every window keeps its states, and the layout's entry ``states`` has the number of ``samples`` along `s`."""

    name = "boundary_functions"
    record_name = None
    always_listed = True
    needs = frozenset({"states"})
    taken = (FUNCTION.name, PANELS.name, "s", "arclength", "panel", "term")

    def grow(self, growth: Growth, choice: bool) -> None:
        if choice or self.is_held(growth.plan):
            room = growth.states
            samples = SAMPLES_PER_WAVELENGTH * room.waves_per_length * room.longest_wall
            # A multiple of 4 has the mirror symmetries of the table.
            room.entry["samples"] = max(FEWEST_SAMPLES, 4 * math.ceil(samples / 4))
            room.keep_all |= choice

    def is_held(self, plan: Plan) -> bool:
        return "samples" in plan.layout.get("states", {})

    def size(self, plan: Plan, point: Expected) -> float:
        return (1 + holds_complex(plan)) * (point.state_bytes + 8 * point.levels * _sample_count(plan))

    def assembly_seconds(self, plan: Plan, point: Expected) -> float:
        return SAMPLE_SECONDS * point.levels * _sample_count(plan)

    def assemble(self, plan: Plan, shard: Shard, point: StoredPoint) -> None:
        """A chunk of levels at a time."""
        index, width = point_index(shard.key), _most_panels(point.finished)
        for first in range(0, len(point.spectrum.energy) if width else 0, LEVELS):
            levels = np.arange(first, first + LEVELS)
            shard.write(PANELS, index, _panels(point, levels, width), first // LEVELS)
            shard.write(_function(plan), index, _samples(point, levels, plan, index), first // LEVELS)

    def contents(self, store: Snapshot) -> Contents:
        """Both variables are read from the windows, so they are there before stitching."""
        plan, width = store.plan, max(map(_most_panels, store.points.values()), default=0)
        points = {key: StoredPoint(store.files, done) for key, done in store.points.items() if _most_panels(done)}
        listed = [
            *table_axis(plan, "s", "arclength", "arclength along the wall", _sample_count(plan)),
            Listed("panel", "index of the panel of the wall", ("panel",), np.arange(width)),
            Listed("term", "0: piece of the wall; 1, 2: ends of the panel; then values", ("term",), np.arange(TERMS)),
        ]
        chunked = [
            Chunked(_function(plan), partial(_read_samples, points, plan), READ_LEVELS),
            Chunked(PANELS, partial(_read_panels, points, width), READ_LEVELS),
        ]
        return Contents(listed, chunked)


def _function(plan: Plan) -> Array:
    return replace(FUNCTION, dtype="complex128") if holds_complex(plan) else FUNCTION


def _sample_count(plan: Plan) -> int:
    return int(plan.layout["states"]["samples"])


def _most_panels(finished: Finished) -> int:
    return max(record.facts.get("states", {}).get("panels", 0) for _, record in finished.windows)


def _panels(point: StoredPoint, levels: np.ndarray, width: int) -> np.ndarray:
    values = np.full((len(levels), width, TERMS), np.nan)
    for place, panels in point.panels(levels):
        values[place, : len(panels)] = panels
    return values


def _samples(point: StoredPoint, levels: np.ndarray, plan: Plan, index: Index) -> np.ndarray:
    table, symmetry, count = table_at(plan, index), plan.point(index)["symmetry"], _sample_count(plan)
    values, s = np.full((len(levels), count), np.nan, _function(plan).dtype), table.length * midpoints(count)
    for place, panels in point.panels(levels):
        state = billiards.State(table, point.spectrum.energy[levels[place]], panels, symmetry)
        values[place] = state.boundary_function(s)
    return values


def _read_samples(points: dict[str, StoredPoint], plan: Plan, index: Index, rows: np.ndarray) -> np.ndarray:
    if (point := points.get(point_key(index))) is None:
        return np.full((len(rows), _sample_count(plan)), np.nan, _function(plan).dtype)
    return _samples(point, rows, plan, index)


def _read_panels(points: dict[str, StoredPoint], width: int, index: Index, rows: np.ndarray) -> np.ndarray:
    if (point := points.get(point_key(index))) is None:
        return np.full((len(rows), width, TERMS), np.nan)
    return _panels(point, rows, width)
