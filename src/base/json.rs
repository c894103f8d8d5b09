//! JSON lines that are safe to print.

use crate::base::text::is_unsafe;
use anyhow::Result;
use serde::Serialize;
use std::io::Write;

/// JSON escapes the first 32 control characters. A terminal obeys some others, so those are too.
pub(crate) fn write_line(out: &mut Vec<u8>, value: &impl Serialize) -> Result<()> {
    let start = out.len();
    serde_json::to_writer(&mut *out, value)?;
    if !out[start..].is_ascii() || out[start..].contains(&b'\x7f') {
        let line = String::from_utf8(out.split_off(start))?;
        for c in line.chars() {
            if is_unsafe(c) {
                write!(out, "\\u{:04x}", c as u32)?;
            } else {
                write!(out, "{c}")?;
            }
        }
    }
    out.push(b'\n');
    Ok(())
}

/// One line of JSON for each value.
pub(crate) fn lines(values: impl Iterator<Item = impl Serialize>) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    for value in values {
        write_line(&mut out, &value)?;
    }
    Ok(out)
}
