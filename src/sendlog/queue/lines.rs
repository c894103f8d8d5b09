//! The text of a queue entry's lines, which is held until it is known whether a report needs it.

use crate::sendlog::source::Spot;

/// The five lines of a usual mail fit in.
const USUAL_BYTES: usize = 800;
const USUAL_LINES: usize = 6;

/// Where a line comes from.
#[derive(Clone, Copy)]
pub(in crate::sendlog) struct Reference<'a> {
    pub(in crate::sendlog) spot: Spot,
    /// `None` where nobody will ask for it.
    pub(in crate::sendlog) text: Option<&'a str>,
    /// No earlier reading has counted it.
    pub(in crate::sendlog) is_new: bool,
}

#[derive(Clone, Default)]
pub(in crate::sendlog) struct Lines {
    text: String,
    /// Each line's spot, and where in the text it ends.
    ends: Vec<(Spot, usize)>,
}

impl Lines {
    pub(in crate::sendlog) fn push(&mut self, line: Reference<'_>) {
        if let Some(text) = line.text {
            self.add(line.spot, text);
        }
    }

    pub(in crate::sendlog) fn extend(&mut self, more: &Self) {
        for (spot, text) in more.iter() {
            self.add(spot, text);
        }
    }

    fn add(&mut self, spot: Spot, text: &str) {
        if self.ends.is_empty() {
            self.text.reserve(USUAL_BYTES);
            self.ends.reserve(USUAL_LINES);
        }
        self.text.push_str(text);
        self.ends.push((spot, self.text.len()));
    }

    pub(in crate::sendlog) fn iter(&self) -> impl Iterator<Item = (Spot, &str)> {
        let mut start = 0;
        self.ends.iter().map(move |&(spot, end)| {
            let text = &self.text[start..end];
            start = end;
            (spot, text)
        })
    }

    pub(in crate::sendlog) fn bytes(&self) -> usize {
        self.text.len()
    }
}
