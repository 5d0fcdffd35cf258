"""The command that shows what was read."""

import json
from pathlib import Path
from typing import Any

from bpmsched.cli.arguments import Arguments
from bpmsched.cli.loading import problem_of
from bpmsched.cli.table import aligned
from bpmsched.cli.terminal import print_bytes, show
from bpmsched.exporters.survey import survey
from bpmsched.exporters.words import due_moment, moment
from bpmsched.model.messages import listing
from bpmsched.model.names import tidy
from bpmsched.model.problem import Problem
from bpmsched.planning import assumptions_of
from bpmsched.unfolding import unfolded

_MOST_CASES_SHOWN = 200
_OWN_USES = {
    "case": "the name",
    "process": "the process",
    "release": "the earliest start",
    "due": "the due date, which may be missed",
    "deadline": "the latest end",
    "weight": "how much the case counts",
    "status": "leaving out cancelled cases",
}


def show_survey(arguments: Arguments, as_json: bool) -> None:
    problem = problem_of(arguments)
    found = survey(problem, unfolded(problem), assumptions_of(problem))
    if as_json:
        print_bytes(json.dumps(found, indent=2).encode() + b"\n")
        return
    blocks = [block for process in found["processes"] for block in _process_blocks(process, problem)]
    blocks += [_column_block(found["columns"]), _case_block(found["cases"], problem)]
    blocks.append(
        aligned(
            ("Resource", "Name", "Roles"),
            [(r["id"], r["name"], ", ".join(r["roles"])) for r in found["resources"]],
        )
    )
    blocks.append(aligned(("Stock", "Amount"), [(stock["id"], stock["amount"]) for stock in found["stocks"]]))
    blocks.append(_rule_block(found["rules"]))
    blocks.append(
        aligned(("Missing, assumed or ignored",), [(sentence,) for sentence in found["assumptions"]])
    )
    show("\n\n".join("\n".join(block) for block in blocks if block))


def _rule_block(rules: list[dict[str, Any]]) -> list[str]:
    return aligned(("Rule", "From"), [(each["rule"], Path(each["source"]).name) for each in rules])


def _needs_text(needs: list[dict[str, Any]]) -> str:
    return ", ".join(f"{need['count']} {need['set']} ({Path(need['from']).name})" for need in needs)


def _varies_text(varies: dict[str, Any] | None) -> str:
    if varies is None:
        return ""
    low, high = (f"{round(varies[key], 2 if varies[key] < 10 else 0):.10g}" for key in ("p10", "p90"))
    return f"{varies['kind'].replace('_', ' ')}, 80% from {low} to {high}"


def _arrival_text(rate: dict[str, Any], unit: str) -> str:
    hours = f', in the hours of "{rate["calendar"]}"' if rate["calendar"] else ""
    return f"Arrivals: every {rate['every']:.6g} {unit}s, {rate['kind']}{hours}"


def _column_block(columns: list[dict[str, Any]]) -> list[str]:
    rows = []
    for column in columns:
        uses = [*filter(None, [_OWN_USES.get(column["kind"])]), *column["uses"]]
        rows.append((column["title"], column["kind"], listing(uses) or "nothing"))
    return aligned(("Column", "Read as", "Used for"), rows)


def _case_block(cases: list[dict[str, Any]], problem: Problem) -> list[str]:
    processes = {process.id: process for process in problem.processes}
    shown = {column.attribute for column in problem.columns if column.kind == "attribute"}
    rows = []
    for case in cases[:_MOST_CASES_SHOWN]:
        process = processes[case["process"]]
        attributes = [
            f"{name}: {tidy(value)[:40]}"
            for name, value in case["attributes"].items()
            if name in shown or not problem.columns
        ]
        durations = [
            f"{process.activities[key].name if key in process.activities else key}: {length}"
            for key, length in case["durations"].items()
        ]
        rows.append(
            (
                case["case"],
                process.name if len(processes) > 1 else "",
                "cancelled" if case["cancelled"] else "",
                moment(problem, case["release"]),
                *("" if case[key] is None else due_moment(problem, case[key]) for key in ("due", "deadline")),
                f"{case['weight']:g}",
                ", ".join(durations),
                ", ".join(branch["name"] or branch["flow"] for branch in case["branches"]),
                ", ".join(attributes),
            )
        )
    lengths = f"Own {problem.unit or 'unit'}s"
    lines = aligned(
        ("Case", "Process", "Status", "Release", "Due", "Deadline", "Weight", lengths, "Takes", "Attributes"),
        rows,
    )
    if len(cases) > len(rows):
        lines.append(f"... and {len(cases) - len(rows):,} more, which --json lists")
    return lines


def _process_blocks(process: dict[str, Any], problem: Problem) -> list[list[str]]:
    lengths = f"{problem.unit or 'unit'}s".title()
    activities = [
        (
            *(activity[key] for key in ("name", "id", "duration", "duration_from")),
            _varies_text(activity["varies"]),
            _needs_text(activity["needs"]),
            ", ".join(f"{name}: {value[:40]}" for name, value in activity["attributes"].items()),
            activity["left_out"] or "",
        )
        for activity in process["activities"]
    ]
    options = [
        (
            activity["name"],
            option["id"],
            option["duration"],
            f"{option['cost']:.10g}" if option["cost"] else "",
            _needs_text(option["needs"]),
            ", ".join(f"{change['amount']:+} {change['set']}" for change in option["stocks"]),
        )
        for activity in process["activities"]
        for option in activity["options"]
    ]
    timers = [
        (t["name"], t["id"], t["wait"], moment(problem, t["until"]) if t["until"] else "", t["from"])
        for t in process["timers"]
    ]
    branches = [
        (b["choice"], b["kind"], b["flow"], b["name"], b["weight"] or "") for b in process["branches"]
    ]
    return [
        [
            f'Process "{process["name"]}" ({process["id"]}) in {process["source"]}, '
            f"cases: {process['instances']}",
            *(_arrival_text(rate, problem.unit or "unit") for rate in process["arrivals"]),
        ],
        aligned(
            ("Activity", "Id", lengths, "From", "Varies", "Needs", "Attributes", "Left out, as"), activities
        ),
        aligned(("Activity", "Option", lengths, "Cost", "Needs", "Stocks"), options),
        _rule_block(process["rules"]),
        aligned(("Timer", "Id", lengths, "Until", "From"), timers),
        aligned(("At", "Kind", "Flow for --take or repeat", "Name", "Weight"), branches),
    ]
