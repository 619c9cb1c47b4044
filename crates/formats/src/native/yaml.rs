//! Composes the events of a YAML parser into a tree, with aliases and merge keys (`<<`) expanded.

use std::borrow::Cow;

use granit_parser::{ErrorKind, Event, Parser, ScalarStyle, ScanError, StrInput};
use rustc_hash::{FxHashMap, FxHashSet};

use super::node::{Content, Node, check_depth};
use crate::error::{FileError, Parsed};
use crate::files::too_large;

/// The largest YAML file. Its whole tree is kept in memory.
const MOST_YAML_BYTES: u64 = 128 << 20;

/// How many bytes aliases may add to a document. A value counts as its text and [`VALUE_BYTES`].
const MOST_GROWTH: usize = 32 << 20;
const VALUE_BYTES: usize = 8;

const MERGE_KEY: &str = "<<";

type Entries<'a> = Vec<(Cow<'a, str>, Node<'a>)>;

struct Composer<'a> {
    parser: Parser<'a, StrInput<'a>>,
    /// The line of the last event.
    line: usize,
    anchors: FxHashMap<usize, Node<'a>>,
    /// The bytes that may still be copied.
    budget: usize,
}

pub(super) fn compose(text: &str) -> Parsed<Node<'_>> {
    if text.len() as u64 > MOST_YAML_BYTES {
        return Err(format!("{} for YAML; use JSON", too_large(MOST_YAML_BYTES)).into());
    }
    let budget = MOST_GROWTH + VALUE_BYTES * text.len();
    let mut composer =
        Composer { parser: Parser::new_from_str(text), line: 1, anchors: FxHashMap::default(), budget };
    let root = composer.next_node(0)?;
    if composer.next_node(0)?.is_some() {
        return Err(composer.error("there is more than one document; remove the second `---`"));
    }
    Ok(root.unwrap_or(Node { content: Content::Plain("".into()), line: 1 }))
}

impl<'a> Composer<'a> {
    fn error(&self, message: impl Into<String>) -> FileError {
        FileError::on_line(self.line, message)
    }

    /// `None` at the end of a list, of a mapping or of the text.
    fn next_node(&mut self, depth: usize) -> Parsed<Option<Node<'a>>> {
        let Some((event, span)) = self.parser.next().transpose().map_err(syntax_error)? else {
            return Ok(None);
        };
        self.line = span.start.line();
        let (line, anchor) = (self.line, event.anchor_id());
        check_depth(depth).map_err(|cause| self.error(cause))?;
        if event.tag().is_some_and(|tag| tag.is_custom()) {
            return Err(self.error("tags are not supported; quote text that begins with `!`"));
        }
        let is_text = event.tag().is_some_and(|tag| tag.is_yaml_core_schema_tag("str"));
        let content = match event {
            Event::Scalar { value, style, .. } => match style {
                ScalarStyle::Plain { implicit: true, .. } => Content::Plain("".into()),
                ScalarStyle::Plain { .. } if !is_text => Content::Plain(value),
                _ => Content::Quoted(value),
            },
            Event::SequenceStart { .. } => Content::List(self.items(depth + 1)?),
            Event::MappingStart { .. } => Content::Map(self.entries(depth + 1)?),
            Event::Alias { anchor_id, .. } => {
                let node =
                    self.anchors.get(&anchor_id).ok_or_else(|| self.error("this alias holds itself"))?;
                charge(node, depth, &mut self.budget).map_err(|cause| FileError::on_line(line, cause))?;
                node.content.clone()
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => return Ok(None),
            _ => return self.next_node(depth),
        };
        let node = Node { content, line };
        if let Some(anchor) = anchor {
            charge(&node, depth, &mut self.budget).map_err(|cause| self.error(cause))?;
            self.anchors.insert(anchor, node.clone());
        }
        Ok(Some(node))
    }

    fn items(&mut self, depth: usize) -> Parsed<Vec<Node<'a>>> {
        std::iter::from_fn(|| self.next_node(depth).transpose()).collect()
    }

    fn entries(&mut self, depth: usize) -> Parsed<Entries<'a>> {
        let (mut entries, mut has_merge) = (Entries::new(), false);
        while let Some(Node { content, line }) = self.next_node(depth)? {
            // In quotes it is a key like any other.
            has_merge |= matches!(&content, Content::Plain(key) if key == MERGE_KEY);
            let (Content::Plain(key) | Content::Quoted(key), Some(value)) = (content, self.next_node(depth)?)
            else {
                return Err(FileError::on_line(line, "a key is a name, and not a list or a mapping"));
            };
            entries.push((key, Node { line, ..value }));
        }
        if has_merge { merged(entries) } else { Ok(entries) }
    }
}

/// Takes a copy of `node`, to stand at `depth`, from the budget.
fn charge(node: &Node, depth: usize, budget: &mut usize) -> Result<(), String> {
    check_depth(depth)?;
    let mut bytes = VALUE_BYTES;
    match &node.content {
        Content::List(items) => items.iter().try_for_each(|item| charge(item, depth + 1, budget))?,
        Content::Map(entries) => {
            for (key, value) in entries {
                bytes += key.len() + VALUE_BYTES;
                charge(value, depth + 1, budget)?;
            }
        }
        Content::Plain(text) | Content::Quoted(text) => bytes += text.len(),
        Content::Json { .. } => {}
    }
    *budget = budget.checked_sub(bytes).ok_or("its aliases expand to too much; use `routines` instead")?;
    Ok(())
}

/// A mapping's own entries win over merged ones, and an earlier source over a later.
fn merged(entries: Entries) -> Parsed<Entries> {
    let mut seen: FxHashSet<_> = entries.iter().map(|(key, _)| key.clone()).collect();
    let mut merged = Entries::new();
    for (key, value) in entries {
        if key != MERGE_KEY {
            merged.push((key, value));
            continue;
        }
        let sources = if let Content::List(sources) = value.content { sources } else { vec![value] };
        for Node { content, line } in sources {
            let Content::Map(source) = content else {
                return Err(FileError::on_line(line, "`<<` merges a mapping, or a list of mappings"));
            };
            merged.extend(source.into_iter().filter(|(key, _)| seen.insert(key.clone())));
        }
    }
    Ok(merged)
}

fn syntax_error(error: ScanError) -> FileError {
    let fix = match error.kind() {
        ErrorKind::TabNotAllowed
        | ErrorKind::TabInBlockIndentation
        | ErrorKind::TabInIndentation
        | ErrorKind::TabInPlainScalar => "indent with spaces, not tabs",
        ErrorKind::UnexpectedCharacter { .. } => "quote text that begins with @, % or `",
        ErrorKind::MappingValueNotAllowed => "check the indentation, and quote text that holds `: `",
        _ => "check the indentation, brackets and quotes",
    };
    FileError::on_line(error.marker().line(), format!("not YAML: {}; {fix}", error.info()))
}
