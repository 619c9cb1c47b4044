//! Energetic reasoning (Baptiste, Le Pape and Nuijten, 1999): the tasks that must be done within a period need more than
//! is on duty in it.
//!
//! Invariant: demand is never counted too high, nor supply too low, so a shortage is a proof.

use elbowroom_model::check::{abridged, ids_of, length, moment};
use elbowroom_model::{
    Anchor, ByTask, Link, Mode, NEVER, PerTask, Problem, Reason, ResourceId, Task, TaskId, Time,
};
use elbowroom_network::Network;
use rustc_hash::FxHashMap;

use super::relax::optimistic;
use super::supply::{PoolSet, Provider, distinct_needs, providers, supplies};

/// The most steps spent on one supply. In a large problem this leaves out the longest periods.
const MOST_STEPS: usize = 20_000_000;

/// A period with more work than there are units or people for. Work is units times ticks.
#[derive(Clone, Debug, PartialEq)]
pub struct Shortage {
    pub tasks: Vec<TaskId>,
    pub resources: Vec<ResourceId>,
    pub from: Time,
    pub to: Time,
    pub needed: Time,
    pub available: Time,
}

impl Shortage {
    pub fn reason(&self, problem: &Problem) -> Reason {
        let resources: Vec<_> = self.resources.iter().map(|&id| problem.resources[id].name.clone()).collect();
        let tasks = ids_of(problem, &self.tasks);
        let text = format!(
            "between {} and {}, {} need{} {} of `{}`, which has only {} to give: {} lacking",
            moment(problem, self.from),
            moment(problem, self.to),
            abridged(&Vec::from_iter(tasks.iter().map(|id| format!("`{id}`"))), ", "),
            if tasks.len() == 1 { "s" } else { "" },
            length(problem, self.needed),
            resources.join("` or `"),
            length(problem, self.available),
            length(problem, self.needed - self.available),
        );
        Reason { text, tasks, resources }
    }
}

/// The least work that a task or hold needs of a supply, and the period in which it must fall.
#[derive(Clone, Copy)]
pub(super) struct Energy {
    task: TaskId,
    pub from: Time,
    to: Time,
    pub work: Time,
}

pub(super) struct Energies<'p> {
    problem: &'p Problem,
    earliest: ByTask<Time>,
    latest_ends: ByTask<Time>,
    /// For an opening marker, the longest chain of work within its group.
    spans: ByTask<Time>,
}

impl<'p> Energies<'p> {
    pub fn new(problem: &'p Problem, network: &Network) -> Self {
        let mut latest_ends = problem.tasks.map(|task| task.deadline);
        let is_end_to_start =
            |link: &&Link| (link.from_anchor, link.to_anchor) == (Anchor::End, Anchor::Start);
        let ends = problem.links.iter().filter(is_end_to_start);
        for link in ends.clone().filter(|link| network.latest()[link.to] < NEVER) {
            let allowed = link.backward(&problem.calendars, network.latest()[link.to]);
            latest_ends[link.from] = latest_ends[link.from].min(allowed);
        }
        let waits = ends.filter(|link| link.waits).map(|link| (link.to, link.from));
        let before = PerTask::new(problem.tasks.len(), waits);
        let (mut spans, mut chains) = (problem.tasks.map(|_| 0), FxHashMap::default());
        for &task in &problem.order {
            for group in problem.enclosing(task) {
                let longest = before[task].iter().filter_map(|&other| chains.get(&(group, other))).max();
                let chain = longest.unwrap_or(&0) + network.clocks()[task].duration;
                chains.insert((group, task), chain);
                spans[group] = spans[group].max(chain);
            }
        }
        Self { problem, earliest: network.earliest().clone(), latest_ends, spans }
    }

    /// By their first starts.
    pub fn on(&self, supply: &PoolSet) -> Vec<Energy> {
        let energy = |(id, task): (TaskId, &Task)| {
            let work = |mode: &Mode| supply.demand(mode).saturating_mul(mode.duration + self.spans[id]);
            let (from, to) = (self.earliest[id], self.latest_ends[self.problem.freed_by(id)]);
            Some(Energy {
                task: id,
                from,
                to,
                work: task.modes.iter().map(work).min().filter(|&work| work > 0)?,
            })
        };
        let mut energies: Vec<_> = self.problem.tasks.entries().filter_map(energy).collect();
        energies.sort_by_key(|energy| energy.from);
        energies
    }
}

pub(super) fn providers_of(problem: &Problem, supply: &PoolSet) -> Vec<Provider> {
    providers(problem, distinct_needs(problem).filter(|need| supply.must_fill(need)))
}

pub(super) fn available(problem: &Problem, providers: &[Provider], from: Time, to: Time) -> Time {
    let of = |&(count, calendar): &Provider| {
        let on_duty = calendar.map(|id| problem.calendars.get(id)).map_or(to - from, |calendar| {
            (calendar.worked_by(to as f64) - calendar.worked_by(from as f64)) as Time
        });
        count.saturating_mul(on_duty.max(0))
    };
    providers.iter().map(of).fold(0, Time::saturating_add)
}

/// The shortage that takes the fewest tasks to show, if there is any. The problem must pass the screen.
pub fn shortage(problem: &Problem) -> Option<Shortage> {
    let relaxed = optimistic(problem);
    let energies = Energies::new(problem, &Network::new(&relaxed, &relaxed.first_choices(), &[]).ok()?);
    let shortages =
        supplies(problem).into_iter().filter_map(|supply| worst(problem, &supply, energies.on(&supply)));
    shortages.min_by_key(|shortage| (shortage.tasks.len(), shortage.resources.len()))
}

fn worst(problem: &Problem, supply: &PoolSet, mut energies: Vec<Energy>) -> Option<Shortage> {
    energies.retain(|energy| energy.to < NEVER / 2);
    let providers = providers_of(problem, supply);
    let mut starts: Vec<_> = energies.iter().map(|energy| energy.from).collect();
    starts.dedup();
    energies.sort_by_key(|energy| energy.to);
    let reach = MOST_STEPS / (starts.len() * providers.len()).max(1);
    let mut best = None;
    for from in starts {
        let later = energies[energies.partition_point(|energy| energy.to <= from)..].iter().take(reach);
        let mut needed: Time = 0;
        for (count, energy) in later.filter(|energy| energy.from >= from).enumerate() {
            needed = needed.saturating_add(energy.work);
            let spare = available(problem, &providers, from, energy.to) - needed;
            if spare < 0 {
                best = best.into_iter().chain([(count, spare, from, energy.to)]).min();
                break;
            }
        }
    }
    let (_, _, from, to) = best?;
    energies.retain(|energy| from <= energy.from && energy.to <= to);
    let mut tasks: Vec<_> = energies.iter().map(|energy| energy.task).collect();
    tasks.sort_unstable();
    let needs = tasks.iter().flat_map(|&task| &problem.tasks[task].modes).flat_map(|mode| &mode.needs);
    let mut resources: Vec<_> =
        needs.filter(|need| supply.must_fill(need)).map(|need| need.resource).collect();
    resources.sort_unstable();
    resources.dedup();
    let needed = energies.iter().map(|energy| energy.work).fold(0, Time::saturating_add);
    Some(Shortage { tasks, resources, from, to, needed, available: available(problem, &providers, from, to) })
}
