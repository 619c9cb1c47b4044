//! Calendars, and the clock that tells when a task may start and when it then ends.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::{CalendarId, IdVec, NEVER, Periods, REAL_NEVER, Time};

/// The periods in which something is on duty. It is off duty for ever after the last one.
///
/// Moments are `f64` ticks so that plans (whole ticks, which stay exact) and real events share one arithmetic.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Calendar {
    shifts: Vec<OpenPeriod>,
    /// For each stretch of `1 / buckets_per_tick` ticks, the first shift that ends after its beginning.
    buckets: Vec<u32>,
    buckets_per_tick: f64,
    longest: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct OpenPeriod {
    from: f64,
    to: f64,
    worked_before: f64,
}

impl OpenPeriod {
    fn worked_after(&self) -> f64 {
        self.worked_before + (self.to - self.from)
    }
}

impl Calendar {
    /// Makes a calendar from half-open periods, which may overlap, touch and come in any order.
    pub fn new(periods: impl IntoIterator<Item = (Time, Time)>) -> Self {
        let mut periods: Vec<_> = periods.into_iter().filter(|(from, to)| from < to).collect();
        periods.sort_unstable();
        let mut shifts: Vec<OpenPeriod> = Vec::new();
        for (from, to) in periods.into_iter().map(|(from, to)| (from as f64, to as f64)) {
            match shifts.last_mut() {
                Some(last) if from <= last.to => last.to = last.to.max(to),
                last => {
                    let worked_before = last.map_or(0.0, |last| last.worked_after());
                    shifts.push(OpenPeriod { from, to, worked_before });
                }
            }
        }
        let origin = shifts.first().map_or(0.0, |first| first.from);
        let span = shifts.last().map_or(0.0, |last| last.from - origin);
        // A power of two, so that scaling by it never rounds a moment into the next bucket.
        let width = ((span / (2 * shifts.len() + 1) as f64) as u64).next_power_of_two() as f64;
        let buckets = (0..=(span / width) as usize)
            .map(|bucket| shifts.partition_point(|shift| shift.to <= origin + bucket as f64 * width) as u32)
            .collect();
        let longest = shifts.iter().map(|shift| shift.to - shift.from).fold(0.0, f64::max);
        Self { shifts, buckets, buckets_per_tick: 1.0 / width, longest }
    }

