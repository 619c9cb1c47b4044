//! Units that are out of use, and people who are away.

use elbowroom_model::*;
use rustc_hash::FxHashMap;

use super::{FAR, Unit};

#[derive(Clone, Debug, PartialEq)]
pub struct Outage {
    /// The number of the event that reported it.
    pub serial: u64,
    /// The resource, skill or person, as named in that event.
    pub subject: String,
    pub from: f64,
    /// `FAR` while it is left open.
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

#[derive(Clone)]
pub struct Outages {
    pub list: Vec<Outage>,
    /// The problem's calendars, and those of sources that lack someone.
    pub calendars: Calendars,
    out_until: FxHashMap<Unit, f64>,
    /// By the people of a source.
    short_handed: FxHashMap<Vec<PersonId>, CalendarId>,
}

impl Outages {
    pub fn new(problem: &Problem) -> Self {
        let (out_until, short_handed) = Default::default();
        Self { list: Vec::new(), calendars: problem.calendars.clone(), out_until, short_handed }
    }

    /// When a unit is back.
    #[inline]
    pub fn back_at(&self, unit: Unit) -> f64 {
        if self.out_until.is_empty() { -FAR } else { self.out_until.get(&unit).copied().unwrap_or(-FAR) }
    }

    pub fn is_out(&self, unit: Unit, time: f64) -> bool {
        let has_it =
            |outage: &Outage| matches!(&outage.taken, Taken::Units { units, .. } if units.contains(&unit));
        self.list.iter().any(|outage| (outage.from..outage.until).contains(&time) && has_it(outage))
    }

    /// When a source is on duty.
    #[inline]
    pub fn duty(&self, source: &Source) -> Option<CalendarId> {
        if self.short_handed.is_empty() {
            return source.calendar;
        }
        self.short_handed.get(&source.people).copied().or(source.calendar)
    }

    /// When a person is on duty, and not away.
    pub fn presence(&self, problem: &Problem, person: PersonId) -> Calendar {
        let usual = problem.people[person].calendar.map(|id| Calendar::clone(problem.calendars.get(id)));
        let away = self.list.iter().filter(|outage| outage.taken == Taken::Person(person));
        away.fold(usual.unwrap_or_else(|| Calendar::new([(-NEVER / 4, NEVER / 4)])), |calendar, outage| {
            let around = [(-NEVER, outage.from.floor() as Time), (outage.until.ceil() as Time, NEVER)];
            Calendar::new(around.into_iter().flat_map(|(from, to)| calendar.periods_within(from, to)))
        })
    }

    pub fn is_on_duty(&self, problem: &Problem, person: PersonId, time: f64) -> bool {
        let is_away = |outage: &Outage| {
            outage.taken == Taken::Person(person) && (outage.from..outage.until).contains(&time)
        };
        let usual = problem.people[person].calendar.map(|id| problem.calendars.get(id));
        usual.is_none_or(|calendar| calendar.next_open(time, 0.0) <= time) && !self.list.iter().any(is_away)
    }

    /// Must follow each change to the units in the list.
    pub fn index_units(&mut self) {
        self.out_until.clear();
        for outage in &self.list {
            let Taken::Units { units, .. } = &outage.taken else { continue };
            for &unit in units {
                let until = self.out_until.entry(unit).or_insert(-FAR);
                *until = until.max(outage.until);
            }
        }
    }

    /// Must follow each change to the list.
    pub fn index(&mut self, problem: &Problem) {
        self.index_units();
        let person =
            |outage: &Outage| if let Taken::Person(person) = outage.taken { Some(person) } else { None };
        let away: Vec<_> = self.list.iter().filter_map(person).collect();
        (self.calendars, self.short_handed) = (problem.calendars.clone(), FxHashMap::default());
        if away.is_empty() {
            return;
        }
        let needs = problem.tasks.iter().flat_map(|task| &task.modes).flat_map(|mode| &mode.needs);
        for Source { people, .. } in needs.flat_map(|need| need.sources.iter()) {
            if people.iter().any(|person| away.contains(person)) && !self.short_handed.contains_key(people) {
                let present: Vec<_> = people.iter().map(|&person| self.presence(problem, person)).collect();
                let calendar = self.calendars.add(Calendar::new(present.iter().flat_map(Calendar::periods)));
                self.short_handed.insert(people.clone(), calendar);
            }
        }
    }
}
