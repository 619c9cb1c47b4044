//! What progress leaves of the links, under the project's option for work that started out of sequence.
//!
//! In the native format a finished task holds nothing back. Under P6's retained logic it does: its successors still
//! wait for its own open predecessors. So each such path through finished activities becomes a link of its own.

use elbowroom_model::Anchor;

use super::network::{Network, Relationship};
use super::projects::OutOfSequence;
use crate::error::Parsed;

/// The links that paths through finished activities may add.
const MOST_ADDED_LINKS: usize = 2_000_000;

pub(super) fn apply(network: &mut Network) -> Parsed {
    // For each finished activity, the links from open work that pass through it.
    let mut passing: Vec<Vec<Relationship>> = vec![Vec::new(); network.activities.len()];
    let mut added_links = 0;
    for to in network.order.clone() {
        let mut links = std::mem::take(&mut network.links[to]);
        let successor = &network.activities[to];
        let option = network.projects.all[successor.project].options.out_of_sequence;
        let is_finished = successor.finished.is_some();
        if option == OutOfSequence::ProgressOverride && successor.started.is_some() && !is_finished {
            links.retain(|link| link.to_anchor == Anchor::End);
        }
        if is_finished && option != OutOfSequence::RetainedLogic {
            network.links[to] = links;
            continue;
        }
        let mut added = Vec::new();
        for link in links.iter().filter(|link| !counts_from_data_date(network, link, to)) {
            added_links += passing[link.from].len();
            if added_links > MOST_ADDED_LINKS {
                return Err(successor.row.error(format!(
                    "work that finished out of sequence passes on more than {MOST_ADDED_LINKS} links, which is the limit; mend the links, or schedule with progress override"
                )));
            }
            added.extend(passing[link.from].iter().map(|first| joined(network, first, link)));
        }
        if is_finished {
            let is_open = |link: &&Relationship| {
                network.activities[link.from].finished.is_none() && !counts_from_data_date(network, link, to)
            };
            added.extend(links.iter().filter(is_open));
            passing[to] = longest_of_each(added);
        } else {
            release_by_fixed_links(network, &mut links, to);
            links.extend(longest_of_each(added));
        }
        network.links[to] = links;
    }
    Ok(())
}

/// Whether this is a start-to-start link from started work whose lag does not wait for the rest of that work.
fn counts_from_data_date(network: &Network, link: &Relationship, to: usize) -> bool {
    let options = network.projects.all[network.activities[to].project].options;
    let is_start_to_start = link.from_anchor == Anchor::Start && link.to_anchor == Anchor::Start;
    is_start_to_start && !options.lags_from_early_start && network.activities[link.from].started.is_some()
}

/// Gives an activity the dates that its links stand for, where the native format would read another date from them.
fn release_by_fixed_links(network: &mut Network, links: &mut Vec<Relationship>, to: usize) {
    let mut not_before = network.activities[to].not_before;
    for link in links.iter().filter(|link| link.to_anchor == Anchor::Start) {
        let future_finish =
            network.activities[link.from].future_finish.filter(|_| link.from_anchor == Anchor::End);
        let data_date = counts_from_data_date(network, link, to).then_some(network.projects.now);
        if let Some(moment) = future_finish.or(data_date) {
            not_before = not_before.max(network.after_lag(link, moment));
        }
    }
    network.activities[to].not_before = not_before;
    links.retain(|link| !counts_from_data_date(network, link, to));
}

/// One link for two that meet in a finished activity, which takes no more time.
fn joined(network: &Network, first: &Relationship, second: &Relationship) -> Relationship {
    let (first_lag, second_lag) = (network.remaining_lag(first), network.remaining_lag(second));
    let calendar = if first_lag == 0 { second.calendar } else { first.calendar };
    let link = Relationship { line: second.line, to_anchor: second.to_anchor, calendar, ..*first };
    network.with_remaining_lag(link, first_lag + second_lag)
}

/// Of the links that differ only in their lag, keeps the longest.
fn longest_of_each(mut links: Vec<Relationship>) -> Vec<Relationship> {
    let kind = |link: &Relationship| (link.from, link.from_anchor, link.to_anchor, link.calendar);
    links.sort_by_key(|link| (kind(link), -link.lag));
    links.dedup_by_key(|link| kind(link));
    links
}
