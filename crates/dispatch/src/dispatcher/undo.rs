//! `undo`, and setting the clock back.
//!
//! If nothing has followed an event, the state goes back to what it was, repairs and all, and no trace is left.
//! Otherwise only what the event itself changed is put back, and all that was reported later stands.

use std::sync::Arc;

use elbowroom_execute::{EPSILON, is_never};
use elbowroom_model::TaskId;
use serde_json::{Value, json};

use super::Dispatcher;
use super::journal::Entry;
use super::steps::Steps;
use super::transition::{Mode, Transition};
use crate::events::{Event, Report, UNDO_DEPTH, Undo};
use crate::refusal::{Code, Refusal};
use crate::state::{DayState, Rescaling, Status};

/// Reports so many minutes after the one before them bear the date of a clock that had jumped.
const LEAP_MINUTES: f64 = 30.0 * 1440.0;

/// The event that is to be taken back. Times are in ticks.
struct Target {
    serial: u64,
    /// The present before it and after it.
    clock: [f64; 2],
    /// Given for a tick or an undo, which the history does not have.
    entry: Option<Arc<Entry>>,
}

impl Dispatcher {
    pub(super) fn undo(&mut self, event: &Event, undo: &Undo) -> Result<Transition, Refusal> {
        let context = self.context(event, Mode::FRESH)?;
        if context.at < context.now && !undo.rewind {
            return Err(context.time_in_past());
        }
        let target = self.target(event, undo)?;
        let time = if undo.rewind { self.time_without(&target, context.at) } else { context.at };
        let mut steps = Steps::new(self, event);
        if self.is_last(target.serial, undo.rewind) {
            steps.restore(target.serial, time)?;
        } else {
            let at = json!(self.number(time.max(self.day.now)));
            let step = match &target.entry {
                None => json!({"at": at, "event": "undo", "task": undo.task.as_deref(), "of": undo.of}),
                Some(entry) if entry.is_tick() => json!({"at": at, "event": "tick"}),
                Some(entry) => self.to_redo(entry, at)?,
            };
            steps.take(step, if time < self.day.now { Mode::QUIET } else { Mode::FRESH })?;
            if time < self.day.now {
                steps.take(json!({"at": self.number(time), "event": "tick", "rewind": true}), Mode::FRESH)?;
            }
        }
        steps.transition.decision.undoes = Some(target.serial);
        Ok(steps.finish(self))
    }

    /// A tick with `rewind`.
    pub(super) fn rewind(&mut self, event: &Event) -> Result<Transition, Refusal> {
        let time = self.time("at", &event.at)?;
        let ticks = self.journal.standing(|_| false).take_while(|entry| entry.is_tick());
        let passes = |tick: &&Arc<Entry>| (tick.clock[0]..tick.clock[1]).contains(&self.number(time));
        let first = ticks.filter(passes).last().map(|tick| tick.serial);
        let Some(serial) = first else { return self.apply(event, Mode::FRESH) };
        let mut steps = Steps::new(self, event);
        steps.restore(serial, time)?;
        Ok(steps.finish(self))
    }

    /// Whether the clock can be set back to this time, in ticks, unasked: nothing has been reported since, or only after
    /// a leap that no real day makes. A host clock that is behind must not move what really happened.
    pub fn may_rewind_to(&self, time: f64) -> bool {
        let reports = &self.history.0;
        let first_later = reports.iter().position(|entry| entry.at > time);
        let is_leap = |position: usize| {
            let is_known = position > 0 || reports.len() < UNDO_DEPTH;
            is_known && reports[position].at > time + self.problem().timescale.ticks(LEAP_MINUTES)
        };
        let is_stated_later = self
            .problem()
            .spec
            .now
            .as_ref()
            .is_some_and(|now| self.time("now", now).is_ok_and(|now| now > time));
        time >= 0.0 && !is_stated_later && first_later.is_none_or(is_leap)
    }

    fn target(&self, event: &Event, undo: &Undo) -> Result<Target, Refusal> {
        let of_journal = |entry: &Arc<Entry>| Target {
            serial: entry.serial,
            clock: entry.clock.map(|time| self.problem().timescale.ticks(time)),
            entry: Some(entry.clone()),
        };
        if undo.rewind && undo.of.is_none() && undo.task.is_none() {
            let mut ticks = self.journal.standing(|_| false).take_while(|entry| entry.is_tick());
            if let Some(tick) = ticks.find(|tick| tick.clock[0] < tick.clock[1]) {
                return Ok(of_journal(tick));
            }
        }
        let refusal = match self.context(event, Mode::FRESH)?.to_undo(undo) {
            Ok(position) => {
                let report = &self.history.0[position];
                return Ok(Target { serial: report.serial, clock: report.clock, entry: None });
            }
            Err(refusal) => refusal,
        };
        let is_named =
            |entry: &&Arc<Entry>| undo.task.is_none() && undo.of.is_some() && entry.event.id == undo.of;
        let entry = self.journal.entries().find(is_named).ok_or(refusal)?;
        let is_undone = self.journal.entries().any(|later| later.decision.undoes == Some(entry.serial));
        if is_undone || !matches!(entry.event.report, Report::Tick { .. } | Report::Undo(_)) {
            let cause = "that has been undone already, or a `replan` with a `plan` has come since";
            return Err(
                Code::CannotUndo.because(format!("{cause}; a `tick` with `rewind` sets only the clock back"))
            );
        }
        Ok(of_journal(entry))
    }

