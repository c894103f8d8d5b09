//! One pass over a source: which of its lines are new, and what to remember for the next.

use super::{Kind, LastLine, LineId, Mark, Source};
use crate::sendlog::Seconds;
use crate::sendlog::line::Understood;
use crate::sendlog::line::blocks::Block;
use crate::sendlog::line::calendar::{Calendar, Stamps};
use crate::sendlog::wanted::key;
use std::ops::Range;

/// A stretch of time is found to within so many bytes.
const MARK_BYTES: u64 = 1 << 19;
/// A command's output starts elsewhere each time, so a line's position is its second and its number within that.
const LINES_A_SECOND: u64 = 1 << 24;

pub(in crate::sendlog) struct Pass<'a> {
    source: &'a mut Source,
    counted_before: Range<u64>,
    stamps: Stamps,
    /// The least position that the next line can have.
    next: u64,
}

/// The position of a command's first line in that second.
pub(in crate::sendlog) fn position_at(time: Seconds) -> u64 {
    u64::try_from(time).unwrap_or(0).saturating_mul(LINES_A_SECOND)
}

impl<'a> Pass<'a> {
    pub(in crate::sendlog) fn new(source: &'a mut Source, calendar: Calendar) -> Self {
        Self {
            counted_before: source.counted.clone(),
            source,
            stamps: Stamps::new(calendar),
            next: 0,
        }
    }

    /// Where the next line stands, and whether it has yet to be counted.
    pub(in crate::sendlog) fn place(&mut self, line: &Understood<'_>) -> (LineId, bool) {
        let position = match self.source.kind {
            Kind::Command => self.next.max(self.time_of(line).map_or(0, position_at)),
            Kind::File | Kind::Table => line.position,
        };
        self.next = position.saturating_add(1);
        let is_new = !self.counted_before.contains(&position) && !self.is_a_repeat(line);
        let counted = &mut self.source.counted;
        if counted.is_empty() || position < counted.start {
            counted.start = position;
        }
        counted.end = counted.end.max(self.next);
        let source = self.source.id;
        (LineId { source, position }, is_new)
    }

    fn time_of(&mut self, line: &Understood<'_>) -> Option<Seconds> {
        self.stamps.of(line.line.dated).map(|(_, time)| time.timestamp())
    }

    fn is_a_repeat(&mut self, line: &Understood<'_>) -> bool {
        let Some(last) = self.source.repeats_until else {
            return false;
        };
        let is_later = self.time_of(line) > last.time;
        if is_later || key(line.text) == last.text {
            self.source.repeats_until = None;
        }
        !is_later
    }

    /// Call it when a block's lines have been placed.
    pub(in crate::sendlog) fn end_block(&mut self, block: &Block, understood: &[Understood<'_>]) {
        if let Some(line) = understood.last() {
            self.source.is_understood = true;
            self.source.last_line = Some(LastLine {
                time: self.time_of(line),
                text: key(line.text),
            });
        }
        if !block.is_whole || block.tail.len == 0 {
            return;
        }
        let calendar = self.stamps.calendar;
        let source = &mut *self.source;
        source.tail = block.tail;
        let last_time = block.lines().rev().find_map(|(_, text)| calendar.time_of(text));
        source.ended = source.ended.max(last_time);
        let last_mark = source.marks.last().map_or(0, |mark| mark.position);
        if let Some(time) = source.ended
            && source.kind == Kind::File
            && block.end >= last_mark + MARK_BYTES
        {
            source.marks.push(Mark {
                time,
                position: block.end,
            });
        }
    }
}
