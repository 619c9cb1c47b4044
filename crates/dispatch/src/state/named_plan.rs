//! An order with its planned times and people, all by name, so that it can be laid over another problem.

use std::sync::Arc;

use elbowroom_execute::is_never;
use elbowroom_model::{ByTask, Id, Precedence, REAL_NEVER, Role, TaskId, Time};
use serde::{Deserialize, Serialize};

use super::booking::{Booking, UnitName};
use super::day::{DayState, Issued, Planned};
use super::order::Order;

/// Stored in logs and databases: fields may be added, with defaults, but never changed. Times are in the problem's
/// own unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct NamedPlan {
    tasks: Vec<NamedTask>,
    /// The waiting tasks in order, by their positions in `tasks`.
    list: Vec<usize>,
    /// The same positions, and a gap.
    posted: Vec<(usize, usize, f64)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct NamedTask {
    id: String,
    /// It is the marker that closes the group of this id.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    closes: bool,
    mode: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    units: Vec<UnitName>,
    times: [Option<f64>; 2],
    window: [Option<f64>; 2],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    people: Vec<UnitName>,
    /// For work under way. It is empty if the work is paused.
    #[serde(skip_serializing_if = "Option::is_none")]
    crew: Option<Vec<UnitName>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rank: Option<u32>,
}

impl NamedPlan {
    pub fn of(day: &DayState, order: &Order) -> Self {
        let (problem, scale) = (day.problem(), &day.problem().timescale);
        let number = |time: f64| (!is_never(time)).then(|| scale.number(time));
        let named = |task: TaskId| NamedTask {
            id: problem.tasks[task].id.clone(),
            closes: matches!(problem.tasks[task].role, Role::Closes { .. }),
            mode: order.bookings[task].mode_number(problem, task),
            units: order.bookings[task].names(problem, task),
            times: day.planned[task].times.map(number),
            rank: day.planned[task].rank,
            window: day.issued[task].window.map(number),
            people: UnitName::of_all(problem, &day.planned[task].people),
            crew: (day.crews.contains_key(&task) && day.holds_units(task))
                .then(|| UnitName::of_all(problem, &day.crew_at_work(task).unwrap_or_default())),
        };
        let arc = |arc: &Precedence| (arc.before.index(), arc.after.index(), scale.number(arc.gap));
        Self {
            tasks: problem.tasks.ids().map(named).collect(),
            list: order.waiting(day).map(Id::index).collect(),
            posted: order.posted.iter().map(arc).collect(),
        }
    }

    /// Gives a day what is planned for its tasks, and returns their order. That lacks the tasks that this plan does.
    pub fn lay_over(&self, day: &mut DayState) -> Order {
        let catalog = day.catalog.clone();
        let (problem, scale) = (&*catalog.problem, &catalog.problem.timescale);
        let find = |named: &NamedTask| {
            let task = catalog.find(&named.id)?;
            Some(if named.closes { problem.freed_by(task) } else { task })
                .filter(|&own| named.closes != (own == task))
        };
        let found: Vec<_> = self.tasks.iter().map(find).collect();
        let known = || found.iter().zip(&self.tasks).filter_map(|(task, named)| Some(((*task)?, named)));
        let mut bookings: ByTask<_> =
            problem.tasks.ids().map(|task| Booking::numbered(problem, task, 0, &[])).collect();
        for (task, named) in known() {
            bookings[task] = Booking::numbered(problem, task, named.mode, &named.units);
        }
        let mut planned = Planned::nothing(problem, &catalog.shop, &bookings.map(Booking::choice));
        let ticks = |time: Option<f64>| time.map_or(-REAL_NEVER, |time| scale.ticks(time));
        for (task, named) in known() {
            day.issued[task] = Issued::planned(named.window.map(ticks));
            planned[task].times = named.times.map(ticks);
            planned[task].rank = named.rank;
            planned[task].people = UnitName::all_units(&named.people, problem);
            if let Some(crew) = named.crew.as_ref().filter(|_| day.has_started(task)) {
                day.assign(task, UnitName::all_units(crew, problem));
                day.crews.entry(task).or_default().is_paused = crew.is_empty();
            }
        }
        day.set_planned(planned);
        let at = |position: usize| *found.get(position)?;
        let arc = |&(before, after, gap): &(usize, usize, f64)| {
            Some(Precedence { before: at(before)?, after: at(after)?, gap: scale.ticks(gap).ceil() as Time })
        };
        let posted = Arc::new(self.posted.iter().filter_map(arc).collect());
        Order {
            list: self.list.iter().filter_map(|&position| at(position)).collect(),
            bookings,
            posted,
            posts_stock: false,
        }
    }
}
