//! Compiles the work that is left, and what is known of the past, into an instance.

use std::ops::Range;

use elbowroom_model::{
    Adjacency, Anchor, Choices, IdVec, JobId, Link, Precedence, Problem, Role, Setting, Share, StartRule,
    TaskId, Unit,
};
use rustc_hash::FxHashMap;

use crate::instance::{ActivityKind, Edge, Successor, SupplyChange, Trigger};
use crate::shop::Worker;
use crate::{
    Activity, ActivityId, Instance, JobActivities, Naming, REAL_NEVER, Shop, Slack, Stores, deadlock,
    is_never,
};

/// How far a task, or a group, has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum EntryStatus {
    #[default]
    Waiting,
    /// It takes no time and uses nothing, but still orders its neighbours.
    Cancelled,
    /// It has its booked equipment. Its crew is at work if it `is_staffed`, and otherwise the last that it had.
    Begun { start: f64, is_staffed: bool },
    /// It has its booked equipment and nobody, and goes on no sooner than the second round.
    Suspended { start: f64 },
}

/// One task or marker, as it stands.
#[derive(Clone, Copy)]
pub struct ActivityEntry<'e> {
    pub task: TaskId,
    pub status: EntryStatus,
    pub mode: usize,
    /// For work that is paused, the first moment at which it may go on.
    pub not_before: f64,
    pub slack: Slack,
    /// The end after which its job is late.
    pub due: f64,
    /// The equipment that it has, or prefers.
    pub booked: &'e [Share],
    /// Those who have been told that it is theirs. Other tasks take them last.
    pub named: &'e [Unit],
    /// The crews of its planned stints, one after another.
    pub planned: &'e [Unit],
    pub naming: Naming,
    pub crew: &'e [Unit],
}

impl ActivityEntry<'_> {
    /// A task that waits, in its first mode, and prefers nothing.
    pub fn waiting(problem: &Problem, task: TaskId, slack: Slack) -> Self {
        Self {
            task,
            status: EntryStatus::Waiting,
            mode: 0,
            not_before: problem.tasks[task].release as f64,
            slack,
            due: problem.tasks[task].promise() as f64,
            booked: &[],
            named: &[],
            planned: &[],
            naming: Naming::Preferred,
            crew: &[],
        }
    }
}

/// What has happened before an instance begins.
pub trait Past {
    /// When a task or marker that is no part of the instance started and ended, if that is known.
    fn times(&self, task: TaskId) -> Option<[f64; 2]>;

    /// The same, or else when it is expected to, for what waits for it.
    fn expected_times(&self, task: TaskId) -> Option<[f64; 2]> {
        self.times(task)
    }

    /// All who have worked on a task so far.
    fn people(&self, _: TaskId) -> Vec<Unit> {
        Vec::new()
    }
}

pub struct InstanceBuilder<'a> {
    pub(crate) instance: Instance<'a>,
    pub(crate) edges: Vec<Edge>,
    arcs: Vec<Precedence>,
}

impl<'a> InstanceBuilder<'a> {
    pub fn new(problem: &'a Problem, shop: &'a Shop, now: f64, stores: Stores) -> Self {
        let instance = Instance {
            problem,
            shop,
            now,
            activities: IdVec::new(),
            jobs: Vec::new(),
            activity_of: IdVec::filled(None, problem.tasks.len()),
            edges: Adjacency::new(0, [].into_iter()),
            sources: Vec::new(),
            begun: Vec::new(),
            shares: Vec::new(),
            workers: Vec::new(),
            stores,
            outages: Vec::new(),
            open_waits: Default::default(),
            blackouts: FxHashMap::default(),
            past_times: FxHashMap::default(),
            past_choices: Choices::new(),
            past_workers: FxHashMap::default(),
            past_work: Vec::new(),
        };
        let mut builder = Self { instance, edges: Vec::new(), arcs: Vec::new() };
        for (id, person) in problem.people.entries() {
            for &((from, to), setting) in &person.worked {
                builder.add_past_work(Unit::of_person(problem, id), [from as f64, to as f64], setting);
            }
        }
        builder
    }

