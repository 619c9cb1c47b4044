//! Taking back a report that was made by mistake. Later reports stand, so an undo that contradicts one is refused.

use std::collections::VecDeque;

use elbowroom_model::{Anchor, StartRule, TaskId, Unit};
use serde_json::Value;

use super::{Change, Desk, Draft, Goal, Prepared};
use crate::state::{Fact, Handover, Status, World, busy_with, check_facts};

/// How many reports back an undo can reach.
pub const UNDO_DEPTH: usize = 1_000;

/// What a report replaced. Tasks go by their ids, which outlive a change of the problem.
#[derive(Clone, Debug)]
pub enum Inverse {
    Status(Vec<(String, Fact)>),
    /// Holds and pins.
    Wishes(Vec<(String, Fact)>),
    /// Outages by their serials, and when each was to end.
    Outages(Vec<(u64, f64)>),
    /// The serial of an amendment, and the task that it added.
    Amendment(u64, Option<String>),
    /// Is the undoing of the report with this serial.
    Of(u64),
}

impl Inverse {
    pub fn status(world: &World, tasks: &[TaskId]) -> Self {
        Self::Status(facts_of(world, tasks))
    }

    pub fn wishes(world: &World, tasks: &[TaskId]) -> Self {
        Self::Wishes(facts_of(world, tasks))
    }

    fn concerns(&self, task: &str) -> bool {
        match self {
            Self::Status(facts) | Self::Wishes(facts) => facts.iter().any(|(id, _)| id == task),
            Self::Amendment(_, added) => added.as_deref() == Some(task),
            Self::Outages(_) | Self::Of(_) => false,
        }
    }
}

fn facts_of(world: &World, tasks: &[TaskId]) -> Vec<(String, Fact)> {
    tasks.iter().map(|&task| (world.catalog.id(task).to_owned(), world.facts[task])).collect()
}

#[derive(Clone, Debug)]
struct Entry {
    serial: u64,
    id: Option<Value>,
    inverse: Inverse,
}

/// The last reports that can be undone, oldest first.
#[derive(Clone, Debug, Default)]
pub struct History(VecDeque<Entry>);

impl History {
    pub fn push(&mut self, serial: u64, id: Option<Value>, inverse: Inverse) {
        match inverse {
            Inverse::Of(undone) => self.0.retain(|entry| entry.serial != undone),
            inverse => self.0.push_back(Entry { serial, id, inverse }),
        }
        if self.0.len() > UNDO_DEPTH {
            self.0.pop_front();
        }
    }

    pub fn oldest(&self) -> Option<u64> {
        self.0.front().map(|entry| entry.serial)
    }

    /// Follows a change in the length of a tick.
    pub fn rescale(&mut self, factor: f64) {
        let moment = |time: f64| if crate::state::is_never(time) { time } else { time * factor };
        for entry in self.0.iter_mut().filter(|_| factor != 1.0) {
            match &mut entry.inverse {
                Inverse::Status(facts) | Inverse::Wishes(facts) => {
                    facts.iter_mut().for_each(|(_, fact)| *fact = fact.converted(&moment, factor));
                }
                Inverse::Outages(outages) => {
                    outages.iter_mut().for_each(|(_, until)| *until = moment(*until))
                }
                Inverse::Amendment(..) | Inverse::Of(_) => {}
            }
        }
    }
}

