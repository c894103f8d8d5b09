//! One row: a report, where it lies, who complained and what was decided.

use super::advice::{Advice, Reason};
use super::closing::{ClosedBy, closure_of};
use super::column::Column;
use super::complainant;
use super::status::{self, Flag, Status};
use crate::base::address::Address;
use crate::base::clock::{Clock, Time};
use crate::base::ours::Ours;

use crate::journey::{Complainant, Journey};
use crate::ledger::Decisions;
use crate::mailbox::{FolderKind, Location};
use crate::report::trust::{Trust, Verdict};
use crate::report::{self, FeedbackType, Format, Kind, ParsedMail, Report, ReportId, Source, Weight};
use crate::sendlog::SendLog;
use anyhow::{Context as _, Result};

use std::sync::OnceLock;
use std::{fmt, path::Path, sync::Arc};

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) report: Report,
    pub(crate) location: Location,
    pub(crate) folder_kind: FolderKind,
    /// Its place among the reports that one mail forwards.
    pub(super) nth: u16,
    /// 0 for the copy that stands for all.
    pub(super) copy: u32,
    /// What the evidence says.
    pub(crate) journey: Journey,
    /// The same, unless a person has decided otherwise.
    pub(crate) complainant: Complainant,

    pub(crate) status: Status,
    pub(crate) flag: Option<Flag>,
    pub(crate) closed_by: Option<ClosedBy>,
    /// It came after the inspector was last closed.
    pub(crate) is_new: bool,
    /// Made on the first search, so that each further key of a filter need not format every row again.
    search_text: OnceLock<String>,
}

/// Names a row even where a report has several copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RowId {
    pub(crate) report: ReportId,
    pub(super) copy: u32,
}

impl Row {
    pub(super) fn new(report: Report, location: Location, nth: u16, ours: &Ours) -> Self {
        let journey = Journey::of(&report, &SendLog::default(), ours);
        Self {
            complainant: journey.complainant.clone(),
            journey,
            report,
            location,
            folder_kind: FolderKind::Inbox,
            nth,
            copy: 0,
            status: Status::Open,
            flag: None,
            closed_by: None,
            is_new: false,
            search_text: OnceLock::new(),
        }
    }

    /// Works out the journey again, with a log.
    pub(super) fn retrace(&mut self, log: &SendLog, ours: &Ours) {
        self.journey = Journey::of(&self.report, log, ours);
        self.search_text.take();
    }

    /// Applies what has been decided.
    pub(super) fn settle(&mut self, decisions: &Decisions) {
        let complainant = complainant::decided(&self.report, &self.journey.complainant, decisions);
        if complainant != self.complainant {
            self.complainant = complainant;

            self.search_text.take();
        }
        self.closed_by = closure_of(self, decisions).map(|(by, _)| by);
        let (status, flag) = status::of(self, decisions);
        self.status = status;
        self.flag = flag;
        self.is_new = decisions.is_new(self.report.id);
    }

    pub(crate) fn id(&self) -> RowId {
        RowId {
            report: self.report.id,
            copy: self.copy,
        }
    }

    /// Two unreadable files are never known to be the same.
    pub(crate) fn is_duplicate(&self) -> bool {
        self.copy > 0 && self.report.kind != Kind::Unreadable
    }

    /// A report, and not a further copy of one.
    pub(crate) fn is_listed(&self) -> bool {
        self.report.is_report() && self.copy == 0
    }

    /// It waits for a decision.
    pub(crate) fn is_open(&self) -> bool {
        self.status == Status::Open
            && !self.is_duplicate()
            && (self.needs_reading() || (self.report.is_report() && self.advice() != Advice::None))
    }

    /// Its complainant is certain and should be suppressed, and nobody has ruled on it.
    /// Closing an origin is no ruling on a person whom nobody has seen complain.
    pub(crate) fn awaits_suppression(&self) -> bool {
        let is_unseen = self.status == Status::Handled && self.closed_by == Some(ClosedBy::Origin);
        (self.status == Status::Open || is_unseen) && self.advice() == Advice::Suppress
    }

    /// It is no report but may hold a complaint, and nobody has dismissed it.
    pub(crate) fn needs_reading(&self) -> bool {
        self.may_hold_a_complaint() && self.status == Status::Open
    }

    /// It is no report, but a person should read it, or has.
    pub(crate) fn may_hold_a_complaint(&self) -> bool {
        self.report.may_hold_a_complaint() && self.folder_kind == FolderKind::Inbox && !self.is_duplicate()
    }

    /// Who wrote it, if it is a complaint by hand or a person's mail.
    pub(crate) fn writer(&self) -> Option<&str> {
        let is_written = self.report.kind == Kind::Report(Format::Handwritten) || self.report.may_hold_a_complaint();
        (is_written && !self.report.reporter.is_empty()).then_some(&self.report.reporter)
    }

    /// Whether it counts in trends and rates.
    pub(crate) fn is_complaint(&self) -> bool {
        self.is_listed()
            && self.trust() != Trust::Suspect
            && !matches!(
                self.report.feedback_type,
                Some(FeedbackType::NotSpam | FeedbackType::AuthFailure)
            )
    }

