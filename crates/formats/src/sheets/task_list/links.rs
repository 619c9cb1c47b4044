//! The links between rows: from predecessors, successors and a table of links.

use elbowroom_model::spec::unknown;
use elbowroom_model::time::parse_length;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::index::Index;
use super::{Row, TaskList, outline};
use crate::error::Parsed;
use crate::sheets::assume::parts;
use crate::sheets::cells::bare;
use crate::sheets::known::names_in;
use crate::sheets::record::Record;
use crate::sheets::references::{Reference, is_no_task, link_kind, references};

/// The other keys that list tasks, groups or jobs.
const RULES: [&str; 3] = ["requires", "excludes", "or_else"];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct RowLink {
    /// `None` for what no row of this list is, such as a job. The problem's builder finds that, or refuses it.
    pub from: Option<usize>,
    /// As the cell has it, where that is right as it stands.
    name: Option<String>,
    tail: String,
}

impl RowLink {
    pub fn to(from: usize) -> Self {
        Self { from: Some(from), name: None, tail: String::new() }
    }
}

impl Row {
    /// Adds a link that follows from another row, unless this one states it too.
    pub(super) fn link(&mut self, link: RowLink) {
        if !self.links.iter().take(COMPARED_LINKS).any(|known| {
            known.from == link.from && (link.tail.is_empty() || known.tail.trim() == link.tail.trim())
        }) {
            self.links.push(link);
        }
    }
}

/// A link that is given twice does no harm, so a row's later links are not searched for it.
const COMPARED_LINKS: usize = 100;

/// The rows of the tables of links and of assignments that no list has taken yet.
pub(super) struct Attached {
    pub links: Vec<Record>,
    pub needs: Vec<Record>,
}

impl Attached {
    pub fn refuse_rest(&self) -> Parsed {
        let links = self.links.iter().map(|record| (record, "successor"));
        let Some((record, key)) = links.chain(self.needs.iter().map(|record| (record, "task"))).next() else {
            return Ok(());
        };
        let name = record.text(key).unwrap_or_default();
        Err(record.error(key, format!("`{name}` does not name exactly one task; give its id")))
    }
}

pub(super) fn read(list: &mut TaskList, attached: &mut Attached) -> Parsed {
    let index = Index::of(list);
    if let Some(counts_empty) = index.counts_rows {
        let empty = if counts_empty { ", the empty ones too" } else { "" };
        list.warn(
            "after",
            format!("no column has the numbers that the links name, so they count the rows from 1{empty}"),
        );
    }
    // Primavera lists the predecessors once by name, and once more with their kinds and lags.
    let has_details = list
        .table
        .headings
        .iter()
        .any(|heading| heading.key == "after" && heading.text.to_lowercase().ends_with("details"));
    let has_kinds = list
        .rows
        .iter()
        .filter_map(|row| row.record.fields.get("after"))
        .flat_map(names_in)
        .any(|item| item.contains(char::is_alphabetic));
    for at in 0..list.rows.len() {
        let mut links = listed(list, &index, at, "after");
        if has_details {
            let detailed: FxHashSet<_> =
                links.iter().filter(|link| !link.tail.is_empty()).filter_map(|link| link.from).collect();
            links.retain(|link| {
                !link.tail.is_empty() || link.from.is_none_or(|from| !detailed.contains(&from))
            });
        }
        let unclear = links.iter().find(|link| {
            !has_kinds
                && !list.is_exact
                && link.tail.strip_prefix('-').is_some_and(|rest| index.find(at, rest).is_some())
        });
        if let Some(RowLink { from: Some(from), tail, .. }) = unclear {
            let (one, other) = (&list.rows[*from].stated, &tail[1..]);
            let message = format!(
                "`{one}{tail}` could be several tasks, or one with a lead; list them as in `{one}, {other}`, or write `{one}FS{tail}`"
            );
            return Err(list.rows[at].record.error("after", message));
        }
        let row = &mut list.rows[at];
        add_kinds_and_lags(&mut row.record, &mut links)?;
        row.links = links;
        for key in RULES {
            let Some(Value::Array(names)) = list.rows[at].record.fields.get(key) else { continue };
            let id = |name: &Value| {
                index
                    .find(at, &bare(name))
                    .map_or_else(|| name.clone(), |other| id_of(list, other, at).into())
            };
            let ids: Vec<_> = names.iter().map(id).collect();
            list.rows[at].record.fields[key] = ids.into();
        }
    }
    for at in 0..list.rows.len() {
        let mut successors = listed(list, &index, at, "before");
        // A link with a kind comes first, since it stands for a plain one to the same task.
        successors.sort_by_key(|link| link.tail.is_empty());
        for link in successors {
            let Some(successor) = link.from else {
                let names = list.rows.iter().map(|row| row.stated.as_str());
                return Err(list.rows[at]
                    .record
                    .error("before", unknown("task", &link.name.unwrap_or_default(), names)));
            };
            list.rows[successor].link(RowLink { tail: link.tail, ..RowLink::to(at) });
        }
        list.rows[at].record.take("before");
    }
    attach(list, &index, attached)?;
    drop_links_from_members(list);
    drop_links_from_own_summaries(list);
    Ok(())
}

