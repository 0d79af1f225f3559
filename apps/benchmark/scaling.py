"""The cases that grow the grid, the wells, the ensemble and the number of ranks."""

import contextlib
import hashlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
from bench import PLATFORM, Bench, report, settings


def growth(bench: Bench) -> None:
    """A hundred times the cells, on one rank and on two that share each realization."""
    times = 4 if bench.smoke else 100
    wide = settings(f"grid.cells=[{100 * int(times**0.5)}, {88 * int(times**0.5)}, 91]")
    small, large, shared = bench.best_of(
        lambda: bench.each()[0],
        lambda: bench.each(*wide, count=5)[0],
        lambda: bench.each(*wide, "--ranks-per-realization", "2", ranks=2, count=5)[0],
    )
    note = f"({large / small / times:.2f} times the time a cell; {bench.run(1, *wide).megabytes:.0f} MB)"
    report(f"a realization of {times} times the cells", large, note)
    report("the same shared by two ranks", shared, f"({large / shared:.2f} times one rank's speed)")


def billion(bench: Bench) -> None:
    cells = [330, 330, 100] if bench.smoke else [3200, 3125, 100]
    cost = bench.run(1, *settings(f"grid.cells={cells}"), ranks=2)
    report(f"a run of {np.prod(cells):.0e} cells on two ranks", cost.seconds, f"({cost.megabytes:.0f} MB a rank)")


def wells(bench: Bench) -> None:
    """Logs cut from one realization: few, then ten times as many on the same area, and on ten times the area."""
    few, first = 3 if bench.smoke else 100, 0.0
    for count, nx, ny in ((few, 100, 88), (10 * few, 100, 88), (10 * few, 316, 278)):
        grid = settings(f"grid.cells=[{nx}, {ny}, 91]")
        with tempfile.TemporaryDirectory() as folder:
            bench.run(1, *grid, *settings("wells="), "--seed", "1", folder=f"{folder}/truth")
            logs = bench.cut_wells(f"{folder}/truth", count)
            seconds, setup = bench.each(*grid, *logs, count=12)  # Enough to outweigh the noise of the set-up.
        first = first or seconds
        report(
            f"{count} wells among {nx} x {ny} columns", seconds, f"({seconds / first:.1f} times; set-up {setup:.0f} s)"
        )


def many(bench: Bench) -> None:
    small = settings("grid.cells=[20, 20, 10]", "wells=")
    setup = bench.run(1, *small).seconds
    for count in (10, 100) if bench.smoke else (1000, 100_000):
        cost = bench.run(1 + count, *small)
        print(
            f"{count} small realizations: {(cost.seconds - setup) / count * 1e3:.3f} ms each, {cost.megabytes:.0f} MB"
        )


def gathering(bench: Bench) -> None:
    """One more realization in a full folder: its time is that of checking the others twice, and copying them."""
    count = 4 if bench.smoke else 3000
    with tempfile.TemporaryDirectory() as folder:
        bench.run(count, folder=folder, ranks=2)
        size = Path(folder, "ensemble.h5").stat().st_size / count
        for ranks in (1, 2):
            seconds = bench.run(count + ranks, folder=folder, ranks=ranks).seconds - bench.run(1, ranks=ranks).seconds
            report(f"gathering {count} realizations on {ranks} of 2 cores", seconds, f"({size / 1000:.0f} kB each)")


def shards(bench: Bench) -> None:
    """What a run with --no-gather does after its last realization, as upper bounds for the projection."""
    count, files, each = (4, 3, 5) if bench.smoke else (300, 1000, 10_000)
    with tempfile.TemporaryDirectory() as folder:
        bench.run(count, "--no-gather", folder=folder)
        (shard,) = Path(folder, "shards").iterdir()
        with h5py.File(shard) as file:
            identity = file.attrs["identity"]

        def merge() -> float:
            """A shard file serves as a part. The run checks it once more than one that had made it would."""
            (source,) = Path(folder, "shards").iterdir()
            Path(folder, "parts").mkdir(exist_ok=True)
            source.rename(Path(folder, "parts", source.name.replace("shard", "part")))
            return bench.run(count, "--no-gather", folder=folder).seconds

        def describe() -> float:
            return bench.call("info", folder).seconds

        merging, start = bench.best_of(merge, describe)
        print(f"a group merges its parts in {(merging - start) / count * 1e3:.2f} ms a realization")

        # Files with their numbers and no cells, which the count at the end of a run does not read either.
        for n in range(files):
            with h5py.File(Path(folder, "shards", f"shard-{n:08}-{n:016}.h5"), "w") as file:
                file.attrs["identity"] = identity
                file.create_dataset("realization", data=np.arange(each) * files + n, compression="gzip", shuffle=True)
                file.create_dataset("facies", (each, 1, 1, 1), np.uint8, chunks=(1, 1, 1, 1))
        seconds = bench.best_of(describe)[0] - start
        print(f"one rank counts {files * each} realizations in {seconds / (files * each) * 1e6:.2f} µs each")


def watch(command: list[str]) -> tuple[float, int]:
    """The most private megabytes, and the most open files, that any child of a launcher was seen with."""
    megabytes, files = 0.0, 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as launcher:
        while launcher.poll() is None:
            for process in Path("/proc").glob("[0-9]*"):
                with contextlib.suppress(OSError, KeyError):  # A process may end at any moment.
                    status = dict(line.split(":", 1) for line in (process / "status").read_text().splitlines())
                    if int(status["PPid"]) == launcher.pid and status["Name"].strip() == "cyclothem":
                        megabytes = max(megabytes, int(status["RssAnon"].split()[0]) / 1000)
                        files = max(files, len(list((process / "fd").iterdir())))
            time.sleep(0.05)
    if launcher.returncode:
        sys.exit(f"{command} failed")
    return megabytes, files


def crowd(bench: Bench) -> None:
    """The same ensemble on more ranks than cores. Open MPI's own monitor counts the messages."""
    digests = set()
    for ranks in (1, 3) if bench.smoke else (1, 4, 16, 64):
        with tempfile.TemporaryDirectory() as folder:
            options = {"enable": "1", "enable_output": "3", "filename": f"{folder}/sent"}
            monitor = [word for key, value in options.items() for word in ("--mca", f"pml_monitoring_{key}", value)]
            launcher = ["mpiexec", "-n", str(ranks), "--oversubscribe", "--mca", "pml", "ob1,monitoring", *monitor]
            count = "3" if bench.smoke else "128"
            megabytes, files = watch(
                [*launcher, bench.program, "run", PLATFORM, "--output", f"{folder}/out", "--realizations", count]
            )
            with h5py.File(f"{folder}/out/ensemble.h5") as file:
                digests.add(hashlib.sha256(file["facies"][:].tobytes()).digest())
            messages = [
                sum(int(line.split()[5]) for line in path.read_text().splitlines() if line.startswith("E\t"))
                for path in Path(folder).glob("sent.*")
            ]
        most = max(messages, default=0)
        print(f"{ranks} ranks: at most {megabytes:.0f} MB, {files} open files and {most} messages from one")
    if len(digests) > 1:
        sys.exit("the ensembles differ")
    print("the ensembles are the same")
