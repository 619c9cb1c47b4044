//! One run: all that it needs as plain data, so that any machine can do it.

use std::sync::Arc;
use std::time::Instant;

use elbowroom_network::reduce;
use serde::{Deserialize, Serialize};

use super::{Entrant, Outcome, Row, entrant, outside};
use crate::commands::plan::unchecked;
use crate::effort::with_threads;
use crate::{Effort, Error, Plan, PlanOptions, Problem, Result, Status};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Run {
    /// The same for two runs that do the same work.
    pub key: String,
    pub problem: String,
    pub name: String,
    /// The method's position in the options.
    pub entrant: usize,
    /// With all its flags.
    pub method: String,
    pub seed: u64,
    /// The problem in the native format, with its deadline and spread.
    pub stated: Result<Arc<str>, Failure>,
    pub outside: Option<outside::Answer>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Failure {
    status: Outcome,
    pub reason: String,
}

impl Failure {
    pub fn of(error: Error) -> Self {
        let status = match error {
            Error::NoPlan { status: Status::Infeasible, .. } => Outcome::Infeasible,
            Error::NoPlan { .. } => Outcome::Unknown,
            Error::Unsafe(_) => Outcome::Unsafe,
            _ => Outcome::Error,
        };
        Self { status, reason: error.to_string() }
    }
}

impl Run {
    /// Reads no file. Of `own`, only the rules are used, and of `effort` only the flag that cancels.
    pub fn perform(&self, own: Option<&Entrant>, effort: Effort) -> Row {
        let mut row = Row::new(self.problem.clone(), self.name.clone(), self.seed);
        let mut options = PlanOptions { effort: Effort { seed: self.seed, ..effort }, ..Default::default() };
        options.textbook.ordering_rule = own.and_then(|own| own.ordering_rule.clone());
        options.textbook.chaining_rule = own.and_then(|own| own.chaining_rule.clone());
        let made = self.stated.clone().and_then(|stated| {
            with_threads(Some(1), || self.measure(&stated, options, &mut row)).map_err(Failure::of)
        });
        if let Err(Failure { status, reason }) = made {
            (row.status, row.reason) = (status, Some(reason));
        }
        row
    }

    fn measure(&self, stated: &str, mut options: PlanOptions, row: &mut Row) -> Result<()> {
        entrant::apply(&self.method, &mut options)?;
        let problem = Problem::from_text(stated, "json")?;
        let (plan, seconds) = match &self.outside {
            Some(answer) => answer.plan(&problem, &options)?,
            None => {
                let started = Instant::now();
                let (problem, plan, making) =
                    options.effort.run(|effort| unchecked(&problem, &options, effort))?;
                let seconds = started.elapsed().as_micros() as f64 / 1e6;
                (Plan::checked(problem, plan, making).map_err(Error::withheld)?, Some(seconds))
            }
        };
        let (metrics, levelling) = (plan.metrics(), plan.levelling());
        let runs = levelling.and_then(|levelling| levelling.runs.as_ref());
        // Arcs from outside may imply each other.
        let arcs = reduce(plan.problem().model(), plan.model().posted.clone()).len();
        let figures = [
            ("flex_i", Some(metrics.flex_i)),
            ("flex_before_chaining", levelling.map(|levelling| levelling.flex_before_chaining)),
            ("on_time", Some(metrics.on_time)),
            ("makespan", Some(metrics.makespan)),
            ("arcs", Some(arcs as f64)),
            ("steps", levelling.map(|levelling| levelling.steps as f64)),
            ("rm1", Some(metrics.rm1)),
            ("rb", metrics.rb),
            ("flex_seq", metrics.flex_seq.map(|pairs| pairs as f64)),
            ("flex_time", metrics.flex_time),
            ("narrowest_window", Some(metrics.narrowest_window)),
            ("runs_mean", runs.map(|runs| runs.mean)),
            ("runs_worst", runs.map(|runs| runs.worst)),
            ("seconds", seconds),
        ];
        row.deadline = plan.deadline();
        row.figures =
            figures.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect();
        Ok(())
    }
}
