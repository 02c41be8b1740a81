PRAGMA foreign_keys = OFF;
PRAGMA application_id = 1179403330;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE claims (
    item_id   INTEGER NOT NULL,
    method_id INTEGER NOT NULL,
    run_id    INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    PRIMARY KEY (item_id, method_id)
) STRICT, WITHOUT ROWID;
CREATE TABLE commands (
    name       TEXT PRIMARY KEY,
    definition TEXT NOT NULL
) STRICT;
INSERT INTO "commands" VALUES('mine','{"command":{"name":"mine","track":"flow","arguments":["sh","-c","exit 3","{first}","{second}","{output}"],"folder":"/data","is_persistent":false,"parameters":{}},"watched":[],"stamps":{}}');
CREATE TABLE dataset_facts (
    dataset_id INTEGER NOT NULL REFERENCES datasets ON DELETE CASCADE,
    name       TEXT NOT NULL,
    value      TEXT NOT NULL,
    PRIMARY KEY (dataset_id, name)
) STRICT, WITHOUT ROWID;
INSERT INTO "dataset_facts" VALUES(1,'note','for the paper');
CREATE TABLE dataset_tags (
    dataset_id INTEGER NOT NULL REFERENCES datasets ON DELETE CASCADE,
    tag        TEXT NOT NULL,
    PRIMARY KEY (dataset_id, tag)
) STRICT, WITHOUT ROWID;
INSERT INTO "dataset_tags" VALUES(1,'lab');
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
INSERT INTO "datasets" VALUES(1,'set','/data/set','imported','plain','','','2026-12-21T10:52:51Z');
CREATE TABLE "environments" (
    id        INTEGER PRIMARY KEY,
    host      TEXT NOT NULL,
    threads   INTEGER NOT NULL,
    jobs      INTEGER NOT NULL,
    libraries TEXT NOT NULL,
    hardware  TEXT NOT NULL,
    adapter   TEXT NOT NULL, -- empty if none was used or recorded
    UNIQUE (host, threads, jobs, libraries, hardware, adapter)
) STRICT;
INSERT INTO "environments" VALUES(1,'lab',1,2,'fieldbench 0.1.0, SQLite 3.55.0, OpenCV 4.6.0','AMD EPYC, 2 cores','');
CREATE TABLE files (
    id          INTEGER PRIMARY KEY,
    dataset_id  INTEGER NOT NULL REFERENCES datasets ON DELETE CASCADE,
    path        TEXT NOT NULL,
    size        INTEGER NOT NULL,
    modified_ns INTEGER NOT NULL,
    hash        TEXT NOT NULL,
    UNIQUE (dataset_id, path)
) STRICT;
INSERT INTO "files" VALUES(1,1,'1.pgm',27,1797850371438856502,'ed907e9e5110f7fb6f61a033a93c609521755398659b4ca8c8a8a04d96e6d3e1');
INSERT INTO "files" VALUES(2,1,'2.pgm',27,1797850371438902180,'ed907e9e5110f7fb6f61a033a93c609521755398659b4ca8c8a8a04d96e6d3e1');
INSERT INTO "files" VALUES(3,1,'1.flo',140,1797850371438941429,'a5a18aa6f279be4bd3dca23689c3631630f05927101ef11b55076f45ac829464');
CREATE TABLE frozen_items (
    subset      TEXT NOT NULL REFERENCES subsets ON DELETE CASCADE,
    dataset     TEXT NOT NULL,
    kind        TEXT NOT NULL,
    item        TEXT NOT NULL,
    inputs_hash TEXT NOT NULL,
    PRIMARY KEY (subset, dataset, kind, item)
) STRICT, WITHOUT ROWID;
INSERT INTO "frozen_items" VALUES('dark','set','pair','1','339827ba87fc5d634d3d07f1fd6edd05');
CREATE TABLE item_facts (
    item_id INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    name    TEXT NOT NULL,
    value   TEXT NOT NULL,
    PRIMARY KEY (item_id, name)
) STRICT, WITHOUT ROWID;
INSERT INTO "item_facts" VALUES(1,'lux','3');
CREATE TABLE item_files (
    item_id  INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    position INTEGER NOT NULL,
    role     TEXT NOT NULL,
    file_id  INTEGER NOT NULL REFERENCES files ON DELETE CASCADE,
    PRIMARY KEY (item_id, position)
) STRICT, WITHOUT ROWID;
INSERT INTO "item_files" VALUES(1,0,'first',1);
INSERT INTO "item_files" VALUES(1,1,'second',2);
INSERT INTO "item_files" VALUES(1,2,'flow',3);
CREATE TABLE item_revisions (
    item_id  INTEGER PRIMARY KEY,
    revision INTEGER NOT NULL
) STRICT;
INSERT INTO "item_revisions" VALUES(1,3);
CREATE TABLE item_tags (
    item_id INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    tag     TEXT NOT NULL,
    PRIMARY KEY (item_id, tag)
) STRICT, WITHOUT ROWID;
INSERT INTO "item_tags" VALUES(1,'night');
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
INSERT INTO "items" VALUES(1,1,'pair','1','set',4,4,'{}');
CREATE TABLE measurements (
    item_id     INTEGER PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    inputs_hash TEXT NOT NULL,
    version     INTEGER NOT NULL,
    properties  TEXT NOT NULL, -- a JSON object of numbers
    thumbnail   BLOB NOT NULL
) STRICT;
INSERT INTO "measurements" VALUES(1,'339827ba87fc5d634d3d07f1fd6edd05',1,'{"blur":0.3333333432674408,"max_motion":5.0,"median_motion":5.0,"overexposed":0.0,"p95_motion":5.0,"underexposed":6.25,"unknown":0.0,"untextured":0.0}',X'');
CREATE TABLE measures (
    id        INTEGER PRIMARY KEY,
    metric    TEXT NOT NULL,
    region    TEXT NOT NULL,
    statistic TEXT NOT NULL,
    UNIQUE (metric, region, statistic)
) STRICT;
INSERT INTO "measures" VALUES(1,'ee','all','avg');
INSERT INTO "measures" VALUES(2,'ee','all','sd');
INSERT INTO "measures" VALUES(3,'ee','all','r0.5');
INSERT INTO "measures" VALUES(4,'ee','all','r1.0');
INSERT INTO "measures" VALUES(5,'ee','all','r2.0');
INSERT INTO "measures" VALUES(6,'ee','all','r3.0');
INSERT INTO "measures" VALUES(7,'ee','all','a50');
INSERT INTO "measures" VALUES(8,'ee','all','a75');
INSERT INTO "measures" VALUES(9,'ee','all','a95');
INSERT INTO "measures" VALUES(10,'ee','all','fl');
INSERT INTO "measures" VALUES(11,'ee','all','wauc');
INSERT INTO "measures" VALUES(12,'ee','s0-10','avg');
INSERT INTO "measures" VALUES(13,'ee','s0-10','sd');
INSERT INTO "measures" VALUES(14,'ee','s0-10','r0.5');
INSERT INTO "measures" VALUES(15,'ee','s0-10','r1.0');
INSERT INTO "measures" VALUES(16,'ee','s0-10','r2.0');
INSERT INTO "measures" VALUES(17,'ee','s0-10','r3.0');
INSERT INTO "measures" VALUES(18,'ee','s0-10','a50');
INSERT INTO "measures" VALUES(19,'ee','s0-10','a75');
INSERT INTO "measures" VALUES(20,'ee','s0-10','a95');
INSERT INTO "measures" VALUES(21,'ee','s0-10','fl');
INSERT INTO "measures" VALUES(22,'ee','s0-10','wauc');
INSERT INTO "measures" VALUES(23,'ae','all','avg');
INSERT INTO "measures" VALUES(24,'ae','all','sd');
INSERT INTO "measures" VALUES(25,'ae','all','r2.5');
INSERT INTO "measures" VALUES(26,'ae','all','r5.0');
INSERT INTO "measures" VALUES(27,'ae','all','r10.0');
INSERT INTO "measures" VALUES(28,'ae','all','a50');
INSERT INTO "measures" VALUES(29,'ae','all','a75');
INSERT INTO "measures" VALUES(30,'ae','all','a95');
INSERT INTO "measures" VALUES(31,'ae','s0-10','avg');
INSERT INTO "measures" VALUES(32,'ae','s0-10','sd');
INSERT INTO "measures" VALUES(33,'ae','s0-10','r2.5');
INSERT INTO "measures" VALUES(34,'ae','s0-10','r5.0');
INSERT INTO "measures" VALUES(35,'ae','s0-10','r10.0');
INSERT INTO "measures" VALUES(36,'ae','s0-10','a50');
INSERT INTO "measures" VALUES(37,'ae','s0-10','a75');
INSERT INTO "measures" VALUES(38,'ae','s0-10','a95');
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
INSERT INTO "methods" VALUES(1,'flow','zero','built-in','1','',NULL);
INSERT INTO "methods" VALUES(2,'flow','mine','own','7fc37b4c8ace','','mine');
INSERT INTO "methods" VALUES(3,'flow','exact','submitted','1','',NULL);
CREATE TABLE result_digests (
    item_id  INTEGER PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    revision INTEGER NOT NULL, -- of the item, when it was made
    records  BLOB NOT NULL
) STRICT;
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
    computed_at    INTEGER NOT NULL DEFAULT (unixepoch()), scoring INTEGER NOT NULL DEFAULT 1,
    UNIQUE (item_id, method_id)
) STRICT;
INSERT INTO "results" VALUES(1,1,2,1,'7fc37b4c8ace','','339827ba87fc5d634d3d07f1fd6edd05','failed','it ended with exit code 3',NULL,'',1797850372,1);
INSERT INTO "results" VALUES(2,1,1,1,'1','','339827ba87fc5d634d3d07f1fd6edd05','done',NULL,4.316e-06,'',1797850372,1);
INSERT INTO "results" VALUES(3,1,3,1,'1','','339827ba87fc5d634d3d07f1fd6edd05','done',NULL,NULL,'',1797850372,1);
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
INSERT INTO "runs" VALUES(1,'{"track":"flow","data":["set"],"methods":["zero","mine"],"redo":"Nothing","resources":{"jobs":null,"threads":1,"timeout":3600.0,"memory":null,"adapter":null},"sharding":null}','done',0,'2026-12-21T10:52:51Z',1,1,2,1797850371.63,0);
CREATE TABLE score_digests (
    item_id       INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    measure_id    INTEGER NOT NULL REFERENCES measures,
    newest_result INTEGER NOT NULL, -- later ones are not in it
    records       BLOB NOT NULL,
    PRIMARY KEY (item_id, measure_id)
) STRICT;
CREATE TABLE scores (
    result_id  INTEGER NOT NULL REFERENCES results ON DELETE CASCADE,
    measure_id INTEGER NOT NULL REFERENCES measures,
    value      REAL NOT NULL,
    count      INTEGER NOT NULL,
    PRIMARY KEY (result_id, measure_id)
) STRICT, WITHOUT ROWID;
INSERT INTO "scores" VALUES(2,1,5.0,16);
INSERT INTO "scores" VALUES(2,2,0.0,16);
INSERT INTO "scores" VALUES(2,3,100.0,16);
INSERT INTO "scores" VALUES(2,4,100.0,16);
INSERT INTO "scores" VALUES(2,5,100.0,16);
INSERT INTO "scores" VALUES(2,6,100.0,16);
INSERT INTO "scores" VALUES(2,7,5.0,16);
INSERT INTO "scores" VALUES(2,8,5.0,16);
INSERT INTO "scores" VALUES(2,9,5.0,16);
INSERT INTO "scores" VALUES(2,10,100.0,16);
INSERT INTO "scores" VALUES(2,11,1.98019801980198022206e-02,16);
INSERT INTO "scores" VALUES(2,12,5.0,16);
INSERT INTO "scores" VALUES(2,13,0.0,16);
INSERT INTO "scores" VALUES(2,14,100.0,16);
INSERT INTO "scores" VALUES(2,15,100.0,16);
INSERT INTO "scores" VALUES(2,16,100.0,16);
INSERT INTO "scores" VALUES(2,17,100.0,16);
INSERT INTO "scores" VALUES(2,18,5.0,16);
INSERT INTO "scores" VALUES(2,19,5.0,16);
INSERT INTO "scores" VALUES(2,20,5.0,16);
INSERT INTO "scores" VALUES(2,21,100.0,16);
INSERT INTO "scores" VALUES(2,22,1.98019801980198022206e-02,16);
INSERT INTO "scores" VALUES(2,23,78.6900675259798,16);
INSERT INTO "scores" VALUES(2,24,1.42108547152020037174e-14,16);
INSERT INTO "scores" VALUES(2,25,100.0,16);
INSERT INTO "scores" VALUES(2,26,100.0,16);
INSERT INTO "scores" VALUES(2,27,100.0,16);
INSERT INTO "scores" VALUES(2,28,7.86900675259797850475e+01,16);
INSERT INTO "scores" VALUES(2,29,7.86900675259797850475e+01,16);
INSERT INTO "scores" VALUES(2,30,7.86900675259797850475e+01,16);
INSERT INTO "scores" VALUES(2,31,78.6900675259798,16);
INSERT INTO "scores" VALUES(2,32,1.42108547152020037174e-14,16);
INSERT INTO "scores" VALUES(2,33,100.0,16);
INSERT INTO "scores" VALUES(2,34,100.0,16);
INSERT INTO "scores" VALUES(2,35,100.0,16);
INSERT INTO "scores" VALUES(2,36,7.86900675259797850475e+01,16);
INSERT INTO "scores" VALUES(2,37,7.86900675259797850475e+01,16);
INSERT INTO "scores" VALUES(2,38,7.86900675259797850475e+01,16);
INSERT INTO "scores" VALUES(3,1,0.0,16);
INSERT INTO "scores" VALUES(3,2,0.0,16);
INSERT INTO "scores" VALUES(3,3,0.0,16);
INSERT INTO "scores" VALUES(3,4,0.0,16);
INSERT INTO "scores" VALUES(3,5,0.0,16);
INSERT INTO "scores" VALUES(3,6,0.0,16);
INSERT INTO "scores" VALUES(3,7,0.0,16);
INSERT INTO "scores" VALUES(3,8,0.0,16);
INSERT INTO "scores" VALUES(3,9,0.0,16);
INSERT INTO "scores" VALUES(3,10,0.0,16);
INSERT INTO "scores" VALUES(3,11,100.0,16);
INSERT INTO "scores" VALUES(3,12,0.0,16);
INSERT INTO "scores" VALUES(3,13,0.0,16);
INSERT INTO "scores" VALUES(3,14,0.0,16);
INSERT INTO "scores" VALUES(3,15,0.0,16);
INSERT INTO "scores" VALUES(3,16,0.0,16);
INSERT INTO "scores" VALUES(3,17,0.0,16);
INSERT INTO "scores" VALUES(3,18,0.0,16);
INSERT INTO "scores" VALUES(3,19,0.0,16);
INSERT INTO "scores" VALUES(3,20,0.0,16);
INSERT INTO "scores" VALUES(3,21,0.0,16);
INSERT INTO "scores" VALUES(3,22,100.0,16);
INSERT INTO "scores" VALUES(3,23,0.0,16);
INSERT INTO "scores" VALUES(3,24,0.0,16);
INSERT INTO "scores" VALUES(3,25,0.0,16);
INSERT INTO "scores" VALUES(3,26,0.0,16);
INSERT INTO "scores" VALUES(3,27,0.0,16);
INSERT INTO "scores" VALUES(3,28,0.0,16);
INSERT INTO "scores" VALUES(3,29,0.0,16);
INSERT INTO "scores" VALUES(3,30,0.0,16);
INSERT INTO "scores" VALUES(3,31,0.0,16);
INSERT INTO "scores" VALUES(3,32,0.0,16);
INSERT INTO "scores" VALUES(3,33,0.0,16);
INSERT INTO "scores" VALUES(3,34,0.0,16);
INSERT INTO "scores" VALUES(3,35,0.0,16);
INSERT INTO "scores" VALUES(3,36,0.0,16);
INSERT INTO "scores" VALUES(3,37,0.0,16);
INSERT INTO "scores" VALUES(3,38,0.0,16);
CREATE TABLE settings (
    name  TEXT PRIMARY KEY,
    value ANY NOT NULL
) STRICT;
INSERT INTO "settings" VALUES('estimate bytes',1000000000);
CREATE TABLE subsets (
    name      TEXT PRIMARY KEY,
    filter    TEXT NOT NULL,
    frozen_at TEXT
) STRICT;
INSERT INTO "subsets" VALUES('dark','tag:night and max_motion>1','2026-12-21T10:52:52Z');
CREATE TABLE unreadable_items (
    item_id INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
    track   TEXT NOT NULL,
    cause   TEXT NOT NULL,
    PRIMARY KEY (item_id, track)
) STRICT, WITHOUT ROWID;
CREATE INDEX item_files_by_file ON item_files (file_id);
CREATE INDEX results_by_method ON results (method_id);
CREATE TRIGGER result_added AFTER INSERT ON results BEGIN
    INSERT INTO item_revisions VALUES (new.item_id, 1)
    ON CONFLICT DO UPDATE SET revision = revision + 1;
END;
CREATE TRIGGER result_removed AFTER DELETE ON results BEGIN
    UPDATE item_revisions SET revision = revision + 1 WHERE item_id = old.item_id;
END;
CREATE TRIGGER result_edited AFTER UPDATE ON results BEGIN
    DELETE FROM result_digests WHERE item_id IN (old.item_id, new.item_id);
    DELETE FROM score_digests WHERE item_id IN (old.item_id, new.item_id);
    INSERT INTO item_revisions VALUES (new.item_id, 1)
    ON CONFLICT DO UPDATE SET revision = revision + 1;
END;
CREATE TRIGGER score_edited AFTER UPDATE ON scores BEGIN
    UPDATE results SET id = id WHERE id IN (old.result_id, new.result_id);
END;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('runs',1);
INSERT INTO "sqlite_sequence" VALUES('results',3);
COMMIT;
