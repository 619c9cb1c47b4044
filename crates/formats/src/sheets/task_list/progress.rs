//! What a list says is cancelled, done or partly done. Work that is done is not done again.

use std::collections::BTreeSet;

use elbowroom_model::check::abridged;
use elbowroom_model::time::parse_length;
use jiff::civil::DateTime;
use serde_json::Value;

use super::calendar::minutes;
use super::dates::{first_work, moment};
use super::{Row, TaskList, counted};
use crate::error::Parsed;
use crate::sheets::cells::{Kind, bare, decode, is_blank, number, value_of};
use crate::sheets::columns::is_among;
use crate::sheets::recognise::words;
use crate::text::narrowed;

use crate::sheets::week::Week;
use crate::text::written;

/// The first word of a status, or any code of SAP or Maximo within it.
const DONE: &str = "done complete completed finished closed resolved erledigt abgeschlossen fertig gereed afgerond \
    terminé terminée terminado terminada completado completada finalizado finalizada hecho concluído concluída 完了 已完成";
const DONE_CODES: &str = "CNF TECO CLSD COMP CLOSE RÜCK TABG ABGS";
const CANCELLED: &str = "cancelled canceled cancel void deleted dropped rejected withdrawn inactive storniert geannuleerd \
    annulé annulée cancelado cancelada";
const CANCELLED_CODES: &str = "CAN DLFL DLT LÖVM LÖKZ";

/// Of several columns of statuses, any may say so.
fn has_status(statuses: &str, first_words: &str, codes: &str) -> bool {
    statuses.split("; ").any(|text| {
        let is_plain = !text.contains(char::is_numeric);
        is_plain && words::of(text).first().is_some_and(|word| is_among(word, first_words))
            || text.split_whitespace().any(|code| is_among(code, codes))
    })
}

pub(super) fn is_done(status: &str) -> bool {
    has_status(status, DONE, DONE_CODES)
}

/// A cell of a column of progress: its number, and whether that is known to be a share of 1.
pub(in crate::sheets) fn share_done(text: &str) -> Option<(f64, bool)> {
    let text = narrowed(text);
    let figure = number(&text)
        .ok()
        .flatten()
        .and_then(|figure| figure.as_f64())
        .map(|figure| (figure, text.ends_with('%')));
    let flag = || decode(&text, Kind::Flag).ok().map(|is_done| (f64::from(is_done == true), true));
    figure
        .or_else(flag)
        .filter(|&(figure, is_share)| (0.0..=if is_share { 1.0 } else { 100.0 }).contains(&figure))
}

/// Marks the rows that are inactive or cancelled, what lies under them, and the summaries that are then empty.
pub(super) fn leave_out(list: &mut TaskList) {
    let mut names = Vec::new();
    for at in 0..list.rows.len() {
        let is_under_one = list.rows[at].parent.is_some_and(|parent| list.rows[parent].is_left_out);
        let row = &mut list.rows[at];
        let is_cancelled =
            row.record.text("status").is_some_and(|status| has_status(status, CANCELLED, CANCELLED_CODES));
        row.is_left_out = row.record.take("active") == Some(false.into()) || is_cancelled || is_under_one;
        names.extend(row.is_left_out.then(|| format!("`{}`", row.record.text("name").unwrap_or(&row.key))));
    }
    let mut has_tasks = vec![false; list.rows.len()];
    for (at, row) in list.rows.iter_mut().enumerate().rev() {
        row.is_left_out |= row.is_summary && !has_tasks[at];
        if let Some(parent) = row.parent.filter(|_| !row.is_left_out) {
            has_tasks[parent] = true;
        }
    }
    if !names.is_empty() {
        let key = if list.table.has("active") { "active" } else { "status" };
        list.warn(key, format!("left out, as inactive or cancelled: {}", abridged(&names, ", ")));
    }
}

