"""Draws another run of a case's net."""

from bpmsched.solver.core.basics import Random
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_infallible
from bpmsched.solver.core.solution import Solution


@c_class
class RunDrawer:
    model: Model
    memory: Memory
    solution: Solution
    random: Random
    tokens: Ints  # By place: 1 while it has a token, 2 once that is taken.
    fires: Ints

    def __init__(self, solution: Solution, random: Random) -> None:
        self.model = solution.model
        self.memory = Memory()
        self.solution = solution
        self.random = random
        self.tokens = self.memory.ints(self.model.places, 0)
        self.fires = self.memory.ints(self.model.tasks, 0)

    @c_infallible
    def redraw(self, case: Int, change_share: float) -> Flag:
        """Changes that share of the choices of an incomplete case. What is placed stays in the run."""
        model = self.model
        for _ in range(6):
            if self._play(case, change_share):
                for task in range(model.first_task[case], model.first_task[case + 1]):
                    self.solution.set_in_run(task, self.fires[task])
                return True
        return False

    @c_infallible
    def _play(self, case: Int, change_share: float) -> Flag:
        """Plays the token game. Tells whether it gave a complete run, and a new one."""
        model = self.model
        for place in range(model.first_place[case], model.first_place[case + 1]):
            self.tokens[place] = model.is_marked[place]
        is_new = False
        has_more = False
        option: Int = 0
        for task in range(model.first_task[case], model.first_task[case + 1]):
            if model.option_start[task] == task:
                option = self._option_for(task)
            fires = self._fires(task, change_share) if task == option else 0
            self.fires[task] = fires
            is_new = is_new or fires != self.solution.in_run[task]
            if self.solution.is_placed(task):
                if not fires:
                    return False
            elif fires:
                has_more = True
            if not fires:
                continue
            for row in range(model.first_input[task], model.first_input[task + 1]):
                if self.tokens[model.input[row]] == 1:
                    self.tokens[model.input[row]] = 2
            for row in range(model.first_output[task], model.first_output[task + 1]):
                if self.tokens[model.output[row]] != 0:
                    return False
                self.tokens[model.output[row]] = 1
        for place in range(model.first_place[case], model.first_place[case + 1]):
            has_token = self.tokens[place] == 1
            if (has_token and not model.may_stay[place]) or (model.must_be_marked[place] and not has_token):
                return False
        return is_new and has_more

    @c_infallible
    def _option_for(self, first: Int) -> Int:
        """The one that stands for its step: that in the run, or else any that is usable."""
        count = self.model.option_stop[first] - first
        if count == 1:
            return first
        chosen = first
        offset = self.random.below(count)
        for nth in range(count):
            option = first + (offset + nth) % count
            if self.solution.in_run[option]:
                return option
            if self.model.is_usable[option]:
                chosen = option
        return chosen

    @c_infallible
    def _fires(self, task: Int, change_share: float) -> Int:
        model = self.model
        marked: Int = 0
        rivals: Int = 0
        is_last_chance = False
        rival_fired = False
        for row in range(model.first_input[task], model.first_input[task + 1]):
            place = model.input[row]
            if self.tokens[place] != 1:
                continue
            marked += 1
            later: Int = model.may_stay[place]
            rival_fired = rival_fired or later > 0
            for each in range(model.first_taker[place], model.first_taker[place + 1]):
                taker = model.taker[each]
                if taker >= model.option_stop[task]:
                    later += model.option_start[taker] == taker
                    rival_fired = rival_fired or self.solution.in_run[taker] != 0
            rivals = max(rivals, later)
            is_last_chance = is_last_chance or later == 0
        if model.merges[task]:
            return 1 if marked > 0 else 0
        if marked < model.first_input[task + 1] - model.first_input[task]:
            return 0
        if is_last_chance or self.solution.is_placed(task):
            return 1
        if self.solution.in_run[task]:
            return 0 if self.random.chance(change_share) else 1
        share = change_share / rivals if rival_fired else 1.0 / (1 + rivals)
        return 1 if self.random.chance(share) else 0
