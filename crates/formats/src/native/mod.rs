//! The native format: YAML, or JSON of the same shape.

mod deserialize;
mod node;
mod read;
mod syntax;
mod write;
mod yaml;

pub(crate) use self::read::read;
pub(crate) use self::syntax::Syntax;
pub use self::write::{json, json_line, schema, yaml_of_json};
