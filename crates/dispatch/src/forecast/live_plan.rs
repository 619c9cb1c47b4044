//! An order for the rest of the day, with its arcs and its forecast.

use std::sync::Arc;

use elbowroom_execute::EPSILON;
use elbowroom_model::{Anchor, Id, JobId, Plan, Precedence, TaskId};
use elbowroom_network::reduce;

use super::params::PARAMS;
use super::times::{Basis, Forecast, View};
use crate::state::{Booking, DayState, Graph, Order, Status};

/// The plan as it now stands.
#[derive(Clone)]
pub struct LivePlan {
    pub order: Order,
    pub graph: Arc<Graph>,
    pub forecast: Forecast,
}

impl LivePlan {
    /// Fails if the order lacks parts for some task, or would deadlock.
    pub fn new(day: &DayState, order: Order) -> Result<Self, String> {
        let graph = Graph::new(day, &order)?;
        let forecast = Forecast::new(Basis { day, order: &order, graph: &graph });
        Ok(Self { order, graph: Arc::new(graph), forecast })
    }

    pub fn invalidate(&mut self, day: &DayState, task: TaskId) {
        self.forecast.invalidate(day, &self.graph, task);
    }

    pub fn update(&mut self, day: &DayState) {
        self.renew_lag_waits(day);
        self.forecast.update(Basis { day, order: &self.order, graph: &self.graph }, true);
    }

    /// After a start that went just as forecast, which changes nothing for any crew.
    pub fn update_times(&mut self, day: &DayState) {
        self.renew_lag_waits(day);
        self.forecast.update(Basis { day, order: &self.order, graph: &self.graph }, false);
    }

    fn renew_lag_waits(&mut self, day: &DayState) {
        if self.graph.has_stale_lag_waits(day) {
            Arc::make_mut(&mut self.graph).renew_lag_waits(day, &self.order);
        }
    }

    pub fn view<'a>(&'a self, day: &'a DayState) -> View<'a> {
        View { day, order: &self.order, graph: &self.graph, forecast: &self.forecast }
    }

    /// Whether the order lets a waiting task start at this time, if it finds a crew.
    pub fn allows(&self, day: &DayState, task: TaskId, time: f64) -> bool {
        let basis = Basis { day, order: &self.order, graph: &self.graph };
        let times = self.forecast.waiting(basis, task, time, None);
        times.is_clear && times.start <= time
    }

    /// Whether a task or a group has given its units back.
    pub fn has_freed(&self, day: &DayState, task: TaskId) -> bool {
        let last = day.problem().freed_by(task);
        self.forecast.is_known(day, last, Anchor::End) && self.forecast.times[last].end <= day.now + EPSILON
    }

    /// The arcs that hold between tasks that have not finished.
    pub fn arcs<'a>(&'a self, day: &'a DayState) -> impl Iterator<Item = Precedence> {
        let waiting = day.facts.ids().filter(|&task| !day.has_started(task));
        waiting.flat_map(|task| self.graph.arcs_into(task)).filter(|arc| !day.status(arc.before).is_done())
    }

    /// This order as a plan without crews. Its problem must itself state all that has happened.
    pub fn plan(&self, day: &DayState) -> Plan {
        let problem = day.problem();
        // Finished work keeps an arc if its changeover ends after the waiting task's release.
        let is_due = |arc: &Precedence| {
            let finished = problem.labels.get(arc.before.index()).and_then(|label| label.finished);
            finished.is_some_and(|finished| finished + arc.gap > problem.tasks[arc.after].release)
        };
        let changeovers = self.order.waiting(day).flat_map(|task| self.graph.arcs_into(task)).filter(is_due);
        let posted = reduce(problem, self.arcs(day).chain(changeovers).collect());
        Plan::new(self.order.bookings.map(Booking::choice), posted, self.order.roster(day))
    }

    /// How bad the forecast is, in jobs: those that are late, by how much, and the pins and lags that break.
    pub fn cost(&self, day: &DayState) -> f64 {
        let cost = |job| lateness_cost(day, job, self.forecast.lateness(day, job));
        let broken = self.forecast.broken_links(day).count() + self.forecast.broken_pins(day).count();
        day.problem().jobs.ids().map(cost).sum::<f64>() + PARAMS.broken_cost * broken as f64
    }

    /// The waiting work whose start is no longer the one that was issued.
    pub fn moved<'a>(&'a self, day: &'a DayState) -> impl Iterator<Item = TaskId> {
        let has_moved =
            |&task: &TaskId| (self.forecast.times[task].start - day.issued[task].start).abs() > EPSILON;
        day.problem().labels.ids().filter(|&task| day.status(task) == Status::Waiting).filter(has_moved)
    }
}

/// How bad it is, in jobs, that one is forecast to be so late.
pub fn lateness_cost(day: &DayState, job: JobId, lateness: f64) -> f64 {
    let late = (lateness / day.catalog.shop.typical_duration).min(PARAMS.most_lateness);
    if lateness > EPSILON {
        day.problem().jobs[job].weight * (1.0 + late * PARAMS.lateness_cost)
    } else {
        0.0
    }
}
