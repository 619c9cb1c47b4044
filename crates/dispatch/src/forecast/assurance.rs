//! What the present order is sure to keep, for all durations within their bounds, and so what repair must leave alone.

use elbowroom_execute::{EPSILON, Shop};
use elbowroom_model::{Anchor, Precedence, TaskId};
use elbowroom_network::controllability::WaitingPass;
use elbowroom_network::reduce;

use super::live_plan::LivePlan;
use super::params::PARAMS;
use crate::state::{DayState, uncertain_plan};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Assurance {
    None,
    /// Every lag and deadline: the order is controllable.
    Deadlines,
    DueDatesToo,
}

impl LivePlan {
    /// Whether repair could gain nothing, or could not keep the order controllable. A new order lets people take any work.
    pub fn is_best_left_alone(&self, day: &DayState) -> bool {
        match self.assurance(day) {
            Assurance::None => false,
            Assurance::Deadlines => day.catalog.shop.has_crews(),
            Assurance::DueDatesToo => day.catalog.shop.has_crews() || !day.pursues_makespan(),
        }
    }

    /// Whether this order may replace `old`. It must be controllable if that is. Otherwise it may leave more lags to
    /// chance only for a much better forecast.
    pub fn keeps_lags_of(&self, old: &Self, day: &DayState) -> bool {
        if old.assurance(day) > Assurance::None {
            return self.assurance(day) > Assurance::None;
        }
        self.lags_left_to_chance(day) <= old.lags_left_to_chance(day)
            || self.cost(day) <= old.cost(day) - PARAMS.gain_for_a_lag
    }

    /// Whether holding a task back could break a lag or a deadline that is otherwise sure to be kept.
    pub fn must_be_prompt(&self, day: &DayState, task: TaskId) -> bool {
        let kept = self.graph.lag_waits();
        kept.is_some_and(|kept| kept.must_be_prompt[task] || self.assurance(day) > Assurance::None)
    }

    /// Whether a task's start may at once let another go, which a lag needs to be prompt.
    pub fn has_urgent_follower(&self, day: &DayState, task: TaskId) -> bool {
        let Some(kept) = self.graph.lag_waits() else { return false };
        let is_linked = |begun: TaskId| {
            day.catalog.links_from[begun].iter().any(|link| link.from_anchor == Anchor::Start)
        };
        day.begun_by(task).into_iter().any(is_linked)
            || kept.waits.iter().any(|wait| wait.1.awaited() == Some(task))
    }

    /// How many of the lags that are still to be decided no waits make sure of, where any could.
    pub fn lags_left_to_chance(&self, day: &DayState) -> usize {
        let Some(kept) = self.graph.lag_waits().filter(|kept| kept.given_up > 0) else { return 0 };
        day.catalog
            .forecast_links
            .iter()
            .filter(|link| kept.by_forecast[link.to] && day.is_undecided(link))
            .count()
    }

    /// It is at least `Deadlines` for an order that is controllable from the present state.
    fn assurance(&self, day: &DayState) -> Assurance {
        let Some(kept) = self.graph.lag_waits() else { return Assurance::None };
        if self.lags_left_to_chance(day) > 0
            || self.forecast.broken_links(day).any(|link| day.is_undecided(link))
        {
            return Assurance::None;
        }
        let (problem, mut plan) = (day.problem(), uncertain_plan(day, &self.order, &self.graph));
        // The forecast knows of outages, and of the links that it keeps itself.
        for task in problem.work().filter(|&task| day.is_listed(task)) {
            plan.tasks[task].release = self.forecast.times[task].start;
        }
        let waits: Vec<_> = kept.waits.iter().copied().filter(|&(task, _)| !day.has_started(task)).collect();
        let pass = WaitingPass::new(&plan, &waits);
        let longest = pass.longest();
        if pass.first_late(&longest).is_some() || !self.orders_people(day) {
            return Assurance::None;
        }
        let is_in_time = |task: TaskId| longest[task][1] <= problem.tasks[task].due as f64 + EPSILON;
        if problem.work().all(is_in_time) { Assurance::DueDatesToo } else { Assurance::Deadlines }
    }

    /// Whether the arcs keep each person's planned tasks apart, so that nobody is waited for.
    fn orders_people(&self, day: &DayState) -> bool {
        if !day.catalog.shop.has_crews() {
            return true;
        }
        let (problem, mut turns) = (day.problem(), Vec::new());
        for task in day.facts.ids().filter(|&task| day.is_listed(task) || day.holds_units(task)) {
            let people = day.crew_at_work(task).filter(|_| day.has_started(task));
            let people = people.as_ref().unwrap_or(&day.planned[task].people);
            if people.len() < Shop::places(self.order.bookings[task].mode(problem, task)).count() {
                return false;
            }
            turns.extend(people.iter().map(|&person| (person, task)));
        }
        turns.sort_unstable_by_key(|&(person, task)| (person, !day.has_started(task), self.graph.rank[task]));
        let handovers = turns.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        let handovers = handovers.map(|pair| Precedence::new(problem.freed_by(pair[0].1), pair[1].1));
        let arcs: Vec<_> = self.arcs(day).collect();
        let needed = reduce(problem, arcs.iter().copied().chain(handovers).collect());
        needed.iter().all(|arc| arcs.contains(arc))
    }
}
