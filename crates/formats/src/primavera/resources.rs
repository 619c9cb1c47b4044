//! Native resources: whole units, with limits that every activity can meet.

use std::collections::BTreeSet;

use elbowroom_model::Time;
use elbowroom_model::spec::{self, Count, Map, ResourceDetails, Unit, UnitDetails, Units};

use super::Names;
use super::activities::ActivityType;
use super::assignments::{Demand, Limits};
use super::calendars::LOOK_AHEAD;
use super::early_dates::EarlyDates;
use super::minutes::{DAY, moment_text, seconds_since_1970};
use super::network::Network;
use super::remarks::{Remark, Remarks};

/// Into how many parts P6's unit may be cut, so that amounts such as 0.75 are whole.
const PARTS: [f64; 10] = [2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 20.0, 100.0];

/// A plan lists each unit that each task takes, so a need is never counted in more than this many.
const MOST_UNITS_NEEDED: f64 = 200.0;

/// A limit above this many units is as good as this.
const MOST_UNITS: f64 = 100_000.0;

/// P6 keeps amounts to a few decimals, so a third of 3 is not quite 1.
const TOLERANCE: f64 = 1e-3;

/// How long after the last early finish a limit holds that is too low for some activity.
const GRACE: Time = 30 * DAY;

/// A resource's units from each date on. The first date is the data date.
type Capacities = Vec<(Time, u32)>;

#[derive(Default)]
pub(super) struct Supply {
    pub resources: Map<spec::Resource>,
    /// The periods in which the units of a changing limit are there.
    pub calendars: Map<spec::Calendar>,
    /// Each resource's units at the data date.
    pub units_now: Vec<u32>,
    /// For each activity, the positions of its resources and its units of each.
    pub needs: Vec<Vec<(usize, u32)>>,
}

pub(super) fn supply(
    demands: &[Demand],
    network: &Network,
    dates: &[EarlyDates],
    remarks: &mut Remarks,
) -> Supply {
    let mut supply = Supply { needs: vec![Vec::new(); dates.len()], ..Supply::default() };
    let (mut names, mut calendar_names) = (Names::default(), network.calendars.names());
    let last_finish = dates.iter().map(|dates| dates.finish).max().unwrap_or(0);
    for demand in demands {
        if demand.limits.is_empty() {
            remarks.add(Remark::Unlimited, demand.line, demand.code);
            continue;
        }
        let (name, scale) = (names.claim(demand.code), scale(demand));
        if scale != 1.0 {
            remarks.add(Remark::Rescaled, demand.line, &format!("{name} ({scale} for 1)"));
        }
        let mut capacities = capacities(&demand.limits, scale, network.projects.now);
        let (mut raised_to, mut most_needed) = (None::<f64>, 0);
        for (&activity, &amount) in &demand.needs {
            let units = (amount * scale - TOLERANCE).ceil().max(1.0) as u32;
            if make_room(&mut capacities, units, dates[activity]) {
                raised_to = Some(raised_to.map_or(amount, |most| amount.max(most)));
            }
            most_needed = units.max(most_needed);
            supply.needs[activity].push((supply.resources.len(), units));
        }
        if let Some(amount) = raised_to {
            remarks.add(Remark::LimitRaised, demand.line, &format!("{name} (to {amount})"));
        }
        // Work that a delay pushes past the last period with enough units could otherwise never end.
        if let Some(&(last_change, units)) = capacities.last()
            && units < most_needed
        {
            let date = last_change.max(last_finish) + GRACE;
            capacities.push((date, most_needed));
            remarks.add(Remark::LimitRestored, demand.line, &format!("{name} (from {})", moment_text(date)));
        }
        if works_off_duty(demand, network, dates) {
            remarks.add(Remark::ResourceCalendarIgnored, demand.line, &name);
        }
        supply.units_now.push(capacities[0].1);
        let units = supply.units(&name, &capacities, &mut calendar_names);
        let resource = match demand.name.filter(|&long| long != name) {
            None => spec::Resource::Plain(units),
            Some(long) => {
                let meta = Some(serde_json::json!({"name": long}));
                spec::Resource::Detailed(Box::new(ResourceDetails {
                    units: Some(units),
                    meta,
                    ..Default::default()
                }))
            }
        };
        supply.resources.insert(name, resource);
    }
    supply
}

