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
