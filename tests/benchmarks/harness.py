"""Timing two things in one run, and reporting their ratio against a target."""

import subprocess
import sys
import time
from dataclasses import dataclass
from statistics import median

# Ten times the job may take ten times the memory, and twelve times as long: timings are noisy.
IN_MEMORY, IN_TIME = 1 / 10, 1 / 12


@dataclass
class Comparison:
    """`ours` and `peer` are in `unit`. The target is the least that peer ÷ ours should be."""

    job: str
    ours: float
    peer_name: str
    peer: float
    target: float
    unit: str = "s"

    @property
    def met(self):
        return self.peer / self.ours >= self.target

    def __str__(self):
        ratio, target = (float(f"{each:.3g}") for each in (self.peer / self.ours, self.target))
        return (
            f"| {self.job} | {self._show(self.ours)} | {self.peer_name}: {self._show(self.peer)} "
            f"| {ratio:,g} | {target:,g} | {'met' if self.met else 'MISSED'} |"
        )

    def _show(self, value):
        if self.unit != "s":
            return f"{value:,.0f} {self.unit}"
        scale, unit = (1, "s") if value >= 1 else (1e3, "ms") if value >= 1e-3 else (1e6, "µs")
        return f"{value * scale:,.3g} {unit}"


def race(*jobs, rounds=5):
    """The median time of each job. They take turns, so that a busy machine slows them alike."""
    times = [[] for _ in jobs]
    for _ in range(rounds):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [median(taken) for taken in times]


def peak_memory(code):
    """The most megabytes that a fresh Python holds while it runs `code`. Not for Windows."""
    report = "import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    # Through a shell, since a process starts with the peak of the one that it was forked from.
    command = ["sh", "-c", '"$@"; exit', "sh", sys.executable, "-c", f"{code}\n{report}"]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return int(printed.split()[-1]) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
