//! The thesis's methods, each as a choice of parts.

use std::sync::Arc;

use elbowroom_metrics::WindowRule;
use elbowroom_solve::posting::{
    ConflictRule, Lookahead, Metric, MostSlack, OrderingRule, Profile, RandomOrder, Tracer,
};

use crate::chaining::{ChainRule, Chaining};

/// The deepest lookahead. Its tree can double with each level.
pub const MOST_DEPTH: u32 = 20;

/// The most runs of one method on one problem.
pub const MOST_RUNS: u32 = 1_000_000;

/// The thesis's own settings: the runs of the Random-Solver, and the depth of the Lookahead-Solver.
const RANDOM_RUNS: u32 = 2_000;
const DEFAULT_DEPTH: u32 = 10;

/// A method of Staats's thesis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Textbook {
    /// The Policella-Solver (2.6).
    #[default]
    Esta,
    /// The Flexi-, RM1- and RB-Solvers (3.2, 3.4.2).
    EstaBy(Metric),
    /// The best of many runs of the Random-Solver (3.5).
    EstaRandom,
    /// The Lookahead-Solver (3.6).
    EstaLookahead,
    /// The Conflict Free Solution Algorithm (2.5).
    Cfsa,
    /// CFSA on an interval schedule (4.2.1).
    CfsaBy(WindowRule),
}

/// How an interval schedule becomes a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Conversion {
    /// An arc between every two tasks whose intervals are apart (4.2.1).
    #[default]
    Naive,
    /// Only the arcs that chaining the intervals needs.
    Sparse,
}

/// Which of two conflicting tasks goes first.
#[derive(Clone)]
pub enum OrderingChoice {
    Slack,
    By(Metric),
    Random,
    Lookahead,
    Custom(Arc<dyn OrderingRule>),
}

#[derive(Clone)]
pub struct TextbookOptions {
    /// In place of the method's own rule.
    pub conflicts: Option<ConflictRule>,
    /// In place of the method's own rule.
    pub ordering: Option<OrderingChoice>,
    pub chaining: Arc<dyn ChainRule>,
    pub conversion: Conversion,
    /// The plan is the best of this many runs by flex_I. `None` is [`RANDOM_RUNS`] for `esta-random`, and else 1.
    pub runs: Option<u32>,
    pub lookahead: Lookahead,
    /// Is told of the steps of the run that made the plan, or of the first run if none did.
    pub tracer: Option<Tracer>,
}

impl Default for TextbookOptions {
    fn default() -> Self {
        Self {
            conflicts: None,
            ordering: None,
            chaining: Arc::new(Chaining::default()),
            conversion: Conversion::default(),
            runs: None,
            lookahead: Lookahead { metric: Metric::FlexI, depth: DEFAULT_DEPTH },
            tracer: None,
        }
    }
}

impl TextbookOptions {
    /// Refuses numbers out of range.
    pub fn validate(&self) -> Result<(), String> {
        if self.lookahead.depth > MOST_DEPTH {
            Err(format!("the depth of the lookahead must be at most {MOST_DEPTH}"))
        } else if self.runs.is_some_and(|runs| !(1..=MOST_RUNS).contains(&runs)) {
            Err(format!("the number of runs must be from 1 to {MOST_RUNS}"))
        } else {
            Ok(())
        }
    }

    pub(super) fn runs(&self, method: Textbook) -> u32 {
        self.runs.unwrap_or(if method == Textbook::EstaRandom { RANDOM_RUNS } else { 1 })
    }

    /// Section 2.5 names no rule for CFSA. Its upper profile has so many pairs that always ordering the tightest
    /// uses up all slack, and often ends in a dead end.
    pub(super) fn conflict_rule(&self, method: Textbook) -> ConflictRule {
        let own = if method == Textbook::Cfsa { ConflictRule::CriticalSets } else { ConflictRule::MinSlack };
        self.conflicts.unwrap_or(own)
    }

    pub(super) fn ordering_rule(&self, method: Textbook) -> Arc<dyn OrderingRule> {
        let own = match method {
            Textbook::Esta | Textbook::Cfsa | Textbook::CfsaBy(_) => OrderingChoice::Slack,
            Textbook::EstaBy(metric) => OrderingChoice::By(metric),
            Textbook::EstaRandom => OrderingChoice::Random,
            Textbook::EstaLookahead => OrderingChoice::Lookahead,
        };
        match self.ordering.clone().unwrap_or(own) {
            OrderingChoice::Slack => Arc::new(MostSlack),
            OrderingChoice::By(metric) => Arc::new(Lookahead { metric, depth: 0 }),
            OrderingChoice::Random => Arc::new(RandomOrder),
            OrderingChoice::Lookahead => Arc::new(self.lookahead),
            OrderingChoice::Custom(rule) => rule,
        }
    }
}

impl Textbook {
    pub(super) fn profile(self) -> Profile {
        match self {
            Self::Cfsa => Profile::Bounds,
            Self::CfsaBy(rule) => Profile::Windows(rule),
            _ => Profile::Earliest,
        }
    }
}
