//! Plans a problem and talks to its dispatcher, in JSON as a client does.

use std::sync::Arc;

use elbowroom_dispatch::{Dispatcher, Event, NewPlan, Refusal, Rest, Settings, Start};
use elbowroom_execute::{Naming, baseline_from_names};
use elbowroom_metrics::{WindowRule, measure};
use elbowroom_model::{Crew, Plan, Precedence, Problem, Schedule, Spec, Stream, check};
use elbowroom_robustify::{Chaining, chain};
use elbowroom_solve::Objective;
use elbowroom_solve::genetic::GeneticSearch;
use elbowroom_solve::serial_sgs::SerialSgs;
use elbowroom_solve::shifts::{ShiftSearch, starting_choices};
use serde_json::{Value, json};

pub fn start_of(problem: Problem, plan: Plan) -> Start {
    assert_eq!(check::check_plan(&problem, &plan), []);
    let windows = measure(&problem, &plan, WindowRule::Even).unwrap().windows;
    Start { problem: Arc::new(problem), plan, windows, is_deadline_picked: false }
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
    let mut plan = Plan::new(problem.first_choices(), posted, Vec::new());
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

#[derive(Clone)]
pub struct Client {
    pub dispatcher: Dispatcher,
    /// Gets only what a log would have.
    twin: Dispatcher,
    /// The visits of all merges.
    pub record: Vec<Value>,
}

impl Client {
    pub fn with(start: &Start, settings: Settings) -> Self {
        let dispatcher = Dispatcher::new(start, settings).unwrap();
        Self { twin: dispatcher.clone(), dispatcher, record: Vec::new() }
    }

    pub fn new(start: &Start, repairs: bool) -> Self {
        Self::with(start, Settings { repairs, ..Settings::default() })
    }

    pub fn try_send(&mut self, event: Value) -> Result<Value, String> {
        self.handle(event).map_err(|refusal| refusal.text)
    }

    /// Makes the plan that an event needs, from the present state.
    pub fn plan_for(&self, event: &Value) -> Result<Event, Refusal> {
        let mut event = Event::from_json(event.clone())?;
        if let Some(file) = event.plan_file() {
            event.plan = Some(Arc::new(NewPlan::Given(read_plan(file)?)));
        } else if event.report.needs_planning() {
            let Some(problem) = self.dispatcher.problem_to_plan(&event, true)? else {
                event.plan = Some(self.dispatcher.made_plan(None)?);
                return Ok(event);
            };
            let mut spec = Spec::clone(&problem.spec);
            // Any order will do here, however late.
            spec.visit_tasks_mut(|task| task.deadline = None);
            spec.jobs.values_mut().for_each(|job| job.due = job.deadline.take().or(job.due.take()));
            spec.deadline = Some(100_000.into());
            let start = planned(Problem::build(spec).unwrap()).ok_or_else(|| "no plan".to_owned())?;
            event.plan = Some(self.dispatcher.made_plan(Some(&start))?);
        }
        Ok(event)
    }

    pub fn handle(&mut self, event: Value) -> Result<Value, Refusal> {
        self.apply(self.plan_for(&event)?)
    }

    pub fn apply(&mut self, event: Event) -> Result<Value, Refusal> {
        let (answer, decision) = self.dispatcher.handle(&event)?;
        self.record.extend(decision.record().iter().map(|visit| json!(visit)));
        let stored = serde_json::to_string(&decision).unwrap();
        self.twin
            .replay(&event, &serde_json::from_str(&stored).unwrap())
            .unwrap_or_else(|error| panic!("{error}: {event:?} {stored}"));
        assert_same(&json!(self.twin.tasks()), &json!(self.dispatcher.tasks()), "replayed tasks");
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

    /// The state, but for the count of events.
    pub fn state(&self) -> Value {
        let mut state = json!(self.dispatcher.snapshot());
        state["events"].take();
        state
    }

    pub fn task(&self, id: &str) -> Value {
        json!(self.dispatcher.tasks().into_iter().find(|task| task.id == id))
    }

    pub fn code(&mut self, event: Value) -> &'static str {
        self.handle(event).unwrap_err().code.name()
    }

    pub fn start_of(&self, id: &str) -> Option<f64> {
        self.dispatcher.tasks().into_iter().find(|task| task.id == id).unwrap().start
    }

    pub fn assert_rest_is_safe(&self) -> (Problem, Plan) {
        let Rest { problem, plan, .. } = self.dispatcher.rest_of_day().unwrap_or_else(|cause| {
            panic!("{cause}\n{}\n{}", json!(*self.dispatcher.problem().spec), self.state())
        });
        assert_eq!(check::check_plan(&problem, &plan), [], "{}", json!(*problem.spec));
        (problem, plan)
    }

    pub fn assert_twin_agrees(&self) {
        let state = self.dispatcher.snapshot();
        assert_same(&json!(self.twin.snapshot()), &json!(state), "replayed");
        let resumed =
            Dispatcher::from_checkpoint(&self.dispatcher.checkpoint(), self.dispatcher.settings().clone());
        assert_same(&json!(resumed.unwrap().snapshot()), &json!(state), "resumed");
    }
}

pub fn day(text: &str, repairs: bool) -> Client {
    Client::new(&planned(Problem::from_yaml(text).unwrap()).unwrap(), repairs)
}

/// A problem as an event carries it.
pub fn problem(text: &str) -> Value {
    json!(*Problem::from_yaml(text).unwrap().spec)
}

/// Names the first place at which two values differ.
pub fn assert_same(one: &Value, other: &Value, place: &str) {
    match (one, other) {
        _ if one == other => return,
        (Value::Object(fields), _) => {
            fields.iter().for_each(|(key, own)| assert_same(own, &other[key], &format!("{place}.{key}")))
        }
        (Value::Array(items), Value::Array(others)) if items.len() == others.len() => {
            items
                .iter()
                .zip(others)
                .for_each(|(own, other)| assert_same(own, other, &format!("{place}[{}]", own["id"])));
        }
        _ => {}
    }
    panic!("{place}: {one} is not {other}");
}

pub fn ids(list: &Value) -> Vec<String> {
    let id = |item: &Value| item.as_str().or(item["id"].as_str()).unwrap().to_owned();
    list.as_array().map(|items| items.iter().map(id).collect()).unwrap_or_default()
}
