//! When each unit and person was in use, by the work that has started.

use elbowroom_execute::EPSILON;
use elbowroom_model::{REAL_NEVER, TaskId, Unit};
use rustc_hash::FxHashMap;

use super::traces::Traces;
use crate::forecast::View;
use crate::state::UnitName;

/// Times are in ticks. A use that is not over has no end.
pub struct Use {
    pub from: f64,
    pub until: f64,
    pub task: TaskId,
}

pub struct Uses(FxHashMap<Unit, Vec<Use>>);

impl Uses {
    pub fn of(view: View, traces: &Traces) -> Self {
        let (day, problem, mut uses) = (view.day, view.day.problem(), FxHashMap::<Unit, Vec<_>>::default());
        for task in problem.tasks.ids().filter(|&task| day.has_started(task)) {
            let times = &view.forecast.times;
            let until = if day.holds_units(task) { REAL_NEVER } else { times[problem.freed_by(task)].end };
            for unit in view.order.bookings[task].taken() {
                uses.entry(unit).or_default().push(Use { from: times[task].start, until, task });
            }
            for stint in traces.stints(view, task) {
                let [from, until] = stint.times.map(|time| problem.timescale.ticks(time));
                for unit in UnitName::all_units(stint.crew, problem) {
                    uses.entry(unit).or_default().push(Use { from, until, task });
                }
            }
        }
        Self(uses)
    }

    pub fn of_unit(&self, unit: Unit) -> &[Use] {
        self.0.get(&unit).map_or(&[], |uses| uses)
    }

    /// Of the uses that began before a time, the one that ends last.
    pub fn last_before(&self, unit: Unit, time: f64) -> Option<&Use> {
        let begun = self.of_unit(unit).iter().filter(|own| own.from < time - EPSILON);
        begun.max_by(|one, other| one.until.total_cmp(&other.until))
    }
}
