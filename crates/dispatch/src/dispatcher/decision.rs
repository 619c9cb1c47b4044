//! What dispatch chose in answer to an event. A log keeps it, so that a replay never has to choose again.

use std::sync::Arc;

use elbowroom_model::{Crew, TaskId};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::events::PlanChange;
use crate::record::Visit;
use crate::state::{BaseRule, Booking, DayState, Handover, Order, PolicyState, Taken, UnitName};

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
    /// For a `restore` of one unit: the other units of its outage stay out. In version 0.1.0 they came back with it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub splits_outage: bool,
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
    /// The time at which the event was applied, if that is not its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<f64>,
    /// For a finish whose start was never reported.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumed_start: Option<f64>,
    /// What the record is to say of the event's task.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<Arc<PlanChange>>,
    /// For an undo: the serial of the event that it took back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub undoes: Option<u64>,
    /// The state went back to what it was before the event with this serial.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub restores: Option<u64>,
    /// The events that were then applied in this one's place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<Vec<Step>>,
    /// The events by which dispatch then dropped optional work, or took it up.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub then: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub event: Value,
    pub decision: Decision,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CrewChange {
    pub task: String,
    /// Given if it came between this event and the last.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<f64>,
    /// `None` if the task paused.
    pub crew: Option<Vec<UnitName>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reordering {
    /// The new head of the list. The other tasks follow as they were.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub first: Vec<String>,
    #[serde(rename = "seats", skip_serializing_if = "Vec::is_empty")]
    pub bookings: Vec<Rebooking>,
    /// Whether the plan's own arcs still hold.
    pub keeps_arcs: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rebooking {
    pub task: String,
    pub mode: usize,
    #[serde(rename = "seats")]
    pub units: Vec<UnitName>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct UnitsTaken {
    /// The number, from 0, of the event that reported the outage.
    pub event: u64,
    pub units: Vec<UnitName>,
    pub pending: usize,
}

fn find(day: &DayState, id: &str) -> Result<TaskId, String> {
    day.catalog.find(id).ok_or_else(|| format!("the record names `{id}`, which this plan lacks"))
}

impl Reordering {
    pub fn between(day: &DayState, old: &Order, new: &Order) -> Self {
        let (problem, catalog) = (day.problem(), &day.catalog);
        let mut first: Vec<_> = new.waiting(day).collect();
        // The longest tail that is still in its old order needs no record.
        let mut earlier = old.list.iter().rev();
        while first.last().is_some_and(|last| earlier.any(|task| task == last)) {
            first.pop();
        }
        let changed = problem.tasks.ids().filter(|&task| old.bookings[task] != new.bookings[task]);
        let rebooking = |task| Rebooking {
            task: catalog.id(task).to_owned(),
            mode: new.bookings[task].mode,
            units: new.bookings[task].names(problem, task),
        };
        Self {
            first: first.into_iter().map(|task| catalog.id(task).to_owned()).collect(),
            bookings: changed.map(rebooking).collect(),
            keeps_arcs: !new.posted.is_empty(),
        }
    }

    /// An old record names people with each task's units. The day takes those as planned for it.
    pub fn apply(&self, day: &mut DayState, mut order: Order) -> Result<Order, String> {
        order.lead_with(&self.first.iter().map(|id| find(day, id)).collect::<Result<Vec<_>, _>>()?);
        for Rebooking { task, mode, units: names } in &self.bookings {
            let task = find(day, task)?;
            let units = names.iter().map(|name| name.units(day.problem()));
            let (crews, equipment): (Vec<_>, Vec<_>) =
                units.partition(|units| units.iter().any(|&unit| day.catalog.shop.is_worker(unit)));
            if !crews.is_empty() {
                Arc::make_mut(&mut day.planned)[task].people = crews.concat().into();
            }
            let booking = (*mode < day.problem().tasks[task].modes.len())
                .then(|| Booking::named(day.problem(), task, *mode, names));
            order.bookings[task] = booking
                .filter(|booking| booking.units.len() == equipment.len())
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

    /// The jobs that the event moved to the record.
    pub fn record(&self) -> &[Visit] {
        self.plan.as_ref().map_or(&[], |change| &change.record)
    }

    /// Whether the crews were told nothing new.
    pub(crate) fn is_quiet(&self) -> bool {
        self.order.is_none()
            && self.then.is_empty()
            && self.crews.as_ref().is_none_or(Vec::is_empty)
            && self.steps.iter().flatten().all(|step| step.decision.is_quiet())
    }

    /// Whether it leaves a hold whose tasks take no time without units, as version 0.1.0 did.
    pub(crate) fn overlooks_a_hold(&self, day: &DayState, order: &Order) -> bool {
        let has_units = |hold: TaskId| {
            let mut rebooked = self.order.iter().flat_map(|order| &order.bookings);
            !order.bookings[hold].units.is_empty() || rebooked.any(|new| new.task == day.catalog.id(hold))
        };
        let problem = day.problem();
        self.crews.is_none()
            && !problem.spec.first_release_rules
            && !problem.holds_that_may_be_instant().into_iter().all(has_units)
    }

    /// Notes what has changed since the policy was `old`.
    pub(crate) fn note_policy(&mut self, day: &DayState, old: &PolicyState) {
        let (problem, new) = (day.problem(), &day.policy);
        let id = |&task: &TaskId| day.catalog.id(task).to_owned();
        let deferred = new.deferred.iter().map(|(task, until)| (id(task), problem.timescale.number(*until)));
        let favours = new.favours.iter().map(|(&job, &favour)| (problem.jobs[job].id.clone(), favour));
        self.deferred = (new.deferred != old.deferred).then(|| deferred.collect());
        self.favours = (new.favours != old.favours).then(|| favours.collect());
        self.leading = (new.leading != old.leading).then(|| new.leading.iter().map(id).collect());
        self.follows_plan = (new.rule != old.rule).then_some(new.rule == BaseRule::Planned);
    }

    pub(crate) fn note_handover(&mut self, day: &DayState, handover: &Handover, is_earlier: bool) {
        let names = |crew: &Crew| crew.iter().map(|&unit| UnitName::of(day.problem(), unit)).collect();
        self.crews.get_or_insert_default().push(CrewChange {
            task: day.catalog.id(handover.task).to_owned(),
            at: is_earlier.then(|| day.problem().timescale.number(handover.at)),
            crew: handover.crew.as_ref().map(names),
        });
    }

    /// The handovers that came before the event, or those that came with it.
    pub(crate) fn handovers(&self, day: &DayState, earlier: bool) -> Result<Vec<Handover>, String> {
        let read = |change: &CrewChange| {
            let units =
                |names: &Vec<UnitName>| names.iter().flat_map(|name| name.units(day.problem())).collect();
            let at = change.at.map_or(day.now, |at| day.problem().timescale.ticks(at));
            Ok(Handover { task: find(day, &change.task)?, at, crew: change.crew.as_ref().map(units) })
        };
        self.crews.iter().flatten().filter(|change| change.at.is_some() == earlier).map(read).collect()
    }

    pub(crate) fn note_outages(&mut self, day: &DayState) {
        let taken = day.outages.after(day.now).filter_map(|outage| match &outage.taken {
            Taken::Units { units, pending } => Some(UnitsTaken {
                event: outage.serial,
                units: units.iter().map(|&unit| UnitName::of(day.problem(), unit)).collect(),
                pending: *pending,
            }),
            Taken::Person(_) => None,
        });
        self.outages = taken.collect();
    }

    /// Applies all but the order and the crews.
    pub(crate) fn apply(&self, day: &mut DayState) -> Result<(), String> {
        let catalog = day.catalog.clone();
        if let Some(deferred) = &self.deferred {
            let read =
                |(id, until): &(String, f64)| Ok((find(day, id)?, catalog.problem.timescale.ticks(*until)));
            day.policy.deferred = deferred.iter().map(read).collect::<Result<_, String>>()?;
        }
        if let Some(leading) = &self.leading {
            day.policy.leading = leading.iter().map(|id| find(day, id)).collect::<Result<_, _>>()?;
        }
        if let Some(follows_plan) = self.follows_plan {
            day.policy.rule = if follows_plan { BaseRule::Planned } else { BaseRule::Urgency };
        }
        if let Some(favours) = &self.favours {
            let read = |(job, favour): &(String, i8)| Ok((catalog.job(job)?, *favour));
            day.policy.favours = favours.iter().map(read).collect::<Result<_, String>>()?;
        }
        for UnitsTaken { event, units, pending } in &self.outages {
            let units: Vec<_> = units.iter().flat_map(|unit| unit.units(&catalog.problem)).collect();
            let outage = day.outages.list.iter_mut().find(|outage| outage.serial == *event);
            let outage = outage.ok_or("the record names an unknown outage")?;
            outage.taken = Taken::Units { pending: units.len().min(*pending), units };
            day.outages.reindex();
        }
        Ok(())
    }
}
