"""The case that times exports onto a simulator's grid."""

import tempfile
from pathlib import Path

import numpy as np
from bench import Bench, report, settings

# The grids are turned by 8°, and lie within the 1000 by 880 by 9.1 m of config/platform.yaml.
ANGLE, CORNER, SIZE = 8.0, np.array([105.0, 95.0]), np.array([870.0, 570.0])


def write_modflow_grid(path: Path, cells: tuple[int, int, int]) -> None:
    nx, ny, nz = cells
    levels = np.linspace(8.9, 0.2, nz + 1)[:, None] + np.linspace(-0.1, 0.1, nx * ny)
    whole = {"NLAY": nz, "NROW": ny, "NCOL": nx, "IDOMAIN": np.ones(nx * ny * nz)}
    real = {"XORIGIN": CORNER[0], "YORIGIN": CORNER[1], "ANGROT": ANGLE, "TOP": levels[0], "BOTM": levels[1:]}
    real |= {"DELR": np.full(nx, SIZE[0] / nx), "DELC": np.full(ny, SIZE[1] / ny)}
    records = [(name, "INTEGER", np.array(values, np.int32)) for name, values in whole.items()]
    records += [(name, "DOUBLE", np.array(values, float)) for name, values in real.items()]
    text = "".join(f"{line:49}\n" for line in ("GRID DIS", "VERSION 1", f"NTXT {len(records)}", "LENTXT 100"))
    text += "".join(f"{name} {kind} NDIM 1 {values.size}".ljust(99) + "\n" for name, kind, values in records)
    path.write_bytes(text.encode() + b"".join(values.tobytes() for _, _, values in records))


def write_corner_point_grid(path: Path, cells: tuple[int, int, int], lean: float) -> None:
    x, y = (np.linspace(0, length, count + 1) for length, count in zip(SIZE, cells[:2], strict=True))
    edges = (np.linspace(-8.9, -1.7, cells[2] + 1), y, x)
    depth, along_y, along_x = np.meshgrid(*(np.repeat(edge, 2)[1:-1] for edge in edges), indexing="ij")
    cos, sin = np.cos(np.radians(ANGLE)), np.sin(np.radians(ANGLE))
    arrays = {
        "MAPAXES": CORNER + 100 * np.array([[-sin, cos], [0, 0], [cos, sin]]),
        "COORD": np.array([[i, j, -9, i + 9 * lean, j, 0] for j in y for i in x]),
        "ZCORN": depth + 0.001 * (along_x + along_y),
    }
    keywords = (f"{name}\n" + "\n".join(map(str, values.ravel().tolist())) + " /\n" for name, values in arrays.items())
    path.write_text(f"SPECGRID\n{' '.join(map(str, cells))} /\n" + "".join(keywords))


def onto(bench: Bench) -> None:
    """100 x 88 x 91 cells onto 50 x 44 x 45, with reading and writing."""
    cells, count = ((5, 4, 3), 2) if bench.smoke else ((50, 44, 45), 21)
    flow = settings("flow={conductivity: {subtidal: 1.0e-7, intertidal: 1.0e-5, supratidal: 1.0e-3}, porosity: 0.2}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        bench.run(count, *flow, folder=str(folder / "run"))
        write_modflow_grid(folder / "dis.grb", cells)
        write_corner_point_grid(folder / "upright.grdecl", cells, 0)
        write_corner_point_grid(folder / "leaning.grdecl", cells, 0.5)
        cases = [("dis.grb", "bounds"), ("upright.grdecl", "bounds"), ("leaning.grdecl", "bounds"), ("dis.grb", "flow")]
        for grid, method in cases[:1] if bench.smoke else cases:
            words = ["export", str(folder / "run"), "--onto", str(folder / grid), "--upscale", method]
            words += ["--format", "modflow" if grid.endswith("grb") else "eclipse", "--output", str(folder / "out")]
            more = count - 1 if method == "bounds" else 1
            one, all_ = bench.call(*words, "--select", "0"), bench.call(*words, "--select", f"0-{more}")
            note = f"(the first {one.seconds:.1f} s; {one.megabytes:.0f} MB for one, {all_.megabytes:.0f} MB for all)"
            report(f"onto {grid} by {method}", (all_.seconds - one.seconds) / more, note)
