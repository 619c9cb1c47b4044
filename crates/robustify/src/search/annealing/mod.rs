//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on the resource flow, for the fewest late jobs.
//!
//! A cursor sweeps along a topological order of the flow, and at each position a few moves are tried: swap the receivers
//! of two flow arcs (transfers), shift a task, or change a task's mode or the pool or person that fills a need. The cost
//! is the number of late jobs, with near misses counted in part, and the temperature falls as the search goes on. Each move is
//! priced on a small sample of scenarios, and only if it looks good there on a large one; every sweep takes other samples,
//! so as not to overfit one. A deadline that is missed at stated durations costs a penalty, which grows until it is met.
//!
//! On a long list, a team of annealers each take a part, and splice their work after each round. Where there are several
//! teams, the worse half then take up the best team's flow.
//!
//! Invariant: the flow stays a valid flow throughout, and the best one kept meets every deadline at stated durations.

mod choices;
mod editor;
mod lookups;
mod moves;
mod params;
mod scenario_times;
mod splice;

use std::ops::Range;

use elbowroom_metrics::scenarios::lanes::VECTOR;
use elbowroom_metrics::scenarios::{BatchTimes, ForwardPass};
use elbowroom_model::{Random, Stream};
use elbowroom_solve::Effort;
use elbowroom_solve::driver::{self, Searcher, accepted_rise, searcher_count};
use rand::RngExt;
use rayon::prelude::{ParallelIterator, ParallelSliceMut};

use self::editor::FlowEditor;
use self::lookups::Lookups;
use self::moves::FlowMoves;
use self::params::PARAMS;
use self::scenario_times::ScenarioTimes;
use self::splice::splice;
use super::risk::{RatedFlow, RiskEstimator};
use crate::flow::ResourceFlow;

/// Improves on `start`, with about `steps` moves of a cursor if there is no time limit.
pub fn anneal(estimator: &RiskEstimator, start: RatedFlow, steps: usize, effort: &Effort) -> RatedFlow {
    let (lookups, count) = (&Lookups::new(estimator), start.flow.list.len());
    let team_size = (count / PARAMS.least_part).clamp(1, searcher_count(effort));
    let base = start.flow.merged();
    let annealer = |number: usize| Annealer {
        estimator,
        lookups,
        team_size,
        random: Stream::FlowAnnealing.random(effort.seed, number),
        base: base.clone(),
        part: number % team_size * count / team_size..(number % team_size + 1) * count / team_size,
        editor: FlowEditor::new(lookups, base.clone()),
        moves: FlowMoves::new(lookups),
        samples: PARAMS.samples.map(|width| ScenarioTimes::new(lookups, width)),
        is_sweeping: false,
        is_strict: false,
        cost: 0.0,
        last_feasible: None,
        times: estimator.new_times(),
        best: start.clone(),
    };
    let mut annealers: Vec<_> = (0..searcher_count(effort) / team_size * team_size).map(annealer).collect();
    driver::run(&mut annealers, steps, effort);
    annealers.into_iter().map(|annealer| annealer.best).fold(start, RatedFlow::better)
}

struct Annealer<'a> {
    estimator: &'a RiskEstimator<'a>,
    lookups: &'a Lookups<'a>,
    /// How many annealers share one flow.
    team_size: usize,
    random: Random,
    /// The team's flow when the round began, and the positions of it that this annealer may change.
    base: ResourceFlow,
    part: Range<usize>,
    editor: FlowEditor<'a>,
    moves: FlowMoves<'a>,
    /// A small one and a large one.
    samples: [ScenarioTimes<'a>; 2],
    is_sweeping: bool,
    /// Whether every penalty is at its highest.
    is_strict: bool,
    /// When the sweep began.
    cost: f64,
    /// The last flow of this round that met its deadlines as a sweep began.
    last_feasible: Option<ResourceFlow>,
    /// A buffer for the estimator.
    times: BatchTimes,
    best: RatedFlow,
}

