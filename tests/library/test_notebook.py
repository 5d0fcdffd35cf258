"""Runs the cells of the sample notebook, and shows the last value of each as Jupyter would."""

import ast
import json
import re
import shutil

from tests.support.building import SAMPLES


def run_cell(source, names):
    # One second always gives a first plan.
    *statements, last = ast.parse(re.sub(r"time_limit=\d+", "time_limit=1", source)).body
    if not isinstance(last, ast.Expr):
        statements.append(last)
    exec(compile(ast.Module(statements, []), "cell", "exec"), names)
    return eval(ast.unparse(last), names) if isinstance(last, ast.Expr) else None


def test_the_notebook_runs_and_is_stored_without_outputs(tmp_path, monkeypatch):
    """One machinist has 9 h of work for orders that are all due within 8 h, so it takes more."""
    monkeypatch.chdir(shutil.copytree(SAMPLES / "orders", tmp_path / "orders"))
    cells = json.loads((SAMPLES / "orders/notebook.ipynb").read_text(encoding="utf-8"))["cells"]
    names, shown = {}, {}
    for cell in (each for each in cells if each["cell_type"] == "code"):
        assert cell["outputs"] == []
        value = run_cell("".join(cell["source"]), names)
        if hasattr(value, "_repr_html_"):
            shown[type(value).__name__] = value._repr_html_()
    assert all("<svg" in shown[kind] for kind in ("Plan", "Simulation", "Staffing", "Comparison"))
    assert any(case.late for case in names["plan"].cases)
    assert names["staffing"].staff["Machinist"] > 1
