//! Expands YAML's aliases and merge keys (`<<`), within a budget.
//!
//! `serde_yaml::Value` could merge, but would turn the id `0.10` into 0.1. So one pass learns the document's shape,
//! a second fetches each scalar as it was written, and the merged tree is written out as YAML again.

use std::cell::Cell;
use std::fmt;

use rustc_hash::FxHashSet;
use serde::de::{DeserializeSeed, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// How many bytes aliases may add to a document. A value counts as its text and [`VALUE_BYTES`].
const MOST_GROWTH: usize = 32 << 20;
const VALUE_BYTES: usize = 8;

enum Node {
    Text(String),
    /// A number, a boolean or null, as written.
    Plain(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

/// The same document without aliases; `None` if it has none.
pub(super) fn expand(text: &str) -> Result<Option<String>, serde_yaml::Error> {
    let begins_word = |sign| {
        let is_name = |next: char| !next.is_whitespace();
        text.match_indices(sign).any(|(at, _)| text[at + 1..].starts_with(is_name))
    };
    if !(begins_word('&') && begins_word('*') || text.contains("<<")) {
        return Ok(None);
    }
    let budget = Cell::new(MOST_GROWTH + VALUE_BYTES * text.len());
    let mut root = Shape(&budget).deserialize(serde_yaml::Deserializer::from_str(text))?;
    (&mut root).deserialize(serde_yaml::Deserializer::from_str(text))?;
    let mut expanded = String::new();
    root.write(&mut expanded);
    Ok(Some(expanded))
}

#[derive(Clone, Copy)]
struct Shape<'a>(&'a Cell<usize>);

impl Shape<'_> {
    fn spend<E: Error>(self, bytes: usize) -> Result<(), E> {
        let left = self.0.get().checked_sub(bytes + VALUE_BYTES);
        self.0.set(left.ok_or_else(|| E::custom("its aliases expand to too much; use `routines` instead"))?);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Shape<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Node, D::Error> {
        self.spend(0)?;
        from.deserialize_any(self)
    }
}

macro_rules! plain {
    ($($visit:ident($($kind:ty)?)),*) => {$(
        fn $visit<E: Error>(self $(, _: $kind)?) -> Result<Node, E> {
            Ok(Node::Plain(String::new()))
        }
    )*};
}

impl<'de> Visitor<'de> for Shape<'_> {
    type Value = Node;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a value without a tag")
    }

    plain!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_i128(i128), visit_u128(u128));
    plain!(visit_f64(f64), visit_unit(), visit_none());

    fn visit_str<E: Error>(self, text: &str) -> Result<Node, E> {
        self.spend(text.len()).map(|()| Node::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Node, A::Error> {
        std::iter::from_fn(|| items.next_element_seed(self).transpose())
            .collect::<Result<_, _>>()
            .map(Node::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Node, A::Error> {
        let (mut read, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(key) = entries.next_key::<String>()? {
            self.spend(key.len())?;
            if key != "<<" && !seen.insert(key.clone()) {
                return Err(Error::custom(format_args!("`{key}` is given twice; rename or remove one")));
            }
            let value = entries.next_value_seed(self)?;
            if key == "<<" && !value.sources().iter().all(|source| matches!(source, Node::Map(_))) {
                return Err(Error::custom("`<<` merges a mapping, or a list of mappings"));
            }
            read.push((key, value));
        }
        Ok(Node::Map(read))
    }
}

/// The second pass.
impl<'de> DeserializeSeed<'de> for &mut Node {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        match self {
            Node::Text(_) => IgnoredAny::deserialize(from).map(drop),
            Node::Plain(text) => String::deserialize(from).map(|written| *text = written),
            _ => from.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for &mut Node {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("what the first pass found")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Node::List(nodes) = self else { return Ok(()) };
        nodes.iter_mut().try_for_each(|node| items.next_element_seed(node).map(drop))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let Node::Map(nodes) = self else { return Ok(()) };
        nodes.iter_mut().try_for_each(|(_, node)| {
            entries.next_key::<IgnoredAny>()?;
            entries.next_value_seed(node)
        })
    }
}

impl Node {
    /// What a merge key with this value merges.
    fn sources(&self) -> &[Self] {
        if let Self::List(sources) = self { sources } else { std::slice::from_ref(self) }
    }

    /// A mapping's entries. Its own win over merged ones, and an earlier source over a later.
    fn merged(&self) -> Vec<&(String, Self)> {
        let Self::Map(entries) = self else { return Vec::new() };
        let mut seen: FxHashSet<_> = entries.iter().map(|(key, _)| key).collect();
        let mut merged = Vec::new();
        for entry in entries {
            if entry.0 == "<<" {
                merged.extend(
                    entry.1.sources().iter().flat_map(Self::merged).filter(|(key, _)| seen.insert(key)),
                );
            } else {
                merged.push(entry);
            }
        }
        merged
    }

    fn write(&self, out: &mut String) {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        match self {
            Self::Text(text) => *out += &quoted(text),
            Self::Plain(text) => *out += text,
            Self::List(items) => {
                out.push('[');
                for item in items {
                    item.write(out);
                    out.push_str(", ");
                }
                out.push(']');
            }
            Self::Map(_) => {
                out.push('{');
                for (key, value) in self.merged() {
                    out.extend([&quoted(key), ": "]);
                    value.write(out);
                    out.push_str(", ");
                }
                out.push('}');
            }
        }
    }
}
