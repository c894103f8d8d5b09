//! What can be wrong with a message that is still read.

use std::fmt;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Warning {
    WrongBoundary,
    CutShort,
    DamagedEncoding,
    NoFields,
    NoFeedbackType,
    NoOriginal,
    NoHeaders,
    BlankLineInHeaders,
    InvalidSesJson,
    InvalidXarfJson,
    ForwardedBy(String),
    SeveralAttached(usize),
    UnknownForm,
    OutlookAttachment,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::WrongBoundary => "The MIME boundary is not the one that the headers declare.",
            Self::CutShort => "The file ends in the middle of the report.",
            Self::DamagedEncoding => "The transfer encoding is damaged; as much as could be decoded was read.",
            Self::NoFields => "The report has no ARF fields.",
            Self::NoFeedbackType => "The report has no Feedback-Type.",
            Self::NoOriginal => "The report has no copy of the original.",
            Self::NoHeaders => "The provider left out the original's headers.",
            Self::BlankLineInHeaders => "The original has a blank line among its headers.",
            Self::InvalidSesJson => "The SES notification is not valid JSON.",
            Self::InvalidXarfJson => "The XARF part is missing or is not valid JSON.",
            Self::ForwardedBy(sender) => return write!(f, "Forwarded as an attachment by {sender}."),
            Self::SeveralAttached(count) => {
                return write!(f, "It has {count} attached messages, and only one is read; see Raw.");
            }
            Self::UnknownForm => {
                "This may be a complaint in a form that fblview does not know; read it, then dismiss it."
            }
            Self::OutlookAttachment => {
                "An attachment is an Outlook .msg or Office file; ask for the mail as .eml, or for its headers."
            }
        })
    }
}
