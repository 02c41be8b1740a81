-- What a result depends on besides its method and its item, and a faster way to read results.

-- The version of the track's scoring. All earlier results were scored by the first.
ALTER TABLE results ADD COLUMN scoring INTEGER NOT NULL DEFAULT 1;

-- Times from two graphics adapters are not comparable.
CREATE TABLE new_environments (
    id        INTEGER PRIMARY KEY,
    host      TEXT NOT NULL,
    threads   INTEGER NOT NULL,
    jobs      INTEGER NOT NULL,
    libraries TEXT NOT NULL,
    hardware  TEXT NOT NULL,
    adapter   TEXT NOT NULL, -- empty if none was used or recorded
    UNIQUE (host, threads, jobs, libraries, hardware, adapter)
) STRICT;
INSERT INTO new_environments SELECT id, host, threads, jobs, libraries, hardware, '' FROM environments;
DROP TABLE environments;
ALTER TABLE new_environments RENAME TO environments;

-- Items that a track could not load at its last attempt. That is no method's result, so results
-- with the status 'unreadable' are no longer written, and never read.
CREATE TABLE unreadable_items (
    item_id INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    track   TEXT NOT NULL,
    cause   TEXT NOT NULL,
    PRIMARY KEY (item_id, track)
) STRICT, WITHOUT ROWID;
INSERT OR REPLACE INTO unreadable_items
SELECT item_id, track, failure FROM results JOIN methods ON methods.id = method_id
WHERE status = 'unreadable' ORDER BY results.id;

-- Counts the changes to an item's results. It outlives the item, whose id may be used again.
CREATE TABLE item_revisions (
    item_id  INTEGER PRIMARY KEY,
    revision INTEGER NOT NULL
) STRICT;
INSERT INTO item_revisions SELECT DISTINCT item_id, 1 FROM results;

CREATE TRIGGER result_added AFTER INSERT ON results BEGIN
    INSERT INTO item_revisions VALUES (new.item_id, 1)
    ON CONFLICT DO UPDATE SET revision = revision + 1;
END;

CREATE TRIGGER result_removed AFTER DELETE ON results BEGIN
    UPDATE item_revisions SET revision = revision + 1 WHERE item_id = old.item_id;
END;

-- Digests copy an item's results, and its scores of one measure, into one row each, since a
-- leaderboard spends its time on rows and not on bytes. They may be deleted at any time.
CREATE TABLE result_digests (
    item_id  INTEGER PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    revision INTEGER NOT NULL, -- of the item, when it was made
    records  BLOB NOT NULL
) STRICT;

CREATE TABLE score_digests (
    item_id       INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    measure_id    INTEGER NOT NULL REFERENCES measures,
    newest_result INTEGER NOT NULL, -- later ones are not in it
    records       BLOB NOT NULL,
    PRIMARY KEY (item_id, measure_id)
) STRICT;

-- The program only adds and removes results, but a user may edit them.
CREATE TRIGGER result_edited AFTER UPDATE ON results BEGIN
    DELETE FROM result_digests WHERE item_id IN (old.item_id, new.item_id);
    DELETE FROM score_digests WHERE item_id IN (old.item_id, new.item_id);
    INSERT INTO item_revisions VALUES (new.item_id, 1)
    ON CONFLICT DO UPDATE SET revision = revision + 1;
END;

CREATE TRIGGER score_edited AFTER UPDATE ON scores BEGIN
    UPDATE results SET id = id WHERE id IN (old.result_id, new.result_id);
END;
