//! The line of a path. Parsed values have no positions, so the text is read again, and made to fail there.

use std::cell::Cell;
use std::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::Syntax;

/// The line of the key at `path`, or else of the nearest key around it.
pub(crate) fn line_of(text: &str, syntax: Syntax, path: &[String]) -> Option<usize> {
    let reached = Cell::new(0);
    let seek = |path: &[String]| {
        let seeker = Seeker { path, depth: 0, reached: &reached };
        match syntax {
            Syntax::Yaml => {
                Some(seeker.deserialize(serde_yaml::Deserializer::from_str(text)).err()?.location()?.line())
            }
            Syntax::Json => {
                Some(seeker.deserialize(&mut serde_json::Deserializer::from_str(text)).err()?.line())
            }
        }
    };
    if path.is_empty() {
        return None;
    }
    let line = seek(path);
    match reached.get() {
        0 => None,
        depth if depth == path.len() => line,
        depth => seek(&path[..depth]),
    }
}

#[derive(Clone, Copy)]
struct Seeker<'a> {
    path: &'a [String],
    depth: usize,
    /// How much of the path exists.
    reached: &'a Cell<usize>,
}

impl Seeker<'_> {
    fn deeper(self) -> Self {
        self.reached.set(self.depth + 1);
        Self { depth: self.depth + 1, ..self }
    }
}

impl<'de> DeserializeSeed<'de> for Seeker<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_any(self)
    }
}

/// Any scalar is an error too, which ends the search at that scalar.
impl<'de> Visitor<'de> for Seeker<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a list or a mapping")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let index: Option<usize> = self.path.get(self.depth).and_then(|part| part.parse().ok());
        for _ in 0..index.ok_or_else(|| Error::custom("here"))? {
            items.next_element::<IgnoredAny>()?.ok_or_else(|| Error::custom("here"))?;
        }
        items.next_element_seed(self.deeper()).map(drop)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while let Some(is_wanted) = entries.next_key_seed(Key(self))? {
            if is_wanted {
                return entries.next_value_seed(self.deeper());
            }
            entries.next_value::<IgnoredAny>()?;
        }
        Err(Error::custom("here"))
    }
}

/// Says whether a key is the next of the path, and fails at the last.
struct Key<'a>(Seeker<'a>);

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<bool, D::Error> {
        from.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = bool;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a key")
    }

    fn visit_str<E: Error>(self, key: &str) -> Result<bool, E> {
        match &self.0.path[self.0.depth..] {
            [] => Err(E::custom("here")),
            [last] if last == key => {
                self.0.deeper();
                Err(E::custom("here"))
            }
            [next, ..] => Ok(next == key),
        }
    }
}
