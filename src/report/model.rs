//! What a row keeps of a message.

use super::trust::Verdict;
use super::{Depth, Found, Source, Trace};
use crate::base::address::Address;
use crate::base::clock::Time;
use crate::base::text::Shared;
use crate::message::comments::uncommented;
use std::fmt;
use std::net::IpAddr;

/// A hash of what a report says, so it is the same wherever and however the file is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ReportId(pub(crate) u64);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Report {
    pub(crate) id: ReportId,
    pub(crate) kind: Kind,
    pub(crate) feedback_type: Option<FeedbackType>,
    /// The report's own From address.
    pub(crate) reporter: Shared,
    pub(crate) provider: Option<Found<Shared>>,
    pub(crate) source_ip: Option<Found<IpAddr>>,
    pub(crate) trust: Verdict,
    /// The user has set up verification, so that its lack means something.
    pub(crate) is_verification_on: bool,
    /// Why the original seems not to be ours. The journey may know better.
    pub(crate) foreign: Option<Verdict>,
    pub(crate) caveat: Option<Caveat>,
    /// Every address that the message offers as the recipient.
    pub(crate) clues: Box<[Clue]>,
    /// The provider hid the recipient.
    pub(crate) redacted: bool,
    /// What stands in the recipient's place.
    pub(crate) redaction: Option<Box<Redaction>>,
    /// When our mail server took the report in.
    pub(crate) delivered_at: Option<Time>,
    pub(crate) reported_at: Option<Time>,
    pub(crate) arrived_at: Option<Found<Time>>,
    /// When the original was sent, or failing that when it arrived.
    pub(crate) sent_at: Option<Time>,
    /// In angle brackets. The last is the sender's; Cox puts its own above it.
    pub(crate) message_ids: Box<[String]>,
    pub(crate) trace: Trace,
    pub(crate) subject: Option<Shared>,
    /// The subject of the report itself, not of its original.
    pub(crate) own_subject: Option<Shared>,
    pub(crate) sender: Option<Shared>,
    pub(crate) tags: Box<[Tag]>,
    pub(crate) warnings: Vec<String>,
}

