//! The report as one file: styles, script and data.

use elbowroom_formats::day_sheets::DaySheet;
use elbowroom_metrics::{WindowRule, bounded_network, windows};
use elbowroom_model::{Plan, Problem};
use elbowroom_study::advice::Advice;
use elbowroom_study::explain::Explanation;
use elbowroom_study::simulate::Simulation;
use serde::Serialize;

use crate::svg::escaped;
use crate::{Chart, TraceReplay};

/// The board shows times by this script too.
pub const TIME_SCRIPT: &str = include_str!("../assets/time.js");

/// The code that draws charts.
const CHART_SCRIPT: &str = concat!(
    include_str!("../assets/dom.js"),
    include_str!("../assets/time.js"),
    include_str!("../assets/labels.js"),
    include_str!("../assets/shapes.js"),
    include_str!("../assets/chart.js"),
);

pub const SHARED_STYLE: &str = include_str!("../assets/shared.css");

const SCRIPT: &str = concat!(
    include_str!("../assets/pass.js"),
    include_str!("../assets/misses.js"),
    include_str!("../assets/rows.js"),
    include_str!("../assets/hours.js"),
    include_str!("../assets/load.js"),
    include_str!("../assets/bottleneck.js"),
    include_str!("../assets/search.js"),
    include_str!("../assets/trial.js"),
    include_str!("../assets/detail.js"),
    include_str!("../assets/explorer.js"),
    include_str!("../assets/advice.js"),
    include_str!("../assets/answer.js"),
    include_str!("../assets/figures.js"),
    include_str!("../assets/changes.js"),
    include_str!("../assets/comparison.js"),
    include_str!("../assets/chaining.js"),
    include_str!("../assets/trace.js"),
    include_str!("../assets/day-sheets.js"),
    include_str!("../assets/print.js"),
    include_str!("../assets/report.js"),
);

const STYLE: &str = include_str!("../assets/report.css");

/// All that a report shows.
#[derive(Serialize)]
pub struct Findings<'a, M> {
    pub plan: Chart<'a>,
    pub simulation: Simulation,
    pub metrics: M,
    /// `None` where it would take too long.
    pub advice: Option<Advice>,
    /// For the jobs that are most at risk.
    pub explanations: Vec<Explanation>,
    pub notes: &'a [String],
    pub sharing: Vec<WindowWidths>,
    /// `None` where they would be too many.
    pub day_sheets: Option<Vec<DaySheet>>,
    pub replay: Option<TraceReplay>,
    /// An earlier plan, and how it fares.
    pub against: Option<(Chart<'a>, Simulation, M)>,
}

/// The widths of one kind of windows, in ticks of working time.
#[derive(Serialize)]
pub struct WindowWidths {
    windows: &'static str,
    total: f64,
    narrowest: f64,
    /// The tasks whose window has no width.
    shut: usize,
}

impl WindowWidths {
    /// The kinds `even` and `max`.
    pub fn of(problem: &Problem, plan: &Plan) -> Vec<Self> {
        let problem = &*elbowroom_metrics::timed_problem(problem, plan);
        let Ok((network, _)) = bounded_network(problem, plan) else { return Vec::new() };
        let of_kind = |(name, rule)| {
            let all = windows(&network, rule).ok()?;
            let widths = problem
                .planned_work()
                .map(|task| network.clocks()[task].work_between(all[task][0], all[task][1]));
            Some(Self {
                windows: name,
                total: widths.clone().sum(),
                narrowest: widths.clone().reduce(f64::min)?,
                shut: widths.filter(|&width| width <= 0.0).count(),
            })
        };
        [("even", WindowRule::Even), ("max", WindowRule::Max)].into_iter().filter_map(of_kind).collect()
    }
}

pub fn page(findings: &Findings<impl Serialize>) -> String {
    // Inside a script element, only `<` can end the data.
    let data = serde_json::to_string(findings).expect("plain data").replace('<', "\\u003c");
    let title = escaped(findings.plan.name);
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{SHARED_STYLE}{STYLE}</style>
<body>
<noscript>This report draws with JavaScript. A report saved as .svg needs none.</noscript>
<script type="application/json" id="findings">{data}</script>
<script>"use strict";{CHART_SCRIPT}{SCRIPT}</script>
</body>
</html>
"#
    )
}
