//! The very units and people that a task uses, and their names, which outlive a change of problem.

use elbowroom_model::*;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unit {
    pub pool: PoolId,
    /// From 0 within the pool.
    pub index: u32,
}

/// One unit that fills part of a need.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seat {
    pub need: u32,
    pub source: u32,
    pub unit: Unit,
}

/// How a task is done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Booking {
    pub mode: usize,
    /// Sorted.
    pub seats: SmallVec<[Seat; 4]>,
}

/// A unit of a resource by its number, or the people of a post who fill a need.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SeatName {
    pub resource: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub people: Vec<String>,
}

impl Unit {
    pub fn all_of(problem: &Problem, pool: PoolId) -> impl Iterator<Item = Self> + Clone + use<> {
        (0..problem.pools[pool].capacity).map(move |index| Self { pool, index })
    }

    /// Its number within its resource, from 1; `None` for a post.
    pub fn number(self, problem: &Problem) -> Option<u32> {
        let pool = &problem.pools[self.pool];
        pool.resource.map(|_| pool.first_unit + self.index)
    }

    pub fn own_name(self, problem: &Problem) -> Option<&str> {
        problem.pools[self.pool].unit_names.get(self.index as usize).map(String::as_str)
    }

    /// Whether this is the unit's name or number.
    pub fn is_called(self, problem: &Problem, name: &str) -> bool {
        self.own_name(problem) == Some(name)
            || self.number(problem).is_some_and(|own| name.parse() == Ok(own))
    }

    pub fn name(self, problem: &Problem) -> SeatName {
        let pool = &problem.pools[self.pool];
        SeatName {
            resource: pool.resource.map(|id| problem.resources[id].name.clone()).unwrap_or_default(),
            unit: self.number(problem),
            people: names_of(problem, &pool.people),
        }
    }

    /// The unit that [`Self::name`] named.
    pub fn named(problem: &Problem, name: &SeatName) -> Option<Self> {
        let Some(number) = name.unit else {
            let member = problem.people.iter().find(|person| name.people.contains(&person.name))?;
            return Some(Self { pool: member.post, index: 0 });
        };
        let resource = problem.resources.iter().find(|resource| resource.name == name.resource)?;
        resource.pools.iter().find_map(|&pool| Self::numbered(problem, pool, number))
    }

    fn numbered(problem: &Problem, pool: PoolId, number: u32) -> Option<Self> {
        let Pool { resource, first_unit, capacity, .. } = problem.pools[pool];
        let index = number.checked_sub(first_unit).filter(|&index| index < capacity && resource.is_some())?;
        Some(Self { pool, index })
    }
}

fn names_of(problem: &Problem, people: &[PersonId]) -> Vec<String> {
    people.iter().map(|&person| problem.people[person].name.clone()).collect()
}

impl Booking {
    pub fn mode<'p>(&self, problem: &'p Problem, task: TaskId) -> &'p Mode {
        &problem.tasks[task].modes[self.mode]
    }

    /// Each seat with its need and its source.
    pub fn sources<'a>(
        &'a self,
        problem: &'a Problem,
        task: TaskId,
    ) -> impl Iterator<Item = (Seat, &'a Need, &'a Source)> + Clone {
        let needs = &self.mode(problem, task).needs;
        self.seats.iter().map(move |&seat| {
            let need = &needs[seat.need as usize];
            (seat, need, &need.sources[seat.source as usize])
        })
    }

    pub fn is_complete(&self, problem: &Problem, task: TaskId) -> bool {
        self.mode(problem, task).needs.iter().map(|need| need.units as usize).sum::<usize>()
            == self.seats.len()
    }

    pub fn choice(&self) -> Choice {
        let alike = self.seats.chunk_by(|one, other| (one.need, one.source) == (other.need, other.source));
        let share = |seats: &[Seat]| Share {
            need: seats[0].need,
            source: seats[0].source,
            units: seats.len() as Units,
        };
        Choice { mode: self.mode, shares: alike.map(share).collect() }
    }

    pub fn names(&self, problem: &Problem, task: TaskId) -> Vec<SeatName> {
        let name = |(seat, need, source): (Seat, &Need, &Source)| SeatName {
            resource: problem.resources[need.resource].name.clone(),
            unit: seat.unit.number(problem),
            people: names_of(problem, &source.people),
        };
        self.sources(problem, task).map(name).collect()
    }

    /// The named seats, as far as the task has needs that they can fill.
    pub fn named(problem: &Problem, task: TaskId, mode: usize, names: &[SeatName]) -> Self {
        let mut booking = Self { mode, seats: SmallVec::new() };
        let needs = &problem.tasks[task].modes[mode].needs;
        let mut lacking: Vec<_> = needs.iter().map(|need| need.units).collect();
        for name in names {
            let open = (0..needs.len()).filter(|&need| {
                lacking[need] > 0 && problem.resources[needs[need].resource].name == name.resource
            });
            let seats = open.flat_map(|need| {
                needs[need].sources.iter().enumerate().filter_map(move |(number, source)| {
                    let (unit, misfit) = fit(problem, source, name)?;
                    let seat = Seat { need: need as u32, source: number as u32, unit };
                    Some((misfit, needs[need].sources.len(), seat))
                })
            });
            // The narrowest need first: a wider one can still take another unit.
            if let Some((.., seat)) = seats.min() {
                lacking[seat.need as usize] -= 1;
                booking.seats.push(seat);
            }
        }
        booking.seats.sort_unstable();
        booking
    }

    /// A task that the problem gives as finished needs only the units that it was the last on, one from each source.
    pub fn of_finished(task: &Task) -> Self {
        let mut booking = Self::default();
        for (need, Need { sources, .. }) in (0..).zip(&task.modes[0].needs) {
            for (source, &Source { pool, .. }) in (0..).zip(sources.iter()) {
                booking.seats.push(Seat { need, source, unit: Unit { pool, index: 0 } });
            }
        }
        booking
    }

    /// The same booking for the same task of another problem, as far as it can be had there.
    pub fn carried(&self, from: (&Problem, TaskId), to: (&Problem, TaskId)) -> Self {
        let first_mode = |(problem, task): (&Problem, TaskId)| {
            problem.labels.get(task.index()).and_then(|label| label.first_mode).unwrap_or(1)
        };
        let mode = (first_mode(from) + self.mode).checked_sub(first_mode(to));
        let mode = mode.filter(|&mode| mode < to.0.tasks[to.1].modes.len()).unwrap_or(0);
        Self::named(to.0, to.1, mode, &self.names(from.0, from.1))
    }
}

/// The source's unit of this name, and by how many people the two differ.
fn fit(problem: &Problem, source: &Source, name: &SeatName) -> Option<(Unit, usize)> {
    if let Some(number) = name.unit {
        return Unit::numbered(problem, source.pool, number).map(|unit| (unit, 0));
    }
    let shared =
        source.people.iter().filter(|&&person| name.people.contains(&problem.people[person].name)).count();
    let misfit = source.people.len() + name.people.len() - 2 * shared;
    (shared > 0).then_some((Unit { pool: source.pool, index: 0 }, misfit))
}
