//! The forward pass of a plan with waits: each task starts as soon as its links, arcs, waits and calendar allow.

use elbowroom_model::{Anchor, ByTask, Clock, LAG_TOLERANCE, Link, PerTask, REAL_NEVER, TaskId, Time, Until};

use super::UncertainPlan;
use super::params::PARAMS;
use super::refutation::{Refutation, Step};

/// Times this close, in ticks, are the same.
const SAME_TIME: f64 = 1e-6;

/// Each task's start and end.
type Times = ByTask<[f64; 2]>;

pub struct WaitingPass<'a> {
    plan: &'a UncertainPlan<'a>,
    order: Vec<TaskId>,
    links: PerTask<Link>,
    waits: PerTask<Until>,
    /// Each task's release, or the later start that links kept by forecast ask for.
    floors: ByTask<f64>,
}

impl<'a> WaitingPass<'a> {
    pub fn new(plan: &'a UncertainPlan<'a>, waits: &[(TaskId, Until)]) -> Self {
        let (count, links) = (plan.tasks.len(), plan.links.iter().filter(|link| link.waits));
        let awaited = waits.iter().filter_map(|&(task, until)| Some((until.awaited()?, task)));
        let followers = PerTask::new(count, links.clone().map(|link| (link.from, link.to)).chain(awaited));
        let order = followers.topological_order(|&next| next);
        debug_assert!(order.is_acyclic(), "a cycle of waits would have refuted the plan");
        Self {
            plan,
            order: order.nodes,
            links: PerTask::new(count, links.map(|link| (link.to, *link))),
            waits: PerTask::new(count, waits.iter().copied()),
            floors: plan.tasks.map(|task| task.release),
        }
    }

