//! Summary rows are groups, and no work.

use serde_json::json;

use super::{document, of_tasks, refusal};

#[test]
fn an_outline_shows_in_many_ways() {
    let sheets = [
        "Task,Duration,Outline level\nstrip,5,1\ndrain,2,2\nunbolt,3,2\nbuild,4,1\nfit,4,2\n",
        "WBS,Task,Duration\n1.0,strip,5\n1.1,drain,2\n1.2,unbolt,3\n2.0,build,4\n2.1,fit,4\n",
        "Pos;Task;Duration\n1;strip;5\n1.1;drain;2\n1.2;unbolt;3\n2;build;4\n2.1;fit;4\n",
        "WBS;Task;Duration\n1;strip;5\n1,1;drain;2\n1,2;unbolt;3\n2;build;4\n2,1;fit;4\n",
        "Task,Duration\nstrip,5\n   drain,2\n   unbolt,3\nbuild,4\n   fit,4\n",
        "Task,Duration\nstrip,\ndrain,2\nunbolt,3\nbuild,\nfit,4\n",
        "Task,Duration,Parent\nstrip,5,\ndrain,2,strip\nunbolt,3,strip\nbuild,4,\nfit,4,build\n",
    ];
    for sheet in sheets {
        assert_eq!(of_tasks(sheet, "duration"), json!({"drain": 2, "unbolt": 3, "fit": 4}), "{sheet}");
        assert!(document(sheet)["tasks"]["strip"]["tasks"]["unbolt"].is_object(), "{sheet}");
    }
}

#[test]
fn a_row_that_is_shorter_than_those_under_it_is_work() {
    assert_eq!(of_tasks("ID,Duration\n1,2\n1.1,3\n", "duration"), json!({"1": 2, "1.1": 3}));
    assert_eq!(of_tasks("ID,Duration\n1,3\n1.1,3\n", "duration"), json!({"1.1": 3}));
}

#[test]
fn a_phase_may_have_the_name_of_a_task() {
    let read = document("ID,Phase,Duration\n1,1,2\n2,1,3\n3,2,4\n");
    assert_eq!(read["tasks"]["Phase 1"]["tasks"], json!({"1": {"duration": 2}, "2": {"duration": 3}}));
}

#[test]
fn a_name_that_recurs_in_each_phase_is_linked_within_its_phase() {
    let sheet = "Phase,Task,Duration,After\nleft,fit,1,\nleft,test,1,fit\nright,fit,1,\nright,test,1,fit\n";
    assert_eq!(
        of_tasks(sheet, "after"),
        json!({"test (left)": ["fit (left)"], "test (right)": ["fit (right)"]})
    );
    assert!(refusal("Task,Duration\nfit,1\nfit,2\n").contains("`fit` is given twice"));
}

#[test]
fn a_summary_may_be_marked_indented_by_its_id_or_a_row_of_its_phase() {
    for sheet in [
        "Task,Type,Days\nPrep,Summary,5\nlift,Task,2\nclean,Task,3\n",
        "Task,Summary,Days\nPrep,Yes,5\nlift,No,2\nclean,No,3\n",
        "Activity ID,Activity Name,Days\nPrep,,5\n  lift,Lift,2\n  clean,Clean,3\n",
        "Phase,Task,Days\nPrep,,5\n,lift,2\n,clean,3\n",
    ] {
        let group = &document(sheet)["tasks"]["Prep"];
        assert_eq!(
            (group["tasks"].as_object().unwrap().len(), &group["duration"]),
            (2, &json!(null)),
            "{sheet}"
        );
    }
}

#[test]
fn a_row_whose_dates_span_those_below_is_their_summary_unless_it_is_work() {
    let count = |needs: &str, second_finish: &str| {
        let sheet = format!(
            "Task,Start,Finish,Needs\nall,2027-03-01,2027-03-05,{needs}\na,2027-03-01,2027-03-02,pit\nb,2027-03-03,{second_finish},pit\n"
        );
        of_tasks(&sheet, "duration").as_object().unwrap().len()
    };
    assert_eq!([count("", "2027-03-05"), count("crane", "2027-03-05"), count("", "2027-03-04")], [2, 3, 3]);
}

#[test]
fn a_summary_drops_the_needs_and_links_that_only_repeat_its_tasks() {
    let sheet =
        "ID,Days,Resources,Predecessors\n1,5,\"ann, bob\",\"1.1 SS, 1.2 FF\"\n1.1,2,ann,\n1.2,3,bob,1.1\n";
    assert_eq!(of_tasks(sheet, "needs"), json!({"1.1": {"ann": 1}, "1.2": {"bob": 1}}));
    assert_eq!(of_tasks(sheet, "after"), json!({"1.2": ["1.1"]}));
}

#[test]
fn an_outline_that_does_not_add_up_is_told() {
    assert!(super::warnings("ID,Days\n1,2\n1.1,5\n").contains("the ids look like an outline"));
}

#[test]
fn a_row_that_others_follow_is_their_summary_only_if_they_start_with_it() {
    let work = "WBS,Task,Days,Dependencies\n1,set up,1,\n1.1,hooks,1,1\n";
    assert_eq!(
        (of_tasks(work, "duration"), of_tasks(work, "after")),
        (json!({"1": 1, "1.1": 1}), json!({"1.1": ["1"]}))
    );
    let summary = "WBS,Task,Start,Days,Dependencies\n1,set up,2027-03-01,1,\n1.1,hooks,2027-03-01,1,1\n";
    assert_eq!(
        (of_tasks(summary, "duration"), of_tasks(summary, "after")),
        (json!({"1.1": "1d"}), json!({}))
    );
}
