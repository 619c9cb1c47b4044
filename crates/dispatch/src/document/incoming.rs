//! Prepares a problem that an event brings, so that it means the same inside the day's own.

use elbowroom_model::spec::{BARE_JOB, DEFAULT_SPREAD, Job, Link, Map, Scalar, Stock};
use elbowroom_model::{Spec, Timescale};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::dates::{DateKind, Dates};
use super::hours::visit_periods;
use super::links::rewrite_links;
use super::outline::{job_ids, member_ids};
use super::timescale;

/// The same problem, counted from the day's `start`. What it does not say of time is as in the day.
pub fn on_clock_of(day: &Spec, incoming: &Spec) -> Result<Spec, String> {
    let mut spec = incoming.clone();
    if spec.start.is_some() && day.start.is_none() {
        return Err("it has dates, and the day has none".into());
    }
    if spec.timezone.is_some() && spec.timezone != day.timezone {
        return Err(format!(
            "its `timezone` is not the day's, which is {}",
            day.timezone.as_deref().unwrap_or("UTC")
        ));
    }
    let has_own_start = spec.start.is_some();
    spec.timezone.clone_from(&day.timezone);
    spec.date_order = spec.date_order.or(day.date_order);
    spec.start = spec.start.or(day.start.clone());
    spec.working_day = spec.working_day.or(day.working_day.clone());
    let clocks = Clocks { own: timescale(&spec)?, day: timescale(day)? };
    (spec.start, spec.date_order) = (day.start.clone(), day.date_order);
    clocks.convert(&mut spec)?;
    // Nothing in a problem happens before its `start`.
    let origin = clocks.on_day_clock(0.0);
    if has_own_start && origin > 0.0 {
        let release = Some(clocks.day.write_moment(origin));
        let of_jobs = spec.jobs.values_mut().map(|job| &mut job.release);
        for own in of_jobs.chain(spec.tasks.values_mut().map(|task| &mut task.release)) {
            if own.as_ref().is_none_or(|own| clocks.day.moment(own).is_ok_and(|own| own < origin)) {
                own.clone_from(&release);
            }
        }
    }
    Ok(spec)
}

struct Clocks {
    own: Timescale,
    day: Timescale,
}

impl Clocks {
    fn on_day_clock(&self, time: f64) -> f64 {
        self.own.timestamp(0).and_then(|origin| self.day.ticks_to(origin)).unwrap_or(0.0) + time
    }

    /// Rewrites a time, if the day would read it otherwise.
    fn time(&self, written: &mut Option<Scalar>, is_end: bool) -> Result<(), String> {
        let Some(written) = written else { return Ok(()) };
        let read = if is_end { Timescale::end_moment } else { Timescale::moment };
        let time = self.on_day_clock(read(&self.own, written)?);
        if read(&self.day, written) != Ok(time) {
            *written = self.day.write_moment(time);
        }
        Ok(())
    }

    fn period(&self, written: &mut String) -> Result<(), String> {
        let period = self.own.period(written)?.map(|time| self.on_day_clock(time));
        if self.day.period(written) != Ok(period) {
            *written = self.day.write_period(period);
        }
        Ok(())
    }

    fn convert(&self, spec: &mut Spec) -> Result<(), String> {
        let mut results = vec![self.time(&mut spec.now, false)];
        results.extend([&mut spec.deadline, &mut spec.due].map(|end| self.time(end, true)));
        for job in spec.jobs.values_mut() {
            results.push(self.time(&mut job.release, false));
            results.extend([&mut job.deadline, &mut job.due].map(|end| self.time(end, true)));
            if !matches!(&job.hold_until, Some(Scalar::Text(word)) if word.eq_ignore_ascii_case("deadline")) {
                results.push(self.time(&mut job.hold_until, true));
            }
        }
        spec.visit_tasks_mut(|task| {
            let moments = [&mut task.release, &mut task.start, &mut task.started, &mut task.finished];
            results.extend(moments.map(|moment| self.time(moment, false)));
            results.extend([&mut task.deadline, &mut task.due].map(|end| self.time(end, true)));
        });
        for stock in spec.stock.values_mut() {
            if let Stock::Detailed(stock) = stock {
                results
                    .extend(stock.deliveries.iter_mut().map(|delivery| self.time(&mut delivery.at, false)));
            }
        }
        visit_periods(spec, |periods, _| {
            results.extend(periods.iter_mut().map(|period| self.period(period)))
        });
        results.into_iter().collect()
    }
}

/// Moves what a problem says of all its tasks down to each job, so that other jobs can join it. It will then have
/// `spread` as its own.
pub fn share_out_defaults(spec: &mut Spec, spread: Option<f64>) -> Result<(), String> {
    let scale = &timescale(spec)?;
    DateKind::ALL.into_iter().try_for_each(|kind| Dates { scale, kind }.share_out(spec))?;
    if let Some(calendar) = spec.calendar.take() {
        let of_jobs = spec.jobs.values_mut().map(|job| &mut job.calendar);
        for own in of_jobs.chain(spec.tasks.values_mut().map(|task| &mut task.calendar)) {
            own.get_or_insert_with(|| calendar.clone());
        }
    }
    let own = spec.spread.filter(|&own| own != spread.unwrap_or(DEFAULT_SPREAD));
    let Some(own) = own else { return Ok(()) };
    let mut outermost: Vec<_> = spec.tasks.keys().cloned().collect();
    for (id, job) in spec.jobs.iter() {
        let routine = spec.routine_of(id);
        let added = job.tasks.keys().filter(|name| routine.is_none_or(|tasks| tasks.find(name).is_none()));
        outermost.extend(
            routine.iter().flat_map(|tasks| tasks.keys()).chain(added).map(|name| format!("{id}.{name}")),
        );
    }
    for id in outermost {
        if spec.stated(&id, |task| &task.spread).is_none()
            && let Some(task) = spec.task_mut(&id)
        {
            task.spread = Some(own);
        }
    }
    Ok(())
}

/// Gives jobs new ids, in the links too. Top-level tasks that are renamed become an entry of `jobs`.
pub fn rename_jobs(spec: &mut Spec, new_ids: &IndexMap<String, String>) {
    let mut renamed: FxHashMap<String, String> = FxHashMap::default();
    for job in job_ids(spec) {
        let Some(new) = new_ids.get(&job) else { continue };
        let prefix = if spec.jobs.contains_key(&job) { job.len() + 1 } else { 0 };
        renamed.extend(
            member_ids(spec, &job).into_iter().map(|id| (id.clone(), format!("{new}.{}", &id[prefix..]))),
        );
        renamed.insert(job, new.clone());
    }
    rewrite_links(spec, &|_, from, link| match renamed.get(from) {
        Some(new) if link.from == from => Some(Link { from: new.clone(), ..link }),
        _ => Some(link),
    });
    if new_ids.contains_key(BARE_JOB) && !spec.tasks.is_empty() {
        spec.jobs
            .insert(BARE_JOB.to_owned(), Job { tasks: std::mem::take(&mut spec.tasks), ..Job::default() });
    }
    let jobs = spec.jobs.drain(..).map(|(id, job)| (new_ids.get(&id).cloned().unwrap_or(id), job));
    spec.jobs = jobs.collect::<Map<_>>();
}
