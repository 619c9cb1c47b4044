//! Runs plans through the scenarios of the plan that they are compared with.

use elbowroom_dispatch::{Settings, Start};
use elbowroom_execute::{ActivityId, ByActivity, Instance, Shop};
use elbowroom_metrics::scenarios::{Running, StandIn, affordable_runs, assessed_work};
use elbowroom_model::{JobId, Law, Problem, REAL_NEVER, Stream, Uncertainty};
use rayon::prelude::{IntoParallelIterator, ParallelIterator};
use rustc_hash::FxHashMap;

use super::Candidate;
use crate::risk::FEWEST_RUNS;
use crate::simulate::{Policy, late_jobs};

/// The jobs that are late in each scenario.
#[derive(Clone, Debug)]
pub struct Outcomes(pub Vec<Vec<JobId>>);

impl Outcomes {
    /// The share of jobs on time in each scenario.
    pub fn shares(&self, problem: &Problem) -> Vec<f64> {
        let counts = problem.counted_jobs();
        let all = counts.iter().filter(|&&counts| counts).count().max(1) as f64;
        let share = |late: &Vec<JobId>| 1.0 - late.iter().filter(|&&job| counts[job]).count() as f64 / all;
        self.0.iter().map(share).collect()
    }

    pub fn on_time(&self, problem: &Problem) -> f64 {
        self.shares(problem).iter().sum::<f64>() / self.0.len() as f64
    }
}

/// Whose scenarios, and whose policy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scenarios {
    /// Those of a plan's `on_time_live`.
    Live,
    /// The same, but never with only the order kept, which has no use for one more unit.
    Free,
    /// Those of a simulation under `plan` or `rule`.
    Simulated(Policy),
}

#[derive(Clone, Copy)]
pub struct Judge<'a> {
    pub base: &'a Candidate,
    pub scenarios: Scenarios,
    pub seed: u64,
    pub runs: usize,
}

impl<'a> Judge<'a> {
    /// With as many runs as a plan's own figure has, or more for a small plan.
    pub fn new(base: &'a Candidate, scenarios: Scenarios, seed: u64) -> Self {
        let shop = Shop::new(&base.problem);
        let stand_in = StandIn::new(&base.problem, &shop, &base.plan, &base.starts, Running::Live);
        Self { base, scenarios, seed, runs: affordable_runs(&stand_in).unwrap_or(FEWEST_RUNS) }
    }

    /// For choosing among plans: other scenarios, so that luck in the choice does not raise the figure.
    pub fn for_choosing(self, runs: usize) -> Self {
        Self { seed: Stream::other_seed(self.seed), runs: runs.max(FEWEST_RUNS), ..self }
    }

    /// The share of jobs on time, for ranking plans. One that cannot be simulated has 0.
    pub fn on_time(&self, candidate: &Candidate) -> f64 {
        self.outcomes(candidate).map_or(0.0, |outcomes| outcomes.on_time(&candidate.problem))
    }

    /// The same share, if the plan's order is followed throughout.
    pub fn on_time_in_order(&self, candidate: &Candidate) -> f64 {
        self.assessed(candidate, Running::OrderKept).on_time(&candidate.problem)
    }

    /// # Errors
    /// If the plan cannot be simulated.
    pub fn outcomes(&self, candidate: &Candidate) -> Result<Outcomes, String> {
        let Candidate { problem, plan, .. } = candidate;
        Ok(match self.scenarios {
            Scenarios::Simulated(policy) => {
                let (windows, is_deadline_picked) =
                    (problem.tasks.map(|_| [-REAL_NEVER; 2]), problem.spec.deadline_picked);
                let start =
                    Start { problem: problem.clone(), plan: plan.clone(), windows, is_deadline_picked };
                Outcomes(late_jobs(&start, policy, &Settings::default(), self.seed, self.runs)?)
            }
            // Without shifts, a plan's figure is the better of these two. With a priority list it is the worse.
            Scenarios::Live if plan.baseline.is_none() || !plan.priority_list.is_empty() => {
                let [kept, live] =
                    [Running::OrderKept, Running::Live].map(|running| self.assessed(candidate, running));
                if (live.on_time(problem) > kept.on_time(problem)) == plan.priority_list.is_empty() {
                    live
                } else {
                    kept
                }
            }
            Scenarios::Live | Scenarios::Free => self.assessed(candidate, Running::Live),
        })
    }

