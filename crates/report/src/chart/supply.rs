//! The units and people in a chart, and what each posted arc is for.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use elbowroom_model::check::pool_name;
use elbowroom_model::{
    Choices, Duty, Id, Plan, PoolId, Precedence, Problem, Resource, ResourceId, Role, Source, TaskId, Unit,
    Units,
};
use serde::Serialize;

use super::calendars::ChartCalendars;

/// What one unit or one person does.
#[derive(Serialize)]
pub(super) struct Lane {
    name: String,
    person: bool,
    /// A person's skills, or the resource that a unit is of.
    resources: Vec<usize>,
    /// What it has in common with like units: its resource's name, or its own if no other can stand in for it.
    kind: String,
    calendar: Option<usize>,
    /// On shifts it has only its own stints of these.
    tasks: Vec<usize>,
    /// `None` where like units share the lane.
    #[serde(skip)]
    pub unit: Option<Unit>,
}

#[derive(Serialize)]
pub(super) struct Capacity<'a> {
    name: &'a str,
    /// So many units, on duty by this calendar.
    layers: Vec<(Units, Option<usize>)>,
}

/// Units first, then people. Without a roster, like units share one lane.
pub(super) fn lanes(plan: &Plan, calendars: &mut ChartCalendars) -> Vec<Lane> {
    let problem = calendars.problem;
    let (mut of_pools, mut of_people) = (BTreeMap::new(), problem.people.map(|_| Vec::new()));
    for task in problem.tasks.ids() {
        for (source, _) in problem.sources(task, &plan.choices[task]) {
            match source.person {
                Some(person) => of_people[person].push(task.index()),
                None => {
                    of_pools.entry(source.pool).or_insert((source.calendar, Vec::new())).1.push(task.index())
                }
            }
        }
    }
    let duties = plan.duties();
    for duty in duties.iter().filter(|duty| problem.pools[duty.pool].on_shifts) {
        match problem.pools[duty.pool].person {
            Some(person) => of_people[person].extend(duty.tasks.iter().map(|task| task.index())),
            None => _ = of_pools.insert(duty.pool, (problem.pools[duty.pool].calendar, Vec::new())),
        }
    }
    let mut lanes = Vec::new();
    for (id, (calendar, tasks)) in of_pools {
        let (pool, calendar, known) = (&problem.pools[id], calendars.of(calendar), lanes.len());
        let Some(resource) = pool.resource else { continue };
        let Resource { name, pools } = &problem.resources[resource];
        let kind = match &pool.unit_names[..] {
            [own] => unit_name(name, own),
            _ => name.clone(),
        };
        let lane = |name, tasks, unit| Lane {
            name,
            person: false,
            resources: vec![resource.index()],
            kind: kind.clone(),
            calendar,
            tasks,
            unit,
        };
        for Duty { unit, tasks, .. } in duties.iter().filter(|duty| duty.pool == id) {
            let name = match pool.unit_names.get(*unit as usize) {
                Some(own) => unit_name(name, own),
                None if pools.len() == 1 && pool.capacity == 1 => name.clone(),
                None => format!("{name} {}", pool.first_unit + unit),
            };
            let tasks = tasks.iter().map(|task| task.index()).collect();
            let unit = Some(Unit { pool: id, index: *unit });
            lanes.push(lane(name, tasks, unit));
        }
        if lanes.len() == known {
            lanes.push(lane(pool_name(problem, id), tasks, None));
        }
    }
    for (person, tasks) in problem.people.iter().zip(of_people.into_vec()) {
        let (calendar, unit) = (calendars.of(person.calendar), Some(Unit { pool: person.pool, index: 0 }));
        let (name, resources) =
            (person.name.clone(), person.skills.iter().map(|skill| skill.index()).collect());
        lanes.push(Lane { kind: name.clone(), name, person: true, resources, calendar, tasks, unit });
    }
    lanes
}

/// With its resource, as on a day sheet: "berth 3" for the unit `3`.
fn unit_name(resource: &str, own: &str) -> String {
    if own.contains(resource) { own.to_owned() } else { format!("{resource} {own}") }
}

pub(super) fn capacities<'a>(problem: &'a Problem, calendars: &mut ChartCalendars) -> Vec<Capacity<'a>> {
    let mut layers = problem.resources.map(|_| BTreeMap::new());
    let mut seen = BTreeSet::new();
    for need in problem.needs().filter(|need| seen.insert((need.resource, need.sources.as_ptr()))) {
        for Source { pool, calendar, .. } in need.sources.iter() {
            layers[need.resource].insert(*pool, (problem.pools[*pool].capacity, *calendar));
        }
    }
    let supply = |(id, resource): (ResourceId, &'a Resource)| Capacity {
        name: &resource.name,
        layers: layers[id].values().map(|&(units, calendar)| (units, calendars.of(calendar))).collect(),
    };
    problem.resources.entries().map(supply).collect()
}

pub(super) struct ArcReasons<'a> {
    problem: &'a Problem,
    choices: &'a Choices,
    /// The pools whose units pass straight from one task to another.
    handovers: HashMap<[TaskId; 2], Vec<PoolId>>,
}

impl<'a> ArcReasons<'a> {
    pub fn of(problem: &'a Problem, plan: &'a Plan) -> Self {
        let mut handovers = HashMap::<_, Vec<_>>::new();
        for duty in &plan.roster {
            for pair in duty.tasks.windows(2) {
                handovers.entry([problem.freed_by(pair[0]), pair[1]]).or_default().push(duty.pool);
            }
        }
        Self { problem, choices: &plan.choices, handovers }
    }

    /// What the arc hands over, or else what its two tasks share.
    pub fn for_arc(&self, arc: &Precedence) -> Vec<String> {
        let Self { problem, choices, handovers } = self;
        let before = match problem.tasks[arc.before].role {
            Role::Closes { opened_by } => opened_by,
            _ => arc.before,
        };
        let (one, other) = (&problem.tasks[before], &problem.tasks[arc.after]);
        let (gives, takes) = (problem.mode(before, choices), problem.mode(arc.after, choices));
        let passes = |pool: PoolId| match handovers.get(&[arc.before, arc.after]) {
            Some(pools) => pools.contains(&pool),
            None => problem.sources(before, &choices[before]).any(|(source, _)| source.pool == pool),
        };
        let resources = choices[arc.after].shares.iter().filter_map(|share| {
            let (need, source) = takes.filled_by(share);
            passes(source.pool).then(|| &problem.resources[need.resource].name)
        });
        let stocks = takes.takes.iter().filter(|(stock, _)| gives.adds.iter().any(|added| added.0 == *stock));
        let zones = other.states.iter().filter(|(zone, _)| one.states.iter().any(|state| state.0 == *zone));
        let names = resources
            .chain(stocks.map(|&(stock, _)| &problem.stocks[stock].name))
            .chain(zones.map(|&(zone, _)| &problem.zones[zone].name));
        names.collect::<BTreeSet<_>>().into_iter().cloned().collect()
    }
}
