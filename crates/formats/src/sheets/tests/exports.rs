//! Work orders, routings and progress, as other programs export them.

use serde_json::json;

use super::{document, mapped, of_tasks, refusal, warnings};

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

#[test]
fn each_length_may_have_its_unit_in_the_next_column() {
    let sheet = "Order;Activity;Work center;Work;Unit for work;Number;Normal duration;Norm.duratn un.
4001;0010;ELEC;1,0;H;2;30;MIN\n4001;0020;MECH;12,0;H;3;4,0;H\n4002;0010;MECH;2;H;2;1;H\n";
    let tasks = &document(sheet)["jobs"]["4001"]["tasks"];
    assert_eq!([&tasks["0010"]["duration"], &tasks["0020"]["duration"]], ["30min", "4h"]);
    assert_eq!(tasks["0020"]["needs"], json!({"MECH": 3}));
    assert!(refusal("Task,Duration,Unit\na,1,h\nb,1,h\nc,2,pcs\n").contains("`pcs` is no unit of time"));
    assert!(refusal("Task,Hours,Unit\na,30,min\n").contains("this says min"));
    // These are sizes.
    assert_eq!(of_tasks("Task,Duration,Size\na,1,S\nb,2,M\n", "duration"), json!({"a": 1, "b": 2}));
}

#[test]
fn any_column_of_statuses_may_say_that_work_is_done() {
    let sheet = "Task,Hours,User status,System status\na,1,INPR,CNF REL\nb,1,Terminée,REL\nc,1,INPR,REL\n";
    assert_eq!(of_tasks(sheet, "finished"), json!({"a": 0, "b": 0}));
    assert!(warnings("Task,Hours,Stand\na,1,100%\nb,1,0%\n").contains("`Stand` looks like progress"));
}

#[test]
fn an_orders_first_row_speaks_for_the_whole_order() {
    let sheet = "Order,Vehicle,Operation,Hours,Status,Due\n7001,x,10,1,CLOSED,5\n,,20,1,,\n7002,x,10,1,REL,9\n,,20,1,,\n";
    let tasks = &document(sheet)["jobs"]["x"]["tasks"];
    assert_eq!([&tasks["7001-20"]["finished"], &tasks["7002-20"]["finished"]], [&json!(0), &json!(null)]);
    assert_eq!(tasks["7002-20"]["due"], 9);
    let begun = document("Order,Operation,Hours,Status\n7001,10,1,CNF\n7001,20,1,\n");
    assert_eq!(begun["jobs"]["7001"]["tasks"]["20"]["finished"], json!(null));
}

#[test]
fn an_order_for_no_vehicle_is_a_job_of_its_own() {
    let sheet = "Order,Vehicle,Operation,Hours\n7001,x,10,1\n7001,x,20,1\n7002,,10,1\n";
    assert_eq!(document(sheet)["jobs"].as_object().unwrap().keys().collect::<Vec<_>>(), ["x", "7002"]);
}

#[test]
fn the_jobs_of_a_routing_change_where_its_numbers_begin_anew() {
    let sheet = "Artikel,Op No,Machine,Setup (min),Run (h)\naxle,OP10,saw,30,2\naxle,OP20,lathe,0,4\nwheel,OP10,lathe,0,3\nwheel,OP20,saw,0,1\n";
    let tasks = &document(sheet)["jobs"]["axle"]["tasks"];
    assert_eq!((&tasks["OP20"]["after"], &tasks["OP10"]["duration"]), (&json!(["OP10"]), &json!("2h 30min")));
    let wide = "Job,Machine 1,Time 1,Machine 2,Time 2\nJ1,M1,3,M2,2\nJ2,M2,2,M1,1\n";
    assert!(refusal(wide).contains("several operations in one row"));
}

