//! Why a catalog cannot be written, in a user's words.

use rusqlite::ErrorCode;
use std::path::Path;

/// SQLite reports a full disk and a read-only folder under several codes, and some name neither.
pub fn obstacle(error: &anyhow::Error, path: &Path) -> Option<&'static str> {
    let code = error.downcast_ref::<rusqlite::Error>()?.sqlite_error_code()?;
    let folder = path.parent()?;
    let is_full = rustix::fs::statvfs(folder)
        .is_ok_and(|disk| disk.f_bavail.saturating_mul(disk.f_frsize) < 1 << 16);
    let is_locked = |path: &Path| {
        path.exists() && rustix::fs::access(path, rustix::fs::Access::WRITE_OK).is_err()
    };
    match code {
        ErrorCode::ReadOnly | ErrorCode::CannotOpen if is_locked(folder) || is_locked(path) => {
            Some(
                "it or its folder is read-only; `fieldbench backup FILE` makes a copy that you \
                 can give to --catalog",
            )
        }
        ErrorCode::DiskFull
        | ErrorCode::ReadOnly
        | ErrorCode::CannotOpen
        | ErrorCode::SystemIoFailure
            if is_full || code == ErrorCode::DiskFull =>
        {
            Some("the disk is full; free some space, such as with `fieldbench gc --all`")
        }
        _ => None,
    }
}

pub fn explain(error: anyhow::Error, path: &Path) -> anyhow::Error {
    obstacle(&error, path).map_or(error, anyhow::Error::msg)
}