impl Report {
    pub(super) fn blank(id: ReportId, kind: Kind) -> Self {
        Self {
            id,
            kind,
            feedback_type: None,
            reporter: Shared::default(),
            provider: None,
            source_ip: None,
            trust: Verdict::NotAReport,
            is_verification_on: false,
            foreign: None,
            caveat: None,
            clues: Box::default(),
            redacted: false,
            redaction: None,
            delivered_at: None,
            reported_at: None,
            arrived_at: None,
            sent_at: None,
            message_ids: Box::default(),
            trace: Trace::default(),
            subject: None,
            own_subject: None,
            sender: None,
            tags: Box::default(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn unreadable(id: ReportId, cause: String) -> Self {
        Self {
            warnings: vec![cause],
            ..Self::blank(id, Kind::Unreadable)
        }
    }

    /// The row for a message of the user's own, whatever it holds.
    pub(crate) fn into_own(self) -> Self {
        let Self {
            id,
            reported_at,
            subject,
            ..
        } = self;
        Self {
            reported_at,
            subject,
            ..Self::blank(id, Kind::Other(OtherMail::Own))
        }
    }

    /// A sender may have chosen a length that swallows the next real report, so a person must look.
    pub(crate) fn warn_of_covered_message(&mut self) {
        self.warnings
            .push("Its Content-Length covers what looks like another message; see Raw.".into());
        if matches!(self.kind, Kind::Other(kind) if kind != OtherMail::Plain) {
            self.kind = Kind::Other(OtherMail::UnknownForm);
        }
    }

    pub(crate) fn is_report(&self) -> bool {
        matches!(self.kind, Kind::Report(_))
    }

    /// Not read as a report, though it may be one.
    pub(crate) fn may_hold_a_complaint(&self) -> bool {
        matches!(
            self.kind,
            Kind::Unreadable | Kind::Other(OtherMail::UnknownForm | OtherMail::Plain)
        )
    }

    pub(crate) fn provider_name(&self) -> Option<&str> {
        self.provider.as_ref().map(|found| found.value.as_str())
    }

    pub(crate) fn ip(&self) -> Option<IpAddr> {
        self.source_ip.map(|found| found.value)
    }

    pub(crate) fn message_id(&self) -> Option<&str> {
        self.message_ids.last().map(String::as_str)
    }

    /// The hash that the provider put in the recipient's place. Equal ones from one provider are one person.
    pub(crate) fn recipient_hash(&self) -> Option<&str> {
        let redaction = self.redaction.as_ref()?;
        redaction.is_hash.then_some(&redaction.text)
    }

    pub(crate) fn find_tag(&self, kind: TagKind) -> Option<&Tag> {
        self.tags.iter().find(|tag| tag.kind == kind)
    }

    pub(crate) fn tag(&self, kind: TagKind) -> Option<&str> {
        self.find_tag(kind).map(|tag| tag.value.as_str())
    }

    /// The clues of one weight.
    pub(crate) fn clues(&self, weight: Weight) -> impl Iterator<Item = &Clue> + Clone {
        self.clues.iter().filter(move |clue| clue.weight == weight)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Report(Format),
    Other(OtherMail),
    Unreadable,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Report(_) => "report",
            Self::Other(_) => "other",
            Self::Unreadable => "unreadable",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Arf,
    Xarf,
    /// Microsoft's old format: the original attached, and no fields.
    Jmrp,
    /// Microsoft's old format with no wrapper: the original itself.
    JmrpUnwrapped,
    SesNotification,
    AppleUnsubscribe,
    SpamCop,
    DmarcText,
    /// The original is attached, pasted or quoted.
    Handwritten,
}

impl Format {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Arf => "ARF",
            Self::Xarf => "XARF",
            Self::Jmrp => "Microsoft JMRP",
            Self::JmrpUnwrapped => "Microsoft JMRP, unwrapped",
            Self::SesNotification => "Amazon SES notification",
            Self::AppleUnsubscribe => "Apple Mail unsubscribe",
            Self::SpamCop => "SpamCop",
            Self::DmarcText => "DMARC failure in plain text",
            Self::Handwritten => "written by hand",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OtherMail {
    Bounce,
    Receipt,
    AutoReply,
    /// A DMARC or TLS summary.
    Statistics,
    /// In the mailbox's own Sent or Drafts.
    Own,
    /// It speaks of abuse in no form that we can read, or may as well be a bounce.
    UnknownForm,
    Plain,
}

impl OtherMail {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bounce => "bounce",
            Self::Receipt => "receipt",
            Self::AutoReply => "auto-reply",
            Self::Statistics => "statistics",
            Self::Own => "sent",
            Self::UnknownForm => "unknown",
            Self::Plain => "mail",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FeedbackType {
    Abuse,
    OptOut,
    NotSpam,
    AuthFailure,
    /// `fraud`, `virus`, `other` or anything else, in lower case.
    Else(Shared),
}

impl FeedbackType {
    pub(super) fn parse(value: &str) -> Option<Self> {
        let word = uncommented(value)
            .split(|c: char| c.is_whitespace() || "(;\"".contains(c))
            .find(|word| !word.is_empty())?;
        let known = [Self::Abuse, Self::OptOut, Self::NotSpam, Self::AuthFailure];
        let known = known.into_iter().find(|kind| word.eq_ignore_ascii_case(kind.name()));
        known.or_else(|| Some(Self::Else(super::shared(&word.to_lowercase()))))
    }

    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Abuse => "abuse",
            Self::OptOut => "opt-out",
            Self::NotSpam => "not-spam",
            Self::AuthFailure => "auth-failure",
            Self::Else(name) => name,
        }
    }
}

/// Why a report that reads as a complaint still needs a person's look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Caveat {
    /// A spam trap or a filter made it.
    Automated,
    /// The file stops among the fields that name the recipient.
    CutShort,
    /// The transfer encoding is damaged among the headers that name the recipient.
    Damaged,
    /// Some of its recipients are named and some hidden.
    PartlyHidden,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Clue {
    pub(crate) address: Address,
    pub(crate) source: Source,
    pub(crate) weight: Weight,
    pub(crate) depth: Depth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Weight {
    /// A sender's note of whom it mailed. Clues from one source are alternatives.
    Mailed,
    /// The same, in a header that the author's DKIM signature lists.
    Signed,
    /// One reading of a return path that needs a second witness.
    Guess,
    /// The provider's word for who complained.
    Named,
    /// Only the original's `To` or the like, which in a Bcc mailing is someone else.
    Weak,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Redaction {
    /// Such as `redacted@aol.com`.
    pub(crate) text: String,
    /// A hash: equal ones from one provider are one person.
    pub(crate) is_hash: bool,
    /// It stands where the provider names the recipient. One in `To` may stand for anyone.
    pub(crate) is_named: bool,
}

impl Redaction {
    /// The recipient's domain, where the provider left that in place.
    pub(crate) fn domain(&self) -> Option<&str> {
        Some(self.text.rsplit_once('@')?.1).filter(|domain| self.is_named && !domain.eq_ignore_ascii_case("email.xxx"))
    }
}

/// An identifier that the sender left in the original.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tag {
    pub(crate) kind: TagKind,
    pub(crate) value: Shared,
    pub(crate) source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TagKind {
    Campaign,
    List,
    Customer,
    Subscriber,
}

impl TagKind {
    pub(crate) const ALL: [Self; 4] = [Self::Campaign, Self::List, Self::Customer, Self::Subscriber];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Campaign => "campaign",
            Self::List => "list",
            Self::Customer => "customer",
            Self::Subscriber => "subscriber",
        }
    }
}

impl fmt::Display for ReportId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl std::str::FromStr for ReportId {
    type Err = std::num::ParseIntError;

    fn from_str(hex: &str) -> Result<Self, Self::Err> {
        u64::from_str_radix(hex, 16).map(Self)
    }
}
