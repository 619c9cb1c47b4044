//! Units that are out of use, and people who are away.

use elbowroom_model::{PersonId, Problem, REAL_NEVER, Unit};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq)]
pub struct Outage {
    /// The number of the event that reported it.
    pub serial: u64,
    /// The resource, skill or person, as named in that event.
    pub subject: String,
    pub from: f64,
    /// `REAL_NEVER` while it is left open.
    pub until: f64,
    pub taken: Taken,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Taken {
    /// The last `pending` of them are still in use, and only stand for the first units to be freed.
    Units {
        units: Vec<Unit>,
        pending: usize,
    },
    Person(PersonId),
}

#[derive(Clone, Default)]
pub struct Outages {
    pub list: Vec<Outage>,
    out_until: FxHashMap<Unit, f64>,
}

impl Outage {
    /// None for a person.
    pub fn units(&self) -> &[Unit] {
        if let Taken::Units { units, .. } = &self.taken { units } else { &[] }
    }
}

impl Outages {
    /// When a unit is back.
    #[inline]
    pub fn back_at(&self, unit: Unit) -> f64 {
        self.out_until.get(&unit).copied().unwrap_or(-REAL_NEVER)
    }

    /// Those that last until after `time`.
    pub fn after(&self, time: f64) -> impl Iterator<Item = &Outage> {
        self.list.iter().filter(move |outage| outage.until > time)
    }

    pub fn is_out(&self, unit: Unit, time: f64) -> bool {
        self.after(time).any(|outage| outage.from <= time && outage.units().contains(&unit))
    }

    pub fn is_on_duty(&self, problem: &Problem, person: PersonId, time: f64) -> bool {
        let is_away = |outage: &Outage| outage.from <= time && outage.taken == Taken::Person(person);
        let usual = problem.people[person].calendar.map(|id| problem.calendars.get(id));
        usual.is_none_or(|calendar| calendar.next_open(time, 0.0) <= time) && !self.after(time).any(is_away)
    }

    /// Must follow each change to the list.
    pub fn reindex(&mut self) {
        self.out_until.clear();
        for outage in &self.list {
            for &unit in outage.units() {
                let until = self.out_until.entry(unit).or_insert(-REAL_NEVER);
                *until = until.max(outage.until);
            }
        }
    }
}
