"""A twin experiment: matches the study's ensemble to a pumping test in a hidden truth, with Equinor's ES-MDA.

Run it in a copy of this folder, after one run of mf6 in model/. It prints a row for each iteration, and writes
scores.json and twin.png. See docs/matching.md.
"""

import argparse
import csv
import json
import subprocess
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import h5py
import matplotlib.pyplot as plt
import numpy as np
from iterative_ensemble_smoother import ESMDA

Array = Any  # of numpy
HEAD_ERROR = 0.01  # metres, as a standard deviation
FACIES = ["silt", "sand", "gravel"]
CELL = 25.0  # metres in plan; the layers are 1 m thick


@dataclass
class Ensemble:
    """What a run made. The first axis is the realization."""

    latent: Array
    facies: Array
    heads: Array
    corrections: list[dict[str, Any]]

    def thickness(self) -> Array:
        """Of gravel, in metres."""
        return (self.facies == FACIES.index("gravel")).sum(axis=1)


@dataclass
class Scores:
    misfit: float  # of the heads in metres, as a root mean square over realizations and piezometers
    brier: float  # of the facies' probabilities against the truth
    within_range: float  # share of the cells whose true field lies within the ensemble's range
    within_p5_p95: float  # the same between its P5 and P95
    corrected: int  # realizations whose updated fields missed a well
    missed_cells: int  # logged cells whose facies a realization lacks


def simulate(folder: str, *flags: str) -> Ensemble:
    """Runs the study, whose hook solves the pumping test."""
    command = ["cyclothem", "run", "study.yaml", "--output", f"runs/{folder}", "--overwrite", "--json", *flags]
    answer = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    with Path("runs", folder, "hooks", "test.csv").open() as table:
        heads = np.array([json.loads(row["heads"]) for row in csv.DictReader(table)])
    with h5py.File(Path("runs", folder, "ensemble.h5")) as file:
        return Ensemble(file["latent"][:], file["facies"][:], heads, answer.get("corrections", []))


def read_logs() -> list[tuple[slice, int, int, int]]:
    """Each bed as its levels, row, column and facies."""
    with Path("wells.csv").open() as table:
        return [
            (
                slice(int(bed["z_base"]), int(bed["z_top"])),
                int(float(bed["y"]) // CELL),
                int(float(bed["x"]) // CELL),
                FACIES.index(bed["facies"]),
            )
            for bed in csv.DictReader(line for line in table if not line.startswith("#"))
        ]


def score(ensemble: Ensemble, truth: Ensemble, observed: Array) -> Scores:
    def within(percent: float) -> float:
        low, high = np.percentile(ensemble.latent, [percent, 100 - percent], axis=0)
        return float(((low <= truth.latent) & (truth.latent <= high)).mean())

    errors = [(ensemble.facies == code).mean(axis=0) - (truth.facies == code) for code in range(len(FACIES))]
    return Scores(
        misfit=float(np.sqrt(np.mean((ensemble.heads - observed) ** 2))),
        brier=float(np.square(errors).sum(axis=0).mean()),
        within_range=within(0),
        within_p5_p95=within(5),
        corrected=sum(one["missed_cells"] > 0 for one in ensemble.corrections),
        missed_cells=sum(int((ensemble.facies[:, k, j, i] != code).sum()) for k, j, i, code in read_logs()),
    )


def draw(truth: Ensemble, prior: Ensemble, matched: Ensemble, observed: Array) -> None:
    figure, axes = plt.subplots(1, 5, figsize=(13, 2.75), layout="constrained", width_ratios=[1, 1, 1, 1, 1.25])
    maps = {
        "Hidden truth": truth.thickness()[0],
        "Mean of the prior": prior.thickness().mean(axis=0),
        "Mean when matched": matched.thickness().mean(axis=0),
        "One matched realization": matched.thickness()[0],
    }
    wells = CELL * (np.array([(i, j) for _, j, i, _ in read_logs()]) + 0.5)
    for panel, (title, thickness) in zip(axes, maps.items(), strict=False):
        side = CELL * len(thickness)
        image = panel.imshow(thickness, origin="lower", extent=(0, side, 0, side), vmin=0, vmax=10, cmap="Oranges")
        panel.plot(*wells.T, "k^", markersize=5)
        panel.set(title=title, xticks=[], yticks=[])
    axes[0].set_xlabel("600 m across; ▲ logged wells")
    figure.colorbar(image, ax=axes[3], label="Gravel (m)", shrink=0.8)
    numbers = np.arange(1, len(observed) + 1)
    for ensemble, shift, colour, label in ((prior, -0.15, "0.6", "prior"), (matched, 0.15, "#0072b2", "matched")):
        places = np.broadcast_to(numbers + shift, ensemble.heads.shape)
        axes[4].scatter(places, ensemble.heads, s=4, color=colour, label=label)
    axes[4].plot(numbers, observed, "k_", markersize=16, markeredgewidth=0.7, label="observed")
    axes[4].set(title="Heads (m)", xlabel="Piezometer", xticks=numbers)
    axes[4].legend(fontsize="x-small", ncols=3, loc="lower center", columnspacing=0.6, handletextpad=0.2)
    figure.savefig("twin.png", dpi=88)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--realizations", type=int, default=100)
    parser.add_argument("--iterations", type=int, default=10)
    parser.add_argument("--truth", type=int, default=2, help="the seed of the hidden truth, other than the study's")
    options = parser.parse_args()

    truth = simulate("truth", "--realizations", "1", "--seed", str(options.truth))
    random = np.random.default_rng(options.truth)
    observed = truth.heads[0] + HEAD_ERROR * random.standard_normal(truth.heads.shape[1])
    np.savetxt("observed.txt", np.column_stack([observed, np.full_like(observed, HEAD_ERROR)]), "%.4f")

    # The first steps are the most cautious, since the heads are then furthest from linear in the fields.
    inflation = np.geomspace(64, 1, options.iterations)
    smoother = ESMDA(np.full_like(observed, HEAD_ERROR**2), observed, alpha=inflation, seed=random)
    ensemble = prior = simulate("iteration-0", "--realizations", str(options.realizations))
    scores = [score(prior, truth, observed)]
    for iteration in range(1, options.iterations + 1):
        smoother.prepare_assimilation(Y=ensemble.heads.T)
        updated = smoother.assimilate_batch(X=ensemble.latent.reshape(options.realizations, -1).T)
        with h5py.File("updated.h5", "w") as file:
            file["latent"] = updated.T.reshape(ensemble.latent.shape)
        ensemble = simulate(f"iteration-{iteration}", "--latent", "updated.h5")
        scores.append(score(ensemble, truth, observed))

    print("iteration", *asdict(scores[0]))
    for iteration, row in enumerate(scores):
        print(f"{iteration:9}", *(f"{value:{len(name)}.3g}" for name, value in asdict(row).items()))
    Path("scores.json").write_text(json.dumps([asdict(row) for row in scores], indent=2))
    draw(truth, prior, ensemble, observed)


if __name__ == "__main__":
    main()
