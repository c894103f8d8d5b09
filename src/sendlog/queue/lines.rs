//! The text of a queue entry's lines, which is held until it is known whether a report needs it.

use crate::sendlog::source::LineId;

/// The five lines of a usual mail fit in.
const USUAL_BYTES: usize = 960;

/// Where a line comes from.
#[derive(Clone, Copy)]
pub(in crate::sendlog) struct Reference<'a> {
    pub(in crate::sendlog) line_id: LineId,
    /// `None` where nobody will ask for it.
    pub(in crate::sendlog) text: Option<&'a str>,
    /// No earlier reading has counted it.
    pub(in crate::sendlog) is_new: bool,
}

/// For each line its source, position and length, and then its text. Few are ever read, so they share one allocation.
#[derive(Clone, Default)]
pub(in crate::sendlog) struct Lines(Vec<u8>);

impl Lines {
    pub(in crate::sendlog) fn push(&mut self, line: Reference<'_>) {
        let Some(text) = line.text else { return };
        if self.0.is_empty() {
            self.0.reserve(USUAL_BYTES);
        }
        let numbers = [line.line_id.source, line.line_id.position, text.len() as u64];
        self.0.extend_from_slice(numbers.map(u64::to_le_bytes).as_flattened());
        self.0.extend_from_slice(text.as_bytes());
    }

    pub(in crate::sendlog) fn extend(&mut self, more: &Self) {
        self.0.extend_from_slice(&more.0);
    }

    pub(in crate::sendlog) fn iter(&self) -> impl Iterator<Item = (LineId, &str)> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let source = take_number(&mut rest)?;
            let position = take_number(&mut rest)?;
            let length = take_number(&mut rest)?;
            let text = rest.split_off(..length as usize)?;
            Some((LineId { source, position }, std::str::from_utf8(text).ok()?))
        })
    }

    /// Keeps its memory.
    pub(in crate::sendlog) fn emptied(mut self) -> Self {
        self.0.clear();
        self.0.shrink_to(USUAL_BYTES);
        self
    }

    pub(in crate::sendlog) fn bytes(&self) -> usize {
        self.0.len()
    }
}

fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let (number, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(u64::from_le_bytes(*number))
}
