//! P6's forward pass: the critical path method, with calendars, constraints and progress.
//!
//! Several of P6's rules have no native key, and depend on where the links put an activity: an expected finish, a
//! mandatory date, as late as possible. The pass turns each into a duration, a release or a due date.

use elbowroom_model::{Anchor, Time};

use super::activities::ActivityType;
use super::calendars::{LOOK_AHEAD, before_work, next_work, work_between};
use super::constraints::earlier;
use super::minutes::YEAR;
use super::network::{Network, Relationship};
use super::remarks::{Remark, Remarks};
use crate::error::Parsed;

/// The dates of an activity's remaining work. Those of finished work are the data date.
#[derive(Clone, Copy)]
pub(super) struct EarlyDates {
    pub start: Time,
    pub finish: Time,
    /// The start that its dates allow, whatever its links.
    pub release: Time,
    pub due: Option<Time>,
}

impl EarlyDates {
    fn at(&self, anchor: Anchor) -> Time {
        if anchor == Anchor::Start { self.start } else { self.finish }
    }
}

struct ForwardPass<'a, 'n> {
    network: &'n mut Network<'a>,
    dates: Vec<EarlyDates>,
    remarks: &'n mut Remarks,
}

pub(super) fn calculate(network: &mut Network, remarks: &mut Remarks) -> Parsed<Vec<EarlyDates>> {
    let now = network.projects.now;
    let dates =
        vec![EarlyDates { start: now, finish: now, release: now, due: None }; network.activities.len()];
    let mut open = network.order.clone();
    open.retain(|&activity| network.activities[activity].finished.is_none());
    let mut pass = ForwardPass { network, dates, remarks };
    for &activity in &open {
        pass.schedule(activity)?;
    }
    let mut project_finishes = vec![now; pass.network.projects.all.len()];
    for &activity in &open {
        let finish = &mut project_finishes[pass.network.activities[activity].project];
        *finish = pass.dates[activity].finish.max(*finish);
    }
    for (project, &finish) in pass.network.projects.all.iter().zip(&project_finishes) {
        if project.must_finish_by.is_some_and(|date| date < finish) {
            pass.remarks.add(Remark::MissedProjectFinish, project.row.line, &project.code);
        }
    }
    pass.use_up_free_float(&open, &project_finishes);
    Ok(pass.dates)
}

impl ForwardPass<'_, '_> {
    fn schedule(&mut self, index: usize) -> Parsed {
        self.apply_expected_finish(index);
        let activity = &self.network.activities[index];
        if activity.remaining_duration == 0 {
            // Its start is its finish, and execution waits only for the links into a start.
            self.network.links[index].iter_mut().for_each(|link| link.to_anchor = Anchor::Start);
        }
        if activity.kind == ActivityType::LevelOfEffort {
            let first = self.network.links[index].iter().copied().min_by_key(|link| self.bound(link));
            self.network.links[index] = first.into_iter().collect();
        }
        let (release, due) = (self.release(index), self.due(index));
        let is_due_possible = due >= Some(self.dates_from(index, release)[1]);
        // A mandatory date in the past cannot be kept, so no link need yield to it.
        if self.network.activities[index].constraints.are_mandatory && is_due_possible {
            self.drop_overridden_links(index, release);
        }
        let linked = self.network.links[index].iter().map(|link| self.start_allowed_by(link, index));
        let earliest = linked.fold(release, Time::max);
        let [start, finish] = if self.marks_predecessor(index, earliest) {
            [earliest; 2]
        } else {
            self.dates_from(index, earliest)
        };
        self.dates[index] = EarlyDates { start, finish, release, due };
        let activity = &self.network.activities[index];
        if finish > self.network.projects.now + LOOK_AHEAD {
            let (code, calendar) = (&activity.code, self.network.calendars.name(activity.calendar));
            return Err(activity.row.error(format!(
                "`{code}` cannot end within {} years of the data date, which is the limit; check its duration, lags and dates, and the hours of the calendar `{calendar}`",
                LOOK_AHEAD / YEAR
            )));
        }
        if due.is_some_and(|due| due < finish) {
            activity.remark(Remark::MissedConstraint, self.remarks);
        }
        self.restate_lags(index);
        self.release_milestone(index);
        self.release_after_running_work(index);
        Ok(())
    }