    /// The periods on duty: sorted, and neither overlapping nor touching.
    pub fn periods(&self) -> impl DoubleEndedIterator<Item = (Time, Time)> + Clone + '_ {
        self.shifts.iter().map(|shift| (shift.from as Time, shift.to as Time))
    }

    /// The parts of `from..to` that are on duty.
    pub fn periods_within(&self, from: Time, to: Time) -> impl Iterator<Item = (Time, Time)> + '_ {
        self.shifts[self.shift_after(from as f64)..]
            .iter()
            .map(move |shift| ((shift.from as Time).max(from), (shift.to as Time).min(to)))
            .take_while(|(from, to)| from < to)
    }

    pub fn longest_period(&self) -> Time {
        self.longest as Time
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self::new(self.periods().flat_map(|(from, to)| other.periods_within(from, to)))
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::new(self.periods().chain(other.periods()))
    }

    /// When this is on duty and the other is not.
    pub fn without(&self, other: &Self) -> Self {
        let reopenings = std::iter::once(-NEVER).chain(other.periods().map(|(_, to)| to));
        let open = reopenings.zip(other.periods().map(|(from, _)| from).chain([NEVER]));
        Self::new(open.flat_map(|(from, to)| self.periods_within(from, to)))
    }

    /// When at least `units` are on duty, of so many units on each calendar. `None` is always.
    pub fn with_at_least<'c>(
        units: i64,
        supply: impl IntoIterator<Item = (i64, Option<&'c Self>)>,
    ) -> Option<Self> {
        // Hundreds of people may share a calendar, whose periods are then listed once.
        let (mut present, mut shared) = (0, FxHashMap::default());
        for (count, calendar) in supply {
            match calendar {
                None => present += count,
                Some(calendar) => {
                    shared.entry(std::ptr::from_ref(calendar)).or_insert((0, calendar)).0 += count
                }
            }
        }
        if present >= units {
            return None;
        }
        let mut changes = Vec::new();
        for (count, calendar) in shared.into_values() {
            changes.extend(calendar.periods().flat_map(|(from, to)| [(from, count), (to, -count)]));
        }
        changes.sort_unstable();
        let mut periods = Vec::new();
        for pair in changes.windows(2) {
            present += pair[0].1;
            if present >= units {
                periods.push((pair[0].0, pair[1].0));
            }
        }
        Some(Self::new(periods))
    }

    /// The end of the period on duty that `time` lies in; `time` itself if that is off duty.
    #[inline]
    pub fn open_until(&self, time: f64) -> f64 {
        let shift = self.shifts.get(self.shift_after(time));
        shift.filter(|shift| shift.from <= time).map_or(time, |shift| shift.to)
    }

    /// The index of the first shift that ends after `time`.
    #[inline]
    fn shift_after(&self, time: f64) -> usize {
        let Some(first) = self.shifts.first() else { return 0 };
        let bucket = (((time - first.from) * self.buckets_per_tick) as usize).min(self.buckets.len() - 1);
        let mut index = self.buckets[bucket] as usize;
        while self.shifts.get(index).is_some_and(|shift| shift.to <= time) {
            index += 1;
        }
        index
    }

    /// How much time on duty has passed by `time`.
    #[inline]
    pub fn worked_by(&self, time: f64) -> f64 {
        match self.shifts.get(self.shift_after(time)) {
            Some(shift) => shift.worked_before + (time - shift.from).max(0.0),
            None => self.shifts.last().map_or(0.0, OpenPeriod::worked_after),
        }
    }

    /// The first moment by which `work` has been done.
    pub fn first_with(&self, work: f64) -> f64 {
        if work <= 0.0 {
            return -REAL_NEVER;
        }
        let index = self.shifts.partition_point(|shift| shift.worked_after() < work);
        self.shifts.get(index).map_or(REAL_NEVER, |shift| shift.from + (work - shift.worked_before))
    }

    /// The last moment by which no more than `work` has been done.
    pub fn last_with(&self, work: f64) -> f64 {
        if work < 0.0 {
            return -REAL_NEVER;
        }
        let index = self.shifts.partition_point(|shift| shift.worked_after() <= work);
        self.shifts.get(index).map_or(REAL_NEVER, |shift| shift.from + (work - shift.worked_before))
    }

    /// The first moment on duty from `time` on that has `unbroken` time on duty straight after it.
    #[inline]
    pub fn next_open(&self, time: f64, unbroken: f64) -> f64 {
        if unbroken > self.longest {
            return REAL_NEVER;
        }
        self.shifts[self.shift_after(time)..]
            .iter()
            .find(|shift| shift.from.max(time) + unbroken <= shift.to)
            .map_or(REAL_NEVER, |shift| shift.from.max(time))
    }

    /// The last moment on duty up to `time` that has `unbroken` time on duty straight after it.
    pub fn last_open(&self, time: f64, unbroken: f64) -> f64 {
        let count = self.shifts.partition_point(|shift| shift.from <= time);
        let fitting = self.shifts[..count].iter().rev().find(|shift| shift.from + unbroken <= shift.to);
        fitting.map_or(-REAL_NEVER, |shift| time.min(shift.to - unbroken))
    }

    /// When `work` that begins at `start` is done.
    #[inline]
    pub fn after_work(&self, start: f64, work: f64) -> f64 {
        if work <= 0.0 {
            return start;
        }
        let Some(shift) = self.shifts.get(self.shift_after(start)) else { return REAL_NEVER };
        let begins = shift.from.max(start);
        if begins + work <= shift.to {
            return begins + work;
        }
        self.first_with(shift.worked_before + (begins - shift.from) + work)
    }
}

