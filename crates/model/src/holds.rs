//! Holds that may begin and end at one moment. They need their units all the same.

use crate::{Anchor, Link, Problem, StartRule, TaskId};

impl Problem {
    /// The opening markers of the jobs and groups that hold something, and whose tasks may all take no time.
    pub fn holds_that_may_be_instant(&self) -> Vec<TaskId> {
        let mut takes_time = self.tasks.map(|_| false);
        for task in self.work() {
            if self.tasks[task].modes.iter().all(|mode| mode.duration > 0) {
                self.enclosing(task).for_each(|group| takes_time[group] = true);
            }
        }
        let markers = self.tasks.entries().skip(self.work().len());
        let holds = markers.filter(|(_, marker)| !marker.modes[0].needs.is_empty());
        holds.map(|(id, _)| id).filter(|&id| !takes_time[id]).collect()
    }

    /// Whether a task or hold had its units before `now`, even if the problem has it start only then.
    pub fn has_begun(&self, task: TaskId) -> bool {
        self.tasks[task].start_rule == StartRule::Anywhere
    }

    /// Start-to-start links that keep an instant hold from passing, at `now`, ahead of a claim that has begun.
    pub(crate) fn links_into_instant_holds(&self) -> Vec<Link> {
        let sources =
            |task: TaskId| self.tasks[task].modes[0].needs.iter().flat_map(|need| need.sources.iter());
        let mut holds = self.holds_that_may_be_instant();
        holds.retain(|&hold| !self.has_begun(hold));
        let mut links = Vec::new();
        if holds.is_empty() {
            return links;
        }
        let mut begun_on = self.pools.map(|_| Vec::new());
        for task in self.tasks.ids().filter(|&task| self.has_begun(task)) {
            sources(task).for_each(|source| begun_on[source.pool].push(task));
        }
        for hold in holds {
            let mut begun: Vec<_> =
                sources(hold).flat_map(|source| &begun_on[source.pool]).copied().collect();
            begun.retain(|&task| self.tasks[task].release >= self.tasks[hold].release);
            begun.sort_unstable();
            begun.dedup();
            let link = |task| Link { from_anchor: Anchor::Start, ..Link::end_to_start(task, hold, 0) };
            links.extend(begun.into_iter().map(link));
        }
        links
    }
}
