//! What a planner asks of waiting work: `hold`, `cancel`, `pin` and `unpin`.

use std::sync::Arc;

use elbowroom_model::{Precedence, TaskId};

use super::{Change, Desk, Goal, Inverse, Prepared};
use crate::state::{Cause, Fact, Status};

impl Desk<'_> {
    /// A new hold replaces the old one, so a time in the past lifts it.
    pub(super) fn hold(self, tasks: Vec<TaskId>, held_until: f64) -> Prepared {
        let facts = tasks.iter().map(|&task| (task, Fact { held_until, ..self.world.facts[task] }));
        Ok((Change::Facts(facts.collect()), Some(Inverse::wishes(self.world, &tasks))))
    }

    pub(super) fn cancel(self, tasks: Vec<TaskId>) -> Prepared {
        let (mut draft, graph) = (self.draft(Goal::Keep), &self.layout.graph);
        let posted = Arc::make_mut(&mut draft.order.posted);
        for &task in &tasks {
            draft.world.facts[task].status = Status::Cancelled;
            // It gives up its units, but still orders its neighbours on them.
            let into = graph.waits[task].iter().map(|wait| (wait, task));
            let onward = graph.followers[task]
                .iter()
                .flat_map(|&next| graph.waits[next].iter().map(move |wait| (wait, next)));
            let handovers = into
                .chain(onward.filter(|(wait, _)| wait.from == task))
                .filter(|(wait, _)| matches!(wait.cause, Cause::Pool(_)));
            posted.extend(handovers.map(|(wait, after)| Precedence::new(wait.from, after)));
        }
        posted.sort_unstable();
        posted.dedup();
        Ok((Change::Draft(draft), Some(Inverse::status(self.world, &tasks))))
    }

    pub(super) fn pin(self, task: TaskId, start: f64) -> Prepared {
        self.must_wait(task)?;
        if start < self.now {
            return Err("`start` is in the past; pin a task to a time that is still to come".into());
        }
        let mut draft = self.draft(Goal::Pin(task));
        draft.world.facts[task].pin = Some(start);
        draft.world.pinned.insert(task);
        Ok((Change::Draft(draft), Some(Inverse::wishes(self.world, &[task]))))
    }

    pub(super) fn unpin(self, task: TaskId) -> Prepared {
        if self.world.facts[self.must_wait(task)?].pin.is_none() {
            return Err(format!("no event has pinned `{}`", self.id(task)));
        }
        let mut draft = self.draft(Goal::Keep);
        draft.world.facts[task].pin = None;
        Ok((Change::Draft(draft), Some(Inverse::wishes(self.world, &[task]))))
    }
}
