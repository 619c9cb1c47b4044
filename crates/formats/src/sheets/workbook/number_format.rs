//! As much of Excel's number formats as bears on what a cell means.
//!
//! The formatters that there are can panic on a damaged format, and the rest of what they do is not needed.

use std::sync::LazyLock;

use regex_lite::Regex;

/// Excel's own limit.
const LONGEST_FORMAT: usize = 255;

/// Colours, conditions, currencies and padding.
static DECORATION: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\[[^\]]*\]|[_*].").expect("a valid pattern"));
static LITERAL: LazyLock<Regex> = LazyLock::new(|| Regex::new(r#""[^"]*"|\\."#).expect("a valid pattern"));

/// Text, the digits before and after the point, and text again.
static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"^((?:"[^"]*"|\\.|[ -])*)(?:General|[#,]*(0*)(?:\.(0*)#*)?)((?:"[^"]*"|\\.|[ %])*)$"#)
        .expect("a valid pattern")
});

#[derive(Debug, Default, PartialEq)]
pub(super) struct NumberFormat {
    prefix: String,
    /// The digits that always show, before the point and after it.
    whole: usize,
    decimals: usize,
    suffix: String,
    pub shows_time: bool,
}

impl NumberFormat {
    /// Of a format with several sections, the first counts: that for positive numbers.
    pub fn of(code: &str) -> Self {
        let code = DECORATION.replace_all(if code.len() <= LONGEST_FORMAT { code } else { "" }, "");
        let code = code.split(';').next().unwrap_or_default();
        let Some(parts) = NUMBER.captures(code) else {
            return Self {
                shows_time: LITERAL.replace_all(code, "").contains(['h', 'H']),
                ..Self::default()
            };
        };
        let part = |index| parts.get(index).map_or("", |part| part.as_str());
        let [prefix, suffix] = [1, 4].map(|index| part(index).replace(['"', '\\'], ""));
        Self { prefix, whole: part(2).len(), decimals: part(3).len(), suffix, shows_time: false }
    }

    /// `None` if the format adds nothing to a number.
    pub fn show(&self, value: f64) -> Option<String> {
        let Self { prefix, whole, decimals, suffix, .. } = self;
        let width = whole + decimals + usize::from(*decimals > 0);
        (*self != Self::default()).then(|| format!("{prefix}{value:0width$.decimals$}{suffix}"))
    }
}

#[cfg(test)]
mod tests {
    use super::NumberFormat;

    #[test]
    fn padding_and_text_show() {
        let formats = [
            ("0.00", Some("7.00")),
            ("0000", Some("0007")),
            (r#""WO-"000"#, Some("WO-007")),
            (r#"#,##0.0\ "days"_);[Red]\(0\)"#, Some("7.0 days")),
            (r#"General" h""#, Some("7 h")),
            ("General", None),
            ("# ?/?", None),
            ("0.0E+00", None),
        ];
        for (code, shown) in formats {
            assert_eq!(NumberFormat::of(code).show(7.0).as_deref(), shown, "{code}");
        }
    }

    #[test]
    fn only_hours_outside_text_show_a_time() {
        let codes = ["yyyy-mm-dd h:mm", "[$-de-CH]dd.mm.yyyy", r#"d"th" mmm"#, "m/d/yy H AM/PM;@"];
        assert_eq!(codes.map(|code| NumberFormat::of(code).shows_time), [true, false, false, true]);
    }
}
