//! Why something is not known, and what would settle it. What the evidence lacks is never a fact.

use std::borrow::Cow;

use crate::base::text::Shared;
use crate::sendlog::Gap;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Doubt {
    NoLog,
    /// The logs lack the copy's queue entry at this server of ours.
    NotInLog(Option<Shared>),
    /// The log has the queue id, but at another time or with another Message-ID.
    ReusedQueueId,
    Gap(Gap),
    /// Only the Message-ID matches, and the deliveries under it look like other copies.
    OtherCopies,
    /// The log is whole, and nothing tells its recipients apart.
    Alike,
    CluesDisagree,
    /// The mail seems to have passed this server of ours earlier, and the logs lack that queue entry.
    EarlierEntry(Shared),
    /// The line that tells how the mail came in is missing.
    NoClientLine,
    /// The sender could have written the hop that names the origin.
    HopMayBeForged,
    /// Someone else handed the mail to the provider, and could have written any hop below.
    OthersHop,
    /// Nothing shows that the server which wrote the hop is ours.
    UnknownServer,
    /// Nothing shows whether the client is a machine of ours.
    UnknownNetwork,
    /// The server leaves the login out of its hop.
    NoLoginInHop,
    /// The sender could have written the panel's header.
    StampMayBeForged,
    MayBeList,
    /// Nothing shows which address of ours led to the recipient.
    UnknownAlias,
}

impl Doubt {
    /// What is in doubt, as a clause.
    fn cause(&self) -> Cow<'static, str> {
        let text = match self {
            Self::NoLog => "no send log was given",
            Self::NotInLog(_) => "the logs given do not hold this copy",
            Self::ReusedQueueId => "the log has this queue id only for other mail",
            Self::Gap(Gap::NoCount) => "the log lacks the line that counts the recipients (nrcpt=)",
            Self::Gap(Gap::Recipients) => "the log counts more recipients than it shows",
            Self::Gap(Gap::Unfinished) => "the log lacks the mail's first line or its Completed",
            Self::Gap(Gap::NextEntry) => "the log loses the mail at a filter or tunnel on this machine",
            Self::Gap(Gap::OddRecipient) => "one recipient in the log is no usable address",
            Self::Gap(Gap::NamelessMail) => "other mail of that time has lost its Message-ID, and may be a copy",
            Self::Gap(Gap::LeftOut) => "only some copies of this mailing were remembered, for earlier reports",
            Self::OtherCopies => "the log has the Message-ID, but perhaps only for other copies",
            Self::Alike => "nothing tells these recipients apart",
            Self::CluesDisagree => "the evidence points to different people",
            Self::EarlierEntry(server) => return format!("the mail seems to have passed {server} before").into(),
            Self::NoClientLine => "the log does not tell how the mail came in",
            Self::HopMayBeForged => "the sender could have written that hop",
            Self::OthersHop => "someone else handed the mail to the provider, and could have written that hop",
            Self::UnknownServer => "nothing shows that the server is yours",
            Self::UnknownNetwork => "nothing shows whether the client is yours",
            Self::NoLoginInHop => "the server leaves the login out of its hop",
            Self::StampMayBeForged => "the sender could have written that header",
            Self::MayBeList => "a list manager may have sent it",
            Self::UnknownAlias => "nothing shows which address of yours it was sent to",
        };
        text.into()
    }

    /// What would settle it, as an order.
    fn remedy(&self) -> Cow<'static, str> {
        let text = match self {
            Self::NotInLog(Some(server)) | Self::EarlierEntry(server) => {
                return format!("add the log of {server}").into();
            }
            Self::NoLog | Self::NotInLog(None) | Self::ReusedQueueId | Self::OtherCopies => "add the log of that day",
            Self::Gap(Gap::LeftOut) => "add the log of that day",
            Self::Gap(Gap::NextEntry) => "add the log of what it was handed to",
            Self::Gap(Gap::OddRecipient) | Self::CluesDisagree => "look at the original's headers and choose",
            Self::Gap(_) | Self::NoClientLine => "give the whole log, unfiltered and with its rotated files",
            Self::Alike => "have the sender mark each copy, as VERP does",
            Self::UnknownServer => "list it under [ours], or add its log",
            Self::UnknownNetwork => "set ours.networks",
            Self::StampMayBeForged => "set ours.panel, or add the log",
            Self::HopMayBeForged | Self::OthersHop | Self::NoLoginInHop | Self::MayBeList | Self::UnknownAlias => {
                "add the whole log of that day"
            }
        };
        text.into()
    }
}

impl std::fmt::Display for Doubt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}; {}", self.cause(), self.remedy())
    }
}

impl serde::Serialize for Doubt {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
