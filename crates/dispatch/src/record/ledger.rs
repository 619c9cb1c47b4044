//! What the state keeps of the record: which ids have been used, and which merges stand.

use std::collections::BTreeMap;

use elbowroom_model::Problem;
use serde::{Deserialize, Serialize};

use super::visit::Visit;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ledger {
    /// By the id of a first visit: the highest number of a recorded visit, and when the last of them finished.
    jobs: BTreeMap<String, (u32, Option<f64>)>,
    /// The serials of the merges that have not been undone, in order.
    pub merges: Vec<u64>,
}

/// Splits `8601/2` into `8601` and 2.
fn numbered(id: &str) -> Option<(&str, u32)> {
    let (first, written) = id.rsplit_once('/')?;
    written
        .parse()
        .ok()
        .filter(|number: &u32| *number > 1 && number.to_string() == written)
        .map(|number| (first, number))
}

/// The id under which the first visit came, if this is the id of a later one.
pub fn job_of_visit(id: &str) -> Option<&str> {
    numbered(id).map(|(first, _)| first)
}

impl Ledger {
    /// Whether this id has been used. A visit that is still in the state may have been too.
    pub fn has(&self, id: &str) -> bool {
        let is_visit = |(first, number)| self.jobs.get(first).is_some_and(|&(highest, _)| number <= highest);
        self.jobs.contains_key(id) || numbered(id).is_some_and(is_visit)
    }

    /// An id such as `WO/17` is a visit only if `WO` has been used too.
    fn first_id<'i>(&self, id: &'i str, is_taken: impl Fn(&str) -> bool) -> &'i str {
        job_of_visit(id).filter(|first| self.jobs.contains_key(*first) || is_taken(first)).unwrap_or(id)
    }

    /// The id for a job that comes under this one. `is_taken` knows the ids that are in the state.
    pub fn next_visit(&self, id: &str, is_taken: impl Fn(&str) -> bool) -> String {
        if !self.has(id) && !is_taken(id) {
            return id.to_owned();
        }
        let first = self.first_id(id, &is_taken);
        let mut number = self.jobs.get(first).map_or(1, |&(highest, _)| highest).saturating_add(1);
        while is_taken(&format!("{first}/{number}")) || self.jobs.contains_key(&format!("{first}/{number}")) {
            number += 1;
        }
        format!("{first}/{number}")
    }

    /// Of the later visits under this id that the problem has, the last.
    pub fn latest_visit(&self, id: &str, problem: &Problem) -> Option<String> {
        let has_job = |id: &str| problem.jobs.iter().any(|job| job.id == id);
        let first = if has_job(id) { id } else { self.first_id(id, has_job) };
        let visits = problem
            .jobs
            .iter()
            .filter_map(|job| Some((numbered(&job.id).filter(|own| own.0 == first)?.1, &job.id)));
        visits.max().filter(|_| self.has(first) || has_job(first)).map(|(_, id)| id.clone())
    }

    /// When the last recorded visit under this id finished.
    pub fn last_finish(&self, id: &str) -> Option<f64> {
        self.jobs.get(id).or_else(|| self.jobs.get(job_of_visit(id)?))?.1
    }

    /// `problem` is the one that the visits were part of.
    pub fn note_merge(&mut self, serial: u64, visits: &[Visit], problem: &Problem) {
        self.merges.push(serial);
        for visit in visits {
            let first = self.first_id(&visit.job, |id| problem.spec.jobs.contains_key(id));
            let number = numbered(&visit.job).filter(|_| first != visit.job).map_or(1, |(_, number)| number);
            let (highest, finish) = self.jobs.entry(first.to_owned()).or_default();
            *highest = number.max(*highest);
            let ended = visit.finish.as_ref().or(visit.release.as_ref()).map(|moment| moment.at);
            *finish = finish.iter().copied().chain(ended).reduce(f64::max);
        }
    }
}
