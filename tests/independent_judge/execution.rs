//! When each task starts and ends, in one run of a plan or a schedule.

use std::collections::BTreeMap;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::document::{Document, Node, entries, items, number};
use super::staffing::{end_on_shifts, is_open};
use crate::support::row;

/// A disturbed task takes from 1 to this many times its stated duration.
const LONGEST_OVERRUN: i64 = 4;
const CHANCE_OF_LATE_START: f64 = 0.25;
const LONGEST_DELAY: i64 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub start: i64,
    pub end: i64,
}

#[derive(Debug)]
pub struct Execution(BTreeMap<String, Span>);

/// The times that the document gives to a task that has started, if `work` is what is left of it.
fn begun(document: &Document, task: &Node, work: i64) -> Option<Span> {
    Some(Span { start: task.number("started")?, end: task.number("finished").unwrap_or(document.now + work) })
}

impl Execution {
    /// At stated durations, with the starts that the answer lists under `key`.
    pub fn stated(document: &Document, answer: &Value, key: &str) -> Self {
        let span = |task: &Node| {
            let (start, work) = (number(&row(&answer["tasks"], &task.id)[key]).unwrap(), task.work_left());
            let ticks_open = (start..).filter(|&at| is_open(document, &task.json["calendar"], at));
            let end = ticks_open.take(work as usize).last().map_or(start, |last| last + 1);
            let span = begun(document, task, work).unwrap_or(Span { start, end });
            Span { end: end_on_shifts(document, answer, task, start).unwrap_or(span.end), ..span }
        };
        Self(document.tasks().map(|task| (task.id.clone(), span(task))).collect())
    }

    /// With random durations and delays. Tasks wait only for their releases, their links and the posted arcs.
    pub fn disturbed(document: &Document, plan: &Value, random: &mut ChaCha8Rng) -> Self {
        let (mut execution, mut waiting) = (Self(BTreeMap::new()), Vec::new());
        for task in document.tasks() {
            let work = match task.work_left() {
                0 => 0,
                stated => random.random_range(1..=LONGEST_OVERRUN * stated),
            };
            let is_late = random.random_bool(CHANCE_OF_LATE_START);
            let delay = if is_late { random.random_range(1..=LONGEST_DELAY) } else { 0 };
            let span = begun(document, task, work).unwrap_or(Span { start: 0, end: 0 });
            execution.0.insert(task.id.clone(), span);
            if task.is_waiting() {
                waiting.push((task, delay, work));
            }
        }
        // Without a cycle, each pass settles at least one more task.
        for _ in 0..=waiting.len() {
            let before = execution.0.clone();
            for &(task, delay, work) in &waiting {
                let start = execution.ready_at(document, plan, task) + delay;
                execution.0.insert(task.id.clone(), Span { start, end: start + work });
            }
            if execution.0 == before {
                return execution;
            }
        }
        panic!("tasks wait for each other in {plan}");
    }

    /// From the node's first start to its last end.
    pub fn span(&self, node: &Node) -> Span {
        let spans = node.tasks.iter().map(|task| self.0[task]);
        spans.reduce(|a, b| Span { start: a.start.min(b.start), end: a.end.max(b.end) }).unwrap()
    }

    /// How long the node keeps what it needs or holds.
    pub fn held(&self, node: &Node) -> Span {
        let Span { start, end } = self.span(node);
        Span { start, end: end.max(node.number("hold_until").unwrap_or(end)) }
    }

    fn ready_at(&self, document: &Document, plan: &Value, task: &Node) -> i64 {
        let mut ready = document.release(task);
        for node in document.around(task) {
            for link in items(&node.json["links"]) {
                let (from, lag) = (self.span(document.node(&link["from"]).unwrap()), number(&link["min"]));
                match (link["kind"].as_str(), lag) {
                    (Some("FS"), Some(lag @ 0..)) => ready = ready.max(from.end + lag),
                    (Some("SS"), Some(lag @ 0..)) => ready = ready.max(from.start + lag),
                    // The other links are kept by forecast, so safety must not rest on them.
                    _ => {}
                }
            }
            for arc in items(&plan["posted"]).filter(|arc| arc["after"] == node.id) {
                let end = match document.node(&arc["before"]) {
                    Some(before) => self.held(before).end,
                    None => delivery_time(document, &arc["before"]),
                };
                ready = ready.max(end + number(&arc["gap"]).unwrap_or(0));
            }
        }
        ready
    }
}

fn delivery_time(document: &Document, name: &Value) -> i64 {
    let mut deliveries = entries(&document.json["stock"]).flat_map(|(_, stock)| items(&stock["deliveries"]));
    number(&deliveries.find(|delivery| delivery["name"] == *name).unwrap()["at"]).unwrap()
}
