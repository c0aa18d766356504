"""Physics and numerics: arrays in, arrays out.

`qcore.billiards`, `qcore.maps` and `qcore.statistics` are imported by name. `Cost` is what their estimates return.
"""

from ._cost import Cost

__all__ = ["Cost"]
