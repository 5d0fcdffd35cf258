"""Makes the pictures in the README: `python docs/pictures.py`."""

from pathlib import Path
from shutil import which
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

import bpmsched

DOCS = Path(__file__).parent
SAMPLES = DOCS.parent / "samples"


def export(model: str, target: Path) -> Path:
    problem = bpmsched.load(
        SAMPLES / model, resources=(SAMPLES / model).with_name("resources.xml"), instances=1
    )
    return bpmsched.export(bpmsched.solve(problem), problem, target)[0]


def main() -> None:
    export("railway/tests.pnml", DOCS / "railway.png")
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update"]
        page = playwright.chromium.launch(executable_path=which("chromium"), args=flags).new_page()
        page.goto(export("clinic/visit.bpmn", Path(folder, "visit.html")).as_uri())
        page.locator(".diagram svg").screenshot(path=DOCS / "diagram.png")


if __name__ == "__main__":
    main()
