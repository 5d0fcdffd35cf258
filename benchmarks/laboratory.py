"""Writes test laboratories as workloads: `python -m benchmarks.laboratory FOLDER CASES...`."""

import argparse
import random
from dataclasses import dataclass
from pathlib import Path

from benchmarks.instances import Job, Project, write_input

# The role, the size of the team, and what must come first.
STEPS = {
    "prepare": ("technician", 1, ()),
    "rack": ("technician", 1, ("prepare",)),
    "wire": ("technician", 2, ("prepare",)),
    "connect": ("technician", 1, ("prepare",)),
    "configure": ("engineer", 1, ("prepare",)),
    "inspect": ("inspector", 1, ("rack", "wire", "connect", "configure")),
    "run": ("engineer", 3, ("inspect",)),
    "dismantle": ("technician", 1, ("run",)),
    "analyse": ("engineer", 1, ("run",)),
    "report": ("inspector", 1, ("dismantle", "analyse")),
}
# Each of these holds a unit of hardware until the run, and takes lab space that the run gives back.
HARDWARE = {"rack": "servers", "wire": "switches", "connect": "servers"}
SEPARATE, BIND = ("rack", "inspect"), ("configure", "analyse")


@dataclass
class Laboratory:
    cases: int
    durations: dict[str, int]
    people: dict[str, list[str]]
    hardware: dict[str, int]
    labs: dict[str, int]


def generate(cases: int, seed: int) -> Laboratory:
    draw, roles = random.Random(seed), ["technician", "engineer", "technician", "engineer", "inspector"]
    people = {f"p{n}": sorted({roles[n % 5], *draw.sample(roles, draw.randint(0, 1))}) for n in range(30)}
    durations = {step: draw.randint(20, 150) for step in STEPS}
    return Laboratory(
        cases, durations, people, {"servers": 22, "switches": 12}, {"lab1": 12, "lab2": 15, "lab3": 18}
    )


def write(lab: Laboratory, folder: Path) -> tuple[Path, Path]:
    key = {step: f"j{index}" for index, step in enumerate(STEPS)}
    order = [
        (int(key[before][1:]), index)
        for index, (_, _, needed) in enumerate(STEPS.values())
        for before in needed
    ]
    net, resources = write_input(Project([Job(0) for _ in STEPS], order), folder)
    lines = [
        '<time unit="minute" start="2027-01-04T08:00"/><calendar id="day"><work '
        'from="08:00" to="18:00"/></calendar>'
    ]
    for name, roles in lab.people.items():
        lines.append(
            f'<resource id="{name}" '
            f'calendar="day">{"".join(f"<role>{role}</role>" for role in roles)}</resource>'
        )
    lines += [f'<resource id="{name}" count="{count}"/>' for name, count in lab.hardware.items()]
    lines += [
        f'<stock id="{name}" amount="{amount}"><role>lab</role></stock>' for name, amount in lab.labs.items()
    ]
    lines.append(f'<process instances="{lab.cases}">')
    for step, (role, count, _) in STEPS.items():
        rules = f'<needs set="{role}" count="{count}"/>' + f'<gives set="lab" amount="{len(HARDWARE)}"/>' * (
            step == "run"
        )
        rules += (
            f'<needs set="{HARDWARE[step]}" until="{key["run"]}"/><takes set="lab"/>'
            if step in HARDWARE
            else ""
        )
        lines.append(f'<activity ref="{key[step]}" duration="{lab.durations[step]}">{rules}</activity>')
    for opening, steps in (("separate", SEPARATE), ("bind", BIND), ('bind set="lab"', (*HARDWARE, "run"))):
        lines += [
            f"<{opening}>",
            *(f'<activity ref="{key[step]}"/>' for step in steps),
            f"</{opening.split()[0]}>",
        ]
    resources.write_text("\n".join(["<resources>", *lines, "</process></resources>"]))
    return net, resources


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", type=int, nargs="+")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for cases in arguments.cases:
        (folder := arguments.folder / f"laboratory-{cases}").mkdir(parents=True)
        write(generate(cases, arguments.seed), folder)


if __name__ == "__main__":
    main()
