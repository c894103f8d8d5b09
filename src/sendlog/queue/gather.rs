//! Gathers log lines into queue entries.

use super::entry::{Attempt, LoggedOrigin, QueueEntry};
use super::lines::{Lines, Reference};
use super::links::Sender;
use super::place::Place;
use super::sessions::Session;
use super::{Handover, MAILING_SECONDS, Queue, arrival_key};
use crate::base::clock::Time;
use crate::base::text::shared;
use crate::base::{domain, list_manager};
use crate::sendlog::event::Writer;
use crate::sendlog::event::table::Row;
use crate::sendlog::event::{DeliveryAttempt, Event, Fate, LineOrigin, LogLine};
use crate::sendlog::wanted::{Key, address_key, id_key, joined, key};
use chrono::{NaiveDate, TimeDelta};
use std::sync::Arc;

/// Of the programs that one message was given to, only this many of the last may have sent it on.
const MOST_HANDOVERS: usize = 32;
/// From a client's line to that of its Message-ID.
const LONGEST_UPLOAD: TimeDelta = TimeDelta::minutes(10);
/// Among how many of the last queue entries the one that a filter's line names is looked for.
const RECENT_ENTRIES: usize = 500;

/// The whole Internet has more, but ours are among the first that a log shows.
const MOST_SERVERS: usize = 20_000;

impl Queue {
    /// Takes the next line.
    pub(in crate::sendlog) fn take(&mut self, line: &LogLine<'_>, from: Reference<'_>) {
        let queue = key(line.queue_id);
        let slot = joined(line.host, Some(queue));
        let known = match line.says {
            Event::Connected(client) => return self.take_connected(line, client, from),
            Event::Proxied { login } => return self.take_proxied(line, login, from),
            Event::Renamed(new) => return self.take_renamed(slot, joined(line.host, Some(key(new))), from),
            Event::Removed => self.open.remove(&slot),
            Event::Accepted { .. } => None,
            _ => self.open.get(&slot).copied(),
        };
        if line.says == Event::Removed && from.is_new {
            self.waiting.remove(&slot);
        }
        let known = known.and_then(|number| self.index(number));
        let at = match known.filter(|&at| !self.is_of_a_later_mail(at, line)) {
            Some(at) => at,
            None if line.says == Event::Removed => return,
            None => self.begin(line, queue, slot),
        };
        self.all[at].lines.push(from);
        self.all[at].has_new_lines |= from.is_new;
        self.note(at, line, from);
    }

    fn begin(&mut self, line: &LogLine<'_>, queue: Key, slot: Key) -> usize {
        self.open.insert(slot, self.next);
        let waited = match line.says {
            Event::Accepted { .. } | Event::Arrived { .. } => None,
            _ => self.waiting.get(&slot).cloned().map(Box::new),
        };
        let began = self.stamps.of(line.dated);
        self.push(QueueEntry {
            queue: Some(queue),
            slot,
            began,
            waited,
            writer: line.writer,
            ..QueueEntry::default()
        })
    }

    fn time_of(&mut self, line: &LogLine<'_>) -> Option<Time> {
        self.stamps.of(line.dated).map(|(_, time)| time)
    }

    fn take_connected(&mut self, line: &LogLine<'_>, client: LineOrigin<'_>, from: Reference<'_>) {
        let mut session = Session {
            client: Self::origin_of(client),
            at: self.time_of(line),
            lines: Lines::default(),
        };
        session.lines.push(from);
        self.sessions.note(process_of(line), session);
    }

    fn take_renamed(&mut self, old: Key, new: Key, from: Reference<'_>) {
        let Some(at) = self.open.remove(&old).and_then(|number| self.index(number)) else {
            return;
        };
        let queue_entry = &mut self.all[at];
        queue_entry.slot = new;
        queue_entry.lines.push(from);
        self.open.insert(new, queue_entry.number);
    }

