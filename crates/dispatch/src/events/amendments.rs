//! Events that change the problem itself. Each edits the document, which is then built like any other.

use std::sync::Arc;

use elbowroom_model::spec::{self, List, Scalar};
use elbowroom_model::{Mode, Need, Problem, Spec, TaskId, Time};

use super::{Change, Desk, Draft, Inverse, Prepared, one_of};
use crate::event::Report;
use crate::state::{Catalog, Status};

type Edit = Arc<dyn Fn(&mut Spec) -> Result<(), String> + Send + Sync>;

/// The plan's document, and the edits to it that can still be undone.
#[derive(Clone)]
pub struct Documents {
    base: Arc<Spec>,
    edits: Vec<(u64, Edit)>,
}

impl Documents {
    pub fn new(base: Arc<Spec>) -> Self {
        Self { base, edits: Vec::new() }
    }

    /// From here on, the problem is built as version 0.1.0 built it.
    pub fn keep_first_release_rules(&mut self) {
        Arc::make_mut(&mut self.base).first_release_rules = true;
    }

    /// Makes the edits before this serial part of the document for good.
    fn settle(&mut self, serial: u64) -> Result<(), String> {
        let settled = self.edits.partition_point(|edit| edit.0 < serial);
        self.edits.drain(..settled).try_for_each(|(_, edit)| edit(Arc::make_mut(&mut self.base)))
    }

    fn build(&self) -> Result<Arc<Catalog>, String> {
        let mut spec = Spec::clone(&self.base);
        self.edits.iter().try_for_each(|(_, edit)| edit(&mut spec))?;
        let problem = Problem::build(spec).map_err(|error| error.message)?;
        Ok(Arc::new(Catalog::new(Arc::new(problem))))
    }
}

