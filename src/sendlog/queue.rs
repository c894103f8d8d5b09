//! Gathers log lines into queue entries: one message's time in one queue.

use super::calendar::{Calendar, Stamps};
use super::inside::Inside;
use super::line::Writer;
use super::line::{DeliveryAttempt, Event, Fate, LineOrigin, LogLine};
use super::links::Sender;
use super::sessions::{Proxied, Sessions};
use super::wanted::{Key, Wanted, address_key, id_key, joined, key};
use crate::base::clock::Time;
use crate::base::providers::{self, Provider};
use crate::base::text::{Shared, lowercase, shared};
use crate::base::{domain, list_manager};

use chrono::{NaiveDate, TimeDelta};
use compact_str::CompactString;
use foldhash::HashMap;
use foldhash::HashSet;
use std::net::IpAddr;
use std::sync::Arc;

/// A queue entry's place among all that were ever read.
pub(super) type Number = u32;
/// A queue entry, and one of its attempts.
pub(super) type Handover = (Number, u32);

/// Of the programs that one message was given to, only this many of the last may have sent it on.
const MOST_HANDOVERS: usize = 32;

/// From a queue entry's first line to the sender's line about it.
const LONGEST_HANDOVER: TimeDelta = TimeDelta::minutes(2);

/// From a client's line to that of its Message-ID.
const LONGEST_UPLOAD: TimeDelta = TimeDelta::minutes(10);

/// Among how many of the last queue entries the one that a filter's line names is looked for.
const RECENT_ENTRIES: usize = 500;

/// The copies of one mailing are taken to be queued within this many seconds of one another.
const MAILING_SECONDS: i64 = 600;

/// How a message entered a queue.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum LoggedOrigin {
    Login {
        name: Shared,
        ip: Option<IpAddr>,
    },
    /// `uid 33`, or a user's name.
    Local(Shared),
    Client {
        name: Shared,
        ip: IpAddr,
    },
    /// The line is not in the log, or the server made the message itself.
    #[default]
    Unknown,
}

impl LoggedOrigin {
    pub(crate) fn ip(&self) -> Option<IpAddr> {
        match self {
            Self::Login { ip, .. } => *ip,
            Self::Client { ip, .. } => Some(*ip),
            Self::Local(_) | Self::Unknown => None,
        }
    }
}

#[derive(Default)]
pub(super) struct QueueEntry {
    pub(super) number: Number,
    pub(super) writer: Writer,
    /// `None` for a row of a CSV.
    pub(super) queue: Option<Key>,
    pub(super) message: Option<Key>,
    /// A resent or second Message-ID, or the one that Exim makes.
    pub(super) second_id: Option<Key>,
    pub(super) began: Option<(NaiveDate, Time)>,
    pub(super) came: LoggedOrigin,
    /// The queue entry that this one continues, after a filter or `postsuper -r`.
    pub(super) after: Option<Number>,
    /// The client that a filter says it took the mail from.
    passed_on: Option<IpAddr>,
    pub(super) is_proxied: bool,
    pub(super) sender: Sender,
    size: Option<u64>,
    /// How many recipients the server counted, if the log says.
    pub(super) recipients: Option<u32>,
    pub(super) seen: Seen,
    pub(super) attempts: Vec<Attempt>,
}

/// Which of a queue entry's lines the log holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Seen {
    pub(super) client: bool,
    pub(super) message_id: bool,
    pub(super) end: bool,
}

pub(super) struct Attempt {
    pub(super) recipient: CompactString,
    pub(super) original: Option<Shared>,
    pub(super) place: Arc<Place>,
    pub(super) relay_ip: Option<IpAddr>,
    pub(super) is_by_local_agent: bool,
    pub(super) fate: Fate,
    /// The queue id of the next queue entry, joined with the Message-ID.
    pub(super) next: Option<Key>,
    pub(super) day: Option<NaiveDate>,
}

impl Attempt {
    /// The address that the mail was sent to, before any alias.
    pub(super) fn addressed(&self) -> &str {
        self.original.as_deref().unwrap_or(&self.recipient)
    }
}

/// Where an attempt went.
#[derive(Debug)]
pub(crate) struct Place {
    /// The provider's, or failing that the domain.
    pub(crate) name: Shared,
    pub(crate) domain: Shared,
    pub(crate) by_domain: Option<&'static Provider>,
    /// The organisation of the next server; empty if the log has none.
    pub(crate) relay: Shared,
    pub(crate) by_relay: Option<&'static Provider>,
}

