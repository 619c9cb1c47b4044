//! Units that are out of use, and people who are away.

use std::ops::Range;

use elbowroom_execute::EPSILON;
use elbowroom_model::{ByTask, Id, PersonId, Problem, REAL_NEVER, TaskId, Unit};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::booking::Booking;
use super::day::DayState;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outage {
    /// The number of the event that reported it.
    pub serial: u64,
    /// The resource, skill or person, as named in that event.
    pub subject: String,
    pub from: f64,
    /// `REAL_NEVER` while it is left open.
    pub until: f64,
    pub taken: Taken,
    /// It was reported before it began, so work that would run into it does not start.
    pub is_announced: bool,
    /// Work that has its units stands still until it ends.
    pub stops_work: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Taken {
    /// The last `pending` of them are still in use, and only stand for the first units to be freed.
    Units {
        units: Vec<Unit>,
        pending: usize,
    },
    Person(PersonId),
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Outages {
    pub list: Vec<Outage>,
    /// For the outages that were not announced.
    #[serde(skip)]
    out_until: FxHashMap<Unit, f64>,
    /// The positions of those that were, or that stop work.
    #[serde(skip)]
    blocking: Vec<usize>,
}

impl Outage {
    /// None for a person.
    pub fn units(&self) -> &[Unit] {
        if let Taken::Units { units, .. } = &self.taken { units } else { &[] }
    }

    /// Makes an outage of its own, with this serial, of one of several units.
    pub fn split_off(&mut self, unit: Unit, serial: u64) -> Option<Self> {
        let Taken::Units { units, pending } = &mut self.taken else { return None };
        let position = units.iter().position(|&own| own == unit).filter(|_| units.len() > 1)?;
        units.remove(position);
        // The others are now settled, or one of them would give way to the unit that has just come back.
        *pending = 0;
        Some(Self { serial, taken: Taken::Units { units: vec![unit], pending: 0 }, ..self.clone() })
    }
}

impl Outages {
    /// When a unit is back from the outages that were not announced.
    #[inline]
    pub fn back_at(&self, unit: Unit) -> f64 {
        self.out_until.get(&unit).copied().unwrap_or(-REAL_NEVER)
    }

    /// Those that last until after `time`.
    pub fn after(&self, time: f64) -> impl Iterator<Item = &Outage> {
        self.list.iter().filter(move |outage| outage.until > time && outage.until > outage.from)
    }

    pub fn is_out(&self, unit: Unit, time: f64) -> bool {
        self.after(time).any(|outage| outage.from <= time && outage.units().contains(&unit))
    }

    /// Whether an outage has a unit, or the person that it stands for.
    pub fn is_away(&self, problem: &Problem, unit: Unit, time: f64) -> bool {
        let person = unit.person(problem).map(Taken::Person);
        self.is_out(unit, time)
            || self.after(time).any(|outage| outage.from <= time && Some(&outage.taken) == person.as_ref())
    }

    pub fn is_on_duty(&self, problem: &Problem, person: PersonId, time: f64) -> bool {
        let is_away = |outage: &Outage| outage.from <= time && outage.taken == Taken::Person(person);
        let usual = problem.people[person].calendar.map(|id| problem.calendars.get(id));
        usual.is_none_or(|calendar| calendar.next_open(time, 0.0) <= time) && !self.after(time).any(is_away)
    }

    /// Must follow each change to the list.
    pub fn reindex(&mut self) {
        self.out_until.clear();
        self.blocking.clear();
        for (position, outage) in self.list.iter().enumerate() {
            if (outage.is_announced || outage.stops_work) && outage.until > outage.from {
                self.blocking.push(position);
            }
            for &unit in outage.units().iter().filter(|_| !outage.is_announced) {
                let until = self.out_until.entry(unit).or_insert(-REAL_NEVER);
                *until = until.max(outage.until);
            }
        }
    }

    fn blocking(&self, unit: Unit) -> impl Iterator<Item = &Outage> {
        let all = self.blocking.iter().map(|&position| &self.list[position]);
        all.filter(move |outage| outage.units().contains(&unit))
    }

    /// The starts from which a claim of this length would run into an announced outage of the unit.
    fn blackouts(&self, unit: Unit, length: f64) -> impl Iterator<Item = Range<f64>> {
        let announced = self.blocking(unit).filter(|outage| outage.is_announced);
        announced.map(move |outage| (outage.from - length + 2.0 * EPSILON).min(outage.from)..outage.until)
    }

    /// The first time from `time` on at which a claim of this length can begin on the unit.
    pub fn first_start(&self, unit: Unit, time: f64, length: f64) -> f64 {
        past_all(&self.blackouts(unit, length).collect::<Vec<_>>(), time, |time| time)
    }
}

/// The first time from `time` on that lies in none of the periods. `adjust` moves a time on to one that will do.
pub fn past_all(periods: &[Range<f64>], mut time: f64, adjust: impl Fn(f64) -> f64) -> f64 {
    while let Some(period) = periods.iter().find(|period| period.contains(&time)) {
        time = adjust(period.end).max(period.end);
    }
    time
}

impl DayState {
    /// The periods in which waiting work may not start, beyond those that its own units are known to be out for.
    #[inline]
    pub fn blackouts(&self, task: TaskId, bookings: &ByTask<Booking>) -> Vec<Range<f64>> {
        if self.outages.blocking.is_empty() {
            return Vec::new();
        }
        let mut periods = vec![-REAL_NEVER..self.stopped_until(task, bookings)];
        for claim in self.begun_by(task) {
            let length = self.claim_length(claim, task, bookings);
            periods.extend(bookings[claim].taken().flat_map(|unit| self.outages.blackouts(unit, length)));
        }
        periods
    }

    /// How long a task, or a group around it, is expected to keep its units once the task starts.
    pub fn claim_length(&self, claim: TaskId, task: TaskId, bookings: &ByTask<Booking>) -> f64 {
        if self.problem().tasks[claim].is_work() {
            return bookings[task].mode(self.problem(), task).duration as f64;
        }
        self.planned.get(task.index()).map_or(0.0, |planned| planned.slack.chain)
    }

    /// Until when an outage stops a task, because the task or a group around it has one of its units.
    pub fn stopped_until(&self, task: TaskId, bookings: &ByTask<Booking>) -> f64 {
        if self.outages.blocking.is_empty() {
            return -REAL_NEVER;
        }
        let claims = self.problem().enclosing(task).chain([task]).filter(|&claim| self.has_started(claim));
        let outages =
            claims.flat_map(|claim| bookings[claim].taken()).flat_map(|unit| self.outages.blocking(unit));
        outages.filter(|outage| outage.stops_work).map(|outage| outage.until).fold(-REAL_NEVER, f64::max)
    }
}