#[test]
fn the_tasks_of_a_maximo_order_lie_under_it_and_wait_for_its_start() {
    let sheet = "WONUM,PARENT,TASKID,DESCRIPTION,ESTDUR,TARGSTARTDATE\n1001,,,exam,4:00,2027-03-01 06:00
T11,1001,10,isolate,0:30,\nT12,1001,20,brakes,3:30,\n1002,,,door,1:00,2027-03-01 08:00\nT21,1002,10,diagnose,1:00,\n";
    assert_eq!(of_tasks(sheet, "after"), json!({"T12": ["T11"]}));
    assert_eq!(of_tasks(sheet, "release")["T21"], "2027-03-01 08:00");
    assert_eq!(of_tasks(sheet, "duration").as_object().unwrap().len(), 3);
}

#[test]
fn sums_and_ruled_lines_are_no_tasks() {
    let names =
        |sheet: &str| of_tasks(sheet, "duration").as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    assert_eq!(
        names("Task,Hours,After\n---,---,---\na,2,\nb,3,a\nSubtotal,5,\nc,1,b\nProject total,6,\n"),
        ["a", "b", "c"]
    );
    assert_eq!(
        names("Task,Hours,After\na,2,\nb,3,a\nTotal station survey,3,\n"),
        ["a", "b", "Total station survey"]
    );
    assert_eq!(names("Format,elbowroom-problem/1\nTask,Duration\na,2\nTotal,2\n"), ["a", "Total"]);
}

#[test]
fn a_trackers_task_runs_from_its_start_to_its_due_date() {
    for headings in ["Start Date,Due Date", "startAt,endAt"] {
        let sheet = format!("Task,{headings},Notes\na,2027-03-01,2027-03-03,this, that\n");
        let task = &document(&sheet)["tasks"]["a"];
        assert_eq!([&task["duration"], &task["meta"]["Notes"]], ["3d", "this, that"]);
    }
}

#[test]
fn the_letters_of_machine_scheduling_are_known() {
    let task = &document("id,r,p,d\n1,2,3,9\n2,0,1,4\n")["tasks"]["1"];
    assert_eq!([&task["release"], &task["duration"], &task["due"]], [2, 3, 9]);
    assert!(refusal("id,r,d,p1,p2\n1,2,9,3,4\n2,0,9,1,4\n").contains("several operations in one row"));
}

#[test]
fn a_crew_may_be_saved_with_a_decimal_point() {
    assert_eq!(of_tasks("Task,Craft,Man-hours,Persons\na,MECH,4.0,2.0\n", "crew"), json!({"a": 2}));
}

#[test]
fn a_task_that_is_partly_done_is_not_finished_by_a_forecast() {
    let sheet = "Task,Duration,Actual start,Actual finish,% Complete\na,2d,FALSE,2027-03-02,100\nb,4d,2027-03-03,2027-03-08,50\n";
    assert_eq!(of_tasks(sheet, "finished"), json!({"a": "2027-03-02"}));
    assert_eq!(of_tasks(sheet, "duration")["b"], "2d");
}

#[test]
fn a_routing_may_list_only_machines_and_times() {
    for heading in ["Job", "Artikel"] {
        let jobs =
            &document(&format!("{heading},Machine,Duration\nx,saw,1\nx,lathe,2\nx,saw,1\ny,saw,3\n"))["jobs"];
        assert_eq!(jobs["x"]["tasks"]["3"]["after"], json!(["2"]), "{heading}");
        assert_eq!(jobs["y"]["tasks"]["1"]["needs"], json!({"saw": 1}));
    }
}

#[test]
fn three_estimates_go_by_several_names() {
    for headings in ["min,mode,max", "dur_o,dur_m,dur_p", "ta,tm,tb"] {
        assert_eq!(
            of_tasks(&format!("Task,{headings}\na,1,2,5\n"), "duration"),
            json!({"a": [1, 2, 5]}),
            "{headings}"
        );
    }
}

#[test]
fn the_machines_of_one_operation_are_its_modes() {
    let sheet = "product_id,op_no,machine_id,hours\nx,1,M1,2\nx,1,M2,3\nx,1,M3,3\nx,2,M1,4\ny,1,M1,1\n";
    let tasks = &document(sheet)["jobs"]["x"]["tasks"];
    assert_eq!(tasks["1"]["modes"][2], json!({"duration": 3, "needs": {"M3": 1}}));
    assert_eq!((&tasks["2"]["after"], &tasks["2"]["duration"]), (&json!(["1"]), &json!(4)));
}
