//! Which column a heading names.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::cells::Kind::{Duration, HoursOfWork, Length};
use super::columns::{Column, Naming, Subject, is_among, plain};
use crate::text::narrowed;

/// After a tentative column's heading, this says that it means the key, whatever its cells are.
pub(super) const KEY_MARK: &str = " (key)";

/// In bytes. Longer text is a remark.
pub(super) const LONGEST_HEADING: usize = 80;

/// A column, and the unit of time that its heading states.
pub(super) type Meaning = (&'static Column, Option<&'static str>);

/// For each subject, its columns by all their names.
type Index = [FxHashMap<String, &'static Column>; Subject::ALL.len()];

static CERTAIN: LazyLock<Index> = LazyLock::new(|| index(Naming::Certain));
static TENTATIVE: LazyLock<Index> = LazyLock::new(|| index(Naming::Tentative));

/// A column's own name wins over another's alias.
fn index(naming: Naming) -> Index {
    Subject::ALL.map(|(.., columns)| {
        let columns = columns.iter().filter(|column| column.naming == naming);
        let aliases = columns
            .clone()
            .flat_map(|column| column.aliases.split_whitespace().map(move |name| (name.to_owned(), column)));
        aliases.chain(columns.map(|column| (plain(column.key), column))).collect()
    })
}

pub(super) fn is_marked(heading: &str) -> bool {
    heading.ends_with(KEY_MARK)
}

impl Subject {
    /// The column that a heading names, and the unit of time that it states, as in "Duration (h)" or "Hours".
    pub fn column(self, heading: &str) -> Option<Meaning> {
        let is_tentative = is_marked(heading) && self.tentative(heading).is_some();
        if is_tentative { None } else { self.look_up(&CERTAIN, heading) }
    }

    /// The column that a heading names if its cells fit.
    pub fn tentative(self, heading: &str) -> Option<Meaning> {
        let heading = heading.strip_suffix(KEY_MARK).unwrap_or(heading);
        let (column, stated) = self.look_up(&TENTATIVE, heading)?;
        let name = plain(heading);
        match column.key {
            "effort" if name.ends_with("hours") => Some((column, Some("h"))),
            "effort" if name.ends_with("days") => Some((column, Some("d"))),
            "rate" | "late_rate" | "early_rate" | "overtime_premium" if !is_hourly(heading) => None,
            _ if column.kind == HoursOfWork && stated.is_some_and(|unit| unit != "h") => None,
            _ => Some((column, stated)),
        }
    }

    fn look_up(self, index: &Index, heading: &str) -> Option<Meaning> {
        let find = |name: &str| index[self as usize].get(&plain(name)).copied();
        if heading.len() > LONGEST_HEADING {
            return None;
        }
        let lower = narrowed(heading).to_lowercase();
        let bare = lower.trim_end_matches([')', ']', '.', ':', '*', ' ']);
        let (stem, last) = bare.rsplit_once(['(', '[', ' ', '_', '/', '\n']).unwrap_or(("duration", bare));
        // Alone, these number the days or weeks, and do not count them.
        if is_among(bare, "m s w day week wk tag semana") {
            return find(heading).map(|column| (column, None));
        }
        let with_unit = || {
            Some((find(stem.trim_end().trim_end_matches(" in").trim_end_matches("(in"))?, Some(unit(last)?)))
        };

        // A remark in brackets that is no unit is safe to pass over only where no unit is expected.
        let remarked = || {
            find(lower.split_once('(')?.0)
                .filter(|column| !matches!(column.kind, Duration | Length | HoursOfWork))
        };
        let plain_column = |column| (column, None);
        let timed = || with_unit().filter(|(column, _)| column.kind.is_time());
        find(heading).map(plain_column).or_else(timed).or_else(|| remarked().map(plain_column))
    }
}

/// `Rate (EUR/h)` is a cost for each hour, but `Rate (per day)` and `Rate (%)` are not.
fn is_hourly(heading: &str) -> bool {
    let lower = heading.to_lowercase();
    let is_other_time = |word: &str| {
        unit(word).is_some_and(|unit| unit != "h") || is_among(word, "daily weekly shift month monthly year")
    };
    !lower.contains('%') && !lower.split(|letter: char| !letter.is_alphabetic()).any(is_other_time)
}

/// The unit of time that a word in lower case names.
pub(super) fn unit(word: &str) -> Option<&'static str> {
    const UNITS: [(&str, &str); 5] = [
        ("s", "s sec secs seconds"),
        ("min", "m min mins minute minutes minuten minutos minuti 分 分钟"),
        ("h", "h hr hrs hour hours uur uren std stunde stunden heure heures hora horas ore 時間 小时"),
        (
            "d",
            "d day days workdays dag dagen tag tage jour jours día días dia dias giorno giorni dni дней дн 日 人日 日数 天数 天 일",
        ),
        ("w", "w wk wks week weeks weken woche wochen semaine semaines semana semanas settimane 週 周"),
    ];
    UNITS.iter().find(|(_, names)| is_among(word, names)).map(|&(unit, _)| unit)
}

pub(super) fn is_any_heading(cell: &str) -> bool {
    Subject::all().any(|subject| subject.column(cell.trim()).is_some())
}
