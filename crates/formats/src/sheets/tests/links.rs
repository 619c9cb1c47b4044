//! Links under any heading, in any notation, to whichever column they name.

use serde_json::json;

use super::{document, of_tasks, refusal, warnings};

#[test]
fn one_network_has_many_spellings() {
    let sheets = [
        "Task,Duration,Predecessors\nA,3,Start\nB,4,A\nC,2,A\nD,1,B;C\n",
        "Task,Duration,Immediate predecessor(s)\nA,3,--\nB,4,a\nC,2,A\nD,1,B|C\n",
        "Task,Duration,Predecessors\nA,3,0\nB,4,A\nC,2,A\nD,1,BC\n",
        "Task,Duration,Predecessors\nA,3,None\nB,4,['A']\nC,2,['A']\nD,1,\"['B', 'C']\"\n",
        "Task,Duration,Predecessors\nA,3,\nB,4,A\nC,2,A\nD,1,B,C\n",
        "Task,Duration,Predecessors\nA,3,\nB,4,Ａ\nC,2,A\nD,1,B and C\n",
        "Task,Duration,Pred 1,Pred 2\nA,3,,\nB,4,A,\nC,2,A,\nD,1,B,C\n",
        "Task,Duration,Successors\nA,3,B C\nB,4,D\nC,2,D\nD,1,End\n",
        "Task,Duration,Predecessors,Successors\nA,3,,B/C\nB,4,A,D\nC,2,,D\nD,1,B,\n",
        "Task,Duration,Blocks\nA,3,\"B,C\"\nB,4,D\nC,2,D\nD,1,\n",
        "Task,Duration,Kommt nach\nA,3,\nB,4,A\nC,2,A\nD,1,\"B,C\"\n",
        "Task,Duration,Predecessors\nA,3,\nB,4,1\nC,2,1.0\nD,1,\"2,3\"\n",
        "Task,Duration\nA,3\nB,4\nC,2\nD,1\n[Links]\nFrom,To\nA,B\nA,C\nB,D\nC,D\n",
    ];
    for sheet in sheets {
        assert_eq!(of_tasks(sheet, "after"), json!({"B": ["A"], "C": ["A"], "D": ["B", "C"]}), "{sheet}");
    }
}

#[test]
fn the_ids_are_the_column_that_the_links_name() {
    let sheet = "No,Ref,Task,Duration,Predecessors\n1,30,a,1,\n2,1,b,1,30\n3,2,c,1,1\n";
    assert_eq!(of_tasks(sheet, "after"), json!({"1": ["30"], "2": ["1"]}));
    assert_eq!(of_tasks(sheet, "name"), json!({"30": "a", "1": "b", "2": "c"}));
    let by_outline =
        "ID,WBS,Task,Duration,Predecessors\n1,1,s,,\n2,1.1,a,1,\n3,1.2,b,1,1.1\n4,2,c,1,1.2\n5,3,d,1,2\n";
    assert_eq!(of_tasks(by_outline, "after"), json!({"1.2": ["1.1"], "2": ["1.2"], "3": ["2"]}));
}

#[test]
fn a_task_may_be_called_start_or_have_a_comma() {
    let sheet = "Task,Duration,After\nStart,0,\n\"cut, weld\",1,Start\nb,1,\"cut, weld\"\n";
    assert_eq!(of_tasks(sheet, "after"), json!({"cut, weld": ["Start"], "b": ["cut, weld"]}));
}

#[test]
fn kinds_and_lags_have_several_notations_and_the_unit_of_the_durations() {
    let sheets = [
        "Task,Duration,After\na,1d,\nb,2d,a:SS+2\n",
        "Task,Duration,After\na,1d,\nb,2d,a (ss 2d)\n",
        "Task,Duration,After,Type,Lag\na,1d,,,\nb,2d,a,Start-to-Start,2\n",
        "Task,Duration\na,1d\nb,2d\n[Relationships]\nPredecessor,Successor,Type,Lag (d)\na,b,PR_SS,2\n",
    ];
    for sheet in sheets {
        assert_eq!(of_tasks(sheet, "after"), json!({"b": ["a SS+2d"]}), "{sheet}");
    }
}

#[test]
fn what_could_be_a_range_or_a_lead_is_refused() {
    assert!(
        refusal("ID,Duration,After\n1,1,\n2,1,\n3,1,1-2\n").contains("cell C4: `1-2` could be several tasks")
    );
}

#[test]
fn an_unknown_successor_is_refused_at_its_cell() {
    let sheet = "Task,Duration,Successors\nweld,1,paint\npaint,1,tset\ntest,1,\n";
    assert!(refusal(sheet).starts_with("line 3, cell C3: no task `tset`; did you mean `test`?"));
}

#[test]
fn numbers_that_only_happen_to_be_ids_are_no_links() {
    let sheet = "ID,Task,Duration,Risk,Bay\n1,a,1,2,\n2,b,1,3,1\n3,c,1,1,1\n4,d,1,2,1\n";
    assert_eq!(of_tasks(sheet, "after"), json!({}));
    let told = warnings(sheet);
    assert!(
        told.contains("`Bay` looks like links, and is not used; to use it, add --column 'Bay=after'"),
        "{told}"
    );
    assert!(told.contains("kept as `meta`: `Risk`") && told.contains("there are no links"), "{told}");
}

