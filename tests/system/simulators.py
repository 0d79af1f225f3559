"""Runs MODFLOW 6 and OPM Flow on the exports, and checks the ensemble's answers. Usage: simulators.py PROGRAM

The users' grids come from FloPy and xtgeo, which also say where each of their cells lies.
"""

import csv
import json
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import flopy
import h5py
import numpy as np
import rasterio
import resfo
import xtgeo

PROGRAM = sys.argv.pop()
ORIGIN = np.array([612000, 5184000])
NAMES = ["gravel", "clay", "sand"]
POROSITY = np.array([0.25, 0.45, 0.3])
MILLIDARCIES = 1.037e8
DECK = """RUNSPEC
DIMENS
 {cells} /
OIL
WATER
METRIC
TABDIMS
 3 /
WELLDIMS
 1 50 1 1 /
START
 1 JAN 2020 /
GRID
INIT
INCLUDE
 '{grid}' /
INCLUDE
 'properties.inc' /
PROPS
SWOF
{curves}PVDO
 1 1.01 2
 300 0.99 2.1 /
PVTW
 100 1 4e-5 1 0 /
DENSITY
 850 1000 1 /
ROCK
 100 1e-5 /
REGIONS
INCLUDE
 'regions.inc' /
SOLUTION
EQUIL
 30 100 90 0 /
SCHEDULE
WELSPECS
 P G 2 2 1* OIL /
/
COMPDAT
 P 2 2 1 {layers} OPEN 2* 0.2 /
/
WCONPROD
 P OPEN BHP 5* 90 /
/
TSTEP
 1 /
END
"""


