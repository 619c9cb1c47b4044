//! Even windows by coarse steps, in time linear in the size of the plan.

use elbowroom_model::{Id, Time};
use elbowroom_network::Adjacency;

use super::even;
use super::frame::{Frame, Placement};

/// A task that a step freezes may be freed by its neighbours freezing too, so the climb is made again.
const CLIMBS: usize = 3;

/// The exact common width, then coarse steps, and last whatever is left to those who can use most of it.
pub(super) fn widths(frame: &Frame) -> Vec<Time> {
    let mut widths = even::common_widths(frame);
    let forward = without_back_edges(frame, &widths);
    let slacks = (0..frame.work).map(|task| frame.slack(task)).collect();
    let mut placement = Placement::default();
    climb(&mut widths, slacks, |widths| {
        forward.place(widths, &mut placement);
        let mut close = forward.high.clone();
        for task in forward.order.iter().rev().map(|task| task.index()) {
            for edge in forward.out.of(task) {
                close[task] = close[task].min(close[edge.to.index()] - widths[edge.to.index()] - edge.lag);
            }
        }
        (0..frame.work).map(|task| placement.start[task] + widths[task] <= close[task]).collect()
    });
    frame.fill(&widths)
}

/// Widens windows together by growing steps, and freezes each at the last step that fitted.
///
/// `slacks` has an entry for each task with a window. `fits` says for each whether all paths through it are in
/// time at the given widths: all such tasks can then take the step at once.
pub(super) fn climb(widths: &mut [Time], mut slacks: Vec<Time>, mut fits: impl FnMut(&[Time]) -> Vec<bool>) {
    let work = slacks.len();
    slacks.retain(|&slack| slack > 0);
    slacks.sort_unstable();
    let Some(median) = slacks.get(slacks.len() / 2) else { return };
    let first_step = (median / 1024).max(1);
    for _ in 0..CLIMBS {
        let (mut rising, mut gained): (Vec<_>, _) = ((0..work).collect(), 0);
        while !rising.is_empty() {
            let step = first_step.max(gained / 8);
            gained += step;
            rising.iter().for_each(|&task| widths[task] += step);
            let fits = fits(widths);
            rising.extract_if(.., |&mut task| !fits[task]).for_each(|task| widths[task] -= step);
        }
    }
}

/// Replaces each edge that leads back by bounds on both its tasks, around where their windows are now.
fn without_back_edges(frame: &Frame, widths: &[Time]) -> Frame {
    let starts = frame.starts(widths).expect("the widths fit");
    let mut forward = frame.clone();
    for edge in frame.out.items().iter().filter(|edge| frame.leads_back(edge)) {
        let (from, to) = (edge.from.index(), edge.to.index());
        forward.low[to] = starts[to];
        forward.high[from] = forward.high[from].min(starts[to] - edge.lag);
    }
    let edges = frame.out.items().iter().filter(|edge| !frame.leads_back(edge));
    forward.out = Adjacency::new(starts.len(), edges.map(|&edge| (edge.from.index(), edge)));
    forward
}
