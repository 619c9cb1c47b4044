//! The incumbent: the best schedule and the best bound so far, shared by the methods that work on one problem.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use elbowroom_model::{Problem, Schedule};

use crate::SolveGoal;

const ABSOLUTE_TOLERANCE: f64 = 1e-9;
const RELATIVE_TOLERANCE: f64 = 1e-14;

pub struct Incumbent {
    pub goal: SolveGoal,
    state: Mutex<BestSoFar>,
    is_optimal: AtomicBool,
}

struct BestSoFar {
    value: f64,
    schedule: Schedule,
    bound: f64,
}

impl Incumbent {
    pub fn new(goal: SolveGoal, problem: &Problem, schedule: Schedule, bound: f64) -> Self {
        let value = goal.value(problem, &schedule);
        let is_optimal = Self::meets(value, bound).into();
        Self { goal, state: Mutex::new(BestSoFar { value, schedule, bound }), is_optimal }
    }

    /// Whether a value is at a bound, but for the rounding of sums.
    pub fn meets(value: f64, bound: f64) -> bool {
        value <= bound + ABSOLUTE_TOLERANCE + value.abs() * RELATIVE_TOLERANCE
    }

    fn state(&self) -> MutexGuard<'_, BestSoFar> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, change: impl FnOnce(&mut BestSoFar)) {
        let mut state = self.state();
        change(&mut state);
        self.is_optimal.store(Self::meets(state.value, state.bound), Ordering::Relaxed);
    }

    /// Whether the best schedule has met the bound.
    pub fn is_optimal(&self) -> bool {
        self.is_optimal.load(Ordering::Relaxed)
    }

    pub fn value(&self) -> f64 {
        self.state().value
    }

    pub fn bound(&self) -> f64 {
        self.state().bound
    }

    pub fn best(&self) -> (f64, Schedule) {
        let state = self.state();
        (state.value, state.schedule.clone())
    }

    /// Keeps a schedule that is no worse than the best, and returns its value.
    pub fn offer(&self, problem: &Problem, schedule: Schedule) -> f64 {
        let value = self.goal.value(problem, &schedule);
        self.update(|state| {
            if value <= state.value {
                (state.value, state.schedule) = (value, schedule);
            }
        });
        value
    }

    pub fn raise_bound(&self, bound: f64) {
        self.update(|state| state.bound = state.bound.max(bound));
    }
}