    /// Whether nothing has followed the event with this serial but ticks that told the crews nothing, or any ticks.
    fn is_last(&self, serial: u64, over_any_ticks: bool) -> bool {
        let is_passed = |entry: &Entry| {
            entry.serial != serial && entry.is_tick() && (over_any_ticks || entry.decision.is_quiet())
        };
        // A state that was restored may have been moved on with handovers.
        let has_told =
            |entry: &Entry| entry.serial == serial || !over_any_ticks && !entry.decision.is_quiet();
        self.journal
            .standing(has_told)
            .find(|entry| !is_passed(entry))
            .is_some_and(|entry| entry.serial == serial)
    }

    /// The present as it would be without an event. Later reports that only took their time from it do not count.
    fn time_without(&self, target: &Target, at: f64) -> f64 {
        let later = self.history.0.iter().filter(|entry| entry.serial > target.serial).map(|entry| entry.at);
        let times =
            later.filter(|&time| time != target.clock[1]).chain(Some(at).filter(|&at| at < self.day.now));
        times.fold(target.clock[0], f64::max).min(self.day.now.max(target.clock[0]))
    }

    /// To take back an undo is to send again what it took back.
    fn to_redo(&self, undo: &Entry, at: Value) -> Result<Value, Refusal> {
        let undone = self.journal.entries().find(|entry| Some(entry.serial) == undo.decision.undoes);
        let undone =
            undone.filter(|entry| !matches!(entry.event.report, Report::Tick { .. } | Report::Undo(_)));
        let refusal = || Code::CannotUndo.because("events have followed it; send again what it took back");
        let (event, written) = undone
            .and_then(|entry| Some((&entry.event, entry.event.written.as_deref()?)))
            .ok_or_else(refusal)?;
        let mut written = written.clone();
        if event.report.happened() == Some(&None) {
            written["happened"] = written["at"].clone();
        }
        written["at"] = at;
        Ok(written)
    }

    /// Goes back to the state before the event with this serial.
    pub(super) fn restore(&mut self, serial: u64) -> Result<Transition, Refusal> {
        let mut earlier = self.journal.state_before(serial).map_err(cannot_undo)?;
        earlier.set(self.settings.clone());
        (earlier.events, earlier.journal) = (self.events, std::mem::take(&mut self.journal));
        let told = std::mem::replace(self, earlier);
        let under_way = self.under_way().into_iter().map(|task| self.day.catalog.id(task));
        let had = |id: &str| {
            let task = told.day.catalog.find(id).filter(|&task| {
                told.day.holds_units(task) && !matches!(told.day.status(task), Status::Suspended { .. })
            });
            (id.to_owned(), task.map(|task| told.people_at_work(task)).unwrap_or_default())
        };
        Ok(Transition {
            is_news: true,
            handed: under_way.map(had).collect(),
            told: Some(told.day),
            ..Transition::default()
        })
    }

    /// The waiting tasks whose starts differ from those that another state gave out, and those whose windows do.
    pub(super) fn changed_since(&self, told: &DayState) -> [Vec<TaskId>; 2] {
        let (problem, mut changed) = (self.problem(), [Vec::new(), Vec::new()]);
        let rescaling = Rescaling::between(&told.problem().timescale, &problem.timescale);
        for task in problem.work().filter(|&task| self.day.status(task) == Status::Waiting) {
            let (times, was) =
                (&self.live.forecast.times[task], told.catalog.counterpart(&problem.tasks[task]));
            let issued = was.filter(|&was| told.status(was) == Status::Waiting).map(|was| told.issued[was]);
            if issued.is_none_or(|issued| (rescaling.moment(issued.start) - times.start).abs() > EPSILON) {
                changed[0].push(task);
            }
            let closed =
                issued.map(|issued| rescaling.moment(issued.window[1])).filter(|&time| !is_never(time));
            if closed.is_some_and(|closed| {
                times.window[0] > closed + EPSILON || times.window[1] < closed - EPSILON
            }) {
                changed[1].push(task);
            }
        }
        changed
    }
}

pub(super) fn cannot_undo(cause: String) -> Refusal {
    Code::CannotUndo.because(format!("that cannot be undone: {cause}"))
}

impl Steps<'_> {
    /// Goes back to the state before an event, and lets time pass from there.
    fn restore(&mut self, serial: u64, time: f64) -> Result<(), Refusal> {
        let scale = self.state.problem().timescale.clone();
        self.transition = self.state.restore(serial)?;
        self.transition.decision.restores = Some(serial);
        let time = Rescaling::between(&scale, &self.state.problem().timescale).moment(time);
        if time > self.state.day.now + EPSILON {
            self.take(json!({"at": self.state.number(time), "event": "tick"}), Mode::FRESH)?;
        }
        Ok(())
    }
}
