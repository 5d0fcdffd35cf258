"""Conditions are read as tools spell them, and are true, false or unknown."""

import pytest

from bpmsched.importers.expressions import Unknown, parse_expression, truth_of
from bpmsched.model.expressions import Unreadable, variables_of

ATTRIBUTES = {
    "amount": "1500",
    "rate": "2,5",
    "product": "Gear",
    "approved": "yes",
    "fraud": "FALSE",
    "Service Level": "Premium",
    "customer.age": "21",
    "ordered": "2027-01-04",
    "languages": "de; en",
    "note": "",
}


def truth(text):
    return truth_of(parse_expression(text), ATTRIBUTES.get)


@pytest.mark.parametrize(
    "text",
    [
        "${amount > 1000}",
        "#{amount ge 1500 && !fraud}",
        "${not fraud and product eq 'gear'}",
        "${empty note}",
        '= product = "gear"',
        "= not(fraud)",
        "=amount in [1000..1500]",
        "= amount between 1 and 2000",
        '= product in ("shaft", "gear")',
        '= list contains(languages, "en")',
        '= ordered < date("2027-02-01")',
        "1000 < amount <= 1500",
        "product not in ['shaft'] and approved == True",
        "note is None",
        "amount * rate - 50 * 5 == 3500",
        "-amount / 3 % 7 == 4",
        "Service Level == 'Premium'",
        "bpmn:getDataObject('approved')",
        '${customer.prop("age").numberValue() >= 21}',
        'return ((String)kcontext.getVariable("product")).equals("Gear");',
        'return KieFunctions.startsWith(product, "g");',
        "missing > 3 or approved",
    ],
)
def test_true(text):
    assert truth(text) is True


@pytest.mark.parametrize(
    "text",
    ["${!approved}", "= amount in [1000..1500)", "product != 'GEAR'", "missing and fraud", "amount <> 1.5e3"],
)
def test_false(text):
    assert truth(text) is False


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("missing > 3 and approved", '"missing" has no value'),
        ("missing == null", '"missing" has no value'),
        ("note == 'x'", '"note" has no value'),
        ("product > 3", "no number"),
        ("product", "neither yes nor no"),
        ("amount / 0 > 1", "divides by 0"),
        ("${service.showUp()}", 'it calls "showUp"'),
        ("__import__('os').getpid()", 'it calls "__import__"'),
        ("9 ** 9 ** 9", "not expected"),
        (" * ".join(["9e99"] * 9) + " > 1", "too large"),
        ("amount >", "breaks off"),
    ],
)
def test_unknown(text, cause):
    found = truth(text)
    assert isinstance(found, Unknown)
    assert cause in found.cause


@pytest.mark.parametrize(
    "text",
    ["(" * 500 + "a" + ")" * 500, "!" * 1500 + "a", "+".join("1" * 900), "a or " * 1000 + "a", "9" * 500],
)
def test_limits(text):
    assert isinstance(parse_expression(text), Unreadable)


def test_variables():
    assert variables_of(parse_expression("${order.total > limit && order.total < 9}")) == [
        "order.total",
        "limit",
    ]
