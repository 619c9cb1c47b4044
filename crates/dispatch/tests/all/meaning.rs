//! After any amendments the problem differs in just what they named. A plain model of inheritance is the judge.

use std::collections::BTreeMap;

use elbowroom_model::{NEVER, Problem};
use elbowroom_sketch::{Dice, dice};
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use crate::client::{Client, planned};

const DATES: [&str; 3] = ["release", "deadline", "due"];

/// The problem, a job, a group or a task, with routines expanded.
#[derive(Clone, Default)]
struct Node {
    parent: Option<String>,
    keys: BTreeMap<String, Value>,
    /// The dates that an event gave it.
    given: Vec<String>,
}

#[derive(Clone, Default)]
struct Model(BTreeMap<String, Node>);

impl Model {
    fn add(&mut self, id: &str, parent: Option<&str>, written: &Value, prefix: &str) {
        let node = self.0.entry(id.to_owned()).or_default();
        node.parent = node.parent.take().or(parent.map(str::to_owned));
        node.keys.extend(written.as_object().unwrap().clone());
        for (name, task) in written["tasks"].as_object().into_iter().flatten() {
            self.add(&format!("{prefix}{name}"), Some(id), task, prefix);
        }
    }

    fn of(spec: &Value) -> Self {
        let mut model = Self::default();
        model.add("", None, &json!({"deadline": spec["deadline"], "due": spec["due"]}), "");
        model.add("project", Some(""), &json!({"tasks": spec["tasks"]}), "");
        for (id, job) in spec["jobs"].as_object().unwrap() {
            model.add_job(id, job, spec);
        }
        model
    }

    fn add_job(&mut self, id: &str, job: &Value, spec: &Value) {
        if job["routine"].is_string() {
            self.add(id, Some(""), &json!({"tasks": spec["routines"]["r"]}), &format!("{id}."));
        }
        self.add(id, Some(""), job, &format!("{id}."));
    }

    fn update(&mut self, id: &str, keys: &Value) {
        let node = self.0.get_mut(id).unwrap();
        node.keys.extend(keys.as_object().unwrap().clone());
        node.given.extend(keys.as_object().unwrap().keys().cloned());
    }

    fn date(&self, id: &str, key: &str) -> Option<i64> {
        let node = &self.0[id];
        let inherited = node.parent.as_ref().filter(|_| !node.given.iter().any(|given| given == key));
        let dates = node
            .keys
            .get(key)
            .and_then(Value::as_i64)
            .into_iter()
            .chain(inherited.and_then(|parent| self.date(parent, key)));
        if key == "release" { dates.max() } else { dates.min() }
    }

    fn tasks(&self) -> BTreeMap<String, Value> {
        let work = self.0.iter().filter(|(_, node)| node.keys.contains_key("duration"));
        let resolved = |(id, node): (&String, &Node)| {
            let [release, deadline, due] = DATES.map(|key| self.date(id, key));
            let pits = node.keys.get("needs").and_then(|needs| needs["pit"].as_u64()).unwrap_or(0);
            (
                id.clone(),
                json!([
                    release.unwrap_or(0),
                    deadline,
                    due,
                    node.keys["duration"],
                    pits,
                    node.keys.get("name")
                ]),
            )
        };
        work.map(resolved).collect()
    }
}

fn tasks_of(problem: &Problem) -> BTreeMap<String, Value> {
    let resolved = |id| {
        let (task, date) = (&problem.tasks[id], |time| Some(time).filter(|&time| time < NEVER));
        let (mode, name) = (&task.modes[0], &problem.labels[id].name);
        let pits: u32 = mode.needs.iter().map(|need| need.units).sum();
        (
            task.id.clone(),
            json!([task.release, date(task.deadline), date(task.due), mode.duration, pits, name]),
        )
    };
    problem.work().map(resolved).collect()
}

fn with_dates(dice: &mut Dice, mut keys: Value) -> Value {
    for key in DATES.into_iter().filter(|_| dice.random_bool(0.3)).collect::<Vec<_>>() {
        keys[key] =
            json!(if key == "release" { dice.random_range(0..20) } else { dice.random_range(200..400) });
    }
    keys
}

fn task(dice: &mut Dice) -> Value {
    let keys = json!({"duration": dice.random_range(1..5), "needs": {"pit": 1}});
    with_dates(dice, keys)
}

