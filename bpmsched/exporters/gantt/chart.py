"""What a still Gantt chart shows, however it is cut into pages."""

from rich.cells import cell_len

from bpmsched.exporters.gantt.colours import colours
from bpmsched.exporters.gantt.drawing import LETTER, MARGIN
from bpmsched.exporters.gantt.folding import whole_timeline
from bpmsched.exporters.gantt.labels import FONT
from bpmsched.exporters.gantt.rows import is_staffed, late_from, mark_rows, usual_rows
from bpmsched.exporters.lateness import punctuality
from bpmsched.exporters.notes import rule_notes
from bpmsched.exporters.present import now_of, states
from bpmsched.exporters.verdict import headline
from bpmsched.exporters.words import case_names, case_tags, title
from bpmsched.model.plan import Plan
from bpmsched.model.problem import Problem

LONGEST_ROW_LABEL = 30
CAP_FONT = 8


class Chart:
    def __init__(self, plan: Plan, problem: Problem, colour_by: str | None = None) -> None:
        self.plan, self.title = plan, title(problem)
        result = headline(plan)
        self.subtitle = f"{punctuality(plan)} {result[0].upper()}{result[1:]}".strip()
        self.names, self.tags = case_names(problem), case_tags(problem)
        self.fills, self.legend = colours(plan, problem, colour_by)
        self.now, self.states = now_of(plan), states(plan)
        self.notes = rule_notes(plan, problem)
        self.late_from = late_from(plan)
        self.by_case = not is_staffed(plan)
        self.mark_rows = [] if self.by_case else mark_rows(plan, problem)
        self.timeline = whole_timeline(plan)
        self.rows = usual_rows(plan, problem, axis_end=self.timeline.end)
        longest = max((cell_len(row.label) for row in (*self.mark_rows, *self.rows)), default=0)
        cap = max((len(row.caps[0].against_cap(plan)) for row in self.rows if row.caps), default=0)
        self.left = MARGIN + 10 + max(11 * LETTER * min(LONGEST_ROW_LABEL, longest), CAP_FONT * LETTER * cap)

    def room(self, width: float) -> float:
        """The length of the time axis in a picture of this width."""
        return width - self.left - 2 * MARGIN

    def legible_scale(self) -> float:
        """The pixels per unit at which three quarters of the bars can name their case."""
        scales = []
        for entry in self.plan.activities:
            if entry.worked:
                label = "" if self.by_case else self.tags[entry.process, entry.instance]
                letters = min(8, cell_len(label or entry.name))
                scales.append((4 + FONT * LETTER * letters) / entry.worked)
        return sorted(scales)[len(scales) * 3 // 4] if scales else 0
