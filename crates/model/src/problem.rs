//! The checked problem. Every method trusts it, and none changes it.

use crate::{
    Budget, BudgetId, ByTask, CalendarId, Calendars, Id, IdVec, JobId, KindId, Link, NEVER, Need, Pairing,
    Periods, Person, PersonId, Pool, PoolId, Precedence, Prices, Reason, Resource, ResourceId, Risks,
    Slowdown, Source, Spec, SpecError, StartRule, Stock, StockId, TaskId, Time, Timescale, Uncertainty,
    Variation, Zone, ZoneId,
};

/// Tasks, and all that limits when they can be done.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// The user's tasks come first, then the markers.
    pub tasks: ByTask<Task>,
    pub jobs: IdVec<JobId, Job>,
    /// Includes the plain links that tie each group's members to its markers.
    pub links: Vec<Link>,
    /// How many links the document states, with routines expanded.
    pub stated_links: usize,
    /// The changeovers after finished work that no claim shows. The releases include them already, so no method
    /// needs these. A plan posts them, to be safe by its arcs alone.
    pub changeover_arcs: Vec<Precedence>,
    /// All tasks, each after those that it waits for.
    pub order: Vec<TaskId>,
    pub resources: IdVec<ResourceId, Resource>,
    pub pools: IdVec<PoolId, Pool>,
    pub people: IdVec<PersonId, Person>,
    pub pairings: Vec<Pairing>,
    pub stocks: IdVec<StockId, Stock>,
    pub budgets: IdVec<BudgetId, Budget>,
    pub zones: IdVec<ZoneId, Zone>,
    /// The names of the task kinds and zone states.
    pub kinds: IdVec<KindId, String>,
    /// Empty where nothing ever goes off duty.
    pub calendars: Calendars,
    /// The deadline given or picked for all tasks. Each task's own `deadline` already includes it.
    pub deadline: Option<Time>,
    pub risks: Risks,
    /// What is left open beyond modes and units. This problem is the variant with one answer to each.
    pub variations: Vec<Variation>,
    /// The rules between those answers that this variant breaks.
    pub broken_rules: Vec<Reason>,
    /// `None` if only modes have costs.
    pub prices: Option<std::sync::Arc<Prices>>,
    /// Whether any mode has slowdowns. Its work then has stints, with or without a crew.
    pub has_slowdowns: bool,
    /// The moments at which someone gains or loses a skill, in order.
    pub skill_changes: Vec<Time>,
    /// Whether [`Spec::earlier_reading`] makes a difference to it.
    pub depends_on_reading: bool,
    /// The document before it was [written out](Spec::write_out), if that changed it.
    pub short_spec: Option<std::sync::Arc<Spec>>,
    /// The document that it was built from.
    pub spec: std::sync::Arc<Spec>,
    pub timescale: Timescale,
    /// One for each of the user's tasks; markers have none.
    pub labels: ByTask<Label>,
    /// What the build assumed or left out.
    pub warnings: Vec<SpecError>,
}

/// What a task's reader wants to know and no method does.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Label {
    pub name: Option<String>,
    pub meta: Option<Box<serde_json::Value>>,
    /// The document's number, from 1, for the task's first mode; `None` if it lists no modes.
    pub first_mode: Option<usize>,
    pub is_skipped: bool,
    /// Whether it is skipped as optional work, or as an alternative, that is not done.
    pub is_left_out: bool,
    /// Whether it is in an alternative that is not the chosen one.
    pub is_unchosen: bool,
    /// Whether it is a part of a split task. Its id is then that of the whole, a slash and its number.
    pub is_part: bool,
    /// Whether its modes are the sizes of a crew that shares its effort, and numbered as those.
    pub has_effort: bool,
    /// Whether its only date is the deadline that was picked for the plan.
    pub deadline_picked: bool,
    /// When it really started and ended.
    pub started: Option<Time>,
    pub finished: Option<Time>,
}

