//! Anneals the flow of units itself, for the fewest late jobs.
//!
//! A cursor sweeps through the plan and tries changes. Each is priced on a few scenarios, and only those that look
//! good there are priced on many. Every sweep draws other scenarios, so that the plan learns none by heart.

mod flow;
mod loom;
mod moves;
mod rechoose;
mod sheet;

use elbowroom_metrics::scenarios::{Execution, Run};
use elbowroom_model::*;
use elbowroom_solve::Effort;
use elbowroom_solve::list::knob;
use elbowroom_solve::search::{Walker, accepts, drive, follow_the_best, walker_count};
use rand::RngExt;
use rayon::prelude::*;

use self::flow::Flow;
use self::loom::Loom;
use self::moves::Moves;
use self::sheet::{Setting, Sheet};
use super::risk::Trial;
use super::{ALMOST_NEVER, Judged};

pub static K: std::sync::LazyLock<[f64; 16]> = std::sync::LazyLock::new(|| {
    [knob("TR", 0.4), knob("REACH", 24.0), knob("JOB", 0.2), knob("MU", 0.2), knob("LOY", 0.1), knob("DEAL", 0.5), knob("EXT", 4.0),
    knob("T0", 0.02), knob("T1", 0.001), knob("PEN", 0.05), knob("CUT", 0.01), knob("W0", 64.0), knob("W1", 256.0), knob("PER", 4.0), knob("FOL", 0.0), knob("POW", 2.0)]
});

/// Improves on `start`, with about `steps` changes if there is no time limit.
pub fn anneal(problem: &Problem, start: Judged, trial: &Trial, steps: usize, effort: &Effort) -> Judged {
    let setting = &Setting::new(problem, trial);
    let annealer = |number: usize| Annealer {
        setting,
        random: random_stream(effort.seed, (1 << 32) + number as u64),
        loom: Loom::new(setting, Flow::new(problem, &start.draft)),
        moves: Moves::new(setting),
        sheets: [K[11] as usize, K[12] as usize].map(|width| Sheet::new(setting, width, trial.softness)),
        tries_left: 0,
        penalty: K[9],
        cost: 0.0,
        is_timely: false,
        last_timely: None,
        run: trial.new_run(),
        standing: 0.0,
        best: start.clone(),
        stats: [0; 4],
    };
    let mut annealers: Vec<_> = (0..walker_count(effort)).map(annealer).collect();
    drive(&mut annealers, steps, effort);
    if knob("V", 0.0) > 0.0 { eprintln!("{:?}", annealers[0].stats); }
    annealers.into_iter().map(|annealer| annealer.best).fold(start, Judged::better)
}

struct Annealer<'a> {
    setting: &'a Setting<'a>,
    random: Random,
    loom: Loom<'a>,
    moves: Moves<'a>,
    /// A narrow one and a wide one.
    sheets: [Sheet<'a>; 2],
    /// The changes still to be tried at the cursor; 0 before a sweep.
    tries_left: usize,
    /// The price of missing a deadline at stated durations. It rises while one is missed.
    penalty: f64,
    /// At the beginning of the sweep.
    cost: f64,
    is_timely: bool,
    last_timely: Option<Flow>,
    run: Run,
    /// The risk of the last plan judged.
    standing: f64,
    best: Judged,
    stats: [usize; 4],
}

