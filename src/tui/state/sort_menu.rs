//! The columns that each tab can be sorted by, and their letters.

use crate::inbox::Column;
use crate::ledger::ListColumn;

pub(crate) const COMPLAINTS: [(char, &str, Column); 10] = [
    ('d', "Date", Column::Reported),
    ('p', "Provider", Column::Provider),
    ('i', "Source IP", Column::Ip),
    ('r', "Recipient: who complained", Column::Recipient),
    ('a', "About: the subject", Column::Subject),
    ('s', "Status", Column::Status),
    ('o', "Origin", Column::Origin),
    ('t', "Type", Column::Type),
    ('c', "Campaign", Column::Campaign),
    ('v', "Trust: verified or not", Column::Trust),
];

pub(crate) const SUPPRESSED: [(char, &str, ListColumn); 6] = [
    ('d', "Date", ListColumn::Since),
    ('r', "Recipient: the address", ListColumn::Address),
    ('t', "Type: the reason", ListColumn::Reason),
    ('p', "Provider", ListColumn::Provider),
    ('s', "Scope", ListColumn::Scope),
    ('c', "Campaign or note", ListColumn::Remark),
];
