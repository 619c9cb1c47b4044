//! The very units of equipment that a task uses, and names for units and people, which outlive a change of problem.

use elbowroom_execute::Shop;
use elbowroom_model::{
    Choice, Crew, Id, Mode, Need, PersonId, Problem, Share, Source, Task, TaskId, Unit, Units,
};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// One unit that fills part of a need.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct BookedUnit {
    pub need: u32,
    pub source: u32,
    pub unit: Unit,
}

/// How a task is done, but for its crew.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Booking {
    pub mode: usize,
    /// Sorted.
    pub units: SmallVec<[BookedUnit; 4]>,
}

/// A unit of a resource by its number, or a person. An old log may list several, who relieved each other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UnitName {
    pub resource: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub people: Vec<String>,
}

/// Whether this is the name or the number of a unit, or the name of a person.
pub fn is_called(problem: &Problem, unit: Unit, name: &str) -> bool {
    unit.own_name(problem) == Some(name)
        || unit.number(problem).is_some_and(|own| name.parse() == Ok(own))
        || unit.person(problem).is_some_and(|person| problem.people[person].name == name)
}

impl UnitName {
    pub fn of(problem: &Problem, unit: Unit) -> Self {
        let resource = problem.pools[unit.pool].resource.map(|id| problem.resources[id].name.clone());
        let people = Vec::from_iter(unit.person(problem).map(|person| problem.people[person].name.clone()));
        Self { resource: resource.unwrap_or_default(), unit: unit.number(problem), people }
    }

    /// The unit, or the people, as far as this problem has them.
    pub fn units(&self, problem: &Problem) -> Vec<Unit> {
        let Some(number) = self.unit else {
            let people = self.people.iter().filter_map(|name| problem.spec.people.get_index_of(name));
            return people.map(|person| Unit::of_person(problem, PersonId::at(person))).collect();
        };
        let resource = problem.resources.iter().find(|resource| resource.name == self.resource);
        let mut pools = resource.iter().flat_map(|resource| &resource.pools);
        Vec::from_iter(pools.find_map(|&pool| Unit::numbered(problem, pool, number)))
    }

    /// The same unit in another problem. One with a name of its own goes by that. Otherwise it keeps its number, unless
    /// another unit has moved up to that.
    pub fn renumbered(self, from: &Problem, to: &Problem) -> Option<Self> {
        let own_name = |problem| self.units(problem).first().and_then(|unit| unit.own_name(problem));
        let (old_name, new_name) = (own_name(from), own_name(to));
        if old_name == new_name {
            return Some(self);
        }
        let number_of = |problem: &Problem, name: Option<&str>| {
            let resource = problem.resources.iter().find(|resource| resource.name == self.resource)?;
            let mut units = Unit::of_resource(problem, resource);
            name.and_then(|name| units.find(|unit| unit.own_name(problem) == Some(name)))?.number(problem)
        };
        match number_of(to, old_name) {
            None => number_of(from, new_name).is_none().then_some(self),
            unit => Some(Self { unit, ..self }),
        }
    }

    pub fn of_all(problem: &Problem, units: &[Unit]) -> Vec<Self> {
        units.iter().map(|&unit| Self::of(problem, unit)).collect()
    }

    pub fn all_units(names: &[Self], problem: &Problem) -> Crew {
        names.iter().flat_map(|name| name.units(problem)).collect()
    }

    /// The same units and people in another problem, as far as it has them.
    pub fn carry(units: &[Unit], from: &Problem, to: &Problem) -> Vec<Unit> {
        units.iter().flat_map(|&unit| Self::of(from, unit).units(to)).collect()
    }
}

