//! Finds a block of headers that someone pasted or quoted into a text.
//!
//! On the way it may have gained quote marks, indentation, blank lines and new line breaks, or lost its own.

use super::Headers;
use crate::base::text::{Caseless, clip};
use mail_parser::decoders::html::html_to_text;

/// Only this much of a text is searched.
const SEARCHED_BYTES: usize = 1 << 20;
/// A header that goes on for more lines than this has run into the body.
const LONGEST_FOLD: usize = 60;

/// Where each line was made a paragraph, a hop may go on for this many.
const LONGEST_HOP: usize = 6;
/// A header with more folds than this has probably swallowed text that stands between two messages.
const USUAL_FOLDS: usize = 2;
/// After a gap, headers must go on within this many lines.
const RESUMES_WITHIN: usize = 24;

/// These start a message's headers.
const TRACE: [&str; 4] = ["Received", "Return-Path", "Delivered-To", "X-HmXmrOriginalRecipient"];
/// A message has one of each.
const SINGLE: [&str; 4] = ["From", "Subject", "Date", "Message-ID"];
const ONE_WORD: [&str; 9] = [
    "Received",
    "From",
    "To",
    "Cc",
    "Subject",
    "Date",
    "Sender",
    "References",
    "Precedence",
];
/// A line that lost its breaks is cut before each of these.
const RUN_TOGETHER: [&str; 8] = [
    " Received: ",
    " Return-Path: ",
    " From: ",
    " To: ",
    " Subject: ",
    " Date: ",
    " Message-ID: ",
    " Received-SPF: ",
];

#[derive(Debug)]
pub(crate) struct Quoted {
    /// The text above the headers, without quote marks.
    pub(crate) above: String,
    /// The headers, mended, and the text below them.
    pub(crate) message: String,
    pub(crate) proof: Proof,
}

/// What shows that headers are those of a mail that was sent. A reply quotes `From` and `Subject` too, which prove nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Proof {
    /// A Message-ID or a return path, beside an author or a subject.
    Identity,
    Hops,
}

impl Proof {
    /// How well the headers show that; `None` if they do not.
    pub(crate) fn of(headers: &Headers) -> Option<Self> {
        let any = |names: [&str; 2]| names.iter().any(|name| headers.has(name));
        if headers.all("Received").any(is_hop) {
            Some(Self::Hops)
        } else {
            (any(["Message-ID", "Return-Path"]) && any(["From", "Subject"])).then_some(Self::Identity)
        }
    }
}

/// Tickets also say "Received:" before a date.
fn is_hop(value: &str) -> bool {
    ["from", "by", "(", "["].iter().any(|word| value.starts_with_ci(word))
}

/// HTML as text, with a line for each of its lines and blocks.
pub(crate) fn flatten(html: &str) -> String {
    let mut broken = String::new();
    let mut tag = None::<String>;
    for c in clip(html, SEARCHED_BYTES).chars() {
        match (&mut tag, c) {
            (None, '<') => tag = Some(String::new()),
            (None, '\n') => broken += "<br>",
            (None, c) => broken.push(c),
            (Some(inner), '>') => {
                let name = inner.split_whitespace().next().unwrap_or_default().to_ascii_lowercase();
                // Some programs paste `<ana@example.org>` without escaping it.
                broken += &match name.as_str() {
                    "/div" | "/tr" | "/li" | "/pre" | "/blockquote" | "div" | "pre" => "<br>".into(),
                    "/td" | "/th" => " ".into(),
                    name if name.contains('@') => format!("&lt;{inner}&gt;"),
                    _ => format!("<{inner}>"),
                };
                tag = None;
            }
            (Some(inner), c) => inner.push(c),
        }
    }
    super::guarded(|| html_to_text(&broken)).unwrap_or_default()
}

/// The best-attested block; of equals the last, since a report that is quoted whole stands above its original.
pub(crate) fn find(text: &str) -> Option<Quoted> {
    let lines: Vec<&str> = clip(text, SEARCHED_BYTES)
        .lines()
        .map(unquoted)
        .flat_map(taken_apart)
        .collect();
    let mut best: Option<(Proof, Block, usize)> = None;
    let mut start = 0;
    while start < lines.len() {
        let block = Block::at_top_of(&lines[start..]);
        let next = start + block.length.max(1);
        if let Some(proof) = block.proof()
            && best.as_ref().is_none_or(|(best_proof, ..)| proof >= *best_proof)
        {
            best = Some((proof, block, start));
        }
        start = next;
    }
    let (proof, block, start) = best?;
    let above = lines[..start].join("\n");
    let below = lines[start + block.length..].join("\n");
    Some(Quoted {
        above,
        message: format!("{}\n{}", block.text, below.trim_start()),
        proof,
    })
}

fn unquoted(line: &str) -> &str {
    line.trim_start_matches(|c: char| c.is_whitespace() || ">|:#\"".contains(c))
        .trim_end()
}

