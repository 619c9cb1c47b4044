//! What the thesis's methods can take: single-mode tasks, renewable resources, dates and time lags.

use elbowroom_model::*;

use crate::screen;

/// The most tasks for a posting method. Each step looks at all of them, and some keep n² distances.
pub const MOST_TASKS: usize = 2_000;

/// Why a posting method gives no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The problem or the options are not for this method: a fault of usage.
    Unsupported(String),
    NoPlan(NoPlan),
}

impl From<NoPlan> for Refusal {
    fn from(failure: NoPlan) -> Self {
        Self::NoPlan(failure)
    }
}

pub(super) fn check(problem: &Problem) -> Result<(), Refusal> {
    let any = |has: fn(&Task) -> bool| problem.tasks.iter().any(has);
    let too_many = format!("more than {MOST_TASKS} tasks");
    let features = [
        (problem.work().len() > MOST_TASKS, &*too_many),
        (!problem.calendars.is_empty(), "calendars"),
        (any(|task| task.modes.len() > 1), "modes"),
        (problem.has_choices() || !problem.pairings.is_empty(), "a choice of people or units"),
        (any(|task| !task.is_work() && !task.modes[0].needs.is_empty()), "holds"),
        (!problem.stocks.is_empty(), "stock"),
        (!problem.budgets.is_empty(), "budgets"),
        (!problem.zones.is_empty(), "states"),
        (problem.pools.iter().any(|pool| pool.setup.is_some()), "setups"),
    ];
    match features.iter().find(|(is_present, _)| *is_present) {
        Some((_, feature)) => Err(Refusal::Unsupported(format!(
            "the textbook methods cannot handle {feature}; the method `search` can"
        ))),
        None => Ok(screen(problem)?),
    }
}