impl Annealer<'_> {
    /// Lists the tasks by a random moment of their work, and draws the scenarios.
    fn begin_sweep(&mut self) {
        let Self { setting, loom: Loom { flow, .. }, sheets: [narrow, wide], random, .. } = self;
        if let Some(network) = setting.has_forecast_links.then(|| flow.draft(setting.problem).network(setting.problem)).flatten() {
            narrow.floors = Execution::floors(&network);
            wide.floors.clone_from(&narrow.floors);
        }
        let first = 16 * random.random_range(0..=(setting.trial.scenarios.width() - narrow.width() - wide.width()) / 16);
        narrow.refill(flow, first);
        wide.refill(flow, first + narrow.width());
        let mut keys = setting.problem.tasks.map(|_| 0.0);
        for &task in &flow.list {
            let own = wide.mean_end(task) - flow.clocks[task].duration as f32 * random.random_range(0.3..1.0);
            let givers = flow.entering[task].iter().filter_map(|thread| thread.giver);
            let before = givers.chain(setting.waits[task].iter().map(|link| link.from));
            keys[task] = before.map(|other| keys[other]).fold(own, f32::max);
        }
        flow.list.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        flow.renumber(0..flow.list.len());
        (self.cost, self.is_timely) = (wide.cost(), narrow.meets_deadlines());
        self.penalty = (self.penalty * if self.is_timely { 0.9 } else { 1.2 }).clamp(K[9] / 8.0, 1e3);
        if self.is_timely {
            self.last_timely = Some(flow.clone());
        }
        self.loom.rewind();
    }

    fn try_change(&mut self, temperature: f64) -> Option<()> {
        let Self { setting, loom, sheets: [narrow, wide], random, .. } = self;
        self.stats[0] += 1;
        self.moves.propose(loom, loom.flow.list.len(), narrow, random)?;
        let is_same = |(old, new): (&flow::Threads, &flow::Threads)| old.len() == new.len() && old.iter().all(|thread| new.contains(thread));
        if loom.old_choices.is_empty() && loom.changes().all(is_same) {
            return Some(());
        }
        self.stats[1] += 1;
        let rough = loom.price(narrow, true);
        let [tasks, ticks] = narrow.tardiness.map(|change| change as f64);
        let allowance = accepts(random, temperature) - self.penalty * (0.2 * tasks + ticks / f64::from(setting.typical_duration));
        (rough <= allowance + K[10] * self.cost.min(1.0)).then_some(())?;
        self.stats[2] += 1;
        let share = narrow.width() as f64 / (narrow.width() + wide.width()) as f64;
        (share * rough + (1.0 - share) * loom.price(wide, false) <= allowance).then_some(())?;
        self.stats[3] += 1;
        (!setting.has_forecast_links || loom.flow.draft(setting.problem).network(setting.problem).is_some()).then_some(())
    }

    fn judge(&mut self) {
        if self.tries_left > 0 && self.sheets[0].meets_deadlines() {
            self.last_timely = Some(self.loom.flow.clone());
        }
        let draft = self.last_timely.take().map(|flow| flow.draft(self.setting.problem));
        let judged = draft.and_then(|draft| Some(Judged { risk: self.setting.trial.judge(&draft, &mut self.run)?, draft }));
        self.standing = judged.as_ref().map_or(f64::INFINITY, |judged| judged.risk.smooth);
        if let Some(judged) = judged.filter(|judged| judged.risk.smooth < self.best.risk.smooth) {
            self.best = judged;
        }
    }
}

impl Walker for Annealer<'_> {
    fn stage(&self) -> &'static str {
        "on time"
    }

    fn step(&mut self, progress: f64) {
        if self.tries_left == 0 {
            self.begin_sweep();
            self.tries_left = K[13] as usize;
        }
        // In a plan that is seldom late, all differences are small.
        let scale = (self.cost / self.setting.problem.jobs.len() as f64 * 4.0).min(1.0);
        let temperature = scale * (K[8] + (K[7] - K[8]) * (1.0 - progress).powf(K[15]));
        for _ in 0..self.tries_left {
            if self.try_change(temperature).is_some() {
                self.loom.keep();
                self.sheets.iter_mut().for_each(Sheet::keep);
            } else {
                self.loom.undo();
                self.sheets.iter_mut().for_each(Sheet::undo);
            }
        }
        self.loom.advance();
        if self.loom.cursor == self.loom.flow.list.len() {
            self.tries_left = 0;
        }
    }

    fn meet(annealers: &mut [Self], progress: f64) -> Option<f64> {
        annealers.par_iter_mut().for_each(Self::judge);
        if knob("V", 0.0) > 0.0 { eprintln!("{:.4} {:.4} {:?} pen {:.3}", annealers[0].standing, annealers[1].standing, annealers[0].best.risk, annealers[0].penalty); }
        if progress > K[14] {
            follow_the_best(annealers, |annealer| annealer.standing, |annealer, leader| {
                annealer.loom.flow.clone_from(&leader.loom.flow);
                (annealer.tries_left, annealer.penalty) = (0, leader.penalty);
            });
        }
        annealers.iter().map(|annealer| 1.0 - annealer.best.risk.late).reduce(f64::max)
    }

    fn is_finished(&self) -> bool {
        self.best.risk.late <= ALMOST_NEVER
    }
}