/// A problem's calendars, with a memory of the intersections that its tasks have asked for.
#[derive(Clone, Debug, Default)]
pub struct Calendars {
    all: IdVec<CalendarId, Arc<Calendar>>,
    intersections: Arc<Mutex<FxHashMap<Vec<CalendarId>, Arc<Calendar>>>>,
}

impl Calendars {
    /// Adds a calendar. Equal calendars get the same id.
    pub fn add(&mut self, calendar: Calendar) -> CalendarId {
        let known = self.all.entries().find(|(_, known)| ***known == calendar).map(|(id, _)| id);
        known.unwrap_or_else(|| {
            // A clone of this value may give the new id to another calendar.
            self.intersections = Arc::default();
            self.all.push(Arc::new(calendar))
        })
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = (CalendarId, &Arc<Calendar>)> {
        self.all.entries()
    }

    /// The last time that any calendar goes on or off duty. One that stays on duty ends far beyond real times.
    pub fn last_moment(&self) -> Option<Time> {
        let lasts = self.all.iter().filter_map(|calendar| calendar.periods().next_back());
        lasts.map(|(from, to)| if to < NEVER / 8 { to } else { from }).max()
    }

    #[inline]
    pub fn get(&self, id: CalendarId) -> &Arc<Calendar> {
        &self.all[id]
    }

    /// When all of these are on duty; `None` means always.
    pub fn shared(&self, ids: impl IntoIterator<Item = CalendarId>) -> Option<Arc<Calendar>> {
        let mut ids: Vec<_> = ids.into_iter().collect();
        ids.sort_unstable();
        ids.dedup();
        let (&first, rest) = ids.split_first()?;
        if rest.is_empty() {
            return Some(self.all[first].clone());
        }
        let mut known = self.intersections.lock().unwrap_or_else(PoisonError::into_inner);
        let shared = known.entry(ids.clone()).or_insert_with(|| {
            let meet = |shared: Arc<Calendar>, &id: &CalendarId| Arc::new(shared.intersection(&self.all[id]));
            rest.iter().fold(self.all[first].clone(), meet)
        });
        Some(shared.clone())
    }
}

/// Where a calendar lets a task start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StartRule {
    /// At any moment on duty.
    #[default]
    OnDuty,
    /// Only where its stated duration fits without a pause.
    Unbroken,
    /// Off duty too: work that is under way and may be paused.
    Anywhere,
}

/// One task's view of time. Every function is monotone, and gives `±NEVER` where there is no answer.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clock {
    /// `None` is always on duty.
    pub calendar: Option<Arc<Calendar>>,
    pub rule: StartRule,
    /// The stated duration, in working time.
    pub duration: Time,
    /// Only a clock with a calendar has them.
    pub periods: Option<Arc<Periods>>,
}

impl Clock {
    /// A clock that is always on duty.
    pub fn plain(rule: StartRule, duration: Time) -> Self {
        Self { calendar: None, rule, duration, periods: None }
    }

    /// The first permitted start from `time` on.
    #[inline]
    pub fn real_start_from(&self, time: f64) -> f64 {
        let mut start = self.on_duty_from(time);
        while let Some(periods) = &self.periods
            && start < REAL_NEVER
            && let Some(later) = periods.later_start(self.run_from(start), self)
        {
            start = self.on_duty_from(later);
        }
        start
    }

    /// The start and the end at the stated duration.
    pub fn run_from(&self, start: f64) -> [f64; 2] {
        [start, self.real_end(start, self.duration as f64)]
    }

    #[inline]
    fn on_duty_from(&self, time: f64) -> f64 {
        match (&self.calendar, self.rule) {
            (None, _) | (_, StartRule::Anywhere) => time,
            (Some(calendar), StartRule::OnDuty) => calendar.next_open(time, 0.0),
            (Some(calendar), StartRule::Unbroken) => calendar.next_open(time, self.duration as f64),
        }
    }

    /// The end, if the task starts at `start` and really takes `work`.
    #[inline]
    pub fn real_end(&self, start: f64, work: f64) -> f64 {
        self.calendar.as_ref().map_or(start + work, |calendar| calendar.after_work(start, work))
    }

