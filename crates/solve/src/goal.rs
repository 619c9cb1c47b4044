//! What `solve` minimises.

use elbowroom_model::{ByTask, Problem, Schedule, Time};

use crate::list::Aim;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SolveGoal {
    #[default]
    Makespan,
    /// The total cost of the chosen modes.
    Cost,
    /// For each job, its weight times the most by which any of its tasks passes its due date.
    Lateness,
}

impl SolveGoal {
    /// A schedule's value: in ticks, or for `Cost` in the user's own unit.
    pub fn value(self, problem: &Problem, schedule: &Schedule) -> f64 {
        match self {
            Self::Makespan => schedule.makespan(problem) as f64,
            Self::Cost => {
                problem.work().map(|task| problem.tasks[task].modes[schedule.choices[task].mode].cost).sum()
            }
            Self::Lateness => weighted_lateness(problem, &schedule.ends(problem)),
        }
    }

    pub(crate) fn aim(self) -> Aim {
        match self {
            Self::Makespan => Aim::Makespan,
            Self::Cost => Aim::Cost,
            Self::Lateness => Aim::Lateness,
        }
    }
}

pub(crate) fn weighted_lateness(problem: &Problem, ends: &ByTask<Time>) -> f64 {
    let lateness = |job: &elbowroom_model::Job| {
        job.tasks.iter().map(|&task| ends[task] - problem.tasks[task].due).fold(0, Time::max)
    };
    problem.jobs.iter().map(|job| job.weight * lateness(job) as f64).sum()
}
