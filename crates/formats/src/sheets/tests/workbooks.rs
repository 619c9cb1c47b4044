//! Cells of a workbook, as they show.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format as Style, Formula, Workbook, Worksheet};
use serde_json::{Value, json};

use crate::sheets::{Sheet, workbook};
use crate::{Contents, FileError, Format, parse};

fn xlsx(headings: &[&str], fill: impl FnOnce(&mut Worksheet)) -> Result<Contents, FileError> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("Q&A <1>").unwrap();
    sheet.write_row(0, 0, headings.iter().copied()).unwrap();
    fill(sheet);
    parse(book.save_to_buffer().unwrap(), Format::Xlsx, "")
}

fn ods(rows: &[(&str, String)]) -> Result<Contents, FileError> {
    let rows: String = rows
        .iter()
        .map(|(marks, cells)| format!("<table:table-row {marks}>{cells}</table:table-row>"))
        .collect();
    let indented = r#"<style:style style:name="indented"><style:paragraph-properties fo:margin-left="0.353cm"/></style:style>"#;
    let content = format!(
        r#"<office:document-content>{indented}<office:body><office:spreadsheet><table:table table:name="Tasks">{rows}</table:table></office:spreadsheet></office:body></office:document-content>"#
    );
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest/>"),
        ("content.xml", &content),
    ];
    for (name, text) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    parse(archive.finish().unwrap().into_inner(), Format::Ods, "")
}

fn cell(attributes: &str, shown: &str) -> String {
    format!("<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>")
}

fn texts(texts: &[&str]) -> String {
    texts.iter().map(|text| cell(r#"office:value-type="string""#, text)).collect()
}

fn tasks(contents: Result<Contents, FileError>) -> Value {
    serde_json::to_value(contents.unwrap().spec.tasks).unwrap()
}

#[test]
fn a_task_that_is_merged_over_its_resources_is_one_task() {
    let read = xlsx(&["Task", "Duration", "Resources"], |sheet| {
        sheet.merge_range(1, 0, 2, 0, "lift", &Style::new()).unwrap();
        sheet.merge_range(1, 1, 2, 1, "2", &Style::new()).unwrap();
        sheet.write_column(1, 2, ["crane", "pit"]).unwrap();
    });
    assert_eq!(tasks(read), json!({"lift": {"duration": 2, "needs": {"crane": 1, "pit": 1}}}));
}

#[test]
fn a_style_gives_a_unit_and_an_outline() {
    let read = xlsx(&["Task", "Duration"], |sheet| {
        let days = Style::new().set_num_format(r#"0 "days""#);
        sheet.write(1, 0, "strip").unwrap().write_with_format(1, 1, 3, &days).unwrap();
        sheet
            .write_with_format(2, 0, "drain", &Style::new().set_indent(1))
            .unwrap()
            .write_with_format(2, 1, 2.5, &days)
            .unwrap();
    });
    assert_eq!(tasks(read), json!({"strip": {"tasks": {"drain": {"duration": "2.5 days"}}}}));
}

#[test]
fn an_error_matters_only_in_a_column_that_is_used() {
    let with_error = |heading| {
        xlsx(&["Task", "Duration", heading], |sheet| {
            sheet
                .write_row(1, 0, ["a", "1"])
                .unwrap()
                .write_formula(1, 2, Formula::new("=NA()").set_result("#N/A"))
                .unwrap();
        })
    };
    assert!(
        with_error("Needs").unwrap_err().to_string().contains("cell C2: this cell shows the error `#N/A`")
    );
    assert_eq!(tasks(with_error("Remark"))["a"]["meta"], json!({"Remark": "#N/A"}));
}

#[test]
fn ods_has_merged_hidden_and_formatted_cells_too() {
    let number =
        |value: &str, shown| cell(&format!(r#"office:value-type="float" office:value="{value}""#), shown);
    let day = |shown| cell(r#"office:value-type="date" office:date-value="2027-03-02""#, shown);
    let pit = cell(r#"office:value-type="string" table:number-rows-spanned="2""#, "pit");
    let read = ods(&[
        ("", texts(&["ID", "Duration", "Needs", "Release"])),
        ("", number("1.1", "1.1") + &number("2", "2") + &pit + &day("2 Mar 2027")),
        (
            r#"table:visibility="collapse""#,
            number("1.1", "1.10") + &number("2", "2") + "<table:covered-table-cell/>" + &day("2 Mar 00:00"),
        ),
    ]);
    assert!(read.as_ref().unwrap().warnings.iter().any(|warning| warning.message.starts_with("hidden rows")));
    let task = |release| json!({"duration": 2, "needs": {"pit": 1}, "release": release});
    assert_eq!(tasks(read), json!({"1.1": task("2027-03-02"), "1.10": task("2027-03-02 00:00")}));
}

#[test]
fn ods_names_a_formula_without_a_value_or_with_an_error() {
    let failed =
        cell(r#"table:formula="of:=NA()" office:value-type="string" office:string-value="""#, "#N/A");
    for (formula, cause) in
        [(r#"<table:table-cell table:formula="of:=A2"/>"#, "no saved value"), (&failed, "`#N/A`")]
    {
        let read = ods(&[("", texts(&["Task", "Duration", "After"])), ("", texts(&["a", "1"]) + formula)]);
        let error = read.unwrap_err().to_string();
        assert!(error.contains("cell C2") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_sheets_name_fits_in_utf_16() {
    let sheets = ["🚂".repeat(20), "🚂".repeat(21)].map(|name| Sheet::new(&name, &["Task"], 1, Vec::new()));
    let grids = workbook::grids(&workbook::write(&sheets).unwrap(), &mut Vec::new()).unwrap();
    assert_eq!(grids.iter().map(|grid| grid.name.encode_utf16().count()).collect::<Vec<_>>(), [30, 26]);
}

#[test]
fn groups_of_rows_and_an_indented_style_give_an_outline() {
    let expected = json!({"prep": {"tasks": {"lift": {"duration": 2}, "clean": {"duration": 3}}}});
    let grouped = xlsx(&["Task", "Duration"], |sheet| {
        sheet.write_column(1, 0, ["prep", "lift", "clean"]).unwrap();
        sheet.write_column(1, 1, [5, 2, 3]).unwrap();
        sheet.group_rows(2, 3).unwrap();
    });
    assert_eq!(tasks(grouped), expected);
    let inner = |name, days| {
        ("", cell(r#"table:style-name="indented" office:value-type="string""#, name) + &texts(&[days]))
    };
    let indented = ods(&[
        ("", texts(&["Task", "Duration"])),
        ("", texts(&["prep", "5"])),
        inner("lift", "2"),
        inner("clean", "3"),
    ]);
    assert_eq!(tasks(indented), expected);
}

#[test]
fn a_heading_above_tells_planned_dates_from_actual_ones() {
    let read = xlsx(&["", "Planned", "", "Actual", ""], |sheet| {
        sheet.write_row(1, 0, ["Task", "Start", "Finish", "Start", "Finish"]).unwrap();
        sheet.write_row(2, 0, ["a", "2027-03-01", "2027-03-02", "2027-03-01", "2027-03-03"]).unwrap();
    });
    let task = &tasks(read)["a"];
    assert_eq!([&task["duration"], &task["finished"]], ["2d", "2027-03-03"]);
}
