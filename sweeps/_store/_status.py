"""How far a store has come."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Run:
    """One run. Times are ISO 8601 in UTC; `ended` is None if it is going on or was killed."""

    id: str
    started: str
    ended: str | None
    hosts: list[str]
    versions: dict[str, str]
    computed: int


@dataclass(frozen=True)
class Failure:
    """The latest failure of a shard that is still to be done."""

    key: str
    label: str
    time: str
    traceback: str


@dataclass(frozen=True)
class Status:
    """Counts of shards, the runs (oldest first), and what went wrong.

    `finished` means that no work is left, and `complete` that there are no `warnings` either. `gaps` are the
    stretches inside stored spectra that the sweep does not ask for.
    """

    shards: int
    done: int
    failed: int
    complete: bool
    runs: list[Run]
    failures: list[Failure]
    warnings: list[str]
    finished: bool
    gaps: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The same as JSON-able data."""
        return asdict(self)


def gap_notice(gaps: list[str]) -> str:
    """What a reader of a store with gaps must know."""
    more = f" (and {len(gaps) - 1} more)" if len(gaps) > 1 else ""
    return (
        f"the stored levels have a gap at {gaps[0]}{more}. `level` counts only stored levels, "
        "so take no spacing across it; a sweep over that range fills it"
    )
