//! Simulated annealing with threshold acceptance (Dueck and Scheuer, 1990), window by window.
//!
//! Invariant: one run of the executor goes through all the windows, and only ever moves forward. Candidates for a
//! window are tried on copies of it.

use elbowroom_execute::{ByActivity, Executor, FAR};
use rand::RngExt;
use rayon::prelude::*;

use super::cost::{Cost, Objective};
use super::moves::{Moves, Undo, pool_bits};
use super::priorities::Priorities;
use super::window::Window;
use crate::list::Aim;
use crate::{Effort, Random, Stream};

/// Each window is annealed by this many chains, whatever the number of threads, and the best result is kept.
const CHAINS: usize = 2;
/// Moves change the work of one window. It has at least so many activities, and lasts so many stays of a job.
const FEWEST_IN_WINDOW: usize = 120;
const STAYS_IN_WINDOW: usize = 3;
/// The share of a window that is then fixed. The rest is improved again with the next.
const FIXED_SHARE: f64 = 0.6;
/// The greatest rise in cost that is accepted at first. It falls to 0.
const THRESHOLD: f64 = 0.08;
/// The same, while constraints are broken.
const INFEASIBLE_THRESHOLD: f64 = 1.0;
const VIOLATION_WEIGHT: f64 = 2.0;
/// The steps counted for proposing a move and costing it, for each activity of the window.
const STEPS_TO_JUDGE: usize = 4;
const PROPOSALS_PER_REPORT: usize = 1_024;

pub struct Annealing<'s, 'a> {
    pub objective: &'s Objective<'a>,
    /// For each chain, over all windows. A time limit replaces it.
    pub steps: f64,
    pub effort: &'s Effort,
}

fn energy(cost: Cost) -> f64 {
    VIOLATION_WEIGHT * cost.violation + cost.value + cost.guide
}

impl<'a> Annealing<'_, 'a> {
    /// Improves the priorities that gave the run `known`, and returns the new run with its cost.
    pub fn sweep(
        &self,
        mut priorities: Priorities,
        known: &Executor,
        whole: &Window,
    ) -> (Cost, Executor<'a>) {
        let (instance, size) = (self.objective.instance, self.window_size(known));
        let (mut run, pools, mut steps_left) = (Executor::new(instance), pool_bits(instance), self.steps);
        for number in 0.. {
            let left = run.unfinished();
            let is_last = left <= 2 * size;
            let checkpoint = run.checkpoint();
            let mut ahead = checkpoint.clone();
            let mut time_after = |count: usize| {
                while left - ahead.unfinished() < count && ahead.unfinished() > 0 && ahead.next_event() < FAR
                {
                    let next = ahead.next_event().next_up();
                    priorities.decode(&mut ahead, next);
                }
                ahead.next_event()
            };
            let fixed_until = time_after((size as f64 * FIXED_SHARE) as usize);
            let free_until = time_after(if is_last { left } else { size });
            time_after(2 * size);
            let is_last = is_last || fixed_until == FAR;
            let own = (number > 0 || !is_last)
                .then(|| Window::between(&checkpoint, &ahead, if is_last { FAR } else { free_until }));
            // The last window is twice as long as the others, and has more of the effort.
            let share = if is_last { 1.0 } else { FIXED_SHARE * size as f64 / left as f64 };
            let chain = Chain {
                objective: self.objective,
                window: own.as_ref().unwrap_or(whole),
                checkpoint: &checkpoint,
                pools: &pools,
                steps: steps_left * share,
                done: [0.0, share]
                    .map(|part| 1.0 - (1.0 - part) * left as f64 / instance.activities.len() as f64),
                effort: &self.effort.part(if self.objective.search.keeps_to_share { 1.0 } else { share }),
            };
            let anneal = |stream| {
                chain.run(
                    priorities.clone(),
                    &mut Stream::Choices.random(self.effort.seed, number * CHAINS + stream),
                )
            };
            let results: Vec<_> = (0..CHAINS).into_par_iter().map(anneal).collect();
            steps_left -= results.iter().map(|result| result.2).fold(0.0, f64::max);
            if let Some((_, best, _)) = results.into_iter().min_by(|one, other| one.0.compare(&other.0)) {
                priorities = best;
            }
            let is_last = is_last || self.effort.is_over();
            priorities.decode(&mut run, if is_last { FAR } else { fixed_until.next_up() });
            if is_last {
                break;
            }
        }
        (self.objective.cost(&run, &priorities, whole), run)
    }

    /// In activities. A goal that is no sum over jobs has one window for all.
    fn window_size(&self, known: &Executor) -> usize {
        let instance = known.instance;
        if !matches!(self.objective.search.aim, Aim::Lateness | Aim::CloseCalls(_)) {
            return instance.activities.len();
        }
        let mut ends: Vec<_> = instance.activities.ids().map(|id| known.times(id)[1]).collect();
        ends.sort_unstable_by(f64::total_cmp);
        let ends_before = |time: f64| ends.partition_point(|&end| end < time);
        let stay = |job: &elbowroom_execute::JobActivities| {
            let first = job.work.iter().map(|&id| known.times(id)[0]).fold(FAR, f64::min);
            let last = job.work.iter().map(|&id| known.times(id)[1]).fold(first, f64::max);
            ends_before(last) - ends_before(first)
        };
        let mut stays: Vec<_> = instance.jobs.iter().map(stay).collect();
        stays.sort_unstable();
        (STAYS_IN_WINDOW * stays.get(stays.len() / 2).copied().unwrap_or(0)).max(FEWEST_IN_WINDOW)
    }
}

