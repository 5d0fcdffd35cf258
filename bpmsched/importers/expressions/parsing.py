"""Parses an expression by recursive descent, from the loosest operator to the tightest."""

from collections.abc import Callable

from bpmsched.importers.expressions.calls import call, member
from bpmsched.importers.expressions.words import UnreadableError, Word, words_of
from bpmsched.model.expressions import Constant, Expression, Operation, Unreadable, Variable
from bpmsched.model.values import parse_number

MOST_CHARACTERS = 2000
MOST_DEPTH = 30

_TOO_DEEP = f"it is nested past the limit of {MOST_DEPTH}"
_COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
_NULL = Constant("")


def parse_expression(text: str) -> Expression:
    """`Unreadable` if the text is outside the language or its limits."""
    try:
        if len(text) > MOST_CHARACTERS:
            raise UnreadableError(f"it passes the limit of {MOST_CHARACTERS:,} characters")
        return _Parser(words_of(text)).whole()
    except UnreadableError as error:
        return Unreadable(text if len(text) <= 60 else f"{text[:57]}...", str(error))


class _Parser:
    def __init__(self, words: list[Word]) -> None:
        self._rest = words[::-1]
        self._depth = 0

    def whole(self) -> Expression:
        expression = self._disjunction()
        if self._rest:
            raise self._unexpected()
        _limit_depth(expression)
        return expression

    def _unexpected(self) -> UnreadableError:
        return UnreadableError(f'"{self._rest[-1].text}" is not expected' if self._rest else "it breaks off")

    def _accept(self, *signs: str) -> str | None:
        if self._rest and self._rest[-1].kind == "sign" and self._rest[-1].text in signs:
            return self._rest.pop().text
        return None

    def _expect(self, *signs: str) -> str:
        if sign := self._accept(*signs):
            return sign
        raise self._unexpected()

    def _nested(self, parse: Callable[[], Expression]) -> Expression:
        self._depth += 1
        if self._depth > MOST_DEPTH:
            raise UnreadableError(_TOO_DEEP)
        expression = parse()
        self._depth -= 1
        return expression

    def _disjunction(self) -> Expression:
        operands = [self._conjunction()]
        while self._accept("or"):
            operands.append(self._conjunction())
        return _joined("or", operands)

    def _conjunction(self) -> Expression:
        operands = [self._negation()]
        while self._accept("and"):
            operands.append(self._negation())
        return _joined("and", operands)

    def _negation(self) -> Expression:
        return _not(self._nested(self._negation)) if self._accept("not") else self._comparison()

    def _comparison(self) -> Expression:
        left = self._sum()
        if self._accept("between"):
            low = self._sum()
            self._expect("and")
            return _joined("and", [_compared(">=", left, low), _compared("<=", left, self._sum())])
        if self._accept("not"):
            self._expect("in")
            return _not(self._membership(left))
        if self._accept("in"):
            return self._membership(left)
        if self._accept("is"):
            sign = "!=" if self._accept("not") else "="
            return _compared(sign, left, self._sum())
        chain = []
        while comparison := self._accept(*_COMPARISONS):
            right = self._sum()
            chain.append(_compared(comparison, left, right))
            left = right
        return _joined("and", chain) if chain else left

    def _membership(self, item: Expression) -> Expression:
        """A list, a range such as `[1..5)`, FEEL's `(< 5, > 9)`, or a list in an attribute."""
        opening = self._accept("[", "(", "]")
        if opening is None:
            return Operation("in", (item, self._sum()))
        tests: list[Expression] = []
        while not self._accept("]", ")"):
            sign = self._accept(*_COMPARISONS) or "="
            value = self._nested(self._sum)
            if not tests and self._accept(".."):
                high = self._nested(self._sum)
                above = ">=" if opening == "[" else ">"
                below = "<=" if self._expect("]", ")", "[") == "]" else "<"
                return _joined("and", [_compared(above, item, value), _compared(below, item, high)])
            tests.append(_compared(sign, item, value))
            if not self._accept(","):
                self._expect("]", ")")
                break
        return Operation("or", tuple(tests))

    def _sum(self) -> Expression:
        total = self._product()
        while sign := self._accept("+", "-"):
            total = Operation(sign, (total, self._product()))
        return total

    def _product(self) -> Expression:
        product = self._signed()
        while sign := self._accept("*", "/", "%"):
            product = Operation(sign, (product, self._signed()))
        return product

    def _signed(self) -> Expression:
        if sign := self._accept("-", "!", "empty"):
            return Operation({"-": "minus", "!": "not"}.get(sign, sign), (self._nested(self._signed),))
        return self._path()

    def _path(self) -> Expression:
        found = self._atom()
        while self._accept("."):
            if not self._rest or self._rest[-1].kind != "name":
                raise self._unexpected()
            name = self._rest.pop().text
            found = call(name, self._items(")"), found) if self._accept("(") else member(found, name)
        return found

    def _atom(self) -> Expression:
        if self._accept("("):
            inner = self._nested(self._disjunction)
            self._expect(")")
            return inner
        if self._accept("["):
            return Operation("list", tuple(self._items("]")))
        if self._accept("null"):
            return _NULL
        if truth := self._accept("true", "false"):
            if self._accept("("):
                self._expect(")")
            return Constant(truth == "true")
        if not self._rest or self._rest[-1].kind == "sign":
            raise self._unexpected()
        kind, text = self._rest.pop()
        if kind == "name":
            return call(text, self._items(")")) if self._accept("(") else self._subscripted(Variable(text))
        if kind == "text":
            return Constant(text)
        if (number := parse_number(text)) is None:
            raise UnreadableError("a number has too many digits")
        return Constant(number)

    def _subscripted(self, owner: Expression) -> Expression:
        while len(self._rest) > 2 and self._rest[-2].kind == "text" and self._accept("["):
            owner = member(owner, self._rest.pop().text)
            self._expect("]")
        return owner

    def _items(self, closing: str) -> list[Expression]:
        items: list[Expression] = []
        while not self._accept(closing):
            if items:
                self._expect(",")
            items.append(self._nested(self._disjunction))
        return items


def _joined(operator: str, operands: list[Expression]) -> Expression:
    return operands[0] if len(operands) == 1 else Operation(operator, tuple(operands))


def _not(operand: Expression) -> Expression:
    return Operation("not", (operand,))


def _compared(sign: str, left: Expression, right: Expression) -> Expression:
    if sign == "!=":
        return _not(_compared("=", left, right))
    if sign == "=" and _NULL in (left, right):
        return Operation("empty", (left if right == _NULL else right,))
    return Operation(sign, (left, right))


def _limit_depth(expression: Expression) -> None:
    """A long sum is deep without brackets, and a chained comparison holds its middle operands twice."""
    level, size = [expression], 0
    for _ in range(MOST_DEPTH + 1):
        level = [operand for each in level if isinstance(each, Operation) for operand in each.operands]
        size += len(level)
        if size > MOST_CHARACTERS:
            break
    if level:
        raise UnreadableError(_TOO_DEEP)
