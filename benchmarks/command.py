"""Times the installed command."""

import os
import subprocess
import sys
import time
import uuid
from dataclasses import dataclass
from pathlib import Path

import sweeps


@dataclass(frozen=True)
class Run:
    """Wall time, the peak bytes of the largest process, and the store."""

    seconds: float
    memory: int
    store: Path | None = None

    @property
    def dataset(self):
        return sweeps.open_dataset(self.store)


def qsweep(*arguments):
    command = [Path(sys.executable).with_name("qsweep"), *map(str, arguments)]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"qsweep {' '.join(command[1:])} failed")
    return Run(time.perf_counter() - began, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


def run_sweep(folder, text, workers=1):
    """Run the sweep file `text` into a new store in `folder`."""
    sweep = Path(folder) / f"{uuid.uuid4().hex}.toml"
    sweep.write_text(text)
    store = sweep.with_suffix(".zarr")
    run = qsweep("run", sweep, "--store", store, "--workers", workers)
    return Run(run.seconds, run.memory, store)
