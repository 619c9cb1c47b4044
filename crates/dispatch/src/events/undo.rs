//! Takes back a report that later ones have followed. Those stand, so an undo that contradicts one is refused.

use std::sync::Arc;

use elbowroom_model::{Anchor, StartRule, TaskId, Unit};
use rustc_hash::FxHashSet;

use super::context::{Change, Draft, EventContext, Fitting, Prepared};
use super::history::{HistoryEntry, Inverse, UNDO_DEPTH};
use super::report::Undo;
use crate::forecast::busy_with;
use crate::refusal::{Code, Refusal};
use crate::state::{Fact, Handover, Status, check_facts};

impl EventContext<'_> {
    /// The position in the history of the report that is meant.
    pub fn to_undo(self, Undo { task, of, .. }: &Undo) -> Result<usize, Refusal> {
        task.as_ref().map(|task| self.task(task)).transpose()?;
        let missing = || {
            Code::CannotUndo.because(format!("there is no such report to undo among the last {UNDO_DEPTH}"))
        };
        self.history.find(task.as_deref(), of.as_ref()).ok_or_else(missing)
    }

    pub(super) fn undo(self, undo: &Undo) -> Prepared {
        let draft = self.inverted(self.to_undo(undo)?);
        Ok((Change::Draft(draft.map_err(|refusal| Code::CannotUndo.because(refusal.text))?), None))
    }

    /// Brings back what the report at this position in the history replaced.
    fn inverted(self, position: usize) -> Result<Box<Draft>, Refusal> {
        let HistoryEntry { serial, inverse, .. } = &*self.history.0[position];
        let cannot = |cause: String| format!("that cannot be undone: {cause}");
        self.nothing_later(position)?;
        let mut draft = self.draft(Fitting::Keep);
        for (id, was) in &inverse.statuses {
            self.restore_status(&mut draft, self.task(id)?, *was)?;
        }
        for (id, was) in &inverse.restrictions {
            let task = self.task(id)?;
            (draft.day.facts[task].held_until, draft.day.facts[task].pin) = (was.held_until, was.pin);
            draft.day.pinned.extend(was.pin.map(|_| task));
        }
        for (id, units) in &inverse.units {
            draft.rebook(self.claim(id)?, units).map_err(cannot)?;
        }
        for outage in &mut draft.day.outages.list {
            let end = inverse.outages.iter().find(|(serial, _)| *serial == outage.serial);
            outage.until = end.map_or(outage.until, |end| end.1);
        }
        draft.day.outages.reindex();
        if inverse.amends {
            let mut documents = self.documents.clone();
            if !documents.withdraw(*serial) {
                return Err(cannot(
                    "a new problem has come since; undo that first, or send an `update`".into(),
                )
                .into());
            }
            let relied_on = |refusal: Refusal| {
                cannot(format!("later events rely on it, so undo those first; without it: {refusal}"))
            };
            draft = self.carried_to(draft, documents).map_err(relied_on)?;
            let people = self.day.problem().people.iter().map(|person| &person.name);
            for name in people.filter(|name| draft.day.catalog.person(name).is_none()) {
                if let Some(task) = self.traces.task_of(name) {
                    return Err(cannot(format!("`{name}` has worked on `{task}`; undo that first")).into());
                }
            }
        }
        check_facts(&draft.day, &draft.order.bookings).map_err(cannot)?;
        Ok(draft)
    }

    /// Refuses if a later report has changed the same fact of the same task.
    fn nothing_later(self, position: usize) -> Result<(), String> {
        let parts: [fn(&Inverse) -> Vec<&String>; 3] = [
            |inverse| inverse.statuses.iter().map(|(id, _)| id).collect(),
            |inverse| inverse.restrictions.iter().map(|(id, _)| id).collect(),
            |inverse| inverse.units.iter().map(|(id, _)| id).collect(),
        ];
        for part in parts {
            let own = part(&self.history.0[position].inverse);
            let mut later = self.history.0.range(position + 1..).flat_map(|entry| part(&entry.inverse));
            if let Some(id) = later.find(|id| own.contains(id)) {
                return Err(format!("there is a later report on `{id}`; undo that first"));
            }
        }
        Ok(())
    }

    fn restore_status(self, draft: &mut Draft, task: TaskId, was: Fact) -> Result<(), String> {
        let (problem, is) = (self.day.problem(), self.day.status(task));
        if is.is_done() && !was.status.is_done() || was.status == Status::Waiting {
            self.nothing_follows(task, was.status.start().is_some())?;
        }
        let day = &mut draft.day;
        (day.facts[task].status, day.facts[task].is_start_assumed) = (was.status, was.is_start_assumed);
        day.turns += 1;
        let is_taken = |&unit: &Unit| busy_with(self.live.view(self.day), unit, task).is_some();
        if was.status.is_running() && day.crew_at_work(task).is_some_and(|crew| crew.iter().any(is_taken)) {
            let clock = day.clock(task, &draft.order.bookings[task], &draft.order.bookings);
            day.hand_over(Handover { task, at: self.now, crew: None }, &clock);
        }
        if was.status.start().is_none() {
            day.crews.remove(&task);
            day.facts[task].pin = day.facts[task].pin.or(was.pin.filter(|_| is.start().is_some()));
        }
        for group in problem.enclosing(task).filter(|&group| self.day.status(group).is_done()) {
            let has_begun = day.members(group).any(|member| day.has_started(member));
            if has_begun || problem.tasks[group].start_rule == StartRule::Anywhere {
                day.facts[group].turn = day.turns;
            } else {
                day.facts[group].status = Status::Waiting;
            }
        }
        if is == Status::Cancelled {
            draft.make_waiting(task);
        } else if was.status.start().is_none() {
            let leaders = day.begun_by(task);
            draft.order.lead_with(&leaders);
            Arc::make_mut(&mut draft.order.posted).retain(|arc| !leaders.contains(&arc.after));
        }
        Ok(())
    }

    /// Refuses to take back a start, or only an end, that some other task has since waited for.
    pub(super) fn nothing_follows(self, task: TaskId, only_its_end: bool) -> Result<(), String> {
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
