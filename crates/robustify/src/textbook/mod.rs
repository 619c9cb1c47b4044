//! The published methods, as Staats's thesis gives them: ESTA with chaining (Policella et al., 2004), CFSA (Cesta, Oddi
//! and Smith, 1998) and their variants.
//!
//! Each posts precedence constraints until a resource profile is level, and then makes a plan of the result. A random
//! method runs many times, and the run with the most flex_I is kept.
//!
//! Invariant: each run has a random stream of its own, so the best run can be made again alone.

mod convert;
mod options;

use std::sync::Arc;

use elbowroom_metrics::{FlexSolver, bounded_network, flex_i};
use elbowroom_model::{NoPlan, Plan, Problem, Random, Schedule, Stream, Time};
use elbowroom_solve::Effort;
use elbowroom_solve::posting::{Metric, OrderingRule, Posting, Profile, Refusal, Tracer};
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

pub use self::options::{Conversion, MOST_DEPTH, MOST_RUNS, OrderingChoice, Textbook, TextbookOptions};

/// FlexSpread between two reports of progress.
const RUNS_PER_REPORT: usize = 50;

/// What a method saw on its way to the plan. Flexibility is in ticks.
#[derive(Clone, Debug, PartialEq)]
pub struct Levelled {
    /// The arcs that the loop posted.
    pub steps: usize,
    /// The flex_I of the network with those arcs, before chaining (3.7).
    pub flex_before: Time,
    /// Given where there was more than one run.
    pub runs: Option<FlexSpread>,
}

/// The spread of flex_I over the runs that found a plan (3.5.1).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FlexSpread {
    pub runs: usize,
    pub dead_ends: usize,
    pub worst: Time,
    pub mean: f64,
    pub best: Time,
}

/// Makes a plan by a method of the thesis. Those know no handovers, so on shifts each task keeps its people.
pub fn plan(
    problem: &Problem,
    method: Textbook,
    options: &TextbookOptions,
    effort: &Effort,
) -> Result<(Plan, Levelled), Refusal> {
    if problem.has_shifts() {
        let harder = problem.without_handovers();
        let (mut plan, levelled) = plan(&harder, method, options, effort)?;
        let (network, _) =
            bounded_network(&harder, &plan).map_err(|error| NoPlan::unknown(error.to_string()))?;
        let baseline = problem.with_stints(&harder, &Schedule::new(network.earliest().clone(), plan.choices));
        plan.roster.retain(|duty| !problem.pools[duty.pool].on_shifts);
        return Ok((Plan { choices: baseline.choices.clone(), baseline: Some(baseline), ..plan }, levelled));
    }
    let method_runs = PostingRuns::new(problem, method, options, effort)?;
    let scores = method_runs.sample(options.runs(method), |posting, random| {
        let plan = convert::to_plan(posting, method_runs.profile, options, random).ok()?;
        Some(flex_i(&bounded_network(problem, &plan).ok()?.0, &mut FlexSolver::default()))
    });
    let (mut posting, mut random) = method_runs.replay_best(&scores)?;
    let plan = convert::to_plan(&posting, method_runs.profile, options, &mut random)?;
    let (steps, flex_before) = (posting.network().posted().len(), posting.metric(Metric::FlexI) as Time);
    Ok((plan, Levelled { steps, flex_before, runs: FlexSpread::of(&scores) }))
}

/// Makes a fixed-time schedule: the earliest starts of the level network, or the shortest of several runs.
pub fn schedule(
    problem: &Problem,
    method: Textbook,
    options: &TextbookOptions,
    effort: &Effort,
) -> Result<Schedule, Refusal> {
    if problem.has_shifts() {
        let harder = problem.without_handovers();
        return Ok(problem.with_stints(&harder, &schedule(&harder, method, options, effort)?));
    }
    let method_runs = PostingRuns::new(problem, method, options, effort)?;
    let scores = method_runs.sample(options.runs(method), |posting, random| {
        Some(-method_runs.fixed(posting, random).ok()?.makespan(problem))
    });
    let (posting, mut random) = method_runs.replay_best(&scores)?;
    Ok(method_runs.fixed(&posting, &mut random)?)
}

