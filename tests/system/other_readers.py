"""Opens the output with h5py and xarray, and holds the examples against the schema. Usage: other_readers.py PROGRAM"""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import h5py
import jsonschema
import numpy as np
import xarray
import yaml

PROGRAM = sys.argv.pop()
CONFIG = Path(__file__).resolve().parents[2] / "config"


def call(*words):
    return subprocess.run([PROGRAM, *map(str, words)], check=True, capture_output=True, text=True).stdout


class OtherReaders(unittest.TestCase):
    def test_xarray_opens_a_moved_folder_with_either_engine(self):
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder) / "out"
            study = CONFIG / "shoreface.yaml"
            call("run", study, "--output", output, "--realizations", 2, "--set", "save=[latent]")
            call("analyze", output, "--lags", 1)
            output = output.rename(output.with_name("moved"))
            with h5py.File(output / "ensemble.h5") as file:
                facies = file["facies"][...]
            for engine in ("netcdf4", "h5netcdf"):
                with xarray.open_dataset(output / "ensemble.h5", engine=engine) as ensemble:
                    self.assertEqual(ensemble.latent.dims, ("realization", "field", "z", "y", "x"))
                    self.assertEqual(ensemble.diagenesis.flag_meanings, "none concretion leached")
                    np.testing.assert_array_equal(ensemble.facies, facies)
                    elevation = ensemble.z_offset + ensemble.z_stretch * ensemble.z
                    np.testing.assert_allclose(elevation.mean("z"), (ensemble.top + ensemble.base) / 2)
                with xarray.open_dataset(output / "statistics.h5", engine=engine) as statistics:
                    np.testing.assert_allclose(statistics.probability.sel(facies=1), (facies == 1).mean(0))

    def test_xarray_opens_surfaces_and_regions(self):
        with tempfile.TemporaryDirectory() as output:
            call("run", CONFIG / "surfaces-section.yaml", "--output", output, "--realizations", 2)
            with xarray.open_dataset(Path(output) / "ensemble.h5", engine="netcdf4") as ensemble:
                self.assertEqual(ensemble.surfaces.dims, ("realization", "surface", "y", "x"))
                self.assertEqual(ensemble.regions.dtype, np.uint32)

    def test_the_schema_takes_each_example_as_written_and_as_understood(self):
        schema = json.loads((CONFIG / "study.schema.json").read_text())
        for path in CONFIG.glob("*.yaml"):
            study = yaml.safe_load(path.read_text())
            jsonschema.validate(study, schema)
            jsonschema.validate(yaml.safe_load(json.loads(call("check", path, "--json"))["study"]), schema)
            study["model"]["field"] = []
            self.assertRaises(jsonschema.ValidationError, jsonschema.validate, study, schema)


unittest.main()
