//! Which jobs an event puts at risk, and which it takes out of it.
//!
//! A job's alerts alternate: `at_risk`, then `safe` or `missed`. Only a job that is cancelled, or leaves the state,
//! gets no second one.

use std::collections::{BTreeMap, BTreeSet};

use elbowroom::internal::{Applied, Day};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

/// The jobs whose last alert was `at_risk`.
pub type AtRisk = BTreeSet<String>;

/// A job has become at risk, or is so no longer.
#[derive(Debug, PartialEq, Serialize, JsonSchema)]
pub struct Alert {
    /// The job.
    pub job: String,
    /// How it stands now.
    pub status: AlertStatus,
    /// Its chance of being on time: 0 or 1 once it has finished.
    pub on_time: f64,
}

/// How a job stands: its chance has fallen below the threshold; or has come back, or it has finished on time; or it
/// has finished late.
// With a comment on each variant the schema is no plain `enum`, and generated clients misread it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum AlertStatus {
    AtRisk,
    Safe,
    Missed,
}

/// What an answer's chances say of a job.
#[derive(Clone, Copy)]
enum Outlook {
    Risky(f64),
    Safe(f64),
    /// It is over or, in a large plan, far off.
    Untold,
}

/// What the state says of a job.
#[derive(Clone, Copy)]
enum Fate {
    Open,
    OnTime,
    Late,
    /// Cancelled, or no longer in the state.
    Gone,
}

/// The jobs at risk after the event that `day` has just applied, and that event's alerts, in the order of job ids.
pub fn review(before: &AtRisk, applied: &Applied, day: &Day) -> (AtRisk, Vec<Alert>) {
    let Applied { event, answer, .. } = applied;
    let risky: BTreeSet<_> = answer.at_risk.iter().collect();
    let mut outlooks: BTreeMap<_, _> = before.iter().map(|job| (job, Outlook::Untold)).collect();
    for chance in &answer.chances {
        if risky.contains(&chance.job) {
            outlooks.insert(&chance.job, Outlook::Risky(chance.on_time));
        } else if let Some(outlook) = outlooks.get_mut(&chance.job) {
            *outlook = Outlook::Safe(chance.on_time);
        }
    }
    let (mut after, mut alerts) = (AtRisk::new(), Vec::new());
    for (job, outlook) in outlooks {
        // Having a chance is no proof that a job is open: in a large plan, chances lag a few events behind.
        let fate = fate(job, event, day);
        if let Some((status, on_time)) = news(before.contains(job), outlook, fate) {
            alerts.push(Alert { job: job.clone(), status, on_time });
        }
        if let (Fate::Open, Outlook::Risky(_) | Outlook::Untold) = (fate, outlook) {
            after.insert(job.clone());
        }
    }
    (after, alerts)
}

/// The alert for one job, with its chance.
fn news(was_at_risk: bool, outlook: Outlook, fate: Fate) -> Option<(AlertStatus, f64)> {
    match (was_at_risk, fate, outlook) {
        (false, Fate::Open, Outlook::Risky(chance)) => Some((AlertStatus::AtRisk, chance)),
        (true, Fate::Open, Outlook::Safe(chance)) => Some((AlertStatus::Safe, chance)),
        (true, Fate::OnTime, _) => Some((AlertStatus::Safe, 1.0)),
        (true, Fate::Late, _) => Some((AlertStatus::Missed, 0.0)),
        _ => None,
    }
}

fn fate(job: &str, event: &Value, day: &Day) -> Fate {
    let Some((found, has_begun)) = day.job(job) else { return Fate::Gone };
    if !found.finished {
        return Fate::Open;
    }
    let is_named = match &event["job"] {
        Value::Number(number) => number.to_string() == job,
        name => name == job,
    };
    let is_called_off = event["event"] == "cancel" && is_named;
    if is_called_off || !has_begun {
        return Fate::Gone;
    }
    if found.slack.is_some_and(|slack| slack < 0.0) { Fate::Late } else { Fate::OnTime }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_only_loses_its_chance_is_not_safe() {
        assert_eq!(news(true, Outlook::Untold, Fate::Open), None);
    }

    #[test]
    fn a_stale_chance_does_not_put_a_finished_job_at_risk() {
        assert_eq!(news(true, Outlook::Risky(0.1), Fate::Late), Some((AlertStatus::Missed, 0.0)));
        assert_eq!(news(false, Outlook::Risky(0.1), Fate::Late), None);
    }
}