    /// The start and finish of an activity that may start from `moment` on. Only a finish milestone can lie at the
    /// close of a shift.
    fn dates_from(&self, index: usize, moment: Time) -> [Time; 2] {
        let (activity, hours) = (&self.network.activities[index], self.network.hours_of(index));
        let is_at_close =
            activity.kind == ActivityType::FinishMilestone && work_between(hours, moment - 1, moment) > 0;
        let start = if is_at_close { moment } else { next_work(hours, moment) };
        [start, hours.after_work(start as f64, activity.remaining_duration as f64) as Time]
    }

    /// Whether this is a finish milestone that open work reaches at `moment`, with no lag. It then lies there, whatever
    /// its own calendar.
    fn marks_predecessor(&self, index: usize, moment: Time) -> bool {
        let is_driving = |link: &Relationship| {
            link.lag == 0 && self.network.expired_lag(link).is_none() && self.bound(link) == moment
        };
        self.network.activities[index].kind == ActivityType::FinishMilestone
            && self.network.links[index].iter().any(is_driving)
    }

    /// The start from which an activity's work ends at `finish`, or at the last working moment before it.
    fn start_for(&self, index: usize, finish: Time) -> Time {
        match self.network.activities[index].remaining_duration {
            0 => finish,
            duration => before_work(self.network.hours_of(index), finish, duration),
        }
    }

    /// The earliest moment that a link allows for the end of its successor to which it leads.
    fn bound(&self, link: &Relationship) -> Time {
        let bound = self.native_bound(link);
        // Counted backwards, a lag ends at the opening of a shift, and not at the close of the one before.
        match link.calendar.filter(|_| self.network.remaining_lag(link) < 0) {
            Some(calendar) if bound > 0 => next_work(self.network.calendars.laid_out(calendar), bound),
            _ => bound,
        }
    }

    /// The same for a native link.
    fn native_bound(&self, link: &Relationship) -> Time {
        self.network.after_lag(link, self.dates[link.from].at(link.from_anchor))
    }

    fn start_allowed_by(&self, link: &Relationship, index: usize) -> Time {
        match link.to_anchor {
            Anchor::Start => self.bound(link),
            Anchor::End => self.start_for(index, self.bound(link)),
        }
    }

    fn release(&self, index: usize) -> Time {
        let activity = &self.network.activities[index];
        let by_finish = activity.constraints.finish.not_before.map(|finish| self.start_for(index, finish));
        activity.not_before.max(activity.constraints.start.not_before.max(by_finish).unwrap_or(0))
    }

    /// P6 lets the links break a latest date, and shows negative float. So that is a due date, and no deadline.
    fn due(&self, index: usize) -> Option<Time> {
        let constraints = self.network.activities[index].constraints;
        let by_start = constraints.start.not_after.map(|start| self.dates_from(index, start)[1]);
        let by_finish = match self.network.activities[index].remaining_duration {
            0 => constraints.finish.not_after.map(|finish| self.dates_from(index, finish)[1]),
            _ => constraints.finish.not_after,
        };
        earlier(by_start, by_finish)
    }

    /// An expected finish sets the remaining duration.
    fn apply_expected_finish(&mut self, index: usize) {
        let activity = &self.network.activities[index];
        let Some(expected) = activity.expected_finish else { return };
        let into_start = self.network.links[index].iter().filter(|link| link.to_anchor == Anchor::Start);
        let release = activity.not_before.max(activity.constraints.start.not_before.unwrap_or(0));
        let start = into_start.map(|link| self.bound(link)).fold(release, Time::max);
        let work = work_between(self.network.hours_of(index), start, expected);
        if work > 0 {
            self.network.activities[index].remaining_duration = work;
        }
    }

    /// The predecessors that lose their link are due in its place, so that the plan still shows them to be late.
    fn drop_overridden_links(&mut self, index: usize, release: Time) {
        let [start, finish] = self.dates_from(index, release);
        let links = std::mem::take(&mut self.network.links[index]);
        let (kept, dropped): (Vec<_>, Vec<_>) =
            links.into_iter().partition(|link| self.start_allowed_by(link, index) <= start);
        self.network.links[index] = kept;
        for link in dropped {
            let [from, to] = [link.from, index].map(|activity| &self.network.activities[activity].code);
            self.remarks.add(Remark::BrokenByMandatory, link.line, &format!("{from} -> {to}"));
            if self.network.activities[link.from].actual(link.from_anchor).is_none() {
                let latest = self
                    .latest_start_for(&link, if link.to_anchor == Anchor::Start { start } else { finish });
                let due = self.dates_from(link.from, latest.max(self.network.projects.now - YEAR))[1];
                self.dates[link.from].due = earlier(self.dates[link.from].due, Some(due));
            }
        }
    }

