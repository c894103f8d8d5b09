//! What the detail pane and `show` say about a row, as text with no tie to a terminal library.

mod evidence;
mod group;
mod journey;
mod layout;
mod message;
mod person;
mod summary;
mod suppression;

pub(crate) use group::{describe_group, people};
pub(crate) use layout::{Line, ScreenLine, Tone, lay_out, plain};
pub(crate) use person::{describe_erasure, describe_person, person_report};
pub(crate) use suppression::describe_suppression;

use crate::base::clock::Clock;
use crate::base::encoding;
use crate::base::text::clip;
use crate::inbox::{Inbox, Row};
use crate::message::Headers;
use crate::report::Site;
use anyhow::Result;

/// A section shows no more than this, so that a key press stays quick on the largest message.
const SHOWN_BYTES: usize = 512 * 1024;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Section {
    #[default]
    Summary,
    Fields,
    Headers,
    Message,
    Raw,
}

impl Section {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Summary => "Summary",
            Self::Fields => "ARF fields",
            Self::Headers => "Original headers",
            Self::Message => "Message",
            Self::Raw => "Raw",
        }
    }
}

/// `bytes` is the row's message, read again.
pub(crate) fn describe(
    section: Section,
    row: &Row,
    bytes: Result<&[u8], &std::io::Error>,
    inbox: &Inbox,
    site: &Site,
    clock: Clock,
) -> Vec<Line> {
    let bytes = bytes.map_err(|error| format!("Cannot read {}: {error}.", row.location.path.display()));
    let mail = || {
        row.parse(bytes.clone()?)
            .map_err(|error| format!("Cannot read this message: {error}."))
    };
    let lines = match section {
        Section::Summary => Ok(summary::describe(row, mail(), inbox, site, clock)),
        Section::Fields => mail().map(|mail| fields(&mail.fields, "This message has no ARF fields.")),
        Section::Headers if row.report.is_report() => {
            mail().map(|mail| fields(&mail.original, "The report does not include the original's headers."))
        }
        Section::Headers => mail().map(|mail| fields(&mail.outer, "")),
        Section::Message => bytes.clone().and_then(|bytes| Ok(message::describe(&mail()?, bytes))),
        Section::Raw => bytes.clone().map(|bytes| {
            text(&encoding::decode(
                &encoding::normalize(&bytes[..bytes.len().min(4 * SHOWN_BYTES)]),
                None,
            ))
        }),
    };
    lines.unwrap_or_else(|cause| vec![Line::text(cause).tone(Tone::Bad)])
}

fn fields(headers: &Headers, if_none: &str) -> Vec<Line> {
    if headers.is_empty() {
        return vec![Line::text(if_none).tone(Tone::Quiet)];
    }
    headers
        .iter()
        .map(|field| Line::header(field.name, clip(&field.unfolded(), SHOWN_BYTES)))
        .collect()
}

fn text(all: &str) -> Vec<Line> {
    let shown = clip(all, SHOWN_BYTES);
    let cut = (shown.len() < all.len())
        .then(|| Line::text("… The rest is not shown; open the file to read it.").tone(Tone::Warn));
    shown.trim_end().lines().map(Line::text).chain(cut).collect()
}
