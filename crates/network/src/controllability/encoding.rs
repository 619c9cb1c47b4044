//! The lagged tasks of a plan as a network with uncertainty, and its answer in terms of tasks again.
//!
//! Where work can pause, the network is a relaxation. Such a task takes its most, and dispatch may let it take any
//! longer. A positive lag in working time counts as elapsed time, and any other is left out.

use elbowroom_model::{Anchor, ByTask, Link, REAL_NEVER, TaskId, Until};

use super::UncertainPlan;
use super::params::PARAMS;
use super::refutation::{Refutation, Step};
use super::stnu::{EdgeKind, Failure, Node, NodeWait, Stnu};

/// Weights are multiples of so small a part of a tick, so that their sums are exact.
const STEPS_PER_TICK: f64 = (1 << 24) as f64;

const ORIGIN: Node = 0;
/// A task's nodes: its start, its end, and the moment at which it has run for its least time.
const START: usize = 0;
const END: usize = 1;
const ACTIVATION: usize = 2;
const NODES_PER_TASK: usize = 3;

pub enum NoWaits {
    Refuted(Refutation),
    TooLarge,
}

struct Encoding {
    stnu: Stnu,
    /// What each edge stands for.
    steps: Vec<Option<Step>>,
    tasks: Vec<TaskId>,
    first_node: ByTask<Node>,
    /// The time of [`ORIGIN`], which is before every release.
    origin: f64,
}

impl UncertainPlan<'_> {
    /// The waits that the lags demand, whatever the deadlines are.
    pub(super) fn derive_waits(
        &self,
        lagged: &ByTask<bool>,
        steps_left: &mut usize,
    ) -> Result<Vec<(TaskId, Until)>, NoWaits> {
        let tasks: Vec<_> = lagged.ids().filter(|&task| lagged[task]).collect();
        if tasks.len() > PARAMS.most_tasks {
            return Err(NoWaits::TooLarge);
        }
        let Encoding { stnu, steps, tasks, origin, .. } = Encoding::new(self, tasks, lagged);
        let found = stnu.waits(steps_left).map_err(|failure| match failure {
            Failure::OutOfSteps => NoWaits::TooLarge,
            Failure::Cycle(edges, excess) => {
                let steps = edges.into_iter().rev().filter_map(|edge| steps[edge]).collect();
                NoWaits::Refuted(Refutation::of_cycle(steps, excess))
            }
        })?;
        let point = |node: Node| (tasks[(node - 1) / NODES_PER_TASK], (node - 1) % NODES_PER_TASK);
        let mut waits = Vec::new();
        for NodeWait { node, source, lag } in found {
            let (task, START) = point(node) else { continue };
            let until = match (source != ORIGIN).then(|| point(source)) {
                None => Until::Time(origin + lag),
                Some((other, START)) => Until::AfterStart(other, lag),
                Some((other, END)) => Until::AfterEnd(other, lag),
                Some((other, _)) => Until::EndOrAfterStart(other, self.tasks[other].bounds[0] + lag),
            };
            waits.push((task, until));
        }
        waits.sort_by_key(|wait| wait.0);
        Ok(waits)
    }
}

impl Encoding {
    fn new(plan: &UncertainPlan, tasks: Vec<TaskId>, lagged: &ByTask<bool>) -> Self {
        let mut first_node = plan.tasks.map(|_| ORIGIN);
        for (place, &task) in tasks.iter().enumerate() {
            first_node[task] = 1 + NODES_PER_TASK * place;
        }
        let releases = tasks.iter().map(|&task| plan.tasks[task].release).filter(|&time| time > -REAL_NEVER);
        let origin = releases.fold(0.0, f64::min).floor() - 1.0;
        let stnu = Stnu::new(1 + NODES_PER_TASK * tasks.len());
        let mut encoding = Self { stnu, steps: Vec::new(), tasks: Vec::new(), first_node, origin };
        for &task in &tasks {
            encoding.add_task(plan, task);
        }
        let counts = |link: &&Link| lagged[link.to] && (link.calendar.is_none() || link.lag > 0);
        for link in plan.links.iter().filter(counts) {
            let (later, earlier) =
                (encoding.node(link.to, link.to_anchor), encoding.node(link.from, link.from_anchor));
            let kind = if link.waits { EdgeKind::Kept } else { EdgeKind::Ordinary };
            encoding.add([later, earlier], -link.lag as f64, kind, Some(Step::Link(*link)));
        }
        Self { tasks, ..encoding }
    }

    fn node(&self, task: TaskId, anchor: Anchor) -> Node {
        self.first_node[task] + if anchor == Anchor::End { END } else { START }
    }

    fn add(&mut self, [from, to]: [Node; 2], weight: f64, kind: EdgeKind, step: Option<Step>) {
        self.stnu.add(from, to, (weight * STEPS_PER_TICK).round() / STEPS_PER_TICK, kind);
        self.steps.push(step);
    }

    fn add_task(&mut self, plan: &UncertainPlan, id: TaskId) {
        let [start, end, activation] = [START, END, ACTIVATION].map(|node| self.first_node[id] + node);
        let (task, [least, most]) = (&plan.tasks[id], plan.tasks[id].bounds);
        if task.release > self.origin {
            self.add([start, ORIGIN], self.origin - task.release, EdgeKind::Kept, None);
        }
        let exactly = (most > 0.0).then_some(Step::Exactly(id, most));
        if task.may_pause() {
            let step = if least < most { Some(Step::Longest(id, most)) } else { exactly };
            self.add([end, start], -most, EdgeKind::Ordinary, step);
        } else if least == most {
            self.add([end, start], -most, EdgeKind::Ordinary, exactly);
            self.add([start, end], most, EdgeKind::Ordinary, exactly);
        } else {
            self.add([activation, start], -least, EdgeKind::Ordinary, None);
            self.add([start, activation], least, EdgeKind::Ordinary, None);
            self.add([activation, end], 0.0, EdgeKind::LowerCase, Some(Step::Shortest(id, least)));
            self.add([end, activation], least - most, EdgeKind::Ordinary, Some(Step::Longest(id, most)));
            self.add([end, activation], 0.0, EdgeKind::Ordinary, Some(Step::AtLeast(id, least)));
        }
    }
}
