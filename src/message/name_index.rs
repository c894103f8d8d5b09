//! Finds the fields of one name without walking them all.
//!
//! A report is asked for about a hundred names, and has few of them. Walking the fields for each
//! costs `list` a quarter more work.

use crate::base::limits::HEADER_FIELDS;

const BUCKETS: usize = 128;

/// The one bit in which a capital differs from its small letter.
const CASE_BIT: u8 = 0x20;

/// A field's place in its block, counted from 1. Zero is no field.
type Link = u16;
const _: () = assert!(HEADER_FIELDS < Link::MAX as usize);

/// The fields whose names share a bucket form a chain, from the top of the block down.
#[derive(Clone, Debug)]
pub(super) struct NameIndex {
    first: [Link; BUCKETS],
    next: Vec<Link>,
}

/// The places of the fields in one bucket.
pub(super) struct Candidates<'a> {
    link: Link,
    next: &'a [Link],
}

/// It ignores case, and looks only at the length and three letters. Inlined, it costs nothing for a constant name.
#[inline]
fn bucket(name: &[u8]) -> usize {
    let letter = |at: usize| name.get(at).map_or(0, |byte| usize::from(byte | CASE_BIT));
    let length = name.len();
    (length * 7 + letter(0) * 13 + letter(length / 2) * 29 + letter(length.saturating_sub(1))) % BUCKETS
}

impl Default for NameIndex {
    fn default() -> Self {
        Self {
            first: [0; BUCKETS],
            next: Vec::new(),
        }
    }
}

impl NameIndex {
    pub(super) fn of<'a>(names: impl DoubleEndedIterator<Item = &'a [u8]> + ExactSizeIterator) -> Self {
        let mut first = [0; BUCKETS];
        let mut next = vec![0; names.len()];
        for (place, name) in names.enumerate().rev() {
            let chain = &mut first[bucket(name)];
            next[place] = *chain;
            *chain = place as Link + 1;
        }
        Self { first, next }
    }

    /// Every field with this name is among them.
    #[inline]
    pub(super) fn candidates(&self, name: &str) -> Candidates<'_> {
        Candidates {
            link: self.first[bucket(name.as_bytes())],
            next: &self.next,
        }
    }
}

impl Candidates<'_> {
    pub(super) fn is_empty(&self) -> bool {
        self.link == 0
    }
}

impl Iterator for Candidates<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let place = usize::from(self.link.checked_sub(1)?);
        self.link = *self.next.get(place)?;
        Some(place)
    }
}