/// A task that starts with its summary, and names it as a predecessor, only says where it belongs.
fn drop_links_from_own_summaries(list: &mut TaskList) {
    for at in 0..list.rows.len() {
        let Some(parent) =
            list.rows[at].parent.filter(|&parent| outline::starts_with(&list.rows[at], &list.rows[parent]))
        else {
            continue;
        };
        list.rows[at].links.retain(|link| link.from != Some(parent));
    }
}

/// Some programs stretch a summary over its tasks by linking it to their first start and their last finish.
fn drop_links_from_members(list: &mut TaskList) {
    for at in 0..list.rows.len() {
        if !list.rows[at].is_summary || list.is_exact {
            continue;
        }
        let mut links = std::mem::take(&mut list.rows[at].links);
        let lies_within = |from: Option<usize>| {
            std::iter::successors(from, |&row| list.rows[row].parent).any(|row| row == at)
        };
        let leads_down =
            |kind: &str| links.iter().any(|link| link.tail.trim() == kind && link.from > Some(at));
        let is_stretched = leads_down("SS") && leads_down("FF");
        links.retain(|link| {
            !["SS", "FF"].contains(&link.tail.trim()) || !is_stretched && !lies_within(link.from)
        });
        list.rows[at].links = links;
    }
}

/// The links that a row lists under a key.
fn listed(list: &TaskList, index: &Index, at: usize, key: &str) -> Vec<RowLink> {
    let Some(Value::Array(items)) = list.rows[at].record.fields.get(key) else { return Vec::new() };
    let items: Vec<_> = items.iter().map(bare).collect();
    let is_known = |name: &str| index.find(at, name).is_some() || list.known.is_work(name);
    let link = |Reference { name, tail }| {
        let from = index.find(at, &name);
        let is_right = from
            .is_none_or(|from| list.rows[from].key == name && list.rows[from].owner == list.rows[at].owner);
        RowLink { from, name: is_right.then_some(name), tail }
    };
    references(&items, &is_known)
        .into_iter()
        .filter(|link| is_known(&link.name) || !is_no_task(&link.name))
        .map(link)
        .collect()
}

/// From their own columns, with one value for all of a row's links, or one for each.
fn add_kinds_and_lags(record: &mut Record, links: &mut [RowLink]) -> Parsed {
    let unit = record.unit_of("lag").unwrap_or_default();
    let mut each = |key: &str| -> Parsed<Vec<String>> {
        let text = record.take(key).map(|value| bare(&value)).unwrap_or_default();
        let items: Vec<_> = text.split([',', ';']).map(|item| item.trim().to_owned()).collect();
        match items.len() {
            count if count == links.len() || links.is_empty() => Ok(items),
            1 => Ok(vec![items[0].clone(); links.len()]),
            count => Err(record.error(
                key,
                format!(
                    "this has {count} values for {} links; give one for each, or one for all",
                    links.len()
                ),
            )),
        }
    };
    let (kinds, lags) = (each("link_type")?, each("lag")?);
    for ((link, kind), lag) in
        links.iter_mut().zip(kinds).zip(lags).filter(|((link, _), _)| link.tail.is_empty())
    {
        let wrong =
            || record.error("link_type", format!("`{kind}` is no kind of link; write FS, SS, FF or SF"));
        let kind = if kind.is_empty() { "FS" } else { link_kind(&kind).ok_or_else(wrong)? };
        let lag = match parse_length(&lag) {
            None if !lag.is_empty() => {
                return Err(record.error("lag", format!("`{lag}` is no lag such as `2d` or `-4h`")));
            }
            Some(length) if length.minutes != 0.0 || length.days != 0.0 => {
                let sign = if lag.starts_with(['-', '+']) { "" } else { "+" };
                format!("{sign}{lag}{}", if length.has_unit || length.is_percent { "" } else { unit })
            }
            _ => String::new(),
        };
        if kind != "FS" || !lag.is_empty() {
            link.tail = format!(" {kind}{lag}");
        }
    }
    Ok(())
}

/// Takes the links into this list's tasks, and their assignments.
fn attach(list: &mut TaskList, index: &Index, attached: &mut Attached) -> Parsed {
    for mut record in std::mem::take(&mut attached.links) {
        let Some(at) = record.text("successor").and_then(|name| index.find_anywhere(name)) else {
            attached.links.push(record);
            continue;
        };
        let name = record.text("predecessor").unwrap_or_default();
        let missing =
            || record.error("predecessor", format!("`{name}` does not name exactly one task; give its id"));
        let mut links = [RowLink::to(index.find(at, name).ok_or_else(missing)?)];
        add_kinds_and_lags(&mut record, &mut links)?;
        links.into_iter().for_each(|link| list.rows[at].link(link));
    }
    for mut record in std::mem::take(&mut attached.needs) {
        // Microsoft Project lists a task that has nobody too.
        let Some(resource) = record.text("resource").filter(|name| *name != "Unassigned").map(str::to_owned)
        else {
            continue;
        };
        let Some(at) = record.text("task").and_then(|name| index.find_anywhere(name)) else {
            attached.needs.push(record);
            continue;
        };
        let needs = list.rows[at].record.fields.entry("needs").or_insert_with(|| json!({}));
        if let Value::Object(needs) = needs {
            needs.entry(resource).or_insert(record.take("amount").unwrap_or(json!(1)));
        }
    }
    Ok(())
}

