//! Small random depots, in which holds, milestones, past work, setups, zones, stock and links all meet.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Map, Value, json};

const MOST_JOBS: i64 = 4;
const LONGEST_TASK: i64 = 6;
/// Longer than a task, so that a changeover after past work is often still due.
const LONGEST_CHANGEOVER: i64 = 12;
/// Releases, pins, deliveries and departures lie at most this long after `now`.
const HORIZON: i64 = 20;

struct Generator<'r> {
    random: &'r mut ChaCha8Rng,
    now: i64,
    booths: i64,
    /// The tracks that no job which has begun holds.
    free_tracks: i64,
    /// The tasks so far. Links come only from these, so they form no cycle.
    earlier: Vec<String>,
}

pub fn problem(random: &mut ChaCha8Rng) -> Value {
    let jobs = random.random_range(2..=MOST_JOBS);
    let (tracks, booths) = (random.random_range(1..=2), random.random_range(1..=2));
    // Each job that has begun gets its own stretch of the past, so the past overloads nothing.
    let begun = random.random_range(0..=jobs);
    let mut generator =
        Generator { random, now: begun * LONGEST_TASK, booths, free_tracks: tracks, earlier: Vec::new() };
    let jobs: Map<_, _> = (0..jobs)
        .map(|index| {
            let id = format!("J{index}");
            let job = generator.job(&id, (index < begun).then_some(index * LONGEST_TASK));
            (id, job)
        })
        .collect();
    let setup =
        json!({"default": generator.changeover(), "from": {"red": {"white": generator.changeover()}}});
    let delivery = json!({"name": "lorry", "at": generator.soon(), "amount": 2});
    json!({
        "now": generator.now,
        "resources": {
            "track": {"units": tracks},
            "pit": {"units": generator.random.random_range(1..=2)},
            "booth": {"units": booths, "setup": setup},
        },
        "zones": {"power": {"states": ["on", "off"], "change": generator.changeover()}},
        "stock": {"wheel": {"initial": generator.random.random_range(0..=1), "deliveries": [delivery]}},
        "jobs": jobs,
    })
}

impl Generator<'_> {
    fn one_in(&mut self, cases: u32) -> bool {
        self.random.random_ratio(1, cases)
    }

    fn pick(&mut self, words: &[&str]) -> Value {
        json!(words.choose(self.random))
    }

    fn soon(&mut self) -> i64 {
        self.now + self.random.random_range(0..=HORIZON)
    }

    fn changeover(&mut self) -> i64 {
        self.random.random_range(0..=LONGEST_CHANGEOVER)
    }

    /// `began` is when its first task started, if it has.
    fn job(&mut self, id: &str, began: Option<i64>) -> Value {
        let (mut job, is_parked) = (json!({"tasks": {}}), self.one_in(4));
        if let Some(started) = began {
            job["tasks"]["past"] = self.past_task(started, is_parked);
            self.earlier.push(format!("{id}.past"));
        } else if self.one_in(3) {
            job["release"] = json!(self.soon());
        }
        for name in &["a", "b"][..self.random.random_range(usize::from(began.is_none())..=2)] {
            job["tasks"][name] = self.waiting_task(format!("{id}.{name}"), is_parked, true);
        }
        if self.one_in(4) {
            let is_instant = is_parked || self.one_in(2);
            let [c, d] = ["c", "d"].map(|name| self.waiting_task(format!("{id}.{name}"), is_instant, false));
            job["tasks"]["group"] = json!({"holds": {"pit": 1}, "tasks": {"c": c, "d": d}});
        }
        if !self.one_in(3) && (began.is_none() || self.free_tracks > 0) {
            self.free_tracks -= i64::from(began.is_some());
            job["holds"] = json!({"track": 1});
            if self.one_in(3) {
                job["hold_until"] = json!(self.soon());
            }
        }
        if self.one_in(6) {
            job["deadline"] = json!(self.soon() + HORIZON);
        }
        job
    }

    /// A milestone may state needs too, and does not use them.
    fn task(&mut self, is_milestone: bool, may_need_pit: bool) -> Value {
        let duration =
            if is_milestone || self.one_in(6) { 0 } else { self.random.random_range(1..=LONGEST_TASK) };
        let mut task = json!({"duration": duration});
        if may_need_pit && self.one_in(3) {
            task["needs"]["pit"] = json!(1);
        }
        if self.one_in(2) {
            task["needs"]["booth"] = json!(1);
            if !self.one_in(6) {
                task["kind"] = self.pick(&["red", "white", "blue"]);
            }
        }
        if self.one_in(2) {
            task["states"]["power"] = self.pick(&["on", "off"]);
        }
        if self.one_in(8) {
            task["adds"]["wheel"] = json!(1);
        }
        task
    }

    fn past_task(&mut self, started: i64, is_milestone: bool) -> Value {
        let mut task = self.task(is_milestone, true);
        let takes_time = task["duration"] != 0;
        let is_under_way = takes_time && started + LONGEST_TASK == self.now && self.one_in(3);
        task["started"] = json!(started);
        if is_under_way {
            task["remaining"] = json!(self.random.random_range(1..=LONGEST_TASK));
        } else {
            let length = if takes_time { self.random.random_range(0..=LONGEST_TASK) } else { 0 };
            task["finished"] = json!(started + length);
        }
        if takes_time && !task["needs"]["booth"].is_null() {
            // The judge always knows the unit, from `meta`. The planner is not always told.
            let unit = self.random.random_range(1..=self.booths);
            task["meta"]["unit"] = json!(unit);
            if is_under_way || !self.one_in(3) {
                task["using"]["booth"] = json!([unit]);
            }
        }
        task
    }

    fn waiting_task(&mut self, id: String, is_milestone: bool, may_need_pit: bool) -> Value {
        let mut task = self.task(is_milestone, may_need_pit);
        if task["adds"].is_null() && self.one_in(6) {
            task["takes"]["wheel"] = json!(1);
        }
        if self.one_in(12) {
            task["start"] = json!(self.soon());
        }
        if let Some(from) = self.earlier.choose(self.random).cloned().filter(|_| self.one_in(2)) {
            let lag = if self.one_in(2) { 0 } else { self.random.random_range(-2..=LONGEST_TASK) };
            let mut link = json!({"from": from, "kind": self.pick(&["FS", "FS", "SS", "FF"]), "min": lag});
            // A maximum lag from the past may be broken already, and is then ignored.
            if !from.ends_with(".past") && self.one_in(5) {
                link["max"] = json!(lag + self.random.random_range(0..=HORIZON));
            }
            task["links"] = json!([link]);
        }
        self.earlier.push(id);
        task
    }
}
