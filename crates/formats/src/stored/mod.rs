//! The decisions in a plan file or a schedule file. Its figures are never read: they are worked out again.

mod choices;
mod roster;
mod stints;
mod variant;

use elbowroom_model::check::Fault;
use elbowroom_model::spec::{Map, Scalar, unknown};
use elbowroom_model::{
    ByTask, Choice, Id, JobId, NEVER, PersonId, Plan, Precedence, Problem, ResourceId, Role, Schedule, Spec,
    SpecError, TaskId, Time, Unit, Units, limits,
};
use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::icalendar::Edition;

/// The `format` of a plan file.
pub const PLAN_FORMAT: &str = "elbowroom-plan/1";

/// The `format` of a schedule file.
pub const SCHEDULE_FORMAT: &str = "elbowroom-schedule/1";

/// The `reading` of a file whose problem is read as [`Spec::earlier_reading`] says, and that of any other.
pub const EARLIER_READING: u32 = 1;
pub const PRESENT_READING: u32 = 2;

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Stored {
    pub format: Option<String>,
    /// Moved to the document once it is read.
    pub(crate) problem: Spec,
    pub deadline: Option<Scalar>,
    pub seed: Option<u64>,
    pub method: Option<String>,
    pub goal: Option<String>,
    pub windows: Option<String>,
    pub deadline_picked: bool,
    pub series: Option<String>,
    pub revision: Option<u32>,
    /// The arcs came with a problem, and not in a plan file.
    #[serde(skip)]
    pub is_attachment: bool,
    pub reading: Option<u32>,
    /// A split task has a row for each of its parts here.
    #[serde(deserialize_with = "variant::rows_of_parts")]
    pub tasks: Vec<StoredTask>,
    pub left_out: Option<Vec<String>>,
    /// Jobs and groups that hold something.
    pub holds: Vec<StoredTask>,
    /// Those that wait for room in a stock.
    pub deliveries: Vec<StoredTask>,
    pub posted: Option<Vec<StoredArc>>,
    pub roster: Option<Vec<StoredDuty>>,
    pub priority_list: Vec<String>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct StoredTask {
    pub id: String,
    pub start: Option<Scalar>,
    /// On shifts, a plan's start for it at stated durations.
    pub earliest: Option<Scalar>,
    pub stints: Option<Vec<StoredStint>>,
    pub mode: Option<usize>,
    pub people: Map<String>,
    pub uses: Vec<StoredUse>,
    parts: Vec<Self>,
}

#[derive(Debug, Deserialize)]
pub struct StoredStint {
    #[serde(default)]
    pub people: Vec<String>,
    /// Those of the crew that have no names.
    #[serde(default)]
    pub units: Vec<StoredUnit>,
    pub start: Scalar,
    pub end: Scalar,
}

#[derive(Debug, Deserialize)]
pub struct StoredUnit {
    pub resource: String,
    pub unit: Units,
}

/// So many units of a need: from the pool that begins at `first_unit`, or from these people in turn.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct StoredUse {
    pub need: String,
    pub units: Units,
    pub first_unit: Option<Units>,
    pub people: Vec<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredArc {
    pub before: String,
    pub after: String,
    pub gap: Option<Scalar>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct StoredDuty {
    pub resource: String,
    pub unit: Option<Units>,
    pub person: Option<String>,
    pub tasks: Vec<String>,
}

type Resolved<T> = Result<T, SpecError>;

/// Puts an error under the entry `index` of the list `key`.
fn entry<T>(key: &str, index: usize, result: Result<T, impl Into<SpecError>>) -> Resolved<T> {
    result.map_err(|error| error.into().at(index).at(key))
}

/// A problem's ids: a task's own, a delivery's, and a group's for its opening marker.
struct Lookup<'p> {
    problem: &'p Problem,
    tasks: FxHashMap<&'p str, TaskId>,
    jobs: FxHashMap<&'p str, JobId>,
}

impl<'p> Lookup<'p> {
    fn of(problem: &'p Problem) -> Self {
        let tasks = problem.tasks.entries().rev().map(|(id, task)| (&*task.id, id)).collect();
        Self { problem, tasks, jobs: problem.jobs.entries().map(|(id, job)| (&*job.id, id)).collect() }
    }

    fn task(&self, id: &str) -> Result<TaskId, String> {
        let missing = || unknown("task", id, self.problem.tasks.iter().map(|task| &*task.id));
        self.tasks.get(id).copied().ok_or_else(missing)
    }

    fn person_id(&self, name: &str) -> Result<PersonId, String> {
        let known = &self.problem.spec.people;
        let missing = || unknown("person", name, known.keys().map(String::as_str));
        known.get_index_of(name).map(PersonId::at).ok_or_else(missing)
    }

    fn person(&self, name: &str) -> Result<Unit, String> {
        Ok(Unit::of_person(self.problem, self.person_id(name)?))
    }

    /// The unit of a resource with this number, from 1.
    fn unit(&self, resource: &str, number: Units) -> Option<Unit> {
        let resource = ResourceId::at(self.problem.spec.resources.get_index_of(resource)?);
        let pools = &self.problem.resources[resource].pools;
        pools.iter().find_map(|&pool| Unit::numbered(self.problem, pool, number))
    }

    /// A moment that must be a whole number of ticks.
    fn time(&self, what: &str, written: &Scalar) -> Result<Time, String> {
        let ticks = self.problem.timescale.moment(written)?;
        if (ticks - ticks.round()).abs() < elbowroom_execute::EPSILON {
            return Ok(ticks.round() as Time);
        }
        Err(format!("the {what} {written} is finer than any time in the problem"))
    }

    /// A job without markers stands for all its tasks.
    fn end_of_arc(&self, id: &str) -> Result<Vec<TaskId>, String> {
        match self.jobs.get(id).filter(|_| !self.tasks.contains_key(id)) {
            Some(&job) => Ok(self.problem.jobs[job].tasks.clone()),
            None => self.task(id).map(|task| vec![task]),
        }
    }
}

impl Stored {
    pub(crate) fn check_format(&self) -> Result<(), String> {
        if let Some(unknown) =
            self.reading.filter(|reading| ![EARLIER_READING, PRESENT_READING].contains(reading))
        {
            return Err(format!("this version knows no `reading` {unknown}; upgrade Elbowroom"));
        }
        match self.format.as_deref() {
            None | Some(PLAN_FORMAT | SCHEDULE_FORMAT) => Ok(()),
            Some(other)
                if other.starts_with("elbowroom-plan/") || other.starts_with("elbowroom-schedule/") =>
            {
                Err(format!("this version reads `{PLAN_FORMAT}`, not `{other}`; upgrade Elbowroom"))
            }
            Some(other) => Err(format!("expected the format `{PLAN_FORMAT}`, found `{other}`")),
        }
    }

    /// Given if the file says that it is a revision, or of which plan.
    pub fn edition(&self, problem: &Problem) -> Option<Edition> {
        (self.series.is_some() || self.revision.is_some()).then(|| Edition {
            series: self.series.clone().unwrap_or_else(|| Edition::first(problem).series),
            revision: self.revision.unwrap_or_default(),
        })
    }

    /// Whether it gives fixed starts instead of arcs.
    pub fn is_schedule(&self) -> bool {
        self.posted.is_none() && self.tasks.iter().any(|task| task.start.is_some())
    }

    /// The plan, and the faults of roster rows that a plan cannot even hold.
    pub fn plan(&self, problem: &Problem) -> Resolved<(Plan, Vec<Fault>)> {
        let lookup = Lookup::of(problem);
        let mut posted = Vec::new();
        for (index, arc) in self.posted.iter().flatten().enumerate() {
            let gap = arc.gap.as_ref().map_or(Ok(0.0), |gap| problem.timescale.span(gap));
            let gap = entry("posted", index, gap)?.floor() as Time;
            let afters = entry("posted", index, lookup.end_of_arc(&arc.after))?;
            for before in entry("posted", index, lookup.end_of_arc(&arc.before))? {
                let before = problem.freed_by(before);
                posted.extend(afters.iter().map(|&after| Precedence { before, after, gap }));
                if posted.len() > limits::LINKS {
                    return Err(format!("more than {} arcs, which is the limit", limits::LINKS).into());
                }
            }
        }
        let (duties, faults) = roster::resolve(self.roster.as_deref().unwrap_or_default(), &lookup)?;
        let (on_shifts, roster): (Vec<_>, Vec<_>) =
            duties.into_iter().partition(|duty| problem.pools[duty.pool].on_shifts);
        let mut plan = Plan::new(choices::resolve(self, &lookup, &roster)?, posted, roster);
        for (index, id) in self.priority_list.iter().enumerate() {
            plan.priority_list.push(entry("priority_list", index, lookup.task(id))?);
        }
        if problem.has_shifts() {
            plan.baseline = stints::baseline(self, &lookup, &plan, &on_shifts)?;
        }
        Ok((plan, faults))
    }

    fn hold_deliveries(&self, lookup: &Lookup, starts: &mut ByTask<Time>) -> Resolved<()> {
        for (index, row) in self.deliveries.iter().enumerate() {
            let delivery = entry("deliveries", index, lookup.task(&row.id))?;
            let start = row.start.as_ref().filter(|_| lookup.problem.tasks[delivery].role == Role::Delivery);
            let start = start.ok_or_else(|| "give the `id` of a delivery, and its `start`".to_owned());
            starts[delivery] =
                entry("deliveries", index, start.and_then(|start| lookup.time("start", start)))?;
        }
        Ok(())
    }

    /// The schedule. Each group spans its tasks, so that a task moved by hand takes its job's holds along.
    pub fn schedule(&self, problem: &Problem) -> Resolved<Schedule> {
        let lookup = Lookup::of(problem);
        let needs_no_row = |id: TaskId| !problem.tasks[id].is_work() || problem.is_left_out(id);
        let mut starts: ByTask<_> =
            problem.tasks.entries().map(|(id, task)| needs_no_row(id).then_some(task.release)).collect();
        for (index, task) in self.tasks.iter().enumerate() {
            let Some(written) = &task.start else { continue };
            let start = lookup.time("start", written);
            starts[entry("tasks", index, lookup.task(&task.id))?] = Some(entry("tasks", index, start)?);
        }
        let given = |(task, start): (TaskId, &Option<Time>)| {
            let missing = || SpecError::new(format!("`{}` has no `start`", problem.tasks[task].id));
            start.ok_or_else(|| missing().at("tasks"))
        };
        let starts = starts.entries().map(given).collect::<Resolved<_>>()?;
        let mut schedule = Schedule::new(starts, choices::resolve(self, &lookup, &[])?);
        self.hold_deliveries(&lookup, &mut schedule.starts)?;
        if problem.has_shifts() {
            schedule.stints = stints::of_schedule(self, &lookup, &schedule)?;
        }
        span_groups(problem, &mut schedule);
        Ok(schedule)
    }
}

/// Puts each group's markers at its first start and its last end, or as far out as the stints of what it holds.
fn span_groups(problem: &Problem, schedule: &mut Schedule) {
    let is_sound = |(task, choice): (TaskId, &Choice)| choice.mode < problem.tasks[task].modes.len();
    if !schedule.choices.entries().all(is_sound) {
        return;
    }
    variant::place_left_out_tasks(problem, schedule);
    let (ends, mut first) = (schedule.ends(problem), problem.tasks.map(|_| NEVER));
    for task in problem.work() {
        for group in problem.enclosing(task) {
            let closer = problem.freed_by(group);
            first[group] = first[group].min(schedule.starts[task]);
            schedule.starts[closer] = schedule.starts[closer].max(ends[task]);
        }
    }
    for (group, &first) in first.entries().filter(|&(_, &first)| first < NEVER) {
        let staffed = schedule.stints(group).first().map_or(NEVER, |stint| stint.start);
        schedule.starts[group] = first.min(staffed).min(problem.tasks[group].latest_start);
        if let Some(released) = schedule.stints(group).last().map(|stint| stint.end) {
            let closer = problem.freed_by(group);
            schedule.starts[closer] = schedule.starts[closer].max(released);
        }
    }
}
