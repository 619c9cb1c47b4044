//! The exact distribution of a plan's makespan, as the time that a continuous-time Markov chain takes to end
//! (Kulkarni and Adlakha, 1986), under phase-type durations (Creemers, 2014).
//!
//! Each task starts as soon as its links and the plan's arcs allow, and passes through exponential phases. A law
//! that is not phase-type is replaced by the one with the same mean and variance. `chain` lists the states, and
//! gives the moments; `laguerre` gives the distribution function.
//!
//! Invariant: what the chain cannot hold is refused, and never left out.

mod chain;
mod laguerre;

use elbowroom_model::{Feature, Id, Law, PerTask, Plan, Problem, TaskId, Time};

use self::chain::{Activity, Chain};
use self::laguerre::Survival;

/// The most states of a chain.
const MOST_STATES: usize = 1_000_000;

/// The most tasks and markers: each set of finished ones takes a bit for each.
const MOST_TASKS: usize = 2_000;

/// The halvings by which a quantile is found.
const BISECTIONS: usize = 60;

/// Times are in ticks.
#[derive(Clone, Debug)]
pub struct MakespanDistribution {
    pub mean: f64,
    pub standard_deviation: f64,
    pub states: usize,
    /// The tasks whose law was replaced.
    pub approximated: Vec<TaskId>,
    /// When the work begins.
    origin: f64,
    survival: Survival,
}

#[rustfmt::skip]
fn is_supported(feature: Feature) -> bool {
    use Feature as F;
    match feature {
        F::Calendars | F::Shifts | F::Lags | F::MaximumLags | F::Pins | F::Periods | F::EndPeriods
        | F::StintLimits => false,
        // The plan has settled these, or turned them into arcs.
        F::People | F::Holds | F::Groups | F::Modes | F::Sources | F::Pairings | F::DistinctUnits | F::Setups
        | F::Stock | F::Budgets | F::Zones | F::Variations => true,
        F::Fractions | F::TaskDates | F::Unbroken | F::Uncertainty | F::Weights | F::DueDates | F::Teams | F::Meta
        | F::Prices => true,
    }
}

impl MakespanDistribution {
    /// # Errors
    /// The cause, if the chain cannot hold the plan or would be too large.
    pub fn of(problem: &Problem, plan: &Plan) -> Result<Self, String> {
        let successors = plain_successors(problem, plan)?;
        let origin = common_release(problem, &successors)?;
        let (mut activities, mut approximated) = (Vec::new(), Vec::new());
        for task in problem.tasks.ids() {
            let uncertainty = &problem.mode(task, &plan.choices).uncertainty;
            let (law, chance) = (&uncertainty.law, uncertainty.chance);
            let takes_time = chance > 0.0 && law.mean() > 0.0;
            let phases = law.phases().filter(|_| takes_time);
            if takes_time && phases.is_none() {
                let id = &problem.tasks[task].id;
                return Err(format!(
                    "`{id}` has a certain duration, which no phase-type law has; give it a spread"
                ));
            }
            if takes_time && !matches!(law, Law::Exponential { .. } | Law::PhaseType { .. }) {
                approximated.push(task);
            }
            let successors = successors[task].iter().map(|next| next.index()).collect();
            activities.push(Activity { phases, chance, successors });
        }
        let chain = Chain::new(&activities, MOST_STATES).ok_or_else(|| {
            format!(
                "its Markov chain has more than {MOST_STATES} states, which is the limit; \
                 a wider spread, or fewer tasks side by side, takes fewer"
            )
        })?;
        let (mean, standard_deviation) = chain.mean_and_standard_deviation();
        let survival = Survival::of(&chain, standard_deviation).ok_or(
            "its durations differ too much in scale for the distribution to be worked out precisely",
        )?;
        let (origin, states) = (origin as f64, chain.state_count());
        Ok(Self { mean: origin + mean, standard_deviation, states, approximated, origin, survival })
    }

    /// The chance that all work has ended by then.
    pub fn chance_by(&self, time: f64) -> f64 {
        if time < self.origin { 0.0 } else { (1.0 - self.survival.at(time - self.origin)).clamp(0.0, 1.0) }
    }

    /// The first time by which all work has ended with this chance, which is above 0 and below 1.
    pub fn quantile(&self, chance: f64) -> f64 {
        // Cantelli's inequality bounds it.
        let (mut low, mut high) =
            (self.origin, self.mean + self.standard_deviation * (chance / (1.0 - chance)).sqrt());
        for _ in 0..BISECTIONS {
            let middle = low.midpoint(high);
            if self.chance_by(middle) < chance {
                low = middle;
            } else {
                high = middle;
            }
        }
        high
    }
}

/// The links and arcs, if each is a plain one.
fn plain_successors(problem: &Problem, plan: &Plan) -> Result<PerTask<TaskId>, String> {
    if problem.tasks.len() > MOST_TASKS {
        return Err(format!("it has more than {MOST_TASKS} tasks, which is the limit"));
    }
    if let Some(feature) = problem.features().into_iter().find(|&feature| !is_supported(feature)) {
        return Err(format!("a Markov chain cannot hold {}", feature.name()));
    }
    if let Some(arc) = plan.posted.iter().find(|arc| arc.gap != 0) {
        let (before, after) = (&problem.tasks[arc.before].id, &problem.tasks[arc.after].id);
        return Err(format!("a Markov chain cannot hold the fixed gap between `{before}` and `{after}`"));
    }
    let links = problem.links.iter().map(|link| (link.from, link.to));
    let successors =
        PerTask::new(problem.tasks.len(), links.chain(plan.posted.iter().map(|arc| (arc.before, arc.after))));
    if !successors.topological_order(|&next| next).is_acyclic() {
        return Err("its tasks wait for each other in a ring".to_owned());
    }
    Ok(successors)
}

/// The time at which all work is released. A marker that nothing follows may come later.
fn common_release(problem: &Problem, successors: &PerTask<TaskId>) -> Result<Time, String> {
    let origin = problem.work().map(|task| problem.tasks[task].release).min().unwrap_or(0);
    for (id, task) in problem.tasks.entries() {
        if task.release > origin && (task.is_work() || !successors[id].is_empty()) {
            return Err(format!(
                "a Markov chain cannot hold the release of `{}`, which is after that of other work",
                task.id
            ));
        }
    }
    Ok(origin)
}
