//! A stand-in for repair, which is too slow to run on hundreds of scenarios.
//!
//! Any one base rule leaves far more jobs late than repair does, because repair changes course as delays become
//! known. So each scenario is run under every base rule, and jobs that are due at about the same time are credited
//! with the rule that served them best together. Where the order makes no difference, that changes nothing.

use crate::{EPSILON, Executor, Instance, REAL_NEVER, is_never};

/// The jobs of a cohort are due within so many typical durations of its first.
const SPAN: f64 = 2.0;

/// An instance's jobs, in groups that compete for the same people and equipment.
pub struct Cohorts {
    /// Each job's index and weight.
    cohorts: Vec<Vec<(usize, f64)>>,
}

/// For each of an instance's jobs, whether it is late in one run.
pub type Misses = Vec<bool>;

impl Executor<'_> {
    pub fn misses(&self) -> Misses {
        (0..self.instance.jobs.len()).map(|job| self.lateness(job) > EPSILON).collect()
    }
}

impl Cohorts {
    pub fn new(instance: &Instance) -> Self {
        let due = |job: usize| {
            let dues = instance.jobs[job].work.iter().map(|&id| instance.activities[id].due);
            dues.filter(|&due| !is_never(due)).reduce(f64::max).unwrap_or(REAL_NEVER)
        };
        let mut jobs: Vec<_> = (0..instance.jobs.len()).map(|job| (due(job), job)).collect();
        jobs.sort_by(|one, other| one.0.total_cmp(&other.0));
        let (mut cohorts, mut rest) = (Vec::new(), &jobs[..]);
        while let Some(&(first, _)) = rest.first() {
            let last = first + SPAN * instance.shop.typical_duration;
            let (cohort, later) = rest.split_at(rest.partition_point(|&(due, _)| due <= last));
            cohorts.push(cohort.iter().map(|&(_, job)| (job, instance.jobs[job].weight)).collect());
            rest = later;
        }
        Self { cohorts }
    }

    /// Gives each cohort the outcome of the run in which it has the least weight late. The earlier run wins a tie,
    /// and no run is asked for once all jobs are on time.
    pub fn best_of(&self, runs: impl Iterator<Item = Misses>) -> Misses {
        self.best_runs(runs).0
    }

    /// The same, and for each job the number of the run that counts for it.
    pub fn best_runs(&self, runs: impl Iterator<Item = Misses>) -> (Misses, Vec<usize>) {
        let mut runs = runs.enumerate();
        let mut best = runs.next().unwrap_or_default().1;
        let mut numbers = vec![0; best.len()];
        while best.contains(&true)
            && let Some((number, run)) = runs.next()
        {
            for cohort in &self.cohorts {
                let weight = |misses: &Misses| -> f64 {
                    cohort.iter().filter(|&&(job, _)| misses[job]).map(|&(_, weight)| weight).sum()
                };
                if weight(&run) < weight(&best) {
                    cohort.iter().for_each(|&(job, _)| (best[job], numbers[job]) = (run[job], number));
                }
            }
        }
        (best, numbers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_jobs_that_are_due_together_are_never_credited_with_different_runs() {
        let runs = [vec![true, false, true], vec![false, true, false]];
        let cohorts = Cohorts { cohorts: vec![vec![(0, 1.0), (1, 1.0)], vec![(2, 1.0)]] };
        assert_eq!(cohorts.best_of(runs.clone().into_iter()), [true, false, false]);

        let weighted = Cohorts { cohorts: vec![vec![(0, 3.0), (1, 1.0)], vec![(2, 1.0)]] };
        assert_eq!(weighted.best_of(runs.into_iter()), [false, true, false]);
    }
}
