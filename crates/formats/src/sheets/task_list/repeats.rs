//! Joins the rows of a task that has one for each of its links, its resources or the machines that could do it.

use serde_json::Value;

use super::{Row, TaskList, counted};
use crate::sheets::columns::is_among;
use crate::sheets::recognise::words;
use crate::sheets::record::Record;

/// What each mode of a task has for itself.
const OF_MODE: [&str; 2] = ["duration", "needs"];

pub(super) fn join(list: &mut TaskList) {
    if list.is_exact {
        return;
    }
    join_machines(list);
    // Only an id shows that rows with different needs are one task.
    let joined: &[_] = if list.naming == "id" { &["after", "before", "needs"] } else { &["after", "before"] };
    let count = list.rows.len();
    list.rows.dedup_by(|row, above| {
        let is_repeat = repeats(row, above, joined);
        if is_repeat {
            for key in joined {
                add_to(above, row, key);
            }
        }
        is_repeat
    });
    if list.rows.len() < count {
        let rows = counted(count - list.rows.len(), "row");
        list.warn(
            list.naming,
            format!("rows that repeat the task above only add to its links or needs: {rows}"),
        );
    }
}

/// In a flexible job shop, an operation has a row for each machine that could do it. Those become its modes.
fn join_machines(list: &mut TaskList) {
    let is_of_machines =
        words::of(list.heading("needs")).iter().any(|word| is_among(word, "machine maschine máquina"));
    if !is_of_machines || list.table.has("craft") {
        return;
    }
    let count = list.rows.len();
    let take_mode = |row: &mut Row| {
        let mut mode = Record::new(row.record.place.clone());
        mode.sources.clone_from(&row.record.sources);
        mode.fields
            .extend(OF_MODE.into_iter().filter_map(|key| Some((key.to_owned(), row.record.take(key)?))));
        mode
    };
    list.rows.dedup_by(|row, above| {
        let is_alternative = row.record.has("sequence")
            && row.record.has("needs")
            && differing(row, above)
                .is_some_and(|keys| keys.contains(&"needs") && keys.iter().all(|key| OF_MODE.contains(key)));
        if is_alternative {
            if above.modes.is_empty() {
                let own = take_mode(above);
                above.modes.push(own);
            }
            above.modes.push(take_mode(row));
        }
        is_alternative
    });
    if list.rows.len() < count {
        list.warn("needs", "where an operation has rows for several machines, it needs only one of them; to need all, list them in one row".to_owned());
    }
}

/// The keys in which two rows differ, if they name the same task.
fn differing<'a>(row: &'a Row, above: &'a Row) -> Option<Vec<&'a str>> {
    let (own, other) = (&row.record.fields, &above.record.fields);
    let keys = own.keys().chain(other.keys()).filter(|&key| own.get(key) != other.get(key));
    ((&row.stated, &row.owner, &row.order) == (&above.stated, &above.owner, &above.order))
        .then(|| keys.map(String::as_str).collect())
}

fn repeats(row: &Row, above: &Row, joined: &[&str]) -> bool {
    let adds_up = |key: &&str| joined.contains(key) && row.record.has(key) && above.record.has(key);
    differing(row, above).is_some_and(|keys| !keys.is_empty() && keys.iter().all(adds_up))
}

fn add_to(above: &mut Row, row: &mut Row, key: &str) {
    match (above.record.fields.get_mut(key), row.record.take(key)) {
        (Some(Value::Array(known)), Some(Value::Array(more))) if *known != more => known.extend(more),
        (Some(Value::Object(known)), Some(Value::Object(more))) => known.extend(more),
        _ => {}
    }
}
