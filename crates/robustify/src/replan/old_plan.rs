//! An old plan in the terms of a changed problem. Tasks, units and people are matched by name.

use elbowroom_execute::{people_of, planned_starts};
use elbowroom_model::{
    ByTask, Choice, Duty, Id, PersonId, Plan, Precedence, Problem, Role, Source, StartRule, Task, TaskId,
    Time, Unit, Units,
};
use elbowroom_network::Network;
use elbowroom_solve::Effort;
use elbowroom_solve::shifts::{Hint, starting_choices};
use rustc_hash::FxHashMap;

pub struct OldPlan {
    /// Each task's place in the old order; `None` for a new task.
    pub ranks: ByTask<Option<usize>>,
    pub modes: ByTask<Option<usize>>,
    /// The people who were to do each task.
    pub crews: ByTask<Vec<PersonId>>,
    /// When each task was to start, on the new scale of time.
    pub starts: ByTask<Option<Time>>,
    pub units: ByTask<Vec<Unit>>,
    /// Each unit's tasks, in order.
    pub duties: FxHashMap<Unit, Vec<TaskId>>,
    pub posted: Vec<Precedence>,
}

/// Both markers of a group have one id.
fn key(task: &Task) -> (&str, bool) {
    (&task.id, matches!(task.role, Role::Closes { .. }))
}

impl OldPlan {
    pub fn new(problem: &Problem, old: &Problem, plan: &Plan) -> Self {
        let by_key: FxHashMap<_, _> = problem.tasks.entries().map(|(id, task)| (key(task), id)).collect();
        let new = old.tasks.map(|task| by_key.get(&key(task)).copied());
        let by_name: FxHashMap<_, _> =
            problem.people.entries().map(|(id, person)| (&person.name, id)).collect();
        let mut known = Self {
            ranks: problem.tasks.map(|_| None),
            modes: problem.tasks.map(|_| None),
            crews: problem.tasks.map(|_| Vec::new()),
            starts: problem.tasks.map(|_| None),
            units: problem.tasks.map(|_| Vec::new()),
            duties: FxHashMap::default(),
            posted: Vec::from_iter(
                plan.posted.iter().filter_map(|arc| Some(Precedence::new(new[arc.before]?, new[arc.after]?))),
            ),
        };
        let mut order = old.order.clone();
        if let Ok(network) = Network::new(old, &plan.choices, &plan.posted) {
            let (starts, scale) = (planned_starts(plan, network.earliest()), &problem.timescale);
            order = network.order();
            order.sort_by_key(|&task| starts[task]);
            let origin = old.timescale.timestamp(0).and_then(|origin| scale.ticks_to(origin)).unwrap_or(0.0);
            for (was, task) in old.tasks.ids().filter_map(|was| Some((was, new[was]?))) {
                known.starts[task] = Some((origin + scale.ticks(old.timescale.number(starts[was]))) as Time);
            }
        }
        let first_mode = |problem: &Problem, task: TaskId| problem.labels.get(task.index())?.first_mode;
        for (rank, (was, task)) in order.iter().filter_map(|&was| Some((was, new[was]?))).enumerate() {
            let number = plan.choices[was].mode + first_mode(old, was).unwrap_or(1);
            let mode = number.checked_sub(first_mode(problem, task).unwrap_or(1));
            known.ranks[task] = Some(rank);
            known.modes[task] = mode.filter(|&mode| mode < problem.tasks[task].modes.len());
            let people = people_of(old, plan, was).into_iter().filter_map(|unit| unit.person(old));
            known.crews[task] =
                people.filter_map(|person| by_name.get(&old.people[person].name).copied()).collect();
        }
        for duty in &plan.roster {
            let pool = &old.pools[duty.pool];
            let person = pool.person.and_then(|person| by_name.get(&old.people[person].name));
            let unit = person
                .map(|&person| Unit::of_person(problem, person))
                .or_else(|| same_unit(problem, old, duty));
            let Some(unit) = unit.filter(|unit| !known.duties.contains_key(unit)) else { continue };
            let tasks: Vec<_> = duty.tasks.iter().filter_map(|&task| new[task]).collect();
            tasks.iter().for_each(|&task| known.units[task].push(unit));
            known.duties.insert(unit, tasks);
        }
        known
    }

    /// Whether the old plan had this source do the task.
    pub fn used(&self, task: TaskId, source: &Source) -> bool {
        match source.person {
            Some(person) => self.crews[task].contains(&person),
            None => self.units[task].iter().any(|unit| unit.pool == source.pool),
        }
    }

    /// The old plan as a start for the search on shifts.
    pub fn hint(&self, problem: &Problem, effort: &Effort) -> Hint {
        let mut choices = starting_choices(problem, effort);
        for task in problem.tasks.ids().filter(|&task| problem.tasks[task].start_rule != StartRule::Anywhere)
        {
            choices[task] = Choice::first(problem, task, self.modes[task].unwrap_or(choices[task].mode));
            let needs = &problem.mode(task, &choices).needs;
            for share in &mut choices[task].shares {
                let need = &needs[share.need as usize];
                let is_its_own = |source: &Source| {
                    self.used(task, source) && problem.pools[source.pool].capacity >= need.units
                };
                if share.units == need.units
                    && let Some(own) = need.sources.iter().position(is_its_own)
                {
                    share.source = own as u32;
                }
            }
        }
        let people =
            self.crews.map(|crew| crew.iter().map(|&person| Unit::of_person(problem, person)).collect());
        Hint { starts: self.starts.clone(), people, choices, is_schedule: false }
    }
}

/// The unit of the same name or, if units have none, of the same number.
fn same_unit(problem: &Problem, old: &Problem, duty: &Duty) -> Option<Unit> {
    let was = &old.pools[duty.pool];
    let name = &old.resources[was.resource?].name;
    problem.resources.iter().find(|resource| resource.name == *name)?.pools.iter().find_map(|&id| {
        let pool = &problem.pools[id];
        let unit = match was.unit_names.get(duty.unit as usize).filter(|_| !pool.unit_names.is_empty()) {
            Some(name) => pool.unit_names.iter().position(|other| other == name)? as Units,
            None => (was.first_unit + duty.unit).checked_sub(pool.first_unit)?,
        };
        (unit < pool.capacity).then_some(Unit { pool: id, index: unit })
    })
}