    /// The working time between two moments.
    pub fn work_between(&self, from: f64, to: f64) -> f64 {
        self.calendar.as_ref().map_or(to - from, |calendar| calendar.worked_by(to) - calendar.worked_by(from))
    }

    /// The first permitted start from `time` on.
    #[inline]
    pub fn start_from(&self, time: Time) -> Time {
        if self.calendar.is_none() { time } else { self.real_start_from(time as f64) as Time }
    }

    /// The last permitted start up to `time`.
    #[inline]
    pub fn start_until(&self, time: Time) -> Time {
        let mut start = self.on_duty_until(time);
        while let Some(periods) = &self.periods
            && start > -NEVER
            && let Some(earlier) = periods.earlier_start(self.run_from(start as f64), self)
        {
            start = self.on_duty_until(earlier);
        }
        start
    }

    #[inline]
    fn on_duty_until(&self, time: Time) -> Time {
        let (calendar, unbroken) = match (&self.calendar, self.rule) {
            (None, _) | (_, StartRule::Anywhere) => return time,
            (Some(calendar), StartRule::OnDuty) => (calendar, 1),
            (Some(calendar), StartRule::Unbroken) => (calendar, self.duration),
        };
        calendar.last_open(time as f64, unbroken as f64) as Time
    }

    /// The end at the stated duration.
    #[inline]
    pub fn end(&self, start: Time) -> Time {
        match &self.calendar {
            None => start + self.duration,
            Some(calendar) => calendar.after_work(start as f64, self.duration as f64) as Time,
        }
    }

    /// The last permitted start that ends by `end`.
    #[inline]
    pub fn latest_start(&self, end: Time) -> Time {
        self.start_until(self.last_ending_by(end))
    }

    /// The first permitted start that ends at `end` or later.
    #[inline]
    pub fn start_to_end_from(&self, end: Time) -> Time {
        self.start_from(self.last_ending_by(end - 1) + 1)
    }

    #[inline]
    pub(crate) fn last_ending_by(&self, end: Time) -> Time {
        match &self.calendar {
            Some(calendar) if self.duration > 0 => {
                calendar.last_with(calendar.worked_by(end as f64) - self.duration as f64) as Time
            }
            _ => end - self.duration,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIODS: [(Time, Time); 5] = [(2, 6), (5, 9), (12, 14), (20, 31), (40, 43)];

    fn on_duty(tick: Time) -> bool {
        PERIODS.iter().any(|&(from, to)| (from..to).contains(&tick))
    }

    #[test]
    fn a_clock_agrees_with_counting_tick_by_tick() {
        for rule in [StartRule::OnDuty, StartRule::Unbroken] {
            for duration in 1..13 {
                let clock = Clock {
                    calendar: Some(Arc::new(Calendar::new(PERIODS))),
                    ..Clock::plain(rule, duration)
                };
                let unbroken = if rule == StartRule::Unbroken { duration } else { 1 };
                let starts = || (0..50).filter(move |&start| (start..start + unbroken).all(on_duty));
                let end = |start| {
                    let last_tick = (start..50).filter(|&tick| on_duty(tick)).nth(duration as usize - 1);
                    last_tick.map_or(NEVER, |tick| tick + 1)
                };
                for time in 0..50 {
                    assert_eq!(clock.end(time), end(time));
                    assert_eq!(
                        clock.start_from(time),
                        starts().find(|&start| start >= time).unwrap_or(NEVER)
                    );
                    assert_eq!(
                        clock.latest_start(time),
                        starts().rfind(|&start| end(start) <= time).unwrap_or(-NEVER)
                    );
                    assert_eq!(
                        clock.start_to_end_from(time),
                        starts().find(|&start| end(start) >= time).unwrap_or(NEVER)
                    );
                }
            }
        }
    }

    #[test]
    fn an_intersection_is_on_duty_where_both_are() {
        let shared = Calendar::new(PERIODS).intersection(&Calendar::new([(0, 3), (8, 21)]));
        assert_eq!(shared.periods().collect::<Vec<_>>(), [(2, 3), (8, 9), (12, 14), (20, 21)]);
    }
}
