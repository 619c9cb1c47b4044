//! Whether a plan is controllable, and why.

use elbowroom_model::check::{abridged, ids_of};
use elbowroom_model::{Plan, Problem, TaskId, Until};
use elbowroom_network::controllability::{
    self as network, CONTROLLABILITY_TASKS, Refutation, UncertainPlan, Undecided, WaitingPass,
};

records! {
    /// Whether some way of dispatching a plan keeps every lag and deadline, for all durations between each task's least
    /// and most.
    Controllability {
        /// `None` if neither answer is proved.
        controllable: Option<bool>,
        /// The same for the lags alone, if there were no deadlines.
        lags_controllable: Option<bool>,
        /// The answer and its reason, for a person.
        explanation: String,
        /// If it is not controllable: facts that cannot all hold. Each pushes the next later.
        cycle: Vec<CycleStep>,
        /// If it is: for each task that is held back when all take their longest, the wait that ends last.
        waits: Vec<LagWait>,
        /// Which bounds were taken for durations that state none.
        assumptions: Vec<String>,
    }

    /// One fact in a cycle that refutes controllability.
    CycleStep {
        /// `link`, `maximum lag`, `arc`, `longest`, `shortest`, `duration`, `release`, `wait`, `deadline` or `latest start`.
        kind: &'static str,
        /// The id of its task, or of two, of which the first pushes the second.
        tasks: Vec<String>,
        /// For a person.
        text: String,
    }

    /// A task's wait, beyond its links and arcs, for the sake of a lag.
    LagWait {
        /// The id of the task that waits.
        task: String,
        /// The id of the task that it waits for. `None` if it waits for a time.
        awaits: Option<String>,
        /// For a person.
        text: String,
    }
}

impl Controllability {
    /// The plan must have passed the checker.
    pub(crate) fn of(problem: &Problem, plan: &Plan) -> Self {
        let uncertain = UncertainPlan::new(problem, plan);
        let answer = match uncertain.controllability() {
            network::Controllability::Yes(waits) => Self::proved(&uncertain, &waits),
            network::Controllability::No(refutation) => Self::refuted(problem, plan, &refutation),
            network::Controllability::Unknown(cause) => Self::unknown(&why_unknown(cause)),
        };
        Self { assumptions: assumptions(problem, plan), ..answer }
    }

    pub(crate) fn unknown(reason: &str) -> Self {
        Self {
            controllable: None,
            lags_controllable: None,
            explanation: format!("Whether it is controllable is not known: {reason}."),
            cycle: Vec::new(),
            waits: Vec::new(),
            assumptions: Vec::new(),
        }
    }

    fn proved(uncertain: &UncertainPlan, waits: &[(TaskId, Until)]) -> Self {
        let (problem, pass) = (uncertain.problem, WaitingPass::new(uncertain, waits));
        let (longest, id) = (pass.longest(), |task: TaskId| problem.tasks[task].id.clone());
        let binding = |task| {
            let until = pass.binding_wait(task, &longest)?;
            let text = format!("`{}` waits until {}", id(task), until.text(problem));
            Some(LagWait { task: id(task), awaits: until.awaited().map(id), text })
        };
        Self {
            controllable: Some(true),
            lags_controllable: Some(true),
            explanation: PROVED.to_owned(),
            cycle: Vec::new(),
            waits: problem.tasks.ids().filter_map(binding).collect(),
            assumptions: Vec::new(),
        }
    }

    fn refuted(problem: &Problem, plan: &Plan, refutation: &Refutation) -> Self {
        let step = |step: &network::Step| CycleStep {
            kind: step.kind(&plan.posted),
            tasks: ids_of(problem, &step.tasks()),
            text: step.text(problem, &plan.posted),
        };
        Self {
            controllable: Some(false),
            lags_controllable: refutation.keeps_lags,
            explanation: format!("Not controllable. {}", refutation.text(problem, &plan.posted)),
            cycle: refutation.steps.iter().map(step).collect(),
            waits: Vec::new(),
            assumptions: Vec::new(),
        }
    }
}

const PROVED: &str =
    "Controllable: every lag and deadline can be kept, for all durations between each task's least and most.";

/// What a plan says of itself where maximum lags meet uncertain durations: the answer, and a note.
pub(super) fn controllability_in_brief(problem: &Problem, plan: &Plan) -> (Option<bool>, Option<String>) {
    let uncertain = problem.has_maximum_lags().then(|| UncertainPlan::new(problem, plan));
    let Some(uncertain) = uncertain.filter(|uncertain| !uncertain.is_certain()) else { return (None, None) };
    match uncertain.controllability() {
        network::Controllability::Yes(_) => {
            let is_cut = !unbounded(problem, plan).is_empty();
            let cut =
                if is_cut { " A law with no bounds counts from its 1st to its 99th percentile." } else { "" };
            (Some(true), Some(format!("{PROVED}{cut}")))
        }
        network::Controllability::No(refutation) => {
            let headline = refutation.headline(problem);
            (Some(false), Some(format!("Not controllable. {headline}. `check --controllable` says why.")))
        }
        network::Controllability::Unknown(cause) => {
            (None, Some(Controllability::unknown(&why_unknown(cause)).explanation))
        }
    }
}

fn why_unknown(cause: Undecided) -> String {
    match cause {
        Undecided::Shifts => {
            "nothing refutes it, but on shifts a task's length also depends on who is free".to_owned()
        }
        Undecided::Calendars => {
            "nothing refutes it, but a calendar may pause or hold up work that leads to a lag".to_owned()
        }
        Undecided::WorkUnderWay => {
            "a lag may count from the end of uncertain work that is under way".to_owned()
        }
        Undecided::Size => {
            format!(
                "the lags tie too much together; at most {CONTROLLABILITY_TASKS} tasks may have one or lead to one"
            )
        }
    }
}

fn unbounded(problem: &Problem, plan: &Plan) -> Vec<TaskId> {
    let is_open = |&task: &TaskId| {
        !problem.is_finished(task) && !problem.mode(task, &plan.choices).uncertainty.law.has_bounds()
    };
    problem.work().filter(is_open).collect()
}

fn assumptions(problem: &Problem, plan: &Plan) -> Vec<String> {
    let may_not_happen = |&task: &TaskId| problem.mode(task, &plan.choices).uncertainty.chance < 1.0;
    let rules = [
        ("A law with no bounds counts from its 1st to its 99th percentile", unbounded(problem, plan)),
        ("Work that may not be needed counts from 0", problem.work().filter(may_not_happen).collect()),
    ];
    let applied = rules.into_iter().filter(|(_, tasks)| !tasks.is_empty());
    applied.map(|(rule, tasks)| format!("{rule}: {}.", abridged(&ids_of(problem, &tasks), ", "))).collect()
}
