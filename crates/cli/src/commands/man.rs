use std::path::PathBuf;

use elbowroom::{Error, Result};

use crate::context::{Context, DONE, print};

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  elbowroom man | man -l -\n  elbowroom man -o ~/.local/share/man/man1")]
pub struct Flags {
    /// Save a page for each command in this folder instead
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        let (command, mut page) = ((context.interface)(), Vec::new());
        let written = match &self.output {
            Some(folder) => {
                std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder))
            }
            None => clap_mangen::Man::new(command).render(&mut page),
        };
        written.map_err(|error| Error::Output(format!("cannot write the man pages: {error}")))?;
        print(page).map(|()| DONE)
    }
}
