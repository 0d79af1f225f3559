"""What the cases of the benchmark share: the yardstick, and timed calls of the program."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import h5py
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

    @property
    def program(self) -> str:
        return str(self.build / "bin" / "cyclothem")

    def call(self, *words: str, ranks: int = 1) -> Cost:
        launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
        # A child of this process would start with its peak memory, NumPy's included, so GNU time stands between.
        command = ["time", "--format=%M", *launcher, self.program, *words]
        start = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stderr)
        return Cost(time.perf_counter() - start, int(done.stderr.split()[-1]) / 1000, done.stdout)

    def run(self, count: int, *words: str, ranks: int = 1, folder: str = "") -> Cost:
        """Without a folder, the output is thrown away."""
        with tempfile.TemporaryDirectory() as scratch:
            where = ["--output", folder or scratch, "--realizations", str(count)]
            return self.call("run", PLATFORM, *where, *words, ranks=ranks)

    def each(self, *words: str, ranks: int = 1, count: int = 20) -> tuple[float, float]:
        """The seconds for each further realization, from at least so many, and for the set-up."""
        base, count = self.run(ranks, *words, ranks=ranks).seconds, 2 if self.smoke else count
        while (extra := self.run(ranks + count, *words, ranks=ranks).seconds - base) < self.least_seconds:
            count *= 4
        return extra / count, base

    def best_of(self, *timings: Callable[[], float]) -> list[float]:
        """The least of three times for each, taken in turn: a ratio must not hang on a shared machine's bad minute."""
        rounds = [[timing() for timing in timings] for _ in range(1 if self.smoke else 3)]
        return [min(times) for times in zip(*rounds, strict=True)]

    @staticmethod
    def cut_wells(folder: str, count: int, longest: int | None = None) -> list[str]:
        """Writes the logs of random columns of a folder's first realization, and returns the words that use them.

        With `longest`, each log has a random number of the top cells, up to so many.
        """
        with h5py.File(f"{folder}/ensemble.h5") as file:
            facies, names = file["facies"][0], file["facies"].attrs["names"]
            x, y, z = (file[axis][:] for axis in "xyz")
        rows = ["x,y,z,facies"]
        random = np.random.default_rng(0)
        for column in random.choice(len(x) * len(y), count, replace=False):
            j, i = divmod(column, len(x))
            lowest = len(z) - int(random.integers(1, longest + 1)) if longest else 0
            rows += [f"{x[i]},{y[j]},{z[k]},{names[facies[k, j, i]]}" for k in range(lowest, len(z))]
        Path(folder, "logs.csv").write_text("\n".join(rows))
        return settings(f"wells.file={folder}/logs.csv")


def report(name: str, seconds: float, note: str = "") -> None:
    print(f"{name:<44}{seconds * 1000:9.1f} ms{seconds / yardstick():8.2f} yardsticks  {note}", flush=True)
