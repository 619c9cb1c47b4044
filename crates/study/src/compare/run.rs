//! One method on one problem with one seed. A run is plain data, so that any machine can do it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use elbowroom_formats::outside::OutsideResult;
use serde::{Deserialize, Serialize};

use super::tally::{Outcome, Row};

/// Why there is no comparison.
#[derive(Debug)]
pub enum CompareError {
    Usage(String),
    /// The journal cannot be written.
    Output(PathBuf, std::io::Error),
}

/// Plans and measures a run's problem, which it is given in the native format.
pub type Perform = Box<dyn Fn(&Run, &str) -> Result<Measures, Failure> + Send + Sync>;

pub struct Competitor {
    /// What the tables call it.
    pub name: String,
    /// All its settings, as text.
    pub settings: String,
    /// Its position among those that the caller gave, each of which may stand for several.
    pub entrant: usize,
    /// The standard law that it is run under.
    pub law: Option<String>,
    /// The folder of its results, if another program made them.
    pub results: Option<PathBuf>,
    /// Whether the same settings always mean the same code, so that a journal may stand in for a run.
    pub is_resumable: bool,
    pub perform: Perform,
}

/// What a run found.
pub struct Measures {
    pub deadline: Option<f64>,
    /// By their names in [`FIGURES`](super::FIGURES).
    pub figures: BTreeMap<String, f64>,
}

/// Why a run has no plan.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure {
    pub status: Outcome,
    pub reason: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    /// The same for two runs that do the same work.
    pub key: String,
    pub file: String,
    /// The method's position, name and settings.
    pub method: usize,
    pub name: String,
    pub settings: String,
    /// As in its [`Competitor`].
    pub entrant: usize,
    pub law: Option<String>,
    pub seed: u64,
    /// In the native format, with its deadline and spread.
    pub problem: Result<Arc<str>, Failure>,
    pub outside: Option<OutsideResult>,
}

impl Run {
    /// Does the run. It reads no file.
    pub fn row(&self, perform: &Perform) -> Row {
        let row = Row { law: self.law.clone(), ..Row::new(self.file.clone(), self.name.clone(), self.seed) };
        match self.problem.clone().and_then(|problem| perform(self, &problem)) {
            Ok(Measures { deadline, figures }) => Row { deadline, figures, ..row },
            Err(Failure { status, reason }) => Row { status, reason: Some(reason), ..row },
        }
    }
}
