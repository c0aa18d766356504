"""Getting a sweep done: Dask workers, progress and the command line.

=======================  ===========================================================
`run`                    compute what a store lacks of a sweep, and open the result
`resume`                 the same, from the sweep saved in the store
`UnfinishedError`        raised when a run ends with work left
`DoubtfulResultWarning`  issued when a result did not pass one of its checks
=======================  ===========================================================
"""

from workflows._api import resume, run
from workflows._errors import DoubtfulResultWarning, UnfinishedError

__all__ = ["DoubtfulResultWarning", "UnfinishedError", "resume", "run"]
