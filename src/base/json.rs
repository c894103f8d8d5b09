//! JSON lines that are safe to print.

use crate::base::text::is_unsafe;
use anyhow::Result;
use serde::Serialize;
use std::io::Write;

/// JSON escapes the first 32 control characters. A terminal obeys some others, so those are too.
pub(crate) fn write_line(out: &mut Vec<u8>, value: &impl Serialize) -> Result<()> {
    let start = out.len();
    serde_json::to_writer(&mut *out, value)?;
    if !out[start..].is_ascii() || memchr::memchr(0x7f, &out[start..]).is_some() {
        for piece in String::from_utf8(out.split_off(start))?.split_inclusive(is_unsafe) {
            let escaped = piece.chars().next_back().filter(|&c| is_unsafe(c));
            out.extend_from_slice(piece.trim_end_matches(is_unsafe).as_bytes());
            escaped.into_iter().try_for_each(|c| write!(out, "\\u{:04x}", c as u32))?;
        }
    }
    out.push(b'\n');
    Ok(())
}

pub(crate) fn lines(mut values: impl Iterator<Item = impl Serialize>) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    values.try_for_each(|value| write_line(&mut out, &value)).map(|()| out)
}
