//! The words with which subscriber lists say who has left. All are in lower case without punctuation.

/// Values that mean "do not mail".
pub(super) const STOPPED: [&str; 22] = [
    "unsubscribed",
    "unsubscribe",
    "unsub",
    "optout",
    "optedout",
    "blocklisted",
    "blacklisted",
    "blocked",
    "suppressed",
    "bounced",
    "bounce",
    "hardbounce",
    "cleaned",
    "complained",
    "complaint",
    "spam",
    "spamcomplaint",
    "spamreport",
    "junk",
    "donotmail",
    "donotcontact",
    "invalid",
];
/// Values of people who have not left.
pub(super) const MAILED: [&str; 14] = [
    "enabled",
    "active",
    "subscribed",
    "subscribe",
    "confirmed",
    "optin",
    "optedin",
    "pending",
    "unconfirmed",
    "nonsubscribed",
    "notsubscribed",
    "neversubscribed",
    "transactional",
    "valid",
];
pub(super) const YES: [&str; 5] = ["true", "yes", "y", "t", "1"];
pub(super) const NO: [&str; 5] = ["false", "no", "n", "f", "0"];
/// What databases write for no date.
pub(super) const NEVER: [&str; 5] = ["null", "none", "never", "na", "nil"];

/// Headers of the column that holds a status.
pub(super) const STATUS: [&str; 5] = [
    "status",
    "subscriptionstatus",
    "subscriberstatus",
    "memberstatus",
    "emailstatus",
];
/// Parts of the header of a column in which yes, or a date, means that the person has left.
pub(super) const LEFT: [&str; 15] = [
    "unsub",
    "optout",
    "optedout",
    "blocklist",
    "blacklist",
    "blocked",
    "suppressed",
    "bounced",
    "complained",
    "cleaned",
    "disabled",
    "donotmail",
    "donotemail",
    "donotcontact",
    "noemail",
];
/// Headers of a column in which no means that the person has left.
pub(super) const STAYS: [&str; 3] = ["enabled", "active", "subscribed"];
/// Parts of a header that suggest consent. A no there may mean that the person was never asked.
pub(super) const CONSENT: [&str; 7] = [
    "consent",
    "optin",
    "optedin",
    "subscri",
    "marketing",
    "newsletter",
    "mailable",
];
/// Parts of a header that is about something other than mail.
pub(super) const OTHER_TOPICS: [&str; 9] = [
    "sms", "phone", "push", "whatsapp", "payment", "billing", "order", "marital", "tracking",
];
/// Endings of the header of a column of dates.
pub(super) const DATED: [&str; 4] = ["at", "on", "date", "time"];
/// Beside one of these, `state` is a place.
pub(super) const PLACES: [&str; 6] = ["city", "zip", "zipcode", "postcode", "postalcode", "country"];
/// Values in the `scope` column of other programs.
pub(super) const THEIR_SCOPES: [&str; 14] = [
    "global",
    "all",
    "account",
    "organization",
    "organisation",
    "workspace",
    "team",
    "project",
    "tenant",
    "server",
    "route",
    "domain",
    "list",
    "transactional",
];
