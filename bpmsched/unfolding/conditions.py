"""Conditions over the open choices, as binary decision diagrams. Equal conditions are equal numbers."""

FALSE, TRUE = 0, 1

_MOST_NODES = 400_000
_MOST_TANGLED_NODES = 80_000
_LAST_VARIABLE = 1 << 29
_GROUP_BITS = 30


class TooLargeError(Exception):
    """The unfolding would not fit."""


class TangledError(Exception):
    """The conditions grow too fast with the newest variable first."""


class Conditions:
    """The newest variable is tested first, so adding a later choice to a long condition costs little.

    Where paths cross all the time, that takes exponential room. For such a `tangled` net the oldest is
    tested first, so that a condition only has to remember where the tokens are.
    """

    def __init__(self, tangled: bool) -> None:
        self._nodes: list[tuple[int, int, int]] = [(0, FALSE, FALSE), (0, TRUE, TRUE)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        self._overlaps: dict[tuple[int, int], bool] = {}
        self._tangled = tangled
        self._variables = 0
        self.make_room()

    def make_room(self) -> None:
        """The limit is on what one case needs, so those before it do not count."""
        self._most_nodes = len(self._nodes) + (_MOST_TANGLED_NODES if self._tangled else _MOST_NODES)

    def overflow(self) -> Exception:
        return TooLargeError() if self._tangled else TangledError()

    def fresh(self, near: int = TRUE) -> int:
        """With `near`, it is tested just before that condition, which keeps small what ties the two."""
        self._variables += 1
        if self._tangled:
            return self._node(_LAST_VARIABLE - self._variables, FALSE, TRUE)
        group = self._nodes[near][0] >> _GROUP_BITS or self._variables
        return self._node(group << _GROUP_BITS | self._variables, FALSE, TRUE)

    def both(self, one: int, other: int) -> int:
        return self._build(one, other, FALSE)

    def either(self, one: int, other: int) -> int:
        return self._build(one, TRUE, other)

    def unless(self, one: int, other: int) -> int:
        return self._build(other, FALSE, one)

    def _build(self, test: int, then: int, otherwise: int) -> int:
        before = len(self._choices)
        found = self._choose(test, then, otherwise)
        # In a net of nested blocks, one operation takes a few steps for each variable.
        if not self._tangled and len(self._choices) - before > 2000 + 20 * self._variables:
            raise TangledError
        return found

    def overlap(self, one: int, other: int) -> bool:
        """Whether both can hold. Unlike `both`, it builds nothing."""
        if FALSE in (one, other):
            return False
        if TRUE in (one, other) or one == other:
            return True
        if (one, other) not in self._overlaps:
            top = max(self._nodes[one][0], self._nodes[other][0])
            (low, high), (other_low, other_high) = self._split(one, top), self._split(other, top)
            self._overlaps[one, other] = self.overlap(low, other_low) or self.overlap(high, other_high)
        return self._overlaps[one, other]

    def example(self, condition: int, others: list[int]) -> list[bool]:
        """Whether each of the others holds, in one case in which the condition does."""
        chosen = set()
        while condition != TRUE:
            variable, low, high = self._nodes[condition]
            if high != FALSE:
                chosen.add(variable)
            condition = high if high != FALSE else low
        known = {FALSE: False, TRUE: True}

        def holds(node: int) -> bool:
            if node not in known:
                variable, low, high = self._nodes[node]
                known[node] = holds(high if variable in chosen else low)
            return known[node]

        return [holds(other) for other in others]

    def _split(self, node: int, variable: int) -> tuple[int, int]:
        own, low, high = self._nodes[node]
        return (low, high) if own == variable else (node, node)

    def _choose(self, test: int, then: int, otherwise: int) -> int:
        if test == TRUE or then == otherwise:
            return then
        if test == FALSE:
            return otherwise
        if then in (TRUE, test) and otherwise in (FALSE, test):
            return test
        key = (test, then, otherwise)
        found = self._choices.get(key)
        if found is None:
            top = max(self._nodes[test][0], self._nodes[then][0], self._nodes[otherwise][0])
            test_low, test_high = self._split(test, top)
            then_low, then_high = self._split(then, top)
            other_low, other_high = self._split(otherwise, top)
            low = self._choose(test_low, then_low, other_low)
            found = self._choices[key] = self._node(top, low, self._choose(test_high, then_high, other_high))
        return found

    def _node(self, variable: int, low: int, high: int) -> int:
        if low == high:
            return low
        key = (variable, low, high)
        if key not in self._numbers:
            if len(self._nodes) > self._most_nodes:
                raise self.overflow()
            self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
        return self._numbers[key]
