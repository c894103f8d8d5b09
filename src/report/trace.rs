//! The original's hops, and the headers that tell how it travelled. The journey says whose they are.

use super::{Format, Kind, ParsedMail, Report, Source, original};
use crate::base::address::{Address, addr_spec};
use crate::base::clock::Time;
use crate::base::ip::is_internal;
use crate::base::ours::Ours;
use crate::base::placeholder::is_blanked;
use crate::base::text::{Caseless, Shared, between, kept, lowercase, shared};
use crate::base::{domain, list_manager, providers};
use crate::message::Headers;
use crate::message::headers::Field;
use crate::message::received::{self, Received, Server};
use std::net::IpAddr;

/// No real mail has more of its sender's hops.
const MOST_HOPS: usize = 12;
/// Large providers add about a dozen.
const MOST_RECEIVED: usize = 100;

const NOTED: [Source; 10] = [
    Source::DeliveredTo,
    Source::SieveRedirectedFrom,
    Source::PhpOriginatingScript,
    Source::PhpScript,
    Source::PanelDir,
    Source::PleskVhost,
    Source::SenderVia,
    Source::AuthenticatedId,
    Source::AuthenticatedUser,
    Source::MailChannelsSender,
];
/// Words in the `User-Agent` or `X-Mailer` of a program that people write mail with.
const MAIL_CLIENTS: [&str; 16] = [
    "thunderbird",
    "outlook",
    "apple mail",
    "iphone mail",
    "ipad mail",
    "roundcube",
    "mutt",
    "evolution",
    "kmail",
    "k-9",
    "sogo",
    "zimbra",
    "horde",
    "alpine",
    "claws",
    "em client",
];

/// How many hops stand above a header. Each server writes on top, so this tells who could have written it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Depth(pub(crate) u8);

impl Depth {
    pub(super) const BODY: Self = Self(u8::MAX);
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Trace {
    /// From the top, without the provider's inner hops.
    pub(crate) hops: Box<[Hop]>,
    pub(crate) notes: Box<[Note]>,
    pub(crate) resent_id: Option<Box<str>>,
    /// The organisation that the report was addressed to, unless that is a mailbox provider.
    pub(crate) home: Option<Shared>,
    /// The topmost `List-Id` or `List-Post`.
    pub(crate) list_header: Option<Depth>,
    pub(crate) style: Style,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Style {
    /// It has an unsubscribe link, a `Feedback-ID`, or a mark for each recipient.
    Bulk,
    /// A reply, or from a mail client.
    Personal,
    #[default]
    Plain,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Hop {
    pub(crate) by: Shared,
    pub(crate) helo: Shared,
    /// The name that the server found for the client's address.
    pub(crate) client: Shared,
    pub(crate) ip: Option<IpAddr>,
    pub(crate) origin: HopOrigin,
    pub(crate) recipient: For,
    pub(crate) server: Server,
    pub(crate) has_port: bool,
    pub(crate) is_providers: bool,
    /// Tells one use of a queue id from another, where the report or the log lacks the Message-ID.
    pub(crate) at: Option<Time>,
    queue_id: String,
}

/// How the mail reached the server that wrote a hop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum HopOrigin {
    /// The name is empty if the server leaves it out.
    Login(Shared),
    /// `uid 33`, or a user's name.
    Local(Shared),
    Otherwise,
}

/// A hop's `for` clause.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum For {
    Absent,
    Hidden,
    Address(Address),
}

/// A header that tells how the mail travelled or which script made it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Note {
    pub(crate) source: Source,
    pub(crate) text: Shared,
    pub(crate) depth: Depth,
}

