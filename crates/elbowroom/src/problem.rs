//! A checked problem.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use elbowroom_formats::native;
use elbowroom_model::spec::{DEFAULT_SPREAD, Scalar};
use elbowroom_model::{self as model, Spec};
use serde::{Serialize, Serializer};

use crate::records::TaskInfo;
use crate::{ColumnReading, Error, Law, Result};

/// Tasks, and all that limits when they can be done. It never changes, and is cheap to clone.
#[derive(Clone)]
pub struct Problem {
    model: Arc<model::Problem>,
    warnings: Arc<[String]>,
    /// How its columns were read, if it comes from a file that was made for people or for another program.
    columns: Option<Arc<[ColumnReading]>>,
}

/// The JSON Schema of the native format, for editors.
pub fn schema() -> String {
    native::schema()
}

impl Problem {
    /// The name that the problem gives itself.
    pub fn name(&self) -> Option<&str> {
        self.model.spec.name.as_deref()
    }

    /// Its tasks, with routines expanded, in the order of a plan's.
    pub fn tasks(&self) -> impl ExactSizeIterator<Item = TaskInfo> + '_ {
        TaskInfo::all(&self.model)
    }

    /// What was assumed or left out in reading it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A moment for a person: `14.5`, or `Tue 2027-01-12 14:00`.
    pub fn show_time(&self, time: f64) -> String {
        self.model.timescale.show_moment(self.model.timescale.ticks(time))
    }

    /// A length of time for a person: `90`, or `1h30m`.
    pub fn show_duration(&self, duration: f64) -> String {
        self.model.timescale.show_span(self.model.timescale.ticks(duration))
    }

    /// The problem in the native format.
    pub fn to_json(&self) -> String {
        native::json(self)
    }

    pub(crate) fn new(model: model::Problem, warnings: Vec<String>) -> Self {
        Self { model: Arc::new(model), warnings: warnings.into(), columns: None }
    }

    pub(crate) fn with_columns(self, columns: Option<Vec<ColumnReading>>) -> Self {
        Self { columns: columns.map(Into::into), ..self }
    }

    pub(crate) fn columns(&self) -> Option<&[ColumnReading]> {
        self.columns.as_deref()
    }

    pub(crate) fn with_warning(&self, warning: String) -> Self {
        // First, since a long list of warnings is cut short.
        let warnings = [warning].into_iter().chain(self.warnings.iter().cloned()).collect();
        Self { warnings, ..self.clone() }
    }

    pub(crate) fn model(&self) -> &model::Problem {
        &self.model
    }

    /// The document as its author would go on editing it.
    pub(crate) fn stated(&self) -> &Spec {
        &self.model.spec
    }

    /// The same before its visits and alternatives were written out.
    pub(crate) fn as_written(&self) -> &Spec {
        self.model.short_spec.as_ref().unwrap_or(&self.model.spec)
    }

    /// Its own links alone, with each task in its first mode.
    pub(crate) fn plan_without_arcs(&self) -> model::Plan {
        model::Plan { choices: self.model.first_choices(), ..Default::default() }
    }

    pub(crate) fn shared(&self) -> Arc<model::Problem> {
        self.model.clone()
    }

    /// The problem whose document is this one's, changed.
    pub(crate) fn edited(&self, edit: impl FnOnce(&mut Spec)) -> Result<Self> {
        let mut spec = Spec::clone(&self.model.spec);
        edit(&mut spec);
        let model = model::Problem::build(spec).map_err(|error| Error::Usage(error.to_string()))?;
        Ok(Self { model: Arc::new(model), ..self.clone() })
    }

    /// Another version of the same problem.
    pub(crate) fn succeeded_by(&self, model: model::Problem) -> Self {
        Self { model: Arc::new(model), ..self.clone() }
    }

    /// The problem under the options `deadline` and `spread`. An earlier deadline of its own stays.
    pub(crate) fn under(&self, deadline: Option<&str>, spread: Option<f64>) -> Result<Self> {
        let mut deadline = deadline.map(Scalar::parse);
        if let Some(written) = &deadline {
            let end = self.model.timescale.end_moment(written);
            let end = end.map_err(|cause| Error::Usage(format!("deadline: {cause}")))?;
            deadline.take_if(|_| self.model.deadline.is_some_and(|own| own as f64 <= end));
        }
        let spread = spread.filter(|&spread| spread != self.model.spec.spread.unwrap_or(DEFAULT_SPREAD));
        if deadline.is_none() && spread.is_none() {
            return Ok(self.clone());
        }
        self.edited(|spec| {
            spec.deadline_picked &= deadline.is_none();
            (spec.deadline, spec.spread) = (deadline.or(spec.deadline.take()), spread.or(spec.spread))
        })
    }

    /// The problem with every task under a standard law, if one is given.
    pub(crate) fn under_law(&self, law: Option<Law>) -> Result<Self> {
        match law.map(Law::inner) {
            Some(law) if self.model.spec.law != Some(law) => self.edited(|spec| spec.law = Some(law)),
            _ => Ok(self.clone()),
        }
    }

    /// The document as a plan holds it: with the spread that was used, even if that is the default.
    pub(crate) fn embedded(&self) -> impl Serialize {
        let mut spec = Cow::Borrowed(&*self.model.spec);
        if spec.spread.is_none() {
            spec.to_mut().spread = Some(DEFAULT_SPREAD);
        }
        spec
    }
}

impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.as_written().serialize(to)
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Problem")
            .field("name", &self.name())
            .field("tasks", &self.model.work().len())
            .finish()
    }
}
