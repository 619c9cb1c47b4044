//! Work that is under way or done.

use super::changeovers::PastUse;
use super::laws::lognormal;
use super::{Builder, Built};
use crate::spec::{At, Scalar, SpecError};
use crate::{Clock, Id, Law, NEVER, Need, StartRule, Task, TaskId, Time, Uncertainty};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum TaskProgress {
    #[default]
    Waiting,
    UnderWay {
        started: Time,
    },
    Done {
        started: Time,
        finished: Time,
    },
}

impl TaskProgress {
    pub fn started(self) -> Option<Time> {
        match self {
            Self::Waiting => None,
            Self::UnderWay { started } | Self::Done { started, .. } => Some(started),
        }
    }

    pub fn finished(self) -> Option<Time> {
        if let Self::Done { finished, .. } = self { Some(finished) } else { None }
    }
}

impl Builder<'_> {
    pub(super) fn read_progress(&mut self, index: usize) -> Built<TaskProgress> {
        let node = &self.outline.nodes[index];
        let started = self.past(node.get(|task| &task.started)).at("started")?;
        let is_under_way = node.get(|task| &task.remaining).is_some();
        Ok(match (started, self.past(node.get(|task| &task.finished)).at("finished")?) {
            (Some(started), Some(finished)) if finished < started => {
                return Err(SpecError::new("this is before `started`").at("finished"));
            }
            (started, Some(finished)) => {
                TaskProgress::Done { started: started.unwrap_or(finished), finished }
            }
            (Some(started), None) => TaskProgress::UnderWay { started },
            (None, None) if is_under_way => TaskProgress::UnderWay { started: self.now },
            (None, None) => TaskProgress::Waiting,
        })
    }

    fn past(&mut self, written: Option<&Scalar>) -> Result<Option<Time>, String> {
        match written.map(|time| self.times.past_moment(time)).transpose()? {
            Some(time) if time > self.now && self.spec.now.is_none() => {
                Err("work has started, so the problem must say what time it is; add `now`".to_owned())
            }
            Some(time) if time > self.now => {
                Err(format!("this is after `now`, {}", self.times.scale.show_moment(self.now)))
            }
            time => Ok(time),
        }
    }

    /// Gives each group the progress of its members. What a finished group skipped is done too.
    pub(super) fn sum_up_progress(&mut self) {
        let nodes = &self.outline.nodes;
        for (index, node) in nodes.iter().enumerate().rev().filter(|(_, node)| !node.is_task()) {
            let members = node.members.iter().map(|&member| &self.facts[member]);
            let Some(started) = members.clone().filter_map(|member| member.progress.started()).min() else {
                self.facts[index].is_skipped = members.clone().all(|member| member.is_skipped);
                continue;
            };
            let ends = members.filter(|member| !member.is_skipped).map(|member| member.progress.finished());
            let finished = ends.reduce(|one, other| Some(one?.max(other?))).flatten();
            self.facts[index].is_skipped = false;
            let done = finished.map(|finished| TaskProgress::Done { started, finished });
            self.facts[index].progress = done.unwrap_or(TaskProgress::UnderWay { started });
        }
        for (index, node) in nodes.iter().enumerate() {
            if let Some(finished) = node.parent.and_then(|parent| self.facts[parent].progress.finished())
                && self.facts[index].is_skipped
            {
                self.facts[index].progress = TaskProgress::Done { started: finished, finished };
            }
        }
    }

    pub(super) fn apply_progress(
        &mut self,
        index: usize,
        task: &mut Task,
        first_mode: Option<usize>,
    ) -> Built {
        let progress = self.facts[index].progress;
        let Some(started) = progress.started() else { return Ok(()) };
        if task.modes.len() > 1 {
            return Err(format!("`{}` has started, so give the `mode` in which it did", task.id).into());
        }
        self.note_past_work(task, [started, progress.finished().unwrap_or(self.now)]);
        for (stock, amount) in std::mem::take(&mut task.modes[0].takes) {
            self.problem.stocks[stock].initial -= amount;
        }
        let (duration, law) = match progress.finished() {
            Some(finished) => {
                for (stock, amount) in std::mem::take(&mut task.modes[0].adds) {
                    self.problem.stocks[stock].initial += amount;
                }
                (task.release, task.due, task.deadline) = (started, task.promise(), NEVER);
                task.calendar = None;

                (finished - started, Law::Certain((finished - started) as f64))
            }
            None => {
                task.release = self.now;
                self.remaining(index, task, started, first_mode)?
            }
        };
        (task.latest_start, task.start_rule, task.periods) = (task.release, StartRule::Anywhere, None);
        let mode = &mut task.modes[0];
        if duration == 0 || progress.finished().is_some() {
            mode.slowdowns.clear();
            let used = PastUse {
                task: Some(TaskId::at(self.problem.tasks.len())),
                started,
                ended: progress.finished().unwrap_or(self.now),
                kind: task.kind.take(),
                states: std::mem::take(&mut task.states),
                needs: std::mem::take(&mut mode.needs),
            };
            // A milestone uses nothing.
            if mode.duration > 0 {
                self.past_uses.push(used);
            }
        }
        (mode.duration, mode.uncertainty) = (duration, Uncertainty { law, chance: 1.0 });
        Ok(())
    }

    fn remaining(
        &mut self,
        index: usize,
        task: &Task,
        started: Time,
        first_mode: Option<usize>,
    ) -> Built<(Time, Law)> {
        let spread = self.spread(index);
        if let Some(remaining) = self.outline.nodes[index].get(|task| &task.remaining) {
            return match first_mode.filter(|_| self.outline.nodes[index].has_effort()) {
                Some(crew) => self.divided(remaining, remaining, spread, crew as u32),
                None => self.law(remaining, spread),
            }
            .at("remaining");
        }
        let stated = task.modes[0].duration;
        let worked = self.likely_clock(task).work_between(started as f64, self.now as f64);
        let mut left = stated - worked as Time;
        if left <= 0 && stated > 0 {
            left = (stated / 10).max(1);
            let shown = self.times.scale.show_span(left);
            let id = &task.id;
            let message = format!(
                "`{id}` should have ended by now; {shown} more is assumed, unless you give `remaining`"
            );
            self.warn_of(index, "started", message);
        }
        let (left, likely) = (left.max(0), left.max(0) as f64);
        let bounds = task.modes[0].uncertainty.law.bounds_of_rest(worked, likely);
        Ok((
            left,
            bounds.map_or_else(|| lognormal(left, spread), |[least, most]| Law::Pert { least, likely, most }),
        ))
    }

    /// The clock of work under way, before its sources are chosen.
    pub(super) fn likely_clock(&self, task: &Task) -> Clock {
        let mode = &task.modes[0];
        let duty = |need: &Need| if need.on_shifts { need.cover } else { need.sources.first()?.calendar };
        let calendar = self.problem.calendars.shared(mode.needs.iter().filter_map(duty).chain(task.calendar));
        Clock { calendar, ..Clock::plain(StartRule::Anywhere, mode.duration) }
    }
}