struct PostingRuns<'a> {
    start: Posting<'a>,
    profile: Profile,
    rule: Arc<dyn OrderingRule>,
    options: &'a TextbookOptions,
    effort: &'a Effort,
}

impl<'a> PostingRuns<'a> {
    fn new(
        problem: &'a Problem,
        method: Textbook,
        options: &'a TextbookOptions,
        effort: &'a Effort,
    ) -> Result<Self, Refusal> {
        options.validate().map_err(Refusal::Unsupported)?;
        let start = Posting::new(problem, method.profile(), options.conflict_rule(method))?;
        Ok(Self { start, profile: method.profile(), rule: options.ordering_rule(method), options, effort })
    }

    fn run(
        &self,
        number: usize,
        effort: &Effort,
        tracer: Option<&Tracer>,
    ) -> Result<(Posting<'a>, Random), NoPlan> {
        let (mut posting, mut random) = (self.start.clone(), Stream::Choices.random(effort.seed, number));
        posting.level(&*self.rule, &mut random, effort, tracer)?;
        Ok((posting, random))
    }

    /// The score of each run that there was time for; `None` for a dead end. A single run needs no score.
    fn sample(
        &self,
        runs: u32,
        score: impl Fn(&Posting, &mut Random) -> Option<Time> + Sync,
    ) -> Vec<Option<Time>> {
        let (runs, mut scores) = (runs as usize, Vec::new());
        while runs > 1 && scores.len() < runs && !self.effort.is_over() {
            let batch =
                (scores.len()..runs.min(scores.len() + RUNS_PER_REPORT)).into_par_iter().map(|number| {
                    match self.run(number, self.effort, None) {
                        Ok((posting, mut random)) => Some(score(&posting, &mut random)),
                        Err(_) => (!self.effort.is_over()).then_some(None),
                    }
                });
            scores.extend(batch.collect::<Vec<_>>().into_iter().map_while(|finished| finished));
            self.effort.report("runs", scores.len() as f64 / runs as f64, None);
        }
        scores
    }

    /// FlexSpread the first of the best runs again, this time with the tracer.
    fn replay_best(&self, scores: &[Option<Time>]) -> Result<(Posting<'a>, Random), NoPlan> {
        let best = (0..scores.len()).rev().max_by_key(|&number| scores[number]);
        // The time may be up, but this run is known to end.
        let unhurried = best.map(|_| Effort { seed: self.effort.seed, ..Effort::default() });
        self.run(best.unwrap_or(0), unhurried.as_ref().unwrap_or(self.effort), self.options.tracer.as_ref())
    }

    /// Windows without overloads say nothing of the earliest starts, so that network is made a plan first.
    fn fixed(&self, posting: &Posting, random: &mut Random) -> Result<Schedule, NoPlan> {
        let Profile::Windows(_) = self.profile else { return Ok(posting.schedule()) };
        let plan = convert::to_plan(posting, self.profile, self.options, random)?;
        let (network, _) = bounded_network(posting.network().problem(), &plan)
            .map_err(|error| NoPlan::unknown(error.to_string()))?;
        Ok(Schedule::new(network.earliest().clone(), plan.choices))
    }
}

impl FlexSpread {
    fn of(scores: &[Option<Time>]) -> Option<Self> {
        let found = scores.iter().flatten().copied();
        let count = found.clone().count();
        Some(Self {
            runs: scores.len(),
            dead_ends: scores.len() - count,
            worst: found.clone().min()?,
            best: found.clone().max()?,
            mean: found.map(|flex| flex as f64).sum::<f64>() / count as f64,
        })
    }
}
