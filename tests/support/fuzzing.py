"""Mutates the samples, and reads them. For a long run: `python -m tests.support.fuzzing FIRST_SEED COUNT`."""

import io
import random
import re
import sys
import traceback
import zipfile
from collections import Counter
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
from lxml import etree

import bpmsched
from bpmsched.exporters.template import resource_template
from bpmsched.exporters.workbooks.resources import render
from bpmsched.loading.reading import read_problem
from bpmsched.mining.events import read_events
from bpmsched.mining.history import History, Tuning
from bpmsched.mining.work import traces_of
from bpmsched.model.options import Options
from tests.support.building import CASES, SAMPLES, first_plan

VALUES = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1,5",
        "1e99",
        "NaN",
        "999999999",
        "9" * 40,
        "true",
        "all",
        "=1+1",
        "検査",
        "²",
        "a; b",
        "x: 1",
        "#",
    ),
    *(
        "PT1H",
        "P",
        "2 days",
        "25:61",
        "2027-02-30",
        "01/02/2027",
        "9999-12-31T23:59",
        "1901-01-01",
        "Sun-Mon",
        "../x",
        "week",
    ),
]
JSON_VALUES = ["null", "[]", "{}", '"x"', "-1", "1e400", "true", "[[1]]", "99999999999", "0"]
KINDS = (
    "bpmn",
    "pnml",
    "facts",
    "resources",
    "workbook",
    "cases-csv",
    "cases-xlsx",
    "plan.json",
    "plan.csv",
    "plan.xlsx",
    "log.csv",
    "log.xes",
    "progress-csv",
    "progress-xlsx",
    "progress-xes",
)
ORDERS = SAMPLES / "orders"
TABLE = """order,process,product,quantity,arrival,due date,deadline,weight,status,Inspect,Gear?
0017,Parts,gear,40,2027-01-11 08:00,2027-01-12,2027-03-01,2,open,45 min,yes
0018,Parts,shaft,5,2027-01-11 09:30,2027-01-11,,1.5,,,
0019,,gear,12,,14.1.2027,,,cancelled,1 h,no
Total,,,57,,,,,,,
"""
PROGRESS = """case,activity,start,end,resource,remaining
0017,Saw,2027-01-11 08:00,2027-01-11 08:25,Ben; Band saw,
0017,Turn,2027-01-11 08:30,,"Ben, Lathe 1",40 min
0018,Saw,11.1.2027 09:30,09:45,Machinist,
0019,Saw,,2027-01-11 07:10:30,,
"""


def mutated_xml(data, dice):
    root = etree.fromstring(data)
    elements = [
        each
        for each in root.iter("{*}*")
        if ("/DI" not in each.tag and "/DC" not in each.tag) or dice.random() < 0.1
    ]
    for _ in range(dice.choice([1, 1, 1, 2, 4])):
        one, other, move = dice.choice(elements[1:]), dice.choice(elements), dice.randrange(9)
        value, key = (
            dice.choice([dice.choice(VALUES), *other.attrib.values()]),
            dice.choice([*one.attrib] or ["id"]),
        )
        if move == 0 and one.getparent() is not None:
            one.getparent().remove(one)
        elif move == 1:
            other.append(deepcopy(one))
        elif move == 2:
            one.tag = other.tag
        elif move == 3:
            one.attrib.pop(key, None)
        elif move == 4:
            one.text = value
        elif move < 7:
            one.set(key, value)
        else:
            one.set(key, dice.choice([each.get(key) for each in elements if each.get(key)] or [value]))
    return etree.tostring(root)


def mutated_text(data, dice, values):
    parts = re.split(r'("[^"\n]*"|[^,()\n":{}\[\]]+)', data.decode())
    for _ in range(dice.choice([1, 1, 1, 2, 4])):
        at = dice.randrange(1, len(parts), 2)
        alike = [
            part
            for part in parts[1::2]
            if (part.isdigit(), len(part)) == (parts[at].isdigit(), len(parts[at]))
        ]
        parts[at] = dice.choice(dice.choice([values, parts, alike, alike]))
    return "".join(parts).encode()


def mutated_workbook(data, dice):
    saved = io.BytesIO()
    if dice.random() < 0.3:
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(saved, "w") as new:
            victim = dice.choice(old.namelist())
            for name in old.namelist():
                new.writestr(name, mutated_xml(old.read(name), dice) if name == victim else old.read(name))
        return saved.getvalue()
    book = openpyxl.load_workbook(io.BytesIO(data))
    for _ in range(dice.randint(1, 4)):
        sheet = dice.choice([book.worksheets[0], *book.worksheets])
        cell, other = (
            sheet.cell(dice.randint(1, sheet.max_row + 1), dice.randint(1, sheet.max_column)) for _ in "ab"
        )
        if cell.coordinate not in sheet.merged_cells:
            cell.value = dice.choice([dice.choice(VALUES), other.value, None, 1.5, True, 1e300])
    book.save(saved)
    return saved.getvalue()


