"""Gives each case of a process its net, with the choices settled that are not left to the solver."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import replace

from bpmsched.history import Course, fit_of
from bpmsched.model.cases import CaseNet
from bpmsched.model.messages import Assumption, InputError
from bpmsched.model.problem import Activity, Problem, Process
from bpmsched.unfolding.attempts import Attempts
from bpmsched.unfolding.capacities import Capacities
from bpmsched.unfolding.choosing import Chooser, Narrowed
from bpmsched.unfolding.dealing import Dealer, Hand
from bpmsched.unfolding.decisions import Decider, Demands
from bpmsched.unfolding.defaults import Defaults
from bpmsched.unfolding.detours import Detour, Detours
from bpmsched.unfolding.findings import avoided_branches, unasked_events
from bpmsched.unfolding.race_nets import RaceNets, TimeLimit
from bpmsched.unfolding.races import Verdict
from bpmsched.unfolding.remarks import Remarks
from bpmsched.unfolding.reordering import reordered
from bpmsched.unfolding.runs import Runs
from bpmsched.unfolding.shares import chances_of
from bpmsched.unfolding.thinning import Detail
from bpmsched.unfolding.timing import Timings, real_timing
from bpmsched.unfolding.variants import Variants, with_ways_back_first
from bpmsched.unfolding.walk_dealing import WalkDealer
from bpmsched.unfolding.walking import can_be_walked

_MOST_SEARCHES = 8
_OVERRULED = "A case has already gone another way than its data or a pinned branch says"
_OTHER_RACE = "A timer or an interruption has not gone as the durations say, so the case goes on as reported"
_RENUMBERED = (
    "If a numbered case was taken out, the later ones have got each other's past. To cancel one, list the "
    "cases in a table, and give it the status cancelled"
)

Routed = tuple[CaseNet, Mapping[str, TimeLimit]]


class Router:
    """Data comes before probabilities and `--branches`. Cases that decide alike share the work."""

    def __init__(
        self, process: Process, problem: Problem, assumptions: list[Assumption], detail: Detail
    ) -> None:
        self._detail = detail
        self._process, self._problem, self._assumptions = process, problem, assumptions
        self._decider, self.remarks = Decider(process, problem.columns), Remarks()
        self._branches = {branch.id: branch for branch in process.net.branches}
        self._likely = problem.options.branches in (None, "likely") and bool(process.probabilities)
        chances = chances_of(process.net, process.probabilities) if self._likely else {}
        self._dealer = Dealer(assumptions) if chances else None
        walks = bool(chances) and process.random_walk and can_be_walked(process.net)
        self._walk_dealer = WalkDealer(process) if walks else None
        self._dealt = {key for key, _ in chances}
        self._likely_events = {
            key for (key, _), chance in chances.items() if chance and self._branches[key].on_request
        }
        self._by_attribute = {take.branch for take in process.takes if take.attribute}
        self._unfolded: dict[object, Variants | CaseNet] = {}
        self._starts: dict[tuple[Variants, Demands], tuple[Chooser, set[str]]] = {}
        self._explained: set[object] = set()
        self._sequences: dict[tuple[CaseNet, frozenset[str]], CaseNet] = {}
        self._searches_left = _MOST_SEARCHES
        self._capacities = Capacities(assumptions)
        self._detours = Detours()
        self._defaults: dict[Chooser, Defaults] = {}
        self._timings = Timings(process, problem.timed_by_plan, assumptions)
        self._race_nets: dict[Chooser, RaceNets] = {}
        self.has_preferred = False
        """Whether a case has lost runs only because others have more work or are meant for it."""

    def net(
        self, instance: int, activities: Mapping[str, Activity], course: Course | None
    ) -> tuple[CaseNet, Mapping[str, Activity]]:
        """Cases are given in their order, each with its own activities, which timers may cut short."""
        net, limits = self._net(instance, activities, course)
        if course:
            net = reordered(self._process, net, course, self._process.releases.get(instance, 0))
        if (named := self._process.named_case(instance)) and named.time_limits:
            limits = {key: TimeLimit(length, always_fires=True) for key, length in named.time_limits.items()}
        return net, self._timings.limited(activities, limits)

    def kind(self, instance: int, activities: Mapping[str, Activity]) -> Hashable:
        """Equal for cases whose nets differ only by what they are dealt."""
        process, named = self._process, self._process.named_case(instance)
        own = (id(named.net), *named.time_limits.items()) if named else ()
        initial = process.net.initial_by_instance.get(instance, {})
        return self._demands(instance, activities), *own, *initial.items()

    @property
    def deals(self) -> bool:
        return self._dealer is not None

    def _demands(self, instance: int, activities: Mapping[str, Activity]) -> Demands:
        demands = self._decider.demands(instance)
        asked = self._events(demands).union(demands.pinned, self._process.repeats)
        return replace(
            demands,
            timing=self._timings.timing(instance, activities, asked),
            lenient=self._likely or self._problem.any_run,
        )

    def _net(self, instance: int, activities: Mapping[str, Activity], course: Course | None) -> Routed:
        """The past plays no part at first, so that it does not change what the other cases are dealt."""
        demands = self._demands(instance, activities)
        if walked := self._walked(instance, demands, course):
            return walked, {}
        phrase = self._problem.case_phrase(self._process, instance)
        variants = self._unfold(instance, demands, frozenset(demands.pinned))
        if isinstance(variants, CaseNet):
            return self._sequence(instance, demands, variants), {}
        if (variants, demands) not in self._starts:
            self._starts[variants, demands] = self._start(variants, demands)
        chooser, settled = self._starts[variants, demands]
        chooser.runs.conditions.make_room()
        hand = Hand(chooser, demands, set(settled))
        if self._dealer:
            self._dealer.deal(variants, hand)
        narrowed = hand.chooser.meeting(demands)
        allowed = hand.allowed if self._dealer else narrowed.allowed
        preferred = self._preferred(hand.chooser, allowed, demands, activities)
        self.has_preferred |= preferred != allowed or hand.chooser.consistency.has_doubts
        self.remarks.note(phrase, demands, hand.chooser, narrowed, preferred)
        routed = self._case_net(hand.chooser, narrowed, preferred)
        if course is None:
            return routed
        release = self._process.releases.get(instance, 0)
        faults, differences = distance = fit_of(routed[0], course, release).distance
        real = real_timing(demands.timing, course, *routed)
        has_other_races = False
        if real.durations != demands.timing.durations:
            verdict = hand.chooser.races.verdict(hand.chooser.runs.complete, real)
            has_other_races = verdict.allowed != narrowed.races.allowed
        # An earlier plan is only followed in the choices that were dealt or assumed.
        if not (faults or has_other_races or (differences and (self._dealer or preferred != allowed))):
            return routed
        if (detour := self._detours.find(hand.chooser.runs, routed[0], course, release)) is None:
            return routed
        other = self._along(detour, replace(demands, timing=real), activities, phrase, narrowed.races)
        other_distance = fit_of(other[0], course, release).distance
        if other_distance < distance or (has_other_races and other_distance[0] <= faults):
            return other
        return routed

    def _walked(self, instance: int, demands: Demands, course: Course | None) -> CaseNet | None:
        """A walk cannot look ahead, so a case with pins or data is unfolded."""
        named = self._process.named_case(instance)
        if self._walk_dealer is None or demands.pinned or demands.decisions or (named and named.net):
            return None
        if instance == 1:
            self._assumptions += self._process.net.assumptions
        return self._walk_dealer.net(course, self._process.releases.get(instance, 0))

    def _along(
        self,
        detour: Detour,
        demands: Demands,
        activities: Mapping[str, Activity],
        phrase: str,
        usual: Verdict,
    ) -> Routed:
        """After the past come pins and data, then the earlier plan, and last today's deal and default."""
        chooser, chances = detour.chooser, self._dealt
        detour.settle_loops_and_events(chances)
        narrowed = chooser.meeting(replace(demands, pins=()), detour.allowed)
        if narrowed.unmet or not all(chooser.may_take(narrowed.allowed, key) for key in demands.pinned):
            self._assumptions.append(Assumption(_OVERRULED, phrase))
            if self._problem.earlier and self._process.instances > 1 and not self._process.named_cases:
                self._assumptions.append(Assumption(_RENUMBERED, harmless=True))
        if not set(narrowed.races.assumptions) <= set(usual.assumptions):
            # The races have given way to the past, which is no fault of the model.
            races = replace(narrowed.races, assumptions=[Assumption(_OTHER_RACE, phrase)])
            narrowed = replace(narrowed, races=races)
        detour.allowed = narrowed.allowed
        detour.settle_choices(chances, keeps_decided=self._problem.options.branches is None)
        return self._case_net(
            chooser, narrowed, self._preferred(chooser, detour.allowed, demands, activities)
        )

    def _case_net(self, chooser: Chooser, narrowed: Narrowed, allowed: int) -> Routed:
        self._assumptions += narrowed.races.assumptions
        if chooser not in self._race_nets:
            self._race_nets[chooser] = RaceNets(chooser.races, chooser.consistency, self._assumptions)
        net, limits = self._race_nets[chooser].net(allowed, self._problem.timed_by_plan, narrowed.races.exact)
        return self._capacities.net(chooser.runs, allowed, net), limits

    def _events(self, demands: Demands) -> frozenset[str]:
        """Those that data or a probability lets occur."""
        decided = (key for decision in demands.decisions for key in decision.taken)
        return frozenset(self._likely_events.union(key for key in decided if self._branches[key].on_request))

    def _preferred(
        self, chooser: Chooser, allowed: int, demands: Demands, activities: Mapping[str, Activity]
    ) -> int:
        mode = self._problem.options.branches
        if self._problem.any_run or mode not in (None, "longest"):
            return allowed
        if chooser not in self._defaults:
            self._defaults[chooser] = Defaults(chooser, self._assumptions)
        if mode == "longest":
            return self._defaults[chooser].longest(allowed, activities)
        return self._defaults[chooser].assumed(allowed, activities, demands)

    def _unfold(self, instance: int, demands: Demands, pinned: frozenset[str]) -> Variants | CaseNet:
        process, named = self._process, self._process.named_case(instance)
        net = named.net if named and named.net else process.net
        initial = net.initial_by_instance.get(instance, net.initial)
        events = self._events(demands) | self._timings.may_fire(net, demands.timing)
        if (key := (id(net), tuple(initial.items()), pinned, events)) not in self._unfolded:
            self._assumptions += net.assumptions
            found = Attempts(
                replace(process, net=net), initial, pinned, events, self._assumptions, self._detail
            ).result()
            if not isinstance(found, CaseNet) and (loops := self._inclusive_loops(found)):
                rewired = replace(process, net=with_ways_back_first(net, loops))
                with suppress(InputError):
                    found = Attempts(
                        rewired, initial, pinned, events, self._assumptions, self._detail
                    ).result()
            self._unfolded[key] = found if isinstance(found, CaseNet) else Variants(found)
        return self._unfolded[key]

    def _inclusive_loops(self, runs: Runs) -> set[str]:
        """The ways back out of inclusive choices, if data or probabilities may repeat them."""
        if not (self._dealer or self._process.named_cases):
            return set()
        return {
            key for key in runs.loops if self._branches[key].inclusive and not self._branches[key].on_request
        }

    def _sequence(self, instance: int, demands: Demands, usual: CaseNet) -> CaseNet:
        """Where only one firing sequence can be found, the branches that data names are pinned."""
        decided = frozenset(demands.pinned).union(*(decision.taken for decision in demands.decisions))
        if demands.decisions and (usual, decided) not in self._sequences and self._searches_left:
            self._searches_left -= 1
            try:
                if isinstance(found := self._unfold(instance, demands, decided), CaseNet):
                    self._sequences[usual, decided] = found
            except InputError:
                # A search that fails uses up its share of the time limit.
                self._searches_left = 0
        net = self._sequences.get((usual, decided), usual)
        if demands.decisions:
            taken = {branch.id for step in net.steps for branch in step.branches}
            self.remarks.note_sequence(self._problem.case_phrase(self._process, instance), demands, taken)
        return net

    def _start(self, variants: Variants, demands: Demands) -> tuple[Chooser, set[str]]:
        """The runs with the loops that data asks for, and the branches that probabilities have no say on."""
        chooser = self._with_decided_loops(variants, demands)
        settled = {*self._process.repeats, *demands.pinned}
        for decision in demands.decisions:
            settled |= decision.taken | decision.barred
        if (key := (chooser, frozenset(settled & chooser.runs.loops))) not in self._explained:
            self._explained.add(key)
            explained = settled | self._dealt | self._by_attribute
            self._assumptions += avoided_branches(chooser.runs, explained)
            self._assumptions += unasked_events(chooser.runs, explained)
            self._assumptions += chooser.consistency.assumptions
        pinned = {self._branches[key].choice for key in demands.pinned if not self._branches[key].inclusive}
        settled.update(key for key, branch in self._branches.items() if branch.choice in pinned)
        return chooser, settled

    def _with_decided_loops(self, variants: Variants, demands: Demands) -> Chooser:
        """To take a branch that leads back is to repeat its loop once. Only a column overrules `<repeat>`."""
        columns = [decision for decision in demands.decisions if decision.origin == "column"]
        left = {key: 0 for decision in columns for key in decision.barred}
        chooser = variants.changing(variants.usual, left) or variants.usual
        wanted = [
            key
            for decision in demands.decisions
            for key in sorted(decision.taken)
            if decision.origin == "column" or key not in self._process.repeats
        ]
        # A loop on the way back of another shows only once that one is repeated.
        while loops := [k for k in wanted if k in chooser.runs.loops and k not in chooser.runs.game.repeats]:
            wanted.remove(loops[0])
            chooser = variants.changing(chooser, {loops[0]: 1}) or chooser
        return chooser
