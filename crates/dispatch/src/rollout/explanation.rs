//! Says what a repair changed, and why, in one sentence.

use elbowroom_execute::{ActivityId, EPSILON};
use elbowroom_model::{JobId, TaskId};

use super::actions::{Chooser, is_same_action};
use super::params::PARAMS;
use crate::answer::fields::Repair;
use crate::forecast::{Action, LivePlan, LivePolicy, is_same_crew};
use crate::state::DayState;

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
    /// Where repair pursues the makespan: whether rollouts found the change better, or it only follows the list.
    is_shorter: Option<bool>,
}

impl Benefit {
    /// Names the job that gains most against going on as planned, looking first at those that go ahead.
    pub fn of_rollouts(chooser: &Chooser, policy: &LivePolicy, rival: Option<ActivityId>, gain: f64) -> Self {
        let (rollout, action) = (chooser.rollout, chooser.action(policy));
        let (instance, rule) = (&rollout.free, rollout.incumbent());
        let is_same = is_same_action(&action, &chooser.planned);
        let as_planned =
            if is_same { rule.keeping_order() } else { rule.with(Action::Only(chooser.planned.clone())) };
        let (fewest, most) = PARAMS.explanation_scenarios;
        let count = (PARAMS.explanation_work / instance.activities.len()).clamp(fewest, most);
        // For each job, as planned and under the policy: the scenarios in which it is on time, and its mean lateness.
        let (mut runner, mut tallies) = (rollout.runner(), vec![[(0usize, 0.0); 2]; instance.jobs.len()]);
        for scenario in 0..count {
            for (side, policy) in [&as_planned, policy].into_iter().enumerate() {
                let run = runner.run(policy, scenario);
                for (job, tally) in tallies.iter_mut().enumerate() {
                    tally[side].0 += usize::from(run.lateness(job) <= EPSILON);
                    tally[side].1 += run.lateness(job) / count as f64;
                }
            }
        }
        let gain_of = |&job: &usize| {
            let [before, after] = tallies[job];
            (after.0 as i64 - before.0 as i64, (before.1 - after.1).round() as i64)
        };
        let advanced = action.iter().copied().filter(|id| !chooser.planned.contains(id)).chain(rival);
        let gains = |job: &usize| gain_of(job) > (0, 0);
        let own = advanced.filter_map(|id| instance.activities[id].job).max_by_key(gain_of).filter(gains);
        let job = own.or_else(|| (0..tallies.len()).max_by_key(gain_of).filter(gains));
        let chances = |job: usize| {
            Some(tallies[job].map(|side| 100 * side.0 / count)).filter(|[before, after]| after > before)
        };
        let job = job.map(|job| (instance.jobs[job].job, chances(job)));
        Self { gain, job, awaited: rival.map(|id| instance.activities[id].task), is_shorter: None }
    }

    pub fn of_forecast(day: &DayState, old: &LivePlan, new: &LivePlan) -> Self {
        let lateness = |live: &LivePlan, job: JobId| live.forecast.lateness(day, job).max(0.0);
        let saved = |&job: &JobId| lateness(old, job) - lateness(new, job);
        let jobs = day.problem().jobs.ids();
        let late = |live: &LivePlan| jobs.clone().filter(|&job| lateness(live, job) > EPSILON).count() as f64;
        let best = jobs.clone().max_by(|one, other| saved(one).total_cmp(&saved(other)));
        let job = best.filter(|job| saved(job) > EPSILON).map(|job| (job, None));
        Self { gain: late(old) - late(new), job, awaited: None, is_shorter: None }
    }

    pub fn of_makespan(is_shorter: bool, gain: f64) -> Self {
        Self { gain, job: None, awaited: None, is_shorter: Some(is_shorter) }
    }

    fn reason(&self, day: &DayState) -> String {
        match self.is_shorter {
            Some(false) => return ", as the plan's priority list has it".into(),
            Some(true) => return ", so that all the work is expected to end sooner".into(),
            None => {}
        }
        let Some((job, chances)) = self.job else {
            return ", to leave more room for the work that follows".into();
        };
        let id = &day.problem().jobs[job].id;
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

/// `replaced` is the plan that the event left, if there is a new one. `None` if nothing has changed after all.
pub fn describe(
    day: &DayState,
    live: &LivePlan,
    replaced: Option<&LivePlan>,
    was_going: &[TaskId],
    benefit: &Benefit,
) -> Option<Repair> {
    let id = |task: TaskId| day.catalog.id(task).to_owned();
    let but = |these: &[TaskId], those: &[TaskId]| -> Vec<String> {
        let mut tasks: Vec<_> = these.iter().copied().filter(|task| !those.contains(task)).collect();
        tasks.sort_unstable();
        tasks.into_iter().map(id).collect()
    };
    let now_going = live.forecast.going_ahead(day);
    let (advanced, deferred) = (but(&now_going, was_going), but(was_going, &now_going));
    let has_other_units =
        |task: TaskId| replaced.is_some_and(|old| old.order.bookings[task] != live.order.bookings[task]);
    let has_other_people = |task: TaskId| {
        let crews = day.named.get(&task).zip(live.forecast.crew(task));
        crews.is_some_and(|(named, crew)| !is_same_crew(&Some(named.clone()), &Some(crew.clone())))
    };
    let waiting = live.order.waiting(day);
    let reassigned =
        waiting.clone().filter(|&task| has_other_units(task) || has_other_people(task)).map(id).collect();
    let what = match (&advanced[..], &deferred[..], benefit.awaited) {
        ([], [], _) => {
            let (old, new) = (&replaced?.forecast.times, &live.forecast.times);
            let is_sooner =
                |&task: &TaskId| !day.is_instant(task) && new[task].start < old[task].start - EPSILON;
            match &waiting.filter(is_sooner).map(id).collect::<Vec<_>>()[..] {
                [] => "Reorder the waiting work".to_owned(),
                sooner => format!("Bring {} forward", list(sooner)),
            }
        }
        (_, [], _) => format!("Start {} ahead of its turn", list(&advanced)),
        ([], _, Some(awaited)) => format!("Let {} wait for `{}`", list(&deferred), id(awaited)),
        ([], _, None) => format!("Let {} wait", list(&deferred)),
        _ => format!("Start {} before {}", list(&advanced), list(&deferred)),
    };
    let gain = (benefit.gain.max(0.0) * 1000.0).round() / 1000.0;
    Some(Repair { text: format!("{what}{}.", benefit.reason(day)), advanced, deferred, reassigned, gain })
}
