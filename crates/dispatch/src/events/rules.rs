//! What keeps a task from starting, and which of those rules a start that really happened may break.

use elbowroom_execute::{EPSILON, is_never};
use elbowroom_model::{Link, Problem, REAL_NEVER, Role, TaskId, check};
use rustc_hash::FxHashSet;

use crate::forecast::LivePlan;
use crate::state::{Cause, DayState, IncomingArc, Status};

/// By so many minutes a start may be ahead of a lag, a setup or its crew's shift.
const MARGIN_MINUTES: f64 = 15.0;

/// A report of a time more minutes ago than this has a slip in its date, if it breaks a rule too.
const OLDEST_MINUTES: f64 = 7.0 * 1440.0;

/// By how much a start may be early. Nothing lets it take what is in use, or pass work that it follows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leeway {
    /// Whether it may lie outside working hours, or run into an outage that is to come.
    pub is_given: bool,
    /// For lags, setups and shifts.
    pub margin: f64,
    /// For releases, holds and pins.
    pub dates: f64,
}

impl Leeway {
    pub const NONE: Self = Self { is_given: false, margin: 0.0, dates: 0.0 };

    /// For a report of what happened at `at`. With repair off, only the margin is given for dates.
    pub fn for_fact(problem: &Problem, at: f64, now: f64, repairs: bool) -> Self {
        let scale = &problem.timescale;
        if scale.has_dates() && now - at > scale.ticks(OLDEST_MINUTES) {
            return Self::NONE;
        }
        let margin = if scale.has_dates() { scale.ticks(MARGIN_MINUTES) } else { 0.0 };
        // A date long before the plan's `start` is a slip too.
        let is_plausible = at >= if scale.has_dates() { -scale.ticks(OLDEST_MINUTES) } else { 0.0 };
        Self {
            is_given: is_plausible,
            margin,
            dates: if repairs && is_plausible { REAL_NEVER } else { margin },
        }
    }
}

pub fn off_duty_until(day: &DayState, opens: f64) -> String {
    if is_never(opens) {
        return "what it needs is never on duty again".into();
    }
    format!("what it needs is not on duty for it until {}", day.catalog.when(opens))
}

/// What keeps a waiting task from starting at this time, other than repair's deferrals and its crew.
pub fn obstacle(day: &DayState, live: &LivePlan, task: TaskId, at: f64, leeway: Leeway) -> Option<String> {
    obstacle_given(day, live, task, at, leeway, |link| {
        live.forecast.is_known(day, link.from, link.from_anchor)
    })
}

/// The same for a time to come, by which the work that it follows has ended if it is forecast to.
pub fn forecast_obstacle(day: &DayState, live: &LivePlan, task: TaskId, at: f64) -> Option<String> {
    obstacle_given(day, live, task, at, Leeway::NONE, |_| true)
}

