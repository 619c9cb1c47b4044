//! How much of each resource there is, and how much of it is taken, over time.

use std::collections::BTreeMap;

use super::resources::{Demand, Resource};
use crate::working_time::{Moment, WorkingTime};

pub(super) type Span = (Moment, Moment);

/// What holds from a moment until the next.
#[derive(Clone, Copy)]
struct Step {
    capacity: i64,
    load: i64,
}

/// The steps of each resource. The first begins before all work.
pub(super) struct Bookings(Vec<BTreeMap<Moment, Step>>);

impl Bookings {
    pub fn new(resources: &[Resource]) -> Self {
        let steps = |resource: &Resource| {
            let step = |moment| Step { capacity: resource.least_units((moment, moment)).into(), load: 0 };
            resource.changes().chain([Moment::MIN]).map(|moment| (moment, step(moment))).collect()
        };
        Self(resources.iter().map(steps).collect())
    }

    /// `None` if there is room for a demand throughout a span. Otherwise the next moment at which there is, which is
    /// `Moment::MAX` if there never is. Nobody is missed at a time when the work rests.
    pub fn shortage_until(&self, demand: Demand, (start, end): Span, time: &WorkingTime) -> Option<Moment> {
        let steps = &self.0[demand.resource];
        let (&first, _) = steps.range(..=start).next_back()?;
        let is_full = |step: &Step| step.load + i64::from(demand.units) > step.capacity;
        let mut following = steps.range(first..).peekable();
        while let Some((&from, step)) = following.next().filter(|&(&from, _)| from < end) {
            let to = following.peek().map_or(end, |&(&to, _)| to.min(end));
            if is_full(step) && (step.load > 0 || time.between(from.max(start), to) > 0) {
                return Some(
                    following.find(|(_, step)| !is_full(step)).map_or(Moment::MAX, |(&from, _)| from),
                );
            }
        }
        None
    }

    /// Whether anything else is booked within a span.
    pub fn is_shared(&self, resource: usize, (start, end): Span) -> bool {
        let steps = &self.0[resource];
        steps
            .range(..=start)
            .next_back()
            .into_iter()
            .chain(steps.range(start..end))
            .any(|(_, step)| step.load > 0)
    }

    /// Negative units give a booking back.
    pub fn book(&mut self, resource: usize, units: i64, (start, end): Span) {
        let steps = &mut self.0[resource];
        for moment in [start, end] {
            if let Some((_, &step)) = steps.range(..=moment).next_back() {
                steps.insert(moment, step);
            }
        }
        for (_, step) in steps.range_mut(start..end) {
            step.load += units;
        }
    }

    /// Gives a resource further units from a moment on.
    pub fn raise(&mut self, resource: usize, units: u32, from: Moment) {
        for (_, step) in self.0[resource].range_mut(from..) {
            step.capacity += i64::from(units);
        }
    }
}
