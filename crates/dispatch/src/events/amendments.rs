//! Events that change the problem itself. Each edits the document, which is then built like any other.

use std::sync::Arc;

use elbowroom_model::spec::{Count, List, Scalar};
use elbowroom_model::{BudgetId, IdVec, Mode, Need, Problem, Spec, TaskId, Time, spec};

use super::context::{Change, Draft, EventContext, Prepared, one_of};
use super::event::Report;
use super::history::{Documents, Edit, Inverse};
use crate::state::Status;

impl EventContext<'_> {
    pub(super) fn amend(self, report: &Report) -> Prepared {
        let serial = self.serial;
        let mut documents = self.documents.clone();
        documents.settle(self.history.oldest().unwrap_or(serial))?;
        documents.edits.push((serial, self.edit(report)?));
        let added = if let Report::AddTask { id, .. } = report { Some(id.clone()) } else { None };
        Ok((Change::Draft(self.amended(documents)?), Some(Inverse::Amendment(serial, added))))
    }

    pub(super) fn withdraw(self, serial: u64) -> Result<Box<Draft>, String> {
        let mut documents = self.documents.clone();
        documents.edits.retain(|edit| edit.0 != serial);
        self.amended(documents).map_err(|error| format!("that cannot be undone: {error}"))
    }

    fn amended(self, documents: Documents) -> Result<Box<Draft>, String> {
        let mut draft = self.carried_to(documents.build()?)?;
        draft.documents = Some(documents);
        Ok(draft)
    }

    fn edit(self, report: &Report) -> Result<Edit, String> {
        Ok(match report.clone() {
            Report::AddTask { id, before, task } => {
                check_is_new(&task)?;
                before.iter().try_for_each(|later| self.must_wait(self.task(later)?).map(drop))?;
                Arc::new(move |spec| {
                    spec.add_task(&id, spec::Task::clone(&task))?;
                    before.iter().try_for_each(|later| follow(spec, later, &id))
                })
            }
            Report::AddJob { id, mut job } => {
                job.tasks.values().try_for_each(check_is_new)?;
                if self.day.problem().spec.jobs.contains_key(&id) {
                    return Err(format!("there is already a job `{id}`"));
                }
                if job.routine.is_none() && job.tasks.is_empty() {
                    return Err(format!("give job `{id}` a `routine` or `tasks`"));
                }
                job.release.get_or_insert_with(|| self.written(self.now.floor()));
                Arc::new(move |spec| {
                    spec.jobs.insert(id.clone(), spec::Job::clone(&job));
                    Ok(())
                })
            }
            Report::Arrival { job, time } => {
                let tasks = &self.day.problem().jobs[self.job(&job)?].tasks;
                if let Some(&task) = tasks.iter().find(|&&task| self.day.has_started(task)) {
                    let (job, task) = (&job.0, self.id(task));
                    return Err(format!(
                        "job `{job}` is here: `{task}` has started; use `hold` for the rest"
                    ));
                }
                Arc::new(move |spec| job_of(spec, &job).map(|job| job.release = Some(time.clone())))
            }
            Report::Deadline { task, job, time } => {
                let name = one_of(["task", "job"], &task, &job)?.to_owned();
                let is_job = job.is_some();
                if is_job { self.job(&name).map(drop) } else { self.task(&name).map(drop) }?;
                Arc::new(move |spec| move_deadline(spec, &name, is_job, &time))
            }
            Report::Overtime { person, calendar, from, until } => {
                let from = self.moment_or("from", &from, self.now)?;
                let until = self.moment("until", &until)?;
                if until <= from {
                    return Err("the overtime ends before it begins".into());
                }
                let period = format!("{}..{}", self.written(from.floor()), self.written(until.ceil()));
                let name = one_of(["person", "calendar"], &person, &calendar)?.to_owned();
                Arc::new(move |spec| add_overtime(spec, &name, person.is_some(), &period))
            }
            Report::Delivery { stock, delivery, time, amount } => {
                let (stock, number) =
                    self.delivery(stock.as_deref(), delivery.as_deref(), amount.is_some())?;
                let name = delivery.map(|name| name.0);
                Arc::new(move |spec| move_delivery(spec, &stock, number, &name, &time, amount))
            }
            _ => unreachable!("the other reports leave the problem alone"),
        })
    }

    fn written(self, time: f64) -> Scalar {
        self.day.problem().timescale.write_moment(time)
    }

    /// The stock and the number of a delivery: the one of this name, or else the stock's next. `None` is a new one.
    fn delivery(
        self,
        stock: Option<&str>,
        name: Option<&str>,
        has_amount: bool,
    ) -> Result<(String, Option<usize>), String> {
        let (catalog, stocks) = (&self.day.catalog, &self.day.problem().spec.stock);
        if let Some(stock) = stock.filter(|&stock| !stocks.contains_key(stock)) {
            return Err(spec::unknown("stock", stock, stocks.keys().map(String::as_str)));
        }
        let mut meant = Vec::new();
        for (own, written) in stocks.iter().filter(|(own, _)| stock.is_none_or(|stock| stock == *own)) {
            for (number, delivery) in written.details().deliveries.into_iter().enumerate() {
                let id = delivery.name.unwrap_or_else(|| format!("{own} delivery {}", number + 1));
                let time = catalog.find(&id).map(|task| catalog.problem.tasks[task].release);
                let is_meant = |&time: &Time| name.map_or(time as f64 >= self.now, |name| name == id);
                meant.extend(time.filter(is_meant).map(|time| (time, own, number)));
            }
        }
        match (meant.into_iter().min(), stock) {
            (Some((_, stock, number)), _) => Ok((stock.clone(), Some(number))),
            (_, Some(stock)) if has_amount => Ok((stock.to_owned(), None)),
            _ => Err("no such delivery is expected; name its `delivery`, or give `stock` and `amount` for a new one".into()),
        }
    }
}

