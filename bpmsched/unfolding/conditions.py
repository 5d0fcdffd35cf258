"""Conditions over the open choices, as binary decision diagrams. Equal conditions are equal numbers."""

FALSE, TRUE = 0, 1

_MOST_NODES = 400_000


class TooLargeError(Exception):
    """The unfolding would not fit."""


class Conditions:
    """The newest variable is tested first, so adding a later choice to a long condition costs little."""

    def __init__(self) -> None:
        self._nodes: list[tuple[int, int, int]] = [(0, FALSE, FALSE), (0, TRUE, TRUE)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        self._overlaps: dict[tuple[int, int], bool] = {}
        self._variables = 0
        self._most_nodes = _MOST_NODES

    def make_room(self) -> None:
        """The limit is on what one case needs, so those before it do not count."""
        self._most_nodes = len(self._nodes) + _MOST_NODES

    def fresh(self) -> int:
        self._variables += 1
        return self._node(self._variables, FALSE, TRUE)

    def both(self, one: int, other: int) -> int:
        return self._choose(one, other, FALSE)

    def either(self, one: int, other: int) -> int:
        return self._choose(one, TRUE, other)

    def unless(self, one: int, other: int) -> int:
        return self._choose(other, FALSE, one)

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
        if key not in self._choices:
            top = max(self._nodes[test][0], self._nodes[then][0], self._nodes[otherwise][0])
            lows, highs = zip(
                self._split(test, top), self._split(then, top), self._split(otherwise, top), strict=True
            )
            self._choices[key] = self._node(
                top, self._choose(lows[0], lows[1], lows[2]), self._choose(highs[0], highs[1], highs[2])
            )
        return self._choices[key]

    def _node(self, variable: int, low: int, high: int) -> int:
        if low == high:
            return low
        key = (variable, low, high)
        if key not in self._numbers:
            if len(self._nodes) > self._most_nodes:
                raise TooLargeError
            self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
        return self._numbers[key]
