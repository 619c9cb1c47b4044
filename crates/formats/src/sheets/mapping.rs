//! What the user says that headings mean.

use elbowroom_model::spec::{self, DateOrder, closest};
use serde::{Deserialize, Serialize};

use super::columns::{Subject, is_among, plain};
use super::headings::Meaning;
use super::recognise::words;
use crate::native::{self, Syntax};
use crate::text::narrowed;

const FORMAT: &str = "elbowroom-columns/1";

/// The meanings that keep a column out of planning.
const IGNORE: &str = "ignore meta";

const DATE_ORDERS: [(&str, DateOrder); 2] =
    [("(day-first)", DateOrder::DayFirst), ("(month-first)", DateOrder::MonthFirst)];

/// The meanings that an error suggests.
const COMMON_MEANINGS: &str = "task, id, job, duration, duration (h), effort, after, before, needs, craft, crew, \
    release, deadline, due, start, finish, status or ignore";

/// Those that a pick list begins with.
const TASK_MEANINGS: [&str; 18] = [
    "task",
    "id",
    "name",
    "job",
    "duration",
    "duration (min)",
    "duration (h)",
    "duration (days)",
    "effort (h)",
    "after",
    "before",
    "needs",
    "craft",
    "crew",
    "release",
    "deadline",
    "due",
    "status",
];

/// A meaning for each of some headings.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mapping {
    entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub heading: String,
    meaning: String,
    /// A saved mapping may well name a column that this file does not have.
    pub is_saved: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedMapping {
    format: Option<String>,
    columns: spec::Map<String>,
}

/// A heading, whatever its letter case, width and spacing.
pub(super) fn comparable(heading: &str) -> String {
    narrowed(heading).to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Entry {
    /// `Tasks!Name` holds for one sheet only.
    pub fn is_for(&self, sheet: &str, heading: &str) -> bool {
        [comparable(heading), comparable(&format!("{sheet}!{heading}"))].contains(&comparable(&self.heading))
    }

    pub fn is_ignored(&self) -> bool {
        is_among(&plain(&self.meaning), IGNORE)
    }

    /// The meaning less the order of its dates, and that order.
    fn parts(&self) -> (&str, Option<DateOrder>) {
        let ordered = DATE_ORDERS
            .iter()
            .find_map(|&(name, order)| Some((self.meaning.strip_suffix(name)?.trim(), Some(order))));
        ordered.unwrap_or((&self.meaning, None))
    }

    /// The column that it means in a table of this subject. Any heading that we know is a meaning.
    pub fn column(&self, subject: Subject) -> Option<Meaning> {
        let (name, _) = self.parts();
        let by_key = subject.columns().iter().find(|column| plain(column.key) == plain(name));
        let by_words = || words::meaning(name).filter(|_| subject.lists_tasks());
        by_key
            .map(|column| (column, None))
            .or_else(|| subject.column(name))
            .or_else(|| subject.tentative(name))
            .or_else(by_words)
    }
}

impl Mapping {
    /// Gives a heading a meaning, in place of any that it had.
    ///
    /// # Errors
    /// If no table has such a column.
    pub fn set(&mut self, heading: &str, meaning: &str) -> Result<(), String> {
        self.insert(heading, meaning, false)
    }

    fn insert(&mut self, heading: &str, meaning: &str, is_saved: bool) -> Result<(), String> {
        let entry =
            Entry { heading: heading.trim().to_owned(), meaning: meaning.trim().to_owned(), is_saved };
        if !entry.is_ignored() && Subject::all().all(|subject| entry.column(subject).is_none()) {
            let keys = Subject::all().flat_map(Subject::columns).map(|column| column.key);
            let fix = closest(meaning, keys)
                .map_or(format!("try {COMMON_MEANINGS}"), |key| format!("did you mean `{key}`?"));
            return Err(format!("`{heading}` cannot mean `{meaning}`, since there is no such column; {fix}"));
        }
        self.entries.retain(|known| comparable(&known.heading) != comparable(heading));
        self.entries.push(entry);
        Ok(())
    }

    /// Each heading with its meaning.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries.iter().map(|entry| (entry.heading.as_str(), entry.meaning.as_str()))
    }

    /// Reads what [`Self::to_json`] wrote, as JSON or as YAML.
    ///
    /// # Errors
    /// With the cause.
    pub fn parse(text: &str) -> Result<Self, String> {
        let wrong = |error: spec::SpecError| format!("this is no mapping of columns: {error}");
        let saved: SavedMapping = Syntax::Yaml.parse(text).map_err(wrong)?;
        if let Some(other) = saved.format.filter(|format| format != FORMAT) {
            return Err(format!("this version reads `{FORMAT}`, not `{other}`"));
        }
        let mut mapping = Self::default();
        saved.columns.iter().try_for_each(|(heading, meaning)| mapping.insert(heading, meaning, true))?;
        Ok(mapping)
    }

    pub fn to_json(&self) -> String {
        let columns = self.entries().map(|(heading, meaning)| (heading, meaning.to_owned())).collect();
        native::json(&SavedMapping { format: Some(FORMAT.to_owned()), columns })
    }

    /// The entry for a heading. One that names the sheet too comes first.
    pub(super) fn find(&self, sheet: &str, heading: &str) -> Option<&Entry> {
        self.entries
            .iter()
            .filter(|entry| entry.is_for(sheet, heading))
            .max_by_key(|entry| entry.heading.len())
    }

    pub(super) fn all(&self) -> &[Entry] {
        &self.entries
    }

    pub(super) fn date_order(&self) -> Option<DateOrder> {
        self.entries.iter().find_map(|entry| entry.parts().1)
    }
}

/// The meanings that a column of such a table may have, the commonest first.
pub fn meanings(table: &str) -> Vec<&'static str> {
    let subject =
        Subject::all().find(|subject| subject.name().eq_ignore_ascii_case(table)).unwrap_or(Subject::Tasks);
    let mut meanings = if subject.lists_tasks() { TASK_MEANINGS.to_vec() } else { Vec::new() };
    for column in subject.columns() {
        meanings.extend(Some(column.key).filter(|key| !meanings.contains(key)));
    }
    meanings
}

/// The flag that gives a heading a meaning, as it is typed in a shell.
pub(super) fn flag(heading: &str, meaning: &str) -> String {
    let heading = heading.split_whitespace().collect::<Vec<_>>().join(" ");
    format!("--column '{}={meaning}'", heading.replace('\'', r"'\''"))
}
