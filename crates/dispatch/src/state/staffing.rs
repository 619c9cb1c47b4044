//! Fills several needs at once from what is free, where one person may suit more than one of them.

use std::ops::Range;

use elbowroom_model::*;

/// Bounds the search for one task's crew. Past it, the task just does not start at this moment.
const MOST_STEPS: usize = 2_000;

/// A source that a need may draw on.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    pub need: u32,
    pub source: u32,
    pub pool: PoolId,
    pub calendar: Option<CalendarId>,
    /// Filled in by [`Menu::fill`].
    pub taken: i32,
}

/// What one task wants, with the offers for each need in order of preference.
#[derive(Clone, Debug, Default)]
pub struct Menu {
    pub offers: Vec<Offer>,
    wants: Vec<(i32, Range<usize>)>,
}

impl Menu {
    pub fn clear(&mut self) {
        self.offers.clear();
        self.wants.clear();
    }

    /// Adds a need, and returns its offers so that they can be put in order.
    #[inline]
    pub fn want(&mut self, units: Units, offers: impl Iterator<Item = Offer>) -> &mut [Offer] {
        let first = self.offers.len();
        self.offers.extend(offers);
        self.wants.push((units as i32, first..self.offers.len()));
        &mut self.offers[first..]
    }

    /// Takes units from `free` for all needs, such that `accept` agrees. On failure nothing is taken.
    pub fn fill(&mut self, free: &mut IdVec<PoolId, i32>, accept: &impl Fn(&[Offer]) -> bool) -> bool {
        let supply =
            |offers: &[Offer]| offers.iter().map(|offer| i64::from(free[offer.pool].max(0))).sum::<i64>();
        if self.wants.iter().any(|(units, offers)| supply(&self.offers[offers.clone()]) < i64::from(*units)) {
            return false;
        }
        self.wants.sort_by_key(|(_, offers)| offers.len());
        let mut steps = MOST_STEPS;
        self.fill_from(0, free, accept, &mut steps)
    }

    fn fill_from(
        &mut self,
        want: usize,
        free: &mut IdVec<PoolId, i32>,
        accept: &impl Fn(&[Offer]) -> bool,
        steps: &mut usize,
    ) -> bool {
        match self.wants.get(want).cloned() {
            None => accept(&self.offers),
            Some((units, offers)) => self.take(want, units, offers, free, accept, steps),
        }
    }

    fn take(
        &mut self,
        want: usize,
        units: i32,
        offers: Range<usize>,
        free: &mut IdVec<PoolId, i32>,
        accept: &impl Fn(&[Offer]) -> bool,
        steps: &mut usize,
    ) -> bool {
        if units == 0 {
            return self.fill_from(want + 1, free, accept, steps);
        }
        for index in offers.clone() {
            let pool = self.offers[index].pool;
            for taken in (1..=units.min(free[pool])).rev() {
                let Some(left) = steps.checked_sub(1) else { return false };
                (*steps, self.offers[index].taken) = (left, taken);
                free[pool] -= taken;
                if self.take(want, units - taken, index + 1..offers.end, free, accept, steps) {
                    return true;
                }
                free[pool] += taken;
                self.offers[index].taken = 0;
            }
        }
        false
    }
}
