//! Who is at work on what, and whom the plan has in mind for the rest.

use elbowroom_execute::{Shop, people_of};
use elbowroom_model::{ByTask, Clock, Crew, Plan, Problem, Speed, TaskId, Time, Unit, check};
use serde::{Deserialize, Serialize};

use super::booking::Booking;
use super::day::{BaseRule, DayState, Planned, Status};

/// A task, or a group, changes hands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Handover {
    pub task: TaskId,
    pub at: f64,
    /// `None` if it pauses.
    pub crew: Option<Crew>,
}

impl DayState {
    /// Takes a plan's starts and people, and its crews for the work that is under way.
    pub fn adopt(&mut self, plan: &Plan, starts: &ByTask<Time>) {
        let catalog = self.catalog.clone();
        let (problem, shop) = (&*catalog.problem, &catalog.shop);
        let mut planned = Planned::nothing(problem, shop, &plan.choices);
        let ends = plan.baseline.as_ref().map(|baseline| baseline.ends(problem));
        for task in problem.tasks.ids().filter(|_| shop.has_crews()) {
            let by_clock = || problem.clock(task, &plan.choices).end(starts[task]);
            let end = ends.as_ref().map_or_else(by_clock, |ends| ends[task]);
            planned[task].times = [starts[task] as f64, end as f64];
            planned[task].people = people_of(problem, plan, task);
            let size = Shop::places(problem.mode(task, &plan.choices)).count();
            if size > 0 && self.has_started(task) {
                let first_stint = plan.baseline.as_ref().and_then(|baseline| baseline.stints(task).first());
                let is_at_work = first_stint.is_none_or(|stint| stint.start == starts[task]);
                let size = first_stint.map_or(size, |stint| stint.crew.len());
                let crew = planned[task].people.get(..size).filter(|_| is_at_work);
                self.assign(task, crew.unwrap_or_default().into());
                self.crews.entry(task).or_default().is_paused = crew.is_none();
            }
        }
        for (planned, &rank) in planned.iter_mut().zip(plan.ranks().iter()) {
            planned.rank = rank;
        }
        self.set_planned(planned);
    }

    /// Takes what a new plan says. One with a priority list is followed until that list is found to do better.
    pub fn set_planned(&mut self, planned: ByTask<Planned>) {
        self.planned = planned.into();
        if self.pursues_makespan() {
            self.policy.rule = BaseRule::Planned;
        }
    }

    /// Whether repair aims at the least expected makespan, and not at jobs on time.
    pub fn pursues_makespan(&self) -> bool {
        self.planned.iter().any(|planned| planned.rank.is_some())
    }

    /// The work that has yet to end, in the order of the plan's priority list.
    pub fn priority_list(&self) -> Vec<TaskId> {
        let is_ranked = |&task: &TaskId| self.planned[task].rank.is_some() && !self.status(task).is_over();
        let mut list: Vec<_> = self.problem().work().filter(is_ranked).collect();
        list.sort_by_key(|&task| self.planned[task].rank);
        list
    }

    pub fn is_paused(&self, task: TaskId) -> bool {
        self.crews.get(&task).is_some_and(|staffing| staffing.is_paused)
    }

    /// The crew that is at work on a task, or with a group; `None` while it is paused.
    pub fn crew_at_work(&self, task: TaskId) -> Option<Crew> {
        match self.crews.get(&task) {
            Some(staffing) => (!staffing.is_paused).then(|| staffing.crew.clone()),
            None => Some(Crew::new()),
        }
    }

    /// Gives its crew to work that starts or resumes by a report.
    pub fn assign(&mut self, task: TaskId, crew: Crew) {
        let staffing = self.crews.entry(task).or_default();
        if staffing.first_crew.is_empty() {
            staffing.first_crew = crew.clone();
        }
        staffing.everyone.extend(&crew);
        staffing.everyone.sort_unstable();
        staffing.everyone.dedup();
        (staffing.crew, staffing.is_paused) = (crew, false);
    }

