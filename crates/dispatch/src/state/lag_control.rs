//! The waits that keep the lags of the rest of the day, in the present order.
//!
//! They are worked out with each new order, and again when a hold changes. Progress within the bounds leaves them right.

use std::sync::Arc;

use elbowroom_execute::is_never;
use elbowroom_model::{Anchor, ByTask, Clock, LagWaits, Link, REAL_NEVER, StartRule, TaskId};
use elbowroom_network::controllability::{UncertainPlan, UncertainTask};
use serde::{Deserialize, Serialize};

use super::day::{DayState, Status};
use super::graph::Graph;
use super::order::Order;

#[derive(Serialize, Deserialize)]
pub struct LagControl {
    pub waits: Option<LagWaits>,
    /// What [`DayState::not_before`] was when they were worked out.
    not_before: ByTask<f64>,
}

impl LagControl {
    /// A plan's figures count waits only where there are maximum lags, and repair off keeps to those figures.
    fn applies_to(day: &DayState) -> bool {
        let links = &day.catalog.forecast_links;
        !day.catalog.shop.has_shifts && links.iter().any(|link| link.is_maximum || day.repairs)
    }

    pub fn of(day: &DayState, order: &Order, graph: &Graph) -> Option<Arc<Self>> {
        Self::applies_to(day).then(|| {
            let waits = uncertain_plan(day, order, graph).waits_to_keep();
            let waits = waits.map(|mut kept| {
                kept.waits.retain(|&(task, _)| !day.has_started(task));
                kept
            });
            Arc::new(Self { waits, not_before: day.facts.ids().map(|task| day.not_before(task)).collect() })
        })
    }

    pub fn is_stale(control: Option<&Self>, day: &DayState) -> bool {
        let Some(control) = control else { return Self::applies_to(day) };
        let has_moved = |task| day.is_listed(task) && day.not_before(task) != control.not_before[task];
        !Self::applies_to(day) || day.facts.ids().any(has_moved)
    }
}

impl DayState {
    /// Whether it is still to be seen if a breakable link is kept.
    pub fn is_undecided(&self, link: &Link) -> bool {
        let is_past = |task, anchor| match anchor {
            Anchor::Start => self.has_started(task),
            Anchor::End => self.status(task).is_done(),
        };
        let is_needed = |task| self.status(task) != Status::Cancelled;
        let is_over = is_past(link.from, link.from_anchor) && is_past(link.to, link.to_anchor);
        is_needed(link.from) && is_needed(link.to) && !is_over
    }
}

/// The day with bounds on what is not yet known. Work that has started is pinned to its start.
pub fn uncertain_plan<'a>(day: &'a DayState, order: &Order, graph: &Graph) -> UncertainPlan<'a> {
    let problem = day.problem();
    let binds = |link: &Link| if link.waits { !day.has_started(link.to) } else { day.is_undecided(link) };
    let mut links: Vec<_> = problem.links.iter().copied().filter(binds).collect();
    for task in day.facts.ids().filter(|&task| !day.has_started(task)) {
        links.extend(graph.waits[task].iter().map(|arc| Link::end_to_start(arc.from, task, arc.gap)));
    }
    let tasks = day.facts.ids().map(|task| uncertain_task(day, order, &graph.clocks[task], task)).collect();
    UncertainPlan { problem, links, tasks }
}

fn uncertain_task<'a>(day: &'a DayState, order: &Order, clock: &Clock, task: TaskId) -> UncertainTask<'a> {
    let uncertainty = &order.bookings[task].mode(day.problem(), task).uncertainty;
    let instant = UncertainTask {
        clock: Clock::default(),
        release: day.not_before(task),
        latest_start: REAL_NEVER,
        bounds: [0.0; 2],
        expected: 0.0,
        uncertainty: None,
        is_on_shifts: false,
    };
    let (start, goes_on) = match day.status(task) {
        _ if day.is_instant(task) => return instant,
        Status::Waiting | Status::Cancelled => {
            let returns = order.bookings[task].taken().map(|unit| day.outages.back_at(unit));
            return UncertainTask {
                clock: clock.clone(),
                release: returns.filter(|&time| !is_never(time)).fold(instant.release.max(day.now), f64::max),
                latest_start: day.start_by(task),
                bounds: uncertainty.bounds(),
                expected: clock.duration as f64,
                uncertainty: Some(uncertainty),
                ..instant
            };
        }
        Status::Done { start, end, .. } => {
            let length = end - start;
            return UncertainTask {
                release: start,
                latest_start: start,
                bounds: [length; 2],
                expected: length,
                ..instant
            };
        }
        Status::Running { start, .. } => (start, day.now),
        Status::Suspended { start, until, .. } => (start, until.max(day.now)),
    };
    // Time in which it stood still counts as part of its length.
    let (so_far, worked) = (clock.work_between(start, goes_on), day.worked(task, clock, day.now));
    let [least, most] = uncertainty.bounds().map(|work| so_far + (work - worked).max(0.0));
    let expected = so_far + day.work_left(task, clock, day.now);
    UncertainTask {
        clock: Clock { rule: StartRule::Anywhere, periods: None, ..clock.clone() },
        release: start,
        latest_start: start,
        bounds: [least.min(expected), most.max(expected)],
        expected,
        ..instant
    }
}
