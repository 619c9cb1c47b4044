//! The features of a problem that some formats cannot state.

use elbowroom_model::*;

#[derive(Clone, Copy)]
pub(crate) enum Feature {
    Calendars,
    People,
    Holds,
    Groups,
    Lags,
    MaximumLags,
    Modes,
    DistinctUnits,
    Setups,
    Stock,
    Budgets,
    Zones,
    Fractions,
    Pins,
    TaskDates,
    Unbroken,
    Uncertainty,
    Weights,
    DueDates,
    Teams,
    Meta,
}

impl Feature {
    /// Its name, and whether the problem has it.
    fn of(self, problem: &Problem) -> (&'static str, bool) {
        let any = |has: &dyn Fn(&Task) -> bool| problem.tasks.iter().any(has);
        let dates = |&task: &TaskId| (problem.tasks[task].release, problem.tasks[task].deadline);
        let is_usual = |mode: &Mode| match mode.uncertainty.law {
            Law::LogNormal { spread, .. } => spread == spec::DEFAULT_SPREAD && mode.uncertainty.chance == 1.0,
            _ => mode.duration == 0,
        };
        match self {
            Self::Calendars => ("calendars", !problem.calendars.is_empty()),
            Self::People => ("people", !problem.people.is_empty()),
            Self::Holds => ("holds", any(&|task| !task.is_work() && !task.modes[0].needs.is_empty())),
            Self::Groups => (
                "groups",
                any(&|task| matches!(task.role, Role::Opens { .. }) && task.modes[0].needs.is_empty()),
            ),
            Self::Lags => ("lags", !problem.links.iter().all(Link::is_plain)),
            Self::MaximumLags => ("maximum lags", problem.links.iter().any(|link| link.is_maximum)),
            Self::Modes => ("modes", any(&|task| task.modes.len() > 1)),
            Self::DistinctUnits => {
                let pools = || problem.pools.iter().filter(|pool| pool.resource.is_some());
                ("units that differ", pools().any(|pool| pool.first_unit > 1 && pool.setup.is_none()))
            }
            Self::Setups => ("setups", problem.pools.iter().any(|pool| pool.setup.is_some())),
            Self::Stock => ("stock", !problem.stocks.is_empty()),
            Self::Budgets => ("budgets", !problem.budgets.is_empty()),
            Self::Zones => ("zones", !problem.zones.is_empty()),
            Self::Fractions => ("fractions of a time unit", problem.timescale.ticks_per_unit > 1),
            Self::Pins => ("pinned or started tasks", any(&|task| task.latest_start < NEVER)),
            Self::TaskDates => {
                let is_uneven = |job: &Job| job.tasks.iter().any(|task| dates(task) != dates(&job.tasks[0]));
                ("dates for single tasks", problem.jobs.iter().any(is_uneven))
            }
            Self::Unbroken => {
                ("tasks that cannot pause", any(&|task| task.start_rule == StartRule::Unbroken))
            }
            Self::Uncertainty => ("uncertainty", any(&|task| !task.modes.iter().all(is_usual))),
            Self::Weights => ("weights", problem.jobs.iter().any(|job| job.weight != 1.0)),
            Self::DueDates => ("due dates", any(&|task| task.due < NEVER)),
            Self::Teams => ("teams", any(&|task| task.team.is_some())),
            Self::Meta => ("`meta`", problem.labels.iter().any(|label| label.meta.is_some())),
        }
    }
}

/// Says which of these features the problem has, if any.
pub(crate) fn lacking(problem: &Problem, format: &str, features: &[Feature]) -> Option<String> {
    let found = features.iter().map(|feature| feature.of(problem));
    let names: Vec<_> = found.filter(|&(_, is_used)| is_used).map(|(name, _)| name).collect();
    (!names.is_empty()).then(|| format!("{format} cannot state {}", names.join(", ")))
}

pub(crate) fn refuse(problem: &Problem, format: &str, features: &[Feature]) -> Result<(), String> {
    lacking(problem, format, features)
        .map_or(Ok(()), |cause| Err(format!("{cause}; write .yaml, .json or .xlsx instead")))
}
