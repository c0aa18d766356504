"""The commands that compute: run and resume."""

import time
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from sweeps import Sweep

StoreArgument = Annotated[str, typer.Argument(metavar="STORE", help="The store of a sweep, such as stadium.zarr.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores of this machine to use. Default: all.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS_OR_FILE", help="Use the workers of a running Dask scheduler.")
]


def run(
    sweep: Annotated[str, typer.Argument(metavar="SWEEP", help="A sweep file, or the name of an example.")],
    store: Annotated[
        str | None, typer.Option(metavar="PATH", help="Where the results go. Default: NAME.zarr, in this folder.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> bool:
    """Compute a sweep, or what its store still lacks."""
    started = time.monotonic()
    import sweeps

    return _compute(sweeps.load(sweep), store, workers, scheduler, started)


def resume(store: StoreArgument, workers: Workers = None, scheduler: Scheduler = None) -> bool:
    """Finish the sweep saved in a store."""
    return _compute(None, store, workers, scheduler, time.monotonic())


def _compute(
    sweep: "Sweep | None", path: str | None, workers: int | None, scheduler: str | None, started: float
) -> bool:
    from workflows._launch import launch
    from workflows._progress import reporting

    with reporting(True) as reporter:
        store = launch(sweep, path, scheduler, workers, reporter)

    from workflows._summary import closing_summary, tell_reservations

    status = store.status()
    print(closing_summary(store, status, time.monotonic() - started))
    tell_reservations(store, status)
    return status.complete
