//! Commands that start and manage runs: their spelling and their work.

use super::arguments::{Select, thread_count};
use super::{Context, Verdict};
use crate::catalog::{Catalog, RunId, state};
use crate::model::Progress;
use crate::model::text::counted;
use crate::model::text::positive;
use crate::report::table::{Format, Table, Value};
use crate::report::wording::duration;
use crate::runner::runs::{self, Place, RunOutcome, shards};
use crate::runner::{Plan, Redo, Request, Resources, Sharding, SlurmOptions};
use anyhow::Result;
use bytesize::ByteSize;
use clap::builder::RangedU64ValueParser;
use clap::{Args, Subcommand};
use std::path::Path;
use std::time::Instant;

#[derive(Args, Default)]
#[command(group = clap::ArgGroup::new("elsewhere").args(["slurm", "plan"]).conflicts_with("detach"))]
pub struct Run {
    #[command(flatten)]
    pub select: Select,
    /// Compute current results again too
    #[arg(long)]
    force: bool,
    /// Compute failed results again too
    #[arg(long)]
    retry_failed: bool,
    /// Methods that run at the same time [default: cores ÷ threads; in a shard, 1]
    #[arg(long, value_name = "N", value_parser = thread_count())]
    jobs: Option<usize>,
    /// Threads for each method [default: 1]
    #[arg(long, value_name = "N", value_parser = thread_count())]
    threads: Option<usize>,
    /// A result fails after this long [default: 3600]
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    timeout: Option<f64>,
    /// A result fails beyond this much memory, such as 4G [default: ¾ of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = crate::runner::parse_size)]
    memory: Option<u64>,
    /// Go on in the background, even if the terminal closes; prints the run's id
    #[arg(long)]
    detach: bool,
    /// Submit the work as a Slurm job array; prints the run's id
    #[arg(long, help_heading = "Clusters")]
    slurm: bool,
    /// Only write a plan for `fieldbench shard`; prints its path
    #[arg(long, help_heading = "Clusters")]
    plan: bool,
    /// How many shards to split the work into [default: one for each item, up to 100]
    #[arg(long, value_name = "N", requires = "elsewhere", help_heading = "Clusters", value_parser = count())]
    shards: Option<usize>,
    /// Slurm's partition
    #[arg(long, value_name = "NAME", requires = "slurm", help_heading = "Clusters")]
    partition: Option<String>,
    /// Slurm's time limit for each shard, such as 2:00:00
    #[arg(long, value_name = "TIME", requires = "slurm", help_heading = "Clusters")]
    time: Option<String>,
    /// GPUs for each shard, such as 1 or a100:1
    #[arg(long, value_name = "N", requires = "slurm", help_heading = "Clusters")]
    gpus: Option<String>,
    /// The account that Slurm charges
    #[arg(long, value_name = "NAME", requires = "slurm", help_heading = "Clusters")]
    account: Option<String>,
    /// Slurm's quality of service
    #[arg(long, value_name = "NAME", requires = "slurm", help_heading = "Clusters")]
    qos: Option<String>,
    /// Any other option of sbatch, such as --sbatch=--constraint=avx2; may be repeated
    #[arg(long, value_name = "OPTION", requires = "slurm", help_heading = "Clusters")]
    #[arg(allow_hyphen_values = true, value_parser = sbatch_option)]
    sbatch: Vec<String>,
    /// The most shards that run at the same time
    #[arg(long, value_name = "N", requires = "slurm", help_heading = "Clusters", value_parser = count())]
    max_parallel: Option<usize>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print a run's warnings and failures, with the end of each one's stderr
    #[command(after_help = "Example:\n  fieldbench runs log 3")]
    Log { id: RunId },
    /// Stop a run, keeping what is finished
    #[command(after_help = "Example:\n  fieldbench runs cancel 3")]
    Cancel { id: RunId },
    /// Compute what a run still lacks; under Slurm, submit its lost shards again
    #[command(after_help = "Example:\n  fieldbench runs resume 3 --detach")]
    Resume {
        id: RunId,
        /// Go on in the background
        #[arg(long)]
        detach: bool,
    },
    /// Merge the finished shards of one run, or of all
    #[command(after_help = "Example:\n  fieldbench runs collect")]
    Collect { id: Option<RunId> },
}

fn count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=100_000)
}

