"""The problem as flat arrays. `compile/` fills them.

An array `first_x` has one item more than there are owners: the rows of owner n run from `first_x[n]` to
before `first_x[n + 1]`. A missing index or time is `NONE`.
"""

from collections.abc import Mapping, Sequence

from bpmsched.solver.core.families import Families
from bpmsched.solver.core.native import Flag, Int, Ints, Memory, c_class

# The kinds of demand. Kind 1 blocks: it keeps its resources, but does not work with them.
WORKS: Int = 0
TAKES: Int = 2
GIVES: Int = 3

# How the paces of a team make its duration.
SLOWEST: Int = 0
FASTEST: Int = 1


@c_class
class Model:
    memory: Memory
    tasks: Int
    cases: Int
    pools: Int
    duties: Int
    places: Int
    holds: Int
    slots: Int
    typical_duration: float
    spent: Int  # The cost of all that has begun.
    reach: Int  # Nothing may end later.
    patience: Int  # A team that finds no time within this span of an empty, regular calendar never will.

    # Pools. A stock is a pool too.
    capacity: Ints
    is_stock: Ints
    calendar_of: Ints
    rate: Ints
    worked_before: Ints  # `NONE` if it has begun nothing.
    pressure: Ints  # How sought-after each is, from 0 to 1,000.

    # Cases. The tasks of a case follow each other, each after all that can precede it.
    first_task: Ints
    kind_of: Ints  # Cases of one kind have the same net and demands, task for task.
    case_release: Ints
    case_weight: Ints
    began: Ints  # Its first start, if that is in the past.
    least_span: Ints  # From its first start to its end.
    late_after: Ints
    late_weight: Ints
    case_start_by: Ints
    case_end_from: Ints
    soonest_end: Ints
    is_entangled: Ints  # It has holds, or takes from a stock.
    holds_now: Ints  # Its begun work still holds a resource, or has taken what it will give back.
    has_choices: Ints
    first_due: Ints
    due: Ints
    due_weight: Ints

    # Tasks.
    case_of: Ints
    work_of: Ints
    shortest: Ints
    start_from: Ints
    start_by: Ints
    end_from: Ints
    end_by: Ints
    tail: Ints  # The least time from its start to the end of its case.
    priority: Ints  # Its latest start, with respect to due dates too.
    first_slot: Ints  # A slot says how many units of one pool a demand gets.
    in_usual_run: Ints
    claims: Int
    claim_task: Ints

    # The earlier plan, by task.
    has_earlier_plan: Int
    was_start: Ints
    first_was: Ints
    was_pool: Ints  # Those that worked on it. `NONE` stands for one that is gone.
    first_was_beside: Ints
    was_beside: Ints  # Its stocks, and what it held.
    is_frozen: Ints
    frozen_tasks: Int
    frozen_task: Ints

    # Lags: an edge of the target lies at least `lag` after an edge of the source.
    first_lag: Ints  # By target.
    lag_source: Ints
    lag_target: Ints
    lag_from_end: Ints
    lag_to_end: Ints
    lag: Ints
    lag_is_flow: Ints  # It carries a token, so its source is placed first.
    first_unless: Ints  # By lag: the tasks with which it does not apply.
    unless: Ints
    first_outgoing: Ints  # By source.
    outgoing: Ints

    # The tokens of the tasks, in cases with open choices.
    first_input: Ints
    input: Ints
    first_output: Ints
    output: Ints
    merges: Ints
    first_place: Ints  # By case.
    is_marked: Ints
    may_stay: Ints
    first_taker: Ints
    taker: Ints
    must_be_marked: Ints

    # Work: what the tasks of one activity share.
    works: Int
    first_demand: Ints
    first_mode: Ints
    pausable: Ints
    fee: Ints
    aggregate: Ints
    is_claim: Ints  # It stands for begun work, so it has one team and cannot move.
    main_demand: Ints  # The need of one unit that matters most, numbered within the work.
    size_class: Ints  # Works that differ only a little in their duration share one.
    overlaps: Ints  # Two of its demands have a pool in common.

    # Demands.
    kind: Ints
    count: Ints
    amount: Ints  # What one unit of it books: 1, or the change of a stock.
    is_held: Ints
    for_good: Ints  # Its case never gives back what it takes.
    slot_offset: Ints
    slot_count: Ints

    # Modes: the ways to do a work. Each has a list of candidates for every demand, in that order.
    mode_duration: Ints  # No team of the mode takes longer.
    first_list: Ints
    list_start: Ints
    list_stop: Ints
    candidate: Ints
    pace: Ints

    # Holds.
    first_hold: Ints  # By task.
    hold_task: Ints
    hold_demand: Ints
    first_releaser: Ints
    releaser: Ints
    first_released: Ints  # By task: the holds that its start ends.
    released: Ints

    # Duties, and the parts that tasks have in them.
    binds: Ints
    duty_set: Ints  # Where its pools begin in `in_set`.
    viable_set: Ints  # Those to which all of its certain tasks can be bound.
    in_set: Ints
    first_entry: Ints  # Room for what the ledger notes of it.
    first_part: Ints  # By task.
    part_duty: Ints
    part_side: Ints
    first_concerned: Ints
    concerned: Ints  # The demands that the duty is about, numbered within their work.
    stay: Ints  # By task: for how long from its start those whom it binds are needed, at the least.
    staying_demand: Ints

    # Options. Those of a step are tasks that follow each other.
    option_steps: Int
    option_step: Ints  # The first option of each step that has several.
    option_start: Ints  # By task.
    option_stop: Ints
    is_usable: Ints  # By task: nothing rules it out from the start. Empty without options, as is the next.
    latest_end: Ints  # By task: after this, some deadline is missed.

    # Budgets: the levels of some stocks together, where the options decide whether they last.
    budgets: Int
    budget: Ints
    budget_spread: Ints  # Between the most frugal options and the most wasteful.
    first_use: Ints  # By task.
    use_budget: Ints
    use_amount: Ints  # What it takes, less what it gives.

    # Pools with rules of their own. Each is one resource.
    has_pool_rules: Flag
    now: Int
    has_rules: Ints
    families: Families  # With a row for each task, and then for those of the past.
    first_last_done: Ints  # By pool: the rows of `family` on which it has last worked.
    last_done: Ints
    first_expected: Ints  # Those to which it may have been changing over before now.
    expected: Ints
    idle_since: Ints

    # Caps, one for each rule and member. Periods are numbers in `Series`.
    first_cap: Ints  # By pool.
    cap_work: Ints
    cap_periods: Ints
    begun_periods: Int
    begun_cap: Ints
    begun_period: Ints
    begun_work: Ints

    # Rests. A rota is those who rest in turn, and a rester is one of them. Times are numbers in `Series`.
    rotas: Int
    rest_length: Ints
    at_once: Ints
    rest_days: Ints
    rest_closes: Ints
    first_rester: Ints
    rester_pool: Ints
    rota_of: Ints
    rest_opens: Ints  # By rester. `NONE` on a day on which it is owed none.
    due_day: Ints  # That on which it has worked already, and not yet rested.
    first_rest: Ints  # By pool: its resters.
    rest: Ints

    def __init__(self, tables: Mapping[str, Sequence[int]]) -> None:
        memory = self.memory = Memory()
        self.tasks = len(tables["case_of"])
        self.cases = len(tables["kind_of"])
        self.pools = len(tables["capacity"])
        self.duties = len(tables["binds"])
        self.places = len(tables["is_marked"])
        self.holds = len(tables["hold_task"])
        self.works = len(tables["fee"])
        self.slots = tables["first_slot"][self.tasks]
        self.reach = tables["reach"][0]
        self.spent = tables["spent"][0]
        self.patience = tables["patience"][0]
        self.claims = len(tables["claim_task"])
        self.frozen_tasks = len(tables["frozen_task"])
        self.has_earlier_plan = tables["has_earlier_plan"][0]
        self.typical_duration = tables["typical_duration"][0]
        self.capacity = memory.copy_of(tables["capacity"])
        self.is_stock = memory.copy_of(tables["is_stock"])
        self.calendar_of = memory.copy_of(tables["calendar_of"])
        self.rate = memory.copy_of(tables["rate"])
        self.worked_before = memory.copy_of(tables["worked_before"])
        self.pressure = memory.copy_of(tables["pressure"])
        self.first_task = memory.copy_of(tables["first_task"])
        self.kind_of = memory.copy_of(tables["kind_of"])
        self.case_release = memory.copy_of(tables["case_release"])
        self.case_weight = memory.copy_of(tables["case_weight"])
        self.began = memory.copy_of(tables["began"])
        self.least_span = memory.copy_of(tables["least_span"])
        self.late_after = memory.copy_of(tables["late_after"])
        self.late_weight = memory.copy_of(tables["late_weight"])
        self.case_start_by = memory.copy_of(tables["case_start_by"])
        self.case_end_from = memory.copy_of(tables["case_end_from"])
        self.soonest_end = memory.copy_of(tables["soonest_end"])
        self.is_entangled = memory.copy_of(tables["is_entangled"])
        self.holds_now = memory.copy_of(tables["holds_now"])
        self.has_choices = memory.copy_of(tables["has_choices"])
        self.first_due = memory.copy_of(tables["first_due"])
        self.due = memory.copy_of(tables["due"])
        self.due_weight = memory.copy_of(tables["due_weight"])
        self.case_of = memory.copy_of(tables["case_of"])
        self.work_of = memory.copy_of(tables["work_of"])
        self.shortest = memory.copy_of(tables["shortest"])
        self.start_from = memory.copy_of(tables["start_from"])
        self.start_by = memory.copy_of(tables["start_by"])
        self.end_from = memory.copy_of(tables["end_from"])
        self.end_by = memory.copy_of(tables["end_by"])
        self.tail = memory.copy_of(tables["tail"])
        self.priority = memory.copy_of(tables["priority"])
        self.first_slot = memory.copy_of(tables["first_slot"])
        self.was_start = memory.copy_of(tables["was_start"])
        self.first_was = memory.copy_of(tables["first_was"])
        self.was_pool = memory.copy_of(tables["was_pool"])
        self.first_was_beside = memory.copy_of(tables["first_was_beside"])
        self.was_beside = memory.copy_of(tables["was_beside"])
        self.is_frozen = memory.copy_of(tables["is_frozen"])
        self.frozen_task = memory.copy_of(tables["frozen_task"])
        self.in_usual_run = memory.copy_of(tables["in_usual_run"])
        self.claim_task = memory.copy_of(tables["claim_task"])
        self.first_lag = memory.copy_of(tables["first_lag"])
        self.lag_source = memory.copy_of(tables["lag_source"])
        self.lag_target = memory.copy_of(tables["lag_target"])
        self.lag_from_end = memory.copy_of(tables["lag_from_end"])
        self.lag_to_end = memory.copy_of(tables["lag_to_end"])
        self.lag = memory.copy_of(tables["lag"])
        self.lag_is_flow = memory.copy_of(tables["lag_is_flow"])
        self.first_unless = memory.copy_of(tables["first_unless"])
        self.unless = memory.copy_of(tables["unless"])
        self.first_outgoing = memory.copy_of(tables["first_outgoing"])
        self.outgoing = memory.copy_of(tables["outgoing"])
        self.first_input = memory.copy_of(tables["first_input"])
        self.input = memory.copy_of(tables["input"])
        self.first_output = memory.copy_of(tables["first_output"])
        self.output = memory.copy_of(tables["output"])
        self.merges = memory.copy_of(tables["merges"])
        self.first_place = memory.copy_of(tables["first_place"])
        self.is_marked = memory.copy_of(tables["is_marked"])
        self.may_stay = memory.copy_of(tables["may_stay"])
        self.first_taker = memory.copy_of(tables["first_taker"])
        self.taker = memory.copy_of(tables["taker"])
        self.must_be_marked = memory.copy_of(tables["must_be_marked"])
        self.first_demand = memory.copy_of(tables["first_demand"])
        self.first_mode = memory.copy_of(tables["first_mode"])
        self.pausable = memory.copy_of(tables["pausable"])
        self.fee = memory.copy_of(tables["fee"])
        self.aggregate = memory.copy_of(tables["aggregate"])
        self.is_claim = memory.copy_of(tables["is_claim"])
        self.main_demand = memory.copy_of(tables["main_demand"])
        self.size_class = memory.copy_of(tables["size_class"])
        self.overlaps = memory.copy_of(tables["overlaps"])
        self.kind = memory.copy_of(tables["kind"])
        self.count = memory.copy_of(tables["count"])
        self.amount = memory.copy_of(tables["amount"])
        self.is_held = memory.copy_of(tables["is_held"])
        self.for_good = memory.copy_of(tables["for_good"])
        self.slot_offset = memory.copy_of(tables["slot_offset"])
        self.slot_count = memory.copy_of(tables["slot_count"])
        self.mode_duration = memory.copy_of(tables["mode_duration"])
        self.first_list = memory.copy_of(tables["first_list"])
        self.list_start = memory.copy_of(tables["list_start"])
        self.list_stop = memory.copy_of(tables["list_stop"])
        self.candidate = memory.copy_of(tables["candidate"])
        self.pace = memory.copy_of(tables["pace"])
        self.first_hold = memory.copy_of(tables["first_hold"])
        self.hold_task = memory.copy_of(tables["hold_task"])
        self.hold_demand = memory.copy_of(tables["hold_demand"])
        self.first_releaser = memory.copy_of(tables["first_releaser"])
        self.releaser = memory.copy_of(tables["releaser"])
        self.first_released = memory.copy_of(tables["first_released"])
        self.released = memory.copy_of(tables["released"])
        self.binds = memory.copy_of(tables["binds"])
        self.duty_set = memory.copy_of(tables["duty_set"])
        self.viable_set = memory.copy_of(tables["viable_set"])
        self.in_set = memory.copy_of(tables["in_set"])
        self.first_entry = memory.copy_of(tables["first_entry"])
        self.first_part = memory.copy_of(tables["first_part"])
        self.part_duty = memory.copy_of(tables["part_duty"])
        self.part_side = memory.copy_of(tables["part_side"])
        self.first_concerned = memory.copy_of(tables["first_concerned"])
        self.concerned = memory.copy_of(tables["concerned"])
        self.stay = memory.copy_of(tables["stay"])
        self.staying_demand = memory.copy_of(tables["staying_demand"])
        self.option_steps = len(tables["option_step"])
        self.budgets = len(tables["budget"])
        self.option_step = memory.copy_of(tables["option_step"])
        self.option_start = memory.copy_of(tables["option_start"])
        self.option_stop = memory.copy_of(tables["option_stop"])
        self.is_usable = memory.copy_of(tables["is_usable"])
        self.latest_end = memory.copy_of(tables["latest_end"])
        self.budget = memory.copy_of(tables["budget"])
        self.budget_spread = memory.copy_of(tables["budget_spread"])
        self.first_use = memory.copy_of(tables["first_use"])
        self.use_budget = memory.copy_of(tables["use_budget"])
        self.use_amount = memory.copy_of(tables["use_amount"])
        self.has_pool_rules = any(tables["has_rules"])
        self.families = Families(tables)
        self.now = tables["now"][0]
        self.begun_periods = len(tables["begun_cap"])
        self.rotas = len(tables["at_once"])
        self.has_rules = memory.copy_of(tables["has_rules"])
        self.first_last_done = memory.copy_of(tables["first_last_done"])
        self.last_done = memory.copy_of(tables["last_done"])
        self.first_expected = memory.copy_of(tables["first_expected"])
        self.expected = memory.copy_of(tables["expected"])
        self.idle_since = memory.copy_of(tables["idle_since"])
        self.first_cap = memory.copy_of(tables["first_cap"])
        self.cap_work = memory.copy_of(tables["cap_work"])
        self.cap_periods = memory.copy_of(tables["cap_periods"])
        self.begun_cap = memory.copy_of(tables["begun_cap"])
        self.begun_period = memory.copy_of(tables["begun_period"])
        self.begun_work = memory.copy_of(tables["begun_work"])
        self.rest_length = memory.copy_of(tables["rest_length"])
        self.at_once = memory.copy_of(tables["at_once"])
        self.rest_days = memory.copy_of(tables["rest_days"])
        self.rest_closes = memory.copy_of(tables["rest_closes"])
        self.first_rester = memory.copy_of(tables["first_rester"])
        self.rester_pool = memory.copy_of(tables["rester_pool"])
        self.rota_of = memory.copy_of(tables["rota_of"])
        self.rest_opens = memory.copy_of(tables["rest_opens"])
        self.due_day = memory.copy_of(tables["due_day"])
        self.first_rest = memory.copy_of(tables["first_rest"])
        self.rest = memory.copy_of(tables["rest"])
