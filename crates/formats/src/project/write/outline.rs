//! The rows of Project's outline: jobs and groups as summaries, around their tasks.

use std::collections::BTreeMap;

use elbowroom_model::spec::{self, Map};
use elbowroom_model::{ByTask, Id, JobId, Problem, Role, TaskId};
use rustc_hash::FxHashMap;

/// What a row stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    /// A job that has no markers.
    Job(JobId),
    /// A task, a delivery, or the opening marker of a job or group.
    Task(TaskId),
    /// The end of a hold that lasts until a time, given by its closing marker. It is a milestone within the summary.
    Departure(TaskId),
}

pub(super) struct Row<'a> {
    pub subject: Subject,
    pub id: &'a str,
    pub name: String,
    pub level: usize,
    pub parent: Option<usize>,
    pub members: Vec<usize>,
    /// Work that is left out is inactive, and so is a summary of nothing else.
    pub is_active: bool,
    /// The stated duration and the plain links of a task are not in the problem once it has started or is left out.
    pub stated: StatedTask<'a>,
}

/// A task in its job, and in its job's routine.
#[derive(Clone, Copy, Default)]
pub(super) struct StatedTask<'a> {
    own: Option<&'a spec::Task>,
    routine: Option<&'a spec::Task>,
}

impl<'a> StatedTask<'a> {
    pub fn get<T>(&self, field: impl Fn(&'a spec::Task) -> &'a Option<T>) -> Option<&'a T> {
        [self.own, self.routine].into_iter().flatten().find_map(|task| field(task).as_ref())
    }
}

pub(super) struct Outline<'a> {
    /// Each summary before its members. A row's UID is its position from 1.
    pub rows: Vec<Row<'a>>,
    /// Both markers of a group have its summary's row.
    pub row_of: ByTask<usize>,
    /// By the closing marker.
    pub departures: FxHashMap<TaskId, usize>,
}

impl<'a> Outline<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        let (members, stated) = (members(problem), stated_tasks(problem));
        let mut outline =
            Self { rows: Vec::new(), row_of: problem.tasks.map(|_| 0), departures: FxHashMap::default() };
        let within = |outer| members.get(&outer).into_iter().flatten().rev();
        let mut pending: Vec<(Subject, Option<usize>)> =
            within(None).map(|&subject| (subject, None)).collect();
        while let Some((subject, parent)) = pending.pop() {
            let position = outline.rows.len();
            outline.add(subject, parent, problem, &stated);
            pending.extend(within(Some(subject)).map(|&member| (member, Some(position))));
        }
        for position in (0..outline.rows.len()).rev() {
            let row = &outline.rows[position];
            if !row.members.is_empty() {
                outline.rows[position].is_active =
                    row.members.iter().any(|&member| outline.rows[member].is_active);
            }
        }
        outline
    }

    fn add(
        &mut self,
        subject: Subject,
        parent: Option<usize>,
        problem: &'a Problem,
        stated: &FxHashMap<String, StatedTask<'a>>,
    ) {
        let position = self.rows.len();
        let (id, label) = match subject {
            Subject::Job(job) => (&problem.jobs[job].id, None),
            Subject::Task(task) => {
                (self.row_of[task], self.row_of[problem.freed_by(task)]) = (position, position);
                (&problem.tasks[task].id, problem.labels.get(task.index()))
            }
            Subject::Departure(marker) => {
                self.departures.insert(marker, position);
                (&problem.tasks[marker].id, None)
            }
        };
        let stated = stated.get(id).copied().unwrap_or_default();
        let name = match label {
            Some(label) => label.name.as_ref(),
            None if parent.is_some() && !matches!(subject, Subject::Departure(_)) => {
                stated.get(|task| &task.name)
            }
            None => problem.spec.jobs.get(id).map_or(stated.get(|task| &task.name), |job| job.name.as_ref()),
        };
        let name = name.unwrap_or(id);
        self.rows.push(Row {
            subject,
            id,
            name: if let Subject::Departure(_) = subject { format!("{name} leaves") } else { name.clone() },
            level: parent.map_or(1, |parent| self.rows[parent].level + 1),
            parent,
            members: Vec::new(),
            is_active: label.is_none_or(|label| !label.is_left_out),
            stated,
        });
        if let Some(parent) = parent {
            self.rows[parent].members.push(position);
        }
    }

    /// The active tasks within a summary, or else the row itself.
    pub fn tasks_of(&self, row: usize) -> Vec<usize> {
        match &self.rows[row].members[..] {
            [] => vec![row],
            members => members
                .iter()
                .filter(|&&member| self.rows[member].is_active)
                .flat_map(|&member| self.tasks_of(member))
                .collect(),
        }
    }

    /// A row and the summaries around it.
    pub fn outwards(&self, row: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(row), |&row| self.rows[row].parent)
    }
}

