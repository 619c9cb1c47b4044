//! Dynamic controllability: whether some way of dispatching a plan keeps every lag and deadline, for all durations
//! between each task's least and most.
//!
//! The question is split in two. `encoding` states the lags, and all that leads to them, as a network with uncertainty,
//! and Morris's algorithm in `stnu` refutes that or gives the waits that every safe dispatch must keep. Starting each
//! task as soon as those allow is then the earliest safe dispatch, and no time in it falls when a duration grows. So one
//! `pass` at the longest durations settles the deadlines.
//!
//! Work that can pause is outside the theory. A refutation then comes from a relaxation in which it may take any longer,
//! and a proof from the restriction in `open_periods`. `kept` chooses the waits that dispatch keeps.
//!
//! Invariant: `Yes` and `No` are proved. All else is `Unknown`.

mod encoding;
mod kept;
mod open_periods;
mod params;
mod pass;
mod refutation;
mod stnu;

use elbowroom_model::{
    Anchor, ByTask, Clock, Link, NEVER, PerTask, Plan, Problem, TaskId, Uncertainty, Until,
};

use self::encoding::NoWaits;
use self::params::PARAMS;
pub use self::pass::{WaitingPass, real_start_to_end_from};
pub use self::refutation::{Refutation, Step};

/// The most tasks that may have a breakable link, or lead to one that has.
pub const CONTROLLABILITY_TASKS: usize = PARAMS.most_tasks;

#[derive(Clone, Debug)]
pub enum Controllability {
    /// With the waits that prove it, in the order of their tasks.
    Yes(Vec<(TaskId, Until)>),
    No(Refutation),
    Unknown(Undecided),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecided {
    Shifts,
    Calendars,
    Size,
    /// The problem states a lag from work under way only as a date, which rests on that work's stated duration.
    WorkUnderWay,
}

/// A plan's links and arcs, with bounds on its durations. Times are in ticks.
#[derive(Clone)]
pub struct UncertainPlan<'p> {
    pub problem: &'p Problem,
    /// Those that execution waits for have no cycle.
    pub links: Vec<Link>,
    pub tasks: ByTask<UncertainTask<'p>>,
}

#[derive(Clone)]
pub struct UncertainTask<'p> {
    pub clock: Clock,
    pub release: f64,
    pub latest_start: f64,
    /// Its least and most working time.
    pub bounds: [f64; 2],
    /// The working time that a forecast gives it.
    pub expected: f64,
    /// `None` where scenarios give it the expected time.
    pub uncertainty: Option<&'p Uncertainty>,
    /// Whether it advances only while it is staffed.
    pub is_on_shifts: bool,
}

impl UncertainTask<'_> {
    fn may_pause(&self) -> bool {
        self.is_on_shifts || self.clock.calendar.is_some()
    }

    pub fn is_certain(&self) -> bool {
        self.bounds == [self.expected; 2]
    }
}

impl<'p> UncertainPlan<'p> {
    /// The plan must have passed the checker.
    pub fn new(problem: &'p Problem, plan: &Plan) -> Self {
        let mode = |task| problem.mode(task, &plan.choices);
        let task = |id: TaskId| {
            let (task, expected) = (&problem.tasks[id], mode(id).duration as f64);
            let uncertainty = (!problem.is_finished(id)).then(|| &mode(id).uncertainty);
            let has_stints = problem.enclosing(id).chain([id]).any(|claim| mode(claim).has_stints());
            UncertainTask {
                clock: problem.clock(id, &plan.choices),
                release: task.release as f64,
                latest_start: task.latest_start as f64,
                bounds: uncertainty.map_or([expected; 2], Uncertainty::bounds),
                expected,
                uncertainty,
                is_on_shifts: task.is_work() && has_stints,
            }
        };
        let own = problem.links.iter().copied().filter(|link| link.waits || problem.is_breakable(link));
        let links = own.chain(plan.posted.iter().map(|arc| arc.link())).collect();
        Self { problem, links, tasks: problem.tasks.ids().map(task).collect() }
    }

    pub fn is_certain(&self) -> bool {
        self.tasks.iter().all(UncertainTask::is_certain)
    }

