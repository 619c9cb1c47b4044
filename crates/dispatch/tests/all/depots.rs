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

/// A task under way: its pit, the people or cleaners last named for it, and the minutes of work left.
struct Work {
    needs: Value,
    pit: Option<String>,
    crew: Vec<String>,
    left: i64,
}

/// People go by their names, and cleaners as in `cleaner 2`.
fn label(assigned: &Value) -> String {
    let unit = || format!("{} {}", assigned["resource"].as_str().unwrap(), assigned["unit"]);
    assigned["person"].as_str().map_or_else(unit, str::to_owned)
}

fn is_on_duty(label: &str, minute: i64) -> bool {
    match label.strip_prefix("cleaner ") {
        Some(number) => number.parse::<usize>().unwrap() <= cleaners(minute),
        None => is_on(label[1..].parse::<usize>().unwrap() % 3, minute),
    }
}

fn assert_whole(depot: &Value, work: &Work) {
    let needed = |need: &str| work.needs[need].as_u64().unwrap_or(0) as usize;
    let having = |skill: &str| {
        let skills = work.crew.iter().filter_map(|name| depot["people"][name]["skills"].as_array());
        skills.filter(|skills| skills.contains(&json!(skill))).count()
    };
    assert_eq!(work.crew.len(), needed("fit") + needed("weld") + needed("cleaner"), "{:?}", work.crew);
    assert!(having("fit") == needed("fit") + needed("weld") && having("weld") >= needed("weld"));
}

/// Follows an answer's `handed`. Nobody may be taken off work while all its crew is on duty.
fn hand_over(answer: &Value, running: &mut BTreeMap<String, Work>, minute: i64) -> usize {
    let handed = answer["handed"].as_array().cloned().unwrap_or_default();
    for change in &handed {
        let work = running.get_mut(change["task"].as_str().unwrap()).unwrap();
        let is_staffed = !work.crew.is_empty() && work.crew.iter().all(|name| is_on_duty(name, minute));
        assert!(!is_staffed || work.left == 0, "{change} in mid-shift, at {minute}");
        work.crew = ids(&change["people"]);
    }
    handed.len()
}

#[test]
fn nothing_is_overloaded_and_nobody_works_off_shift_or_in_two_places() {
    let mut handovers = 0;
    for seed in 0..12 {
        let mut dice = dice(seed);
        let depot = depot(&mut dice);
        let start = planned(Problem::from_yaml(&depot.to_string()).unwrap()).unwrap();
        let mut client = Client::new(&start, seed % 3 == 0);
        let (mut running, mut tracks) = (BTreeMap::<String, Work>::new(), BTreeMap::<String, usize>::new());
        let (mut answer, mut finished) = (client.tick(0), 0);
        for minute in 0..30_000 {
            let ended: Vec<_> = running.keys().filter(|&task| running[task].left == 0).cloned().collect();
            for task in ended {
                answer = client.report(minute as f64, "finished", &task);
                handovers += hand_over(&answer, &mut running, minute);
                running.remove(&task);
                *tracks.get_mut(&task[..2]).unwrap() -= 1;
                finished += 1;
            }
            if answer["next"].as_f64().is_some_and(|next| next <= minute as f64) {
                answer = client.tick(minute as f64);
                handovers += hand_over(&answer, &mut running, minute);
            }
            while let Some(task) = ids(&answer["ready"]).pop() {
                let (job, name) = task.split_once('.').unwrap();
                let stated = &depot["jobs"][job]["tasks"][name];
                let assigned = answer["assigned"][&task].as_array().unwrap().iter().map(label);
                let (mut pits, crew): (Vec<_>, Vec<_>) = assigned.partition(|label| label.starts_with("pit"));
                assert!(!crew.is_empty(), "seed {seed}: {task} starts with nobody");
                let left = (stated["duration"].as_f64().unwrap() * dice.random_range(0.6..2.5)) as i64;
                tracks.entry(job.to_owned()).or_insert(4);
                running.insert(
                    task.clone(),
                    Work { needs: stated["needs"].clone(), pit: pits.pop(), crew, left },
                );
                answer = client.report(minute as f64, "started", &task);
                handovers += hand_over(&answer, &mut running, minute);
            }
            let on_tracks = tracks.values().filter(|&&left| left > 0).count();
            assert!(on_tracks <= 2, "seed {seed}: three trains on two tracks");
            assert!(
                running.values().filter(|work| work.pit.is_some()).count() <= 1,
                "seed {seed}: two in the pit"
            );
            let mut busy = BTreeSet::new();
            for (task, work) in running.iter_mut().filter(|(_, work)| !work.crew.is_empty()) {
                assert_whole(&depot, work);
                for name in &work.crew {
                    assert!(is_on_duty(name, minute), "seed {seed}: {name} has left {task} at {minute}");
                    assert!(busy.insert(name.clone()), "seed {seed}: {name} is also on {task} at {minute}");
                }
                work.left -= 1;
            }
        }
        assert_eq!(finished, 20, "seed {seed}");
    }
    assert!(handovers > 50, "{handovers}");
}

