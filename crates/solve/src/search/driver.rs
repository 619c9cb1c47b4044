//! Runs walkers side by side, in rounds, until the work or the time is used up.

use std::collections::VecDeque;
use std::sync::Mutex;

use rand::RngExt;
use rayon::prelude::*;

use crate::{Effort, Random};

const ROUNDS: usize = 24;
/// Without a time limit the answer may not depend on the thread count, so neither does this.
const REPEATABLE_WALKERS: usize = 4;
/// The turns in which a walker takes the steps of one round, where walkers outnumber threads.
const TURNS: usize = 8;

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
        let progress = |within: f64| (round as f64 + within) / rounds as f64;
        taken += match by_clock {
            true => {
                let this_round = effort.part(1.0 / (rounds - round) as f64);
                walkers.par_iter_mut().map(|walker| walk_by_clock(walker, &this_round, progress)).sum()
            }
            false => walk_in_turns(walkers, steps_per_round, effort, progress),
        };
        let best = W::meet(walkers, progress(1.0));
        effort.report(walkers[0].stage(), progress(1.0), best);
    }
    taken
}

fn walk_by_clock<W: Walker>(walker: &mut W, round: &Effort, progress: impl Fn(f64) -> f64) -> usize {
    let length = round.time_left().unwrap_or_default();
    let mut taken = 0;
    while let Some(left) = round.time_left().filter(|left| !left.is_zero()) {
        if round.is_cancelled() || walker.is_finished() {
            break;
        }
        walker.step(progress(1.0 - left.div_duration_f64(length)));
        taken += 1;
    }
    taken
}

/// Gives each walker `steps` steps. They queue for the threads, so that none idles while another has long to go.
fn walk_in_turns<W: Walker>(
    walkers: &mut [W],
    steps: usize,
    effort: &Effort,
    progress: impl Fn(f64) -> f64 + Sync,
) -> usize {
    let threads = rayon::current_num_threads().min(walkers.len());
    let turn = if threads == 1 || threads == walkers.len() { steps } else { steps.div_ceil(TURNS) };
    let queue = Mutex::new(walkers.iter_mut().map(|walker| (walker, 0)).collect::<VecDeque<_>>());
    let queue = || queue.lock().expect("no step runs under the lock");
    let next = || queue().pop_front();
    let serve = |_| {
        let mut taken = 0;
        'turns: while let Some((walker, first)) = next() {
            for step in first..steps.min(first + turn) {
                if effort.is_over() || walker.is_finished() {
                    continue 'turns;
                }
                walker.step(progress(step as f64 / steps as f64));
                taken += 1;
            }
            if first + turn < steps {
                queue().push_back((walker, first + turn));
            }
        }
        taken
    };
    (0..threads).into_par_iter().map(serve).sum::<usize>()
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

#[cfg(test)]
mod tests {
    use super::*;

    struct Diary {
        seen: Vec<f64>,
        enough: usize,
    }

    impl Walker for Diary {
        fn stage(&self) -> &'static str {
            "diary"
        }

        fn step(&mut self, progress: f64) {
            self.seen.push(progress);
        }

        fn meet(_: &mut [Self], _: f64) -> Option<f64> {
            None
        }

        fn is_finished(&self) -> bool {
            self.seen.len() >= self.enough
        }
    }

    #[test]
    fn a_walker_takes_its_steps_in_order_on_any_number_of_threads() {
        for threads in 1..=5 {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let mut walkers =
                [usize::MAX, 7, usize::MAX, usize::MAX].map(|enough| Diary { seen: vec![], enough });
            let taken = pool.install(|| walk_in_turns(&mut walkers, 19, &Effort::default(), |within| within));
            assert_eq!(taken, 3 * 19 + 7);
            for Diary { seen, enough } in walkers {
                assert_eq!(seen, (0..enough.min(19)).map(|step| step as f64 / 19.0).collect::<Vec<_>>());
            }
        }
    }
}
