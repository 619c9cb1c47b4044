//! A column that has a key's name, but means something else, stays the user's own.

use serde_json::json;

use super::{document, refusal, warnings};

#[test]
fn one_cell_that_does_not_fit_keeps_the_whole_column_as_meta() {
    let columns = [
        ("Optional", "yes", "ask the foreman"),
        ("Split", "no", "60/40"),
        ("During", "0..5", "night"),
        ("Placeholder", "yes", "TBD"),
        ("Excludes", "b", "labour"),
        ("Blocks", "pit", "7"),
        ("Late rate", "5", "10%"),
        // These are well formed, but make no sense here.
        ("Effort", "3", "5"),
        ("Crew", "2", "1-3"),
        ("Every", "1w", "2w"),
        ("Times", "2", "3"),
        ("Period", "1", "2"),
        ("Place", "shed", "yard"),
        ("Left out", "no", "yes"),
        ("Alternatives", "no", "yes"),
    ];
    for (heading, first, second) in columns {
        let read =
            document(&format!("Job,Task,Duration,Needs,{heading}\nx,a,1,pit,{first}\nx,b,2,,{second}\n"));
        let expected = json!({
            "a": {"duration": 1, "needs": {"pit": 1}, "meta": {heading: first}},
            "b": {"duration": 2, "meta": {heading: second}},
        });
        assert_eq!(read["jobs"]["x"], json!({"tasks": expected}));
        assert_eq!(read.get("start"), None, "{heading}");
    }
}

#[test]
fn the_cell_that_does_not_fit_is_pointed_out() {
    assert_eq!(
        warnings("Task,Duration,Optional,After\na,1,yes\nb,1,yse,a\n"),
        "line 3, cell C3: the column `Optional` is not read as `optional`: \
         expected yes, no or the cost of leaving it out, found `yse`\n\
         line 1, cell C1: not used for planning, and kept as `meta`: `Optional`\n"
    );
}

#[test]
fn a_crew_size_with_no_craft_has_a_warning_of_its_own() {
    let told = warnings("Task,Duration,Crew Size\na,1,2\n");
    assert_eq!(told.lines().count(), 1);
    assert!(told.contains(
        "`Crew Size` looks like needs, and is not used; to use it, add --column 'Crew Size=needs'"
    ));
}

#[test]
fn a_crew_goes_with_an_effort_that_is_dropped() {
    let read = document("Task,Duration,Effort,Crew\na,2,4,2\n");
    assert_eq!(read["tasks"]["a"], json!({"duration": 2, "meta": {"Effort": "4", "Crew": "2"}}));
}

#[test]
fn of_two_headings_for_one_key_that_which_fits_counts() {
    let read = document("Task,Effort,Crew,Crew size\na,4,blue,2\n");
    assert_eq!(read["tasks"]["a"], json!({"effort": 4, "crew": 2, "meta": {"Crew": "blue"}}));
}

#[test]
fn requires_still_lists_needs() {
    // The task `wash` has the name of the machine that it needs.
    let read = document("Task,Duration,Requires\nwash,1,wash\ndry,1,wash\n");
    assert_eq!(read["tasks"]["dry"], json!({"duration": 1, "needs": {"wash": 1}}));
    let read = document("Task,Duration,Requires,Optional\na,1,pit,yes\n");
    assert_eq!(read["tasks"]["a"], json!({"duration": 1, "needs": {"pit": 1}, "optional": true}));
}

#[test]
fn a_column_that_is_headed_by_a_resource_still_lists_needs() {
    let read = document("Task,Effort,Crew\na,4,2\n[Resources]\nResource,Units\ncrew,3\n");
    assert_eq!(read["tasks"]["a"], json!({"effort": 4, "needs": {"crew": 2}}));
}

#[test]
fn a_resource_may_have_with_in_its_name() {
    let sheet = "Task,Duration,Needs\na,1,pit with crane\n[People]\nName,Skills\nann,\"pit, crane, pit with crane\"\n";
    assert_eq!(document(sheet)["tasks"]["a"]["needs"], json!({"pit with crane": 1}));
}

#[test]
fn the_columns_of_resources_must_fit_too() {
    let columns = [("Within", "Leidschendam"), ("Includes", "VAT"), ("Rate", "A"), ("Rate (per day)", "400")];
    for (heading, text) in columns {
        let read = document(&format!("Task,Duration\na,1\n[Resources]\nResource,{heading}\npit,{text}\n"));
        assert_eq!(read["resources"]["pit"], json!({"meta": {heading: text}}));
    }
    let differing = "Task,Duration\na,1\n[Resources]\nResource,Unit,Rate\npit,A,5\npit,B,6\n";
    assert!(
        warnings(differing).contains("cell C6: the column `Rate` is not read as `rate`: another row gives")
    );
}

#[test]
fn a_time_sheet_beside_the_tasks_is_still_left_out() {
    let sheet = "Task,Duration\na,1\n[Booked]\nTask,Man-hours\na,3\n";
    assert_eq!(document(sheet)["tasks"], json!({"a": {"duration": 1}}));
}

#[test]
fn a_title_that_begins_with_travel_is_no_setting() {
    assert_eq!(document("Travel,by bus\nTask,Duration\na,1\n").get("travel"), None);
}

#[test]
fn a_marked_heading_turns_a_misfit_into_an_error() {
    assert_eq!(
        refusal("Task,Effort,Crew (key)\na,4,3-1\n"),
        "line 2, cell C2: `3-1` has the most people first; write `1 to 3`"
    );
}
