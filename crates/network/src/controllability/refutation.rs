//! Why a plan is not controllable, in the user's words and units.

use elbowroom_model::{Anchor, Link, Precedence, Problem, Promise, Role, TaskId, Until};

/// The most steps that a sentence spells out.
const MOST_STEPS_TOLD: usize = 12;

/// One fact in a refutation. Times are in ticks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// A link of the problem, or an arc of the plan.
    Link(Link),
    /// The task may take as long as this.
    Longest(TaskId, f64),
    /// The task may take as little as this.
    Shortest(TaskId, f64),
    AtLeast(TaskId, f64),
    Exactly(TaskId, f64),
    Release(TaskId, f64),
    Wait(TaskId, Until),
    Deadline(TaskId),
    LatestStart(TaskId),
}

/// A cycle of facts that cannot all hold. One that ends in a date is closed by the origin of time.
#[derive(Clone, Debug)]
pub struct Refutation {
    /// Each pushes the next later. The last is a lag or a date.
    pub steps: Vec<Step>,
    /// By how much they contradict each other.
    pub excess: f64,
    /// Whether the lags could be kept if there were no dates; `None` if that is not known.
    pub keeps_lags: Option<bool>,
}

impl Refutation {
    pub(super) fn of_cycle(mut steps: Vec<Step>, excess: f64) -> Self {
        let rank = |step: &Step| match step {
            Step::Link(link) => (link.is_maximum, !link.waits),
            _ => (false, false),
        };
        if let Some(lag) = (0..steps.len()).max_by_key(|&place| rank(&steps[place])) {
            steps.rotate_left(lag + 1);
        }
        Self { steps, excess, keeps_lags: Some(false) }
    }

    /// Those of a plan's arcs that it rests on.
    pub fn arcs_among<'a>(&'a self, posted: &'a [Precedence]) -> impl Iterator<Item = Precedence> {
        self.steps.iter().filter_map(|step| step.arc_among(posted))
    }

    /// What cannot be made sure of, as a sentence without its full stop.
    pub fn headline(&self, problem: &Problem) -> String {
        let id = |task: TaskId| &problem.tasks[task].id;
        let promise = match self.steps.last() {
            Some(&Step::Link(link)) => Promise::Lag(link).text(problem),
            Some(&Step::Deadline(task)) => format!("the {} of `{}`", deadline_kind(problem, task), id(task)),
            Some(&Step::LatestStart(task)) => format!("the latest start of `{}`", id(task)),
            _ => "the lags".to_owned(),
        };
        format!("No way of dispatching is sure to keep {promise}")
    }

    pub fn text(&self, problem: &Problem, posted: &[Precedence]) -> String {
        let mut told: Vec<_> = self.steps.iter().map(|step| step.text(problem, posted)).collect();
        if told.len() > MOST_STEPS_TOLD {
            let left_out = MOST_STEPS_TOLD / 2..told.len() + 1 - MOST_STEPS_TOLD / 2;
            let summary = format!("{} more steps follow", left_out.len());
            told.splice(left_out, [summary]);
        }
        format!("{}: {}. {}", self.headline(problem), told.join("; "), self.conclusion(problem))
    }

    fn conclusion(&self, problem: &Problem) -> String {
        let excess = problem.timescale.show_span(self.excess);
        let is_short = |step: &Step| matches!(step, Step::Shortest(..));
        if self.steps.iter().any(is_short) {
            format!("How long a task takes is known only when it ends, so these can conflict by {excess}.")
        } else {
            format!("That is {excess} too late.")
        }
    }
}

impl Step {
    fn arc_among(self, posted: &[Precedence]) -> Option<Precedence> {
        let Self::Link(link) = self else { return None };
        posted.iter().copied().find(|arc| arc.link() == link)
    }

    /// The task that it is about, or the two in the order in which one pushes the other.
    pub fn tasks(self) -> Vec<TaskId> {
        match self {
            Self::Link(link) => vec![link.from, link.to],
            Self::Wait(task, until) => until.awaited().into_iter().chain([task]).collect(),
            Self::Longest(task, _)
            | Self::Shortest(task, _)
            | Self::AtLeast(task, _)
            | Self::Exactly(task, _)
            | Self::Release(task, _)
            | Self::Deadline(task)
            | Self::LatestStart(task) => vec![task],
        }
    }

    pub fn kind(self, posted: &[Precedence]) -> &'static str {
        match self {
            Self::Link(_) if self.arc_among(posted).is_some() => "arc",
            Self::Link(link) if link.is_maximum => "maximum lag",
            Self::Link(_) => "link",
            Self::Longest(..) => "longest",
            Self::Shortest(..) => "shortest",
            Self::AtLeast(..) | Self::Exactly(..) => "duration",
            Self::Release(..) => "release",
            Self::Wait(..) => "wait",
            Self::Deadline(_) => "deadline",
            Self::LatestStart(_) => "latest start",
        }
    }

    pub fn text(self, problem: &Problem, posted: &[Precedence]) -> String {
        let (id, scale) = (|task: TaskId| &problem.tasks[task].id, &problem.timescale);
        match self {
            Self::Link(link) if self.arc_among(posted).is_some() => {
                format!("by the plan, {}", link_text(problem, &link))
            }
            Self::Link(link) => link_text(problem, &link),
            Self::Longest(task, most) => {
                format!("`{}` may take as long as {}", id(task), scale.show_span(most))
            }
            Self::Shortest(task, least) => {
                format!("`{}` may take as little as {}", id(task), scale.show_span(least))
            }
            Self::AtLeast(task, least) => format!("`{}` takes at least {}", id(task), scale.show_span(least)),
            Self::Exactly(task, work) => format!("`{}` takes {}", id(task), scale.show_span(work)),
            Self::Release(task, time) => {
                format!("`{}` cannot start before {}", id(task), scale.show_moment(time))
            }
            Self::Wait(task, until) => {
                format!("to keep a lag, `{}` waits until {}", id(task), until.text(problem))
            }
            Self::Deadline(task) => {
                format!("`{}` must end by {}", id(task), scale.show_moment(problem.tasks[task].deadline))
            }
            Self::LatestStart(task) => {
                format!(
                    "`{}` must start by {}",
                    id(task),
                    scale.show_moment(problem.tasks[task].latest_start)
                )
            }
        }
    }
}

fn deadline_kind(problem: &Problem, task: TaskId) -> &'static str {
    if problem.has_picked_deadline(task) { "picked deadline" } else { "deadline" }
}

fn link_text(problem: &Problem, link: &Link) -> String {
    let point = |task: TaskId, anchor: Anchor| {
        let is_end = match problem.tasks[task].role {
            Role::Opens { .. } => false,
            Role::Closes { .. } => true,
            _ => anchor == Anchor::End,
        };
        (&problem.tasks[task].id, if is_end { "end" } else { "start" })
    };
    let ((from, leaves), (to, enters)) = (point(link.from, link.from_anchor), point(link.to, link.to_anchor));
    let lag = problem.timescale.show_span(link.lag.abs());
    match link.lag {
        0 => format!("`{to}` cannot {enters} before `{from}` {leaves}s"),
        1.. => format!("`{to}` must {enters} at least {lag} after `{from}` {leaves}s"),
        _ => format!("`{from}` must {leaves} at most {lag} after `{to}` {enters}s"),
    }
}
