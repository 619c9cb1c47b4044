//! XML as a tree of elements with text. MSPDI has no attributes, and no mixed content.

use elbowroom_model::time::parse_length;
use quick_xml::escape::{escape, resolve_predefined_entity};
use quick_xml::events::Event;

use crate::FileError;
use crate::error::Parsed;
use crate::text::shortened;

const DEEPEST: usize = 40;
const MOST_ELEMENTS: usize = 10_000_000;

#[derive(Debug, Default)]
pub(super) struct Element {
    pub name: String,
    pub text: String,
    pub line: usize,
    pub children: Vec<Element>,
}

pub(super) fn parse(text: &str) -> Parsed<Element> {
    let (mut reader, mut open) = (quick_xml::Reader::from_str(text), Vec::<Element>::new());
    reader.config_mut().expand_empty_elements = true;
    let (mut line, mut counted, mut elements) = (1, 0, 0);
    loop {
        let event = reader.read_event();
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count();
        counted = position;
        let wrong =
            |cause: &dyn std::fmt::Display| FileError::on_line(line, format!("not well-formed XML: {cause}"));
        let content = match event.map_err(|error| wrong(&error))? {
            Event::Start(_) if open.len() >= DEEPEST || elements >= MOST_ELEMENTS => {
                let limits = format!("the limits are {MOST_ELEMENTS} elements, {DEEPEST} deep");
                return Err(FileError::on_line(line, limits));
            }
            Event::Start(start) => {
                elements += 1;
                let name = start.local_name().as_ref().to_owned();
                open.push(Element { name, line, ..Element::default() });
                continue;
            }
            Event::End(_) => {
                let element = open.pop().ok_or_else(|| wrong(&"an end tag has no start"))?;
                let Some(parent) = open.last_mut() else { return Ok(element) };
                parent.text.clear();
                parent.children.push(element);
                continue;
            }
            Event::Text(text) => text.to_string(),
            Event::CData(text) => text.to_string(),
            Event::GeneralRef(name) => match name.resolve_char_ref().map_err(|error| wrong(&error))? {
                Some(letter) => letter.to_string(),
                None => {
                    resolve_predefined_entity(&name).ok_or_else(|| wrong(&"an unknown entity"))?.to_owned()
                }
            },
            Event::Eof => return Err(wrong(&"it ends before `</Project>`; is the file cut short?")),
            _ => continue,
        };
        if let Some(element) = open.last_mut() {
            element.text += &content;
        }
    }
}

impl Element {
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> + Clone {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The `item`s of every `list`.
    pub fn list<'a>(&'a self, list: &'a str, item: &'a str) -> impl Iterator<Item = &'a Self> + Clone {
        self.all(list).flat_map(move |list| list.all(item))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        let child = self.children.iter().find(|child| child.name == name)?;
        Some(child.text.trim()).filter(|text| !text.is_empty())
    }

    pub fn is(&self, name: &str) -> bool {
        matches!(self.get(name), Some("1" | "true"))
    }

    pub fn error(&self, message: impl Into<String>) -> FileError {
        FileError::on_line(self.line, message)
    }

    fn read<T>(&self, name: &str, what: &str, parse: impl Fn(&str) -> Option<T>) -> Parsed<Option<T>> {
        let wrong = |text| {
            let child = self.all(name).next().unwrap_or(self);
            child.error(format!("`{name}` is `{}`, which is not {what}", shortened(text, 40)))
        };
        self.get(name).map(|text| parse(text).ok_or_else(|| wrong(text))).transpose()
    }

    pub fn number(&self, name: &str) -> Parsed<Option<f64>> {
        self.read(name, "a number", |text| {
            text.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
        })
    }

    /// A number that stands for a choice; 0 if it is left out.
    pub fn code(&self, name: &str) -> Parsed<i64> {
        Ok(self.number(name)?.unwrap_or(0.0) as i64)
    }

    pub fn minutes(&self, name: &str) -> Parsed<Option<f64>> {
        let whole_seconds = |minutes: f64| (minutes * 60.0).round() / 60.0;
        self.read(name, "a duration such as PT8H0M0S", |text| match text.parse::<jiff::Span>() {
            Ok(span) => span.total((jiff::Unit::Minute, jiff::civil::Date::ZERO)).ok().map(whole_seconds),
            Err(_) => parse_length(text).map(|length| whole_seconds(length.minutes)),
        })
    }

    pub fn date(&self, name: &str) -> Parsed<Option<jiff::civil::DateTime>> {
        self.read(name, "a date such as 2027-01-11T08:00:00", |text| text.parse().ok())
    }

    /// An element to be written.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn with(mut self, name: &str, text: impl ToString) -> Self {
        self.children.push(Self { text: text.to_string(), ..Self::new(name) });
        self
    }

    pub fn with_some(self, name: &str, text: Option<impl ToString>) -> Self {
        match text {
            Some(text) => self.with(name, text),
            None => self,
        }
    }

    /// Adds a list, unless it is empty.
    pub fn with_list(mut self, name: &str, items: impl IntoIterator<Item = Self>) -> Self {
        let list = Self { children: items.into_iter().collect(), ..Self::new(name) };
        self.children.extend(Some(list).filter(|list| !list.children.is_empty()));
        self
    }

    pub fn write(&self, depth: usize, out: &mut String) {
        let indent = "\t".repeat(depth);
        out.extend([&indent, "<", &self.name, ">"]);
        if self.children.is_empty() {
            // XML has no way to write these at all.
            let is_barred = |letter: char| {
                letter.is_control() && letter != '\n' || matches!(letter, '\u{fffe}' | '\u{ffff}')
            };
            *out += &escape(self.text.replace(is_barred, " "));
        } else {
            out.push('\n');
            self.children.iter().for_each(|child| child.write(depth + 1, out));
            *out += &indent;
        }
        out.extend(["</", &self.name, ">\n"]);
    }
}