impl Place {
    fn new(name: &str, relay: &str) -> Self {
        let domain = shared(&lowercase(name));
        let by_relay = providers::of_mx(relay);
        // `live.io` only looks like one of Microsoft's domains, and its server may show whose it is.
        let is_refuted = |guess: &Provider| {
            by_relay.is_some_and(|host| host.name != guess.name) && providers::is_by_likeness(&domain)
        };
        let by_domain = providers::of_mailbox(name).filter(|provider| !is_refuted(provider));
        let name = by_domain
            .or(by_relay)
            .map_or(domain.clone(), |provider| shared(&provider.name));
        Self {
            name,
            domain,
            by_domain,
            relay: shared(domain::organisation(&lowercase(relay))),
            by_relay,
        }
    }

    pub(crate) fn is_known(&self) -> bool {
        self.by_domain.or(self.by_relay).is_some()
    }
}

impl QueueEntry {
    /// Takes in how the mail reached the filter in front of the queue.
    fn note_proxied(&mut self, proxied: Proxied) {
        if let Some(came) = proxied.origin(self.passed_on) {
            self.came = came;
            self.is_proxied = true;
        }
    }

    fn began_near(&self, time: Option<Time>) -> bool {
        self.began
            .zip(time)
            .is_none_or(|((_, began), time)| (time - began).abs() <= LONGEST_HANDOVER)
    }

    pub(super) fn is_asked_about(&self, wanted: &Wanted) -> bool {
        self.queue.is_some_and(|queue| wanted.queue_ids.contains(&queue))
            || [self.message, self.second_id]
                .iter()
                .flatten()
                .any(|id| wanted.message_ids.contains(id))
    }
}

fn process_of(line: &LogLine<'_>) -> Key {
    joined(line.process, Some(key(line.host)))
}

fn sender_of(return_path: &str) -> Sender {
    list_manager::of_return_path(return_path).map_or(Sender::Other, |list| Sender::List(shared(&list)))
}

fn remember(handovers: &mut Vec<Handover>, new: Handover) {
    handovers.drain(..handovers.len().saturating_sub(MOST_HANDOVERS));
    handovers.push(new);
}

fn arrival_key(queue: Key, message: Option<Key>) -> Key {
    queue ^ message.unwrap_or(0).rotate_left(1)
}

pub(super) struct Queue {
    /// In the order of their numbers.
    pub(super) all: Vec<QueueEntry>,
    /// By [`arrival_key`], each with its time.
    queued_as: HashMap<Key, (Handover, Option<Time>)>,
    /// What did not leave for a provider: by Message-ID and recipient, and by Message-ID alone.
    by_recipient: HashMap<Key, Vec<Handover>>,
    pub(super) by_message: HashMap<Key, Vec<Handover>>,
    /// Attempts that are not yet in the counts.
    pub(super) uncounted: Vec<Handover>,
    pub(super) stamps: Stamps,
    pub(super) inside: Inside,
    sessions: Sessions,
    /// Our own addresses at which a mail server or a filter took mail.
    pub(super) servers: HashSet<IpAddr>,
    /// Where mail went whose Message-ID is not in the log, and when, in steps of [`MAILING_SECONDS`].
    nameless: HashSet<(Shared, i64)>,
    open: HashMap<Key, Number>,
    next: Number,
    /// How many attempts the queue entries hold.
    attempts: usize,

    places: HashMap<Key, Arc<Place>>,
}

impl Queue {
    pub(super) fn new(calendar: Calendar) -> Self {
        Self {
            all: Vec::new(),
            queued_as: HashMap::default(),
            by_recipient: HashMap::default(),
            by_message: HashMap::default(),
            uncounted: Vec::new(),
            stamps: Stamps::new(calendar),
            open: HashMap::default(),
            inside: Inside::default(),
            sessions: Sessions::default(),
            servers: HashSet::default(),
            nameless: HashSet::default(),
            next: 0,
            attempts: 0,
            places: HashMap::default(),
        }
    }

    /// How much is held, in items of about one size.
    pub(super) fn weight(&self) -> usize {
        self.all.len() + self.attempts + self.places.len() + self.nameless.len()
    }

    fn index(&self, number: Number) -> Option<usize> {
        // Nothing has been dropped from the recent queue entries, so their place follows from their number.
        let recent = self.all.len().checked_sub(self.next.checked_sub(number)? as usize);
        let recent = recent.filter(|&at| self.all.get(at).is_some_and(|queue_entry| queue_entry.number == number));
        recent.or_else(|| {
            self.all
                .binary_search_by_key(&number, |queue_entry| queue_entry.number)
                .ok()
        })
    }

    pub(super) fn get(&self, number: Number) -> Option<&QueueEntry> {
        self.all.get(self.index(number)?)
    }

