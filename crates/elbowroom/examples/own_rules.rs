//! Sets an ordering rule and a chaining rule of one's own against those of the thesis.
//!
//!     cargo run --release --example own_rules -- fixtures/small.yaml
//!     cargo run --release --example own_rules -- j601_1.sm 250

use std::sync::Arc;

use elbowroom::rules::{ChainingRule, Network, OrderingRule, Request};
use elbowroom::{Error, Method, PlanOptions, Problem};

/// The task whose possible starts are centred earlier goes first.
struct EarlierCentre;

impl OrderingRule for EarlierCentre {
    fn score(&self, network: &mut Network, before: usize, after: usize) -> f64 {
        let centre = |task| (network.earliest(task) + network.latest(task)) / 2.0;
        centre(after) - centre(before)
    }
}

/// Units that add no arc, or else those that have been free the longest.
struct LongestFree;

impl ChainingRule for LongestFree {
    fn choose(&self, request: &Request) -> usize {
        let free_since = |index: usize| request.free[index].last.map_or(f64::NEG_INFINITY, |(_, end)| end);
        let longest =
            || (0..request.free.len()).min_by(|&one, &other| free_since(one).total_cmp(&free_since(other)));
        request.free.iter().position(|chain| chain.is_ordered).or_else(longest).unwrap_or(0)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let problem = Problem::read(arguments.next().ok_or("usage: own_rules PROBLEM [DEADLINE]")?)?;
    let mut esta = PlanOptions::default();
    esta.method = Method::Esta;
    esta.deadline = arguments.next();
    let (mut flexi, mut ordering, mut chaining) = (esta.clone(), esta.clone(), esta.clone());
    flexi.method = Method::EstaFlexi;
    ordering.textbook.ordering_rule = Some(Arc::new(EarlierCentre));
    chaining.textbook.chaining_rule = Some(Arc::new(LongestFree));

    println!("{:16}{:>8}{:>6}{:>9}", "Rule", "flex_I", "Arcs", "On time");
    for (name, options) in
        [("esta", esta), ("esta-flexi", flexi), ("earlier centre", ordering), ("longest free", chaining)]
    {
        match elbowroom::plan(&problem, &options) {
            Ok(plan) => {
                let metrics = plan.metrics();
                println!("{name:16}{:>8}{:>6}{:>9.3}", metrics.flex_i, metrics.arcs, metrics.on_time);
            }
            Err(dead_end @ Error::NoPlan { .. }) => println!("{name:16}{dead_end}"),
            Err(other) => return Err(other.into()),
        }
    }
    Ok(())
}
