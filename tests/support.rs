//! Runs the binary in a folder of its own.

use std::path::PathBuf;

use serde_json::Value;
use tempfile::TempDir;

pub struct Desk(TempDir);

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// One on each line.
    pub fn warnings(&self) -> String {
        self.stderr.split_inclusive('\n').filter(|line| line.starts_with("warning: ")).collect()
    }
}

pub fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../../fixtures", name].iter().collect()
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let desk = Self::new();
        desk.write(name, content);
        desk
    }

    /// With a copy of a fixture, under its own name without the folder.
    pub fn with_fixture(name: &str) -> Self {
        Self::with(name.rsplit('/').next().unwrap(), std::fs::read(fixture(name)).unwrap())
    }

    /// With a copy of each file in a folder of fixtures.
    pub fn with_folder(name: &str) -> Self {
        let desk = Self::new();
        for entry in std::fs::read_dir(fixture(name))
            .unwrap()
            .map(Result::unwrap)
            .filter(|entry| entry.path().is_file())
        {
            desk.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The arguments are split at spaces.
    pub fn run(&self, line: &str) -> Outcome {
        self.feed(line, "")
    }

    pub fn feed(&self, line: &str, input: impl Into<Vec<u8>>) -> Outcome {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_elbowroom"));
        let output =
            command.current_dir(self.0.path()).args(line.split(' ')).write_stdin(input).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn expect(&self, status: i32, line: &str) -> Outcome {
        let outcome = self.run(line);
        assert_eq!(outcome.status, status, "{line}\n{}{}", outcome.stderr, outcome.stdout);
        outcome
    }

    #[track_caller]
    pub fn json(&self, status: i32, line: &str) -> Value {
        serde_json::from_str(&self.expect(status, &format!("{line} --json")).stdout).unwrap()
    }
}

/// The row with this id in a list of tasks or jobs.
#[track_caller]
pub fn row<'a>(rows: &'a Value, id: &str) -> &'a Value {
    rows.as_array().unwrap().iter().find(|row| row["id"] == id).unwrap()
}

pub fn planned(yaml: &str) -> Value {
    Desk::with("p.yaml", yaml).json(0, "plan p.yaml")
}

/// The message with which a file is refused as bad input.
#[track_caller]
pub fn refusal(name: &str, content: impl AsRef<[u8]>) -> String {
    Desk::with(name, content).expect(2, &format!("plan {name}")).stderr
}
