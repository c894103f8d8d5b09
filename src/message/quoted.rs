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

/// These start a message's headers.
const TRACE: [&str; 4] = ["Received", "Return-Path", "Delivered-To", "X-HmXmrOriginalRecipient"];
/// A message has one of each.
const SINGLE: [&str; 4] = ["From", "Subject", "Date", "Message-ID"];
const ONE_WORD: [&str; 9] = ["Received", "From", "To", "Cc", "Subject", "Date", "Sender", "References", "Precedence"];
/// A line that lost its breaks is cut before each of these.
const RUN_TOGETHER: [&str; 8] =
    [" Received: ", " Return-Path: ", " From: ", " To: ", " Subject: ", " Date: ", " Message-ID: ", " Received-SPF: "];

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
    let (mut broken, mut tag) = (String::new(), None::<String>);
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
    let lines: Vec<&str> = clip(text, SEARCHED_BYTES).lines().map(unquoted).flat_map(taken_apart).collect();
    let (mut best, mut start) = (None::<(Proof, _, _)>, 0);
    while start < lines.len() {
        let (block, length) = block(&lines[start..]);
        let proof = (length > 0).then(|| Proof::of(&Headers::split(block.as_bytes()).ok()?.0)).flatten();
        if let Some(proof) = proof.filter(|proof| best.as_ref().is_none_or(|(other, ..)| proof >= other)) {
            best = Some((proof, block, start..start + length));
        }
        start += length.max(1);
    }
    let (proof, block, place) = best?;
    let below = lines[place.end..].join("\n");
    Some(Quoted { above: lines[..place.start].join("\n"), message: format!("{block}\n{}", below.trim_start()), proof })
}

fn unquoted(line: &str) -> &str {
    line.trim_start_matches(|c: char| c.is_whitespace() || ">|:#\"".contains(c)).trim_end()
}

fn taken_apart(line: &str) -> Vec<&str> {
    if !line.contains(" Received: from ") && !line.contains(" Received: by ") {
        return vec![line];
    }
    let is_cut =
        |at: &usize| line.get(*at..).is_some_and(|rest| RUN_TOGETHER.iter().any(|name| rest.starts_with_ci(name)));
    let spaces = memchr::memchr_iter(b' ', line.as_bytes());
    let cuts: Vec<usize> = [0].into_iter().chain(spaces.filter(is_cut)).chain([line.len()]).collect();
    cuts.windows(2).map(|pair| line[pair[0]..pair[1]].trim()).collect()
}

/// A line of prose may hold a colon, and a folded value too. A header's name is a known word or has a hyphen.
fn header(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.split_once(':')?;
    // Mail programs make the names bold.
    let (name, value) =
        if name.starts_with('*') { (name.trim_matches('*'), value.trim_start_matches('*')) } else { (name, value) };
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-' || b == b'_');
    let is_known = name.contains('-') || is_among(name, &ONE_WORD);
    (is_word
        && is_known
        && (value.is_empty() || value.starts_with([' ', '\t', '\u{a0}', '<']) || is_among(name, &TRACE)))
    .then(|| (name, value.trim()))
}

fn is_among(name: &str, names: &[&str]) -> bool {
    names.iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// The headers that start at the first line, and how many lines they take.
fn block(lines: &[&str]) -> (String, usize) {
    let (mut text, mut end, mut folds) = (String::new(), 0, 0);
    // Until it has begun, the lines may be a ticket's fields.
    let (mut seen, mut has_begun, mut is_hop_unfinished) = ([false; SINGLE.len()], false, false);
    for (at, line) in lines.iter().enumerate().filter(|(at, line)| *at == 0 || !line.is_empty()) {
        let follows_a_gap = at > end;
        match header(line) {
            Some((name, value)) => {
                let single = SINGLE.iter().position(|single| name.eq_ignore_ascii_case(single));
                let is_trace = is_among(name, &TRACE) && (is_hop(value) || !name.eq_ignore_ascii_case("Received"));
                let starts_a_message =
                    single.is_some_and(|at| seen[at] || !has_begun) || (is_trace && (seen[0] || !has_begun));
                if starts_a_message && (follows_a_gap || (folds > 2 && single.is_some_and(|at| seen[at]))) {
                    break;
                }
                has_begun |= is_trace || single.is_some();
                single.into_iter().for_each(|at| seen[at] = true);
                (folds, is_hop_unfinished) = (0, is_trace && name.eq_ignore_ascii_case("Received"));
                text += &format!("{name}: {value}\n");
            }
            // Where each line was made a paragraph, a hop goes on after a gap, up to its date.
            None if at > 0
                && folds < LONGEST_FOLD
                && (!follows_a_gap
                    || (is_hop_unfinished && folds < 6)
                    || text.ends_with(": \n")
                    || (has_begun && resumes(&lines[at..], &seen))) =>
            {
                folds += 1;
                text += &format!("\t{line}\n");
            }
            None => break,
        }
        is_hop_unfinished &= !line.contains(';');
        end = at + 1;
    }
    (text.replace('\u{a0}', " "), end)
}

/// Whether headers that have no `From` yet go on within a few lines, so that this gap was not their end.
fn resumes(lines: &[&str], seen: &[bool]) -> bool {
    !seen.contains(&true) && lines.iter().take(24).any(|line| header(line).is_some())
}
