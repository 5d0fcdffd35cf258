"""The rules that declare themselves, in the order of their sheets and facts."""

from bpmsched.model.declaring import Declaration, Rule, declaration_of
from bpmsched.model.grouping import Batch, Changeover
from bpmsched.model.lags import Lag
from bpmsched.model.resources import Break
from bpmsched.model.rules import Per
from bpmsched.model.working_time import Cap, Rest


def declared_rules() -> list[tuple[type[Rule], Declaration]]:
    return [(rule, declaration_of(rule)) for rule in (Break, Per, Lag, Changeover, Batch, Rest, Cap)]