/// The headers of a line that lost its breaks, or else the line itself.
fn taken_apart(line: &str) -> Vec<&str> {
    if !line.contains(" Received: from ") && !line.contains(" Received: by ") {
        return vec![line];
    }
    let is_cut = |at: &usize| {
        line.get(*at..)
            .is_some_and(|rest| RUN_TOGETHER.iter().any(|name| rest.starts_with_ci(name)))
    };
    let spaces = memchr::memchr_iter(b' ', line.as_bytes());
    let cuts: Vec<usize> = [0]
        .into_iter()
        .chain(spaces.filter(is_cut))
        .chain([line.len()])
        .collect();
    cuts.windows(2).map(|pair| line[pair[0]..pair[1]].trim()).collect()
}

/// The name and value, if the line starts a header. A line of prose may hold a colon too, so the name must be
/// a known word or have a hyphen.
fn header(line: &str) -> Option<(&str, &str)> {
    let (mut name, mut value) = line.split_once(':')?;
    // Mail programs make the names bold.
    if name.starts_with('*') {
        name = name.trim_matches('*');
        value = value.trim_start_matches('*');
    }
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name
            .bytes()
            .all(|b| b.is_ascii_alphanumeric() || b == b'-' || b == b'_');
    let is_known = name.contains('-') || is_among(name, &ONE_WORD);
    let is_set_off = value.is_empty() || value.starts_with([' ', '\t', '\u{a0}', '<']) || is_among(name, &TRACE);
    (is_word && is_known && is_set_off).then(|| (name, value.trim()))
}

fn is_among(name: &str, names: &[&str]) -> bool {
    names.iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// Headers that are being gathered from pasted lines, in which a blank line may or may not be their end.
#[derive(Default)]
struct Block {
    /// Mended: one header a line, and folds indented.
    text: String,
    /// How many of the pasted lines it takes.
    length: usize,
    /// Those of [`SINGLE`] that it has.
    singles: Vec<&'static str>,
    /// It has a header that only a mail has. Until then, the lines may be a ticket's fields.
    has_begun: bool,
    /// The lines of the last header after its first.
    folds: usize,
    /// The last header is a hop whose date has not come yet.
    is_hop_unfinished: bool,
}

impl Block {
    /// The headers that start at the first line.
    fn at_top_of(lines: &[&str]) -> Self {
        let mut block = Self::default();
        for (at, line) in lines.iter().enumerate() {
            if at > 0 && line.is_empty() {
                continue;
            }
            let follows_a_gap = at > block.length;
            match header(line) {
                Some((name, value)) if block.is_ended_by(name, value, follows_a_gap) => break,
                Some((name, value)) => block.add_header(name, value),
                None if at > 0 && block.is_continued_by(&lines[at..], follows_a_gap) => block.add_fold(line),
                None => break,
            }
            if line.contains(';') {
                block.is_hop_unfinished = false;
            }
            block.length = at + 1;
        }
        block.text = block.text.replace('\u{a0}', " ");
        block
    }

    fn proof(&self) -> Option<Proof> {
        let (headers, _) = Headers::split(self.text.as_bytes()).ok()?;
        Proof::of(&headers)
    }

    /// Whether this header belongs to another message, such as a second `From` after a blank line.
    fn is_ended_by(&self, name: &str, value: &str, follows_a_gap: bool) -> bool {
        let is_repeated = is_among(name, &self.singles);
        if !follows_a_gap {
            return is_repeated && self.folds > USUAL_FOLDS;
        }
        if !self.has_begun {
            return is_among(name, &SINGLE) || is_trace(name, value);
        }
        // A message's trace stands above its From.
        is_repeated || (is_trace(name, value) && self.singles.contains(&"From"))
    }

    /// Whether the first of these lines, which starts no header, goes on with the last one.
    fn is_continued_by(&self, lines: &[&str], follows_a_gap: bool) -> bool {
        if self.folds >= LONGEST_FOLD {
            return false;
        }
        if !follows_a_gap {
            return true;
        }
        let hop_goes_on = self.is_hop_unfinished && self.folds < LONGEST_HOP;
        let lacks_its_value = self.text.ends_with(": \n");
        hop_goes_on || lacks_its_value || self.resumes_in(lines)
    }

    /// Whether a trace that has no `From` yet goes on within a few lines, so that this gap was not its end.
    fn resumes_in(&self, lines: &[&str]) -> bool {
        let is_only_trace = self.has_begun && self.singles.is_empty();
        is_only_trace && lines.iter().take(RESUMES_WITHIN).any(|line| header(line).is_some())
    }

    fn add_header(&mut self, name: &str, value: &str) {
        if let Some(single) = SINGLE.into_iter().find(|single| name.eq_ignore_ascii_case(single))
            && !self.singles.contains(&single)
        {
            self.singles.push(single);
        }
        self.has_begun |= is_trace(name, value) || !self.singles.is_empty();
        self.folds = 0;
        self.is_hop_unfinished = name.eq_ignore_ascii_case("Received") && is_hop(value);
        self.text += &format!("{name}: {value}\n");
    }

    fn add_fold(&mut self, line: &str) {
        self.folds += 1;
        self.text += &format!("\t{line}\n");
    }
}

fn is_trace(name: &str, value: &str) -> bool {
    if name.eq_ignore_ascii_case("Received") {
        is_hop(value)
    } else {
        is_among(name, &TRACE)
    }
}
