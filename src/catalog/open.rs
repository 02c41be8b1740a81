//! Opening, recognising and migrating a catalog file.

use super::Catalog;
use super::obstacle::{explain, obstacle};
use crate::formats::disk;
use anyhow::{Context, Result, bail, ensure};
use rusqlite::{Connection, OpenFlags, TransactionBehavior, config::DbConfig};
use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Append only: users' catalogs have run the released ones.
const MIGRATIONS: &[&str] = &[
    include_str!("../../migrations/0001_catalog.sql"),
    include_str!("../../migrations/0002_curation.sql"),
    include_str!("../../migrations/0003_provenance.sql"),
];
const APPLICATION_ID: i32 = i32::from_be_bytes(*b"FLDB");
/// How long a write waits for another process's.
pub(super) const LOCK_WAIT: Duration = Duration::from_secs(120);

pub fn default_path() -> Result<PathBuf> {
    let folder =
        dirs::data_dir().context("there is no home folder for the catalog; pass --catalog FILE")?;
    Ok(folder.join("fieldbench").join("catalog.sqlite"))
}

impl Catalog {
    /// Opens the catalog, creating it if there is none.
    pub fn open(path: &Path) -> Result<Self> {
        let path = std::path::absolute(path).context("the catalog's path is empty")?;
        let open = || {
            vet_header(&path)?;
            let folder = path.parent().unwrap_or(&path);
            disk::create_folder(folder)?;
            let flags = OpenFlags::default() - OpenFlags::SQLITE_OPEN_URI;
            let mut connection = Connection::open_with_flags(&path, flags)?;
            if connection.is_readonly(rusqlite::MAIN_DB)?
                && (1..MIGRATIONS.len()).contains(&schema_version(&connection)?)
            {
                return upgraded_copy(&connection);
            }
            prepare(&mut connection)?;
            choose_journal(&connection, is_local(&path))?;
            anyhow::Ok(connection)
        };
        let connection = open()
            .or_else(|error| match obstacle(&error, &path) {
                Some(_) => copied_aside(&path).map_err(|_| explain(error, &path)),
                None => Err(error),
            })
            .with_context(|| format!("cannot open the catalog {}", path.display()))?;
        Ok(Self { connection, path, measure_ids: Default::default() })
    }

    /// For commands that add no dataset: a catalog that does not exist reads as empty and is not
    /// created.
    pub fn open_existing(path: &Path) -> Result<Self> {
        if !matches!(path.try_exists(), Ok(false)) {
            return Self::open(path);
        }
        let mut connection = Connection::open_in_memory()?;
        prepare(&mut connection)?;
        Ok(Self { connection, path: path.to_owned(), measure_ids: Default::default() })
    }

    /// The schema's version, the journal mode and the outcome of SQLite's own check.
    pub fn health(&self) -> Result<(usize, String, String)> {
        self.read(|connection| {
            let text = |pragma: &str| connection.pragma_query_value(None, pragma, |row| row.get(0));
            Ok((schema_version(connection)?, text("journal_mode")?, text("quick_check")?))
        })
    }

    pub fn sqlite_version() -> &'static str {
        rusqlite::version()
    }
}

/// Looks before SQLite does, which would recover or checkpoint another program's database.
fn vet_header(path: &Path) -> Result<()> {
    let Ok(metadata) = std::fs::metadata(path) else { return Ok(()) };
    ensure!(metadata.is_file(), "it is not a file; name a file such as catalog.sqlite");
    // Closing any handle to a file drops this process's locks on it, so look only once.
    static VETTED: std::sync::Mutex<Vec<PathBuf>> = std::sync::Mutex::new(Vec::new());
    let mut vetted = VETTED.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    if vetted.iter().any(|other| other == path) {
        return Ok(());
    }
    let mut header = Vec::new();
    File::open(path)?.take(100).read_to_end(&mut header)?;
    if !header.is_empty() {
        ensure!(
            header.len() == 100 && header.starts_with(b"SQLite format 3\0"),
            "it is no fieldbench catalog; choose another file with --catalog"
        );
        let field = |offset: usize| i32::from_be_bytes(header.as_chunks().0[offset / 4]);
        vet(field(68), field(60))?;
    }
    vetted.push(path.to_owned());
    Ok(())
}

fn vet(application_id: i32, version: i32) -> Result<usize> {
    ensure!(
        application_id == APPLICATION_ID,
        "it is another program's database, no fieldbench catalog; choose another file with \
         --catalog"
    );
    match usize::try_from(version) {
        Ok(version) if version <= MIGRATIONS.len() => Ok(version),
        _ => bail!(
            "a newer release of fieldbench wrote it (format {version}; this one reads up to {}); \
             upgrade fieldbench",
            MIGRATIONS.len()
        ),
    }
}

