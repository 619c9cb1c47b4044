//! A comparison as a bar plot and a box plot, side by side.

use elbowroom_model::time::show_number;
use elbowroom_study::compare::{Spread, Tally};

use crate::svg::{BLUE, FAINT, GRID, INK, PALE, Svg, fitted, multiples, round_step, width_of};

const ROW: f64 = 28.0;
const TOP: f64 = 68.0;
const PANEL: f64 = 340.0;
const GAP: f64 = 80.0;

/// Draws the figure that the tally is `by`.
pub fn plots(tally: &Tally) -> String {
    let mut svg = Svg::default();
    let spreads: Vec<_> = tally.methods.iter().map(|method| method.figures.get(&tally.by)).collect();
    let labels = tally.methods.iter().map(|method| width_of(&method.method)).fold(60.0, f64::max).min(380.0);
    let (bars, bottom) = (labels + 32.0, TOP + ROW * spreads.len() as f64);
    let boxes = bars + PANEL + GAP;
    let known = || spreads.iter().flatten();
    let means = known().flat_map(|spread| spread.interval).chain([0.0]);
    let bar = axis(&mut svg, bars, bottom, means, "Mean, with its 95% interval");
    let all = known().flat_map(|spread| spread.quartiles);
    let boxed = axis(&mut svg, boxes, bottom, all, "Least, quartiles and greatest");
    for (row, (method, spread)) in tally.methods.iter().zip(&spreads).enumerate() {
        let y = TOP + ROW * (row as f64 + 0.5);
        svg.text([bars - 12.0, y], "end", INK, &fitted(&method.method, labels));
        let Some(Spread { mean, interval, quartiles, .. }) = spread else {
            svg.text([bars + 6.0, y], "start", FAINT, "no figure");
            continue;
        };
        svg.rect([bar(0.0), bar(*mean)], y - 9.0, 18.0, PALE, "");
        svg.line([bar(*mean); 2], [y - 9.0, y + 9.0], BLUE);
        whiskers(&mut svg, interval.map(&bar), y);
        let shown = if mean.abs() >= 100.0 { mean.round() } else { *mean };
        svg.text([bar(interval[1].max(0.0)) + 6.0, y], "start", INK, &show_number(shown));
        let [least, low, median, high, most] = quartiles.map(&boxed);
        whiskers(&mut svg, [least, most], y);
        svg.rect([low, high], y - 9.0, 18.0, PALE, &quartiles.map(show_number).join(", "));
        svg.rect([median - 1.0, median + 1.0], y - 9.0, 18.0, BLUE, "");
    }
    let Tally { by, common, problems, .. } = tally;
    let title = format!("{by}, on the {common} of {problems} problems that every method solved");
    svg.finish([boxes + PANEL + 32.0, bottom + 36.0], &title)
}

fn whiskers(svg: &mut Svg, ends: [f64; 2], y: f64) {
    svg.line(ends, [y; 2], INK);
    ends.into_iter().for_each(|x| svg.line([x; 2], [y - 4.0, y + 4.0], INK));
}

/// Draws an axis that holds the values, and returns where each value lies.
fn axis<I: Iterator<Item = f64>>(
    svg: &mut Svg,
    left: f64,
    bottom: f64,
    values: I,
    caption: &str,
) -> impl Fn(f64) -> f64 + use<I> {
    let range =
        values.map(|value| [value; 2]).reduce(|one, other| [one[0].min(other[0]), one[1].max(other[1])]);
    let [low, high] = range.unwrap_or_default();
    let step = round_step(if high > low { (high - low) / 6.0 } else { 1.0 });
    let (low, high) = ((low / step).floor() * step, ((high / step).floor() + 1.0) * step);
    let x = move |value: f64| left + PANEL * (value - low) / (high - low);
    svg.text([left, TOP - 16.0], "start", FAINT, caption);
    for value in multiples(step, [low - step / 2.0, high + step / 2.0]) {
        svg.line([x(value); 2], [TOP, bottom], GRID);
        svg.text([x(value), bottom + 14.0], "middle", FAINT, &((value * 1e9).round() / 1e9).to_string());
    }
    x
}
