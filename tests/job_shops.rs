//! Reading and solving job shops.

use serde_json::{Value, json};

use crate::support::{Desk, fixture, refusal};

fn tiny(extension: &str) -> String {
    std::fs::read_to_string(fixture(&format!("benchmarks/tiny.{extension}"))).unwrap()
}

fn converted(name: &str, content: &str) -> Value {
    let desk = Desk::with(name, content);
    desk.expect(0, &format!("convert {name} -o p.json"));
    serde_json::from_str(&desk.read("p.json")).unwrap()
}

/// A `.jss` file in which each job visits the machines in an order of its own.
fn generated(jobs: usize, machines: usize) -> String {
    let mut state = 1u64;
    let mut draw = |limit: usize| {
        state = state * 48_271 % 2_147_483_647;
        state as usize % limit
    };
    let mut text = format!("{jobs} {machines}\n");
    for _ in 0..jobs {
        let mut left: Vec<_> = (0..machines).collect();
        while !left.is_empty() {
            text += &format!("{} {} ", left.remove(draw(left.len())), 1 + draw(99));
        }
        text += "\n";
    }
    text
}

#[test]
fn operations_and_machines_count_from_one() {
    let classic = converted("a.jss", &tiny("jss"));
    assert_eq!(classic["resources"], json!({"M1": 1, "M2": 1, "M3": 1}));
    assert_eq!(classic["jobs"]["2"]["tasks"]["1"], json!({"duration": 2, "needs": {"M1": 1}}));
    assert_eq!(classic["jobs"]["2"]["tasks"]["3"]["needs"], json!({"M2": 1}));
    let modes = json!([{"duration": 3, "needs": {"M1": 1}}, {"duration": 5, "needs": {"M2": 1}}]);
    assert_eq!(converted("a.fjs", &tiny("fjs"))["jobs"]["1"]["tasks"]["1"]["modes"], modes);
}

#[test]
fn the_tiny_shops_are_solved_and_planned() {
    // In the .jss, M2 has 10 of work, and no order keeps it busy throughout.
    // In the .fjs, the shortest choices come to 13 of work on two machines, and no order fits that in 7.
    for (extension, makespan) in [("jss", 11), ("fjs", 8)] {
        let desk = Desk::with_fixture(&format!("benchmarks/tiny.{extension}"));
        let schedule = desk.json(0, &format!("solve tiny.{extension}"));
        assert_eq!(
            (&schedule["status"], &schedule["metrics"]["makespan"]),
            (&json!("optimal"), &json!(makespan))
        );
        assert_eq!(schedule["tasks"][0]["id"], "1.1");
        desk.expect(0, &format!("plan tiny.{extension} -o plan.json"));
        assert_eq!(desk.json(0, "check plan.json")["safe"], true);
    }
}

#[test]
fn a_text_file_is_read_by_its_content() {
    for extension in ["jss", "fjs"] {
        let (text, name) = (tiny(extension), format!("a.{extension}"));
        let expected = converted(&name, &text);
        assert_eq!(converted("a.txt", &text), expected);
        assert_eq!(
            converted("a.TXT", &format!(" instance 7\n ++++\n Our 3x3 shop\n{text}\n++++\n")),
            expected
        );
        assert_eq!(converted(&name, &text.replace(' ', "\t").replace('\n', "\r\n")), expected);
    }
    assert_eq!(converted("a.txt", "2 2\n0 1\n1 2\n1 3\n0 4\n"), converted("a.jss", "2 2\n0 1 1 2\n1 3 0 4"));
    // Rows of two numbers under headings are still a task list.
    assert_eq!(converted("a.txt", "id,duration\n1,5\n2,3\n3,4\n")["tasks"]["2"]["duration"], 3);
    assert_eq!(converted("a.txt", "id\tduration\n1\t1\n0\t4\n")["tasks"]["0"]["duration"], 4);
}

#[test]
fn faults_point_at_their_line() {
    let (classic, flexible) = (tiny("jss"), tiny("fjs"));
    let cases = [
        ("words.jss", "a note\nand no more\n"),
        ("counts.jss", "3\n0 1\n"),
        ("machine.jss", "2 2\n1 3 2 4\n2 1 1 1\n"),
        ("time.jss", "1 2\n0 3 1 -4\n"),
        ("fraction.jss", "1 2\n0 3 1 4.5\n"),
        ("short-row.jss", "2 2\n0 3\n1 1 0 1\n"),
        ("long-row.jss", "2 2\n0 3 1 4 0\n1 1 0 1\n"),
        ("few.jss", "3 2\n0 3 1 4\n"),
        ("many.jss", "1 2\n0 3 1 4\n1 1 0 1\n"),
        ("huge.jss", "900000 9000\n0 1\n"),
        ("huger.jss", "99999999999999999999 2\n0 1\n"),
        ("flexible.jss", &flexible),
        ("classic.fjs", &classic),
        ("zero.fjs", "1 2\n1 1 0 4\n"),
        ("no-choice.fjs", "1 2\n1 0\n"),
        ("huge.fjs", "1 2\n2000000000 1 1 4\n"),
        ("cut.fjs", "1 2\n2 1 1 4 2 1\n"),
        ("both.txt", "1 3\n1 2 1 2 2 5\n"),
        ("neither.txt", "2 2\n7 7 7\n7 7 7\n"),
        ("later.txt", "2 2\n0 3 1 4\n1 1 0 x\n"),
    ];
    insta::assert_snapshot!(cases.map(|(name, content)| refusal(name, content)).concat());
}

#[test]
fn a_comparison_takes_the_shops_of_a_folder_and_leaves_its_notes() {
    let desk = Desk::with("a.jss", tiny("jss"));
    desk.write("b.txt", tiny("jss"));
    desk.write("notes.txt", "Two shops, of 3 jobs\n");
    desk.expect(0, "convert a.jss -o a.dot");
    desk.expect(0, "compare . --method esta -o runs.csv");
    let runs = desk.read("runs.csv");
    assert!(runs.lines().count() == 3 && runs.contains("a.jss") && runs.contains("b.txt"), "{runs}");
}

#[test]
fn a_shop_gets_the_same_schedule_in_any_format_and_on_any_number_of_threads() {
    let desk = Desk::with("a.jss", generated(9, 7));
    desk.expect(0, "convert a.jss -o a.yaml");
    let solved = desk.expect(0, "solve a.jss --json --threads 1").stdout;
    assert_eq!(desk.expect(0, "solve a.yaml --json --threads 3").stdout, solved);

    // Priority rules do not meet a deadline that only the best schedules do.
    let makespan = &serde_json::from_str::<Value>(&solved).unwrap()["metrics"]["makespan"];
    assert_eq!(desk.json(0, &format!("solve a.jss --deadline {makespan}"))["metrics"]["makespan"], *makespan);
}

#[test]
fn a_shop_with_many_jobs_is_proved_by_its_busiest_machine() {
    assert_eq!(Desk::with("a.jss", generated(60, 8)).json(0, "solve a.jss")["status"], "optimal");
}
