//! The columns of the list: their names, their text and their order.

use super::{Row, Standing};
use crate::base::clock::Clock;
use crate::journey::Rule;

use crate::report::{Kind, TagKind};
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::EnumString, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
pub(crate) enum Column {
    #[strum(to_string = "reported", serialize = "date", serialize = "reported_at")]
    Reported,
    Provider,
    #[strum(to_string = "ip", serialize = "source_ip", serialize = "source-ip")]
    Ip,
    #[strum(to_string = "recipient", serialize = "recipients")]
    Recipient,
    #[strum(to_string = "type", serialize = "feedback_type")]
    Type,
    Subject,
    Campaign,
    Trust,
    Status,
    Advice,
    List,
    Customer,
    Sender,
    #[strum(to_string = "arrived", serialize = "arrived_at")]
    Arrived,
    Origin,
    Via,
    #[strum(to_string = "message-id", serialize = "message_id")]
    MessageId,
}

impl Column {
    /// Those of the table, from the left.
    pub(crate) const SHOWN: [Self; 10] = [
        Self::Reported,
        Self::Provider,
        Self::Ip,
        Self::Recipient,
        Self::Origin,
        Self::Type,
        Self::Subject,
        Self::Campaign,
        Self::Trust,
        Self::Status,
    ];

    /// Whether the rows differ in it. One that is the same for all is only noise.
    pub(crate) fn tells_apart<'a>(self, rows: impl Iterator<Item = &'a Row>) -> bool {
        match self {
            Self::Ip => differ(rows.filter_map(|row| row.report.ip())),
            _ => differ(rows.filter_map(|row| self.text(row))),
        }
    }

    /// As `--sort` and a filter spell it.
    pub(crate) fn name(self) -> &'static str {
        self.into()
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Reported => "Reported",
            Self::Provider => "Provider",
            Self::Ip => "Source IP",
            Self::Recipient => "Recipient",
            Self::Type => "Type",
            Self::Subject => "Subject",
            Self::Campaign => "Campaign",
            Self::Trust => "Trust",
            Self::Status => "Status",
            Self::Advice => "Advice",
            Self::List => "List",
            Self::Customer => "Customer",
            Self::Sender => "Sender",
            Self::Arrived => "Arrived",
            Self::Origin => "Origin",
            Self::Via => "Via",
            Self::MessageId => "Message-ID",
        }
    }

    /// The value of a column that holds text. `None` if it is unknown, or a date or IP address.
    pub(crate) fn text(self, row: &Row) -> Option<&str> {
        let report = &row.report;
        match self {
            Self::Reported | Self::Arrived | Self::Ip => None,
            Self::Provider => report.provider_name(),
            Self::Recipient => row.complainant.addresses.first().map(|found| found.value.as_str()),
            Self::Type => match report.kind {
                Kind::Report(_) => report.feedback_type.as_ref().map(|kind| kind.name()),
                Kind::Other(other) => Some(other.name()),
                Kind::Unreadable => Some(report.kind.name()),
            },
            Self::Subject => report.subject.as_deref(),
            Self::Campaign => report.tag(TagKind::Campaign),
            Self::List => report.tag(TagKind::List),
            Self::Customer => report.tag(TagKind::Customer),
            Self::Sender => report.sender.as_deref(),
            Self::Origin => row.origin(),
            Self::Via => row.journey.origin.as_ref().map(|origin| origin.via.name()),
            Self::MessageId => report.message_id(),
            Self::Trust => report.is_report().then(|| row.trust().name()),
            Self::Advice => Some(row.advice().name()),
            Self::Status => Some(Standing::of(row).name()),
        }
    }

    /// As the table shows it, not yet made printable.
    pub(crate) fn cell(self, row: &Row, clock: Clock) -> Cow<'_, str> {
        let report = &row.report;
        let text = self.text(row).unwrap_or_default();
        match self {
            Self::Reported => report
                .reported_at
                .map(|time| clock.short(time))
                .unwrap_or_default()
                .into(),
            Self::Arrived => report
                .arrived_at
                .map(|found| clock.short(found.value))
                .unwrap_or_default()
                .into(),
            Self::Ip => report.ip().map(|ip| ip.to_string()).unwrap_or_default().into(),
            Self::Origin if text.is_empty() => Self::Via
                .text(row)
                .map(|via| format!("({via})"))
                .unwrap_or_default()
                .into(),
            Self::Subject if report.kind == Kind::Unreadable => report.warnings.join(" ").into(),
            Self::Recipient if report.kind == Kind::Unreadable => {
                row.location.path.file_name().unwrap_or_default().to_string_lossy()
            }
            Self::Recipient if report.is_report() => match (row.complainant.rule, row.complainant.candidates()) {
                (Rule::Hidden, _) => "(hidden)".into(),
                (rule, _) if rule.is_certain() => text.into(),
                (_, 1) => format!("{text}?").into(),
                (_, candidates) => format!("{text} +{}", candidates - 1).into(),
            },
            _ => text.into(),
        }
    }
}

fn differ<T: PartialEq>(mut values: impl Iterator<Item = T>) -> bool {
    let Some(first) = values.next() else { return false };
    values.any(|other| other != first)
}
