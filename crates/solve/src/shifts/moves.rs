//! The moves. Most take a task that waited on the critical path of a job in trouble, and let it pass a rival.

use elbowroom_execute::{ActivityId, ByActivity, EPSILON, Executor, FAR, Instance, Phase, Shop, is_never};
use elbowroom_model::{Anchor, Id, TaskId, Unit};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::cost::Objective;
use super::priorities::{Priorities, Priority};
use super::window::Window;
use crate::Random;
use crate::list::Aim;

/// The chances of each kind of move, where it applies.
const DELAY_FOR_LAG: f64 = 0.4;
const CHANGE_MODE: f64 = 0.2;
const LIFT_DELAY: f64 = 0.05;
const MOVE_JOB: f64 = 0.15;
const MOVE_TASK: f64 = 0.1;
/// The chance of taking a waiting task from a critical path, and not from all.
const ON_CRITICAL_PATH: f64 = 0.75;
/// A key moves by up to so many typical durations.
const REACH: f64 = 4.0;
/// A job that misses a deadline is this much more likely to be picked than one that is just on time.
const VIOLATION_ODDS: f64 = 20.0;

/// What each changed activity had before a move.
pub type Undo = Vec<(ActivityId, Priority)>;

#[derive(Clone, Copy, Default)]
struct Timing {
    ready: f64,
    start: f64,
    end: f64,
    /// The start of its last stint after a pause, or else its start.
    served: f64,
    /// A bit for each pool that it draws on, with those of the groups that it opens.
    pools: u64,
}

/// Proposes moves for the run that it last looked at.
pub struct Moves<'s, 'a> {
    objective: &'s Objective<'a>,
    window: &'s Window,
    checkpoint: &'s Executor<'a>,
    pools: &'s ByActivity<u64>,
    timings: ByActivity<Timing>,
    waited: Vec<ActivityId>,
    /// Activities that had better be earlier, each with its odds of being picked.
    troubles: Vec<(ActivityId, f64)>,
    delays: Vec<(ActivityId, f64)>,
}

/// For each activity, a bit for each pool and zone that it can draw on. Pools share bits if there are many.
pub fn pool_bits(instance: &Instance) -> ByActivity<u64> {
    let bit = |index: usize| 1u64 << (index % u64::BITS as usize);
    instance.activities.map(|activity| {
        let task = &instance.problem.tasks[activity.task];
        let sources = task.modes.iter().flat_map(|mode| &mode.needs).flat_map(|need| need.sources.iter());
        let zones = task.states.iter().map(|(zone, _)| instance.problem.pools.len() + zone.index());
        sources.map(|source| source.pool.index()).chain(zones).fold(0, |bits, index| bits | bit(index))
    })
}

impl<'s, 'a> Moves<'s, 'a> {
    pub fn new(
        objective: &'s Objective<'a>,
        window: &'s Window,
        checkpoint: &'s Executor<'a>,
        pools: &'s ByActivity<u64>,
    ) -> Self {
        let timings = pools.map(|_| Timing::default());
        Self {
            objective,
            window,
            checkpoint,
            pools,
            timings,
            waited: Vec::new(),
            troubles: Vec::new(),
            delays: Vec::new(),
        }
    }

