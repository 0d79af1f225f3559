"""Runs one other program on the case, inside the scratch environment. Its last line of output is the results' JSON."""

import dataclasses
import functools
import json
import math
import sys
import time
from collections.abc import Callable
from typing import Any

import gaussianfft
import geone
import gstlearn
import gstools
import numpy as np
from peer_case import CELLS, PROPORTIONS, SCALES, SPACING, Array, Result, Truth, facies_of, hidden_truth, honesty

BATCH = 20


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def by_cells(seconds_on: Callable[[int], float]) -> float:
    """The time on the whole grid, on the line through those on 1 and 5 of its rows."""
    few, more = seconds_on(1), seconds_on(5)
    return few + (more - few) / 4 * (CELLS[1] - 1)


def practical_range(shape: str, scale: tuple[float, ...]) -> list[float]:
    return [length * (math.sqrt(3) if shape == "gaussian" else 3) for length in scale]


def points(truth: Truth, with_facies: bool) -> object:
    base = gstlearn.Db.create()
    for axis, name in enumerate("xyz"):
        base[name] = truth.places[:, axis]
    base.setLocators(list("xyz"), gstlearn.ELoc.X)
    if with_facies:
        base["facies"] = truth.facies + 1
        base.setLocator("facies", gstlearn.ELoc.Z)
    return base


def simpgs(shape: str, truth: Truth, count: int, seed: int, rows: int = 0, latent: bool = False) -> Array:
    """With its default bands and sweeps; at the wells, or on some rows of the grid."""
    kind = gstlearn.ECov.GAUSSIAN if shape == "gaussian" else gstlearn.ECov.EXPONENTIAL
    models = [gstlearn.Model.createFromParam(kind, ranges=list(scale), flagRange=False) for scale in SCALES]
    rule = gstlearn.Rule.createFromNames(["S", "F1", "T", "F2", "F3"])
    proportions = gstlearn.RuleProp.createFromRule(rule, list(PROPORTIONS))
    target: Any = points(truth, False)
    if rows:
        target = gstlearn.DbGrid.create([CELLS[0], rows, CELLS[2]], list(SPACING), [step / 2 for step in SPACING])
    neighbours, logs = gstlearn.NeighUnique.create(), points(truth, True)
    if gstlearn.simpgs(logs, target, proportions, *models, neighbours, nbsimu=count, seed=seed, flag_gaus=latent):
        sys.exit("simpgs failed")
    return np.reshape(target["Facies*"].T, (-1, target.getNSample()))


def gstlearn_conditional(shape: str, cap: float) -> list[Result]:
    gstlearn.defineDefaultSpace(gstlearn.ESpaceType.RN, 3)

    def draw(seed: int) -> tuple[Truth, Array]:
        hidden = hidden_truth(shape, seed)
        return hidden, np.array([simpgs(shape, hidden, 1, 1 + 10 * seed + n, latent=True) for n in range(6)])

    def result(count: int, spread: str) -> Result:
        seconds = by_cells(lambda rows: timed(lambda: simpgs(shape, truth, count, 1, rows))) / count
        missed = float(np.mean(simpgs(shape, truth, count, 1) - 1 != truth.facies))
        return Result(f"gstlearn, {count} at once", seconds, "extrapolated from 5 rows", spread, missed)

    truth = hidden_truth(shape, 0)
    return [result(1, honesty(draw, cap)), result(BATCH, "")]


def geone_model(shape: str, scale: tuple[float, ...], nugget: float = 0) -> object:
    structures = [(shape, {"w": 1 - nugget, "r": practical_range(shape, scale)})]
    return geone.covModel.CovModel3D(elem=structures + ([("nugget", {"w": nugget})] if nugget else []))


def geone_pgs(shape: str, truth: Truth, sweeps: int, most_sweeps: int, count: int) -> dict[str, Array]:
    """On the wells' bounding box. Its kriging needs a nugget under a Gaussian covariance, and gets cyclothem's."""
    models = [geone_model(shape, scale, 1e-4 if shape == "gaussian" else 0) for scale in SCALES]
    first = truth.cells.min(axis=0)
    box = tuple(truth.cells.max(axis=0) + 1 - first), SPACING, tuple(first * SPACING)
    limits = {"mh_iter_min": sweeps, "mh_iter_max": most_sweeps, "retrieve_real_anyway": True}
    out = geone.pgs.pluriGaussianSim(
        *models, facies_of, *box, truth.places, truth.facies, nreal=count, verbose=0, **limits
    )
    i, j, k = (truth.cells - first).T
    return {name: values[:, k, j, i] for name, values in zip(("Z", "T1", "T2"), out[:3], strict=True)}


def geone_conditional(shape: str, cap: float) -> list[Result]:
    """A sweep solves two dense systems for each logged cell, and it makes at least a hundred."""
    missed = []

    def draw(seed: int) -> tuple[Truth, Array]:
        hidden = hidden_truth(shape, seed, wells=1)
        out = geone_pgs(shape, hidden, 100, 200, 4)
        missed.append(np.mean(out["Z"] != hidden.facies))
        return hidden, np.stack([out["T1"], out["T2"]], axis=1)

    truth = hidden_truth(shape, 0)
    one, two = (timed(functools.partial(geone_pgs, shape, truth, sweeps, sweeps, 1)) for sweeps in (1, 2))
    spread = honesty(draw, cap) + ", one well"
    return [Result("geone", one + 99 * (two - one), "extrapolated from 2 sweeps", spread, float(np.mean(missed)))]


def unconditional(shape: str, _cap: float) -> list[Result]:
    first, second, depth = practical_range(shape, SCALES[0])
    variogram = gaussianfft.variogram(shape, main_range=first, perp_range=second, depth_range=depth)
    sizes = [number for pair in zip(CELLS, SPACING, strict=True) for number in pair]
    by_fft = min(timed(lambda: gaussianfft.simulate(variogram, *sizes)) for _ in range(3))

    batch = timed(lambda: geone.grf.grf3D(geone_model(shape, SCALES[0]), CELLS, SPACING, nreal=BATCH, verbose=0))

    kind = gstools.Gaussian if shape == "gaussian" else gstools.Exponential
    field = gstools.SRF(kind(dim=3, len_scale=list(SCALES[0]), rescale=1), seed=1)
    x, y, z = (np.arange(count) * step for count, step in zip(CELLS, SPACING, strict=True))
    by_modes = by_cells(lambda rows: timed(lambda: field.structured([x, y[:rows], z])))
    return [
        Result("gaussianfft", by_fft, "its own padding"),
        Result("geone's FFT", batch / BATCH, f"{BATCH} at once"),
        Result("GSTools", by_modes, "extrapolated from 5 rows"),
    ]


if __name__ == "__main__":
    runs = {"gstlearn": gstlearn_conditional, "geone": geone_conditional, "unconditional": unconditional}
    np.random.seed(0)
    results = runs[sys.argv[1]](sys.argv[2], float(sys.argv[3]))
    print("\n" + json.dumps([dataclasses.asdict(result) for result in results]))
