//! Every method by its name: the one place where a name becomes a call.

use std::fmt;
use std::str::FromStr;

use elbowroom_metrics::WindowRule;
use elbowroom_model::{Plan, Problem};
use elbowroom_solve::posting::{Metric, Refusal};
use elbowroom_solve::{Effort, SolveOptions, Solved, solve};

use crate::search::{SearchOptions, search};
use crate::textbook::{self, Levelled, Textbook, TextbookOptions};

/// A way to make a plan or a schedule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Search,
    Textbook(Textbook),
}

impl Method {
    /// All methods, with their names.
    pub const ALL: [(&str, Self); 11] = [
        ("search", Self::Search),
        ("esta", Self::Textbook(Textbook::Esta)),
        ("esta-flexi", Self::Textbook(Textbook::EstaBy(Metric::FlexI))),
        ("esta-rm1", Self::Textbook(Textbook::EstaBy(Metric::Rm1))),
        ("esta-rb", Self::Textbook(Textbook::EstaBy(Metric::Rb))),
        ("esta-random", Self::Textbook(Textbook::EstaRandom)),
        ("esta-lookahead", Self::Textbook(Textbook::EstaLookahead)),
        ("cfsa", Self::Textbook(Textbook::Cfsa)),
        ("cfsa-max", Self::Textbook(Textbook::CfsaBy(WindowRule::Max))),
        ("cfsa-equal", Self::Textbook(Textbook::CfsaBy(WindowRule::Equal))),
        ("cfsa-fair", Self::Textbook(Textbook::CfsaBy(WindowRule::Fair))),
    ];

    /// Makes a plan for a problem in which every task has a deadline. A textbook method also tells how it went.
    pub fn plan(
        self,
        problem: &Problem,
        for_search: &SearchOptions,
        for_textbook: &TextbookOptions,
        effort: &Effort,
    ) -> Result<(Plan, Option<Levelled>), Refusal> {
        let Self::Textbook(method) = self else { return Ok((search(problem, for_search, effort)?, None)) };
        textbook::plan(problem, method, for_textbook, effort).map(|(plan, levelled)| (plan, Some(levelled)))
    }

    /// Makes a fixed-time schedule. A textbook method does not aim at the goal, and proves no bound.
    pub fn solve(
        self,
        problem: &Problem,
        for_search: &SolveOptions,
        for_textbook: &TextbookOptions,
        effort: &Effort,
    ) -> Result<Solved, Refusal> {
        let Self::Textbook(method) = self else { return Ok(solve(problem, for_search, effort)?) };
        let schedule = textbook::schedule(problem, method, for_textbook, effort)?;
        Ok(Solved { schedule, optimal: false, lower_bound: 0.0 })
    }
}

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match Self::ALL.iter().find(|(_, method)| method == self) {
            Some((name, _)) => out.pad(name),
            None => write!(out, "{self:?}"),
        }
    }
}

impl FromStr for Method {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.iter().find(|(known, _)| *known == name).map(|&(_, method)| method);
        known.ok_or_else(|| {
            format!("no method `{name}`; there are {}", Self::ALL.map(|(name, _)| name).join(", "))
        })
    }
}
