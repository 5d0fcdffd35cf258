"""Plays one model in Prosimos, and prints each run's means as JSON. It needs nothing of bpmsched."""

import json
import random
import sys
from math import inf
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import numpy
from pix_framework.statistics.distribution import DurationDistribution
from prosimos.probability_distributions import generate_number_from
from prosimos.simulation_engine import SimBPMEnv, execute_full_process
from prosimos.simulation_properties_parser import parse_datetime
from prosimos.simulation_setup import SimDiffSetup

_read_distribution = DurationDistribution.from_dict
_SCIPY_LAYOUTS = {("expon", 4), ("lognorm", 5), ("exponnorm", 5)}


class FormerDistribution(DurationDistribution):
    """SciPy's parameters, which Prosimos no longer reads. It still has the function that draws from them."""

    def __init__(self, name: str, parameters: list[float]) -> None:
        super().__init__()
        self._name, self._parameters = name, parameters

    def generate_sample(self, size: int) -> list[float]:
        return [generate_number_from(self._name, self._parameters) for _ in range(size)]


def distribution_of(entry: dict[str, Any]) -> DurationDistribution:
    name, parameters = entry["distribution_name"], entry["distribution_params"]
    if not isinstance(parameters[0], dict):
        return FormerDistribution(name, [*parameters, 0, inf])
    if (name, len(parameters)) in _SCIPY_LAYOUTS:
        return FormerDistribution(name, [each["value"] for each in parameters])
    return _read_distribution(entry)


def in_current_layout(data: dict[str, Any]) -> dict[str, Any]:
    """Older files key everything by its id, where Prosimos now wants lists."""
    if isinstance(data["arrival_time_calendar"], dict):
        data["arrival_time_calendar"] = data["arrival_time_calendar"]["time_periods"]
    if isinstance(data["resource_profiles"], list):
        return data
    return data | {
        "resource_profiles": [
            pool | {"id": key, "resource_list": [{"calendar": r["id"], **r} for r in pool["resource_list"]]}
            for key, pool in data["resource_profiles"].items()
        ],
        "resource_calendars": [
            {"id": key, "time_periods": periods} for key, periods in data["resource_calendars"].items()
        ],
        "gateway_branching_probabilities": [
            {"gateway_id": key, "probabilities": [{"path_id": path, "value": paths[path]} for path in paths]}
            for key, paths in data["gateway_branching_probabilities"].items()
        ],
        "task_resource_distribution": [
            {"task_id": key, "resources": [{"resource_id": name, **own[name]} for name in own]}
            for key, own in data["task_resource_distribution"].items()
        ],
    }


def main() -> None:
    """The files are read once, and neither a log nor Prosimos's own statistics are made."""
    model, parameters, start, cases, runs = sys.argv[1:]
    random.seed(0)
    numpy.random.seed(0)
    DurationDistribution.from_dict = staticmethod(distribution_of)
    with TemporaryDirectory() as folder:
        current = Path(folder, "parameters.json")
        current.write_text(json.dumps(in_current_layout(json.loads(Path(parameters).read_text()))))
        setup = SimDiffSetup(model, current, False, int(cases))
    figures: dict[str, list[float]] = {"flowtime": [], "work": [], "activities": []}
    seconds = 0.0
    for _ in range(int(runs)):
        started = process_time()
        setup.set_starting_datetime(parse_datetime(start, True))
        environment = SimBPMEnv(setup, None, None)
        execute_full_process(environment)
        seconds += process_time() - started
        traces = environment.log_info.trace_list
        tasks = [[each for each in trace.event_list if hasattr(each, "resource_id")] for trace in traces]
        figures["flowtime"].append(fmean((t.completed_at - t.started_at).total_seconds() for t in traces))
        figures["work"].append(fmean(sum(each.ideal_duration for each in own) for own in tasks))
        figures["activities"].append(fmean(map(len, tasks)))
    print(json.dumps({"runs": figures, "seconds": seconds}))


if __name__ == "__main__":
    main()
