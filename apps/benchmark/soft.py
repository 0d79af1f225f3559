"""What a confidence on every row adds to the time of a run."""

import tempfile
from functools import partial

from bench import Bench, report, settings
from sites import site_study


def compare(bench: Bench, name: str, words: list[str]) -> None:
    def seconds(count: int, confidence: float) -> float:
        return bench.run(count, *words, *settings(f"wells.confidence={confidence}")).seconds

    few, many = (2, 3) if bench.smoke else (20, 100)
    hard_few, soft_few, hard, soft = bench.best_of(
        *(partial(seconds, count, confidence) for count in (few, many) for confidence in (1, 0.8))
    )
    further = (soft - soft_few) / max(hard - hard_few, 1e-3)
    note = f"(over hard rows: {soft_few / hard_few:.2f} for {few}, {soft / hard:.2f} for {many}, {further:.2f} between)"
    report(f"soft rows: {name}", soft / many, note)


def soft(bench: Bench) -> None:
    """Whole runs with their set-up. On the small grids the wells take nearly all of the time."""
    small = settings("grid.cells=[25, 22, 91]", "grid.spacing=[40, 40, 0.1]")
    sets = settings("fit.draws=20", "model.uncertainty={sample_size: 300, scales: [[0.3, 0.1], [0.3, 0.1]]}")
    cases = [
        ("the platform, 20 wells", [], 20, None),
        ("the platform, 60 wells", [], 60, None),
        ("the platform, 200 wells", [], 200, None),
        ("60 wells on 50,000 cells", small, 60, None),
        ("the platform, 60 wells, 20 sets", sets, 60, None),
        ("60 wells on 50,000 cells, 20 sets", small + sets, 60, None),
        ("nine nested fields, 200 wells", site_study([60, 60, 100]), 200, 22),
    ]
    for name, words, count, longest in cases[3:4] if bench.smoke else cases:
        with tempfile.TemporaryDirectory() as folder:
            bench.run(1, "--seed", "1", *words, *settings("wells="), folder=folder)
            compare(bench, name, words + bench.cut_wells(folder, 3 if bench.smoke else count, longest))
