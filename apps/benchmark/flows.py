"""The case that times upscaling."""

import tempfile

from bench import Bench, Cost, report, settings


def flow(bench: Bench) -> None:
    """The full tensor of a realization of 100 x 100 x 100 cells, at a contrast of 10,000."""
    side = 12 if bench.smoke else 100
    conductivity = settings("flow={conductivity: {subtidal: 1.0e-7, intertidal: 1.0e-5, supratidal: 1.0e-3}}")
    grid = settings(f"grid.cells=[{side}, {side}, {side}]", "wells=", "flow=")

    def solve(count: int, ranks: int) -> Cost:
        with tempfile.TemporaryDirectory() as folder:
            bench.run(count, *grid, folder=folder)
            return bench.call("flow", folder, *conductivity, "--ranks-per-realization", str(ranks), ranks=ranks)

    def each(ranks: int) -> float:
        one, three = solve(1, ranks), solve(3, ranks)
        megabytes[ranks] = three.megabytes
        return max(three.seconds - one.seconds, 1e-6) / 2

    megabytes: dict[int, float] = {}
    times = bench.best_of(lambda: each(1), lambda: each(2))
    for ranks, seconds in enumerate(times, 1):
        note = f"({times[0] / seconds:.2f} times one rank's speed; {megabytes[ranks]:.0f} MB a rank)"
        report(f"a full tensor on {ranks} of 2 cores", seconds, note)
