//! A method with its parts, as one line of text.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use elbowroom_model::spec::unknown;

use crate::rules::{ChainingRule, OrderingRule};
use crate::simulation::DispatchPolicy;
use crate::{Error, Goal, Method, Plan, PlanOptions, Policy, Result};

const PARTS: [&str; 14] = [
    "name",
    "law",
    "policy",
    "days",
    "goal",
    "windows",
    "time-limit",
    "conflicts",
    "ordering",
    "chaining",
    "conversion",
    "runs",
    "depth",
    "metric",
];

/// One of the methods in a comparison.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Entrant {
    /// A method, then any flags of its own after colons: `esta:chaining=random:name=thesis`.
    pub method: String,
    /// Your own rule, in place of the method's.
    pub ordering_rule: Option<Arc<dyn OrderingRule>>,
    /// Your own rule, in place of the method's.
    pub chaining_rule: Option<Arc<dyn ChainingRule>>,
    /// Your own policy, under which its plan is simulated.
    pub policy: Option<Arc<dyn DispatchPolicy>>,
}

/// A figure of your own, which a comparison works out for every plan. The higher counts as better.
#[derive(Clone)]
pub struct OwnMetric {
    pub(super) name: String,
    pub(super) measure: Arc<dyn Fn(&Plan) -> f64 + Send + Sync>,
}

impl OwnMetric {
    /// The name has letters, digits and underscores. A value that is not finite counts as none.
    pub fn new(name: impl Into<String>, measure: impl Fn(&Plan) -> f64 + Send + Sync + 'static) -> Self {
        Self { name: name.into(), measure: Arc::new(measure) }
    }
}

impl fmt::Debug for OwnMetric {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("OwnMetric").field("name", &self.name).finish_non_exhaustive()
    }
}

/// How one run plans, and then simulates.
#[derive(Clone, Default)]
pub(super) struct RunSettings {
    pub plan: PlanOptions,
    /// `None` if the plan is only measured.
    pub policy: Option<Policy>,
    pub days: Option<usize>,
}

impl From<&str> for Entrant {
    fn from(method: &str) -> Self {
        Self { method: method.trim().to_owned(), ..Self::default() }
    }
}

impl fmt::Debug for Entrant {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Entrant").field("method", &self.method).finish_non_exhaustive()
    }
}

impl Entrant {
    pub(super) fn has_own_rule(&self) -> bool {
        self.ordering_rule.is_some() || self.chaining_rule.is_some() || self.policy.is_some()
    }

    /// Applies a method as `written`, and these own rules, to the shared options. Returns its name in the tables.
    pub(super) fn apply(&self, written: &str, settings: &mut RunSettings) -> Result<String> {
        let options = &mut settings.plan;
        let (mut parts, mut name) = (written.split(':').map(str::trim), written);
        options.method = parts.next().unwrap_or_default().parse()?;
        let textbook = &mut options.textbook;
        // Shared parts are for the methods that have them.
        if options.method == Method::Search {
            *textbook = Default::default();
        }
        for part in parts {
            let Some((key, value)) = part.split_once('=') else {
                let fix = "write it as in `esta:chaining=random`";
                return Err(Error::Usage(format!("`{part}` in `{written}` has no value; {fix}")));
            };
            match &*key.replace('_', "-") {
                "name" => name = value,
                "goal" => options.goal = value.parse()?,
                "law" => options.law = Some(value.parse()?),
                "policy" => settings.policy = Some(value.parse().map_err(Error::Usage)?),
                "days" => settings.days = Some(number(part, value)?),
                "windows" => options.windows = value.parse()?,
                "time-limit" => options.effort.time_limit = Some(number(part, value)?),
                "conflicts" => textbook.conflicts = Some(value.parse()?),
                "ordering" => textbook.ordering = Some(value.parse()?),
                "chaining" => textbook.chaining = Some(value.parse()?),
                "conversion" => textbook.conversion = Some(value.parse()?),
                "runs" => textbook.runs = Some(number(part, value)?),
                "depth" => textbook.depth = Some(number(part, value)?),
                "metric" => textbook.metric = Some(value.parse()?),
                _ => return Err(Error::Usage(unknown("part", key, PARTS))),
            }
        }
        textbook.ordering_rule.clone_from(&self.ordering_rule);
        textbook.chaining_rule.clone_from(&self.chaining_rule);
        textbook.check(options.method)?;
        options.effort.end()?;
        if self.policy.is_some() {
            settings.policy = Some(Policy::Own);
        } else if options.law.is_some() || options.goal == Goal::ExpectedMakespan || settings.days.is_some() {
            settings.policy.get_or_insert_default();
        }
        Ok(name.to_owned())
    }
}

fn number<T: FromStr>(part: &str, value: &str) -> Result<T> {
    value.parse().map_err(|_| Error::Usage(format!("`{part}` needs a number, 0 or more")))
}

/// The text that [`Entrant::apply`] turns into these options. It leaves out what the method ignores.
pub(super) fn written(settings: &RunSettings) -> String {
    let policy = settings.policy.filter(|&policy| policy != Policy::Own);
    let days = settings.days.filter(|_| settings.policy.is_some());
    written_plan(&settings.plan) + &part("policy", policy.map(Policy::name)) + &part("days", days)
}

pub(super) fn part(key: &str, value: Option<impl fmt::Display>) -> String {
    value.map(|value| format!(":{key}={value}")).unwrap_or_default()
}

pub(super) fn written_plan(options: &PlanOptions) -> String {
    let textbook = &options.textbook;
    [
        options.method.to_string(),
        part(
            "goal",
            Some(options.goal)
                .filter(|_| options.method == Method::Search || options.goal == Goal::ExpectedMakespan),
        ),
        part("law", options.law),
        part("windows", Some(options.windows)),
        part("time-limit", options.effort.time_limit),
        part("conflicts", textbook.conflicts),
        part("ordering", textbook.ordering),
        part("chaining", textbook.chaining),
        part("conversion", textbook.conversion),
        part("runs", textbook.runs),
        part("depth", textbook.depth),
        part("metric", textbook.metric),
    ]
    .concat()
}
