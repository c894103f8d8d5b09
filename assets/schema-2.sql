-- Database format 2. A later format is a further script; this one never changes.

-- These keep the cost of a question apart from the length of the list.
CREATE INDEX history_by_report ON history (report_id) WHERE report_id IS NOT NULL;
CREATE INDEX suppression_by_time ON suppression (suppressed_at DESC, address_key, scope, lifted_at);
CREATE INDEX suppression_lifted ON suppression (lifted_at) WHERE lifted_at IS NOT NULL;

-- The other ways to write an international address, in lower case.
CREATE TABLE spelling (
    spelling    TEXT NOT NULL,
    address_key TEXT NOT NULL,
    PRIMARY KEY (spelling, address_key)
) WITHOUT ROWID;

-- The reports that the inspector has listed, by their id as a number.
CREATE TABLE seen (
    report INTEGER PRIMARY KEY
);

-- For each kind of export, the last history row that it covered.
CREATE TABLE export_mark (
    name     TEXT PRIMARY KEY,
    revision INTEGER NOT NULL
) WITHOUT ROWID;

-- Until when the webhook's receiver has asked to be left alone. At most one row.
CREATE TABLE webhook_pause (
    until INTEGER NOT NULL
);

-- A stable interface, for lookups: `suppressed` under each spelling.
CREATE VIEW suppressed_spelling AS
SELECT address_key AS email_key, scope FROM suppression WHERE lifted_at IS NULL
UNION ALL
SELECT spelling, scope FROM spelling JOIN suppression USING (address_key) WHERE lifted_at IS NULL;
