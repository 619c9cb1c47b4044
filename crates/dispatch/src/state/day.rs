//! The facts of the day: what has happened, and what has been asked for.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use elbowroom_execute::{Shop, Slack};
use elbowroom_model::{
    ByTask, Choices, Clock, Crew, Id, JobId, Label, NEVER, Problem, REAL_NEVER, Role, StartRule, Task,
    TaskId, Unit,
};
use serde::{Deserialize, Serialize};

use super::booking::Booking;
use super::catalog::Catalog;
use super::hours::Hours;
use super::outages::Outages;
use super::rescaling::Rescaling;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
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
    /// Of the marker of a group that opened at this time.
    pub fn opened(at: f64) -> Self {
        Self::Done { start: at, end: at, worked: 0.0 }
    }

    pub fn start(self) -> Option<f64> {
        match self {
            Self::Waiting | Self::Cancelled => None,
            Self::Running { start, .. } | Self::Suspended { start, .. } | Self::Done { start, .. } => {
                Some(start)
            }
        }
    }

    /// As if all that happened after this time had happened at it.
    pub fn no_later_than(mut self, time: f64) -> Self {
        match &mut self {
            Self::Running { start, since: last, worked, .. } | Self::Done { start, end: last, worked } => {
                (*start, *last) = (start.min(time), last.min(time));
                *worked = worked.min(*last - *start);
            }
            Self::Suspended { start, worked, .. } => {
                *start = start.min(time);
                *worked = worked.min(time - *start);
            }
            Self::Waiting | Self::Cancelled => {}
        }
        self
    }

    pub fn is_active(self) -> bool {
        matches!(self, Self::Running { .. } | Self::Suspended { .. })
    }

    pub fn is_running(self) -> bool {
        matches!(self, Self::Running { .. })
    }

    pub fn is_done(self) -> bool {
        matches!(self, Self::Done { .. })
    }

    /// Whether nothing is left to do.
    pub fn is_over(self) -> bool {
        matches!(self, Self::Done { .. } | Self::Cancelled)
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

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fact {
    pub status: Status,
    /// Counts the starts of the day. Of the tasks that have used a unit, the one with the highest came last.
    pub turn: u32,
    pub held_until: f64,
    pub pin: Option<f64>,
    /// Only its finish was reported.
    pub is_start_assumed: bool,
    /// Chooses its durations in the rollout's scenarios. It is the task's position, until a change of the problem moves that.
    #[serde(default)]
    pub draws: Option<u32>,
}

impl Fact {
    /// The same fact on another scale of time.
    pub fn converted(mut self, rescaling: Rescaling) -> Self {
        let (moment, length) = (|time| rescaling.moment(time), rescaling.factor);
        match &mut self.status {
            Status::Running { start, since, worked, expected_end } => {
                (*start, *since, *expected_end) = (moment(*start), moment(*since), expected_end.map(moment));
                *worked *= length;
            }
            Status::Suspended { start, worked, left, until } => {
                (*start, *until) = (moment(*start), moment(*until));
                (*worked, *left) = (*worked * length, *left * length);
            }
            Status::Done { start, end, worked } => {
                (*start, *end, *worked) = (moment(*start), moment(*end), *worked * length);
            }
            Status::Waiting | Status::Cancelled => {}
        }
        Self { held_until: moment(self.held_until), pin: self.pin.map(moment), ..self }
    }
}

/// What the crews were last told of a task.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Issued {
    pub start: f64,
    pub window: [f64; 2],
    /// The width of its window in the plan, which a new window tries to come near.
    pub width: f64,
    /// Whether a delay has moved its window past the plan's.
    pub is_pushed_back: bool,
}

impl Issued {
    pub fn planned(window: [f64; 2]) -> Self {
        Self { start: window[0], window, width: window[1] - window[0], is_pushed_back: false }
    }
}

/// The people of a task that has begun, or of a group that has opened.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Staffing {
    /// The crew that it has, or had last.
    pub crew: Crew,
    /// It is running, but has nobody, or its group has lost the people that it holds.
    pub is_paused: bool,
    /// Whether it has paused, or changed its speed.
    pub has_paused: bool,
    pub first_crew: Crew,
    /// All who have worked on it.
    pub everyone: Vec<Unit>,
}

/// What the plan has in mind for a task.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Planned {
    /// Its start and end at stated durations; `-REAL_NEVER` for work that was added.
    pub times: [f64; 2],
    /// The crews of its stints, one after another.
    pub people: Crew,
    pub slack: Slack,
    /// Its place in the plan's priority list.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rank: Option<u32>,
}

impl Planned {
    /// For tasks of which no plan knows.
    pub fn nothing(problem: &Problem, shop: &Shop, choices: &Choices) -> ByTask<Self> {
        let unplanned =
            |&slack: &Slack| Self { times: [-REAL_NEVER; 2], people: Crew::new(), slack, rank: None };
        Slack::of_all(problem, shop, choices).map(unplanned)
    }
}

/// Which of the tasks that could go ahead does so first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum BaseRule {
    /// Paused work, and then by planned start. Without crews, by the latest start in the present order.
    Planned,
    /// Minimum slack, or the plan's priority list if it has one.
    #[default]
    Urgency,
}

/// What repair has decided, beside the order.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct PolicyState {
    /// Tasks that repair holds back, and until when at most.
    pub deferred: Vec<(TaskId, f64)>,
    /// The jobs that repair puts ahead of their turn (above 0) or behind it.
    pub favours: BTreeMap<JobId, i8>,
    /// The tasks that repair lets take their people first, at this moment.
    pub leading: Vec<TaskId>,
    pub rule: BaseRule,
}

