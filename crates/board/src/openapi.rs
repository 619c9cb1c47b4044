//! The OpenAPI document. The schemas of answers come from the types that are sent.

use elbowroom::dispatch::{Answer, Snapshot};
use elbowroom::internal::EVENT_KINDS;
use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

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

fn posting(name: &str, summary: &str, schema: Value) -> Value {
    let mut operation = reading(name, summary, JSON, schema);
    operation["requestBody"] = json!({"required": true, "content": {JSON: {"schema": named("Event")}}});
    operation["responses"]["422"] = refusal("The event cannot be used");
    operation
}

fn event() -> Value {
    let time = json!({"type": ["number", "string"], "description": "A number, or ISO 8601 where the problem has dates"});
    let name = json!({"type": ["string", "integer"]});
    let mut properties = json!({
        "event": {"enum": EVENT_KINDS},
        "id": {"type": ["string", "number"], "description": "An event that is sent twice under one id is applied once"},
        "note": {"description": "Is stored, and has no effect"},
        "units": {"type": "integer"},
        "plan": {"type": "object", "description": "For `replan`: a whole plan file"},
    });
    let times = ["at", "happened", "end", "until", "start", "from", "time"].map(|field| (field, &time));
    let names = ["task", "job", "resource", "unit", "person"].map(|field| (field, &name));
    for (field, schema) in times.into_iter().chain(names) {
        properties[field] = schema.clone();
    }
    json!({
        "type": "object",
        "description": "An event of `elbowroom dispatch`. `at` may be `now`, the default where a clock runs.",
        "required": ["event"],
        "properties": properties,
        "examples": [{"at": 0, "event": "tick"}, {"at": 0, "event": "started", "task": "0.1", "id": "tablet-17"}],
    })
}

pub fn document() -> Value {
    let settings = SchemaSettings::draft2020_12()
        .with(|settings| settings.definitions_path = "/components/schemas".into());
    let mut generator = settings.for_serialize().into_generator();
    let (answer, state) =
        (json!(generator.subschema_for::<Answer>()), json!(generator.subschema_for::<Snapshot>()));
    let mut schemas = Value::Object(generator.take_definitions(true));
    // The history gives answers as they were stored, and version 0.1.0 stored none with `handed`.
    if let Some(required) = schemas["Answer"]["required"].as_array_mut() {
        required.retain(|field| field != "handed");
    }
    schemas["Event"] = event();
    schemas["Error"] = object(json!({"error": {"type": "string"}}));
    schemas["Record"] =
        object(json!({"number": {"type": "integer"}, "event": named("Event"), "answer": answer}));
    let records = json!({"type": "array", "items": named("Record")});
    let (text, any) = (json!({"type": "string"}), json!({"type": "object"}));
    let after = |mut operation: Value| {
        operation["parameters"] =
            json!([{"name": "after", "in": "query", "schema": {"type": "integer", "minimum": 0}}]);
        operation
    };
    let mut send = posting("send", "Apply an event. It is on disk before it is answered", answer.clone());
    send["responses"]["409"] = refusal("Another event had this id");
    send["responses"]["507"] = refusal("The event cannot be stored");
    let tried = object(json!({"answer": answer, "before": state, "after": state}));
    let stream = "A server-sent Record for each event after `Last-Event-ID`, `after`, or else the present";
    json!({
        "openapi": "3.1.0",
        "info": {"title": "Elbowroom board", "version": env!("CARGO_PKG_VERSION")},
        "security": [{"token": []}, {}],
        "paths": {
            "/api/events": {
                "post": send,
                "get": after(reading("history", "The next page of stored events; empty at the end", JSON, records.clone())),
            },
            "/api/preview": {"post": posting("preview", "Try an event without applying it", tried)},
            "/api/state": {"get": reading("state", "Everything that is known of the day", JSON, state)},
            "/api/stream": {"get": after(reading("stream", stream, "text/event-stream", text.clone()))},
            "/api/repairs": {"get": reading("repairs", "The last events that led to a repair", JSON, records)},
            "/api/log": {"get": reading("log", "The day, as `dispatch --log` writes it", "application/x-ndjson", text.clone())},
            "/api/plan": {"get": reading("plan", "The rest of the day as a plan file", JSON, any.clone())},
            "/api/site": {"get": reading("site", "Names and the clock, for the board's own pages", JSON, any)},
            "/api/health": {"get": reading("health", "Whether events are taken. Needs no token", JSON, object(json!({"status": text})))},
        },
        "components": {"schemas": schemas, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    })
}
