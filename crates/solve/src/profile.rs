//! A resource profile: how much of one pool or stock is free over time, as breakpoints.

use elbowroom_model::{NEVER, Time};

#[derive(Clone, Debug, Default)]
pub struct ResourceProfile {
    /// What is free from each time until the next. The first time is before all others.
    steps: Vec<(Time, i64)>,
}

impl ResourceProfile {
    pub fn level(free: i64) -> Self {
        Self { steps: vec![(Time::MIN, free)] }
    }

    /// Each period before the last, with its level.
    pub fn periods(&self) -> impl Iterator<Item = (Time, Time, i64)> {
        self.steps.windows(2).map(|pair| (pair[0].0, pair[1].0, pair[0].1))
    }

    pub fn reset(&mut self, free: i64) {
        self.steps.clear();
        self.steps.push((Time::MIN, free));
    }

    #[inline]
    fn step_at(&self, time: Time) -> usize {
        self.steps.partition_point(|&(from, _)| from <= time) - 1
    }

    fn split(&mut self, time: Time) -> usize {
        let index = self.step_at(time);
        if self.steps[index].0 == time {
            return index;
        }
        self.steps.insert(index + 1, (time, self.steps[index].1));
        index + 1
    }

    /// Changes what is free from `from` until `to`, which may be `NEVER`.
    pub fn add(&mut self, from: Time, to: Time, amount: i64) {
        let first = self.split(from);
        let last = if to >= NEVER { self.steps.len() } else { self.split(to) };
        self.steps[first..last].iter_mut().for_each(|step| step.1 += amount);
        // Merging equal neighbours lets a search cross a busy period in one step.
        for index in [last, first] {
            if index > 0 && self.steps.get(index).is_some_and(|step| step.1 == self.steps[index - 1].1) {
                self.steps.remove(index);
            }
        }
    }

    /// The least that is free in `from..to`, and the end of the last period with that little.
    #[inline]
    pub fn least(&self, from: Time, to: Time) -> (i64, Time) {
        let mut index = self.step_at(from);
        let mut least = (i64::MAX, NEVER);
        loop {
            let until = self.steps.get(index + 1).map_or(NEVER, |step| step.0);
            if self.steps[index].1 <= least.0 {
                least = (self.steps[index].1, until);
            }
            if until >= to.min(NEVER) {
                return least;
            }
            index += 1;
        }
    }

    /// The first time from `from` on at which `amount` is free for `length`; `NEVER` if there is none.
    #[inline]
    pub fn first_fit(&self, from: Time, length: Time, amount: i64) -> Time {
        let mut start = Some(from);
        for &(time, free) in &self.steps[self.step_at(from)..] {
            match start {
                Some(start) if time >= start + length && time > from => return start,
                _ if free < amount => start = None,
                None => start = Some(time),
                Some(_) => {}
            }
        }
        start.unwrap_or(NEVER)
    }
}
