"""Reads each export back with the program that it is for, and the draws with ArviZ. Usage: exports.py PROGRAM"""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import arviz
import flopy
import h5py
import numpy as np
import xtgeo
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLPolyDataReader, vtkXMLStructuredGridReader

PROGRAM = sys.argv.pop()
CONFIG = Path(__file__).resolve().parents[2] / "config"
NAMES = ["sand", 'clay & "silt" <2 µm> -- /']
CONDUCTIVITY = np.array([[1e-4, 2e-4, 3e-5], [1e-8, 2e-8, 3e-9]])
POROSITY = np.array([0.25, 0.4])
ORIGIN, SPACING, CELLS = np.array([612345.5, 5184321.25, -30]), np.array([10, 25, 0.5]), (7, 5, 9)


def call(*words):
    return subprocess.run([PROGRAM, *map(str, words)], check=True, capture_output=True, text=True).stdout


class Level(unittest.TestCase):
    """A lopsided grid far from the origin, cut by a dipping top."""

    layering = "horizontal"
    angle = 0

    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        j, i = np.indices(CELLS[1::-1]) + 0.5
        cos, sin = np.cos(np.radians(cls.angle)), np.sin(np.radians(cls.angle))
        east, north = ORIGIN[0] + 10 * i * cos - 25 * j * sin, ORIGIN[1] + 10 * i * sin + 25 * j * cos
        points = np.stack([east, north, -25.6 - 0.21 * i - 0.13 * j], -1)
        np.savetxt(cls.folder / "top.xyz", points.reshape(-1, 3), "%.4f")
        grid = {"cells": CELLS, "origin": ORIGIN.tolist(), "spacing": SPACING.tolist(), "top": "top.xyz", "base": -30}
        study = {
            "realizations": 3,
            "output": "out",
            "grid": {**grid, "layering": cls.layering, "angle": cls.angle},
            "facies": NAMES,
            "model": {
                "type": "plurigaussian",
                "fields": [{"covariance": {"type": "exponential", "scale": [8, 20, 0.4]}}],
                "rule": {"z1": NAMES},
                "proportions": dict.fromkeys(NAMES, 0.5),
            },
            "flow": {
                "conductivity": dict(zip(NAMES, CONDUCTIVITY.tolist(), strict=True)),
                "porosity": dict(zip(NAMES, POROSITY.tolist(), strict=True)),
            },
        }
        (cls.folder / "study.yaml").write_text(json.dumps(study, ensure_ascii=False))
        call("run", cls.folder / "study.yaml")
        with h5py.File(cls.folder / "out" / "ensemble.h5") as file:
            cls.ensemble = file["facies"][...]
            z, y, x = np.broadcast_arrays(file["z"][...][:, None, None], north, east)
            if "z_offset" in file:
                z = file["z_offset"][...] + file["z_stretch"][...] * z
        cls.centres = np.stack([x, y, z], -1).reshape(-1, 3)
        cls.facies = cls.ensemble[2].ravel()

    def export(self, form, *words):
        output = self.folder / f"{form}{len(words)}"
        call("export", self.folder / "out", "--format", form, "--output", output, *(words or ["--select", 2]))
        (file,) = output.iterdir()
        return file

    def locate(self, centres):
        """Finds a reader's active cells by their coordinates alone. They must be all that have a facies."""
        gaps = abs((centres[:, None] - self.centres) / SPACING).max(-1)
        self.assertLess(gaps.min(1).max(), 0.03)
        np.testing.assert_array_equal(np.sort(gaps.argmin(1)), np.flatnonzero(self.facies != 255))
        return gaps.argmin(1)

    def read_vtk(self, file):
        reader = vtkXMLImageDataReader() if file.suffix == ".vti" else vtkXMLStructuredGridReader()
        reader.SetFileName(str(file))
        reader.Update()
        grid, middles = reader.GetOutput(), vtkCellCenters()
        middles.SetInputData(grid)
        middles.Update()  # It passes over hidden cells.
        points = middles.GetOutput()
        cells = self.locate(vtk_to_numpy(points.GetPoints().GetData()))
        return grid, cells, lambda name: vtk_to_numpy(points.GetPointData().GetArray(name))

    def test_vtk(self):
        grid, cells, values = self.read_vtk(self.export("vtk"))
        np.testing.assert_array_equal(values("facies"), self.facies[cells])
        np.testing.assert_allclose(values("conductivity_y"), CONDUCTIVITY[self.facies[cells], 1], 1e-6)
        self.assertEqual(grid.GetFieldData().GetAbstractArray("facies_names").GetValue(1), NAMES[1])

    def test_vtk_statistics(self):
        _, cells, values = self.read_vtk(self.export("vtk", "--statistics"))
        expected = (self.ensemble == 1).mean(0).ravel()[cells]
        np.testing.assert_allclose(values(f"probability of {NAMES[1]}"), expected, 1e-6)

    def read_grdecl(self, file):
        grid = xtgeo.grid_from_file(file, fformat="grdecl")
        cells = self.locate(np.stack([axis.values.compressed() for axis in grid.get_xyz()], -1) * [1, 1, -1])
        return cells, lambda name: xtgeo.gridproperty_from_file(
            file, "grdecl", name=name, grid=grid
        ).values.compressed()

    def test_grdecl(self):
        cells, values = self.read_grdecl(self.export("grdecl"))
        np.testing.assert_array_equal(values("FACIES"), self.facies[cells] + 1)
        np.testing.assert_allclose(values("PORO"), POROSITY[self.facies[cells]], 1e-6)
        # One darcy conducts 9.64e-6 m/s of water at 20 °C.
        np.testing.assert_allclose(values("PERMZ") / 1000 * 9.64e-6, CONDUCTIVITY[self.facies[cells], 2], 1e-3)

    def test_grdecl_statistics(self):
        cells, values = self.read_grdecl(self.export("grdecl", "--statistics"))
        np.testing.assert_allclose(values("PROB1"), (self.ensemble == 0).mean(0).ravel()[cells], 1e-6)

    def test_modflow(self):
        folder = self.export("modflow")
        model = flopy.mf6.MFSimulation.load(sim_ws=folder, verbosity_level=0).get_model()
        active = model.dis.idomain.array > 0
        centres = np.stack(np.broadcast_arrays(*model.modelgrid.xyzcellcenters), -1)
        facies = self.facies[self.locate(centres[active])]
        conductivity = np.stack([model.npf.k.array, model.npf.k22.array, model.npf.k33.array], -1)
        np.testing.assert_allclose(conductivity[active], CONDUCTIVITY[facies], 1e-6)
        np.testing.assert_array_equal(np.loadtxt(folder / "FACIES.txt").reshape(active.shape)[active], facies + 1)


