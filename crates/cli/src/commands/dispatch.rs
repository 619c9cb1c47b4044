use std::io::{BufRead, IsTerminal, Read};
use std::path::PathBuf;

use elbowroom::dispatch::{Code, Dispatcher, Refusal};
use elbowroom::{Document, Error, ReadOptions, Result, internal};
use serde_json::{Value, json};

use crate::context::{Context, DONE, tell, try_print, warn};
use crate::flags::DispatchFlags;
use crate::input::{SheetFlags, read_document, tell_of};
use crate::outputs;

/// The longest line. A larger plan or problem comes in through `file`.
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
and hold, suspend, resume, move, restore, add, update, cancel, pin, unpin, overtime, delivery, arrival, deadline,
undo, replan, merge. A list of events is applied whole or not at all.
{"event": "state"} gives all that is known, {"event": "plan"} the rest of the day as a plan,
{"event": "record"} the jobs that have left the state, and {"event": "explain", "job": "0"} why one is late."#;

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
    #[command(flatten)]
    sheets: SheetFlags,
}

impl Flags {
    pub fn run(&self, _: &Context) -> Result<u8> {
        outputs::check(&self.output, &self.plan)?;
        let of_files = self.sheets.options()?;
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
                Err(Code::InvalidEvent.because(format!("a line has at most {} MiB", MOST_BYTES >> 20)))
            } else {
                std::str::from_utf8(&line)
                    .map_err(|_| Code::InvalidEvent.because("the line is not UTF-8"))
                    .and_then(internal::parse_event)
            };
            let answer = match event {
                Ok(event) => answer(&mut dispatcher, event, &of_files)?,
                Err(refusal) => Err(refusal),
            };
            let answer = answer.unwrap_or_else(|refusal| json!(refusal).to_string());
            // Nobody may listen any more.
            if !try_print((answer + "\n").as_bytes())? {
                break;
            }
            line.clear();
        }
        if let Some(output) = &self.output {
            let rest = dispatcher.plan()?;
            warn(&rest.save(output)?);
            warn(internal::relaxed(&rest));
        }
        Ok(DONE)
    }
}

/// The line that answers an event, a batch or a question. Only a log that cannot be written is an error.
fn answer(
    dispatcher: &mut Dispatcher,
    line: Value,
    of_files: &ReadOptions,
) -> Result<Result<String, Refusal>> {
    let refused = |code: Code| move |error: Error| code.because(error.to_string());
    Ok(match line.get("event").and_then(Value::as_str) {
        Some("state") => Ok(internal::state_json(&dispatcher.state())),
        Some("plan") => {
            dispatcher.plan().map(|plan| json!(plan).to_string()).map_err(refused(Code::Impossible))
        }
        Some("explain") => explain(dispatcher, &line["job"]),
        Some("record") => record(dispatcher, line).map_err(refused(Code::InvalidEvent)),
        _ => match with_file(line, of_files).map_err(refused(Code::InvalidProblem)) {
            Ok(Value::Array(events)) => {
                dispatcher.try_send_batch(events)?.map(|answers| json!(answers).to_string())
            }
            Ok(event) => dispatcher.try_send(event)?.map(|answer| internal::answer_json(&answer)),
            Err(refusal) => Err(refusal),
        },
    })
}

fn explain(dispatcher: &Dispatcher, job: &Value) -> Result<String, Refusal> {
    let job = match job {
        Value::String(id) => id.clone(),
        Value::Number(id) => id.to_string(),
        _ => return Err(Code::InvalidEvent.because("`explain`: name a `job`")),
    };
    let explanation =
        dispatcher.explain(&job).map_err(|error| Code::UnknownName.because(error.to_string()))?;
    Ok(json!(explanation).to_string())
}

fn record(dispatcher: &Dispatcher, mut question: Value) -> Result<String> {
    if let Some(fields) = question.as_object_mut() {
        fields.retain(|key, _| !["event", "at"].contains(&key.as_str()));
        fields
            .values_mut()
            .filter(|value| value.is_number())
            .for_each(|number| *number = number.to_string().into());
    }
    let query =
        serde_json::from_value(question).map_err(|error| Error::Usage(format!("`record`: {error}")))?;
    Ok(json!({"visits": dispatcher.record(&query)?}).to_string())
}

/// Puts in the plan or problem that an event's `file` names. The log gets that itself, since the file may change.
fn with_file(mut event: Value, options: &ReadOptions) -> Result<Value> {
    let is_replan = event["event"] == "replan";
    if !is_replan && event["event"] != "merge" {
        return Ok(event);
    }
    let file = event.as_object_mut().and_then(|fields| fields.shift_remove("file"));
    let Some(file) = file.as_ref().or(event.get("plan")).and_then(Value::as_str) else { return Ok(event) };
    let document = Document::read_with(file, options)?;
    if is_replan && internal::has_solution(&document) {
        event["plan"] = json!(document.plan()?);
    } else {
        let problem = document.stated_problem()?;
        tell_of(&problem);
        event.as_object_mut().and_then(|fields| fields.shift_remove("plan"));
        event["problem"] = json!(problem);
    }
    Ok(event)
}
