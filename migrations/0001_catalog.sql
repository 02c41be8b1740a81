-- The concepts that every track shares. Nothing here knows a track by name.

CREATE TABLE datasets (
    id       INTEGER PRIMARY KEY,
    name     TEXT NOT NULL UNIQUE,
    root     TEXT NOT NULL,
    origin   TEXT NOT NULL,
    layout   TEXT NOT NULL,
    licence  TEXT NOT NULL,
    citation TEXT NOT NULL,
    added_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ'))
) STRICT;

-- Paths are relative to the dataset's root; hashes are BLAKE3.
CREATE TABLE files (
    id          INTEGER PRIMARY KEY,
    dataset_id  INTEGER NOT NULL REFERENCES datasets ON DELETE CASCADE,
    path        TEXT NOT NULL,
    size        INTEGER NOT NULL,
    modified_ns INTEGER NOT NULL,
    hash        TEXT NOT NULL,
    UNIQUE (dataset_id, path)
) STRICT;

CREATE TABLE items (
    id         INTEGER PRIMARY KEY,
    dataset_id INTEGER NOT NULL REFERENCES datasets ON DELETE CASCADE,
    kind       TEXT NOT NULL,
    name       TEXT NOT NULL,
    sequence   TEXT NOT NULL,
    width      INTEGER NOT NULL,
    height     INTEGER NOT NULL,
    properties TEXT NOT NULL, -- a JSON object of strings
    UNIQUE (dataset_id, kind, name)
) STRICT;

CREATE TABLE item_files (
    item_id  INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    position INTEGER NOT NULL,
    role     TEXT NOT NULL,
    file_id  INTEGER NOT NULL REFERENCES files ON DELETE CASCADE,
    PRIMARY KEY (item_id, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX item_files_by_file ON item_files (file_id);

-- The version and parameters that the method last ran with.
CREATE TABLE methods (
    id         INTEGER PRIMARY KEY,
    track      TEXT NOT NULL,
    name       TEXT NOT NULL,
    origin     TEXT NOT NULL,
    version    TEXT NOT NULL,
    parameters TEXT NOT NULL,
    command    TEXT, -- the name of the user's command that it is built on, which may be gone
    UNIQUE (track, name)
) STRICT;

-- Users' own methods. A definition is JSON.
CREATE TABLE commands (
    name       TEXT PRIMARY KEY,
    definition TEXT NOT NULL
) STRICT;

CREATE TABLE settings (
    name  TEXT PRIMARY KEY,
    value ANY NOT NULL
) STRICT;

-- Where and with what results were computed.
CREATE TABLE environments (
    id        INTEGER PRIMARY KEY,
    host      TEXT NOT NULL,
    threads   INTEGER NOT NULL, -- for each method
    jobs      INTEGER NOT NULL, -- methods at a time
    libraries TEXT NOT NULL,
    UNIQUE (host, threads, jobs, libraries)
) STRICT;

CREATE TABLE runs (
    id                 INTEGER PRIMARY KEY AUTOINCREMENT,
    request            TEXT NOT NULL, -- JSON
    state              TEXT NOT NULL,
    newest_result      INTEGER NOT NULL, -- at its start; it computes no later one again
    started_at         TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),
    done               INTEGER NOT NULL DEFAULT 0,
    failed             INTEGER NOT NULL DEFAULT 0,
    total              INTEGER NOT NULL DEFAULT 0,
    resumed_at         REAL, -- Unix time
    finished_at_resume INTEGER
) STRICT;

-- Results that a run is computing. A claim holds only while its run is alive.
CREATE TABLE claims (
    item_id   INTEGER NOT NULL,
    method_id INTEGER NOT NULL,
    run_id    INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    PRIMARY KEY (item_id, method_id)
) STRICT, WITHOUT ROWID;

-- A result is current while its version, parameters and inputs are those of its method and item.
CREATE TABLE results (
    id             INTEGER PRIMARY KEY AUTOINCREMENT, -- so a later result has a larger id
    item_id        INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    method_id      INTEGER NOT NULL REFERENCES methods ON DELETE CASCADE,
    environment_id INTEGER NOT NULL REFERENCES environments,
    version        TEXT NOT NULL,
    parameters     TEXT NOT NULL,
    inputs_hash    TEXT NOT NULL,
    status         TEXT NOT NULL CHECK (status IN ('done', 'failed', 'unreadable')),
    failure        TEXT CHECK ((failure IS NULL) = (status = 'done')), -- a cause, then the end of stderr
    seconds        REAL,
    warnings       TEXT NOT NULL DEFAULT '', -- one a line
    computed_at    INTEGER NOT NULL DEFAULT (unixepoch()),
    UNIQUE (item_id, method_id)
) STRICT;
CREATE INDEX results_by_method ON results (method_id);

CREATE TABLE measures (
    id        INTEGER PRIMARY KEY,
    metric    TEXT NOT NULL,
    region    TEXT NOT NULL,
    statistic TEXT NOT NULL,
    UNIQUE (metric, region, statistic)
) STRICT;

-- Keyed by result first, so that saving one touches a page or two and not one for each measure.
CREATE TABLE scores (
    result_id  INTEGER NOT NULL REFERENCES results ON DELETE CASCADE,
    measure_id INTEGER NOT NULL REFERENCES measures,
    value      REAL NOT NULL,
    count      INTEGER NOT NULL,
    PRIMARY KEY (result_id, measure_id)
) STRICT, WITHOUT ROWID;

CREATE TABLE dataset_tags (
    dataset_id INTEGER NOT NULL REFERENCES datasets ON DELETE CASCADE,
    tag        TEXT NOT NULL,
    PRIMARY KEY (dataset_id, tag)
) STRICT, WITHOUT ROWID;

CREATE TABLE item_tags (
    item_id INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    tag     TEXT NOT NULL,
    PRIMARY KEY (item_id, tag)
) STRICT, WITHOUT ROWID;
