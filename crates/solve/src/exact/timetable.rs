//! Time-tabling with pointwise explanations (Schutt et al., 2011). Unlike Pumpkin's own cumulative it lets
//! ends and amounts vary, which modes, people, pauses and holds all need.

use pumpkin_core::predicates::Predicate;
use pumpkin_core::propagation::Priority;
use pumpkin_core::variables::DomainId;

use super::propagator::{Propagation, PropagationResult, PropagationState, Term};

/// So many units, from one time until another.
#[derive(Clone, Copy)]
pub struct VariableClaim {
    pub start: Term,
    pub end: Term,
    pub units: Term,
}

/// A claim's bounds. It is sure to hold `units[0]` from `start[1]` until `end[0]`.
#[derive(Clone, Copy)]
struct ClaimBounds {
    start: [i64; 2],
    end: [i64; 2],
    units: [i64; 2],
}

impl ClaimBounds {
    #[inline]
    fn covers(&self, time: i64) -> bool {
        self.start[1] <= time && time < self.end[0]
    }
}

#[derive(Clone, Copy)]
struct CompulsoryPart {
    from: i64,
    to: i64,
    height: i64,
}

/// Claims that together never take more than the capacity.
#[derive(Clone)]
pub struct TimetablePropagator {
    claims: Vec<VariableClaim>,
    capacity: i64,
    seen: Vec<ClaimBounds>,
    changes: Vec<(i64, i64)>,
    profile: Vec<CompulsoryPart>,
}

impl TimetablePropagator {
    /// The largest claims should come first, for short explanations.
    pub fn new(claims: Vec<VariableClaim>, capacity: i64) -> Self {
        Self { claims, capacity, seen: Vec::new(), changes: Vec::new(), profile: Vec::new() }
    }

    /// Keeps only the stretches in which some claim may not fit.
    fn build_profile(&mut self, state: &PropagationState) {
        self.seen.clear();
        self.changes.clear();
        let mut largest = 0;
        for claim in &self.claims {
            let bounds = |term: Term| [term.least(state.domains), term.most(state.domains)];
            let seen = ClaimBounds {
                start: bounds(claim.start),
                end: bounds(claim.end),
                units: bounds(claim.units),
            };
            if seen.units[0] > 0 && seen.start[1] < seen.end[0] {
                self.changes.extend([(seen.start[1], seen.units[0]), (seen.end[0], -seen.units[0])]);
            }
            largest = largest.max(seen.units[1]);
            self.seen.push(seen);
        }
        self.changes.sort_unstable_by_key(|change| change.0);
        self.profile.clear();
        let mut height = 0;
        for pair in self.changes.windows(2) {
            height += pair[0].1;
            if pair[0].0 < pair[1].0 && height + largest > self.capacity {
                self.profile.push(CompulsoryPart { from: pair[0].0, to: pair[1].0, height });
            }
        }
    }

    /// Why claims other than `own` leave less than `units` from `first` to `last`, which lie in one stretch.
    fn explain_load(&self, own: usize, units: i64, first: i64, last: i64) -> impl Iterator<Item = Predicate> {
        let mut spare = self.capacity - units;
        let others = self.claims.iter().zip(&self.seen).enumerate();
        others
            .filter(move |(other, (_, seen))| *other != own && seen.units[0] > 0 && seen.covers(first))
            .map_while(move |(_, (claim, seen))| {
                let taken = seen.units[0].min(spare + 1);
                spare -= taken;
                let facts =
                    [claim.start.at_most(first), claim.end.at_least(last + 1), claim.units.at_least(taken)];
                (taken > 0).then_some(facts)
            })
            .flatten()
    }

    fn narrow_claim(&self, own: usize, state: &mut PropagationState) -> PropagationResult {
        let (VariableClaim { start, end, units }, seen) = (self.claims[own], self.seen[own]);
        let first = self.profile.partition_point(|stretch| stretch.to <= seen.start[0]);
        let count = self.profile[first..].iter().take_while(|stretch| stretch.from < seen.end[1]).count();
        let stretches = &self.profile[first..first + count];
        if seen.units[0] < seen.units[1] {
            let covered = stretches.iter().filter(|stretch| seen.covers(stretch.from) || seen.units[0] == 0);
            let met = covered.filter(|stretch| stretch.from.max(seen.start[1]) < stretch.to.min(seen.end[0]));
            if let Some(peak) = met.max_by_key(|stretch| stretch.height) {
                let (free, time) =
                    (self.capacity - peak.height + seen.units[0], peak.from.max(seen.start[1]));
                let there = [start.at_most(time), end.at_least(time + 1)];
                state
                    .infer(units.at_most(free), self.explain_load(own, free + 1, time, time).chain(there))?;
            }
        }
        let wanted = seen.units[0];
        if wanted == 0 {
            return Ok(());
        }
        let full =
            stretches.iter().filter(|full| full.height + wanted > self.capacity && !seen.covers(full.from));
        for stretch in full.clone() {
            loop {
                let (begins, ends) = (start.least(state.domains), end.least(state.domains));
                if begins >= stretch.to || ends <= stretch.from.max(begins) {
                    break;
                }
                // A long stretch is crossed in one step.
                let first = ends.min(stretch.to) - 1;
                let last = if stretch.to - ends > 2 * (ends - begins) { stretch.to - 1 } else { first };
                let there = [end.at_least(first + 1), units.at_least(wanted)];
                let reason = self.explain_load(own, wanted, first, last).chain(there);
                state.infer(start.at_least(last + 1), reason)?;
                if start.variable != end.variable {
                    break;
                }
            }
        }
        for stretch in full.rev() {
            loop {
                let (begins, ends) = (start.most(state.domains), end.most(state.domains));
                if ends <= stretch.from || begins >= stretch.to.min(ends) {
                    break;
                }
                let last = begins.max(stretch.from);
                let first = if begins - stretch.from > 2 * (ends - begins) { stretch.from } else { last };
                let there = [start.at_most(last), units.at_least(wanted)];
                state.infer(end.at_most(first), self.explain_load(own, wanted, first, last).chain(there))?;
                if start.variable != end.variable {
                    break;
                }
            }
        }
        Ok(())
    }
}

impl Propagation for TimetablePropagator {
    const PRIORITY: Priority = Priority::Low;

    fn watched(&self) -> Vec<DomainId> {
        let terms = self.claims.iter().flat_map(|claim| [claim.start, claim.end, claim.units]);
        terms.filter_map(|term| term.variable).collect()
    }

    fn narrow(&mut self, state: &mut PropagationState) -> PropagationResult {
        self.build_profile(state);
        if let Some(over) = self.profile.iter().find(|stretch| stretch.height > self.capacity) {
            let time = over.from.midpoint(over.to - 1);
            return state.fail(self.explain_load(usize::MAX, 0, time, time));
        }
        for (own, seen) in self.seen.iter().enumerate().filter(|_| !self.profile.is_empty()) {
            let is_settled = seen.start[0] == seen.start[1] && seen.end[0] == seen.end[1];
            if seen.units[0] < seen.units[1] || (seen.units[0] > 0 && !is_settled) {
                self.narrow_claim(own, state)?;
            }
        }
        Ok(())
    }
}
