//! Work orders, routings and progress, as other programs export them.

use serde_json::json;

use super::{document, mapped, of_tasks, warnings};

const ORDERS: &str = "WO,Vehicle,Op,Short text,Work center,Hours,No. of people,Priority,System status
77,4701,0020,turn,LATHE,3,1,1,REL\n77,4701,0010,lift,MECH,1,2,1,REL CNF\n77,4701,0030,paint,PAINT,2,1,1,DLFL
77,4701,0040,lower,MECH,1,2,1,REL PCNF\n78,4701,0010,wash,CLEAN,1,1,3,REL\n79,4702,0010,wash,CLEAN,1,1,3,REL\n";

#[test]
fn operations_follow_their_numbers_within_their_order() {
    let tasks = &document(ORDERS)["jobs"]["4701"]["tasks"];
    let after = |id: &str| tasks[id]["after"].clone();
    assert_eq!(tasks.as_object().unwrap().keys().collect::<Vec<_>>(), ["turn", "lift", "lower", "wash"]);
    // The cancelled operation is passed over.
    assert_eq!(
        ["lift", "turn", "lower", "wash"].map(after),
        [json!(null), json!(["lift"]), json!(["turn"]), json!(null)]
    );
}

#[test]
fn a_work_order_has_crews_progress_and_a_priority() {
    let jobs = &document(ORDERS)["jobs"];
    let tasks = &jobs["4701"]["tasks"];
    assert_eq!((&tasks["lower"]["needs"], &tasks["lower"]["finished"]), (&json!({"MECH": 2}), &json!(null)));
    assert_eq!((&tasks["lift"]["finished"], &tasks["lift"]["meta"]["WO"]), (&json!(0), &json!("77")));
    assert_eq!((&jobs["4701"]["weight"], &jobs["4702"]["weight"]), (&json!(2.0), &json!(1.0)));
    assert!(warnings(ORDERS).contains("`Hours` is taken as each task's duration"));
}

#[test]
fn hours_may_be_mapped_to_effort() {
    let read = serde_json::to_value(mapped(ORDERS, &[("Hours", "effort")]).unwrap().spec).unwrap();
    let task = &read["jobs"]["4701"]["tasks"]["lower"];
    assert_eq!([&task["effort"], &task["crew"], &task["needs"]], [&json!(1), &json!(2), &json!({"MECH": 1})]);
}

#[test]
fn two_orders_of_one_vehicle_may_share_their_numbers() {
    let sheet = "Order,Train,Operation,Duration\n7001,x,10,1\n7001,x,20,1\n7002,x,10,1\n7002,x,20,1\n";
    let tasks = &document(sheet)["jobs"]["x"]["tasks"];
    assert_eq!((&tasks["7002-20"]["after"], &tasks["7002-10"]["after"]), (&json!(["7002-10"]), &json!(null)));
}

#[test]
fn with_no_vehicle_each_order_is_a_job() {
    let jobs = &document("Work order,Step,Duration\nA7,1,1\nA7,2,1\na7,3,1\nB8,1,1\n")["jobs"];
    assert_eq!(jobs.as_object().unwrap().len(), 2);
    assert_eq!(jobs["A7"]["tasks"]["3"]["after"], json!(["2"]));
}

#[test]
fn links_of_its_own_or_a_mapping_keep_numbered_steps_apart() {
    assert_eq!(
        of_tasks("Step,Duration,After\n1,1,\n2,1,1\n3,1,1\n", "after"),
        json!({"2": ["1"], "3": ["1"]})
    );
    let spec = mapped("Step,Duration\n1,1\n2,1\n", &[("Step", "task")]).unwrap().spec;
    assert!(spec.tasks["2"].after.is_none());
    let spec = mapped("Task,Duration\nb,1\na,1\n", &[("Task", "sequence")]).unwrap().spec;
    assert_eq!(spec.tasks["a"].after.as_ref().unwrap()[..], ["b"]);
}

#[test]
fn only_what_is_left_of_a_task_is_planned() {
    for done in ["80%,0%", "80,0", "0.8,0"] {
        let (first, second) = done.split_once(',').unwrap();
        let sheet = format!("Task,Duration,% Complete\na,10,{first}\nb,10,{second}\n");
        assert_eq!(of_tasks(&sheet, "duration"), json!({"a": 2, "b": 10}), "{done}");
    }
    let statuses =
        "Task,Duration,Status\na,1,Completed late\nb,1,Not completed\nc,1,Incomplete\nd,1,90% complete\n";
    assert_eq!(of_tasks(statuses, "finished"), json!({"a": 0}));
}

#[test]
fn what_remains_of_every_task_does_not_start_them_all() {
    let sheet = "Task,Duration,Remaining Duration\na,4,0\nb,4,1\nc,4,4\n";
    assert_eq!(
        (of_tasks(sheet, "finished"), of_tasks(sheet, "remaining")),
        (json!({"a": 0}), json!({"b": 1}))
    );
}

#[test]
fn projects_workbook_has_assignments_and_shares() {
    let sheet = "[Task_Table]\nID,Name,Duration\n1,dig,2 hrs\n2,,\n3,pour,1 hr
[Resource_Table]\nID,Name,Max_Units\n1,digger,200%\n2,mason,50%
[Assignment_Table]\nTask_Name,Resource_Name,Work,Units\ndig,digger,4h,200%\npour,mason,1h,50%\n";
    assert_eq!(of_tasks(sheet, "needs"), json!({"1": {"digger": 2}, "3": {"mason": 1}}));
    assert!(warnings(sheet).contains("a share of a resource is rounded up"));
}

#[test]
fn a_column_for_each_resource_needs_no_table_of_them() {
    let sheet = "Task,Duration,R1,Needs_crane\na,1,2,0\nb,1,0,1\n";
    assert_eq!(of_tasks(sheet, "needs"), json!({"a": {"R1": 2}, "b": {"crane": 1}}));
}

#[test]
fn a_second_table_below_the_tasks_is_no_work() {
    let sheet = "ID,Name,Duration\n1,dig,2\n2,pour,1\n\nID,Name,e-mail\n0,kim,\n";
    assert_eq!(of_tasks(sheet, "duration"), json!({"1": 2, "2": 1}));
    assert!(warnings(sheet).contains("line 5: the rows from here have no headings that are known"));
}
