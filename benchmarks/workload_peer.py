"""The workloads in CP-SAT, with the same rules as the list schedule, from which it starts."""

from collections import defaultdict

from ortools.sat.python import cp_model

from benchmarks.list_schedule import releases
from benchmarks.peer import best_of_workers
from benchmarks.running import Result
from bpmsched.model.cases import Case
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.model.time_off import time_off
from bpmsched.unfolding import unfolded


def solve_workload(problem: Problem, first: Plan, seconds: float) -> Result:
    """With probing, its presolve would use up the time."""
    return best_of_workers(_Model(problem, first).model, seconds, probes=False)


class _Model:
    def __init__(self, problem: Problem, first: Plan) -> None:
        self.model = model = cp_model.CpModel()
        self._problem = problem
        self._horizon = max(entry.end for entry in first.activities)
        self._hints = {(entry.process, entry.instance, entry.activity): entry for entry in first.activities}
        self._uses = defaultdict(list)
        self._loads = defaultdict(list)
        release = releases(problem)
        ends = {}
        for case in unfolded(problem).cases:
            key = case.process.id, case.instance
            ends[key] = self._add_case(case, release[key])
        for name, gaps in time_off(problem, self._horizon).items():
            off = [model.new_fixed_size_interval_var(start, end - start, "") for start, end in gaps]
            model.add_no_overlap([*self._uses[name], *off])
        sizes = {stock.id: stock.amount for stock in problem.stocks}
        for group, loads in self._loads.items():
            model.add_cumulative(*zip(*loads, strict=True), sizes.get(group) or len(group))
        if problem.objectives[0] == "makespan":
            model.minimize(self._maximum(ends.values()))
        elif problem.objectives[0] == "completion":
            model.minimize(sum(ends.values()))
        else:
            dues = [
                (ends[process.id, due.instance], due) for process in problem.processes for due in process.dues
            ]
            model.minimize(sum(int(due.weight) * self._maximum([0, end - due.time]) for end, due in dues))
        self._complete_hints()

    def _time(self):
        return self.model.new_int_var(0, self._horizon, "")

    def _maximum(self, values):
        self.model.add_max_equality(result := self._time(), list(values))
        return result

    def _add_case(self, case: Case, release: int):
        model, activities = self.model, case.process.activities
        starts = {key: model.new_int_var(release, self._horizon, "") for key in activities}
        ends = {key: self._time() for key in activities}
        after = []
        for step, before in zip(case.net.steps, case.net.predecessors, strict=True):
            waits = {key for other in before for key in after[other]}
            after.append({step.activity} if step.activity else waits)
            for key in waits if step.activity else ():
                model.add(ends[key] <= starts[step.activity])
        picks = {key: self._staff(case, key, starts, ends) for key in activities}
        for rule in self._problem.duties:
            one, other = (
                picks.get(key, {}) if process == case.process.id else {}
                for process, key in rule.activities[:2]
            )
            for name in one.keys() & other.keys():
                if rule in self._problem.separations:
                    model.add_at_most_one(one[name], other[name])
                elif name in rule.set.members:
                    model.add(one[name] == other[name])
        self._add_stocks(case, starts, ends)
        return self._maximum(ends.values())

    def _staff(self, case: Case, key: str, starts, ends):
        model, activity = self.model, case.process.activities[key]
        hint = self._hints[case.process.id, case.instance, key]
        model.add_hint(starts[key], hint.start)
        lengths = cp_model.Domain.from_values([activity.duration, *activity.paces.values()])
        size, picks, paces = model.new_int_var_from_domain(lengths, ""), {}, []
        model.add(starts[key] + size == ends[key])
        listed = iter(hint.resources)
        for need in activity.needs:
            team = [next(listed) for _ in range(need.count)]
            span = (
                (starts[key], self._time(), starts[need.until])
                if need.until
                else (starts[key], size, ends[key])
            )
            own = {name: model.new_bool_var("") for name in need.set.members}
            model.add(sum(own.values()) == need.count)
            is_paced = not activity.paces.keys().isdisjoint(own)
            self._loads[need.set.members].append((model.new_interval_var(*span, ""), need.count))
            for name, pick in own.items():
                model.add_hint(pick, name in team)
                pace = activity.paces.get(name, activity.duration)
                if is_paced:
                    paces.append(pace * pick)
                if is_paced and need.count == 1:
                    model.add(size == pace).only_enforce_if(pick)
                    interval = model.new_optional_fixed_size_interval_var(starts[key], pace, pick, "")
                else:
                    interval = model.new_optional_interval_var(*span, pick, "")
                self._uses[name].append(interval)
            picks |= own
        if any(need.count > 1 for need in activity.needs) and paces:
            model.add_max_equality(size, paces)
        return picks

    def _add_stocks(self, case: Case, starts, ends) -> None:
        """A case takes from one stock, and one activity gives it all back."""
        changes = [
            (key, change) for key, each in case.process.activities.items() for change in each.stock_changes
        ]
        for giver, given in (each for each in changes if each[1].amount > 0):
            chosen = {name: self.model.new_bool_var("") for name in given.set.members}
            self.model.add_exactly_one(chosen.values())
            for name, pick in chosen.items():
                self.model.add_hint(pick, name in self._hints[case.process.id, case.instance, giver].stock)
                for taker, taken in (each for each in changes if each[1].amount < 0):
                    span = self.model.new_optional_interval_var(
                        starts[taker], self._time(), ends[giver], pick, ""
                    )
                    self._loads[name].append((span, -taken.amount))

    def _complete_hints(self) -> None:
        """CP-SAT takes a hint as its first solution only if every variable has one."""
        solver = cp_model.CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value = True
        if solver.solve(self.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise AssertionError("CP-SAT refuses the list schedule")
        self.model.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)
