//! The native format: YAML, or JSON of the same shape.

mod anchors;
mod locate;
mod write;

use elbowroom_model::spec::{SpecError, closest};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Deserializer};
use serde_path_to_error::Segment;

pub(crate) use self::locate::line_of;
pub use self::write::{json_line, schema, write};
use crate::error::Parsed;
use crate::stored::Stored;
use crate::{Document, FileError, Place};

/// The largest YAML file. Its parser keeps every event in memory.
const MOST_YAML_BYTES: u64 = 128 << 20;

/// The YAML scanner takes time that is quadratic in the depth of brackets.
const MOST_BRACKETS: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Yaml,
    Json,
}

/// A parser's complaint.
struct Complaint {
    path: Vec<String>,
    line: Option<usize>,
    message: String,
}

/// Tells a plan or a schedule from a problem.
#[derive(Deserialize)]
struct Cover {
    problem: Option<IgnoredAny>,
    posted: Option<IgnoredAny>,
}

pub(crate) fn read(text: &str, syntax: Syntax) -> Parsed<Document> {
    let may_be_plan = ["problem:", "problem\"", "posted:", "posted\""].iter().any(|key| text.contains(key));
    let cover = if may_be_plan { parse::<Cover>(text, syntax).ok() } else { None };
    let mut document = Document::default();
    match cover {
        Some(Cover { problem: Some(_), .. }) => {
            let mut stored: Stored = parse(text, syntax)?;
            stored.check_format()?;
            document.spec = std::mem::take(&mut stored.problem);
            (document.stored, document.origin.is_embedded) = (Some(stored), true);
        }
        Some(Cover { posted: Some(_), .. }) => {
            return Err(FileError::new(
                "this plan has no `problem`; a plan holds the whole problem that it is for",
            ));
        }
        _ => document.spec = parse(text, syntax)?,
    }
    document.origin.syntax = Some(syntax);
    Ok(document)
}

/// Reads any value, with errors in the user's terms.
pub fn parse<T: DeserializeOwned>(text: &str, syntax: Syntax) -> Parsed<T> {
    if syntax == Syntax::Yaml {
        return parse_yaml(text);
    }
    let error = match serde_json::from_str(text) {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    let complaint = match serde_json::from_str::<IgnoredAny>(text) {
        Err(error) => {
            Complaint { path: vec![], line: Some(error.line()), message: format!("not JSON: {error}") }
        }
        // YAML takes a number for a name, as in `"after": [0.10]`, and keeps its digits.
        Ok(_) if error.to_string().contains("expected a string") => return parse_yaml(text),
        Ok(_) => {
            let traced =
                traced::<T, _>(&mut serde_json::Deserializer::from_str(text), |error| Some(error.line()));
            return traced.map_err(Complaint::explained);
        }
    };
    Err(complaint.explained())
}

/// Reads a value that was put together in memory.
pub(crate) fn from_value<T: DeserializeOwned>(value: serde_json::Value) -> Result<T, SpecError> {
    traced(value, |_| None).map_err(|mut complaint| {
        let path = std::mem::take(&mut complaint.path);
        SpecError { path, message: complaint.explained().message }
    })
}

fn parse_yaml<T: DeserializeOwned>(text: &str) -> Parsed<T> {
    if text.len() as u64 > MOST_YAML_BYTES {
        return Err(format!("{} for YAML; use JSON", crate::files::too_large(MOST_YAML_BYTES)).into());
    }
    check_brackets(text)?;
    let line = |error: &serde_yaml::Error| error.location().map(|location| location.line());
    let expanded = anchors::expand(text).map_err(|error| {
        Complaint { path: vec![], line: line(&error), message: error.to_string() }.explained()
    })?;
    traced(serde_yaml::Deserializer::from_str(expanded.as_deref().unwrap_or(text)), line).map_err(
        |mut complaint| {
            if expanded.is_some() || complaint.message.contains("unknown field") {
                complaint.line = line_of(text, Syntax::Yaml, &complaint.path).or(complaint.line);
            }
            complaint.explained()
        },
    )
}

fn check_brackets(text: &str) -> Parsed {
    let (mut depth, mut line) = (0usize, 1);
    for byte in text.bytes() {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'\n' => line += 1,
            _ => {}
        }
        if depth > MOST_BRACKETS {
            return Err(FileError::on_line(line, format!("more than {MOST_BRACKETS} brackets are open")));
        }
    }
    Ok(())
}

fn traced<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    from: D,
    line: impl Fn(&D::Error) -> Option<usize>,
) -> Result<T, Complaint> {
    serde_path_to_error::deserialize(from).map_err(|error| {
        let part = |segment: &Segment| match segment {
            Segment::Seq { index } => Some(index.to_string()),
            Segment::Map { key } => Some(key.clone()),
            _ => None,
        };
        let path = error.path().iter().map_while(part).collect();
        // serde_yaml puts a path of its own before the message.
        let (text, own) = (error.inner().to_string(), error.path().to_string());
        let repeats = |(head, _): &(&str, &str)| own.starts_with(head);
        let message = text.split_once(": ").filter(repeats).map_or(&*text, |(_, tail)| tail).to_owned();
        Complaint { path, line: line(error.inner()), message }
    })
}

impl Complaint {
    fn explained(self) -> FileError {
        let cause = match self.message.split_once(" at line ") {
            Some((cause, _)) if !self.message.contains(", while ") => cause,
            _ => &self.message,
        };
        let message = match cause.split_once("unknown field `").or(cause.split_once("unknown variant `")) {
            Some((_, rest)) => {
                unknown_key(rest, if cause.contains("unknown field") { "key" } else { "value" })
            }
            None => {
                [&cause.replace("invalid type: ", "found ").replace("f64", "a number"), hint(cause)].concat()
            }
        };
        let message =
            if self.path.is_empty() { message } else { format!("{}: {message}", self.path.join(".")) };
        FileError { place: self.line.map(Place::Line), ..FileError::new(message) }
    }
}

/// Rewords "`x`, expected one of `a`, `b`".
fn unknown_key(rest: &str, what: &str) -> String {
    let (name, known) = rest.rsplit_once("`, expected").unwrap_or((rest, ""));
    let known: Vec<_> = known.split('`').skip(1).step_by(2).collect();
    match closest(name, known.iter().copied()) {
        Some(meant) => format!("unknown {what} `{name}`; did you mean `{meant}`?"),
        None if known.contains(&"meta") => {
            format!(
                "unknown {what} `{name}`; put your own data under `meta`, or use one of {}",
                known.join(", ")
            )
        }
        None => format!("unknown {what} `{name}`; expected one of {}", known.join(", ")),
    }
}

fn hint(cause: &str) -> &'static str {
    const HINTS: [(&str, &str); 7] = [
        (
            "cannot start any token",
            "; indent with spaces, not tabs, and quote text that begins with @, % or `",
        ),
        ("tab character", "; indent with spaces, not tabs"),
        ("mapping values are not allowed", "; check the indentation, and quote text that holds `: `"),
        ("did not find expected", "; check the indentation, brackets and quotes"),
        ("sequence, expected a mapping of names", "; write `name: ...` for each, not `- ...`"),
        ("expected a boolean", "; write true or false"),
        ("more than one document", "; remove the second `---`"),
    ];
    HINTS.iter().find(|(sign, _)| cause.contains(sign)).map_or("", |(_, hint)| hint)
}
