//! What a search on shifts is asked for.

use elbowroom_model::{ByTask, Choices, Crew, Schedule, Time};

use crate::goal::Objective;

/// An earlier answer to start from. It need not fit the problem.
#[derive(Clone, Debug)]
pub struct Hint {
    /// `None` for a task that it lacks.
    pub starts: ByTask<Option<Time>>,
    /// The crews of each task's stints, one after another.
    pub people: ByTask<Crew>,
    pub choices: Choices,
    /// Whether the choices and starts are a schedule of this problem, and so an order that cannot deadlock.
    pub is_schedule: bool,
}

impl Hint {
    pub fn of(schedule: &Schedule) -> Self {
        let people =
            |task| schedule.stints(task).iter().flat_map(|stint| stint.crew.iter().copied()).collect();
        Self {
            starts: schedule.starts.map(|&start| Some(start)),
            people: schedule.starts.ids().map(people).collect(),
            choices: schedule.choices.clone(),
            is_schedule: true,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ShiftSearch<'h> {
    pub objective: Objective,
    pub hint: Option<&'h Hint>,
    /// What it costs, in late jobs, to give one task another start or other people than the hint does.
    pub change_cost: f64,
    /// Without a time limit, this scales the work.
    pub share: f64,
    /// Whether a time limit only cuts it short, and does not make it longer.
    pub keeps_to_share: bool,
    /// It stops at a schedule whose value, in the units of [`crate::SolveGoal::value`], is this low.
    pub good_enough: f64,
}

impl<'h> ShiftSearch<'h> {
    fn new(objective: Objective, share: f64) -> Self {
        Self { objective, hint: None, change_cost: 0.0, share, keeps_to_share: false, good_enough: f64::MIN }
    }

    pub fn from_hint(hint: &'h Hint, objective: Objective, share: f64) -> Self {
        Self { hint: Some(hint), ..Self::new(objective, share) }
    }

    /// A search that stops at the first schedule.
    pub fn for_any(share: f64) -> Self {
        Self { keeps_to_share: true, good_enough: f64::MAX, ..Self::new(Objective::Lateness, share) }
    }
}
