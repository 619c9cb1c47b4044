//! The part of the problem format that the generator writes: whole numbers for times, and full ids in links.

use serde_json::Value;

pub struct Document<'a> {
    pub json: &'a Value,
    pub now: i64,
    /// Every job, group and task.
    pub nodes: Vec<Node<'a>>,
}

pub struct Node<'a> {
    pub id: String,
    pub json: &'a Value,
    /// The ids of the tasks inside it, or its own if it is a task.
    pub tasks: Vec<String>,
}

pub fn number(value: &Value) -> Option<i64> {
    let number = value.as_f64()?;
    assert_eq!(number.fract(), 0.0, "the judge counts in whole numbers");
    Some(number as i64)
}

/// Nothing, if the key is missing.
pub fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// Nothing, if the key is missing.
pub fn entries(map: &Value) -> impl Iterator<Item = (&String, &Value)> {
    map.as_object().into_iter().flatten()
}

impl Node<'_> {
    pub fn number(&self, key: &str) -> Option<i64> {
        number(&self.json[key])
    }

    pub fn is_task(&self) -> bool {
        self.json["tasks"].is_null()
    }

    /// A task that always takes no time uses no resource and no zone.
    pub fn takes_time(&self) -> bool {
        self.number("duration").is_some_and(|duration| duration > 0)
    }

    /// What a task that has not finished has left to do.
    pub fn work_left(&self) -> i64 {
        self.number("remaining").or(self.number("duration")).unwrap()
    }

    pub fn is_waiting(&self) -> bool {
        self.json["started"].is_null()
    }
}

impl<'a> Document<'a> {
    pub fn new(json: &'a Value) -> Self {
        let mut document = Self { json, now: number(&json["now"]).unwrap_or(0), nodes: Vec::new() };
        for (job, body) in entries(&json["jobs"]) {
            document.add(job, job.clone(), body);
        }
        document
    }

    /// Returns the ids of the node's tasks. An id is `job.name`, however deep the node lies.
    fn add(&mut self, job: &str, id: String, json: &'a Value) -> Vec<String> {
        let mut tasks = Vec::new();
        for (name, member) in entries(&json["tasks"]) {
            tasks.extend(self.add(job, format!("{job}.{name}"), member));
        }
        if tasks.is_empty() {
            tasks.push(id.clone());
        }
        self.nodes.push(Node { id, json, tasks: tasks.clone() });
        tasks
    }

    pub fn node(&self, id: &Value) -> Option<&Node<'a>> {
        self.nodes.iter().find(|node| *id == node.id)
    }

    pub fn tasks(&self) -> impl Iterator<Item = &Node<'a>> {
        self.nodes.iter().filter(|node| node.is_task())
    }

    /// The task itself, and the groups and the job that it is in.
    pub fn around(&self, task: &Node) -> impl Iterator<Item = &Node<'a>> {
        self.nodes.iter().filter(|node| node.tasks.contains(&task.id))
    }

    /// The first time at which a waiting task may start.
    pub fn release(&self, task: &Node) -> i64 {
        let releases = self.around(task).filter_map(|node| node.number("release"));
        releases.chain(task.number("start")).fold(self.now, i64::max)
    }
}
