//! The facts of the day: what has happened, and what has been asked for.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use elbowroom_model::{ByTask, Clock, Crew, Id, JobId, Label, NEVER, Problem, Role, StartRule, Task, TaskId};

use super::{Booking, Catalog, Outages, Planned, REAL_NEVER, Rule, Staffing};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Waiting,
    Cancelled,
    /// At work since `since`, with `worked` done before that.
    Running {
        start: f64,
        since: f64,
        worked: f64,
        expected_end: Option<f64>,
    },
    /// Stopped for now, with `left` to do from `until` on.
    Suspended {
        start: f64,
        worked: f64,
        left: f64,
        until: f64,
    },
    /// For an opening marker: its group has begun.
    Done {
        start: f64,
        end: f64,
        worked: f64,
    },
}

impl Status {
    pub fn start(self) -> Option<f64> {
        match self {
            Self::Waiting | Self::Cancelled => None,
            Self::Running { start, .. } | Self::Suspended { start, .. } | Self::Done { start, .. } => {
                Some(start)
            }
        }
    }

    pub fn is_active(self) -> bool {
        matches!(self, Self::Running { .. } | Self::Suspended { .. })
    }

    pub fn is_done(self) -> bool {
        matches!(self, Self::Done { .. })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Cancelled => "cancelled",
            Self::Running { .. } => "running",
            Self::Suspended { .. } => "suspended",
            Self::Done { .. } => "finished",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fact {
    pub status: Status,
    /// Counts the starts of the day. Of the tasks that have used a unit, the one with the highest came last.
    pub turn: u32,
    pub held_until: f64,
    pub pin: Option<f64>,
}

impl Fact {
    /// The same fact on another scale of time.
    pub fn converted(self, moment: &impl Fn(f64) -> f64, length: f64) -> Self {
        let status = match self.status {
            Status::Running { start, since, worked, expected_end } => Status::Running {
                start: moment(start),
                since: moment(since),
                worked: worked * length,
                expected_end: expected_end.map(moment),
            },
            Status::Suspended { start, worked, left, until } => Status::Suspended {
                start: moment(start),
                worked: worked * length,
                left: left * length,
                until: moment(until),
            },
            Status::Done { start, end, worked } => {
                Status::Done { start: moment(start), end: moment(end), worked: worked * length }
            }
            other => other,
        };
        Self { status, turn: self.turn, held_until: moment(self.held_until), pin: self.pin.map(moment) }
    }
}

/// What the crews were last told of a task.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Issued {
    pub start: f64,
    pub window: [f64; 2],
    /// The width of its window in the plan, which a new window tries to come near.
    pub width: f64,
}

#[derive(Clone)]
pub struct World {
    pub catalog: Arc<Catalog>,
    pub now: f64,
    pub facts: ByTask<Fact>,
    pub issued: ByTask<Issued>,
    pub turns: u32,
    pub outages: Outages,
    /// The tasks that are pinned, or must start by some time.
    pub pinned: BTreeSet<TaskId>,
    /// Tasks that repair holds back, and until when at most.
    pub deferred: Vec<(TaskId, f64)>,
    /// The jobs that repair puts ahead of their turn (above 0) or behind it.
    pub favours: BTreeMap<JobId, i8>,
    /// The tasks that repair lets take their people first, at this moment.
    pub leading: Vec<TaskId>,
    pub rule: Rule,
    /// For work that has begun and needs a crew, or is within a group that holds one.
    pub crews: BTreeMap<TaskId, Staffing>,
    /// The people who have been named for work that starts soon.
    pub named: BTreeMap<TaskId, Crew>,
    pub planned: Arc<ByTask<Planned>>,
    /// Whether a task waits for its planned people, as it does for its units.
    pub binds_people: bool,
}

impl World {
    /// The day as the problem itself states it. It has yet to be given what is `planned`.
    pub fn new(catalog: Arc<Catalog>) -> Self {
        let problem = &*catalog.problem;
        let now = problem.spec.now.as_ref().and_then(|now| problem.timescale.moment(now).ok()).unwrap_or(0.0);
        let fact = |(id, task): (TaskId, &Task)| {
            let (start, duration) = (task.release as f64, task.modes[0].duration as f64);
            let label = problem.labels.get(id.index());
            let status = match (task.start_rule, label) {
                (StartRule::Anywhere, Some(Label { finished: None, .. })) => {
                    Status::Running { start, since: start, worked: 0.0, expected_end: None }
                }
                (StartRule::Anywhere, _) => Status::Done { start, end: start + duration, worked: duration },
                (_, Some(label)) if label.is_skipped => Status::Cancelled,
                _ => Status::Waiting,
            };
            Fact { status, turn: 0, held_until: -REAL_NEVER, pin: None }
        };
        let facts: ByTask<Fact> = problem.tasks.entries().map(fact).collect();
        let is_pinned = |&task: &TaskId| {
            problem.tasks[task].latest_start < NEVER && facts[task].status == Status::Waiting
        };
        Self {
            now,
            pinned: problem.work().filter(is_pinned).collect(),
            issued: facts.map(|_| Issued { start: -REAL_NEVER, window: [-REAL_NEVER; 2], width: 0.0 }),
            facts,
            turns: 0,
            outages: Outages::default(),
            deferred: Vec::new(),
            favours: BTreeMap::new(),
            leading: Vec::new(),
            rule: if catalog.shop.has_crews() { Rule::Planned } else { Rule::Urgency },
            crews: BTreeMap::new(),
            named: BTreeMap::new(),
            planned: Arc::default(),
            binds_people: false,
            catalog,
        }
    }

