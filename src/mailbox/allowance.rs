//! What one file may expand to, however many compressed files and mboxes it holds.

use crate::base::compression::check_expansion;
use crate::base::limits::{Limit, MESSAGES, SMALLEST_MESSAGE_BYTES};
use std::cell::Cell;
use std::io::{self, Read};

pub(super) struct Allowance {
    file_bytes: u64,
    expanded: Cell<u64>,
    messages: Cell<u64>,
}

impl Allowance {
    pub(super) fn for_file(file_bytes: u64) -> Self {
        Self {
            file_bytes,
            expanded: Cell::new(0),
            messages: Cell::new(0),
        }
    }

    /// Fails once it is used up.
    pub(super) fn check(&self) -> io::Result<()> {
        if self.messages.get() > MESSAGES.max(self.file_bytes / SMALLEST_MESSAGE_BYTES) {
            return Err(io::Error::other(Limit::Messages));
        }
        check_expansion(self.file_bytes, self.expanded.get())
    }

    pub(super) fn take_message(&self) -> io::Result<()> {
        self.messages.update(|messages| messages + 1);
        self.check()
    }

    /// The stream, whose bytes now count.
    pub(super) fn counting(&self, stream: impl Read) -> impl Read {
        Counting {
            allowance: self,
            stream,
        }
    }
}

struct Counting<'a, R> {
    allowance: &'a Allowance,
    stream: R,
}

impl<R: Read> Read for Counting<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer)?;
        self.allowance.expanded.update(|bytes| bytes + read as u64);
        self.allowance.check()?;
        Ok(read)
    }
}
