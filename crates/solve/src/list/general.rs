//! The serial scheme for every feature of the model.
//!
//! A task that waits for a held unit or for stock is put off until some is given back. A task that breaks
//! a maximum lag pushes the tasks before it later, and those are placed again.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use elbowroom_model::*;

use super::profile::Profile;
use super::staffing::{Floor, Place, Request, Staffing};
use super::timeline::{Timeline, Visit};
use super::{LOOKBACK, Recipe, Times};

/// How often the average task may be placed again before the list is given up.
const RETRIES_PER_TASK: usize = 8;

#[derive(Clone)]
pub struct GeneralLister<'a> {
    problem: &'a Problem,
    links_from: Arc<PerTask<Link>>,
    predecessors: Arc<PerTask<TaskId>>,
    has_forecast_links: bool,
    staffing: Staffing<'a>,
    floor: Floor,
    /// The units of each hold that opens and closes at one moment, which no profile can show.
    instant_holds: BTreeMap<(PoolId, Time, TaskId), i64>,
    /// Lower bounds on each task's start and end.
    earliest: ByTask<[Time; 2]>,
    positions: ByTask<usize>,
    /// No task before this position in the list is left to place.
    cursor: usize,
    /// How many more bounds may be raised, so that contradictory lags cannot loop for ever.
    raises_left: usize,
    retries: usize,
    raised: VecDeque<TaskId>,
}

/// What stays the same during one decoding.
#[derive(Clone, Copy)]
struct Input<'r> {
    recipe: &'r Recipe,
    stretch: &'r ByTask<Time>,
}

