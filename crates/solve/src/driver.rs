//! Runs several searchers side by side, in rounds, until the work or the time is used up.
//!
//! Invariant: without a time limit, each searcher takes the same steps on any number of threads.

use std::collections::VecDeque;
use std::sync::Mutex;

use elbowroom_model::{Random, tuning};
use rand::RngExt;
use rayon::prelude::{IntoParallelIterator, IntoParallelRefMutIterator, ParallelIterator};

use crate::effort::Effort;

tuning! {
    struct DriverParams {
        /// The searchers synchronise after each.
        rounds: usize = 24,
        /// A short search has fewer rounds, so that each searcher has this many steps in each.
        least_steps: usize = 4,
        /// Without a time limit the answer may not depend on the thread count, so neither does this.
        repeatable_searchers: usize = 4,
        /// The turns in which a searcher takes the steps of one round, where searchers outnumber threads.
        turns: usize = 8,
    }
}

/// Logarithms are rounded to so many steps, because their last bits differ between systems.
const LOG_STEPS: f64 = 4096.0;

/// One line of search, with its own random stream.
pub trait Searcher: Send + Sized {
    /// Names what is being improved, for the progress bar.
    fn stage(&self) -> &'static str;

    /// Tries one candidate. `progress` runs from 0 to 1 over the search.
    fn step(&mut self, progress: f64);

    /// Lets the searchers learn from each other between rounds. Returns the best value so far, if there is one.
    fn synchronise(searchers: &mut [Self], progress: f64) -> Option<f64>;

    /// Whether this searcher has found something that cannot be beaten.
    fn is_finished(&self) -> bool {
        false
    }
}

pub fn searcher_count(effort: &Effort) -> usize {
    if effort.until.is_some() { rayon::current_num_threads() } else { PARAMS.repeatable_searchers }
}

/// Runs until the time limit or, without one, for `steps` steps in all. Returns the steps taken.
pub fn run<S: Searcher>(searchers: &mut [S], steps: usize, effort: &Effort) -> usize {
    run_rounds(searchers, steps, effort.until.is_some(), effort)
}

/// Runs for `steps` steps in all, or until the time limit if that comes first.
pub fn run_steps<S: Searcher>(searchers: &mut [S], steps: usize, effort: &Effort) -> usize {
    run_rounds(searchers, steps, false, effort)
}

fn run_rounds<S: Searcher>(searchers: &mut [S], steps: usize, by_clock: bool, effort: &Effort) -> usize {
    let rounds = if by_clock {
        PARAMS.rounds
    } else {
        (steps.div_ceil(searchers.len() * PARAMS.least_steps)).min(PARAMS.rounds)
    };
    let steps_per_round = steps.div_ceil(rounds.max(1) * searchers.len());
    let mut taken = 0;
    for round in 0..rounds {
        if effort.is_over() || searchers.iter().any(S::is_finished) {
            break;
        }
        let progress = |within: f64| (round as f64 + within) / rounds as f64;
        taken += if by_clock {
            let this_round = effort.part(1.0 / (rounds - round) as f64);
            searchers.par_iter_mut().map(|searcher| step_by_clock(searcher, &this_round, progress)).sum()
        } else {
            step_in_turns(searchers, steps_per_round, effort, progress)
        };
        let best = S::synchronise(searchers, progress(1.0));
        effort.report(searchers[0].stage(), progress(1.0), best);
    }
    taken
}

fn step_by_clock<S: Searcher>(searcher: &mut S, round: &Effort, progress: impl Fn(f64) -> f64) -> usize {
    let length = round.time_left().unwrap_or_default();
    let mut taken = 0;
    while let Some(left) = round.time_left().filter(|left| !left.is_zero()) {
        if round.is_cancelled() || searcher.is_finished() {
            break;
        }
        searcher.step(progress(1.0 - left.div_duration_f64(length)));
        taken += 1;
    }
    taken
}

/// Gives each searcher `steps` steps. They queue for the threads, so that none idles while another has long to go.
fn step_in_turns<S: Searcher>(
    searchers: &mut [S],
    steps: usize,
    effort: &Effort,
    progress: impl Fn(f64) -> f64 + Sync,
) -> usize {
    let threads = rayon::current_num_threads().min(searchers.len());
    let turn = if threads == 1 || threads == searchers.len() { steps } else { steps.div_ceil(PARAMS.turns) };
    let queue = Mutex::new(searchers.iter_mut().map(|searcher| (searcher, 0)).collect::<VecDeque<_>>());
    let queue = || queue.lock().expect("no step runs under the lock");
    let next = || queue().pop_front();
    let serve = |_| {
        let mut taken = 0;
        'turns: while let Some((searcher, first)) = next() {
            for step in first..steps.min(first + turn) {
                if effort.is_over() || searcher.is_finished() {
                    continue 'turns;
                }
                searcher.step(progress(step as f64 / steps as f64));
                taken += 1;
            }
            if first + turn < steps {
                queue().push_back((searcher, first + turn));
            }
        }
        taken
    };
    (0..threads).into_par_iter().map(serve).sum::<usize>()
}

/// The temperature of simulated annealing. It falls from the first to the last with the square of the time left.
pub fn cooled([first, last]: [f64; 2], progress: f64) -> f64 {
    last + (first - last) * (1.0 - progress) * (1.0 - progress)
}

/// The Metropolis criterion, drawn before the move is priced: the greatest rise in cost that this step accepts.
pub fn accepted_rise(random: &mut Random, temperature: f64) -> f64 {
    (-(1.0 - random.random::<f64>()).ln() * LOG_STEPS).round() / LOG_STEPS * temperature
}

/// Makes the worse half of the searchers take up the state of the best one.
pub fn follow_the_best<S>(searchers: &mut [S], cost: impl Fn(&S) -> f64, adopt: impl Fn(&mut S, &S)) {
    searchers.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let (better, worse) = searchers.split_at_mut(searchers.len().div_ceil(2));
    worse.iter_mut().for_each(|searcher| adopt(searcher, &better[0]));
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Recorder {
        seen: Vec<f64>,
        enough: usize,
    }

    impl Searcher for Recorder {
        fn stage(&self) -> &'static str {
            "recording"
        }

        fn step(&mut self, progress: f64) {
            self.seen.push(progress);
        }

        fn synchronise(_: &mut [Self], _: f64) -> Option<f64> {
            None
        }

        fn is_finished(&self) -> bool {
            self.seen.len() >= self.enough
        }
    }

    #[test]
    fn a_searcher_takes_its_steps_in_order_on_any_number_of_threads() {
        for threads in 1..=5 {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let mut searchers =
                [usize::MAX, 7, usize::MAX, usize::MAX].map(|enough| Recorder { seen: vec![], enough });
            let taken =
                pool.install(|| step_in_turns(&mut searchers, 19, &Effort::default(), |within| within));
            assert_eq!(taken, 3 * 19 + 7);
            for Recorder { seen, enough } in searchers {
                assert_eq!(seen, (0..enough.min(19)).map(|step| step as f64 / 19.0).collect::<Vec<_>>());
            }
        }
    }
}