impl Booking {
    pub fn mode<'p>(&self, problem: &'p Problem, task: TaskId) -> &'p Mode {
        &problem.tasks[task].modes[self.mode]
    }

    /// Each unit with its need and its source.
    pub fn sources<'a>(
        &'a self,
        problem: &'a Problem,
        task: TaskId,
    ) -> impl Iterator<Item = (BookedUnit, &'a Need, &'a Source)> + Clone {
        let needs = &self.mode(problem, task).needs;
        self.units.iter().map(move |&booked| {
            let need = &needs[booked.need as usize];
            (booked, need, &need.sources[booked.source as usize])
        })
    }

    /// The units alone.
    pub fn taken(&self) -> impl Iterator<Item = Unit> {
        self.units.iter().map(|booked| booked.unit)
    }

    pub fn is_complete(&self, problem: &Problem, task: TaskId) -> bool {
        let equipment = self.mode(problem, task).needs.iter().filter(|need| !Shop::is_crew(need));
        equipment.map(|need| need.units as usize).sum::<usize>() == self.units.len()
    }

    pub fn choice(&self) -> Choice {
        let alike = self.units.chunk_by(|one, other| (one.need, one.source) == (other.need, other.source));
        let share =
            |of: &[BookedUnit]| Share { need: of[0].need, source: of[0].source, units: of.len() as Units };
        Choice { mode: self.mode, shares: alike.map(share).collect() }
    }

    pub fn names(&self, problem: &Problem, task: TaskId) -> Vec<UnitName> {
        let name = |(booked, need, _): (BookedUnit, &Need, &Source)| UnitName {
            resource: problem.resources[need.resource].name.clone(),
            ..UnitName::of(problem, booked.unit)
        };
        self.sources(problem, task).map(name).collect()
    }

    /// The named units, as far as the task has needs that they can fill.
    pub fn named(problem: &Problem, task: TaskId, mode: usize, names: &[UnitName]) -> Self {
        let mut booking = Self { mode, units: SmallVec::new() };
        let needs = &problem.tasks[task].modes[mode].needs;
        let mut lacking: Vec<_> =
            needs.iter().map(|need| if Shop::is_crew(need) { 0 } else { need.units }).collect();
        for name in names {
            let open = (0..needs.len()).filter(|&need| {
                lacking[need] > 0 && problem.resources[needs[need].resource].name == name.resource
            });
            let candidates = open.flat_map(|need| {
                needs[need].sources.iter().enumerate().filter_map(move |(number, source)| {
                    let unit = Unit::numbered(problem, source.pool, name.unit?)?;
                    let booked = BookedUnit { need: need as u32, source: number as u32, unit };
                    Some((needs[need].sources.len(), booked))
                })
            });
            // The narrowest need first: a wider one can still take another unit.
            if let Some((.., booked)) = candidates.min() {
                lacking[booked.need as usize] -= 1;
                booking.units.push(booked);
            }
        }
        booking.units.sort_unstable();
        booking
    }

    /// A task that the problem gives as finished needs only the units that it was the last on, one from each source.
    pub fn of_finished(task: &Task) -> Self {
        let mut booking = Self::default();
        for (need, Need { sources, .. }) in (0..).zip(&task.modes[0].needs) {
            for (source, &Source { pool, .. }) in (0..).zip(sources.iter()) {
                booking.units.push(BookedUnit { need, source, unit: Unit { pool, index: 0 } });
            }
        }
        booking
    }

    /// The document's number for its mode, from 1.
    pub fn mode_number(&self, problem: &Problem, task: TaskId) -> usize {
        first_mode(problem, task) + self.mode
    }

    /// As [`Self::named`], with the mode as the document numbers it. If the task lacks that, it takes its first.
    pub fn numbered(problem: &Problem, task: TaskId, mode_number: usize, names: &[UnitName]) -> Self {
        if problem.is_finished(task) {
            return Self::of_finished(&problem.tasks[task]);
        }
        let mode = mode_number.checked_sub(first_mode(problem, task));
        Self::named(
            problem,
            task,
            mode.filter(|&mode| mode < problem.tasks[task].modes.len()).unwrap_or(0),
            names,
        )
    }
}

fn first_mode(problem: &Problem, task: TaskId) -> usize {
    problem.labels.get(task.index()).and_then(|label| label.first_mode).unwrap_or(1)
}
