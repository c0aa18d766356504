"""The driving loop: keep every worker of a client busy until the store lacks nothing. It knows no physics."""

from __future__ import annotations

import math
import queue
import socket
import time
import traceback
import uuid
from contextlib import suppress
from typing import TYPE_CHECKING

from distributed import Client, Future, KilledWorker
from distributed.comm import get_address_host

from sweeps.store import Store, Task
from workflows._backlog import Backlog, seconds
from workflows._batch import run_batch
from workflows._errors import UnfinishedError
from workflows._progress import Progress

if TYPE_CHECKING:
    from workflows._progress import Reporter

# The scheduler is asked for its workers after this fraction of the time spent so far, within these limits in
# seconds. So a new worker idles for a small part of any run, and a long run spends next to nothing on asking.
POLL_FRACTION = 0.03
SHORTEST_POLL, LONGEST_POLL = 0.02, 1.0

# Below this the matrices are so small that waking more BLAS threads costs more than they save.
THREADED_SECONDS = 0.1


def drive(client: Client, path: str, reporter: Reporter, cores: int = 1, shards: list[Task] | None = None) -> None:
    """Compute the store's missing shards on the client's workers, then finish the store.

    A task that keeps failing is recorded in the store while the others go on. If the workers share more `cores` than
    there are tasks, the idle ones go to BLAS. A caller that has listed the pending `shards` already may pass them.
    Only the arguments are used, so the loop can run on any machine that sees the store.
    """
    store = Store.open(path)
    shards = store.pending() if shards is None else shards
    cluster = _Cluster(client)
    while not cluster.slots():
        reporter.update(Progress("shards", len(shards)))
        time.sleep(cluster.poll_seconds())

    run_id = store.begin_run(cluster.hosts())
    try:
        if _Stage("shards", shards, cluster, store, run_id, cores).run(reporter):
            _Stage("final arrays", store.finishing(), cluster, store, run_id, cores).run(reporter)
            store.finish()
    finally:
        store.end_run(run_id, cluster.hosts())


class _Cluster:
    """A client, and a recent view of its workers."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self._threads: dict[str, int] = {}
        self._seen: set[str] = set()
        self._created, self._asked = time.monotonic(), -math.inf

    def poll_seconds(self) -> float:
        """How long a view of the workers counts as recent."""
        return min(max(POLL_FRACTION * (time.monotonic() - self._created), SHORTEST_POLL), LONGEST_POLL)

    def slots(self) -> int:
        """How many tasks can run at a time."""
        if self.client.status != "running":
            raise self._lost()
        if time.monotonic() - self._asked >= self.poll_seconds():
            try:
                self._threads = self.client.nthreads()
            except Exception as error:
                raise self._lost() from error
            self._seen.update(self._threads)
            self._asked = time.monotonic()
        return sum(self._threads.values())

    def hosts(self) -> list[str]:
        """The machines of all workers seen so far."""
        hosts = {get_address_host(address) for address in self._seen}
        return sorted({socket.gethostname() if host in ("127.0.0.1", "::1") else host for host in hosts})

    @staticmethod
    def _lost() -> UnfinishedError:
        return UnfinishedError("the scheduler or its workers are gone; finished shards are kept, so run again to go on")


class _Stage:
    """A list of independent tasks on their way through the cluster.

    Exactly one batch is out for each worker thread. So the client holds few futures, the order of the backlog is
    the order of work, no task waits behind a long one, and a dying worker takes only the batch it was running.
    """

    def __init__(self, name: str, tasks: list[Task], cluster: _Cluster, store: Store, run_id: str, cores: int) -> None:
        self._cluster, self._store, self._run_id = cluster, store, run_id
        self._threads = max(1, cores // len(tasks)) if tasks else 1
        self._name, self._total, self._work = name, len(tasks), sum(map(seconds, tasks))
        self._done, self._failed, self._work_done = 0, 0, 0.0
        self._backlog = Backlog(tasks)
        self._running: dict[Future, list[Task]] = {}
        self._ended: queue.SimpleQueue[Future] = queue.SimpleQueue()

    def run(self, reporter: Reporter) -> bool:
        """Work through the tasks. Returns whether all of them succeeded."""
        try:
            while self._backlog or self._running:
                slots = self._cluster.slots()
                while self._backlog and len(self._running) < slots:
                    self._submit(slots)
                try:
                    future = self._ended.get(timeout=self._cluster.poll_seconds())
                except queue.Empty:
                    pass
                else:
                    self._collect(future, reporter)
                fraction = self._work_done / self._work
                reporter.update(
                    Progress(self._name, self._total, self._done, self._failed, fraction, slots, self._work)
                )
        finally:
            if self._running and self._cluster.client.status == "running":
                with suppress(OSError):
                    self._cluster.client.cancel(list(self._running))
        return not self._failed

    def _submit(self, slots: int) -> None:
        batch = self._backlog.take(slots)
        threads = self._threads if seconds(batch[0]) >= THREADED_SECONDS else 1
        future = self._cluster.client.submit(
            run_batch, self._store.path, tuple(batch), self._run_id, threads, key=f"qsweep-{uuid.uuid4().hex}"
        )
        self._running[future] = batch
        future.add_done_callback(self._ended.put)

    def _collect(self, future: Future, reporter: Reporter) -> None:
        self._cluster.slots()  # The loss of the scheduler is no fault of the batch.
        batch = self._running.pop(future)
        try:
            errors = future.result()
        except Exception as error:
            if len(batch) > 1:
                self._backlog.put_back(batch)
                return
            errors = [_explain(error)]
        finally:
            future.release()

        for task, text in zip(batch, errors, strict=True):
            if text is None:
                self._done += 1
            elif self._backlog.retry(task):
                continue
            else:
                self._failed += 1
                reporter.failed(task.label, text)
                self._store.record_failure(task, text)
            self._work_done += seconds(task)


def _explain(error: Exception) -> str:
    if isinstance(error, KilledWorker):
        return "KilledWorker: the worker died during this shard, most likely out of memory; try fewer workers\n"
    return "".join(traceback.format_exception(error))