/// How many native units one of P6's is.
fn scale(demand: &Demand) -> f64 {
    let largest = demand.needs.values().copied().fold(0.0, f64::max);
    let is_whole = |amount: f64| (amount - amount.round()).abs() < TOLERANCE && amount.round() >= 1.0;
    let mut scales = [1.0].into_iter().chain(PARTS).filter(|scale| largest * scale <= MOST_UNITS_NEEDED);
    let exact = scales.find(|scale| demand.needs.values().all(|amount| is_whole(amount * scale)));
    // Otherwise needs are rounded up, by less than a twentieth of the largest.
    exact.unwrap_or_else(|| 10f64.powf((MOST_UNITS_NEEDED / largest).log10().floor().min(2.0)))
}

fn capacities(limits: &Limits, scale: f64, now: Time) -> Capacities {
    let units = |limit: f64| (limit * scale + TOLERANCE).floor().min(MOST_UNITS) as u32;
    let present = limits.range(..=now).next_back().or(limits.first_key_value());
    let later = limits.range(now + 1..now + LOOK_AHEAD).map(|(&date, &limit)| (date, units(limit)));
    let mut capacities: Capacities =
        present.map(|(_, &limit)| (now, units(limit))).into_iter().chain(later).collect();
    capacities.dedup_by_key(|(_, units)| *units);
    capacities
}

/// P6 lets one activity need more than the limit. Unless the activity can wait for a time with enough units, this
/// raises the limit from its start on, and returns true.
fn make_room(capacities: &mut Capacities, units: u32, dates: EarlyDates) -> bool {
    let (mut time_with_enough, mut until) = (0, dates.start + LOOK_AHEAD);
    for &(from, capacity) in capacities.iter().rev() {
        if capacity >= units {
            time_with_enough += (until - from.max(dates.start)).max(0);
        }
        until = from;
    }
    if time_with_enough >= (dates.finish - dates.start).max(1) {
        return false;
    }
    let first = capacities.partition_point(|&(from, _)| from <= dates.start).saturating_sub(1);
    for (_, capacity) in &mut capacities[first..] {
        *capacity = units.max(*capacity);
    }
    true
}

/// Whether an activity that ignores the resource's calendar works, at its early dates, while the resource does not.
fn works_off_duty(demand: &Demand, network: &Network, dates: &[EarlyDates]) -> bool {
    let Some(on_duty) = &demand.calendar else { return false };
    demand.needs.keys().any(|&index| {
        let (activity, dates) = (&network.activities[index], dates[index]);
        let hours = network.calendars.working_hours(activity.calendar);
        let [start, finish] = [dates.start, dates.finish].map(seconds_since_1970);
        activity.kind == ActivityType::TaskDependent && !on_duty.includes(hours, start, finish)
    })
}

impl Supply {
    /// Each step in the limit is a number of units that are there while the limit is at least that high.
    fn units(&mut self, name: &str, capacities: &Capacities, calendar_names: &mut Names) -> Units {
        let levels: BTreeSet<u32> = capacities.iter().map(|&(_, units)| units).collect();
        if let [level] = Vec::from_iter(&levels)[..] {
            return Units::Count(Count(*level));
        }
        let now = capacities[0].0;
        let ends = capacities.iter().skip(1).map(|&(from, _)| from).chain([now + 2 * LOOK_AHEAD]);
        let (mut layers, mut below) = (Vec::new(), 0);
        for level in levels.into_iter().filter(|&level| level > 0) {
            let lacking = capacities.iter().zip(ends.clone()).filter(|&(&(_, units), _)| units < level);
            let closed: spec::List = lacking.map(|(&(from, _), to)| period(from, to, now)).collect();
            let mut layer = UnitDetails { units: Some(Count(level - below)), ..Default::default() };
            if !closed.is_empty() {
                let calendar = calendar_names.claim(&format!("{name} up to {level}"));
                self.calendars.insert(calendar.clone(), spec::Calendar { closed, ..Default::default() });
                layer.calendar = Some(calendar);
            }
            layers.push(Unit::Detailed(layer));
            below = level;
        }
        Units::Each(layers)
    }
}

fn period(from: Time, to: Time, now: Time) -> String {
    format!("{}..{}", moment_text(if from == now { now - now % DAY } else { from }), moment_text(to))
}
