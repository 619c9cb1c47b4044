//! Keeps the traces up to date with each transition.

use super::Dispatcher;
use super::decision::Decision;
use crate::events::Report;
use crate::state::Status;

impl Dispatcher {
    /// `at` is when a report of work came true, in ticks.
    pub(super) fn trace(&mut self, report: &Report, at: f64, decision: &Decision) {
        let (at, now) = (decision.assumed_start.unwrap_or(self.number(at)), self.number(self.day.now));
        let changes = decision.crews.as_deref().unwrap_or_default();
        let (earlier, own) = changes.split_at(changes.partition_point(|change| change.at.is_some()));
        for change in earlier {
            if let Some(trace) = self.traces.get_mut(&change.task) {
                trace.change_crew(change.at.unwrap_or(now), change.crew.clone());
            }
        }
        let mut starting = None;
        if let Report::Started { task, .. }
        | Report::Resume { task, .. }
        | Report::Suspend { task, .. }
        | Report::Finished { task, .. } = report
            && let Some(trace) = self.traces.get_mut(task)
        {
            if matches!(report, Report::Started { .. }) {
                (trace.crews, trace.notes, trace.waits) = Default::default();
            }
            trace.notes.extend(decision.notes.iter().cloned());
            match report {
                Report::Suspend { .. } => trace.change_crew(at, None),
                Report::Finished { .. } => starting = decision.assumed_start.and(Some(&task.0)),
                _ => {
                    trace.change_crew(at, Some(Vec::new()));
                    starting = Some(&task.0);
                }
            }
        }
        for change in own {
            let is_first = starting.take_if(|task| **task == change.task).is_some();
            if let Some(trace) = self.traces.get_mut(&change.task) {
                trace.change_crew(if is_first { at } else { now }, change.crew.clone());
            }
        }
    }

    /// Takes out of these tasks' traces what reports that have been undone put in.
    pub(super) fn untrace(&mut self, ids: &[String]) {
        for id in ids {
            let Some((task, trace)) = self.day.catalog.find(id).zip(self.traces.get_mut(id)) else {
                continue;
            };
            match self.day.status(task) {
                Status::Waiting | Status::Cancelled => {
                    (trace.crews, trace.notes, trace.waits) = Default::default()
                }
                Status::Running { .. } if !self.day.is_paused(task) => {
                    drop(trace.crews.pop_if(|(_, crew)| crew.is_none()))
                }
                Status::Suspended { .. } => while trace.crews.pop_if(|(_, crew)| crew.is_some()).is_some() {},
                _ => {}
            }
        }
    }
}
