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
        for c in String::from_utf8(out.split_off(start))?.chars() {
            if is_unsafe(c) { write!(out, "\\u{:04x}", c as u32)? } else { write!(out, "{c}")? }
        }
    }
    out.push(b'\n');
    Ok(())
}
