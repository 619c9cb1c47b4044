//! Work that started before something that it follows. The link holds for what is left of it, which so waits again.

use super::Builder;
use super::links::Tie;
use super::progress::TaskProgress;
use crate::{Anchor, NEVER, StartRule, TaskId};

impl Builder<'_> {
    /// Notes in the facts which nodes are still waited for, and makes the tasks under way that follow one wait.
    pub(super) fn interrupt_work_out_of_sequence(&mut self, ties: &[Tie]) {
        if self.facts.iter().all(|facts| facts.progress == TaskProgress::Waiting) {
            return;
        }
        // Order passes through what is skipped.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for tie in ties {
                if self.facts[tie.to].is_skipped
                    && !self.facts[tie.to].passes_on_a_wait
                    && self.holds_back(tie)
                {
                    (self.facts[tie.to].passes_on_a_wait, has_changed) = (true, true);
                }
            }
        }
        let is_under_way = |node: usize| matches!(self.facts[node].progress, TaskProgress::UnderWay { .. });
        let into_started: Vec<_> = ties.iter().filter(|tie| is_under_way(tie.to)).collect();
        let is_broken = |tie: &&Tie| self.holds_back(tie) || self.comes_too_soon(tie);
        let (mut broken, mut others): (Vec<_>, Vec<_>) = into_started.into_iter().partition(is_broken);
        self.problem.depends_on_reading |= !broken.is_empty();
        // In a saved day, what is under way really is.
        if self.spec.earlier_reading || self.spec.dispatch.is_some() {
            return;
        }
        while !broken.is_empty() {
            for tie in broken {
                for node in self.outline.tasks_of(tie.to) {
                    self.interrupt(node, tie.from);
                }
            }
            // What waits again may no longer end in time for others.
            (broken, others) = others.into_iter().partition(|tie| self.comes_too_soon(tie));
        }
    }

    /// Whether a task under way may break a link to its finish, or one with a lead, by going on now. Such a link is met
    /// if the other task is under way too, and is likely to end soon enough.
    fn comes_too_soon(&self, tie: &Tie) -> bool {
        let (link, source) = (&tie.link, &self.facts[tie.from]);
        let task_of = |node: usize| self.facts[node].first.filter(|_| self.outline.nodes[node].is_task());
        let Some(task) = task_of(tie.to).filter(|_| !link.waits && !link.is_maximum && !source.is_skipped)
        else {
            return false;
        };
        let likely_end = |task: TaskId| self.likely_clock(&self.problem.tasks[task]).end(self.now);
        match (source.progress, link.from_anchor, task_of(tie.from)) {
            (TaskProgress::Waiting, Anchor::Start, _) => !source.is_interrupted,
            (TaskProgress::Waiting, Anchor::End, _) => true,
            (TaskProgress::UnderWay { .. }, Anchor::End, Some(other)) => {
                let own = if link.to_anchor == Anchor::End {
                    likely_end(task)
                } else {
                    self.likely_clock(&self.problem.tasks[task]).start_from(self.now)
                };
                own < link.forward(&self.problem.calendars, likely_end(other))
            }
            _ => false,
        }
    }

    /// Whether execution waits for a link, and what it waits for has yet to happen.
    pub(super) fn holds_back(&self, tie: &Tie) -> bool {
        let source = &self.facts[tie.from];
        let has_passed = match tie.link.from_anchor {
            _ if source.is_skipped => !source.passes_on_a_wait,
            Anchor::Start => source.progress.started().is_some() || source.is_interrupted,
            Anchor::End => source.progress.finished().is_some(),
        };
        tie.link.waits && !has_passed
    }

    fn interrupt(&mut self, node: usize, awaited: usize) {
        let (TaskProgress::UnderWay { .. }, Some(id)) = (self.facts[node].progress, self.facts[node].first)
        else {
            return;
        };
        (self.facts[node].progress, self.facts[node].is_interrupted) = (TaskProgress::Waiting, true);
        let task = &mut self.problem.tasks[id];
        (task.latest_start, task.start_rule) = (NEVER, StartRule::OnDuty);
        task.modes[0].needs.iter_mut().for_each(|need| need.present.clear());
        let [own, other] = [node, awaited].map(|node| &self.outline.nodes[node].id);
        let message = format!("`{own}` started out of sequence, so what is left of it waits for `{other}`");
        self.warn_of(node, "started", message);
    }
}
