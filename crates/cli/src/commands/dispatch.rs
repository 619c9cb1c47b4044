use std::io::{BufRead, IsTerminal, Read};
use std::path::PathBuf;

use elbowroom::dispatch::Dispatcher;
use elbowroom::{Error, Plan, Result, internal};
use serde_json::{Value, json};

use crate::context::{Context, DONE, read_document, tell, try_print, warn};
use crate::flags::DispatchFlags;
use crate::outputs;

/// The longest line. A larger plan comes in through `replan` with `file`.
const MOST_BYTES: u64 = 16 << 20;

const EXAMPLES: &str = r#"Examples:
  elbowroom dispatch plan.json --log today.jsonl
  echo '{"at": 0, "event": "tick"}' | elbowroom dispatch plan.json --repair off

Events, one to a line:
  {"at": 0, "event": "tick"}
  {"at": 0, "event": "started", "task": "0.1"}
  {"at": 2, "event": "expect", "task": "0.1", "end": 7}
  {"at": 8, "event": "finished", "task": "0.1"}
  {"at": 9, "event": "outage", "resource": "pit", "units": 1, "until": 20}
and hold, suspend, resume, restore, add, cancel, pin, unpin, overtime, delivery, arrival, deadline, undo, replan.
{"event": "state"} gives all that is known, and {"event": "plan"} the rest of the day as a plan."#;

/// Run a plan: read events as JSON lines, and answer each with what may start
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A plan file
    plan: PathBuf,
    /// Keep each event in this file before answering. If it has events already, go on from there
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// At the end of the input, save the rest of the day as a plan
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    dispatch: DispatchFlags,
}

impl Flags {
    pub fn run(&self, _: &Context) -> Result<u8> {
        outputs::check(&self.output, &self.plan)?;
        let (plan, options) = (read_document(&self.plan)?.plan()?, self.dispatch.options());
        let mut dispatcher = match &self.log {
            Some(log) => Dispatcher::with_log(&plan, &options, log)?,
            None => Dispatcher::new(&plan, &options)?,
        };
        warn(dispatcher.warnings());
        drop(plan);
        let (mut input, mut line) = (std::io::stdin().lock(), Vec::new());
        if input.is_terminal() {
            tell(
                r#"Type events such as {"at": 0, "event": "tick"}, one to a line. Ctrl-D ends; --help lists them."#,
            );
        }
        let unreadable = |error: std::io::Error| Error::Usage(format!("cannot read the events: {error}"));
        while input.by_ref().take(MOST_BYTES).read_until(b'\n', &mut line).map_err(unreadable)? > 0 {
            let event = if line.len() as u64 == MOST_BYTES && !line.ends_with(b"\n") {
                input.skip_until(b'\n').map_err(unreadable)?;
                Err(Error::Refused(format!("a line has at most {} MiB", MOST_BYTES >> 20)))
            } else {
                std::str::from_utf8(&line)
                    .map_err(|_| Error::Refused("the line is not UTF-8".into()))
                    .and_then(internal::parse_event)
            };
            let answered = event.and_then(|event| answer(&mut dispatcher, event));
            let is_heard = match answered {
                Err(error @ Error::Output(_)) => return Err(error),
                Err(error) => say(json!({"error": error.to_string()}).to_string())?,
                Ok(is_heard) => is_heard,
            };
            if !is_heard {
                break;
            }
            line.clear();
        }
        if let Some(output) = &self.output {
            warn(&dispatcher.plan()?.save(output)?);
        }
        Ok(DONE)
    }
}

fn answer(dispatcher: &mut Dispatcher, mut event: Value) -> Result<bool> {
    match event.get("event").and_then(Value::as_str) {
        Some("state") => return say(internal::state_json(&dispatcher.state())),
        Some("plan") => return say(json!(dispatcher.plan()?).to_string()),
        // The log gets the plan itself, since the file may change.
        Some("replan") => {
            let file = event.as_object_mut().and_then(|fields| fields.shift_remove("file"));
            if let Some(file) = file.as_ref().or(event.get("plan")).and_then(Value::as_str) {
                event["plan"] = json!(Plan::read(file)?);
            }
        }
        _ => {}
    }
    say(internal::answer_json(&dispatcher.send_value(event)?))
}

/// Returns whether anyone still listens.
fn say(json: String) -> Result<bool> {
    try_print((json + "\n").as_bytes())
}