    /// Holds tasks back until these links are kept at the expected durations. Returns whether they then are.
    pub fn keep_by_forecast<'l>(&mut self, links: impl Iterator<Item = &'l Link> + Clone) -> bool {
        if links.clone().next().is_none() {
            return true;
        }
        for _ in 0..PARAMS.most_passes {
            let (times, mut is_settled) = (self.times(|task| self.plan.tasks[task].expected), true);
            for link in links.clone() {
                let asked = self.start_asked_by(link, &times);
                self.floors[link.to] = self.floors[link.to].max(asked);
                is_settled &= asked <= times[link.to][0] + SAME_TIME;
            }
            if is_settled {
                return true;
            }
        }
        false
    }

    fn start_asked_by(&self, link: &Link, times: &Times) -> f64 {
        let (task, point) = (&self.plan.tasks[link.to], self.allowed_by(link, times));
        match link.to_anchor {
            Anchor::Start => point,
            Anchor::End => real_start_to_end_from(&task.clock, task.expected, point),
        }
    }

    pub(super) fn raised_floors(&self) -> Vec<(TaskId, Until)> {
        let raised = self.floors.entries().filter(|&(task, &floor)| floor > self.plan.tasks[task].release);
        raised.map(|(task, &floor)| (task, Until::Time(floor))).collect()
    }

    /// The times in one scenario.
    pub fn times(&self, work: impl Fn(TaskId) -> f64) -> Times {
        let mut times = self.floors.map(|_| [REAL_NEVER; 2]);
        for &task in &self.order {
            let by_waits = self.waits[task].iter().map(|until| until.time(|other| times[other]));
            let ready = by_waits.fold(self.ready_without_waits(task, &times), f64::max);
            let clock = &self.plan.tasks[task].clock;
            let start = clock.real_start_from(ready);
            times[task] = [start, clock.real_end(start, work(task))];
        }
        times
    }

    /// The times when every task takes its most. In no scenario is any time later.
    pub fn longest(&self) -> Times {
        self.times(|task| self.plan.tasks[task].bounds[1])
    }

    #[inline]
    fn ready_without_waits(&self, task: TaskId, times: &Times) -> f64 {
        self.links[task].iter().map(|link| self.allowed_by(link, times)).fold(self.floors[task], f64::max)
    }

    #[inline]
    fn allowed_by(&self, link: &Link, times: &Times) -> f64 {
        link.real_forward(&self.plan.problem.calendars, times[link.from][link.from_anchor as usize])
    }

    /// The wait that holds a task back last, if one does so for longer than its links and arcs.
    pub fn binding_wait(&self, task: TaskId, times: &Times) -> Option<Until> {
        // A wait for another task says more than a time that follows from it.
        let key = |until: &Until| (until.time(|other| times[other]), until.awaited().is_some());
        let last = self.waits[task]
            .iter()
            .copied()
            .reduce(|last, next| if key(&next) > key(&last) { next } else { last });
        last.filter(|until| key(until).0 > self.ready_without_waits(task, times) + SAME_TIME)
    }

    /// The first task that misses its deadline or its latest start. A marker only does so with one of its tasks.
    pub fn first_late(&self, times: &Times) -> Option<TaskId> {
        let problem = self.plan.problem;
        let mut work = self.order.iter().copied().filter(|&task| problem.tasks[task].is_work());
        work.find(|&task| self.misses_deadline(task, times) || self.misses_start(task, times))
    }

    fn misses_deadline(&self, task: TaskId, times: &Times) -> bool {
        times[task][1] > self.plan.problem.tasks[task].deadline as f64 + SAME_TIME
    }

    fn misses_start(&self, task: TaskId, times: &Times) -> bool {
        times[task][0] > self.plan.tasks[task].latest_start + LAG_TOLERANCE
    }

    /// Follows back what made a task late at the longest durations.
    pub(super) fn refute(&self, late: TaskId, times: &Times, keeps_lags: Option<bool>) -> Refutation {
        let (last, mut anchor, excess) = if self.misses_deadline(late, times) {
            (
                Step::Deadline(late),
                Anchor::End,
                times[late][1] - self.plan.problem.tasks[late].deadline as f64,
            )
        } else {
            (Step::LatestStart(late), Anchor::Start, times[late][0] - self.plan.tasks[late].latest_start)
        };
        let (mut steps, mut next) = (vec![last], Some(late));
        while let Some(task) = next {
            let [least, most] = self.plan.tasks[task].bounds;
            if anchor == Anchor::End && most > 0.0 {
                steps.push(if least < most { Step::Longest(task, most) } else { Step::Exactly(task, most) });
            }
            let ready = self.ready_without_waits(task, times);
            let link = self.links[task].iter().find(|link| self.allowed_by(link, times) == ready);
            let (step, before) = match (self.binding_wait(task, times), link) {
                (Some(until @ Until::AfterEnd(other, _)), _) => {
                    (Step::Wait(task, until), Some((other, Anchor::End)))
                }
                (Some(until), _) => {
                    (Step::Wait(task, until), until.awaited().map(|other| (other, Anchor::Start)))
                }
                (None, Some(link)) => (Step::Link(*link), Some((link.from, link.from_anchor))),
                (None, None) => (Step::Release(task, ready), None),
            };
            steps.push(step);
            (next, anchor) = (before.map(|point| point.0), before.map_or(anchor, |point| point.1));
        }
        steps.reverse();
        Refutation { steps, excess, keeps_lags }
    }
}

/// [`Clock::start_to_end_from`] for an end between two ticks. Rounding that up could break a lag that has no room to spare.
pub fn real_start_to_end_from(clock: &Clock, work: f64, end: f64) -> f64 {
    let Some(calendar) = &clock.calendar else { return end - work };
    let in_ticks = clock.start_to_end_from(end.ceil() as Time) as f64;
    let exact = calendar.last_with(calendar.worked_by(end) - work);
    if clock.real_end(exact, work) >= end - SAME_TIME { exact.min(in_ticks) } else { in_ticks }
}
