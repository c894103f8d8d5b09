//! Cuts a log into lines. One thread unpacks it, one parses the lines, and the caller takes them in order.

pub(super) mod blocks;
pub(super) mod calendar;
pub(super) mod json;
pub(super) mod wrapping;

use super::event::{self, Event, LogLine};
use crate::base::threads;
use anyhow::Result;
use blocks::{Block, Blocks};
use std::io::BufRead;

/// A line that a mail server wrote about a mail.
pub(super) struct Understood<'a> {
    /// Where in the log it starts.
    pub(super) position: u64,
    pub(super) text: &'a str,
    pub(super) line: LogLine<'a>,
}

type UnderstoodLines<'a> = Vec<Understood<'a>>;

self_cell::self_cell!(
    /// A block, with the lines that borrow from it.
    struct Parsed {
        owner: Block,
        #[covariant]
        dependent: UnderstoodLines,
    }
);

/// Gives `take` each block with the lines in it that are understood, until it fails.
pub(super) fn each_block(
    blocks: Blocks<impl BufRead + Send>,
    mut take: impl FnMut(&Block, &[Understood<'_>]) -> Result<()>,
) -> Result<()> {
    std::thread::scope(|scope| {
        let blocks = threads::ahead(scope, blocks);
        let parsed = blocks.map(|block| block.map(|block| Parsed::new(block, understood)));
        for parsed in threads::ahead(scope, parsed) {
            let parsed = parsed?;
            take(parsed.borrow_owner(), parsed.borrow_dependent())?;
        }
        Ok(())
    })
}

fn understood(block: &Block) -> UnderstoodLines<'_> {
    let mut lines = Vec::with_capacity(block.lines().len());
    for (position, text) in block.lines() {
        let Some(line) = event::parse(text) else { continue };
        // Half a line may hold half a login or half a count. A delivery parses only with its status.
        if block.is_whole || matches!(line.says, Event::Tried(_) | Event::Removed) {
            lines.push(Understood { position, text, line });
        }
    }
    lines
}
