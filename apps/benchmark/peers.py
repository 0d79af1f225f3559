#!/usr/bin/env python3
"""Installs gstlearn, geone, gaussianfft and GSTools into a scratch environment, and times them beside cyclothem.

All run on one core and one case: 100 x 88 x 91 cells, two fields and eight wells. Only cyclothem's times include
writing to disk. The spread, which should be 1, is the squared error over the variance of hidden values at the wells.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
from bench import ROOT, Bench, settings
from peer_case import CELLS, PROPORTIONS, SCALES, SPACING, Array, Result, Truth, hidden_truth, honesty

HERE = Path(__file__).resolve().parent


def study(shape: str, fields: int) -> list[str]:
    model = {
        "type": "plurigaussian",
        "fields": [{"covariance": {"type": shape, "scale": scale}} for scale in SCALES[:fields]],
        "rule": {"z1": ["a", {"z2": ["b", "c"]}] if fields == 2 else ["a", "b", "c"]},
        "proportions": dict(zip("abc", PROPORTIONS, strict=True)),
    }
    grid = {"cells": CELLS, "spacing": SPACING}
    return settings(f"grid={json.dumps(grid)}", "facies=[a, b, c]", f"model={json.dumps(model)}")


def own_conditional(bench: Bench, shape: str, cap: float) -> Result:
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        words = study(shape, 2) + settings(f"wells.file={folder}/wells.csv")

        def draw(seed: int) -> tuple[Truth, Array]:
            truth = hidden_truth(shape, seed, separable=True)
            rows = [f"{x},{y},{z},{'abc'[int(n)]}" for (x, y, z), n in zip(truth.places, truth.facies, strict=True)]
            Path(folder, "wells.csv").write_text("\n".join(["x,y,z,facies", *rows]))
            bench.run(6, *words, *settings("save=[latent]"), "--overwrite", folder=f"{folder}/out")
            i, j, k = truth.cells.T
            with h5py.File(f"{folder}/out/ensemble.h5") as file:
                missed.append(np.mean(file["facies"][:][:, k, j, i] != truth.facies))
                return truth, file["latent"][:][:, :, k, j, i]

        spread = honesty(draw, cap)
        draw(0)
        return Result("cyclothem", bench.each(*words)[0], "", spread, float(np.mean(missed)))


def peer(python: Path, name: str, shape: str, cap: float) -> list[Result]:
    command = [str(python), "-B", str(HERE / "peer_runs.py"), name, shape, str(cap / 10)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=cap, check=False)
    except subprocess.TimeoutExpired:
        print(f"  {name} was stopped after {cap:.0f} s")
        return []
    if done.returncode:
        print(f"  {name} failed: {done.stderr.strip().splitlines()[-1:]}")
        return []
    return [Result(**fields) for fields in json.loads(done.stdout.splitlines()[-1])]


def show(results: list[Result], own: Result) -> None:
    for one in results:
        notes = [one.how, one.spread and f"spread {one.spread}"]
        if one.missed is not None:
            notes.append(f"misses {one.missed:.1%} of the logged cells" if one.missed else "honours the wells")
        times = f"{one.seconds:10.4f} s{one.seconds / own.seconds:9.0f} times"
        print(f"  {one.name:<22}{times}  {'; '.join(filter(None, notes))}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder; it gets the environment")
    parser.add_argument("--cap", type=float, default=400, help="the seconds that a peer may take for one covariance")
    options = parser.parse_args()
    python = options.build / "peers" / "bin" / "python"
    subprocess.run([sys.executable, "-m", "venv", python.parents[1]], check=True)
    subprocess.run([python, "-m", "pip", "install", "-q", "-r", HERE / "peer-requirements.txt"], check=True)

    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    os.environ.update({f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "RAYON")})
    bench = Bench(options.build, 4)
    for shape in ("exponential", "gaussian"):
        print(f"One unconditional field, {shape}")
        own = Result("cyclothem", bench.each(*study(shape, 1), *settings("wells="))[0], "cut into facies")
        show([own, *peer(python, "unconditional", shape, options.cap)], own)
        print(f"A conditional realization, {shape}")
        own = own_conditional(bench, shape, options.cap / 10)
        show([own], own)
        for name in ("gstlearn", "geone"):
            show(peer(python, name, shape, options.cap), own)


if __name__ == "__main__":
    main()