impl Hop {
    fn of(
        hop: &Received<'_>,
        header: &str,
        is_providers: bool,
        real_address: impl Fn(&str) -> Option<Address>,
    ) -> Self {
        let name = |text: &str| shared(&lowercase(text));
        let queue_id = hop.queue_id();
        Self {
            by: name(hop.by),
            helo: name(hop.helo),
            client: name(hop.client),
            ip: hop.ip,
            origin: origin(hop),
            recipient: match hop.recipient {
                "" => For::Absent,
                text => real_address(text).map_or(For::Hidden, For::Address),
            },
            server: hop.server,
            has_port: hop.has_port,
            is_providers,
            at: queue_id.and_then(|_| received::date(header)),
            queue_id: kept(queue_id.unwrap_or_default()),
        }
    }

    pub(crate) fn queue_id(&self) -> Option<&str> {
        Some(self.queue_id.as_str()).filter(|id| !id.is_empty())
    }

    pub(crate) fn address(&self) -> Option<&Address> {
        match &self.recipient {
            For::Address(address) => Some(address),
            For::Absent | For::Hidden => None,
        }
    }
}

impl Trace {
    pub(crate) fn notes(&self, source: Source) -> impl Iterator<Item = &Note> + Clone {
        self.notes.iter().filter(move |note| note.source == source)
    }
}

/// Where the kept hops stand among the original's headers.
#[derive(Default)]
pub(super) struct HopOffsets(Vec<usize>);

impl HopOffsets {
    pub(super) fn depth(&self, field: Field<'_>) -> Depth {
        Depth(self.0.iter().take_while(|&&hop| hop < field.offset).count() as u8)
    }
}

/// Whether a Message-ID is as it was sent. SpamCop strikes out part of one with underscores, and others write
/// `xxx` or `redacted` into it.
pub(crate) fn is_intact(message_id: &str) -> bool {
    message_id.contains('@') && !is_blanked(message_id) && !message_id.contains("xxx")
}

/// The original's trace, and where its hops stand. `real_address` gives the address in a text, unless that is hidden.
pub(super) fn read(
    mail: &ParsedMail,
    report: &Report,
    ours: &Ours,
    real_address: impl Fn(&str) -> Option<Address>,
) -> (Trace, HopOffsets) {
    let original = &mail.original;
    let provider = report.provider_name().and_then(providers::named);
    let receiving = Receiving {
        mail,
        report,
        ours,
        provider,
        receiver: mail.receiver(),
    };
    let mut hops = Vec::new();
    let mut hop_offsets = HopOffsets::default();
    for (at, field) in original.named("Received").take(MOST_RECEIVED).enumerate() {
        let hop = Received::parse(field.value());
        let is_on_top = hops.is_empty();
        // The provider's inner servers may have no name.
        let is_nameless = !domain::is_valid(hop.by) && hop.queue_id().is_none();
        let is_providers = receiving.owns(hop.by) || (is_on_top && is_nameless);
        if is_on_top && is_providers && receiving.is_inner(&hop) {
            continue;
        }
        if at == 0 && receiving.is_handover_to_validity(&hop) {
            continue;
        }
        hops.push(Hop::of(&hop, field.value(), is_providers, &real_address));
        hop_offsets.0.push(field.offset);
        if hops.len() == MOST_HOPS {
            break;
        }
    }
    let list_headers = ["List-Id", "List-Post"]
        .into_iter()
        .filter_map(|name| original.named(name).next());
    let trace = Trace {
        notes: notes(mail, &hop_offsets).into(),
        hops: hops.into(),
        resent_id: original.get("Resent-Message-ID").map(|id| kept(id).into()),
        home: home(mail),
        list_header: list_headers.map(|field| hop_offsets.depth(field)).min(),
        style: style(original),
    };
    (trace, hop_offsets)
}

/// Knows the servers on the receiving side, whose hops among themselves tell nothing.
struct Receiving<'a> {
    mail: &'a ParsedMail,
    report: &'a Report,
    ours: &'a Ours,
    provider: Option<&'static providers::Provider>,
    /// The domain that received the original.
    receiver: &'a str,
}

