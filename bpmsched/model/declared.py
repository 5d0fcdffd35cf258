"""The rules that declare themselves, in the order of their sheets and facts."""

from bpmsched.model.declaring import Declaration, Rule
from bpmsched.model.lags import Lag
from bpmsched.model.resources import Break
from bpmsched.model.rules import Per


def declared_rules() -> list[tuple[type[Rule], Declaration]]:
    return [(rule, rule.DECLARATION) for rule in (Break, Per, Lag) if rule.DECLARATION]