    /// The trust in the report, with its reason.
    pub(crate) fn verdict(&self) -> Verdict {
        match self.report.foreign {
            Some(foreign) if !self.journey.is_ours => foreign,
            _ => self.report.trust,
        }
    }

    pub(crate) fn trust(&self) -> Trust {
        self.verdict().level()
    }

    /// Whom the evidence names, if the report was suppressed for someone else.
    pub(crate) fn disputed_by(&self) -> Option<&Address> {
        let decided = self
            .complainant
            .certain()
            .filter(|found| found.source == Source::Decided)?;
        let now = self
            .journey
            .complainant
            .certain()
            .filter(|now| now.value != decided.value)?;
        // An address that only a log since rotated away can have given is not refuted by the provider's word.
        let hops = self.report.trace.hops.iter().filter_map(|hop| hop.address());
        let is_in_the_mail = self
            .report
            .clues
            .iter()
            .map(|clue| &clue.address)
            .chain(hops)
            .any(|it| *it == decided.value);
        (is_in_the_mail || !self.journey.complainant.rule.keeps_providers_word() || self.journey.is_logged)
            .then_some(&now.value)
    }

    /// The reason for its advice.
    pub(crate) fn why(&self) -> Reason {
        Reason::of(self)
    }

    pub(crate) fn advice(&self) -> Advice {
        self.why().advice()
    }

    /// The certain complainant.
    pub(crate) fn address(&self) -> Option<&Address> {
        self.complainant.certain().map(|found| &found.value)
    }

    /// The login, program, client, forward or list behind the mail.
    pub(crate) fn origin(&self) -> Option<&str> {
        self.journey.origin.as_ref()?.proven().map(|name| name.as_str())
    }

    /// The time that counts in trends (RFC 6449 section 4.3.2).
    pub(crate) fn counted_at(&self) -> Option<Time> {
        self.report.sent_at.or(self.report.reported_at)
    }

    /// The address that the report names, where ours is another.
    pub(crate) fn forwarded_to(&self) -> Option<&report::Clue> {
        if self.complainant.rule.rests_on_our_word() {
            self.report.clues(Weight::Named).next()
        } else {
            None
        }
    }

    /// The report's own warnings, and what the inbox has noticed about it.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = self.report.warnings.clone();
        if let Some(named) = self.forwarded_to() {
            warnings.push(format!(
                "The report names {}, but we mailed another address: the mail was forwarded.",
                named.address
            ));
        }
        if self.complainant.unlisted > 0 {
            warnings.push(format!(
                "The list of candidates is cut: the log has {} more.",
                self.complainant.unlisted
            ));
        }
        if let Some(other) = self.disputed_by() {
            warnings.push(format!(
                "The evidence now points to {other}, not to the address that was suppressed."
            ));
        }
        if let Some(address) = self.address()
            && self.flag == Some(Flag::Resolved)
        {
            warnings.push(format!("It was dismissed while hidden; the log now names {address}."));
        }
        if let Some(Flag::SentAfterSuppression(_)) = self.flag {
            warnings.push("This mail was sent after its recipient was suppressed: the suppression list is not reaching the sender.".into());
        }
        warnings
    }

    /// An order among copies that holds when a maildir file moves or its flags change.
    pub(super) fn place(&self) -> (Vec<u8>, Arc<Path>, u64, u16) {
        let location = &self.location;
        (
            unique_name(&location.path).to_vec(),
            location.path.clone(),
            location.place(),
            self.nth,
        )
    }

    /// What a word in a filter is matched against, in lower case, but for the columns that a decision changes.
    pub(crate) fn search_text(&self, clock: Clock) -> &str {
        use Column::*;
        self.search_text.get_or_init(|| {
            let columns = [
                Reported, Ip, Recipient, Provider, Type, Subject, Campaign, List, Customer, Sender, Origin,
            ];
            let mut texts = columns.map(|column| column.cell(self, clock)).to_vec();
            texts.extend(
                self.complainant
                    .addresses
                    .iter()
                    .map(|found| found.value.as_str().into()),
            );
            texts.extend(self.report.message_ids.iter().map(|id| id.as_str().into()));
            texts.push(self.report.reporter.as_str().into());
            texts.extend(self.report.own_subject.as_deref().map(Into::into));
            texts.extend(
                self.report
                    .trace
                    .hops
                    .iter()
                    .filter_map(|hop| hop.queue_id())
                    .map(Into::into),
            );
            texts.join("\n").to_lowercase()
        })
    }

    /// Takes the message apart again, for what a row does not keep.
    pub(crate) fn parse(&self, bytes: &[u8]) -> Result<ParsedMail> {
        let mail = report::parse(bytes)?.into_iter().nth(self.nth.into());
        mail.filter(|mail| mail.id() == self.report.id)
            .context("the file has changed since it was listed")
    }
}

/// A maildir file's name without its flags.
pub(super) fn unique_name(path: &Path) -> &[u8] {
    let name = path.file_name().unwrap_or(path.as_os_str()).as_encoded_bytes();
    name.split(|&b| b == b':').next().unwrap_or(name)
}

impl fmt::Display for RowId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.copy {
            0 => self.report.fmt(f),
            copy => write!(f, "{}-{}", self.report, copy + 1),
        }
    }
}