/// The rows within each summary, and those at the top.
fn members(problem: &Problem) -> BTreeMap<Option<Subject>, Vec<Subject>> {
    let mut job_rows = problem.jobs.map(|_| None);
    for (job, stated) in problem.jobs.entries() {
        job_rows[job] = problem.spec.jobs.contains_key(&stated.id).then_some(Subject::Job(job));
    }
    let mut departures = Vec::new();
    for (id, task) in problem.tasks.entries() {
        let (Role::Opens { closed_by }, Some(job)) = (task.role, task.job) else { continue };
        if let Some(stated) = problem.spec.jobs.get(&task.id).filter(|_| problem.jobs[job].id == task.id) {
            job_rows[job] = Some(Subject::Task(id));
            let is_held_on = stated.hold_until.is_some() && !task.modes[0].needs.is_empty();
            departures.extend(is_held_on.then_some((Subject::Task(id), Subject::Departure(closed_by))));
        }
    }
    let parents = stated_parents(problem);
    let mut members = BTreeMap::from([(None, job_rows.iter().flatten().copied().collect::<Vec<_>>())]);
    let mut listed: Vec<_> =
        problem.tasks.entries().filter(|(_, task)| !matches!(task.role, Role::Closes { .. })).collect();
    listed.sort_by_key(|&(id, _)| parents.first_task[id]);
    for (id, task) in listed {
        let parent = parents.group[id].map(Subject::Task).or(task.job.and_then(|job| job_rows[job]));
        if parent != Some(Subject::Task(id)) {
            members.entry(parent).or_default().push(Subject::Task(id));
        }
    }
    for (job, departure) in departures {
        members.entry(Some(job)).or_default().push(departure);
    }
    members
}

struct Parents {
    /// The opening marker of the innermost group around each task or marker.
    group: ByTask<Option<TaskId>>,
    /// The first task within each group, or else the task itself. That is the order of the document.
    first_task: ByTask<TaskId>,
}

/// In a problem a finished task is no longer `within` its group, so the document has to tell.
fn stated_parents(problem: &Problem) -> Parents {
    let openings = problem.tasks.entries().filter(|(_, task)| matches!(task.role, Role::Opens { .. }));
    let by_id: FxHashMap<&str, TaskId> = openings.map(|(id, task)| (task.id.as_str(), id)).collect();
    let mut group_ids = FxHashMap::default();
    visit_stated(problem, &mut |id, group, _, _| group_ids.extend(group.map(|group| (id, group.to_owned()))));
    let stated_group = |id: &String| by_id.get(group_ids.get(id)?.as_str()).copied();
    let group =
        problem.tasks.map(|task| task.within.or_else(|| stated_group(&task.id).filter(|_| task.is_work())));
    let mut first_task: ByTask<TaskId> = problem.tasks.ids().collect();
    for task in problem.work() {
        for outer in std::iter::successors(group[task], |&inner| group[inner]) {
            first_task[outer] = first_task[outer].min(task);
        }
    }
    Parents { group, first_task }
}

/// The document's tasks and groups, by their full ids.
fn stated_tasks(problem: &Problem) -> FxHashMap<String, StatedTask<'_>> {
    let mut stated: FxHashMap<String, StatedTask> = FxHashMap::default();
    visit_stated(problem, &mut |id, _, task, is_routine| {
        let entry = stated.entry(id).or_default();
        *(if is_routine { &mut entry.routine } else { &mut entry.own }) = Some(task);
    });
    stated
}

/// Takes a task's full id, that of its group, the task, and whether that is a routine's.
type Visitor<'v, 'a> = dyn FnMut(String, Option<&str>, &'a spec::Task, bool) + 'v;

fn visit_stated<'a>(problem: &'a Problem, visit: &mut Visitor<'_, 'a>) {
    fn walk<'a>(
        tasks: &'a Map<spec::Task>,
        prefix: &str,
        group: Option<&str>,
        is_routine: bool,
        visit: &mut Visitor<'_, 'a>,
    ) {
        for (name, task) in tasks.iter() {
            let id = format!("{prefix}{name}");
            if let Some(members) = &task.tasks {
                walk(members, prefix, Some(&id), is_routine, visit);
            }
            visit(id, group, task, is_routine);
        }
    }
    walk(&problem.spec.tasks, "", None, false, visit);
    for (id, job) in problem.spec.jobs.iter() {
        let prefix = format!("{id}.");
        if let Some(routine) = problem.spec.routine_of(id) {
            walk(routine, &prefix, None, true, visit);
        }
        walk(&job.tasks, &prefix, None, false, visit);
    }
}
