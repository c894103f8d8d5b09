//! The mail that Apple Mail sends when someone taps Unsubscribe. It speaks only for its own From.

use super::{Dissection, FeedbackType, Format};

pub(super) fn read(parts: &mut Dissection) -> bool {
    let matches = parts.outer.get("X-Apple-Unsubscribe").is_some_and(|value| value.eq_ignore_ascii_case("true"));
    if matches {
        parts.is(Format::AppleUnsubscribe, FeedbackType::OptOut);
    }
    matches
}
