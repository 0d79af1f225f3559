"""The case that times a step of history matching."""

import tempfile
from pathlib import Path

import h5py
from bench import PLATFORM, Bench, report, settings


def matching(bench: Bench) -> None:
    """`realize` with its text files, and the correction through crowded wells."""
    flow = settings("flow={conductivity: {subtidal: 1.0e-7, intertidal: 1.0e-5, supratidal: 1.0e-3}, porosity: 0.2}")
    with tempfile.TemporaryDirectory() as scratch:
        words = ["realize", PLATFORM, "--realization", "0", "--format", "modflow", "--output", scratch, *flow]
        report("realize, drawing the fields", bench.call(*words).seconds)
        for file in Path(scratch).glob("Z*.txt"):  # Backward, they keep their covariance and miss the wells.
            file.write_text("\n".join(reversed(file.read_text().split())))
        report("realize, reading and correcting them", bench.call(*words, "--latent", scratch).seconds)

        free = settings("wells=null", "save=[latent]")
        bench.run(2, *free, folder=f"{scratch}/free")
        count = 5 if bench.smoke else 200
        wells = bench.cut_wells(f"{scratch}/free", count)
        with h5py.File(f"{scratch}/free/ensemble.h5") as source, h5py.File(f"{scratch}/moved.h5", "w") as moved:
            moved["latent"] = 0.954 * source["latent"][:1] + 0.3 * source["latent"][1:]  # Of variance 1.
        report(f"run --latent through {count} wells", bench.run(1, *wells, "--latent", f"{scratch}/moved.h5").seconds)
