//! One execution at stated durations: when each task runs, and who is at work on it.

use elbowroom_model::*;

use super::{Assignment, Hold, JobOutcome, RosterRow, Stint, StintUnit, Use};

pub(crate) struct Timeline<'a> {
    pub problem: &'a Problem,
    pub choices: &'a Choices,
    pub clocks: ByTask<Clock>,
    /// Each task's start and end. An opening marker spans its group.
    pub spans: ByTask<(Time, Time)>,
    /// The schedule that has the stints, where anything works shifts.
    staffed: Option<&'a Schedule>,
}

/// One person's part in a task.
pub(crate) struct Part {
    pub person: PersonId,
    pub skill: ResourceId,
    /// Sorted, and never empty.
    pub periods: Vec<(Time, Time)>,
}

impl<'a> Timeline<'a> {
    pub fn of_plan(problem: &'a Problem, plan: &'a Plan, earliest: &ByTask<Time>) -> Self {
        match &plan.baseline {
            Some(baseline) => Self::of_schedule(problem, baseline),
            None => Self::new(problem, &plan.choices, earliest, None),
        }
    }

    pub fn of_schedule(problem: &'a Problem, schedule: &'a Schedule) -> Self {
        Self::new(problem, &schedule.choices, &schedule.starts, problem.has_shifts().then_some(schedule))
    }

    fn new(
        problem: &'a Problem,
        choices: &'a Choices,
        starts: &ByTask<Time>,
        staffed: Option<&'a Schedule>,
    ) -> Self {
        let (clocks, ends) = (problem.clocks(choices), staffed.map(|schedule| schedule.ends(problem)));
        let span = |(task, &start): (TaskId, &Time)| match problem.tasks[task].role {
            Role::Opens { closed_by } => (starts[closed_by], starts[closed_by]),
            _ => (start, ends.as_ref().map_or_else(|| clocks[task].end(start), |ends| ends[task])),
        };
        let mut spans: ByTask<_> = starts.entries().map(span).collect();
        for task in problem.work() {
            problem.enclosing(task).for_each(|group| spans[group].0 = spans[group].0.min(starts[task]));
        }
        Self { problem, choices, clocks, spans, staffed }
    }

