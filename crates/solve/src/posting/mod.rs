//! Precedence constraint posting: the one loop behind all methods of Staats's thesis (Algorithm 1; Cesta, Oddi and
//! Smith, 1998).
//!
//! A [`Profile`] finds the peaks, a [`ConflictRule`] picks two tasks in one, and an [`OrderingRule`] says which
//! goes first. Each named method is a choice of those three.
//!
//! Invariant: the temporal network stays consistent, since an arc is posted only where it has slack.

mod conflicts;
mod ordering;
mod peaks;
mod precedes;
mod state;
mod support;

use std::sync::Arc;

use elbowroom_model::{NoPlan, PoolId, Precedence, Random, TaskId, Time};

pub use self::ordering::{Lookahead, MostSlack, OrderingRule, RandomOrder};
pub use self::peaks::{Profile, Span};
pub use self::state::{ConflictRule, Metric, Posting};
pub use self::support::{MOST_TASKS, Refusal};
use crate::effort::Effort;

/// One turn of the loop.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub pool: PoolId,
    /// The tasks of the peak, and the units that they need together.
    pub peak: Vec<TaskId>,
    pub load: u64,
    pub pair: [TaskId; 2],
    /// What the conflict rule made of the pair. The smallest is picked.
    pub urgency: f64,
    /// The slack left by putting the first, or the second, of the pair first. Negative is impossible.
    pub slack: [Time; 2],
    /// The ordering rule's score for the same two arcs; `None` where only one was possible.
    pub scores: Option<[f64; 2]>,
    pub arc: Precedence,
}

/// Is told of each step.
pub type Tracer = Arc<dyn Fn(&Step) + Send + Sync>;

impl Posting<'_> {
    /// Posts arcs until no peak is left. A dead end proves nothing, since no arc is ever taken back.
    pub fn level(
        &mut self,
        rule: &dyn OrderingRule,
        random: &mut Random,
        effort: &Effort,
        tracer: Option<&Tracer>,
    ) -> Result<(), NoPlan> {
        while let Some(conflict) = self.next_conflict().map_err(|stuck| self.dead_end(stuck))? {
            if effort.is_over() {
                return Err(NoPlan::unknown("the time ran out before all peaks were levelled"));
            }
            let [first, second] = conflict.pair;
            let arcs = [Precedence::new(first, second), Precedence::new(second, first)];
            let slack = arcs.map(|arc| self.slack(arc.before, arc.after));
            // A rule that looks ahead overwrites the peaks.
            let peak = tracer.map(|_| self.peaks().describe(conflict.peak));
            let scores = (slack[0].min(slack[1]) >= 0).then(|| rule.scores(self, arcs, random, effort));
            let is_first = scores.map_or(slack[0] >= 0, |scores| scores[0] > scores[1]);
            let arc = arcs[usize::from(!is_first)];
            debug_assert!(self.slack(arc.before, arc.after) >= 0);
            self.post(arc);
            if let Some((tracer, (pool, peak, load))) = tracer.zip(peak) {
                tracer(&Step {
                    pool,
                    peak,
                    load,
                    pair: conflict.pair,
                    urgency: conflict.urgency,
                    slack,
                    scores,
                    arc,
                });
            }
        }
        Ok(())
    }
}
