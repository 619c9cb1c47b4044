use std::path::PathBuf;

use elbowroom::{Error, Result};
use serde_json::json;

use crate::context::{Context, DONE, typed};
use crate::summary;

/// Write a commented example to edit, as YAML or as a workbook
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  elbowroom init\n  elbowroom init depot.xlsx")]
pub struct Flags {
    /// A .yaml, .xlsx, .csv or .json file
    #[arg(default_value = "depot.yaml")]
    file: PathBuf,
    /// The same as FILE
    #[arg(short, long, value_name = "FILE", conflicts_with = "file")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        let path = self.output.as_ref().unwrap_or(&self.file);
        let saved = path.display().to_string();
        if path.exists() && !self.force {
            return Err(Error::Usage(format!("{saved} exists; give another name, or --force to replace it")));
        }
        elbowroom::save_example(path)?;
        let next =
            summary::next(&[(format!("plan {} -o plan.json", typed(path)), "plan it, as it is or edited")]);
        context.answer(&json!({"saved": saved}), || format!("Saved {saved}.\n\n{next}"))?;
        Ok(DONE)
    }
}
