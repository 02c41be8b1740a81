//! One file over HTTP, going on where an earlier attempt stopped.

use crate::formats::disk;
use crate::model::Progress;
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

const MEGABYTE: u64 = 1_000_000;

/// The file appears under its name only when it is whole.
pub fn download(address: &str, path: &Path, progress: &dyn Progress) -> Result<()> {
    disk::create_folder(path.parent().unwrap_or(path))?;
    let (partial, agent) = (path.with_added_extension("part"), super::connection::agent(address)?);
    let length = || fs::metadata(&partial).map_or(0, |metadata| metadata.len());
    while !path.exists() {
        let before = length();
        match attempt(&agent, address, &partial, before, progress) {
            Ok(()) => fs::rename(&partial, path)?,
            // A broken connection is worth another try for as long as the file grows.
            Err(cause) if length() > before => {
                progress.warn(&format!("{cause:#}; resuming at byte {}", length()))
            }
            Err(cause) if before > 0 => bail!("{cause:#}; the same command resumes it"),
            Err(cause) => return Err(cause),
        }
    }
    Ok(())
}

fn attempt(
    agent: &ureq::Agent,
    address: &str,
    partial: &Path,
    kept: u64,
    progress: &dyn Progress,
) -> Result<()> {
    // With the validator, a server sends the whole file if that has changed since.
    let validator = partial.with_added_extension("version");
    let known = fs::read_to_string(&validator).unwrap_or_default();
    let mut request = agent.get(address);
    if kept > 0 {
        request = request.header("Range", format!("bytes={kept}-"));
        request = if known.is_empty() { request } else { request.header("If-Range", &known) };
    }
    let response = request.call().map_err(|cause| match cause.to_string() {
        text if text.contains("UnknownIssuer") || text.contains("BadSignature") => anyhow!(
            "no trusted authority signed the server's certificate; if your institution has its \
             own, name that one's file in SSL_CERT_FILE"
        ),
        _ => cause.into(),
    })?;
    let header = |name: &str| response.headers().get(name).and_then(|value| value.to_str().ok());
    let (start, total) = match response.status().as_u16() {
        200 => (0, header("Content-Length").and_then(|length| length.parse().ok())),
        206 => {
            let range = header("Content-Range")
                .and_then(|range| range.strip_prefix(&format!("bytes {kept}-")));
            (
                kept,
                range
                    .context("the server sends another part than it was asked for")?
                    .rsplit('/')
                    .next()
                    .and_then(|it| it.parse().ok()),
            )
        }
        416 if kept > 0 => return attempt(agent, address, partial, 0, progress),
        _ => bail!("the server answers {}", response.status()),
    };
    let mut file = File::options()
        .create(true)
        .append(true)
        .open(partial)
        .with_context(|| format!("cannot write {}", partial.display()))?;
    if start == 0 {
        file.set_len(0)?;
        let version =
            header("ETag").filter(|tag| !tag.starts_with("W/")).or(header("Last-Modified"));
        disk::write_whole(&validator, version.unwrap_or_default().as_bytes())?;
    }
    let label = format!("Megabytes of {}", crate::datasets::public::file_name(address));
    progress.begin(&label, total.unwrap_or(0u64).saturating_sub(start).div_ceil(MEGABYTE) as usize);
    let mut body = response.into_body().into_reader();
    while io::copy(&mut body.by_ref().take(MEGABYTE), &mut file)? > 0 {
        progress.advance();
    }
    let length = file.metadata()?.len();
    ensure!(total.is_none_or(|total| total == length), "the server stopped after {length} bytes");
    Ok(())
}
