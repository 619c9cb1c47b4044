//! Random depots with shifts, run through `dispatch` by a floor that counts minute by minute and knows only the
//! rota written here.

use std::collections::{BTreeMap, BTreeSet};

use elbowroom_model::Problem;
use elbowroom_sketch::{Dice, dice};
use rand::RngExt;
use serde_json::{Value, json};

use crate::client::{Client, ids, planned};

type Minutes = (i64, i64);

/// Each shift's name and minutes of the day. The early one has a break.
const SHIFTS: [(&str, &str, [Minutes; 2]); 3] = [
    ("early", "daily 06:00-10:00 10:30-14:00", [(360, 600), (630, 840)]),
    ("late", "daily 14:00-22:00", [(840, 1320), (0, 0)]),
    ("night", "daily 22:00-06:00", [(1320, 1440), (0, 360)]),
];

fn is_on(shift: usize, minute: i64) -> bool {
    SHIFTS[shift].2.iter().any(|&(from, to)| (from..to).contains(&(minute % 1440)))
}

/// Three cleaners on the early shift, and one at all other times.
fn cleaners(minute: i64) -> usize {
    if is_on(0, minute) { 3 } else { 1 }
}

fn depot(dice: &mut Dice) -> Value {
    let calendars: BTreeMap<_, _> =
        SHIFTS.iter().map(|(name, hours, _)| (*name, json!({"hours": hours}))).collect();
    let person = |number: usize| {
        let skills =
            if number < 2 || dice.random_bool(0.3) { json!(["fit", "weld"]) } else { json!(["fit"]) };
        (format!("p{number}"), json!({"skills": skills, "calendar": SHIFTS[number % 3].0}))
    };
    let people: BTreeMap<_, _> = (0..7).map(person).collect();
    let job = |number: usize| {
        let task = |place: usize| {
            let needs = [
                json!({"fit": 1, "pit": 1}),
                json!({"fit": 1, "weld": 1}),
                json!({"cleaner": 2}),
                json!({"cleaner": 1}),
                json!({"fit": 2}),
            ];
            let after: Vec<_> =
                (0..place).filter(|_| dice.random_bool(0.4)).map(|other| format!("t{other}")).collect();
            (
                format!("t{place}"),
                json!({"duration": dice.random_range(20..200), "needs": needs[dice.random_range(0..5)], "after": after}),
            )
        };
        let tasks: BTreeMap<_, _> = (0..4).map(task).collect();
        (
            format!("j{number}"),
            json!({"release": 200 * number, "due": 200 * number + 900, "holds": {"track": 1}, "tasks": tasks}),
        )
    };
    let jobs: BTreeMap<_, _> = (0..5).map(job).collect();
    let resources =
        json!({"track": 2, "pit": 1, "cleaner": [{"units": 1}, {"units": 2, "calendar": "early"}]});
    json!({"start": "2027-01-11 00:00", "deadline": 20_000, "calendars": calendars, "resources": resources, "people": people, "jobs": jobs})
}

/// Who and what a running task has at this minute, or `None` if it must pause.
fn at_work(problem: &Problem, depot: &Value, assigned: &Value, minute: i64) -> Option<Vec<String>> {
    let used = |what: &Value| match (what["person"].as_str(), what["unit"].as_u64()) {
        (Some(first), _) => {
            let post = problem.spec.posts.iter().find(|post| post.iter().any(|name| name == first)).unwrap();
            let can = |name: &&String| {
                is_on(name[1..].parse::<usize>().unwrap() % 3, minute)
                    && depot["people"][name]["skills"].as_array().unwrap().contains(&what["resource"])
            };
            post.iter().find(can).cloned()
        }
        (_, unit) => (what["resource"] != "cleaner" || unit? as usize <= cleaners(minute))
            .then(|| format!("{} {unit:?}", what["resource"])),
    };
    assigned.as_array().unwrap().iter().map(used).collect()
}

#[test]
fn nothing_is_overloaded_and_nobody_works_off_shift_or_in_two_places() {
    for seed in 0..12 {
        let mut dice = dice(seed);
        let depot = depot(&mut dice);
        let start = planned(Problem::from_yaml(&depot.to_string()).unwrap()).unwrap();
        let mut client = Client::new(&start, seed % 3 == 0);
        let (mut running, mut tracks) =
            (BTreeMap::<String, (Value, i64)>::new(), BTreeMap::<String, usize>::new());
        let (mut answer, mut finished) = (client.tick(0), 0);
        for minute in 0..30_000 {
            let ended: Vec<_> =
                running.extract_if(.., |_, (_, left)| *left == 0).map(|(task, _)| task).collect();
            for task in ended {
                answer = client.report(minute as f64, "finished", &task);
                *tracks.get_mut(&task[..2]).unwrap() -= 1;
                finished += 1;
            }
            if answer["next"].as_f64().is_some_and(|next| next <= minute as f64) {
                answer = client.tick(minute as f64);
            }
            let offered = answer.clone();
            for task in ids(&offered["ready"]) {
                let (job, name) = task.split_once('.').unwrap();
                let assigned = offered["assigned"][&task].clone();
                let crew = at_work(&start.problem, &depot, &assigned, minute)
                    .unwrap_or_else(|| panic!("{task} starts off shift"));
                let named = assigned.as_array().unwrap().iter().filter_map(|what| what["person"].as_str());
                assert!(named.into_iter().all(|person| crew.iter().any(|own| own == person)));
                let stated = depot["jobs"][job]["tasks"][name]["duration"].as_f64().unwrap();
                tracks.entry(job.to_owned()).or_insert(4);
                running.insert(task.clone(), (assigned, (stated * dice.random_range(0.6..2.5)) as i64));
                answer = client.report(minute as f64, "started", &task);
            }
            assert!(
                tracks.values().filter(|&&left| left > 0).count() <= 2,
                "seed {seed}: three trains on two tracks"
            );
            let mut busy = BTreeSet::new();
            for (task, (assigned, left)) in &mut running {
                let Some(crew) = at_work(&start.problem, &depot, assigned, minute) else { continue };
                crew.into_iter().for_each(|what| {
                    assert!(busy.insert(what.clone()), "seed {seed}: {what} is also on {task} at {minute}")
                });
                *left -= 1;
            }
        }
        assert_eq!(finished, 20, "seed {seed}");
    }
}