/// One Markov chain on one window.
struct Chain<'s, 'a> {
    objective: &'s Objective<'a>,
    window: &'s Window,
    checkpoint: &'s Executor<'a>,
    pools: &'s ByActivity<u64>,
    steps: f64,
    /// How much of the whole search is done at its start, and at its end.
    done: [f64; 2],
    effort: &'s Effort,
}

impl Chain<'_, '_> {
    /// The best priorities found, with their cost and the steps that it took.
    fn run(&self, mut priorities: Priorities, random: &mut Random) -> (Cost, Priorities, f64) {
        let Self { objective, window, checkpoint, .. } = *self;
        let (mut run, mut moves) =
            (checkpoint.clone(), Moves::new(objective, window, checkpoint, self.pools));
        priorities.decode(&mut run, window.until);
        moves.look_at(&run);
        let mut cost = objective.cost(&run, &priorities, window);
        // The changes that lead back from the present priorities to the best.
        let (mut best, mut undo, mut proposals) = (cost, Undo::new(), 0);
        let steps = |run: &Executor, proposals: usize| {
            (run.steps() - checkpoint.steps() + proposals * STEPS_TO_JUDGE * (window.work.len() + 1)) as f64
        };
        let time = self.effort.time_left().filter(|_| !objective.search.keeps_to_share);
        while !objective.is_good_enough(best) && !self.effort.is_over() {
            let left = match time.zip(self.effort.time_left()) {
                Some((all, left)) => left.div_duration_f64(all),
                None => 1.0 - steps(&run, proposals) / self.steps,
            };
            if left.is_nan() || left <= 0.0 || window.free.is_empty() {
                break;
            }
            if proposals % PROPOSALS_PER_REPORT == 0 {
                // Only a window that covers all the work knows the whole schedule's value.
                let value = (self.done == [0.0, 1.0] && best.violation == 0.0).then(|| objective.shown(best));
                self.effort.report(
                    objective.search.aim.name(),
                    self.done[1] - left * (self.done[1] - self.done[0]),
                    value,
                );
            }
            let before = undo.len();
            moves.propose(&mut priorities, &mut undo, random);
            proposals += 1;
            if undo[before..].iter().all(|&(id, was)| priorities.of[id] == was) {
                undo.truncate(before);
                continue;
            }
            run.rewind_to(checkpoint);
            priorities.decode(&mut run, window.until);
            let new = objective.cost(&run, &priorities, window);
            let threshold = if best.violation > 0.0 { INFEASIBLE_THRESHOLD } else { THRESHOLD };
            if energy(new) > energy(cost) + threshold * left * random.random::<f64>().powi(2) {
                undo.drain(before..).rev().for_each(|(id, was)| priorities.of[id] = was);
                continue;
            }
            cost = new;
            moves.look_at(&run);
            if cost.compare(&best).is_le() {
                best = cost;
                undo.clear();
            }
        }
        undo.into_iter().rev().for_each(|(id, was)| priorities.of[id] = was);
        (best, priorities, steps(&run, proposals))
    }
}
