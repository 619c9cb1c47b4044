//! Plans a problem and talks to its dispatcher, in JSON as a client does.

use std::sync::Arc;

use elbowroom_dispatch::{Dispatcher, Event, Settings, Start};
use elbowroom_execute::{Naming, baseline_from_names};
use elbowroom_metrics::{WindowRule, measure};
use elbowroom_model::{Crew, Plan, Precedence, Problem, Schedule, Stream, check};
use elbowroom_robustify::{Chaining, chain};
use elbowroom_solve::Objective;
use elbowroom_solve::genetic::GeneticSearch;
use elbowroom_solve::serial_sgs::SerialSgs;
use elbowroom_solve::shifts::{ShiftSearch, starting_choices};
use serde_json::{Value, json};

pub fn start_of(problem: Problem, plan: Plan) -> Start {
    assert_eq!(check::check_plan(&problem, &plan), []);
    let windows = measure(&problem, &plan, WindowRule::Even).unwrap().windows;
    Start { problem: Arc::new(problem), plan, windows }
}

/// Some plan, quickly.
pub fn planned(problem: Problem) -> Option<Start> {
    let schedule = some_schedule(&problem)?;
    let plan =
        chain(&problem, &schedule, &Chaining::AlreadyOrdered, &mut Stream::Choices.random(0, 0)).ok()?;
    Some(start_of(problem, plan))
}

fn some_schedule(problem: &Problem) -> Option<Schedule> {
    let effort = Default::default();
    if problem.has_shifts() {
        return ShiftSearch::for_any(1.0).run(problem, &effort);
    }
    let mut search = GeneticSearch::new(problem, &SerialSgs::new(problem), Objective::Makespan, &effort);
    search.settle_for(f64::INFINITY);
    search.run(20_000, &effort);
    search.best_schedule()
}

/// The plan of exactly these arcs, without a roster.
pub fn with_arcs(text: &str, arcs: &[(&str, &str)]) -> Start {
    let problem = Problem::from_yaml(text).unwrap();
    let find =
        |id: &str| problem.tasks.ids().filter(|&task| problem.tasks[task].id == id).collect::<Vec<_>>();
    let posted = arcs
        .iter()
        .map(|(before, after)| Precedence::new(*find(before).last().unwrap(), find(after)[0]))
        .collect();
    let mut plan = Plan { choices: problem.first_choices(), posted, roster: Vec::new(), baseline: None };
    if problem.has_shifts() {
        let (starts, people) = (problem.tasks.map(|task| task.release), problem.tasks.map(|_| Crew::new()));
        plan.choices = starting_choices(&problem, &Default::default());
        plan.baseline = baseline_from_names(&problem, &plan, &starts, &people, Naming::Preferred);
    }
    start_of(problem, plan)
}

/// In these tests a `replan` carries a problem, which is then planned.
fn read_plan(written: &Value) -> Result<Start, String> {
    planned(Problem::from_yaml(&written.to_string()).map_err(|error| error.to_string())?)
        .ok_or_else(|| "no plan".into())
}

pub struct Client {
    pub dispatcher: Dispatcher,
    /// Gets only what a log would have.
    twin: Dispatcher,
}

impl Client {
    pub fn with(start: &Start, settings: Settings) -> Self {
        let dispatcher = Dispatcher::new(start, settings).unwrap();
        Self { twin: dispatcher.clone(), dispatcher }
    }

    pub fn new(start: &Start, repairs: bool) -> Self {
        Self::with(start, Settings { repairs, ..Settings::default() })
    }

    pub fn try_send(&mut self, event: Value) -> Result<Value, String> {
        let mut event = Event::from_json(event)?;
        if let Some(file) = event.plan_file() {
            event.set_plan(read_plan(file)?);
        }
        let (answer, decision) = self.dispatcher.handle(&event)?;
        let stored = serde_json::to_string(&decision).unwrap();
        self.twin
            .replay(&event, &serde_json::from_str(&stored).unwrap())
            .unwrap_or_else(|error| panic!("{error}: {event:?} {stored}"));
        assert_eq!(self.twin.tasks(), self.dispatcher.tasks(), "a replay of {event:?} with {stored} differs");
        assert_eq!(self.twin.next(), self.dispatcher.next());
        Ok(json!(answer))
    }

    pub fn send(&mut self, event: Value) -> Value {
        self.try_send(event.clone()).unwrap_or_else(|error| panic!("{event} was refused: {error}"))
    }

    pub fn report(&mut self, at: impl Into<f64>, kind: &str, task: &str) -> Value {
        self.send(json!({"at": at.into(), "event": kind, "task": task}))
    }

    pub fn tick(&mut self, at: impl Into<f64>) -> Value {
        self.send(json!({"at": at.into(), "event": "tick"}))
    }

    /// Asserts that the event is refused with these words, and changes nothing.
    pub fn refuses(&mut self, event: Value, words: &str) {
        let before = self.dispatcher.snapshot();
        let error = self.try_send(event.clone()).expect_err(&event.to_string());
        assert!(error.contains(words), "{error}");
        assert_eq!(self.dispatcher.snapshot(), before);
    }

    pub fn start_of(&self, id: &str) -> Option<f64> {
        self.dispatcher.tasks().into_iter().find(|task| task.id == id).unwrap().start
    }

    pub fn assert_rest_is_safe(&self) -> (Problem, Plan) {
        let (problem, plan) = self.dispatcher.rest_of_day().unwrap();
        assert_eq!(check::check_plan(&problem, &plan), [], "{}", json!(*problem.spec));
        (problem, plan)
    }

    pub fn assert_twin_agrees(&self) {
        assert_eq!(self.twin.snapshot(), self.dispatcher.snapshot());
    }
}

pub fn ids(list: &Value) -> Vec<String> {
    let id = |item: &Value| item.as_str().or(item["id"].as_str()).unwrap().to_owned();
    list.as_array().map(|items| items.iter().map(id).collect()).unwrap_or_default()
}