/// What follows a row that is left out follows that row's predecessors instead.
pub(super) fn bridge(list: &mut TaskList) {
    let is_left_out = |rows: &[Row], link: &RowLink| link.from.is_some_and(|from| rows[from].is_left_out);
    for at in 0..list.rows.len() {
        if !list.rows[at].links.iter().any(|link| is_left_out(&list.rows, link)) {
            continue;
        }
        let mut open = std::mem::take(&mut list.rows[at].links);
        open.reverse();
        let mut seen = FxHashSet::default();
        while let Some(link) = open.pop() {
            match link.from.filter(|_| is_left_out(&list.rows, &link)) {
                Some(from) if seen.insert(from) => {
                    let earlier =
                        list.rows[from].links.iter().rev().filter(|earlier| earlier.from != Some(at));
                    open.extend(earlier.map(|earlier| RowLink {
                        name: earlier.name.clone().filter(|_| earlier.from.is_none()),
                        ..earlier.clone()
                    }));
                }
                Some(_) => {}
                None if link.from.is_none() => list.rows[at].links.push(link),
                None => list.rows[at].link(link),
            }
        }
    }
}

/// The id by which the row `at` names another.
fn id_of(list: &TaskList, other: usize, at: usize) -> String {
    let Row { owner, key, .. } = &list.rows[other];
    match owner.last().filter(|_| *owner != list.rows[at].owner) {
        Some(job) => format!("{job}.{key}"),
        None => key.clone(),
    }
}

/// Gives each record its `after`, in which a lag without a unit counts as the durations do.
pub(super) fn write(list: &mut TaskList) {
    let (unit, mut has_bare_lag) = (unit_of_durations(list), false);
    for at in 0..list.rows.len() {
        let text = |link: &RowLink| {
            let name = link.name.clone().or_else(|| Some(id_of(list, link.from?, at))).unwrap_or_default();
            let lag = link.tail.rsplit_once(['+', '-']).and_then(|(_, lag)| parse_length(lag));
            let unit = unit
                .filter(|_| lag.is_some_and(|lag| !lag.has_unit && !lag.is_percent && lag.minutes != 0.0));
            has_bare_lag |= unit.is_some();
            format!("{name}{}{}", link.tail, unit.unwrap_or_default())
        };
        let after: Vec<_> = list.rows[at].links.iter().map(text).collect();
        let record = &mut list.rows[at].record;
        if !after.is_empty() {
            record.derive("after", after, "sequence");
        } else if record
            .fields
            .get("after")
            .is_some_and(|stated| stated.as_array().is_some_and(|items| !items.is_empty()))
        {
            record.take("after");
        }
    }
    if let Some(unit) = unit.filter(|_| has_bare_lag) {
        list.warn("after", format!("a lag with no unit counts in {unit}, as the durations do"));
    }
    warn_of_no_links(list);
}

/// `None` where all numbers stay plain, or the durations have several units.
fn unit_of_durations(list: &TaskList) -> Option<&'static str> {
    let is_text = |record: &Record| {
        record.sources.iter().any(|(column, ..)| {
            column.kind.is_time()
                && record
                    .fields
                    .get(column.key)
                    .is_some_and(|value| parts(value).iter().any(Value::is_string))
        })
    };
    if list.is_exact || !list.settings.has("start") && !list.rows.iter().any(|row| is_text(&row.record)) {
        return None;
    }
    let unit_of = |row: &Row| match row.record.fields.get(row.work_key()?)? {
        Value::String(text) => {
            let length = parse_length(text).filter(|length| length.minutes != 0.0 || length.days != 0.0)?;
            Some(if length.days != 0.0 { Some("d") } else { text.contains(['h', 'H']).then_some("h") })
        }
        _ => Some(row.record.unit_of(row.work_key()?)),
    };
    let units: FxHashSet<_> = list.tasks().filter_map(unit_of).collect();
    units.iter().next().copied().flatten().filter(|&unit| units.len() == 1 && unit != "min")
}

fn warn_of_no_links(list: &mut TaskList) {
    let has_links = list.rows.iter().any(|row| !row.links.is_empty() || row.record.has("links"));
    if list.is_exact || !list.is_alone || has_links || list.tasks().count() < 2 {
        return;
    }
    let in_turn = list.flag(list.naming, "sequence");
    let warning = format!(
        "there are no links, so no task waits for another; add a column `Predecessors`, or {in_turn} to do each job's tasks in turn"
    );
    list.warn(list.naming, warning);
}
