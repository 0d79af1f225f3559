#!/usr/bin/env python3
"""Times whole runs and kernels in yardsticks, so that figures from different machines can be compared.

A yardstick is the time that NumPy and SciPy take, in the same run, to draw two unconditional fields of 100 x 88 x 91
cells by single-precision FFT. The runs are of config/platform.yaml: the same cells, two fields and eight wells.
"""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from bench import PLATFORM, ROOT, Bench, report, settings, yardstick
from flows import flow
from matching import matching
from onto import onto
from scaling import billion, crowd, gathering, growth, many, shards, wells
from sequences import holes, sequence
from sites import clusters, site
from soft import soft


def speed(bench: Bench) -> None:
    for lateral in ("exponential", "gaussian"):
        types = settings(*(f"model.fields.{n}.covariance.type={lateral}" for n in (1, 2)))
        # The example's logs are rougher than a Gaussian covariance of its scales would make them.
        scales = settings(*(f"model.fields.{n}.covariance.scale.{axis}=250" for n in (1, 2) for axis in (1, 2)))
        seconds, setup = bench.each(*types, *(scales if lateral == "gaussian" else []))
        report(f"a realization, {lateral} laterally", seconds, f"(set-up {setup:.1f} s)")


def ranks(bench: Bench) -> None:
    alone, apart, sharing = bench.best_of(
        lambda: bench.each()[0],
        lambda: bench.each("--ranks-per-realization", "1", ranks=2)[0],
        lambda: bench.each("--ranks-per-realization", "2", ranks=2)[0],
    )
    for name, seconds in (("a realization each", apart), ("sharing each realization", sharing)):
        report(f"two ranks, {name}", seconds, f"({alone / seconds:.2f} times one rank's speed)")


def trend(bench: Bench) -> None:
    plain = bench.each()[0]
    for name, scale in (("a vertical curve", ""), ("a trend in every cell", ", scale: 600")):
        seconds, setup = bench.each(
            *settings("model.proportions=", f"model.trend={{from: wells, smoothing: 2{scale}}}")
        )
        report(
            f"a realization with {name}", seconds, f"({seconds / plain:.2f} times that without; set-up {setup:.1f} s)"
        )


def memory(bench: Bench) -> None:
    for count in (max(2, int(bench.least_seconds * 5)), max(4, int(bench.least_seconds * 250))):
        with tempfile.TemporaryDirectory() as folder:
            made = bench.call("run", PLATFORM, "--output", folder, "--realizations", str(count))
            read = bench.call("analyze", folder)
        print(f"{count} realizations: run peaks at {made.megabytes:.0f} MB, analyze at {read.megabytes:.0f} MB")
    report("analyze, for each realization", read.seconds / count)


def fitting(bench: Bench) -> None:
    iterations = 100 if bench.smoke else 9000
    with tempfile.TemporaryDirectory() as folder:
        output = ["--output", f"{folder}/fitted.yaml"]
        chain = settings("fit.chains=1", f"fit.iterations={iterations}")
        report(
            "a chain of annealing",
            bench.call("fit", str(ROOT / "config" / "annealed-map.yaml"), *output, *chain).seconds,
        )
        covariances = (f"model.fields.{n}.covariance={{type: auto, scale: auto, frequency: auto}}" for n in (1, 2))
        link = "model.fields.2.links=[{field: 1, weight: auto, shift: [0, 0, auto]}]"
        report(
            "a fit of everything",
            bench.call("fit", PLATFORM, *output, *settings(*covariances, link, "model.rule=auto")).seconds,
        )


def surfaces(bench: Bench) -> None:
    """A hundred surfaces on 100 x 100 x 100 cells, and the same through 15 wells cut from one realization."""
    model = "model={type: surfaces, count: 100, covariance: {type: cubic, range: [45, 45], variance: 5}, erosion: 0.1}"
    words = settings("grid={cells: [100, 100, 100], spacing: [0.6, 0.6, 0.3]}", "facies=[a, b, c, d]", "wells=", model)
    words += settings("model.proportions={a: 0.25, b: 0.25, c: 0.25, d: 0.25}")
    report("a realization of 100 surfaces", bench.each(*words)[0])
    with tempfile.TemporaryDirectory() as folder:
        bench.run(1, "--seed", "1", *words, folder=folder)
        report("the same through 15 wells", bench.each(*words, *bench.cut_wells(folder, 15))[0])
    for count in (100, 400):
        peak = bench.run(2, *words, *settings(f"model.count={count}", f"grid.cells.3={count}")).megabytes
        print(f"{count} surfaces on {count} levels peak at {peak:.0f} MB")


def kernels(bench: Bench) -> None:
    program = str(bench.build / "bin" / "cyclothem_kernels")
    options = ["--benchmark_format=json", f"--benchmark_min_time={bench.least_seconds / 4}"]
    for kernel in json.loads(subprocess.check_output([program, *options]))["benchmarks"]:
        note = f"({kernel['flops'] / 1e9:.0f} GFLOPS)" if "flops" in kernel else ""
        report(f"kernel {kernel['name']}", kernel["real_time"] * 1e-9, note)


CASES: dict[str, Callable[[Bench], None]] = {
    case.__name__: case
    for case in (speed, ranks, trend, memory, fitting, surfaces, sequence, holes, flow, onto, matching)
    + (growth, billion, wells, site, clusters, soft, many, gathering, shards, crowd, kernels)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}; by default all")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--smoke", action="store_true", help="only show that each case runs; the figures mean nothing")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(unknown)}")
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    print(f"a yardstick is {yardstick() * 1000:.1f} ms")
    for name in options.cases or CASES:
        CASES[name](Bench(options.build, 0.01 if options.smoke else 4))


if __name__ == "__main__":
    main()