pub(super) fn read(list: &mut TaskList) -> Parsed {
    let shares = shares(list)?;
    if list.is_exact && shares.iter().all(|&share| share == 0.0) {
        return Ok(());
    }
    let now = present(list, &shares);
    let (mut done, mut partly_done) = (0, 0);
    for (at, share) in shares.into_iter().enumerate() {
        let [start, finish] = list.rows[at]
            .planned
            .map(|moment| moment.filter(|&moment| now.moment.is_some_and(|now| moment <= now)));
        let start = start.map(|start| first_work(list, start)).filter(|&start| Some(start) <= finish);
        let row = &mut list.rows[at];
        if !row.is_task() || row.record.has("finished") {
            continue;
        }
        if share == 1.0 {
            done += 1;
            row.record.take("remaining");
            row.record.take("planned_start");
            let finish = finish.filter(|_| !row.record.has("started"));
            if let Some(start) = start.filter(|_| finish.is_some()) {
                row.record.derive("started", written(start), "planned_start");
            }
            row.record.derive(
                "finished",
                finish.map_or_else(|| now.value.clone(), |finish| written(finish).into()),
                "percent_complete",
            );
        } else if share > 0.0 && !row.record.has("remaining") {
            partly_done += 1;
            shorten(row, 1.0 - share);
        }
    }
    tell(list, [done, partly_done], now);
    Ok(())
}

/// The share of each row that is done.
fn shares(list: &mut TaskList) -> Parsed<Vec<f64>> {
    let mut figures = Vec::new();
    for Row { record, .. } in &mut list.rows {
        let text = record.take_text("percent_complete").filter(|text| !is_blank(text, Kind::Number));
        let wrong =
            |text: &str| record.error("percent_complete", format!("`{text}` is no share from 0% to 100%"));
        figures.push(text.map(|text| share_done(&text).ok_or_else(|| wrong(&text))).transpose()?);
    }
    let are_percentages = figures.iter().flatten().any(|&(figure, is_share)| !is_share && figure > 1.0);
    let (mut done, mut open) = (BTreeSet::new(), BTreeSet::new());
    let (mut shares, mut forecasts) = (Vec::new(), 0);
    for (row, figure) in list.rows.iter_mut().zip(figures) {
        let mut share =
            figure.map_or(
                0.0,
                |(figure, is_share)| if are_percentages && !is_share { figure / 100.0 } else { figure },
            );
        // Some sheets keep their forecasts in the columns of actual dates.
        if figure.is_some() && share < 1.0 && row.record.take("finished").is_some() {
            row.record.take("started");
            forecasts += 1;
        }
        if let Some(status) = row.record.take_text("status").filter(|_| row.is_task()) {
            let is_done = is_done(&status);
            share = if is_done { 1.0 } else { share };
            if is_done { &mut done } else { &mut open }.insert(format!("`{status}`"));
        }
        // Exports give what remains of every task: all of one that waits, and nothing of one that is done.
        if !list.is_exact
            && !row.record.has("started")
            && let Some(left) = share_left(row)
            && (left == 0.0 || left == 1.0)
        {
            row.record.take("remaining");
            share = share.max(1.0 - left);
        }
        shares.push(share);
    }
    if forecasts > 0 {
        let (heading, tasks) = (list.heading("percent_complete"), counted(forecasts, "task"));
        list.warn("finished", format!("by `{heading}`, work is left of {tasks} with an actual finish, so those actual dates are not used"));
    }
    let listed = |statuses: BTreeSet<String>, what: &str| {
        (!statuses.is_empty()).then(|| format!("{} as {what}", abridged(&Vec::from_iter(statuses), ", ")))
    };
    let told: Vec<_> = [listed(done, "done"), listed(open, "work to plan")].into_iter().flatten().collect();
    if !told.is_empty() {
        list.warn("status", format!("read the status {}", told.join(", and ")));
    }
    Ok(shares)
}

fn share_left(row: &Row) -> Option<f64> {
    let size = |key: &str| {
        parse_length(&bare(row.record.fields.get(key)?)).map(|length| length.minutes + length.days)
    };
    let (left, whole) = (size("remaining")?, size("duration")?);
    Some(if left == whole { 1.0 } else { left / whole })
}

/// The present, as the native format states it.
struct Present {
    value: Value,
    moment: Option<DateTime>,
    is_assumed: bool,
}

