//! Makes a fixed-time schedule.

use crate::schedule::SearchOutcome;
use crate::{Effort, Error, Method, Problem, Result, Schedule, SolveGoal, TextbookOptions};

/// The options of [`solve`], named as the flags of the command are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// Every task ends by then, as well as by any deadline of its own: a number, or a date.
    pub deadline: Option<String>,
    /// How the schedule is made.
    pub method: Method,
    /// What [`Method::Search`] minimises.
    pub goal: SolveGoal,
    /// The parts of the other methods.
    pub textbook: TextbookOptions,
    /// The time limit, seed and threads.
    pub effort: Effort,
}

/// Makes the best fixed-time schedule that it can find, with a lower bound.
///
/// # Errors
/// [`Error::NoPlan`] with the reason, or [`Error::Usage`] if the options do not suit the problem.
pub fn solve(problem: &Problem, options: &SolveOptions) -> Result<Schedule> {
    options.textbook.check(options.method)?;
    options.effort.run(|effort| {
        let problem = problem.under_present_rules()?.under(options.deadline.as_deref(), None)?;
        let for_search = elbowroom_solve::SolveOptions { goal: options.goal.inner() };
        let for_textbook = options.textbook.inner(&problem);
        let solved = options.method.inner().solve(problem.model(), &for_search, &for_textbook, effort);
        let solved = solved.map_err(|refusal| options.method.failure(refusal, &problem, effort))?;
        let lower_bound = (options.method == Method::Search).then_some(solved.lower_bound);
        let search = SearchOutcome { goal: options.goal, optimal: solved.optimal, lower_bound };
        Schedule::checked(problem, solved.schedule, search).map_err(Error::withheld)
    })
}
