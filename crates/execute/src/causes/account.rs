//! What each cause is charged with, over the runs in which a job is late.

use std::collections::BTreeMap;

use elbowroom_model::{Link, TaskId};

use super::{Cause, Loss};

/// Each entry is weighted by the cause's share of its run.
#[derive(Clone, Debug, Default)]
pub struct Account {
    /// In late runs.
    pub runs: f64,
    pub losses: Vec<(Loss, f64)>,
    /// For a broken lag, what held its later task up; and for a queue, what held up the work ahead.
    pub reasons: BTreeMap<Cause, f64>,
}

#[derive(Clone, Debug, Default)]
pub struct RiskAccounts {
    pub late_runs: usize,
    pub accounts: BTreeMap<Cause, Account>,
}

impl RiskAccounts {
    /// `root` gives what lies behind one of the losses.
    pub(super) fn add(
        &mut self,
        cause: Cause,
        share: f64,
        losses: &[Loss],
        root: impl Fn(&Loss) -> Option<Cause>,
    ) {
        let (account, own) =
            (self.accounts.entry(cause).or_default(), losses.iter().filter(|loss| loss.cause == cause));
        account.runs += share;
        account.losses.extend(own.clone().map(|&loss| (loss, share)));
        if let Some(reason) = own.max_by(|one, other| one.length.total_cmp(&other.length)).and_then(root) {
            *account.reasons.entry(reason).or_default() += share;
        }
    }

    pub(super) fn add_broken_lag(&mut self, link: Link, share: f64, reason: Option<Cause>) {
        let account = self.accounts.entry(Cause::BrokenLag(link)).or_default();
        account.runs += share;
        if let Some(reason) = reason {
            *account.reasons.entry(reason).or_default() += share;
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.late_runs += other.late_runs;
        for (cause, theirs) in other.accounts {
            let own = self.accounts.entry(cause).or_default();
            own.runs += theirs.runs;
            own.losses.extend(theirs.losses);
            for (reason, share) in theirs.reasons {
                *own.reasons.entry(reason).or_default() += share;
            }
        }
    }

    /// Each cause with its share of the risk, largest first.
    pub fn ranked(&self) -> Vec<(Cause, f64, &Account)> {
        let runs = self.late_runs as f64;
        let mut all: Vec<_> =
            self.accounts.iter().map(|(&cause, account)| (cause, account.runs / runs, account)).collect();
        all.sort_by(|one, other| other.1.total_cmp(&one.1));
        all
    }
}

impl Account {
    /// The reason that at least half of its runs have.
    pub fn main_reason(&self) -> Option<Cause> {
        self.reasons.iter().find(|&(_, &runs)| 2.0 * runs >= self.runs).map(|(&reason, _)| reason)
    }

    /// The time that a late run usually loses to it.
    pub fn usual_length(&self) -> f64 {
        self.losses.iter().map(|(loss, share)| loss.length * share).sum::<f64>() / self.runs
    }

    /// The tasks that `which` picks from the losses, the one with the most time first.
    pub fn tasks_by_time(&self, which: impl Fn(&Loss) -> Option<TaskId>) -> Vec<(TaskId, f64)> {
        let mut times: BTreeMap<TaskId, f64> = BTreeMap::new();
        for (loss, share) in &self.losses {
            if let Some(task) = which(loss) {
                *times.entry(task).or_default() += loss.length * share;
            }
        }
        let mut tasks: Vec<_> = times.into_iter().collect();
        tasks.sort_by(|one, other| other.1.total_cmp(&one.1));
        tasks
    }

    /// The period in the middle of all those in which the task loses time.
    pub fn usual_period(&self, task: TaskId) -> Option<[f64; 2]> {
        let mut own: Vec<_> = self.losses.iter().filter(|(loss, _)| loss.task == task).collect();
        own.sort_by(|one, other| one.0.period[1].total_cmp(&other.0.period[1]));
        let mut left = own.iter().map(|(loss, share)| loss.length * share).sum::<f64>() / 2.0;
        let middle = own.into_iter().find(|(loss, share)| {
            left -= loss.length * share;
            left <= 0.0
        });
        middle.map(|(loss, _)| loss.period)
    }
}
