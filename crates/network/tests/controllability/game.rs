//! Controllability by brute force: a game between dispatch and nature, tick by tick.
//!
//! In each tick nature first ends any running tasks that it may. Dispatch then starts tasks one at a time, and sees at once
//! if one takes no time. Dispatch wins if all tasks end with every link and date kept.

use std::collections::HashMap;

use elbowroom_model::{Id, Link, Problem, Task, TaskId, Time};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Progress {
    /// Its start and its end.
    times: [Option<Time>; 2],
    worked: Time,
}

struct Game<'a> {
    problem: &'a Problem,
    /// The working times that each task may have.
    durations: &'a [Vec<Time>],
    known: HashMap<(Time, Vec<Progress>), bool>,
}

/// Every task must have a deadline.
pub fn dispatch_can_win(problem: &Problem, durations: &[Vec<Time>]) -> bool {
    Game { problem, durations, known: HashMap::new() }
        .dispatch_moves(0, vec![Progress::default(); durations.len()])
}

impl Game<'_> {
    fn dispatch_moves(&mut self, now: Time, tasks: Vec<Progress>) -> bool {
        if self.is_lost(now, &tasks) {
            return false;
        }
        if tasks.iter().all(|task| task.times[1].is_some()) {
            return true;
        }
        if let Some(&wins) = self.known.get(&(now, tasks.clone())) {
            return wins;
        }
        let wins = (0..tasks.len()).any(|task| self.wins_by_starting(now, &tasks, task))
            || self.wins_by_waiting(now, &tasks);
        self.known.insert((now, tasks), wins);
        wins
    }

    fn wins_by_starting(&mut self, now: Time, tasks: &[Progress], task: usize) -> bool {
        let clock = self.problem.clock(TaskId::at(task), &self.problem.first_choices());
        let is_allowed = now >= self.problem.tasks[TaskId::at(task)].release && clock.start_from(now) == now;
        if tasks[task].times[0].is_some() || !is_allowed {
            return false;
        }
        let mut next = tasks.to_vec();
        next[task].times[0] = Some(now);
        self.nature_moves(now, next, &[task])
    }

    fn wins_by_waiting(&mut self, now: Time, tasks: &[Progress]) -> bool {
        let (mut next, mut advanced) = (tasks.to_vec(), Vec::new());
        for (number, task) in next.iter_mut().enumerate() {
            let calendar =
                self.problem.tasks[TaskId::at(number)].calendar.map(|id| self.problem.calendars.get(id));
            let is_on_duty = calendar
                .is_none_or(|calendar| calendar.periods().any(|(from, to)| (from..to).contains(&now)));
            if matches!(task.times, [Some(_), None]) && is_on_duty {
                task.worked += 1;
                advanced.push(number);
            }
        }
        self.nature_moves(now + 1, next, &advanced)
    }

    /// Whether dispatch wins whichever of the `undecided` tasks end now.
    fn nature_moves(&mut self, now: Time, tasks: Vec<Progress>, undecided: &[usize]) -> bool {
        let Some((&task, others)) = undecided.split_first() else { return self.dispatch_moves(now, tasks) };
        let (durations, worked, mut ended) = (&self.durations[task], tasks[task].worked, tasks.clone());
        ended[task].times[1] = Some(now);
        let (may_end, may_go_on) = (durations.contains(&worked), durations.iter().any(|&work| work > worked));
        (!may_go_on || self.nature_moves(now, tasks, others))
            && (!may_end || self.nature_moves(now, ended, others))
    }

    fn is_lost(&self, now: Time, tasks: &[Progress]) -> bool {
        let is_broken = |link: &Link| {
            let Some(to) = tasks[link.to.index()].times[link.to_anchor as usize] else { return false };
            let from = tasks[link.from.index()].times[link.from_anchor as usize].unwrap_or(now);
            link.forward(&self.problem.calendars, from) > to
        };
        let is_late = |(task, stated): (&Progress, &Task)| {
            task.times[0].unwrap_or(now) > stated.latest_start
                || task.times[1].unwrap_or(now) > stated.deadline
        };
        self.problem.links.iter().any(is_broken) || tasks.iter().zip(self.problem.tasks.iter()).any(is_late)
    }
}