    fn stints(&self, task: TaskId) -> &'a [elbowroom_model::Stint] {
        self.staffed.map_or(&[], |schedule| schedule.stints(task))
    }

    /// When a unit on shifts is at work on a task.
    pub fn stints_of(&self, unit: Unit, task: TaskId) -> Vec<(Time, Time)> {
        let own = self.stints(task).iter().filter(|stint| stint.crew.contains(&unit));
        own.map(|stint| (stint.start, stint.end)).collect()
    }

    /// Who works on a task, and when.
    pub fn parts(&self, task: TaskId) -> Vec<Part> {
        let (problem, choice, span) = (self.problem, &self.choices[task], self.spans[task]);
        let mut parts: Vec<Part> = Vec::new();
        for share in &choice.shares {
            let need = &problem.tasks[task].modes[choice.mode].needs[share.need as usize];
            let Some(person) = need.sources[share.source as usize].person else { continue };
            let calendar = self.clocks[task].calendar.as_deref().filter(|_| span.0 < span.1);
            let periods =
                calendar.map_or(vec![span], |calendar| calendar.periods_within(span.0, span.1).collect());
            parts.push(Part { person, skill: need.resource, periods });
        }
        for stint in self.stints(task) {
            for (need, unit) in problem.places_on_shifts(task, choice.mode).zip(&stint.crew) {
                let (Some(person), period) = (unit.person(problem), (stint.start, stint.end)) else {
                    continue;
                };
                match parts.iter_mut().find(|part| part.person == person) {
                    Some(part) => match part.periods.last_mut().filter(|last| last.1 == period.0) {
                        Some(last) => last.1 = period.1,
                        None => part.periods.push(period),
                    },
                    None => parts.push(Part { person, skill: need.resource, periods: vec![period] }),
                }
            }
        }
        parts
    }

    /// The names of those who work on a task.
    pub fn crew(&self, task: TaskId) -> Vec<String> {
        self.parts(task).iter().map(|part| self.problem.people[part.person].name.clone()).collect()
    }

    pub fn assignment(&self, task: TaskId) -> Assignment {
        let (problem, choice) = (self.problem, &self.choices[task]);
        let needs = &problem.tasks[task].modes[choice.mode].needs;
        let name = |person: PersonId| problem.people[person].name.clone();
        let used = |need: &Need, units: Units, pools: &[PoolId]| {
            let mut people: Vec<_> =
                pools.iter().filter_map(|&pool| problem.pools[pool].person).map(name).collect();
            people.dedup();
            let first_unit =
                pools.first().filter(|_| people.is_empty()).map(|&pool| problem.pools[pool].first_unit);
            Use { need: problem.resources[need.resource].name.clone(), units, first_unit, people }
        };
        let of_shares = choice.shares.iter().map(|share| {
            let need = &needs[share.need as usize];
            used(need, share.units, &[need.sources[share.source as usize].pool])
        });
        let of_stints = problem.places_on_shifts(task, choice.mode).enumerate().map(|(place, need)| {
            let units = self.stints(task).iter().filter_map(|stint| stint.crew.get(place));
            used(need, 1, &units.map(|unit| unit.pool).collect::<Vec<_>>())
        });
        let skill = |part: &Part| (name(part.person), problem.resources[part.skill].name.clone());
        let had_choice = needs.iter().any(|need| need.sources.len() > 1);
        Assignment {
            mode: problem.labels.get(task.index()).and_then(|label| Some(label.first_mode? + choice.mode)),
            people: self.parts(task).iter().map(skill).collect(),
            uses: if had_choice { of_shares.chain(of_stints).collect() } else { Vec::new() },
            stints: self.staffed.map(|_| self.stints(task).iter().map(|stint| self.stint(stint)).collect()),
        }
    }

    fn stint(&self, stint: &elbowroom_model::Stint) -> Stint {
        let (problem, scale) = (self.problem, &self.problem.timescale);
        let unnamed = |unit: &Unit| {
            Some(StintUnit { resource: check::pool_name(problem, unit.pool), unit: unit.number(problem)? })
        };
        let people = stint.crew.iter().filter_map(|unit| unit.person(problem));
        Stint {
            people: people.map(|person| problem.people[person].name.clone()).collect(),
            units: stint.crew.iter().filter_map(unnamed).collect(),
            start: scale.number(stint.start),
            end: scale.number(stint.end),
            start_at: scale.iso(stint.start),
            end_at: scale.iso(stint.end),
        }
    }

    pub fn holds(&self) -> Vec<Hold> {
        let markers = self.problem.tasks.entries().skip(self.problem.work().len());
        let holds =
            markers.map(|(task, marker)| Hold { id: marker.id.clone(), assignment: self.assignment(task) });
        let has_stints =
            |hold: &Hold| hold.assignment.stints.as_ref().is_some_and(|stints| !stints.is_empty());
        holds.filter(|hold| !hold.assignment.uses.is_empty() || has_stints(hold)).collect()
    }

    /// `chances` are those with the order kept, and under live dispatch.
    pub fn job(&self, job: JobId, chances: Option<[f64; 2]>) -> JobOutcome {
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
            on_time_live: chances.map(|chances| chances[1]),
            on_time: chances.map(|chances| chances[0]),
            late: slack.is_some_and(|slack| slack < 0),
            finish_at: scale.iso(finish),
            deadline_at: deadline.and_then(|deadline| scale.iso(deadline)),
            meta: stated.and_then(|job| job.meta.clone()),
        }
    }

    /// A row for each unit that serves anything, and for each person who does.
    pub fn roster(&self, duties: &[Duty]) -> Vec<RosterRow> {
        let problem = self.problem;
        let row = |Duty { pool, unit, tasks }: &Duty| {
            let (name, pool) = (check::pool_name(problem, *pool), &problem.pools[*pool]);
            RosterRow {
                person: pool.person.map(|_| name.clone()),
                resource: name,
                unit: if pool.person.is_some() { 1 } else { pool.first_unit + unit },
                name: pool.unit_names.get(*unit as usize).cloned(),
                tasks: tasks.iter().map(|&task| problem.tasks[task].id.clone()).collect(),
            }
        };
        let mut sorted: Vec<_> = duties.iter().collect();
        sorted.sort_by_key(|duty| problem.pools[duty.pool].person);
        sorted.into_iter().map(row).collect()
    }
}