def turned(points, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.asarray(points) @ [[cos, sin], [-sin, cos]]


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def call(self, *words, status=0, folder=None):
        done = subprocess.run(list(map(str, words)), cwd=folder or self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, status, (done.stdout + done.stderr)[-1500:])
        return done

    def run_study(self, conductivity=(1e-3, 1e-7, 1e-5), realizations=2, flow=None, hooks=(), status=0, **grid):
        """A deposit of 200 by 128 m, turned by 25°, and by default from -40 to -34 m."""
        self.grid = {
            "cells": [20, 16, 24],
            "origin": [*ORIGIN.tolist(), -40],
            "spacing": [10, 8, 0.25],
            "angle": 25,
            **grid,
        }
        self.conductivity = np.array(conductivity)
        study = {
            "realizations": realizations,
            "output": "out",
            "crs": "EPSG:32632",
            "grid": self.grid,
            "facies": NAMES,
            "model": {
                "type": "plurigaussian",
                "fields": [{"covariance": {"type": "exponential", "scale": [25, 25, 0.6]}}],
                "rule": {"z1": NAMES},
                "proportions": dict(zip(NAMES, (0.15, 0.6, 0.25), strict=True)),
            },
            "flow": {
                "conductivity": dict(zip(NAMES, conductivity, strict=True)),
                "porosity": dict(zip(NAMES, POROSITY.tolist(), strict=True)),
                **(flow or {}),
            },
            **({"hooks": hooks} if hooks else {}),
        }
        (self.folder / "study.yaml").write_text(json.dumps(study))
        done = self.call(PROGRAM, "run", "study.yaml", status=status)
        if status == 0:
            self.facies = self.read("ensemble.h5", "facies")
        return done

    def read(self, file, name):
        with h5py.File(self.folder / "out" / file) as store:
            return store[name][...]

    def export(self, form, *words, launcher=(), output="export"):
        self.call(*launcher, PROGRAM, "export", "out", "--format", form, "--output", output, *words)
        return self.folder / output / "realization-00001"

    def world(self, places):
        return ORIGIN + turned(places, self.grid["angle"])

    def shares_at(self, points):
        """[cell, facies] in realization 1, of points [cell, sample, axis]."""
        own = np.concatenate([turned(points[..., :2] - ORIGIN, -25), points[..., 2:] + 40], -1)
        i, j, k = np.moveaxis(np.floor(own / self.grid["spacing"]).astype(int), -1, 0)
        return (self.facies[1][k, j, i][..., None] == np.arange(3)).mean(1)


class Modflow(Case):
    def test_the_exported_model_closes_its_budget_and_gives_the_permeameters_flow(self):
        """Gravel lenses in clay are the hard case, the more so with tiny conductances, or flat cells."""
        for conductivity, base, spacing in [
            ((1e-4, 1e-10, 1e-9), -40, [10, 8, 0.25]),
            ((1e-3, 1e-9, 1e-9), 1500, [50, 50, 0.25]),
            ((100, 1e-4, 1), -40, [10, 8, 0.25]),
        ]:
            self.setUp()
            flow = {"upscale": {"boundary": "permeameter"}}
            self.run_study(conductivity, flow=flow, origin=[*ORIGIN.tolist(), base], spacing=spacing)
            for axis in (0, 2):
                with self.subTest(conductivity=conductivity, axis=axis):
                    self.solve_as_permeameter(axis, base + 9)

    def solve_as_permeameter(self, axis, head):
        """The heads are counted from a datum, if the model asks for one."""
        folder, k = self.export("modflow"), self.conductivity[self.facies[1, ::-1, ::-1]]
        if datum := re.search(r"With heads near (\d+)", (folder / "model.nam").read_text()):
            head -= int(datum[1])
            start = folder / "model.ic"
            start.write_text(re.sub(r"[\d.]+", lambda level: str(float(level[0]) - int(datum[1])), start.read_text()))
        shape = np.prod(self.grid["spacing"]) / self.grid["spacing"][axis] ** 2
        count, along = k.shape[2 - axis], np.indices(k.shape)[2 - axis]
        ends = [(along == 0, head), (along == count - 1, head - 1)]
        rows = [
            f"{' '.join(map(str, cell + 1))} {level} {2 * shape * k[tuple(cell)]}\n"
            for face, level in ends
            for cell in np.argwhere(face)
        ]
        (folder / "model.ghb").write_text(
            f"BEGIN DIMENSIONS\nMAXBOUND {len(rows)}\nEND DIMENSIONS\nBEGIN PERIOD 1\n{''.join(rows)}END PERIOD\n"
        )
        names = folder / "model.nam"
        names.write_text(names.read_text().replace("END PACKAGES", "GHB6 model.ghb\nEND PACKAGES"))
        self.call("mf6", folder=folder)
        with flopy.utils.HeadFile(folder / "model.hds") as file:
            heads = file.get_data()
        came, went = (abs((2 * shape * k * (level - heads))[face].sum()) for face, level in ends)
        self.assertAlmostEqual(came / went, 1, delta=1e-4)
        tensor = self.read("flow.h5", "conductivity")[1, 0, 0, 0]
        self.assertAlmostEqual(came / (tensor[axis, axis] * shape * k.size / count**2), 1, delta=1e-4)

    def model(self, kind, corner=(612030, 5184075)):
        """Three sloping layers of twelve cells, turned the other way than the study, with a pinched cell and a hole."""
        simulation = flopy.mf6.MFSimulation(sim_ws=self.folder / "model", verbosity_level=0)
        flopy.mf6.ModflowTdis(simulation)
        flopy.mf6.ModflowIms(simulation, complexity="moderate")
        model = flopy.mf6.ModflowGwf(simulation, modelname="site")
        delr, delc = np.array([9.0, 22, 14, 17]), np.array([21.0, 6, 13])
        levels = np.array([-34.3, -35.6, -37.7, -39.5])[:, None] + np.linspace(-0.3, 0.2, 12)
        idomain = np.ones((3, 12), int)
        levels[2, 5], idomain[1, 5], idomain[0, 7] = levels[1, 5], -1, 0
        place = {"xorigin": corner[0], "yorigin": corner[1], "angrot": -20, "crs": "EPSG:32632"}
        if kind == "dis":
            layers = {
                "top": levels[0].reshape(3, 4),
                "botm": levels[1:].reshape(3, 3, 4),
                "idomain": idomain.reshape(3, 3, 4),
            }
            flopy.mf6.ModflowGwfdis(model, nlay=3, nrow=3, ncol=4, delr=delr, delc=delc, **layers, **place)
        elif kind == "disv":
            plan = flopy.utils.gridutil.get_disv_kwargs(3, 3, 4, delr, delc, 0, [-1, -2, -3])
            flopy.mf6.ModflowGwfdisv(
                model, **{**plan, "top": levels[0], "botm": levels[1:], "idomain": idomain}, **place
            )
        else:
            flopy.mf6.ModflowGwfdisu(model, **flopy.utils.gridutil.get_disu_kwargs(1, 3, 4, delr, delc, 0, [-1]))
        flopy.mf6.ModflowGwfic(model)
        flopy.mf6.ModflowGwfnpf(model)
        flopy.mf6.ModflowGwfchd(model, stress_period_data=[[(0,) * {"dis": 3, "disv": 2, "disu": 1}[kind], 1.0]])
        simulation.write_simulation()
        self.call("mf6", folder=self.folder / "model")
        return model.modelgrid, levels, idomain.ravel() > 0

    def test_each_cell_of_a_users_grid_gets_what_it_holds_on_any_number_of_ranks(self):
        self.run_study()
        s, t, up = np.random.default_rng(0).random((3, 40000, 1))
        for kind in ("dis", "disv"):
            grid, levels, active = self.model(kind)
            points = []
            for layer, column in np.ndindex(3, 12):
                a, b, _, d = np.array(grid.get_cell_vertices(column))[:4]
                z = levels[layer + 1, column] + up * (levels[layer, column] - levels[layer + 1, column])
                points.append(np.hstack([a + s * (b - a) + t * (d - a), z]))
            folder = self.export("modflow", "--onto", f"model/site.{kind}.grb")
            fractions = np.transpose([np.loadtxt(folder / f"fraction-{n}.txt") for n in (1, 2, 3)])
            np.testing.assert_allclose(fractions[active], self.shares_at(np.array(points))[active], atol=0.012)
            shared = self.export(
                "modflow", "--onto", f"model/site.{kind}.grb", launcher=["mpiexec", "-n", 3], output="3"
            )
            for file in folder.iterdir():
                self.assertEqual(file.read_bytes(), (shared / file.name).read_bytes())
            arrays = "".join(f"{name}\nOPEN/CLOSE '{folder / name}.txt'\n" for name in ("k", "k22", "k33"))
            (self.folder / "model" / "site.npf").write_text(
                f"BEGIN GRIDDATA\nICELLTYPE\nCONSTANT 0\n{arrays}END GRIDDATA\n"
            )
            self.call("mf6", folder=self.folder / "model")

    def test_a_hooks_grid_is_checked_before_the_run_and_a_new_one_starts_its_table_anew(self):
        script = "import sys; print('{\"k\": %s}' % open(sys.argv[1] + '/k.txt').readline().strip())"
        hook = {"name": "k", "format": "modflow", "command": [sys.executable, "-c", script, "{file}"]}
        self.model("disu")
        self.assertIn("DISU", self.run_study(hooks=[{**hook, "onto": "model/site.disu.grb"}], status=2).stderr)
        self.assertFalse((self.folder / "out").exists())
        seen = set()
        for corner in ((612030, 5184075), (612050, 5184085)):
            self.model("dis", corner)
            self.run_study(hooks=[{**hook, "onto": "model/site.dis.grb", "upscale": "flow", "fill": "sand"}])
            rows = list(csv.DictReader((self.folder / "out" / "hooks" / "k.csv").read_text().splitlines()))
            folder = self.export("modflow", "--onto", "model/site.dis.grb", "--upscale", "flow")
            self.assertEqual(float(rows[1]["k"]), np.loadtxt(folder / "k.txt")[0])
            seen.add(rows[1]["k"])
        self.assertEqual(len(seen), 2)


class Opm(Case):
    def produce(self, folder, grid, cells):
        """Produces from a well for a day, and returns the arrays that OPM Flow took."""
        curves = " 0.2 0 1 0\n 1 1 0 0 /\n" * 3
        deck = DECK.format(cells=" ".join(map(str, cells)), layers=cells[2], grid=grid, curves=curves)
        (folder / "CASE.DATA").write_text(deck)
        self.call("flow", "CASE.DATA", "--threads-per-process=1", folder=folder)
        return {name.strip(): values for name, values in resfo.read(folder / "CASE.INIT")}

    def test_the_studys_own_cells(self):
        self.run_study((1e-5, 1e-9, 1e-6), cells=[6, 5, 12], top=-37.6)
        taken = self.produce(self.export("eclipse"), "grid.inc", (6, 5, 12))
        facies = self.facies[1, ::-1].ravel()
        np.testing.assert_array_equal(taken["PORV"] > 0, facies != 255)
        facies = facies[facies != 255]
        np.testing.assert_array_equal(taken["SATNUM"], facies + 1)
        np.testing.assert_allclose(taken["PERMY"], self.conductivity[facies] * MILLIDARCIES, rtol=1e-3)
        self.assertAlmostEqual(taken["PORV"].sum() / (20 * POROSITY[facies].sum()), 1, 4)

    def test_a_users_grid(self):
        self.run_study((1e-5, 1e-9, 1e-6))
        grid = xtgeo.create_box_grid((4, 3, 3), (612030, 5184075, 34.4), increment=(15, 13, 1.7), rotation=-20)
        grid.to_file(self.folder / "grid.grdecl", fformat="grdecl")
        taken = self.produce(self.export("eclipse", "--onto", "grid.grdecl"), self.folder / "grid.grdecl", (4, 3, 3))
        shares, points = np.random.default_rng(0).random((40000, 3)), []
        for k, j, i in np.ndindex(3, 3, 4):
            corners = np.reshape(grid.get_xyz_cell_corners((i + 1, j + 1, k + 1)), (8, 3)) * [1, 1, -1]
            points.append(corners[0] + shares @ (corners[[1, 2, 4]] - corners[0]))
        np.testing.assert_allclose(taken["PORO"], self.shares_at(np.array(points)) @ POROSITY, atol=0.002)


class Answers(Case):
    def test_volumes_maps_and_probes_are_those_of_the_realizations(self):
        self.run_study(realizations=14, cells=[130, 70, 9], base=-40, top=-31, layering="proportional")
        thickness = np.stack([(self.facies == n).sum(1) for n in range(3)], 1) * 1.0
        expected = np.percentile(thickness, [10, 50, 90], axis=0)
        analysis = json.loads(self.call("mpiexec", "-n", 3, PROGRAM, "analyze", "out", "--json").stdout)
        volumes = [analysis["ensemble"]["volume"][key] for key in ("p10", "p50", "p90")]
        np.testing.assert_allclose(volumes, np.percentile(80 * thickness.sum((2, 3)), [10, 50, 90], axis=0))
        np.testing.assert_allclose(self.read("statistics.h5", "thickness"), expected, atol=1e-5)

        self.call(PROGRAM, "export", "out", "--statistics", "--format", "geotiff", "--output", "maps")
        with rasterio.open(self.folder / "maps" / "thickness-p90.tif") as image:
            self.assertEqual((image.crs.to_epsg(), list(image.descriptions)), (32632, NAMES))
            row, column = image.index(*self.world([1234, 435]))
            np.testing.assert_allclose(image.read()[:, row, column], expected[2, :, 54, 123], atol=1e-5)
        x, y = self.world([1234, 435])
        probe = json.loads(self.call("mpiexec", "-n", 2, PROGRAM, "probe", "out", "--at", f"{x},{y}", "--json").stdout)
        np.testing.assert_allclose(probe["z"], np.arange(-31.5, -40, -1))
        np.testing.assert_allclose(
            probe["probability"], (self.facies[:, ::-1, 54, 123, None] == range(3)).mean(0), atol=1e-6
        )
        np.testing.assert_allclose(probe["thickness"]["p10"], expected[0, :, 54, 123], atol=1e-5)
        self.assertIn("outside the grid", self.call(PROGRAM, "probe", "out", "--at", "-5,3", status=2).stderr)

    def test_changed_measurements_are_solved_anew_and_unused_ones_counted(self):
        x, y = ORIGIN + turned([55, 44], 25)
        law = {"median": 1e-5, "log10_sd": 0.5, "covariance": {"type": "exponential", "scale": [80, 80, 3]}}
        flow = {"conductivity": {"gravel": 1e-3, "clay": law, "sand": law}, "measurements": "tests.csv", "upscale": {}}
        tensors = []
        for value in (1e-6, 1e-4):
            (self.folder / "tests.csv").write_text(f"x,y,z,conductivity\n{x},{y},-39.1,{value}\n")
            warnings = self.run_study(realizations=20, flow=flow, cells=[8, 8, 6]).stderr
            fixed = self.facies[:, 3, 5, 5] == 0
            self.assertIn(f"in {fixed.sum()} of 20 cases", warnings)
            self.export("gslib")
            rows = (self.folder / "export" / f"realization-{fixed.argmin():05}.gslib").read_text().splitlines()[7:]
            self.assertAlmostEqual(float(rows[3 * 64 + 5 * 8 + 5].split()[1]) / value, 1, 2)
            self.assertNotIn("solving the flow", self.call(PROGRAM, "flow", "out").stderr)
            tensors.append(self.read("flow.h5", "conductivity")[~fixed, 0, 0, 0, 0, 0])
        self.assertTrue((tensors[1] > tensors[0]).all())


unittest.main()
