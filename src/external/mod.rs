//! Other programs. This file runs a user's own command on one input. Its stderr is this process's,
//! and its stdout is dropped.

pub mod opencv;
mod persistent;

use crate::model::{OUTPUT, OwnCommand};
use anyhow::{Context, Result, anyhow, bail, ensure};
use rustix::process::{Pid, Signal, kill_process_group};
use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;

pub use persistent::warm_up;

/// For one result, on stdout or on stderr.
pub const MOST_PRINTED: u64 = 64 << 20;

pub fn flood(stream: &str) -> anyhow::Error {
    anyhow!("it flooded {stream} with more than {} MiB", MOST_PRINTED >> 20)
}

/// The value of a placeholder.
pub enum Input {
    One(String),
    Many(Vec<String>),
}

impl Input {
    pub fn file(path: &Path) -> Self {
        Self::One(path.display().to_string())
    }
}

/// One use of a command, with a folder for its files.
pub struct Call(tempfile::TempDir);

impl Call {
    pub fn new() -> Result<Self> {
        Ok(Self(
            tempfile::tempdir()
                .with_context(|| format!("cannot write in {}", std::env::temp_dir().display()))?,
        ))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Gives what `read` makes of the output, and the command's seconds. The output may have
    /// another of the `extensions` added, as `numpy.save` does.
    pub fn run<T>(
        self,
        command: &OwnCommand,
        mut inputs: Vec<(&str, Input)>,
        extensions: &[&str],
        read: impl FnOnce(&Path) -> Result<T>,
    ) -> Result<(T, f64)> {
        let output = self.path(OUTPUT).with_extension(extensions[0]);
        inputs.push((OUTPUT, Input::file(&output)));
        let seconds = if command.is_persistent {
            persistent::ask(command, inputs)?
        } else {
            run_once(command, inputs)?
        };
        let others = extensions.iter().flat_map(|extension| {
            [output.with_extension(extension), output.with_added_extension(extension)]
        });
        let written = others
            .into_iter()
            .find(|path| path.exists())
            .context("it ended without writing {output}")?;
        let value = read(&written).map_err(|cause| {
            anyhow!(
                "{}",
                format!("{cause:#}").replace(&format!("{}/", self.0.path().display()), "its ")
            )
        })?;
        Ok((value, seconds))
    }
}

/// A child whose own children end with it.
struct Running(Child);

impl Running {
    fn start(command: &OwnCommand, arguments: &[String], stdin: Stdio) -> Result<Self> {
        let (program, arguments) = arguments.split_first().context("the command is empty")?;
        ensure!(command.folder.is_dir(), "its folder {} is gone", command.folder.display());
        let mut process = Command::new(if program.contains('/') {
            command.folder.join(program)
        } else {
            program.into()
        });
        process
            .args(arguments)
            .current_dir(&command.folder)
            .stdin(stdin)
            .stdout(Stdio::piped())
            .process_group(0);
        Ok(Self(process.spawn().with_context(|| format!("cannot start {program}"))?))
    }

    fn group(&self) -> Pid {
        Pid::from_child(&self.0)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = kill_process_group(self.group(), Signal::KILL);
        let _ = self.0.wait();
    }
}

fn run_once(command: &OwnCommand, inputs: Vec<(&str, Input)>) -> Result<f64> {
    let listed = |(name, input)| match input {
        Input::One(value) => (name, vec![value]),
        Input::Many(values) => (name, values),
    };
    let start = Instant::now();
    let mut running = Running::start(
        command,
        &command.filled(&Vec::from_iter(inputs.into_iter().map(listed))),
        Stdio::null(),
    )?;
    let (stdout, group) = (running.0.stdout.take().context("there is no pipe")?, running.group());
    let drain = std::thread::spawn(move || {
        let mut stdout = stdout.take(MOST_PRINTED);
        let is_flood =
            io::copy(&mut stdout, &mut io::sink()).is_ok_and(|bytes| bytes == MOST_PRINTED);
        // The pipe stays open until the end, lest the flood look like a crash.
        is_flood.then(|| {
            kill_process_group(group, Signal::TERM).and(kill_process_group(group, Signal::KILL))
        })
    });
    let (status, seconds) = (running.0.wait()?, start.elapsed().as_secs_f64());
    match status.signal() {
        Some(_) if wait_briefly(&drain) && drain.join().is_ok_and(|killed| killed.is_some()) => {
            Err(flood("stdout"))
        }
        _ if status.success() => Ok(seconds),
        _ => bail!(ending(status)),
    }
}

/// A process that left the group may hold the pipe for ever.
fn wait_briefly<T>(thread: &std::thread::JoinHandle<T>) -> bool {
    (0..20).any(|_| {
        thread.is_finished() || (std::thread::sleep(std::time::Duration::from_millis(10)), false).1
    })
}

/// How a process ended, in words.
pub fn ending(status: ExitStatus) -> String {
    use signal_hook::consts::{SIGKILL, SIGSEGV};
    match (status.signal(), status.code()) {
        (Some(SIGSEGV), _) => "it crashed with SIGSEGV, a segmentation fault".into(),
        (Some(SIGKILL), _) => "it was killed by SIGKILL, perhaps for lack of memory".into(),
        (Some(signal), _) => {
            format!(
                "it crashed with {}",
                signal_hook::low_level::signal_name(signal).unwrap_or("a signal")
            )
        }
        (None, code) => format!("it ended with exit code {}", code.unwrap_or(-1)),
    }
}
