"""What the cases of the benchmark share: the yardstick, and timed calls of the program."""

import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import fft

ROOT = Path(__file__).resolve().parents[2]
PLATFORM = str(ROOT / "config" / "platform.yaml")


def yardstick() -> float:
    shape, random, seconds = (91, 88, 100), np.random.default_rng(0), []
    for _ in range(11):
        start = time.perf_counter()
        for _ in range(2):
            spectrum = fft.rfftn(random.standard_normal(shape, dtype=np.float32))
            fft.irfftn(spectrum * np.float32(0.5), shape)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def settings(*assignments: str) -> list[str]:
    return [word for assignment in assignments for word in ("--set", assignment)]


@dataclass
class Cost:
    seconds: float
    megabytes: float
    output: str


@dataclass
class Bench:
    build: Path
    least_seconds: float

    @property
    def smoke(self) -> bool:
        return self.least_seconds < 1

    def call(self, *words: str, ranks: int = 1) -> Cost:
        launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
        # A child of this process would start with its peak memory, NumPy's included, so GNU time stands between.
        command = ["time", "--format=%M", *launcher, str(self.build / "bin" / "cyclothem"), *words]
        start = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stderr)
        return Cost(time.perf_counter() - start, int(done.stderr.split()[-1]) / 1000, done.stdout)

    def run(self, count: int, *words: str, ranks: int = 1) -> Cost:
        with tempfile.TemporaryDirectory() as folder:
            return self.call("run", PLATFORM, "--output", folder, "--realizations", str(count), *words, ranks=ranks)

    def each(self, *words: str, ranks: int = 1) -> tuple[float, float]:
        """The seconds for each further realization, and for the set-up."""
        base, count = self.run(ranks, *words, ranks=ranks).seconds, 20
        while (extra := self.run(ranks + count, *words, ranks=ranks).seconds - base) < self.least_seconds:
            count *= 4
        return extra / count, base


def report(name: str, seconds: float, note: str = "") -> None:
    print(f"{name:<44}{seconds * 1000:9.1f} ms{seconds / yardstick():8.2f} yardsticks  {note}", flush=True)
