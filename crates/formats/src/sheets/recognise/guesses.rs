//! What the columns that are not used look like, so that none is lost in silence.

use super::links::Ids;
use super::needs::is_amount;
use super::values::{are_names, is_count_of_rows, is_length, is_whole};
use super::{MOSTLY, words};
use crate::FileError;
use crate::sheets::cells::is_date;
use crate::sheets::columns::{Subject, is_among, plain};
use crate::sheets::error_at;
use crate::sheets::known::Names;
use crate::sheets::located::Located;
use crate::sheets::mapping::flag;
use crate::sheets::task_list::{day_in, share_done, time_of_day};
use crate::text::narrowed;

/// How the words of a heading begin.
const OF_PREDECESSORS: &str =
    "pred preced prereq depend after follow wait previo blocked vorgäng vorgaeng voorg";
const OF_SUCCESSORS: &str = "successor before next blocks nachf";
const OF_NEEDS: &str = "resourc ressourc recurs craft trade crew skill machine equipment tool owner assign responsib \
    worker staff technician operator role who manpower person people engineer contractor workcent \
    manager developer scientist analyst designer tester electrician fitter mechanic welder 担当 负责";
const OF_STARTS: &str = "start begin release arriv anfang inizio inici début debut";
const OF_ENDS: &str = "finish end deadline due target depart deliver";

const OF_SHARES_DONE: &str = "progress complete completed completion done pct";

const OF_OTHER_DATES: &str = "creat updat modif open clos report rais baseline";

/// With these, a column tells something about links, needs or dates, and does not give them.
const OF_OTHER_FACTS: &str = "cost rate price flag variance slack float count hours email percent";

pub(in crate::sheets) struct Guess {
    pub position: usize,
    /// What a mapping would say.
    pub meaning: String,
    /// `links`, `needs`, `dates` or `progress`: what a plan would be wrong without.
    looks_like: Option<&'static str>,
}

impl Guess {
    pub fn has_warning(&self) -> bool {
        self.looks_like.is_some()
    }

    pub fn warning(&self, table: &Located) -> Option<FileError> {
        let heading = table.heading(self.position);
        let message = format!(
            "the column `{heading}` looks like {}, and is not used; to use it, add {}, and to silence this, {}",
            self.looks_like?,
            flag(heading, &self.meaning),
            flag(heading, "ignore")
        );
        Some(error_at(table.place_of_heading(self.position), message))
    }
}

/// A guess for each column without a use that allows one.
pub(in crate::sheets) fn guesses(table: &Located, supply: &Names) -> Vec<Guess> {
    let mut open = table.unknown();
    open.retain(|&position| table.texts(position).next().is_some());
    if open.is_empty() || !table.subject.lists_tasks() && table.subject != Subject::Jobs {
        return Vec::new();
    }
    let ids = Ids::present(table);
    let guess = |position: usize| {
        let constraint =
            constraint(table, position, &ids, supply).map(|(meaning, kind)| (meaning, Some(kind)));
        let (meaning, looks_like) = constraint.or_else(|| Some((missing(table, position)?, None)))?;
        Some(Guess { position, meaning: meaning.to_owned(), looks_like })
    };
    open.into_iter().filter_map(guess).collect()
}

/// The meaning of a column that looks like links, needs or dates, and which of those.
fn constraint(
    table: &Located,
    position: usize,
    ids: &Ids,
    supply: &Names,
) -> Option<(&'static str, &'static str)> {
    let (heading, of_tasks) = (table.heading(position), table.subject.lists_tasks());
    let words = words::of(heading);
    let says = |beginnings: &str| says(&words, beginnings);
    let (dates, needs) = (
        table.share(position, |text| is_date(day_in(&narrowed(text)))),
        if of_tasks { "needs" } else { "holds" },
    );
    let has_figures = || table.share(position, |text| text.contains(char::is_numeric)) > MOSTLY;
    let (start, end) = match (of_tasks, table.has_work(), table.has("planned_start")) {
        (true, false, false) if !says(OF_ENDS) && !is_after_dates(table, position) => ("start", "start"),
        (true, false, _) => ("finish", "finish"),
        _ => ("release", "due"),
    };
    let is_actual = words.iter().any(|word| is_among(word, "actual completed finished done"));
    if dates > MOSTLY && is_actual && of_tasks {
        return Some((if says(OF_STARTS) { "started" } else { "finished" }, "progress"));
    }
    // The column of dates beside it has the warning.
    if table.all(position, |text| time_of_day(text).is_some())
        && position > 0
        && table.share(position - 1, is_date) > MOSTLY
    {
        return None;
    }
    if of_tasks && looks_like_progress(table, position, &words) {
        return Some(("percent complete", "progress"));
    }
    if dates > MOSTLY {
        return Some((if says(OF_STARTS) { start } else { end }, "dates"));
    }
    if words.iter().any(|word| is_among(word, OF_OTHER_FACTS)) {
        return None;
    }
    let names_supply = table.share(position, |text| !is_amount(text) && supply.has(text)) > MOSTLY;
    let are_whole = table.all(position, is_whole);
    let is_of_needs = says(OF_NEEDS) || of_tasks && words::key_of(heading) == Some("crew");
    let signs = [
        (says(OF_PREDECESSORS) || words.iter().any(|word| word == "prev"), "after", "links"),
        (says(OF_SUCCESSORS) && of_tasks, "before", "links"),
        (is_of_needs && table.has("craft") && are_whole, "crew", "needs"),
        (is_of_needs || names_supply, needs, "needs"),
        (says(OF_STARTS) && has_figures(), start, "dates"),
        ((says(OF_ENDS) || says("date")) && has_figures(), end, "dates"),
        (of_tasks && plain(heading) == "order" && are_whole, "sequence", "links"),
    ];
    let by_values = || ids.evidence(table, &[position]).suggests().filter(|key| of_tasks || *key == "after");
    let by_sign = signs.into_iter().find(|&(holds, ..)| holds).map(|(_, meaning, kind)| (meaning, kind));
    by_sign.or_else(|| Some((by_values()?, "links")))
}

fn looks_like_progress(table: &Located, position: usize, words: &[String]) -> bool {
    let is_headed = words.iter().any(|word| is_among(word, OF_SHARES_DONE));
    let are_percentages =
        table.all(position, |text| text.ends_with('%')) && table.texts(position).any(|text| text == "100%");
    !table.has("percent_complete")
        && table.all(position, |text| share_done(text).is_some())
        && (is_headed || are_percentages && !says(words, OF_NEEDS))
}

/// Whether a heading has no word by which its dates are known to be of some kind.
pub(super) fn is_foreign_to_dates(heading: &str) -> bool {
    let words = words::of(heading);
    ![OF_STARTS, OF_ENDS, OF_OTHER_DATES].iter().any(|beginnings| says(&words, beginnings))
}

fn says(words: &[String], beginnings: &str) -> bool {
    words.iter().any(|word| beginnings.split_whitespace().any(|beginning| word.starts_with(beginning)))
}

fn is_after_dates(table: &Located, position: usize) -> bool {
    (0..position).any(|earlier| table.share(earlier, is_date) > MOSTLY)
}

/// What a table of tasks cannot do without, and this column may be.
fn missing(table: &Located, position: usize) -> Option<&'static str> {
    if !table.subject.lists_tasks() {
        return None;
    }
    if !table.has_any(&["task", "name"]) && are_names(table, position) {
        return Some("task");
    }
    if is_count_of_rows(table, position) && position == 0 {
        return (!table.has("id")).then_some("id");
    }
    (!table.has_work() && table.share(position, is_length) > MOSTLY).then_some("duration")
}
