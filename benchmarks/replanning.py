"""Replans a workload after short absences, and day after day: `python -m benchmarks.replanning FOLDER`."""

import argparse
import csv
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

from lxml import etree

import bpmsched
from benchmarks.running import COMMAND

Entry = dict[str, Any]
Row = dict[str, object]

HOUR, DAY = 60, 24 * 60


@dataclass
class Replanned:
    plan: dict[str, Any]
    moved: int | None
    """Counted from the two plan files, if there is an earlier one."""
    seconds: float

    def __str__(self) -> str:
        values = ", ".join(f"{name} {value:,.0f}" for name, value in self.plan["objectives"].items())
        moved = "" if self.moved is None else f"{self.moved} moved; "
        return f"{moved}{values}; {self.plan['status']}, {self.seconds:.1f} s"


class Workload:
    """Models and a `resources.xml` that counts in minutes. Its cases are turned into a table."""

    def __init__(self, source: Path, folder: Path, options: list[object]) -> None:
        self.folder, self._options = folder, options
        self._models = sorted([*source.glob("*.bpmn"), *source.glob("*.pnml")])
        problem = bpmsched.load(*self._models, resources=source / "resources.xml")
        self.objectives = ",".join(problem.objectives)
        self.people = {each.id for each in problem.resources if each.calendars or not problem.clock}
        self._rules = etree.parse(source / "resources.xml").getroot()
        self.cases = [row for process in self._rules.findall("{*}process") for row in _take_cases(process)]

    def solve(self, output: str, *options: object, absence: tuple[str, int] | None = None) -> Replanned:
        """Raises unless there is a plan, and `check` accepts it."""
        rules = etree.fromstring(etree.tostring(self._rules))
        if absence:
            person, start = absence
            tag = etree.QName(etree.QName(rules).namespace, "break")
            etree.SubElement(rules, tag, {"set": person, "from": str(start), "to": str(start + HOUR)})
        (self.folder / "resources.xml").write_bytes(etree.tostring(rules))
        _write_table(self.folder / "cases.csv", self.cases)
        inputs = [*(model.resolve() for model in self._models), "-r", "resources.xml", "--cases", "cases.csv"]
        given = dict(zip(options[::2], options[1::2], strict=True))
        started = monotonic()
        self._run("solve", *inputs, *self._options, *options, "-o", output)
        seconds = monotonic() - started
        progress = ("--progress", given["--progress"]) if "--progress" in given else ()
        self._run("check", output, *inputs, *progress)
        plan, moved = self.read(output), None
        if "--from" in given:
            earlier = self.read(str(given["--from"]))
            moved = _moved(earlier["activities"], plan["activities"], int(str(given["--now"])))
        return Replanned(plan, moved, seconds)

    def read(self, name: str) -> dict[str, Any]:
        return dict(json.loads((self.folder / name).read_text()))

    def _run(self, *arguments: object) -> None:
        command = [*COMMAND, *map(str, arguments)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(f"{arguments[0]} gave {done.returncode}:\n{done.stderr}{done.stdout[-2000:]}")


def _take_cases(process: Any) -> list[Row]:
    """Removes from a process of the resource file what it says of its cases."""
    name = process.get("ref")
    rows: list[Row] = [
        {"case": f"{name}-{number}", "process": name, "release": 0, "due": "", "weight": "", "status": ""}
        for number in range(1, 1 + int(process.attrib.pop("instances")))
    ]
    for rule in process.findall("*[@instance]"):
        row = rows[int(rule.get("instance")) - 1]
        if rule.get("earliest"):
            row["release"] = int(rule.get("earliest"))
        else:
            row.update(due=int(rule.get("at")), weight=rule.get("weight"))
        process.remove(rule)
    return rows


def _write_table(path: Path, rows: list[Row]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(
            file, [key for key in rows[0] if any(row[key] != "" for row in rows)], extrasaction="ignore"
        )
        writer.writeheader()
        writer.writerows(rows)


def _key(entry: Entry) -> tuple[str, str, int]:
    return entry["case"], entry["activity"], entry["occurrence"]


def _moved(earlier: list[Entry], later: list[Entry], now: int) -> int:
    """Of those that are still to start. The work of cancelled cases does not count."""
    places = {_key(entry): (entry["start"], set(entry["resources"])) for entry in earlier}
    return sum(
        places[_key(entry)] != (entry["start"], set(entry["resources"]))
        for entry in later
        if entry["start"] >= now and _key(entry) in places
    )


def absences(workload: Workload, ranking: str, count: int, random: Random) -> None:
    """Each is an hour in which somebody was to start work. It becomes known that morning."""
    entries = workload.read("first.json")["activities"]
    chances = [
        (name, entry["start"]) for entry in entries for name in entry["resources"] if name in workload.people
    ]
    results = []
    for person, start in random.sample(chances, count):
        start -= start % HOUR
        options = "--from", "first.json", "--now", start - start % DAY, "--minimize", ranking
        results.append(workload.solve("next.json", *options, absence=(person, start)))
        print(f"  {person} away from {start}: {results[-1]}", flush=True)
    moved, seconds = [each.moved or 0 for each in results], max(each.seconds for each in results)
    print(f"  median {median(moved)}, worst {max(moved)} moved; at most {seconds:.1f} s")


def week(workload: Workload, ranking: str, days: int, random: Random, also_afresh: bool) -> None:
    """Each day a fifth of the steps overrun, two rush orders come in, and two orders are cancelled."""
    happened: dict[tuple[str, str, int], Entry] = {}
    latest = "first.json"
    for day in range(1, 1 + days):
        now = day * DAY + 6 * HOUR
        _live_until(now, workload.read(latest)["activities"], happened, random)
        progress: list[Row] = [
            {
                **{key: entry[key] for key in ("case", "activity", "start")},
                "end": entry["end"] if entry["end"] <= now else "",
                "resource": "; ".join(entry["resources"]),
            }
            for entry in happened.values()
        ]
        _write_table(workload.folder / "done.csv", progress)
        _change_orders(workload, workload.read(latest)["cases"], now, random)
        options = "--progress", "done.csv", "--now", now
        result = workload.solve(f"day{day}.json", *options, "--from", latest, "--minimize", ranking)
        print(f"  day {day}: {result}", flush=True)
        if also_afresh:
            afresh = workload.solve("afresh.json", *options, "--minimize", ranking)
            print(f"    afresh: {afresh}", flush=True)
        latest = f"day{day}.json"


def _live_until(
    now: int, plan: list[Entry], happened: dict[tuple[str, str, int], Entry], random: Random
) -> None:
    """Adds what starts by then. A step waits for the earlier ones of its case and its resources.

    One that is kept waiting for over an hour is left for the next plan, with the rest of its case.
    """
    free: dict[str, int] = {}
    delays: dict[str, int] = {}
    for entry in plan:
        case, real = entry["case"], happened.get(_key(entry))
        if real is None:
            waits = (free.get(name, 0) for name in entry["resources"])
            start = max(entry["start"] + delays.get(case, 0), *waits, 0)
            if start >= now or start > entry["start"] + HOUR:
                delays[case] = now
                continue
            duration = entry["end"] - entry["start"]
            overrun = random.randint(1, 1 + duration // 2) if random.random() < 0.2 else 0
            real = happened[_key(entry)] = {**entry, "start": start, "end": start + duration + overrun}
        delays[case] = max(delays.get(case, 0), real["end"] - entry["end"])
        free.update(dict.fromkeys(real["resources"], real["end"]))


def _change_orders(workload: Workload, planned: list[Entry], now: int, random: Random) -> None:
    """The first of the cancelled ones is under way, if any is."""
    ends = {case["case"]: case for case in planned if case["end"] > now}
    open_rows = [row for row in workload.cases if row["case"] in ends and not row["status"]]
    under_way = [row for row in open_rows if ends[str(row["case"])]["start"] < now]
    for row in random.choice(under_way or open_rows), random.choice(open_rows):
        row["status"] = "cancelled"
    for number, row in enumerate(random.sample(open_rows, 2)):
        terms = {"due": now + DAY, "weight": 4} if row["due"] else {}
        workload.cases.insert(
            0, {**row, "case": f"rush-{now // DAY}-{number}", "release": now, "status": "", **terms}
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the models and a resources.xml")
    parser.add_argument("--absences", type=int, default=20)
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--changes-last", action="store_true", help="and plan each day afresh too")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        options = ["--time-limit", arguments.seconds, "--threads", arguments.threads]
        workload = Workload(arguments.folder, Path(folder), options)
        first = workload.solve("first.json", "--minimize", workload.objectives)
        print(f"{arguments.folder.name}: {first}", flush=True)
        ranking = workload.objectives if arguments.changes_last else f"changes,{workload.objectives}"
        if arguments.absences:
            absences(workload, ranking, arguments.absences, Random(arguments.seed))
        week(workload, ranking, arguments.days, Random(arguments.seed), arguments.changes_last)


if __name__ == "__main__":
    main()
