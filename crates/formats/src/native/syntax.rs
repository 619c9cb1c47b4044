//! YAML and JSON, as two ways to write one tree.

use elbowroom_model::SpecError;
use serde::de::DeserializeOwned;

use super::node::Node;
use super::yaml;
use crate::error::{FileError, Parsed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Yaml,
    Json,
}

impl Syntax {
    pub(super) fn tree(self, text: &str) -> Parsed<Node<'_>> {
        match self {
            Self::Yaml => yaml::compose(text),
            Self::Json => serde_json::from_str(text)
                .map(|raw| Node::json(raw, 0))
                .map_err(|error| FileError::on_line(error.line(), format!("not JSON: {error}"))),
        }
    }

    /// Reads any value. An error has its path, but no line.
    pub(crate) fn parse<T: DeserializeOwned>(self, text: &str) -> Result<T, SpecError> {
        let tree = self.tree(text).map_err(|error| error.message)?;
        T::deserialize(tree).map_err(|mismatch| mismatch.0)
    }

    /// The line of the value at `path`, or else of the nearest value around it.
    pub(crate) fn line_of(self, text: &str, path: &[String]) -> Option<usize> {
        self.tree(text).ok()?.line_of(path, text)
    }
}
