//! Columns that stand for a key within a key, such as `Max hours a day` for `max_hours: {day}`.

use serde_json::{Map, Value};

const NESTED: [(&str, &[&str]); 8] = [
    ("max_hours_a_day", &["max_hours", "day"]),
    ("max_hours_a_week", &["max_hours", "week"]),
    ("overtime_premium", &["overtime", "premium"]),
    ("overtime_after_hours_a_day", &["overtime", "after", "day"]),
    ("overtime_after_hours_a_week", &["overtime", "after", "week"]),
    ("rota", &["rota", "weeks"]),
    ("daily_rota", &["rota", "days"]),
    ("rota_from", &["rota", "from"]),
];

/// The keys that lead to a column's value in the native format.
pub(super) fn path(column: &'static str) -> Vec<&'static str> {
    match column {
        "fixed_start" => vec!["start"],
        "arrival" | "planned_start" => vec!["release"],
        "departure" => vec!["deadline"],
        _ => NESTED.iter().find(|(key, _)| *key == column).map_or(vec![column], |(_, path)| path.to_vec()),
    }
}

/// Gives each nested value the key of its column.
pub(super) fn flatten(fields: &mut Map<String, Value>) {
    let mut flat = Map::new();
    for (column, path) in NESTED {
        let found = fields.get(path[0]).and_then(|outer| outer.pointer(&format!("/{}", path[1..].join("/"))));
        flat.extend(found.map(|value| (column.to_owned(), value.clone())));
    }
    fields.retain(|key, _| NESTED.iter().all(|(_, path)| path[0] != key));
    fields.extend(flat);
}
