import pytest

import bpmsched
from bpmsched.model.names import tidy
from tests.support.browser import launched, opened
from tests.support.building import AWKWARD_LABELS, CASES, SAMPLES, first_plan


@pytest.fixture(scope="module")
def browser():
    with launched() as running:
        yield running


@pytest.fixture
def report(browser, tmp_path):
    return lambda planned: opened(bpmsched.export(*planned, tmp_path / "report.html")[0], browser)


def row_labels(page):
    return page.locator("#chart text.row").all_text_contents()


def test_the_controls_work(report, railway_plan):
    with report(railway_plan) as page:
        assert "proved optimal" in page.inner_text("header")
        assert (len(row_labels(page)), page.locator("#list tr").count()) == (16, 12)
        page.fill("#filter", "AMY")
        assert row_labels(page) == ["Amy"]
        page.fill("#filter", "a12")
        assert (page.inner_text("#count"), page.locator("#chart rect.bar").count()) == (
            "1 of 12 activities",
            2,
        )
        page.click("#reset")
        page.check("#critical")
        assert page.locator("#list tr").count() == sum(entry.critical for entry in railway_plan[0].activities)
        page.click("#reset")
        page.select_option("#view", "case")
        assert row_labels(page) == ["Test 1", "Test 2"]
        page.click("#zoom-in")
        assert page.evaluate("chart.scrollWidth > 1.5 * chart.clientWidth")
        page.click("#zoom-out")
        assert page.evaluate("chart.scrollWidth <= chart.clientWidth")
        page.locator("#chart rect.bar").first.hover()
        assert page.inner_text("#tip").splitlines()[1] == "Test 1"


def test_chart_and_diagram_are_linked_also_by_keyboard(report, railway_plan):
    with report(railway_plan) as page:
        page.focus("#chart")
        page.keyboard.press("ArrowDown")
        first = page.inner_text("#tip")
        page.keyboard.press("End")
        assert page.inner_text("#tip") != first
        assert (
            page.get_attribute(".diagram .current", "aria-label").split()[0]
            == page.inner_text("#tip").split()[0]
        )
        page.focus('.diagram [aria-label^="a5"]')
        page.keyboard.press("Enter")
        assert set(page.locator("#chart text.name").all_text_contents()) == {"a5"}


def test_times_are_those_of_the_plans_zone_and_all_rows_print(report, clinic_plan):
    plan, problem = clinic_plan
    with report(clinic_plan) as page:
        shown = page.locator("#list tr td:first-child").all_text_contents()
        assert shown == [f"{problem.clock.at(entry.start):%a %d %b %Y %H:%M}" for entry in plan.activities]
        assert page.locator("#chart path.off").count() == len(problem.resources)
        page.select_option("#view", "case")
        page.pdf()
        assert len(set(page.locator("#pages text.row").all_text_contents())) == 20


def test_awkward_labels_stay_text(report, awkward_plan):
    with report(awkward_plan) as page:
        assert page.locator("#list td:nth-child(3)").all_text_contents() == list(map(tidy, AWKWARD_LABELS))
        assert page.locator("img, r").count() == 0


def test_a_late_case_is_shown_alone_with_its_marks(report, order_plan):
    with report(order_plan) as page:
        assert page.inner_text(".lead") == "1 of 3 cases are on time, and 2 are late."
        assert page.locator("#late a").all_text_contents() == ["<b>", "=1+1"]
        assert page.locator("#chart text.case").all_text_contents() == ["0017", "=1+1", "<b>"]
        assert "05 Jan 08:00" in page.locator("#chart text.tick").all_text_contents()
        for kind in ("fold", "late", "release", "due", "missed"):
            assert page.locator(f"#chart path.{kind}").count() == 1
        page.check("#late-only")
        assert page.inner_text("#count") == "2 of 3 activities"
        page.locator("#late a").first.click()
        assert page.locator("#chart text.case").all_text_contents() == ["<b>"]
        page.locator("#chart rect.bar").hover()
        assert "Due Mon 2027-01-04 24:00, late by 11 h" in page.inner_text("#tip")
        assert page.locator("b").count() == 0


def test_each_member_of_a_batch_and_each_interlude_can_be_hovered(report, ruled_plan):
    with report(ruled_plan) as page:
        tips = []
        for shape in page.locator("#chart rect.bar, #chart path.changeover, #chart path.rest").all():
            shape.hover(force=True)
            tips.append(page.inner_text("#tip"))
        assert sum("Batch 1 of Oven, with" in tip for tip in tips) == 2
        assert sum(tip.startswith(("Changeover from <b> to gear\nAnn", "Rest\nAnn")) for tip in tips) == 2
        assert page.text_content("#chart text.cap") == "4 h of 6 h a day"
        assert "Mon 2027-01-04" in page.inner_text("#caps")
        assert page.locator("b").count() == 0
        page.fill("#filter", "Bake")
        assert page.locator("#chart path.rest").count() == 0


def test_without_a_plan_the_report_shows_the_conflict(report):
    problem = bpmsched.load(CASES / "flow/one-lane.bpmn", resources=CASES / "flow/four-eyes.xml")
    plan = bpmsched.solve(problem, time_limit=120)
    with report((plan, problem)) as page:
        assert plan.conflict[0] in page.inner_text("main")


@pytest.mark.parametrize(
    "model",
    sorted(path for path in SAMPLES.glob("*/*") if path.suffix in (".bpmn", ".pnml")),
    ids=lambda path: path.name,
)
def test_bpmn_js_imports_the_annotated_samples(tmp_path, bpmn_js, browser, model):
    problem = bpmsched.load(model)
    [annotated] = bpmsched.export(first_plan(problem), problem, tmp_path / "plan.bpmn")
    (tmp_path / "viewer.html").write_text(
        '<!DOCTYPE html><link rel="icon" href="data:,"><div id="canvas"></div>'
    )
    with opened(tmp_path / "viewer.html", browser) as page:
        page.add_script_tag(
            content=(bpmn_js / "dist/bpmn-viewer.production.min.js").read_text(encoding="utf-8")
        )
        script = """xml => new BpmnJS({container: "#canvas"}).importXML(xml)
            .then(result => result.warnings.map(warning => warning.message))"""
        assert page.evaluate(script, annotated.read_text(encoding="utf-8")) == []
        assert page.locator('.djs-shape[data-element-id^="bpmsched_note"]').count() > 0
