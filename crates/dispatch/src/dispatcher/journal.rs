//! The recent events, with a copy of the state every so often. Any recent state is a short replay from one of those.
//!
//! A stored undo may rely on how far back this reaches, so the limits here may grow but never shrink.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Dispatcher;
use super::decision::Decision;
use crate::events::{Event, Report, UNDO_DEPTH};

/// A copy is kept once in so many events, or in one for every [`TASKS_PER_EVENT`] tasks if that is more.
const LEAST_SPACING: usize = 64;
const TASKS_PER_EVENT: usize = 10;
const MOST_COPIES: usize = 40;

pub(super) struct Entry {
    pub serial: u64,
    pub event: Event,
    pub decision: Decision,
    /// The present before it and after it, in the problem's own unit.
    pub clock: [f64; 2],
}

impl Entry {
    pub fn is_tick(&self) -> bool {
        matches!(self.event.report, Report::Tick { rewind: false })
    }
}

#[derive(Clone)]
struct Segment {
    /// The state before the first entry. It has no journal.
    state: Arc<Dispatcher>,
    entries: Vec<Arc<Entry>>,
}

#[derive(Clone, Default)]
pub(super) struct Journal(VecDeque<Arc<Segment>>);

impl Journal {
    pub fn push(&mut self, entry: Entry) {
        if let Some(segment) = self.0.back_mut() {
            Arc::make_mut(segment).entries.push(Arc::new(entry));
        }
    }

    /// The last first.
    pub fn entries(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.0.iter().rev().flat_map(|segment| segment.entries.iter().rev()).take(UNDO_DEPTH)
    }

    /// The same, without each event that restored an earlier state and all that it thereby took back. One that
    /// `is_wanted` is listed all the same.
    pub fn standing(&self, is_wanted: impl Fn(&Entry) -> bool) -> impl Iterator<Item = &Arc<Entry>> {
        let mut before = u64::MAX;
        self.entries().filter(move |entry| {
            if entry.serial >= before {
                return false;
            }
            before = entry.decision.restores.unwrap_or(entry.serial);
            entry.decision.restores.is_none() || is_wanted(entry)
        })
    }

    /// The state that the event with this serial found.
    pub fn state_before(&self, serial: u64) -> Result<Dispatcher, String> {
        let segment = self.0.iter().rfind(|segment| segment.state.events <= serial);
        let segment = segment.ok_or("it is too long ago, or came before the last restart")?;
        let mut state = Dispatcher::clone(&segment.state);
        for entry in segment.entries.iter().take_while(|entry| entry.serial < serial) {
            state.redo(&entry.event, &entry.decision).map_err(|refusal| refusal.text)?;
            state.events += 1;
            state.issue();
        }
        Ok(state)
    }
}

impl Dispatcher {
    /// Must come before each event that goes into the journal.
    pub(super) fn keep_copy_if_due(&mut self) {
        let spacing = (self.day.facts.len() / TASKS_PER_EVENT).clamp(LEAST_SPACING, UNDO_DEPTH) as u64;
        let is_due = match self.journal.0.back() {
            None => true,
            // No replay within a segment needs the journal, as it would for an undo that looked into it.
            Some(segment) => segment.entries.last().is_some_and(|last| {
                self.events.is_multiple_of(spacing)
                    || last.decision.undoes.is_some()
                    || last.decision.restores.is_some()
            }),
        };
        if !is_due {
            return;
        }
        if self.journal.0.is_empty() {
            self.traces.follow(self.live.view(&self.day));
        }
        let Journal(mut segments) = std::mem::take(&mut self.journal);
        segments.push_back(Arc::new(Segment { state: Arc::new(self.clone()), entries: Vec::new() }));
        while segments.len() > MOST_COPIES
            || segments.get(1).is_some_and(|next| next.state.events + UNDO_DEPTH as u64 <= self.events)
        {
            segments.pop_front();
        }
        self.journal = Journal(segments);
    }
}
