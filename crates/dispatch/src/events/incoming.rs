//! The problem that the day has after `merge`, or after `replan` with a `problem`.

use std::sync::Arc;

use elbowroom_model::spec::{self, BARE_JOB, Count, DEFAULT_SPREAD, Map, Stock};
use elbowroom_model::{Job, Problem, Spec};
use indexmap::IndexMap;

use super::amendments::{check_is_waiting, unsound};
use super::context::{EventContext, Remarks};
use crate::document::{
    Document, delivery_id, job_ids, keep_defined_routines, merge_supply, on_clock_of, rename_jobs,
    share_out_defaults, without_saved_day,
};
use crate::record::Visit;
use crate::refusal::{Code, Refusal};
use crate::state::Rescaling;

/// Added to the name of a routine that a new problem defines otherwise, for the jobs that still have it.
pub(super) const EARLIER: &str = ", earlier";

impl EventContext<'_> {
    fn incoming(self, problem: &Spec) -> Result<Spec, Refusal> {
        let spec = on_clock_of(&self.day.problem().spec, &without_saved_day(problem));
        spec.map_err(|cause| unsound(format!("`problem`: {cause}")))
    }

    /// Also returns the jobs that go to the record.
    pub(super) fn merged_with(
        self,
        problem: &Spec,
        remarks: &mut Remarks,
    ) -> Result<(Document, Vec<Visit>), Refusal> {
        let (mut new, mut document) = (self.incoming(problem)?, self.documents.current().map_err(unsound)?);
        let of_jobs = new.jobs.values().map(|job| &job.tasks);
        of_jobs
            .chain(new.routines.values())
            .chain([&new.tasks])
            .flat_map(|tasks| tasks.values())
            .try_for_each(check_is_waiting)?;
        let record = self.retire(&mut document, remarks).map_err(unsound)?;
        document.share_out_defaults().map_err(unsound)?;
        document.forget_missing();
        keep_defined_routines(&mut document, &mut new).map_err(unsound)?;
        let changed = new
            .routines
            .iter()
            .filter(|&(name, new)| document.spec.routines.get(name).is_some_and(|own| own != new));
        remarks.notes.extend(
            changed.map(|(name, _)| format!("the routine `{name}` is changed, for the new jobs only")),
        );
        let spec = document.edit();
        if spec.working_day.is_some() && new.working_day != spec.working_day {
            return Err(unsound("`problem`: its `working_day` is not the day's".into()));
        }
        if new.law.is_some() && new.law != spec.law {
            return Err(unsound("`problem`: its `law` is not the day's; leave it out".into()));
        }
        spec.working_day.clone_from(&new.working_day);
        merge_routines(spec, &mut new);
        share_out_defaults(&mut new, spec.spread.or(Some(DEFAULT_SPREAD))).map_err(unsound)?;
        let own_ids = job_ids(&new);
        for id in &own_ids {
            let is_taken = |other: &str| {
                let is_new =
                    other != id && own_ids.iter().chain(remarks.visits.values()).any(|own| own == other);
                is_new || self.day.catalog.find_job(other).is_some()
            };
            let visit = self.ledger.next_visit(id, is_taken);
            remarks.visits.extend((visit != *id).then(|| (id.clone(), visit)));
        }
        rename_jobs(&mut new, &remarks.visits);
        self.merge_goods(spec, &new, &record);
        spec.jobs.extend(new.jobs.drain(..));
        spec.tasks.extend(new.tasks.drain(..));
        remarks.notes.extend(merge_supply(&mut document, &new).map_err(unsound)?);
        Ok((document, record))
    }

    /// The day knows its own stock, and takes only the deliveries that are to come. A budget is for the new jobs.
    fn merge_goods(self, spec: &mut Spec, new: &Spec, record: &[Visit]) {
        let (problem, scale) = (self.day.problem(), &self.day.problem().timescale);
        let time = |delivery: &spec::Delivery| delivery.at.as_ref().and_then(|at| scale.moment(at).ok());
        for (name, stock) in new.stock.iter() {
            let Some(own) = spec.stock.get_mut(name) else {
                spec.stock.insert(name.clone(), stock.clone());
                continue;
            };
            let mut details = own.details();
            let known: Vec<_> = details.deliveries.iter().map(|own| (time(own), own.amount)).collect();
            for mut delivery in stock.details().deliveries {
                if time(&delivery).is_some_and(|time| time < self.now)
                    || known.contains(&(time(&delivery), delivery.amount))
                {
                    continue;
                }
                let is_free =
                    |id: &String| details.deliveries.iter().all(|own| own.name.as_ref() != Some(id));
                let numbered = (0..).map(|position| delivery_id(name, position, &spec::Delivery::default()));
                delivery.name = delivery.name.into_iter().chain(numbered).find(is_free);
                details.deliveries.push(delivery);
            }
            *own = Stock::Detailed(details);
        }
        for (name, limit) in new.budgets.iter() {
            let kept = problem.jobs.iter().filter(|job| record.iter().all(|visit| visit.job != job.id));
            let spends =
                kept.flat_map(|job| &job.tasks).flat_map(|&task| &self.live.view(self.day).mode(task).spends);
            let spent: i64 = spends
                .filter(|(budget, _)| problem.budgets[*budget].name == *name)
                .map(|(_, amount)| amount)
                .sum();
            spec.budgets.insert(name.clone(), Count(limit.0.saturating_add(spent as u32)));
        }
    }

    /// Each job is the latest visit under its id, unless that had finished before the job's release.
    pub(super) fn replaced_by(self, problem: &Spec, remarks: &mut Remarks) -> Result<Document, Refusal> {
        let (mut new, old) = (self.incoming(problem)?, self.day.problem());
        new.spread = new.spread.or(Some(DEFAULT_SPREAD));
        let own_ids = job_ids(&new);
        if own_ids.is_empty() {
            return Err(unsound("`problem` has no jobs; leave it out to plan the rest anew".into()));
        }
        let mut renamed = IndexMap::<String, String>::new();
        for id in &own_ids {
            let is_own =
                |other: &str| other != id && own_ids.iter().chain(renamed.values()).any(|own| own == other);
            let release = new.jobs.get(id).and_then(|job| old.timescale.moment(job.release.as_ref()?).ok());
            let latest = self.ledger.latest_visit(id, old).filter(|visit| !is_own(visit));
            let latest = latest.or_else(|| self.day.catalog.find_job(id).map(|_| id.clone()));
            let visit = match latest {
                _ if self.returns(latest.as_ref().unwrap_or(id), release) => self
                    .ledger
                    .next_visit(id, |other| is_own(other) || self.day.catalog.find_job(other).is_some()),
                Some(visit) => visit,
                None if self.ledger.has(id) => {
                    let fix = "leave it out, or give it the `release` of its new visit";
                    return Err(Code::InRecord
                        .because(format!("job `{id}` has finished, and is in the record; {fix}")));
                }
                None => continue,
            };
            renamed.extend((visit != *id).then(|| (id.clone(), visit)));
        }
        for (id, visit) in &renamed {
            let tasks = self.day.catalog.find_job(id).into_iter().flat_map(|job| &old.jobs[job].tasks);
            if let Some(&task) = tasks.into_iter().find(|&&task| self.day.status(task).is_active()) {
                let (task, fix) =
                    (self.id(task), format!("give both `{id}` and `{visit}`, or send `update`"));
                let text =
                    format!("job `{id}` stands for its latest visit, but `{task}` is under way too; {fix}");
                return Err(Code::WrongStatus.because(text));
            }
        }
        rename_jobs(&mut new, &renamed);
        remarks.visits = renamed;
        Ok(Document::new(Arc::new(self.with_finished_jobs(new)), false))
    }

    /// Whether a job with this release comes after the visit of this id has finished.
    fn returns(self, id: &str, release: Option<f64>) -> bool {
        let (problem, times) = (self.day.problem(), &self.live.forecast.times);
        let finish = match self.day.catalog.job(id).map(|job| &problem.jobs[job].tasks) {
            Ok(tasks) if tasks.iter().all(|&task| self.day.status(task).is_over()) => tasks
                .iter()
                .filter(|&&task| self.day.has_started(task))
                .map(|&task| times[task].end)
                .reduce(f64::max),
            Ok(_) => None,
            Err(_) => self.ledger.last_finish(id).map(|finish| problem.timescale.ticks(finish)),
        };
        finish.zip(release).is_some_and(|(finish, release)| release > finish)
    }

    /// A plan names its jobs for good, so one that comes again cannot become a new visit.
    pub(super) fn check_no_job_returns(self, new: &Problem) -> Result<(), Refusal> {
        let to_day = Rescaling::between(&new.timescale, &self.day.problem().timescale);
        for job in new.jobs.iter() {
            let is_stated = job.tasks.iter().any(|&task| new.labels[task].started.is_some());
            let release =
                new.spec.jobs.get(&job.id).and_then(|job| new.timescale.moment(job.release.as_ref()?).ok());
            let is_recorded = self.ledger.has(&job.id) && self.day.catalog.find_job(&job.id).is_none();
            if is_recorded || !is_stated && self.returns(&job.id, release.map(|time| to_day.moment(time))) {
                let fix = "send the plan's problem with `merge`, which makes a new visit of it";
                let code = if is_recorded { Code::InRecord } else { Code::WrongStatus };
                return Err(code.because(format!("the plan has job `{}`, which has finished; {fix}", job.id)));
            }
        }
        Ok(())
    }

    /// Adds the finished jobs that a new problem lacks, for the next merge to record. If they need what it lacks too,
    /// they are dropped.
    fn with_finished_jobs(self, mut new: Spec) -> Spec {
        let (old, ids) = (self.day.problem(), job_ids(&new));
        let is_finished = |job: &&Job| job.tasks.iter().all(|&task| self.day.status(task).is_over());
        let lacking = old
            .jobs
            .iter()
            .filter(is_finished)
            .map(|job| &job.id)
            .filter(|id| !ids.contains(id) && *id != BARE_JOB);
        let mut kept = Spec {
            jobs: lacking.map(|id| (id.clone(), old.spec.jobs[id].clone())).collect::<Map<_>>(),
            ..Spec::clone(&old.spec)
        };
        kept.tasks.clear();
        if kept.jobs.is_empty() || share_out_defaults(&mut kept, new.spread).is_err() {
            return new;
        }
        let original = new.clone();
        merge_routines(&mut kept, &mut new);
        kept.jobs.extend(new.jobs.drain(..));
        (new.jobs, new.routines, new.now) = (kept.jobs, kept.routines, new.now.or(kept.now));
        if Problem::build(new.clone()).is_ok() { new } else { original }
    }
}

/// Gives both problems all the routines. The day's jobs keep theirs as they were.
fn merge_routines(spec: &mut Spec, new: &mut Spec) {
    for (name, routine) in new.routines.iter() {
        let Some(old) = spec.routines.insert(name.clone(), routine.clone()).filter(|old| old != routine)
        else {
            continue;
        };
        let mut earlier = format!("{name}{EARLIER}");
        while spec.routines.contains_key(&earlier) {
            earlier += EARLIER;
        }
        let users = spec.jobs.values_mut().filter(|job| job.routine.as_ref() == Some(name));
        if users.map(|job| job.routine = Some(earlier.clone())).count() > 0 {
            spec.routines.insert(earlier, old);
        }
    }
    new.routines.clone_from(&spec.routines);
}
