//! Paired differences between two plans' chances, counted from the figures that the user has been shown.

use elbowroom_model::{IdVec, JobId, Problem};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Outcomes;
use crate::statistics::{mean, tidy};

/// Any change to a problem may shift a job's chance by about this much, through ties that dispatch breaks another way.
/// More scenarios do not average that out.
const LEAST_MARGIN: f64 = 0.02;

/// A chance of being on time, or a share of jobs, before and after some changes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// From 0 to 1.
    pub before: f64,
    /// From 0 to 1.
    pub after: f64,
    /// `after` less `before`.
    pub difference: f64,
    /// Its interval, at 95% confidence.
    pub interval: [f64; 2],
}

impl Difference {
    /// Whether the interval leaves out 0.
    pub fn is_clear(&self) -> bool {
        self.interval[0] > 0.0 || self.interval[1] < 0.0
    }

    fn new(before: f64, after: f64, margin: f64) -> Self {
        let difference = after - before;
        let interval =
            [difference - margin, difference + margin].map(|side| tidy(side.clamp(-before, 1.0 - before)));
        let after = if difference == 0.0 { before } else { tidy(after) };
        Self { before, after, difference: tidy(difference), interval }
    }

    /// Widens the interval to take in another's.
    fn cover(&mut self, [low, high]: [f64; 2]) {
        self.interval =
            [self.interval[0].min(low.max(-self.before)), self.interval[1].max(high.min(1.0 - self.before))];
    }
}

/// One job's chance of being on time, before and after some changes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct JobDifference {
    /// Its id.
    pub id: String,
    /// Its longer name, or else its id.
    pub name: String,
    /// `None` for a job that is new.
    pub before: Option<f64>,
    /// `None` for one that is cancelled.
    pub after: Option<f64>,
    /// `after` less `before`, where it has both.
    pub difference: Option<f64>,
    /// Its interval, at 95% confidence.
    pub interval: Option<[f64; 2]>,
}

impl JobDifference {
    /// Whether it has an interval that leaves out 0.
    pub fn is_clear(&self) -> bool {
        self.interval.is_some_and(|[low, high]| low > 0.0 || high < 0.0)
    }
}

#[derive(Clone, Debug)]
pub struct Comparison {
    pub overall: Difference,
    /// The jobs of the changed problem, and then those that it lacks.
    pub jobs: Vec<JobDifference>,
}

/// The user's figure may come from more scenarios than the paired ones. This maps their estimate `sampled` to it, and
/// leaves 0 and 1 alone.
fn anchored(estimate: f64, sampled: f64, shown: f64) -> f64 {
    if estimate > sampled {
        1.0 - (1.0 - estimate) * (1.0 - shown) / (1.0 - sampled)
    } else if estimate < sampled {
        estimate * shown / sampled
    } else {
        shown
    }
}

/// For each job, 1 for each scenario in which it is on time, and else 0.
fn by_job(problem: &Problem, outcomes: &Outcomes) -> IdVec<JobId, Vec<f32>> {
    let mut jobs = problem.jobs.map(|_| vec![1.0; outcomes.0.len()]);
    for (run, late) in outcomes.0.iter().enumerate() {
        late.iter().for_each(|&job| jobs[job][run] = 0.0);
    }
    jobs
}

fn margin(before: impl Iterator<Item = f64> + Clone, after: impl Iterator<Item = f64> + Clone) -> f64 {
    let (centre, [_, high]) = mean(after.zip(before).map(|(after, before)| after - before));
    high - centre
}

impl Comparison {
    /// `shown` has each job's chance in the old problem, as the user knows it.
    pub fn between(
        shown: &IdVec<JobId, f64>,
        old: (&Problem, &Outcomes),
        new: (&Problem, &Outcomes),
    ) -> Self {
        let (before, after) = (by_job(old.0, old.1), by_job(new.0, new.1));
        let mut earlier: FxHashMap<_, _> = old.0.jobs.entries().map(|(id, job)| (&job.id, id)).collect();
        let share = |runs: &[f32]| runs.iter().map(|&one| f64::from(one)).sum::<f64>() / runs.len() as f64;
        let (mut jobs, mut chances) = (Vec::new(), IdVec::<JobId, f64>::new());
        for (id, job) in new.0.jobs.entries() {
            let was = earlier.remove(&job.id);
            let paired = was.map(|was| {
                let [one, other] =
                    [&before[was], &after[id]].map(|runs| runs.iter().map(|&one| f64::from(one)));
                let chance = anchored(share(&after[id]), share(&before[was]), shown[was]);
                Difference::new(shown[was], chance, margin(one, other))
            });
            let is_needed = !new.0.is_cancelled(id);
            chances.push(paired.map_or_else(|| tidy(share(&after[id])), |paired| paired.after));
            jobs.push(JobDifference {
                id: job.id.clone(),
                name: new.0.job_name(id).to_owned(),
                before: was.map(|was| shown[was]),
                after: Some(chances[id]).filter(|_| is_needed),
                difference: paired.filter(|_| is_needed).map(|paired| paired.difference),
                interval: paired.filter(|_| is_needed).map(|paired| paired.interval),
            });
        }
        for (id, job) in old.0.jobs.entries().filter(|(_, job)| earlier.contains_key(&job.id)) {
            let (name, before) = (old.0.job_name(id).to_owned(), Some(shown[id]));
            jobs.push(JobDifference {
                id: job.id.clone(),
                name,
                before,
                after: None,
                difference: None,
                interval: None,
            });
        }
        let margin = margin(old.1.shares(old.0).into_iter(), new.1.shares(new.0).into_iter());
        let counted = new.0.jobs_counted().max(1);
        let margin = if margin > 0.0 { margin.max(LEAST_MARGIN / counted as f64) } else { margin };
        Self {
            overall: Difference::new(old.0.share_on_time(shown), new.0.share_on_time(&chances), margin),
            jobs,
        }
    }

    /// Widens each interval to take in that of another comparison of the same jobs.
    pub fn cover(&mut self, other: &Self) {
        self.overall.cover(other.overall.interval);
        for (own, theirs) in self.jobs.iter_mut().zip(&other.jobs) {
            let both = own.interval.zip(theirs.interval);
            own.interval = both.map(|(own, theirs)| [own[0].min(theirs[0]), own[1].max(theirs[1])]);
        }
    }
}

impl Outcomes {
    /// Each job's chance.
    pub fn chances(&self, problem: &Problem) -> IdVec<JobId, f64> {
        by_job(problem, self).map(|runs| f64::from(runs.iter().sum::<f32>()) / runs.len() as f64)
    }
}
