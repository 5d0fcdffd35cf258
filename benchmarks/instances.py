"""Reads the public instance families into one form, and writes that as bpmsched's input."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path


@dataclass
class Job:
    duration: int
    needs: dict[str, int] = field(default_factory=dict)
    machines: dict[str, int] = field(default_factory=dict)
    """One of these machines, each with its duration."""
    takes: dict[str, int] = field(default_factory=dict)
    """From each stock."""
    modes: list["Job"] = field(default_factory=list)
    """It is done in one of these ways."""


@dataclass
class Project:
    jobs: list[Job]
    precedences: list[tuple[int, int]]
    capacities: dict[str, int] = field(default_factory=dict)
    stocks: dict[str, int] = field(default_factory=dict)
    skills: dict[str, list[str]] = field(default_factory=dict)
    """The skills of each worker."""
    chains: list[range] = field(default_factory=list)
    """In a shop, the operations of each job."""
    dues: list[tuple[int, int]] = field(default_factory=list)
    """The due date and the weight of each chain. With them, the weighted tardiness is minimised."""
    lags: list[tuple[int, int, int]] = field(default_factory=list)
    """The second job starts at least this long after the first does."""
    is_disturbed: bool = False
    """It has a deadline and a break that no good plan comes near."""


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
        project.chains.append(range(first, len(project.jobs)))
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


def read_lags(text: str) -> Project:
    """The first and the last activity are dummies."""
    rows = [[int(word) for word in re.findall(r"-?\d+", line)] for line in text.splitlines() if line.strip()]
    count = rows[0][0]
    lags = [
        (row[0] - 1, after - 1, length)
        for row in rows[2 : count + 2]
        for after, length in zip(row[3 : 3 + row[2]], row[3 + row[2] :], strict=True)
        if 1 <= after <= count
    ]
    jobs = [
        Job(row[2], {f"r{k}": amount for k, amount in enumerate(row[3:]) if amount})
        for row in rows[count + 4 : 2 * count + 4]
    ]
    return Project(jobs, [], {f"r{k}": amount for k, amount in enumerate(rows[-1])}, lags=lags)


def read_modes(text: str) -> Project:
    """The first row of each activity's modes begins with its number."""
    successors, requests, (availability,) = (
        _rows(part) for part in re.split("PRECEDENCE REL|REQUESTS/DUR|RESOURCE ?AVAIL", text)[1:]
    )
    [count] = map(int, re.findall(r"- renewable\s*:\s*(\d+)", text))
    resources = [f"r{k}" for k in range(count)]
    stocks = [f"n{k}" for k in range(len(availability) - count)]

    def named(names: list[str], amounts: list[int]) -> dict[str, int]:
        return {name: amount for name, amount in zip(names, amounts, strict=True) if amount}

    jobs, rows = [], iter(requests)
    for _, mode_count, *_ in successors:
        modes = []
        for _ in range(mode_count):
            duration, *amounts = next(rows)[-1 - len(availability) :]
            modes.append(
                Job(duration, named(resources, amounts[:count]), takes=named(stocks, amounts[count:]))
            )
        jobs.append(Job(max(mode.duration for mode in modes), modes=modes) if mode_count > 1 else modes[0])
    precedences = [(row[0] - 1, after - 1) for row in successors for after in row[3:]]
    return Project(
        jobs, precedences, named(resources, availability[:count]), named(stocks, availability[count:])
    )


READERS: dict[str, Callable[[str], Project]] = {
    "mspsp": read_mspsp,
    "psplib": read_psplib,
    "jobshop": read_jobshop,
    "flexible": read_flexible,
    "lags": read_lags,
    "modes": read_modes,
}


