//! What the pictures that need no browser share.

use unicode_width::UnicodeWidthChar;

pub const INK: &str = "#16202e";
pub const FAINT: &str = "#5b6778";
pub const GRID: &str = "#e3e7ed";
pub const BLUE: &str = "#2f62c4";
pub const PALE: &str = "#cfddf7";

/// How much wider a heading is than plain text.
const HEADING_SCALE: f64 = 1.4;

/// Text that stays text in XML and HTML.
pub fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => safe.push(' '),
            _ => safe.push(letter),
        }
    }
    safe
}

/// An upper estimate, in pixels, for the usual sans-serif fonts. The viewer picks the font, so none can be measured.
fn letter_width(letter: char) -> f64 {
    match letter {
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | ';' | '!' | '\'' => 4.0,
        'f' | 'r' | 't' | '-' | '/' | '(' | ')' => 5.0,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '…' | '—' => 12.0,
        _ if letter.is_uppercase() => 9.5,
        _ => 7.6 * letter.width().unwrap_or(0) as f64,
    }
}

pub fn width_of(text: &str) -> f64 {
    text.chars().map(letter_width).sum()
}

/// As many of the first of these letters as fit.
fn fitting(letters: impl Iterator<Item = char>, mut room: f64) -> Vec<char> {
    let fits = |letter: &char| {
        room -= letter_width(*letter);
        room >= 0.0
    };
    letters.take_while(fits).collect()
}

/// As much of a text's beginning as fits.
pub fn fitted(text: &str, room: f64) -> String {
    if width_of(text) <= room {
        return text.to_owned();
    }
    let head = fitting(text.chars(), room - letter_width('…'));
    if head.len() < 2 { String::new() } else { head.into_iter().chain(['…']).collect() }
}

/// As much of both ends as fits, since long names of jobs often differ only in a number at the end.
pub fn fitted_ends(text: &str, room: f64) -> String {
    if width_of(text) <= room {
        return text.to_owned();
    }
    let half = (room - letter_width('…')) / 2.0;
    let (head, tail) = (fitting(text.chars(), half), fitting(text.chars().rev(), half));
    head.into_iter().chain(['…']).chain(tail.into_iter().rev()).collect()
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|times| times * power).into_iter().find(|&step| step >= least).unwrap_or(10.0 * power)
}

/// The multiples of `step` in a range.
pub fn multiples(step: f64, [from, to]: [f64; 2]) -> impl Iterator<Item = f64> {
    ((from / step).ceil() as i64..=(to / step).floor() as i64).map(move |index| index as f64 * step)
}

/// A chart being drawn.
#[derive(Default)]
pub struct Svg(String);

impl Svg {
    pub fn rect(&mut self, [left, right]: [f64; 2], top: f64, height: f64, fill: &str, title: &str) {
        let title =
            if title.is_empty() { String::new() } else { format!("<title>{}</title>", escaped(title)) };
        let (x, width) = (left.min(right), (right - left).abs().max(1.0));
        self.0 += &format!(
            "<rect x=\"{x:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{fill}\">{title}</rect>\n"
        );
    }

    pub fn line(&mut self, [x1, x2]: [f64; 2], [y1, y2]: [f64; 2], stroke: &str) {
        self.0 += &format!("<path d=\"M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}\" stroke=\"{stroke}\"/>\n");
    }

    /// `anchor` is `start`, `middle` or `end`, and `y` the middle of the letters.
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: &str, fill: &str, text: &str) {
        if !text.is_empty() {
            let (y, text) = (y + 4.0, escaped(text));
            self.0 += &format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{fill}\">{text}</text>\n"
            );
        }
    }

    /// The file, with its title as a heading in the top 36 pixels.
    pub fn finish(self, [width, height]: [f64; 2], title: &str) -> String {
        let heading = escaped(&fitted(title, (width - 32.0) / HEADING_SCALE));
        let (title, body) = (escaped(title), self.0);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" font-family=\"Inter, system-ui, sans-serif\" \
             font-size=\"12\">\n<title>{title}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
             <text x=\"16\" y=\"26\" font-size=\"15\" font-weight=\"600\" fill=\"{INK}\">{heading}</text>\n{body}</svg>\n"
        )
    }
}