fn check_is_new(task: &spec::Task) -> Result<(), String> {
    if task.started.is_some() || task.finished.is_some() || task.remaining.is_some() {
        return Err("added work is waiting; report `started` once it is added".into());
    }
    task.tasks.iter().flat_map(|members| members.values()).try_for_each(check_is_new)
}

fn job_of<'s>(spec: &'s mut Spec, id: &str) -> Result<&'s mut spec::Job, String> {
    spec.jobs.get_mut(id).ok_or_else(|| format!("`{id}` is no entry of `jobs`; name one of its tasks"))
}

/// Makes `later` wait for `earlier`, as well as for all that it did.
fn follow(spec: &mut Spec, later: &str, earlier: &str) -> Result<(), String> {
    let mut after = spec.stated(later, |task| &task.after).cloned().unwrap_or_default();
    after.push(earlier.to_owned());
    spec.task_mut(later).map(|task| task.after = Some(after)).ok_or_else(|| format!("no task `{later}`"))
}

fn move_deadline(spec: &mut Spec, name: &str, is_job: bool, time: &Scalar) -> Result<(), String> {
    let limits = (Some(time.clone()), None);
    if !is_job {
        let task = spec.task_mut(name).ok_or_else(|| format!("no task `{name}`"))?;
        (task.deadline, task.due) = limits;
    } else if spec.jobs.contains_key(name) {
        // The limits on all tasks would cap the new one, so each other job takes them as its own.
        spec.share_out_limits()?;
        let job = job_of(spec, name)?;
        (job.deadline, job.due) = limits;
    } else {
        (spec.deadline, spec.due) = limits;
    }
    Ok(())
}