    pub fn controllability(&self) -> Controllability {
        match self.as_stated() {
            Controllability::No(refutation) if refutation.keeps_lags == Some(false) => {
                Controllability::No(refutation)
            }
            _ if self.may_hide_a_lag() => Controllability::Unknown(Undecided::WorkUnderWay),
            answer => answer,
        }
    }

    /// The builder turns a maximum lag from work that has begun into a latest start or a deadline.
    fn may_hide_a_lag(&self) -> bool {
        self.links.iter().any(|link| {
            let is_open = self.problem.has_begun(link.from) && !self.tasks[link.from].is_certain();
            let is_limited =
                link.to_anchor == Anchor::End || self.problem.tasks[link.to].latest_start < NEVER;
            is_open && link.from_anchor == Anchor::End && is_limited && !self.problem.has_begun(link.to)
        })
    }

    fn as_stated(&self) -> Controllability {
        let (has_shifts, lagged) = (self.problem.has_shifts(), self.lagged());
        if has_shifts && self.is_certain() {
            // The checker has judged the one execution that there is.
            return Controllability::Yes(Vec::new());
        }
        if let Some(waits) = self.fixed_starts(&lagged).filter(|_| !has_shifts) {
            return self.judge_dates(waits, Some(true));
        }
        let is_exact = !has_shifts && !self.has_pauses(&lagged);
        let waits = match self.derive_waits(&lagged, &mut { PARAMS.most_steps }) {
            Ok(waits) => Some(waits),
            Err(NoWaits::Refuted(refutation)) => return Controllability::No(refutation),
            Err(NoWaits::TooLarge) => None,
        };
        let is_too_large = waits.is_none();
        let keeps_lags = (is_exact && !is_too_large || !lagged.contains(&true)).then_some(true);
        match self.judge_dates(waits.unwrap_or_default(), keeps_lags) {
            Controllability::Yes(_) if has_shifts => Controllability::Unknown(Undecided::Shifts),
            Controllability::Yes(_) if is_too_large => Controllability::Unknown(Undecided::Size),
            Controllability::Yes(_) if !is_exact => self
                .waits_within_open_periods(&lagged)
                .map_or(Controllability::Unknown(Undecided::Calendars), Controllability::Yes),
            answer => answer,
        }
    }

    /// Whether the deadlines are met at the longest durations, given waits that no safe dispatch can do without.
    fn judge_dates(&self, waits: Vec<(TaskId, Until)>, keeps_lags: Option<bool>) -> Controllability {
        let pass = WaitingPass::new(self, &waits);
        let times = pass.longest();
        match pass.first_late(&times) {
            Some(task) => Controllability::No(pass.refute(task, &times, keeps_lags)),
            None => Controllability::Yes(waits),
        }
    }

    /// The tasks that have a breakable link, and all that they follow. No other task can break one.
    fn lagged(&self) -> ByTask<bool> {
        let ends = self.breakable().flat_map(|link| [link.from, link.to]);
        self.reached(ends.collect(), |link| (link.to, link.from))
    }

    fn breakable(&self) -> impl Iterator<Item = &Link> + Clone {
        self.links.iter().filter(|link| !link.waits)
    }

    /// The tasks that are `pending`, or that a series of steps along the links leads to from them.
    fn reached(&self, mut pending: Vec<TaskId>, step: fn(&Link) -> (TaskId, TaskId)) -> ByTask<bool> {
        let steps = PerTask::new(self.tasks.len(), self.links.iter().map(step));
        let mut is_reached = self.tasks.map(|_| false);
        while let Some(task) = pending.pop() {
            if !std::mem::replace(&mut is_reached[task], true) {
                pending.extend(&steps[task]);
            }
        }
        is_reached
    }

    fn has_pauses(&self, lagged: &ByTask<bool>) -> bool {
        self.tasks.entries().any(|(id, task)| lagged[id] && task.may_pause())
            || self.links.iter().any(|link| lagged[link.to] && link.calendar.is_some())
    }

    /// Where every lagged task is certain, the earliest starts that keep the lags are all the waits that are needed.
    fn fixed_starts(&self, lagged: &ByTask<bool>) -> Option<Vec<(TaskId, Until)>> {
        if self.tasks.entries().any(|(id, task)| lagged[id] && !task.is_certain()) {
            return None;
        }
        let mut pass = WaitingPass::new(self, &[]);
        pass.keep_by_forecast(self.breakable()).then(|| pass.raised_floors())
    }
}
