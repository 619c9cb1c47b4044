//! One scenario, run a step at a time by a caller who decides what starts.

use std::sync::Arc;

use elbowroom_dispatch::{Dispatcher, Start};
use elbowroom_execute::{Instance, REAL_NEVER};
use elbowroom_solve::Effort;
use self_cell::self_cell;

use super::floor::{Floor, FloorTask, SteppedRun};
use super::policies::{performance, work_of};
use super::results::RunResult;
use super::tally::RunAnalyser;
use super::{SimulationSettings, Simulator};

// An instance borrows its day, and a run its instance. The caller keeps all three between steps.
self_cell!(
    struct OwnedInstance {
        owner: Dispatcher,
        #[covariant]
        dependent: Instance,
    }
);

self_cell!(
    struct OwnedRun {
        owner: OwnedInstance,
        #[covariant]
        dependent: SteppedRun,
    }
);

/// A run that waits for its caller wherever some task is ready. A task is its position in [`Floor::tasks`].
pub struct Stepper {
    start: Start,
    run: OwnedRun,
    tasks: Arc<[FloorTask]>,
    planned: elbowroom_model::ByTask<f64>,
    number: usize,
}

/// The scenario of this `number`, from 0, of a simulation with these options.
///
/// # Errors
/// As a simulation.
pub fn stepper(
    start: &Start,
    options: &SimulationSettings,
    number: usize,
    effort: &Effort,
) -> Result<Stepper, String> {
    let simulator = Simulator::new(start, options, effort)?;
    if let Some(count) = simulator.given.filter(|&count| number >= count) {
        return Err(format!("there is no scenario {}; they are numbered 1 to {count}", number + 1));
    }
    let scenario = simulator.scenarios.draw(number);
    let instance =
        OwnedInstance::new(simulator.repairing, |day| day.instance(&scenario.arrivals, &scenario.outages));
    let tasks = FloorTask::all(instance.borrow_owner(), instance.borrow_dependent());
    let run = OwnedRun::new(instance, |owned| {
        SteppedRun::new(owned.borrow_dependent(), work_of(owned.borrow_dependent(), &scenario))
    });
    Ok(Stepper { start: start.clone(), run, tasks, planned: simulator.analyser.planned, number })
}

impl Stepper {
    /// The present moment.
    pub fn floor(&self) -> Floor {
        self.run.borrow_dependent().floor(&self.tasks, self.number)
    }

    /// Starts those of these tasks that fit, in this order, and returns them. The clock stands still.
    pub fn start(&mut self, tasks: &[usize]) -> Vec<usize> {
        self.run.with_dependent_mut(|_, run| run.start(tasks))
    }

    /// Goes on to the next event at which some task is ready, or to the end. The time `until` counts as an event.
    pub fn advance(&mut self, until: Option<f64>) {
        let wake_at = until.map_or(REAL_NEVER, |time| self.start.problem.timescale.ticks(time));
        self.run.with_dependent_mut(|_, run| run.advance(wake_at));
    }

    /// Whether [`Self::advance`] has any event to go on to. If not, it would end the run with work undone.
    pub fn can_wait(&self) -> bool {
        self.run.borrow_dependent().can_wait()
    }

    /// Whether all has ended, or nothing more can happen.
    pub fn is_over(&self) -> bool {
        self.run.borrow_dependent().is_over
    }

    /// How the run went. `None` unless all its work has ended.
    pub fn result(&self) -> Option<RunResult> {
        let (day, executor) = (self.run.borrow_owner().borrow_owner(), &self.run.borrow_dependent().executor);
        let analyser = RunAnalyser::new(&self.start, day.now(), self.planned.clone());
        (executor.unfinished() == 0)
            .then(|| analyser.result(self.number, &analyser.run(&performance(day, executor))))
    }
}

impl std::fmt::Debug for Stepper {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Stepper").field("run", &(self.number + 1)).finish_non_exhaustive()
    }
}
