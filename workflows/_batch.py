"""What a worker does with one Dask task: a batch of the store's tasks, on a set number of threads."""

import functools
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from threadpoolctl import ThreadpoolController

from sweeps.store import Task, execute


def run_batch(path: str, tasks: Sequence[Task], run_id: str, threads: int) -> list[str | None]:
    """Execute the tasks in turn. Returns for each its traceback, or None if it succeeded."""
    errors: list[str | None] = []
    with _THREADS.limited(threads):
        for task in tasks:
            try:
                execute(path, task, run_id)
            except Exception:
                errors.append(traceback.format_exc())
            else:
                errors.append(None)
    return errors


class _ThreadLimit:
    """The limit is process-wide, so on a worker with several threads the first task sets it and the last lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._restore = ExitStack()

    @contextmanager
    def limited(self, threads: int) -> Iterator[None]:
        with self._lock:
            if self._users == 0:
                self._restore.enter_context(_controller().limit(limits=threads))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if self._users == 0:
                    self._restore.close()


@functools.cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  SciPy has a BLAS of its own, and only loaded libraries can be limited.

    return ThreadpoolController()


_THREADS = _ThreadLimit()