impl Annealer<'_> {
    /// Takes new samples, and times the flow in them.
    fn resample(&mut self) {
        let Self { lookups, editor, samples: [small, large], random, .. } = self;
        if lookups.has_forecast_links
            && let Some(network) = editor.flow.network(lookups.problem)
        {
            small.floors = ForwardPass::floors(&network);
            large.floors.clone_from(&small.floors);
        }
        let spare = lookups.scenarios.width() - small.width() - large.width();
        let first = VECTOR * random.random_range(0..=spare / VECTOR);
        small.refill(&editor.flow, &editor.clocks, first);
        large.refill(&editor.flow, &editor.clocks, first + small.width());
        self.cost = small.cost();
    }

    /// Sorts part of the list by a random moment of each task's work, so that each sweep has other neighbours.
    fn reorder(&mut self, part: Range<usize>) {
        let Self { lookups, editor: FlowEditor { flow, clocks, .. }, samples: [small, _], random, .. } = self;
        let mut keys = lookups.problem.tasks.map(|_| f32::MIN);
        for &task in &flow.list[part.clone()] {
            let own =
                small.mean_end(task) - clocks[task].duration as f32 * random.random_range(PARAMS.work_left);
            let givers = flow.inflows[task].iter().filter_map(|transfer| transfer.giver);
            let before = givers.chain(lookups.links_into[task].iter().map(|link| link.from));
            keys[task] = before.map(|other| keys[other]).fold(own, f32::max);
        }
        flow.list[part.clone()].sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        flow.update_positions(part);
    }

    fn begin_sweep(&mut self, progress: f64) {
        self.resample();
        self.reorder(self.part.clone());
        let growing = PARAMS.first_penalty * (1.0 + PARAMS.penalty_growth * progress * progress);
        let is_feasible =
            self.samples[0].update_penalties(if self.is_strict { PARAMS.most_penalty } else { growing });
        if is_feasible {
            self.last_feasible = Some(self.editor.flow.clone());
        }
        self.editor.rewind_to(self.part.start);
    }

    fn temperature(&self, progress: f64) -> f64 {
        let (jobs, tasks) = (self.lookups.problem.jobs.len() as f64, self.editor.flow.list.len() as f64);
        let for_risk = (self.cost / jobs / PARAMS.full_heat_risk).min(1.0);
        let for_length = (PARAMS.full_heat_tasks * jobs / tasks).clamp(PARAMS.least_heat, 1.0);
        for_risk * for_length * driver::cooled(PARAMS.temperatures, progress)
    }

    /// Makes a move, and says whether the Metropolis criterion accepts it.
    fn try_move(&mut self, temperature: f64) -> bool {
        let Self { lookups, editor, samples: [small, large], random, .. } = self;
        if self.moves.propose(editor, self.part.end, small, random).is_none() {
            return false;
        }
        if editor.is_unchanged() {
            return true;
        }
        let allowed_rise = accepted_rise(random, temperature);
        let rough = editor.price(small, allowed_rise + PARAMS.hopeless);
        let allowed_rise = allowed_rise - small.penalty_rise;
        if rough > allowed_rise + PARAMS.doubt * self.cost.min(1.0) {
            return false;
        }
        editor.retime_edited(large);
        let share = small.width() as f64 / (small.width() + large.width()) as f64;
        share * rough + (1.0 - share) * editor.price(large, f64::INFINITY) <= allowed_rise
            && (!lookups.has_forecast_links || editor.flow.network(lookups.problem).is_some())
    }

    /// A flow's smoothed risk in all scenarios, if it meets its deadlines. The best flow is kept.
    fn rate(&mut self, flow: ResourceFlow) -> Option<f64> {
        let risk = self.estimator.estimate_into(&flow, &mut self.times)?;
        if risk.smooth < self.best.risk.smooth {
            self.best = RatedFlow { flow, risk };
        }
        Some(risk.smooth)
    }

    /// Leaves the work of the whole team with its first member, and returns its risk.
    fn gather(team: &mut [Self]) -> f64 {
        let (first, others) = team.split_first_mut().expect("a team has members");
        for other in &*others {
            let joined =
                splice(first.lookups, &first.base, &first.editor.flow, &other.editor.flow, other.part.start);
            if let Some(joined) = joined.filter(|joined| first.moves.allows(joined)) {
                first.editor.load(joined);
            }
        }
        let risk = first.rate(first.editor.flow.clone());
        first.resample();
        first.reorder(0..first.base.list.len());
        let feasible: Vec<_> = team.iter_mut().filter_map(|member| member.last_feasible.take()).collect();
        let best_feasible = || feasible.into_iter().filter_map(|flow| team[0].rate(flow)).reduce(f64::min);
        risk.or_else(best_feasible).unwrap_or(f64::INFINITY)
    }

    /// Gives the first member's flow to all, with new parts.
    fn scatter(team: &mut [Self]) {
        let (flow, size) = (team[0].editor.flow.clone(), team.len());
        let offset = team[0].random.random_range(-PARAMS.border_shift..PARAMS.border_shift);
        let border = |number: usize| match number {
            0 => 0,
            _ if number == size => flow.list.len(),
            _ => (flow.list.len() as f64 * (number as f64 + offset) / size as f64) as usize,
        };
        for (number, member) in team.iter_mut().enumerate() {
            member.part = border(number)..border(number + 1);
            member.base.clone_from(&flow);
            member.editor.load(flow.clone());
            member.is_sweeping = false;
        }
    }
}

impl Searcher for Annealer<'_> {
    fn stage(&self) -> &'static str {
        "on time"
    }

    fn step(&mut self, progress: f64) {
        if !self.is_sweeping {
            self.begin_sweep(progress);
        }
        let temperature = self.temperature(progress);
        for _ in 0..PARAMS.tries {
            if self.try_move(temperature) {
                self.editor.keep();
                self.samples.iter_mut().for_each(ScenarioTimes::keep);
            } else {
                self.editor.undo();
                self.samples.iter_mut().for_each(ScenarioTimes::undo);
            }
        }
        self.editor.advance();
        self.is_sweeping = self.editor.cursor < self.part.end;
    }

    /// The worse half of the teams take up the best team's flow.
    fn synchronise(annealers: &mut [Self], progress: f64) -> Option<f64> {
        let size = annealers[0].team_size;
        let risks: Vec<_> = annealers.par_chunks_mut(size).map(Self::gather).collect();
        let mut ranking: Vec<_> = (0..risks.len()).collect();
        ranking.sort_by(|&a, &b| risks[a].total_cmp(&risks[b]));
        if risks[ranking[0]].is_finite() {
            for &team in &ranking[risks.len().div_ceil(2)..] {
                let best = annealers[ranking[0] * size].editor.flow.clone();
                annealers[team * size].editor.load(best);
            }
        } else if progress > PARAMS.lenient_share {
            let best = annealers.iter().map(|annealer| annealer.best.clone()).reduce(RatedFlow::better)?;
            for annealer in annealers.iter_mut() {
                annealer.editor.load(best.flow.merged());
                annealer.is_strict = true;
            }
        }
        annealers.chunks_mut(size).for_each(Self::scatter);
        annealers.iter().map(|annealer| 1.0 - annealer.best.risk.late).reduce(f64::max)
    }

    fn is_finished(&self) -> bool {
        self.best.risk.is_negligible()
    }
}
