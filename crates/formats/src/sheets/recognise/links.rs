//! The columns of links, and the column of the ids that they name.

use rustc_hash::{FxHashMap, FxHashSet};

use super::values::{are_names, is_unique, is_whole};
use super::{MOSTLY, words};
use crate::sheets::cells::{Kind, decode, is_blank};
use crate::sheets::known::names_in;
use crate::sheets::located::{Basis, Located, Use};
use crate::sheets::references::{folded, is_no_task, references};

/// How many of the first columns without a use are tried as ids.
const MOST_TRIED: usize = 4;

/// Fewer different numbers may as well be priorities or crew sizes.
const FEWEST_NUMBERS: usize = 3;

/// What some columns call each row.
pub(super) struct Ids<'a> {
    /// The index of the first row with each name: within its job, and under `None` within all.
    rows: FxHashMap<(Option<&'a str>, String), usize>,
    jobs: Vec<&'a str>,
}

/// What a column's cells name, if they are read as links.
#[derive(Default)]
pub(super) struct Evidence {
    names: usize,
    earlier: usize,
    later: usize,
    distinct: FxHashSet<usize>,
    /// Whether any cell is more than a number, and whether any is more than one name.
    has_text: bool,
    has_list: bool,
    /// Whether any row has no link, as the first task must.
    has_gap: bool,
}

impl<'a> Ids<'a> {
    fn of(table: &Located<'a>, positions: &[usize]) -> Self {
        let (mut rows, mut jobs) = (FxHashMap::default(), Vec::new());
        for (index, &(_, cells)) in table.rows.iter().enumerate() {
            let job = table
                .cell(cells, "job")
                .or(table.cell(cells, "order"))
                .or(jobs.last().copied())
                .unwrap_or_default();
            jobs.push(job);
            for text in
                positions.iter().filter_map(|&position| cells.get(position)).filter(|text| !text.is_empty())
            {
                for scope in [Some(job), None] {
                    rows.entry((scope, folded(text))).or_insert(index);
                }
            }
        }
        Self { rows, jobs }
    }

    /// By the columns that are read as ids or names so far.
    pub fn present(table: &Located<'a>) -> Self {
        let keys = ["id", "task", "name"].into_iter().chain(table.linked_by);
        Self::of(table, &keys.filter_map(|key| table.position(key)).collect::<Vec<_>>())
    }

    pub fn evidence(&self, table: &Located, positions: &[usize]) -> Evidence {
        let mut evidence = Evidence::default();
        for (index, (_, cells)) in table.sample().iter().enumerate() {
            let find = |name: &str| {
                [Some(self.jobs[index]), None]
                    .into_iter()
                    .find_map(|scope| self.rows.get(&(scope, folded(name))).copied())
            };
            let texts = positions
                .iter()
                .filter_map(|&position| cells.get(position))
                .filter(|text| !is_blank(text, Kind::Names));
            let items: Vec<_> = texts
                .flat_map(|text| {
                    decode(text, Kind::Names).map_or_else(|_| vec![text.clone()], |items| names_in(&items))
                })
                .collect();
            let mut named = references(&items, &|name| find(name).is_some());
            named.retain(|link| find(&link.name).is_some() || !is_no_task(&link.name));
            evidence.has_gap |= named.is_empty();
            evidence.has_list |=
                named.len() > 1 || named.iter().any(|link| link.tail.contains(char::is_alphabetic));
            for link in &named {
                evidence.names += 1;
                evidence.has_text |= !is_whole(&link.name);
                let Some(other) = find(&link.name) else { continue };
                evidence.distinct.insert(other);
                evidence.earlier += usize::from(other < index);
                evidence.later += usize::from(other > index);
            }
        }
        evidence
    }
}

impl Evidence {
    /// The share of the names that are those of other rows.
    pub fn coverage(&self) -> f64 {
        (self.earlier + self.later) as f64 / self.names.max(1) as f64
    }

    /// The key that the column would have, if nothing speaks against links.
    pub fn suggests(&self) -> Option<&'static str> {
        let is_one_way = self.earlier == 0 || self.later == 0;
        let is_possible = self.names > 0 && self.earlier + self.later == self.names && self.has_gap;
        (is_possible && (is_one_way || self.has_list || self.has_text)).then_some(if self.earlier == 0 {
            "before"
        } else {
            "after"
        })
    }

    /// Whether it is hardly anything else. A column of parents names the same few rows again and again.
    fn is_convincing(&self) -> bool {
        let is_varied = 2 * self.distinct.len() >= self.names;
        let is_one_way = self.earlier == 0 || self.later == 0;
        let fewest = if self.has_text { 2 } else { FEWEST_NUMBERS };
        self.suggests().is_some()
            && (self.has_list || is_one_way && is_varied && self.distinct.len() >= fewest)
    }
}

fn link_columns(table: &Located) -> Vec<usize> {
    let is_links =
        |used: &Use| matches!(used, Use::Key((column, _), _) if matches!(column.key, "after" | "before"));
    table.examined().filter(|(_, column)| is_links(&column.used)).map(|(position, _)| position).collect()
}

