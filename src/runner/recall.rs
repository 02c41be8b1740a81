//! Pictures of items and of stored results. An estimate that has left the cache is computed again.

use super::workers::{Setup, Worker};
use crate::catalog::{Catalog, Outcome, StoredItem, StoredMethod};
use crate::datasets::OutputCache;
use crate::datasets::views::{Answer, Subject, View};
use crate::model::{Method, NoProgress, Output};
use crate::paint::Picture;
use crate::tracks::editor::Editor;
use crate::tracks::{self, TRACKS, Track};
use anyhow::{Context, Result, bail};

/// Those of the item, and of a method's result on it.
pub fn views(catalog: &Catalog, item: &StoredItem, method: Option<&str>) -> Result<Vec<View>> {
    let track =
        method.map(|name| method_on(catalog, item, name)).transpose()?.map(|(track, _)| track);
    Ok(tracks::views(&item.item, track))
}

/// That of the method's track or, with no method, the first that a track has for the item.
pub fn editor(
    catalog: &Catalog,
    item: &StoredItem,
    method: Option<&str>,
) -> Result<Option<Box<dyn Editor>>> {
    if let Some(name) = method {
        return method_on(catalog, item, name)?.0.editor(&item.item, method);
    }
    let mut tracks = TRACKS.iter().filter(|track| track.takes(&item.item));
    tracks.find_map(|track| track.editor(&item.item, None).transpose()).transpose()
}

pub fn has_result(catalog: &Catalog, item: &StoredItem, method: &str) -> bool {
    method_on(catalog, item, method).is_ok_and(|(_, stored)| {
        catalog.results(item.id).is_ok_and(|all| all.iter().any(|it| it.method_id == stored.id))
    })
}

fn method_on(
    catalog: &Catalog,
    item: &StoredItem,
    name: &str,
) -> Result<(&'static dyn Track, StoredMethod)> {
    Ok(catalog
        .method_named(TRACKS.iter().copied().filter(|track| track.accepts(&item.item)), name)?
        .swap_remove(0))
}

/// `methods` are the one that is shown and the one that it is compared with. `gain` multiplies the
/// end of the picture's scale.
pub fn picture(
    catalog: &Catalog,
    item: &StoredItem,
    [method, rival]: [Option<&str>; 2],
    view: &View,
    frame: usize,
    gain: f32,
) -> Result<Picture> {
    let answer = |method: Option<&str>, needs_output| {
        answer(catalog, item, method.context("this view needs a method")?, needs_output)
    };
    view.picture(
        &Subject {
            item: &item.item,
            answer: &answer,
            method,
            rival,
            cache: &catalog.cache_folder(),
            gain,
        },
        frame,
    )
}

/// The most telling view of a result.
pub fn first_picture(catalog: &Catalog, item: i64, method: &str) -> Result<Picture> {
    let item = catalog.item(item)?;
    let view = *views(catalog, &item, Some(method))?.first().context("the item has no pictures")?;
    picture(catalog, &item, [Some(method), None], &view, 0, 1.0)
}

fn answer(catalog: &Catalog, item: &StoredItem, name: &str, needs_output: bool) -> Result<Answer> {
    let (track, stored) = method_on(catalog, item, name)?;
    let method = &stored.method;
    let result = catalog
        .results(item.id)?
        .into_iter()
        .find(|it| it.method_id == stored.id && it.is_current(method, &item.item.inputs_hash()));
    let result = result.with_context(|| {
        format!(
            "{name} has no current result on {}; `fieldbench run {}` computes it",
            item.item.name,
            track.name()
        )
    })?;
    if let Some(cause) = &result.failure {
        bail!("{name} failed here: {cause}");
    }
    let mut output = catalog.estimates()?.load(track.name(), &item.item, method);
    if needs_output && output.is_none() && stored.origin == "built-in" {
        output = recompute(catalog, track, item, method)?;
    }
    Ok(Answer { output, scores: catalog.scores(&result)? })
}

fn recompute(
    catalog: &Catalog,
    track: &'static dyn Track,
    item: &StoredItem,
    method: &Method,
) -> Result<Option<Output>> {
    let folder = tempfile::tempdir()?;
    let scratch = OutputCache::new(folder.path(), u64::MAX);
    let setup = Setup::new(
        track,
        &super::Resources { threads: super::cores(), ..Default::default() },
        catalog.cache_folder(),
        scratch.clone(),
    );
    let check = |_, outcome: Outcome| outcome.cause().map_or(Ok(()), |cause| bail!("{cause}"));
    Worker::new(&setup, &Default::default(), &NoProgress).work(&item.item, &[method], check)?;
    let (output, estimates) =
        (scratch.load(track.name(), &item.item, method), catalog.estimates()?);
    // The picture can be shown whether or not it can be kept.
    let _ = output.as_ref().map(|output| {
        estimates
            .store(track.name(), &item.item, method, output)
            .and(estimates.trim_to(estimates.limit))
    });
    Ok(output)
}
