//! How much is lacking where there is no plan, and what would help.

use elbowroom_model::{Problem, Time};
use elbowroom_solve as solve;

records! {
    /// A period in which the reason's tasks need more of its resources than is on duty. Amounts are units times time.
    Shortfall {
        /// When the period begins.
        from: f64,
        /// When it ends.
        to: f64,
        /// `from` as a date.
        from_at: Option<String> => "Option::is_none",
        /// `to` as a date.
        to_at: Option<String> => "Option::is_none",
        /// What the tasks need at least.
        needed: f64,
        /// What is on duty.
        available: f64,
        /// The difference.
        lacking: f64,
    }

    /// A change with which a schedule was found: later deadlines, or more of one thing.
    Remedy {
        /// For a person.
        text: String,
        /// The deadlines that must all move.
        later: Vec<LaterDeadline> => "Vec::is_empty",
        /// What there must be more of.
        more: Option<Extra> => "Option::is_none",
    }

    /// A job that needs more time.
    LaterDeadline {
        /// Its id.
        job: String,
        /// How much.
        by: f64,
        /// Its new deadline.
        deadline: f64,
        /// `deadline` as a date.
        deadline_at: Option<String> => "Option::is_none",
    }

    /// More of a resource, skill, stock or budget.
    Extra {
        /// Its name.
        resource: String,
        /// How many more.
        units: i64,
        /// The period in which they are needed, unless that is always.
        period: Option<[f64; 2]> => "Option::is_none",
        /// `period` as dates.
        period_at: Option<[String; 2]> => "Option::is_none",
    }
}

impl Shortfall {
    pub(crate) fn of(problem: &Problem, shortage: &solve::Shortage) -> Self {
        let (scale, &solve::Shortage { from, to, needed, available, .. }) = (&problem.timescale, shortage);
        let [from_at, to_at] = [from, to].map(|time| scale.iso(time));
        let [from, to, needed, available, lacking] =
            [from, to, needed, available, needed - available].map(|ticks| scale.number(ticks));
        Self { from, to, from_at, to_at, needed, available, lacking }
    }
}

impl Remedy {
    pub(crate) fn of(problem: &Problem, remedy: &solve::Remedy) -> Self {
        let (scale, text) = (&problem.timescale, remedy.text(problem));
        let later = |late: &solve::LateJob| LaterDeadline {
            job: problem.jobs[late.job].id.clone(),
            by: scale.number(late.by),
            deadline: scale.number(late.deadline + late.by),
            deadline_at: scale.iso(late.deadline + late.by),
        };
        match remedy {
            solve::Remedy::Later(late) => Self { text, later: late.iter().map(later).collect(), more: None },
            solve::Remedy::More { name, units, period } => {
                let dates = |(from, to): (Time, Time)| Some([scale.iso(from)?, scale.iso(to)?]);
                let more = Extra {
                    resource: name.clone(),
                    units: *units,
                    period: period.map(|(from, to)| [scale.number(from), scale.number(to)]),
                    period_at: period.and_then(dates),
                };
                Self { text, later: Vec::new(), more: Some(more) }
            }
        }
    }
}
