import pypdf
import pytest
from lxml import etree

import bpmsched
from bpmsched.exporters.gantt.axis import ticks
from bpmsched.exporters.gantt.chart import Chart
from bpmsched.exporters.gantt.colours import LATE, PALETTE, colours
from bpmsched.exporters.gantt.drawing import Rectangle
from bpmsched.exporters.gantt.folding import whole_timeline
from bpmsched.exporters.gantt.labels import bar_label
from bpmsched.exporters.gantt.rows import usual_rows
from tests.support.building import bpmn, first_plan, load
from tests.support.orders import STAFF, orders


def pdf_pages(problem, folder):
    [path] = bpmsched.export(first_plan(problem), problem, folder / "p.pdf")
    return [page.extract_text() for page in pypdf.PdfReader(path).pages]


def test_the_night_is_folded_and_the_axis_resumes_after_it(order_plan):
    """Nobody works from 14:00 until 8:00, and the 9 hours of work get nearly all the room."""
    plan, _ = order_plan
    timeline = whole_timeline(plan)
    assert timeline.folds == [(360, 1440)]
    assert 540 < timeline.length < 550
    assert ticks(plan.clock, timeline, 5) == [
        (0, "04 Jan 08:00"),
        (120, "10:00"),
        (240, "12:00"),
        (1440, "05 Jan 08:00"),
        (1560, "10:00"),
    ]


def test_time_off_is_shown_up_to_a_due_date_after_the_work(tmp_path):
    """Two orders end at 14:00. Ann goes home at 16:00, an hour before they are due."""
    problem = orders(tmp_path, [{"Order": name, "Due": "2027-01-04 17:00"} for name in "AB"])
    [ann] = Chart(first_plan(problem), problem).rows
    assert ann.off == ((480, 540),)


def test_releases_due_dates_and_late_work_are_marked(tmp_path, order_plan):
    """The hour of =1+1 past its due date, all three of <b>, and the key in the legend are red."""
    picture = etree.parse(bpmsched.export(*order_plan, tmp_path / "p.svg")[0])
    assert [sign.findtext("{*}title") for sign in picture.iter("{*}polygon") if len(sign)] == [
        "<b>: released Mon 2027-01-04 12:00",
        "0017: due Mon 2027-01-04 11:00, on time",
        "=1+1: due Mon 2027-01-04 13:00, late by 1 h",
        "<b>: due Mon 2027-01-04 24:00, late by 11 h",
    ]
    one, three, _ = (float(box.get("width")) for box in picture.iter("{*}rect") if box.get("fill") == LATE)
    assert three / one == pytest.approx(3, rel=0.01)


def test_bars_take_the_colour_of_an_attribute(tmp_path, order_plan):
    fills, legend = colours(*order_plan, "PRODUCT")
    assert legend == list(zip(["Product gear", "Product shaft", "no Product"], fills, strict=True))
    assert len(set(fills)) == 3
    with pytest.raises(bpmsched.InputError, match='Did you mean "Product"'):
        bpmsched.export(*order_plan, tmp_path / "p.png", colour_by="prodcut")


def test_values_beyond_the_palette_share_a_colour_that_no_other_has(tmp_path):
    problem = orders(tmp_path, [{"case": f"A{n}", "lot": f"L{n}"} for n in range(len(PALETTE) + 2)])
    fills, legend = colours(first_plan(problem), problem, "lot")
    assert (legend[-1][0], fills.count(legend[-1][1]), len(set(fills))) == (
        "another lot",
        2,
        len(PALETTE) + 1,
    )


def test_an_activity_without_a_worker_is_shown_on_what_its_case_holds(tmp_path):
    """Of two at the same time, only one fits on the chair."""
    problem = load(
        tmp_path,
        bpmn("Seat:1 > and1 > Drip:5 > and2 > Leave:1; and1 > Wait:2 > and2"),
        '<resource id="Chair"/>'
        '<process><activity ref="Seat"><needs set="Chair" until="Leave"/></activity></process>',
    )
    plan = first_plan(problem)
    shown = {
        row.label: {plan.activities[bar.entry].name for bar in row.bars if bar.kind == "work"}
        for row in usual_rows(plan, problem)
    }
    assert shown in (
        {"Chair": {"Seat", "Drip"}, "(nobody)": {"Wait", "Leave"}},
        {"Chair": {"Seat", "Wait"}, "(nobody)": {"Drip", "Leave"}},
    )


@pytest.mark.parametrize(
    ("width", "height", "lines"),
    [
        (90, 23, ["Patient Kim", "Infuse"]),
        (40, 23, ["Patient", "Kim"]),
        (10, 70, ["Patient Kim"]),
        (5, 23, []),
    ],
)
def test_a_narrow_bar_keeps_the_name_of_its_case_longest(width, height, lines):
    assert [
        text.text for text in bar_label("Patient Kim", "Infuse", Rectangle(0, 0, width, height, ""))
    ] == lines


@pytest.mark.parametrize(
    ("minutes", "cases", "titles"),
    [
        (240, 4, ["main"]),
        (240, 30, ["04 January to 10 January 2027", "11 January to 17", "18 January to 24"]),
        (30, 96, ["Monday 04", "Tuesday 05", "Wednesday 06", "Thursday 07", "Friday 08", "Monday 11"]),
    ],
)
def test_the_pdf_gives_a_page_as_much_time_as_can_be_read(tmp_path, minutes, cases, titles):
    """Ann works 8 hours on weekdays. A page has room for about 25 labels."""
    names = [f"A-{number:04}" for number in range(cases)]
    problem = load(tmp_path, bpmn(f"Turn:{minutes}"), STAFF, cases={"case": names}, minimize="makespan")
    pages = pdf_pages(problem, tmp_path)
    assert all(title in page for title, page in zip(titles, pages, strict=True))
    assert all(sum(name in page for page in pages) == 1 for name in names)


def test_the_pdf_of_abstract_time_has_pages_of_round_units(tmp_path):
    needs = (
        '<resource id="W"/><process instances="100"><activity ref="A"><needs set="W"/></activity></process>'
    )
    first, second = pdf_pages(load(tmp_path, bpmn("A:1"), needs), tmp_path)[:2]
    assert ("0 to 50" in first, "50 to 100" in second) == (True, True)


def test_the_pdf_opens_with_the_late_cases_in_western_letters(tmp_path):
    problem = orders(tmp_path, [{"case": "Größe 5 €", "due": "2027-01-04 09:00"}])
    table, _ = pdf_pages(problem, tmp_path)
    assert all(text in table for text in ("Größe 5 €", "2 h", "it is due too soon"))
