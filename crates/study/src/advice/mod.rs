//! What a planner could do to put more jobs on time, and what each such step gains.
//!
//! The causes of every job's risk suggest `steps`. These race each other on scenarios of their own, and the best are
//! then judged just as `what-if` judges any changes. For a goal, the best step is taken again and again (a greedy set
//! cover), and those that the later ones made needless are dropped.
//!
//! Invariant: every gain is that of a checked plan, on scenarios that played no part in ranking the steps.

mod people;
mod results;
mod steps;

use elbowroom_model::{Problem, tuning};
use elbowroom_solve::Effort;
use rayon::prelude::{IntoParallelIterator, IntoParallelRefIterator, ParallelIterator};
use serde_json::Value;

pub use self::results::{Advice, Route, Suggestion};
pub use self::steps::{Step, for_open_job};
use crate::AssessedPlan;
use crate::simulate::{Fix, Policy};
use crate::statistics::tidy;
use crate::trial::{Candidate, Comparison, Judge, Scenarios};

tuning! {
    struct AdviceParams {
        /// Steps are drawn from the causes in so many scenarios.
        runs_for_causes: usize = 128,
        /// The tasks of all plans that enter the race, and the fewest and most of those plans.
        entrants: [usize; 3] = [40_000, 6, 36],
        /// In each round of the race: its share of the scenarios of a figure, and the share of steps that goes on.
        rounds: [(f64, f64); 2] = [(0.08, 0.3), (0.3, 1.0)],
        /// The same in the search for a goal, which has many races.
        quick_rounds: [(f64, f64); 2] = [(0.05, 0.15), (0.2, 1.0)],
        /// The tasks of all plans that are judged in full, and the fewest and most of those plans.
        finalists: [usize; 3] = [12_000, 2, 6],
        /// A smaller gain in the share of jobs on time is not worth telling.
        least_gain: f64 = 0.0005,
        /// A suggestion names so many jobs.
        most_helped: usize = 5,
        /// So many ways to add one more of a resource are tried.
        most_additions: usize = 5,
        /// The most steps towards a goal.
        most_steps: usize = 20,
    }
}

/// Makes and judges changed plans.
pub trait Trials: Sync {
    /// What the figure on the page was measured by.
    fn judge(&self) -> Judge<'_>;

    /// The plan with these changes, with no search. `None` if they cannot be made.
    fn adapted(&self, changes: &[Value]) -> Option<Candidate>;

    /// What these changes gain. Without `may_search`, that of the adapted plan.
    fn compared(&self, changes: &[Value], may_search: bool) -> Option<Comparison>;
}

pub struct Adviser<'a, T> {
    pub trials: &'a T,
    /// The policy of the figure on the page.
    pub policy: Policy,
    pub effort: &'a Effort,
}

fn affordable([work, fewest, most]: [usize; 3], problem: &Problem) -> usize {
    (work / problem.tasks.len().max(1)).clamp(fewest, most)
}

fn changes_of(steps: &[Step]) -> Vec<Value> {
    steps.iter().map(|step| step.change.clone()).collect()
}

