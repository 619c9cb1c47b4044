//! Which date or lag a job misses.

use elbowroom_execute::{EPSILON, is_never};
use elbowroom_model::{JobId, Link, Miss, REAL_NEVER, TaskId};

use super::times::View;
use crate::state::Status;

impl View<'_> {
    /// The date or lag that a job misses by most, in fact or by the forecast.
    pub fn miss(&self, job: JobId) -> Option<Miss> {
        let (day, problem) = (self.day, self.day.problem());
        let is_needed = |task: TaskId| day.status(task) != Status::Cancelled;
        let is_own = |task: TaskId| problem.tasks[task].job == Some(job);
        let counts = |link: &&Link| {
            (is_own(link.from) || is_own(link.to)) && is_needed(link.from) && is_needed(link.to)
        };
        let links: Vec<_> = day.catalog.forecast_links.iter().filter(counts).copied().collect();
        let times = |task: TaskId| match is_needed(task) {
            true => [self.forecast.times[task].start, self.forecast.times[task].end],
            false => [-REAL_NEVER; 2],
        };
        problem.worst_miss(job, &links, times).filter(|miss| miss.by > EPSILON)
    }

    /// That in words.
    pub fn missed(&self, job: JobId) -> Option<String> {
        let problem = self.day.problem();
        self.miss(job).map(|miss| match is_never(miss.by) {
            true => {
                format!("misses {}, while it waits for an outage that has no end", miss.promise.text(problem))
            }
            false => miss.text(problem),
        })
    }
}