    /// Restates a lag in the activity's own calendar, where a native link in another would not give P6's date. That is
    /// so for a negative lag that ends between two shifts, and for a lag into a finish that ends outside the activity's
    /// working time: P6 lets it finish with the shift before, and a native link would make it work into the next.
    fn restate_lags(&mut self, index: usize) {
        let activity = &self.network.activities[index];
        if activity.remaining_duration == 0 {
            return;
        }
        let (calendar, finish) = (Some(activity.calendar), self.dates[index].finish);
        for position in 0..self.network.links[index].len() {
            let (link, hours) = (self.network.links[index][position], self.network.hours_of(index));
            let (bound, native_bound) = (self.bound(&link), self.native_bound(&link));
            let is_too_late = link.to_anchor == Anchor::End && native_bound > finish;
            if is_too_late || work_between(hours, native_bound, bound) > 0 {
                let lag = work_between(hours, self.dates[link.from].at(link.from_anchor), bound);
                self.network.links[index][position] =
                    self.network.with_remaining_lag(Relationship { calendar, ..link }, lag);
            }
        }
    }

    /// A native task of no length has no calendar, so only a release makes it wait for the next shift.
    fn release_milestone(&mut self, index: usize) {
        let activity = &self.network.activities[index];
        let EarlyDates { start, release, .. } = self.dates[index];
        let linked =
            self.network.links[index].iter().map(|link| self.native_bound(link)).fold(release, Time::max);
        if activity.remaining_duration > 0 || activity.started.is_some() || start == linked {
            return;
        }
        if linked > release && activity.kind != ActivityType::LevelOfEffort {
            activity.remark(Remark::MilestoneReleased, self.remarks);
        }
        self.dates[index].release = start;
    }

    /// Native work in progress goes on at the data date, and P6's with its next shift. That matters to an activity on
    /// another calendar that follows its start.
    fn release_after_running_work(&mut self, index: usize) {
        let (activities, now) = (&self.network.activities, self.network.projects.now);
        for link in &self.network.links[index] {
            let predecessor = &activities[link.from];
            let is_running = predecessor.started.is_some()
                && self.dates[link.from].start == next_work(self.network.hours_of(link.from), now);
            if is_running
                && link.from_anchor == Anchor::Start
                && predecessor.calendar != activities[index].calendar
            {
                self.dates[index].release = self.dates[index].release.max(self.start_allowed_by(link, index));
            }
        }
    }

    /// The latest start of a link's predecessor that keeps the link, if its other end is at `moment`.
    fn latest_start_for(&self, link: &Relationship, moment: Time) -> Time {
        let latest = match link.calendar.filter(|_| link.lag != 0) {
            Some(calendar) => before_work(self.network.calendars.laid_out(calendar), moment, link.lag),
            None => moment - link.lag,
        };
        if link.from_anchor == Anchor::Start { latest } else { self.start_for(link.from, latest) }
    }

    /// Moves each activity that is to be as late as possible up to its successors, or else to its project's finish.
    fn use_up_free_float(&mut self, open: &[usize], project_finishes: &[Time]) {
        let mut latest_starts: Vec<Option<Time>> = vec![None; self.dates.len()];
        for &index in open.iter().rev() {
            let activity = &self.network.activities[index];
            if activity.constraints.is_as_late_as_possible {
                activity.remark(Remark::AsLateAsPossible, self.remarks);
                let last_finish =
                    self.dates[index].due.unwrap_or(Time::MAX).min(project_finishes[activity.project]);
                let latest =
                    self.start_for(index, last_finish).min(latest_starts[index].unwrap_or(Time::MAX));
                self.put_off(index, latest);
            }
            if self.network.activities[index].kind == ActivityType::LevelOfEffort {
                continue;
            }
            for link in &self.network.links[index] {
                let latest = self.latest_start_for(link, self.dates[index].at(link.to_anchor));
                latest_starts[link.from] = earlier(latest_starts[link.from], Some(latest));
            }
        }
    }

    /// Releases an activity at the last moment up to `latest` at which it can start.
    fn put_off(&mut self, index: usize, latest: Time) {
        let hours = self.network.hours_of(index);
        let start = match self.network.activities[index].kind {
            ActivityType::FinishMilestone => hours.first_with(hours.worked_by(latest as f64)),
            _ => hours.last_open(latest as f64, 1.0),
        } as Time;
        if start > self.dates[index].start {
            let [start, finish] = self.dates_from(index, start);
            self.dates[index] = EarlyDates { start, finish, release: start, ..self.dates[index] };
        }
    }
}
