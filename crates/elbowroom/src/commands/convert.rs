//! Turns one file into another.

use std::path::Path;

use crate::{Document, Result, SaveOptions};

/// Reads a file and saves it in the format that the extension of `to` names. Returns the warnings of both steps.
///
/// Unlike [`Document::read`], it takes a Microsoft Project file that has only calendars or resources.
///
/// # Errors
/// As [`Document::read`] and [`Document::save`].
pub fn convert(from: impl AsRef<Path>, to: impl AsRef<Path>, options: &SaveOptions) -> Result<Vec<String>> {
    let document = Document::read_even_if_empty(from.as_ref(), &Default::default())?;
    Ok([document.problem().warnings(), &document.save(to, options)?].concat())
}
