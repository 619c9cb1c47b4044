//! A JSON Schema for each kind of event, derived from the types that read it.

use elbowroom_model::spec::{self, List, Scalar};
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Value, json};

use super::report::{Name, Report};

/// The keys that only a report of work can set.
pub(super) const PROGRESS_KEYS: [&str; 3] = ["started", "finished", "remaining"];

/// Each schema with a name such as `Started` or `AddTask`. What they refer to is left in the generator.
pub fn event_schemas(generator: &mut SchemaGenerator) -> Vec<(String, Value)> {
    let mut schemas = Vec::new();
    let reports = Report::json_schema(generator);
    for variant in reports.get("oneOf").and_then(Value::as_array).into_iter().flatten() {
        for (kind, fields) in variant["properties"].as_object().into_iter().flatten() {
            schemas
                .push((capitalised(kind), event(generator, kind, &variant["description"], fields.clone())));
        }
    }
    let subjects = [
        ("task", spec::Task::json_schema(generator)),
        ("job", spec::Job::json_schema(generator)),
        ("person", spec::Person::json_schema(generator)),
    ];
    for (subject, keys) in subjects {
        let mut fields = keys.to_value();
        if let Some(properties) = fields["properties"].as_object_mut() {
            properties.retain(|key, _| !PROGRESS_KEYS.contains(&key.as_str()));
            properties.shift_insert(0, subject.to_owned(), json!(generator.subschema_for::<Name>()));
        }
        fields["required"] = json!([subject]);
        let about = json!(format!("Changes the keys of a {subject} that it gives. `null` takes a key away."));
        schemas.push((
            format!("Update{}", capitalised(subject)),
            event(generator, "update", &about, fields.clone()),
        ));
        if subject == "task" {
            fields["properties"]["before"] = json!(generator.subschema_for::<List>());
        }
        let about = json!(format!("A new {subject}, with the keys that it would have in a problem file."));
        schemas.push((format!("Add{}", capitalised(subject)), event(generator, "add", &about, fields)));
    }
    let mut units = spec::UnitDetails::json_schema(generator).to_value();
    units["properties"]["resource"] = json!(generator.subschema_for::<Name>());
    units["required"] = json!(["resource"]);
    schemas
        .push(("AddUnits".to_owned(), event(generator, "add", &json!("More units of a resource."), units)));
    let tasks = json!({"type": "object", "description": "The keys that change in each task, or `null` for one that goes."});
    let sections = [
        ("calendar", spec::Calendar::json_schema(generator).to_value()),
        ("resource", spec::ResourceDetails::json_schema(generator).to_value()),
        ("routine", json!({"properties": {"tasks": tasks}})),
    ];
    for (section, mut fields) in sections {
        fields["properties"][section] = json!(generator.subschema_for::<Name>());
        fields["required"] = json!([section]);
        let about = json!(format!("Makes a {section}, or changes the keys of it that it gives."));
        schemas.push((format!("Define{}", capitalised(section)), event(generator, "define", &about, fields)));
    }
    schemas
}

/// Adds the fields that every event has.
fn event(generator: &mut SchemaGenerator, kind: &str, description: &Value, fields: Value) -> Value {
    let mut properties = json!({
        "event": {"type": "string", "const": kind},
        "at": generator.subschema_for::<Scalar>(),
        "id": {"type": ["string", "number"], "description": "An event that is sent twice under one id is applied once."},
        "note": {"description": "Is stored, and has no effect."},
        "reporter": {"type": "string", "description": "Who reports it. The board lists it among their recent work."},
    });
    for (key, schema) in fields["properties"].as_object().into_iter().flatten() {
        properties[key] = schema.clone();
    }
    let mut required = vec![json!("event")];
    required.extend(fields["required"].as_array().into_iter().flatten().cloned());
    json!({
        "type": "object",
        "description": description,
        "required": required,
        "properties": properties,
        "additionalProperties": false,
    })
}

fn capitalised(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..]
}
