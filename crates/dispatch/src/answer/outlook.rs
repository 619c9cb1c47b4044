//! How one job stands, with all that an explanation of it needs. Times are in ticks.

use elbowroom_execute::causes::RiskAccounts;
use elbowroom_model::{JobId, Miss, PersonId, REAL_NEVER};

use crate::dispatcher::Dispatcher;
use crate::record::{Recorder, Visit, Wait};
use crate::rollout::ChanceEstimate;
use crate::state::{Outage, Taken};

/// A job that has work left.
pub struct OpenJob {
    pub job: JobId,
    /// As the state gives it, where it does.
    pub chance: f64,
    pub finish: f64,
    /// What it is forecast to miss.
    pub miss: Option<Miss>,
    /// The time that it has lost so far. The accounts refer to these by their places.
    pub waits: Vec<Wait>,
    pub accounts: RiskAccounts,
    /// The outages of people.
    pub absences: Vec<(PersonId, [f64; 2])>,
}

pub enum Outlook {
    Finished(Box<Visit>),
    Open(OpenJob),
}

impl Dispatcher {
    /// The finished jobs that are still in the state, as the record will have them.
    pub fn finished_visits(&self) -> Vec<Visit> {
        let (jobs, recorder) = (&self.problem().jobs, Recorder::new(self.live.view(&self.day), &self.traces));
        let is_over = |&job: &JobId| jobs[job].tasks.iter().all(|&task| self.day.status(task).is_over());
        jobs.ids().filter(is_over).map(|job| recorder.visit(job)).collect()
    }

    pub fn outlook(&self, job: JobId) -> Outlook {
        let view = self.live.view(&self.day);
        let (recorder, tasks) = (Recorder::new(view, &self.traces), &self.problem().jobs[job].tasks);
        let waits = recorder.waits_so_far(job);
        let lengths: Vec<_> = waits.iter().map(|wait| self.problem().timescale.ticks(wait.length)).collect();
        let has_work = tasks.iter().any(|&task| !self.day.status(task).is_over());
        let Some((sampled, accounts)) = has_work.then(|| self.sampler().risk(job, &lengths)).flatten() else {
            return Outlook::Finished(Box::new(recorder.visit(job)));
        };
        let stated = ChanceEstimate::of(self.sampler(), self.events).chances;
        let absence = |outage: &Outage| match outage.taken {
            Taken::Person(person) => Some((person, [outage.from, outage.until])),
            Taken::Units { .. } => None,
        };
        Outlook::Open(OpenJob {
            job,
            chance: stated.iter().find(|&&(own, _)| own == job).map_or(sampled, |&(_, chance)| chance),
            finish: tasks.iter().map(|&task| view.forecast.times[task].end).fold(-REAL_NEVER, f64::max),
            miss: view.miss(job),
            waits,
            accounts,
            absences: self.day.outages.list.iter().filter_map(absence).collect(),
        })
    }
}
