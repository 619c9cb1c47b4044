//! Anneals the flow of units itself, for the fewest late jobs.
//!
//! A cursor sweeps through the plan and tries changes. Each is priced on a few scenarios, and only those that look
//! good there are priced on many. Every sweep draws other scenarios, so that the plan learns none by heart.
//! The annealers of a team each take a part of the plan, and splice their work after each round.

mod flow;
mod loom;
mod moves;
mod rechoose;
mod sheet;
mod splice;

use std::ops::Range;

use elbowroom_metrics::scenarios::{Execution, Run};
use elbowroom_model::*;
use elbowroom_solve::Effort;
use elbowroom_solve::search::{Walker, accepts, drive, walker_count};
use rand::RngExt;
use rayon::prelude::*;

use self::flow::{Flow, Threads};
use self::loom::Loom;
use self::moves::Moves;
use self::sheet::{Setting, Sheet};
use super::risk::Trial;
use super::{ALMOST_NEVER, Judged};

/// The temperatures at the beginning and at the end, in late jobs.
const HOT: f64 = 0.018;
const COLD: f64 = 0.0007;
/// The scenarios of the narrow and the wide sheet.
const WIDTHS: [usize; 2] = [64, 384];
/// A change that is this much too dear on the narrow sheet is still priced on the wide one.
const DOUBT: f64 = 0.01;
/// One that is this much too dear part of the way is not priced to the end.
const HOPELESS: f64 = 0.06;
/// The changes tried at each place.
const TRIES: usize = 3;
/// The first price of missing a deadline at stated durations by a typical duration, in late jobs.
const FINE: f64 = 0.02;
/// If no round meets the deadlines after this share of the search, it goes back to the best plan.
const LENIENCE: f64 = 0.6;
/// The fewest tasks in one annealer's part. With fewer, separate searches do better.
const LEAST_PART: usize = 150;

/// Improves on `start`, with about `steps` moves of a cursor if there is no time limit.
pub fn anneal(problem: &Problem, start: Judged, trial: &Trial, steps: usize, effort: &Effort) -> Judged {
    let (setting, count) = (&Setting::new(problem, trial), problem.tasks.len());
    let team = (count / LEAST_PART).clamp(1, walker_count(effort));
    let base = Flow::new(problem, &start.draft);
    let annealer = |number: usize| Annealer {
        setting,
        team,
        random: Stream::FlowAnnealing.random(effort.seed, number),
        base: base.clone(),
        part: number % team * count / team..(number % team + 1) * count / team,
        loom: Loom::new(setting, base.clone()),
        moves: Moves::new(setting),
        sheets: WIDTHS.map(|width| Sheet::new(setting, width, trial.job_softness())),
        is_sweeping: false,
        is_strict: false,
        cost: 0.0,
        last_timely: None,
        run: trial.new_run(),
        best: start.clone(),
    };
    let mut annealers: Vec<_> = (0..walker_count(effort) / team * team).map(annealer).collect();
    drive(&mut annealers, steps, effort);
    annealers.into_iter().map(|annealer| annealer.best).fold(start, Judged::better)
}

struct Annealer<'a> {
    setting: &'a Setting<'a>,
    /// How many annealers share one plan.
    team: usize,
    random: Random,
    /// The team's flow when the round began, and the places of it that this annealer may change.
    base: Flow,
    part: Range<usize>,
    loom: Loom<'a>,
    moves: Moves<'a>,
    /// A narrow one and a wide one.
    sheets: [Sheet<'a>; 2],
    is_sweeping: bool,
    /// Whether no change may miss a deadline at stated durations, even for a while.
    is_strict: bool,
    /// When the sweep began.
    cost: f64,
    last_timely: Option<Flow>,
    run: Run,
    best: Judged,
}

