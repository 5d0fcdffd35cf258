"""Plays some runs, and adds up what they give."""

from collections import Counter
from dataclasses import dataclass, field
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bpmsched.simulation.lowering import Lowered
from bpmsched.solver.core import Calendars, Simulator
from bpmsched.solver.core.simulation.scenario import TICKS
from bpmsched.solver.instance.timetable import NEVER

Numbers = NDArray[np.floating[Any]]

_MOST_FLOW_TIMES = 2_000_000


@dataclass(frozen=True)
class Job:
    lowered: Lowered
    seed: int
    rates: list[float]
    """By resource, for a unit of work."""
    fees: list[float]
    """By work."""
    set_members: list[list[int]]


@dataclass
class Tally:
    by_run: dict[str, list[Numbers | float]] = field(default_factory=dict)
    by_case: dict[str, Numbers] = field(default_factory=dict)
    """Sums over the runs."""
    flow_times: list[Numbers] = field(default_factory=list)
    """Of the first runs."""
    stuck: Counter[int] = field(default_factory=Counter)
    """The works at which cases were left."""

    def add(self, other: "Tally") -> None:
        for name, values in other.by_run.items():
            self.by_run.setdefault(name, []).extend(values)
        for name, sums in other.by_case.items():
            self.by_case[name] = self.by_case.get(name, 0) + sums
        self.flow_times += other.flow_times
        self.stuck += other.stuck


class Player:
    def __init__(self, job: Job) -> None:
        self._job, tables = job, job.lowered.tables
        self._simulator = Simulator(tables, Calendars(job.lowered.timetables, job.lowered.series))
        self._due, self._moves, self._release, self._calendar_of = (
            np.array(tables[name]) for name in ("due", "due_moves", "release", "calendar_of")
        )
        self._rates, self._fees = np.array(job.rates), np.array(job.fees)
        sizes = [len(members) for members in job.set_members]
        self._set_of = np.repeat(np.arange(len(sizes)), sizes)
        self._members = np.array([member for members in job.set_members for member in members], dtype=int)

    def play(self, runs: range) -> Tally:
        tally = Tally()
        for run in runs:
            tally.add(self._play(run))
        return tally

    def _play(self, run: int) -> Tally:
        random = Random(f"{self._job.seed}/{run}")
        played = self._simulator.play([random.randrange(1, 2**31) for _ in range(6)])
        got = {name: np.array(column, dtype=np.int64) for name, column in played.items()}
        ends, is_due = got["missing"] == 0, self._due < NEVER
        due = self._due + self._moves * (got["release"] - self._release)
        on_time = ends & is_due & (got["end"] <= due)
        flow_times = (got["end"] - got["release"]) / TICKS
        finished, begun = int(ends.sum()) or np.nan, got["start"] < NEVER
        open_time = self._set_sums(got["open_time"][self._calendar_of])
        return Tally(
            by_run={
                "flowtime": [flow_times[ends].sum() / finished],
                "work": [got["work"][ends].sum() / TICKS / finished],
                "activities": [got["activities"][ends].sum() / finished],
                "on_time": [on_time.sum() / max(1, is_due.sum())],
                "all_on_time": [float(on_time.sum() == is_due.sum())],
                "makespan": [got["open_time"][-1] / TICKS],
                "cost": [
                    (self._rates * got["worked"]).sum() / TICKS + (self._fees * got["times_done"]).sum()
                ],
                "unfinished": [(~ends).sum() / max(1, len(ends))],
                "load": [self._set_sums(got["worked"] + got["kept"]) / np.maximum(1, open_time)],
                "waiting": [got["waited"] / TICKS / np.where(got["served"] > 0, got["served"], np.nan)],
                "tested": [got["tested"] * 1.0],
                "broken": [got["broken"] * 1.0],
                "most_holders": [float(got["most_holders"][0])],
            },
            by_case={
                "release": got["release"] / TICKS,
                "due": due / TICKS,
                "ends": ends * 1.0,
                "begins": (ends & begun) * 1.0,
                "start": got["start"] * (ends & begun) / TICKS,
                "end": got["end"] * ends / TICKS,
                "flowtime": flow_times * ends,
                "on_time": on_time * 1.0,
            },
            flow_times=[flow_times[ends]] if run * len(ends) <= _MOST_FLOW_TIMES else [],
            stuck=Counter(played["stuck"]),
        )

    def _set_sums(self, by_resource: NDArray[np.int64]) -> Numbers:
        sums = np.bincount(self._set_of, by_resource[self._members], len(self._job.set_members))
        return sums.astype(float)
