"""A generated test laboratory, for us, CP-SAT and a list schedule: `python -m benchmarks.laboratory`."""

import argparse
import random
import resource
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.instances import Job, Project, write_input
from benchmarks.running import Result, solve_with_ours

DAY, SHIFT = 1440, 600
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

    def holders(self, step: str) -> list[str]:
        return [name for name, roles in self.people.items() if STEPS[step][0] in roles]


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


def list_schedule(lab: Laboratory) -> int:
    """Case by case and step by step, each step goes to whoever is free first."""
    free: dict[str, int] = defaultdict(int)
    units = {kind: [f"{kind}{n}" for n in range(count)] for kind, count in (lab.hardware | lab.labs).items()}
    for _ in range(lab.cases):
        space = min(
            (sorted(units[name], key=free.__getitem__)[: len(HARDWARE)] for name in lab.labs),
            key=lambda own: free[own[-1]],
        )
        ends, teams, held, slots = {}, {}, [], iter(space)
        for step, (_, count, needed) in STEPS.items():
            able = (
                teams[BIND[0]]
                if step == BIND[1]
                else [p for p in lab.holders(step) if step != SEPARATE[1] or p not in teams[SEPARATE[0]]]
            )
            teams[step] = sorted(able, key=free.__getitem__)[:count]
            things = (
                [min(set(units[HARDWARE[step]]) - set(held), key=lambda u: (free[u], u)), next(slots)]
                if step in HARDWARE
                else []
            )
            start = max(
                [*(ends[before] for before in needed), *(free[name] for name in teams[step] + things)]
            )
            start += (DAY - start % DAY) * (start % DAY + lab.durations[step] > SHIFT)
            ends[step] = start + lab.durations[step]
            held += things[:1]
            free.update(dict.fromkeys(teams[step], ends[step]))
            if step == "run":
                free.update(dict.fromkeys(held, start) | dict.fromkeys(space, ends[step]))
    return max(free.values())


def solve_with_cpsat(lab: Laboratory, seconds: float) -> Result:
    from ortools.sat.python import cp_model

    from benchmarks.peer import best_of_workers

    model, horizon = cp_model.CpModel(), list_schedule(lab) + DAY
    uses, makespan = defaultdict(list), model.new_int_var(0, horizon, "")
    for _ in range(lab.cases):
        starts, picks = {}, {}
        for step, (role, count, needed) in STEPS.items():
            length = lab.durations[step]
            days = cp_model.Domain.from_intervals(
                [[day, day + SHIFT - length] for day in range(0, horizon, DAY)]
            )
            starts[step] = start = model.new_int_var_from_domain(days, "")
            picks[step] = (
                picks[BIND[0]]
                if step == BIND[1]
                else {name: model.new_bool_var("") for name in lab.holders(step)}
            )
            model.add(sum(picks[step].values()) == count)
            for name, pick in picks[step].items():
                uses[name].append((model.new_optional_fixed_size_interval_var(start, length, pick, ""), 1))
            for group in (role, "everybody"):
                uses[group].append((model.new_fixed_size_interval_var(start, length, ""), count))
            for before in needed:
                model.add(starts[before] + lab.durations[before] <= start)
            model.add(start + length <= makespan)
        for name in picks[SEPARATE[0]].keys() & picks[SEPARATE[1]].keys():
            model.add_at_most_one(picks[step][name] for step in SEPARATE)
        rooms = {name: model.new_bool_var("") for name in lab.labs}
        model.add_exactly_one(rooms.values())
        for step, kind in HARDWARE.items():
            hold, run = model.new_int_var(0, horizon, ""), lab.durations["run"]
            uses[kind].append((model.new_interval_var(starts[step], hold, starts["run"], ""), 1))
            for name, room in rooms.items():
                uses[name].append(
                    (
                        model.new_optional_interval_var(
                            starts[step], hold + run, starts["run"] + run, room, ""
                        ),
                        1,
                    )
                )
    sizes = (
        {STEPS[step][0]: len(lab.holders(step)) for step in STEPS}
        | lab.hardware
        | lab.labs
        | {"everybody": len(lab.people)}
    )
    for name, own in uses.items():
        if name in sizes:
            model.add_cumulative(*zip(*own, strict=True), sizes[name])
        else:
            model.add_no_overlap([interval for interval, _ in own])
    model.minimize(makespan)
    return best_of_workers(model, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=int, nargs="*", default=[10, 100, 1000])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, help="default: 10, and 30 from 1,000 cases on")
    parser.add_argument("--without-cpsat", action="store_true")
    arguments = parser.parse_args()
    for cases in arguments.cases:
        lab, seconds = generate(cases, arguments.seed), arguments.seconds or (30 if cases >= 1000 else 10)
        with TemporaryDirectory() as folder:
            ours = solve_with_ours(*write(lab, Path(folder)), seconds)
        megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        print(
            f"{cases * len(STEPS)} activities: ours {ours}, bound {ours.bound}, "
            f"largest process {megabytes:.0f} MB",
            end="",
        )
        print(
            f", list {list_schedule(lab)}",
            "" if arguments.without_cpsat else f"cpsat {solve_with_cpsat(lab, seconds)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