    /// Adds to what the problem says that someone has done.
    pub fn add_past_work(&mut self, unit: Unit, period: [f64; 2], setting: Setting) {
        let worker = self.instance.shop.worker(unit);
        self.instance.past_work.extend(worker.map(|worker| (worker, period, setting)));
    }

    /// Adds a task or marker. All that has begun and not ended must be added, open groups included.
    pub fn add(&mut self, entry: &ActivityEntry) -> ActivityId {
        let (shop, task) = (self.instance.shop, &self.instance.problem.tasks[entry.task]);
        let (begun, is_staffed) = match entry.status {
            EntryStatus::Begun { start, is_staffed } => (Some(start), is_staffed),
            EntryStatus::Suspended { start } => (Some(start), false),
            _ => (None, false),
        };
        let first_share = self.instance.shares.len() as u32;
        let demand = shop.demand(entry.task, entry.mode);
        let is_flexible = |share: &&Share| demand.flexible.contains(&share.need);
        self.instance.shares.extend(entry.booked.iter().filter(is_flexible));
        let activity = Activity {
            task: entry.task,
            mode: entry.mode,
            job: None,
            not_before: entry.not_before,
            slack: entry.slack,
            due: entry.due,
            begun,
            is_suspended: matches!(entry.status, EntryStatus::Suspended { .. }),
            kind: match task.role {
                Role::Work if entry.status != EntryStatus::Cancelled => ActivityKind::Work,
                Role::Opens { .. } => ActivityKind::Group { is_eager: false },
                Role::Delivery => ActivityKind::Delivery,
                Role::Work | Role::Closes { .. } => ActivityKind::Skipped,
            },
            waits: 0,
            group: None,
            calendar: task.calendar,
            is_unbroken: task.start_rule == StartRule::Unbroken,
            hands_over: task.hands_over,
            is_paired: !shop.partners[entry.task].is_empty(),
            has_limits: !shop.limits[entry.task].is_empty(),
            is_staffed,
            naming: entry.naming,
            keeps_booking: false,
            booked: first_share..self.instance.shares.len() as u32,
            named: self.instance.store(entry.named.iter().copied()),
            planned: self.instance.store(entry.planned.iter().copied()),
            crew: self.instance.store(entry.crew.iter().copied()),
        };
        let id = self.instance.activities.push(activity);
        self.instance.activity_of[entry.task] = Some(id);
        self.instance.begun.extend(begun.map(|_| id));
        id
    }

    pub(crate) fn set_past_choices(&mut self, choices: &Choices) {
        self.instance.past_choices = choices.clone();
    }

    /// Takes a unit or a person out of use for a while. Work keeps the equipment that it has, but not its people.
    pub fn add_absence(&mut self, unit: Unit, period: Range<f64>) {
        self.take_out(unit, period, SupplyChange::Worker);
    }

    /// Lets a unit or a person finish the work in hand, but take up no other for a while.
    pub fn add_outage(&mut self, unit: Unit, period: Range<f64>) {
        self.take_out(unit, period, SupplyChange::WorkerOnceFree);
    }

    fn take_out(&mut self, unit: Unit, period: Range<f64>, of_worker: fn(Worker, i32) -> SupplyChange) {
        let change = |sign: i32| match self.instance.shop.worker(unit) {
            Some(worker) => of_worker(worker, sign),
            None => SupplyChange::Units(unit.pool, -sign),
        };
        if period.end > period.start.max(self.instance.now) {
            let changes = [(period.start, change(1)), (period.end, change(-1))];
            let comes = |&(time, _): &(f64, SupplyChange)| time < 0.0 || !is_never(time);
            self.instance.outages.extend(changes.into_iter().filter(comes));
        }
    }

    /// Keeps a task from starting within a period.
    pub fn add_blackout(&mut self, task: TaskId, period: Range<f64>) {
        if let Some(activity) = self.instance.activity_of(task) {
            self.instance.blackouts.entry(activity).or_default().push(period);
        }
    }

    /// Has one activity wait for these arcs and take its booked equipment, even if the others are free.
    pub fn keep_order(&mut self, activity: ActivityId, arcs: impl IntoIterator<Item = Precedence>) {
        self.arcs.extend(arcs);
        self.instance.activities[activity].keeps_booking = true;
    }