#[test]
fn columns_that_look_like_needs_or_dates_have_a_warning_each() {
    let told = warnings(
        "Task,Duration,After,Owner,Promised for,Colour\na,1,,kim,2027-03-01,red\nb,1,a,lee,2027-03-02,red\n",
    );
    let expected = [
        "D1: the column `Owner` looks like needs",
        "E1: the column `Promised for` looks like dates",
        "`meta`: `Colour`",
    ];
    assert!(
        told.lines().zip(expected).all(|(line, part)| line.contains(part)) && told.lines().count() == 3,
        "{told}"
    );
}

#[test]
fn whole_numbers_may_have_a_fraction_of_zero_or_full_width() {
    let clean = document("Train,ID,Duration (h),After\n2401,1,2,\n2401,2,3,1\n");
    for sheet in [
        "Train,ID,Duration (h),After\n2401.0,1.0,2.0,nan\n2401,2.0,3.0,1.0\n",
        "Ｔｒａｉｎ,ID,Duration（ｈ）,After\n２４０１,1,２,\n2401,２,3,１\n",
        "TRAIN,id,duration,AFTER\n,,(h),\n2401,1,2,\n2401,2,3,1\n",
    ] {
        assert_eq!(document(sheet), clean, "{sheet}");
    }
}

#[test]
fn links_that_count_rows_count_the_empty_ones_if_they_can() {
    let sheet =
        |link: u32| format!("Task,Duration,Predecessors\n\"a\nz\",2,\n,,\nb,2,1\nc,5,1\nd,3,{link}\n");
    assert_eq!([3, 2].map(|link| of_tasks(&sheet(link), "after")["d"].clone()), [json!(["b"]), json!(["b"])]);
}

#[test]
fn a_task_on_an_arrow_follows_those_that_end_where_it_begins() {
    let events = "Activity,From,To,Duration\nA,1,2,3\nB,1,3,4\nC,2,3,5\nD,3,4,2\n";
    assert_eq!(of_tasks(events, "after"), json!({"C": ["A"], "D": ["B", "C"]}));
    assert_eq!(of_tasks("Activity,Duration\n1-2,3\n1-3,4\n2-3,5\n", "after"), json!({"2-3": ["1-2"]}));
    // These are times, and these the operations of orders.
    assert_eq!(of_tasks("Activity,From,To,Duration\nA,0,2,2\nB,2,5,3\n", "after"), json!({}));
    assert_eq!(of_tasks("Activity,Duration\n1-2,3\n1-3,4\n2-4,5\n", "after"), json!({}));
}

#[test]
fn projects_links_and_dates_are_read_in_german() {
    let sheet = "Nr.;Vorgangsname;Dauer;Anfang;Ende;Vorgänger\n1;a;2 Tage;Di 02.03.27;Mi 03.03.27;
2;b;1 Tag;Fr 05.03.27;Fr 05.03.27;1EA+1 Tag\n3;c;1 Tag;Fr 05.03.27;Fr 05.03.27;2AA\n";
    assert_eq!(of_tasks(sheet, "after"), json!({"2": ["1 FS+1d"], "3": ["2 SS"]}));
    assert_eq!(document(sheet)["start"], "2027-03-02 08:00");
}

#[test]
fn a_list_without_headings_keeps_its_first_rows() {
    let sheet = "start,0\nA,4,start\nB,5,start\nC,1,A,B\nD,2,B:C\n";
    assert_eq!(of_tasks(sheet, "duration"), json!({"start": 0, "A": 4, "B": 5, "C": 1, "D": 2}));
    assert_eq!(of_tasks(sheet, "after")["D"], json!(["B", "C"]));
}

#[test]
fn a_task_may_have_a_row_for_each_link_or_list_them_as_a_python_set() {
    let rows = "Nodo,Duration,Predecesor,Actividad\nA,1,,uno\nB,2,,dos\nC,3,A,tres\nC,3,B,tres\n";
    let sets = "id,duration,predecessors\nA,1,set()\nB,2,set()\nC,3,\"{'A', 'B'}\"\n";
    for sheet in [rows, sets] {
        assert_eq!(of_tasks(sheet, "after"), json!({"C": ["A", "B"]}));
    }
    assert_eq!(of_tasks("id,duration,resources\nA,1,['pit']\n", "needs"), json!({"A": {"pit": 1}}));
}

#[test]
fn primaveras_details_give_the_links_their_kinds() {
    let sheet =
        "Activity ID,At Completion Duration,Predecessors,Predecessor Details,Successors,Successor Details
A1,3,,,A2,A2: SS 1\nA2,4,A1,A1: SS 1,,\n";
    assert_eq!(of_tasks(sheet, "after"), json!({"A2": ["A1 SS+1"]}));
    assert_eq!(of_tasks(sheet, "duration"), json!({"A1": 3, "A2": 4}));
    assert_eq!(
        of_tasks("ID,Days,After\n1,1,\n2,1,Task 1\n3,1,#2\n", "after"),
        json!({"2": ["1"], "3": ["2"]})
    );
}