    pub(super) fn attempt(&self, (number, at): Handover) -> Option<(&QueueEntry, &Attempt)> {
        self.get(number)
            .and_then(|queue_entry| Some((queue_entry, queue_entry.attempts.get(at as usize)?)))
    }

    /// The attempt whose reply named this queue entry. Its message may have had no Message-ID yet, and then
    /// only the time tells this queue entry from another use of the queue id.
    pub(super) fn queued_by(&self, queue_entry: &QueueEntry) -> Option<(&QueueEntry, &Attempt)> {
        let (queue, began) = (queue_entry.queue?, queue_entry.began.map(|(_, time)| time));
        let told = |message| self.queued_as.get(&arrival_key(queue, message));
        let is_timely = |at: Option<Time>| {
            at.zip(began)
                .is_none_or(|(at, began)| (at - began).abs() <= LONGEST_HANDOVER)
        };
        let by_id = queue_entry.message.and_then(|id| told(Some(id)));
        let (handover, _) = by_id.or_else(|| told(None).filter(|(_, at)| is_timely(*at)))?;
        let (earlier, attempt) = self.attempt(*handover)?;
        let is_believed = attempt.fate.is_handed_over() || self.is_relayed_inside(attempt);
        (is_believed && earlier.number != queue_entry.number).then_some((earlier, attempt))
    }

    /// Whether an attempt went to another server of ours. A stranger's server can reply anything.
    pub(super) fn is_relayed_inside(&self, attempt: &Attempt) -> bool {
        let has_our_ip = attempt.relay_ip.is_some_and(|ip| self.inside.has_ip(ip));
        attempt.fate == Fate::Left && (has_our_ip || self.inside.has_name(&attempt.place.relay))
    }

    /// Whether mail that has lost its Message-ID went to the same provider at about the same time.
    pub(super) fn has_nameless_mail_near(&self, queue_entry: &QueueEntry) -> bool {
        let Some((_, began)) = queue_entry.began else {
            return false;
        };
        let step = began.timestamp() / MAILING_SECONDS;
        let is_near = |attempt: &Attempt| {
            (step - 1..=step + 1).any(|step| self.nameless.contains(&(attempt.place.name.clone(), step)))
        };
        !self.nameless.is_empty() && queue_entry.attempts.iter().any(is_near)
    }

    /// The attempts that gave this message to a program for this recipient, the last first.
    pub(super) fn handovers(
        &self,
        message: Option<Key>,
        recipient: &str,
    ) -> impl Iterator<Item = (&QueueEntry, &Attempt)> {
        let handovers = self.by_recipient.get(&(address_key(recipient) ^ message.unwrap_or(0)));
        handovers
            .into_iter()
            .flatten()
            .rev()
            .filter_map(|handover| self.attempt(*handover))
    }

    /// Takes the next line. Returns its queue entry.
    pub(super) fn take(&mut self, line: &LogLine<'_>) -> Option<&QueueEntry> {
        let queue = key(line.queue_id);
        let slot = joined(line.host, Some(queue));
        let known = match line.says {
            Event::Connected(client) => {
                self.sessions.note(process_of(line), Self::origin_of(client));
                return None;
            }
            Event::Proxied { login } => return self.take_proxied(line, login),
            Event::Renamed(new) => {
                let number = self.open.remove(&slot)?;
                self.open.insert(joined(line.host, Some(key(new))), number);
                return None;
            }
            Event::Removed => self.open.remove(&slot),
            Event::Accepted { .. } => None,
            _ => self.open.get(&slot).copied(),
        };
        let known = known.and_then(|number| self.index(number));
        let at = match known.filter(|&at| !self.is_of_a_later_mail(at, line)) {
            Some(at) => at,
            None if line.says == Event::Removed => return None,
            None => {
                self.open.insert(slot, self.next);
                let began = self.stamps.of(line.dated);
                self.push(QueueEntry {
                    queue: Some(queue),
                    began,
                    writer: line.writer,
                    ..QueueEntry::default()
                })
            }
        };
        self.note(at, line);
        self.all.get(at)
    }

    /// A filter's line may come before or after those of the queue entry that it names.
    fn take_proxied(&mut self, line: &LogLine<'_>, login: Option<&str>) -> Option<&QueueEntry> {
        let queue = key(line.queue_id);
        let time = self.stamps.of(line.dated).map(|(_, time)| time);
        let proxied = self.sessions.proxied(process_of(line), login, time);
        let mut recent = self.all.iter_mut().rev().take(RECENT_ENTRIES);
        let Some(queue_entry) = recent.find(|entry| entry.queue == Some(queue) && entry.began_near(time)) else {
            self.sessions.early.insert(joined(line.host, Some(queue)), proxied);
            return None;
        };
        queue_entry.note_proxied(proxied);
        Some(queue_entry)
    }

