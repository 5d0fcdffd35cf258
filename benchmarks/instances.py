"""Reads the public instance families into one form, and writes that as bpmsched's input."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Job:
    duration: int
    needs: dict[str, int] = field(default_factory=dict)
    machines: dict[str, int] = field(default_factory=dict)
    """One of these machines, each with its duration."""


@dataclass
class Project:
    jobs: list[Job]
    precedences: list[tuple[int, int]]
    capacities: dict[str, int] = field(default_factory=dict)
    skills: dict[str, list[str]] = field(default_factory=dict)
    """The skills of each worker."""


def _rows(text: str) -> list[list[int]]:
    return [
        [int(float(word)) for word in line.split()]
        for line in text.splitlines()
        if re.fullmatch(r"[\d\s.]*\d\s*", line)
    ]


def read_psplib(text: str) -> Project:
    successors, requests, availability = (
        _rows(part) for part in re.split("PRECEDENCE REL|REQUESTS/DUR|RESOURCEAVAIL", text)[1:]
    )
    jobs = [Job(row[2], {f"r{k}": amount for k, amount in enumerate(row[3:]) if amount}) for row in requests]
    precedences = [(row[0] - 1, after - 1) for row in successors for after in row[3:]]
    return Project(jobs, precedences, {f"r{k}": amount for k, amount in enumerate(availability[0])})


def read_mspsp(text: str) -> Project:
    arrays = dict(re.findall(r"(\w+) = \[(.*?)\];", text, re.DOTALL))

    def matrix(name: str) -> list[list[int]]:
        rows = arrays[name].replace("true", "1").replace("false", "0").split("|")
        return [numbers for row in rows if (numbers := [int(word) for word in re.findall(r"\d+", row)])]

    jobs = [
        Job(duration, {f"s{k}": count for k, count in enumerate(needs) if count})
        for duration, needs in zip(matrix("dur")[0], matrix("sreq"), strict=True)
    ]
    precedences = [(a - 1, b - 1) for a, b in zip(matrix("pred")[0], matrix("succ")[0], strict=True)]
    skills = {
        f"w{n}": [f"s{k}" for k, has in enumerate(row) if has] for n, row in enumerate(matrix("mastery"))
    }
    return Project(jobs, precedences, skills=skills)


def _shop(chains: list[list[dict[str, int]]]) -> Project:
    project = Project([], [], {machine: 1 for chain in chains for machines in chain for machine in machines})
    for chain in chains:
        first = len(project.jobs)
        project.jobs += [Job(max(machines.values()), machines=machines) for machines in chain]
        project.precedences += [(index, index + 1) for index in range(first, len(project.jobs) - 1)]
    return project


def read_jobshop(text: str) -> Project:
    return _shop(
        [[{f"m{m}": d} for m, d in zip(row[::2], row[1::2], strict=True)] for row in _rows(text)[1:]]
    )


def read_flexible(text: str) -> Project:
    chains = []
    for row in map(iter, _rows(text)[1:]):
        chains.append([{f"m{next(row)}": next(row) for _ in range(next(row))} for _ in range(next(row))])
    return _shop(chains)


READERS: dict[str, Callable[[str], Project]] = {
    "mspsp": read_mspsp,
    "psplib": read_psplib,
    "jobshop": read_jobshop,
    "flexible": read_flexible,
}


def write_input(project: Project, folder: Path) -> tuple[Path, Path]:
    """The net and the resource file."""
    (folder / "net.pnml").write_text(_net(project))
    lines = [f'<resource id="{name}" count="{count}"/>' for name, count in project.capacities.items()]
    lines += [
        f'<resource id="{name}">{"".join(f"<role>{s}</role>" for s in skills)}</resource>'
        for name, skills in project.skills.items()
    ]
    activities = []
    for index, job in enumerate(project.jobs):
        rules = [f'<needs set="{name}" count="{count}"/>' for name, count in job.needs.items()]
        if job.machines:
            members = "".join(f'<member ref="{name}"/>' for name in job.machines)
            lines.append(f'<set id="for{index}">{members}</set>')
            rules += [
                f'<needs set="for{index}"/>',
                *(f'<duration resource="{m}" value="{d}"/>' for m, d in job.machines.items()),
            ]
        activities.append(f'<activity ref="j{index}" duration="{job.duration}">{"".join(rules)}</activity>')
    (folder / "resources.xml").write_text(
        "\n".join(["<resources>", *lines, "<process>", *activities, "</process></resources>"])
    )
    return folder / "net.pnml", folder / "resources.xml"


def _net(project: Project) -> str:
    indices = range(len(project.jobs))
    firsts, lasts = (set(indices) - {pair[side] for pair in project.precedences} for side in (1, 0))
    links = [(f"j{a}", f"j{b}") for a, b in project.precedences]
    links += [
        *(("fork", f"j{index}") for index in sorted(firsts)),
        *((f"j{index}", "join") for index in sorted(lasts)),
    ]
    arcs = [
        ("start", "fork"),
        ("join", "end"),
        *(arc for a, b in links for arc in ((a, f"{a}-{b}"), (f"{a}-{b}", b))),
    ]
    return "\n".join(
        [
            '<pnml><net id="project"><page id="page"><transition '
            'id="fork"/><transition id="join"/><place id="end"/>',
            '<place id="start"><initialMarking><text>1</text></initialMarking></place>',
            *(f'<transition id="j{index}"/>' for index in indices),
            *(f'<place id="{a}-{b}"/>' for a, b in links),
            *(f'<arc id="arc{number}" source="{a}" target="{b}"/>' for number, (a, b) in enumerate(arcs)),
            "</page></net></pnml>",
        ]
    )
