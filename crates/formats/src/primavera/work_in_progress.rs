//! How an activity in progress is stated.
//!
//! A native task that has `started` goes on at once, unless it follows open work; it then waits, and the links from its
//! start lapse. P6 also holds remaining work back for a resume date, a lag or a link into its finish, and keeps the
//! links from its start. Where the two differ, the remaining work is stated as a task that has not started.

use elbowroom_model::Anchor;

use super::calendars::next_work;
use super::early_dates::EarlyDates;
use super::network::{Network, Relationship};
use super::remarks::{Remark, Remarks};
use super::resources::Supply;

/// For each activity, whether its task gives its actual start.
pub(super) fn states_start(
    network: &Network,
    dates: &[EarlyDates],
    supply: &Supply,
    remarks: &mut Remarks,
) -> Vec<bool> {
    let (activities, now) = (&network.activities, network.projects.now);
    let mut start_is_awaited = vec![false; activities.len()];
    for (links, _) in
        network.links.iter().zip(activities).filter(|(_, successor)| successor.finished.is_none())
    {
        for link in links.iter().filter(|link| link.from_anchor == Anchor::Start) {
            start_is_awaited[link.from] = true;
        }
    }
    let mut states_start: Vec<_> = activities.iter().map(|activity| activity.started.is_some()).collect();
    let mut free_units = supply.units_now.clone();
    for &index in &network.order {
        let (activity, needs) = (&activities[index], &supply.needs[index]);
        if activity.started.is_none() || activity.finished.is_some() {
            continue;
        }
        let has_passed = |link: &Relationship| {
            states_start[link.from] && activities[link.from].actual(link.from_anchor).is_some()
        };
        let is_waited_for =
            |link: &Relationship| link.to_anchor == Anchor::Start && network.remaining_lag(link) >= 0;
        let follows_open_work =
            network.links[index].iter().any(|link| is_waited_for(link) && !has_passed(link));
        if follows_open_work && !start_is_awaited[index] && dates[index].release <= now {
            continue;
        }
        if follows_open_work || dates[index].start > next_work(network.hours_of(index), now) {
            activity.remark(Remark::RestWaits, remarks);
            states_start[index] = false;
        } else if needs.iter().any(|&(resource, units)| units > free_units[resource]) {
            activity.remark(Remark::OverloadedNow, remarks);
            states_start[index] = false;
        } else {
            for &(resource, units) in needs {
                free_units[resource] -= units;
            }
        }
    }
    states_start
}