impl Receiving<'_> {
    fn owns(&self, host: &str) -> bool {
        if providers::is_relay_or_mx(host) {
            return true;
        }
        if let Some(provider) = self.provider {
            return provider.owns_host(host);
        }
        // One of our own people may have passed the complaint on.
        let is_ours = self.mail.is_handwritten() && self.ours.has_name(host);
        domain::is_valid(host) && domain::aligned(host, self.receiver) && !is_ours
    }

    /// Whether a hop of the provider's took the mail from another of its own servers.
    fn is_inner(&self, hop: &Received<'_>) -> bool {
        let Some(ip) = hop.ip else { return true };
        Some(ip) != self.report.ip() && (is_internal(ip) || self.owns(hop.helo))
    }

    /// The provider hands its copy to Validity, whose hop and `for` then stand on top.
    fn is_handover_to_validity(&self, hop: &Received<'_>) -> bool {
        let is_from_a_third_party = hop
            .ip
            .is_some_and(|ip| !is_internal(ip) && Some(ip) != self.report.ip());
        if !is_from_a_third_party || !self.mail.is_from_validity() {
            return false;
        }
        let is_authors = self
            .report
            .sender
            .as_deref()
            .is_some_and(|author| domain::aligned(domain::of(author), hop.by));
        !is_authors && !self.ours.has_name(hop.by) && !hop.is_authenticated()
    }
}

fn origin(hop: &Received<'_>) -> HopOrigin {
    match hop.uid {
        _ if hop.is_authenticated() => HopOrigin::Login(shared(hop.login)),
        "" if hop.is_local() => HopOrigin::Local(shared(hop.helo)),
        "" => HopOrigin::Otherwise,
        uid => HopOrigin::Local(shared(&["uid ", uid].concat())),
    }
}

fn notes(mail: &ParsedMail, hop_offsets: &HopOffsets) -> Vec<Note> {
    let mut notes = Vec::new();
    for source in NOTED {
        for field in mail.original.named(source.name()).take(MOST_HOPS) {
            // Above every hop it names the complainant's own mailbox.
            if source != Source::DeliveredTo || hop_offsets.depth(field) > Depth(0) {
                notes.push(Note {
                    source,
                    text: shared(&field.unfolded()),
                    depth: hop_offsets.depth(field),
                });
            }
        }
    }
    let mut add = |source, text: &str| {
        notes.push(Note {
            source,
            text: shared(text),
            depth: Depth(0),
        })
    };
    if let Some(post) = mail
        .original
        .get(Source::ListPost.name())
        .and_then(|value| between(value, '<', '>'))
    {
        add(Source::ListPost, addr_spec(post.split('?').next().unwrap_or_default()));
    }
    match original::return_paths(mail).next() {
        Some(path) if path.starts_with_ci("srs0") || path.starts_with_ci("srs1") => add(Source::Srs, domain::of(path)),
        Some(path) => {
            if let Some(list) = list_manager::of_return_path(path) {
                add(Source::ReturnPath, &list);
            }
        }
        None => {}
    }
    notes
}

fn home(mail: &ParsedMail) -> Option<Shared> {
    // An unwrapped report has only the original's To.
    if mail.kind == Kind::Report(Format::JmrpUnwrapped) {
        return None;
    }
    let to = mail.outer.addresses("To").next()?;
    let name = lowercase(domain::of(&to));
    let name = domain::organisation(&name);
    let is_someone_elses = providers::of_mailbox(name).is_some() || domain::is_within(mail.receiver(), name);
    (domain::is_valid(name) && !is_someone_elses).then(|| shared(name))
}

fn style(original: &Headers) -> Style {
    let is_client = |name| {
        original
            .get(name)
            .is_some_and(|mark| MAIL_CLIENTS.iter().any(|client| mark.contains_ci(client)))
    };
    if original.has(Source::ListUnsubscribe.name()) || original.has(Source::FeedbackId.name()) {
        Style::Bulk
    } else if original.has("In-Reply-To")
        || original.has("References")
        || is_client("User-Agent")
        || is_client("X-Mailer")
    {
        Style::Personal
    } else {
        Style::Plain
    }
}
