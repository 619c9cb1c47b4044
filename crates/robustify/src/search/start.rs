//! Searches for a good schedule to start from: one that leaves the jobs slack before their deadlines.

use elbowroom_model::{Problem, Schedule, Time, check, tuning};
use elbowroom_solve::genetic::GeneticSearch;
use elbowroom_solve::serial_sgs::SerialSgs;
use elbowroom_solve::shifts::{Hint, ShiftSearch};
use elbowroom_solve::{ActivityList, Effort, Objective};

use super::params::placements;
use super::risk::{RatedFlow, RiskEstimator};
use super::scenario_chaining::ScenarioChaining;

tuning! {
    /// Each pair is for a problem of one job, whose chance rests most on its schedule, and for one of several.
    struct StartParams {
        /// Past this many tasks, too few lists can be rated in scenarios to gain anything.
        most_rated: usize = 1_000,
        /// The share of the effort for a search that rates its lists in scenarios.
        rated_share: [f64; 2] = [0.8, 0.45],
        /// With several jobs, that share falls as a problem grows past this many tasks, since annealing gains more.
        most_at_full_share: f64 = 200.0,
        /// The work of that search at a share of 1, in passes.
        rated_work: usize = 150_000,
        /// The mean by which its members' starts must differ at first, in typical durations.
        spacing: [f64; 2] = [0.6, 0.25],
        /// Its best lists, which are rated again in all scenarios.
        finalists: usize = 8,
        /// The share of the time for a search at stated durations.
        stated_share: [f64; 2] = [0.2, 0.1],
        /// Its work, in passes.
        stated_work: usize = 10_000,
        /// The same on shifts, as a share of a usual search.
        shift_share: f64 = 0.3,
        /// The slack, in typical durations, over which a job goes from a close call to safe.
        close_call: f64 = 1.5,
    }
}

#[derive(Default)]
pub struct AnnealingStart {
    /// Meets every constraint.
    pub schedule: Option<Schedule>,
    pub flow: Option<RatedFlow>,
}

impl AnnealingStart {
    /// Takes its share of the effort or, without a time limit, `share` of its usual work.
    pub fn find(estimator: &RiskEstimator, known: &Schedule, share: f64, effort: &Effort) -> Self {
        let problem = estimator.problem;
        let (mut sgs, count, has_jobs) =
            (SerialSgs::new(problem), problem.tasks.len(), problem.jobs.len() > 1);
        let for_jobs = |pair: [f64; 2]| pair[usize::from(has_jobs)];
        if !sgs.is_packed() || count > PARAMS.most_rated {
            let schedule = with_most_slack(problem, known, &effort.part(for_jobs(PARAMS.stated_share)));
            return Self { schedule, flow: None };
        }
        let for_size = if has_jobs { (PARAMS.most_at_full_share / count as f64).min(1.0) } else { 1.0 };
        let part = for_jobs(PARAMS.rated_share) * for_size;
        let mut chaining = ScenarioChaining::new(estimator, effort.seed);
        let mut search = GeneticSearch::new(problem, &sgs, slack_objective(problem), effort)
            .ranked_by(&chaining, for_jobs(PARAMS.spacing) * problem.typical_duration());
        search.introduce(&ActivityList::of(problem, known));
        search
            .run((placements(problem, PARAMS.rated_work) as f64 * part * share) as usize, &effort.part(part));
        let rated = |list: &ActivityList| {
            sgs.decode(list).ok()?;
            let flow = chaining.flow(list, &sgs.times)?;
            Some(RatedFlow { risk: estimator.estimate(&flow)?, flow })
        };
        let flow = search.feasible_lists().take(PARAMS.finalists).filter_map(rated).reduce(RatedFlow::better);
        Self { schedule: search.best_schedule().filter(|best| check::is_valid(problem, best)), flow }
    }
}

/// The least found by which a schedule passes its worst deadline, which may be negative, and that schedule.
pub fn least_overrun(problem: &Problem, known: Schedule, effort: &Effort) -> (Time, Schedule) {
    let found = improved(problem, &known, Objective::Overrun, effort);
    let overrun = |schedule: Schedule| {
        let ends = schedule.ends(problem);
        (problem.work().map(|task| ends[task] - problem.tasks[task].deadline).max().unwrap_or(0), schedule)
    };
    let known = overrun(known);
    found.map(overrun).filter(|found| found.0 <= known.0).unwrap_or(known)
}

/// A schedule that leaves the tight jobs as much slack as a short search can find.
pub fn with_most_slack(problem: &Problem, known: &Schedule, effort: &Effort) -> Option<Schedule> {
    improved(problem, known, slack_objective(problem), effort).filter(|found| check::is_valid(problem, found))
}

pub fn slack_objective(problem: &Problem) -> Objective {
    if problem.jobs.len() > 1 { close_calls(problem) } else { Objective::Overrun }
}

pub fn close_calls(problem: &Problem) -> Objective {
    Objective::CloseCalls((PARAMS.close_call * problem.typical_duration()).ceil() as Time)
}

pub fn improved(
    problem: &Problem,
    known: &Schedule,
    objective: Objective,
    effort: &Effort,
) -> Option<Schedule> {
    if problem.has_shifts() {
        return ShiftSearch::from_hint(&Hint::of(known), objective, PARAMS.shift_share).run(problem, effort);
    }
    let mut search = GeneticSearch::new(problem, &SerialSgs::new(problem), objective, effort);
    search.introduce(&ActivityList::of(problem, known));
    search.run(placements(problem, PARAMS.stated_work), effort);
    search.best_schedule()
}