/// A word without a dash would be taken for the job's script.
fn sbatch_option(text: &str) -> Result<String, &'static str> {
    let name = text.split('=').next().unwrap_or_default();
    let reserved = ["--array", "--job-name", "--output", "--chdir", "--wrap"];
    if reserved.contains(&name) || ["-a", "-J", "-o", "-D"].iter().any(|it| name.starts_with(it)) {
        return Err("fieldbench sets the array, the job's name, its folder and its log itself");
    }
    match name.starts_with('-') && !name.ends_with('-') && !name.contains(' ') {
        true => Ok(text.into()),
        false => Err("write one option with its value, such as --constraint=avx2"),
    }
}

fn place(detach: bool) -> Place {
    if detach { Place::Detached } else { Place::Here }
}

impl Run {
    pub fn of(select: Select) -> Self {
        Self { select, ..Self::default() }
    }

    fn request(self) -> Request {
        let Self { select, jobs, memory, shards, partition, time, gpus, max_parallel, .. } = self;
        let redo = match (self.force, self.retry_failed) {
            (true, _) => Redo::Everything,
            (_, true) => Redo::Failed,
            _ => Redo::Nothing,
        };
        let usual = Resources::default();
        let resources = Resources {
            jobs,
            memory,
            threads: self.threads.unwrap_or(usual.threads),
            timeout: self.timeout.unwrap_or(usual.timeout),
            ..usual
        };
        let named = [("account", self.account), ("qos", self.qos)]
            .into_iter()
            .filter_map(|(name, value)| Some(format!("--{name}={}", value?)));
        let further = named.chain(self.sbatch).collect();
        let slurm =
            self.slurm.then_some(SlurmOptions { partition, time, gpus, max_parallel, further });
        let sharding = (self.slurm || self.plan).then_some(Sharding { shards, slurm });
        Request {
            track: select.track,
            data: select.data,
            methods: select.method,
            redo,
            resources,
            sharding,
        }
    }
}

pub fn run(context: &Context, arguments: Run) -> Result<Verdict> {
    let (start, place, console) = (Instant::now(), place(arguments.detach), &context.console);
    let catalog = &mut context.open_existing()?;
    let plan = Plan::new(catalog, arguments.request(), console)?;
    let (track, current, failed_earlier, unsuited) =
        (plan.request.track.clone(), plan.current, plan.failed_earlier, plan.unsuited);
    let mut verdict = Verdict::Done;
    if plan.due() == 0 {
        console.say(&format!("{track}: 0 results computed, {current} already current"));
    } else {
        let (id, outcome) = runs::start(catalog, plan, place, console)?;
        verdict =
            announce(context, id, outcome, start, &track, &format!(", {current} already current"))?;
    }
    if unsuited > 0 {
        console.say(&format!("  {unsuited} left out, as the method is not defined for the item"));
    }
    if failed_earlier > 0 {
        console.warn(&format!(
            "{} failed earlier; `fieldbench scores {track}` says why, and --retry-failed tries \
             again",
            counted(failed_earlier, "result")
        ));
    }
    Ok(verdict.max(Verdict::failed_if(failed_earlier > 0)))
}

fn announce(
    context: &Context,
    id: RunId,
    outcome: RunOutcome,
    start: Instant,
    subject: &str,
    addition: &str,
) -> Result<Verdict> {
    let say = |line: String| context.console.say(&line);
    let handle = match outcome {
        RunOutcome::Ended { tally, state, lacks_estimates } => {
            let elapsed = duration(start.elapsed().as_secs_f64());
            say(format!(
                "{subject}: {} computed in {elapsed}, {} failed{addition}",
                counted(tally.done, "result"),
                tally.failed
            ));
            if tally.failed > 0 {
                say(format!("  `fieldbench runs log {id}` has the details"));
            }
            if state != state::DONE {
                say(format!(
                    "  {state}; what is finished is kept, and `fieldbench runs resume {id}` goes \
                     on"
                ));
                return Ok(if state == state::CANCELLED {
                    Verdict::SomeFailed
                } else {
                    Verdict::Interrupted
                });
            }
            return Ok(Verdict::failed_if(tally.failed > 0 || lacks_estimates));
        }
        RunOutcome::Detached => {
            say(format!(
                "Run {id} goes on in the background; `fieldbench runs` shows its progress"
            ));
            id.to_string()
        }
        RunOutcome::Planned { plan, shards } => {
            say(format!(
                "Run {id}: do `fieldbench shard PLAN N` for N from 1 to {shards}, then \
                 `fieldbench runs collect {id}`"
            ));
            plan.display().to_string()
        }
        RunOutcome::Submitted { job, shards } => {
            say(format!(
                "Run {id}: {} in Slurm job {job}; `fieldbench runs collect {id}` merges what is \
                 finished",
                counted(shards, "shard")
            ));
            id.to_string()
        }
    };
    context.print(|out| Ok(writeln!(out, "{handle}")?))
}

