#!/usr/bin/python3
"""Kills runs at random instants, and holds what they resume to against a run that nothing disturbed.

A kill before a run has written anything can do no harm, so its instant is counted from the first write.

It is too long for CI. It needs h5py, which `jobs/test.sh --system` installs.
"""

import argparse
import contextlib
import hashlib
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import h5py

CONFIG = Path(__file__).resolve().parent.parent / "config"
HOOK = """hooks=[{name: sum, command: [sh, -c, 'echo "{\\"sum\\": $(cksum <"$0" | cut -d" " -f1)}"', "{file}"]}]"""
FLOW = (
    "flow={conductivity: {intertidal: 1, subtidal: 5, supratidal: 0.1}, porosity: 0.3,"
    " upscale: {blocks: [1, 1, 1]}, transport: {direction: x, particles: 5}}"
)
SMALL = "grid={cells: [10, 9, 18], spacing: [100, 100, 0.5]}"


@dataclass
class Case:
    """A tiny run. With `begun`, it extends a folder that has so many realizations."""

    study: str
    realizations: int
    settings: tuple[str, ...]
    flags: tuple[str, ...] = ()
    begun: int = 0
    ranks: int = 1


CASES = {
    "run": Case("platform", 20, (SMALL,)),
    "extension": Case("platform", 30, (SMALL,), begun=20),
    "shard files": Case("platform", 30, (SMALL,), ("--no-gather",), begun=20),
    "flow": Case("platform", 8, (SMALL, FLOW), begun=2),
    "hooks": Case("platform", 10, (SMALL, HOOK), begun=2),
    "two ranks": Case("platform", 8, (SMALL, FLOW, HOOK), begun=2, ranks=2),
    "search": Case("platform", 2, (SMALL, "model.fields.1.covariance.scale=auto", "fit={chains: 6}")),
    "annealing": Case("annealed-map", 2, ("fit.iterations=150",)),
    "trials": Case(
        "surfaces-wells",
        2,
        ("grid.cells=[30, 1, 25]", "grid.spacing=[2, 1, 1.2]", "model.count=12", "model.erosion=auto"),
    ),
    "chains": Case(
        "sequence",
        2,
        ("grid.cells=[10, 10, 20]", "grid.spacing=[10, 10, 0.9]", "fit={chains: 2, warmup: 20, iterations: 100}"),
    ),
}


def contents(folder: Path) -> dict[str, str]:
    """A digest of each result: every dataset, and each hook's table. Shard files count by their realizations."""
    found = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in folder.glob("hooks/*.*")}
    for path in [*folder.glob("*.h5"), *folder.glob("shards/*.h5")]:
        with h5py.File(path) as file:
            if "facies" in file and "realization" in file:
                for number, facies in zip(file["realization"], file["facies"], strict=True):
                    found[f"realization {number}"] = hashlib.sha256(facies.tobytes()).hexdigest()
                continue
            names: list[str] = []
            file.visit(names.append)
            for name in names:
                if isinstance(file[name], h5py.Dataset):
                    found[f"{path.name}/{name}"] = hashlib.sha256(repr(file[name][()].tolist()).encode()).hexdigest()
    return found


def ranks_of(launcher: int) -> list[int]:
    return [int(pid) for path in Path(f"/proc/{launcher}/task").glob("*/children") for pid in path.read_text().split()]


