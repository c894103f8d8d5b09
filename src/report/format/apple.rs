//! The mail that Apple Mail sends when someone taps Unsubscribe. It speaks only for its own From.

use super::{FeedbackType, Format, ParsedMail};

pub(super) fn read(mail: &mut ParsedMail) -> bool {
    let matches = mail
        .outer
        .get("X-Apple-Unsubscribe")
        .is_some_and(|value| value.eq_ignore_ascii_case("true"));
    if matches {
        mail.set_format(Format::AppleUnsubscribe, FeedbackType::OptOut);
    }
    matches
}