/// The setting `Now`, or else the last moment by which the list says that some work was done.
fn present(list: &TaskList, shares: &[f64]) -> Present {
    let read = |value: &Value| moment(value, list.date_order).ok();
    if let Some(now) = list.settings.fields.get("now") {
        return Present { value: now.clone(), moment: read(now), is_assumed: false };
    }
    let actuals = || {
        list.tasks().flat_map(|row| ["started", "finished"].map(|key| row.record.fields.get(key))).flatten()
    };
    let week = list.findings.week.clone().unwrap_or_else(Week::round_the_clock);
    let implied = |(row, &share): (&Row, &f64)| {
        if !row.is_task() || share == 0.0 || row.record.has("finished") {
            return None;
        }
        let start = row.record.fields.get("started").and_then(read).or(row.planned[0])?;
        let by_work = || week.moment(week.worked(start) + share * minutes(row, &week, None)?);
        row.planned[1].filter(|_| share == 1.0).or_else(by_work)
    };
    // An export with actual dates has them for all its progress, and its planned ones may lie ahead.
    let of_actuals = actuals().filter_map(read).max();
    let latest = of_actuals.or_else(|| list.rows.iter().zip(shares).filter_map(implied).max());
    let latest =
        latest.map(|latest| latest.max(list.settings.fields.get("start").and_then(read).unwrap_or(latest)));
    let numbered = actuals().filter_map(Value::as_f64).reduce(f64::max);
    let value = latest.map_or_else(|| value_of(numbered.unwrap_or(0.0)), |latest| written(latest).into());
    Present { is_assumed: value != 0, value, moment: latest }
}

/// Leaves a task this share of its work. Only an actual start says that it is running now, and holds what it needs.
fn shorten(row: &mut Row, share: f64) {
    let scaled = |value: &Value| -> Value {
        let rounded = |length: f64| (length * share * PRECISION).round() / PRECISION;
        match value.as_str().and_then(parse_length) {
            Some(length) if length.days == 0.0 && length.is_elapsed => {
                format!("{}emin", rounded(length.minutes)).into()
            }
            Some(length) if length.days == 0.0 => format!("{}min", rounded(length.minutes)).into(),
            Some(length) if length.minutes == 0.0 => format!("{}d", rounded(length.days)).into(),
            Some(length) => format!("{}d{}min", rounded(length.days), rounded(length.minutes)).into(),
            None => value.as_f64().map_or_else(|| value.clone(), |length| value_of(rounded(length))),
        }
    };
    let whole = |value: &Value| {
        value.as_array().map_or_else(|| scaled(value), |parts| parts.iter().map(scaled).collect())
    };
    let Some(key) = row.work_key() else { return };
    if row.record.has("started") {
        let unit = row.record.unit_of(key);
        row.record.derive("remaining", whole(&row.record.fields[key]), "percent_complete");
        row.record.assume_unit("remaining", unit);
        return;
    }
    for key in [key, "least", "most"] {
        if let Some(value) = row.record.fields.get_mut(key) {
            *value = whole(value);
        }
    }
}

/// What is left of a task is rounded to hundredths of its unit.
const PRECISION: f64 = 100.0;

fn tell(list: &mut TaskList, [done, partly_done]: [usize; 2], now: Present) {
    let key = ["percent_complete", "status", "remaining", "started", "finished"]
        .into_iter()
        .find(|key| list.table.has(key))
        .unwrap_or("status");
    if done + partly_done > 0 {
        let counts =
            [(done, "done"), (partly_done, "partly done")].into_iter().filter(|&(count, _)| count > 0);
        let counts: Vec<_> =
            counts.map(|(count, state)| format!("{} {state}", counted(count, "task"))).collect();
        let warning = format!(
            "with {}, only what is left is planned; to plan it all, ignore the columns of progress, as in {}",
            counts.join(" and "),
            list.flag(key, "ignore")
        );
        list.warn(key, warning);
    }
    if now.is_assumed {
        let warning = format!(
            "no `Now` is given, so the rest is planned from {}, by when the sheet's progress was made",
            bare(&now.value)
        );
        list.warn(key, warning);
        list.settings.fields.insert("now".to_owned(), now.value);
    }
}
