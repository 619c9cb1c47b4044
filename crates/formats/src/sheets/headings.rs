//! Which column a heading names.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::cells::Kind::{Duration, Length};
use super::columns::{Column, Subject, is_among, plain};

/// For each subject, its columns by all their names. A column's own name wins over another's alias.
static BY_NAME: LazyLock<[FxHashMap<String, &Column>; Subject::ALL.len()]> = LazyLock::new(|| {
    Subject::ALL.map(|(.., columns)| {
        let aliases = columns
            .iter()
            .flat_map(|column| column.aliases.split_whitespace().map(move |name| (name.to_owned(), column)));
        aliases.chain(columns.iter().map(|column| (plain(column.key), column))).collect()
    })
});

impl Subject {
    /// The column that a heading names, and the unit of time that it states, as in "Duration (h)" or "Hours".
    pub fn column(self, heading: &str) -> Option<(&'static Column, Option<&'static str>)> {
        let find = |name: &str| BY_NAME[self as usize].get(&plain(name)).copied();
        if heading.len() > 80 {
            return None;
        }
        let lower = heading.to_lowercase();
        let bare = lower.trim_end_matches([')', ']', '.', ':', '*', ' ']);
        let (stem, last) = bare.rsplit_once(['(', '[', ' ', '_', '/', '\n']).unwrap_or(("duration", bare));
        let with_unit = || {
            Some((find(stem.trim_end().trim_end_matches(" in").trim_end_matches("(in"))?, Some(unit(last)?)))
        };

        // A remark in brackets that is no unit is safe to pass over only where no unit is expected.
        let remarked =
            || find(lower.split_once('(')?.0).filter(|column| !matches!(column.kind, Duration | Length));
        let plain_column = |column| (column, None);
        let timed = || with_unit().filter(|(column, _)| column.kind.is_time());
        find(heading).map(plain_column).or_else(timed).or_else(|| remarked().map(plain_column))
    }
}

fn unit(word: &str) -> Option<&'static str> {
    const UNITS: [(&str, &str); 5] = [
        ("s", "s sec secs seconds"),
        ("min", "m min mins minute minutes minuten"),
        ("h", "h hr hrs hour hours uur uren std stunden heures"),
        ("d", "d day days dagen tage jours"),
        ("w", "w wk wks week weeks"),
    ];
    UNITS.iter().find(|(_, names)| is_among(word, names)).map(|&(unit, _)| unit)
}

pub(super) fn is_any_heading(cell: &str) -> bool {
    Subject::all().any(|subject| subject.column(cell.trim()).is_some())
}