    /// The same for all activities.
    pub(crate) fn keep_all(&mut self, arcs: &[Precedence]) {
        self.arcs.extend(arcs);
        self.instance.activities.iter_mut().for_each(|activity| activity.keeps_booking = true);
    }

    /// Given `safe_order`, a list in which the tasks can be done one by one with their booked equipment, the
    /// instance cannot deadlock.
    pub fn build(mut self, safe_order: Option<&[TaskId]>, past: &impl Past) -> Instance<'a> {
        self.connect(past);
        if let Some(order) = safe_order {
            let guards = deadlock::guards(&self.instance, &self.edges, order);
            for activity in guards.keep_bookings {
                self.instance.activities[activity].keeps_booking = true;
            }
            for (before, after) in guards.start_to_start {
                self.edges.push((before, Trigger::Start, Successor { to: after, lag: 0.0, calendar: None }));
            }
        }
        self.finish(past)
    }

    fn connect(&mut self, past: &impl Past) {
        let (problem, shop) = (self.instance.problem, self.instance.shop);
        for id in self.instance.activities.ids() {
            let task = self.instance.activities[id].task;
            let group = problem.enclosing(task).find_map(|group| self.instance.activity_of(group));
            self.instance.activities[id].group = group;
            if let Role::Closes { opened_by } = problem.tasks[task].role
                && let Some(opener) = self.instance.activity_of(opened_by)
            {
                self.instance.activities[id].kind = ActivityKind::Closes(opener);
            }
            for link in &shop.links_into[task] {
                let ties_to_group = problem.tasks[task].within == Some(link.from)
                    || problem.tasks[link.from].within.is_some_and(|group| problem.freed_by(group) == task);
                let is_left_to_enclose = ties_to_group && self.instance.activity_of(link.from).is_some();
                if !is_left_to_enclose {
                    self.add_link(link, past);
                }
            }
        }
        for arc in std::mem::take(&mut self.arcs) {
            self.add_link(&arc.link(), past);
        }
        self.enclose();
    }

    fn add_link(&mut self, link: &Link, past: &impl Past) {
        let instance = &mut self.instance;
        let is_waiting = |&to: &ActivityId| instance.activities[to].begun.is_none();
        let Some(to) = instance.activity_of(link.to).filter(is_waiting) else { return };
        let known = match instance.activity_of(link.from) {
            None => past.expected_times(link.from).map(|times| times[link.from_anchor as usize]),
            Some(from) => {
                let activity = &instance.activities[from];
                let has_passed = link.from_anchor == Anchor::Start || activity.is_group();
                if activity.begun.is_none() || !has_passed {
                    let is_member = || instance.problem.enclosing(link.to).any(|group| group == link.from);
                    let trigger = if !activity.is_group() {
                        link.from_anchor.into()
                    } else if link.lag == 0 && is_member() {
                        Trigger::Enabled
                    } else {
                        Trigger::Start
                    };
                    let successor = Successor { to, lag: link.lag as f64, calendar: link.calendar };
                    return self.edges.push((from, trigger, successor));
                }
                activity.begun
            }
        };
        if let Some(time) = known {
            let allowed = link.real_forward(&instance.problem.calendars, time);
            instance.activities[to].not_before = instance.activities[to].not_before.max(allowed);
        }
    }

    /// Ties each group to its members, leaving out those that other members tie to it already.
    fn enclose(&mut self) {
        let (problem, activities) = (self.instance.problem, &self.instance.activities);
        let (mut follows, mut precedes) = (activities.map(|_| false), activities.map(|_| false));
        for &(from, trigger, Successor { to, .. }) in &self.edges {
            if activities[from].group == activities[to].group {
                follows[to] |= activities[from].begun.is_none();
                precedes[from] |= trigger == Trigger::End;
            }
        }
        let edge = |to| Successor { to, lag: 0.0, calendar: None };
        for (id, activity) in activities.entries() {
            if let ActivityKind::Closes(opener) = activity.kind
                && activities[opener].begun.is_none()
            {
                self.edges.push((opener, Trigger::Enabled, edge(id)));
            }
            let Some(group) = activity.group else { continue };
            if !follows[id] && activity.begun.is_none() && activities[group].begun.is_none() {
                self.edges.push((group, Trigger::Enabled, edge(id)));
            }
            let closer = self.instance.activity_of(problem.freed_by(activities[group].task));
            if let Some(closer) = closer.filter(|_| !precedes[id] && !activity.is_group()) {
                self.edges.push((id, Trigger::End, edge(closer)));
            }
        }
    }

    fn finish(mut self, past: &impl Past) -> Instance<'a> {
        self.index_edges();
        self.add_jobs(past);
        let instance = &mut self.instance;
        let activities = &instance.activities;
        let is_source = |&id: &ActivityId| activities[id].waits == 0 && activities[id].begun.is_none();
        instance.sources = activities.ids().filter(is_source).collect();
        let not_before = |id: ActivityId| activities[id].not_before;
        instance.sources.sort_by(|&one, &other| not_before(one).total_cmp(&not_before(other)));
        instance.outages.sort_by(|one, other| one.0.total_cmp(&other.0));
        instance.past_work.sort_by(|one, other| one.1[0].total_cmp(&other.1[0]));
        for activity in activities.iter().filter(|activity| activity.is_paired) {
            let partners = instance.shop.partners[activity.task].iter().map(|&(partner, _)| partner);
            for task in partners.chain([activity.task]) {
                let workers = past.people(task).into_iter().filter_map(|unit| instance.shop.worker(unit));
                instance.past_workers.insert(task, workers.collect());
            }
        }
        self.instance
    }

    fn index_edges(&mut self) {
        let activities = &mut self.instance.activities;
        for &(from, trigger, edge) in &self.edges {
            activities[edge.to].waits += 1;
            if let ActivityKind::Group { is_eager } = &mut activities[from].kind {
                *is_eager |= trigger == Trigger::Start;
            }
        }
        let entries = self.edges.iter().map(|&(from, trigger, edge)| (trigger.node(from), edge));
        self.instance.edges.refill(Trigger::COUNT * activities.len(), entries);
    }

    fn add_jobs(&mut self, past: &impl Past) {
        let (problem, shop) = (self.instance.problem, self.instance.shop);
        let mut places: FxHashMap<JobId, usize> = FxHashMap::default();
        for id in self.instance.activities.ids() {
            let Activity { task, kind, .. } = self.instance.activities[id];
            let task = &problem.tasks[task];
            let Some(job) = task.job.filter(|_| task.is_work()) else { continue };
            let place = *places.entry(job).or_insert_with(|| {
                let outside =
                    problem.jobs[job].tasks.iter().filter(|&&task| self.instance.activity_of(task).is_none());
                let lateness =
                    |&task: &TaskId| Some(past.times(task)?[1] - problem.tasks[task].promise() as f64);
                let past_lateness = outside.filter_map(lateness).fold(-REAL_NEVER, f64::max);
                let weight = problem.jobs[job].weight;
                self.instance.jobs.push(JobActivities { job, weight, past_lateness, ..Default::default() });
                self.instance.jobs.len() - 1
            });
            self.instance.activities[id].job = Some(place);
            if kind == ActivityKind::Work || !is_never(self.instance.activities[id].due) {
                self.instance.jobs[place].work.push(id);
            }
        }
        for link in &shop.breakable {
            let ends = [link.from, link.to];
            let is_cancelled = |id: ActivityId| self.instance.activities[id].kind == ActivityKind::Skipped;
            let work = ends.into_iter().filter(|&task| problem.tasks[task].is_work());
            if work.filter_map(|task| self.instance.activity_of(task)).any(is_cancelled) {
                continue;
            }
            let [one, other] =
                ends.map(|task| problem.tasks[task].job.and_then(|job| places.get(&job).copied()));
            for place in [one, other.filter(|_| other != one)].into_iter().flatten() {
                self.instance.jobs[place].limits.push(*link);
            }
            for task in ends.into_iter().filter(|&task| self.instance.activity_of[task].is_none()) {
                self.instance.past_times.extend(past.times(task).map(|times| (task, times)));
            }
        }
    }
}
