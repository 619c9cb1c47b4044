//! Writes JSON and YAML. Whole numbers have no `.0`, and in JSON each row of a table has one line.

use std::io::{Result, Write};

use elbowroom_model::Spec;
use serde::Serialize;
use serde_json::ser::{CompactFormatter, Formatter, Serializer};

/// Objects deeper than a task of an embedded problem stay on one line.
const DEEPEST_SPREAD: usize = 5;

/// JSON that is laid out for people, ending with a newline.
pub fn json(value: &impl Serialize) -> String {
    laid_out(value, DEEPEST_SPREAD)
}

/// The same value as YAML. Its whole numbers stay whole. Text that YAML 1.1 takes for something else, such as `on`,
/// `1:30` or a date, is quoted, so that every parser reads the same.
pub fn yaml_of_json(json: &str) -> String {
    let tidy: serde_json::Value = serde_json::from_str(json).expect("JSON that was just written");
    let options = serde_saphyr::ser_options! { compact_list_indent: true, prefer_block_scalars: false };
    serde_saphyr::to_string_with_options(&tidy, options).expect("JSON is YAML")
}

/// One line of JSON, with its newline.
pub fn json_line(value: &impl Serialize) -> String {
    laid_out(value, 0)
}

/// The JSON Schema of the native problem.
pub fn schema() -> String {
    let generator = schemars::generate::SchemaSettings::draft07().into_generator();
    format!("{:#}\n", generator.into_root_schema_for::<Spec>().as_value())
}

fn laid_out(value: &impl Serialize, deepest: usize) -> String {
    let mut out = Serializer::with_formatter(Vec::new(), Layout { deepest, open: Vec::new() });
    value.serialize(&mut out).expect("documents have only text keys");
    String::from_utf8(out.into_inner()).expect("JSON is UTF-8") + "\n"
}

struct Layout {
    deepest: usize,
    open: Vec<Open>,
}

/// A list or an object that is being written.
struct Open {
    is_list: bool,
    is_spread: bool,
    has_values: bool,
}

impl Layout {
    fn begin(&mut self, is_list: bool) {
        let is_free = self.open.last().is_none_or(|outer| outer.is_spread && !outer.is_list);
        let deepest = if is_list { self.deepest.min(2) } else { self.deepest };
        self.open.push(Open { is_list, is_spread: is_free && self.open.len() < deepest, has_values: false });
    }

    fn new_line<W: ?Sized + Write>(&self, out: &mut W) -> Result<()> {
        out.write_all(&b"\n                "[..=2 * self.open.len()])
    }

    fn next<W: ?Sized + Write>(&mut self, out: &mut W) -> Result<()> {
        let Some(open) = self.open.last_mut() else { return Ok(()) };
        match (std::mem::replace(&mut open.has_values, true), open.is_spread) {
            (false, false) => Ok(()),
            (true, false) => out.write_all(b", "),
            (false, true) => self.new_line(out),
            (true, true) => out.write_all(b",").and_then(|()| self.new_line(out)),
        }
    }

    fn end<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> Result<()> {
        if self.open.pop().is_some_and(|open| open.is_spread && open.has_values) {
            self.new_line(out)?;
        }
        out.write_all(bracket)
    }
}

impl Formatter for Layout {
    fn write_f64<W: ?Sized + Write>(&mut self, out: &mut W, number: f64) -> Result<()> {
        if number.fract() == 0.0 && number.abs() < 1e15 {
            self.write_i64(out, number as i64)
        } else {
            CompactFormatter.write_f64(out, number)
        }
    }

    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> Result<()> {
        self.begin(true);
        out.write_all(b"[")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, _: bool) -> Result<()> {
        self.next(out)
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> Result<()> {
        self.end(out, b"]")
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> Result<()> {
        self.begin(false);
        out.write_all(b"{")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, _: bool) -> Result<()> {
        self.next(out)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> Result<()> {
        self.end(out, b"}")
    }
}
