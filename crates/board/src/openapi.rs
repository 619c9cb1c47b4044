//! The OpenAPI document. Its schemas come from the types that read events and write answers.

use elbowroom::answers::Explanation;
use elbowroom::dispatch::{Answer, JobDetails, Snapshot, Visit};
use elbowroom::internal::event_schemas;
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

use crate::alerts::Alert;
use crate::record::WORKBOOK;

const JSON: &str = "application/json";

fn named(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

fn object(properties: Value) -> Value {
    let required: Vec<_> = properties.as_object().into_iter().flat_map(|fields| fields.keys()).collect();
    json!({"type": "object", "required": required, "properties": properties})
}

fn refusal(description: &str) -> Value {
    json!({"description": description, "content": {JSON: {"schema": named("Error")}}})
}

fn reading(name: &str, summary: &str, kind: &str, schema: Value) -> Value {
    json!({
        "operationId": name,
        "summary": summary,
        "responses": {
            "200": {"description": "Done", "content": {kind: {"schema": schema}}},
            "default": refusal("Refused: 401 or 403 for access, 429 or 503 past a limit. Nothing has changed"),
        },
    })
}

fn posting(name: &str, summary: &str, body: Value, answer: Value) -> Value {
    let mut operation = reading(name, summary, JSON, answer);
    operation["requestBody"] = json!({"required": true, "content": {JSON: {"schema": body}}});
    operation["responses"]["422"] = refusal("The event cannot be used");
    operation
}

fn storing(mut operation: Value) -> Value {
    operation["responses"]["409"] = refusal("Another event had this id");
    operation["responses"]["507"] = refusal("The event cannot be stored");
    operation
}

fn list_of(schema: Value) -> Value {
    json!({"type": "array", "items": schema})
}

/// Adds parameters of the query, each with its type and meaning.
fn asking(parameters: &[[&str; 3]], mut operation: Value) -> Value {
    let parameter = |[name, kind, about]: &[&str; 3]| json!({"name": name, "in": "query", "schema": {"type": kind}, "description": about});
    operation["parameters"] = parameters.iter().map(parameter).collect();
    operation
}

fn schemas() -> Map<String, Value> {
    let settings = SchemaSettings::draft2020_12()
        .with(|settings| settings.definitions_path = "/components/schemas".into());
    let (mut readers, mut writers) =
        (settings.clone().into_generator(), settings.for_serialize().into_generator());
    let events = event_schemas(&mut readers);
    writers.subschema_for::<(Answer, Snapshot, JobDetails, Visit, Alert, Explanation)>();
    let mut schemas = writers.take_definitions(true);
    // The history gives answers as they were stored, and version 0.1.0 stored none with `handed`.
    if let Some(required) = schemas["Answer"]["required"].as_array_mut() {
        required.retain(|field| field != "handed");
    }
    let event = json!({
        "description": "An event of `elbowroom dispatch`. `at` may be `now`, the default where a clock runs.",
        "oneOf": events.iter().map(|(name, _)| named(&format!("{name}Event"))).collect::<Vec<_>>(),
        "examples": [{"at": 0, "event": "tick"}, {"at": 0, "event": "started", "task": "0.1", "id": "tablet-17"}],
    });
    let code = json!({"type": "string", "description": "The kind of cause. A code keeps its meaning, and new ones may come."});
    let mut error = object(json!({"error": {"type": "string"}, "code": code}));
    error["properties"]["index"] =
        json!({"type": "integer", "description": "In a batch, the position of the event at fault, from 0."});
    let mut record =
        object(json!({"number": {"type": "integer"}, "event": named("Event"), "answer": named("Answer")}));
    record["properties"]["alerts"] = list_of(named("Alert"));
    let or_null = |name: &str| json!({"anyOf": [named(name), {"type": "null"}]});
    let own = [
        ("Event", event),
        ("Error", error),
        ("Record", record),
        ("NumberedVisit", object(json!({"number": {"type": "integer"}, "visit": named("Visit")}))),
        ("JobOrVisit", object(json!({"job": or_null("JobDetails"), "visit": or_null("Visit")}))),
    ];
    let events = events.into_iter().map(|(name, schema)| (format!("{name}Event"), schema));
    for (name, schema) in readers
        .take_definitions(true)
        .into_iter()
        .chain(events)
        .chain(own.map(|(name, schema)| (name.to_owned(), schema)))
    {
        let clash = schemas.insert(name, schema);
        debug_assert_eq!(clash, None, "two types have one name");
    }
    schemas
}

fn paths() -> Value {
    let (text, any, bytes) =
        (json!({"type": "string"}), json!({"type": "object"}), json!({"type": "string", "format": "binary"}));
    let (event, answer, records) = (named("Event"), named("Answer"), list_of(named("Record")));
    let after = ["after", "integer", "Only those with a higher number"];
    let query = [
        ["job", "string", "One visit, or all that came under an id"],
        ["from", "string", "Those that finished at this time or later"],
        ["until", "string", "Those that finished by this time"],
        ["late", "boolean", "Only those that were late"],
        after,
    ];
    let tried = object(json!({"answer": answer, "before": named("Snapshot"), "after": named("Snapshot")}));
    let stream = "A server-sent Record for each event after `Last-Event-ID`, `after`, or else the present";
    let mut job = reading(
        "job",
        "One job: in the state or, if it has left that, in the record",
        JSON,
        named("JobOrVisit"),
    );
    job["parameters"] = json!([{"name": "id", "in": "path", "required": true, "schema": text}]);
    let mut explain = reading("explain", "Why a job is at risk, or was late", JSON, named("Explanation"));
    explain["parameters"] = job["parameters"].clone();
    json!({
        "/api/events": {
            "post": storing(posting("send", "Apply an event. It is on disk before it is answered", event.clone(), answer.clone())),
            "get": asking(&[after], reading("history", "The next page of stored events; empty at the end", JSON, records.clone())),
        },
        "/api/batch": {"post": storing(posting("send_batch", "Apply all of these events, or none", list_of(event.clone()), list_of(answer)))},
        "/api/preview": {"post": posting("preview", "Try an event without applying it", event, tried)},
        "/api/state": {"get": reading("state", "Everything that is known of the day", JSON, named("Snapshot"))},
        "/api/jobs/{id}": {"get": job},
        "/api/explain/{id}": {"get": explain},
        "/api/record": {"get": asking(&query, reading("record", "The next page of finished jobs; empty at the end", JSON, list_of(named("NumberedVisit"))))},
        "/api/record.xlsx": {"get": asking(&query[..4], reading("workbook", "The finished jobs as a workbook", WORKBOOK, bytes.clone()))},
        "/api/stream": {"get": asking(&[after], reading("stream", stream, "text/event-stream", text.clone()))},
        "/api/repairs": {"get": reading("repairs", "The last events that led to a repair", JSON, records)},
        "/api/log": {"get": reading("log", "The day, as `dispatch --log` writes it", "application/x-ndjson", text.clone())},
        "/api/plan": {"get": reading("plan", "The rest of the day as a plan file", JSON, any.clone())},
        "/api/backup": {"get": reading("backup", "The database as one file", "application/vnd.sqlite3", bytes)},
        "/api/site": {"get": reading("site", "Names and the clock, for the board's own pages", JSON, any)},
        "/api/health": {"get": reading("health", "Whether events are taken. Needs no token", JSON, object(json!({"status": text})))},
        "/metrics": {"get": reading("metrics", "Metrics for Prometheus", "text/plain", text)},
    })
}

pub fn document() -> Value {
    json!({
        "openapi": "3.1.0",
        "info": {"title": "Elbowroom board", "version": env!("CARGO_PKG_VERSION")},
        "security": [{"token": []}, {}],
        "paths": paths(),
        "components": {"schemas": schemas(), "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    })
}
