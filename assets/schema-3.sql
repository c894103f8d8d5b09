-- Database format 3. A later format is a further script; this one never changes.

-- What a suppression for a report rested on, where that was not the mail itself: 'person' or 'log'.
CREATE TABLE basis (
    history_id INTEGER PRIMARY KEY,
    code       TEXT NOT NULL
);

-- Earlier formats told it only in words.
INSERT INTO basis
SELECT id, iif(detail LIKE '%; after review' OR instr(detail, 'entered by hand'), 'person', 'log')
FROM history
WHERE report_id IS NOT NULL AND address_key IS NOT NULL
  AND (detail LIKE '%; after review' OR instr(detail, 'entered by hand') OR instr(detail, 'send log'));

-- Reports and origins that a person closed as handled. The subject is 'report ID' or 'origin VIA NAME'.
CREATE TABLE closure (
    subject   TEXT PRIMARY KEY,
    at        INTEGER NOT NULL,
    note      TEXT NOT NULL,
    is_closed INTEGER NOT NULL -- 0 once it is opened again, which for a report overrules its origin
) WITHOUT ROWID;

-- People whose data was erased, by a SHA-256 of the address, so that their old reports do not bring it back.
CREATE TABLE forgotten (
    digest BLOB PRIMARY KEY,
    at     INTEGER NOT NULL
) WITHOUT ROWID;

-- The history rows that the last import wrote, for `import --undo`. At most one row.
CREATE TABLE last_import (
    after INTEGER NOT NULL,
    until INTEGER NOT NULL
);

-- The rows of the outbox that call one of the user's actions. The others are webhook events.
CREATE TABLE outbox_action (
    id       INTEGER PRIMARY KEY, -- of the row in the outbox
    revision INTEGER NOT NULL,    -- the history row of its decision
    name     TEXT NOT NULL,
    input    BLOB NOT NULL,
    process  INTEGER,             -- the fblview that is running it
    failure  TEXT NOT NULL DEFAULT ''
);
CREATE TRIGGER outbox_action_goes AFTER DELETE ON outbox BEGIN DELETE FROM outbox_action WHERE id = old.id; END;

-- The rest is what the configured send logs have said. Keys are 64-bit hashes, and a BLOB is in the postcard format.

-- How far each log was read, and who sent the mail that is still in the queue. At most one row.
CREATE TABLE log_progress (
    edition  INTEGER NOT NULL, -- another random number after each change to any of these tables
    progress BLOB NOT NULL,
    waiting  TEXT NOT NULL
);

-- What the reports have asked, so that each new line is looked at for all of them.
CREATE TABLE log_question (
    key      INTEGER PRIMARY KEY,
    at       INTEGER NOT NULL,
    question BLOB NOT NULL
);

-- The lines about reported mail.
CREATE TABLE log_line (
    source   INTEGER NOT NULL,
    position INTEGER NOT NULL,
    at       INTEGER NOT NULL,
    text     TEXT NOT NULL,
    PRIMARY KEY (source, position)
) WITHOUT ROWID;

-- A day's deliveries by provider and origin, for a share of the providers.
CREATE TABLE log_volume (
    share  INTEGER NOT NULL,
    day    TEXT NOT NULL,
    counts BLOB NOT NULL,
    UNIQUE (share, day)
);

-- The days that the logs cover, and what each login or program sent on them.
CREATE TABLE log_day (
    day      TEXT NOT NULL UNIQUE,
    activity BLOB -- NULL once the day's origins are dropped
);

CREATE TABLE log_origin (
    key      INTEGER PRIMARY KEY,
    last_day TEXT NOT NULL,
    origin   TEXT NOT NULL
);
