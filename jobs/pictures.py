"""Makes docs/images/ anew from the reports of the examples.

Usage, after jobs/test.sh --system: build/readers/bin/python jobs/pictures.py [NAME...]
"""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
WIDTH = 1160
SECTIONS = ("platform", "shoreface", "surfaces-wells", "sequence", "quarry")
NAMES = (*SECTIONS, "drawdown", "twin")


def save(page: Page, name: str, top: float, bottom: float) -> None:
    shot = Image.open(io.BytesIO(page.screenshot())).convert("RGB").crop((20, top, WIDTH - 20, bottom))
    shot.quantize(64, Image.Quantize.FASTOCTREE).save(IMAGES / f"{name}.png", optimize=True)


def section(page: Page, name: str, folder: Path) -> None:
    """The first section in an example's report. The shoreface's also gives the README's picture."""
    study = ROOT / "config" / f"{name}.yaml"
    subprocess.run(["cyclothem", "run", study, "--output", folder, "--realizations", "20"], check=True)
    subprocess.run(["cyclothem", "report", folder], check=True)
    page.goto((folder / "report.html").as_uri())
    box = page.locator("#realizations figure > div").first.evaluate("e => e.getBoundingClientRect().toJSON()")
    save(page, name, box["top"], box["bottom"])
    if name == "shoreface":
        save(page, "report", 0, box["bottom"] + 8)


def drawdown(page: Page, folder: Path) -> None:
    shutil.copytree(ROOT / "config" / "pumping", folder)
    subprocess.run(["mf6"], cwd=folder / "model", check=True)
    subprocess.run(["cyclothem", "run", "study.yaml"], cwd=folder, check=True)
    line = "612190,5184385,612503,5184502,612815,5184610"
    subprocess.run(["cyclothem", "report", "runs/study", "--section", line], cwd=folder, check=True)
    page.goto((folder / "runs" / "study" / "report.html").as_uri())
    others = "header, section:not(#section-1, :has(> h2:text-matches('^Hook'))), #section-1 > figure:last-child"
    page.locator(others).evaluate_all("parts => parts.forEach(part => part.remove())")
    save(page, "drawdown", 50, page.locator(".charts").evaluate("e => e.getBoundingClientRect().bottom"))


def twin(folder: Path) -> None:
    shutil.copytree(ROOT / "config" / "twin", folder)
    subprocess.run(["mf6"], cwd=folder / "model", check=True)
    subprocess.run([sys.executable, "match.py"], cwd=folder, check=True)
    shutil.copy(folder / "twin.png", IMAGES)


def main() -> None:
    parser = argparse.ArgumentParser(description="Makes the manual's pictures anew.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; by default all")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"no such picture: {', '.join(sorted(unknown))}")
    build = ROOT / "build"
    os.environ["PATH"] = f"{build / 'bin'}:{os.environ['PATH']}:{build / 'modflow' / 'bin'}"

    with sync_playwright() as driver, tempfile.TemporaryDirectory() as scratch:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 1200})
        for name in names:
            folder = Path(scratch, name)
            if name == "drawdown":
                drawdown(page, folder)
            elif name == "twin":
                twin(folder)
            else:
                section(page, name, folder)


if __name__ == "__main__":
    main()
