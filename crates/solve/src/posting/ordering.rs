//! Which of two conflicting tasks goes first (thesis 2.4.4 and chapter 3).

use elbowroom_model::{Precedence, Random};
use rand::RngExt;

use super::state::{Metric, Posting};
use crate::effort::Effort;

/// Scores the two arcs that would resolve a conflict. The higher is posted, and the second on a tie.
///
/// It is asked only when both are possible, and must leave the network as it found it.
pub trait OrderingRule: Send + Sync {
    fn scores(
        &self,
        posting: &mut Posting,
        arcs: [Precedence; 2],
        random: &mut Random,
        effort: &Effort,
    ) -> [f64; 2];
}

/// The arc that leaves most slack between the two tasks (2.8).
#[derive(Clone, Copy, Debug)]
pub struct MostSlack;

impl OrderingRule for MostSlack {
    fn scores(&self, posting: &mut Posting, arcs: [Precedence; 2], _: &mut Random, _: &Effort) -> [f64; 2] {
        arcs.map(|arc| posting.slack(arc.before, arc.after) as f64)
    }
}

/// The toss of a coin (3.5.1).
#[derive(Clone, Copy, Debug)]
pub struct RandomOrder;

impl OrderingRule for RandomOrder {
    fn scores(&self, _: &mut Posting, _: [Precedence; 2], random: &mut Random, _: &Effort) -> [f64; 2] {
        if random.random() { [1.0, 0.0] } else { [0.0, 1.0] }
    }
}

/// The best that a metric can be after `depth` further steps: Algorithm 5, and at depth 0 Algorithm 4.
#[derive(Clone, Copy, Debug)]
pub struct Lookahead {
    pub metric: Metric,
    pub depth: u32,
}

/// Below any metric, so that a dead end loses to a network with no slack.
const DEAD_END: f64 = -1.0;

impl OrderingRule for Lookahead {
    fn scores(
        &self,
        posting: &mut Posting,
        arcs: [Precedence; 2],
        _: &mut Random,
        effort: &Effort,
    ) -> [f64; 2] {
        arcs.map(|arc| {
            let score = posting.with_arc(arc, |posting| self.best(posting, self.depth, DEAD_END, effort));
            score.unwrap_or(DEAD_END)
        })
    }
}

impl Lookahead {
    /// The thesis's `Lookahead`, or `floor` if that is higher.
    ///
    /// Since arcs only lower the metric, a branch that is already at the floor is cut, and the answer is the
    /// same as that of the whole tree.
    fn best(&self, posting: &mut Posting, depth: u32, mut floor: f64, effort: &Effort) -> f64 {
        let ceiling = posting.metric(self.metric);
        if ceiling <= floor || self.depth == 0 || effort.is_over() {
            return ceiling.max(floor);
        }
        let [first, second] = match posting.next_conflict() {
            Err(_) => return floor,
            Ok(Some(conflict)) if depth > 0 => conflict.pair,
            Ok(_) => return ceiling,
        };
        let mut arcs = [Precedence::new(first, second), Precedence::new(second, first)];
        arcs.sort_by_key(|arc| -posting.slack(arc.before, arc.after));
        for arc in arcs {
            if floor < ceiling {
                floor = posting
                    .with_arc(arc, |posting| self.best(posting, depth - 1, floor, effort))
                    .unwrap_or(floor);
            }
        }
        floor
    }
}
