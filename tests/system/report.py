"""Opens the report of each type of model in headless Chromium, and works its controls.

Usage: report.py PROGRAM. With SCREENSHOTS set to a folder, it saves a picture of each page there.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from playwright.sync_api import sync_playwright

PROGRAM = sys.argv.pop()
CONFIG = Path(__file__).resolve().parents[2] / "config"
PICTURES = "images => images.map(image => image.getAttribute('href'))"
COLOUR_AT = """async (image, [across, down]) => {
  const picture = Object.assign(new Image(), {src: image.getAttribute('href')});
  await picture.decode();
  const context = new OffscreenCanvas(picture.width, picture.height).getContext('2d');
  context.drawImage(picture, 0, 0);
  return [...context.getImageData(across * picture.width, down * picture.height, 1, 1).data];
}"""


def call(*words):
    subprocess.run([PROGRAM, *map(str, words)], check=True, capture_output=True)


class Report(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = cls.enterClassContext(sync_playwright()).chromium.launch(executable_path=shutil.which("chromium"))

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_study(self, study, *settings):
        output = self.folder / study.stem
        words = [word for setting in ("realizations=3", f"output={output}", *settings) for word in ("--set", setting)]
        call("run", study, *words)
        return output, words

    def open(self, output, *headings, flags=()):
        call("report", output, *flags)
        self.assertLess((output / "report.html").stat().st_size, 10e6)
        page, faults = self.browser.new_page(offline=True, viewport={"width": 1160, "height": 900}), []
        self.addCleanup(page.close)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
        self.addCleanup(lambda: self.assertEqual(faults, []))
        page.goto((output / "report.html").as_uri())
        shown = page.locator("h2").all_inner_texts()
        self.assertEqual(shown[:1], ["Realizations"])
        self.assertLessEqual({*headings, "Proportions", "Verdict", "Study and versions"}, set(shown))
        if "SCREENSHOTS" in os.environ:
            page.screenshot(path=Path(os.environ["SCREENSHOTS"], f"{output.name}.png"), full_page=True)
        return page

    def work_controls(self, page):
        for part in map(page.locator, ("#realizations", "#statistics", "#section-1", "#thickness")):
            for control in part.locator("input:enabled, select").all():
                seen = set()
                for key in ("End", "Home", "ArrowDown", "ArrowUp", "ArrowUp"):
                    control.press(key)
                    seen.add(str(part.locator("image").evaluate_all(PICTURES)))
                self.assertGreater(len(seen), 1, control.get_attribute("aria-label"))

    def test_plurigaussian_with_validation(self):
        output, words = self.run_study(CONFIG / "platform.yaml")
        call("validate", CONFIG / "platform.yaml", *words, "--folds", 2, "--realizations", 5)
        page = self.open(output, "Truncation rule", "Vertical transiograms", "Probability and entropy", "Validation")
        self.assertEqual(page.locator("#realizations .collar").count(), 8)
        self.assertIn("vertical exaggeration ×", page.locator("#realizations").inner_text())
        self.assertIn("All 728 logged cells of 8 wells are honoured", page.locator("#verdict").inner_text())
        self.work_controls(page)

    def test_each_other_type(self):
        for name, settings, headings in [
            ("shoreface", [], ["Truncation rule"]),
            ("annealed-map", ["fit.iterations=200"], ["Annealing"]),
            ("surfaces-wells", [], []),
            ("quarry", [], []),
            ("sequence", ["fit={warmup: 50, iterations: 200}"], ["Posterior", "Chains", "Thickness"]),
            ("aquifer", [], ["Equivalent conductivity", "Breakthrough", "Hook: volume"]),
        ]:
            with self.subTest(name):
                page = self.open(self.run_study(CONFIG / f"{name}.yaml", *settings)[0], *headings)
                self.work_controls(page)
                if name == "sequence":
                    self.assertIn("have not converged", page.locator("li.doubt").first.inner_text())

    def test_a_bent_section_of_a_turned_grid_has_its_cells_and_the_wells_near_it(self):
        """The grid's x runs north. Clay fills the lower cells of its last column, and the line goes there and back."""
        (self.folder / "image.gslib").write_text("image\n1\nfacies\n" + "0\n0\n0\n1\n" * 5 + "0\n" * 20)
        rows = ["on,95,235,1,0,clay", "near,85,205,2,0,sand", "far,55,205,2,0,sand"]
        (self.folder / "wells.csv").write_text("\n".join(["well,x,y,z_top,z_base,facies", *rows]))
        study = {
            "grid": {"cells": [4, 5, 2], "origin": [100, 200, 0], "spacing": [10, 10, 1], "angle": 90},
            "facies": {"sand": "#ff0000", "clay": "#0000ff"},
            "wells": {"file": "wells.csv"},
            "model": {"type": "image", "file": "image.gslib"},
        }
        (self.folder / "turned.yaml").write_text(json.dumps(study))
        output = self.run_study(self.folder / "turned.yaml", "realizations=1")[0]
        page = self.open(output, "Section", "Maps of thickness", "Volumes", flags=["--section", "95,190,95,240,95,200"])
        part = page.locator("#section-1")
        for across, down, colour in [
            (0.05, 0.5, [0, 0, 0, 0]),
            (0.3, 0.9, [255, 0, 0, 255]),
            (0.55, 0.9, [0, 0, 255, 255]),
            (0.55, 0.1, [255, 0, 0, 255]),
        ]:
            self.assertEqual(part.locator("image").evaluate(COLOUR_AT, [across, down]), colour)
        self.assertEqual(
            sorted(part.locator(".log title").all_text_contents()), ["near, 10 from the line", "on, 0 from the line"]
        )
        self.assertEqual(part.locator(".projected").count(), 1)
        self.assertIn(
            "clay\t500\t500\t500\t500",
            page.locator("section", has=page.get_by_role("heading", name="Volumes")).inner_text(),
        )
        page.locator("#thickness select").select_option("clay")
        clay = page.locator("#thickness image").first
        self.assertLess(clay.evaluate(COLOUR_AT, [0.9, 0.5])[0], clay.evaluate(COLOUR_AT, [0.1, 0.5])[0])

    def test_an_image_stands_upright_and_its_names_stay_text(self):
        name = "</script><img src=x onerror=alert(1)>"
        (self.folder / "wall.gslib").write_text("wall\n1\nfacies\n1\n0\n0\n0\n0\n255\n")
        (self.folder / "wells.csv").write_text(f"well,x,y,z_top,z_base,facies\n<b>W</b>,0.5,0.5,1,0,{name}\n")
        study = {
            "grid": {"cells": [3, 1, 2], "spacing": [1, 1, 1]},
            "facies": {"sand": "#ff0000", name: "#0000ff"},
            "wells": {"file": "wells.csv"},
            "model": {"type": "image", "file": "wall.gslib"},
        }
        (self.folder / "<i>wall.yaml").write_text(json.dumps(study))
        page = self.open(self.run_study(self.folder / "<i>wall.yaml", "realizations=1")[0])
        self.assertEqual(page.locator("img, b, i").count(), 0)
        self.assertIn(name, page.locator("#realizations .legend").inner_text())
        section = page.locator("#realizations image")
        self.assertEqual(section.evaluate(COLOUR_AT, [0.1, 0.9]), [0, 0, 255, 255])
        self.assertEqual(section.evaluate(COLOUR_AT, [0.1, 0.1]), [255, 0, 0, 255])
        self.assertEqual(section.evaluate(COLOUR_AT, [0.9, 0.1])[3], 0)


unittest.main()
