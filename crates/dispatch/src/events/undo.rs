//! Taking back a report that was made by mistake. Later reports stand, so an undo that contradicts one is refused.

use std::mem::discriminant;
use std::sync::Arc;

use elbowroom_model::{Anchor, StartRule, TaskId, Unit};
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::context::{Change, Draft, EventContext, Fitting, Prepared};
use super::history::{HistoryEntry, Inverse, UNDO_DEPTH};
use crate::forecast::busy_with;
use crate::state::{Fact, Handover, Status, check_facts};

impl EventContext<'_> {
    pub(super) fn undo(self, task: Option<&str>, of: Option<&Value>) -> Prepared {
        task.map(|task| self.task(task)).transpose()?;
        let is_meant = |entry: &HistoryEntry| {
            task.is_none_or(|task| entry.inverse.concerns(task))
                && of.is_none_or(|id| entry.id.as_ref() == Some(id))
        };
        let place = self.history.0.iter().rposition(is_meant).ok_or_else(|| {
            format!("there is no such report to undo among the last {UNDO_DEPTH} since the plan came")
        })?;
        let HistoryEntry { serial, inverse, .. } = &self.history.0[place];
        let draft = match inverse {
            Inverse::Status(facts) | Inverse::Restrictions(facts) => self.restore_facts(place, facts)?,
            Inverse::Outages(ends) => {
                let mut draft = self.draft(Fitting::Keep);
                for outage in &mut draft.day.outages.list {
                    let end = ends.iter().find(|(serial, _)| *serial == outage.serial);
                    outage.until = end.map_or(outage.until, |end| end.1);
                }
                draft.day.outages.reindex();
                draft
            }
            Inverse::Amendment(amendment, _) => self.withdraw(*amendment)?,
            Inverse::Of(_) => unreachable!("an undo is not kept"),
        };
        Ok((Change::Draft(draft), Some(Inverse::Of(*serial))))
    }

    /// Brings back the facts that the report at this place in the history replaced.
    fn restore_facts(self, place: usize, facts: &[(String, Fact)]) -> Result<Box<Draft>, String> {
        let inverse = &self.history.0[place].inverse;
        let later = self.history.0.range(place + 1..).map(|entry| &entry.inverse);
        let mut alike = later.filter(|&later| discriminant(later) == discriminant(inverse));
        if let Some((id, _)) = alike.find_map(|later| facts.iter().find(|(id, _)| later.concerns(id))) {
            return Err(format!("there is a later report on `{id}`; undo that first"));
        }
        let mut draft = self.draft(Fitting::Keep);
        for (id, was) in facts {
            let task = self.task(id)?;
            if let Inverse::Status(_) = inverse {
                self.restore_status(&mut draft, task, *was)?;
            } else {
                (draft.day.facts[task].held_until, draft.day.facts[task].pin) = (was.held_until, was.pin);
                draft.day.pinned.extend(was.pin.map(|_| task));
            }
        }
        check_facts(&draft.day, &draft.order.bookings)
            .map_err(|clash| format!("that cannot be undone: {clash}"))?;
        Ok(draft)
    }

    fn restore_status(self, draft: &mut Draft, task: TaskId, was: Fact) -> Result<(), String> {
        let (problem, is) = (self.day.problem(), self.day.status(task));
        if is.is_done() || was.status == Status::Waiting {
            self.nothing_follows(task, was.status.start().is_some())?;
        }
        let day = &mut draft.day;
        day.facts[task].status = was.status;
        day.turns += 1;
        let is_taken = |&unit: &Unit| busy_with(self.live.view(self.day), unit, task).is_some();
        if was.status.is_running() && day.crew_at_work(task).is_some_and(|crew| crew.iter().any(is_taken)) {
            let clock = day.clock(task, &draft.order.bookings[task], &draft.order.bookings);
            day.hand_over(Handover { task, at: self.now, crew: None }, &clock);
        }
        for group in problem.enclosing(task).filter(|&group| self.day.status(group).is_done()) {
            let members = problem.tasks[task].job.map_or(&[][..], |job| &problem.jobs[job].tasks);
            let has_begun = |&member: &TaskId| {
                day.has_started(member) && problem.enclosing(member).any(|own| own == group)
            };
            if members.iter().any(has_begun) || problem.tasks[group].start_rule == StartRule::Anywhere {
                day.facts[group].turn = day.turns;
            } else {
                day.facts[group].status = Status::Waiting;
            }
        }
        match (is, was.status) {
            (Status::Cancelled, _) => {
                // It is slotted in again, like added work.
                draft.order.list.retain(|&other| other != task);
                Arc::make_mut(&mut draft.order.posted).retain(|arc| arc.before != task && arc.after != task);
                draft.fitting = Fitting::Insert;
            }
            (_, Status::Waiting) => {
                let leaders = day.begun_by(task);
                draft.order.lead_with(&leaders);
                Arc::make_mut(&mut draft.order.posted).retain(|arc| !leaders.contains(&arc.after));
            }
            _ => {}
        }
        Ok(())
    }

    /// Refuses to take back a start, or only an end, that some other task has since waited for.
    fn nothing_follows(self, task: TaskId, only_its_end: bool) -> Result<(), String> {
        let links = &self.day.catalog.links_from;
        let own = links[task].iter().filter(|link| !only_its_end || link.from_anchor == Anchor::End);
        let mut pending: Vec<_> = own.map(|link| link.to).collect();
        let mut seen = FxHashSet::default();
        while let Some(next) = pending.pop() {
            if self.day.has_started(next) {
                let [next, task] = [next, task].map(|task| self.id(task));
                return Err(format!("`{next}` has started since, and follows `{task}`; undo that first"));
            }
            if self.day.is_instant(next) && seen.insert(next) {
                pending.extend(links[next].iter().map(|link| link.to));
            }
        }
        Ok(())
    }
}
