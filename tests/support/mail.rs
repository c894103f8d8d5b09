//! Builds a report for a test, so that the test shows only what it is about.

pub const YAHOO: &str = "feedback@arf.mail.yahoo.com";
pub const SENT: &str = "Mon, 14 Dec 2026 09:00:00 +0000";
pub const REPORTED: &str = "Tue, 15 Dec 2026 10:00:00 +0000";

/// Each block is header lines without a final line feed.
#[derive(Clone)]
pub struct Mail {
    id: String,
    from: String,
    sent: String,
    reported: String,
    trace: String,
    fields: String,
    original: String,
    body: String,
}

fn lines(block: &str) -> String {
    block.lines().map(|line| format!("{line}\n")).collect()
}

impl Mail {
    /// An abuse report from Yahoo about `<ID@example.com>`, with no recipient.
    pub fn new(id: impl ToString) -> Self {
        let (trace, fields, original) = Default::default();
        Self {
            id: id.to_string(),
            from: YAHOO.into(),
            sent: SENT.into(),
            reported: REPORTED.into(),
            trace,
            fields,
            original,
            body: "Hello.\n".into(),
        }
    }

    pub fn to(self, recipient: &str) -> Self {
        self.field(&format!("Original-Rcpt-To: {recipient}"))
    }

    pub fn from(self, from: &str) -> Self {
        Self {
            from: from.into(),
            ..self
        }
    }

    pub fn dated(self, sent: &str, reported: &str) -> Self {
        Self {
            sent: sent.into(),
            reported: reported.into(),
            ..self
        }
    }

    /// Headers at the top of the report itself.
    pub fn trace(self, block: &str) -> Self {
        Self {
            trace: self.trace + &lines(block),
            ..self
        }
    }

    /// As `mx.example.com` marks a genuine report.
    pub fn signed(self) -> Self {
        let domain = self.from.rsplit('@').next().unwrap().to_owned();
        self.trace(&format!(
            "Authentication-Results: mx.example.com; dkim=pass header.d={domain}"
        ))
    }

    /// ARF fields. They stand above the default `Feedback-Type`, and so win.
    pub fn field(self, block: &str) -> Self {
        Self {
            fields: self.fields + &lines(block),
            ..self
        }
    }

    /// Headers at the top of the original.
    pub fn header(self, block: &str) -> Self {
        Self {
            original: self.original + &lines(block),
            ..self
        }
    }

    pub fn body(self, body: &str) -> Self {
        Self {
            body: body.into(),
            ..self
        }
    }

    pub fn text(&self) -> String {
        let Self {
            id,
            from,
            sent,
            reported,
            trace,
            fields,
            original,
            body,
        } = self;
        format!(
            "{trace}From: {from}\nDate: {reported}\nSubject: Feedback\nMessage-ID: <report-{id}@isp.example>\n\
             Content-Type: multipart/report; report-type=feedback-report; boundary=b\n\n\
             --b\nContent-Type: text/plain\n\nA complaint.\n\n\
             --b\nContent-Type: message/feedback-report\n\n{fields}Feedback-Type: abuse\nVersion: 1\n\n\
             --b\nContent-Type: message/rfc822\n\n\
             {original}From: news@example.com\nSubject: Winter sale\nDate: {sent}\nMessage-ID: <{id}@example.com>\n\n{body}\n--b--\n"
        )
    }
}

/// A mail that carries these messages as attachments.
pub fn forward(top: &str, messages: &[String]) -> String {
    let boundary = format!("f{}", messages.concat().len());
    let parts: String = messages
        .iter()
        .map(|message| format!("--{boundary}\nContent-Type: message/rfc822\n\n{message}\n"))
        .collect();
    format!(
        "{}Content-Type: multipart/mixed; boundary={boundary}\n\n{parts}--{boundary}--\n",
        lines(top)
    )
}
