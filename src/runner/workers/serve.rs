//! The worker process: it loads items and evaluates methods, and never opens the catalog.

use super::process_tree::{self, ProcessTree};
use super::{Instruction, Reply};
use crate::catalog::Outcome;
use crate::datasets::OutputCache;
use crate::gpu;
use crate::model::{Evaluation, Item, Method, contain_panic};
use crate::tracks::{self, Case, Track};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

pub fn contained<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    contain_panic(work).unwrap_or_else(|message| Err(anyhow!("internal error: {message}")))
}

/// Moves the estimate to the cache, and returns the bytes that it takes there.
pub fn keep_estimate(
    estimates: &OutputCache,
    track: &str,
    item: &Item,
    method: &Method,
    evaluation: &mut Evaluation,
) -> Result<u64> {
    evaluation.output.take().map_or(Ok(0), |output| estimates.store(track, item, method, &output))
}

/// The instructions. When they end, the supervisor is gone, and this process takes its descendants
/// with it.
fn listen(scratch: PathBuf) -> Receiver<Instruction> {
    let (sender, instructions) = mpsc::channel();
    std::thread::spawn(move || {
        let lines = io::stdin().lines().map_while(|line| serde_json::from_str(&line.ok()?).ok());
        lines.for_each(|instruction| sender.send(instruction).unwrap_or(()));
        ProcessTree::new(std::process::id(), &scratch).kill();
        let _ = std::fs::remove_dir_all(scratch);
        // Exiting would run the destructors of libraries that another thread is using.
        let _ =
            rustix::process::kill_process(rustix::process::getpid(), rustix::process::Signal::KILL);
    });
    instructions
}

pub fn serve() -> Result<()> {
    let scratch = std::env::var_os(ProcessTree::MARK)
        .filter(|_| process_tree::is_leader())
        .context("workers are started by `fieldbench run`")?;
    // Libraries print to stdout.
    let mut replies = File::from(rustix::io::fcntl_dupfd_cloexec(io::stdout(), 3)?);
    rustix::stdio::dup2_stdout(io::stderr())?;
    // If the machine runs out of memory, a worker should go before its supervisor.
    let _ = std::fs::write("/proc/self/oom_score_adj", "500");
    let instructions = listen(scratch.into());
    let Instruction::Begin(setup) = instructions.recv()? else {
        bail!("the first instruction must be the setup")
    };
    let track = tracks::named(&setup.track)?;
    crate::kernels::keep_freed_memory();
    crate::external::opencv::limit_threads(setup.resources.threads);
    rayon::ThreadPoolBuilder::new().num_threads(setup.resources.threads).build()?.install(
        move || {
            let mut loaded: Option<(Item, Box<dyn Case>)> = None;
            let mut warmed = HashSet::new();
            for instruction in instructions {
                let mut reply = Reply::default();
                match (instruction, &mut loaded) {
                    (Instruction::Open(item), _) => {
                        loaded = None;
                        match contained(|| track.open(&item, &setup.cache)) {
                            Ok(case) => loaded = Some((item, case)),
                            Err(cause) => {
                                reply.outcomes.push(Outcome::Unreadable(format!("{cause:#}")))
                            }
                        }
                    }
                    (Instruction::Evaluate(methods), Some((item, case))) => {
                        warm_up(track, &methods, &mut warmed);
                        for (method, mut result) in
                            methods.iter().zip(evaluate(case.as_mut(), &methods))
                        {
                            match result.as_mut().map_or(Ok(0), |it| {
                                keep_estimate(&setup.estimates, &setup.track, item, method, it)
                            }) {
                                Ok(bytes) => reply.stored_bytes += bytes,
                                Err(cause) => reply.storage_error = Some(format!("{cause:#}")),
                            }
                            reply.outcomes.push(result.into());
                        }
                    }
                    _ => bail!("an instruction came out of turn"),
                }
                // Without a supervisor to read it, the listener ends this process.
                let _ = replies.write_all((serde_json::to_string(&reply)? + "\n").as_bytes());
            }
            Ok(())
        },
    )
}

/// A user's command is never called for nothing; a persistent one warms itself up before it is
/// ready.
fn warm_up(track: &dyn Track, methods: &[Method], warmed: &mut HashSet<String>) {
    for method in methods.iter().filter(|method| method.command.is_none()) {
        if warmed.insert(track.shared_work(method).unwrap_or_else(|| method.name.clone())) {
            // What fails here may yet work on the real item, and otherwise says why there.
            let _ = contained(|| track.warm_up(method));
        }
    }
}

fn evaluate(case: &mut dyn Case, methods: &[Method]) -> Vec<Result<Evaluation>> {
    let results = contained(|| {
        // What loading used is not these methods' adapter.
        gpu::take_used();
        let mut results = case.evaluate(&Vec::from_iter(methods));
        ensure!(results.len() == methods.len(), "internal error: not every method has a result");
        let adapter = gpu::take_used();
        results.iter_mut().flatten().for_each(|evaluation| evaluation.adapter = adapter.clone());
        Ok(results)
    });
    results.unwrap_or_else(|cause| methods.iter().map(|_| Err(anyhow!("{cause:#}"))).collect())
}
