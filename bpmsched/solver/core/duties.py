"""Who has been given the tasks under each separation and binding."""

from bpmsched.solver.core.basics import NONE
from bpmsched.solver.core.model import Model
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class, c_infallible


@c_class
class DutyLedger:
    """An entry counts how often one side of a duty has one pool."""

    model: Model
    memory: Memory
    placed: Ints
    size: Ints
    side: Ints
    pool: Ints
    uses: Ints
    barred: Ints  # By pool: equal to `stamp` if the demand last asked about may not have it.
    bound: Ints  # Likewise, if it is bound to it.
    stamp: Int

    def __init__(self, model: Model) -> None:
        self.model = model
        memory = self.memory = Memory()
        self.placed = memory.ints(model.duties, 0)
        self.size = memory.ints(model.duties, 0)
        self.side = memory.ints(model.first_entry[model.duties], 0)
        self.pool = memory.ints(model.first_entry[model.duties], 0)
        self.uses = memory.ints(model.first_entry[model.duties], 0)
        self.barred = memory.ints(model.pools, 0)
        self.bound = memory.ints(model.pools, 0)
        self.stamp = 1

    @c_infallible
    def clear(self) -> None:
        for duty in range(self.model.duties):
            self.placed[duty] = 0
            self.size[duty] = 0

    @c_infallible
    def note(self, task: Int, slot_pool: Ints, sign: Int) -> None:
        """Adds a placed task, or with the sign -1 takes it out."""
        model = self.model
        for part in range(model.first_part[task], model.first_part[task + 1]):
            duty = model.part_duty[part]
            self.placed[duty] += sign
            for row in range(model.first_concerned[part], model.first_concerned[part + 1]):
                demand = model.first_demand[model.work_of[task]] + model.concerned[row]
                first = model.first_slot[task] + model.slot_offset[demand]
                for slot in range(first, first + model.slot_count[demand]):
                    pool = slot_pool[slot]
                    if pool != NONE and model.in_set[model.duty_set[duty] + pool]:
                        self._count(duty, model.part_side[part], pool, sign)

    @c_infallible
    def mark(self, task: Int, number: Int, start: Int, stop: Int) -> None:
        """Sets `barred` and `bound` for a demand with this list of candidates."""
        model = self.model
        self.stamp += 1
        for part in range(model.first_part[task], model.first_part[task + 1]):
            if not self._concerns(part, number):
                continue
            duty = model.part_duty[part]
            if not model.binds[duty]:
                for entry in range(model.first_entry[duty], model.first_entry[duty] + self.size[duty]):
                    if self.side[entry] != model.part_side[part]:
                        self.barred[self.pool[entry]] = self.stamp
                continue
            all_bound = self.size[duty] >= self._units(task, part)
            for row in range(start, stop):
                pool = model.candidate[row]
                is_member = model.in_set[model.duty_set[duty] + pool]
                if self.placed[duty] == 0:
                    if is_member and not model.in_set[model.viable_set[duty] + pool]:
                        self.barred[pool] = self.stamp
                elif self._entry(duty, 0, pool) != NONE:
                    self.bound[pool] = self.stamp
                elif is_member or all_bound:
                    self.barred[pool] = self.stamp

    @c_infallible
    def keeps_bindings(self, task: Int, team_pool: Ints) -> Flag:
        """Whether the team, in the layout of the task's slots, has everybody to whom the task is bound."""
        model = self.model
        for part in range(model.first_part[task], model.first_part[task + 1]):
            duty = model.part_duty[part]
            if not model.binds[duty]:
                continue
            for entry in range(model.first_entry[duty], model.first_entry[duty] + self.size[duty]):
                found = False
                for row in range(model.first_concerned[part], model.first_concerned[part + 1]):
                    demand = model.first_demand[model.work_of[task]] + model.concerned[row]
                    first = model.slot_offset[demand]
                    for slot in range(first, first + model.slot_count[demand]):
                        found = found or team_pool[slot] == self.pool[entry]
                if not found:
                    return False
        return True

    @c_infallible
    def _concerns(self, part: Int, number: Int) -> Flag:
        found = False
        for row in range(self.model.first_concerned[part], self.model.first_concerned[part + 1]):
            found = found or self.model.concerned[row] == number
        return found

    @c_infallible
    def _units(self, task: Int, part: Int) -> Int:
        model = self.model
        units: Int = 0
        for row in range(model.first_concerned[part], model.first_concerned[part + 1]):
            units += model.count[model.first_demand[model.work_of[task]] + model.concerned[row]]
        return units

    @c_infallible
    def _entry(self, duty: Int, side: Int, pool: Int) -> Int:
        for entry in range(self.model.first_entry[duty], self.model.first_entry[duty] + self.size[duty]):
            if self.pool[entry] == pool and self.side[entry] == side:
                return entry
        return NONE

    @c_infallible
    def _count(self, duty: Int, side: Int, pool: Int, sign: Int) -> None:
        entry = self._entry(duty, side, pool)
        if entry == NONE:
            entry = self.model.first_entry[duty] + self.size[duty]
            self.size[duty] += 1
            self.side[entry] = side
            self.pool[entry] = pool
            self.uses[entry] = 0
        self.uses[entry] += sign
        if self.uses[entry] == 0:
            self.size[duty] -= 1
            last = self.model.first_entry[duty] + self.size[duty]
            self.side[entry] = self.side[last]
            self.pool[entry] = self.pool[last]
            self.uses[entry] = self.uses[last]
