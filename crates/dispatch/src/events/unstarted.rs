//! A finish whose start was never sent, and that start if it comes after all.

use elbowroom_execute::{EPSILON, Shop, is_never};
use elbowroom_model::{Clock, REAL_NEVER, TaskId, Unit};
use ordered_float::OrderedFloat;

use super::context::{Change, EventContext, Fitting, Prepared};
use super::history::Inverse;
use super::rules::{Leeway, allowed_by_links};
use crate::record::Uses;
use crate::refusal::{Code, Refusal};
use crate::state::{Booking, DayState, Handover, Status, SupplyState};

impl EventContext<'_> {
    pub(super) fn finished_unstarted(self, task: TaskId, end: f64) -> Prepared {
        let (id, problem, clock) = (self.id(task), self.day.problem(), &self.live.graph.clocks[task]);
        let recorded = self.recorded.and_then(|recorded| recorded.assumed_start);
        let uses = Uses::of(self.live.view(self.day), self.traces);
        let start = match recorded {
            Some(start) => problem.timescale.ticks(start),
            None => self.free_start(task, [self.likely_start(task, end)?, end], &uses)?,
        };
        let mut draft = self.draft(Fitting::Keep);
        draft.order.bookings[task] = self.free_booking(task, [start, end], &uses);
        let (day, bookings) = (&mut draft.day, &draft.order.bookings);
        let mut groups = day.begun_by(task);
        groups.pop();
        day.open(&[task], start);
        let fact = &mut day.facts[task];
        fact.status = Status::Done { start, end, worked: clock.work_between(start, end).max(0.0) };
        fact.is_start_assumed = true;
        // What is over already takes no unit from the work that has it now.
        let claims = SupplyState::of(self.day, bookings).claims;
        let is_in_use = |claim: TaskId| {
            let mut users = bookings[claim].taken().filter_map(|unit| claims[self.day.catalog.slot(unit)]);
            users.any(|user| self.day.holds_units(user))
        };
        day.open(&groups, start);
        let (open, over): (Vec<_>, Vec<_>) = groups.iter().partition(|&&group| day.holds_units(group));
        for &group in &open {
            day.facts[group] = self.day.facts[group];
        }
        for claim in over.into_iter().chain([task]).filter(|&claim| is_in_use(claim)) {
            day.facts[claim].turn = 0;
        }
        if !open.is_empty() {
            draft.fitting = Fitting::Open { groups: open, start, end };
        }
        let start = self.day.catalog.when(start);
        draft.remarks.notes.push(format!("the start of `{id}` was never reported; it is taken as {start}"));
        Ok((Change::Draft(draft), Some(Inverse::status(self.day, &[task]))))
    }

    /// Its stated duration before its end, but not before all that it waited for had ended.
    fn likely_start(self, task: TaskId, end: f64) -> Result<f64, Refusal> {
        let (times, clock) = (&self.live.forecast.times, &self.live.graph.clocks[task]);
        let leeway = Leeway::for_fact(self.day.problem(), end, self.now, true);
        if !leeway.is_given {
            return Err(self.not_running(task));
        }
        let not_yet = |cause: String| {
            Code::NotReady.because(format!("`{}` has not started, and {cause}", self.id(task)))
        };
        let linked = allowed_by_links(self.day, self.live, task)
            .map_err(|earlier| not_yet(format!("follows `{}`; report that first", self.id(earlier))))?;
        if linked > end + leeway.margin + EPSILON {
            return Err(not_yet(format!("its links keep it back until {}", self.day.catalog.when(linked))));
        }
        let duration = clock.duration as f64;
        let on_duty =
            clock.calendar.as_ref().map(|calendar| calendar.last_with(calendar.worked_by(end) - duration));
        let by_duration = on_duty.filter(|&start| !is_never(start)).unwrap_or(end - duration);
        let arcs = self.day.begun_by(task).into_iter().flat_map(|claim| &self.live.graph.waits[claim]);
        let freed = arcs.filter(|arc| self.live.has_freed(self.day, arc.from)).map(|arc| times[arc.from].end);
        let passed = freed.chain([self.day.not_before(task)]).filter(|&time| time <= end);
        Ok(passed.fold(by_duration.max(linked), f64::max).min(end))
    }

    /// The first time in a period from which equipment and people were free for a task.
    fn free_start(self, task: TaskId, [start, end]: [f64; 2], uses: &Uses) -> Result<f64, Refusal> {
        let booking = self.free_booking(task, [start, end], uses);
        let lasts = booking.taken().filter_map(|unit| Some((unit, uses.last_before(unit, end)?)));
        let freed = match lasts.max_by_key(|(_, last)| OrderedFloat(last.until)) {
            Some((unit, last)) if last.until > end + self.skew + EPSILON => {
                let (id, other, unit) = (self.id(task), self.id(last.task), self.day.label(unit));
                let text =
                    format!("`{id}` has not started, and `{other}` had `{unit}` then; report that first");
                return Err(Code::NotReady.because(text));
            }
            last => last.map_or(start, |(_, last)| last.until),
        };
        Ok(start.max(freed).max(self.people_freed(task, end, uses)).min(end))
    }

    /// A task's booking, with each unit that other work had in a period replaced by the like one that was free longest.
    fn free_booking(self, task: TaskId, [start, end]: [f64; 2], uses: &Uses) -> Booking {
        let free_from = |unit| uses.last_before(unit, end).map_or(start, |last| last.until.max(start));
        let mut booking = self.live.order.bookings[task].clone();
        for position in 0..booking.units.len() {
            let own = booking.units[position].unit;
            let others = Unit::all_of(self.day.problem(), own.pool);
            let others = others.filter(|&unit| !booking.taken().any(|taken| taken == unit));
            let best = [own].into_iter().chain(others).min_by_key(|&unit| OrderedFloat(free_from(unit)));
            booking.units[position].unit = best.unwrap_or(own);
        }
        booking.units.sort_unstable();
        booking
    }

    /// When enough of those who could have done a task came free. Dispatch may have assumed who was at work, so it
    /// gives no time if too few were free by the end.
    fn people_freed(self, task: TaskId, end: f64, uses: &Uses) -> f64 {
        let (problem, mut latest) = (self.day.problem(), -REAL_NEVER);
        let was_on_duty = |unit: &Unit| {
            unit.calendar(problem).is_none_or(|calendar| calendar.next_open(end - 1.0, 0.0) < end)
        };
        for need in self.live.view(self.day).mode(task).needs.iter().filter(|need| Shop::is_crew(need)) {
            let able = need.sources.iter().flat_map(|source| Unit::all_of(problem, source.pool));
            let free_from = |unit| uses.last_before(unit, end).map_or(-REAL_NEVER, |last| last.until);
            let mut times: Vec<_> =
                able.filter(was_on_duty).map(free_from).filter(|&time| time < end).collect();
            times.sort_by(f64::total_cmp);
            latest =
                times.get((need.units as usize).saturating_sub(1)).map_or(latest, |time| time.max(latest));
        }
        latest
    }

    /// Replaces a start that was assumed.
    pub(super) fn true_start(self, task: TaskId, start: f64) -> Prepared {
        let (mut fact, bookings) = (self.day.facts[task], &self.live.order.bookings);
        let Status::Done { end, .. } = fact.status else { return Err(self.wrong_status(task, "waiting")) };
        let is_plausible = Leeway::for_fact(self.day.problem(), start, end, true).is_given;
        if (start > end + self.skew || !is_plausible) && self.recorded.is_none() {
            let (id, end) = (self.id(task), self.day.catalog.when(end));
            return Err(
                Code::WrongStatus.because(format!("`{id}` finished at {end}; give its start as `happened`"))
            );
        }
        let (start, clock) = (start.min(end), self.day.clock(task, &bookings[task], bookings));
        fact.status = Status::Done { start, end, worked: clock.work_between(start, end).max(0.0) };
        fact.is_start_assumed = false;
        Ok((Change::Facts(vec![(task, fact)]), Some(Inverse::status(self.day, &[task]))))
    }
}

/// Opens the groups around such a task. One that holds people has yet to be given them.
pub fn open_unstaffed(day: &mut DayState, groups: &[TaskId], at: f64) {
    day.open(groups, at);
    for &task in groups {
        if day.catalog.shop.needs_crew(task, 0) {
            day.hand_over(Handover { task, at, crew: None }, &Clock::default());
        }
    }
}