def mutated(data, dice):
    if dice.random() < 0.15:
        at = dice.randrange(len(data))
        return (
            data[:at] + dice.randbytes(dice.randrange(3)) + data[dice.choice([at + 1, at + 40, len(data)]) :]
        )
    if data.startswith(b"PK"):
        return mutated_workbook(data, dice)
    return (
        mutated_xml(data, dice)
        if data.startswith(b"<")
        else mutated_text(data, dice, JSON_VALUES if data.startswith(b"{") else VALUES)
    )


class Fuzzer:
    def __init__(self, folder):
        self.folder, self.model, self.resources = (
            folder,
            SAMPLES / "clinic/visit.bpmn",
            SAMPLES / "clinic/resources.xml",
        )
        self.problem = bpmsched.load(self.model, resources=self.resources, instances=2)
        plan = first_plan(self.problem)
        self.samples = {
            name: bpmsched.export(plan, self.problem, folder / name) for name in KINDS if "." in name
        }
        (folder / "r.xlsx").write_bytes(render(etree.parse(self.resources).getroot(), self.problem))
        (folder / "cases.csv").write_text(TABLE)
        book = openpyxl.Workbook()
        for line in TABLE.splitlines():
            book.active.append(line.split(","))
        book.save(folder / "cases.xlsx")
        (folder / "progress.csv").write_text(PROGRESS)
        entries = (replace(each, actual="done") if each.end < 200 else each for each in plan.activities)
        self.samples |= {
            "progress-csv": [folder / "progress.csv"],
            "progress-xlsx": bpmsched.export(
                replace(plan, activities=tuple(entries)), self.problem, folder / "progress.xlsx"
            ),
            "progress-xes": self.samples["log.xes"],
            "cases-csv": [folder / "cases.csv"],
            "cases-xlsx": [folder / "cases.xlsx"],
            "bpmn": sorted([*CASES.rglob("*.bpmn"), *SAMPLES.rglob("*.bpmn")]),
            "pnml": sorted(CASES.rglob("*.pnml")),
            "facts": [SAMPLES / "railway/tests.lp"],
            "resources": [self.resources, SAMPLES / "railway/resources.xml"],
            "workbook": [folder / "r.xlsx"],
        }

    def outcome(self, kind, seed):
        """Raises anything but a clean error."""
        dice = random.Random(f"{kind} {seed}")
        sample, path = dice.choice(self.samples[kind]), self.folder / "mutant"
        path.write_bytes(mutated(sample.read_bytes(), dice))
        try:
            self._use(kind, path, sample, dice)
        except bpmsched.InputError as error:
            assert all(error.messages)
            return "refused"
        return "read"

    def _use(self, kind, path, sample, dice):
        target = self.folder / f"out.{dice.choice(['json', 'csv', 'xlsx', 'bpmn', 'html', 'svg'])}"
        if kind.startswith("plan"):
            bpmsched.check(path, self.problem)
            bpmsched.load(self.model, resources=self.resources, instances=2, earlier=path, now=100)
            bpmsched.export(path, self.problem, target)
        elif kind.startswith("log"):
            history = History(traces_of(read_events(path, []), []), bpmsched.load(self.model), "log", [])
            learnt = history.settings(Tuning())
            path.write_bytes(resource_template(read_problem([self.model], learnt, Options()), learnt))
            bpmsched.load(self.model, resources=path)
        else:
            model = SAMPLES / "railway/tests.pnml" if sample.parent.name == "railway" else self.model
            if kind.startswith("cases"):
                problem = bpmsched.load(ORDERS / "parts.bpmn", resources=ORDERS / "resources.xml", cases=path)
            elif kind == "progress-csv":
                table = self.folder / "cases.csv"
                problem = bpmsched.load(
                    ORDERS / "parts.bpmn", resources=ORDERS / "resources.xml", cases=table, progress=path
                )
            elif kind.startswith("progress"):
                problem = bpmsched.load(model, resources=self.resources, instances=2, progress=path, now=200)
            elif kind in ("resources", "workbook"):
                problem = bpmsched.load(model, resources=path, instances=1)
            else:
                problem = bpmsched.load(path)
            plan = bpmsched.solve(problem, time_limit=0.2, threads=1)
            for suffix in (target.suffix, *[dice.choice([".ics", ".xml", ".xes"])] * bool(problem.clock)):
                bpmsched.export(plan, problem, target.with_suffix(suffix))


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    with TemporaryDirectory() as scratch:
        fuzzer, outcomes = Fuzzer(Path(scratch)), Counter()
        for number, name in ((number, name) for number in range(first, first + count) for name in KINDS):
            try:
                outcomes[fuzzer.outcome(name, number)] += 1
            except Exception as fault:
                print(
                    name,
                    number,
                    repr(fault)[:300],
                    *traceback.format_tb(fault.__traceback__)[-1:],
                    flush=True,
                )
        print(dict(outcomes))