/// What is on time or late as a whole, such as a train.
#[derive(Clone, Debug, PartialEq)]
pub struct Job {
    pub id: String,
    /// What people call it: its `name`, with its id if another job has that name too, or else its id.
    pub name: String,
    /// How much it counts when it is late; 1 unless stated.
    pub weight: f64,
    /// The user's tasks only, no markers.
    pub tasks: Vec<TaskId>,
}

/// Why a task exists. All but `Work` are markers: they take no time, and have no window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Work,
    /// The start of a group, or of a job that holds something or is linked. Its needs are the holds, and
    /// are kept until the marker `closed_by`.
    Opens {
        closed_by: TaskId,
    },
    /// The end of a group. A hold that lasts until departure gives this marker a release.
    Closes {
        opened_by: TaskId,
    },
    /// Stock that arrives at the marker's release.
    Delivery,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Task {
    /// The full id. Both markers of a group have the group's id.
    pub id: String,
    pub role: Role,
    /// `None` only for markers outside any job.
    pub job: Option<JobId>,
    /// The opening marker of the innermost group around it.
    pub within: Option<TaskId>,
    /// The earliest start, including its job's.
    pub release: Time,
    /// The latest start, for a task that is pinned, under way or done, or has a maximum lag from one that has
    /// started; `NEVER` otherwise.
    pub latest_start: Time,
    /// The latest end, including its job's and the problem's; `NEVER` if it has none.
    pub deadline: Time,
    /// The end that was promised but may be missed, including its job's; `NEVER` if it has none.
    pub due: Time,
    /// Only in a search for the least expected makespan: the end that it is measured against, in place of those two.
    pub target: Option<Time>,
    /// Never empty.
    pub modes: Vec<Mode>,
    /// When the task itself may work, whatever it uses.
    pub calendar: Option<CalendarId>,
    /// `Anywhere` marks work that is under way or done. No link leads to such a task, except from a marker
    /// that is under way too, and one that is under way has what remains as its duration.
    pub start_rule: StartRule,
    /// Whether others may go on with it when its people go off duty or fall out.
    pub hands_over: bool,
    /// Its kind, for setups.
    pub kind: Option<KindId>,
    /// Its place, for travel.
    pub place: Option<KindId>,
    /// A task that has them has a calendar too.
    pub periods: Option<std::sync::Arc<Periods>>,
    /// The state that each zone must be in while it runs. Markers have none.
    pub states: Vec<(ZoneId, KindId)>,
    /// Who decides its start, for windows per team.
    pub team: Option<String>,
}

/// One way of doing a task.
#[derive(Clone, Debug, PartialEq)]
pub struct Mode {
    /// The stated duration, in working time. Work of no duration has no needs, states or calendar.
    pub duration: Time,
    pub uncertainty: Uncertainty,
    /// None is for 0 units.
    pub needs: Vec<Need>,
    pub takes: Vec<(StockId, i64)>,
    pub adds: Vec<(StockId, i64)>,
    pub spends: Vec<(BudgetId, i64)>,
    pub cost: f64,
    /// Those of the task's calendar and of its equipment.
    pub slowdowns: Vec<Slowdown>,
}

impl Mode {
    /// A mode that takes exactly this long, and needs nothing.
    pub fn certain(duration: Time) -> Self {
        let uncertainty = Uncertainty::certain(duration as f64);
        Self {
            duration,
            uncertainty,
            needs: vec![],
            takes: vec![],
            adds: vec![],
            spends: vec![],
            cost: 0.0,
            slowdowns: vec![],
        }
    }
}

impl Task {
    /// A task that takes no time, needs nothing, and has no limit but its release.
    pub fn new(id: String, role: Role, job: Option<JobId>, release: Time) -> Self {
        Self {
            id,
            role,
            job,
            within: None,
            release,
            latest_start: NEVER,
            deadline: NEVER,
            due: NEVER,
            target: None,
            modes: vec![Mode::certain(0)],
            calendar: None,
            start_rule: StartRule::OnDuty,
            hands_over: true,
            kind: None,
            place: None,
            periods: None,
            states: Vec::new(),
            team: None,
        }
    }