    fn assessed(&self, candidate: &Candidate, running: Running) -> Outcomes {
        let (base, problem) = (self.base, &*candidate.problem);
        let (base_shop, shop) = (Shop::new(&base.problem), Shop::new(problem));
        let before = StandIn::new(&base.problem, &base_shop, &base.plan, &base.starts, Running::OrderKept);
        let stand_in = StandIn::new(problem, &shop, &candidate.plan, &candidate.starts, running);
        let (instance, sources) = (stand_in.instance(), shared_draws(before.instance(), stand_in.instance()));
        let missed: Vec<_> = problem.jobs.ids().filter(|&job| problem.has_missed(job)).collect();
        let late_jobs = |run: usize| {
            let drawn = assessed_work(before.instance(), self.seed, run);
            let mut random = Stream::AddedWork.random(self.seed, run);
            let work = |(id, source): (ActivityId, &Option<(ActivityId, f64)>)| match *source {
                Some((earlier, factor)) => drawn[earlier] * factor,
                None => uncertainty(instance, id).draw(&mut random),
            };
            let misses = stand_in.misses(&sources.entries().map(work).collect());
            let mut late = missed.clone();
            late.extend(
                instance.jobs.iter().zip(misses).filter(|&(_, is_late)| is_late).map(|(job, _)| job.job),
            );
            late.sort_unstable();
            late.dedup();
            late
        };
        Outcomes((0..self.runs).into_par_iter().map(late_jobs).collect())
    }
}

fn uncertainty<'i>(instance: &Instance<'i>, id: ActivityId) -> &'i Uncertainty {
    let activity = &instance.activities[id];
    &instance.problem.tasks[activity.task].modes[activity.mode].uncertainty
}

/// For each activity of `after`: the one of `before` whose draw it shares, and a factor on that. A task that is new, or
/// whose law has another shape, has none.
fn shared_draws(before: &Instance, after: &Instance) -> ByActivity<Option<(ActivityId, f64)>> {
    let id_of =
        |instance: &Instance, id: ActivityId| instance.problem.tasks[instance.activities[id].task].id.clone();
    let work = before.activities.entries().filter(|(_, activity)| activity.is_work());
    let earlier: FxHashMap<_, _> = work.map(|(id, _)| (id_of(before, id), id)).collect();
    let shared = |id: ActivityId| {
        let earlier = *earlier.get(&id_of(after, id)).filter(|_| after.activities[id].is_work())?;
        Some((earlier, factor_between(uncertainty(before, earlier), uncertainty(after, id))?))
    };
    after.activities.ids().map(shared).collect()
}

/// The factor that turns draws from one law into draws from another, if there is one.
fn factor_between(old: &Uncertainty, new: &Uncertainty) -> Option<f64> {
    let (from, to) = match (&old.law, &new.law) {
        _ if old.chance != new.chance => return None,
        (one, other) if one == other => return Some(1.0),
        (&Law::LogNormal { mean: from, spread }, &Law::LogNormal { mean: to, spread: other })
            if spread == other =>
        {
            (from, to)
        }
        (&Law::Exponential { mean: from }, &Law::Exponential { mean: to }) => (from, to),
        (&Law::Pert { least, likely, most }, &Law::Pert { least: low, likely: middle, most: high })
            if low * most == least * high && middle * most == likely * high =>
        {
            (most, high)
        }
        (Law::Uniform { .. } | Law::Triangular { .. } | Law::Beta { .. } | Law::PhaseType { .. }, _)
            if old.law.scaled(new.law.mean()) == new.law.scaled(old.law.mean()) =>
        {
            (old.law.mean(), new.law.mean())
        }
        _ => return None,
    };
    (from > 0.0).then(|| to / from)
}
