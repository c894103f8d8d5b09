//! How far a report is trusted, and why.

use super::Policy;

/// From least to most trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trust {
    Suspect,
    Unverified,
    Verified,
}

impl Trust {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Suspect => "suspect",
            Self::Unverified => "unverified",
            Self::Verified => "verified",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Dkim,
    Dmarc,
    Spf,
}

/// The trust in a report, with its reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Passed(Method),
    NotAReport,
    NotConfigured,
    NotChecked,
    Inconclusive,
    UnknownReporter,
    Forwarded,
    Unwrapped,
    Pasted,
    WithinContentLength,
    Handwritten,
    Failed,
    Impersonated,
    OrdinaryMailbox,
    SeveralAuthors,
    ForeignDomain,
    ForeignNetwork,
}

impl Verdict {
    pub(crate) fn level(self) -> Trust {
        use Verdict::*;
        match self {
            Passed(_) => Trust::Verified,
            NotAReport | NotConfigured | NotChecked | Inconclusive | UnknownReporter | Forwarded | Unwrapped
            | Pasted | WithinContentLength | Handwritten => Trust::Unverified,
            Failed | Impersonated | OrdinaryMailbox | SeveralAuthors | ForeignDomain | ForeignNetwork => Trust::Suspect,
        }
    }

    /// Why, as a clause that can follow a colon.
    pub(crate) fn reason(self, reporter: &str, policy: &Policy) -> String {
        let server = &*policy.server_name();
        match self {
            Self::Passed(Method::Dkim) => ["DKIM pass, checked by ", server].concat(),
            Self::Passed(Method::Dmarc) => ["DMARC pass, checked by ", server].concat(),
            Self::Passed(Method::Spf) => ["SPF pass, checked by ", server].concat(),
            Self::NotAReport => "not a report".into(),
            Self::NotConfigured => "no authserv_id is set under [trust] in the configuration".into(),
            Self::NotChecked => format!("it has no Authentication-Results from {server}"),
            Self::Inconclusive => format!("{server} could not confirm that it comes from {reporter}"),
            Self::UnknownReporter => {
                format!("it comes from {reporter}, which is not among the reporters under [trust]")
            }
            Self::Forwarded => "it was forwarded as an attachment, which anyone can write".into(),
            Self::Unwrapped => "it is the original itself, with no signature of the provider's".into(),
            Self::Pasted => "it follows another message in an .eml file, and may be text in that one's body".into(),
            Self::WithinContentLength => {
                "it starts within the Content-Length of an earlier message, and may be text in that one's body".into()
            }
            Self::Handwritten => format!("{reporter} wrote it by hand, and anyone can paste headers"),
            Self::Failed => format!("it claims to be from {reporter}, but failed the checks of {server}"),
            Self::Impersonated => {
                format!("it claims to be from {reporter}, but {server} found no pass for that domain")
            }
            Self::OrdinaryMailbox => format!("{reporter} is an ordinary mailbox, not the provider's feedback loop"),
            Self::SeveralAuthors => "it has more than one From address".into(),
            Self::ForeignDomain => "the original is not from a domain under [ours]".into(),
            Self::ForeignNetwork => {
                "the original is not from a network under [ours], and has no DKIM pass of ours".into()
            }
        }
    }
}
