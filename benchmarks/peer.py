"""The CP-SAT model that we measure ourselves against."""

from collections import defaultdict
from itertools import combinations
from time import monotonic

from ortools.sat.python import cp_model

from benchmarks.instances import Job, Project
from benchmarks.running import Result


def solve_with_cpsat(project: Project, seconds: float) -> Result:
    """The better result of 2 and 8 workers. Only its search is timed."""
    return best_of_workers(_model(project), seconds)


def best_of_workers(model: cp_model.CpModel, seconds: float, probes: bool = True) -> Result:
    results = []
    for workers in (8, 2):
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = workers, seconds
        if not probes:
            solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
        started = monotonic()
        status = solver.solve(model)
        value = round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
        results.append(
            Result(
                value,
                status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
                round(solver.best_objective_bound),
                monotonic() - started,
            )
        )
        if results[-1].proved:
            break
    return min(results, key=lambda result: (result.value is None, result.value, not result.proved))


def _model(project: Project) -> cp_model.CpModel:
    model = cp_model.CpModel()
    longest = [job.duration for job in project.jobs]
    for first, _, least in project.lags:
        longest[first] = max(longest[first], least)
    horizon = sum(longest)
    intervals, uses, takes = [], defaultdict(list), defaultdict(list)
    for job in project.jobs:
        start = model.new_int_var(0, horizon, "")
        if job.modes:
            intervals.append(_add_modes(model, job, start, horizon, uses, takes))
        elif len(job.machines) > 1:
            size = model.new_int_var_from_domain(
                cp_model.Domain.from_values(sorted(set(job.machines.values()))), ""
            )
            intervals.append(model.new_interval_var(start, size, model.new_int_var(0, horizon, ""), ""))
            picks = {machine: model.new_bool_var("") for machine in job.machines}
            model.add_exactly_one(picks.values())
            model.add(size == sum(job.machines[machine] * pick for machine, pick in picks.items()))
            for machine, pick in picks.items():
                uses[machine].append(
                    (model.new_optional_fixed_size_interval_var(start, job.machines[machine], pick, ""), 1)
                )
        else:
            intervals.append(model.new_fixed_size_interval_var(start, job.duration, ""))
            for name, amount in (job.needs | dict.fromkeys(job.machines, 1)).items():
                uses[name].append((intervals[-1], amount))
            for name, amount in job.takes.items():
                takes[name].append(amount)
    for name, level in project.stocks.items():
        model.add(sum(takes[name]) <= level)
    for name, capacity in project.capacities.items():
        if capacity == 1:
            model.add_no_overlap([interval for interval, _ in uses[name]])
        else:
            model.add_cumulative(
                [interval for interval, _ in uses[name]], [amount for _, amount in uses[name]], capacity
            )
    if any(len(job.machines) > 1 for job in project.jobs):
        model.add_cumulative(intervals, [1] * len(intervals), len(project.capacities))
    _add_workers(model, project, intervals)
    for before, after in project.precedences:
        model.add(intervals[before].end_expr() <= intervals[after].start_expr())
    for first, second, least in project.lags:
        model.add(intervals[first].start_expr() + least <= intervals[second].start_expr())
    if project.dues:
        lateness = [model.new_int_var(0, horizon, "") for _ in project.dues]
        for late, chain, (due, _) in zip(lateness, project.chains, project.dues, strict=True):
            model.add_max_equality(late, [0, intervals[chain[-1]].end_expr() - due])
        model.minimize(sum(weight * late for late, (_, weight) in zip(lateness, project.dues, strict=True)))
        return model
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, [interval.end_expr() for interval in intervals])
    model.minimize(makespan)
    return model


def _add_modes(
    model: cp_model.CpModel,
    job: Job,
    start: cp_model.IntVar,
    horizon: int,
    uses: dict[str, list],
    takes: dict[str, list],
) -> cp_model.IntervalVar:
    """One interval whose length and demands follow from the mode."""
    picks = [model.new_bool_var("") for _ in job.modes]
    model.add_exactly_one(picks)

    def by_mode(values: list[int]) -> cp_model.IntVar:
        variable = model.new_int_var_from_domain(cp_model.Domain.from_values(sorted(set(values))), "")
        model.add(variable == sum(value * pick for value, pick in zip(values, picks, strict=True)))
        return variable

    size = by_mode([mode.duration for mode in job.modes])
    interval = model.new_interval_var(start, size, model.new_int_var(0, horizon, ""), "")
    for name in dict.fromkeys(name for mode in job.modes for name in mode.needs):
        uses[name].append((interval, by_mode([mode.needs.get(name, 0) for mode in job.modes])))
    for mode, pick in zip(job.modes, picks, strict=True):
        for name, amount in mode.takes.items():
            takes[name].append(amount * pick)
    return interval


def _add_workers(model: cp_model.CpModel, project: Project, intervals: list[cp_model.IntervalVar]) -> None:
    shifts = defaultdict(list)
    for job, interval in zip(project.jobs, intervals, strict=True) if project.skills else ():
        picks = {
            (w, s): model.new_bool_var("")
            for w, skills in project.skills.items()
            for s in skills
            if s in job.needs
        }
        for skill, count in job.needs.items():
            model.add(sum(pick for (_, used), pick in picks.items() if used == skill) == count)
        for worker in dict.fromkeys(worker for worker, _ in picks):
            works = model.new_bool_var("")
            model.add(works == sum(pick for (who, _), pick in picks.items() if who == worker))
            shifts[worker].append(
                model.new_optional_fixed_size_interval_var(interval.start_expr(), job.duration, works, "")
            )
    for shift in shifts.values():
        model.add_no_overlap(shift)
    skills = sorted({skill for owned in project.skills.values() for skill in owned})
    for union in (union for size in range(1, len(skills) + 1) for union in combinations(skills, size)):
        demands = [sum(job.needs.get(skill, 0) for skill in union) for job in project.jobs]
        model.add_cumulative(
            intervals, demands, sum(not set(owned).isdisjoint(union) for owned in project.skills.values())
        )
