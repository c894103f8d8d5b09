-- Database format 1. A later format is a further script; this one never changes.
-- Times are seconds since 1970. `address_key` is the address in lower case. An empty scope is all mail.

CREATE TABLE suppression (
    address_key   TEXT NOT NULL,
    scope         TEXT NOT NULL,
    address       TEXT NOT NULL,
    reason        TEXT NOT NULL,
    provider      TEXT NOT NULL,
    source_ip     TEXT NOT NULL,
    campaign      TEXT NOT NULL,
    message_id    TEXT NOT NULL,
    reported_at   INTEGER,
    suppressed_at INTEGER NOT NULL,
    note          TEXT NOT NULL,
    lifted_at     INTEGER,          -- NULL while it is in force
    revision      INTEGER NOT NULL, -- the history row that last changed it
    PRIMARY KEY (address_key, scope)
) WITHOUT ROWID;

-- Only ever added to. The last row with both a report and an address says what was done about that report.
CREATE TABLE history (
    id          INTEGER PRIMARY KEY,
    at          INTEGER NOT NULL,
    action      TEXT NOT NULL,
    actor       TEXT NOT NULL,
    address_key TEXT,
    spelling    TEXT, -- where it is not the key
    scope       TEXT NOT NULL,
    report_id   TEXT,
    detail      TEXT NOT NULL
);
CREATE INDEX history_by_address ON history (address_key);

CREATE TABLE dismissal (
    report_id TEXT PRIMARY KEY
) WITHOUT ROWID;

-- Addresses that a person gave for a report, or for a provider's redaction token.
CREATE TABLE identity (
    subject TEXT PRIMARY KEY,
    address TEXT NOT NULL
) WITHOUT ROWID;

-- Webhook events that the receiver has not yet accepted.
CREATE TABLE outbox (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    event_id    TEXT NOT NULL UNIQUE,
    address_key TEXT NOT NULL,
    scope       TEXT NOT NULL,
    body        TEXT NOT NULL,
    attempts    INTEGER NOT NULL DEFAULT 0,
    due_at      INTEGER NOT NULL,
    withdrawn   INTEGER -- the history row that withdrew it
);
CREATE INDEX outbox_by_address ON outbox (address_key);

-- The stable interface for other programs. The tables above are not.
CREATE VIEW suppressed AS
SELECT address AS email, address_key AS email_key, scope, reason,
       strftime('%Y-%m-%dT%H:%M:%SZ', suppressed_at, 'unixepoch') AS suppressed_at
FROM suppression WHERE lifted_at IS NULL;
