"""Which truth values several conditions can have together, when nothing is known of the data."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise, product
from math import prod

from bpmsched.importers.expressions.evaluation import Unknown, evaluate, truth_of
from bpmsched.importers.expressions.parsing import parse_expression
from bpmsched.model.expressions import Constant, Expression, Operation, Unreadable, Variable, variables_of
from bpmsched.model.names import attribute_key
from bpmsched.model.values import parse_number

_MOST_ROWS = 2048
_CONNECTIVES = ("and", "or", "not")
_COMPARISONS = ("=", "<", "<=", ">", ">=")
# Written as a condition, these answer the question of their own gateway, and name no variable.
_ANSWERS = {"yes", "no", "ja", "nein", "oui", "non", "si", "sí", "else", "otherwise", "default"}
_OPEN = Unreadable("", "")
_OTHER_TEXT = "\0"

Sample = Fraction | str | bool
Row = tuple[bool | Unknown, ...]


def simplified(condition: Expression, rename: Callable[[str], str]) -> Expression:
    """The condition as logic over variables that are compared with constants.

    Any other test becomes a variable of its own, which equal tests share. `rename` gets each variable's key.
    """
    if isinstance(condition, Variable) and attribute_key(condition.name) in _ANSWERS:
        return _OPEN
    if isinstance(condition, Operation) and condition.operator in _CONNECTIVES:
        return Operation(condition.operator, tuple(simplified(each, rename) for each in condition.operands))
    if isinstance(condition, Unreadable):
        return _call(condition, rename)
    test = _renamed(condition, rename)
    if not isinstance(test, Operation) or _compared_constant(test) is not None:
        return test
    if test.operator not in _COMPARISONS:
        return Variable(repr(test))
    left, right = map(repr, test.operands)
    if test.operator == "=":
        return Variable(" = ".join(sorted((left, right))))
    less = Variable(f"{left} < {right}" if test.operator in ("<", ">=") else f"{right} < {left}")
    return less if test.operator in ("<", ">") else Operation("not", (less,))


def _call(condition: Unreadable, rename: Callable[[str], str]) -> Expression:
    """The same call gives the same answer. Other text, such as `> 5`, means nothing without its gateway."""
    text = condition.text.strip("$#{}=; ")
    if not condition.cause.startswith("it calls") or text.endswith("..."):
        return _OPEN
    call = text.removeprefix("!").removeprefix("not ").strip()
    words = "".join(letter if letter.isalnum() or letter == "_" else " " for letter in call).split()
    variable = Variable(" ".join([call, *(rename(attribute_key(word)) for word in words)]))
    if call == text:
        return variable
    # The negation is of the whole only if nothing but the call follows it.
    is_whole = (
        isinstance(parse_expression(call.partition("(")[0]), Variable) and call.find(")") == len(call) - 1
    )
    return Operation("not", (variable,)) if is_whole else _OPEN


def _renamed(expression: Expression, rename: Callable[[str], str]) -> Expression:
    """Also works out what has no variable, such as `-5`."""
    if isinstance(expression, Variable):
        return Variable(rename(attribute_key(expression.name)))
    if not isinstance(expression, Operation):
        return expression
    if not variables_of(expression) and isinstance(value := evaluate(expression, _nothing), Fraction | bool):
        return Constant(value)
    return Operation(expression.operator, tuple(_renamed(each, rename) for each in expression.operands))


def _nothing(_: str) -> None:
    return None


def _compared_constant(test: Operation) -> Sample | None:
    """The constant, if the test compares a variable with one. Dates are not put in order."""
    match test.operands:
        case (Variable(), Constant(value)) | (Constant(value), Variable()) if test.operator in _COMPARISONS:
            if isinstance(value, str) and (number := parse_number(value)) is not None:
                return number
            return value if test.operator == "=" or isinstance(value, Fraction) else None
    return None


def truth_table(conditions: Sequence[Expression]) -> list[Row] | None:
    """The distinct rows for simplified conditions, or None if there are too many to try.

    A variable that only one of them has stays unknown, since it ties nothing together.
    """
    uses = Counter(name for condition in conditions for name in variables_of(condition))
    constants: dict[str, set[Fraction | str]] = defaultdict(set)
    booleans: set[str] = set()
    for condition in conditions:
        _collect(condition, constants, booleans)
    shared = [name for name, count in uses.items() if count > 1]
    samples = [_samples(constants[name], name in booleans) for name in shared]
    if prod(map(len, samples)) > _MOST_ROWS:
        return None
    rows = []
    for values in product(*samples):
        known = dict(zip(shared, values, strict=True))
        rows.append(tuple(truth_of(_filled(condition, known), _nothing) for condition in conditions))
    return list(dict.fromkeys(rows))


def _collect(condition: Expression, constants: dict[str, set[Fraction | str]], booleans: set[str]) -> None:
    if isinstance(condition, Variable):
        booleans.add(condition.name)
    elif isinstance(condition, Operation) and condition.operator in _CONNECTIVES:
        for operand in condition.operands:
            _collect(operand, constants, booleans)
    elif isinstance(condition, Operation):
        name, value = variables_of(condition)[0], _compared_constant(condition)
        if isinstance(value, bool):
            booleans.add(name)
        elif value is not None:
            constants[name].add(value)


def _samples(constants: set[Fraction | str], is_boolean: bool) -> list[Sample]:
    """One value from each range in which all comparisons with these constants come out alike."""
    numbers = sorted(value for value in constants if isinstance(value, Fraction))
    texts = sorted(value for value in constants if isinstance(value, str))
    samples: list[Sample] = [*numbers, *texts]
    if numbers:
        samples += [numbers[0] - 1, *((low + high) / 2 for low, high in pairwise(numbers)), numbers[-1] + 1]
    if is_boolean:
        samples += [True, False]
    elif texts and not numbers:
        samples.append(_OTHER_TEXT)
    return samples


def _filled(expression: Expression, values: Mapping[str, Sample]) -> Expression:
    if isinstance(expression, Variable) and expression.name in values:
        return Constant(values[expression.name])
    if isinstance(expression, Operation):
        return Operation(expression.operator, tuple(_filled(each, values) for each in expression.operands))
    return expression
