"""CP-SAT's model, with the expressions that the rules are made of."""

from ortools.sat.python import cp_model


class Model(cp_model.CpModel):
    def __init__(self, horizon):
        super().__init__()
        self.horizon = horizon

    def time(self):
        return self.new_int_var(0, self.horizon, "")

    def flag(self):
        return self.new_bool_var("")

    def value_if(self, flag, value, otherwise):
        result = self.time()
        self.add(result == value).only_enforce_if(flag)
        self.add(result == otherwise).only_enforce_if(~flag)
        return result

    def extreme(self, kind, values):
        result = self.time()
        getattr(self, f"add_{kind}_equality")(result, values)
        return result

    def one_of(self, constraints, conditions):
        flags = [self.flag() for _ in constraints]
        for flag, constraint in zip(flags, constraints, strict=True):
            self.add(constraint).only_enforce_if(flag)
        self.add_bool_or(flags).only_enforce_if(conditions)

    def holds(self, value, least):
        """A flag that says whether the value is at least that."""
        flag = self.flag()
        self.add(value >= least).only_enforce_if(flag)
        self.add(value < least).only_enforce_if(~flag)
        return flag

    def all_of(self, *flags):
        result = self.flag()
        self.add_bool_and(flags).only_enforce_if(result)
        self.add_bool_or([result, *(~flag for flag in flags)])
        return result

    def any_of(self, flags):
        return ~self.all_of(*(~flag for flag in flags))

    def overlap(self, start, end, since, until):
        """How much of the time from `start` to `end` lies between two fixed times."""
        since, until = min(since, self.horizon), min(until, self.horizon)
        length = self.new_int_var(0, until - since, "")
        inner = self.extreme("min", [end, until]) - self.extreme("max", [start, since])
        self.add_max_equality(length, [0, inner])
        return length
