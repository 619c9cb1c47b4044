//! The files that `-o` names.

use std::path::{Path, PathBuf};

use elbowroom::{Error, Result, internal};

use crate::context::warn;

/// Refuses, before any work, an output that cannot be written or that would replace the input.
pub fn check<'a>(outputs: impl IntoIterator<Item = &'a PathBuf>, input: &Path) -> Result<()> {
    outputs.into_iter().try_for_each(|output| {
        check_apart(output, input)?;
        elbowroom::check_output(output)
    })
}

/// Writes each output, and shows the warnings of what its format leaves out.
pub fn save(outputs: &[PathBuf], write: impl Fn(&Path) -> Result<Vec<String>>) -> Result<()> {
    outputs.iter().try_for_each(|output| write(output).map(|warnings| warn(&warnings)))
}

/// A line for the summary about each.
pub fn saved(outputs: &[PathBuf]) -> Vec<String> {
    outputs.iter().map(|output| format!("Saved {}.", output.display())).collect()
}

/// [`check`] for an output that is no problem or plan. Returns the one of `kinds` that its extension names.
pub fn check_kind(output: &Path, kinds: &[&'static str], inputs: &[PathBuf]) -> Result<&'static str> {
    inputs.iter().try_for_each(|input| check_apart(output, input))?;
    internal::check_folder(output)?;
    let kind = kinds.iter().find(|kind| output.extension().is_some_and(|end| end.eq_ignore_ascii_case(kind)));
    let (name, kinds) = (output.display(), kinds.join(" or ."));
    kind.copied().ok_or_else(|| Error::Usage(format!("cannot write {name}: its name must end in .{kinds}")))
}

fn check_apart(output: &Path, input: &Path) -> Result<()> {
    if output.canonicalize().is_ok_and(|output| input.canonicalize().is_ok_and(|input| input == output)) {
        return Err(Error::Usage(format!("{} is the input; give -o another name", output.display())));
    }
    Ok(())
}
