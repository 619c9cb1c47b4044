//! Writes a problem's links, and a plan's posted arcs, in Graphviz's DOT language.

use elbowroom_model::{Anchor, Choices, Id, Link, Precedence, Problem, Role, TaskId, Time};

/// Posted arcs differ in their line too, so that a print without colour tells them apart.
const POSTED_STYLE: &str = "class=posted, style=dashed, color=\"#1f5fbf\", fontcolor=\"#1f5fbf\"";

/// A node for each task, in a cluster for each job. `choices` are those of a plan or a schedule.
pub fn write(problem: &Problem, choices: Option<&Choices>, posted: &[Precedence]) -> String {
    let mut lines = vec!["rankdir=LR;".to_owned(), "node [shape=box];".to_owned()];
    if let Some(name) = &problem.spec.name {
        lines.push(format!("label={};", quoted(name)));
    }
    let mut clusters = problem.jobs.map(|_| Vec::new());
    for (id, task) in problem.tasks.entries() {
        match task.job.filter(|_| problem.jobs.len() > 1) {
            Some(job) => clusters[job].push(node(problem, id, choices)),
            None => lines.push(node(problem, id, choices)),
        }
    }
    for (job, nodes) in clusters.entries().filter(|(_, nodes)| !nodes.is_empty()) {
        lines.push(format!("subgraph cluster_{} {{", job.index() + 1));
        lines.push(format!("  label={};", quoted(problem.job_name(job))));
        lines.extend(nodes.iter().map(|node| format!("  {node}")));
        lines.push("}".to_owned());
    }
    lines.extend(problem.links.iter().map(|link| link_edge(problem, link)));
    for arc in posted {
        let mut attributes = vec![POSTED_STYLE.to_owned()];
        if arc.gap != 0 {
            attributes.push(format!("label={}", quoted(&signed(problem, arc.gap))));
        }
        lines.push(edge(arc.before, arc.after, &attributes));
    }
    format!("digraph {{\n  {}\n}}\n", lines.join("\n  "))
}

/// Nodes are numbered, since both markers of a group have its id, and DOT cannot name a node by every text.
fn node_name(task: TaskId) -> String {
    format!("t{}", task.index() + 1)
}

fn node(problem: &Problem, id: TaskId, choices: Option<&Choices>) -> String {
    let task = &problem.tasks[id];
    let (label, style) = match task.role {
        Role::Work if problem.is_left_out(id) => (format!("{}\nleft out", task.id), ", style=dotted"),
        Role::Work => (work_label(problem, id, choices), ""),
        Role::Opens { .. } => (format!("start of {}", task.id), ", shape=ellipse"),
        Role::Closes { .. } => (format!("end of {}", task.id), ", shape=ellipse"),
        Role::Delivery => (task.id.clone(), ", shape=ellipse"),
    };
    format!("{} [label={}{style}];", node_name(id), quoted(&label))
}

/// The id, any name, and the duration and needs of each mode that is still open.
fn work_label(problem: &Problem, id: TaskId, choices: Option<&Choices>) -> String {
    let task = &problem.tasks[id];
    let mut lines = vec![task.id.clone()];
    lines.extend(problem.labels[id].name.clone());
    for mode in choices.map_or(&task.modes[..], |choices| std::slice::from_ref(problem.mode(id, choices))) {
        let mut parts = vec![problem.timescale.show_span(mode.duration)];
        for need in &mode.needs {
            let name = &problem.resources[need.resource].name;
            parts.push(if need.units == 1 { name.clone() } else { format!("{} × {name}", need.units) });
        }
        lines.push(parts.join(", "));
    }
    lines.join("\n")
}

/// A maximum lag is drawn as its user wrote it, from the earlier task to the later.
fn link_edge(problem: &Problem, link: &Link) -> String {
    if link.is_maximum {
        let label = format!("{} max {}", kind(link.to_anchor, link.from_anchor), span(problem, -link.lag));
        return edge(link.to, link.from, &["style=dotted".to_owned(), format!("label={}", quoted(&label))]);
    }
    let label = match (kind(link.from_anchor, link.to_anchor), link.lag) {
        ("FS", 0) => return edge(link.from, link.to, &[]),
        (kind, 0) => kind.to_owned(),
        (kind, lag) => format!("{kind}{}", signed(problem, lag)),
    };
    edge(link.from, link.to, &[format!("label={}", quoted(&label))])
}

fn kind(from: Anchor, to: Anchor) -> &'static str {
    match (from, to) {
        (Anchor::End, Anchor::Start) => "FS",
        (Anchor::Start, Anchor::Start) => "SS",
        (Anchor::End, Anchor::End) => "FF",
        (Anchor::Start, Anchor::End) => "SF",
    }
}

fn span(problem: &Problem, ticks: Time) -> String {
    format!("{}{}", if ticks < 0 { "-" } else { "" }, problem.timescale.show_span(ticks.abs()))
}

fn signed(problem: &Problem, ticks: Time) -> String {
    format!("{}{}", if ticks < 0 { "" } else { "+" }, span(problem, ticks))
}

fn edge(from: TaskId, to: TaskId, attributes: &[String]) -> String {
    let list = if attributes.is_empty() { String::new() } else { format!(" [{}]", attributes.join(", ")) };
    format!("{} -> {}{list};", node_name(from), node_name(to))
}

/// In a label, Graphviz reads a backslash as an escape, and an ampersand as the start of an HTML entity.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.replace("\r\n", "\n").chars() {
        match letter {
            '"' => quoted.push_str("\\\""),
            '\\' => quoted.push_str("\\\\"),
            '&' => quoted.push_str("&amp;"),
            '\n' | '\r' => quoted.push_str("\\n"),
            _ if letter.is_control() => quoted.push(' '),
            _ => quoted.push(letter),
        }
    }
    quoted + "\""
}
