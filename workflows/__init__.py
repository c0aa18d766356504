"""Getting a sweep done: Dask workers, progress and the command line.

=======================  ===========================================================
`run`                    compute what a store lacks of a sweep, and open the result
`resume`                 the same, from the sweep saved in the store
`report`                 write one HTML page about a store
`export`                 write a store's results as CSV, columns or NetCDF
`UnfinishedError`        raised when a run ends with work left
`DoubtfulResultWarning`  issued when a result did not pass one of its checks
=======================  ===========================================================
"""

from workflows._api import resume, run
from workflows._errors import DoubtfulResultWarning, UnfinishedError
from workflows._export import export
from workflows._report import report

__all__ = ["DoubtfulResultWarning", "UnfinishedError", "export", "report", "resume", "run"]
