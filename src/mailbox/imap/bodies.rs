//! Downloads messages, so that one which the server cannot give holds up no other.

use super::mirror::{Draft, Mirror};
use super::session::Session;
use anyhow::{Result, bail};
use io_imap::client::ImapClientError;
use io_imap::rfc3501::fetch_stream::ImapMessageFetchStreamError as OfOne;
use io_imap::rfc3501::fetch_stream_batch::ImapMessageFetchStreamBatchError as OfBatch;
use io_imap::types::sequence::SequenceSet;
use std::io::ErrorKind;

/// A server that hangs up on so many messages in a row has another fault than those messages.
const MOST_HANG_UPS: usize = 10;

impl Session {
    /// Adds each message to `arrived`, also before a failure. Those that the server withholds are left out.
    pub(super) fn bodies(&mut self, uids: &[u32], mirror: &Mirror, arrived: &mut Vec<(u32, Draft)>) -> Result<()> {
        if !self.is_one_by_one {
            self.batch(uids, mirror, arrived)?;
        }
        // A batch stops at the first message that the server cannot read.
        let mut hang_ups = 0;
        for &uid in uids {
            if arrived.iter().any(|(other, _)| *other == uid) {
                continue;
            }
            self.account.refusals.check()?;
            let mut draft = mirror.draft()?;
            match self.client.fetch_body_stream(uid.try_into()?, true, &mut draft) {
                Ok(()) if !draft.is_empty() => {
                    arrived.push((uid, draft));
                    hang_ups = 0;
                }
                Ok(()) | Err(ImapClientError::MessageFetchStream(OfOne::No(_) | OfOne::Bad(_))) => {}
                Err(error) if hang_ups == MOST_HANG_UPS => bail!(error),
                Err(error) => {
                    hang_ups += 1;
                    self.recover(error)?;
                }
            }
        }
        Ok(())
    }

    fn batch(&mut self, uids: &[u32], mirror: &Mirror, arrived: &mut Vec<(u32, Draft)>) -> Result<()> {
        let list = Vec::from_iter(uids.iter().map(u32::to_string)).join(",");
        let Ok(set) = SequenceSet::try_from(list.as_str()) else {
            bail!("the server gave an invalid UID");
        };
        let keep = |uid, draft: Draft| {
            if !draft.is_empty() {
                arrived.push((uid, draft));
            }
            Ok(())
        };
        match self.client.fetch_bodies_stream(set, true, |_| mirror.draft(), keep) {
            Ok(()) | Err(ImapClientError::MessageFetchStreamBatch(OfBatch::No(_) | OfBatch::Bad(_))) => Ok(()),
            Err(error) => {
                self.is_one_by_one = matches!(error, ImapClientError::MessageFetchStreamBatch(OfBatch::UidMissing));
                self.recover(error)
            }
        }
    }

    /// After a hang-up or half an answer, only a new connection is in step. Our own disk's fault needs none.
    fn recover(&mut self, error: ImapClientError) -> Result<()> {
        use ErrorKind::{FileTooLarge, NotFound, PermissionDenied, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
        match &error {
            ImapClientError::Io(cause)
                if [
                    StorageFull,
                    QuotaExceeded,
                    FileTooLarge,
                    PermissionDenied,
                    ReadOnlyFilesystem,
                    NotFound,
                ]
                .contains(&cause.kind()) =>
            {
                bail!("cannot write the mirror: {cause}")
            }
            _ => self.reopen(),
        }
    }
}
