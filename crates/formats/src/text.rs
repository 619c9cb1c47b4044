//! Bytes to text, however the file was saved, and small pieces of text that several formats write.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};
use jiff::civil::DateTime;

use crate::error::Parsed;

/// DOS ends a file with Ctrl-Z, and some programs pad it with zeros.
const END_MARKS: [char; 2] = ['\u{1a}', '\0'];

/// The detector's only hint is a web domain. This one makes it choose Windows-1252 where few letters tell.
const WESTERN_DOMAIN: &[u8] = b"nl";

/// How far above ASCII its full-width forms lie.
const FULL_WIDTH_OFFSET: u32 = 0xFEE0;

/// The text, with `\n` between lines, and a warning if its encoding had to be guessed.
pub(crate) fn decode(bytes: &[u8]) -> Parsed<(String, Option<String>)> {
    let (mut encoding, mut warning) = (UTF_8, None);
    if Encoding::for_bom(bytes).is_none() && std::str::from_utf8(bytes).is_err() {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        encoding = detector.guess(Some(WESTERN_DOMAIN), Utf8Detection::Deny);
        warning = Some(format!("it is not UTF-8, and was read as {}", encoding.name()));
    }
    let (text, encoding, is_damaged) = encoding.decode(bytes);
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(END_MARKS);
    if text.contains('\0') {
        return Err("this is not a text file; give it its own extension, or save it as UTF-8".into());
    }
    if is_damaged {
        return Err(format!("the text is damaged {}", encoding.name()).into());
    }
    if !text.contains('\r') {
        return Ok((text.to_owned(), warning));
    }
    Ok((text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"), warning))
}

/// With ASCII in place of full-width letters, digits and signs.
pub(crate) fn narrowed(text: &str) -> Cow<'_, str> {
    let narrow = |letter: char| match letter {
        '！'..='～' => char::from_u32(u32::from(letter) - FULL_WIDTH_OFFSET).unwrap_or(letter),
        '\u{3000}' => ' ',
        _ => letter,
    };
    if text.is_ascii() { text.into() } else { text.chars().map(narrow).collect::<String>().into() }
}

/// A date and time as the native format has it.
pub(crate) fn written(moment: DateTime) -> String {
    moment.strftime(if moment.second() == 0 { "%Y-%m-%d %H:%M" } else { "%Y-%m-%d %H:%M:%S" }).to_string()
}

/// The beginning of a text, for a message.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let mut short: String = text.chars().take(most).map(|c| if c.is_control() { ' ' } else { c }).collect();
    short.extend(text.chars().nth(most).map(|_| '…'));
    short
}