impl Desk<'_> {
    pub(super) fn undo(self, task: Option<&str>, of: Option<&Value>) -> Prepared {
        task.map(|task| self.task(task)).transpose()?;
        let entries = &self.dispatcher.history.0;
        let is_meant = |entry: &Entry| {
            task.is_none_or(|task| entry.inverse.concerns(task))
                && of.is_none_or(|id| entry.id.as_ref() == Some(id))
        };
        let place = entries.iter().rposition(is_meant).ok_or_else(|| {
            format!("there is no such report to undo among the last {UNDO_DEPTH} since the plan came")
        })?;
        let Entry { serial, inverse, .. } = &entries[place];
        let draft = match inverse {
            Inverse::Status(facts) | Inverse::Wishes(facts) => {
                let is_alike = |later: &&Entry| {
                    std::mem::discriminant(&later.inverse) == std::mem::discriminant(inverse)
                };
                let mut later = entries.range(place + 1..).filter(is_alike);
                if let Some((id, _)) =
                    later.find_map(|later| facts.iter().find(|(id, _)| later.inverse.concerns(id)))
                {
                    return Err(format!("there is a later report on `{id}`; undo that first"));
                }
                let mut draft = self.draft(Goal::Keep);
                for (id, was) in facts {
                    let task = self.task(id)?;
                    match inverse {
                        Inverse::Status(_) => self.restore_status(&mut draft, task, *was)?,
                        _ => {
                            draft.world.facts[task] =
                                Fact { held_until: was.held_until, pin: was.pin, ..draft.world.facts[task] };
                            draft.world.pinned.extend(was.pin.map(|_| task));
                        }
                    }
                }
                check_facts(&draft.world, &draft.order.bookings)
                    .map_err(|clash| format!("that cannot be undone: {clash}"))?;
                draft
            }
            Inverse::Outages(ends) => {
                let mut draft = self.draft(Goal::Keep);
                for outage in &mut draft.world.outages.list {
                    outage.until = ends
                        .iter()
                        .find(|(serial, _)| *serial == outage.serial)
                        .map_or(outage.until, |end| end.1);
                }
                draft.world.outages.index();
                draft
            }
            Inverse::Amendment(amendment, _) => self.withdraw(*amendment)?,
            Inverse::Of(_) => unreachable!("an undo is not kept"),
        };
        Ok((Change::Draft(draft), Some(Inverse::Of(*serial))))
    }

    fn restore_status(self, draft: &mut Draft, task: TaskId, was: Fact) -> Result<(), String> {
        let (problem, is) = (self.world.problem(), self.world.status(task));
        if is.is_done() || was.status == Status::Waiting {
            self.nothing_follows(task, was.status.start().is_some())?;
        }
        let world = &mut draft.world;
        world.facts[task].status = was.status;
        world.turns += 1;
        let is_taken = |&unit: &Unit| busy_with(self.layout.view(self.world), unit, task).is_some();
        if matches!(was.status, Status::Running { .. })
            && world.crew_at_work(task).is_some_and(|crew| crew.iter().any(is_taken))
        {
            let clock = world.clock(task, &draft.order.bookings[task], &draft.order.bookings);
            world.hand_over(Handover { task, at: self.now, crew: None }, &clock);
        }
        for group in problem.enclosing(task).filter(|&group| self.world.status(group).is_done()) {
            let members = problem.tasks[task].job.map_or(&[][..], |job| &problem.jobs[job].tasks);
            let has_begun = |&member: &TaskId| {
                world.status(member).start().is_some() && problem.enclosing(member).any(|own| own == group)
            };
            if members.iter().any(has_begun) || problem.tasks[group].start_rule == StartRule::Anywhere {
                world.facts[group].turn = world.turns;
            } else {
                world.facts[group].status = Status::Waiting;
            }
        }
        match (is, was.status) {
            (Status::Cancelled, _) => {
                // It is slotted in again, like added work.
                draft.order.list.retain(|&other| other != task);
                std::sync::Arc::make_mut(&mut draft.order.posted)
                    .retain(|arc| arc.before != task && arc.after != task);
                draft.goal = Goal::Slot;
            }
            (_, Status::Waiting) => {
                let leaders = [world.unopened(task), vec![task]].concat();
                draft.order.lead_with(&leaders);
                std::sync::Arc::make_mut(&mut draft.order.posted).retain(|arc| !leaders.contains(&arc.after));
            }
            _ => {}
        }
        Ok(())
    }

    /// Refuses to take back a start, or only an end, that some other task has since waited for.
    fn nothing_follows(self, task: TaskId, only_its_end: bool) -> Result<(), String> {
        let links = &self.world.catalog.links_from;
        let own = links[task].iter().filter(|link| !only_its_end || link.from_anchor == Anchor::End);
        let mut pending: Vec<_> = own.map(|link| link.to).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(next) = pending.pop() {
            if self.world.status(next).start().is_some() {
                return Err(format!(
                    "`{}` has started since, and follows `{}`; undo that first",
                    self.id(next),
                    self.id(task)
                ));
            }
            if self.world.is_instant(next) && seen.insert(next) {
                pending.extend(links[next].iter().map(|link| link.to));
            }
        }
        Ok(())
    }
}