    /// Whether a line shows that the queue id is in use again, and the lines between were lost.
    fn is_of_a_later_mail(&mut self, at: usize, line: &LogLine<'_>) -> bool {
        let queue_entry = &self.all[at];
        match line.says {
            Event::MessageId(_) if queue_entry.size.is_some() || !queue_entry.attempts.is_empty() => true,
            Event::MessageId(_) => {
                let times = self.stamps.of(line.dated).zip(queue_entry.began);
                times.is_some_and(|((_, now), (_, began))| now - began > LONGEST_UPLOAD)
            }
            // In Exim's cutthrough the deliveries come first.
            Event::Arrived { .. } => queue_entry.seen.client,
            Event::Queued { size, .. } => queue_entry.size.is_some_and(|known| known != size),
            _ => false,
        }
    }

    fn push(&mut self, queue_entry: QueueEntry) -> usize {
        self.all.push(QueueEntry {
            number: self.next,
            ..queue_entry
        });
        self.next = self.next.wrapping_add(1);
        self.all.len() - 1
    }

    fn note(&mut self, at: usize, line: &LogLine<'_>) {
        let queue_entry = &mut self.all[at];
        match line.says {
            Event::Accepted {
                client,
                after,
                passed_on,
            } => {
                let earlier = after.and_then(|id| self.open.get(&joined(line.host, Some(key(id)))));
                queue_entry.after = earlier.copied();
                queue_entry.came = Self::origin_of(client);
                queue_entry.passed_on = passed_on;
                queue_entry.seen.client = true;
                if let Some(proxied) = self.sessions.early.remove(&joined(line.host, queue_entry.queue))
                    && queue_entry.began_near(proxied.at)
                {
                    queue_entry.note_proxied(proxied);
                }
            }
            Event::MessageId(id) if queue_entry.message.is_none() => {
                queue_entry.message = id_key(id);
                queue_entry.seen.message_id = true;
            }
            Event::MessageId(id) | Event::ResentId(id) => queue_entry.second_id = queue_entry.second_id.or(id_key(id)),
            Event::Queued {
                sender,
                size,
                recipients,
            } => {
                queue_entry.size = Some(size);
                queue_entry.sender = sender_of(sender);
                queue_entry.recipients = queue_entry.recipients.max(Some(recipients));
            }
            Event::Arrived {
                client,
                sender,
                message_id,
                recipients,
            } => {
                let login = match client {
                    LineOrigin::Login { name: "", ip } => self.sessions.login(process_of(line), ip),
                    _ => None,
                };
                queue_entry.came = login.unwrap_or_else(|| Self::origin_of(client));
                queue_entry.sender = sender_of(sender);
                queue_entry.recipients = recipients;
                queue_entry.message = message_id.and_then(id_key);
                queue_entry.second_id = queue_entry.queue;
                queue_entry.seen.client = true;
                queue_entry.seen.message_id = true;
            }
            Event::Tried(ref tried) => {
                let stamp = self.stamps.of(line.dated);
                self.tried(at, tried, stamp);
            }
            Event::TriedEach(ref tried) => self.tried_each(at, tried, line),
            Event::Removed => queue_entry.seen.end = true,
            Event::Connected(_) | Event::Proxied { .. } | Event::Renamed(_) => {}
        }
    }

    /// Sendmail logs a recipient as it was given, which over SMTP is in brackets. One without them is
    /// the target of an alias that it does not name.
    fn tried_each(&mut self, at: usize, tried: &DeliveryAttempt<'_>, line: &LogLine<'_>) {
        let stamp = self.stamps.of(line.dated);
        let came_by_smtp = self.all[at].came.ip().is_some();
        for given in tried.recipient.split(',') {
            let is_a_target = came_by_smtp && !given.starts_with('<');
            let one = DeliveryAttempt {
                recipient: given.trim_matches(['<', '>']),
                original: is_a_target.then_some(""),
                ..*tried
            };
            self.tried(at, &one, stamp);
        }
    }

    fn origin_of(client: LineOrigin<'_>) -> LoggedOrigin {
        match client {
            LineOrigin::Login { name, ip } => LoggedOrigin::Login { name: shared(name), ip },
            LineOrigin::Uid(uid) => LoggedOrigin::Local(shared(&format!("uid {uid}"))),
            LineOrigin::User(user) => LoggedOrigin::Local(shared(user)),
            LineOrigin::Host { name, ip } => LoggedOrigin::Client { name: shared(name), ip },
            LineOrigin::Unknown => LoggedOrigin::Unknown,
        }
    }