    /// No work is counted for the time that a task is paused, and an end that was reported moves on by as much.
    pub fn hand_over(&mut self, Handover { task, at, crew }: Handover, clock: &Clock) {
        self.count_hours(at);
        let (was_paused, catalog) = (self.is_paused(task), self.catalog.clone());
        let old = speed_of(&catalog.problem, task, clock, self.last_crew(task));
        let new = speed_of(&catalog.problem, task, clock, crew.as_deref().unwrap_or(self.last_crew(task)));
        let changes_speed = old != new;
        if let Status::Running { since, worked, expected_end, .. } = &mut self.facts[task].status
            && (was_paused || crew.is_none() || changes_speed)
        {
            let at = at.max(*since);
            if was_paused || changes_speed {
                let counted = if was_paused { *since } else { at };
                *expected_end = expected_end
                    .map(|end| new.end(clock, at, old.work_between(clock, counted, end).max(0.0)));
            }
            if !was_paused {
                *worked += old.work_between(clock, *since, at);
            }
            *since = at;
            self.crews.entry(task).or_default().has_paused |= changes_speed;
        }
        match crew {
            Some(crew) => self.assign(task, crew),
            None => {
                let staffing = self.crews.entry(task).or_default();
                (staffing.is_paused, staffing.has_paused) = (true, true);
            }
        }
    }

    fn last_crew(&self, task: TaskId) -> &[Unit] {
        self.crews.get(&task).map_or(&[], |staffing| &staffing.crew)
    }

    /// The speed of a task with the crew that it has, or had last.
    pub fn speed(&self, task: TaskId, clock: &Clock) -> Speed<'_> {
        speed_of(self.problem(), task, clock, self.last_crew(task))
    }

    /// Takes away a crew that no longer fits the work's needs. With `needs_crew` the work then waits for another.
    pub fn unstaff(&mut self, task: TaskId, needs_crew: bool, bookings: &ByTask<Booking>) {
        let clock = self.clock(task, &bookings[task], bookings);
        let crew = (!needs_crew).then(Crew::new);
        if needs_crew != self.is_paused(task) {
            self.hand_over(Handover { task, at: self.now, crew }, &clock);
        }
        self.crews.entry(task).or_default().crew.clear();
    }

    /// The working time that a running task has had by `at`.
    pub fn worked(&self, task: TaskId, clock: &Clock, at: f64) -> f64 {
        match self.status(task) {
            Status::Running { worked, .. } if self.is_paused(task) => worked,
            Status::Running { since, worked, .. } => {
                worked + self.speed(task, clock).work_between(clock, since, at).max(0.0)
            }
            Status::Suspended { worked, .. } | Status::Done { worked, .. } => worked,
            Status::Waiting | Status::Cancelled => 0.0,
        }
    }

    /// The working time that a task is expected to need after `at`.
    pub fn work_left(&self, task: TaskId, clock: &Clock, at: f64) -> f64 {
        let left =
            match self.status(task) {
                Status::Running { since, expected_end: Some(end), .. } => self
                    .speed(task, clock)
                    .work_between(clock, if self.is_paused(task) { since } else { at }, end),
                Status::Suspended { left, .. } => left,
                _ => clock.duration as f64 - self.worked(task, clock, at),
            };
        left.max(0.0)
    }

    /// A person's name, or a unit's resource and number.
    pub fn label(&self, unit: Unit) -> String {
        let name = check::pool_name(self.problem(), unit.pool);
        unit.number(self.problem()).map_or(name.clone(), |number| format!("{name} {number}"))
    }

    /// Its own name, if it has one.
    pub fn name_or_label(&self, unit: Unit) -> String {
        unit.own_name(self.problem()).map_or_else(|| self.label(unit), str::to_owned)
    }
}

/// The clock has the duration of the mode that the task is in.
fn speed_of<'p>(problem: &'p Problem, task: TaskId, clock: &Clock, crew: &[Unit]) -> Speed<'p> {
    let modes = &problem.tasks[task].modes;
    let mode = modes.iter().find(|mode| mode.duration == clock.duration).unwrap_or(&modes[0]);
    problem.speed(mode, crew.iter().copied())
}
