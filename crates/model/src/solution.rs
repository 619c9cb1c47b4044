//! What the methods return.

use smallvec::SmallVec;

use crate::{
    ByTask, Choices, Id, Period, PoolId, Precedence, Problem, ResourceId, TaskId, Time, Timescale, Unit,
    Units,
};

/// A fixed start for every task, markers included.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    pub starts: ByTask<Time>,
    pub choices: Choices,
    /// For each task, or for none where nothing works shifts. An opening marker has those of what it holds.
    pub stints: ByTask<Vec<Stint>>,
}

/// Those who work on a task together: for each of its needs in turn, as many as that asks for. The last need
/// may have [fewer](crate::Need::spare).
pub type Crew = SmallVec<[Unit; 4]>;

/// A period in which one crew works on a task without a pause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stint {
    pub start: Time,
    pub end: Time,
    pub crew: Crew,
}

/// A period in which a person, or a unit on shifts, is at work on a task or held by a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn {
    pub unit: Unit,
    pub period: Period,
    pub task: TaskId,
    /// The skill or resource that it is needed as.
    pub resource: ResourceId,
}

impl Schedule {
    /// The turns of all stints, by unit and then by time.
    pub fn turns(&self, problem: &Problem) -> Vec<Turn> {
        let mut turns = Vec::new();
        for (task, stints) in self.stints.entries() {
            for stint in stints.iter().filter(|stint| stint.start < stint.end) {
                let (places, period) =
                    (problem.places_on_shifts(task, self.choices[task].mode), (stint.start, stint.end));
                turns.extend(places.zip(&stint.crew).map(|(need, &unit)| Turn {
                    unit,
                    period,
                    task,
                    resource: need.resource,
                }));
            }
        }
        turns.sort_unstable();
        turns
    }

    /// A schedule in which nothing works shifts.
    pub fn new(starts: ByTask<Time>, choices: Choices) -> Self {
        Self { starts, choices, stints: ByTask::new() }
    }

    pub fn stints(&self, task: TaskId) -> &[Stint] {
        self.stints.get(task.index()).map_or(&[], Vec::as_slice)
    }

    pub fn ends(&self, problem: &Problem) -> ByTask<Time> {
        let end = |(task, &start): (TaskId, &Time)| match self.stints(task).last() {
            Some(last) if problem.tasks[task].is_work() => last.end,
            _ => problem.clock(task, &self.choices).end(start),
        };
        self.starts.entries().map(end).collect()
    }

    /// What each unit on shifts does, in order. A task that it takes up twice is listed once.
    pub fn duties(&self) -> Vec<Duty> {
        let mut turns = Vec::new();
        for (task, stints) in self.stints.entries() {
            for stint in stints {
                turns.extend(stint.crew.iter().map(|&unit| (unit, task, stint.start)));
            }
        }
        turns.sort_unstable();
        turns.dedup_by_key(|&mut (unit, task, _)| (unit, task));
        turns.sort_unstable_by_key(|&(unit, task, start)| (unit, start, task));
        let duty = |turns: &[(Unit, TaskId, Time)]| Duty {
            pool: turns[0].0.pool,
            unit: turns[0].0.index,
            tasks: turns.iter().map(|turn| turn.1).collect(),
        };
        turns.chunk_by(|one, other| one.0 == other.0).map(duty).collect()
    }

    /// Follows a change in the length of a tick.
    pub fn rescale(&mut self, old: &Timescale, new: &Timescale) {
        let stints = self.stints.iter_mut().flatten().flat_map(|stint| [&mut stint.start, &mut stint.end]);
        self.starts.iter_mut().chain(stints).for_each(|time| *time = new.ticks(old.number(*time)) as Time);
    }

    /// The last end of the user's tasks.
    pub fn makespan(&self, problem: &Problem) -> Time {
        let ends = self.ends(problem);
        problem.work().map(|task| ends[task]).max().unwrap_or(0)
    }
}

/// The tasks that one unit serves, in order. A hold appears as its opening marker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Duty {
    pub pool: PoolId,
    /// Counted from 0 within the pool.
    pub unit: Units,
    pub tasks: Vec<TaskId>,
}

/// A partial order schedule: no execution that respects its arcs overloads anything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub choices: Choices,
    pub posted: Vec<Precedence>,
    /// Units that serve nothing are left out, and so are those on shifts. Empty for arcs from outside that came
    /// without one.
    pub roster: Vec<Duty>,
    /// Where anything works shifts: the plan's execution at stated durations. Its starts give the order in which
    /// tasks are staffed, and its stints whom each prefers.
    pub baseline: Option<Schedule>,
    /// For the goal of the least expected makespan: the order of preference in which repair starts work. Otherwise empty.
    pub priority_list: Vec<TaskId>,
}

impl Plan {
    /// A plan in which nothing works shifts.
    pub fn new(choices: Choices, posted: Vec<Precedence>, roster: Vec<Duty>) -> Self {
        Self { choices, posted, roster, baseline: None, priority_list: Vec::new() }
    }

    /// Each task's place in the priority list, if it has one.
    pub fn ranks(&self) -> ByTask<Option<u32>> {
        let mut ranks = self.choices.map(|_| None);
        for (&task, place) in self.priority_list.iter().zip(0..) {
            ranks[task] = Some(place);
        }
        ranks
    }

    /// The roster, with the forecast for the units on shifts.
    pub fn duties(&self) -> Vec<Duty> {
        let mut duties = self.roster.clone();
        duties.extend(self.baseline.iter().flat_map(Schedule::duties));
        duties.sort_by_key(|duty| (duty.pool, duty.unit));
        duties
    }
}

/// Why there is no plan.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reason {
    pub text: String,
    /// Task ids.
    pub tasks: Vec<String>,
    /// Resource names.
    pub resources: Vec<String>,
}

/// A method's failure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NoPlan {
    /// True for `infeasible`; false for `unknown`, where the method only gave up.
    pub proved: bool,
    pub reason: Reason,
}

impl NoPlan {
    pub fn infeasible(reason: Reason) -> Self {
        Self { proved: true, reason }
    }

    pub fn unknown(text: impl Into<String>) -> Self {
        Self { proved: false, reason: Reason { text: text.into(), ..Reason::default() } }
    }
}
