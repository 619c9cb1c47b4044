//! Plans a problem for a range of deadlines.

use elbowroom_model::NEVER;
use elbowroom_robustify as robustify;
use elbowroom_solve::without_deadlines;

use super::plan::bounded;
use crate::records::Sweep;
use crate::roster_size::check_roster_size;
use crate::{Error, Method, PlanOptions, Problem, Result};

/// Shows what later or earlier deadlines would buy, and what can be promised with what chance.
///
/// # Errors
/// [`Error::NoPlan`] if there is no schedule even without deadlines, or [`Error::Usage`] for another method than
/// [`Method::Search`], or if all the work is done.
pub fn sweep(problem: &Problem, options: &PlanOptions) -> Result<Sweep> {
    if options.method != Method::Search || options.from.is_some() {
        return Err(Error::Usage("a sweep plans afresh, with the method `search`".to_owned()));
    }
    check_roster_size(problem.model())?;
    options.effort.run(|effort| {
        let problem = problem.under_present_rules()?.under(options.deadline.as_deref(), options.spread)?;
        let problem = crate::variants::leanest(problem.under_law(options.law)?, effort);
        // Deadlines that cannot be met are no obstacle here.
        let pick = |problem: &_| robustify::pick_deadline(problem, None, effort);
        let picked = pick(problem.model()).or_else(|_| pick(&without_deadlines(problem.model())));
        let problem = bounded(&problem, picked.map_err(Error::no_plan)?.map(|picked| picked.0))?;
        let model = problem.model();
        if model.work().all(|task| model.tasks[task].deadline >= NEVER) {
            return Err(Error::Usage("all the work is done, so there is no deadline to move".to_owned()));
        }
        let sweep = robustify::sweep(model, options.goal.inner(), effort).map_err(Error::no_plan)?;
        Ok(Sweep::of(model, &sweep))
    })
}
