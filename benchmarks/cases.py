"""The CPU time that it takes to load a table of 10,000 cases: `python -m benchmarks.cases`."""

import csv
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time

from xlsxwriter import Workbook

import bpmsched
from bpmsched.shipped import shipped_folder

ORDERS = shipped_folder("samples") / "orders"
TITLES = ["order", "customer", "product", "quantity", "arrival", "due date", "weight", "Inspect"]
ROWS = 10_000


def order(number: int) -> list[object]:
    arrival = datetime(2027, 1, 11, 6) + timedelta(minutes=47 * number)
    return [
        f"A-{number:05}",
        f"Customer {number % 300}",
        ("gear", "shaft", "flange")[number % 3],
        5 + number % 70,
        arrival,
        arrival + timedelta(days=3),
        1 + number % 4 / 2,
        f"{10 + number % 40} min",
    ]


def german(value: object) -> object:
    if isinstance(value, datetime):
        return f"{value:%d.%m.%Y %H:%M}"
    return str(value).replace(".", ",") if isinstance(value, float) else value


def write_tables(folder: Path) -> None:
    rows = [order(number) for number in range(ROWS)]
    with (folder / "plain.csv").open("w", newline="") as file:
        csv.writer(file).writerows([TITLES, *rows])
    with (folder / "german.csv").open("w", newline="") as file:
        csv.writer(file, delimiter=";").writerows([TITLES, *(map(german, row) for row in rows)])
    for name in ("plain.xlsx", "formulas.xlsx"):
        with Workbook(folder / name, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
            sheet = book.add_worksheet()
            for line, row in enumerate([TITLES, *rows]):
                sheet.write_row(line, 0, row)
                if line and name == "formulas.xlsx":
                    sheet.write_formula(line, 3, f"={row[3]}*1", None, row[3])


def seconds_to_load(table: Path) -> float:
    started = process_time()
    problem = bpmsched.load(ORDERS / "parts.bpmn", resources=ORDERS / "resources.xml", cases=table)
    seconds = process_time() - started
    assert problem.processes[0].instances == ROWS
    return seconds


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        write_tables(Path(scratch))
        for path in sorted(Path(scratch).iterdir()):
            print(f"{path.name}: {median(seconds_to_load(path) for _ in range(3)):.2f} s")
