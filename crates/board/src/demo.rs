//! A simulated crew. It posts events as a real one would, so a visitor can join in.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use elbowroom::dispatch::{Snapshot, TaskState};
use elbowroom::internal::{Day, draw_durations};
use elbowroom::{Plan, PlanOptions, Problem, Result};
use serde_json::{Value, json};

use crate::board::Board;

const STEP_INTERVAL: Duration = Duration::from_millis(400);

/// The steps that a task of middling length takes.
const STEPS_PER_TASK: f64 = 20.0;

/// An overrun of fewer steps is not reported.
const SHORTEST_OVERRUN: f64 = 3.0;

/// Each step skips one part in so many of a long wait.
const WAIT_SHRINKS_BY: f64 = 30.0;

/// The step at which a unit breaks down, and for how many.
const BREAKDOWN_AT: usize = 90;
const BREAKDOWN_STEPS: f64 = 25.0;

/// # Errors
/// None is known: the example has no hard deadline.
pub fn demo_plan() -> Result<Plan> {
    elbowroom::plan(&Problem::from_text(include_str!("demo.yaml"), "yaml")?, &PlanOptions::default())
}

struct SimulatedCrew {
    /// The time that passes in a step.
    time_per_step: f64,
    /// What each task will take beyond its stated duration, until that has been reported.
    overruns: HashMap<String, f64>,
}

impl SimulatedCrew {
    fn new(day: &Day, seed: u64) -> Self {
        let (scale, mut durations) = (day.timescale(), draw_durations(day, seed));
        durations.sort_by(|one, other| one.1.total_cmp(&other.1));
        let time_per_step = scale.number(durations[durations.len() / 2].1.max(1.0)) / STEPS_PER_TASK;
        let overrun = |(id, stated, drawn): (String, f64, f64)| {
            let steps = (scale.number(drawn - stated) / time_per_step).floor();
            (steps >= SHORTEST_OVERRUN).then_some((id, steps * time_per_step))
        };
        Self { time_per_step, overruns: durations.into_iter().filter_map(overrun).collect() }
    }

    /// The events of one step. Time stands still while ready tasks are taken up.
    fn step(&mut self, state: &Snapshot) -> Vec<Value> {
        let now = state.standing.at;
        let about = |at: f64, kind: &str, task: &str| json!({"at": at, "event": kind, "task": task});
        let starts = state.standing.ready.iter().map(|task| about(now, "started", task));
        let starts: Vec<_> =
            starts.chain(state.standing.suspended.iter().map(|task| about(now, "resume", task))).collect();
        if !starts.is_empty() {
            return starts;
        }
        let running = || state.tasks.iter().filter(|task| task.status == "running");
        let soonest =
            running().filter_map(|task| task.end).chain(state.standing.next).fold(f64::INFINITY, f64::min);
        // Nights and weekends pass quickly.
        let stride = if soonest.is_finite() {
            self.time_per_step.max((soonest - now) / WAIT_SHRINKS_BY)
        } else {
            self.time_per_step
        };
        let at = soonest.clamp(now, now + stride);
        let report = |task: &TaskState| {
            let (start, end) = task.start.zip(task.end)?;
            match (2.0 * at >= start + end).then(|| self.overruns.remove(&task.id))? {
                Some(more) => Some(json!({"at": at, "event": "expect", "task": task.id, "more": more})),
                None => (end <= at).then(|| about(at, "finished", &task.id)),
            }
        };
        let reports: Vec<_> = running().filter_map(report).collect();
        if reports.is_empty() { vec![json!({"at": at, "event": "tick"})] } else { reports }
    }

    fn breakdown(&self, state: &Snapshot) -> Option<Value> {
        let waiting = state.tasks.iter().filter(|task| task.status == "waiting");
        let unit =
            waiting.flat_map(|task| &task.assigned).find(|unit| unit.unit.is_some_and(|unit| unit > 1))?;
        let (at, until) = (state.standing.at, state.standing.at + BREAKDOWN_STEPS * self.time_per_step);
        Some(json!({"at": at, "event": "outage", "resource": unit.resource, "units": 1, "until": until}))
    }
}

pub(crate) async fn play(board: Arc<Board>, seed: u64) {
    let Ok(first) = board.latest() else { return };
    let mut crew = SimulatedCrew::new(&first.day, seed);
    for step in 0.. {
        tokio::time::sleep(STEP_INTERVAL).await;
        let state = board.read(|latest| Ok(latest.day.snapshot())).await;
        let Some(state) = state.ok().filter(|state| state.jobs.iter().any(|job| !job.finished)) else {
            continue;
        };
        let breakdown = crew.breakdown(&state).filter(|_| step == BREAKDOWN_AT);
        for event in breakdown.map_or_else(|| crew.step(&state), |event| vec![event]) {
            // A visitor may have got there first.
            board.post(event).await.ok();
        }
    }
}
