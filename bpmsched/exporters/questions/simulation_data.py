"""A simulation as plain data, for `--json`."""

from dataclasses import asdict
from typing import Any

from bpmsched.exporters.json_file import CASE_TIMES
from bpmsched.model.clock import Clock
from bpmsched.model.simulation import Estimate, SimulatedCase, Simulation, TimeEstimate


def simulation_data(simulation: Simulation) -> dict[str, Any]:
    clock = simulation.clock
    data: dict[str, Any] = {
        "runs": simulation.runs,
        "seed": simulation.seed,
        "policy": simulation.policy,
        "random": simulation.is_random,
        "unit": clock and clock.unit,
        "start_at": clock and clock.at(0).isoformat(),
        "zone": clock and clock.zone,
    }
    for name in (
        "flowtime",
        "work",
        "activities",
        "on_time",
        "all_on_time",
        "makespan",
        "cost",
        "unfinished",
    ):
        if estimate := getattr(simulation, name):
            data[name] = _estimate_fields(estimate)
    if simulation.planned_makespan is not None:
        data["planned_makespan"] = simulation.planned_makespan
    return data | {
        "sets": [asdict(each) for each in simulation.sets],
        "rules": [asdict(each) for each in simulation.rules],
        "assumptions": list(simulation.assumptions),
        "cases": [case_fields(case, clock) for case in simulation.cases],
    }


def case_fields(case: SimulatedCase, clock: Clock | None) -> dict[str, Any]:
    fields = dict(vars(case))
    if clock:
        for key in CASE_TIMES:
            fields[f"{key}_at"] = None if fields[key] is None else clock.at(round(fields[key])).isoformat()
    return fields


def _estimate_fields(estimate: Estimate) -> dict[str, float]:
    fields = {"mean": estimate.mean, "low": estimate.low, "high": estimate.high}
    if isinstance(estimate, TimeEstimate):
        fields |= {f"p{share}": estimate.percentiles[share] for share in (10, 50, 90, 95, 99)}
    return fields
