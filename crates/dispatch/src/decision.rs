//! What dispatch chose in answer to an event. A log keeps it, so that a replay never has to choose again.

use std::sync::Arc;

use elbowroom_model::*;
use serde::{Deserialize, Serialize};

use crate::state::{Booking, Order, SeatName, Taken, Unit, World};

/// Stored in logs and databases: fields may be added, with defaults, but never changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Decision {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<Reordering>,
    /// The tasks that are now held back, and until when.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deferred: Option<Vec<(String, f64)>>,
    /// The jobs that now go ahead of their turn, or behind it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub favours: Option<Vec<(String, i8)>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub outages: Vec<UnitsTaken>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reordering {
    /// The new head of the list. The other tasks follow as they were.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub first: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub seats: Vec<Reseating>,
    /// Whether the plan's own arcs still hold.
    pub keeps_arcs: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reseating {
    pub task: String,
    pub mode: usize,
    pub seats: Vec<SeatName>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct UnitsTaken {
    /// The number, from 0, of the event that reported the outage.
    pub event: u64,
    pub units: Vec<SeatName>,
    pub pending: usize,
}

fn find(world: &World, id: &str) -> Result<TaskId, String> {
    world.catalog.find(id).ok_or_else(|| format!("the record names `{id}`, which this plan lacks"))
}

impl Reordering {
    pub fn between(world: &World, old: &Order, new: &Order) -> Self {
        let (problem, catalog) = (world.problem(), &world.catalog);
        let mut first: Vec<_> = new.waiting(world).collect();
        // The longest tail that is still in its old order needs no record.
        let mut earlier = old.list.iter().rev();
        while first.last().is_some_and(|last| earlier.any(|task| task == last)) {
            first.pop();
        }
        let changed = problem.tasks.ids().filter(|&task| old.bookings[task] != new.bookings[task]);
        let reseating = |task| Reseating {
            task: catalog.id(task).to_owned(),
            mode: new.bookings[task].mode,
            seats: new.bookings[task].names(problem, task),
        };
        Self {
            first: first.into_iter().map(|task| catalog.id(task).to_owned()).collect(),
            seats: changed.map(reseating).collect(),
            keeps_arcs: !new.posted.is_empty(),
        }
    }

    pub fn apply(&self, world: &World, mut order: Order) -> Result<Order, String> {
        order.lead_with(&self.first.iter().map(|id| find(world, id)).collect::<Result<Vec<_>, _>>()?);
        for Reseating { task, mode, seats } in &self.seats {
            let task = find(world, task)?;
            let booking = (*mode < world.problem().tasks[task].modes.len())
                .then(|| Booking::named(world.problem(), task, *mode, seats));
            order.bookings[task] = booking
                .filter(|booking| booking.seats.len() == seats.len())
                .ok_or("the record names units that this plan lacks")?;
        }
        if !self.keeps_arcs {
            order.posted = Arc::default();
        }
        order.posts_stock = false;
        Ok(order)
    }
}

impl Decision {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether it leaves a hold whose tasks take no time without units, as version 0.1.0 did.
    pub(crate) fn overlooks_a_hold(&self, world: &World, order: &Order) -> bool {
        let is_seated = |hold: TaskId| {
            let mut reseated = self.order.iter().flat_map(|order| &order.seats);
            !order.bookings[hold].seats.is_empty() || reseated.any(|new| new.task == world.catalog.id(hold))
        };
        let problem = world.problem();
        !problem.spec.first_release_rules && !problem.holds_that_may_be_instant().into_iter().all(is_seated)
    }

    pub(crate) fn note_deferred(&mut self, world: &World) {
        let named = |&(task, until): &(TaskId, f64)| {
            (world.catalog.id(task).to_owned(), world.problem().timescale.number(until))
        };
        self.deferred = Some(world.deferred.iter().map(named).collect());
    }

    pub(crate) fn note_favours(&mut self, world: &World) {
        self.favours = Some(
            world
                .favours
                .iter()
                .map(|(&job, &favour)| (world.problem().jobs[job].id.clone(), favour))
                .collect(),
        );
    }

    pub(crate) fn note_outages(&mut self, world: &World) {
        let open = world.outages.list.iter().filter(|outage| outage.until > world.now);
        let taken = open.filter_map(|outage| match &outage.taken {
            Taken::Units { units, pending } => Some(UnitsTaken {
                event: outage.serial,
                units: units.iter().map(|unit| unit.name(world.problem())).collect(),
                pending: *pending,
            }),
            Taken::Person(_) => None,
        });
        self.outages = taken.collect();
    }

    /// Applies all but the order.
    pub(crate) fn apply(&self, world: &mut World) -> Result<(), String> {
        let catalog = world.catalog.clone();
        if let Some(deferred) = &self.deferred {
            let read =
                |(id, until): &(String, f64)| Ok((find(world, id)?, catalog.problem.timescale.ticks(*until)));
            world.deferred = deferred.iter().map(read).collect::<Result<_, String>>()?;
        }
        if let Some(favours) = &self.favours {
            world.favours = favours
                .iter()
                .map(|(job, favour)| Ok((catalog.job(job)?, *favour)))
                .collect::<Result<_, String>>()?;
        }
        for UnitsTaken { event, units, pending } in &self.outages {
            let units: Vec<_> = units.iter().filter_map(|unit| Unit::named(&catalog.problem, unit)).collect();
            let outage = world
                .outages
                .list
                .iter_mut()
                .find(|outage| outage.serial == *event)
                .ok_or("the record names an unknown outage")?;
            outage.taken = Taken::Units { pending: units.len().min(*pending), units };
            world.outages.index_units();
        }
        Ok(())
    }
}
