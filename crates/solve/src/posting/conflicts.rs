//! Which two tasks to order next (thesis 2.4.1 to 2.4.3).

use std::cmp::Reverse;

use elbowroom_model::{TaskId, Time, Units};

use super::peaks::Peak;
use super::state::{ConflictRule, Posting, Stuck};

#[derive(Clone, Copy, Debug)]
pub(super) struct Conflict {
    pub peak: usize,
    pub pair: [TaskId; 2],
    pub urgency: f64,
}

/// A pair and its rank. The lowest rank is the most urgent, and its second part is the score shown.
type RankedPair = ((usize, f64), [TaskId; 2]);

impl Posting<'_> {
    /// The most urgent conflict; `None` without peaks. Fails with a peak that no arc can lower.
    pub(super) fn next_conflict(&mut self) -> Result<Option<Conflict>, Stuck> {
        self.find_peaks()?;
        let posting = &*self;
        let mut best: Option<(RankedPair, usize)> = None;
        for (index, peak) in posting.peaks().found.iter().enumerate() {
            let candidate = match self.conflicts {
                ConflictRule::MinSlack => {
                    tightest_by_bounds(posting, peak).or_else(|| tightest(posting, peak, min_slack))
                }
                ConflictRule::Omega => tightest(posting, peak, omega),
                ConflictRule::CriticalSets => most_critical_set(posting, peak),
            };
            let candidate = candidate.ok_or(Stuck::Peak(index))?;
            if best.is_none_or(|(best, _)| candidate.0 < best.0) {
                best = Some((candidate, index));
            }
        }
        Ok(best.map(|(((_, urgency), [one, other]), peak)| Conflict {
            peak,
            pair: [one.min(other), one.max(other)],
            urgency,
        }))
    }
}

fn min_slack(least: Time, _most: Time) -> (usize, f64) {
    (0, least as f64)
}

/// Dividing the least slack by the root of its ratio to the most gives the root of their product.
fn omega(least: Time, most: Time) -> (usize, f64) {
    if least < 0 { (0, least as f64) } else { (1, (least as f64 * most as f64).sqrt()) }
}

fn lowest(candidates: impl Iterator<Item = RankedPair>) -> Option<RankedPair> {
    candidates.reduce(|best, next| if next.0 < best.0 { next } else { best })
}

fn pairs(tasks: &[(TaskId, Units)], firsts: usize) -> impl Iterator<Item = [TaskId; 2]> {
    let with_later =
        move |index: usize| tasks[index + 1..].iter().map(move |later| [tasks[index].0, later.0]);
    (0..firsts).flat_map(with_later)
}

/// The lowest ranked of the pairs that can be ordered.
fn tightest(posting: &Posting, peak: &Peak, rank: fn(Time, Time) -> (usize, f64)) -> Option<RankedPair> {
    let members = posting.peaks().members(peak);
    lowest(pairs(members, if peak.is_around_first { 1 } else { members.len() }).filter_map(|[one, other]| {
        let (forward, backward) = (posting.slack(one, other), posting.slack(other, one));
        let most = forward.max(backward);
        (most >= 0).then(|| (rank(forward.min(backward), most), [one, other]))
    }))
}

/// The least slack is the first latest start less the last earliest end, so one pass finds it. That is the
/// answer if the bounds say all about slack, and if the pair can be ordered.
fn tightest_by_bounds(posting: &Posting, peak: &Peak) -> Option<RankedPair> {
    if posting.has_lags() || peak.is_around_first {
        return None;
    }
    let bounds = |&(task, _): &(TaskId, Units)| {
        ((posting.earliest_end(task), task), (posting.network().latest()[task], task))
    };
    let mut members = posting.peaks().members(peak).iter().map(bounds);
    let (mut last_end, mut first_start) = members.next()?;
    let (mut least, mut pair) = (Time::MAX, [last_end.1; 2]);
    for (end, start) in members {
        (least, pair) = if start.0 - last_end.0 < least {
            (start.0 - last_end.0, [last_end.1, start.1])
        } else {
            (least, pair)
        };
        (least, pair) = if first_start.0 - end.0 < least {
            (first_start.0 - end.0, [end.1, first_start.1])
        } else {
            (least, pair)
        };
        last_end = if end.0 > last_end.0 { end } else { last_end };
        first_start = if start.0 < first_start.0 { start } else { first_start };
    }
    (pair[0] != pair[1] && posting.slack(pair[1], pair[0]) >= 0).then_some(((0, least as f64), pair))
}

/// Samples one set from each task on, by falling demand. The task that tips a set over the capacity is its
/// smallest, so the set is minimal.
fn most_critical_set(posting: &Posting, peak: &Peak) -> Option<RankedPair> {
    let mut members = posting.peaks().members(peak).to_vec();
    let mut capacity = u64::from(posting.network().problem().pools[peak.pool].capacity);
    let centre = peak.is_around_first.then(|| members.remove(0));
    capacity = capacity.saturating_sub(centre.map_or(0, |(_, units)| units.into()));
    members.sort_by_key(|&(task, units)| (Reverse(units), task));
    let sets = (0..members.len()).map_while(|first| {
        let mut load = 0;
        let tips = |&(_, units): &(TaskId, Units)| {
            load += u64::from(units);
            load > capacity
        };
        let last = first + members[first..].iter().position(tips)?;
        Some(centre.into_iter().chain(members[first..=last].iter().copied()).collect::<Vec<_>>())
    });
    let judged = sets.map(|set| {
        let arcs =
            pairs(&set, if centre.is_some() { 1 } else { set.len() }).flat_map(|[a, b]| [[a, b], [b, a]]);
        let possible = arcs.map(|[a, b]| (posting.slack(a, b), [a, b])).filter(|&(slack, _)| slack >= 0);
        let mut count = 0;
        let (slack, pair) = possible.inspect(|_| count += 1).min_by_key(|&(slack, _)| Reverse(slack))?;
        Some(((count, slack as f64), pair))
    });
    lowest(judged.collect::<Option<Vec<_>>>()?.into_iter())
}
