import json

from tests.support.building import SAMPLES, run


def test_a_day_with_progress_a_cancellation_and_a_rush_order(tmp_path):
    table, done = tmp_path / "orders.csv", tmp_path / "done.csv"
    shop = (SAMPLES / "first/order.bpmn", "--cases", table)
    table.write_text("case,release\nA,2027-01-11 08:00\nB,2027-01-11 08:00\n")
    assert run("solve", *shop, "--threads", 1, "-o", tmp_path / "monday.csv").returncode == 0
    table.write_text("case,status\nRush,\nB,cancelled\nA,\n")
    done.write_text(
        "case,activity,start,end,remaining\nB,Check order,2027-01-11 08:00,08:40,\n"
        "A,Check order,2027-01-11 08:40,,10 min\n"
    )
    outputs = [tmp_path / f"new.{suffix}" for suffix in ("json", "csv", "xlsx")]
    replanned = run(
        *("solve", *shop, "--threads", 1, "--progress", done, "--now", "2027-01-11T09:30"),
        *("--from", tmp_path / "monday.csv", "--freeze", "1h"),
        *(part for path in outputs for part in ("-o", path)),
    )
    assert replanned.returncode == 0, replanned.stderr
    entries = json.loads(outputs[0].read_bytes())["activities"]
    # Time 0 stays midnight on the day of the first release, though the new table has none. Now is 570.
    past = [(each["case"], each["start"], each["end"], each["actual"]) for each in entries[:2]]
    assert past == [("B", 480, 520, "done"), ("A", 520, 580, "running")]
    assert {each["case"] for each in entries[2:]} == {"A", "Rush"}
    assert min(each["start"] for each in entries[2:]) >= 570
    assert run("check", outputs[1], *shop).stdout == "The plan is valid.\n"
    done.write_text(done.read_text().replace("08:40,\n", "08:35,\n"))
    refused = run("export", outputs[2], *shop, "--progress", done, "-o", tmp_path / "new.html")
    assert (refused.returncode, "done.csv:2:2" in refused.stdout) == (1, True)
