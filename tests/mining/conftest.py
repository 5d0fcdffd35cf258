import pytest

from bpmsched.mining import trials


@pytest.fixture(autouse=True)
def short_trials(monkeypatch):
    """Each log is simulated several times, which at full length takes a second or more."""
    monkeypatch.setattr(trials, "_FEWEST_CASES", 100)
    monkeypatch.setattr(trials, "_MOST_DEALS", 100)
    monkeypatch.setattr(trials, "_MOST_OWN_DURATIONS", 1000)
    monkeypatch.setattr(trials, "_ACTIVITIES_IN_ALL_RUNS", 3000)
