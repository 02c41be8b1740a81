//! A plan as a file, for tasks that never open the catalog. Each piece of work ends as a file of
//! its own beside the plan, put there by renaming, and `collect` merges those.

use super::journal::Journal;
use super::{RunOutcome, local, request_of, slurm};
use crate::catalog::{
    Catalog, Environment, MethodId, Outcome, Provenance, Run, RunId, StoredItem, state,
};
use crate::formats::disk;
use crate::model::text::{Usage, counted};
use crate::model::{Item, Method, Progress};
use crate::runner::record::{Recorder, Tally, environment};
use crate::runner::workers::{Setup, with_workers};
use crate::runner::{Plan, own};
use crate::tracks;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const PLAN_FILE: &str = "plan.json";
/// Stays under the array size that clusters usually allow.
const USUAL_SHARDS: usize = 100;

#[derive(Serialize, Deserialize)]
struct PlanFile {
    /// Results must come from the program that their methods' versions are of.
    release: String,
    setup: Setup,
    shards: usize,
    /// A scheduler starts as many as were asked for, even if there is less to do.
    #[serde(default)]
    requested: usize,
    methods: Vec<(MethodId, Method)>,
    /// Each item with its id and the indices of its methods. They are dealt to the shards in turn.
    pieces: Vec<(i64, Item, Vec<u32>)>,
}

#[derive(Serialize, Deserialize)]
struct Finished {
    environment: Environment,
    /// The version of the track's scoring in the program that computed it.
    #[serde(default = "crate::tracks::first_scoring_version")]
    scoring: u32,
    outcomes: Vec<Outcome>,
}

impl Finished {
    fn read(path: &Path, scoring: u32) -> Result<Self> {
        let finished: Self = read_json(path)?;
        ensure!(
            finished.scoring == scoring,
            "{}: a release that scores differently computed it",
            path.display()
        );
        Ok(finished)
    }
}

fn piece_path(folder: &Path, piece: usize) -> PathBuf {
    folder.join("results").join(format!("{piece}.json"))
}

fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    disk::read_with(path, |bytes| Ok(serde_json::from_slice(bytes)?))
}

impl PlanFile {
    fn missing_pieces(&self, folder: &Path) -> Vec<usize> {
        (0..self.pieces.len()).filter(|&piece| !piece_path(folder, piece).exists()).collect()
    }

    /// They count from 1.
    fn missing_shards(&self, folder: &Path) -> BTreeSet<usize> {
        self.missing_pieces(folder).into_iter().map(|piece| piece % self.shards + 1).collect()
    }
}

pub(super) fn publish(catalog: &mut Catalog, id: RunId, mut plan: Plan) -> Result<RunOutcome> {
    let (folder, sharding) =
        (catalog.run_folder(id), plan.request.sharding.clone().unwrap_or_default());
    plan.split(sharding.shards.unwrap_or(1));
    let mut setup = plan.setup(catalog)?;
    setup.resources.jobs.get_or_insert(1);
    let pieces = plan
        .tasks
        .iter()
        .map(|task| Ok((task.item_id, catalog.item(task.item_id)?.item, task.methods.clone())));
    let (shards, due) = (sharding.shards.unwrap_or(USUAL_SHARDS).min(plan.tasks.len()), plan.due());
    let file = PlanFile {
        release: env!("CARGO_PKG_VERSION").into(),
        setup,
        shards,
        requested: sharding.shards.unwrap_or(0),
        pieces: pieces.collect::<Result<_>>()?,
        methods: plan.methods,
    };
    disk::create_folder(&folder.join("results"))?;
    disk::write_whole(&folder.join(PLAN_FILE), &serde_json::to_vec(&file)?)?;
    if let Some(options) = sharding.slurm {
        own::trust_options(&options.further)?;
        return resubmit(catalog, id);
    }
    catalog
        .resume_run(id, state::SHARDED, due)
        .map(|()| RunOutcome::Planned { plan: folder.join(PLAN_FILE), shards })
}

