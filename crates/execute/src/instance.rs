//! The work that is left at some moment, compiled for the executor. It does not change during a run.

use std::ops::Range;

use elbowroom_model::{
    Adjacency, Anchor, ByTask, CalendarId, Choices, Id, IdVec, JobId, Link, PoolId, Problem, Random, Share,
    TaskId, Unit, ids,
};
use rustc_hash::FxHashMap;

use crate::personal_limits::PastWork;
use crate::shop::Worker;
use crate::{Shop, Slack, Stores};

ids! {
    /// A task or marker of an instance.
    ActivityId,
}

pub type ByActivity<T> = IdVec<ActivityId, T>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ActivityKind {
    Work,
    /// An opening marker. It takes what it holds together with its first member, unless it `is_eager`: other work
    /// waits for it to open, so it opens by itself.
    Group {
        is_eager: bool,
    },
    /// A closing marker, which frees what its group holds.
    Closes(ActivityId),
    Delivery,
    /// Work that was cancelled, or the end of a group that holds nothing any more.
    Skipped,
}

/// Whether others may do work for which people are named or planned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Naming {
    #[default]
    Preferred,
    /// Only they may start it, but anyone may take over.
    BindsStart,
    /// Only they and their reliefs may work on it.
    Binds,
}

/// The moment of an activity at which an edge lets go of the one that waits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trigger {
    /// A group may open, and so its members may start.
    Enabled,
    Start,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Successor {
    pub to: ActivityId,
    pub lag: f64,
    pub calendar: Option<CalendarId>,
}

/// An activity, a moment of it, and what waits for that.
pub(crate) type Edge = (ActivityId, Trigger, Successor);

#[derive(Clone, Debug)]
pub struct Activity {
    pub task: TaskId,
    pub mode: usize,
    /// Its job's place in [`Instance::jobs`].
    pub job: Option<usize>,
    pub not_before: f64,
    pub slack: Slack,
    /// The end after which its job is late.
    pub due: f64,
    /// For work that has begun, or a group that is open: since when.
    pub begun: Option<f64>,
    /// Whether it has been stopped by a report, and so does not go on in the first round.
    pub is_suspended: bool,
    pub(crate) kind: ActivityKind,
    pub(crate) waits: u32,
    /// The innermost group around it.
    pub(crate) group: Option<ActivityId>,
    pub(crate) calendar: Option<CalendarId>,
    pub(crate) is_unbroken: bool,
    pub(crate) hands_over: bool,
    pub(crate) is_paired: bool,
    pub(crate) has_limits: bool,
    /// Whether its `crew` is at work, and not only the last that it had.
    pub(crate) is_staffed: bool,
    pub(crate) naming: Naming,
    /// It takes its booked equipment or none.
    pub(crate) keeps_booking: bool,
    pub(crate) booked: Range<u32>,
    /// These three are ranges of [`Instance::workers`].
    pub(crate) named: Range<u32>,
    pub(crate) planned: Range<u32>,
    pub(crate) crew: Range<u32>,
}

impl Activity {
    /// Whether it is one of the user's tasks, and still to be done.
    pub fn is_work(&self) -> bool {
        self.kind == ActivityKind::Work
    }

    pub fn is_group(&self) -> bool {
        matches!(self.kind, ActivityKind::Group { .. })
    }
}

/// What decides whether a job is on time.
#[derive(Clone, Debug, Default)]
pub struct JobActivities {
    pub job: JobId,
    pub weight: f64,
    pub work: Vec<ActivityId>,
    /// The lateness of its tasks that have ended.
    pub(crate) past_lateness: f64,
    /// The links that touch it, and that delays can break.
    pub(crate) limits: Vec<Link>,
}

/// A change in supply that is known beforehand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SupplyChange {
    Units(PoolId, i32),
    /// Away with 1, and back with -1.
    Worker(Worker, i32),
    /// Likewise, but they first finish what they are doing.
    WorkerOnceFree(Worker, i32),
}

