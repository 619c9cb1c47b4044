//! The flexibility metrics of thesis section 2.7, and all figures of a plan together.

use std::borrow::Cow;

use elbowroom_model::{ByTask, Clock, Id, NEVER, Plan, Problem, TaskId, Time};
use elbowroom_network::{Distances, Network, unordered_pairs};

use crate::disruptibility::{DISRUPTIBILITY_TASKS, disruptibility};
use crate::windows::flex_under_calendars;
use crate::{EXACT_EVEN_TASKS, FlexSolver, Unmeasurable, Window, WindowRule, windows};

/// The most tasks for which RB is given: it needs the distance between every two.
pub const RB_TASKS: usize = 2_000;

/// The most tasks for which flex_seq is given.
pub const FLEX_SEQ_TASKS: usize = 20_000;

/// A plan's bounds, windows and metrics at stated durations. Times and widths are in ticks.
#[derive(Clone, Debug, PartialEq)]
pub struct Measured {
    pub earliest: ByTask<Time>,
    /// `NEVER` only for a marker.
    pub latest: ByTask<Time>,
    pub windows: ByTask<Window>,
    /// The end that stood in for the deadline of tasks that nothing limits: the makespan or the latest
    /// deadline, whichever is later.
    pub assumed_deadline: Option<Time>,
    pub makespan: Time,
    pub flex_i: Time,
    /// With calendars, `flex_i` is only a lower bound.
    pub flex_i_is_bound: bool,
    pub rm1: Time,
    /// `None` above [`RB_TASKS`].
    pub rb: Option<f64>,
    /// `None` above [`FLEX_SEQ_TASKS`].
    pub flex_seq: Option<u64>,
    /// `None` if no task takes any time.
    pub flex_time: Option<f64>,
    /// `None` above [`DISRUPTIBILITY_TASKS`].
    pub disruptibility: Option<f64>,
    /// The width of the narrowest window, in working time.
    pub narrowest: f64,
    /// Whether only the narrowest width of these `even` windows is exact.
    pub windows_are_coarse: bool,
}

/// Measures a plan. A bare problem is a plan without arcs.
pub fn measure(problem: &Problem, plan: &Plan, rule: WindowRule) -> Result<Measured, Unmeasurable> {
    let problem = &*timed_problem(problem, plan);
    let (network, assumed_deadline) = bounded_network(problem, plan)?;
    let (windows, clocks, tasks) =
        (windows(&network, rule)?, network.clocks(), problem.planned_work().count());
    let widths =
        problem.planned_work().map(|task| clocks[task].work_between(windows[task][0], windows[task][1]));
    let busy: f64 = problem.work().map(|task| clocks[task].duration as f64).sum();
    Ok(Measured {
        earliest: network.earliest().clone(),
        latest: network.latest().clone(),
        assumed_deadline,
        makespan: network.makespan(),
        flex_i: flex_i(&network, &mut FlexSolver::default()),
        flex_i_is_bound: network.has_calendars() || plan.baseline.is_some(),
        rm1: rm1(&network),
        rb: (tasks <= RB_TASKS).then(|| rb(&network, &Distances::new(&network))),
        flex_seq: (tasks <= FLEX_SEQ_TASKS).then(|| unordered_pairs(problem, &plan.posted)).flatten(),
        flex_time: (busy > 0.0).then(|| (horizon(&network) as f64 - busy) / busy),
        disruptibility: (tasks <= DISRUPTIBILITY_TASKS).then(|| disruptibility(&network)),
        narrowest: widths.reduce(f64::min).unwrap_or(0.0),
        windows_are_coarse: rule == WindowRule::Even && tasks > EXACT_EVEN_TASKS,
        windows,
    })
}

/// The problem whose network, with the plan's arcs, has the plan's bounds and windows: [`Problem::as_timed_by`] the
/// plan, in which no task may start too late for a due date that the earliest starts meet.
pub fn timed_problem<'p>(problem: &'p Problem, plan: &Plan) -> Cow<'p, Problem> {
    let mut timed = problem.as_timed_by(plan);
    for (task, latest) in latest_for_dates_and_periods(&timed, plan) {
        let limit = &mut timed.to_mut().tasks[task].latest_start;
        *limit = latest.min(*limit);
    }
    timed
}