    #[inline]
    pub fn problem(&self) -> &Problem {
        &self.catalog.problem
    }

    #[inline]
    pub fn status(&self, task: TaskId) -> Status {
        self.facts[task].status
    }

    /// Whether it is passed by itself, with no report, as soon as all that it waits for is.
    #[inline]
    pub fn is_instant(&self, task: TaskId) -> bool {
        match self.status(task) {
            Status::Waiting => task.index() >= self.problem().labels.len(),
            status => matches!(status, Status::Cancelled),
        }
    }

    /// Whether it has a place in the order: work that waits, or a group that has yet to open.
    #[inline]
    pub fn is_listed(&self, task: TaskId) -> bool {
        matches!(self.status(task), Status::Waiting)
            && (task.index() < self.problem().labels.len()
                || matches!(self.problem().tasks[task].role, Role::Opens { .. }))
    }

    /// The groups around a task that have yet to open, outermost first.
    pub fn unopened(&self, task: TaskId) -> Vec<TaskId> {
        let mut groups: Vec<_> =
            self.problem().enclosing(task).filter(|&group| self.is_listed(group)).collect();
        groups.reverse();
        groups
    }

    /// The first start that its release, a hold and a pin allow.
    #[inline]
    pub fn not_before(&self, task: TaskId) -> f64 {
        let fact = &self.facts[task];
        match fact.status {
            Status::Cancelled => -REAL_NEVER,
            _ => (self.problem().tasks[task].release as f64)
                .max(fact.held_until)
                .max(fact.pin.unwrap_or(-REAL_NEVER)),
        }
    }

    /// The start that a pin asks for at the latest; `REAL_NEVER` if there is none.
    pub fn start_by(&self, task: TaskId) -> f64 {
        self.facts[task].pin.unwrap_or(self.problem().tasks[task].latest_start as f64)
    }

    /// The clock of a task with this booking, within the groups as `bookings` has them.
    pub fn clock(&self, task: TaskId, booking: &Booking, bookings: &ByTask<Booking>) -> Clock {
        let problem = self.problem();
        let rule = problem.tasks[task].start_rule;
        let duration = if self.is_instant(task) { 0 } else { booking.mode(problem, task).duration };
        if duration == 0 || problem.calendars.is_empty() {
            return Clock { calendar: None, rule, duration };
        }
        let groups = problem.enclosing(task).map(|group| (group, &bookings[group]));
        let calendars = groups.chain([(task, booking)]).flat_map(|(user, booking)| {
            let covers = booking.mode(problem, user).needs.iter().filter_map(|need| need.cover);
            booking.sources(problem, user).filter_map(|(.., source)| source.calendar).chain(covers)
        });
        Clock {
            calendar: problem.calendars.shared(calendars.chain(problem.tasks[task].calendar)),
            rule,
            duration,
        }
    }

    /// Records a start, and opens the groups around it. Returns those.
    pub fn start(&mut self, task: TaskId, at: f64) -> Vec<TaskId> {
        let groups = self.unopened(task);
        self.turns += 1;
        for &group in &groups {
            self.facts[group].status = Status::Done { start: at, end: at, worked: 0.0 };
            self.facts[group].turn = self.turns;
            self.crews.remove(&group);
        }
        self.crews.remove(&task);
        self.facts[task].status = Status::Running { start: at, since: at, worked: 0.0, expected_end: None };
        self.facts[task].turn = self.turns;
        groups
    }
}
