"""The cases that time the chains of a sequence until they converge."""

import itertools
import json
import tempfile
from pathlib import Path

import numpy as np
from bench import ROOT, Bench, report, settings
from scipy import stats

SEQUENCE = str(ROOT / "config" / "sequence.yaml")
PARENT = ["silt", "sand", "gravel", "silt", "clay", "gravel"]
# Presence, mu, beta and scale, near those that Allard, Fabbri and Gaetan found for the Venetian plain.
LAWS = {
    "silt": (0.4, 1.3, 1.5, 1250),
    "sand": (0.8, 1.8, 1.6, 700),
    "gravel": (0.3, 7, 1, 800),
    "clay": (0.15, 2.2, 1, 700),
}


def converge(bench: Bench, name: str, *words: str, ranks: int = 1) -> None:
    short = settings("fit={warmup: 5, iterations: 8}") if bench.smoke else []
    with tempfile.TemporaryDirectory() as folder:
        cost = bench.call("fit", SEQUENCE, "--output", f"{folder}/fitted.yaml", "--json", *words, *short, ranks=ranks)
    (posterior,) = json.loads(cost.output)["posteriors"]
    least = min(min(one["ess_bulk"], one["ess_tail"]) for one in posterior["quantities"].values())
    verdict = "converged" if posterior["converged"] else "NOT CONVERGED"
    note = f"({verdict} in {posterior['sweeps']} sweeps; {least / cost.seconds:.1f} ESS a second at least"
    report(name, cost.seconds, f"{note}; {cost.megabytes:.0f} MB a rank)")


def sequence(bench: Bench) -> None:
    converge(bench, "four chains, 15 layers at 12 holes")


def holes(bench: Bench) -> None:
    """A thousand complete holes on 20 x 20 km, drawn by a dense root."""
    count, random = 40 if bench.smoke else 1000, np.random.default_rng(0)
    places = 100.0 * np.column_stack(np.divmod(random.choice(200 * 200, count, replace=False), 200)) + 50
    distance = np.linalg.norm(places[:, None] - places, axis=-1)
    layers = []
    for presence, mu, beta, scale in map(LAWS.__getitem__, PARENT):
        latent = np.linalg.cholesky(np.exp(-distance / scale)) @ random.standard_normal(count)
        layers.append(mu * np.maximum(latent - stats.norm.isf(presence), 0) ** beta)
    rows = ["well,x,y,z_top,z_base,facies"]
    for number, ((x, y), thickness) in enumerate(zip(places, np.transpose(layers), strict=True)):
        levels = itertools.pairwise(np.round(-np.cumsum([0, *thickness]), 4))
        rows += [f"H{number},{x},{y},{t},{b},{name}" for name, (t, b) in zip(PARENT, levels, strict=True) if t > b]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "wells.csv").write_text("\n".join(rows))
        grid = "grid={cells: [200, 200, 500], origin: [0, 0, -50], spacing: [100, 100, 0.1], top: 0}"
        words = settings(grid, f"facies=[{', '.join(LAWS)}]", f"wells.file={folder}/wells.csv")
        words += settings(f"model={{type: sequence, parent: [{', '.join(PARENT)}], open_ended: false}}")
        converge(bench, f"four chains, 6 layers at {count} holes, two ranks", *words, ranks=2)
