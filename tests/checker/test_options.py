import pytest

from bpmsched.checker import firings_if_valid
from bpmsched.unfolding import unfolded
from tests.support.by_hand import completed, faults, plan, row, shop

FUEL = {"fuel": -20}


@pytest.fixture
def site(tmp_path):
    digger = '<needs set="digger"/><takes set="fuel" amount="20"/>'
    options = (
        '<needs set="ann"/><option id="by-hand" duration="8 h"/>'
        f'<option id="hired" duration="2 h" cost="500">{digger}</option>'
        f'<option id="machine" duration="2 h" cost="300">{digger}</option>'
    )
    staff = '<resource id="ann" cost="10"/><resource id="digger"/><stock id="fuel" amount="20"/>'
    return shop(tmp_path, {"A:1": options, "B:0": ""}, staff, minimize=["cost"])


def test_an_option_adds_its_needs_stocks_and_cost(site):
    """Ann's two hours cost 20."""
    rows = (row("A 8-10 ann digger", option="hired", stock=FUEL), "B 8-8")
    assert completed(site, *rows).objectives == {"cost": 520}
    [run] = firings_if_valid(plan(*rows), site, unfolded(site))
    assert [(each.option, each.picks) for each in run if each.option] == [
        ("hired", (("ann",), ("digger",), ("fuel",)))
    ]


def test_a_row_without_one_gets_the_cheapest_that_fits(site):
    dig = row("A 8-10 ann digger", stock=FUEL)
    assert completed(site, dig, "B 8-8").activities[0].option == "machine"
    assert completed(site, "A 8-16 ann", "B 8-8").activities[0].option == "by-hand"
    assert faults(site, dig, "B 8-8", as_listed=True) == '"A" names no option.'


@pytest.mark.parametrize(
    ("dig", "complaint"),
    [
        (row("A 8-16 ann", option="by hand"), 'unknown option "by hand". Did you mean "by-hand"?'),
        (
            row("A 8-10 ann", option="by-hand"),
            '"A" with the option "by-hand" takes 480, but is planned for 120',
        ),
        (row("A 8-16 ann", option="machine"), 'but has ann. The option "by-hand" would fit.'),
        (row("A 8-10 ann digger", option="machine"), 'must change -20 of "fuel"'),
        (row("A 8-9 ann"), 'fit none of "by-hand", "hired" and "machine"'),
    ],
)
def test_each_way_to_get_an_option_wrong(site, dig, complaint):
    assert complaint in faults(site, dig, "B 8-8")


def test_an_activity_without_options_takes_none(site):
    assert "It has no options" in faults(site, "A 8-16 ann", row("B 8-8", option="machine"))