    pub fn is_work(&self) -> bool {
        self.role == Role::Work
    }

    /// The state that it needs a zone in.
    pub fn state_in(&self, zone: ZoneId) -> Option<KindId> {
        self.states.iter().find(|state| state.0 == zone).map(|state| state.1)
    }

    /// The end by which it counts as on time.
    pub fn promise(&self) -> Time {
        self.target.unwrap_or(self.deadline.min(self.due))
    }
}

impl Problem {
    /// The user's own tasks.
    pub fn work(&self) -> impl DoubleEndedIterator<Item = TaskId> + ExactSizeIterator + Clone + use<> {
        (0..self.tasks.partition_point(Task::is_work)).map(TaskId::at)
    }

    /// Those that are not left out. Only they have windows, and count in a plan's figures.
    pub fn planned_work(&self) -> impl Iterator<Item = TaskId> + Clone + '_ {
        self.work().filter(|&task| !self.is_left_out(task))
    }

    /// Whether a task is among [those](Self::planned_work).
    pub fn is_planned_work(&self, task: TaskId) -> bool {
        self.tasks[task].is_work() && !self.is_left_out(task)
    }

    /// The task whose end frees what `task` needs: itself, or the marker that closes its group.
    #[inline]
    pub fn freed_by(&self, task: TaskId) -> TaskId {
        match self.tasks[task].role {
            Role::Opens { closed_by } => closed_by,
            _ => task,
        }
    }

    /// The opening markers of the groups around `task`, innermost first.
    pub fn enclosing(&self, task: TaskId) -> impl Iterator<Item = TaskId> + '_ {
        std::iter::successors(self.tasks[task].within, |&group| self.tasks[group].within)
    }

    /// The needs of every mode of every task.
    pub fn needs(&self) -> impl Iterator<Item = &Need> + Clone {
        self.tasks.iter().flat_map(|task| &task.modes).flat_map(|mode| &mode.needs)
    }

    /// The units of a resource, in all its pools.
    pub fn capacity(&self, resource: ResourceId) -> u64 {
        self.resources[resource].pools.iter().map(|&pool| u64::from(self.pools[pool].capacity)).sum()
    }

    /// The units that these sources have together.
    pub fn supply(&self, sources: &[Source]) -> u64 {
        sources.iter().map(|source| u64::from(self.pools[source.pool].capacity)).sum()
    }

    /// Whether the document says that the task has been done.
    pub fn is_finished(&self, task: TaskId) -> bool {
        self.labels.get(task.index()).is_some_and(|label| label.finished.is_some())
    }

    pub fn is_left_out(&self, task: TaskId) -> bool {
        self.labels.get(task.index()).is_some_and(|label| label.is_left_out)
    }

    /// The mean stated duration. Searches and policies count lengths of time in it, so that one tuning suits all.
    pub fn typical_duration(&self) -> f64 {
        let total: f64 = self.work().map(|task| self.tasks[task].modes[0].duration as f64).sum();
        let left_out = self.labels.iter().filter(|label| label.is_left_out).count();
        (total / self.work().len().saturating_sub(left_out).max(1) as f64).max(1.0)
    }

    /// The jobs' total weight, and never 0, so that it can divide.
    pub fn total_weight(&self) -> f64 {
        self.jobs.iter().map(|job| job.weight).sum::<f64>().max(f64::MIN_POSITIVE)
    }

    /// Whether any task has several modes, or a need that several sources can fill.
    pub fn has_choices(&self) -> bool {
        let is_open = |need: &Need| need.sources.len() > 1 && !need.on_shifts;
        self.tasks.iter().any(|task| task.modes.len() > 1 || task.modes[0].needs.iter().any(is_open))
    }
}
