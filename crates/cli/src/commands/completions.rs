use elbowroom::Result;

use crate::context::{Context, DONE, print};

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
    pub fn run(&self, context: &Context) -> Result<u8> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut (context.interface)(), "elbowroom", &mut script);
        print(script).map(|()| DONE)
    }
}