/// A waiting task if it starts at its `start_by`, and takes as long as forecast.
struct LateStart {
    id: String,
    crew: Vec<String>,
    forecast: [f64; 2],
    late: [f64; 2],
}

impl LateStart {
    fn of(task: &Value) -> Self {
        let [start, end, start_by] = ["start", "end", "start_by"].map(|key| task[key].as_f64().unwrap());
        assert!(start <= start_by && start_by <= task["window"][1].as_f64().unwrap(), "{task}");
        assert!(start_by.fract() == 0.0 || start_by == start, "{task}");
        let assigned = task["assigned"].as_array().unwrap().iter().map(label);
        Self {
            id: task["id"].as_str().unwrap().to_owned(),
            crew: assigned.filter(|label| !label.starts_with("pit")).collect(),
            forecast: [start, end],
            late: [start_by, start_by + end - start],
        }
    }

    fn crew_stays(&self, [start, end]: [f64; 2]) -> bool {
        (start as i64..end.ceil() as i64).all(|minute| self.crew.iter().all(|name| is_on_duty(name, minute)))
    }
}

#[test]
fn after_delays_all_work_may_start_at_its_start_by_with_its_crew_on_duty_and_its_due_date_kept() {
    let mut with_room = 0;
    for seed in 0..12 {
        let mut dice = dice(seed);
        let depot = depot(&mut dice);
        let start = planned(Problem::from_yaml(&depot.to_string()).unwrap()).unwrap();
        let mut client = Client::new(&start, seed % 3 == 0);
        for job in 0..3 {
            let until = f64::from(dice.random_range(1..1_600)) / 4.0;
            client.send(json!({"at": 0, "event": "hold", "job": format!("j{job}"), "until": until}));
        }
        let tasks: Vec<_> = client.state()["tasks"].as_array().unwrap().iter().map(LateStart::of).collect();
        for task in &tasks {
            let ((job, name), [start, end]) = (task.id.split_once('.').unwrap(), task.late);
            let (job_id, job, place) = (job, &depot["jobs"][job], format!("seed {seed}: {}", task.id));
            assert!(task.crew.iter().all(|name| is_on_duty(name, start as i64)), "{place}");
            assert!(end <= job["due"].as_f64().unwrap().max(task.forecast[1]), "{place} is late");
            assert!(task.crew_stays(task.late) || !task.crew_stays(task.forecast), "{place} loses its crew");
            let after: Vec<_> =
                ids(&job["tasks"][name]["after"]).iter().map(|name| format!("{job_id}.{name}")).collect();
            for other in tasks.iter().filter(|other| other.forecast[0] < task.forecast[0]) {
                let shares_people = other.crew_stays(other.forecast)
                    && other.crew.iter().any(|name| task.crew.contains(name));
                if shares_people || after.contains(&other.id) {
                    assert!(other.late[1] <= start, "{place} is held up by {}", other.id);
                }
            }
            with_room += usize::from(start > task.forecast[0]);
        }
    }
    assert!(with_room > 40, "only {with_room} tasks may start later than forecast");
}