/// Submits the shards that are neither finished nor known to Slurm.
pub(super) fn resubmit(catalog: &mut Catalog, id: RunId) -> Result<RunOutcome> {
    let (folder, run) = (catalog.run_folder(id), catalog.run(id)?);
    let plan: PlanFile = read_json(&folder.join(PLAN_FILE))?;
    plan.methods.iter().try_for_each(|(_, method)| own::require_trust(method))?;
    if run.state == state::DONE {
        return Ok(RunOutcome::Ended {
            tally: Tally::default(),
            state: state::DONE,
            lacks_estimates: false,
        });
    }
    // A shard that ends between the two looks must not seem lost, so Slurm is asked first.
    let queued = slurm::queued_shards(&folder)?;
    let lost = &plan.missing_shards(&folder) - &queued;
    ensure!(
        !lost.is_empty(),
        "no shard of run {id} is lost: Slurm still has {}; `fieldbench runs collect {id}` merges \
         what is finished",
        counted(queued.len(), "shard")
    );
    let options =
        request_of(&run)?.sharding.and_then(|sharding| sharding.slurm).unwrap_or_default();
    own::require_trusted_options(&options.further)?;
    let job =
        slurm::submit(&folder, &folder.join(PLAN_FILE), &lost, &options, &plan.setup.resources)?;
    catalog.resume_run(
        id,
        state::SHARDED,
        run.total.saturating_sub(run.done + run.failed) as usize,
    )?;
    Ok(RunOutcome::Submitted { job, shards: lost.len() })
}

/// Computes the pieces of one shard that have no file yet.
pub fn compute(path: &Path, shard: usize, progress: &dyn Progress) -> Result<Tally> {
    let (plan, folder): (PlanFile, _) = (read_json(path)?, path.parent().unwrap_or(path));
    ensure!(
        plan.release == env!("CARGO_PKG_VERSION"),
        "{}: fieldbench {} wrote it; plan the run again",
        path.display(),
        plan.release
    );
    ensure!(
        (1..=plan.shards.max(plan.requested)).contains(&shard),
        Usage(format!("{} has the shards 1 to {}", path.display(), plan.shards))
    );
    if shard > plan.shards {
        return Ok(Tally::default());
    }
    let own = (shard - 1..plan.pieces.len())
        .step_by(plan.shards)
        .filter(|&piece| !piece_path(folder, piece).exists());
    let (pieces, environment) = (Vec::from_iter(own), environment(&plan.setup.resources));
    let scoring = tracks::named(&plan.setup.track)?.scoring_version();
    progress.begin(&format!("Shard {shard}"), pieces.len());
    let [next, done, failed] = [0; 3].map(AtomicUsize::new);
    with_workers(
        &plan.setup,
        &local::SignalGuard::begin()?.0,
        environment.jobs,
        progress,
        |worker| {
            while let Some(&piece) = pieces.get(next.fetch_add(1, Relaxed)) {
                let ((_, item, indices), mut outcomes) = (&plan.pieces[piece], Vec::new());
                let methods = indices.iter().map(|&index| {
                    plan.methods
                        .get(index as usize)
                        .map(|(_, method)| method)
                        .context("the plan is damaged")
                });
                worker.work(item, &methods.collect::<Result<Vec<_>>>()?, |_, outcome| {
                    (if outcome.cause().is_some() { &failed } else { &done }).fetch_add(1, Relaxed);
                    outcomes.push(outcome);
                    Ok(())
                })?;
                disk::write_whole(
                    &piece_path(folder, piece),
                    &serde_json::to_vec(&Finished {
                        environment: environment.clone(),
                        scoring,
                        outcomes,
                    })?,
                )?;
                progress.advance();
            }
            Ok(())
        },
    )?;
    Ok(Tally { done: done.into_inner(), failed: failed.into_inner() })
}

