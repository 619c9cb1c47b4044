//! The worst moment of any execution, for something that starts take and ends give.
//!
//! A moment is a set of points that have passed, closed under waiting. The one that has taken most beyond what
//! it has given is a minimum cut, so all that can flow from ends to later starts is sent, and the starts left
//! short mark the cut. For a pool this is the heaviest set of mutually unordered claims (Dilworth).

use std::ops::Range;

use super::order::WaitOrder;
use crate::TaskId;

/// So much that a task takes at its start, or gives at its end.
pub(super) type Amount = (TaskId, i64);

#[derive(Clone, Copy, Default)]
struct Point {
    spare: i64,
    /// A search that failed has been here. Nothing behind it will ever be spare again.
    has_passed: bool,
    searched_in: usize,
    /// The step by which the search came, and whether it went against that step's direction.
    via: (usize, bool),
}

/// The points and their waiting, built once and used for each pool and stock in turn.
///
/// Point `2 * place` is a start, and the next is its end.
pub(super) struct Shortages<'o> {
    order: &'o WaitOrder,
    /// From and to, sorted by the latter.
    steps: Vec<(usize, usize)>,
    steps_into: Vec<Range<usize>>,
    flow: Vec<i64>,
    /// The steps that have carried flow out of each point.
    used_steps: Vec<Vec<usize>>,
    points: Vec<Point>,
    searches: usize,
    /// The points of the present search, and those that must be reset before the next question.
    queue: Vec<usize>,
    touched: Vec<usize>,
}

impl<'o> Shortages<'o> {
    pub fn new(order: &'o WaitOrder) -> Self {
        let (mut steps, mut steps_into) = (Vec::new(), Vec::new());
        for (place, waits) in order.waits.iter().enumerate() {
            let first = steps.len();
            steps.extend(waits.iter().map(|wait| (2 * wait.from + usize::from(wait.on_end), 2 * place)));
            steps_into.extend([first..steps.len(), steps.len()..steps.len() + 1]);
            steps.push((2 * place, 2 * place + 1));
        }
        let (flow, count) = (vec![0; steps.len()], steps_into.len());
        let (used_steps, points) = (vec![Vec::new(); count], vec![Point::default(); count]);
        let (queue, touched) = (Vec::new(), Vec::new());
        Self { order, steps, steps_into, flow, used_steps, points, searches: 0, queue, touched }
    }

    /// The most that can have been taken and not yet given. `takes` should come in the order's sequence.
    pub fn worst(&mut self, takes: &[Amount], gives: &[Amount]) -> i64 {
        for point in self.touched.drain(..) {
            self.points[point] = Point::default();
            self.used_steps[point].drain(..).for_each(|step| self.flow[step] = 0);
        }
        for &(task, amount) in gives {
            let end = 2 * self.order.place[task] + 1;
            self.points[end].spare += amount;
            self.touched.push(end);
        }
        takes.iter().map(|&(task, amount)| self.supply(2 * self.order.place[task], amount)).sum()
    }

    /// Whether the task has started at the worst moment that was last found.
    pub fn has_started(&self, task: TaskId) -> bool {
        self.points[2 * self.order.place[task]].has_passed
    }

    pub fn has_ended(&self, task: TaskId) -> bool {
        self.points[2 * self.order.place[task] + 1].has_passed
    }

    /// Draws on the nearest spare amounts, rerouting others where that helps. Returns what is still lacking.
    fn supply(&mut self, start: usize, mut lacking: i64) -> i64 {
        while lacking > 0 {
            let Some(source) = self.find_spare(start) else {
                self.queue.iter().for_each(|&point| self.points[point].has_passed = true);
                break;
            };
            let mut path = Vec::new();
            let (mut point, mut amount) = (source, lacking.min(self.points[source].spare));
            while point != start {
                let (step, is_against) = self.points[point].via;
                path.push((step, is_against));
                amount = if is_against { amount } else { amount.min(self.flow[step]) };
                point = if is_against { self.steps[step].1 } else { self.steps[step].0 };
            }
            for (step, is_against) in path {
                let used = &mut self.used_steps[self.steps[step].0];
                if self.flow[step] == 0 && !used.contains(&step) {
                    used.push(step);
                }
                self.flow[step] += if is_against { amount } else { -amount };
            }
            self.points[source].spare -= amount;
            lacking -= amount;
        }
        lacking
    }

    /// A breadth-first search: back along any step, and forwards along one whose flow can be withdrawn.
    fn find_spare(&mut self, start: usize) -> Option<usize> {
        self.searches += 1;
        self.queue.clear();
        self.visit(start, (0, false));
        let mut done = 0;
        while let Some(&point) = self.queue.get(done) {
            done += 1;
            if self.points[point].spare > 0 {
                return Some(point);
            }
            for step in self.steps_into[point].clone() {
                self.visit(self.steps[step].0, (step, true));
            }
            for index in 0..self.used_steps[point].len() {
                let step = self.used_steps[point][index];
                if self.flow[step] > 0 {
                    self.visit(self.steps[step].1, (step, false));
                }
            }
        }
        None
    }

    #[inline]
    fn visit(&mut self, index: usize, via: (usize, bool)) {
        let point = &mut self.points[index];
        if !point.has_passed && point.searched_in != self.searches {
            if point.searched_in == 0 {
                self.touched.push(index);
            }
            (point.searched_in, point.via) = (self.searches, via);
            self.queue.push(index);
        }
    }
}