def with_due_dates(shop: Project) -> Project:
    """Each job is due at 1.3 times its work. The first fifth weigh 4, the last fifth 1, and the others 2."""
    fifth = len(shop.chains) / 5
    weights = [4 if nth < fifth else 2 if nth < 4 * fifth else 1 for nth in range(len(shop.chains))]
    works = [sum(shop.jobs[index].duration for index in chain) for chain in shop.chains]
    return replace(
        shop, dues=[(work * 13 // 10, weight) for work, weight in zip(works, weights, strict=True)]
    )


def write_input(project: Project, folder: Path) -> tuple[Path, Path]:
    """The nets and the resource file. With due dates, each chain is a process."""
    parts = project.chains if project.dues else [range(len(project.jobs))]
    nets = [net_of(f"net{number}", part, project.precedences) for number, part in enumerate(parts)]
    (folder / "net.pnml").write_text(f"<pnml>{''.join(nets)}</pnml>")
    lines = [f'<resource id="{name}" count="{count}"/>' for name, count in project.capacities.items()]
    lines += [
        f'<resource id="{name}">{"".join(f"<role>{s}</role>" for s in skills)}</resource>'
        for name, skills in project.skills.items()
    ]
    lines += [f'<stock id="{name}" amount="{amount}"/>' for name, amount in project.stocks.items()]
    activities = []
    for index, job in enumerate(project.jobs):
        rules = _demands(job)
        rules += [
            f'<option id="mode{number}" duration="{mode.duration}">{"".join(_demands(mode))}</option>'
            for number, mode in enumerate(job.modes, 1)
        ]
        if job.machines:
            members = "".join(f'<member ref="{name}"/>' for name in job.machines)
            lines.append(f'<set id="for{index}">{members}</set>')
            rules += [
                f'<needs set="for{index}"/>',
                *(f'<duration resource="{m}" value="{d}"/>' for m, d in job.machines.items()),
            ]
        activities.append(f'<activity ref="j{index}" duration="{job.duration}">{"".join(rules)}</activity>')
    far = sum(job.duration for job in project.jobs)
    if project.is_disturbed:
        lines.append(f'<break set="all" from="{far}" to="{far + 10}"/>')
    for number, part in enumerate(parts):
        lines += [f'<process ref="net{number}">', *(activities[index] for index in part)]
        lines += [
            f'<lag from="j{a}" to="j{b}" from-edge="start" at-least="{least}"/>'
            for a, b, least in project.lags
        ]
        if project.dues:
            lines.append('<due at="{}" weight="{}"/>'.format(*project.dues[number]))
        if project.is_disturbed:
            lines.append(f'<ends latest="{2 * far}"/>')
        lines.append("</process>")
    lines.append(f"<minimize>{'tardiness' if project.dues else 'makespan'}</minimize>")
    (folder / "resources.xml").write_text("\n".join(["<resources>", *lines, "</resources>"]))
    return folder / "net.pnml", folder / "resources.xml"


def _demands(job: Job) -> list[str]:
    return [
        *(f'<needs set="{name}" count="{count}"/>' for name, count in job.needs.items()),
        *(f'<takes set="{name}" amount="{amount}"/>' for name, amount in job.takes.items()),
    ]


def net_of(name: str, indices: range, precedences: list[tuple[int, int]]) -> str:
    pairs = [pair for pair in precedences if pair[0] in indices]
    firsts, lasts = (set(indices) - {pair[side] for pair in pairs} for side in (1, 0))
    fork, join, start, end = (f"{name}-{node}" for node in ("fork", "join", "start", "end"))
    links = [(f"j{a}", f"j{b}") for a, b in pairs]
    links += [
        *((fork, f"j{index}") for index in sorted(firsts)),
        *((f"j{index}", join) for index in sorted(lasts)),
    ]
    arcs = [
        (start, fork),
        (join, end),
        *(arc for a, b in links for arc in ((a, f"{a}-{b}"), (f"{a}-{b}", b))),
    ]
    return "\n".join(
        [
            f'<net id="{name}"><page id="{name}-page"><transition id="{fork}"/><transition id="{join}"/>',
            f'<place id="{start}"><initialMarking><text>1</text></initialMarking></place><place id="{end}"/>',
            *(f'<transition id="j{index}"/>' for index in indices),
            *(f'<place id="{a}-{b}"/>' for a, b in links),
            *(f'<arc id="{a}--{b}" source="{a}" target="{b}"/>' for a, b in arcs),
            "</page></net>",
        ]
    )
