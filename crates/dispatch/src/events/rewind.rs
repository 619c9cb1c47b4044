//! Sets the clock back. Reports stand, but what was reported for a later time is taken to have happened at the new one.

use std::ops::Add;

use elbowroom_model::{REAL_NEVER, TaskId};

use super::context::{Change, Draft, EventContext, Fitting, Prepared};
use crate::state::{Status, UnitName};

impl EventContext<'_> {
    pub(super) fn rewind(self) -> Prepared {
        let (mut draft, mut traces, time) = (self.draft(Fitting::Keep), self.traces.clone(), self.at);
        traces.rewind(self.day.problem().timescale.number(time));
        (draft.day.now, draft.traces) = (time, Some(traces));
        let later: Vec<_> = self.history.0.iter().filter(|entry| entry.at > time).collect();
        for task in self.day.facts.ids() {
            let reported =
                later.iter().rfind(|entry| entry.inverse.concerns(self.id(task))).map(|entry| entry.at);
            self.rewind_task(&mut draft, task, reported.map_or(0.0, |at| at - time));
            let issued = &mut draft.day.issued[task];
            if issued.is_pushed_back {
                issued.window = [-REAL_NEVER; 2];
            }
        }
        for outage in draft.day.outages.list.iter_mut().filter(|outage| !outage.is_announced) {
            outage.from = outage.from.min(time);
        }
        for (serial, _) in later.iter().flat_map(|entry| &entry.inverse.outages) {
            let restored = draft.day.outages.list.iter_mut().find(|outage| outage.serial == *serial);
            if let Some(outage) = restored.filter(|outage| outage.until <= self.now) {
                outage.until = outage.until.min(time);
            }
        }
        draft.day.outages.reindex();
        Ok((Change::Draft(draft), None))
    }

    /// `ahead` is by how much the last report on the task was ahead of the new present.
    fn rewind_task(self, draft: &mut Draft, task: TaskId, ahead: f64) {
        let (problem, time, was) = (self.day.problem(), self.at, self.day.status(task));
        let mut status = was.no_later_than(time);
        let trace = draft.traces.as_ref().and_then(|traces| traces.get(self.id(task)));
        let clock = self.day.clock(task, &draft.order.bookings[task], &draft.order.bookings);
        let worked_until = |until: f64| {
            let stints = trace.map(|trace| trace.stints(problem.timescale.number(until))).unwrap_or_default();
            let work = stints.iter().map(|stint| stint.times.map(|time| problem.timescale.ticks(time)));
            work.map(|[from, until]| clock.work_between(from, until).max(0.0)).fold(0.0, f64::add)
        };
        let has_moved = status != was;
        match &mut status {
            Status::Running { since, worked, expected_end, .. } => {
                *worked = if has_moved { worked_until(*since) } else { *worked };
                // An end that lay ahead of the wrong time lies as far ahead of the right one.
                *expected_end = expected_end.map(|end| if end >= time + ahead { end - ahead } else { end });
            }
            Status::Done { end, worked, .. } if has_moved => *worked = worked_until(*end),
            Status::Suspended { until, .. } if *until >= time + ahead => *until -= ahead,
            _ => {}
        }
        draft.day.facts[task].status = status;
        let had = trace.and_then(|trace| trace.crews.last()).filter(|_| has_moved && status.is_running());
        if let (Some((_, crew)), Some(staffing)) = (had, draft.day.crews.get_mut(&task)) {
            staffing.is_paused = crew.is_none();
            staffing.crew =
                crew.as_ref().map_or(staffing.crew.clone(), |crew| UnitName::all_units(crew, problem));
        }
    }
}
