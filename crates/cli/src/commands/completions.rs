use clap::CommandFactory;
use elbowroom::Result;

use crate::context::{Context, print};

/// Print completions for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  elbowroom completions bash > ~/.local/share/bash-completion/completions/elbowroom"
)]
pub struct Flags {
    /// The shell
    shell: clap_complete::Shell,
}

impl Flags {
    pub fn run(&self, _: &Context) -> Result<u8> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::Arguments::command(), "elbowroom", &mut script);
        print(script).map(|()| super::DONE)
    }
}