/// Without a `number`, it is a new delivery of this `name`.
fn move_delivery(
    spec: &mut Spec,
    stock: &str,
    number: Option<usize>,
    name: &Option<String>,
    time: &Scalar,
    amount: Option<Count>,
) -> Result<(), String> {
    let mut details = spec.stock[stock].details();
    let number = number.unwrap_or_else(|| {
        details.deliveries.push(spec::Delivery { name: name.clone(), ..Default::default() });
        details.deliveries.len() - 1
    });
    let delivery = details.deliveries.get_mut(number).ok_or("a later report moved that delivery")?;
    (delivery.at, delivery.amount) = (Some(time.clone()), amount.or(delivery.amount));
    spec.stock[stock] = spec::Stock::Detailed(details);
    Ok(())
}

/// Adds a period to a calendar. A person gets a calendar of their own for it.
fn add_overtime(spec: &mut Spec, name: &str, is_person: bool, period: &str) -> Result<(), String> {
    let mut calendar = name.to_owned();
    if is_person {
        let unknown = spec::unknown("person", name, spec.people.keys().map(String::as_str));
        let usual = spec.people.get_mut(name).ok_or(unknown)?.calendar.as_mut();
        let usual = usual.ok_or_else(|| format!("`{name}` has no calendar, and so is always on duty"))?;
        calendar = format!("{name}, with overtime");
        let base = Some(std::mem::replace(usual, calendar.clone()));
        spec.calendars.entry(calendar.clone()).or_insert(spec::Calendar { base, ..Default::default() });
    }
    let unknown = spec::unknown("calendar", &calendar, spec.calendars.keys().map(String::as_str));
    let calendar = spec.calendars.get_mut(&calendar).ok_or(unknown)?;
    if calendar.base.is_none() && calendar.hours.is_empty() && calendar.open.is_empty() {
        // Its first `open` period would become its only one.
        let usual = std::mem::take(calendar);
        calendar.base = Some(format!("{name}, as usual"));
        calendar.open = List(vec![period.to_owned()]);
        spec.calendars.insert(format!("{name}, as usual"), usual);
    } else {
        calendar.open.push(period.to_owned());
    }
    Ok(())
}

/// Refuses added work that overspends a budget, and gives each new task its quickest mode that does not.
pub(super) fn choose_modes(draft: &mut Draft, added: &[TaskId]) -> Result<(), String> {
    let (day, bookings) = (&draft.day, &mut draft.order.bookings);
    let problem = day.problem();
    let mut left = problem.budgets.map(|budget| budget.limit);
    let spends = |task: &TaskId| day.status(*task) != Status::Cancelled && !added.contains(task);
    for task in problem.work().filter(|task| !problem.budgets.is_empty() && spends(task)) {
        bookings[task].mode(problem, task).spends.iter().for_each(|&(budget, amount)| left[budget] -= amount);
    }
    for &task in added {
        let modes = &problem.tasks[task].modes;
        let fault = |mode: usize| fault_of(problem, &modes[mode], &left);
        let possible = (0..modes.len()).filter(|&mode| fault(mode).is_none());
        let refusal = || format!("`{}` {}", day.catalog.id(task), fault(0).unwrap_or_default());
        bookings[task].mode = possible.min_by_key(|&mode| modes[mode].duration).ok_or_else(refusal)?;
        modes[bookings[task].mode].spends.iter().for_each(|&(budget, amount)| left[budget] -= amount);
    }
    Ok(())
}

/// Why a mode cannot be had, with so much left of each budget.
fn fault_of(problem: &Problem, mode: &Mode, left: &IdVec<BudgetId, i64>) -> Option<String> {
    for Need { resource, units, sources, .. } in &mode.needs {
        let supply = problem.supply(sources);
        if u64::from(*units) > supply {
            let name = &problem.resources[*resource].name;
            return Some(format!("needs {units} of `{name}`, which has only {supply}"));
        }
    }
    let &(budget, amount) = mode.spends.iter().find(|&&(budget, amount)| amount > left[budget])?;
    Some(format!("spends {amount} of `{}`, which has {} left", problem.budgets[budget].name, left[budget]))
}
