//! How much later the tasks of a schedule on shifts may start, while each stint stays in its shift and each person's
//! stints stay in order.
//!
//! A later start shortens a task's first stint and lengthens its last, so its end moves by as much.

use crate::{ByTask, Clock, NEVER, Precedence, Problem, Schedule, TaskId, Time};

pub struct StintRoom {
    /// Whether a task has stints, or lies in a group that has. The time from its start to its end then stays as it is.
    pub keeps_length: ByTask<bool>,
    /// The last start that the shifts allow, and the stints that cannot move. [`NEVER`] if nothing limits it.
    pub latest: ByTask<Time>,
    /// From each task to those that its last crew begins next.
    pub arcs: Vec<Precedence>,
}

impl StintRoom {
    pub fn of(problem: &Problem, schedule: &Schedule, ends: &ByTask<Time>, clocks: &ByTask<Clock>) -> Self {
        let mut room = Self {
            keeps_length: problem.tasks.map(|_| false),
            latest: problem.tasks.map(|_| NEVER),
            arcs: Vec::new(),
        };
        for (task, &start) in schedule.starts.entries() {
            let stints = schedule.stints(task);
            let holds_people = problem.enclosing(task).any(|group| !schedule.stints(group).is_empty());
            if stints.is_empty() && !holds_people {
                continue;
            }
            let delay = match stints {
                [.., last] if problem.tasks[task].is_work() && !holds_people => {
                    let duties = last.crew.iter().filter_map(|unit| unit.calendar(problem));
                    let calendars = duties.chain(clocks[task].calendar.as_deref());
                    let closes = calendars.map(|duty| duty.open_until(last.start as f64) as Time).min();
                    let to_first_end = if stints.len() > 1 { stints[0].end - 1 - start } else { NEVER };
                    closes.map_or(NEVER, |closes| closes - last.end).min(to_first_end).max(0)
                }
                _ => 0,
            };
            (room.keeps_length[task], room.latest[task]) = (true, (start + delay).min(NEVER));
        }
        room.keep_stints_in_order(problem, schedule, ends);
        room
    }

    /// Only a task's first stint begins later, and only its last ends later.
    fn keep_stints_in_order(&mut self, problem: &Problem, schedule: &Schedule, ends: &ByTask<Time>) {
        let mut turns = Vec::new();
        for (task, stints) in schedule.stints.entries() {
            for (number, stint) in stints.iter().enumerate() {
                turns.extend(stint.crew.iter().map(|&unit| (unit, stint.start, stint.end, task, number)));
            }
        }
        turns.sort_unstable();
        let begins_with_stint = |task: TaskId| schedule.stints(task)[0].start == schedule.starts[task];
        for pair in turns.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let ((.., before, its_number), (_, next_start, _, after, next_number)) = (pair[0], pair[1]);
            if its_number + 1 < schedule.stints(before).len() || before == after {
                continue;
            }
            let freed = problem.freed_by(before);
            if next_number == 0 && begins_with_stint(after) {
                self.arcs.push(Precedence::new(freed, after));
            } else {
                let delay = (next_start - ends[freed]).max(0);
                self.latest[freed] = self.latest[freed].min(schedule.starts[freed] + delay);
            }
        }
        self.arcs.sort_unstable();
        self.arcs.dedup();
    }
}
