//! Runs walkers side by side, in rounds, until the work or the time is used up.

use rand::RngExt;
use rayon::prelude::*;

use crate::{Effort, Random};

const ROUNDS: usize = 24;
/// Without a time limit the answer may not depend on the thread count, so neither does this.
const REPEATABLE_WALKERS: usize = 4;

/// One line of search, with its own random stream.
pub trait Walker: Send + Sized {
    /// Names what is being improved, for the progress bar.
    fn stage(&self) -> &'static str;

    /// Tries one candidate. `progress` runs from 0 to 1 over the search.
    fn step(&mut self, progress: f64);

    /// Lets the walkers learn from each other between rounds. Returns the best value so far, if there is one.
    fn meet(walkers: &mut [Self], progress: f64) -> Option<f64>;

    /// Whether this walker has found something that cannot be beaten.
    fn is_finished(&self) -> bool {
        false
    }
}

pub fn walker_count(effort: &Effort) -> usize {
    if effort.until.is_some() { rayon::current_num_threads() } else { REPEATABLE_WALKERS }
}

/// Runs until the time limit or, without one, for `steps` steps in all. Returns the steps taken.
pub fn drive<W: Walker>(walkers: &mut [W], steps: usize, effort: &Effort) -> usize {
    drive_rounds(walkers, steps, effort.until.is_some(), effort)
}

/// Runs for `steps` steps in all, or until the time limit if that comes first.
pub fn drive_steps<W: Walker>(walkers: &mut [W], steps: usize, effort: &Effort) -> usize {
    drive_rounds(walkers, steps, false, effort)
}

fn drive_rounds<W: Walker>(walkers: &mut [W], steps: usize, by_clock: bool, effort: &Effort) -> usize {
    let rounds = if by_clock { ROUNDS } else { (steps.div_ceil(walkers.len() * 4)).min(ROUNDS) };
    let steps_per_round = steps.div_ceil(rounds.max(1) * walkers.len());
    let mut taken = 0;
    for round in 0..rounds {
        if effort.is_over() || walkers.iter().any(W::is_finished) {
            break;
        }
        let this_round = effort.part(if by_clock { 1.0 / (rounds - round) as f64 } else { 1.0 });
        let steps = (!by_clock).then_some(steps_per_round);
        let progress = |within: f64| (round as f64 + within) / rounds as f64;
        let walk = |walker: &mut W| walk_round(walker, steps, &this_round, progress);
        taken += walkers.par_iter_mut().map(walk).sum::<usize>();
        let best = W::meet(walkers, progress(1.0));
        effort.report(walkers[0].stage(), progress(1.0), best);
    }
    taken
}

fn walk_round<W: Walker>(
    walker: &mut W,
    steps: Option<usize>,
    round: &Effort,
    progress: impl Fn(f64) -> f64,
) -> usize {
    let length = round.time_left();
    let mut taken = 0;
    loop {
        let within = match (steps, round.time_left().zip(length)) {
            (_, Some((left, _))) if left.is_zero() => 1.0,
            (None, Some((left, length))) => 1.0 - left.div_duration_f64(length),
            _ => taken as f64 / steps.unwrap_or(0).max(1) as f64,
        };
        if within >= 1.0 || round.is_cancelled() || walker.is_finished() {
            return taken;
        }
        walker.step(progress(within));
        taken += 1;
    }
}

/// The greatest worsening that annealing accepts in this step.
pub fn accepts(random: &mut Random, temperature: f64) -> f64 {
    // Rounded, because the last bits of `ln` differ between systems.
    (-(1.0 - random.random::<f64>()).ln() * 4096.0).round() / 4096.0 * temperature
}

/// Makes the worse half of the walkers take up the state of the best one.
pub fn follow_the_best<W>(walkers: &mut [W], cost: impl Fn(&W) -> f64, adopt: impl Fn(&mut W, &W)) {
    walkers.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let (better, worse) = walkers.split_at_mut(walkers.len().div_ceil(2));
    worse.iter_mut().for_each(|walker| adopt(walker, &better[0]));
}