impl Desk<'_> {
    pub(super) fn amend(self, report: &Report) -> Prepared {
        let serial = self.dispatcher.events;
        let mut documents = self.dispatcher.documents.clone();
        documents.settle(self.dispatcher.history.oldest().unwrap_or(serial))?;
        documents.edits.push((serial, self.edit(report)?));
        let added = if let Report::AddTask { id, .. } = report { Some(id.clone()) } else { None };
        Ok((Change::Draft(self.amended(documents)?), Some(Inverse::Amendment(serial, added))))
    }

    pub(super) fn withdraw(self, serial: u64) -> Result<Box<Draft>, String> {
        let mut documents = self.dispatcher.documents.clone();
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
                if self.world.problem().spec.jobs.contains_key(&id) {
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
                let tasks = &self.world.problem().jobs[self.job(&job)?].tasks;
                if let Some(&task) = tasks.iter().find(|&&task| self.world.status(task).start().is_some()) {
                    return Err(format!(
                        "job `{}` is here: `{}` has started; use `hold` for the rest",
                        job.0,
                        self.id(task)
                    ));
                }
                Arc::new(move |spec| job_of(spec, &job).map(|job| job.release = Some(time.clone())))
            }
            Report::Deadline { task, job, time } => {
                let name = one_of(&task, "task", &job, "job")?.to_owned();
                let is_job = job.is_some();
                if is_job { self.job(&name).map(drop) } else { self.task(&name).map(drop) }?;
                Arc::new(move |spec| move_deadline(spec, &name, is_job, &time))
            }
            Report::Overtime { person, calendar, from, until } => {
                let from = from.as_ref().map_or(Ok(self.now), |from| self.moment("from", from))?;
                let until = self.moment("until", &until)?;
                if until <= from {
                    return Err("the overtime ends before it begins".into());
                }
                let period = format!("{}..{}", self.written(from.floor()), self.written(until.ceil()));
                let name = one_of(&person, "person", &calendar, "calendar")?.to_owned();
                Arc::new(move |spec| open(spec, &name, person.is_some(), &period))
            }
            Report::Delivery { stock, delivery, time, amount } => {
                let (stock, number) =
                    self.delivery(stock.as_deref(), delivery.as_deref(), amount.is_some())?;
                let name = delivery.map(|name| name.0);
                Arc::new(move |spec| {
                    let mut details = spec.stock[&*stock].details();
                    let number = number.unwrap_or_else(|| {
                        details.deliveries.push(spec::Delivery { name: name.clone(), ..Default::default() });
                        details.deliveries.len() - 1
                    });
                    let delivery =
                        details.deliveries.get_mut(number).ok_or("a later report moved that delivery")?;
                    (delivery.at, delivery.amount) = (Some(time.clone()), amount.or(delivery.amount));
                    spec.stock[&*stock] = spec::Stock::Detailed(details);
                    Ok(())
                })
            }
            _ => unreachable!("the other reports leave the problem alone"),
        })
    }

    fn written(self, time: f64) -> Scalar {
        self.world.problem().timescale.write_moment(time)
    }

    /// The stock and the number of a delivery: the one of this name, or else the stock's next. `None` is a new one.
    fn delivery(
        self,
        stock: Option<&str>,
        name: Option<&str>,
        has_amount: bool,
    ) -> Result<(String, Option<usize>), String> {
        let (catalog, stocks) = (&self.world.catalog, &self.world.problem().spec.stock);
        if let Some(stock) = stock.filter(|&stock| !stocks.contains_key(stock)) {
            return Err(spec::unknown("stock", stock, stocks.keys().map(String::as_str)));
        }
        let all = stocks.iter().filter(|(own, _)| stock.is_none_or(|stock| stock == *own)).flat_map(
            |(own, written)| {
                written.details().deliveries.into_iter().enumerate().filter_map(move |(number, delivery)| {
                    let id = delivery.name.unwrap_or_else(|| format!("{own} delivery {}", number + 1));
                    Some((self.world.problem().tasks[catalog.find(&id)?].release, own.clone(), number, id))
                })
            },
        );
        let is_meant = |(time, _, _, id): &(Time, String, usize, String)| {
            name.map_or(*time as f64 >= self.now, |name| name == id)
        };
        match (all.filter(is_meant).min(), stock) {
            (Some((_, stock, number, _)), _) => Ok((stock, Some(number))),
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
    if is_job && !spec.jobs.contains_key(name) {
        (spec.deadline, spec.due) = (Some(time.clone()), None);
        return Ok(());
    }
    if !is_job {
        let task = spec.task_mut(name).ok_or_else(|| format!("no task `{name}`"))?;
        (task.deadline, task.due) = (Some(time.clone()), None);
        return Ok(());
    }
    // The limits on all tasks would cap the new one, so each other job takes them as its own.
    spec.share_out_limits()?;
    let job = job_of(spec, name)?;
    (job.deadline, job.due) = (Some(time.clone()), None);
    Ok(())
}

fn open(spec: &mut Spec, name: &str, is_person: bool, period: &str) -> Result<(), String> {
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
    let (world, bookings) = (&draft.world, &mut draft.order.bookings);
    let problem = world.problem();
    let mut left = problem.budgets.map(|budget| budget.limit);
    for task in problem
        .work()
        .filter(|task| !left.is_empty() && world.status(*task) != Status::Cancelled && !added.contains(task))
        .collect::<Vec<_>>()
    {
        bookings[task].mode(problem, task).spends.iter().for_each(|&(budget, amount)| left[budget] -= amount);
    }
    for &task in added {
        let supply = |need: &Need| {
            need.sources.iter().map(|source| u64::from(problem.pools[source.pool].capacity)).sum::<u64>()
        };
        let fault = |mode: &Mode| {
            let too_large = mode.needs.iter().find(|need| u64::from(need.units) > supply(need));
            let too_large = too_large.map(|need| {
                format!(
                    "needs {} of `{}`, which has only {}",
                    need.units,
                    problem.resources[need.resource].name,
                    supply(need)
                )
            });
            let too_dear = mode.spends.iter().find(|&&(budget, amount)| amount > left[budget]);
            too_large.or(too_dear.map(|&(budget, amount)| {
                format!(
                    "spends {amount} of `{}`, which has {} left",
                    problem.budgets[budget].name, left[budget]
                )
            }))
        };
        let modes = &problem.tasks[task].modes;
        let best = (0..modes.len())
            .filter(|&mode| fault(&modes[mode]).is_none())
            .min_by_key(|&mode| modes[mode].duration);
        bookings[task].mode = best.ok_or_else(|| {
            format!("`{}` {}", world.catalog.id(task), fault(&modes[0]).unwrap_or_default())
        })?;
        modes[bookings[task].mode].spends.iter().for_each(|&(budget, amount)| left[budget] -= amount);
    }
    Ok(())
}
