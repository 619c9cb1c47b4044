//! The time that a job has lost, read from the starts and ends that its problem states.
//!
//! Such a problem does not say who worked when. So a wait is put down to the calendars, and then to the work that last
//! freed something which the task needed.

use elbowroom_model::{Anchor, ByTask, Id, JobId, Problem, Spec, TaskId, Time};

use super::past::{Named, PastLoss};

/// The same tasks as they were stated before any began. `None` if none has.
pub fn without_progress(problem: &Problem) -> Option<Problem> {
    problem.labels.iter().find(|label| label.started.is_some())?;
    let mut spec = Spec { now: None, ..Spec::clone(&problem.spec) };
    spec.visit_tasks_mut(|task| {
        (task.started, task.finished, task.remaining, task.using) = (None, None, None, None)
    });
    spec.jobs.values_mut().for_each(|job| job.using = None);
    Problem::build(spec).ok().filter(|stated| stated.labels.len() == problem.labels.len())
}

struct Facts<'a> {
    /// Without progress.
    stated: &'a Problem,
    /// The start and the end of each task that has begun. One that is under way ends now.
    times: ByTask<Option<[f64; 2]>>,
    /// How many ticks of the problem with progress one of `stated` is.
    scale: f64,
}

/// Along the chain of tasks that leads to the last one to have begun.
pub fn losses(problem: &Problem, stated: &Problem, job: JobId) -> Vec<PastLoss> {
    let scale = problem.timescale.ticks_per_unit as f64 / stated.timescale.ticks_per_unit as f64;
    let times = |task: TaskId| {
        let label = problem.labels.get(task.index()).filter(|label| !label.is_skipped)?;
        let times = [label.started?, label.finished.unwrap_or(problem.tasks[task].release)];
        Some(times.map(|time: Time| time as f64 / scale))
    };
    let facts = Facts { stated, times: stated.tasks.ids().map(times).collect(), scale };
    let end = |&task: &TaskId| Some((facts.times[task]?[1], task));
    let last = stated.jobs[job].tasks.iter().filter_map(end).max_by(|one, other| one.0.total_cmp(&other.0));
    let (mut next, mut chain, mut losses) = (last.map(|(_, task)| task), Vec::new(), Vec::new());
    while let Some(task) = next.filter(|task| !chain.contains(task)) {
        let (ready, earlier) = facts.ready(task);
        facts.add_losses(task, ready, &mut losses);
        chain.push(task);
        next = earlier.filter(|&earlier| stated.tasks[earlier].job == Some(job));
    }
    losses.retain(|loss| loss.length >= scale);
    losses
}

impl Facts<'_> {
    /// When its release and links let a task start, and the work that did so last.
    fn ready(&self, task: TaskId) -> (f64, Option<TaskId>) {
        let mut latest = (self.stated.tasks[task].release as f64, None);
        for link in self.stated.links.iter().filter(|link| link.waits && link.to == task) {
            let (time, earlier) = match self.times[link.from] {
                Some(times) => (times[usize::from(link.from_anchor == Anchor::End)], Some(link.from)),
                None => self.ready(link.from),
            };
            let allowed = link.real_forward(&self.stated.calendars, time);
            if allowed >= latest.0 {
                latest = (allowed, earlier);
            }
        }
        latest
    }

    fn add_losses(&self, task: TaskId, ready: f64, losses: &mut Vec<PastLoss>) {
        let (stated, Some([start, end])) = (self.stated, self.times[task]) else { return };
        let (clock, ready) = (stated.clock(task, &stated.first_choices()), ready.min(start));
        let named = |task: TaskId, name: String| Named { id: stated.tasks[task].id.clone(), name };
        let loss = |kind: &str, length: f64| PastLoss {
            kind: kind.to_owned(),
            task: named(task, stated.short_name(task).to_owned()),
            resources: Vec::new(),
            behind: None,
            length: length * self.scale,
        };
        losses.push(loss("overrun", clock.work_between(start, end) - clock.duration as f64));
        let needs = || stated.enclosing(task).chain([task]).flat_map(|own| &stated.tasks[own].modes[0].needs);
        let off_duty =
            needs().filter(|need| need.cover.or(need.sources.first().and_then(|one| one.calendar)).is_some());
        let resources = off_duty.map(|need| stated.resources[need.resource].name.clone()).collect();
        losses.push(PastLoss { resources, ..loss("shift", end - ready - clock.work_between(ready, end)) });
        let freed = |other: TaskId| {
            let end = self.times[other]?[1];
            let theirs =
                stated.enclosing(other).chain([other]).flat_map(|own| &stated.tasks[own].modes[0].needs);
            let shared = theirs.filter(|theirs| needs().any(|own| own.resource == theirs.resource)).last()?;
            (other != task && ready < end && end <= start).then_some((end, other, shared.resource))
        };
        let waited = clock.work_between(ready, start);
        losses.push(match stated.work().filter_map(freed).max_by(|one, other| one.0.total_cmp(&other.0)) {
            Some((_, other, resource)) => PastLoss {
                resources: vec![stated.resources[resource].name.clone()],
                behind: Some(named(other, stated.task_name(other))),
                ..loss("equipment", waited)
            },
            None => loss("other", waited),
        });
    }
}