    pub fn look_at(&mut self, run: &Executor) {
        let (instance, window) = (run.instance, self.window);
        for &id in &window.work {
            let [start, end] = run.times(id);
            let opened = instance.groups_around(id).filter(|&group| run.times(group)[0] >= start);
            let pools = opened.fold(self.pools[id], |bits, group| bits | self.pools[group]);
            let served = if run.first_pause(id).is_some() { end - EPSILON } else { start };
            self.timings[id] = Timing { ready: run.ready_at(id), start, end, served, pools };
        }
        self.waited.clear();
        self.waited
            .extend(window.free.iter().filter(|&&id| self.timings[id].served > self.timings[id].ready));
        self.delays = window.delays_needed(run);
        self.troubles.clear();
        for &job in &window.jobs {
            let outcome = self.objective.job(run, job);
            let odds = match self.objective.search.aim {
                _ if outcome.violation > 0.0 => VIOLATION_ODDS,
                Aim::Makespan | Aim::Cost => continue,
                _ => instance.jobs[job].weight * self.objective.close_call(outcome.lateness),
            };
            self.troubles.extend(outcome.worst.map(|id| (id, odds)));
        }
        if self.objective.search.aim == Aim::Makespan {
            let last = window
                .work
                .iter()
                .max_by(|&&one, &&other| self.timings[one].end.total_cmp(&self.timings[other].end));
            self.troubles.extend(last.map(|&id| (id, 1.0)));
        }
        let pins = window.pinned.iter().copied().filter(|&id| self.objective.past_pin(run, id) > EPSILON);
        let lags = window
            .links
            .iter()
            .filter(|link| run.excess(link) > EPSILON)
            .filter_map(|link| instance.activity_of(link.from));
        self.troubles.extend(pins.chain(lags).map(|id| (id, VIOLATION_ODDS)));
    }

    /// Changes the priorities, and notes in `undo` what they were. It may find nothing to change.
    pub fn propose(&self, priorities: &mut Priorities, undo: &mut Undo, random: &mut Random) {
        let instance = self.objective.instance;
        let Some(&any) = self.window.free.choose(random) else { return };
        let reach = instance.shop.typical_duration * REACH * random.random::<f64>().powi(2);
        let offset = if random.random() { reach } else { -reach };
        let mut editor = Editor { priorities, undo, checkpoint: self.checkpoint };
        if let Some(&(id, start)) = self.delays.choose(random).filter(|_| random.random_bool(DELAY_FOR_LAG)) {
            editor.delay(id, start);
        } else if !self.objective.menu.is_empty() && random.random_bool(CHANGE_MODE) {
            for _ in 0..random.random_range(1..=2) {
                let (task, mode) = self.objective.menu.pick(random);
                editor.change_mode(task, mode as usize);
            }
        } else if random.random_bool(LIFT_DELAY) {
            let delayed = self.window.free.iter().filter(|&&id| editor.priorities.of[id].not_before > -FAR);
            editor.delay(delayed.copied().collect::<Vec<_>>().choose(random).copied().unwrap_or(any), -FAR);
        } else if self.window.jobs.len() > 1 && random.random_bool(MOVE_JOB) {
            let member = if offset < 0.0 { self.trouble(random).unwrap_or(any) } else { any };
            for &id in instance.activities[member].job.map_or(&[][..], |job| &instance.jobs[job].work) {
                editor.edit(id).key += offset;
            }
        } else if let Some(waiting) = self.waiting(random).filter(|_| !random.random_bool(MOVE_TASK)) {
            self.pass_rival(waiting, &mut editor, random);
        } else {
            editor.edit(any).key += offset;
        }
    }

    fn trouble(&self, random: &mut Random) -> Option<ActivityId> {
        let mut drawn = random.random::<f64>() * self.troubles.iter().map(|trouble| trouble.1).sum::<f64>();
        for &(id, odds) in &self.troubles {
            drawn -= odds;
            if drawn <= 0.0 {
                return Some(id);
            }
        }
        None
    }

    fn waiting(&self, random: &mut Random) -> Option<ActivityId> {
        let critical = self.trouble(random).filter(|_| random.random_bool(ON_CRITICAL_PATH));
        let path = critical.map(|last| self.waits_on_path_to(last, random)).unwrap_or_default();
        path.choose(random).or_else(|| self.waited.choose(random)).copied()
    }

