//! Units that are out of use, and people who are away.

use elbowroom_model::{PersonId, Problem, Unit};
use rustc_hash::FxHashMap;

use super::REAL_NEVER;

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

impl Outages {
    /// When a unit is back.
    #[inline]
    pub fn back_at(&self, unit: Unit) -> f64 {
        if self.out_until.is_empty() {
            -REAL_NEVER
        } else {
            self.out_until.get(&unit).copied().unwrap_or(-REAL_NEVER)
        }
    }

    pub fn is_out(&self, unit: Unit, time: f64) -> bool {
        let has_it =
            |outage: &Outage| matches!(&outage.taken, Taken::Units { units, .. } if units.contains(&unit));
        self.list.iter().any(|outage| (outage.from..outage.until).contains(&time) && has_it(outage))
    }

    pub fn is_on_duty(&self, problem: &Problem, person: PersonId, time: f64) -> bool {
        let is_away = |outage: &Outage| {
            outage.taken == Taken::Person(person) && (outage.from..outage.until).contains(&time)
        };
        let usual = problem.people[person].calendar.map(|id| problem.calendars.get(id));
        usual.is_none_or(|calendar| calendar.next_open(time, 0.0) <= time) && !self.list.iter().any(is_away)
    }

    /// Must follow each change to the list.
    pub fn index(&mut self) {
        self.out_until.clear();
        for outage in &self.list {
            let Taken::Units { units, .. } = &outage.taken else { continue };
            for &unit in units {
                let until = self.out_until.entry(unit).or_insert(-REAL_NEVER);
                *until = until.max(outage.until);
            }
        }
    }
}
