//! A bundle is gzip-compressed JSON lines: a header, then one for each item.

use super::{BundledItem, ForeignResult};
use crate::catalog::{Catalog, Outcome, StoredResult};
use crate::formats::{disk, output};
use crate::model::text::{counted, glob_matches, interned};
use crate::model::{Evaluation, Measure, Progress, Score};
use crate::tracks::TRACKS;
use anyhow::{Context, Result, ensure};
use flate2::{Compression, bufread::MultiGzDecoder, write::GzEncoder};
use serde::{Deserialize, Serialize};
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;

/// From 2 on, results state the version of their scoring, which a reader must not ignore.
const VERSION: u32 = 2;
const LONGEST_LINE: u64 = 1 << 28;

#[derive(Serialize, Deserialize)]
struct Header {
    fieldbench_bundle: u32,
}

/// Writes the current results, without any image, path or command. Returns what to tell the user.
pub fn bundle(
    catalog: &Catalog,
    data: &[String],
    globs: &[String],
    path: &Path,
    progress: &dyn Progress,
) -> Result<String> {
    let items = Vec::from_iter(catalog.select(data, progress)?.into_iter().flat_map(|part| {
        part.items.into_iter().map(move |id| (part.dataset.info.name.clone(), id))
    }));
    let mut methods = std::collections::HashMap::new();
    for &track in TRACKS {
        methods.extend(
            catalog
                .current_methods(track)?
                .into_iter()
                .map(|stored| (stored.id, (track, stored.method))),
        );
    }
    if let Some(glob) = globs
        .iter()
        .find(|glob| methods.values().all(|(_, method)| !glob_matches(glob, &method.name)))
    {
        anyhow::bail!(crate::model::text::unknown_name(
            "method with results",
            glob,
            methods.values().map(|(_, method)| &method.name)
        ));
    }
    methods.retain(|_, (_, method)| {
        globs.is_empty() || globs.iter().any(|glob| glob_matches(glob, &method.name))
    });
    let (mut out, mut count) = (BufWriter::new(GzEncoder::new(Vec::new(), Compression::fast())), 0);
    writeln!(out, "{}", serde_json::to_string(&Header { fieldbench_bundle: VERSION })?)?;
    progress.begin("Bundling", items.len());
    catalog.snapshot(|| {
        for (dataset, id) in items {
            let item = catalog.item(id)?.item;
            let mut bundled = BundledItem {
                dataset,
                inputs_hash: item.inputs_hash(),
                item: item.name,
                results: Vec::new(),
            };
            for result in catalog.results(id)? {
                let current = methods
                    .get(&result.method_id)
                    .filter(|(_, method)| result.is_current(method, &bundled.inputs_hash));
                let Some((track, method)) = current.cloned() else { continue };
                let (environment, outcome) =
                    (catalog.environment(result.environment_id)?, outcome_of(catalog, &result)?);
                let (version, parameters) = (method.version, method.parameters);
                bundled.results.push(ForeignResult {
                    track: track.name().into(),
                    scoring: track.scoring_version(),
                    method: method.name,
                    version,
                    parameters,
                    environment,
                    outcome,
                });
            }
            count += bundled.results.len();
            if !bundled.results.is_empty() {
                writeln!(out, "{}", serde_json::to_string(&bundled)?)?;
            }
            progress.advance();
        }
        Ok(())
    })?;
    ensure!(count > 0, "there are no current results for this selection");
    catalog.vet_output(path)?;
    output::write(path, "a bundle", &out.into_inner()?.finish()?)?;
    Ok(format!("{} in {}", counted(count, "result"), path.display()))
}

pub(super) fn outcome_of(catalog: &Catalog, result: &StoredResult) -> Result<Outcome> {
    if let Some(cause) = &result.failure {
        // What follows is the method's own output, which is nobody else's business.
        return Ok(Outcome::Failed(cause.lines().next().unwrap_or_default().into()));
    }
    let score =
        |(Measure { metric, region, statistic }, value, count): (Measure, f64, u64)| Score {
            metric: interned(&metric),
            region: interned(&region),
            statistic: interned(&statistic),
            value,
            count,
        };
    let scores = catalog
        .scores(result)?
        .into_iter()
        .filter(|score| score.0 != Measure::time())
        .map(score)
        .collect();
    Ok(Outcome::Done(Evaluation {
        scores,
        seconds: result.seconds,
        warnings: result.warnings.clone(),
        ..Evaluation::default()
    }))
}

pub(super) fn is_bundle(path: &Path) -> Result<bool> {
    disk::decoding(path, || {
        disk::vetted_length(path)?;
        Ok(BufReader::new(std::fs::File::open(path)?).fill_buf()?.starts_with(&[0x1f, 0x8b]))
    })
}

pub(super) fn for_each_bundled(
    path: &Path,
    visit: &mut dyn FnMut(BundledItem) -> Result<()>,
) -> Result<()> {
    let mut input = BufReader::new(MultiGzDecoder::new(BufReader::new(std::fs::File::open(path)?)));
    let mut next_line = || {
        let mut line = Vec::new();
        input
            .by_ref()
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut line)
            .map(|_| line)
            .context("the bundle is damaged")
    };
    let Header { fieldbench_bundle } =
        serde_json::from_slice(&next_line()?).ok().context("this is no fieldbench bundle")?;
    ensure!(
        fieldbench_bundle <= VERSION,
        "a newer release of fieldbench wrote it; upgrade fieldbench"
    );
    loop {
        match next_line()? {
            end if end.is_empty() => return Ok(()),
            line => visit(serde_json::from_slice(&line).context("the bundle is damaged")?)?,
        }
    }
}