/// All that is known of the day. Times are in ticks.
#[derive(Clone, Serialize, Deserialize)]
pub struct DayState {
    #[serde(skip, default = "Catalog::placeholder")]
    pub catalog: Arc<Catalog>,
    pub now: f64,
    pub facts: ByTask<Fact>,
    pub issued: ByTask<Issued>,
    pub turns: u32,
    pub outages: Outages,
    /// The tasks that are pinned, or must start by some time.
    pub pinned: BTreeSet<TaskId>,
    pub policy: PolicyState,
    /// For work that has begun and needs a crew, or is within a group that holds one.
    pub crews: BTreeMap<TaskId, Staffing>,
    /// The people who have been named for work that starts soon.
    pub named: BTreeMap<TaskId, Crew>,
    pub planned: Arc<ByTask<Planned>>,
    /// Whether a task waits for its planned people, as it does for its units.
    pub binds_people: bool,
    /// Whether repair is on.
    #[serde(default)]
    pub repairs: bool,
    #[serde(default)]
    pub hours: Hours,
}

impl DayState {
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
            Fact { status, turn: 0, held_until: -REAL_NEVER, pin: None, is_start_assumed: false, draws: None }
        };
        let facts: ByTask<Fact> = problem.tasks.entries().map(fact).collect();
        let is_pinned = |&task: &TaskId| {
            problem.tasks[task].latest_start < NEVER && facts[task].status == Status::Waiting
        };
        let rule = if catalog.shop.has_crews() { BaseRule::Planned } else { BaseRule::Urgency };
        Self {
            now,
            pinned: problem.work().filter(is_pinned).collect(),
            issued: facts.map(|_| Issued::planned([-REAL_NEVER; 2])),
            facts,
            turns: 0,
            outages: Outages::default(),
            policy: PolicyState { rule, ..PolicyState::default() },
            crews: BTreeMap::new(),
            named: BTreeMap::new(),
            planned: Arc::default(),
            binds_people: false,
            repairs: false,
            hours: Hours::from(now),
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

    #[inline]
    pub fn has_started(&self, task: TaskId) -> bool {
        !matches!(self.status(task), Status::Waiting | Status::Cancelled)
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

    /// What begins when a task starts: the groups around it that have yet to open, outermost first, and then itself.
    pub fn begun_by(&self, task: TaskId) -> Vec<TaskId> {
        let mut begun = vec![task];
        begun.extend(self.problem().enclosing(task).filter(|&group| self.is_listed(group)));
        begun.reverse();
        begun
    }

    /// Until when repair holds a task back.
    #[inline]
    pub fn deferred_until(&self, task: TaskId) -> f64 {
        let own = self.policy.deferred.iter().filter(|(other, _)| *other == task);
        own.map(|&(_, until)| until).fold(-REAL_NEVER, f64::max)
    }

    /// The first start that its release, a hold and a pin allow.
    #[inline]
    pub fn not_before(&self, task: TaskId) -> f64 {
        let Fact { status, held_until, pin, .. } = &self.facts[task];
        let release = self.problem().tasks[task].release as f64;
        match status {
            Status::Cancelled => -REAL_NEVER,
            _ => release.max(*held_until).max(pin.unwrap_or(-REAL_NEVER)),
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
            return Clock::plain(rule, duration);
        }
        let groups = problem.enclosing(task).map(|group| (group, &bookings[group]));
        let calendars = groups.chain([(task, booking)]).flat_map(|(user, booking)| {
            let covers = booking.mode(problem, user).needs.iter().filter_map(|need| need.cover);
            booking.sources(problem, user).filter_map(|(.., source)| source.calendar).chain(covers)
        });
        let calendar = problem.calendars.shared(calendars.chain(problem.tasks[task].calendar));
        Clock { calendar, rule, duration, periods: problem.tasks[task].periods.clone() }
    }

    /// Records a start, and opens the groups around it. Returns all that has begun.
    pub fn start(&mut self, task: TaskId, at: f64) -> Vec<TaskId> {
        let begun = self.begun_by(task);
        self.open(&begun, at);
        self.hours.count_from(at);
        self.facts[task].status = Status::Running { start: at, since: at, worked: 0.0, expected_end: None };
        begun
    }

    /// Gives groups their units, after all that have had them.
    pub fn open(&mut self, groups: &[TaskId], at: f64) {
        self.turns += 1;
        for &group in groups {
            let fact = &mut self.facts[group];
            (fact.status, fact.turn, fact.is_start_assumed) = (Status::opened(at), self.turns, false);
            self.crews.remove(&group);
        }
    }

    /// The tasks of a group, however deep.
    pub fn members(&self, group: TaskId) -> impl Iterator<Item = TaskId> + '_ {
        let problem = self.problem();
        let of_job = problem.tasks[group].job.map_or(&[][..], |job| &problem.jobs[job].tasks);
        of_job.iter().copied().filter(move |&task| problem.enclosing(task).any(|own| own == group))
    }

    /// Whether a task or a group has taken its units, and not yet given them back.
    pub fn holds_units(&self, claim: TaskId) -> bool {
        match self.problem().tasks[claim].role {
            Role::Opens { closed_by } if self.has_started(claim) => {
                self.problem().tasks[closed_by].release as f64 > self.now
                    || self.members(claim).any(|task| !self.status(task).is_over())
            }
            _ => self.status(claim).is_active(),
        }
    }
}
