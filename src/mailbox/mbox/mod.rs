//! Splits an mbox in bounded memory.
//!
//! `mail-parser` has a splitter, but it gives no offsets and cuts at every `From ` line,
//! including the one that Yahoo leaves at the top of an attached original.
//!
//! The file is first cut into sections, one at each postmark. A message is one section, or several
//! if its `Content-Length` covers them: Dovecot leaves the `From ` lines in a body as they are.

mod sections;

use crate::base::encoding::BOM;
use crate::base::limits::{Limit, MESSAGE_BYTES};
use sections::{Counting, Section, Sections};
use std::collections::VecDeque;
use std::io::{self, BufRead};
use std::ops::Range;

/// A length is followed through at most so many postmarks, since each costs memory.
const MOST_SECTIONS_AHEAD: usize = 100_000;

pub(super) struct Message {
    pub(super) span: Range<u64>,
    pub(super) bytes: Result<Vec<u8>, Limit>,
    /// It starts within the length that an earlier message claims, and so may be text in that one's body.
    pub(super) is_within_another: bool,
    /// Its own length covers something that looks like a further message.
    pub(super) covers_another: bool,
}

pub(super) fn starts(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().starts_with(b"From ")
}

pub(super) fn split(stream: impl BufRead, mut each: impl FnMut(Message)) -> io::Result<()> {
    let mut splitter = Splitter { sections: Sections::new(stream), ahead: VecDeque::new(), claimed_until: 0 };
    while let Some(message) = splitter.next_message()? {
        let is_blank = |bytes: &Vec<u8>| bytes.strip_prefix(BOM).unwrap_or(bytes).trim_ascii().is_empty();
        if !message.bytes.as_ref().is_ok_and(is_blank) {
            each(message);
        }
    }
    Ok(())
}

struct Splitter<R> {
    sections: Sections<R>,
    /// Sections that were read to see where a length leads.
    ahead: VecDeque<Section>,
    /// The furthest place that a false length has claimed, counted [`Counting::WithLf`].
    claimed_until: u64,
}

impl<R: BufRead> Splitter<R> {
    fn next_message(&mut self) -> io::Result<Option<Message>> {
        if self.ahead.is_empty() && !self.read_ahead()? {
            return Ok(None);
        }
        let is_within_another = self.ahead[0].start.counted(Counting::WithLf) < self.claimed_until;
        let sections_by_length = self.sections_by_length()?;
        let Some(mut whole) = self.ahead.pop_front() else { return Ok(None) };
        let mut covers_another = false;
        if let Some(count) = sections_by_length {
            for section in self.ahead.drain(..count - 1) {
                covers_another |= !section.is_attached_original;
                whole.append(section);
            }
        } else {
            let claimed = whole.claimed_end(Counting::WithLf).unwrap_or(0);
            self.claimed_until = self.claimed_until.max(claimed);
            while let Some(original) = self.next_if_attached_original()? {
                whole.append(original);
            }
        }
        Ok(Some(Message { span: whole.span(), bytes: whole.into_bytes(), is_within_another, covers_another }))
    }

    /// How many sections the next message has, if its `Content-Length` leads to a postmark or to the end.
    fn sections_by_length(&mut self) -> io::Result<Option<usize>> {
        if self.ahead[0].content_length.is_none_or(|length| length > MESSAGE_BYTES as u64) {
            return Ok(None);
        }
        for counting in Counting::ALL {
            let Some(end) = self.ahead[0].claimed_end(counting) else { continue };
            let ends_before = |section: &Section| section.end.counted(counting) < end;
            while self.ahead.back().is_some_and(ends_before) {
                if self.ahead.len() >= MOST_SECTIONS_AHEAD || !self.read_ahead()? {
                    break;
                }
            }
            let last = self.ahead.partition_point(ends_before);
            if self.ahead.get(last).is_some_and(|section| section.text_end.counted(counting) <= end) {
                return Ok(Some(last + 1));
            }
        }
        Ok(None)
    }

