//! Where a value was found.

/// A value that was looked for in several places, with the one that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Found<T> {
    pub(crate) value: T,
    pub(crate) source: Source,
}

/// Declares each source once, beside its name.
macro_rules! sources {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Source {
            $($variant,)*
        }

        impl Source {
            /// For a field or header, the name to look it up by.
            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

sources! {
    // Fields of the report.
    OriginalRcptTo = "Original-Rcpt-To",
    RemovalRecipient = "Removal-Recipient",
    ArfIp = "Source-IP",
    ProviderField = "Source",
    UserAgent = "User-Agent",
    ArrivalDate = "Arrival-Date",
    ReceivedDate = "Received-Date",
    ComplainedRecipients = "complainedRecipients",
    SmtpRcptToAddress = "SmtpRcptToAddress",
    XarfIp = "SourceIp",
    Xarf4Ip = "source_identifier",
    SmtpTo = "smtp_to",
    Timestamp = "timestamp",
    // The report as a whole.
    ReportFrom = "the report's From",
    MailFrom = "the mail's From",
    ReportSubject = "the report's subject",
    ReportText = "the report's text",
    NamedHop = "a Received hop that the complaint names",
    ReportFormat = "the report's format",
    // Headers that the provider added to the original.
    HmXmrOriginalRecipient = "X-HmXmrOriginalRecipient",
    ApparentlyTo = "X-Apparently-To",
    DeliveredTo = "Delivered-To",
    SenderIp = "X-Sender-IP",
    OriginatingIp = "X-Originating-IP",
    ReceivedSpf = "Received-SPF",
    AuthenticationResults = "Authentication-Results",
    Received = "Received",
    CrossTenantArrivalTime = "X-MS-Exchange-CrossTenant-OriginalArrivalTime",
    OriginalArrivalTime = "X-OriginalArrivalTime",
    IntakeHop = "the provider's Received",
    ForwarderHop = "the forwarder's Received",
    // Headers that our own servers added, or that a sender made up.
    OurHop = "our Received",
    SieveRedirectedFrom = "X-Sieve-Redirected-From",
    PhpOriginatingScript = "X-PHP-Originating-Script",
    PhpScript = "X-PHP-Script",
    PanelDir = "X-Source-Dir",
    PleskVhost = "X-PPP-Vhost",
    SenderVia = "X-Get-Message-Sender-Via",
    AuthenticatedId = "X-Authenticated-Id",
    AuthenticatedUser = "X-Authenticated-User",
    MailChannelsSender = "X-MailChannels-SenderId",
    Srs = "SRS return path",
    ReturnPath = "the return path",
    ListPost = "List-Post",
    // What the sender put in the original.
    To = "To",
    Verp = "VERP return path",
    ListId = "List-Id",
    ListUnsubscribe = "List-Unsubscribe",
    FeedbackId = "Feedback-ID",
    CfblFeedbackId = "CFBL-Feedback-ID",
    MailgunSid = "X-Mailgun-Sid",
    MailgunTag = "X-Mailgun-Tag",
    KumoRef = "X-KumoRef",
    Msfbl = "X-MSFBL",
    ListMember = "X-ListMember",
    PhpListMessage = "X-MessageID",
    MauticEmail = "X-EMAIL-ID",
    ListmonkSubscriber = "X-Listmonk-Subscriber",
    ListmonkCampaign = "X-Listmonk-Campaign",
    MailWizzSubscriber = "X-Mw-Subscriber-Uid",
    MailWizzCustomer = "X-Mw-Customer-Uid",
MailWizzCampaign = "X-Mw-Campaign-Uid",
    PostalTag = "X-Postal-Tag",
    // The user's own records.
    RecoverRule = "recover.rule",
    Subscribers = "subscribers file",
    LogByMessageId = "send log, by Message-ID",
    LogByQueueId = "send log, by queue id",
    Decided = "as suppressed earlier",
    Typed = "entered by hand",
    TypedForToken = "entered by hand for the same token",
}

impl Source {
    /// The value, noted as found here.
    pub(crate) fn gave<T>(self, value: T) -> Found<T> {
        Found { value, source: self }
    }
}
