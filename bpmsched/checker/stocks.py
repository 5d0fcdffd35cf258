"""Each change goes to one stock of its set, and no level is ever negative."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from bpmsched.checker.records import CaseRecord, Record
from bpmsched.model.history import State
from bpmsched.model.messages import listing
from bpmsched.model.problem import Problem
from bpmsched.model.rules import StockChange

_MOST_READINGS = 200


def assign_changes(record: Record) -> list[str]:
    """Also notes the stock of each change."""
    changes, stated = record.activity.stock_changes, record.entry.stock
    options = [
        [name for name in change.set.members if name in stated] or change.set.members[:1]
        for change in changes
    ]
    fitting = (names for names in product(*options) if _adds_up(changes, names, stated))
    # A take and a give can cancel out. The order in which the stocks are listed then tells which is which.
    candidates = sorted(
        islice(fitting, _MOST_READINGS), key=lambda names: [*dict.fromkeys(names)] != [*stated]
    )
    if candidates:
        record.changed = list(candidates[0])
        return []
    wanted = " and ".join(f'{change.amount:+} of "{change.set.id}"' for change in changes) or "no stock"
    found = listing(f'{amount:+} of "{name}"' for name, amount in stated.items()) or "none"
    return [
        (changes[0] if changes else record.activity).source.says(
            f"{record} must change {wanted}, but changes {found}."
        )
    ]


def _adds_up(changes: Sequence[StockChange], names: Sequence[str], stated: Mapping[str, int]) -> bool:
    net: Counter[str] = Counter()
    for name, change in zip(names, changes, strict=True):
        net[name] += change.amount
    return all(net[name] == stated.get(name, 0) for name in (*net, *stated))


def levels(cases: list[CaseRecord], problem: Problem, state: State) -> Iterator[str]:
    stocks = {stock.id: stock for stock in problem.stocks}
    level = {stock.id: stock.amount + state.corrections.get(stock.id, 0) for stock in problem.stocks}
    events = [
        (record.entry.start if change.amount < 0 else record.entry.end, -change.amount, name, record)
        for case in cases
        for record in case.records
        for change, name in zip(record.activity.stock_changes, record.changed, strict=False)
    ]
    for time, taken, name, record in sorted(
        events, key=lambda event: (event[0], event[1] > 0, not event[3].past, event[1])
    ):
        level[name] -= taken
        if taken > 0 > level[name] and not record.past:
            yield stocks[name].source.says(
                f'{record} takes {taken} of the stock "{name}" at {time}, which leaves {level[name]}.'
            )
