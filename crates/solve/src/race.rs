//! The best schedule and the best bound, shared by the methods that work on one problem.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use elbowroom_model::{Problem, Schedule};

use crate::SolveGoal;

pub struct Race {
    pub goal: SolveGoal,
    standing: Mutex<Standing>,
    is_over: AtomicBool,
}

struct Standing {
    value: f64,
    schedule: Schedule,
    bound: f64,
}

impl Race {
    pub fn new(goal: SolveGoal, problem: &Problem, schedule: Schedule, bound: f64) -> Self {
        let value = goal.value(problem, &schedule);
        let is_over = Self::meets(value, bound).into();
        Self { goal, standing: Mutex::new(Standing { value, schedule, bound }), is_over }
    }

    /// Whether a value is at a bound, but for the rounding of sums.
    pub fn meets(value: f64, bound: f64) -> bool {
        value <= bound + 1e-9 + value.abs() * 1e-14
    }

    fn standing(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, change: impl FnOnce(&mut Standing)) {
        let mut standing = self.standing();
        change(&mut standing);
        self.is_over.store(Self::meets(standing.value, standing.bound), Ordering::Relaxed);
    }

    /// Whether the best schedule has met the bound.
    pub fn is_over(&self) -> bool {
        self.is_over.load(Ordering::Relaxed)
    }

    pub fn value(&self) -> f64 {
        self.standing().value
    }

    pub fn bound(&self) -> f64 {
        self.standing().bound
    }

    pub fn best(&self) -> (f64, Schedule) {
        let standing = self.standing();
        (standing.value, standing.schedule.clone())
    }

    /// Keeps a schedule that is no worse than the best, and returns its value.
    pub fn offer(&self, problem: &Problem, schedule: Schedule) -> f64 {
        let value = self.goal.value(problem, &schedule);
        self.update(|standing| {
            if value <= standing.value {
                (standing.value, standing.schedule) = (value, schedule);
            }
        });
        value
    }

    pub fn raise_bound(&self, bound: f64) {
        self.update(|standing| standing.bound = standing.bound.max(bound));
    }
}
