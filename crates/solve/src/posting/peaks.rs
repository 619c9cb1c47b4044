//! Resource profiles, and the peaks in them that exceed a capacity.

use std::ops::Range;

use elbowroom_metrics::{Window, WindowRule};
use elbowroom_model::{Choices, Id, Pool, PoolId, Problem, TaskId, Time, Units};
use elbowroom_network::{Distances, Network};

use super::precedes::Precedes;

/// What counts as tasks running together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// Each task at its earliest start: ESTA (2.6.1).
    Earliest,
    /// At each task's start, all that must and all that may be running: CFSA (2.5).
    Bounds,
    /// Each task from the opening of its window to its end from the close: the UFTS (4.2.1).
    Windows(WindowRule),
}

/// When a task counts as running, from and to.
pub type Span = [f64; 2];

/// A task of Algorithm 7. It loses an epsilon at each side, so that rounding makes no overlap of windows that touch.
pub(super) fn stretched([opens, closes]: Window, duration: Time) -> Span {
    let epsilon = 1e-6_f64.max(closes.abs() * 1e-14);
    [opens + epsilon, closes + duration as f64 - epsilon]
}

#[derive(Clone, Copy, Debug)]
struct SpanClaim {
    task: TaskId,
    units: Units,
    span: Span,
}

/// The claims on a pool that could be overloaded.
#[derive(Clone, Debug)]
struct PoolClaims {
    pool: PoolId,
    capacity: u64,
    claims: Vec<SpanClaim>,
}

#[derive(Clone, Debug)]
pub(super) struct Peak {
    pub pool: PoolId,
    members: Range<usize>,
    /// Only pairs with its first task lower it: the others need not overlap each other.
    pub is_around_first: bool,
}

/// The peaks last found. The buffers are reused from step to step.
#[derive(Clone, Debug)]
pub(super) struct Peaks {
    pub found: Vec<Peak>,
    members: Vec<(TaskId, Units)>,
    demands: Vec<PoolClaims>,
    running: Vec<SpanClaim>,
}

impl Peaks {
    pub fn new(problem: &Problem, choices: &Choices) -> Self {
        let idle = |(pool, stated): (PoolId, &Pool)| PoolClaims {
            pool,
            capacity: stated.capacity.into(),
            claims: Vec::new(),
        };
        let mut demands: Vec<_> = problem.pools.entries().map(idle).collect();
        for task in problem.work() {
            for (source, units) in problem.sources(task, &choices[task]) {
                let claims = &mut demands[source.pool.index()].claims;
                match claims.last_mut().filter(|last| last.task == task) {
                    Some(last) => last.units += units,
                    None => claims.push(SpanClaim { task, units, span: [0.0; 2] }),
                }
            }
        }
        demands.retain(|demand| {
            demand.claims.iter().map(|claim| u64::from(claim.units)).sum::<u64>() > demand.capacity
        });
        Self { found: Vec::new(), members: Vec::new(), demands, running: Vec::new() }
    }

    #[inline]
    pub fn members(&self, peak: &Peak) -> &[(TaskId, Units)] {
        &self.members[peak.members.clone()]
    }

    /// A peak's pool, its tasks in the problem's order, and their load.
    pub fn describe(&self, peak: usize) -> (PoolId, Vec<TaskId>, u64) {
        let members = self.members(&self.found[peak]);
        let mut tasks: Vec<_> = members.iter().map(|&(task, _)| task).collect();
        tasks.sort_unstable();
        (self.found[peak].pool, tasks, members.iter().map(|&(_, units)| u64::from(units)).sum())
    }

    /// Finds the maximal sets of overlapping spans that exceed a capacity.
    pub fn sweep(&mut self, span_of: impl Fn(TaskId) -> Span) {
        let Self { found, members, demands, running } = self;
        found.clear();
        members.clear();
        for PoolClaims { pool, capacity, claims } in demands {
            refresh(claims, &span_of);
            running.clear();
            let (mut load, mut first_end) = (0, f64::INFINITY);
            for (index, claim) in claims.iter().enumerate() {
                running.push(*claim);
                load += u64::from(claim.units);
                first_end = if claim.span[1] < first_end { claim.span[1] } else { first_end };
                let next = claims.get(index + 1).map_or(f64::INFINITY, |next| next.span[0]);
                if next < first_end {
                    continue;
                }
                if load > *capacity {
                    let first = members.len();
                    members.extend(running.iter().map(|claim| (claim.task, claim.units)));
                    found.push(Peak { pool: *pool, members: first..members.len(), is_around_first: false });
                }
                (load, first_end) = keep_running(running, next);
            }
        }
    }

    /// Finds the peaks of CFSA's upper profile, and keeps only those where the lower one is full, if there are
    /// any. Fails with a peak where the lower profile itself is too high.
    pub fn bound(
        &mut self,
        network: &Network,
        distances: &Distances,
        precedes: &Precedes,
    ) -> Result<(), usize> {
        let Self { found, members, demands, .. } = self;
        found.clear();
        members.clear();
        let mut only_full = false;
        for PoolClaims { pool, capacity, claims } in demands.iter() {
            for claim in claims {
                let first = members.len();
                members.push((claim.task, claim.units));
                let (mut lower, mut upper) = (u64::from(claim.units), u64::from(claim.units));
                let rivals = claims.iter().filter(|other| other.task != claim.task);
                for other in rivals.filter(|other| !precedes.orders(claim.task, other.task)) {
                    members.push((other.task, other.units));
                    upper += u64::from(other.units);
                    let must_be_running = distances.most(network, claim.task, other.task) <= 0
                        && distances.most(network, other.task, claim.task)
                            < network.clocks()[other.task].duration;
                    lower += if must_be_running { u64::from(other.units) } else { 0 };
                }
                if upper <= *capacity || (only_full && lower < *capacity) {
                    members.truncate(first);
                    continue;
                }
                if lower >= *capacity && !std::mem::replace(&mut only_full, true) {
                    found.clear();
                }
                found.push(Peak { pool: *pool, members: first..members.len(), is_around_first: true });
                if lower > *capacity {
                    return Err(found.len() - 1);
                }
            }
        }
        Ok(())
    }
}

/// Updates the spans and sorts by start, then by task. An arc moves few tasks, so this inserts.
#[inline]
fn refresh(claims: &mut [SpanClaim], span_of: impl Fn(TaskId) -> Span) {
    for mut place in 0..claims.len() {
        let claim = SpanClaim { span: span_of(claims[place].task), ..claims[place] };
        while place > 0 && (claims[place - 1].span[0], claims[place - 1].task) > (claim.span[0], claim.task) {
            claims[place] = claims[place - 1];
            place -= 1;
        }
        claims[place] = claim;
    }
}

/// Drops the claims that have ended by `time`, and returns the load and the first end of the rest.
#[inline]
fn keep_running(running: &mut Vec<SpanClaim>, time: f64) -> (u64, f64) {
    let (mut kept, mut load, mut first_end) = (0, 0, f64::INFINITY);
    // Written without branches: which claims end is hard to predict, and this is the hottest loop.
    for index in 0..running.len() {
        let claim = running[index];
        let stays = claim.span[1] > time;
        running[kept] = claim;
        kept += usize::from(stays);
        load += u64::from(claim.units) * u64::from(stays);
        let end = if stays { claim.span[1] } else { f64::INFINITY };
        first_end = if end < first_end { end } else { first_end };
    }
    running.truncate(kept);
    (load, first_end)
}
