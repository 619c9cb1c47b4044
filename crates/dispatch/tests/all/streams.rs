//! Random streams of every event, valid or not, on random problems with every feature.

use elbowroom_dispatch::{EVENT_KINDS, Settings, Snapshot};
use elbowroom_sketch::{Dice, FEATURES, dice, random_problem};
use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use serde_json::{Value, json};

use crate::client::{Client, assert_same, ids, planned};
use crate::shadow::{assert_set_up, assert_sound};

const SEEDS: u64 = 80;

fn random_event(dice: &mut Dice, client: &Client, state: &Snapshot, number: usize) -> Value {
    let now = state.standing.at;
    let at = now + [0.0, 0.0, 0.0, 0.5, 1.0, 0.37, -0.5].choose(dice).unwrap();
    if let Some(next) =
        state.standing.next.filter(|_| state.standing.ready.is_empty() && dice.random_bool(0.3))
    {
        return json!({"at": next, "event": "tick"});
    }
    let later = at + f64::from(dice.random_range(-1..12)) / 2.0;
    let kind = match dice.random_range(0..10) {
        0..3 => "started",
        3..5 => "finished",
        _ => EVENT_KINDS.choose(dice).unwrap(),
    };
    let fitting = match kind {
        "finished" | "expect" | "suspend" | "move" => "running",
        "resume" => "suspended",
        _ => "waiting",
    };
    let likely: Vec<_> = state
        .tasks
        .iter()
        .filter(|task| task.status == fitting || dice.random_bool(0.1))
        .map(|task| &task.id)
        .collect();
    let ready = state.standing.ready.choose(dice).filter(|_| kind == "started" && dice.random_bool(0.6));
    let task = ready.or(likely.choose(dice).copied()).map_or("nothing", String::as_str);
    let (job, other) = (&state.jobs.choose(dice).unwrap().id, &state.tasks.choose(dice).unwrap().id);
    let resource = *["crew", "track", "oven", "fit", "p", "q"].choose(dice).unwrap();
    let waiting = state.tasks.iter().filter(|task| task.status == "waiting").choose(dice);
    let person = *["p", "q"].choose(dice).unwrap();
    let needs = [
        json!({"crew": 1}),
        json!({"fit": 1}),
        json!({"track": 1}),
        json!({"oven": 1, "crew": 2}),
        json!({"crew": 3}),
    ]
    .choose(dice)
    .unwrap()
    .clone();
    let forms = match kind {
        "started" => vec![
            json!({"task": task}),
            json!({"task": task}),
            json!({"task": task, "by": person}),
            json!({"task": task, "using": {"crew": [2]}}),
        ],
        "finished" => vec![json!({"task": task}), json!({"task": task, "happened": at - 0.25})],
        "expect" => vec![json!({"task": task, "end": later}), json!({"task": task, "more": 1.5})],
        "hold" => vec![json!({"task": task, "until": later}), json!({"job": job, "until": later})],
        "suspend" => vec![json!({"task": task}), json!({"task": task, "until": later})],
        "outage" => vec![
            json!({"resource": resource}),
            json!({"resource": resource, "units": 2, "until": later}),
            json!({"resource": resource, "unit": 1, "until": later}),
            json!({"resource": resource, "from": later, "until": later + 3.0}),
            json!({"resource": resource, "unit": 1, "until": later, "running": "move"}),
            json!({"resource": resource, "units": 2, "running": "pause"}),
        ],
        "restore" => vec![json!({"resource": resource}), json!({"resource": resource}), json!({"job": job})],
        "move" => {
            vec![json!({"task": task, "using": {"crew": [2]}}), json!({"job": job, "using": {"track": [2]}})]
        }
        "update" => vec![
            json!({"task": other, "duration": 2.5}),
            json!({"task": other, "needs": needs}),
            json!({"task": waiting.map(|task| &task.id), "after": [other]}),
            json!({"task": other, "skip": dice.random_bool(0.5)}),
            json!({"job": job, "holds": {"track": 1}}),
            json!({"job": job, "holds": null}),
            json!({"person": person, "calendar": null}),
        ],
        "merge" => {
            vec![json!({"problem": {"jobs": {job: {"tasks": {"a": {"duration": 1, "needs": needs}}}}}})]
        }
        "add" => vec![
            json!({"task": format!("{job}.n{number}"), "duration": 1.5, "needs": needs, "after": [other], "before": [task]}),
            json!({"task": format!("{job}.n{number}"), "duration": 1, "needs": needs, "kind": "x", "states": {"power": "y"}}),
            json!({"task": format!("{job}.n{number}"), "duration": 2, "needs": needs, "takes": {"part": 1}}),
            json!({"task": format!("{job}.n{number}"), "duration": 2, "needs": needs}),
            json!({"person": format!("n{number}"), "skills": ["fit"]}),
            json!({"resource": resource, "calendar": dice.random_bool(0.3).then_some("a")}),
            json!({"job": format!("n{number}"), "holds": {"track": 1}, "deadline": later, "tasks": {"a": {"duration": 1, "needs": needs}, "b": {"duration": 2, "after": "a"}}}),
        ],
        "cancel" => vec![json!({"task": task}), json!({"task": task}), json!({"job": job})],
        "pin" => vec![json!({"task": task, "start": later + 4.0})],
        "overtime" => {
            vec![json!({"person": person, "until": later}), json!({"calendar": "a", "until": later})]
        }
        "delivery" => vec![
            json!({"stock": "part", "time": later}),
            json!({"stock": "part", "time": later, "amount": 2}),
        ],
        "arrival" | "deadline" => vec![json!({"job": job, "time": later})],
        "undo" => vec![
            json!({}),
            json!({"task": other}),
            json!({"of": dice.random_range(0..=number)}),
            json!({"rewind": true}),
        ],
        "replan" => vec![
            json!({"plan": client.dispatcher.rest_of_day().ok().map(|rest| (*rest.problem.spec).clone())}),
            json!({"plan": *client.dispatcher.problem().spec}),
            json!({"plan": 7}),
            json!({}),
        ],
        "tick" => vec![json!({}), json!({"task": task})],
        _ => vec![json!({"task": task})],
    };
    let mut event = forms.choose(dice).unwrap().clone();
    (event["at"], event["event"], event["id"]) = (json!(at), json!(kind), json!(number));
    event
}

