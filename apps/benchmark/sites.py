"""A model such as is drafted for a real site: many independent fields of nested structures, through short logs."""

import tempfile

from bench import Bench, report, settings

FIELDS = 9


def site_study(cells: list[int]) -> list[str]:
    """Each field parts one facies from the rest, and has three structures, of which the shortest is a cell wide."""
    names = [f"f{n}" for n in range(FIELDS + 1)]
    rule = names[-1]
    for n in reversed(range(FIELDS)):
        rule = f"{{z{n + 1}: [{names[n]}, {rule}]}}"
    structures = ", ".join(
        f"{{type: exponential, scale: {scale}, angle: 20, variance: {variance}}}"
        for scale, variance in (([40, 35, 2], 0.3), ([400, 300, 4], 0.4), ([2500, 2000, 12], 0.3))
    )
    fields = ", ".join([f"{{covariance: [{structures}]}}"] * FIELDS)
    proportions = ", ".join(f"{name}: {1 / len(names)}" for name in names)
    return settings(
        f"grid={{cells: {cells}, spacing: [40, 40, 0.5]}}",
        f"facies=[{', '.join(names)}]",
        f"model={{type: plurigaussian, fields: [{fields}], rule: {rule}, proportions: {{{proportions}}}}}",
        "wells=",
    )


def site(bench: Bench) -> None:
    """On one rank, and on two that share each realization."""
    cells, count = ([20, 20, 30], 5) if bench.smoke else ([120, 120, 200], 500)
    words = site_study(cells)
    with tempfile.TemporaryDirectory() as folder:
        bench.run(1, "--seed", "1", *words, folder=folder)
        words += bench.cut_wells(folder, count, longest=22)
        alone, setup = bench.each(*words, count=8)
        shared = bench.each(*words, "--ranks-per-realization", "2", ranks=2, count=8)[0]
    report(f"{FIELDS} nested fields through {count} wells", alone, f"(set-up {setup - alone:.1f} s)")
    report("the same shared by two ranks", shared, f"({alone / shared:.2f} times one rank's speed)")


def clusters(bench: Bench) -> None:
    """The platform's two linked fields, through wells on eight lines that lie out of each other's reach."""
    count, words = 4 if bench.smoke else 320, settings("grid.cells=[8, 88, 91]", "grid.spacing=[10000, 10, 0.1]")
    with tempfile.TemporaryDirectory() as folder:
        bench.run(1, "--seed", "1", *words, *settings("wells="), folder=folder)
        words += bench.cut_wells(folder, count)
        alone = bench.each(*words)[0]
        shared = bench.each(*words, "--ranks-per-realization", "2", ranks=2)[0]
    report(
        f"{count} wells in distant clusters", alone, f"(two ranks that share it: {alone / shared:.2f} times as fast)"
    )
