"""The case that times upscaling."""

import tempfile

from bench import PLATFORM, Bench, report, settings


def flow(bench: Bench) -> None:
    """The full tensor of one realization of 100 x 100 x 100 cells, at a contrast of 10,000."""
    side = 12 if bench.smoke else 100
    conductivity = settings("flow={conductivity: {subtidal: 1.0e-7, intertidal: 1.0e-5, supratidal: 1.0e-3}}")
    grid = settings(f"grid.cells=[{side}, {side}, {side}]", "wells=", "flow=")
    seconds: list[float] = []
    for ranks in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            bench.call("run", PLATFORM, "--output", folder, "--realizations", "1", *grid)
            cost = bench.call("flow", folder, *conductivity, ranks=ranks)
        seconds.append(cost.seconds)
        note = f"({seconds[0] / cost.seconds:.2f} times one rank's speed; {cost.megabytes:.0f} MB a rank)"
        report(f"a full tensor on {ranks} of 2 cores", cost.seconds, note)
