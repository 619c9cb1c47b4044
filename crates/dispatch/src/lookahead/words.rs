//! Says what a repair changed, and why, in one sentence.

use elbowroom_execute::ActivityId;
use elbowroom_model::{JobId, TaskId};

use super::choose::Chooser;
use super::reorder::going;
use crate::Repair;
use crate::state::{Action, HAIR, Layout, LivePolicy, World, is_same_crew};

/// The activities run to find the job that gains most, and the fewest and most scenarios.
const WORK: usize = 3_000;
const SCENARIOS: (usize, usize) = (10, 50);
/// A sentence names so many tasks, and counts the rest.
const MOST_NAMED: usize = 2;

/// What a repair is for.
pub struct Benefit {
    /// How many fewer jobs are expected to be late.
    gain: f64,
    /// The job that gains most, and its chances before and after if they differ.
    job: Option<(JobId, Option<[usize; 2]>)>,
    /// The task for which room is kept.
    awaited: Option<TaskId>,
}

impl Benefit {
    /// Names the job that gains most against going on as planned, looking first at those that go ahead.
    pub fn of_rollouts(chooser: &Chooser, policy: &LivePolicy, rival: Option<ActivityId>, gain: f64) -> Self {
        let (future, action) = (chooser.future, chooser.action(policy));
        let (instance, rule) = (&future.free, future.incumbent());
        let is_same = super::choose::is_same_action(&action, &chooser.planned);
        let as_planned =
            if is_same { rule.keeping_order() } else { rule.with(Action::Only(chooser.planned.clone())) };
        let count = (WORK / instance.activities.len()).clamp(SCENARIOS.0, SCENARIOS.1);
        let (mut runner, mut tallies) = (future.runner(), vec![[(0usize, 0.0); 2]; instance.jobs.len()]);
        for scenario in 0..count {
            runner.set_scenario(scenario);
            for (side, policy) in [&as_planned, policy].into_iter().enumerate() {
                let run = runner.run(policy);
                for (job, tally) in tallies.iter_mut().enumerate() {
                    let lateness = run.lateness(job);
                    tally[side] = (
                        tally[side].0 + usize::from(lateness <= HAIR),
                        tally[side].1 + lateness / count as f64,
                    );
                }
            }
        }
        let gain_of = |&job: &usize| {
            let [before, after] = tallies[job];
            (after.0 as i64 - before.0 as i64, (before.1 - after.1).round() as i64)
        };
        let advanced = action.iter().copied().filter(|id| !chooser.planned.contains(id)).chain(rival);
        let own = advanced
            .filter_map(|id| instance.activities[id].job)
            .max_by_key(gain_of)
            .filter(|job| gain_of(job) > (0, 0));
        let job = own.or_else(|| (0..tallies.len()).max_by_key(gain_of).filter(|job| gain_of(job) > (0, 0)));
        let chances = |job: usize| {
            Some(tallies[job].map(|side| 100 * side.0 / count)).filter(|[before, after]| after > before)
        };
        Self {
            gain,
            job: job.map(|job| (instance.jobs[job].job, chances(job))),
            awaited: rival.map(|id| instance.activities[id].task),
        }
    }

    pub fn of_forecast(world: &World, old: &Layout, new: &Layout) -> Self {
        let lateness = |layout: &Layout, job: JobId| layout.forecast.lateness(world, job).max(0.0);
        let saved = |&job: &JobId| lateness(old, job) - lateness(new, job);
        let jobs = world.problem().jobs.ids();
        let late = |layout: &Layout| jobs.clone().filter(|&job| lateness(layout, job) > HAIR).count() as f64;
        let job = jobs
            .clone()
            .max_by(|one, other| saved(one).total_cmp(&saved(other)))
            .filter(|job| saved(job) > HAIR);
        Self { gain: late(old) - late(new), job: job.map(|job| (job, None)), awaited: None }
    }

    fn reason(&self, world: &World) -> String {
        let Some((job, chances)) = self.job else {
            return ", to leave more room for the work that follows".into();
        };
        let id = &world.problem().jobs[job].id;
        match chances {
            Some([before, after]) => {
                format!(": the chance that `{id}` is on time rises from {before}% to {after}%")
            }
            None => format!(", so that `{id}` ends sooner"),
        }
    }
}

fn list(ids: &[String]) -> String {
    let quoted: Vec<_> = ids.iter().take(MOST_NAMED).map(|id| format!("`{id}`")).collect();
    match ids.len() - quoted.len() {
        0 => quoted.join(" and "),
        more => format!("{} and {more} more", quoted.join(", ")),
    }
}

/// `replaced` is the layout that the event left, if there is a new one. `None` if nothing has changed after all.
pub fn describe(
    world: &World,
    layout: &Layout,
    replaced: Option<&Layout>,
    was_going: &[TaskId],
    benefit: &Benefit,
) -> Option<Repair> {
    let id = |task: TaskId| world.catalog.id(task).to_owned();
    let but = |these: &[TaskId], those: &[TaskId]| -> Vec<String> {
        let mut tasks: Vec<_> = these.iter().copied().filter(|task| !those.contains(task)).collect();
        tasks.sort_unstable();
        tasks.into_iter().map(id).collect()
    };
    let now_going = going(world, layout);
    let (advanced, deferred) = (but(&now_going, was_going), but(was_going, &now_going));
    let has_other_units =
        |task: TaskId| replaced.is_some_and(|old| old.order.bookings[task] != layout.order.bookings[task]);
    let has_other_people = |task: TaskId| {
        let crews = world.named.get(&task).zip(layout.forecast.staffed.as_ref());
        crews.is_some_and(|(named, staffed)| {
            !is_same_crew(&Some(named.clone()), &Some(staffed.crews[task].clone()))
        })
    };
    let reassigned: Vec<_> = layout
        .order
        .waiting(world)
        .filter(|&task| has_other_units(task) || has_other_people(task))
        .map(id)
        .collect();
    let what = match (&advanced[..], &deferred[..], benefit.awaited) {
        ([], [], _) => {
            let is_sooner = |&task: &TaskId| {
                !world.is_instant(task)
                    && replaced.is_some_and(|old| {
                        layout.forecast.times[task].start < old.forecast.times[task].start - HAIR
                    })
            };
            let sooner: Vec<_> = layout.order.waiting(world).filter(is_sooner).map(id).collect();
            replaced?;
            if sooner.is_empty() {
                "Reorder the waiting work".to_owned()
            } else {
                format!("Bring {} forward", list(&sooner))
            }
        }
        (_, [], _) => format!("Start {} ahead of its turn", list(&advanced)),
        ([], _, Some(awaited)) => format!("Let {} wait for `{}`", list(&deferred), id(awaited)),
        ([], _, None) => format!("Let {} wait", list(&deferred)),
        _ => format!("Start {} before {}", list(&advanced), list(&deferred)),
    };
    let gain = (benefit.gain.max(0.0) * 1000.0).round() / 1000.0;
    Some(Repair { text: format!("{what}{}.", benefit.reason(world)), advanced, deferred, reassigned, gain })
}
