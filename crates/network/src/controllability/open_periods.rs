//! A proof of controllability under calendars: each lagged task is kept within one period in which it is on duty.
//!
//! Such a task never pauses, so its working time is elapsed time and the theory holds. A task that could run over the
//! end of its period is released in a later one, until none can. A lag that is not positive is at least as strict in
//! elapsed time as in working time.
//!
//! Invariant: it only restricts the plan, so its waits are safe, and its failure proves nothing.

use elbowroom_model::{ByTask, Calendar, TaskId, Time, Until};

use super::UncertainPlan;
use super::params::PARAMS;
use super::pass::WaitingPass;

impl UncertainPlan<'_> {
    pub(super) fn waits_within_open_periods(&self, lagged: &ByTask<bool>) -> Option<Vec<(TaskId, Until)>> {
        let (mut elapsed, mut calendars) = (self.clone(), Vec::new());
        for task in lagged.ids().filter(|&task| lagged[task]) {
            let clock = &mut elapsed.tasks[task].clock;
            if clock.periods.is_some() {
                return None;
            }
            calendars.extend(clock.calendar.take().map(|calendar| (task, calendar)));
        }
        for link in elapsed.links.iter_mut().filter(|link| lagged[link.to]) {
            if link.calendar.take().is_some() && link.lag > 0 {
                return None;
            }
        }
        let mut steps_left = PARAMS.most_steps;
        for _ in 0..PARAMS.most_moves {
            let mut waits = elapsed.derive_waits(lagged, &mut steps_left).ok()?;
            let pass = WaitingPass::new(&elapsed, &waits);
            let (shortest, longest) = (pass.times(|task| self.tasks[task].bounds[0]), pass.longest());
            if pass.first_late(&longest).is_some() {
                return None;
            }
            let mut moves = Vec::new();
            for &(task, ref calendar) in &calendars {
                let work = self.tasks[task].bounds[1].max(self.tasks[task].expected);
                let release = first_safe_start(calendar, longest[task][0], work);
                moves.extend((release > shortest[task][0]).then_some((task, release)));
            }
            if moves.is_empty() {
                let moved =
                    elapsed.tasks.entries().filter(|&(id, task)| task.release > self.tasks[id].release);
                waits.extend(moved.map(|(id, task)| (id, Until::Time(task.release))));
                waits.sort_by_key(|wait| wait.0);
                return Some(waits);
            }
            for (task, release) in moves {
                elapsed.tasks[task].release = release;
            }
        }
        None
    }
}

/// The beginning of the first period that has room for all of `work`, if that starts as late as `last_start`.
fn first_safe_start(calendar: &Calendar, last_start: f64, work: f64) -> f64 {
    let fits = calendar.next_open(last_start, work);
    let period = calendar.periods().find(|&(_, closes)| closes > fits as Time);
    period.map_or(fits, |(opens, _)| opens as f64)
}