    /// A filter's line may come before or after those of the queue entry that it names.
    fn take_proxied(&mut self, line: &LogLine<'_>, login: Option<&str>, from: Reference<'_>) {
        let queue = key(line.queue_id);
        let time = self.time_of(line);
        let proxied = self.sessions.proxied(process_of(line), login, time, from);
        let mut recent = self.all.iter_mut().rev().take(RECENT_ENTRIES);
        match recent.find(|entry| entry.queue == Some(queue) && entry.began_near(time)) {
            Some(queue_entry) => queue_entry.note_proxied(proxied),
            None => _ = self.sessions.early.insert(joined(line.host, Some(queue)), proxied),
        }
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
            Event::Tried(ref tried) => self.came_in_later(at, tried, line),
            _ => false,
        }
    }

    /// Whether a delivery's delay shows that its mail came in well after the queue entry began.
    fn came_in_later(&mut self, at: usize, tried: &DeliveryAttempt<'_>, line: &LogLine<'_>) -> bool {
        let time = self.time_of(line);
        let queue_entry = &self.all[at];
        let (Some(time), Some(delay), Some((_, began))) = (time, tried.delay, queue_entry.began) else {
            return false;
        };
        if time - began <= TimeDelta::seconds(delay.into()) + LONGEST_UPLOAD {
            return false;
        }
        // The clock may have been set forward between two attempts at one recipient.
        let is_retried = |attempt: &Attempt| attempt.fate != Fate::Left && attempt.recipient == tried.recipient;
        !queue_entry.attempts.iter().any(is_retried)
    }

    fn push(&mut self, mut queue_entry: QueueEntry) -> usize {
        queue_entry.number = self.next;
        queue_entry.lines = self.spare_lines.pop().unwrap_or_default();
        self.all.push(queue_entry);
        self.next = self.next.wrapping_add(1);
        self.all.len() - 1
    }

    fn note(&mut self, at: usize, line: &LogLine<'_>, from: Reference<'_>) {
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
                queue_entry.came = Self::origin_of(client);
                let began = queue_entry.began.map(|(_, time)| time);
                if let LineOrigin::Login { name: "", ip } = client
                    && let Some(session) = self.sessions.login(process_of(line), ip, began)
                {
                    queue_entry.came = session.client.clone();
                    queue_entry.lines.extend(&session.lines);
                }
                queue_entry.sender = sender_of(sender);
                queue_entry.recipients = recipients;
                queue_entry.message = message_id.and_then(id_key);
                queue_entry.second_id = queue_entry.queue;
                queue_entry.seen.client = true;
                queue_entry.seen.message_id = true;
            }
            Event::Tried(ref tried) => {
                let stamp = self.stamps.of(line.dated);
                self.tried(at, tried, stamp, from);
            }
            Event::TriedEach(ref tried) => self.tried_each(at, tried, line, from),
            Event::Removed => queue_entry.seen.end = true,
            Event::Connected(_) | Event::Proxied { .. } | Event::Renamed(_) => {}
        }
    }

    /// Sendmail logs a recipient as it was given, which over SMTP is in brackets. One without them is
    /// the target of an alias that it does not name.
    fn tried_each(&mut self, at: usize, tried: &DeliveryAttempt<'_>, line: &LogLine<'_>, from: Reference<'_>) {
        let stamp = self.stamps.of(line.dated);
        let came_by_smtp = self.all[at].came.ip().is_some();
        for given in tried.recipient.split(',') {
            let is_a_target = came_by_smtp && !given.starts_with('<');
            let one = DeliveryAttempt {
                recipient: given.trim_matches(['<', '>']),
                original: is_a_target.then_some(""),
                ..*tried
            };
            self.tried(at, &one, stamp, from);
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
    pub(in crate::sendlog) fn take_row(&mut self, row: Row<'_>, from: Reference<'_>) {
        let at = self.push(QueueEntry {
            message: id_key(row.message_id),
            writer: Writer::Table,
            ..QueueEntry::default()
        });
        self.all[at].lines.push(from);
        let delivery = DeliveryAttempt {
            recipient: row.recipient,
            original: None,
            relay: "",
            relay_ip: None,
            is_by_local_agent: false,
            delay: None,
            fate: Fate::Left,
            queued_as: None,
        };
        self.tried(at, &delivery, None, from);
    }

    pub(in crate::sendlog) fn place(&mut self, recipient: &str, relay: &str) -> Arc<Place> {
        let name = domain::of(recipient);
        self.places
            .entry(joined(name, Some(key(relay))))
            .or_insert_with(|| Place::new(name, relay).into())
            .clone()
    }

    fn tried(&mut self, at: usize, tried: &DeliveryAttempt<'_>, stamp: Option<(NaiveDate, Time)>, from: Reference<'_>) {
        let (day, time) = stamp.unzip();
        let place = self.place(tried.recipient, tried.relay);
        let original = tried
            .original
            .filter(|original| !original.eq_ignore_ascii_case(tried.recipient));
        let original = original.map(shared);
        let queue_entry = &self.all[at];
        let this = (queue_entry.number, queue_entry.attempts.len() as u32);
        let message = queue_entry.message;
        if from.is_new {
            self.uncounted.push(this);
            self.note_if_nameless(at, tried, &place);
        }
        self.note_server(tried, &place);

        let is_handed_over = tried.fate.is_handed_over();
        let may_stay_with_us = is_handed_over || (tried.fate == Fate::Left && place.by_relay.is_none());
        let next = if may_stay_with_us { tried.queued_as } else { None };
        let next = next.map(|id| arrival_key(key(id), message));
        if let Some(next) = next {
            self.queued_as.insert(next, (this, time));
        }
        if is_handed_over || (next.is_some() && original.is_some()) {
            let recipient = address_key(tried.recipient) ^ message.unwrap_or(0);
            remember(self.by_recipient.entry(recipient).or_default(), this);
        }
        if is_handed_over && let Some(message) = message {
            remember(self.by_message.entry(message).or_default(), this);
        }

        self.attempts += 1;
        let queue_entry = &mut self.all[at];
        if queue_entry.attempts.is_empty() {
            let delay = tried.delay.map(|seconds| TimeDelta::seconds(seconds.into()));
            queue_entry.arrival_by_delay = time.zip(delay).and_then(|(time, delay)| time.checked_sub_signed(delay));
            // Most have one attempt, and a `Vec` would make room for four.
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

    /// A delivery whose Message-ID line is lost may be one more copy of any mailing at that time.
    fn note_if_nameless(&mut self, at: usize, tried: &DeliveryAttempt<'_>, place: &Place) {
        let queue_entry = &self.all[at];
        let had_a_message_id = queue_entry.waited.as_ref().is_some_and(|waited| waited.has_message_id);
        // In cutthrough, Exim's Message-ID is still to come.
        let is_nameless = !queue_entry.seen.message_id && !had_a_message_id && queue_entry.writer != Writer::Exim;
        if is_nameless
            && tried.fate == Fate::Left
            && let Some((_, began)) = queue_entry.began
        {
            let step = began.timestamp() / MAILING_SECONDS;
            self.surroundings.nameless.insert((place.name, step));
        }
    }

    /// Notes the address of a filter or mail server that took the mail, unless it is a provider's.
    fn note_server(&mut self, tried: &DeliveryAttempt<'_>, place: &Place) {
        let Some(ip) = tried.relay_ip else { return };
        let servers = &mut self.surroundings.servers;
        let has_taken_it = tried.queued_as.is_some() || tried.fate == Fate::ToFilter;
        if has_taken_it && place.by_relay.is_none() && (servers.len() < MOST_SERVERS || self.inside.has_ip(ip)) {
            servers.insert(ip);
        }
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