    /// A row of a CSV, which knows of no queue.
    pub(super) fn take_row(&mut self, message: Option<Key>, recipient: &str) {
        let at = self.push(QueueEntry {
            message,
            writer: Writer::Table,
            ..QueueEntry::default()
        });
        self.tried(
            at,
            &DeliveryAttempt {
                recipient,
                original: None,
                relay: "",
                relay_ip: None,
                is_by_local_agent: false,
                fate: Fate::Left,
                queued_as: None,
            },
            None,
        );
    }

    pub(super) fn place(&mut self, recipient: &str, relay: &str) -> Arc<Place> {
        let name = domain::of(recipient);
        self.places
            .entry(joined(name, Some(key(relay))))
            .or_insert_with(|| Place::new(name, relay).into())
            .clone()
    }

    fn tried(&mut self, at: usize, tried: &DeliveryAttempt<'_>, stamp: Option<(NaiveDate, Time)>) {
        let (day, time) = stamp.unzip();
        let place = self.place(tried.recipient, tried.relay);
        let original = tried
            .original
            .filter(|original| !original.eq_ignore_ascii_case(tried.recipient));
        let original = original.map(shared);
        let queue_entry = &mut self.all[at];
        let this = (queue_entry.number, queue_entry.attempts.len() as u32);
        // In cutthrough, Exim's Message-ID is still to come.
        if !queue_entry.seen.message_id
            && queue_entry.writer != Writer::Exim
            && tried.fate == Fate::Left
            && let Some((_, began)) = queue_entry.began
        {
            self.nameless
                .insert((place.name.clone(), began.timestamp() / MAILING_SECONDS));
        }
        if tried.queued_as.is_some() || tried.fate == Fate::ToFilter {
            self.servers.extend(tried.relay_ip.filter(|ip| self.inside.has_ip(*ip)));
        }
        let may_stay_with_us = tried.fate.is_handed_over() || (tried.fate == Fate::Left && place.by_relay.is_none());
        let next = if may_stay_with_us { tried.queued_as } else { None };
        let next = next.map(|id| arrival_key(key(id), queue_entry.message));
        self.queued_as.extend(next.map(|next| (next, (this, time))));
        if tried.fate.is_handed_over() || (next.is_some() && original.is_some()) {
            remember(
                self.by_recipient
                    .entry(address_key(tried.recipient) ^ queue_entry.message.unwrap_or(0))
                    .or_default(),
                this,
            );
        }
        if let Some(message) = queue_entry.message
            && tried.fate.is_handed_over()
        {
            remember(self.by_message.entry(message).or_default(), this);
        }
        self.uncounted.push(this);
        self.attempts += 1;
        if queue_entry.attempts.is_empty() {
            queue_entry.attempts.reserve_exact(1);
        }
        queue_entry.attempts.push(Attempt {
            recipient: tried.recipient.into(),
            original,
            place,
            relay_ip: tried.relay_ip,
            is_by_local_agent: tried.is_by_local_agent,
            fate: tried.fate,
            next,
            day,
        });
    }

    /// Drops the queue entries that no report asks about, but for the last `recent`.
    pub(super) fn prune(&mut self, wanted: &Wanted, recent: Number) {
        let is_asked = Vec::from_iter(self.all.iter().map(|queue_entry| queue_entry.is_asked_about(wanted)));
        let related: foldhash::HashSet<Key> = self
            .all
            .iter()
            .zip(&is_asked)
            .filter_map(|(queue_entry, is_asked)| queue_entry.message.filter(|_| *is_asked))
            .collect();
        let (from, mut is_asked) = (self.next.saturating_sub(recent), is_asked.into_iter());
        self.all.retain(|queue_entry| {
            is_asked.next() == Some(true)
                || queue_entry.number >= from
                || queue_entry.message.is_some_and(|id| related.contains(&id))
        });
        self.attempts = self.all.iter().map(|queue_entry| queue_entry.attempts.len()).sum();
        let all = &self.all;
        let is_kept = |number: Number| {
            number >= from
                || all
                    .binary_search_by_key(&number, |queue_entry| queue_entry.number)
                    .is_ok()
        };
        self.open.retain(|_, number| is_kept(*number));
        self.queued_as.retain(|_, ((number, _), _)| is_kept(*number));
        for index in [&mut self.by_recipient, &mut self.by_message] {
            index.retain(|_, handovers| handovers.iter().any(|(number, _)| is_kept(*number)));
        }
    }
}
