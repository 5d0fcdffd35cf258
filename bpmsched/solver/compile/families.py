"""Lowers families, and the batches and changeovers that go by them."""

from collections.abc import Callable, Sequence

from bpmsched.model.declaring import Rule
from bpmsched.model.grouping import Batch, Changeover, family_key
from bpmsched.solver.compile.tables import NONE, Tables


def put_families(
    tables: Tables, rules_by_pool: Sequence[Sequence[Rule]], families_by: Callable[[str | None], list[str]]
) -> None:
    """Families that a pair names are numbered first, so that only they need a row and a column of times."""
    batches = [next((rule for rule in own if isinstance(rule, Batch)), None) for own in rules_by_pool]
    changeovers = [{id(rule): rule for rule in own if isinstance(rule, Changeover)} for own in rules_by_pool]
    rules = {number: rule for own in changeovers for number, rule in own.items()}
    grouping: list[Changeover | Batch] = [*rules.values(), *filter(None, batches)]
    numbers: dict[str | None, dict[str, int]] = {rule.by: {} for rule in grouping}
    for rule in rules.values():
        for key in (key for pair in rule.pair_times for key in pair):
            numbers[rule.by].setdefault(key, len(numbers[rule.by]))
    named = {by: len(own) for by, own in numbers.items()}
    families: list[int] = []
    columns = {}
    for by, own in numbers.items():
        columns[by] = len(families)
        families += [own.setdefault(family_key(value), len(own)) for value in families_by(by)]
    times: list[int] = []
    records = []
    for rule in rules.values():
        side = named[rule.by] if rule.pairs else 0
        records.append((columns[rule.by], rule.time, side, len(times)))
        times += _matrix(rule, numbers[rule.by], side)
    tables.put_records(("changeover_column", "changeover_time", "matrix_side", "matrix_start"), records)
    order = {number: nth for nth, number in enumerate(rules)}
    tables.put_rows("changeover", [[order[number] for number in own] for own in changeovers])
    tables.put(
        family=families,
        pair_time=times,
        batch_size=[rule.size if rule else 1 for rule in batches],
        batch_column=[columns[rule.by] if rule else NONE for rule in batches],
    )


def _matrix(rule: Changeover, numbers: dict[str, int], side: int) -> list[int]:
    times = [rule.time] * side**2
    times[:: side + 1] = [0] * side
    for (before, after), time in rule.pair_times.items():
        times[numbers[before] * side + numbers[after]] = time
    return times
