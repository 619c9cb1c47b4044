//! The tasks placed in one zone, or on one unit with setups.

use elbowroom_model::{Changeover, KindId, TaskId, Time};

#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub task: TaskId,
    pub start: Time,
    pub end: Time,
    pub kind: Option<KindId>,
}

/// Visits in order of their starts. Only visits of one kind may overlap.
#[derive(Clone, Debug, Default)]
pub struct VisitSequence {
    visits: Vec<Visit>,
}

impl VisitSequence {
    pub fn clear(&mut self) {
        self.visits.clear();
    }

    pub fn insert(&mut self, visit: Visit) {
        self.visits.insert(self.visits.partition_point(|other| other.start <= visit.start), visit);
    }

    pub fn remove(&mut self, task: TaskId) {
        self.visits.retain(|visit| visit.task != task);
    }

    /// `None` if the visit fits on a unit that is free for it; otherwise the next start worth trying.
    pub fn setup_clash(&self, visit: Visit, setup: &Changeover) -> Option<Time> {
        let index = self.visits.partition_point(|other| other.start <= visit.start);
        let ready = self.visits[..index].last().map(|last| last.end + setup.between(last.kind, visit.kind));
        let next = self.visits.get(index);
        match ready.filter(|&ready| ready > visit.start) {
            // After the next visit, the setup may be a shorter one.
            Some(ready) => Some(next.map_or(ready, |next| ready.min(next.end))),
            None => next
                .filter(|next| visit.end + setup.between(visit.kind, next.kind) > next.start)
                .map(|next| next.end),
        }
    }

    /// `None` if the visit fits in a zone; otherwise the next start worth trying.
    pub fn state_clash(&self, visit: Visit, change: &Changeover) -> Option<Time> {
        let (before, after) =
            self.visits.split_at(self.visits.partition_point(|other| other.start <= visit.start));
        let mut earlier = before.iter().rev().skip_while(|other| other.kind == visit.kind).peekable();
        if let Some(&&Visit { kind, .. }) = earlier.peek() {
            let block_end = earlier.take_while(|other| other.kind == kind).map(|other| other.end).max();
            let ready = block_end.map(|end| end + change.between(kind, visit.kind));
            if let Some(ready) = ready.filter(|&ready| ready > visit.start) {
                return Some(after.first().map_or(ready, |next| ready.min(next.start)));
            }
        }
        let next = after.iter().find(|other| other.kind != visit.kind)?;
        (visit.end + change.between(visit.kind, next.kind) > next.start).then_some(next.end)
    }
}
