"""What each task waits for, and so what it costs if it ends later."""

from bpmsched.solver.core.native import Floats, Int, Ints, Memory, c_class, c_infallible


@c_class
class CauseTree:
    """It foretells what a change does to all behind it. Task `none` is the cause of those that wait for none.

    A delay reaches at least those that wait for the task now, and a gain at most those. So the forecast errs
    on the good side, unless calendars come between, or it is out of date.
    """

    memory: Memory
    none: Int
    cause: Ints
    new_cause: Ints  # In the present move.
    price: Floats  # Of one unit of its own end.
    load: Floats  # The price of the task and of all that wait for it.
    passed_on: Floats  # What its cause's load holds of that.

    def __init__(self, tasks: int) -> None:
        memory = self.memory = Memory()
        self.none = tasks
        self.cause = memory.ints(tasks, tasks)
        self.new_cause = memory.ints(tasks, tasks)
        self.price = memory.floats(tasks)
        self.load = memory.floats(tasks + 1)
        self.passed_on = memory.floats(tasks)

    @c_infallible
    def set_price(self, task: Int, price: float) -> None:
        self.load[task] += price - self.price[task]
        self.price[task] = price

    @c_infallible
    def adopt(self, tasks: Ints, count: Int) -> None:
        """Gives these tasks their new causes. They are in order of time."""
        for row in range(count - 1, -1, -1):
            task = tasks[row]
            self.load[self.cause[task]] -= self.passed_on[task]
            self.cause[task] = self.new_cause[task]
        self._pass_on(tasks, count)

    @c_infallible
    def renew(self, tasks: Ints, count: Int) -> None:
        """Brings the loads up to date. These are all tasks, in order of time."""
        for row in range(count):
            self.load[tasks[row]] = self.price[tasks[row]]
        self._pass_on(tasks, count)

    @c_infallible
    def _pass_on(self, tasks: Ints, count: Int) -> None:
        for row in range(count - 1, -1, -1):
            task = tasks[row]
            self.passed_on[task] = self.load[task]
            self.load[self.cause[task]] += self.load[task]
