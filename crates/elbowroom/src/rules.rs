//! A researcher's own parts for the textbook methods. See `examples/own_rules.rs`.
//!
//! A task is its position in [`Problem::tasks`](crate::Problem::tasks). Whatever a rule answers, the plan is safe.

use std::sync::Arc;

use elbowroom_model::{Id, Precedence, Problem, Random, TaskId, Time, Timescale};
use elbowroom_solve::posting::{self, Posting};
use rand::RngExt;

use crate::Metric;

/// Decides which of two conflicting tasks goes first.
pub trait OrderingRule: Send + Sync {
    /// How good it is to put `before` before `after`. It is asked of both orders, where both are possible, and the
    /// higher is posted.
    fn score(&self, network: &mut Network, before: usize, after: usize) -> f64;
}

/// The temporal network with the arcs posted so far.
///
/// Its methods panic if they are given a task that the problem does not have.
pub struct Network<'a, 'p> {
    posting: &'a mut Posting<'p>,
    random: &'a mut Random,
}

impl Network<'_, '_> {
    fn number(&self, ticks: Time) -> f64 {
        self.posting.network().problem().timescale.number(ticks)
    }

    /// A task's full id.
    pub fn id(&self, task: usize) -> &str {
        &self.posting.network().problem().tasks[TaskId::at(task)].id
    }

    /// A task's stated duration.
    pub fn duration(&self, task: usize) -> f64 {
        self.number(self.posting.network().clocks()[TaskId::at(task)].duration)
    }

    /// A task's earliest start.
    pub fn earliest(&self, task: usize) -> f64 {
        self.number(self.posting.network().earliest()[TaskId::at(task)])
    }

    /// A task's latest start.
    pub fn latest(&self, task: usize) -> f64 {
        self.number(self.posting.network().latest()[TaskId::at(task)])
    }

    /// The most time that there can be between the end of `before` and the start of `after`.
    pub fn slack(&self, before: usize, after: usize) -> f64 {
        self.number(self.posting.slack(TaskId::at(before), TaskId::at(after)))
    }

    /// What a metric would be with one more arc; `None` if the arc is impossible.
    pub fn metric_with(&mut self, before: usize, after: usize, metric: Metric) -> Option<f64> {
        let arc = Precedence::new(TaskId::at(before), TaskId::at(after));
        let value = self.posting.with_arc(arc, |posting| posting.metric(metric.inner()))?;
        Some(if metric == Metric::Rb { value } else { value * self.number(1) })
    }

    /// A number from 0 to 1, from the run's own seeded stream.
    pub fn random(&mut self) -> f64 {
        self.random.random()
    }
}

/// Decides which units a task takes when a schedule is chained: the thesis's `SelectChain`.
pub trait ChainingRule: Send + Sync {
    /// The position in `request.free` of the chain to take units from. It is asked again while more are needed.
    fn choose(&self, request: &Request) -> usize;
}

/// A task that needs units of one resource.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// The task.
    pub task: usize,
    /// How many units it still needs.
    pub units: u64,
    /// Never empty.
    pub free: Vec<FreeChain>,
    /// A number from 0 to 1, from the run's own seeded stream.
    pub random: f64,
    ids: Arc<[String]>,
}

impl Request {
    /// The full id of `task`, or of the last task of a chain.
    pub fn id(&self, task: usize) -> &str {
        &self.ids[task]
    }
}

/// Units that the same task used last, and that are free when the next starts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FreeChain {
    /// The task that used them last, and when it ends; `None` if they are unused.
    pub last: Option<(usize, f64)>,
    /// How many there are.
    pub units: u64,
    /// The task already waits for the last, so taking these adds no arc.
    pub is_ordered: bool,
}

pub(crate) struct OwnOrdering(pub Arc<dyn OrderingRule>);

impl posting::OrderingRule for OwnOrdering {
    fn scores(
        &self,
        posting: &mut Posting,
        arcs: [Precedence; 2],
        random: &mut Random,
        _: &elbowroom_solve::Effort,
    ) -> [f64; 2] {
        let mut network = Network { posting, random };
        arcs.map(|arc| self.0.score(&mut network, arc.before.index(), arc.after.index()))
    }
}

pub(crate) struct OwnChaining(Arc<dyn ChainingRule>, Timescale, Arc<[String]>);

impl OwnChaining {
    pub fn new(rule: Arc<dyn ChainingRule>, problem: &Problem) -> Self {
        Self(rule, problem.timescale.clone(), problem.tasks.iter().map(|task| task.id.clone()).collect())
    }
}

impl elbowroom_robustify::ChainRule for OwnChaining {
    fn choose(
        &self,
        task: TaskId,
        wanted: i64,
        free: &[elbowroom_robustify::FreeChain],
        random: &mut Random,
    ) -> (usize, i64) {
        let shown = |chain: &elbowroom_robustify::FreeChain| FreeChain {
            last: chain.last.map(|last| (last.index(), self.1.number(chain.free_from))),
            units: chain.units as u64,
            is_ordered: chain.is_ordered,
        };
        let free: Vec<_> = free.iter().map(shown).collect();
        let request = Request {
            task: task.index(),
            units: wanted as u64,
            free,
            random: random.random(),
            ids: self.2.clone(),
        };
        (self.0.choose(&request).min(request.free.len() - 1), wanted)
    }
}
