//! Bytes to text, however the file was saved.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::FileError;
use crate::error::Parsed;

/// The text, with `\n` between lines, and a warning if its encoding had to be assumed.
pub(crate) fn decode(bytes: Vec<u8>) -> Parsed<(String, Option<String>)> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(FileError::new("this is a workbook or an archive, not text; give it its own extension"));
    }
    let (mut text, warning) = match (Encoding::for_bom(&bytes).or_else(|| bare_utf16(&bytes)), bytes) {
        (Some((encoding, mark)), bytes) => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            (text.ok_or_else(|| format!("the text is damaged {}", encoding.name()))?.into_owned(), None)
        }
        (None, bytes) => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(other) => (
                WINDOWS_1252.decode_without_bom_handling(other.as_bytes()).0.into_owned(),
                Some("it is not UTF-8, and was read as Windows-1252".to_owned()),
            ),
        },
    };
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    // DOS ends a file with Ctrl-Z, and some programs pad it with zeros.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    if text.contains('\0') {
        return Err(FileError::new("this is not a text file; save it as UTF-8"));
    }
    if text.trim().is_empty() {
        return Err(FileError::new("the file is empty"));
    }
    Ok((text, warning))
}

/// UTF-16 without a byte-order mark shows itself by a zero in every other byte.
fn bare_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    }
}

/// The beginning of a text, for a message.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let mut short: String = text.chars().take(most).map(|c| if c.is_control() { ' ' } else { c }).collect();
    short.extend(text.chars().nth(most).map(|_| '…'));
    short
}