pub fn manage(context: &Context, command: Option<Command>) -> Result<Verdict> {
    let (catalog, console, start) =
        (&mut context.open_existing()?, &context.console, Instant::now());
    match command {
        None => context.print_table(listing(catalog, context.format())?),
        Some(Command::Log { id }) => context.print(|out| {
            runs::read_log(catalog, id)?.iter().try_for_each(|line| Ok(writeln!(out, "{line}")?))
        }),
        Some(Command::Cancel { id }) => {
            runs::cancel(catalog, id)?;
            console.say(&format!(
                "Run {id} is cancelled; what is finished is kept, and `fieldbench runs resume \
                 {id}` goes on"
            ));
            Ok(Verdict::Done)
        }
        Some(Command::Resume { id, detach }) => announce(
            context,
            id,
            runs::resume(catalog, id, place(detach), console)?,
            start,
            &format!("run {id}"),
            "",
        ),
        Some(Command::Collect { id }) => collect(context, catalog, id),
    }
}

fn collect(context: &Context, catalog: &mut Catalog, id: Option<RunId>) -> Result<Verdict> {
    let open = catalog
        .runs()?
        .into_iter()
        .filter(|run| run.state == state::SHARDED)
        .map(|run| run.id)
        .rev();
    let (ids, mut verdict) = (id.map_or_else(|| open.collect(), |id| vec![id]), Verdict::Done);
    if ids.is_empty() {
        context.console.say("No run has shards to collect.");
    }
    for id in ids {
        let (tally, missing) = shards::collect(catalog, id, &context.console)?;
        context.console.say(&format!(
            "run {id}: {} merged, {} failed",
            counted(tally.done, "result"),
            tally.failed
        ));
        if !missing.is_empty() {
            let listed = Vec::from_iter(missing.iter().take(20).map(usize::to_string)).join(", ");
            let more = if missing.len() > 20 { ", …" } else { "" };
            context.console.say(&format!(
                "  {} unfinished: {listed}{more}; `fieldbench runs resume {id}` makes up for lost \
                 ones",
                counted(missing.len(), "shard")
            ));
        }
        verdict = verdict.max(Verdict::failed_if(tally.failed > 0));
    }
    Ok(verdict)
}

fn listing(catalog: &Catalog, format: Format) -> Result<Table> {
    let row = |run| {
        let run = runs::observed(catalog, run)?;
        let Request { track, data, methods, .. } = runs::request_of(&run).unwrap_or_default();
        let left = run.seconds_left.map_or(Value::Missing, |seconds| {
            if format == Format::Table {
                Value::Text(duration(seconds))
            } else {
                Value::Number(seconds)
            }
        });
        let mut row = vec![Value::Count(run.id as u64), Value::Text(run.state), Value::Text(track)];
        row.extend([run.done, run.failed, run.total].map(|count| Value::Count(count.into())));
        row.extend([
            left,
            Value::Text(run.started_at),
            Value::Text(data.join(" ")),
            Value::Text(methods.join(" ")),
        ]);
        Ok(row)
    };
    let rows = catalog.runs()?.into_iter().map(row).collect::<Result<Vec<_>>>()?;
    Ok(Table::new(
        &["id", "state", "track", "done", "failed", "total", "left", "started", "data", "methods"],
        rows,
    ))
}

pub fn shard(context: &Context, plan: &Path, number: usize) -> Result<Verdict> {
    let tally = shards::compute(plan, number, &context.console)?;
    context.console.say(&format!(
        "{} computed, {} failed",
        counted(tally.done, "result"),
        tally.failed
    ));
    Ok(Verdict::failed_if(tally.failed > 0))
}

pub fn collect_garbage(context: &Context, limit: Option<u64>, all: bool) -> Result<Verdict> {
    let mut catalog = if limit.is_some() { context.open()? } else { context.open_existing()? };
    // On a full disk, room must be made before anything can be written.
    let estimates = catalog.estimates()?;
    let kept_limit = limit.unwrap_or(estimates.limit);
    let trimmed = estimates.trim_to(if all { 0 } else { kept_limit })?;
    limit.map(|bytes| catalog.limit_estimates(bytes)).transpose()?;
    let [freed, kept, limit] =
        [trimmed.freed, trimmed.kept, kept_limit].map(|bytes| ByteSize(bytes).display().si());
    context.console.say(&format!("Freed {freed}; stored estimates take {kept} of at most {limit}"));
    Ok(Verdict::Done)
}
