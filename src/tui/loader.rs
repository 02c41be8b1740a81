//! Does the slow work, so that the UI thread never waits.

use super::Message;
use crate::catalog::Catalog;
use crate::formats::disk;
use crate::report::leaderboard::{Detail, Leaderboard, Query};
use crate::report::listings;
use crate::report::table::{Format, Table};
use crate::tracks::Track;
use anyhow::{Result, ensure};
use std::path::PathBuf;
use std::sync::{Arc, mpsc};

pub enum Request {
    Datasets,
    Items(String),
    Leaderboard(&'static dyn Track, Query),
    Export(Arc<Leaderboard>, PathBuf),
}

pub enum Response {
    Datasets(Result<Table>),
    Items(String, Result<Table>),
    Leaderboard(Result<Leaderboard>),
    Exported(Result<PathBuf>),
}

pub fn spawn(catalog: Catalog, responses: mpsc::Sender<Message>) -> mpsc::Sender<Request> {
    let (sender, requests) = mpsc::channel();
    std::thread::spawn(move || {
        requests.iter().try_for_each(|request| responses.send(Message::Loaded(answer(&catalog, request))).ok())
    });
    sender
}

pub fn answer(catalog: &Catalog, request: Request) -> Response {
    match request {
        Request::Datasets => Response::Datasets(listings::datasets(catalog)),
        Request::Items(name) => {
            let items = catalog.dataset(&name).and_then(|dataset| listings::items(catalog, &dataset));
            Response::Items(name, items)
        }
        Request::Leaderboard(track, query) => Response::Leaderboard(Leaderboard::build(catalog, track, &query)),
        Request::Export(board, path) => Response::Exported(export(&board, path)),
    }
}

fn export(board: &Leaderboard, path: PathBuf) -> Result<PathBuf> {
    let path = match (path.strip_prefix("~"), dirs::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => std::path::absolute(path)?,
    };
    ensure!(!path.exists(), "{} exists already; choose another name", path.display());
    let mut bytes = Vec::new();
    board.table(Detail::Items).write(&mut bytes, Format::Csv)?;
    disk::write_whole(&path, &bytes)?;
    Ok(path)
}
