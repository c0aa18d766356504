"""The order of work: costly tasks first, tiny ones in batches, failed ones again."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sweeps.store import Task

# One retry covers a passing fault, and the second a worker lost during that retry.
ATTEMPTS = 3

# A round trip through Dask leaves a worker idle for about 15 ms, which is 3% of a batch this long.
BATCH_SECONDS = 0.5

# Writing the chunks and the record of even the smallest shard.
WRITE_SECONDS = 0.005

# Batches shrink towards the end, so that the workers finish together.
BATCHES_PER_SLOT = 2


def seconds(task: Task) -> float:
    """The expected time of a task on one core."""
    return task.cost.seconds + WRITE_SECONDS


class Backlog:
    """The tasks that are not yet with a worker."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        self._fresh = sorted(tasks, key=seconds)
        self._fresh_seconds = sum(map(seconds, self._fresh))
        self._again: deque[Task] = deque()
        self._failures: Counter[str] = Counter()

    def __len__(self) -> int:
        return len(self._fresh) + len(self._again)

    def take(self, slots: int) -> list[Task]:
        """The next batch, given that `slots` batches run at a time. A task that has been out before goes alone."""
        if self._again:
            return [self._again.popleft()]
        limit = min(BATCH_SECONDS, self._fresh_seconds / (BATCHES_PER_SLOT * slots))
        batch = [self._fresh.pop()]
        total = seconds(batch[0])
        while self._fresh and total + seconds(self._fresh[-1]) <= limit:
            batch.append(self._fresh.pop())
            total += seconds(batch[-1])
        self._fresh_seconds -= total
        return batch

    def put_back(self, tasks: Iterable[Task]) -> None:
        """Take back a lost batch, without blame: running its tasks singly finds the one at fault."""
        self._again.extend(tasks)

    def retry(self, task: Task) -> bool:
        """Count a failure of the task, and take it back unless its attempts are used up."""
        self._failures[task.key] += 1
        if self._failures[task.key] >= ATTEMPTS:
            return False
        self._again.append(task)
        return True
