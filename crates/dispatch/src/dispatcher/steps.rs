//! Events that take several transitions: a report that broke a rule, and an outage that moves or pauses work.
//!
//! Each step is an ordinary event, which the decision keeps. They are made on a copy, so that all apply or none.

use elbowroom_model::{TaskId, Unit};
use serde_json::{Value, json};

use super::Dispatcher;
use super::decision::Step;
use super::transition::{Mode, Transition};
use crate::events::{CrewRequest, Event, Leeway, Report, broken_date, obstacle};
use crate::refusal::{Code, Refusal};
use crate::state::Status;

/// An event under way.
pub(super) struct Steps<'e> {
    event: &'e Event,
    pub state: Dispatcher,
    pub transition: Transition,
    taken: Vec<Step>,
}

impl<'e> Steps<'e> {
    pub fn new(state: &Dispatcher, event: &'e Event) -> Self {
        Self { event, state: state.clone(), transition: Transition::default(), taken: Vec::new() }
    }

    /// Applies an event under the first one's id, and at the present time unless it has its own.
    pub fn take(&mut self, mut written: Value, mode: Mode) -> Result<(), Refusal> {
        if written["at"].is_null() {
            let at = self.state.time("at", &self.event.at)?.max(self.state.day.now);
            written["at"] = json!(self.state.number(at));
        }
        if let Some(id) = self.event.id.clone().filter(|_| written["id"].is_null()) {
            written["id"] = id;
        }
        let event = Event { wall: self.event.wall.clone(), ..Event::from_json(written.clone())? };
        let mut step = self.state.apply(&event, mode)?;
        self.taken.push(Step { event: written, decision: std::mem::take(&mut step.decision) });
        self.transition.extend(step);
        Ok(())
    }

    /// Applies the first event itself.
    pub fn take_own(&mut self, mode: Mode) -> Result<(), Refusal> {
        self.take(self.event.written.as_deref().cloned().unwrap_or_default(), mode)
    }

    pub fn finish(mut self, dispatcher: &mut Dispatcher) -> Transition {
        *dispatcher = self.state;
        self.transition.decision.steps = Some(self.taken);
        self.transition
    }
}

impl Dispatcher {
    /// Records work that really happened although a rule forbade it, with a note. `refusal` is the rule's.
    pub(super) fn record_all_the_same(
        &mut self,
        event: &Event,
        refusal: Refusal,
    ) -> Result<Transition, Refusal> {
        let (Report::Started { task, .. } | Report::Resume { task, .. } | Report::Finished { task, .. }) =
            &event.report
        else {
            return Err(refusal);
        };
        let Some(task) = self.day.catalog.find(task) else { return Err(refusal) };
        let is_cancelled =
            self.day.status(task) == Status::Cancelled && !matches!(event.report, Report::Resume { .. });
        let is_finish = matches!(event.report, Report::Finished { .. });
        if !is_cancelled && (is_finish || refusal.code != Code::NotReady) {
            return Err(refusal);
        }
        let context = self.context(event, Mode::FRESH)?;
        let at = context.happened(event.report.happened().unwrap_or(&None))?;
        let leeway = Leeway::for_fact(self.problem(), at, context.now, self.settings.repairs);
        if !leeway.is_given {
            return Err(refusal);
        }
        let (mut steps, id) = (Steps::new(self, event), self.day.catalog.id(task));
        let mut broken =
            Vec::from_iter(broken_date(&self.day, &self.live, task, at).filter(|_| !is_cancelled));
        if is_cancelled {
            steps.take(json!({"event": "restore", "task": id}), Mode::QUIET)?;
            broken.push("it had been cancelled".to_owned());
        }
        for (step, reason) in steps.state.to_put_on_duty(event, leeway)? {
            steps.take(step, Mode::QUIET)?;
            broken.push(reason);
        }
        // Otherwise it can only be a little ahead of a lag or a setup, and the first refusal says best what is wrong.
        let is_excused = !broken.is_empty();
        if !is_excused && self.day.is_listed(task) {
            broken.extend(obstacle(&self.day, &self.live, task, at, Leeway::NONE));
        }
        let note = format!("`{id}` is recorded as reported, although {}", broken.join(", and "));
        let mode = Mode { leeway, note: (!broken.is_empty()).then_some(&note), ..Mode::FRESH };
        steps.take_own(mode).map_err(|second| if is_excused { second } else { refusal })?;
        Ok(steps.finish(self))
    }

