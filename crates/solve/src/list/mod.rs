//! List scheduling: the serial schedule generation scheme, and a population search over its lists.

mod critic;
mod evolve;
mod general;
mod island;
mod modes;
mod packed;
mod profile;
mod rules;
mod staffing;
mod timeline;

use elbowroom_model::{ByTask, Choice, Problem, Schedule, TaskId, Time};

pub use critic::Critic;
pub use evolve::{Aim, Evolution, Score};
use general::GeneralLister;
pub use modes::ModeMenu;
use packed::PackedLister;
pub(crate) use profile::Profile;

/// All that a schedule is decoded from.
#[derive(Debug, Default, PartialEq)]
pub struct Recipe {
    /// Each task comes after those that it waits for.
    pub list: Vec<TaskId>,
    pub modes: ByTask<u32>,
    /// Shuffles a task's preference among the people and pools that are free; 0 leaves it alone.
    pub salts: ByTask<u8>,
}

impl Clone for Recipe {
    fn clone(&self) -> Self {
        Self { list: self.list.clone(), modes: self.modes.clone(), salts: self.salts.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.list.clone_from(&source.list);
        self.modes.clone_from(&source.modes);
        self.salts.clone_from(&source.salts);
    }
}

impl Recipe {
    /// The recipe that comes closest to giving this schedule again.
    pub fn of(problem: &Problem, schedule: &Schedule) -> Self {
        Self {
            list: problem.order_by(|task| schedule.starts[task]),
            modes: schedule.choices.map(|choice| choice.mode as u32),
            salts: ByTask::filled(0, problem.tasks.len()),
        }
    }
}

/// When each task runs, in a lister's own steps, with its stretch included.
#[derive(Clone, Debug)]
pub struct Times {
    pub starts: ByTask<Time>,
    pub ends: ByTask<Time>,
}

/// Places tasks one by one, each as early as it fits. Deadlines are left for the caller to judge.
#[derive(Clone)]
pub struct Lister<'a> {
    problem: &'a Problem,
    engine: Engine<'a>,
    /// Steps to a tick.
    scale: Time,
    /// Steps added to each task's duration, to make room for its window.
    pub stretch: ByTask<Time>,
    pub times: Times,
}

#[derive(Clone)]
enum Engine<'a> {
    Packed(Box<PackedLister>),
    General(Box<GeneralLister<'a>>),
}

impl<'a> Lister<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self::with_scale(problem, 1)
    }

    /// A lister that splits each tick into `scale` steps, if the problem is plain enough for that.
    pub fn with_scale(problem: &'a Problem, scale: Time) -> Self {
        match PackedLister::new(problem, scale) {
            Some(packed) => Self::around(problem, Engine::Packed(Box::new(packed)), scale),
            None => Self::general(problem),
        }
    }

    /// The lister that takes every feature. It is also the plain twin of the packed one.
    pub fn general(problem: &'a Problem) -> Self {
        Self::around(problem, Engine::General(Box::new(GeneralLister::new(problem))), 1)
    }

    fn around(problem: &'a Problem, engine: Engine<'a>, scale: Time) -> Self {
        let zeros = ByTask::filled(0, problem.tasks.len());
        Self {
            problem,
            engine,
            scale,
            stretch: zeros.clone(),
            times: Times { starts: zeros.clone(), ends: zeros },
        }
    }

    pub fn scale(&self) -> Time {
        self.scale
    }

    /// Whether [`Self::justify`] does anything. Such a lister is also many times faster.
    pub fn can_justify(&self) -> bool {
        matches!(self.engine, Engine::Packed(_))
    }

    /// Fills [`Self::times`], or returns how many tasks found no place.
    pub fn place(&mut self, recipe: &Recipe) -> Result<(), usize> {
        match &mut self.engine {
            Engine::Packed(packed) => {
                packed.forward(recipe, &self.stretch, &mut self.times);
                Ok(())
            }
            Engine::General(general) => general.place(recipe, &self.stretch, &mut self.times),
        }
    }

    /// Forward-backward improvement of the recipe just placed: shifts all tasks right, towards their deadlines
    /// or `horizon`, and then left again. The recipe becomes the one that gives the new times.
    pub fn justify(&mut self, recipe: &mut Recipe, horizon: Time) {
        if let Engine::Packed(packed) = &mut self.engine {
            packed.backward(recipe, &self.stretch, horizon);
            packed.forward(recipe, &self.stretch, &mut self.times);
        }
    }

    /// The choice made for a task of the recipe just placed.
    pub fn choice(&self, recipe: &Recipe, task: TaskId) -> Choice {
        match &self.engine {
            Engine::Packed(_) => Choice::first(self.problem, task, recipe.modes[task] as usize),
            Engine::General(general) => general.choices()[task].clone(),
        }
    }

    /// The schedule of the recipe just placed, without its stretch.
    pub fn schedule(&self, recipe: &Recipe) -> Schedule {
        Schedule {
            starts: self.times.starts.map(|start| start.div_euclid(self.scale)),
            choices: self.problem.tasks.ids().map(|task| self.choice(recipe, task)).collect(),
            ..Schedule::default()
        }
    }
}

/// No task starts before all of the block of this many tasks that lies two blocks earlier in the list.
/// A list sorted by start never meets this bound, and it keeps long lists from taking quadratic time.
const LOOKBACK: usize = 2048;
