//! Sets of pools that some needs cannot look beyond, and who or what is on duty in them.

use std::collections::BTreeSet;

use elbowroom_model::{CalendarId, Mode, Need, PoolId, Problem};
use rustc_hash::FxHashSet;

/// Unions of overlapping sets are added only up to this many.
const MOST_UNIONS: usize = 32;

pub struct PoolSet {
    /// Sorted.
    pub pools: Vec<PoolId>,
}

impl PoolSet {
    pub fn must_fill(&self, need: &Need) -> bool {
        need.sources.iter().all(|source| self.pools.binary_search(&source.pool).is_ok())
    }

    pub fn demand(&self, mode: &Mode) -> i64 {
        mode.needs.iter().filter(|need| self.must_fill(need)).map(|need| i64::from(need.units)).sum()
    }

    pub fn capacity(&self, problem: &Problem) -> i64 {
        self.pools.iter().map(|&pool| i64::from(problem.pools[pool].capacity)).sum()
    }
}

/// One need for each list of sources.
pub fn distinct_needs(problem: &Problem) -> impl Iterator<Item = &Need> {
    let mut seen = FxHashSet::default();
    let needs = problem.needs();
    needs.filter(move |need| seen.insert(need.sources.as_ptr()))
}

/// The pools of each need, and the unions of those that overlap, as people with several skills make them.
pub fn supplies(problem: &Problem) -> Vec<PoolSet> {
    let of_need = |need: &Need| need.sources.iter().map(|source| source.pool).collect::<BTreeSet<_>>();
    let own: BTreeSet<_> = distinct_needs(problem).map(of_need).filter(|pools| !pools.is_empty()).collect();
    let (mut all, mut next) = (Vec::from_iter(own.iter().cloned()), 0);
    while next < all.len() {
        for other in own.iter().filter(|other| other.len() > 1) {
            if all.len() < own.len() + MOST_UNIONS && !other.is_disjoint(&all[next]) {
                let union = other | &all[next];
                all.extend((!all.contains(&union)).then_some(union));
            }
        }
        next += 1;
    }
    all.into_iter().map(|pools| PoolSet { pools: pools.into_iter().collect() }).collect()
}

/// So many units, or one person, and when they are on duty.
pub type Provider = (i64, Option<CalendarId>);

/// All that can fill any of these needs, each counted once.
pub fn providers<'n>(problem: &Problem, needs: impl IntoIterator<Item = &'n Need>) -> Vec<Provider> {
    let sources = needs.into_iter().flat_map(|need| need.sources.iter());
    let pools: BTreeSet<_> = sources.map(|source| (source.pool, source.calendar)).collect();
    pools.into_iter().map(|(pool, calendar)| (problem.pools[pool].capacity.into(), calendar)).collect()
}

pub fn head_count(providers: &[Provider]) -> i64 {
    providers.iter().map(|provider| provider.0).sum()
}
