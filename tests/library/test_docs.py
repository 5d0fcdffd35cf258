"""Runs the examples of each page in order, in a folder with the samples.

A block with a file name after its language is saved. `sh` and `python` blocks are run, and a `text` block
must be part of what the block before it printed. `console` blocks are not run: they are slow, or need
other files or machines.
"""

import os
import re
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

from tests.support.building import ROOT, SAMPLES

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(each[0] in ("sh", "python") for each in blocks(page))],
    ids=lambda page: page.name,
)
def test_the_examples_run(tmp_path, page):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    environment, printed = (
        os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"},
        "",
    )
    for (language, file, code), following in pairwise([*blocks(page), ("", "", "")]):
        if file:
            (tmp_path / file).write_text(code, encoding="utf-8")
        elif language == "text":
            assert code.strip() in printed
        elif language in ("sh", "python"):
            # The installation and the tests themselves are run by CI.
            code = re.sub(r"(?m)^python3 -m venv .*", "", code)
            # One second always gives a first plan. An answer that is shown gets the time to be proved.
            seconds = 600 if following[0] == "text" else 1
            code = re.sub(r"(time[-_]limit[ =])\d+", rf"\g<1>{seconds}", code)
            command = ["bash", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
            done = subprocess.run(
                command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
            )
            assert done.returncode == 0, code + done.stderr
            printed = done.stderr + done.stdout


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return [re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