/// The last start that keeps each due date that binds and is met, and that keeps each task in the period of its earliest
/// start. An inconsistent plan has none.
fn latest_for_dates_and_periods(problem: &Problem, plan: &Plan) -> Vec<(TaskId, Time)> {
    let mut dated =
        problem.work().filter(|&task| problem.tasks[task].due < problem.tasks[task].deadline).peekable();
    if dated.peek().is_none() && problem.tasks.iter().all(|task| task.periods.is_none()) {
        return Vec::new();
    }
    let Ok(network) = Network::new(problem, &plan.choices, &plan.posted) else { return Vec::new() };
    let latest = dated.map(|task| (task, network.clocks()[task].latest_start(problem.tasks[task].due)));
    let in_period = network.clocks().entries().filter_map(|(task, clock)| {
        let run = clock.run_from(network.earliest()[task] as f64);
        Some((task, clock.periods.as_ref()?.last_start_alike(run, clock)))
    });
    latest.filter(|&(task, latest)| latest >= network.earliest()[task]).chain(in_period).collect()
}

/// The plan's network with a latest start for all the user's tasks, and the deadline assumed for that, if any.
/// For the plan's own bounds and windows, `problem` must be its [`timed_problem`].
pub fn bounded_network<'p>(
    problem: &'p Problem,
    plan: &Plan,
) -> Result<(Network<'p>, Option<Time>), Unmeasurable> {
    let mut network = Network::new(problem, &plan.choices, &plan.posted)
        .map_err(|clash| Unmeasurable::Inconsistent(clash.reason(problem)))?;
    let assumed = problem.work().any(|task| network.latest()[task] == NEVER).then(|| {
        let deadlines = problem.tasks.iter().map(|task| task.deadline).filter(|&deadline| deadline < NEVER);
        deadlines.fold(network.makespan(), Time::max)
    });
    if let Some(end) = assumed {
        network.limit_open_tasks(end);
    }
    Ok((network, assumed))
}

/// The largest total width of independent windows (2.14). With calendars, a lower bound.
pub fn flex_i(network: &Network, solver: &mut FlexSolver) -> Time {
    if network.has_calendars() {
        return flex_under_calendars(network);
    }
    let (earliest, latest) = (network.earliest(), network.latest());
    solver.clear();
    for task in earliest.ids() {
        solver.add_task(earliest[task], latest[task], network.problem().is_planned_work(task));
    }
    for edge in network.edges().filter(|edge| latest[edge.from] + edge.lag > earliest[edge.to]) {
        solver.add_edge(edge.from.index(), edge.to.index(), edge.lag);
    }
    solver.solve().expect("a network is consistent")
}

/// The sum of all tasks' slack (2.12), in working time.
pub fn rm1(network: &Network) -> Time {
    let slack = |task| {
        let clock: &Clock = &network.clocks()[task];
        clock.work_between(network.earliest()[task] as f64, network.latest()[task] as f64) as Time
    };
    network.problem().planned_work().map(slack).fold(0, Time::saturating_add)
}

/// The mean room between two tasks, in percent of the horizon (2.11).
pub fn rb(network: &Network, distances: &Distances) -> f64 {
    let work: Vec<_> = network.problem().planned_work().collect();
    let most = |from, to| distances.most(network, from, to);
    let room = |first: TaskId| {
        let others = work.iter().copied().take_while(|&second| second < first);
        others.map(|second| (most(first, second) + most(second, first)).abs()).fold(0, Time::saturating_add)
    };
    let total: f64 = work.iter().map(|&first| room(first) as f64).sum();
    let whole = horizon(network) as f64 * (work.len() * work.len().saturating_sub(1) / 2) as f64;
    if whole > 0.0 { 100.0 * total / whole } else { 0.0 }
}

/// The latest deadline.
fn horizon(network: &Network) -> Time {
    let end = |task| match network.problem().tasks[task].deadline {
        NEVER => network.clocks()[task].end(network.latest()[task]),
        deadline => deadline,
    };
    network.problem().work().map(end).max().unwrap_or(0)
}