/// Ends all outages, and then is the client that the contract promises always gets to the end.
fn finish_the_day(dice: &mut Dice, client: &mut Client) {
    let mut now = client.dispatcher.snapshot().standing.at;
    for outage in client.dispatcher.snapshot().outages {
        while client.try_send(json!({"at": now, "event": "restore", "resource": outage.resource})).is_ok() {}
    }
    let active =
        client.dispatcher.tasks().into_iter().filter(|task| matches!(task.status, "running" | "suspended"));
    let mut ends: Vec<_> = active.map(|task| (now + dice.random::<f64>(), task.id)).collect();
    let mut answer = client.tick(now);
    for _ in 0..2_000 {
        for task in ids(&answer["ready"]) {
            answer = client.report(now, "started", &task);
            assert_set_up(client.dispatcher.problem(), &client.dispatcher.snapshot(), &task);
            ends.push((now + 3.0 * dice.random::<f64>(), task));
        }
        assert_sound(client.dispatcher.problem(), &client.dispatcher.snapshot());
        if !ids(&answer["ready"]).is_empty() {
            continue;
        }
        ends.sort_by(|one, other| other.0.total_cmp(&one.0));
        answer = match (
            ends.pop_if(|end| answer["next"].as_f64().is_none_or(|next| end.0 <= next)),
            answer["next"].as_f64(),
        ) {
            (Some((end, task)), _) => client.report(end, "finished", &task),
            (None, Some(next)) => client.tick(next),
            (None, None) => break,
        };
        now = answer["at"].as_f64().unwrap();
    }
    let left: Vec<_> = client
        .dispatcher
        .tasks()
        .into_iter()
        .filter(|task| !matches!(task.status, "finished" | "cancelled"))
        .collect();
    // Work that cannot pause and that no shift is long enough for is forecast never to start, and says so.
    assert!(
        left.iter().all(|task| task.start.is_none())
            && (left.is_empty() || !client.dispatcher.problem().calendars.is_empty()),
        "a deadlock: {left:?}"
    );
}

fn assert_undo_leaves_no_trace(mut client: Client, event: &Value, before: &Snapshot) {
    client.send(json!({"at": before.standing.at, "event": "undo", "of": event["id"], "rewind": true}));
    let mut after = client.dispatcher.snapshot();
    after.events = before.events;
    assert_same(&json!(after), &json!(before), "undone");
}

fn run(seed: u64) -> usize {
    let mut dice = dice(seed);
    let share = dice.random_range(0.1..0.9);
    let features: Vec<_> =
        FEATURES.into_iter().filter(|_| seed.is_multiple_of(10) || dice.random_bool(share)).collect();
    let Some(start) = planned(random_problem(&mut dice, &features, &[3, 2, 4, 3], 70)) else { return 0 };
    let freeze = if seed % 4 == 3 { 2.0 } else { 0.0 };
    let mut client = Client::with(&start, Settings { repairs: seed % 2 == 1, freeze, ..Settings::default() });
    let (mut state, mut accepted) = (client.dispatcher.snapshot(), 0);
    for number in 0..70 {
        let event = random_event(&mut dice, &client, &state, number);
        let is_ready = event["event"] == "started"
            && event.as_object().unwrap().len() == 4
            && event["at"] == json!(state.standing.at)
            && state.standing.ready.iter().any(|task| event["task"] == *task);
        let outcome = client.try_send(event.clone());
        println!(
            "seed {seed}: {event} -> {}",
            outcome.as_ref().map_or_else(String::clone, |answer| answer["repair"].to_string())
        );
        let next = client.dispatcher.snapshot();
        match outcome {
            Err(error) => assert!(next == state && !is_ready, "{event}: {error}"),
            Ok(_) => {
                accepted += 1;
                if number % 3 == 0 {
                    assert_undo_leaves_no_trace(client.clone(), &event, &state);
                }
            }
        }
        state = next;
        assert_sound(client.dispatcher.problem(), &state);
        if number % 5 == 0 {
            // Work that the calendars will never have room for cannot be in a plan.
            if state.tasks.iter().all(|task| task.status != "waiting" || task.start.is_some())
                || client.dispatcher.rest_of_day().is_ok()
            {
                client.assert_rest_is_safe();
            }
            client.assert_twin_agrees();
        }
    }
    finish_the_day(&mut dice, &mut client);
    accepted
}

#[test]
fn no_stream_overloads_deadlocks_or_leaves_a_trace_of_a_refusal() {
    // The last has a maximum lag that its order can never keep.
    let accepted: usize = (0..SEEDS).chain([203]).map(run).sum();
    assert!(accepted > 1_000, "only {accepted} events were valid");
}

#[test]
#[ignore = "the same for many more seeds; it takes minutes"]
fn nor_do_many_more() {
    let failed: Vec<_> =
        (SEEDS..3_000).filter(|&seed| std::panic::catch_unwind(|| run(seed)).is_err()).collect();
    assert_eq!(failed, [0u64; 0]);
}
