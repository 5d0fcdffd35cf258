from tests.support.building import bpmn, run


def test_what_cannot_be_read_is_named_on_every_run(tmp_path):
    (models := tmp_path / "models").mkdir()
    files = {
        "a.bpmn": bpmn("A:1"),
        "leave.xpdl": "",
        "<b>.zip": "",
        "trip.xml": '<Package xmlns="http://www.wfmc.org/2008/XPDL2.1"/>',
        "other.xml": "<package/>",
        "old.zip": "",
    }
    for name, text in files.items():
        (models / name).write_text(text)
    for _ in range(2):
        done = run("batch", models, "--out", tmp_path / "plans", "--format", "csv", "--exclude", "old*")
        assert (done.returncode, "Passed over: 3\n" in done.stdout) == (0, True)
        assert "trip.xml is XPDL. Export it as BPMN" in done.stdout
    assert "&lt;b&gt;.zip is an archive" in (tmp_path / "plans/index.html").read_text()