    /// The tasks that waited for units or people on a critical path that ends with `last`.
    fn waits_on_path_to(&self, last: ActivityId, random: &mut Random) -> Vec<ActivityId> {
        let instance = self.objective.instance;
        let (mut waits, mut next) = (Vec::new(), Some(last));
        while let Some(id) = next.filter(|&id| self.checkpoint.times(id)[0] >= FAR) {
            let own = self.timings[id];
            let links = instance.shop.links_into[instance.activities[id].task].iter();
            let before = links
                .filter(|link| link.from_anchor == Anchor::End)
                .filter_map(|link| instance.activity_of(link.from));
            next = before.max_by(|&one, &other| self.timings[one].end.total_cmp(&self.timings[other].end));
            if own.served > own.ready {
                waits.push(id);
                let has_freed = |&&other: &&ActivityId| {
                    let theirs = &self.timings[other];
                    theirs.end == own.start && theirs.start < own.start && theirs.pools & own.pools != 0
                };
                if !is_never(own.start) && random.random() {
                    next = self.window.work.iter().find(has_freed).copied().or(next);
                }
            }
        }
        waits
    }

    fn pass_rival(&self, waiting: ActivityId, editor: &mut Editor, random: &mut Random) {
        let own = self.timings[waiting];
        let is_rival = |&&other: &&ActivityId| {
            let theirs = &self.timings[other];
            theirs.start < own.served
                && theirs.end > own.ready
                && theirs.pools & own.pools != 0
                && other != waiting
        };
        let rivals: Vec<_> = self.window.free.iter().filter(is_rival).copied().collect();
        let Some(&rival) = rivals.choose(random) else {
            return self.prefer_someone(waiting, editor, random);
        };
        let [own_key, their_key] = [waiting, rival].map(|id| editor.priorities.of[id].key);
        let was_ready = self.timings[rival].start >= own.ready;
        if (own_key < their_key || !was_ready) && random.random() {
            return self.prefer_someone(if random.random() { rival } else { waiting }, editor, random);
        }
        if !was_ready {
            editor.delay(rival, own.ready);
        } else if own_key < their_key {
            editor.delay(rival, own.start.min(self.window.until));
        }
        if own_key >= their_key && random.random() {
            editor.edit(waiting).key = their_key - random.random::<f64>();
        } else if own_key >= their_key {
            editor.edit(rival).key = own_key + random.random::<f64>();
        }
    }

    /// Has a task take first someone who can do it and is on duty as it starts.
    fn prefer_someone(&self, id: ActivityId, editor: &mut Editor, random: &mut Random) {
        let instance = self.objective.instance;
        let (problem, start) = (instance.problem, self.timings[id].start);
        let needs = &problem.tasks[instance.activities[id].task].modes[editor.priorities.of[id].mode].needs;
        let sources = needs.iter().filter(|need| Shop::is_crew(need)).flat_map(|need| need.sources.iter());
        let on_duty = sources.filter(|source| {
            source.calendar.is_none_or(|id| problem.calendars.get(id).open_until(start) > start)
        });
        let units: Vec<_> = on_duty.map(|source| Unit { pool: source.pool, index: 0 }).collect();
        editor.edit(id).preferred = units.choose(random).copied();
    }
}

struct Editor<'e, 'a> {
    priorities: &'e mut Priorities,
    undo: &'e mut Undo,
    checkpoint: &'e Executor<'a>,
}

impl Editor<'_, '_> {
    fn edit(&mut self, id: ActivityId) -> &mut Priority {
        self.undo.push((id, self.priorities.of[id]));
        &mut self.priorities.of[id]
    }

    /// The executor reads an activity's delay and mode as it enables it, so those of earlier ones are fixed.
    fn is_open(&self, id: ActivityId) -> bool {
        self.checkpoint.phase(id) == Phase::Blocked
    }

    fn delay(&mut self, id: ActivityId, start: f64) {
        if self.is_open(id) && start < FAR {
            self.edit(id).not_before = start;
        }
    }

    fn change_mode(&mut self, task: TaskId, mode: usize) {
        if let Some(id) = self.checkpoint.instance.activity_of(task).filter(|&id| self.is_open(id)) {
            self.edit(id).mode = mode;
        }
    }
}
