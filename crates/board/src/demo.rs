//! A simulated crew. It posts events as a real one would, so a visitor can join in.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use elbowroom::{Plan, PlanOptions, Problem, Result};
use elbowroom_dispatch::{Snapshot, TaskState};
use elbowroom_model::{Problem as Model, Stream};
use serde_json::{Value, json};

use crate::Board;

const BEAT: Duration = Duration::from_millis(400);

/// The beats that a task of middling length takes.
const BEATS_PER_TASK: f64 = 20.0;

/// The beat at which a unit breaks down, and for how many.
const BREAKDOWN: (usize, f64) = (90, 25.0);

/// # Errors
/// None is known: the example has no hard deadline.
pub fn demo_plan() -> Result<Plan> {
    elbowroom::plan(&Problem::from_text(include_str!("demo.yaml"), "yaml")?, &PlanOptions::default())
}

struct Crew {
    /// The time that passes in a beat.
    step: f64,
    /// What each task will take beyond its stated duration, until that has been reported.
    overruns: HashMap<String, f64>,
}

impl Crew {
    fn new(problem: &Model, seed: u64) -> Self {
        let mut durations: Vec<_> =
            problem.work().map(|task| problem.tasks[task].modes[0].duration).collect();
        durations.sort_unstable();
        let step = problem.timescale.number(durations[durations.len() / 2].max(1)) / BEATS_PER_TASK;
        let (mut crew, mut random) =
            (Self { step, overruns: HashMap::new() }, Stream::Choices.random(seed, 0));
        for task in problem.work().map(|task| &problem.tasks[task]) {
            let mode = &task.modes[0];
            mode.uncertainty.sample(1, &mut random, |drawn| {
                let steps = (problem.timescale.number(drawn - mode.duration as f64) / step).floor();
                crew.overruns.extend((steps >= 3.0).then(|| (task.id.clone(), steps * step)));
            });
        }
        crew
    }

    /// The events of one beat. Time stands still while ready tasks are taken up.
    fn beat(&mut self, state: &Snapshot) -> Vec<Value> {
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
        let stride = if soonest.is_finite() { self.step.max((soonest - now) / 30.0) } else { self.step };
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
        let (at, until) = (state.standing.at, state.standing.at + BREAKDOWN.1 * self.step);
        Some(json!({"at": at, "event": "outage", "resource": unit.resource, "units": 1, "until": until}))
    }
}

pub(crate) async fn play(board: Arc<Board>, seed: u64) {
    let mut crew = Crew::new(board.today().engine.problem(), seed);
    for beat in 0.. {
        tokio::time::sleep(BEAT).await;
        let state = board.study(|day| Ok(day.engine.snapshot())).await;
        let Some(state) = state.ok().filter(|state| state.jobs.iter().any(|job| !job.finished)) else {
            continue;
        };
        let breakdown = crew.breakdown(&state).filter(|_| beat == BREAKDOWN.0);
        for event in breakdown.map_or_else(|| crew.beat(&state), |event| vec![event]) {
            // A visitor may have got there first.
            board.post(event).await.ok();
        }
    }
}
