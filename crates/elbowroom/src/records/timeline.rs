//! One execution at stated durations: when each task runs, and who is at work on it.

use elbowroom_model::*;

use super::{Assignment, Hold, JobOutcome, RosterRow, Use};

pub(crate) struct Timeline<'a> {
    pub problem: &'a Problem,
    pub choices: &'a Choices,
    pub clocks: ByTask<Clock>,
    /// Each task's start and end. An opening marker spans its group.
    pub spans: ByTask<(Time, Time)>,
}

/// One person's part in a task.
pub(crate) struct Stint {
    pub person: PersonId,
    pub skill: ResourceId,
    /// Sorted, and never empty.
    pub periods: Vec<(Time, Time)>,
}

impl<'a> Timeline<'a> {
    pub fn new(problem: &'a Problem, choices: &'a Choices, starts: &ByTask<Time>) -> Self {
        let clocks = problem.clocks(choices);
        let span = |(task, &start): (TaskId, &Time)| match problem.tasks[task].role {
            Role::Opens { closed_by } => (starts[closed_by], starts[closed_by]),
            _ => (start, clocks[task].end(start)),
        };
        let mut spans: ByTask<_> = starts.entries().map(span).collect();
        for task in problem.work() {
            problem.enclosing(task).for_each(|group| spans[group].0 = spans[group].0.min(starts[task]));
        }
        Self { problem, choices, clocks, spans }
    }

    /// Who works on a task, and when. A member of a post who is off duty throughout has no part.
    pub fn stints(&self, task: TaskId) -> Vec<Stint> {
        let (problem, choice) = (self.problem, &self.choices[task]);
        let within = |calendar: Option<&Calendar>, (from, to)| match calendar {
            Some(calendar) => calendar.periods_within(from, to).collect(),
            None => vec![(from, to)],
        };
        let mut stints = Vec::new();
        for share in &choice.shares {
            let need = &problem.tasks[task].modes[choice.mode].needs[share.need as usize];
            let (people, known) = (&need.sources[share.source as usize].people, stints.len());
            let stint = |person, periods| Stint { person, skill: need.resource, periods };
            for &person in people {
                let duty = problem.people[person].calendar.map(|id| &**problem.calendars.get(id));
                let worked = within(self.clocks[task].calendar.as_deref(), self.spans[task]);
                let periods: Vec<_> = worked.into_iter().flat_map(|period| within(duty, period)).collect();
                stints.extend((!periods.is_empty()).then(|| stint(person, periods)));
            }
            // Work that is expected to take no time is still somebody's.
            if stints.len() == known {
                stints.extend(people.first().map(|&person| stint(person, vec![self.spans[task]])));
            }
        }
        stints
    }

    /// The names of those who work on a task.
    pub fn crew(&self, task: TaskId) -> Vec<String> {
        self.stints(task).iter().map(|stint| self.problem.people[stint.person].name.clone()).collect()
    }

    pub fn assignment(&self, task: TaskId) -> Assignment {
        let (problem, choice) = (self.problem, &self.choices[task]);
        let needs = &problem.tasks[task].modes[choice.mode].needs;
        let name = |person: &PersonId| problem.people[*person].name.clone();
        let used = |share: &Share| {
            let need = &needs[share.need as usize];
            let Source { pool, people, .. } = &need.sources[share.source as usize];
            Use {
                need: problem.resources[need.resource].name.clone(),
                units: share.units,
                first_unit: people.is_empty().then_some(problem.pools[*pool].first_unit),
                people: people.iter().map(name).collect(),
            }
        };
        let skill = |stint: &Stint| (name(&stint.person), problem.resources[stint.skill].name.clone());
        let had_choice = needs.iter().any(|need| need.sources.len() > 1);
        Assignment {
            mode: problem.labels.get(task.index()).and_then(|label| Some(label.first_mode? + choice.mode)),
            people: self.stints(task).iter().map(skill).collect(),
            uses: choice.shares.iter().filter(|_| had_choice).map(used).collect(),
        }
    }

    pub fn holds(&self) -> Vec<Hold> {
        let markers = self.problem.tasks.entries().skip(self.problem.work().len());
        let holds =
            markers.map(|(task, marker)| Hold { id: marker.id.clone(), assignment: self.assignment(task) });
        holds.filter(|hold| !hold.assignment.uses.is_empty()).collect()
    }

    pub fn job(&self, job: JobId, on_time: Option<f64>) -> JobOutcome {
        let (problem, scale) = (self.problem, &self.problem.timescale);
        let Job { id, tasks, .. } = &problem.jobs[job];
        let finish = tasks.iter().map(|&task| self.spans[task].1).max().unwrap_or(0);
        let promised = tasks.iter().map(|&task| (problem.tasks[task].promise(), self.spans[task].1));
        let promised = promised.filter(|&(promise, _)| promise < NEVER);
        let deadline = promised.clone().map(|(promise, _)| promise).max();
        let slack = promised.map(|(promise, end)| promise - end).min();
        let stated = problem.spec.jobs.get(id);
        JobOutcome {
            id: id.clone(),
            name: stated.and_then(|job| job.name.clone()),
            finish: scale.number(finish),
            deadline: deadline.map(|deadline| scale.number(deadline)),
            slack: slack.map(|slack| scale.number(slack)),
            on_time,
            late: slack.is_some_and(|slack| slack < 0),
            finish_at: scale.iso(finish),
            deadline_at: deadline.and_then(|deadline| scale.iso(deadline)),
            meta: stated.and_then(|job| job.meta.clone()),
        }
    }

    /// A row for each unit that serves anything, and for each person who does.
    pub fn roster(&self, duties: &[Duty]) -> Vec<RosterRow> {
        let problem = self.problem;
        let (mut rows, mut of_people) = (Vec::new(), problem.people.map(|_| Vec::new()));
        for Duty { pool, unit, tasks } in duties {
            let (pool, id) = (&problem.pools[*pool], |task: &TaskId| problem.tasks[*task].id.clone());
            if let Some(resource) = pool.resource {
                rows.push(RosterRow {
                    resource: problem.resources[resource].name.clone(),
                    unit: pool.first_unit + unit,
                    name: pool.unit_names.get(*unit as usize).cloned(),
                    person: None,
                    tasks: tasks.iter().map(id).collect(),
                });
                continue;
            }
            for task in tasks {
                let members =
                    self.stints(*task).into_iter().filter(|stint| pool.people.contains(&stint.person));
                members.for_each(|stint| of_people[stint.person].push(id(task)));
            }
        }
        for (Person { name, .. }, tasks) in problem.people.iter().zip(of_people.into_vec()) {
            let row =
                RosterRow { resource: name.clone(), unit: 1, name: None, person: Some(name.clone()), tasks };
            rows.extend(Some(row).filter(|row| !row.tasks.is_empty()));
        }
        rows
    }
}