impl Annealer<'_> {
    /// Lists some of the tasks by a random moment of their work.
    fn reorder(&mut self, part: Range<usize>) {
        let Self { setting, loom: Loom { flow, .. }, sheets: [narrow, _], random, .. } = self;
        let mut keys = setting.problem.tasks.map(|_| f32::MIN);
        for &task in &flow.list[part.clone()] {
            let own =
                narrow.mean_end(task) - flow.clocks[task].duration as f32 * random.random_range(0.3..1.0);
            let givers = flow.entering[task].iter().filter_map(|thread| thread.giver);
            let before = givers.chain(setting.waits[task].iter().map(|link| link.from));
            keys[task] = before.map(|other| keys[other]).fold(own, f32::max);
        }
        flow.list[part.clone()].sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        flow.renumber(part);
    }

    /// Draws scenarios, and times the flow in them.
    fn refill(&mut self) {
        let Self { setting, loom: Loom { flow, .. }, sheets: [narrow, wide], random, .. } = self;
        let network = || flow.draft(setting.problem).network(setting.problem);
        if let Some(network) = setting.has_forecast_links.then(network).flatten() {
            narrow.floors = Execution::floors(&network);
            wide.floors.clone_from(&narrow.floors);
        }
        let first = 16
            * random.random_range(0..=(setting.trial.scenarios.width() - narrow.width() - wide.width()) / 16);
        narrow.refill(flow, first);
        wide.refill(flow, first + narrow.width());
        self.cost = narrow.cost();
    }

    fn begin_sweep(&mut self, progress: f64) {
        self.refill();
        self.reorder(self.part.clone());
        let is_timely = self.sheets[0].revise_fines(if self.is_strict {
            f64::MAX
        } else {
            FINE * (1.0 + 10.0 * progress * progress)
        });
        if is_timely {
            self.last_timely = Some(self.loom.flow.clone());
        }
        self.loom.rewind();
        (0..self.part.start).for_each(|_| self.loom.advance());
    }

    fn try_change(&mut self, temperature: f64) -> Option<()> {
        let Self { setting, loom, sheets: [narrow, wide], random, .. } = self;
        self.moves.propose(loom, self.part.end, narrow, random)?;
        let is_same = |(old, new): (&Threads, &Threads)| {
            old.len() == new.len() && old.iter().all(|thread| new.contains(thread))
        };
        if loom.old_choices.is_empty() && loom.changes().all(is_same) {
            return Some(());
        }
        let allowance = accepts(random, temperature);
        let rough = loom.price(narrow, true, allowance + HOPELESS);
        let allowance = allowance - narrow.fined;
        (rough <= allowance + DOUBT * self.cost.min(1.0)).then_some(())?;
        let share = narrow.width() as f64 / (narrow.width() + wide.width()) as f64;
        (share * rough + (1.0 - share) * loom.price(wide, false, f64::INFINITY) <= allowance).then_some(())?;
        (!setting.has_forecast_links || loom.flow.draft(setting.problem).network(setting.problem).is_some())
            .then_some(())
    }

    /// A flow's risk in all scenarios, if it meets its deadlines. The best one is kept.
    fn judge(&mut self, flow: &Flow) -> Option<f64> {
        let draft = flow.draft(self.setting.problem);
        let risk = self.setting.trial.judge(&draft, &mut self.run)?;
        if risk.smooth < self.best.risk.smooth {
            self.best = Judged { draft, risk };
        }
        Some(risk.smooth)
    }

    /// Leaves the work of the whole team with its first member, and returns its risk.
    fn gather(team: &mut [Self]) -> f64 {
        let (first, others) = team.split_first_mut().expect("a team has members");
        for other in &*others {
            let joined = splice::splice(
                first.setting,
                &first.base,
                &first.loom.flow,
                &other.loom.flow,
                other.part.start,
            );
            if let Some(joined) = joined.filter(|joined| first.moves.allows(joined)) {
                first.loom.flow = joined;
            }
        }
        let mut risk = first.judge(&first.loom.flow.clone());
        first.refill();
        first.reorder(0..first.base.list.len());
        let timely: Vec<_> = team.iter_mut().filter_map(|member| member.last_timely.take()).collect();
        if risk.is_none() {
            risk = timely.iter().filter_map(|flow| team[0].judge(flow)).reduce(f64::min);
        }
        risk.unwrap_or(f64::INFINITY)
    }

    /// Cuts the first member's flow into new parts.
    fn scatter(team: &mut [Self]) {
        let (flow, size) = (team[0].loom.flow.clone(), team.len());
        let offset: f64 = team[0].random.random_range(-0.35..0.35);
        let cut = |number: usize| (flow.list.len() as f64 * (number as f64 + offset) / size as f64) as usize;
        for (number, member) in team.iter_mut().enumerate() {
            member.part = if number == 0 { 0 } else { cut(number) }..if number + 1 == size {
                flow.list.len()
            } else {
                cut(number + 1)
            };
            member.base.clone_from(&flow);
            member.loom.flow.clone_from(&flow);
            member.is_sweeping = false;
        }
    }
}

impl Walker for Annealer<'_> {
    fn stage(&self) -> &'static str {
        "on time"
    }

    fn step(&mut self, progress: f64) {
        if !self.is_sweeping {
            self.begin_sweep(progress);
        }
        // In a plan that is seldom late, all differences are small.
        let (jobs, tasks) = (self.setting.problem.jobs.len() as f64, self.loom.flow.list.len() as f64);
        // So is the say of one task in a long job.
        let scale = (self.cost / jobs * 4.0).min(1.0) * (8.0 * jobs / tasks).clamp(0.2, 1.0);
        let temperature = scale * (COLD + (HOT - COLD) * (1.0 - progress) * (1.0 - progress));
        for _ in 0..TRIES {
            if self.try_change(temperature).is_some() {
                self.loom.keep();
                self.sheets.iter_mut().for_each(Sheet::keep);
            } else {
                self.loom.undo();
                self.sheets.iter_mut().for_each(Sheet::undo);
            }
        }
        self.loom.advance();
        self.is_sweeping = self.loom.cursor < self.part.end;
    }

    fn meet(annealers: &mut [Self], progress: f64) -> Option<f64> {
        let size = annealers[0].team;
        let risks: Vec<_> = annealers.par_chunks_mut(size).map(Self::gather).collect();
        let mut ranking: Vec<_> = (0..risks.len()).collect();
        ranking.sort_by(|&a, &b| risks[a].total_cmp(&risks[b]));
        for &team in ranking[risks.len().div_ceil(2)..].iter().filter(|_| risks[ranking[0]].is_finite()) {
            annealers[team * size].loom.flow = annealers[ranking[0] * size].loom.flow.clone();
        }
        if progress > LENIENCE && risks[ranking[0]].is_infinite() {
            let best = annealers.iter().map(|annealer| annealer.best.clone()).reduce(Judged::better)?;
            for annealer in annealers.iter_mut() {
                (annealer.loom.flow, annealer.is_strict) =
                    (Flow::new(annealer.setting.problem, &best.draft), true);
            }
        }
        annealers.chunks_mut(size).for_each(Self::scatter);
        annealers.iter().map(|annealer| 1.0 - annealer.best.risk.late).reduce(f64::max)
    }

    fn is_finished(&self) -> bool {
        self.best.risk.late <= ALMOST_NEVER
    }
}