fn schema_version(connection: &Connection) -> Result<usize> {
    let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) FROM \
                 pragma_application_id, pragma_user_version";
    match connection.query_row(query, [], |row| <(i32, i32, i64)>::try_from(row))? {
        (0, 0, 0) => Ok(0),
        (application_id, version, _) => vet(application_id, version),
    }
}

fn prepare(connection: &mut Connection) -> Result<()> {
    connection.busy_timeout(LOCK_WAIT)?;
    connection.set_prepared_statement_cache_capacity(64);
    // A newer version may stand in the write-ahead log alone; refusing it must not checkpoint.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
    let version = schema_version(connection)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)?;
    if version < MIGRATIONS.len() {
        // A migration may rebuild a table that others refer to.
        connection.pragma_update(None, "foreign_keys", false)?;
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        // Another process may have migrated while this one waited for the lock.
        for migration in &MIGRATIONS[schema_version(&transaction)?..] {
            transaction.execute_batch(migration)?;
        }
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
        transaction.pragma_update(None, "user_version", MIGRATIONS.len() as i64)?;
        transaction.commit()?;
    }
    Ok(connection.pragma_update(None, "foreign_keys", true)?)
}

/// Even reading through a write-ahead log needs a new file beside it, unless another program has
/// made that.
fn copied_aside(path: &Path) -> Result<Connection> {
    let (folder, log) = (tempfile::tempdir()?, |path: &Path| {
        PathBuf::from(OsString::from_iter([path.as_os_str(), "-wal".as_ref()]))
    });
    let copy = folder.path().join("catalog.sqlite");
    // `fs::copy` would keep the permissions too.
    let duplicate =
        |from: &Path, to: &Path| std::io::copy(&mut File::open(from)?, &mut File::create(to)?);
    duplicate(path, &copy)?;
    if log(path).exists() {
        duplicate(&log(path), &log(&copy))?;
    }
    upgraded_copy(&Connection::open(&copy)?)
}

/// An older catalog that cannot be written is upgraded in a temporary database, which is read-only
/// too.
pub(super) fn upgraded_copy(original: &Connection) -> Result<Connection> {
    let mut copy = Connection::open("")?;
    copy_whole(original, &mut copy)?;
    prepare(&mut copy)?;
    copy.pragma_update(None, "query_only", true)?;
    Ok(copy)
}

/// In one step, so that no other program's writing comes between.
pub(super) fn copy_whole(from: &Connection, to: &mut Connection) -> Result<()> {
    Ok(rusqlite::backup::Backup::new(from, to)?.run_to_completion(
        i32::MAX,
        Duration::from_millis(50),
        None,
    )?)
}

/// A write-ahead log needs shared memory, and corrupts databases on network and FUSE file systems.
pub(super) fn choose_journal(connection: &Connection, is_local: bool) -> Result<()> {
    if connection.is_readonly(rusqlite::MAIN_DB)? {
        return Ok(());
    }
    let switched =
        connection.pragma_update(None, "journal_mode", if is_local { "wal" } else { "delete" });
    match switched {
        Ok(()) if is_local => Ok(connection.pragma_update(None, "synchronous", "normal")?),
        // Switching does not wait for other processes; the rollback journal is safe meanwhile.
        Err(error)
            if is_local && error.sqlite_error_code() == Some(rusqlite::ErrorCode::DatabaseBusy) =>
        {
            Ok(())
        }
        other => Ok(other?),
    }
}

#[cfg(target_os = "linux")]
fn is_local(path: &Path) -> bool {
    rustix::fs::statfs(path).is_ok_and(|status| is_local_type(status.f_type as u32))
}

#[cfg(not(target_os = "linux"))]
fn is_local(_: &Path) -> bool {
    false
}

/// Lists the safe ones, so that an unknown cluster file system gets the safe journal.
#[cfg(target_os = "linux")]
pub(super) fn is_local_type(magic: u32) -> bool {
    const EXT: u32 = 0xEF53;
    const XFS: u32 = 0x5846_5342;
    const BTRFS: u32 = 0x9123_683E;
    const ZFS: u32 = 0x2FC1_2FC1;
    const F2FS: u32 = 0xF2F5_2010;
    const TMPFS: u32 = 0x0102_1994;
    const OVERLAY: u32 = 0x794C_7630;
    [EXT, XFS, BTRFS, ZFS, F2FS, TMPFS, OVERLAY].contains(&magic)
}
