//! From a network without peaks to a plan that is safe by its arcs.

use elbowroom_model::{ByTask, NoPlan, Plan, Precedence, Problem, Random, Time};
use elbowroom_network::reduce;
use elbowroom_solve::posting::{Posting, Profile, Span};
use elbowroom_solve::serial_sgs::TaskTimes;

use super::options::{Conversion, TextbookOptions};
use crate::chaining::{Chainer, Chaining, chain};
use crate::flow::ResourceFlow;

pub(super) fn to_plan(
    posting: &Posting,
    profile: Profile,
    options: &TextbookOptions,
    random: &mut Random,
) -> Result<Plan, NoPlan> {
    let problem = posting.network().problem();
    match profile {
        // The arcs that levelled the schedule are dropped (2.6.2).
        Profile::Earliest => chain(problem, &posting.schedule(), &*options.chaining, random),
        Profile::Bounds => with_roster(posting, random),
        Profile::Windows(_) => {
            let mut plan = chain_spans(problem, posting.spans(), options, random)?;
            if options.conversion == Conversion::Naive {
                plan.posted = reduce(problem, arcs_between(problem, posting.spans()));
            }
            Ok(plan)
        }
    }
}

/// CFSA's arcs are the plan. Under its upper bound, enough units always come from tasks that are already waited
/// for, so chaining along the arcs only finds the roster.
fn with_roster(posting: &Posting, random: &mut Random) -> Result<Plan, NoPlan> {
    let (problem, posted) = (posting.network().problem(), posting.network().posted());
    let mut ordered = problem.clone();
    ordered.links.extend(posted.iter().map(|arc| arc.link()));
    let plan = chain(&ordered, &posting.schedule(), &Chaining::AlreadyOrdered, random)?;
    Ok(Plan { posted: reduce(problem, [posted, &plan.posted].concat()), ..plan })
}

/// Chaining only compares times, so each stands in by its rank.
fn chain_spans(
    problem: &Problem,
    spans: &ByTask<Span>,
    options: &TextbookOptions,
    random: &mut Random,
) -> Result<Plan, NoPlan> {
    let mut times = spans.concat();
    times.sort_by(f64::total_cmp);
    let [starts, ends] =
        [0, 1].map(|side| spans.map(|span| times.partition_point(|&time| time < span[side]) as Time));
    let (mut flow, times) =
        (ResourceFlow::new(problem.first_choices(), problem.order.clone()), TaskTimes { starts, ends });
    let chained = Chainer::with_unit_numbers(problem).chain(&mut flow, &times, &*options.chaining, random);
    chained.ok_or_else(|| NoPlan::unknown("the interval schedule overloads a resource"))?;
    Ok(flow.into_plan(problem))
}

/// An arc for every two tasks whose spans are apart, less those with a third span in between.
fn arcs_between(problem: &Problem, spans: &ByTask<Span>) -> Vec<Precedence> {
    let lasting: Vec<_> = problem.work().filter(|&task| problem.tasks[task].modes[0].duration > 0).collect();
    let mut arcs = Vec::new();
    for &before in &lasting {
        let later = lasting.iter().copied().filter(|&after| spans[before][1] <= spans[after][0]);
        let first_end = later.clone().map(|after| spans[after][1]).fold(f64::INFINITY, f64::min);
        arcs.extend(
            later.filter(|&after| spans[after][0] < first_end).map(|after| Precedence::new(before, after)),
        );
    }
    arcs
}
