//! The whole state as text, so that a restart need not replay every event.
//!
//! A checkpoint is only a short cut. It has the state as this version holds it, and any other version passes it over
//! and replays the events. Change [`LAYOUT`] whenever a type in it changes its meaning.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use elbowroom_model::TaskId;
use rustc_hash::FxHasher;
use serde::{Deserialize, Serialize};

use super::Dispatcher;
use crate::document::Documents;
use crate::events::History;
use crate::forecast::{Basis, Forecast, LivePlan, Staffed};
use crate::record::{Ledger, Traces};
use crate::state::{Catalog, DayState, Graph, Order, Settings};

const LAYOUT: &str = concat!(env!("CARGO_PKG_VERSION"), "/1");

#[derive(Serialize, Deserialize)]
struct Checkpoint<'a> {
    layout: Cow<'a, str>,
    /// The rest goes by index, so the problem must be built as it was.
    fingerprint: u64,
    events: u64,
    documents: Cow<'a, Documents>,
    day: Cow<'a, DayState>,
    order: Cow<'a, Order>,
    graph: Cow<'a, Graph>,
    /// The tasks that have finished since the graph was made, and so still have their clocks in it.
    just_finished: Vec<TaskId>,
    staffed: Cow<'a, Option<Staffed>>,
    history: Cow<'a, History>,
    traces: Cow<'a, Traces>,
    ledger: Cow<'a, Ledger>,
}

fn fingerprint(Catalog { problem, .. }: &Catalog) -> u64 {
    let mut hasher = FxHasher::default();
    problem.tasks.iter().for_each(|task| (&task.id, task.modes.len()).hash(&mut hasher));
    problem.pools.iter().for_each(|pool| (pool.resource, pool.person, pool.capacity).hash(&mut hasher));
    problem.timescale.ticks_per_unit.hash(&mut hasher);
    hasher.finish()
}

impl Dispatcher {
    /// One line of JSON.
    pub fn checkpoint(&self) -> String {
        let has_just_finished =
            |&task: &TaskId| self.day.status(task).is_done() && self.live.graph.clocks[task].duration > 0;
        let checkpoint = Checkpoint {
            layout: LAYOUT.into(),
            fingerprint: fingerprint(&self.day.catalog),
            events: self.events,
            documents: Cow::Borrowed(&self.documents),
            day: Cow::Borrowed(&self.day),
            order: Cow::Borrowed(&self.live.order),
            graph: Cow::Borrowed(&self.live.graph),
            just_finished: self.day.facts.ids().filter(has_just_finished).collect(),
            staffed: Cow::Borrowed(&self.live.forecast.staffed),
            history: Cow::Borrowed(&self.history),
            traces: Cow::Borrowed(&self.traces),
            ledger: Cow::Borrowed(&self.ledger),
        };
        serde_json::to_string(&checkpoint).expect("a state has only texts and numbers as keys")
    }

    /// `None` if this version cannot use the checkpoint.
    pub fn from_checkpoint(text: &str, settings: Settings) -> Option<Self> {
        let checkpoint: Checkpoint =
            serde_json::from_str(text).ok().filter(|read: &Checkpoint| read.layout == LAYOUT)?;
        let (mut day, order) = (checkpoint.day.into_owned(), checkpoint.order.into_owned());
        day.catalog = checkpoint.documents.current().ok()?.build().ok()?;
        if fingerprint(&day.catalog) != checkpoint.fingerprint {
            return None;
        }
        day.outages.reindex();
        let mut graph = Graph { clocks: Graph::clocks(&day, &order), ..checkpoint.graph.into_owned() };
        for task in checkpoint.just_finished {
            graph.clocks[task] = day.clock(task, &order.bookings[task], &order.bookings);
        }
        let forecast = Forecast::with(
            Basis { day: &day, order: &order, graph: &graph },
            checkpoint.staffed.into_owned(),
        );
        let live = LivePlan { order, graph: Arc::new(graph), forecast };
        let mut dispatcher = Self {
            history: checkpoint.history.into_owned(),
            traces: checkpoint.traces.into_owned(),
            ledger: Arc::new(checkpoint.ledger.into_owned()),
            events: checkpoint.events,
            ..Self::with(day, live, checkpoint.documents.into_owned(), settings.clone())
        };
        dispatcher.issue();
        dispatcher.set(settings);
        Some(dispatcher)
    }
}
