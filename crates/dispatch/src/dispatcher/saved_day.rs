//! Begins a day with a plan that dispatch saved. Its outages, holds and pins become facts again.

use std::sync::Arc;

use elbowroom_model::spec::{SavedOutage, Scalar};
use elbowroom_model::{REAL_NEVER, Unit};

use crate::document::{Document, Picked, without_saved_day};
use crate::state::{DayState, NamedPlan, Order, Outage, Taken};

/// `document` is the plan's own, and becomes the day's.
pub(super) fn take_up(
    stated: DayState,
    order: Order,
    document: &mut Document,
) -> Result<(DayState, Order), String> {
    let saved = document.spec.dispatch.clone().unwrap_or_default();
    *document =
        Document::new(Arc::new(without_saved_day(&document.spec)), document.picked == Picked::InDocument);
    if saved.outages.is_empty() && saved.holds.is_empty() {
        return Ok((stated, order));
    }
    let mut day = DayState::new(document.clone().build()?);
    let order = NamedPlan::of(&stated, &order).lay_over(&mut day);
    let catalog = day.catalog.clone();
    let read =
        |time: &Option<Scalar>| time.as_ref().map(|time| catalog.problem.timescale.moment(time)).transpose();
    for (id, hold) in saved.holds.iter() {
        let Ok(task) = catalog.task(id) else { continue };
        (day.facts[task].held_until, day.facts[task].pin) =
            (read(&hold.until)?.unwrap_or(-REAL_NEVER), read(&hold.pin)?);
        day.pinned.extend(hold.pin.as_ref().map(|_| task));
    }
    for written in &saved.outages {
        let (from, until) =
            (read(&written.from)?.unwrap_or(day.now), read(&written.until)?.unwrap_or(REAL_NEVER));
        for taken in taken_by(&day, written) {
            // No event of this day will have such a serial.
            let serial = u64::from(u32::MAX) * 2 + day.outages.list.len() as u64;
            let (subject, is_announced, stops_work) =
                (written.subject.clone(), from > day.now, written.stops_work);
            day.outages.list.push(Outage { serial, subject, from, until, taken, is_announced, stops_work });
        }
    }
    day.outages.reindex();
    Ok((day, order))
}

fn taken_by(day: &DayState, outage: &SavedOutage) -> Vec<Taken> {
    let resource = outage.resource.as_ref().and_then(|name| day.catalog.resource(name));
    let pools = || resource.iter().flat_map(|resource| &resource.pools);
    let unit = |&number: &u32| pools().find_map(|&pool| Unit::numbered(day.problem(), pool, number));
    let units: Vec<_> = outage.units.iter().filter_map(unit).collect();
    let people = outage.people.iter().filter_map(|name| day.catalog.person(name)).map(Taken::Person);
    people.chain((!units.is_empty()).then_some(Taken::Units { units, pending: 0 })).collect()
}
