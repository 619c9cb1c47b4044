//! The days of a simulation as data, so that any policy can meet them.

use std::path::Path;
use std::sync::Arc;

use elbowroom_formats::native;
use elbowroom_formats::scenarios::{ScenarioFile, is_csv};
use elbowroom_study::simulate::scenarios;

use crate::dispatch::day::start;
use crate::export::write_file;
use crate::{Error, Plan, Result, SimulateOptions};

/// For each of some days, every task's duration, and any late arrivals and breakdowns. It is cheap to clone.
#[derive(Clone)]
pub struct Scenarios {
    file: Arc<ScenarioFile>,
    /// What an error calls them.
    name: String,
}

impl Scenarios {
    fn unnamed(file: ScenarioFile) -> Self {
        Self { file: Arc::new(file), name: "the scenarios".to_owned() }
    }

    /// The days that [`simulate`](crate::simulate) meets with these options.
    ///
    /// # Errors
    /// [`Error::Usage`] for options out of range.
    pub fn draw(plan: &Plan, options: &SimulateOptions) -> Result<Self> {
        let inner = options.inner(plan)?;
        options.effort.run(|effort| {
            scenarios(&start(&plan.under_law(options.law)?), &inner, effort)
                .map(Self::unnamed)
                .map_err(Error::Usage)
        })
    }

    /// Reads a `.json` or a `.csv` file. Whether they suit a plan shows when they are run.
    ///
    /// # Errors
    /// [`Error::Input`], with the line or the cell.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let file = ScenarioFile::read(path.as_ref()).map_err(Error::input)?;
        Ok(Self { file: Arc::new(file), name: path.as_ref().display().to_string() })
    }

    /// Reads what [`Self::to_json`] wrote.
    ///
    /// # Errors
    /// [`Error::Input`], with the line.
    pub fn from_json(text: &str) -> Result<Self> {
        ScenarioFile::from_json(text).map(Self::unnamed).map_err(Error::input)
    }

    /// The text of its `.json` file.
    pub fn to_json(&self) -> String {
        native::json(&*self.file)
    }

    /// Writes a `.json` file, or a `.csv` file if there are only durations.
    ///
    /// # Errors
    /// [`Error::Usage`] if the format cannot hold them, or [`Error::Output`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let bytes = is_csv(path)
            .and_then(|is_csv| if is_csv { self.file.to_csv() } else { Ok(self.to_json().into_bytes()) });
        write_file(path, &bytes.map_err(|cause| Error::Usage(format!("{}: {cause}", path.display())))?)
    }

    pub(crate) fn inner(&self) -> (Arc<ScenarioFile>, String) {
        (self.file.clone(), self.name.clone())
    }
}

impl std::fmt::Debug for Scenarios {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Scenarios").field("count", &self.file.scenarios.len()).finish_non_exhaustive()
    }
}
