//! The waits by which a plan keeps its lags. Most are edges like any other. One that lasts until a task has ended or
//! has run for some time is an edge from that task's start, and a timer that the task's end cuts short.

use elbowroom_model::{TaskId, Until};
use rustc_hash::FxHashMap;

use crate::executor::Timer;
use crate::instance::{Successor, Trigger};
use crate::{ActivityId, Executor, InstanceBuilder, Past, Phase, REAL_NEVER};

/// The waits for activities that have yet to end.
#[derive(Clone, Default)]
pub(crate) struct OpenWaits {
    all: FxHashMap<ActivityId, Vec<Until>>,
    /// Of those that an end cuts short: what each activity waits for, and for how long after its start at most.
    awaited: FxHashMap<ActivityId, Vec<(ActivityId, f64)>>,
    waiting: FxHashMap<ActivityId, Vec<ActivityId>>,
}

impl InstanceBuilder<'_> {
    /// Call this after all activities have been added.
    pub fn keep_waits(&mut self, waits: &[(TaskId, Until)], past: &impl Past) {
        for &(task, until) in waits {
            let is_waiting = |&id: &ActivityId| self.instance.activities[id].begun.is_none();
            if let Some(id) = self.instance.activity_of(task).filter(is_waiting) {
                self.keep_wait(id, until, past);
            }
        }
    }

    fn keep_wait(&mut self, id: ActivityId, until: Until, past: &impl Past) {
        let instance = &mut self.instance;
        let Some(awaited) = until.awaited().and_then(|task| instance.activity_of(task)) else {
            let time = until.time(|task| past.expected_times(task).unwrap_or([-REAL_NEVER; 2]));
            instance.activities[id].not_before = instance.activities[id].not_before.max(time);
            return;
        };
        instance.open_waits.all.entry(id).or_default().push(until);
        let (trigger, lag) = match until {
            Until::AfterEnd(_, lag) => (Trigger::End, lag),
            Until::AfterStart(_, lag) => (Trigger::Start, lag),
            Until::Time(_) => unreachable!("a wait for a time awaits no task"),
            Until::EndOrAfterStart(_, lag) => {
                instance.open_waits.awaited.entry(id).or_default().push((awaited, lag));
                instance.open_waits.waiting.entry(awaited).or_default().push(id);
                (Trigger::Start, 0.0)
            }
        };
        match instance.activities[awaited].begun.filter(|_| trigger == Trigger::Start) {
            Some(start) => {
                instance.activities[id].not_before = instance.activities[id].not_before.max(start + lag)
            }
            None => self.edges.push((awaited, trigger, Successor { to: id, lag, calendar: None })),
        }
    }
}

impl Executor<'_> {
    /// After a run: when an activity's waits for other activities were over.
    pub(crate) fn waited_until(&self, id: ActivityId) -> f64 {
        let times =
            |task| self.instance.activity_of(task).map_or([-REAL_NEVER; 2], |other| self.times(other));
        let waits = self.instance.open_waits.all.get(&id).into_iter().flatten();
        waits.map(|until| until.time(times)).fold(-REAL_NEVER, f64::max)
    }

    /// When an activity's conditional waits are over, if nothing more ends. All that it waits for has started.
    #[inline]
    pub(crate) fn end_of_waits(&self, id: ActivityId) -> f64 {
        let Some(awaited) = self.instance.open_waits.awaited.get(&id) else { return -REAL_NEVER };
        let over = |&(other, lag): &(ActivityId, f64)| {
            let other = &self.progress[other];
            (other.start + lag).min(if other.phase == Phase::Done { other.end } else { REAL_NEVER })
        };
        awaited.iter().map(over).fold(-REAL_NEVER, f64::max)
    }

    /// Wakes the activities whose timers may have been set for the sake of one that has now ended.
    #[inline]
    pub(crate) fn cut_waits_short(&mut self, ended: ActivityId) {
        let Some(waiting) = self.instance.open_waits.waiting.get(&ended) else { return };
        let (progress, unblocked) = (&self.progress, &mut self.unblocked);
        self.timers.retain(|&std::cmp::Reverse((_, timer, id))| {
            let wakes =
                timer == Timer::Wakes && progress[id].phase == Phase::Blocked && waiting.contains(&id);
            unblocked.extend(wakes.then_some(id));
            !wakes
        });
    }
}
