//! Aligned columns of a bounded length.

use unicode_width::UnicodeWidthStr;

/// A longer table is cut, so that what matters stays on the screen.
const MOST_ROWS: usize = 30;

/// Lays out rows under headings. A heading that begins with `>` is aligned right.
pub fn table(headings: &[&str], rows: impl ExactSizeIterator<Item = Vec<String>>) -> String {
    let hidden = rows.len().saturating_sub(MOST_ROWS);
    let first = headings.iter().map(|heading| heading.trim_start_matches('>').to_owned()).collect();
    let rows: Vec<Vec<String>> = std::iter::once(first).chain(rows.take(MOST_ROWS)).collect();
    let width =
        |column: usize, skipped| rows[skipped..].iter().map(|row| row[column].width()).max().unwrap_or(0);
    let used = (0..headings.len()).filter(|&column| width(column, 1) > 0);
    let columns: Vec<_> = used.map(|column| (column, width(column, 0))).collect();
    let mut text = String::new();
    for row in &rows {
        let cell = |&(column, width): &(usize, usize)| {
            let gap = " ".repeat(width - row[column].width());
            if headings[column].starts_with('>') { gap + &row[column] } else { row[column].clone() + &gap }
        };
        text.extend([columns.iter().map(cell).collect::<Vec<_>>().join("  ").trim_end(), "\n"]);
    }
    if hidden > 0 {
        text += &format!("... and {hidden} more (--json has all)\n");
    }
    text
}
