"""Makes docs/images/ anew from the reports of the examples.

Usage, after jobs/test.sh --system: build/readers/bin/python jobs/pictures.py
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = ROOT / "build" / "bin" / "cyclothem"
WIDTH = 1160


def main() -> None:
    with sync_playwright() as driver, tempfile.TemporaryDirectory() as scratch:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 1200})

        def save(name: str, top: float, bottom: float) -> None:
            shot = Image.open(io.BytesIO(page.screenshot())).convert("RGB").crop((20, top, WIDTH - 20, bottom))
            shot.quantize(64, Image.Quantize.FASTOCTREE).save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)

        for name in ("platform", "shoreface", "surfaces-wells", "sequence", "quarry"):
            folder = Path(scratch, name)
            study = ROOT / "config" / f"{name}.yaml"
            subprocess.run([PROGRAM, "run", study, "--output", folder, "--realizations", "20"], check=True)
            subprocess.run([PROGRAM, "report", folder], check=True)
            page.goto((folder / "report.html").as_uri())
            section = page.locator("#realizations figure > div").first.evaluate(
                "e => e.getBoundingClientRect().toJSON()"
            )
            save(name, section["top"], section["bottom"])
            if name == "shoreface":
                save("report", 0, section["bottom"] + 8)

        site = shutil.copytree(ROOT / "config" / "pumping", Path(scratch, "pumping"))
        os.environ["PATH"] += f":{ROOT / 'build' / 'modflow' / 'bin'}"
        subprocess.run(["mf6"], cwd=site / "model", check=True)
        subprocess.run([PROGRAM, "run", "study.yaml"], cwd=site, check=True)
        line = "612190,5184385,612503,5184502,612815,5184610"
        subprocess.run([PROGRAM, "report", "runs/study", "--section", line], cwd=site, check=True)
        page.goto((site / "runs" / "study" / "report.html").as_uri())
        others = "header, section:not(#section-1, :has(> h2:text-matches('^Hook'))), #section-1 > figure:last-child"
        page.locator(others).evaluate_all("parts => parts.forEach(part => part.remove())")
        save("drawdown", 50, page.locator(".charts").evaluate("e => e.getBoundingClientRect().bottom"))

        twin = shutil.copytree(ROOT / "config" / "twin", Path(scratch, "twin"))
        os.environ["PATH"] += f":{PROGRAM.parent}"
        subprocess.run(["mf6"], cwd=twin / "model", check=True)
        subprocess.run([sys.executable, "match.py"], cwd=twin, check=True)
        shutil.copy(twin / "twin.png", ROOT / "docs" / "images")


if __name__ == "__main__":
    main()
