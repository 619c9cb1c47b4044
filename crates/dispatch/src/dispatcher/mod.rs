//! The dispatcher: state and event in, state and answer out. The terminal, the board and the simulator all drive it.
//!
//! `handling` takes an event in. Most go straight to one `transition`. A start that broke a rule, an outage that moves
//! work and an undo take several `steps`. The `journal` has the recent states for an undo, and a `checkpoint` the
//! present one for a restart.

mod checkpoint;
pub mod decision;
mod handling;
mod journal;
mod optional_work;
mod planning;
mod saved_day;
pub mod simulated;
mod steps;
mod tracing;
mod transition;
mod undo;

use std::collections::BTreeMap;
use std::sync::Arc;

use elbowroom_execute::{EPSILON, is_never};
use elbowroom_model::{JobId, Problem, TaskId};

pub use self::handling::SKEW_MINUTES;
use self::journal::Journal;
use crate::document::{Document, Documents};
use crate::events::{CrewRequest, History, Names};
use crate::forecast::LivePlan;
use crate::record::{Ledger, Traces};
use crate::rollout::{ChanceEstimate, QuantileTables};
use crate::state::{DayState, Settings, Start, Status};

#[derive(Clone)]
pub struct Dispatcher {
    pub(crate) day: DayState,
    pub(crate) live: LivePlan,
    pub(crate) settings: Settings,
    pub(crate) documents: Documents,
    pub(crate) history: History,
    /// Empty in a simulation, as is the journal.
    pub(crate) traces: Traces,
    journal: Journal,
    pub(crate) ledger: Arc<Ledger>,
    /// How many events have been applied.
    pub(crate) events: u64,
    /// The jobs forecast to be late: by how much, and whether they have finished.
    pub(crate) late: BTreeMap<JobId, (f64, bool)>,
    pub(crate) estimate: Option<ChanceEstimate>,
    pub(crate) tables: QuantileTables,
}

impl Dispatcher {
    /// # Errors
    /// If the plan's arcs, links and dates contradict each other.
    pub fn new(start: &Start, settings: Settings) -> Result<Self, String> {
        let (mut day, mut order) = start.begin()?;
        // Repair must know which task brings whose parts.
        order.posts_stock = !settings.repairs;
        let mut document = Document::new(start.problem.spec.clone(), start.is_deadline_picked);
        if start.problem.spec.dispatch.is_some() {
            (day, order) = saved_day::take_up(day, order, &mut document)?;
        }
        day.repairs = settings.repairs;
        day.binds_people = !settings.repairs && !day.catalog.shop.has_shifts;
        let live = LivePlan::new(&day, order)?;
        for (issued, times) in day.issued.iter_mut().zip(live.forecast.times.iter()) {
            issued.start = times.start;
        }
        let mut dispatcher = Self::with(day, live, Documents::new(document), settings);
        dispatcher.name_people();
        dispatcher.issue();
        Ok(dispatcher)
    }

    fn with(day: DayState, live: LivePlan, documents: Documents, settings: Settings) -> Self {
        Self {
            tables: QuantileTables::new(settings.seed),
            day,
            live,
            documents,
            settings,
            history: History::default(),
            traces: Traces::default(),
            journal: Journal::default(),
            ledger: Arc::default(),
            events: 0,
            late: BTreeMap::new(),
            estimate: None,
        }
    }

    /// Whether the visits that the event with this serial recorded stand, as they do unless it has been undone.
    pub fn is_in_record(&self, serial: u64) -> bool {
        self.ledger.merges.binary_search(&serial).is_ok()
    }

    /// Whether any task is neither finished nor cancelled.
    pub fn has_work(&self) -> bool {
        self.problem().work().any(|task| !self.day.status(task).is_over())
    }

    /// The problem as the events so far have amended it.
    pub fn problem(&self) -> &Arc<Problem> {
        &self.day.catalog.problem
    }

    /// Whether repair aims at the least expected makespan.
    pub fn pursues_makespan(&self) -> bool {
        self.day.pursues_makespan()
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes how later events are answered, as after a replay under the settings of its own time.
    pub fn set(&mut self, settings: Settings) {
        (self.tables, self.estimate, self.settings) = (QuantileTables::new(settings.seed), None, settings);
        let binds_people = !self.settings.repairs && !self.day.catalog.shop.has_shifts;
        let rebinds = std::mem::replace(&mut self.day.binds_people, binds_people) != binds_people;
        self.day.repairs = self.settings.repairs;
        if rebinds && self.day.catalog.shop.has_crews() || self.live.graph.has_stale_lag_waits(&self.day) {
            self.live.update(&self.day);
        }
    }

    /// The present, in ticks.
    pub fn now(&self) -> f64 {
        self.day.now
    }

    pub fn events(&self) -> u64 {
        self.events
    }

    /// The answer's `next`, in ticks.
    pub fn next(&self) -> Option<f64> {
        let resumes = self.live.forecast.active.iter().filter_map(|&task| self.due_to_resume(task));
        let resumes = resumes.filter(|&due| due > self.day.now + EPSILON && !is_never(due));
        resumes.chain(self.live.forecast.next(&self.day, self.settings.repairs)).reduce(f64::min)
    }

    /// For a suspended task, the first moment from now on at which it is meant to go on and all it needs is on duty.
    /// If its people are busy or away now, it is the next time at which others may come.
    pub(crate) fn due_to_resume(&self, task: TaskId) -> Option<f64> {
        let Status::Suspended { until, .. } = self.day.status(task) else { return None };
        let until = until.max(self.day.stopped_until(task, &self.live.order.bookings));
        let (from, calendar) = (until.max(self.day.now), self.live.graph.clocks[task].calendar.as_ref());
        let (due, now) = (calendar.map_or(from, |calendar| calendar.next_open(from, 0.0)), self.day.now);
        let request = CrewRequest { task, at: now, names: &Names::default() };
        if due > now + EPSILON || request.crews(self.live.view(&self.day)).is_ok() {
            return Some(due);
        }
        let returns = self.day.outages.after(now).map(|outage| outage.until);
        Some(returns.fold(self.day.catalog.shop.next_change(now), f64::min))
    }

    pub(crate) fn people_at_work(&self, task: TaskId) -> Vec<String> {
        self.day.crew_at_work(task).into_iter().flatten().map(|unit| self.day.label(unit)).collect()
    }
}
