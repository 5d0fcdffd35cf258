"""The plan as the library hands it out."""

from html import escape
from typing import TYPE_CHECKING

from bpmsched.exporters.json_file import (
    CASE_TIMES,
    case_field_names,
    case_fields,
    changeover_fields,
    entry_table,
    rest_fields,
)
from bpmsched.exporters.verdict import verdict
from bpmsched.model import plan as model
from bpmsched.model.problem import Problem

if TYPE_CHECKING:
    import pandas


class Plan(model.Plan):
    """Who does what, and when. A notebook shows it as a Gantt chart."""

    # The problem is no field, so that copies, comparisons and `asdict` are about the plan alone.
    __slots__ = ("_problem",)

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row per activity, with the fields of the plan file. Dates have the plan's zone."""
        columns, rows = entry_table(self)
        return self._frame(rows, columns)

    def cases_dataframe(self) -> "pandas.DataFrame":
        """One row per case, with the fields of the plan file's `cases`. Dates have the plan's zone."""
        frame = self._frame([case_fields(case, self) for case in self.cases], case_field_names(self))
        # A missing due date would else turn the whole column into floats.
        return frame.astype({"due": "Int64", "start": "Int64"})

    def changeovers_dataframe(self) -> "pandas.DataFrame":
        """One row per changeover or part of one, with the fields of the plan file's `changeovers`."""
        rows = [changeover_fields(changeover, self) for changeover in self.changeovers]
        return self._frame(rows, list(changeover_fields(model.Interlude("", 0, 0), self)))

    def rests_dataframe(self) -> "pandas.DataFrame":
        """One row per rest, with the fields of the plan file's `rests`."""
        rows = [rest_fields(rest, self) for rest in self.rests]
        return self._frame(rows, list(rest_fields(model.Interlude("", 0, 0), self)))

    def _frame(self, rows: list[dict[str, object]], columns: list[str]) -> "pandas.DataFrame":
        import pandas

        frame = pandas.DataFrame(rows, columns=columns)
        for column in (f"{key}_at" for key in CASE_TIMES):
            if self.clock and column in columns:
                frame[column] = pandas.to_datetime(frame[column], utc=True).dt.tz_convert(self.clock.tzinfo)
        return frame

    def _repr_svg_(self) -> str | None:
        from bpmsched.exporters.svg_file import render

        problem = getattr(self, "_problem", None)
        return render(self, problem).decode() if problem and self.activities else None

    def _repr_html_(self) -> str:
        lines = (*self.conflict, *self.assumptions)
        chart = self._repr_svg_() or f"<p>{escape(verdict(self))}</p>"
        return (
            '<div style="overflow: '
            f'auto">{chart}<ul>{"".join(f"<li>{escape(line)}</li>" for line in lines)}</ul></div>'
        )


def handed_out(plan: model.Plan, problem: Problem) -> Plan:
    result = Plan(**vars(plan))
    object.__setattr__(result, "_problem", problem)
    return result
