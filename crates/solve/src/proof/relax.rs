//! Easier problems: each has a schedule at least as good as any of the problem that it is made from.

use std::borrow::Cow;
use std::sync::Arc;

use elbowroom_model::*;
use rustc_hash::FxHashMap;

use super::supply::{distinct_needs, head_count, on_duty, providers};

/// Whether work could pass between people in ways that the model's posts do not allow.
pub fn has_posts(problem: &Problem) -> bool {
    let changes_hands = |need: &Need| {
        need.sources.len() > 1
            && need.sources.iter().any(|source| !source.people.is_empty() && source.calendar.is_some())
    };
    problem.pools.iter().any(|pool| pool.people.len() > 1) || distinct_needs(problem).any(changes_hands)
}

/// Gives the chosen needs one source each, on duty whenever enough of their own are.
fn pool_needs(problem: &Problem, is_chosen: impl Fn(&Need) -> bool) -> Problem {
    let mut easier = problem.clone();
    let (mut pools, mut sources) = (FxHashMap::default(), FxHashMap::default());
    let needs = easier.tasks.iter_mut().flat_map(|task| &mut task.modes).flat_map(|mode| &mut mode.needs);
    for need in needs.filter(|need| is_chosen(need)) {
        let pooled: &mut Arc<[Source]> =
            sources.entry((need.sources.as_ptr(), need.units)).or_insert_with(|| {
                let providers = providers(problem, [&*need]);
                let pool = *pools.entry(need.sources.as_ptr()).or_insert_with(|| {
                    let (resource, capacity) = (Some(need.resource), head_count(&providers) as Units);
                    let (unit_names, people, setup) = Default::default();
                    easier.pools.push(Pool { resource, capacity, first_unit: 1, unit_names, people, setup })
                });
                let calendar = on_duty(&problem.calendars, &providers, need.units.into())
                    .filter(|_| !problem.calendars.is_empty())
                    .map(|calendar| easier.calendars.add(calendar));
                [Source { pool, calendar, people: Vec::new() }].into()
            });
        need.sources = pooled.clone();
    }
    easier.pairings.clear();
    // A task may now end sooner, so a link that holds back its end would delay its start too much.
    let may_shrink = |task: TaskId| !problem.calendars.is_empty() && problem.tasks[task].is_work();
    easier.links.retain(|link| link.to_anchor == Anchor::Start || !may_shrink(link.to));
    easier
}

/// The problem in which anyone with the skill takes over from anyone.
pub fn without_posts(problem: &Problem) -> Problem {
    pool_needs(problem, |need| need.sources.iter().any(|source| !source.people.is_empty()))
}

/// A problem without choices, whose temporal network bounds every start.
pub fn optimistic(problem: &Problem) -> Cow<'_, Problem> {
    if !problem.has_choices() {
        return Cow::Borrowed(problem);
    }
    let mut easier = pool_needs(problem, |need| need.sources.len() > 1);
    easier.links.retain(|link| link.to_anchor == Anchor::Start || problem.tasks[link.to].modes.len() == 1);
    for task in easier.tasks.iter_mut().filter(|task| task.modes.len() > 1) {
        task.modes.sort_by_key(|mode| mode.duration);
        task.modes.truncate(1);
        task.modes[0].needs.clear();
    }
    Cow::Owned(easier)
}

/// The problem of these tasks and the groups around them, and the old id of each of its tasks.
pub fn only(problem: &Problem, tasks: &[TaskId]) -> (Problem, ByTask<TaskId>) {
    let mut kept: Vec<_> = tasks.iter().flat_map(|&task| problem.enclosing(task).chain([task])).collect();
    kept.extend(kept.clone().into_iter().map(|task| match problem.tasks[task].role {
        Role::Closes { opened_by } => opened_by,
        _ => problem.freed_by(task),
    }));
    kept.sort_unstable();
    kept.dedup();
    let new = |task: TaskId| kept.binary_search(&task).ok().map(TaskId::at);
    let mut part = Problem {
        tasks: kept.iter().map(|&task| problem.tasks[task].clone()).collect(),
        order: problem.order.iter().filter_map(|&task| new(task)).collect(),
        jobs: problem.jobs.map(|job| Job {
            tasks: job.tasks.iter().filter_map(|&task| new(task)).collect(),
            id: job.id.clone(),
            weight: job.weight,
        }),
        resources: problem.resources.clone(),
        pools: problem.pools.clone(),
        people: problem.people.clone(),
        stocks: problem.stocks.clone(),
        budgets: problem.budgets.clone(),
        zones: problem.zones.clone(),
        calendars: problem.calendars.clone(),
        timescale: problem.timescale.clone(),
        ..Problem::default()
    };
    let link = |link: &Link| Some(Link { from: new(link.from)?, to: new(link.to)?, ..*link });
    part.links = problem.links.iter().filter_map(link).collect();
    let pairing =
        |&Pairing { tasks: [a, b], same }: &Pairing| Some(Pairing { tasks: [new(a)?, new(b)?], same });
    part.pairings = problem.pairings.iter().filter_map(pairing).collect();
    for task in part.tasks.iter_mut() {
        task.within = task.within.and_then(new);
        if let Role::Opens { closed_by: other } | Role::Closes { opened_by: other } = &mut task.role {
            *other = new(*other).expect("both markers are kept");
        }
    }
    stand_in_for(
        problem.tasks.entries().filter(|&(id, _)| new(id).is_none()).map(|(_, task)| task),
        &mut part,
    );
    (part, kept.into())
}

/// Keeps the help that tasks left out could give: their parts, and their short cuts between two kinds.
fn stand_in_for<'t>(absent: impl Iterator<Item = &'t Task>, part: &mut Problem) {
    for task in absent {
        for mode in &task.modes {
            mode.adds.iter().for_each(|&(stock, amount)| part.stocks[stock].initial += amount);
            for source in mode.needs.iter().flat_map(|need| need.sources.iter()) {
                part.pools[source.pool].setup.take_if(|setup| task.kind.is_none() || !setup.times.is_empty());
            }
        }
        for &(zone, _) in &task.states {
            if !part.zones[zone].change.times.is_empty() {
                part.zones[zone].change = Changeover::default();
            }
        }
    }
}