impl<T: Trials> Adviser<'_, T> {
    /// `on_time` is the figure on the page.
    pub fn advice(&self, on_time: f64, goal: Option<f64>) -> Advice {
        let base = self.trials.judge().base;
        let ranked = if on_time + PARAMS.least_gain < 1.0 {
            self.ranked(&[], base, &PARAMS.rounds)
        } else {
            Vec::new()
        };
        self.effort.report("advice", 0.5, None);
        let mut suggestions: Vec<_> = finalists(&ranked, affordable(PARAMS.finalists, &base.problem))
            .into_par_iter()
            .filter(|_| !self.effort.is_cancelled())
            .filter_map(|step| self.suggestion(step, true))
            .filter(|found| found.interval[0] > 0.0 && found.points >= 100.0 * PARAMS.least_gain)
            .collect();
        suggestions.sort_by(|one, other| other.points.total_cmp(&one.points));
        let route = goal.map(|goal| self.route(on_time, goal, ranked));
        Advice { policy: self.policy, on_time, suggestions, route }
    }

    /// What one more unit or person gains for each of these resources. The `advice` has that for some.
    pub fn one_more_of_each(&self, resources: &[String], advice: &Advice) -> Vec<Fix> {
        let base = self.trials.judge().base;
        let fix = |resource: &String| {
            let is_about =
                |found: &&Suggestion| found.resource.as_ref() == Some(resource) && found.kind != "overtime";
            let tried = || {
                let steps = steps::one_more(&base.problem, resource);
                let tried =
                    steps.iter().take(PARAMS.most_additions).filter_map(|step| self.suggestion(step, false));
                tried.max_by(|one, other| one.points.total_cmp(&other.points))
            };
            let best = advice.suggestions.iter().find(is_about).cloned().or_else(tried);
            let (points, interval) = best.map(|best| (best.points, best.interval)).unwrap_or_default();
            Fix { id: resource.clone(), points, interval, policy: self.policy }
        };
        let mut fixes: Vec<_> = resources.par_iter().map(fix).collect();
        fixes.sort_by(|one, other| other.points.total_cmp(&one.points));
        fixes
    }

    fn suggestion(&self, step: &Step, may_search: bool) -> Option<Suggestion> {
        let changes = vec![step.change.clone()];
        let Comparison { overall, mut jobs } = self.trials.compared(&changes, may_search)?;
        jobs.retain(|job| job.is_clear() && job.difference.is_some_and(|gain| gain > 0.0));
        jobs.sort_by(|one, other| {
            other.difference.partial_cmp(&one.difference).unwrap_or(std::cmp::Ordering::Equal)
        });
        jobs.truncate(PARAMS.most_helped);
        Some(Suggestion {
            kind: step.kind,
            text: step.text.clone(),
            resource: step.resource.clone(),
            on_time: overall.after,
            points: tidy(100.0 * overall.difference),
            interval: overall.interval.map(|side| tidy(100.0 * side)),
            jobs,
            changes,
        })
    }

    /// The steps that gain anything after those `taken`, which have led to `present`, best first.
    fn ranked(&self, taken: &[Step], present: &Candidate, rounds: &[(f64, f64)]) -> Vec<Step> {
        let (judge, Candidate { problem, plan, starts }) = (self.trials.judge(), present);
        let free = Judge::new(judge.base, Scenarios::Free, judge.seed.wrapping_add(taken.len() as u64));
        let keeps_order = self.policy == Policy::Plan;
        let assessed = AssessedPlan { problem, plan, starts, seed: free.for_choosing(0).seed, keeps_order };
        let (risks, _) = assessed.risks(|_| true, &[], PARAMS.runs_for_causes);
        let steps =
            steps::suggested(&judge.base.problem, problem, &risks, affordable(PARAMS.entrants, problem));
        let adapted = |step: Step| {
            let changes = [changes_of(taken), vec![step.change.clone()]].concat();
            Some((step, self.trials.adapted(&changes).filter(|_| !self.effort.is_cancelled())?, 0.0))
        };
        let mut entrants: Vec<_> = steps.into_par_iter().filter_map(adapted).collect();
        for &(share, going_on) in rounds {
            let free = free.for_choosing((share * free.runs as f64) as usize);
            let before = free.on_time(present);
            let gains: Vec<_> = entrants.par_iter().map(|(_, own, _)| free.on_time(own) - before).collect();
            entrants.iter_mut().zip(gains).for_each(|(entrant, gain)| entrant.2 = gain);
            entrants.sort_by(|one, other| other.2.total_cmp(&one.2));
            let (count, mut place, mut kinds) =
                ((going_on * entrants.len() as f64).ceil() as usize, 0, Vec::new());
            entrants.retain(|(step, ..)| {
                let is_best_of_its_kind = !kinds.contains(&step.kind);
                kinds.push(step.kind);
                place += 1;
                place <= count || is_best_of_its_kind
            });
        }
        // With the order kept, a step may gain where a free order needs none.
        entrants.into_iter().filter(|&(.., gain)| gain > 0.0 || keeps_order).map(|(step, ..)| step).collect()
    }

    /// `first` are the ranked steps from the plan as it is.
    fn route(&self, on_time: f64, goal: f64, first: Vec<Step>) -> Route {
        let (mut taken, mut ranked) = (Vec::<Step>::new(), first);
        let after = |steps: &[Step]| match steps {
            [] => on_time,
            _ => self.trials.compared(&changes_of(steps), false).map_or(0.0, |found| found.overall.after),
        };
        let mut reached = on_time;
        while reached < goal
            && !ranked.is_empty()
            && taken.len() < PARAMS.most_steps
            && !self.effort.is_cancelled()
        {
            taken.push(ranked.swap_remove(0));
            reached = after(&taken);
            self.effort.report("goal", (reached - on_time) / (goal - on_time), Some(reached));
            let present = (reached < goal).then(|| self.trials.adapted(&changes_of(&taken))).flatten();
            ranked = present
                .map(|present| self.ranked(&taken, &present, &PARAMS.quick_rounds))
                .unwrap_or_default();
        }
        for place in (0..taken.len()).rev() {
            let fewer = [&taken[..place], &taken[place + 1..]].concat();
            if after(&fewer) >= goal.min(reached) {
                taken = fewer;
            }
        }
        let changes = changes_of(&taken);
        let overall =
            self.trials.compared(&changes, false).filter(|_| !taken.is_empty()).map(|found| found.overall);
        let reached = overall.map_or(on_time, |overall| overall.after);
        Route {
            goal,
            reached: reached >= goal,
            on_time: reached,
            points: tidy(100.0 * (reached - on_time)),
            interval: overall.map_or([0.0; 2], |overall| overall.interval.map(|side| tidy(100.0 * side))),
            steps: steps::summed(&taken),
            changes,
        }
    }
}

/// The best step of each kind, so that the planner has a choice, and then the best of the rest.
fn finalists(ranked: &[Step], count: usize) -> Vec<&Step> {
    let is_repeat = |place: usize| ranked[..place].iter().any(|better| better.kind == ranked[place].kind);
    let mut places: Vec<_> = (0..ranked.len()).collect();
    places.sort_by_key(|&place| is_repeat(place));
    places.into_iter().take(count).map(|place| &ranked[place]).collect()
}
