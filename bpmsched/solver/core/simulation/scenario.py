"""What is simulated, as flat arrays in the style of `core/model.py`. `simulation/lowering.py` fills them."""

from collections.abc import Mapping, Sequence

from bpmsched.solver.core.families import Families
from bpmsched.solver.core.native import Int, Ints, Memory, c_class

# Times are in ticks, so that rounding a drawn duration changes no mean.
TICKS: Int = 1000
CASE_END: Int = -2

# A further kind of demand. It names somebody for work without length, who need not be free.
SIGNS: Int = 4

# The first two checks. The others are those of the problem's rules.
OVERTIME: Int = 0
HOLD_BROKEN: Int = 1


@c_class
class Scenario:
    memory: Memory
    families: Families  # By work.
    resources: Int
    sets: Int
    cases: Int
    works: Int
    queues: Int
    stated_sets: Int
    scopes: Int
    checks: Int
    widest_team: Int
    patience: Int
    is_by_due: Int
    follows_a_plan: Int

    # Resources. A stock is one too.
    calendar_of: Ints
    level: Ints
    first_set_of: Ints
    set_of: Ints
    first_cap: Ints
    cap_work: Ints
    cap_periods: Ints
    cap_check: Ints

    # Sets.
    first_member: Ints
    member: Ints

    # Cases.
    release: Ints
    first_rate: Ints  # Its arrival is drawn from these rates, if it has any.
    rate_count: Ints
    first_route: Ints  # It takes one of these.
    route_count: Ints
    route: Ints
    first_work: Ints  # Its row of `work_for`, which has a column for each activity of its process.
    work_for: Ints
    due: Ints
    due_moves: Ints  # With its arrival.
    first_scope: Ints  # Where it notes who has done what, by the number of a duty.
    scope: Ints

    # Arrival rates.
    gap: Ints
    gap_shape: Ints
    gap_calendar: Ints
    gap_is_working_time: Ints

    # Bounds, by case.
    first_bound: Ints
    bound_activity: Ints  # `NONE` for the case as a whole.
    bound_is_on_end: Ints
    bound_from: Ints
    bound_by: Ints
    bound_moves: Ints
    bound_check: Ints

    # Routes: the steps that a case carries out. A step refers to others by how far after it they come.
    first_step: Ints
    step_activity: Ints  # `NONE` for a silent one.
    step_work: Ints  # If it is not the case's own for that activity.
    step_wait: Ints
    step_shape: Ints
    step_floor: Ints
    step_inputs: Ints
    step_ends_holds: Ints
    first_edge: Ints
    edge_to: Ints
    edge_from_end: Ints
    edge_lag: Ints
    edge_calendar: Ints  # The lag is working time in it.
    first_ender: Ints  # What ends its holds, for each activity that a hold can name.
    ender_activity: Ints
    ender: Ints
    first_spacing: Ints  # By route, with steps counted from its first. These are only checked.
    spacing_source: Ints
    spacing_from_end: Ints
    spacing_target: Ints
    spacing_to_end: Ints
    spacing_length: Ints
    spacing_check: Ints

    # Work: an activity as some cases have it. Its further options follow it.
    options: Ints
    queue_of: Ints
    mean: Ints
    shape: Ints
    aggregate: Ints
    pausable: Ints
    enters: Ints  # With it, a case begins to hold something.
    first_demand: Ints
    first_part: Ints

    # Demands.
    kind: Ints
    count: Ints
    amount: Ints
    demand_set: Ints
    stated_set: Ints  # Under which its waiting is reported.
    until: Ints  # An activity, `CASE_END`, or `NONE` if it is not held.
    first_pace: Ints  # `NONE`, or a row for each member of its set.
    pace: Ints
    pace_shape: Ints

    # The parts that works have in duties.
    part_duty: Ints
    part_side: Ints
    part_demand: Ints
    binds: Ints
    duty_check: Ints
    in_duty: Ints  # A row for each duty, with a column for each resource.

    is_uniform: Ints  # By queue: if its first task cannot start, none can.
    quantile: Ints  # `QUANTILES` for each shape, in millionths of the mean.

    def __init__(self, tables: Mapping[str, Sequence[int]]) -> None:
        memory = self.memory = Memory()
        self.families = Families(tables)
        self.resources = len(tables["level"])
        self.sets = len(tables["first_member"]) - 1
        self.cases = len(tables["release"])
        self.works = len(tables["mean"])
        self.queues = len(tables["is_uniform"])
        self.stated_sets = tables["stated_sets"][0]
        self.scopes = tables["scopes"][0]
        self.checks = tables["checks"][0]
        self.widest_team = tables["widest_team"][0]
        self.patience = tables["patience"][0]
        self.is_by_due = tables["is_by_due"][0]
        self.follows_a_plan = tables["follows_a_plan"][0]
        self.calendar_of = memory.copy_of(tables["calendar_of"])
        self.level = memory.copy_of(tables["level"])
        self.first_set_of = memory.copy_of(tables["first_set_of"])
        self.set_of = memory.copy_of(tables["set_of"])
        self.first_cap = memory.copy_of(tables["first_cap"])
        self.cap_work = memory.copy_of(tables["cap_work"])
        self.cap_periods = memory.copy_of(tables["cap_periods"])
        self.cap_check = memory.copy_of(tables["cap_check"])
        self.first_member = memory.copy_of(tables["first_member"])
        self.member = memory.copy_of(tables["member"])
        self.release = memory.copy_of(tables["release"])
        self.first_rate = memory.copy_of(tables["first_rate"])
        self.rate_count = memory.copy_of(tables["rate_count"])
        self.first_route = memory.copy_of(tables["first_route"])
        self.route_count = memory.copy_of(tables["route_count"])
        self.route = memory.copy_of(tables["route"])
        self.first_work = memory.copy_of(tables["first_work"])
        self.work_for = memory.copy_of(tables["work_for"])
        self.due = memory.copy_of(tables["due"])
        self.due_moves = memory.copy_of(tables["due_moves"])
        self.first_scope = memory.copy_of(tables["first_scope"])
        self.scope = memory.copy_of(tables["scope"])
        self.gap = memory.copy_of(tables["gap"])
        self.gap_shape = memory.copy_of(tables["gap_shape"])
        self.gap_calendar = memory.copy_of(tables["gap_calendar"])
        self.gap_is_working_time = memory.copy_of(tables["gap_is_working_time"])
        self.first_bound = memory.copy_of(tables["first_bound"])
        self.bound_activity = memory.copy_of(tables["bound_activity"])
        self.bound_is_on_end = memory.copy_of(tables["bound_is_on_end"])
        self.bound_from = memory.copy_of(tables["bound_from"])
        self.bound_by = memory.copy_of(tables["bound_by"])
        self.bound_moves = memory.copy_of(tables["bound_moves"])
        self.bound_check = memory.copy_of(tables["bound_check"])
        self.first_step = memory.copy_of(tables["first_step"])
        self.step_activity = memory.copy_of(tables["step_activity"])
        self.step_work = memory.copy_of(tables["step_work"])
        self.step_wait = memory.copy_of(tables["step_wait"])
        self.step_shape = memory.copy_of(tables["step_shape"])
        self.step_floor = memory.copy_of(tables["step_floor"])
        self.step_inputs = memory.copy_of(tables["step_inputs"])
        self.step_ends_holds = memory.copy_of(tables["step_ends_holds"])
        self.first_edge = memory.copy_of(tables["first_edge"])
        self.edge_to = memory.copy_of(tables["edge_to"])
        self.edge_from_end = memory.copy_of(tables["edge_from_end"])
        self.edge_lag = memory.copy_of(tables["edge_lag"])
        self.edge_calendar = memory.copy_of(tables["edge_calendar"])
        self.first_ender = memory.copy_of(tables["first_ender"])
        self.ender_activity = memory.copy_of(tables["ender_activity"])
        self.ender = memory.copy_of(tables["ender"])
        self.first_spacing = memory.copy_of(tables["first_spacing"])
        self.spacing_source = memory.copy_of(tables["spacing_source"])
        self.spacing_from_end = memory.copy_of(tables["spacing_from_end"])
        self.spacing_target = memory.copy_of(tables["spacing_target"])
        self.spacing_to_end = memory.copy_of(tables["spacing_to_end"])
        self.spacing_length = memory.copy_of(tables["spacing_length"])
        self.spacing_check = memory.copy_of(tables["spacing_check"])
        self.options = memory.copy_of(tables["options"])
        self.queue_of = memory.copy_of(tables["queue_of"])
        self.mean = memory.copy_of(tables["mean"])
        self.shape = memory.copy_of(tables["shape"])
        self.aggregate = memory.copy_of(tables["aggregate"])
        self.pausable = memory.copy_of(tables["pausable"])
        self.enters = memory.copy_of(tables["enters"])
        self.first_demand = memory.copy_of(tables["first_demand"])
        self.first_part = memory.copy_of(tables["first_part"])
        self.kind = memory.copy_of(tables["kind"])
        self.count = memory.copy_of(tables["count"])
        self.amount = memory.copy_of(tables["amount"])
        self.demand_set = memory.copy_of(tables["demand_set"])
        self.stated_set = memory.copy_of(tables["stated_set"])
        self.until = memory.copy_of(tables["until"])
        self.first_pace = memory.copy_of(tables["first_pace"])
        self.pace = memory.copy_of(tables["pace"])
        self.pace_shape = memory.copy_of(tables["pace_shape"])
        self.part_duty = memory.copy_of(tables["part_duty"])
        self.part_side = memory.copy_of(tables["part_side"])
        self.part_demand = memory.copy_of(tables["part_demand"])
        self.binds = memory.copy_of(tables["binds"])
        self.duty_check = memory.copy_of(tables["duty_check"])
        self.in_duty = memory.copy_of(tables["in_duty"])
        self.is_uniform = memory.copy_of(tables["is_uniform"])
        self.quantile = memory.copy_of(tables["quantile"])