fn group(dice: &mut Dice) -> Value {
    let members = json!({"tasks": {"b": task(dice), "c": task(dice)}});
    json!({"a": task(dice), "g": with_dates(dice, members)})
}

fn job(dice: &mut Dice) -> Value {
    let keys = match dice.random_bool(0.6) {
        true => json!({"routine": "r", "tasks": {"b": with_dates(dice, json!({})), "own": task(dice)}}),
        false => json!({"tasks": group(dice)}),
    };
    with_dates(dice, keys)
}

/// An event, which is applied to the model too.
fn amendment(dice: &mut Dice, model: &mut Model, spec: &Value, number: usize) -> Value {
    let ids: Vec<_> = model.0.keys().filter(|id| !id.is_empty()).cloned().collect();
    let id = ids.choose(dice).unwrap();
    let (is_job, is_task) =
        (model.0[id].parent.as_deref() == Some(""), model.0[id].keys.contains_key("duration"));
    let (subject, time) = (if is_job { "job" } else { "task" }, dice.random_range(1..500));
    match dice.random_range(0..6) {
        0 => {
            model.update(id, &json!({"deadline": time, "due": null}));
            json!({"event": "deadline", subject: id, "time": time})
        }
        1 if is_job => {
            model.update(id, &json!({"release": time}));
            json!({"event": "arrival", "job": id, "time": time})
        }
        2 if is_job => {
            let (new, mut keys) = (
                format!("{}n{number}", if id == "project" { String::new() } else { format!("{id}.") }),
                task(dice),
            );
            model.add(&new, Some(id), &json!({}), "");
            model.update(&new, &keys);
            (keys["event"], keys["task"]) = (json!("add"), json!(new));
            keys
        }
        3 => {
            let (new, mut keys) = (format!("N{number}"), job(dice));
            model.add_job(&new, &keys, spec);
            model.update(&new, &keys);
            (keys["event"], keys["job"]) = (json!("add"), json!(new));
            keys
        }
        _ => {
            let mut keys = json!({*DATES.choose(dice).unwrap(): dice.random_bool(0.8).then_some(time)});
            let others = [
                ("duration", json!(7)),
                ("needs", json!({"pit": 2})),
                ("needs", json!(null)),
                ("name", json!("new")),
            ];
            if let Some((key, value)) = others.choose(dice).filter(|_| is_task) {
                keys[*key] = value.clone();
            }
            model.update(id, &keys);
            (keys["event"], keys[subject]) = (json!("update"), json!(id));
            keys
        }
    }
}

#[test]
fn amendments_change_just_what_they_name_and_an_undo_leaves_no_trace() {
    for seed in 0..40 {
        let dice = &mut dice(seed);
        let spec = json!({
            "deadline": 300, "due": dice.random_bool(0.5).then_some(250), "resources": {"pit": 2},
            "routines": {"r": group(dice)}, "jobs": {"A": job(dice), "B": job(dice)}, "tasks": group(dice),
        });
        let mut client =
            Client::new(&planned(Problem::from_yaml(&spec.to_string()).unwrap()).unwrap(), seed % 4 == 0);
        let mut model = Model::of(&spec);
        client.tick(0);
        for number in 0..12 {
            let (before, state) = (model.tasks(), client.state());
            let mut event = amendment(dice, &mut model, &spec, number);
            (event["at"], event["id"]) = (json!(0), json!(number));
            client.send(event.clone());
            assert_eq!(tasks_of(client.dispatcher.problem()), model.tasks(), "seed {seed}: {event}");
            let (undo, mut at_once, mut later) =
                (json!({"at": 0, "event": "undo", "of": number}), client.clone(), client.clone());
            at_once.send(undo.clone());
            assert_eq!(at_once.state(), state, "seed {seed}: {event}");
            later.send(json!({"at": 0, "event": "hold", "task": "a", "until": 1}));
            later.send(undo);
            assert_eq!(tasks_of(later.dispatcher.problem()), before, "seed {seed}: {event}");
        }
        let saved = client.assert_rest_is_safe().0;
        let promises =
            |problem: &Problem| problem.work().map(|task| problem.tasks[task].promise()).collect::<Vec<_>>();
        let has_promises = promises(client.dispatcher.problem()).iter().all(|&promise| promise < NEVER);
        assert!(!has_promises || promises(&saved) == promises(client.dispatcher.problem()), "seed {seed}");
    }
}
