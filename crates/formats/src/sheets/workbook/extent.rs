//! Measures the sheets of an ODS file before they are read. The reader fills each sheet's whole rectangle, and a
//! few bytes can repeat a row or a cell a million times.

use std::collections::BTreeSet;
use std::io::BufRead;

use quick_xml::events::{BytesStart, Event};

use super::{attribute, damaged};
use crate::Place;
use crate::error::Parsed;
use crate::sheets::error_at;

/// Fewer than in other formats, since the reader keeps each several times. More cannot be spelt out in a file of
/// the largest size anyway.
const MOST_CELLS: u64 = 5_000_000;
/// Text counts as one more cell for each so many bytes.
pub(super) const CELL_BYTES: u64 = 32;

#[derive(Default)]
struct SheetExtent {
    name: String,
    /// The last row and column of the present cell, and how often its row and it are repeated.
    row: u64,
    column: u64,
    repeats: [u64; 2],
    /// The text of the present cell so far.
    bytes: u64,
    /// The last column with a value.
    width: u64,
    /// The cells of the rectangle so far.
    area: u64,
}

pub(super) fn count(tag: &BytesStart, name: &str) -> u64 {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1).clamp(1, u32::MAX.into())
}

fn has_value(cell: &BytesStart) -> bool {
    let is_value = |key: &str| key.contains("value") || key == "table:formula";
    cell.attributes().with_checks(false).flatten().any(|attribute| is_value(attribute.key.as_ref()))
}

impl SheetExtent {
    /// Moves to a row or a cell, and returns the bytes of text that the tag adds.
    fn enter(&mut self, name: &str, tag: &BytesStart) -> u64 {
        match name {
            "table:table-row" => {
                self.repeats = [count(tag, "table:number-rows-repeated"), 0];
                (self.row, self.column) = (self.row + self.repeats[0], 0);
                0
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let repeats = count(tag, "table:number-columns-repeated");
                (self.column, self.repeats[1], self.bytes) = (self.column + repeats, 0, 0);
                if has_value(tag) {
                    (self.width, self.repeats[1]) = (self.width.max(self.column), repeats);
                    self.area = self.row.saturating_mul(self.width);
                }
                let stored = ["office:string-value", "table:formula"].map(|name| attribute(tag, name));
                stored.iter().flatten().map(|text| text.len() as u64).sum()
            }
            "text:s" => count(tag, "text:c"),
            // A paragraph, a tab or a line break.
            _ => 1,
        }
    }
}

/// Refuses `content.xml` at the cell with which its sheets pass the limit.
pub(super) fn check(content: impl BufRead) -> Parsed {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(content), Vec::new());
    reader.config_mut().expand_empty_elements = true;
    let (mut sheet, mut spent, mut names, mut depth) = (SheetExtent::default(), 0u64, BTreeSet::new(), 0);
    loop {
        buffer.clear();
        let bytes = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(()),
            Event::Text(text) => text.len() as u64,
            Event::CData(text) => text.len() as u64,
            Event::GeneralRef(name) => name.len() as u64,
            Event::End(tag) if tag.name().as_ref() == "table:table" => {
                depth -= 1;
                0
            }
            Event::Start(tag) => match tag.name().as_ref() {
                // A table within a sheet counts as part of it.
                "table:table" if depth > 0 => {
                    depth += 1;
                    0
                }
                "table:table" => {
                    depth = 1;
                    spent += sheet.area;
                    let name = attribute(&tag, "table:name").unwrap_or_default();
                    sheet = SheetExtent { name, ..SheetExtent::default() };
                    // The reader would copy the last of them once for each.
                    if !sheet.name.is_empty() && !names.insert(sheet.name.clone()) {
                        return Err(damaged(format!("two sheets are called `{}`", sheet.name)));
                    }
                    0
                }
                name => sheet.enter(name, &tag),
            },
            _ => 0,
        };
        let copies = sheet.repeats[0].saturating_mul(sheet.repeats[1]);
        let added = (sheet.bytes + bytes) / CELL_BYTES - sheet.bytes / CELL_BYTES;
        (sheet.bytes, spent) = (sheet.bytes + bytes, spent.saturating_add(added.saturating_mul(copies)));
        if spent.saturating_add(sheet.area) > MOST_CELLS {
            let (row, column) = (sheet.row.max(1) as usize, sheet.column.max(1) as usize);
            return Err(error_at(
                Place::Cell { sheet: sheet.name, row, column },
                format!(
                    "up to this cell there are more than {MOST_CELLS} cells, the limit for ODS, in which empty cells \
                     and long text count too; clear any stray cell far from the table, or save it as .xlsx"
                ),
            ));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checked(rows: &[(u64, &str)]) -> Parsed {
        let row = |&(repeats, cells): &(u64, &str)| {
            format!(r#"<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>"#)
        };
        let rows: String = rows.iter().map(row).collect();
        check(format!(r#"<table:table table:name="Tasks">{rows}</table:table>"#).as_bytes())
    }

    const GAP: &str = r#"<table:table-cell table:number-columns-repeated="999"/>"#;
    const ONE: &str = r#"<table:table-cell office:value-type="float" office:value="1"/>"#;

    #[test]
    fn empty_rows_and_columns_after_the_table_cost_nothing() {
        assert!(checked(&[(5, &format!("{ONE}{GAP}")), (1_048_000, GAP)]).is_ok());
    }

    #[test]
    fn a_stray_cell_far_away_is_named() {
        let stray = |row: u64| checked(&[(1, ONE), (row - 2, GAP), (1, &format!("{GAP}{ONE}"))]);
        assert!(stray(5000).is_ok());
        let place = Place::Cell { sheet: "Tasks".into(), row: 5001, column: 1000 };
        assert_eq!(stray(5001).unwrap_err().place, Some(place));
    }

    #[test]
    fn a_row_that_is_repeated_no_times_still_counts() {
        let row = format!("{GAP}{ONE}");
        assert!(checked(&vec![(0, row.as_str()); 5001]).is_err());
    }

    #[test]
    fn sheets_that_run_together_or_share_a_name_are_refused() {
        let rows = |repeats| format!(r#"<table:table-row table:number-rows-repeated="{repeats}">"#);
        let (gap, wide) = (rows(9000) + "</table:table-row>", rows(1) + GAP + ONE + "</table:table-row>");
        let book = |between: &str, end: &str| {
            check(
                format!(r#"<table:table table:name="A">{gap}{between}{wide}</table:table>{end}"#).as_bytes(),
            )
        };
        assert!(book(r#"</table:table><table:table table:name="B">"#, "").is_ok());
        assert!(book(r#"</table:table><table:table table:name="A">"#, "").is_err());
        assert!(book(r#"</:table><table:table table:name="B">"#, "").is_err());
        assert!(book(r#"<table:table table:name="B">"#, "</table:table>").is_err());
    }

    #[test]
    fn repeated_text_counts_by_its_length() {
        let text = |content: &str| {
            let cell =
                format!(r#"<table:table-cell office:value-type="string">{content}</table:table-cell>"#);
            checked(&[(1_000_000, &cell)])
        };
        assert!(text("short").is_ok());
        assert!(text(&"long".repeat(200)).is_err());
        assert!(text(&"<text:span>in pieces</text:span>".repeat(30)).is_err());
        assert!(text(&"&amp;".repeat(200)).is_err());
        assert!(text(r#"<text:s text:c="800"/>"#).is_err());
    }
}
