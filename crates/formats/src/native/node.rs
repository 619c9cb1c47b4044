//! A YAML or JSON document as a tree, whose scalars are still as they were written.
//!
//! Only the reader of a value knows whether `0.10` is a number or a name, so nothing is converted here.

use std::borrow::Cow;
use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

/// How deep lists and mappings may nest. It bounds the recursion of every reader.
const MOST_DEPTH: usize = 128;

#[derive(Clone)]
pub(super) struct Node<'a> {
    pub content: Content<'a>,
    /// In YAML: its line, or that of its key.
    pub line: usize,
}

#[derive(Clone)]
pub(super) enum Content<'a> {
    /// A scalar in quotes, which is always text.
    Quoted(Cow<'a, str>),
    /// A scalar without quotes: a number, a boolean, null, or text.
    Plain(Cow<'a, str>),
    List(Vec<Node<'a>>),
    /// In the order written, with any repeated keys.
    Map(Vec<(Cow<'a, str>, Node<'a>)>),
    /// JSON that has yet to be [opened](Node::open). A large file so needs little memory beyond its text.
    Json {
        text: &'a str,
        depth: usize,
    },
}

pub(super) fn check_depth(depth: usize) -> Result<(), String> {
    if depth > MOST_DEPTH {
        return Err(format!("lists and mappings nest more than {MOST_DEPTH} deep"));
    }
    Ok(())
}

impl<'a> Node<'a> {
    pub fn json(raw: &'a RawValue, depth: usize) -> Self {
        Self { content: Content::Json { text: raw.get(), depth }, line: 0 }
    }

    /// Its content, which is never [`Content::Json`].
    pub fn open(self) -> Result<Content<'a>, String> {
        let Content::Json { text, depth } = self.content else { return Ok(self.content) };
        check_depth(depth)?;
        open_json(text, depth + 1).map_err(|error| format!("not JSON: {error}"))
    }

    /// The line of the value at `path`, or else of the nearest value around it. `file` is the document's text.
    pub fn line_of(self, path: &[String], file: &str) -> Option<usize> {
        let (step, rest) = path.split_first()?;
        let child = match self.open().ok()? {
            // Of a key that is given twice, the later is at fault.
            Content::Map(entries) => entries.into_iter().rfind(|(key, _)| key == step)?.1,
            Content::List(items) => items.into_iter().nth(step.parse().ok()?)?,
            _ => return None,
        };
        let line = match child.content {
            Content::Json { text, .. } => {
                let offset = text.as_ptr().addr() - file.as_ptr().addr();
                1 + file[..offset].matches('\n').count()
            }
            _ => child.line,
        };
        child.line_of(rest, file).or(Some(line))
    }
}

/// Splits one level of JSON. Its parts are at `depth`.
fn open_json(text: &str, depth: usize) -> serde_json::Result<Content<'_>> {
    Ok(match text.bytes().next() {
        Some(b'"') => Content::Quoted(unquoted(text)?),
        Some(b'[') => {
            let items: Vec<&RawValue> = serde_json::from_str(text)?;
            Content::List(items.into_iter().map(|item| Node::json(item, depth)).collect())
        }
        Some(b'{') => {
            let entries = serde_json::Deserializer::from_str(text).deserialize_map(RawEntries)?;
            let entry = |[key, value]: [_; 2]| Ok((unquoted(RawValue::get(key))?, Node::json(value, depth)));
            Content::Map(entries.into_iter().map(entry).collect::<serde_json::Result<_>>()?)
        }
        _ => Content::Plain(text.into()),
    })
}

fn unquoted(string: &str) -> serde_json::Result<Cow<'_, str>> {
    if string.contains('\\') {
        return Cow::deserialize(&mut serde_json::Deserializer::from_str(string));
    }
    Ok(string.trim_matches('"').into())
}

/// Reads each key and value of a JSON object. A map would hide a key that is given twice.
struct RawEntries;

impl<'de> Visitor<'de> for RawEntries {
    type Value = Vec<[&'de RawValue; 2]>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some((key, value)) = object.next_entry()? {
            entries.push([key, value]);
        }
        Ok(entries)
    }
}
