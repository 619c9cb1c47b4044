//! Scenarios in the terms of their files: by id, and in the problem's own unit.

use elbowroom_formats::outside::dummies;
use elbowroom_formats::scenarios::{FORMAT, ScenarioFile, WrittenArrival, WrittenOutage, WrittenScenario};
use elbowroom_model::spec::unknown;
use elbowroom_model::{Choices, Problem, TaskId, Unit, check, limits};
use rustc_hash::FxHashMap;

use super::scenarios::Scenario;

/// The tasks that take a time which a scenario decides.
fn open_tasks(problem: &Problem) -> impl Iterator<Item = TaskId> {
    problem.work().filter(|&task| !problem.is_finished(task) && !problem.is_left_out(task))
}

pub fn written(problem: &Problem, scenarios: impl Iterator<Item = Scenario>) -> ScenarioFile {
    let scale = &problem.timescale;
    let write =
        |scenario: Scenario| WrittenScenario {
            durations: open_tasks(problem).map(|task| scale.number(f64::from(scenario.work[task]))).collect(),
            arrivals: Vec::from_iter(scenario.arrivals.iter().map(|&(job, at)| WrittenArrival {
                job: problem.jobs[job].id.clone(),
                at: scale.number(at),
            })),
            outages: Vec::from_iter(scenario.outages.iter().map(|(unit, period)| WrittenOutage {
                resource: check::pool_name(problem, unit.pool),
                unit: unit.number(problem),
                from: scale.number(period.start),
                until: scale.number(period.end),
            })),
        };
    ScenarioFile {
        format: Some(FORMAT.to_owned()),
        tasks: open_tasks(problem).map(|task| problem.tasks[task].id.clone()).collect(),
        scenarios: scenarios.map(write).collect(),
    }
}

/// Puts what a file says in the place of what was drawn.
pub struct GivenScenarios<'a> {
    problem: &'a Problem,
    file: &'a ScenarioFile,
    /// The task of each column. A benchmark's dummies, and work that is not to be done, have none.
    columns: Vec<Option<TaskId>>,
}

impl<'a> GivenScenarios<'a> {
    /// # Errors
    /// If the file's tasks are not the plan's.
    pub fn new(problem: &'a Problem, choices: &Choices, file: &'a ScenarioFile) -> Result<Self, String> {
        let ids: Vec<_> = problem.work().map(|task| problem.tasks[task].id.clone()).collect();
        let by_id: FxHashMap<_, _> = ids.iter().zip(problem.work()).collect();
        let is_dummy =
            |id: &str| id.parse().ok().zip(dummies(&ids)).is_some_and(|(id, ends)| ends.contains(&id));
        let (mut is_given, mut columns) = (problem.tasks.map(|_| false), Vec::new());
        for id in &file.tasks {
            let task = by_id.get(id).copied();
            match task {
                Some(task) if std::mem::replace(&mut is_given[task], true) => {
                    return Err(format!("the task `{id}` is listed twice; keep one"));
                }
                None if !is_dummy(id) => return Err(unknown("task", id, ids.iter().map(String::as_str))),
                _ => columns
                    .push(task.filter(|&task| !problem.is_finished(task) && !problem.is_left_out(task))),
            }
        }
        let lacking =
            open_tasks(problem).filter(|&task| !is_given[task] && problem.mode(task, choices).duration > 0);
        let lacking: Vec<_> = lacking.map(|task| format!("`{}`", problem.tasks[task].id)).collect();
        if !lacking.is_empty() {
            return Err(format!(
                "there are no durations for {}; list every task",
                check::abridged(&lacking, ", ")
            ));
        }
        if file.scenarios.is_empty() {
            return Err("there are no scenarios; give a row of durations for each".to_owned());
        }
        Ok(Self { problem, file, columns })
    }

    pub fn len(&self) -> usize {
        self.file.scenarios.len()
    }

    /// # Errors
    /// If the scenario of this number, from 0, is not sound.
    pub fn apply(&self, number: usize, drawn: &mut Scenario) -> Result<(), String> {
        self.read(&self.file.scenarios[number], drawn)
            .map_err(|cause| format!("scenario {}: {cause}", number + 1))
    }

    fn read(&self, written: &WrittenScenario, scenario: &mut Scenario) -> Result<(), String> {
        let problem = self.problem;
        let ticks = |what: &str, time: f64| match (0.0..=limits::TIME).contains(&time) {
            true => Ok(problem.timescale.ticks(time)),
            false => Err(format!("{what} must be from 0 to {}", limits::TIME)),
        };
        if written.durations.len() != self.columns.len() {
            let (found, wanted) = (written.durations.len(), self.columns.len());
            return Err(format!("it has {found} durations for {wanted} tasks; give one for each"));
        }
        for ((&task, id), &duration) in self.columns.iter().zip(&self.file.tasks).zip(&written.durations) {
            let Some(task) = task else { continue };
            scenario.work[task] =
                ticks("its duration", duration).map_err(|cause| format!("`{id}`: {cause}"))? as f32;
            // Such a task holds no resource, so it would be done with none.
            if duration > 0.0 && problem.tasks[task].modes.iter().all(|mode| mode.duration == 0) {
                return Err(format!("`{id}` takes no time in the plan, so its duration must be 0"));
            }
        }
        scenario.arrivals.clear();
        for WrittenArrival { job, at } in &written.arrivals {
            let found = problem.jobs.ids().find(|&own| problem.jobs[own].id == *job);
            let found = found.ok_or_else(|| problem.unknown_job(job))?;
            if problem.jobs[found].tasks.iter().any(|&task| problem.labels[task].started.is_some()) {
                return Err(format!("`{job}` has begun, so it cannot arrive late"));
            }
            scenario.arrivals.push((found, ticks("an arrival", *at)?));
        }
        scenario.outages.clear();
        for outage in &written.outages {
            let period = ticks("`from`", outage.from)?..ticks("`until`", outage.until)?;
            if period.is_empty() {
                return Err(format!("an outage of `{}` must end after it begins", outage.resource));
            }
            scenario.outages.push((self.unit(outage)?, period));
        }
        scenario.outages.sort_by(|one, other| one.1.start.total_cmp(&other.1.start));
        let mut back_at = FxHashMap::default();
        for (unit, period) in &scenario.outages {
            if back_at.insert(*unit, period.end).is_some_and(|back| back > period.start) {
                return Err(format!(
                    "two outages of one unit of `{}` overlap; join them",
                    check::pool_name(problem, unit.pool)
                ));
            }
        }
        Ok(())
    }

    fn unit(&self, outage: &WrittenOutage) -> Result<Unit, String> {
        let problem = self.problem;
        let mut pools =
            problem.pools.ids().filter(|&pool| check::pool_name(problem, pool) == outage.resource);
        let unit = pools.find_map(|pool| match outage.unit {
            Some(number) => Unit::numbered(problem, pool, number),
            None => problem.pools[pool].person.map(|person| Unit::of_person(problem, person)),
        });
        unit.ok_or_else(|| {
            let name = &outage.resource;
            format!("the outage of `{name}` is of nothing that the plan has; give a `resource` and one of its units as `unit`, from 1, or a person alone")
        })
    }
}
