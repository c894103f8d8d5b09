//! Wraps labelled lines to a width. All text is made printable here.

use crate::base::width::{steady, width as width_of};
use textwrap::Options;

const LABEL_WIDTH: usize = 11;
const VALUE_WIDTH: usize = 25;
/// A note that would get less room than this goes below its value.
const LEAST_NOTE_WIDTH: usize = 30;

/// How text is stressed. The inspector gives each a colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Strong,
    Quiet,
    Label,
    Good,
    Warn,
    Bad,
}

/// A line of the pane before it is wrapped: a label, a value and a note.
#[derive(Clone, Debug, Default)]
pub(crate) struct Line {
    lead: Lead,
    value: String,
    /// How the value is known.
    note: String,
    tone: Tone,
}

/// What stands before the value.
#[derive(Clone, Debug, Default)]
enum Lead {
    #[default]
    None,
    Label(&'static str),
    Bullet(char),
    HeaderName(String),
}

/// One screen line.
pub(crate) type ScreenLine = Vec<(Tone, String)>;

impl Line {
    pub(crate) fn new(label: &'static str, value: impl Into<String>) -> Self {
        Self {
            lead: Lead::Label(label),
            ..Self::text(value)
        }
    }

    pub(crate) fn text(value: impl Into<String>) -> Self {
        Self {
            value: value.into(),
            ..Self::default()
        }
    }

    pub(crate) fn bullet(mark: char, value: &str) -> Self {
        Self {
            lead: Lead::Bullet(mark),
            ..Self::text(value)
        }
    }

    pub(crate) fn header(name: &str, value: &str) -> Self {
        Self {
            lead: Lead::HeaderName(format!("{name}:")),
            ..Self::text(value)
        }
    }

    pub(crate) fn note(self, note: impl Into<String>) -> Self {
        Self {
            note: note.into(),
            ..self
        }
    }

    pub(crate) fn tone(self, tone: Tone) -> Self {
        Self { tone, ..self }
    }

    fn rows(&self, width: usize) -> Vec<ScreenLine> {
        let label = match &self.lead {
            Lead::None => String::new(),
            Lead::Label(label) => format!("{label:LABEL_WIDTH$}"),
            Lead::Bullet(mark) => format!("{mark} "),
            Lead::HeaderName(name) => return header_rows(name, &self.value, width),
        };
        let room = width.saturating_sub(width_of(&label));
        let indent = " ".repeat(width_of(&label));
        let mut rows: Vec<ScreenLine> = wrap(&self.value, room, "")
            .into_iter()
            .map(|part| vec![(Tone::Label, indent.clone()), (self.tone, part)])
            .collect();
        if !self.note.is_empty() {
            self.add_note(&mut rows, &indent, room);
        }
        if let Some(first) = rows.first_mut() {
            first[0].1 = label;
        }
        rows
    }

    /// Puts the note beside the value's last line, or below it where there is no room.
    fn add_note(&self, rows: &mut Vec<ScreenLine>, indent: &str, room: usize) {
        let used = rows
            .last()
            .and_then(|row| row.last())
            .map_or(0, |(_, text)| width_of(text));
        let beside = VALUE_WIDTH.max(used + 2);
        let longest_word = self.note.split(' ').map(width_of).max().unwrap_or(0);
        let fits_beside = room >= beside + LEAST_NOTE_WIDTH.min(width_of(&self.note)).max(longest_word);
        let column = if fits_beside { beside } else { 0 };

        let mut parts = wrap(&self.note, room - column, "").into_iter();
        if fits_beside
            && let Some(row) = rows.last_mut()
            && let Some(first) = parts.next()
        {
            row.push((Tone::Quiet, " ".repeat(column - used) + &first));
        }
        for part in parts {
            rows.push(vec![(Tone::Quiet, " ".repeat(indent.len() + column) + &part)]);
        }
    }
}

fn header_rows(name: &str, value: &str, width: usize) -> Vec<ScreenLine> {
    let split = |line: String| match line.strip_prefix(name) {
        Some(rest) => vec![(Tone::Label, name.into()), (Tone::Plain, rest.into())],
        None => vec![(Tone::Plain, line)],
    };
    wrap(&format!("{name} {value}"), width, if width > 8 { "    " } else { "" })
        .into_iter()
        .map(split)
        .collect()
}

/// Breaks only at spaces where it can, so that an address can be selected whole.
fn wrap(text: &str, width: usize, indent: &str) -> Vec<String> {
    let options = Options::new(width.max(2))
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .subsequent_indent(indent);
    textwrap::wrap(&steady(text), options)
        .into_iter()
        .map(Into::into)
        .collect()
}

/// Wraps the lines to a width.
pub(crate) fn lay_out(lines: &[Line], width: usize) -> Vec<ScreenLine> {
    lines.iter().flat_map(|line| line.rows(width)).collect()
}

/// The rows without their tones.
pub(crate) fn plain(lines: &[Line], width: usize) -> Vec<String> {
    lay_out(lines, width)
        .into_iter()
        .map(|row| row.into_iter().map(|(_, text)| text).collect())
        .collect()
}
