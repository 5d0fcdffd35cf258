"""The plan as the library hands it out."""

from html import escape
from typing import TYPE_CHECKING

from bpmsched.exporters.json_file import entry_fields, field_names
from bpmsched.exporters.words import verdict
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
        import pandas

        frame = pandas.DataFrame(
            [entry_fields(entry, self) for entry in self.activities], columns=field_names(self)
        )
        for column in ("start_at", "end_at"):
            if self.clock:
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
