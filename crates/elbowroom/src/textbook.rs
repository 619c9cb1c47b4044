//! The parts of the thesis's methods, as options.

use std::fmt;
use std::sync::Arc;

use elbowroom_model::check::pool_name;
use elbowroom_model::{Problem as Model, TaskId};
use elbowroom_robustify::{self as robustify, textbook};
use elbowroom_solve::posting;

use crate::records::{PostedArc, Step};
use crate::rules::{ChainingRule, OrderingRule, OwnChaining, OwnOrdering};
use crate::{Callback, Chaining, Conflicts, Conversion, Error, Method, Metric, Ordering, Problem, Result};

/// Replaces parts of a textbook method. What is left out stays as the method has it.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct TextbookOptions {
    /// Which two tasks to order next.
    pub conflicts: Option<Conflicts>,
    /// Which of them goes first.
    pub ordering: Option<Ordering>,
    /// Your own rule, in place of `ordering`.
    pub ordering_rule: Option<Arc<dyn OrderingRule>>,
    /// Which free unit a task takes.
    pub chaining: Option<Chaining>,
    /// Your own rule, in place of `chaining`.
    pub chaining_rule: Option<Arc<dyn ChainingRule>>,
    /// How the interval methods turn their windows into a plan.
    pub conversion: Option<Conversion>,
    /// The best of so many runs is kept: 2,000 for `esta-random`, and else 1.
    pub runs: Option<u32>,
    /// How many steps the lookahead takes: 10.
    pub depth: Option<u32>,
    /// What the lookahead maximises: flex_I.
    pub metric: Option<Metric>,
    /// Is told of each step of the run that made the plan.
    pub trace: Option<Callback<Step>>,
}

impl fmt::Debug for TextbookOptions {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("TextbookOptions").field("given", &self.given().collect::<Vec<_>>()).finish()
    }
}

impl TextbookOptions {
    fn given(&self) -> impl Iterator<Item = &'static str> {
        let parts = [
            ("conflicts", self.conflicts.is_some()),
            ("ordering", self.ordering.is_some() || self.ordering_rule.is_some()),
            ("chaining", self.chaining.is_some() || self.chaining_rule.is_some()),
            ("conversion", self.conversion.is_some()),
            ("runs", self.runs.is_some()),
            ("depth", self.depth.is_some()),
            ("metric", self.metric.is_some()),
            ("trace", self.trace.is_some()),
        ];
        parts.into_iter().filter(|(_, is_given)| *is_given).map(|(name, _)| name)
    }

    /// Refuses parts that the method would ignore.
    pub(crate) fn check(&self, method: Method) -> Result<()> {
        match self.given().next().filter(|_| method == Method::Search) {
            Some(part) => Err(Error::Usage(format!(
                "`{part}` is for the textbook methods, not for `search`; choose a method such as `esta`"
            ))),
            None => Ok(()),
        }
    }

    pub(crate) fn inner(&self, problem: &Problem) -> textbook::TextbookOptions {
        let usual = textbook::TextbookOptions::default();
        let ordering = self.ordering.map(|ordering| match ordering {
            Ordering::Slack => textbook::OrderingChoice::Slack,
            Ordering::Flexi => textbook::OrderingChoice::By(posting::Metric::FlexI),
            Ordering::Rm1 => textbook::OrderingChoice::By(posting::Metric::Rm1),
            Ordering::Rb => textbook::OrderingChoice::By(posting::Metric::Rb),
            Ordering::Random => textbook::OrderingChoice::Random,
            Ordering::Lookahead => textbook::OrderingChoice::Lookahead,
        });
        let own = self.ordering_rule.clone().map(OwnOrdering);
        let own = own.map(|rule| textbook::OrderingChoice::Custom(Arc::new(rule)));
        textbook::TextbookOptions {
            conflicts: self.conflicts.map(Conflicts::inner),
            ordering: own.or(ordering),
            chaining: self.chain_rule(problem.model()),
            conversion: self.conversion.unwrap_or_default().inner(),
            runs: self.runs,
            lookahead: posting::Lookahead {
                metric: self.metric.map_or(usual.lookahead.metric, Metric::inner),
                depth: self.depth.unwrap_or(usual.lookahead.depth),
            },
            tracer: self.trace.clone().map(|Callback(tell)| {
                let problem = problem.clone();
                Arc::new(move |step: &posting::Step| tell(&shown(problem.model(), step))) as _
            }),
        }
    }

    pub(crate) fn chain_rule(&self, problem: &Model) -> Arc<dyn robustify::ChainRule> {
        if let Some(rule) = &self.chaining_rule {
            return Arc::new(OwnChaining::new(rule.clone(), problem));
        }
        Arc::new(self.chaining.unwrap_or_default().inner())
    }
}

fn shown(problem: &Model, step: &posting::Step) -> Step {
    let id = |task: TaskId| problem.tasks[task].id.clone();
    Step {
        resource: pool_name(problem, step.pool),
        peak: step.peak.iter().copied().map(id).collect(),
        load: step.load,
        pair: step.pair.map(id),
        urgency: step.urgency,
        slack: step.slack.map(|slack| problem.timescale.number(slack)),
        scores: step.scores,
        arc: PostedArc::of(problem, &step.arc),
    }
}
