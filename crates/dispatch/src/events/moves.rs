//! Work under way that goes to other units of equipment.

use elbowroom_model::spec::{List, Map};
use elbowroom_model::{TaskId, Unit, spec};
use serde_json::{Value, json};

use super::context::{Change, Draft, EventContext, Fitting, Prepared};
use super::history::Inverse;
use crate::refusal::{Code, Refusal};
use crate::state::{Booking, SupplyState, UnitName, check_facts, is_called, setup_between};

impl EventContext<'_> {
    /// A task, or the marker that has the holds of a job or group.
    pub(super) fn claim(self, id: &str) -> Result<TaskId, Refusal> {
        match (self.day.catalog.find(id), self.day.catalog.job(id)) {
            (Some(claim), _) => Ok(claim),
            (_, Ok(_)) => Err(Code::WrongStatus.because(format!("job `{id}` holds nothing"))),
            _ => self.task(id),
        }
    }

    pub(super) fn move_work(self, id: &str, using: &Map<List>) -> Prepared {
        let (claim, problem) = (self.claim(id)?, self.day.problem());
        if !self.day.holds_units(claim) {
            return Err(Code::WrongStatus.because(format!("`{id}` is not under way")));
        }
        let had = self.live.order.bookings[claim].names(problem, claim);
        let mut names: Vec<_> =
            had.iter().filter(|name| !using.contains_key(&name.resource)).cloned().collect();
        for (resource, units) in using.iter() {
            let known = self
                .day
                .catalog
                .resource(resource)
                .filter(|_| had.iter().any(|name| name.resource == *resource));
            let unknown = || spec::unknown("equipment", resource, had.iter().map(|name| &*name.resource));
            let known = known.ok_or_else(|| Code::UnknownName.because(unknown()))?;
            for name in units.iter() {
                let unit = Unit::of_resource(problem, known).find(|&unit| is_called(problem, unit, name));
                let unit = unit
                    .ok_or_else(|| Code::UnknownName.because(format!("`{resource}` has no unit `{name}`")))?;
                let is_own = self.live.order.bookings[claim].taken().any(|own| own == unit);
                if self.day.outages.is_out(unit, self.now) && !is_own {
                    return Err(format!("`{}` is out of use", self.day.label(unit)).into());
                }
                names.push(UnitName::of(problem, unit));
            }
        }
        let mut draft = self.draft(Fitting::Keep);
        draft.rebook(claim, &names)?;
        check_facts(&draft.day, &draft.order.bookings)?;
        Ok((Change::Draft(draft), Some(Inverse { units: vec![(id.to_owned(), had)], ..Inverse::default() })))
    }

    /// A `using` that replaces a claim's units that are out of use by idle ones, if there are enough.
    pub fn idle_units_for(self, claim: TaskId) -> Option<Value> {
        let (day, problem, bookings) = (self.day, self.day.problem(), &self.live.order.bookings);
        let claims = SupplyState::of(day, bookings).claims;
        let is_idle = |unit: Unit| {
            let is_free = claims[day.catalog.slot(unit)].is_none_or(|last| {
                let setup = setup_between(problem, unit.pool, last, claim) as f64;
                !day.holds_units(last)
                    && self.live.forecast.times[problem.freed_by(last)].end + setup <= self.now
            });
            let is_on_duty =
                unit.calendar(problem).is_none_or(|calendar| calendar.next_open(self.now, 0.0) <= self.now);
            is_free && is_on_duty && !day.outages.is_out(unit, self.now)
        };
        let (mut using, mut taken) = (Map::<Vec<u32>>::default(), Vec::new());
        for (booked, need, _) in bookings[claim].sources(problem, claim) {
            let mut unit = booked.unit;
            if day.outages.is_out(unit, self.now) {
                let mut units = need.sources.iter().flat_map(|source| Unit::all_of(problem, source.pool));
                unit = units.find(|&unit| is_idle(unit) && !taken.contains(&unit))?;
            }
            taken.push(unit);
            using
                .entry(problem.resources[need.resource].name.clone())
                .or_default()
                .extend(unit.number(problem));
        }
        Some(json!(using))
    }
}

impl Draft {
    /// Gives work under way these units, after all that have had them.
    pub(super) fn rebook(&mut self, claim: TaskId, names: &[UnitName]) -> Result<(), String> {
        let booking = Booking::named(self.day.problem(), claim, self.order.bookings[claim].mode, names);
        if !booking.is_complete(self.day.problem(), claim) || booking.units.len() != names.len() {
            return Err(format!("those units do not fill the needs of `{}`", self.day.catalog.id(claim)));
        }
        if self.day.holds_units(claim) {
            self.day.turns += 1;
            self.day.facts[claim].turn = self.day.turns;
        }
        self.order.bookings[claim] = booking;
        Ok(())
    }
}
