"""How a plan compares with first in, first out."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

from bpmsched.exporters.verdict import human_figure, human_name
from bpmsched.exporters.words import length
from bpmsched.model.grouping import Changeover
from bpmsched.model.messages import listing
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem
from bpmsched.solver.core import IS_COMPILED
from bpmsched.unfolding import unfolded

if TYPE_CHECKING:
    from bpmsched.simulation.baseline import Baseline

FIFO = "First in, first out"

_MOST_STEPS = 20_000 if IS_COMPILED else 500
_MOST_RULES = 3
_ROUNDING = 0.0051
_WORDS = {"late": "late cases"}

_baselines: "WeakKeyDictionary[Problem, Baseline | str | None]" = WeakKeyDictionary()


class Row(NamedTuple):
    title: str
    planned: str
    dispatched: str


class AgainstFifo(NamedTuple):
    standing: str
    """A sentence without its full stop."""
    rows: tuple[Row, ...] = ()
    caveats: tuple[str, ...] = ()
    """Why its figures are not quite like those of the plan."""

    @property
    def text(self) -> str:
        figures = ", ".join(f"{row.title} {row.dispatched} (plan: {row.planned})" for row in self.rows)
        return " ".join([f"{self.standing}: {figures}." if figures else f"{self.standing}.", *self.caveats])


def baseline_of(problem: Problem) -> "Baseline | str | None":
    """The figures of first in, first out, worked out once for each problem.

    A sentence instead says why there are none. None means that there is nothing to compare.
    """
    if problem not in _baselines:
        _baselines[problem] = _baseline(problem)
    return _baselines[problem]


def _baseline(problem: Problem) -> "Baseline | str | None":
    cases = unfolded(problem).cases
    # A dispatcher starts from an empty shop, so it knows nothing of what has happened or was promised.
    if problem.now or problem.progress is not None or problem.earlier_plan:
        return None
    if len(cases) < 2 and not any(process.dues for process in problem.processes):
        return None
    if sum(len(own) for case in cases for own in case.net.steps_of.values()) > _MOST_STEPS:
        return f"{FIFO} is not tried beside so large a plan. `bpmsched simulate` plays it"
    from bpmsched.simulation.baseline import first_in_first_out

    try:
        return first_in_first_out(problem)
    except Exception as error:  # It is an aside, which must never cost the plan.
        return f"{FIFO} could not be worked out, which has no bearing on the plan ({str(error)[:200]})"


def against_fifo(plan: Plan, problem: Problem) -> AgainstFifo | None:
    if not plan.activities or plan.is_replanned or (baseline := baseline_of(problem)) is None:
        return None
    if isinstance(baseline, str):
        return AgainstFifo(baseline)
    if baseline.unfinished:
        stuck = f"{baseline.unfinished:,} of {len(plan.cases):,} cases"
        return AgainstFifo(f"{FIFO} gets stuck, and leaves {stuck} unfinished")
    values = {name: value for name, value in plan.objectives.items() if name in baseline.values}
    values = values or {"makespan": plan.makespan or 0}
    rows = [_row(plan, problem, name, value, baseline.values[name]) for name, value in values.items()]
    if any(case.due is not None for case in plan.cases):
        late = Row("late cases", f"{sum(case.late > 0 for case in plan.cases):,}", f"{baseline.late:,}")
        rows = [late, *(row for row in rows if (row.title, *row[1:]) != ("late", *late[1:]))]
    caveats = tuple(_caveats(plan, problem, baseline))
    return AgainstFifo(f"{FIFO} {_standing(values, baseline)}", tuple(rows), caveats)


def _row(plan: Plan, problem: Problem, objective: str, planned: float, dispatched: float) -> Row:
    texts = [human_figure(plan, objective, value) for value in (planned, dispatched)]
    if texts[0] == texts[1] and round(planned) != round(dispatched):
        # Rounding to hours would hide the difference.
        texts = [length(plan, round(value)) for value in (planned, dispatched)]
    return Row(_title(plan, problem, objective), *texts)


def _title(plan: Plan, problem: Problem, objective: str) -> str:
    """Where no case is late in the plan, only the problem can tell that lateness is weighted."""
    dues = (due for process in problem.processes for due in process.dues)
    if objective in ("tardiness", "late") and any(due.weight != 1 for due in dues):
        return f"weighted {objective}"
    return human_name(plan, objective)


def _standing(values: dict[str, float], baseline: "Baseline") -> str:
    """Whether the baseline does worse or better. The first objective in which they differ decides."""
    gaps = {name: baseline.values[name] - value for name, value in values.items()}
    deciding = next((name for name, gap in gaps.items() if abs(gap) > _ROUNDING), None)
    if deciding and gaps[deciding] > 0:
        return f"does worse in {_WORDS.get(deciding, deciding)}"
    standing = f"does better in {_WORDS.get(deciding, deciding)}" if deciding else "does as well"
    return f"{standing}, but breaks rules" if baseline.broken else standing


def _caveats(plan: Plan, problem: Problem, baseline: "Baseline") -> Iterator[str]:
    if baseline.broken:
        rules = (f"{rule} ({_times(times)})" for rule, times in Counter(baseline.broken).most_common())
        yield f"It breaks what the plan keeps: {listing(rules, _MOST_RULES)}."
    if problem.own_rules:
        yield "It knows nothing of the rules in --rules."
    if others := _on_other_branches(plan, problem):
        yield f"It takes other branches in {others:,} {'case' if others == 1 else 'cases'}."
    if baseline.most_holders is not None:
        yield f"It would deadlock, so only {baseline.most_holders:,} cases at a time may hold anything."
    changing = {member for rule in problem.rules_of(Changeover) for member in rule.set.members}
    if any(changing.intersection(entry.held) for entry in plan.activities):
        yield "Unlike the plan, it may change over a resource while a case holds it."


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"


def _on_other_branches(plan: Plan, problem: Problem) -> int:
    """In how many cases the dispatcher, who takes the first run of each net, does other activities."""
    open_cases = [case for case in unfolded(problem).cases if len(case.net.runs) > 1]
    planned: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
    for entry in plan.activities if open_cases else ():
        planned[entry.process, entry.instance][entry.activity] += 1
    return sum(
        Counter(filter(None, (case.net.steps[index].activity for index in case.net.runs[0])))
        != planned[case.process.id, case.instance]
        for case in open_cases
    )
