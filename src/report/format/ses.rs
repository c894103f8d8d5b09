//! An Amazon SES complaint as SNS mails it: JSON in the body.

use super::{Caveat, FeedbackType, Format, Headers, Kind, Limit, ParsedMail, Warning};
use crate::base::limits::check_json;
use crate::report::Source;
use serde_json::Value;

/// Where the JSON keeps what ARF has a field for.
const FIELDS: [(&str, &str); 7] = [
    ("Feedback-Type", "/complaint/complaintFeedbackType"),
    ("User-Agent", "/complaint/userAgent"),
    ("Arrival-Date", "/complaint/arrivalDate"),
    ("Original-Mail-From", "/mail/source"),
    ("feedbackId", "/complaint/feedbackId"),
    ("complaintSubType", "/complaint/complaintSubType"),
    ("messageId", "/mail/messageId"),
];

/// Used where the sender did not ask SES for all the headers.
const HEADERS: [(&str, &str); 6] = [
    ("From", "/mail/commonHeaders/from/0"),
    ("To", "/mail/commonHeaders/to/0"),
    ("Subject", "/mail/commonHeaders/subject"),
    ("Message-ID", "/mail/commonHeaders/messageId"),
    ("Date", "/mail/commonHeaders/date"),
    ("Date", "/mail/timestamp"),
];

pub(super) fn read(mail: &mut ParsedMail) -> Result<bool, Limit> {
    if !mail.prose.trim_start().starts_with('{') {
        return Ok(false);
    }
    check_json(mail.prose.as_bytes())?;
    // Sendmail breaks a long line with `!`, a newline and a space.
    let text = mail.prose.replace("!\n ", "");
    let Some(json) = notification(&text) else {
        let damaged = text.contains("complainedRecipients");
        if damaged {
            mail.kind = Kind::Report(Format::SesNotification);
            mail.message = format!("\n{text}").into_bytes();
            mail.warn(Warning::InvalidSesJson);
        }
        return Ok(damaged);
    };
    if json["notificationType"] != "Complaint" && json["eventType"] != "Complaint" {
        return Ok(false);
    }
    let look_up = |&(name, pointer): &(&'static str, &str)| Some((name, json.pointer(pointer)?.as_str()?));
    let list = |pointer| json.pointer(pointer).and_then(Value::as_array).into_iter().flatten();

    let recipients = list("/complaint/complainedRecipients")
        .filter_map(|one| Some((Source::ComplainedRecipients.name(), one["emailAddress"].as_str()?)));
    mail.fields = Headers::from_pairs(FIELDS.iter().filter_map(look_up).chain(recipients))?;
    let given = Headers::from_pairs(
        list("/mail/headers").filter_map(|one| Some((one["name"].as_str()?, one["value"].as_str()?))),
    )?;
    let lacking = HEADERS.iter().filter(|(name, _)| !given.has(name));
    let added = Headers::from_pairs(lacking.filter_map(look_up))?;
    mail.original = given.joined(&added)?;

    let stated = mail.fields.get("Feedback-Type").and_then(FeedbackType::parse);
    mail.set_format(Format::SesNotification, stated.unwrap_or(FeedbackType::Abuse));
    // With a subtype, SES did not send the mail at all: the address was on its suppression list.
    if mail.fields.has("complaintSubType") {
        mail.caveat = Some(Caveat::Automated);
    }
    Ok(true)
}

/// The JSON before the footer, taken out of its SNS envelope if it has one.
fn notification(text: &str) -> Option<Value> {
    let json = serde_json::Deserializer::from_str(text)
        .into_iter::<Value>()
        .next()?
        .ok()?;
    json["Message"]
        .as_str()
        .and_then(|inner| serde_json::from_str(inner).ok())
        .or(Some(json))
}