    /// The events that put the people who took a task on duty, each with the reason for it.
    fn to_put_on_duty(&self, event: &Event, leeway: Leeway) -> Result<Vec<(Value, String)>, Refusal> {
        let Some((task, at, names)) = self.context(event, Mode::FRESH)?.starting(&event.report)? else {
            return Ok(Vec::new());
        };
        let (day, problem, view) = (&self.day, self.problem(), self.live.view(&self.day));
        let request = CrewRequest { task, at, names: &names };
        let mut people = request.people(day);
        if people.is_empty() && request.crews(view).is_err() {
            let crews = request.crews_of_near_shift(view, leeway.margin).unwrap_or_default();
            people.extend(crews.into_iter().flat_map(|(_, crew)| crew));
        }
        let mut steps = Vec::new();
        for unit in people.into_iter().filter(|unit| unit.person(problem).is_some()) {
            let name = day.label(unit);
            if day.outages.is_away(problem, unit, at) && day.outages.is_away(problem, unit, at.max(day.now)) {
                steps.push((
                    json!({"event": "restore", "person": name}),
                    format!("`{name}` had been reported away"),
                ));
            }
            if let Some(until) = self.overtime_needed(unit, task, at) {
                let step = json!({"event": "overtime", "person": name, "from": self.number(at), "until": self.number(until)});
                steps.push((
                    step,
                    format!("`{name}` was off duty, and now has overtime until {}", day.catalog.when(until)),
                ));
            }
        }
        Ok(steps)
    }

    /// For someone who is off duty: until their shift begins, or until the task should end if that is sooner.
    fn overtime_needed(&self, person: Unit, task: TaskId, at: f64) -> Option<f64> {
        let opens = person.calendar(self.problem())?.next_open(at, 0.0);
        let left = self.day.work_left(task, &self.live.graph.clocks[task], at);
        (opens > at).then(|| opens.min(at + left.max(1.0)))
    }

    /// An outage whose units are taken from running work at once. With `moves`, that goes on with idle ones if it can.
    pub(super) fn stop_work(&mut self, event: &Event, moves: bool) -> Result<Transition, Refusal> {
        let mut steps = Steps::new(self, event);
        steps.take_own(Mode::FRESH)?;
        let affected = steps.transition.remarks.affected.clone();
        for id in affected.iter().filter(|_| moves) {
            let Some(claim) =
                steps.state.day.catalog.find(id).filter(|&claim| steps.state.has_unit_out(claim))
            else {
                continue;
            };
            let using = steps.state.context(event, Mode::FRESH)?.idle_units_for(claim);
            let step = using.map(|using| json!({"event": "move", "task": id, "using": using}));
            if step.is_some_and(|step| steps.take(step, Mode::FRESH).is_ok()) {
                let units =
                    steps.state.live.order.bookings[claim].taken().map(|unit| steps.state.day.label(unit));
                let note = format!("`{id}` goes on with `{}`", units.collect::<Vec<_>>().join("`, `"));
                steps.transition.remarks.notes.push(note);
            }
        }
        for task in steps.state.live.forecast.active.clone() {
            let Dispatcher { day, live, .. } = &steps.state;
            if day.status(task).is_running() && day.stopped_until(task, &live.order.bookings) > day.now {
                let id = day.catalog.id(task).to_owned();
                steps.take(json!({"event": "suspend", "task": id}), Mode::FRESH)?;
                let cause = if moves { ", or it is moved to a unit that comes free" } else { "" };
                steps.transition.remarks.notes.push(format!(
                    "`{id}` is suspended until the outage ends{cause}; it then needs a `resume`"
                ));
            }
        }
        Ok(steps.finish(self))
    }

    fn has_unit_out(&self, claim: TaskId) -> bool {
        self.live.order.bookings[claim].taken().any(|unit| self.day.outages.is_out(unit, self.day.now))
    }
}