impl<'a> GeneralLister<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let count = problem.tasks.len();
        Self {
            problem,
            links_from: Arc::new(PerTask::new(count, problem.links.iter().map(|link| (link.from, *link)))),
            predecessors: Arc::new(problem.predecessors()),
            has_forecast_links: problem.links.iter().any(|link| !link.waits),
            staffing: Staffing::new(problem),
            floor: Floor {
                pools: problem.pools.map(|_| Profile::default()),
                stocks: problem.stocks.map(|_| Profile::default()),
                setups: problem.pools.map(|_| Timeline::default()),
                zones: problem.zones.map(|_| Timeline::default()),
                loads: problem.pools.map(|_| 0),
                placed: ByTask::filled(false, count),
                choices: ByTask::filled(Choice::default(), count),
            },
            instant_holds: BTreeMap::new(),
            earliest: ByTask::filled([0; 2], count),
            positions: ByTask::filled(0, count),
            cursor: 0,
            raises_left: 0,
            retries: 0,
            raised: VecDeque::new(),
        }
    }

    pub fn choices(&self) -> &Choices {
        &self.floor.choices
    }

    fn reset(&mut self, list: &[TaskId]) {
        let Self { problem, floor, .. } = self;
        for (id, pool) in problem.pools.entries() {
            floor.pools[id].reset(pool.capacity.into());
            floor.setups[id].clear();
        }
        problem.stocks.entries().for_each(|(id, stock)| floor.stocks[id].reset(stock.initial));
        floor.zones.iter_mut().for_each(Timeline::clear);
        floor.loads.fill(0);
        floor.placed.fill(false);
        for (position, &task) in list.iter().enumerate() {
            self.positions[task] = position;
            self.earliest[task] = [problem.tasks[task].release, -NEVER];
        }
        self.raises_left = (problem.links.len() + 64) * 400;
        (self.cursor, self.retries) = (0, 0);
        self.raised.clear();
        self.instant_holds.clear();
    }

    pub fn place(&mut self, recipe: &Recipe, stretch: &ByTask<Time>, times: &mut Times) -> Result<(), usize> {
        let input = Input { recipe, stretch };
        self.reset(&recipe.list);
        if self.has_forecast_links {
            self.raised.extend(&recipe.list);
            self.propagate(input, times);
        }
        let (mut position, mut most_placed) = (0, 0);
        let mut lookback = (0, -NEVER);
        while position < recipe.list.len()
            && self.raises_left > 0
            && self.retries <= RETRIES_PER_TASK * recipe.list.len()
        {
            if self.cursor / LOOKBACK > lookback.0 + 1 && !self.has_forecast_links {
                let block = &recipe.list[lookback.0 * LOOKBACK..][..LOOKBACK];
                let starts = block
                    .iter()
                    .filter(|&&task| self.problem.tasks[task].is_work())
                    .map(|&task| times.starts[task]);
                lookback = (lookback.0 + 1, starts.min().unwrap_or(lookback.1));
            }
            let task = recipe.list[position];
            let retries = self.retries;
            let gives_back = self.try_place(input, task, lookback.1, times);
            while recipe.list.get(self.cursor).is_some_and(|&task| self.floor.placed[task]) {
                self.cursor += 1;
            }
            most_placed = most_placed.max(self.cursor);
            position = if gives_back || self.retries > retries {
                self.cursor
            } else {
                self.cursor.max(position + 1)
            };
        }
        if self.cursor < recipe.list.len() || self.raises_left == 0 {
            return Err((recipe.list.len() - most_placed).max(1));
        }
        if self.retries > 0 && !self.survived_retries(times) { Err(1) } else { Ok(()) }
    }

    /// Places a task if it can be. Returns whether a task that was put off may now fit.
    fn try_place(&mut self, input: Input, task: TaskId, not_before: Time, times: &mut Times) -> bool {
        if self.floor.placed[task] || !self.predecessors[task].iter().all(|&other| self.floor.placed[other]) {
            return false;
        }
        let problem = self.problem;
        let mode = input.recipe.modes[task] as usize;
        let [earliest_start, earliest_end] = self.earliest[task];
        let request = Request {
            task,
            mode,
            work: problem.tasks[task].modes[mode].duration + input.stretch[task],
            salt: input.recipe.salts[task],
            earliest_start: if problem.tasks[task].is_work() {
                earliest_start.max(not_before)
            } else {
                earliest_start
            },
            earliest_end,
        };
        let Some(place) = self.find_place(request) else { return false };
        self.floor.choices[task] = Choice { mode, shares: place.shares };
        (times.starts[task], times.ends[task]) = (place.start, place.end);
        self.book(task, times, true);
        self.earliest[task][0] = place.start;
        self.raised.push_back(task);
        self.propagate(input, times);

        let closes = matches!(problem.tasks[task].role, Role::Closes { .. });
        let mut gives_back = closes || !problem.tasks[task].modes[mode].adds.is_empty();
        // A group closes as soon as it can, wherever the list has its marker.
        for index in 0..self.links_from[task].len() {
            let next = self.links_from[task][index].to;
            if self.floor.placed[task] && matches!(problem.tasks[next].role, Role::Closes { .. }) {
                gives_back |= self.try_place(input, next, not_before, times);
            }
        }
        gives_back
    }

    /// The first place that leaves every instant hold its units.
    fn find_place(&mut self, mut request: Request) -> Option<Place> {
        loop {
            let place = self.staffing.find(&self.floor, request)?;
            match self.displaced_hold(request, &place) {
                Some(moment) => request.earliest_start = moment,
                None => return Some(place),
            }
        }
    }

    /// The moment of an instant hold that would lack units, if the task ran across it.
    fn displaced_hold(&self, request: Request, place: &Place) -> Option<Time> {
        if self.instant_holds.is_empty() {
            return None;
        }
        let choice = Choice { mode: request.mode, shares: place.shares.clone() };
        let sources = self.problem.sources(request.task, &choice);
        let until = if self.problem.tasks[request.task].is_work() { place.end } else { NEVER };
        for (source, _) in sources.clone() {
            let pool = source.pool;
            let from_pool = sources.clone().filter(|(other, _)| other.pool == pool);
            let taken: i64 = from_pool.map(|(_, units)| i64::from(units)).sum();
            let free_at = |time| self.floor.pools[pool].least(time, time + 1).0;
            let later = self.instant_holds.range((pool, place.start + 1, TaskId::default())..);
            for (&(_, moment, _), &units) in later.take_while(|(key, _)| key.0 == pool && key.1 < until) {
                // A unit that is free just before the moment, or just after it, is free at it.
                if free_at(moment - 1).max(free_at(moment)) - taken < units {
                    return Some(moment);
                }
            }
        }
        None
    }

    /// Enters a task on the floor, or takes it off.
    fn book(&mut self, id: TaskId, times: &Times, enter: bool) {
        let Self { problem, floor, instant_holds, .. } = self;
        let (task, start, end) = (&problem.tasks[id], times.starts[id], times.ends[id]);
        let sign = if enter { 1 } else { -1 };
        let mode = &task.modes[floor.choices[id].mode];
        floor.placed[id] = enter;
        let visit = |timeline: &mut Timeline, visit: Visit| {
            if enter { timeline.insert(visit) } else { timeline.remove(visit.task) }
        };
        let until = if task.is_work() { end } else { NEVER };
        for (source, units) in problem.sources(id, &floor.choices[id]) {
            floor.pools[source.pool].add(start, until, -sign * i64::from(units));
            floor.loads[source.pool] += sign * mode.duration.max(1);
            if problem.pools[source.pool].setup.is_some() {
                visit(&mut floor.setups[source.pool], Visit { task: id, start, end: until, kind: task.kind });
            }
        }
        if let Role::Closes { opened_by } = task.role {
            for (source, units) in problem.sources(opened_by, &floor.choices[opened_by]) {
                floor.pools[source.pool].add(end, NEVER, sign * i64::from(units));
                if end == times.starts[opened_by] {
                    let key = (source.pool, end, opened_by);
                    if enter {
                        *instant_holds.entry(key).or_default() += i64::from(units);
                    } else {
                        instant_holds.remove(&key);
                    }
                }
                if problem.pools[source.pool].setup.is_some() {
                    let (kind, end) = (problem.tasks[opened_by].kind, if enter { end } else { NEVER });
                    floor.setups[source.pool].remove(opened_by);
                    floor.setups[source.pool].insert(Visit {
                        task: opened_by,
                        start: times.starts[opened_by],
                        end,
                        kind,
                    });
                }
            }
        }
        mode.takes.iter().for_each(|&(stock, amount)| floor.stocks[stock].add(start, NEVER, -sign * amount));
        mode.adds.iter().for_each(|&(stock, amount)| floor.stocks[stock].add(end, NEVER, sign * amount));
        for &(zone, state) in task.states.iter().filter(|_| end > start) {
            visit(&mut floor.zones[zone], Visit { task: id, start, end, kind: Some(state) });
        }
    }

    /// Raises the bounds that the raised tasks imply, and takes off each placed task that is now too early.
    fn propagate(&mut self, input: Input, times: &Times) {
        let problem = self.problem;
        while let Some(task) = self.raised.pop_front() {
            let duration =
                |task: TaskId| problem.tasks[task].modes[input.recipe.modes[task] as usize].duration;
            let [start, end] = self.earliest[task];
            let end = if self.floor.placed[task] {
                times.ends[task]
            } else {
                end.max(start + duration(task) + input.stretch[task])
            };
            for index in 0..self.links_from[task].len() {
                let link = self.links_from[task][index];
                let from = if link.from_anchor == Anchor::Start { start + input.stretch[task] } else { end };
                let (bound, anchor) = (link.forward(&problem.calendars, from), link.to_anchor as usize);
                if bound <= self.earliest[link.to][anchor] {
                    continue;
                }
                self.earliest[link.to][anchor] = bound;
                if self.floor.placed[link.to] {
                    if bound <= [times.starts[link.to], times.ends[link.to] - input.stretch[link.to]][anchor]
                    {
                        continue;
                    }
                    self.take_off(link.to, times);
                }
                if self.has_forecast_links && self.raises_left > 0 {
                    self.raises_left = if bound < NEVER { self.raises_left - 1 } else { 0 };
                    self.raised.push_back(link.to);
                }
            }
        }
    }

    fn take_off(&mut self, task: TaskId, times: &Times) {
        if let Role::Opens { closed_by } = self.problem.tasks[task].role
            && self.floor.placed[closed_by]
        {
            self.take_off(closed_by, times);
        }
        self.book(task, times, false);
        self.cursor = self.cursor.min(self.positions[task]);
        self.retries += 1;
    }

    /// Moving a task may strand one that relied on its stock, its held unit or its setup.
    fn survived_retries(&self, times: &Times) -> bool {
        let problem = self.problem;
        let has_reliance = !problem.stocks.is_empty()
            || !problem.zones.is_empty()
            || problem.pools.iter().any(|pool| pool.setup.is_some())
            || problem.work().len() < problem.tasks.len();
        !has_reliance || {
            let schedule = Schedule::new(times.starts.clone(), self.floor.choices.clone());
            check::check_schedule(problem, &schedule).is_empty()
        }
    }
}