    fn next_if_attached_original(&mut self) -> io::Result<Option<Section>> {
        if self.ahead.is_empty() {
            self.read_ahead()?;
        }
        Ok(self.ahead.pop_front_if(|section| section.is_attached_original))
    }

    /// Returns false at the end of the file.
    fn read_ahead(&mut self) -> io::Result<bool> {
        let Some(section) = self.sections.next()? else { return Ok(false) };
        self.ahead.push_back(section);
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POSTMARK: &str = "From a@example.org Mon Dec 14 09:00:00 2026\n";

    fn messages(mbox: &str) -> Vec<Message> {
        let mut found = Vec::new();
        split(mbox.as_bytes(), |message| found.push(message)).unwrap();
        for Message { span, bytes, .. } in &found {
            assert_eq!(bytes.as_deref(), Ok(&mbox.as_bytes()[span.start as usize..span.end as usize]));
        }
        found
    }

    /// Each message's subject, with `?` if it is within another and `+` if it covers one.
    fn subjects(mbox: &str) -> Vec<String> {
        let subject = |message: Message| {
            let text = String::from_utf8(message.bytes.unwrap()).unwrap();
            let subject = text.lines().find_map(|line| line.strip_prefix("Subject: ")).unwrap();
            let doubt = if message.is_within_another { "?" } else { "" };
            let cover = if message.covers_another { "+" } else { "" };
            format!("{subject}{doubt}{cover}")
        };
        messages(mbox).into_iter().map(subject).collect()
    }

    fn mail(subject: &str, length: usize, body: &str) -> String {
        format!("{POSTMARK}Subject: {subject}\nContent-Length: {length}\n\n{body}\n")
    }

    #[test]
    fn only_a_real_postmark_starts_a_message() {
        let first = "From a@example.org Mon Dec 14 09:00:00 2026\nSubject: 1\n\n--b\nContent-Type: message/rfc822\n\n\
                     From Shop Mon Dec 14 08:00:00 2026\nSubject: inner\n\nFrom 9:00 we are open\nall day\n\n";
        let second = "From - Mon Dec 14 10:00:00 2026\r\nSubject: 2\r\n\r\nbody";
        let mbox = format!("{first}{second}");
        let spans: Vec<_> = messages(&mbox).into_iter().map(|message| message.span).collect();
        let cut = first.len() as u64;
        assert_eq!(spans, [0..cut, cut..mbox.len() as u64]);
    }

    #[test]
    fn a_true_length_keeps_pasted_text_in_its_message_whatever_became_of_the_line_ends() {
        let body = format!("See below.\n\n{}", mail("pasted", 3, "Hi\n"));
        let carrier = mail("carrier", body.len(), &body);
        let mbox = format!("{carrier}{}{carrier}", mail("real", 3, "Hi\n"));
        let counted_with_crlf = mail("carrier", body.replace('\n', "\r\n").len(), &body);
        assert_eq!(subjects(&mbox), ["carrier+", "real", "carrier+"]);
        assert_eq!(subjects(&mbox.replace('\n', "\r\n")), ["carrier+", "real", "carrier+"]);
        assert_eq!(subjects(&counted_with_crlf), ["carrier+"]);
    }

    #[test]
    fn a_false_length_hides_nothing_and_what_it_claims_is_in_doubt() {
        let rest = mail("second", 3, "Hi\n") + &mail("third", 3, "Hi\n");
        let after = |length| subjects(&(mail("first", length, "Hello there\n") + &rest));
        assert_eq!(after(2), ["first", "second", "third"]);
        assert_eq!(after(40), ["first", "second?", "third"]);
        assert_eq!(after(9_000), ["first", "second?", "third?"]);
        assert_eq!(after(usize::MAX), ["first", "second?", "third?"]);
    }

    #[test]
    fn a_true_length_ends_a_message_that_announces_an_attachment_last() {
        let body = "Content-Type: message/rfc822\n";
        assert_eq!(subjects(&(mail("first", body.len(), body) + &mail("second", 3, "Hi\n"))), ["first", "second"]);
    }
}