class Trials:
    """Runs one case again and again in a scratch folder."""

    def __init__(self, program: str, case: Case, scratch: Path) -> None:
        self.program, self.case, self.scratch = program, case, scratch
        self.output, self.start = scratch / "out", scratch / "start"
        scratch.mkdir()
        self.start.mkdir()
        if case.begun:
            self.finish(self.command(case.begun, self.start))
        self.reset()
        self.seconds = self.finish(self.command(case.realizations, self.output)) / 2  # The rest is its start.
        self.expected = contents(self.output)

    def command(self, realizations: int, output: Path) -> list[str]:
        launcher = ["mpiexec", "-n", str(self.case.ranks)] if self.case.ranks > 1 else []
        words = [self.program, "run", str(CONFIG / f"{self.case.study}.yaml"), "--output", str(output)]
        words += ["--realizations", str(realizations), "--checkpoint", "0.01", *self.case.flags]
        return launcher + words + [word for setting in self.case.settings for word in ("--set", setting)]

    def reset(self) -> None:
        shutil.rmtree(self.output, ignore_errors=True)
        shutil.copytree(self.start, self.output)

    def finish(self, command: list[str]) -> float:
        start = time.monotonic()
        done = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)
        if done.returncode != 0 or "damaged" in done.stderr:
            sys.exit(f"{command} ended with {done.returncode}:\n{done.stderr}")
        return time.monotonic() - start

    def kill_after(self, seconds: float) -> bool:
        """False if the run had finished by then."""
        command = self.command(self.case.realizations, self.output)
        before = self.state()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
            while run.poll() is None and self.state() == before:
                time.sleep(0.005)
            try:
                errors = run.communicate(timeout=seconds)[1]
            except subprocess.TimeoutExpired:
                run.send_signal(signal.SIGSTOP)
                with contextlib.suppress(OSError):
                    for rank in ranks_of(run.pid) if self.case.ranks > 1 else []:
                        os.kill(rank, signal.SIGKILL)
                run.kill()
                errors = run.communicate()[1]
        if run.returncode not in (0, -signal.SIGKILL) or "damaged" in errors:
            sys.exit(f"{command} ended with {run.returncode}:\n{errors}")
        return run.returncode != 0

    def state(self) -> set[tuple[Path, int]]:
        """Any file that a run makes, renames or removes changes the time of its folder."""
        with contextlib.suppress(FileNotFoundError):
            return {(path, path.stat().st_mtime_ns) for path in self.output.glob("**/")}
        return set()

    def trial(self, rng: random.Random) -> Counter[str]:
        """Kills up to four runs in a row, and lets the next finish."""
        counts = Counter[str]()
        self.reset()
        for _ in range(4):
            if not self.kill_after(rng.random() * self.seconds):
                self.seconds *= 0.85  # The machine's load changes, so the instants follow what a run takes.
                break
            self.seconds *= 1.07
            counts["kills"] += 1
        else:
            self.finish(self.command(self.case.realizations, self.output))
        found = contents(self.output)
        if found != self.expected:
            differing = sorted({name for name, _ in found.items() ^ self.expected.items()})
            sys.exit(f"{self.output} differs from an unbroken run in {differing}")
        if left := [path.name for path in self.output.rglob("*") if path.suffix in (".draft", ".checkpoint")]:
            sys.exit(f"{self.output} is finished, but still has {left}")
        counts["folders"] += 1
        return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", nargs="?", default=CONFIG.parent / "build/bin/cyclothem", type=Path)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=4, help="how many cases run side by side")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--case", action="append", choices=CASES, help="may be repeated; the default is all")
    options = parser.parse_args()
    scratch = Path(tempfile.mkdtemp(prefix="kills-"))  # It stays if a trial fails.
    # A killed launcher cannot clear its session folder and shared memory.
    os.environ.update(TMPDIR=str(scratch), OMPI_MCA_btl_vader_backing_directory=str(scratch))
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    os.environ.update(OMPI_MCA_rmaps_base_oversubscribe="1", OMPI_MCA_mpi_yield_when_idle="1", OPENBLAS_NUM_THREADS="1")
    program, names = str(options.program.resolve()), options.case or list(CASES)

    def kill_case(name: str) -> Counter[str]:
        trials, counts = Trials(program, CASES[name], scratch / name), Counter[str]()
        rng = random.Random(f"{options.seed} {name}")
        while counts["kills"] < options.kills / len(names):
            counts += trials.trial(rng)
        print(f"{name}: {counts['kills']} kills in {counts['folders']} folders", flush=True)
        return counts

    with ThreadPoolExecutor(options.jobs) as pool:
        total = sum(pool.map(kill_case, names), Counter[str]())
    shutil.rmtree(scratch)
    print(f"After {total['kills']} kills, all {total['folders']} folders resumed to the results of an unbroken run.")


if __name__ == "__main__":
    main()
