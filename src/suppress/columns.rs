//! Whom the addresses in each column of a list stand for, going by its header.

/// Parts of a header, in lower case without punctuation. The first list that fits decides.
const NOT_MAILED: [&str; 21] = [
    "sender",
    "from",
    "replyto",
    "refer",
    "owner",
    "manager",
    "invit",
    "agent",
    "assign",
    "createdby",
    "updatedby",
    "modifiedby",
    "messageid",
    "subject",
    "campaign",
    "list",
    "note",
    "comment",
    "description",
    "reason",
    "error",
];
const MAILED: [&str; 17] = [
    "mail",
    "recipient",
    "rcpt",
    "address",
    "contact",
    "courriel",
    "correo",
    "alt",
    "second",
    "other",
    "work",
    "home",
    "private",
    "personal",
    "backup",
    "user",
    "login",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Holds {
    Recipients,
    /// A sender, a referrer, a remark.
    Others,
    Unknown,
}

/// A column with no name, or past the header's end, may hold what slipped out of another.
pub(super) fn holds(header: Option<&str>) -> Holds {
    let name = header.unwrap_or_default();
    if NOT_MAILED.iter().any(|part| name.contains(part)) {
        Holds::Others
    } else if ["", "to", "cc", "bcc"].contains(&name) || MAILED.iter().any(|part| name.contains(part)) {
        Holds::Recipients
    } else {
        Holds::Unknown
    }
}
