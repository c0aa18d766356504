"""What a computation is expected to cost."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cost:
    """An estimate: `seconds` on one core and peak `memory` in bytes."""

    seconds: float
    memory: int