/// Merges the finished pieces, and returns the shards that still lack some. A result that is newer
/// than the run stays, so collecting again changes nothing.
pub fn collect(
    catalog: &mut Catalog,
    id: RunId,
    progress: &dyn Progress,
) -> Result<(Tally, BTreeSet<usize>)> {
    let (folder, run) = (catalog.run_folder(id), catalog.run(id)?);
    ensure!(
        request_of(&run)?.sharding.is_some(),
        Usage(format!("run {id} has no shards; its results are in the catalog already"))
    );
    if run.state == state::DONE {
        return Ok(Default::default());
    }
    let (plan, journal): (PlanFile, _) =
        (read_json(&folder.join(PLAN_FILE))?, Journal::open(&folder, progress));
    let scoring = tracks::named(&plan.setup.track)?.scoring_version();
    let mut unreadable = Vec::new();
    let known = catalog.methods(&plan.setup.track)?;
    let (mut recorder, mut missing) = (Recorder::new(catalog, &journal), BTreeSet::new());
    for (piece, (item_id, item, indices)) in plan.pieces.iter().enumerate() {
        let path = piece_path(&folder, piece);
        let finished =
            path.exists().then(|| Finished::read(&path, scoring)).transpose().unwrap_or_else(
                |cause| {
                    journal.warn(&format!("{cause:#}; it is set aside, to be computed again"));
                    std::fs::rename(&path, path.with_extension("damaged")).ok().and(None)
                },
            );
        let Some(Finished { environment, outcomes, .. }) = finished else {
            missing.insert(piece % plan.shards + 1);
            continue;
        };
        if !recorder
            .catalog
            .item(*item_id)
            .is_ok_and(|now| now.item.inputs_hash() == item.inputs_hash())
        {
            journal.warn(&format!(
                "{} has changed or is gone since the run began, so its results are left out",
                item.name
            ));
            continue;
        }
        let (item, results) =
            (StoredItem { id: *item_id, item: item.clone() }, recorder.catalog.results(*item_id)?);
        let provenance = Provenance {
            environment: recorder.catalog.environment_id(&environment)?,
            run: Some(id),
        };
        for (method, outcome) in
            indices.iter().filter_map(|&index| plan.methods.get(index as usize)).zip(outcomes)
        {
            let is_known = known
                .iter()
                .any(|stored| stored.id == method.0 && stored.method.name == method.1.name);
            if is_known
                && !results
                    .iter()
                    .any(|result| result.method_id == method.0 && result.id > run.newest_result)
            {
                match outcome {
                    Outcome::Unreadable(_) => {
                        unreadable.push((provenance, item.clone(), method, outcome))
                    }
                    _ => recorder.save(provenance, &item, method, &outcome)?,
                }
            }
        }
    }
    // These leave no result that would keep a later collection from counting them again.
    if missing.is_empty() {
        for (provenance, item, method, outcome) in unreadable {
            recorder.save(provenance, &item, method, &outcome)?;
        }
    }
    let tally = recorder.tally;
    if missing.is_empty() {
        catalog.end_run(id, state::DONE)?;
    }
    catalog.renew_digests()?;
    Ok((tally, missing))
}

/// `finished` means that only collecting is left.
pub(super) fn observed(folder: &Path, run: Run) -> Run {
    let queued = slurm::has_jobs(folder).then(|| slurm::queued_shards(folder).ok()).flatten();
    let Ok(plan) = read_json::<PlanFile>(&folder.join(PLAN_FILE)) else {
        return Run { state: state::INTERRUPTED.into(), ..run };
    };
    let lacking: usize =
        plan.missing_pieces(folder).into_iter().map(|piece| plan.pieces[piece].2.len()).sum();
    let state = match queued {
        _ if lacking == 0 => "finished",
        Some(queued) if queued.is_empty() => state::INTERRUPTED,
        _ => state::SHARDED,
    };
    Run { state: state.into(), done: run.total.saturating_sub(run.failed + lacking as u32), ..run }
}