#[derive(Clone)]
pub struct Instance<'a> {
    pub problem: &'a Problem,
    pub shop: &'a Shop,
    pub now: f64,
    pub activities: ByActivity<Activity>,
    pub jobs: Vec<JobActivities>,
    pub(crate) activity_of: ByTask<Option<ActivityId>>,
    /// By [`Trigger::node`].
    pub(crate) edges: Adjacency<usize, Successor>,
    /// The activities that wait for no other, by `not_before`.
    pub(crate) sources: Vec<ActivityId>,
    pub(crate) begun: Vec<ActivityId>,
    pub(crate) shares: Vec<Share>,
    pub(crate) workers: Vec<Worker>,
    pub(crate) stores: Stores,
    /// In order of time.
    pub(crate) outages: Vec<(f64, SupplyChange)>,
    pub(crate) open_waits: crate::lag_waits::OpenWaits,
    /// The periods in which an activity may not start.
    pub(crate) blackouts: FxHashMap<ActivityId, Vec<Range<f64>>>,
    /// When the tasks outside it that such a link touches started and ended.
    pub(crate) past_times: FxHashMap<TaskId, [f64; 2]>,
    /// For an instance of a whole problem: the choices of its finished tasks, among others.
    pub(crate) past_choices: Choices,
    /// Who has worked on each paired task so far.
    pub(crate) past_workers: FxHashMap<TaskId, Vec<Worker>>,
    /// What those with personal limits have done, by start.
    pub(crate) past_work: Vec<PastWork>,
}

impl Instance<'_> {
    #[inline]
    pub fn activity_of(&self, task: TaskId) -> Option<ActivityId> {
        self.activity_of[task]
    }

    /// The work that was under way, and the groups that were open, when the instance began.
    pub fn begun(&self) -> &[ActivityId] {
        &self.begun
    }

    /// Has an activity take these first, in this order.
    pub fn name(&mut self, activity: ActivityId, people: impl Iterator<Item = Unit>) {
        self.activities[activity].named = self.store(people);
    }

    /// Appends those of the units that are workers to [`Self::workers`], and returns where they are.
    pub(crate) fn store(&mut self, units: impl Iterator<Item = Unit>) -> Range<u32> {
        let (first, shop) = (self.workers.len() as u32, self.shop);
        self.workers.extend(units.filter_map(|unit| shop.worker(unit)));
        first..self.workers.len() as u32
    }

    /// The stated duration of an activity in the mode that it was entered with.
    #[inline]
    pub fn stated(&self, activity: ActivityId) -> f64 {
        self.stated_in(activity, self.activities[activity].mode)
    }

    #[inline]
    pub fn stated_in(&self, activity: ActivityId, mode: usize) -> f64 {
        let Activity { task, kind, .. } = self.activities[activity];
        if kind == ActivityKind::Work { self.shop.demand(task, mode).stated } else { 0.0 }
    }

    /// One scenario: each activity's working time, drawn from its law.
    pub fn draw_work(&self, random: &mut Random) -> ByActivity<f64> {
        let tasks = &self.problem.tasks;
        self.activities.map(|activity| tasks[activity.task].modes[activity.mode].uncertainty.draw(random))
    }

    /// Whether two activities, or their groups, can draw on the same equipment, workers or zone.
    pub fn compete(&self, one: ActivityId, other: ActivityId) -> bool {
        let waiting_groups =
            |id: ActivityId| self.groups_around(id).filter(|&group| self.activities[group].begun.is_none());
        let pools = |id: ActivityId| {
            let claimants = waiting_groups(id).chain([id]).map(|id| &self.activities[id]);
            let needs =
                claimants.flat_map(|activity| &self.problem.tasks[activity.task].modes[activity.mode].needs);
            needs.flat_map(|need| need.sources.iter().map(|source| source.pool))
        };
        let states = |id: ActivityId| self.problem.tasks[self.activities[id].task].states.iter();
        pools(one).any(|pool| pools(other).any(|theirs| theirs == pool))
            || states(one).any(|own| states(other).any(|theirs| own.0 == theirs.0 && own.1 != theirs.1))
    }

    /// The groups around an activity, innermost first.
    #[inline]
    pub fn groups_around(&self, activity: ActivityId) -> impl Iterator<Item = ActivityId> + '_ {
        std::iter::successors(self.activities[activity].group, |&group| self.activities[group].group)
    }

    #[inline]
    pub(crate) fn edges(&self, activity: ActivityId, trigger: Trigger) -> &[Successor] {
        &self.edges[trigger.node(activity)]
    }

    #[inline]
    pub(crate) fn workers(&self, range: &Range<u32>) -> &[Worker] {
        &self.workers[range.start as usize..range.end as usize]
    }

    pub(crate) fn booked(&self, activity: ActivityId) -> &[Share] {
        let range = &self.activities[activity].booked;
        &self.shares[range.start as usize..range.end as usize]
    }
}

impl Trigger {
    pub const COUNT: usize = 3;

    /// Numbers the moments of all activities.
    #[inline]
    pub fn node(self, activity: ActivityId) -> usize {
        Self::COUNT * activity.index() + self as usize
    }
}

impl From<Anchor> for Trigger {
    fn from(anchor: Anchor) -> Self {
        if anchor == Anchor::End { Self::End } else { Self::Start }
    }
}
