"""Makes the pictures of the README and the manual: `python docs/pictures.py`."""

from dataclasses import replace
from pathlib import Path
from shutil import which
from tempfile import TemporaryDirectory

import pandas
from lxml import etree
from PIL import Image
from playwright.sync_api import Page, sync_playwright

import bpmsched

DOCS = Path(__file__).parent
ORDERS = DOCS.parent / "samples" / "orders"
CLINIC = DOCS.parent / "samples" / "clinic"

STYLE = """
body { width: 1160px; margin: 0; padding: 10px 20px; background: white; font: 14px "DejaVu Sans"; }
section { display: flex; gap: 28px; }
h2 { margin: 6px 0; font-size: 18px; color: #0b4f8a; }
img { display: block; width: 100%; }
table { border-collapse: collapse; border: none; margin-bottom: 12px; }
th, td { padding: 2px 12px 2px 0; border: none; border-bottom: 1px solid #dde; text-align: left; }
"""


def draw_diagram(page: Page, report: Path, target: Path) -> None:
    page.goto(report.as_uri())
    page.locator(".diagram svg").screenshot(path=target)


def staff_table() -> str:
    """The people of the sample shop, by role."""
    rows = [
        {"role": each.findtext("{*}role"), "who": f"{each.get('id')} ({each.get('calendar')})"}
        for each in etree.parse(ORDERS / "resources.xml").iterfind("{*}resource[@calendar]")
    ]
    by_role = pandas.DataFrame(rows).groupby("role", sort=False, as_index=False).agg(", ".join)
    return by_role.rename(columns={"who": "who, and in which shift"}).to_html(index=False)


def draw_overview(page: Page, folder: Path) -> None:
    """The three inputs of the README's example, above their plan."""
    cases = ORDERS / "today.csv"
    problem = bpmsched.load(ORDERS / "parts.bpmn", resources=ORDERS / "resources.xml", cases=cases)
    plan = bpmsched.solve(problem)
    bpmsched.export(plan, problem, folder / "plan.png", colour_by="case")
    # Without activities, the report draws the diagram as it was given.
    bpmsched.export(replace(plan, activities=(), left_out=()), problem, folder / "bare.html")
    draw_diagram(page, folder / "bare.html", folder / "model.png")
    (folder / "overview.html").write_text(
        f"""<!doctype html><meta charset="utf-8"><style>{STYLE}</style>
        <section>
          <div style="flex: 2"><h2>A diagram,</h2><img src="model.png"></div>
          <div style="flex: 1">
            <h2>the staff</h2>{staff_table()}
            <h2>and a table of cases</h2>{pandas.read_csv(cases).to_html(index=False)}
          </div>
        </section>
        <h2>become a plan.</h2><img src="plan.png">""",
        encoding="utf-8",
    )
    page.goto((folder / "overview.html").as_uri())
    page.locator("body").screenshot(path=DOCS / "overview.png")


def draw_annotated(page: Page, folder: Path) -> None:
    problem = bpmsched.load(CLINIC / "visit.bpmn", resources=CLINIC / "resources.xml", instances=1)
    bpmsched.export(bpmsched.solve(problem), problem, folder / "visit.html")
    draw_diagram(page, folder / "visit.html", DOCS / "diagram.png")


def main() -> None:
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update"]
        page = playwright.chromium.launch(executable_path=which("chromium"), args=flags).new_page()
        draw_overview(page, Path(folder))
        draw_annotated(page, Path(folder))
    for picture in DOCS.glob("*.png"):
        # A palette makes the file a third of the size.
        Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(
            picture, optimize=True
        )


if __name__ == "__main__":
    main()
