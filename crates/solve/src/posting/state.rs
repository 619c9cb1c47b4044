//! A network in the course of being levelled.

use elbowroom_metrics::{FlexSolver, flex_i, rb, rm1, windows};
use elbowroom_model::{
    ByTask, Link, NEVER, NoPlan, Precedence, Problem, Reason, Schedule, TaskId, Time, check,
};
use elbowroom_network::{Distances, Edge, Network};

use super::peaks::{Peaks, stretched};
use super::precedes::Precedes;
use super::{Profile, Refusal, Span, support};

/// How the next conflict is picked from all peaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ConflictRule {
    /// The pair with the least slack in either order (2.5).
    #[default]
    MinSlack,
    /// The same while some pair has only one order left, and otherwise the least ω_res (2.6).
    Omega,
    /// Of the sampled minimal critical sets, the one with the fewest possible arcs; in it, the loosest pair.
    CriticalSets,
}

/// A measure of a whole network. No arc raises any of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Metric {
    #[default]
    FlexI,
    Rm1,
    Rb,
}

/// The network so far, and all that the rules may ask of it.
#[derive(Clone, Debug)]
pub struct Posting<'p> {
    network: Network<'p>,
    durations: ByTask<Time>,
    profile: Profile,
    pub(super) conflicts: ConflictRule,
    /// With lags, the bounds alone do not tell how much slack two tasks have.
    has_lags: bool,
    /// Kept only once something has needed them.
    distances: Option<Distances>,
    precedes: Option<Precedes>,
    peaks: Peaks,
    /// Under a profile of windows, the spans last looked at.
    spans: ByTask<Span>,
    solver: FlexSolver,
}

/// Why the loop cannot go on.
pub(super) enum Stuck {
    Peak(usize),
    Windows(String),
}

impl<'p> Posting<'p> {
    /// Tasks without a deadline get one so late that it never binds, so that their slack can be compared.
    pub fn new(problem: &'p Problem, profile: Profile, conflicts: ConflictRule) -> Result<Self, Refusal> {
        support::check(problem)?;
        let choices = problem.first_choices();
        let mut network = Network::new(problem, &choices, &[])
            .map_err(|clash| NoPlan::infeasible(clash.reason(problem)))?;
        let durations = network.clocks().map(|clock| clock.duration);
        let lags: Time = problem.links.iter().map(|link| link.lag.max(0)).sum();
        let last_start = network.earliest().iter().copied().max().unwrap_or(0);
        network.limit_open_tasks((last_start + lags + durations.iter().sum::<Time>()).min(NEVER / 4));
        let has_lags = !problem.links.iter().all(Link::is_plain);
        Ok(Self {
            distances: (has_lags || profile == Profile::Bounds).then(|| Distances::new(&network)),
            precedes: (profile == Profile::Bounds).then(|| Precedes::new(&network)),
            peaks: Peaks::new(problem, &choices),
            spans: ByTask::new(),
            solver: FlexSolver::default(),
            network,
            durations,
            profile,
            conflicts,
            has_lags,
        })
    }

    pub fn network(&self) -> &Network<'p> {
        &self.network
    }

    /// The earliest starts. Once the network is level under any profile but windows, they overload nothing.
    pub fn schedule(&self) -> Schedule {
        Schedule::new(self.network.earliest().clone(), self.network.problem().first_choices())
    }

    /// Under a profile of windows, the stretched tasks. Once the network is level, they overload nothing.
    pub fn spans(&self) -> &ByTask<Span> {
        &self.spans
    }

    /// The most time that can lie between the end of `before` and the start of `after` (2.4), for two tasks
    /// that are not yet ordered. The arc between them is possible unless this is negative.
    #[inline]
    pub fn slack(&self, before: TaskId, after: TaskId) -> Time {
        match &self.distances {
            Some(distances) => distances.most(&self.network, before, after) - self.durations[before],
            None => self.network.latest()[after] - self.earliest_end(before),
        }
    }

    /// A metric of the network as it stands.
    pub fn metric(&mut self, metric: Metric) -> f64 {
        match metric {
            Metric::FlexI => flex_i(&self.network, &mut self.solver) as f64,
            Metric::Rm1 => rm1(&self.network) as f64,
            Metric::Rb => {
                rb(&self.network, self.distances.get_or_insert_with(|| Distances::new(&self.network)))
            }
        }
    }

    /// Looks at the network with one more arc, and takes the arc back. `None` if it is impossible.
    pub fn with_arc<T>(&mut self, arc: Precedence, look: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let mark = self.network.mark();
        self.network.post(arc).ok()?;
        let kept = (self.distances.clone(), self.precedes.clone());
        self.follow(arc);
        let seen = look(self);
        self.network.undo(mark);
        (self.distances, self.precedes) = kept;
        Some(seen)
    }

    pub(super) fn post(&mut self, arc: Precedence) {
        self.network.post(arc).expect("an arc with slack is possible");
        self.follow(arc);
    }

    fn follow(&mut self, arc: Precedence) {
        if let Some(distances) = &mut self.distances {
            distances.add(Edge {
                from: arc.before,
                to: arc.after,
                lag: self.durations[arc.before] + arc.gap,
            });
        }
        if let Some(precedes) = &mut self.precedes {
            precedes.add(&arc.link());
        }
    }

    #[inline]
    pub(super) fn earliest_end(&self, task: TaskId) -> Time {
        self.network.earliest()[task] + self.durations[task]
    }

    pub(super) fn has_lags(&self) -> bool {
        self.has_lags
    }

    pub(super) fn peaks(&self) -> &Peaks {
        &self.peaks
    }

    /// Draws the profile afresh.
    pub(super) fn find_peaks(&mut self) -> Result<(), Stuck> {
        match (self.profile, &self.distances, &self.precedes) {
            (Profile::Windows(rule), ..) => {
                let windows =
                    windows(&self.network, rule).map_err(|error| Stuck::Windows(error.to_string()))?;
                self.spans = windows
                    .entries()
                    .map(|(task, &window)| stretched(window, self.durations[task]))
                    .collect();
                self.peaks.sweep(|task| self.spans[task]);
            }
            (_, Some(distances), Some(precedes)) => {
                self.peaks.bound(&self.network, distances, precedes).map_err(Stuck::Peak)?;
            }
            _ => {
                let (earliest, durations) = (self.network.earliest(), &self.durations);
                self.peaks.sweep(|task| [earliest[task] as f64, (earliest[task] + durations[task]) as f64]);
            }
        }
        Ok(())
    }

    pub(super) fn dead_end(&self, stuck: Stuck) -> NoPlan {
        let problem = self.network.problem();
        let (pool, peak, load) = match stuck {
            Stuck::Peak(peak) => self.peaks.describe(peak),
            Stuck::Windows(text) => return NoPlan::unknown(text),
        };
        let (tasks, name) = (check::ids_of(problem, &peak), check::pool_name(problem, pool));
        let text = format!(
            "a dead end after {} arcs: {} need {load} of `{name}`, which has {}, and there is no time left to order \
             them; the method `search` may still find a plan",
            self.network.posted().len(),
            check::abridged(&tasks, ", "),
            problem.pools[pool].capacity,
        );
        NoPlan { proved: false, reason: Reason { text, tasks, resources: vec![name] } }
    }
}
