//! What dispatch chose in answer to an event. A log keeps it, so that a replay never has to choose again.

use std::sync::Arc;

use elbowroom_model::{Crew, TaskId};
use serde::{Deserialize, Serialize};

use crate::state::{Booking, Handover, Order, Rule, SeatName, Taken, World};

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
    /// The tasks that now take their people first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub leading: Option<Vec<String>>,
    /// Whether people now take work in the order of the plan, and not by urgency.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub follows_plan: Option<bool>,
    /// Who took up what, in order. It is given wherever work needs crews. A record that lacks it is from a version
    /// in which each task had the people that the order named, and their reliefs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crews: Option<Vec<CrewChange>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CrewChange {
    pub task: String,
    /// Given if it came between this event and the last.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<f64>,
    /// `None` if the task paused.
    pub crew: Option<Vec<SeatName>>,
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

    /// An old record names people with each task's units. The world takes those as planned for it.
    pub fn apply(&self, world: &mut World, mut order: Order) -> Result<Order, String> {
        order.lead_with(&self.first.iter().map(|id| find(world, id)).collect::<Result<Vec<_>, _>>()?);
        for Reseating { task, mode, seats } in &self.seats {
            let task = find(world, task)?;
            let units = seats.iter().map(|seat| seat.units(world.problem()));
            let (crews, equipment): (Vec<_>, Vec<_>) =
                units.partition(|units| units.iter().any(|&unit| world.catalog.shop.is_worker(unit)));
            if !crews.is_empty() {
                Arc::make_mut(&mut world.planned)[task].people = crews.concat().into();
            }
            let booking = (*mode < world.problem().tasks[task].modes.len())
                .then(|| Booking::named(world.problem(), task, *mode, seats));
            order.bookings[task] = booking
                .filter(|booking| booking.seats.len() == equipment.len())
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
        self.crews.is_none()
            && !problem.spec.first_release_rules
            && !problem.holds_that_may_be_instant().into_iter().all(is_seated)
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

    pub(crate) fn note_leading(&mut self, world: &World) {
        self.leading = Some(world.leading.iter().map(|&task| world.catalog.id(task).to_owned()).collect());
    }

    pub(crate) fn note_handover(&mut self, world: &World, handover: &Handover, is_earlier: bool) {
        let names = |crew: &Crew| crew.iter().map(|&unit| SeatName::of(world.problem(), unit)).collect();
        self.crews.get_or_insert_default().push(CrewChange {
            task: world.catalog.id(handover.task).to_owned(),
            at: is_earlier.then(|| world.problem().timescale.number(handover.at)),
            crew: handover.crew.as_ref().map(names),
        });
    }

    /// The handovers that came before the event, or those that came with it.
    pub(crate) fn handovers(&self, world: &World, earlier: bool) -> Result<Vec<Handover>, String> {
        let read = |change: &CrewChange| {
            let units =
                |names: &Vec<SeatName>| names.iter().flat_map(|name| name.units(world.problem())).collect();
            let at = change.at.map_or(world.now, |at| world.problem().timescale.ticks(at));
            Ok(Handover { task: find(world, &change.task)?, at, crew: change.crew.as_ref().map(units) })
        };
        self.crews.iter().flatten().filter(|change| change.at.is_some() == earlier).map(read).collect()
    }

    pub(crate) fn note_outages(&mut self, world: &World) {
        let open = world.outages.list.iter().filter(|outage| outage.until > world.now);
        let taken = open.filter_map(|outage| match &outage.taken {
            Taken::Units { units, pending } => Some(UnitsTaken {
                event: outage.serial,
                units: units.iter().map(|&unit| SeatName::of(world.problem(), unit)).collect(),
                pending: *pending,
            }),
            Taken::Person(_) => None,
        });
        self.outages = taken.collect();
    }

    /// Applies all but the order and the crews.
    pub(crate) fn apply(&self, world: &mut World) -> Result<(), String> {
        let catalog = world.catalog.clone();
        if let Some(deferred) = &self.deferred {
            let read =
                |(id, until): &(String, f64)| Ok((find(world, id)?, catalog.problem.timescale.ticks(*until)));
            world.deferred = deferred.iter().map(read).collect::<Result<_, String>>()?;
        }
        if let Some(leading) = &self.leading {
            world.leading = leading.iter().map(|id| find(world, id)).collect::<Result<_, _>>()?;
        }
        if let Some(follows_plan) = self.follows_plan {
            world.rule = if follows_plan { Rule::Planned } else { Rule::Urgency };
        }
        if let Some(favours) = &self.favours {
            world.favours = favours
                .iter()
                .map(|(job, favour)| Ok((catalog.job(job)?, *favour)))
                .collect::<Result<_, String>>()?;
        }
        for UnitsTaken { event, units, pending } in &self.outages {
            let units: Vec<_> = units.iter().flat_map(|unit| unit.units(&catalog.problem)).collect();
            let outage = world
                .outages
                .list
                .iter_mut()
                .find(|outage| outage.serial == *event)
                .ok_or("the record names an unknown outage")?;
            outage.taken = Taken::Units { pending: units.len().min(*pending), units };
            world.outages.index();
        }
        Ok(())
    }
}
