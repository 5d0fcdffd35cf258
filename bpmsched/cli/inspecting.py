"""The command that shows what was read."""

import json
from pathlib import Path
from typing import Any

from bpmsched.cli.arguments import Arguments
from bpmsched.cli.loading import problem_of
from bpmsched.cli.table import aligned
from bpmsched.cli.terminal import print_bytes, show
from bpmsched.exporters.survey import survey
from bpmsched.planning import assumptions_of
from bpmsched.unfolding import unfolded


def show_survey(arguments: Arguments, as_json: bool) -> None:
    problem = problem_of(arguments)
    found = survey(problem, unfolded(problem), assumptions_of(problem))
    if as_json:
        print_bytes(json.dumps(found, indent=2).encode() + b"\n")
        return
    blocks = [block for process in found["processes"] for block in _process_blocks(process, problem.unit)]
    blocks.append(
        aligned(
            ("Resource", "Name", "Roles"),
            [(r["id"], r["name"], ", ".join(r["roles"])) for r in found["resources"]],
        )
    )
    blocks.append(aligned(("Stock", "Amount"), [(stock["id"], stock["amount"]) for stock in found["stocks"]]))
    blocks.append(
        aligned(("Missing, assumed or ignored",), [(sentence,) for sentence in found["assumptions"]])
    )
    show("\n\n".join("\n".join(block) for block in blocks if block))


def _process_blocks(process: dict[str, Any], unit: str | None) -> list[list[str]]:
    activities = [
        (
            *(activity[key] for key in ("name", "id", "duration", "duration_from")),
            ", ".join(
                f"{need['count']} {need['set']} ({Path(need['from']).name})" for need in activity["needs"]
            ),
            activity["left_out"] or "",
        )
        for activity in process["activities"]
    ]
    branches = [
        (b["choice"], b["kind"], b["flow"], b["name"], b["weight"] or "") for b in process["branches"]
    ]
    return [
        [
            f'Process "{process["name"]}" ({process["id"]}) in {process["source"]}, '
            f"cases: {process['instances']}"
        ],
        aligned(
            ("Activity", "Id", f"{unit or 'unit'}s".title(), "From", "Needs", "Left out, as"), activities
        ),
        aligned(("At", "Kind", "Flow for --take or repeat", "Name", "Weight"), branches),
    ]
