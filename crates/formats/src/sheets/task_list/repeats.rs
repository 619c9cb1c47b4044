//! Joins the rows of a task that has one for each of its links or resources, as a database's export does.

use serde_json::Value;

use super::{Row, TaskList, counted};

pub(super) fn join(list: &mut TaskList) {
    if list.is_exact {
        return;
    }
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

fn repeats(row: &Row, above: &Row, joined: &[&str]) -> bool {
    if (&row.stated, &row.owner, &row.order) != (&above.stated, &above.owner, &above.order) {
        return false;
    }
    let (own, other) = (&row.record.fields, &above.record.fields);
    let mut differing =
        own.keys().chain(other.keys()).filter(|&key| own.get(key) != other.get(key)).peekable();
    differing.peek().is_some()
        && differing
            .all(|key| joined.contains(&key.as_str()) && own.contains_key(key) && other.contains_key(key))
}

fn add_to(above: &mut Row, row: &mut Row, key: &str) {
    match (above.record.fields.get_mut(key), row.record.take(key)) {
        (Some(Value::Array(known)), Some(Value::Array(more))) if *known != more => known.extend(more),
        (Some(Value::Object(known)), Some(Value::Object(more))) => known.extend(more),
        _ => {}
    }
}
