//! Events that change the problem itself. Each is checked against the facts, and becomes an [`Amendment`].

use std::sync::Arc;

use elbowroom_model::spec::{Count, Scalar};
use elbowroom_model::{Job, TaskId, Time, spec};
use serde_json::{Value, json};

use super::carry::carry_draft;
use super::context::{Change, Draft, EventContext, Fitting, Prepared, one_of};
use super::feasibility::check_no_new_loop;
use super::history::Inverse;
use super::report::{Name, Report};
use super::schema::PROGRESS_KEYS;
use crate::document::{Amendment, Documents, Keys, Section, Subject, delivery_id};
use crate::refusal::{Code, Refusal};
use crate::state::{Status, check_facts};

impl EventContext<'_> {
    pub(super) fn amend(self, report: &Report) -> Prepared {
        let (amendment, mut draft) = (self.amendment(report)?, self.draft(Fitting::Keep));
        let mut inverse = Inverse { amends: true, ..Inverse::default() };
        match (report, &amendment) {
            (Report::AddTask { id, .. }, _) => inverse.subject = Some(id.clone()),
            (Report::AddJob { id, .. }, Amendment::AddJob { id: visit, .. }) if id != visit => {
                draft.remarks.visits.insert(id.clone(), visit.clone());
            }
            (Report::Update { subject: Subject::Task(id), keys }, _) => {
                let task =
                    self.day.catalog.task(id).ok().filter(|&task| self.day.status(task) == Status::Cancelled);
                if let Some(task) = task.filter(|_| keys.get("skip") == Some(&json!(false))) {
                    inverse.statuses = Inverse::status(self.day, &[task]).statuses;
                    self.revive(&mut draft, task)?;
                }
                inverse.subject = Some(id.clone());
            }
            _ => {}
        }
        let removed = match &amendment {
            Amendment::Define { name, keys: None, .. } => Some(format!("`{name}` is still needed: ")),
            _ => None,
        };
        let amended = self.amended(draft, [amendment]);
        let draft =
            amended.map_err(|refusal| refusal.code.because(removed.unwrap_or_default() + &refusal.text))?;
        if self.recorded.is_none() {
            check_no_new_loop(self.day.problem(), draft.day.problem()).map_err(unsound)?;
        }
        Ok((Change::Draft(draft), Some(inverse)))
    }

    /// Carries a draft over to the problem with these amendments.
    pub(super) fn amended(
        self,
        draft: Box<Draft>,
        amendments: impl IntoIterator<Item = Amendment>,
    ) -> Result<Box<Draft>, Refusal> {
        let mut documents = self.documents.clone();
        for amendment in amendments {
            documents.push(self.serial, Arc::new(amendment)).map_err(unsound)?;
        }
        self.carried_to(draft, documents)
    }

    pub(super) fn carried_to(
        self,
        mut draft: Box<Draft>,
        documents: Documents,
    ) -> Result<Box<Draft>, Refusal> {
        let catalog = documents.current().and_then(|document| document.build()).map_err(unsound)?;
        carry_draft(&mut draft, catalog, self.repairs)?;
        draft.documents = Some(documents);
        Ok(draft)
    }

    fn amendment(self, report: &Report) -> Result<Amendment, Refusal> {
        Ok(match report.clone() {
            Report::AddTask { id, before, task } => {
                check_is_waiting(&task)?;
                before
                    .iter()
                    .try_for_each(|later| self.must_be(Status::Waiting, self.task(later)?).map(drop))?;
                let refusal = self.unknown(&id, String::new());
                if refusal.code == Code::InRecord {
                    return Err(refusal);
                }
                Amendment::AddTask { id, before, task }
            }
            Report::AddJob { id, job } => self.new_job(id, job)?,
            Report::AddPerson { name, person } => Amendment::AddPerson { name, person },
            Report::AddUnits { resource, units } => {
                let known = &self.day.problem().spec.resources;
                if !known.contains_key(&resource) {
                    let text = spec::unknown("resource", &resource, known.keys().map(String::as_str));
                    return Err(Code::UnknownName.because(text));
                }
                Amendment::AddUnits { resource, units }
            }
            Report::Update { subject, keys } => self.update(subject, keys)?,
            Report::Arrival { job, time } => {
                let tasks = &self.day.problem().jobs[self.job(&job)?].tasks;
                if let Some(&task) = tasks.iter().find(|&&task| self.day.has_started(task)) {
                    let (job, task) = (&job.0, self.id(task));
                    let text = format!("job `{job}` is here: `{task}` has started; use `hold` for the rest");
                    return Err(Code::WrongStatus.because(text));
                }
                self.update(Subject::Job(job.0), Keys::from_iter([("release".into(), json!(time))]))?
            }
            Report::Deadline { task, job, time } => {
                let name = one_of(["task", "job"], &task, &job)?.to_owned();
                let keys = Keys::from_iter([("deadline".into(), json!(time)), ("due".into(), Value::Null)]);
                self.update(if job.is_some() { Subject::Job(name) } else { Subject::Task(name) }, keys)?
            }
            Report::Overtime { person, calendar, from, until, withdraw } => {
                self.overtime(person, calendar, &from, &until, withdraw)?
            }
            Report::Restore { task, job, date: Some(kind), .. } => {
                let name = one_of(["task", "job"], &task, &job)?.to_owned();
                let subject = if job.is_some() { Subject::Job(name) } else { Subject::Task(name) };
                Amendment::RestoreDate { subject, kind }
            }
            Report::Define { section, name, keys } => self.definition(section, name, Some(keys))?,
            Report::Remove { person, calendar, resource, routine } => {
                let names = [person, calendar, resource, routine];
                let mut named =
                    Section::ALL.into_iter().zip(names).filter_map(|(section, name)| Some((section, name?)));
                let (Some((section, name)), None) = (named.next(), named.next()) else {
                    return Err(
                        Code::InvalidEvent.because("give one `person`, `calendar`, `resource` or `routine`")
                    );
                };
                self.definition(section, name.0, None)?
            }
            Report::Delivery { stock, delivery, time, amount } => {
                self.delivery(stock.as_deref(), delivery.as_deref(), time, amount)?
            }
            _ => unreachable!("the other reports leave the problem alone"),
        })
    }

    fn new_job(self, id: String, mut job: Box<spec::Job>) -> Result<Amendment, Refusal> {
        let problem = self.day.problem();
        job.tasks.values().try_for_each(check_is_waiting)?;
        if problem.spec.jobs.contains_key(&id) {
            return Err(Code::WrongStatus.because(format!("there is already a job `{id}`")));
        }
        if job.routine.is_none() && job.tasks.is_empty() {
            return Err(Code::InvalidEvent.because(format!("give job `{id}` a `routine` or `tasks`")));
        }
        job.release.get_or_insert_with(|| problem.timescale.write_moment(self.now.floor()));
        let is_taken = |id: &str| problem.spec.jobs.contains_key(id);
        Ok(Amendment::AddJob { id: self.ledger.next_visit(&id, is_taken), job })
    }

    fn update(self, subject: Subject, keys: Keys) -> Result<Amendment, Refusal> {
        let (catalog, people) = (&self.day.catalog, &self.day.problem().spec.people);
        match &subject {
            Subject::Task(id)
                if self.day.problem().spec.jobs.contains_key(id) || catalog.find(id).is_none() =>
            {
                self.task(id)?;
            }
            Subject::Task(id) if keys.contains_key("tasks") => {
                let is_placeholder =
                    self.day.problem().spec.stated(id, |task| &task.placeholder) == Some(&true);
                if !is_placeholder || catalog.task(id).is_err() {
                    return Err(Code::InvalidEvent
                        .because("`update`: update each of a group's `tasks` by its own id"));
                }
            }
            Subject::Task(_) => {}
            Subject::Job(id) => self.job(id).map(drop)?,
            Subject::Person(name) if people.contains_key(name) => {}
            Subject::Person(name) => {
                return Err(Code::UnknownName.because(spec::unknown(
                    "person",
                    name,
                    people.keys().map(String::as_str),
                )));
            }
        }
        let members =
            keys.get("tasks").and_then(Value::as_object).into_iter().flat_map(|tasks| tasks.values());
        let all_keys: Vec<_> =
            members.filter_map(Value::as_object).chain([&keys]).flat_map(Keys::keys).collect();
        if let Some(key) = all_keys.into_iter().find(|key| PROGRESS_KEYS.contains(&key.as_str())) {
            let fix = "report `started`, `expect` or `finished`";
            return Err(Code::InvalidEvent.because(format!("`{key}` cannot be updated; {fix}")));
        }
        let scale = &self.day.problem().timescale;
        for key in ["release", "deadline", "due"] {
            if let Some(date) =
                keys.get(key).and_then(|date| serde_json::from_value::<Scalar>(date.clone()).ok())
            {
                scale
                    .moment(&date)
                    .map_err(|error| Code::InvalidEvent.because(format!("`{key}`: {error}")))?;
            }
        }
        Ok(Amendment::Update { subject, keys })
    }

    /// Without keys, the definition goes.
    fn definition(self, section: Section, name: String, keys: Option<Keys>) -> Result<Amendment, Refusal> {
        let problem = self.day.problem();
        let known = section.names(&problem.spec);
        if keys.is_none() && !known.contains(&name.as_str()) {
            return Err(Code::UnknownName.because(spec::unknown(section.key(), &name, known)));
        }
        let follows = |job: &&Job| {
            section == Section::Routine
                && problem.spec.jobs.get(&job.id).is_some_and(|job| job.routine.as_ref() == Some(&name))
        };
        let is_settled = |job: &&Job| {
            job.tasks.iter().any(|&task| self.day.has_started(task))
                || job.tasks.iter().all(|&task| self.day.status(task).is_over())
        };
        let kept_by =
            problem.jobs.iter().filter(follows).filter(is_settled).map(|job| job.id.clone()).collect();
        Ok(Amendment::Define { section, name, keys, kept_by })
    }

    fn overtime(
        self,
        person: Option<Name>,
        calendar: Option<Name>,
        from: &Option<Scalar>,
        until: &Scalar,
        withdraw: bool,
    ) -> Result<Amendment, Refusal> {
        let (from, until) = (self.moment_or("from", from, self.now)?, self.moment("until", until)?);
        if until <= from {
            return Err(Code::InvalidEvent.because("the overtime ends before it begins"));
        }
        let problem = self.day.problem();
        // Hours that have been worked stay.
        let from = if withdraw { from.floor().max(self.now.ceil()) } else { from.floor() };
        if until.ceil() <= from {
            return Err(Code::TimeInPast.because("that overtime is over"));
        }
        let period = problem.timescale.write_period([from, until.ceil()]);
        let name = one_of(["person", "calendar"], &person, &calendar)?.to_owned();
        let section = if person.is_some() { Section::Person } else { Section::Calendar };
        let known = section.names(&problem.spec);
        if !known.contains(&name.as_str()) {
            return Err(Code::UnknownName.because(spec::unknown(section.key(), &name, known)));
        }
        Ok(match person {
            _ if withdraw => Amendment::EndOvertime { name, is_person: person.is_some(), period },
            Some(_) => Amendment::PersonOvertime { name, period },
            None => Amendment::CalendarOvertime { name, period },
        })
    }

    /// Moves the delivery of this name, or else the stock's next. If there is none, an `amount` makes one.
    fn delivery(
        self,
        stock: Option<&str>,
        name: Option<&str>,
        time: Scalar,
        amount: Option<Count>,
    ) -> Result<Amendment, Refusal> {
        let (catalog, stocks) = (&self.day.catalog, &self.day.problem().spec.stock);
        if let Some(stock) = stock.filter(|&stock| !stocks.contains_key(stock)) {
            return Err(Code::UnknownName.because(spec::unknown(
                "stock",
                stock,
                stocks.keys().map(String::as_str),
            )));
        }
        let mut meant = Vec::new();
        for (own, written) in stocks.iter().filter(|(own, _)| stock.is_none_or(|stock| stock == *own)) {
            for (position, delivery) in written.details().deliveries.iter().enumerate() {
                let id = delivery_id(own, position, delivery);
                let due = catalog.find(&id).map(|task| catalog.problem.tasks[task].release);
                let is_meant = |&due: &Time| name.map_or(due as f64 >= self.now, |name| name == id);
                meant.extend(due.filter(is_meant).map(|due| (due, own, position, id.clone())));
            }
        }
        let (stock, id) = match (meant.into_iter().min(), stock) {
            (Some((_, stock, _, id)), _) => (stock.clone(), id),
            (_, Some(stock)) if amount.is_some() => {
                let positions = stocks[stock].details().deliveries.len()..;
                let mut ids =
                    positions.map(|position| delivery_id(stock, position, &spec::Delivery::default()));
                let id = name.map(str::to_owned).or_else(|| ids.find(|id| catalog.find(id).is_none()));
                (stock.to_owned(), id.unwrap_or_default())
            }
            _ => {
                let fix = "name its `delivery`, or give `stock` and `amount` for a new one";
                return Err(Code::UnknownName.because(format!("no such delivery is expected; {fix}")));
            }
        };
        Ok(Amendment::Delivery { stock, id, time, amount })
    }

    fn revive(self, draft: &mut Draft, task: TaskId) -> Result<(), Refusal> {
        self.nothing_follows(task, false).map_err(|text| Code::WrongStatus.because(text))?;
        draft.make_waiting(task);
        Ok(())
    }

    /// Makes cancelled tasks wait again, be it an event or the problem that left them out.
    pub(super) fn bring_back(self, mut tasks: Vec<TaskId>) -> Prepared {
        let (mut draft, labels) = (self.draft(Fitting::Insert), &self.day.problem().labels);
        let mut amendments = self.taking_up(&mut tasks)?;
        tasks.iter().try_for_each(|&task| self.revive(&mut draft, task))?;
        for &task in tasks.iter().filter(|&&task| labels[task].is_skipped && !labels[task].is_left_out) {
            let keys = Keys::from_iter([("skip".into(), json!(false))]);
            amendments.push(Amendment::Update { subject: Subject::Task(self.id(task).to_owned()), keys });
        }
        let inverse = Inverse { amends: !amendments.is_empty(), ..Inverse::status(self.day, &tasks) };
        if inverse.amends {
            draft = self.amended_within_rules(draft, amendments, false)?;
        }
        let is_left_out = |&&task: &&TaskId| {
            draft
                .day
                .catalog
                .find(self.id(task))
                .is_some_and(|own| draft.day.problem().labels[own].is_skipped)
        };
        if let Some(&task) = tasks.iter().find(is_left_out) {
            let fix = "`update` the group with `\"skip\": false`";
            return Err(
                Code::WrongStatus.because(format!("a group around `{}` is skipped; {fix}", self.id(task)))
            );
        }
        check_facts(&draft.day, &draft.order.bookings)?;
        Ok((Change::Draft(draft), Some(inverse)))
    }
}

pub(super) fn unsound(text: String) -> Refusal {
    Code::InvalidProblem.because(text)
}

pub(super) fn check_is_waiting(task: &spec::Task) -> Result<(), Refusal> {
    if task.started.is_some() || task.finished.is_some() || task.remaining.is_some() {
        return Err(Code::InvalidEvent.because("added work is waiting; report `started` once it is added"));
    }
    task.tasks.iter().flat_map(|members| members.values()).try_for_each(check_is_waiting)
}
