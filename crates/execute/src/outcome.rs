//! What can be read from a run, at its end or on its way.

use elbowroom_model::{
    Anchor, Choice, Crew, LAG_TOLERANCE, Link, Schedule, Share, Stint, TaskId, Time, Unit,
};

use crate::staff::StintRecord;
use crate::{ActivityId, Executor, JobActivities, Phase, REAL_NEVER, Shop, is_never};

/// In typical durations.
const BROKEN_LAG_COST: f64 = 20.0;

impl Executor<'_> {
    #[inline]
    pub fn phase(&self, id: ActivityId) -> Phase {
        self.progress[id].phase
    }

    /// When an activity started and ended; [`REAL_NEVER`] for what has not happened.
    #[inline]
    pub fn times(&self, id: ActivityId) -> [f64; 2] {
        let progress = &self.progress[id];
        let end = match progress.phase {
            _ if self.instance.activities[id].is_group() => progress.start,
            Phase::Done => progress.end,
            _ => REAL_NEVER,
        };
        [progress.start, end]
    }

    /// The last end of any work; [`REAL_NEVER`] if some has not ended.
    pub fn last_end(&self) -> f64 {
        let work = self.instance.jobs.iter().flat_map(|job| &job.work);
        work.map(|&id| self.times(id)[1]).fold(self.instance.now, f64::max)
    }

    /// The last end, with a penalty for each lag that is broken, since that is no way to end sooner.
    pub fn makespan_cost(&self) -> f64 {
        let limits = self.instance.jobs.iter().flat_map(|job| &job.limits);
        let broken = limits.filter(|link| self.excess(link) > LAG_TOLERANCE).count();
        self.last_end() + broken as f64 * BROKEN_LAG_COST * self.instance.shop.typical_duration
    }

    /// A job's first start and last end.
    pub fn stay(&self, job: &JobActivities) -> [f64; 2] {
        let first = job.work.iter().map(|&id| self.times(id)[0]).fold(REAL_NEVER, f64::min);
        [first, job.work.iter().map(|&id| self.times(id)[1]).fold(first, f64::max)]
    }

    /// When the links, arcs and dates that are known so far let an activity start.
    #[inline]
    pub fn ready_at(&self, id: ActivityId) -> f64 {
        self.progress[id].ready_at
    }

    /// The last start that keeps the maximum lags from work that has begun.
    #[inline]
    pub fn start_by(&self, id: ActivityId) -> f64 {
        self.progress[id].start_by
    }

    /// The paused and enabled activities that the last event could not serve, in the policy's order.
    pub fn queued(&self) -> impl Iterator<Item = ActivityId> + '_ {
        self.queue.iter().map(|candidate| candidate.activity)
    }

    /// Whether some work might have gone ahead at the last event, but the policy held it back.
    pub fn has_held_back(&self) -> bool {
        self.queued().any(|id| self.may_fit(id))
    }

    /// The work in progress, and the open groups that have people.
    pub fn working(&self) -> &[ActivityId] {
        &self.working
    }

    /// How many stints all activities have begun.
    pub fn stint_count(&self) -> usize {
        self.staff.stints.len()
    }

    /// The last first.
    pub(crate) fn stint_records(&self, id: ActivityId) -> impl Iterator<Item = &StintRecord> {
        let record = |number: u32| &self.staff.stints[number as usize];
        let last = self.progress[id].last_stint.map(record);
        std::iter::successors(last, move |stint| stint.previous.map(record))
    }

    /// An activity's stints in this run, in order. One that goes on ends at [`REAL_NEVER`].
    pub fn stints(&self, id: ActivityId) -> Vec<([f64; 2], Crew)> {
        let crew = |stint: &StintRecord| self.instance.shop.units(self.staff.crew(&stint.crew)).collect();
        let own = self.stint_records(id).filter(|stint| stint.start > -REAL_NEVER);
        let mut stints: Vec<_> = own.map(|stint| ([stint.start, stint.end], crew(stint))).collect();
        stints.reverse();
        if let Some((times, _)) = stints.last_mut().filter(|_| self.phase(id) == Phase::Working) {
            times[1] = REAL_NEVER;
        }
        stints
    }

    /// The crew that an activity has now, or `None` if it has nobody.
    pub fn crew(&self, id: ActivityId) -> Option<Crew> {
        self.progress[id].has_crew.then(|| self.last_people(id).collect())
    }

    /// The crew that an activity has, or had last.
    pub fn last_people(&self, id: ActivityId) -> impl Iterator<Item = Unit> + '_ {
        self.instance.shop.units(self.last_crew(id))
    }

    /// The crew that began an activity.
    pub fn first_people(&self, id: ActivityId) -> impl Iterator<Item = Unit> + '_ {
        let first = self.stint_records(id).last().map_or(&[][..], |stint| self.staff.crew(&stint.crew));
        self.instance.shop.units(first)
    }

    /// Whether an activity's crew is another than it had before.
    pub fn has_new_crew(&self, id: ActivityId) -> bool {
        let mut crews = self.stint_records(id).map(|stint| self.staff.crew(&stint.crew));
        let Some(last) = crews.next() else { return false };
        crews.next().is_none_or(|before| last.iter().any(|worker| !before.contains(worker)))
    }

    /// When an activity first paused between two of its stints, if it did.
    #[inline]
    pub fn first_pause(&self, id: ActivityId) -> Option<f64> {
        let pairs = self.stint_records(id).zip(self.stint_records(id).skip(1));
        let gaps = pairs.filter(|(later, earlier)| earlier.start > -REAL_NEVER && earlier.end < later.start);
        gaps.last().map(|(_, earlier)| earlier.end)
    }

    /// For an activity that paused although it may not, or ran out of its period: the next start that is worth trying.
    pub fn later_start(&self, id: ActivityId) -> Option<f64> {
        let for_period = || {
            let clock = self.demand(id).clock.as_ref().filter(|_| self.phase(id) == Phase::Done)?;
            clock.periods.as_ref()?.later_start(self.times(id), clock)
        };
        self.instance.activities[id].is_unbroken.then(|| self.first_pause(id)).flatten().or_else(for_period)
    }

    /// The mode and the equipment of an activity that has started.
    pub fn choice(&self, id: ActivityId) -> Choice {
        let (mode, range) = (self.mode(id), &self.progress[id].shares);
        let mut shares: smallvec::SmallVec<_> =
            self.equipment.shares[range.start as usize..range.end as usize].into();
        for (need, index) in self.chosen_mode(id).needs.iter().zip(0..) {
            if !Shop::is_crew(need) && !self.demand(id).flexible.contains(&index) {
                shares.push(Share { need: index, source: 0, units: need.units });
            }
        }
        shares.sort_by_key(|share: &Share| (share.need, share.source));
        Choice { mode, shares }
    }

    /// By how much an activity passes its due time. For one that has not ended, by how much the chain of work that
    /// it begins will, at the least, if all of that takes its stated time.
    #[inline]
    pub fn lateness_of(&self, id: ActivityId) -> f64 {
        let (activity, progress) = (&self.instance.activities[id], &self.progress[id]);
        match progress.phase {
            Phase::Done => progress.end - activity.due,
            _ if is_never(activity.slack.latest_end) => -REAL_NEVER,
            // The run has come to a halt.
            _ if self.next_event() == REAL_NEVER => REAL_NEVER,
            Phase::Working => progress.end - activity.slack.latest_end,
            Phase::Paused => self.now + progress.left - activity.slack.latest_end,
            Phase::Blocked | Phase::Enabled => self.now.max(progress.ready_at) - activity.slack.latest_start,
        }
    }

    /// The most by which one of the instance's jobs passes a promise or breaks a lag.
    #[inline]
    pub fn lateness(&self, job: usize) -> f64 {
        let job = &self.instance.jobs[job];
        let late = job.work.iter().map(|&id| self.lateness_of(id)).fold(job.past_lateness, f64::max);
        // A lag that is just kept is no near miss: tasks that are tied together always are.
        let broken = job.limits.iter().map(|link| self.excess(link)).filter(|&excess| excess > LAG_TOLERANCE);
        broken.fold(late, f64::max)
    }

    /// By how much a link is broken so far; not above 0 if it is kept, or can still be.
    pub fn excess(&self, link: &Link) -> f64 {
        let Some(from) = self.time_of(link.from, link.from_anchor) else { return 0.0 };
        let Some(to) = self.time_of(link.to, link.to_anchor) else { return 0.0 };
        // What has not happened yet comes now at the earliest.
        let from = if is_never(from) { self.now } else { from };
        if is_never(to) { 0.0 } else { link.real_forward(&self.instance.problem.calendars, from) - to }
    }

    fn time_of(&self, task: TaskId, anchor: Anchor) -> Option<f64> {
        let times = self.instance.activity_of(task).map(|id| self.times(id));
        Some(times.or_else(|| self.instance.past_times.get(&task).copied())?[anchor as usize])
    }

    /// The run as a schedule, if it was of a whole problem on shifts at stated durations, and came to its end.
    pub fn schedule(&self) -> Option<Schedule> {
        let problem = self.instance.problem;
        if self.unfinished() > 0 {
            return None;
        }
        let mut schedule = Schedule {
            starts: problem.tasks.map(|task| task.release),
            choices: self.instance.past_choices.clone(),
            stints: problem.tasks.map(|_| Vec::new()),
        };
        for (id, activity) in self.instance.activities.entries() {
            schedule.starts[activity.task] = self.progress[id].start as Time;
            schedule.choices[activity.task] = self.choice(id);
            for ([start, end], crew) in self.stints(id) {
                schedule.stints[activity.task].push(Stint { start: start as Time, end: end as Time, crew });
            }
        }
        Some(schedule)
    }
}

/// A job's share of being late: a step from 0 to 1 at no lateness, smoothed over about `softness`, so that a search
/// sees near misses too.
#[inline]
pub fn smooth_step(lateness: f64, softness: f64) -> f64 {
    0.5 + 0.5 * lateness / (lateness * lateness + softness * softness).sqrt()
}
