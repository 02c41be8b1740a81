-- Curation: what users say of their data, what is measured of it, and saved selections.

-- Free metadata. A note and the reason for an exclusion are the facts 'note' and 'excluded'.
CREATE TABLE dataset_facts (
    dataset_id INTEGER NOT NULL REFERENCES datasets ON DELETE CASCADE,
    name       TEXT NOT NULL,
    value      TEXT NOT NULL,
    PRIMARY KEY (dataset_id, name)
) STRICT, WITHOUT ROWID;

CREATE TABLE item_facts (
    item_id INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    name    TEXT NOT NULL,
    value   TEXT NOT NULL,
    PRIMARY KEY (item_id, name)
) STRICT, WITHOUT ROWID;

-- Valid while the item's inputs and the measuring code's version are these.
CREATE TABLE measurements (
    item_id     INTEGER PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    inputs_hash TEXT NOT NULL,
    version     INTEGER NOT NULL,
    properties  TEXT NOT NULL, -- a JSON object of numbers
    thumbnail   BLOB NOT NULL
) STRICT;

CREATE TABLE subsets (
    name      TEXT PRIMARY KEY,
    filter    TEXT NOT NULL,
    frozen_at TEXT
) STRICT;

-- By name and content, so that a frozen subset outlives removing and importing its dataset again.
CREATE TABLE frozen_items (
    subset      TEXT NOT NULL REFERENCES subsets ON DELETE CASCADE,
    dataset     TEXT NOT NULL,
    kind        TEXT NOT NULL,
    item        TEXT NOT NULL,
    inputs_hash TEXT NOT NULL,
    PRIMARY KEY (subset, dataset, kind, item)
) STRICT, WITHOUT ROWID;

-- Reports state the hardware, which is part of what tells environments apart.
CREATE TABLE new_environments (
    id        INTEGER PRIMARY KEY,
    host      TEXT NOT NULL,
    threads   INTEGER NOT NULL,
    jobs      INTEGER NOT NULL,
    libraries TEXT NOT NULL,
    hardware  TEXT NOT NULL, -- empty if it was not recorded
    UNIQUE (host, threads, jobs, libraries, hardware)
) STRICT;
INSERT INTO new_environments SELECT id, host, threads, jobs, libraries, '' FROM environments;
DROP TABLE environments;
ALTER TABLE new_environments RENAME TO environments;