fn obstacle_given(
    day: &DayState,
    live: &LivePlan,
    task: TaskId,
    at: f64,
    leeway: Leeway,
    has_known_time: impl Fn(&Link) -> bool,
) -> Option<String> {
    let (catalog, problem, forecast) = (&*day.catalog, day.problem(), &live.forecast);
    let mut pending = vec![task];
    let mut seen = FxHashSet::default();
    while let Some(next) = pending.pop() {
        let it = if next == task { "it".into() } else { format!("`{}`", catalog.id(next)) };
        let is_own = next == task || matches!(problem.tasks[next].role, Role::Opens { .. });
        if day.not_before(next) > at + EPSILON + if is_own { leeway.dates } else { 0.0 } {
            let until = catalog.when(day.not_before(next));
            return Some(format!("{it} {} until {until}", why_not_sooner(day, next)));
        }
        let links = catalog.shop.links_into[next].iter().map(|link| (*link, Cause::Group));
        let as_link = |wait: &IncomingArc| (Link::end_to_start(wait.from, next, wait.gap), wait.cause);
        for (link, cause) in links.chain(live.graph.waits[next].iter().map(as_link)) {
            let from = forecast.times[link.from].at(link.from_anchor);
            let allowed = link.real_forward(&problem.calendars, from);
            let is_known = has_known_time(&link);
            // A delivery or a departure that is still to come has freed nothing.
            let margin = if from <= day.now.max(at) + EPSILON { leeway.margin } else { 0.0 };
            if is_known && allowed <= at + margin + EPSILON {
                continue;
            }
            let is_own_group = matches!(problem.tasks[link.from].role, Role::Opens { .. })
                || day.status(link.from) == Status::Cancelled;
            if is_own_group && day.is_instant(link.from) && link.lag == 0 {
                pending.extend(seen.insert(link.from).then_some(link.from));
                continue;
            }
            let until = if is_known { format!(", until {}", catalog.when(allowed)) } else { String::new() };
            return Some(format!(
                "{it} waits for `{}`{}{until}",
                catalog.id(link.from),
                purpose(problem, cause)
            ));
        }
        let out = live.order.bookings[next].taken().find(|&unit| day.outages.is_out(unit, at + EPSILON));
        if let Some(unit) = out.filter(|_| day.status(next) == Status::Waiting) {
            return Some(format!("its unit of `{}` is out of use", check::pool_name(problem, unit.pool)));
        }
    }
    if day.stopped_until(task, &live.order.bookings) > at + EPSILON {
        return Some("a unit that its job holds is out of use".into());
    }
    if leeway.is_given {
        return None;
    }
    if day.blackouts(task, &live.order.bookings).iter().any(|period| period.contains(&at)) {
        return Some("it would run into an outage of its unit".into());
    }
    let start = live.graph.clocks[task].real_start_from(at);
    (start > at).then(|| off_duty_until(day, start))
}

fn purpose(problem: &Problem, cause: Cause) -> String {
    match cause {
        Cause::Pool(pool) => format!(" to free `{}`", check::pool_name(problem, pool)),
        Cause::Stock(stock) => format!(" to bring `{}`", problem.stocks[stock].name),
        Cause::Zone(zone) => format!(" to leave `{}`", problem.zones[zone].name),
        Cause::Group | Cause::Posted => String::new(),
    }
}

/// What sets a task's `not_before`.
fn why_not_sooner(day: &DayState, task: TaskId) -> &'static str {
    match day.problem().tasks[task].role {
        Role::Delivery => "does not arrive",
        Role::Closes { .. } => "does not depart",
        _ if day.facts[task].pin == Some(day.not_before(task)) => "is pinned to wait",
        _ if day.facts[task].held_until == day.not_before(task) => "is on hold",
        _ => "is not released",
    }
}

/// The release, hold, pin or working hours that a start at `at` breaks, whichever units it takes.
pub fn broken_date(day: &DayState, live: &LivePlan, task: TaskId, at: f64) -> Option<String> {
    if day.status(task) == Status::Waiting && day.not_before(task) > at + EPSILON {
        return Some(format!(
            "it {} until {}",
            why_not_sooner(day, task),
            day.catalog.when(day.not_before(task))
        ));
    }
    let start = live.graph.clocks[task].real_start_from(at);
    (start > at).then(|| off_duty_until(day, start))
}

/// When a task's links let it start. Fails with work that it follows, and that has not been reported.
pub fn allowed_by_links(day: &DayState, live: &LivePlan, task: TaskId) -> Result<f64, TaskId> {
    let (mut pending, mut seen, mut allowed) = (vec![task], FxHashSet::default(), -REAL_NEVER);
    while let Some(next) = pending.pop() {
        for link in &day.catalog.shop.links_into[next] {
            if day.is_instant(link.from) {
                pending.extend(seen.insert(link.from).then_some(link.from));
            } else if live.forecast.is_known(day, link.from, link.from_anchor) {
                let from = live.forecast.times[link.from].at(link.from_anchor);
                allowed = allowed.max(link.real_forward(&day.problem().calendars, from));
            } else {
                return Err(link.from);
            }
        }
    }
    Ok(allowed)
}
