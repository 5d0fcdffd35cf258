"""Plays one model in Prosimos, and prints each run's means as JSON. It needs nothing of bpmsched."""

import json
import random
import sys
from statistics import fmean
from time import process_time

import numpy
from prosimos.simulation_engine import SimBPMEnv, execute_full_process
from prosimos.simulation_properties_parser import parse_datetime
from prosimos.simulation_setup import SimDiffSetup


def main() -> None:
    """The files are read once, and neither a log nor Prosimos's own statistics are made."""
    model, parameters, start, cases, runs = sys.argv[1:]
    random.seed(0)
    numpy.random.seed(0)
    setup = SimDiffSetup(model, parameters, False, int(cases))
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
