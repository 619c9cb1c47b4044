//! Reads a problem, or a plan or schedule with its problem.

use elbowroom_model::Spec;
use serde::Deserialize;

use super::deserialize::Mismatch;
use super::node::{Content, Node};
use super::syntax::Syntax;
use crate::contents::Contents;
use crate::error::{FileError, Parsed, Place};
use crate::stored::Stored;

pub(crate) fn read(text: &str, syntax: Syntax) -> Parsed<Contents> {
    let root = Node { content: syntax.tree(text)?.open()?, line: 1 };
    let has = |wanted: &str| match &root.content {
        Content::Map(entries) => entries.iter().any(|(key, value)| key == wanted && !value.is_null()),
        _ => false,
    };
    let located = |Mismatch(error)| FileError {
        place: syntax.line_of(text, &error.path).map(Place::Line),
        ..FileError::new(error.to_string())
    };
    let mut contents = Contents::default();
    if has("problem") {
        let mut stored = Stored::deserialize(root).map_err(located)?;
        stored.check_format()?;
        contents.spec = std::mem::take(&mut stored.problem);
        (contents.stored, contents.origin.is_embedded) = (Some(stored), true);
    } else if has("posted") {
        return Err(FileError::new(
            "this plan has no `problem`; a plan holds the whole problem that it is for",
        ));
    } else {
        contents.spec = Spec::deserialize(root).map_err(located)?;
    }
    contents.origin.syntax = Some(syntax);
    Ok(contents)
}
