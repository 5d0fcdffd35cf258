"""The common subset of JUEL, FEEL, Python, JavaScript, Java and XPath in which models state conditions."""

from bpmsched.importers.expressions.evaluation import Unknown, evaluate, truth_of
from bpmsched.importers.expressions.parsing import parse_expression
from bpmsched.importers.expressions.truth_tables import simplified, truth_table

__all__ = ["Unknown", "evaluate", "parse_expression", "simplified", "truth_of", "truth_table"]
