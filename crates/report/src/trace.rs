//! The steps of a textbook method, as the starts that each one moves.

use std::collections::HashMap;

use elbowroom_metrics::{FlexSolver, flex_i};
use elbowroom_model::{Choices, Id, NEVER, Precedence, Problem, Time};
use elbowroom_network::Network;
use serde::{Deserialize, Serialize};

/// flex_I is given after each step while steps times tasks is at most this.
const MOST_FLEX_WORK: usize = 500_000;

/// What a replay needs of a line of `--trace`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TraceStep {
    resource: String,
    peak: Vec<String>,
    load: u64,
    slack: [f64; 2],
    scores: Option<[Option<f64>; 2]>,
    pair: [String; 2],
    arc: Ends,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Ends {
    before: String,
    after: String,
}

#[derive(Serialize)]
pub struct TraceReplay {
    steps: Vec<TraceStep>,
    /// One before any step, with all starts, and then one after each.
    frames: Vec<Frame>,
}

#[derive(Serialize)]
struct Frame {
    moved: Vec<(usize, Time)>,
    flex: Option<Time>,
}

impl TraceReplay {
    /// # Errors
    /// If the steps do not belong to this problem.
    pub fn of(problem: &Problem, choices: &Choices, steps: Vec<TraceStep>) -> Result<Self, String> {
        let ids: HashMap<_, _> = problem.tasks.entries().map(|(id, task)| (&task.id, id)).collect();
        let mut network = Network::new(problem, choices, &[]).map_err(|clash| clash.reason(problem).text)?;
        let is_bounded = problem.work().all(|task| network.latest()[task] < NEVER);
        let measures = is_bounded && steps.len() * problem.tasks.len() <= MOST_FLEX_WORK;
        let (mut starts, mut solver) = (problem.tasks.map(|_| NEVER), FlexSolver::default());
        let mut frame = |network: &Network| {
            let moved = network.earliest().entries().filter(|&(task, start)| starts[task] != *start);
            let moved = moved.map(|(task, &start)| (task.index(), start)).collect();
            starts.clone_from(network.earliest());
            Frame { moved, flex: measures.then(|| flex_i(network, &mut solver)) }
        };
        let mut frames = vec![frame(&network)];
        for (number, TraceStep { arc, .. }) in (1..).zip(&steps) {
            let wrong = |cause: &str| format!("step {number} of the trace {cause}; is it of another plan?");
            let task =
                |id| ids.get(id).copied().ok_or_else(|| wrong(&format!("names `{id}`, which is no task")));
            let arc = Precedence::new(task(&arc.before)?, task(&arc.after)?);
            network.post(arc).map_err(|_| wrong("posts an arc that is impossible"))?;
            frames.push(frame(&network));
        }
        Ok(Self { steps, frames })
    }
}
