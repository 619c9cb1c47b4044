//! From a document to a checked problem.

mod areas;
mod calendars;
mod changeovers;
mod effort;
mod goods;
mod hours;
mod laws;
mod links;
mod long_form;
mod markers;
mod modes;
mod needs;
mod order;
mod out_of_sequence;
mod outline;
mod people;
mod periods;
mod prices;
mod progress;
mod risks;
mod tasks;
mod times;
mod units;
mod variations;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::outline::{Built, Outline, position};
use self::times::{Guess, TimeReader};
use crate::spec::{self, At, DateOrder, Spec, SpecError};
use crate::{JobId, KindId, Problem, StockId, Time, Timescale, ZoneId, time};

/// More warnings than this are of no use to anyone.
const MOST_WARNINGS: usize = 50;

/// A problem under construction. Each module adds the methods for its part.
struct Builder<'a> {
    spec: &'a Spec,
    outline: &'a Outline<'a>,
    problem: Problem,
    times: TimeReader,
    layout: calendars::CalendarLayout,
    supply: needs::NeedSources,
    /// One for each node of the outline.
    facts: Vec<tasks::Facts>,
    /// Nothing that has yet to start is planned before this.
    now: Time,
    past_uses: Vec<changeovers::PastUse>,
    kinds: FxHashMap<String, KindId>,
    zones: FxHashMap<(usize, Option<JobId>), ZoneId>,
    areas: areas::Areas,
    /// Each stock that has a most level, and the stock of its room.
    rooms: Vec<(StockId, StockId)>,
    /// For each node of the outline.
    presence: Vec<variations::Presence>,
    prices: crate::Prices,
}

impl Problem {
    /// Checks a document and turns it into a problem.
    ///
    /// # Errors
    /// For bad input. A problem that merely has no plan is built, and left for the methods to judge.
    pub fn build(spec: Spec) -> Result<Self, SpecError> {
        let problem = Self::build_perhaps_empty(spec)?;
        if problem.tasks.is_empty() {
            return Err(SpecError::new("the problem has no tasks; give `tasks`, or `jobs` that have some"));
        }
        Ok(problem)
    }

    /// The same for a running day, all of whose jobs may have gone to the record. No method takes an empty problem.
    ///
    /// # Errors
    /// For bad input.
    pub fn build_perhaps_empty(mut spec: Spec) -> Result<Self, SpecError> {
        check_format(&spec).at("format")?;
        if !spec.has_short_forms() {
            return Self::build_long_form(spec);
        }
        spec.date_order = spec.date_order.or_else(|| Some(evident_order(&spec)?.0));
        let short = Spec { format: Some(spec::FORMAT.to_owned()), ..spec.clone() };
        let as_written = |error| long_form::point_into(&serde_json::json!(short), error);
        let mut problem = spec.write_out().and_then(|()| Self::build_long_form(spec)).map_err(as_written)?;
        problem.warnings = std::mem::take(&mut problem.warnings).into_iter().map(as_written).collect();
        problem.warnings.dedup();
        problem.short_spec = Some(Arc::new(short));
        Ok(problem)
    }

    fn build_long_form(mut spec: Spec) -> Result<Self, SpecError> {
        let mut built = build_at_fitting_scale(&spec);
        if built.as_ref().is_err_and(|error| error.message.contains("`date_order`"))
            && let Some((order, date)) = evident_order(&spec)
        {
            spec.date_order = Some(order);
            built = build_at_fitting_scale(&spec).map(|mut problem| {
                let first = if order == DateOrder::DayFirst { "day" } else { "month" };
                let message = format!("dates are read {first} first, as `{date}` must be");
                problem.warnings.push(message.into());
                problem
            });
        }
        let mut problem = built?;
        spec.format = Some(spec::FORMAT.to_owned());
        problem.spec = Arc::new(spec);
        Ok(problem)
    }

    /// Builds a problem from native YAML or JSON.
    ///
    /// # Errors
    /// For bad input.
    // Only tests call it, so it is compiled where they do.
    #[inline]
    pub fn from_yaml(text: &str) -> Result<Self, SpecError> {
        Self::build(serde_yaml::from_str(text).map_err(|error| error.to_string())?)
    }
}

