"""Statistics of spectra and states, on plain arrays."""

from ._localisation import inverse_participation_ratio, wehrl_entropy

__all__ = ["inverse_participation_ratio", "wehrl_entropy"]
