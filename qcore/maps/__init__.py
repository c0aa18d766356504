"""Quantum maps on the torus.

Maps
    `standard`, `cat`, `two_shear`    constructors, listed by name in `MAPS`
    `TorusMap`, `Kick`   a map as data: linear part, kick and symmetry
Spectra
    `eigensystem`        eigenphases, symmetry sectors and eigenvectors, as an `Eigensystem`
    `eigensystem_cost`   the time and memory that it needs
    `propagator`         the dense unitary matrix
Phase space
    `husimi`             Husimi functions on the grid `husimi_axis`
    `coherent_state`     the state localised at a point (q, p)
"""

from qcore.maps._catalogue import MAPS, cat, standard, two_shear
from qcore.maps._eigensystem import Eigensystem, eigensystem, eigensystem_cost
from qcore.maps._husimi import coherent_state, husimi, husimi_axis
from qcore.maps._propagator import propagator
from qcore.maps._torus_map import Kick, TorusMap

__all__ = [
    "MAPS",
    "Eigensystem",
    "Kick",
    "TorusMap",
    "cat",
    "coherent_state",
    "eigensystem",
    "eigensystem_cost",
    "husimi",
    "husimi_axis",
    "propagator",
    "standard",
    "two_shear",
]
