"""One run from start to end: prepare the store, find workers, and hand both to the driving loop."""

from __future__ import annotations

import os
import socket
from contextlib import ExitStack
from numbers import Integral
from typing import TYPE_CHECKING

from workflows._errors import OptionError
from workflows._local import LocalWorkers, plan_workers

if TYPE_CHECKING:
    from distributed import Client

    from sweeps import Sweep
    from sweeps.store import Store
    from workflows._progress import Reporter

# Long enough for a busy scheduler across a campus network; short enough to notice a mistyped address.
CONNECT_SECONDS = 10


def launch(
    sweep: Sweep | None,
    path: str | os.PathLike[str] | None,
    client: Client | str | None,
    workers: int | None,
    reporter: Reporter,
) -> Store:
    """Compute what the store lacks of `sweep` (None: of its own sweep). Its status tells how far that got."""
    _check_workers(workers, client)
    path = _store_path(sweep, path)
    with ExitStack() as stack:
        local = stack.enter_context(LocalWorkers())
        connected: Client | None = stack.enter_context(_connect(client)) if isinstance(client, str) else client
        if connected is None and sweep is not None and "://" not in path and not os.path.exists(path):
            local.scale(1)  # A new store is sure to need one worker, which can load its libraries meanwhile.

        from sweeps.store import Store

        store = Store.open(path) if sweep is None else Store.prepare(sweep, path)
        shards = store.pending()
        tasks = shards or store.finishing()
        if not tasks:
            run_id = store.begin_run([socket.gethostname()])
            store.finish()
            store.end_run(run_id)
            return store

        cores = 1
        if connected is None:
            count, cores = plan_workers([task.cost for task in tasks], workers)
            local.scale(count)
            connected = local.connect()

        from workflows._drive import drive

        drive(connected, store.path, reporter, cores, shards)
    return store


def _check_workers(workers: int | None, client: Client | str | None) -> None:
    if workers is None:
        return
    if isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1:
        raise OptionError(f"workers must be a whole number, 1 or more, not {workers!r}; leave it out to use every core")
    if client is not None:
        raise OptionError("workers counts the cores of a local run, but a scheduler brings its own; give only one")


def _store_path(sweep: Sweep | None, path: str | os.PathLike[str] | None) -> str:
    if path is not None:
        if not os.fspath(path).strip():
            raise OptionError("the path of the store is empty; give one such as results.zarr")
        return os.path.expanduser(path)
    if sweep is None or sweep.name is None:
        raise OptionError('this sweep has no file to name its store after; give one: run(sweep, "results.zarr")')
    return f"{sweep.name}.zarr"


def _connect(scheduler: str) -> Client:
    """A client of the scheduler at an address or in a scheduler file."""
    from distributed import Client

    file = os.path.expanduser(scheduler)
    is_file = os.path.isfile(file)
    if not is_file and ":" not in scheduler:
        raise OptionError(f'scheduler "{scheduler}" is neither a scheduler file nor an address like tcp://host:8786')
    try:
        return Client(_address_in(file) if is_file else scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise OptionError(
            f'cannot reach the scheduler "{scheduler}" ({error}); check the address, and that `dask scheduler` runs'
        ) from error


def _address_in(scheduler_file: str) -> str:
    # Dask's own reader waits for a damaged file to mend itself.
    import json

    with open(scheduler_file, encoding="utf-8") as stream:
        content = json.load(stream)
    if not isinstance(content, dict) or "address" not in content:
        raise ValueError("the file holds no address")
    return content["address"]
