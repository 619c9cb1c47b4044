//! XML as a tree of elements with text. MSPDI has no attributes, and no mixed content.

use elbowroom_model::time::parse_length;
use quick_xml::escape::{escape, resolve_predefined_entity};
use quick_xml::events::Event;

use crate::FileError;
use crate::error::Parsed;
use crate::text::shortened;
use crate::working_time::{DAY, MINUTE, MOST_DAYS, Moment, Seconds, date_of, moment_of};

const DEEPEST: usize = 40;
const MOST_ELEMENTS: usize = 10_000_000;

/// The longest duration or work that is read. It leaves room for the work of a large crew.
const LONGEST: Seconds = 1000 * MOST_DAYS * DAY;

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

/// Reads `7`, `07` or `7.0`.
fn whole_number(text: &str) -> Option<i64> {
    text.strip_suffix(".0").unwrap_or(text).parse().ok()
}

impl Element {
    /// Letter case is ignored, as an element that went unnoticed would lose a link or a date in silence.
    pub fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> + Clone {
        self.children.iter().filter(move |child| child.is_named(name))
    }

    /// The `item`s of every `list`.
    pub fn list<'a>(&'a self, list: &'a str, item: &'a str) -> impl Iterator<Item = &'a Self> + Clone {
        self.all(list).flat_map(move |list| list.all(item))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        let child = self.children.iter().find(|child| child.is_named(name))?;
        Some(child.text.trim()).filter(|text| !text.is_empty())
    }

    pub fn error(&self, message: impl Into<String>) -> FileError {
        FileError::on_line(self.line, message)
    }

    /// A child's value, if it is there. `what` describes the values that `parse` takes.
    pub fn read<T>(&self, name: &str, what: &str, parse: impl Fn(&str) -> Option<T>) -> Parsed<Option<T>> {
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

    /// The entry of `choices` that a child numbers.
    pub fn choice<T: Copy>(&self, name: &str, choices: &[T]) -> Parsed<Option<T>> {
        let what = format!("a number from 0 to {}", choices.len() - 1);
        self.read(name, &what, |text| choices.get(usize::try_from(whole_number(text)?).ok()?).copied())
    }

    /// A UID, in one spelling however the number is written.
    pub fn uid(&self, name: &str) -> Option<String> {
        self.get(name).map(|text| whole_number(text).map_or_else(|| text.to_owned(), |uid| uid.to_string()))
    }

    pub fn flag(&self, name: &str) -> Parsed<Option<bool>> {
        self.read(name, "1, 0, true or false", |text| match text.to_lowercase().as_str() {
            "true" | "yes" => Some(true),
            "false" | "no" => Some(false),
            // Visual Basic's true is -1.
            number => {
                whole_number(number).filter(|number| (-1..=1).contains(number)).map(|number| number != 0)
            }
        })
    }

    /// Whether a flag is there, and set.
    pub fn is(&self, name: &str) -> Parsed<bool> {
        Ok(self.flag(name)?.unwrap_or(false))
    }

    pub fn seconds(&self, name: &str) -> Parsed<Option<Seconds>> {
        self.read(name, "a duration such as PT8H0M0S", |text| {
            let minutes = match text.parse::<jiff::Span>() {
                Ok(span) => span.total((jiff::Unit::Minute, jiff::civil::Date::ZERO)).ok()?,
                Err(_) => {
                    parse_length(text).filter(|length| length.days == 0.0 && !length.is_percent)?.minutes
                }
            };
            Some((minutes * MINUTE as f64).round() as Seconds)
                .filter(|seconds| (0..=LONGEST).contains(seconds))
        })
    }

    /// Project shows a date that is not set as `NA`.
    pub fn moment(&self, name: &str) -> Parsed<Option<Moment>> {
        if self.get(name).is_some_and(|text| text.eq_ignore_ascii_case("NA")) {
            return Ok(None);
        }
        self.read(name, "a date such as 2027-01-11T08:00:00", |text| text.parse().ok().map(moment_of))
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

    pub fn with_moment(self, name: &str, moment: impl Into<Option<Moment>>) -> Self {
        self.with_some(name, moment.into().map(date_of))
    }

    pub fn with_seconds(self, name: &str, seconds: Seconds) -> Self {
        self.with(name, format!("PT{}H{}M{}S", seconds / 3600, seconds / 60 % 60, seconds % 60))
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
