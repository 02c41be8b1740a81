//! One worker process as its supervisor sees it: instructions in, replies out, and limits held.

use super::process_tree::{ProcessTree, in_own_session};
use super::{Instruction, Reply, Setup};
use crate::external::{MOST_PRINTED, ending, flood};
use anyhow::{Context, Result};
use bytesize::ByteSize;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::io::{Read, Write};
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How often limits are checked.
const CHECK_INTERVAL: Duration = Duration::from_millis(50);
const TAIL_BYTES: usize = 2000;

pub enum Fault {
    Stopped,
    Failed(String),
}

pub struct Process {
    child: Child,
    instructions: ChildStdin,
    replies: ChildStdout,
    stderr: ChildStderr,
    process_tree: ProcessTree,
    memory: u64,
    checked_at: Instant,
    /// Of stderr since the last instruction.
    tail: Vec<u8>,
    printed: u64,
    _scratch: tempfile::TempDir,
}

/// Appends what can be read without waiting, up to a pipe's worth. `false` at the end of the
/// stream.
fn read_ready(pipe: &mut impl Read, bytes: &mut Vec<u8>) -> bool {
    const PIPE: u64 = 1 << 16;
    pipe.take(PIPE).read_to_end(bytes).ok().is_none_or(|length| length as u64 == PIPE)
}

impl Process {
    pub fn start(setup: &Setup) -> Result<Self> {
        let scratch = tempfile::Builder::new().prefix("fieldbench-").tempdir();
        let scratch = scratch
            .with_context(|| format!("cannot write in {}", std::env::temp_dir().display()))?;
        let mut command = in_own_session()?;
        command.arg("worker").env("TMPDIR", scratch.path()).env(ProcessTree::MARK, scratch.path());
        command.envs(setup.resources.adapter.iter().map(|adapter| ("FIELDBENCH_ADAPTER", adapter)));
        for name in ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"]
            .into_iter()
            .filter(|name| std::env::var_os(name).is_none())
        {
            command.env(name, setup.resources.threads.to_string());
        }
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .context("cannot start a worker process")?;
        let ((instructions, replies), stderr) = child
            .stdin
            .take()
            .zip(child.stdout.take())
            .zip(child.stderr.take())
            .context("there is no pipe")?;
        rustix::io::ioctl_fionbio(&replies, true).and(rustix::io::ioctl_fionbio(&stderr, true))?;
        let (process_tree, memory) =
            (ProcessTree::new(child.id(), scratch.path()), setup.resources.memory_limit());
        let mut process = Self {
            child,
            instructions,
            replies,
            stderr,
            process_tree,
            memory,
            checked_at: Instant::now(),
            tail: Vec::new(),
            printed: 0,
            _scratch: scratch,
        };
        process.send(&Instruction::Begin(setup.clone())).map(|()| process)
    }

    fn send(&mut self, instruction: &Instruction) -> Result<()> {
        // If it has died, reading says how.
        let _ =
            self.instructions.write_all((serde_json::to_string(instruction)? + "\n").as_bytes());
        Ok(())
    }

    pub fn ask(
        &mut self,
        instruction: &Instruction,
        seconds: f64,
        stop: &AtomicBool,
    ) -> Result<Reply, Fault> {
        let failed = |cause: &dyn std::fmt::Display| Fault::Failed(cause.to_string());
        let (start, mut line, mut is_open) = (Instant::now(), Vec::new(), true);
        (self.tail, self.printed) = (Vec::new(), 0);
        self.send(instruction).map_err(|cause| failed(&cause))?;
        while is_open && !stop.load(Relaxed) {
            let mut pipes = [
                PollFd::new(&self.replies, PollFlags::IN),
                PollFd::new(&self.stderr, PollFlags::IN),
            ];
            let _ = poll(&mut pipes, Timespec::try_from(CHECK_INTERVAL).ok().as_ref());
            is_open = read_ready(&mut self.replies, &mut line);
            self.read_stderr();
            if line.ends_with(b"\n") {
                return serde_json::from_slice(&line)
                    .map_err(|cause| failed(&format!("the worker's reply is damaged: {cause}")));
            }
            if let Some(cause) = self.exceeded_limit(start, seconds) {
                return Err(failed(&cause));
            }
        }
        // Slurm and a shutdown signal every process, and the supervisor may hear of it last.
        std::thread::sleep(CHECK_INTERVAL);
        if stop.load(Relaxed) {
            return Err(Fault::Stopped);
        }
        Err(self.child.wait().map_or_else(|cause| failed(&cause), |status| failed(&ending(status))))
    }

    fn read_stderr(&mut self) {
        let before = self.tail.len();
        read_ready(&mut self.stderr, &mut self.tail);
        self.printed += (self.tail.len() - before) as u64;
        self.tail.drain(..self.tail.len().saturating_sub(TAIL_BYTES));
    }

    fn exceeded_limit(&mut self, start: Instant, seconds: f64) -> Option<String> {
        if self.printed > MOST_PRINTED {
            return Some(flood("stderr").to_string());
        }
        if start.elapsed().as_secs_f64() > seconds {
            return Some(format!("it timed out after {seconds} s; --timeout allows more"));
        }
        if self.checked_at.max(start).elapsed() < CHECK_INTERVAL {
            return None;
        }
        self.checked_at = Instant::now();
        (self.process_tree.memory() > self.memory).then(|| {
            format!(
                "it took more than {} of memory; --memory allows more",
                ByteSize(self.memory).display().si()
            )
        })
    }

    /// The cause and the last line of stderr, and on further lines the end of stderr.
    pub fn with_stderr(&self, cause: &str) -> String {
        let tail = String::from_utf8_lossy(&self.tail);
        let lines: Vec<&str> =
            tail.split(['\n', '\r']).map(str::trim_end).filter(|line| !line.is_empty()).collect();
        // Rust's message, which a backtrace may follow.
        if let Some(line) = lines.iter().find(|line| line.starts_with("memory allocation of")) {
            return format!("{cause}, as it ran out of memory ({line:.100})");
        }
        match &lines[lines.len().saturating_sub(20)..] {
            [] => cause.into(),
            [only] => format!("{cause}; it last said: {only:.300}"),
            lines @ [.., last] => {
                format!("{cause}; it last said: {last:.300}\n{}", lines.join("\n"))
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.process_tree.kill();
        let _ = self.child.kill().and(self.child.wait());
    }
}
