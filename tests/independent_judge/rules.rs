//! What the manual says that an execution must keep to.

use serde_json::Value;

use super::document::{Document, Node, entries, items, number};
use super::execution::{Execution, Span};

/// The first fault that was found.
pub type Verdict = Result<(), String>;

/// What must hold at stated durations.
pub fn dates_and_links(document: &Document, execution: &Execution) -> Verdict {
    for task in document.tasks().filter(|task| task.is_waiting()) {
        let Span { start, end } = execution.span(task);
        let deadline = document.around(task).filter_map(|node| node.number("deadline")).min();
        if start < document.release(task)
            || task.number("start").is_some_and(|pin| start != pin)
            || deadline.is_some_and(|deadline| end > deadline)
        {
            return Err(format!("`{}` runs from {start} to {end}, against its dates", task.id));
        }
        for link in items(&task.json["links"]) {
            let from = execution.span(document.node(&link["from"]).unwrap());
            let lag = match link["kind"].as_str().unwrap() {
                "FS" => start - from.end,
                "SS" => start - from.start,
                "FF" => end - from.end,
                other => panic!("the judge does not know links of kind {other}"),
            };
            if lag < number(&link["min"]).unwrap() || number(&link["max"]).is_some_and(|most| lag > most) {
                return Err(format!("`{}` has a lag of {lag} on its link {link}", task.id));
            }
        }
    }
    Ok(())
}

/// What must hold whatever the durations are. `answer` says which unit each task takes.
pub fn safety(document: &Document, answer: &Value, execution: &Execution) -> Verdict {
    // A resource that is a list varies by shift, and is judged by its stints.
    for (name, resource) in entries(&document.json["resources"]).filter(|(_, resource)| resource.is_object())
    {
        let capacity = number(&resource["units"]).unwrap();
        load(document, execution, name, capacity)?;
        if !resource["setup"].is_null() {
            for unit in 1..=capacity {
                let is_on_unit = |task: &&Node| unit_of(task, name, answer) == Some(unit);
                setups(document.tasks().filter(is_on_unit).collect(), execution, name, &resource["setup"])?;
            }
        }
    }
    for (name, zone) in entries(&document.json["zones"]) {
        states(document, execution, name, number(&zone["change"]).unwrap())?;
    }
    for (name, stock) in entries(&document.json["stock"]) {
        stock_level(document, execution, name, stock)?;
    }
    Ok(())
}

fn load(document: &Document, execution: &Execution, resource: &str, capacity: i64) -> Verdict {
    let claim = |node: &Node| {
        let key = if node.takes_time() { "needs" } else { "holds" };
        Some((node.id.clone(), execution.held(node), number(&node.json[key][resource])?))
    };
    let claims: Vec<_> = document.nodes.iter().filter_map(claim).collect();
    for (id, own, units) in &claims {
        // A hold of no length may pass between a claim that ends and one that starts.
        let has_begun =
            |span: &Span| span.start < own.start || (span.start == own.start && own.end > own.start);
        let others =
            claims.iter().filter(|(other, span, _)| other != id && has_begun(span) && span.end > own.start);
        let used = units + others.map(|(.., units)| units).sum::<i64>();
        if used > capacity {
            return Err(format!("{used} of `{resource}` are in use when `{id}` starts, in {execution:?}"));
        }
    }
    Ok(())
}

/// The unit of a resource with setups that a task takes, if it takes one.
fn unit_of(task: &Node, resource: &str, answer: &Value) -> Option<i64> {
    if !task.takes_time() || task.json["needs"][resource].is_null() {
        return None;
    }
    if !task.is_waiting() {
        return Some(number(&task.json["meta"]["unit"]).unwrap_or(1));
    }
    if answer["roster"].is_array() {
        let lists_task =
            |row: &&Value| row["resource"] == resource && items(&row["tasks"]).any(|id| *id == task.id);
        return number(
            &items(&answer["roster"]).find(lists_task).expect("the roster lists the task")["unit"],
        );
    }
    let mut uses = items(&crate::support::row(&answer["tasks"], &task.id)["uses"]);
    // A schedule names the unit only where there was a choice.
    Some(uses.find(|used| used["need"] == resource).map_or(1, |used| number(&used["first_unit"]).unwrap()))
}

fn setups(mut tasks: Vec<&Node>, execution: &Execution, resource: &str, setup: &Value) -> Verdict {
    tasks.sort_by_key(|task| execution.span(task));
    for pair in tasks.windows(2).filter(|pair| pair[1].is_waiting()) {
        let (before, after) = (pair[0], pair[1]);
        let gap = match (before.json["kind"].as_str(), after.json["kind"].as_str()) {
            (Some(from), Some(to)) if from != to => {
                number(&setup["from"][from][to]).or(number(&setup["default"])).unwrap()
            }
            _ => 0,
        };
        if execution.span(after).start < execution.span(before).end + gap {
            return Err(format!(
                "`{resource}` is not set up for `{}` after `{}`, in {execution:?}",
                after.id, before.id
            ));
        }
    }
    Ok(())
}

fn states(document: &Document, execution: &Execution, zone: &str, change: i64) -> Verdict {
    let is_in_zone = |task: &&Node| task.takes_time() && !task.json["states"][zone].is_null();
    let mut tasks: Vec<_> = document.tasks().filter(is_in_zone).collect();
    tasks.sort_by_key(|task| execution.span(task));
    let same_state: Vec<_> =
        tasks.chunk_by(|a, b| a.json["states"][zone] == b.json["states"][zone]).collect();
    for pair in same_state.windows(2).filter(|pair| pair[1][0].is_waiting()) {
        let (last_end, next) =
            (pair[0].iter().map(|task| execution.span(task).end).max().unwrap(), pair[1][0]);
        if execution.span(next).start < last_end + change {
            return Err(format!(
                "`{zone}` has not changed state when `{}` starts, in {execution:?}",
                next.id
            ));
        }
    }
    Ok(())
}

fn stock_level(document: &Document, execution: &Execution, name: &str, stock: &Value) -> Verdict {
    let mut changes = Vec::new();
    for delivery in items(&stock["deliveries"]) {
        changes.push((number(&delivery["at"]).unwrap(), number(&delivery["amount"]).unwrap()));
    }
    for task in document.tasks() {
        let Span { start, end } = execution.span(task);
        changes.extend(number(&task.json["takes"][name]).map(|amount| (start, -amount)));
        changes.extend(number(&task.json["adds"][name]).map(|amount| (end, amount)));
    }
    for &(time, _) in &changes {
        let change: i64 = changes.iter().filter(|&&(at, _)| at <= time).map(|&(_, amount)| amount).sum();
        if number(&stock["initial"]).unwrap() + change < 0 {
            return Err(format!("`{name}` is overdrawn at {time}, in {execution:?}"));
        }
    }
    Ok(())
}