/// The columns that may hold the ids, beside those that are read as such.
fn other_ids(table: &Located) -> Vec<usize> {
    let mut positions = table.unknown();
    // A task may have a row for each of its links.
    positions.retain(|&position| {
        table.texts(position).next().is_some()
            && (is_unique(table, position) || position == 0 && are_names(table, position))
    });
    positions.truncate(MOST_TRIED);
    positions.extend(["wbs", "sequence"].into_iter().filter_map(|key| table.position(key)));
    // With no other name for a task, `Job` is one.
    if !table.has_any(&["id", "task"]) && table.basis("job") == Some(Basis::Heading) {
        positions.extend(table.position("job").filter(|&position| is_unique(table, position)));
    }
    if table.basis("id") == Some(Basis::Mapping) { Vec::new() } else { positions }
}

fn read_as_ids(table: &mut Located, position: usize) {
    if let Use::Key((column, _), _) = table.columns[position].used
        && column.key != "job"
    {
        table.linked_by = Some(column.key);
        return;
    }
    if let Some(former) = table.position("id") {
        table.set_use(former, Use::Unknown);
    }
    table.recognise(position, "id");
}

/// Finds the ids that the columns which are headed as links name, and reads those columns if they name enough.
pub(super) fn by_heading(table: &mut Located) {
    let key_by_words = |position: usize| {
        words::key_of(table.heading(position)).filter(|key| matches!(*key, "after" | "before"))
    };
    let likely: Vec<_> = table
        .unknown()
        .into_iter()
        .filter_map(|position| Some((position, key_by_words(position)?)))
        .collect();
    let all: Vec<_> =
        link_columns(table).into_iter().chain(likely.iter().map(|&(position, _)| position)).collect();
    if all.iter().all(|&position| table.texts(position).next().is_none()) {
        likely.into_iter().for_each(|(position, key)| table.recognise(position, key));
        return;
    }
    let mut ids = Ids::present(table);
    let present = ids.evidence(table, &all).coverage();
    if present < 1.0 {
        let others = other_ids(table).into_iter().filter(|position| !all.contains(position));
        let judged =
            others.map(|position| (Ids::of(table, &[position]).evidence(table, &all).coverage(), position));
        let best = judged.rev().max_by(|one, other| one.0.total_cmp(&other.0));
        // Numbers that are no ids, such as costs or counts, may differ in each row too.
        let is_plausible = |position: usize| {
            position < all[0] || words::of(table.heading(position)).iter().any(|word| word.ends_with("id"))
        };
        if let Some((_, position)) = best
            .filter(|&(coverage, position)| coverage > present && coverage > MOSTLY && is_plausible(position))
        {
            read_as_ids(table, position);
            ids = Ids::present(table);
        }
    }
    for (position, key) in likely {
        let evidence = ids.evidence(table, &[position]);
        let are_row_numbers = !table.has("id") && !evidence.has_text;
        if evidence.coverage() >= MOSTLY || are_row_numbers {
            table.recognise(position, key);
        }
    }
    read_overflow(table, &ids);
}

/// A list whose commas are not quoted runs on into the cells after the last heading.
fn read_overflow(table: &mut Located, ids: &Ids) {
    for position in table.unknown() {
        let before = position.checked_sub(1).map(|before| &table.columns[before].used);
        if let Some(&Use::Key((column, _), _)) = before
            && matches!(column.key, "after" | "before")
            && !table.columns[position].has_heading
            && ids.evidence(table, &[position]).coverage() == 1.0
        {
            table.recognise(position, column.key);
        }
    }
}

/// Finds links under any heading, in a table that has none yet. A tentative heading waits until it `is_settled`.
pub(super) fn by_values(table: &mut Located, is_settled: bool) {
    let mut open = table.unknown();
    open.retain(|&position| {
        table.subject.tentative(table.heading(position)).is_some() == is_settled
            && table.texts(position).next().is_some()
    });
    if open.is_empty() || !link_columns(table).is_empty() {
        return;
    }
    for candidate in [None].into_iter().chain(other_ids(table).into_iter().map(Some)) {
        let ids = candidate.map_or_else(|| Ids::present(table), |position| Ids::of(table, &[position]));
        let judged = open
            .iter()
            .filter(|&&position| candidate.is_none_or(|id| id < position))
            .map(|&position| (position, ids.evidence(table, &[position])));
        let convincing: Vec<_> = judged.filter(|(_, evidence)| evidence.is_convincing()).collect();
        let best = convincing
            .iter()
            .find(|(_, evidence)| evidence.suggests() == Some("after"))
            .or(convincing.first());
        if let Some((position, key)) =
            best.and_then(|(position, evidence)| Some((*position, evidence.suggests()?)))
        {
            candidate.into_iter().for_each(|id| read_as_ids(table, id));
            table.recognise(position, key);
            return read_overflow(table, &ids);
        }
    }
}
