//! Comments in brackets, which may stand before and after the value of an ARF field (RFC 5965 section 3.5).

/// The text between the leading comments and the next one. A value that is all comment stays as it is.
pub(crate) fn uncommented(value: &str) -> &str {
    if !value.contains('(') {
        return value;
    }
    let mut rest = value.trim_ascii();
    while let Some(after) = after_comment(rest) {
        rest = after.trim_ascii_start();
    }
    let mut is_quoted = false;
    let starts_a_comment = |c: char| {
        is_quoted ^= c == '"';
        c == '(' && !is_quoted
    };
    match rest.split(starts_a_comment).next().map(str::trim_ascii_end) {
        None | Some("") => value,
        Some(text) => text,
    }
}

/// What follows the comment that the text starts with. Comments nest.
fn after_comment(text: &str) -> Option<&str> {
    let mut depth = 1;
    let mut chars = text.strip_prefix('(')?.chars();
    while depth > 0 {
        match chars.next()? {
            '(' => depth += 1,
            ')' => depth -= 1,
            '\\' => _ = chars.next(),
            _ => {}
        }
    }
    Some(chars.as_str())
}
