use std::path::PathBuf;

use elbowroom::{Result, internal};

use crate::context::{Context, DONE, print};

const EXAMPLES: &str = "\
Example:
  elbowroom schema -o problem.schema.json
Then begin a problem with: # yaml-language-server: $schema=problem.schema.json";

/// Print the JSON Schema of the native format, for editors
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// Save it instead
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Flags {
    pub fn run(&self, _: &Context) -> Result<u8> {
        match &self.output {
            Some(path) => internal::write_file(path, elbowroom::schema().as_bytes())?,
            None => print(elbowroom::schema())?,
        }
        Ok(DONE)
    }
}
