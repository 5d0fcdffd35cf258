"""Plans and answers as the library hands them out."""

from html import escape
from typing import TYPE_CHECKING, Any, Self

from bpmsched.exporters.json_file import (
    CASE_TIMES,
    case_field_names,
    case_fields,
    changeover_fields,
    entry_table,
    rest_fields,
)
from bpmsched.exporters.questions.simulation_data import simulation_data
from bpmsched.exporters.verdict import verdict
from bpmsched.model import comparison, simulation, staffing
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
        items = "".join(f"<li>{escape(line)}</li>" for line in lines)
        return f'<div style="overflow: auto">{chart}<ul>{items}</ul></div>'


def handed_out(plan: model.Plan, problem: Problem) -> Plan:
    result = Plan(**vars(plan))
    object.__setattr__(result, "_problem", problem)
    return result


class Simulation(simulation.Simulation):
    """What many runs have given. A notebook shows it as tables and plots."""

    __slots__ = ("_problem",)
    _problem: Problem

    @classmethod
    def of(cls, found: simulation.Simulation, problem: Problem) -> Self:
        result = cls(**vars(found))
        object.__setattr__(result, "_problem", problem)
        return result

    def to_dict(self) -> dict[str, Any]:
        """What `simulate --json` prints."""
        return simulation_data(self)

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row per case, with its chance to be on time and its mean times."""
        import pandas

        return pandas.DataFrame(self.to_dict()["cases"])

    def to_html(self) -> str:
        """The page that `simulate -o` writes."""
        from bpmsched.exporters.questions.answer import page_of
        from bpmsched.exporters.questions.simulation import simulation_answer

        return page_of(simulation_answer(self, self._problem)).decode()

    def _repr_html_(self) -> str:
        from bpmsched.exporters.questions.answer import fragment_of
        from bpmsched.exporters.questions.simulation import simulation_answer

        return fragment_of(simulation_answer(self, self._problem))


class Comparison(comparison.Comparison):
    """Plans side by side. A notebook shows it as tables and plots."""

    def to_dict(self) -> dict[str, Any]:
        """What `compare --json` prints."""
        from bpmsched.exporters.questions.comparison import comparison_data

        return comparison_data(self)

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row per plan, and one column per figure. What a plan cannot tell is missing."""
        import pandas

        return pandas.DataFrame(
            [each.figures for each in self.plans], index=[each.name for each in self.plans]
        )

    def to_html(self) -> str:
        """The page that `compare -o` writes."""
        from bpmsched.exporters.questions.answer import page_of
        from bpmsched.exporters.questions.comparison import comparison_answer

        return page_of(comparison_answer(self)).decode()

    def _repr_html_(self) -> str:
        from bpmsched.exporters.questions.answer import fragment_of
        from bpmsched.exporters.questions.comparison import comparison_answer

        return fragment_of(comparison_answer(self))


class Staffing(staffing.Staffing):
    """How many people a target needs. A notebook shows it as tables and plots."""

    def to_dict(self) -> dict[str, Any]:
        """What `staff --json` prints."""
        from bpmsched.exporters.questions.staffing import staffing_data

        return staffing_data(self)

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row per point of the curves, with the set that it varies and that set's head count."""
        import pandas

        return pandas.DataFrame(
            {"set": name, "head_count": level.staff[name], **vars(level)}
            for name, curve in self.curves.items()
            for level in curve
        )

    def to_html(self) -> str:
        """The page that `staff -o` writes."""
        from bpmsched.exporters.questions.answer import page_of
        from bpmsched.exporters.questions.staffing import staffing_answer

        return page_of(staffing_answer(self)).decode()

    def _repr_html_(self) -> str:
        from bpmsched.exporters.questions.answer import fragment_of
        from bpmsched.exporters.questions.staffing import staffing_answer

        return fragment_of(staffing_answer(self))
