//! What events have put in force, each with the events that take back just that.

use elbowroom_model::spec::Scalar;
use elbowroom_model::{Job, TaskId, Unit};
use serde::Serialize;
use serde_json::{Value, json};

use super::overview::{job_title, task_title};
use crate::dispatcher::Dispatcher;
use crate::document::{Document, MovedDate, MovedKind, Subject};
use crate::state::{Outage, Status, Taken};

#[derive(Clone, Debug, Default, Serialize)]
pub struct InForce {
    /// `outage`, `hold`, `pin`, `overtime`, `cancellation`, `arrival` or `departure`.
    pub kind: &'static str,
    /// By its name.
    pub subject: String,
    from: Option<f64>,
    /// The end of a period, or the time of a pin or a moved date.
    pub until: Option<f64>,
    /// What a moved date was.
    was: Option<f64>,
    /// They have no `at`.
    pub take_back: Vec<Value>,
}

impl InForce {
    fn new(kind: &'static str, subject: String, until: Option<f64>, take_back: Value) -> Self {
        Self { kind, subject, until, take_back: vec![take_back], ..Self::default() }
    }
}

impl Dispatcher {
    /// # Errors
    /// If the amendments no longer apply, which is a fault.
    pub fn in_force(&self) -> Result<Vec<InForce>, String> {
        let (day, mut document) = (&self.day, self.documents.current()?);
        let mut found: Vec<_> =
            day.outages.after(day.now).flat_map(|outage| self.outage_in_force(outage)).collect();
        found.extend(self.overtime_in_force(&document));
        found.extend(self.problem().jobs.iter().flat_map(|job| self.restrictions(job)));
        let moved = document.moved_dates.clone();
        found.extend(moved.iter().filter_map(|moved| self.moved_date(&mut document, moved)));
        Ok(found)
    }

    /// One for each of its units.
    fn outage_in_force(&self, outage: &Outage) -> Vec<InForce> {
        let (day, problem, number) = (&self.day, self.problem(), outage.serial + 1);
        let entry = |subject, take_back| InForce {
            from: day.number(outage.from),
            ..InForce::new("outage", subject, day.number(outage.until), take_back)
        };
        if let Taken::Person(person) = outage.taken {
            let name = &problem.people[person].name;
            return vec![entry(name.clone(), json!({"event": "restore", "person": name, "outage": number}))];
        }
        let of_unit = |&unit: &Unit| {
            let mut event = json!({"event": "restore", "resource": outage.subject, "outage": number});
            if outage.units().len() > 1 {
                event["unit"] = self.unit_name(unit).into();
            }
            entry(day.name_or_label(unit), event)
        };
        outage.units().iter().map(of_unit).collect()
    }

    fn overtime_in_force(&self, document: &Document) -> Vec<InForce> {
        let (day, mut found) = (&self.day, Vec::new());
        for given in &document.overtime {
            let Ok([from, until]) = self.problem().timescale.period(&given.period) else { continue };
            if until > day.now.ceil() {
                let (whose, [from, until]) = (
                    if given.is_person { "person" } else { "calendar" },
                    [from, until].map(|time| day.number(time)),
                );
                let event = json!({"event": "overtime", whose: given.name, "from": from, "until": until, "withdraw": true});
                found.push(InForce { from, ..InForce::new("overtime", given.name.clone(), until, event) });
            }
        }
        found
    }

    /// A job's holds, pins and cancellations. What holds for the whole job is one entry.
    fn restrictions(&self, job: &Job) -> Vec<InForce> {
        let (day, problem, mut found) = (&self.day, self.problem(), Vec::new());
        let title =
            || problem.spec.jobs.get(&job.id).and_then(|own| own.name.clone()).unwrap_or(job.id.clone());
        let having = |status| job.tasks.iter().copied().filter(move |&task| day.status(task) == status);
        // A time that has passed lifts a hold.
        let past = day.number(day.now.min(0.0));
        let holds: Vec<_> = having(Status::Waiting).map(|task| (task, day.facts[task].held_until)).collect();
        if holds.len() > 1 && holds.iter().all(|hold| hold.1 == holds[0].1 && hold.1 > day.now) {
            let event = json!({"event": "hold", "job": job.id, "until": past});
            found.push(InForce::new("hold", title(), day.number(holds[0].1), event));
        } else {
            for (task, until) in holds.into_iter().filter(|hold| hold.1 > day.now) {
                let event = json!({"event": "hold", "task": day.catalog.id(task), "until": past});
                found.push(InForce::new("hold", self.full_title(task), day.number(until), event));
            }
        }
        for (task, pin) in having(Status::Waiting).filter_map(|task| Some((task, day.facts[task].pin?))) {
            let event = json!({"event": "unpin", "task": day.catalog.id(task)});
            found.push(InForce::new("pin", self.full_title(task), day.number(pin), event));
        }
        // What the problem itself skips or leaves out was cancelled by nobody.
        let cancelled: Vec<_> =
            having(Status::Cancelled).filter(|&task| !problem.labels[task].is_skipped).collect();
        let restore = |&task: &TaskId| json!({"event": "restore", "task": day.catalog.id(task)});
        if cancelled.len() > 1 && having(Status::Cancelled).count() == job.tasks.len() {
            let take_back = cancelled.iter().map(restore).collect();
            found.push(InForce { kind: "cancellation", subject: title(), take_back, ..InForce::default() });
        } else {
            let entry =
                |task: &TaskId| InForce::new("cancellation", self.full_title(*task), None, restore(task));
            found.extend(cancelled.iter().map(entry));
        }
        found
    }

    /// The name of the task or job that an event is about, if the day has it.
    pub fn title_of(&self, event: &Value) -> Option<String> {
        let catalog = &self.day.catalog;
        match event["task"].as_str() {
            Some(task) => catalog.find(task).map(|task| self.full_title(task)),
            None => {
                catalog.find_job(event["job"].as_str()?).map(|job| self.problem().job_name(job).to_owned())
            }
        }
    }

    fn full_title(&self, task: TaskId) -> String {
        let problem = self.problem();

        format!("{} {}", job_title(problem, task), task_title(problem, task))
    }

    /// `None` if it is back where it was, or its work is over.
    fn moved_date(&self, document: &mut Document, moved: &MovedDate) -> Option<InForce> {
        let (day, problem, id) = (&self.day, self.problem(), moved.subject.id());
        let (key, title, is_over) = match moved.subject {
            Subject::Job(_) => {
                let job = day.catalog.find_job(id)?;
                let is_over = problem.jobs[job].tasks.iter().all(|&task| day.status(task).is_over());
                ("job", problem.job_name(job).to_owned(), is_over)
            }
            _ => {
                let task = day.catalog.find(id)?;
                ("task", self.full_title(task), problem.tasks[task].is_work() && day.status(task).is_over())
            }
        };
        let (kind, scale) =
            (if moved.kind == MovedKind::Release { "arrival" } else { "departure" }, &problem.timescale);
        let read = |date: &Scalar| {
            if moved.kind == MovedKind::Release { scale.moment(date) } else { scale.end_moment(date) }
        };
        let earliest = |dates: &[Option<Scalar>]| {
            dates.iter().flatten().filter_map(|date| day.number(read(date).ok()?)).reduce(f64::min)
        };
        let (was, is) = (earliest(&moved.was), earliest(&document.dates_of(&moved.subject, moved.kind)));
        let event = json!({"event": "restore", key: id, "date": moved.kind});
        (!is_over && was != is).then(|| InForce { was, ..InForce::new(kind, title, is, event) })
    }
}
