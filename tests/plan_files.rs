//! Plans and schedules that are read back, edited by hand, or frozen.

use serde_json::{Value, json};

use crate::support::{Desk, row};

fn edited(desk: &Desk, file: &Value, edit: impl FnOnce(&mut Value)) {
    let mut file = file.clone();
    edit(&mut file);
    desk.write("edited.json", file.to_string());
}

#[test]
fn a_plan_with_every_feature_reads_back_to_the_same_bytes() {
    let desk = Desk::with_fixture("v1/problem.yaml");
    desk.expect(0, "plan problem.yaml --seed 7 --windows fair -o plan.json -o plan.yaml");
    for saved in ["plan.json", "plan.yaml"] {
        desk.expect(0, &format!("convert {saved} -o again.json"));
        assert_eq!(desk.read("again.json"), desk.read("plan.json"), "{saved}");
    }
}

#[test]
fn the_frozen_plan_still_opens() {
    let desk = Desk::with_fixture("v1/plan.json");
    let (stored, measured): (Value, _) =
        (serde_json::from_str(&desk.read("plan.json")).unwrap(), desk.json(0, "metrics plan.json"));
    assert_eq!(
        (&measured["safe"], &measured["metrics"]["makespan"]),
        (&json!(true), &stored["metrics"]["makespan"])
    );
    for task in stored["tasks"].as_array().unwrap() {
        let now = row(&measured["tasks"], task["id"].as_str().unwrap());
        assert!(["earliest", "mode", "people"].iter().all(|&key| now[key] == task[key]), "{now}");
        // The file's `latest` let work slip to later shifts. Now it keeps each stint in the shift that it has.
        assert!(
            (task["earliest"].as_f64()..=task["latest"].as_f64()).contains(&now["latest"].as_f64()),
            "{now}"
        );
    }
}

#[test]
fn an_edited_plan_is_judged_by_its_arcs() {
    let desk = Desk::with_fixture("small.yaml");
    let plan = desk.json(0, "plan small.yaml");
    edited(&desk, &plan, |plan| (plan["roster"], plan["metrics"]["flex_i"]) = (Value::Null, json!(999)));
    desk.expect(0, "check edited.json");
    assert_eq!(desk.json(0, "metrics edited.json")["metrics"], plan["metrics"]);

    edited(&desk, &plan, |plan| plan["posted"] = json!([]));
    let fault = &desk.json(1, "check edited.json")["faults"][0];
    assert_eq!((&fault["kind"], &fault["resources"]), (&json!("overload"), &json!(["pit"])));
    desk.expect(1, "convert edited.json -o plan.xlsx");

    let add = |before, after| {
        edited(&desk, &plan, |plan| {
            plan["posted"].as_array_mut().unwrap().push(json!({"before": before, "after": after}))
        })
    };
    add("red.test", "red.inspect");
    assert_eq!(desk.json(1, "check edited.json")["faults"][0]["kind"], "loop");
    add("red.tset", "blue.test");
    assert!(desk.expect(2, "check edited.json").stderr.contains("did you mean `red.test`?"));
}

#[test]
fn a_person_who_is_given_two_tasks_at_once_is_a_fault() {
    let problem = "{people: {p: {skills: [s]}, q: {skills: [s]}}, deadline: 1, tasks: {a: {duration: 1, needs: {s: 1}}, b: {duration: 1, needs: {s: 1}}}}";
    let desk = Desk::with("p.yaml", problem);
    let plan = desk.json(0, "plan p.yaml");
    edited(&desk, &plan, |plan| plan["tasks"][0]["people"] = plan["tasks"][1]["people"].clone());
    assert_eq!(desk.json(1, "check edited.json")["faults"][0]["kind"], "overload");
}

#[test]
fn a_schedule_is_checked_too() {
    let desk = Desk::with_fixture("v1/problem.yaml");
    let schedule = desk.json(0, "solve problem.yaml -o schedule.json");
    assert_eq!(desk.json(0, "check schedule.json")["kind"], "schedule");
    edited(&desk, &schedule, |schedule| schedule["tasks"][3]["start"] = json!(0));
    desk.expect(1, "check edited.json");
}

#[test]
fn the_s_records_of_tms_are_judged_and_written() {
    let desk = Desk::with_fixture("benchmarks/tiny.tms");
    desk.expect(0, "check tiny.tms");
    desk.write("bare.tms", desk.read("tiny.tms").replace("S 0 1 1 1", ""));
    assert_eq!(desk.json(1, "check bare.tms")["faults"][0]["tasks"].as_array().unwrap().len(), 2);
    let plan = desk.json(0, "plan bare.tms -o solved.tms");
    assert_eq!(desk.json(0, "metrics solved.tms")["metrics"], plan["metrics"]);
}
