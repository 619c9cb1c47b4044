//! Tables as an XLSX workbook.

use std::collections::BTreeSet;

use rust_xlsxwriter::{Color, DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use crate::sheets::{Cell, Sheet};

const WIDEST_COLUMN: usize = 60;
/// The rows by which the width of a column is chosen.
const ROWS_MEASURED: usize = 500;
const LONGEST_SHEET_NAME: usize = 31;
/// For ` (99999)` after a name that is taken.
const ROOM_FOR_NUMBER: usize = 8;

/// An XLSX workbook. The same sheets give the same bytes.
///
/// # Errors
/// If a table or a cell is larger than a workbook can hold.
pub fn write(sheets: &[Sheet]) -> Result<Vec<u8>, String> {
    let build = || {
        let (mut book, mut names) = (Workbook::new(), BTreeSet::from(["history".to_owned()]));
        let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
        book.set_properties(&DocProperties::new().set_creation_datetime(&created));
        for sheet in sheets {
            fill(book.add_worksheet().set_name(free_name(&sheet.name, &mut names))?, sheet)?;
        }
        book.save_to_buffer()
    };
    build()
        .map_err(|error| format!("a workbook cannot hold this ({error}); write .csv, .yaml or .json instead"))
}

/// A name that Excel allows, and that no other sheet has in any letter case.
fn free_name(wanted: &str, taken: &mut BTreeSet<String>) -> String {
    let is_barred = |letter: char| "[]:*?/\\'".contains(letter) || letter.is_control();
    let mut name = cut_to(&wanted.replace(is_barred, "_"), LONGEST_SHEET_NAME);
    let stem = cut_to(&name, LONGEST_SHEET_NAME - ROOM_FOR_NUMBER);
    while name.is_empty() || !taken.insert(name.to_lowercase()) {
        name = format!("{stem} ({})", taken.len());
        taken.insert(format!("/{}", taken.len()));
    }
    name
}

/// Excel counts in UTF-16 units, of which an emoji has two.
fn cut_to(name: &str, most_units: usize) -> String {
    let mut units = 0;
    let fits = |letter: &char| {
        units += letter.len_utf16();
        units <= most_units
    };
    name.chars().take_while(fits).collect()
}

/// As in the terminal, a share is not rounded up to a certainty.
const SHARE_FORMAT: &str = r#"[>=1]0%;[>=0.995]">99%";0%"#;

fn fill(page: &mut Worksheet, sheet: &Sheet) -> Result<(), XlsxError> {
    let heading = Format::new().set_bold().set_background_color(Color::RGB(0xDD_E6_F0));
    let [moment, share, text] =
        ["ddd yyyy-mm-dd hh:mm", SHARE_FORMAT, "@"].map(|form| Format::new().set_num_format(form));
    page.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?.set_landscape().set_print_fit_to_pages(1, 0);
    for (column, title) in (0..).zip(&sheet.headings) {
        let cells = sheet.rows.iter().map(|row| &row[usize::from(column)]);
        let shown =
            |cell: &Cell| cell.text().chars().count() + if let Cell::Moment(_) = cell { 4 } else { 0 };
        let width =
            cells.clone().take(ROWS_MEASURED).map(shown).fold(title.len(), usize::max).min(WIDEST_COLUMN);
        page.write_string_with_format(0, column, title, &heading)?
            .set_column_width(column, width as f64 + 2.0)?;
        for (row, cell) in (1..).zip(cells) {
            match cell {
                Cell::Empty => continue,
                Cell::Text(content) => page.write_string_with_format(row, column, content, &text),
                Cell::Number(number) => page.write_number(row, column, *number),
                Cell::Share(number) => page.write_number_with_format(row, column, *number, &share),
                Cell::Moment(_) => {
                    let time = ExcelDateTime::parse_from_str(&cell.text())?;
                    page.write_datetime_with_format(row, column, time, &moment)
                }
            }?;
        }
    }
    Ok(())
}