class Proportional(Level):
    layering = "proportional"


class FollowingTheTop(Level):
    layering = "follow_top"


class Turned(Level):
    angle = 34


class Pathlines(unittest.TestCase):
    def test_vtk_reads_the_paths_of_flow_h5(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        call("run", CONFIG / "delta-front.yaml", "--output", folder / "out", "--realizations", 3)
        call("export", folder / "out", "--format", "vtk", "--output", folder, "--select", 2)
        with h5py.File(folder / "out" / "flow.h5") as file:
            points, times, arrivals = (file[name][2] for name in ("path_points", "path_times", "arrival_time"))
        reader = vtkXMLPolyDataReader()
        reader.SetFileName(str(folder / "realization-00002-paths.vtp"))
        reader.Update()
        lines = reader.GetOutput()
        places = vtk_to_numpy(lines.GetPoints().GetData())
        clock = vtk_to_numpy(lines.GetPointData().GetArray("time"))
        np.testing.assert_array_equal(vtk_to_numpy(lines.GetCellData().GetArray("arrival_time")), arrivals)
        self.assertEqual(lines.GetNumberOfLines(), len(points))
        for line, particle in enumerate(vtk_to_numpy(lines.GetCellData().GetArray("particle"))):
            cell = lines.GetCell(line)
            own = [cell.GetPointId(n) for n in range(cell.GetNumberOfPoints())]
            np.testing.assert_array_equal(places[own], points[particle][~np.isnan(times[particle])])
            self.assertEqual(clock[own[-1]], arrivals[particle])


class Posterior(unittest.TestCase):
    def test_arviz_opens_the_draws_and_agrees_with_the_diagnostics(self):
        with tempfile.TemporaryDirectory() as folder:
            words = ["--output", f"{folder}/fitted.yaml", "--set", "fit={iterations: 301}", "--json"]
            (summary,) = json.loads(call("fit", CONFIG / "sequence.yaml", *words))["posteriors"]
            draws = arviz.from_netcdf(f"{folder}/fitted.posterior.h5").posterior.load()
        self.assertEqual(draws.thickness.dims, ("chain", "draw", "well", "layer"))
        for name in ("presence", "mu", "beta", "scale"):
            for facies in draws.facies.values:
                values, own = (
                    draws[name].sel(facies=facies).values.astype(float),
                    summary["quantities"][f"{name} of {facies}"],
                )
                self.assertAlmostEqual(own["r_hat"], arviz.rhat(values), 6)
                self.assertAlmostEqual(own["ess_bulk"] / arviz.ess(values, method="bulk"), 1, 6)
                self.assertAlmostEqual(own["ess_tail"] / arviz.ess(values, method="tail"), 1, 6)


unittest.main()