fn check_format(spec: &Spec) -> Result<(), String> {
    match spec.format.as_deref().map(str::trim) {
        None | Some(spec::FORMAT) => Ok(()),
        Some(other) if other.starts_with("elbowroom-problem/") => {
            Err(format!("this version reads `{}`, not `{other}`; upgrade Elbowroom", spec::FORMAT))
        }
        Some(other) => Err(format!("expected `{}`, found `{other}`", spec::FORMAT)),
    }
}

/// The tick and the calendars' horizon depend on every time in the document, so a first build may only find them.
fn build_at_fitting_scale(spec: &Spec) -> Built<Problem> {
    let headings = outline::headings(spec);
    let outline = Outline::of(spec, &headings)?;
    let scale = Timescale::of(spec)?;
    let first = Builder::new(spec, &outline, TimeReader::new(scale.clone(), Guess::first(&scale))).run()?;
    let has_calendars = !spec.calendars.is_empty() || !first.problem.calendars.is_empty();
    let Some(guess) = first.times.better_guess(has_calendars)? else { return Ok(first.problem) };
    drop(first);
    Ok(Builder::new(spec, &outline, TimeReader::new(scale, guess)).run()?.problem)
}

/// The order of day and month, if some dates allow only one and none allows only the other.
fn evident_order(spec: &Spec) -> Option<(DateOrder, String)> {
    let mut pending = vec![serde_json::to_value(spec).ok()?];
    let mut found: Option<(DateOrder, String)> = None;
    while let Some(value) = pending.pop() {
        match value {
            serde_json::Value::Array(items) => pending.extend(items),
            serde_json::Value::Object(entries) => {
                pending.extend(entries.into_iter().filter(|(key, _)| key != "meta").map(|(_, value)| value));
            }
            serde_json::Value::String(text) => match (time::settled_order(&text), &found) {
                (Some(order), Some((known, _))) if order != *known => return None,
                (Some(order), _) => found = Some((order, text)),
                (None, _) => {}
            },
            _ => {}
        }
    }
    found
}

impl<'a> Builder<'a> {
    fn new(spec: &'a Spec, outline: &'a Outline<'a>, times: TimeReader) -> Self {
        let warnings = outline.warnings.iter().take(MOST_WARNINGS).cloned().collect();
        Self {
            spec,
            outline,
            problem: Problem { timescale: times.scale.clone(), warnings, ..Problem::default() },
            times,
            layout: Default::default(),
            supply: Default::default(),
            facts: Vec::with_capacity(outline.nodes.len()),
            now: 0,
            past_uses: Vec::new(),
            kinds: FxHashMap::default(),
            zones: FxHashMap::default(),
            areas: Default::default(),
            rooms: Vec::new(),
            presence: variations::presence(outline),
            prices: Default::default(),
        }
    }

    fn run(mut self) -> Built<Self> {
        self.read_calendars().at("calendars")?;
        self.read_areas().at("resources")?;
        self.read_resources().at("resources")?;
        self.read_people()?;
        self.read_goods()?;
        self.read_risks().at("risks")?;
        self.read_tasks()?;
        let ties = self.read_ties()?;
        self.interrupt_work_out_of_sequence(&ties);
        self.add_markers(&ties)?;
        self.add_changeovers();
        self.add_deliveries().at("stock")?;
        self.add_links(&ties)?;
        let after_begun_claims = self.problem.links_into_instant_holds();
        self.problem.links.extend(after_begun_claims);
        self.put_in_order()?;
        self.add_variations()?;
        self.add_prices(&ties)?;
        if let Some(number) = self.times.rounded {
            self.warn(SpecError::new(format!("times are kept to a thousandth, so {number} was rounded")));
        }
        Ok(self)
    }

    fn warn(&mut self, warning: SpecError) {
        if self.problem.warnings.len() < MOST_WARNINGS && !self.problem.warnings.contains(&warning) {
            self.problem.warnings.push(warning);
        }
    }

    fn warn_of(&mut self, node: usize, field: &str, message: String) {
        if self.problem.warnings.len() < MOST_WARNINGS {
            self.warn(self.outline.blame(node, SpecError::new(message).at(field)));
        }
    }
}

/// A number that must lie in a range, which also refuses NaN.
fn within(number: f64, least: f64, most: f64) -> Result<f64, String> {
    let outside = || format!("{} is not from {least} to {most}", spec::Scalar::from(number));
    (least..=most).contains(&number).then_some(number).ok_or_else(outside)
}
