"""The accessor ``ds.chaos``: statistics of a dataset that keep its parameter axes and stay lazy.

Importing this package registers it with xarray, and `sweeps.open_dataset` imports it. `Chaos` lists the methods.
"""

from ._accessor import Chaos

__all__ = ["Chaos"]
