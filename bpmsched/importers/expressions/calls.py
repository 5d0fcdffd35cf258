"""The functions and methods that conditions use, as operations of the language."""

from bpmsched.importers.expressions.words import UnreadableError
from bpmsched.model.expressions import Constant, Expression, Operation, Variable
from bpmsched.model.names import attribute_key

_LOOKUPS = {"getvariable", "getvariablelocal", "getdataobject", "getvariabledata", "get", "prop"}
_SCOPES = {"execution", "kcontext", "context", "variables", "vars", "environment", "data", "this"}
_LIBRARIES = {"KieFunctions", "Math", "Objects", "Integer", "Double", "Boolean", "LocalDate"}
# Text is compared without regard to case, and as a number or a date where it is one. So these change nothing.
_CONVERSIONS = {
    *("tolowercase", "touppercase", "lowercase", "uppercase", "lower", "upper", "trim", "strip"),
    *("tostring", "string", "str", "stringvalue", "value", "valueof", "parse", "date"),
    *("number", "float", "numbervalue", "doublevalue", "parsefloat", "parsedouble"),
    *("boolean", "bool", "boolvalue", "booleanvalue", "parseboolean"),
}
_UNARY = {
    **dict.fromkeys(("size", "count", "len", "length"), "size"),
    **dict.fromkeys(("isempty", "isnull", "isblank"), "empty"),
    **dict.fromkeys(("int", "intvalue", "parseint"), "whole"),
    **dict.fromkeys(("ceil", "ceiling"), "ceiling"),
    "floor": "floor",
    "abs": "abs",
    "istrue": "and",
    "isfalse": "not",
}
_BINARY = {
    **dict.fromkeys(("equals", "equalsto", "equalsignorecase"), "="),
    **dict.fromkeys(("contains", "includes"), "contains"),
    "startswith": "starts",
    "endswith": "ends",
    "greaterthan": ">",
    "greaterorequalthan": ">=",
    "lessthan": "<",
    "lessorequalthan": "<=",
    "isafter": ">",
    "isbefore": "<",
}


def member(owner: Expression, name: str) -> Expression:
    """`order.amount` is the attribute of that whole name."""
    if name == "length":
        return Operation("size", (owner,))
    if not isinstance(owner, Variable):
        raise UnreadableError(f'".{name}" is not understood')
    return Variable(name if owner.name in _SCOPES else f"{owner.name}.{name}")


def call(name: str, arguments: list[Expression], owner: Expression | None = None) -> Expression:
    key = attribute_key(name)
    if isinstance(owner, Variable) and owner.name in _LIBRARIES:
        owner = None
    match arguments:
        case [Constant(str(looked_up))] if key in _LOOKUPS:
            return member(owner, looked_up) if owner and key in ("get", "prop") else Variable(looked_up)
        case [] if owner and name.startswith("get") and name[3:4].isupper():
            return member(owner, name[3].lower() + name[4:])
    operands = (owner, *arguments) if owner else tuple(arguments)
    if len(operands) == 1 and key in _CONVERSIONS:
        return operands[0]
    if len(operands) == 1 and key in _UNARY:
        return Operation(_UNARY[key], operands)
    if len(operands) == 2 and key in _BINARY:
        return Operation(_BINARY[key], operands)
    if len(operands) == 2 and key == "listcontains":
        return Operation("in", operands[::-1])
    if len(operands) > 1 and key in ("min", "max"):
        return Operation(key, operands)
    raise UnreadableError(f'it calls "{name}"')
