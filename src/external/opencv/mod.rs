//! Calls OpenCV in the program `fieldbench-opencv`, which alone links it and stays running between
//! calls.

mod protocol;

pub use protocol::{Calibration, Call, FlowAlgorithm, StereoAlgorithm};

use super::ending;
use crate::model::Stopwatch;
use anyhow::{Context, Result, anyhow, ensure};
use protocol::{Greeting, Reply, Request};
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

const PROGRAM: &str = "fieldbench-opencv";
const REMEDY: &str = "install OpenCV with its contrib modules, then run `cargo install` again \
                      with the default features";

/// Makes glibc use freed memory again. Workers do the same, so OpenCV must not pay for fresh pages
/// in each call.
const KEEP_MEMORY: [(&str, &str); 2] =
    [("MALLOC_MMAP_THRESHOLD_", "33554432"), ("MALLOC_TRIM_THRESHOLD_", "268435456")];

static THREADS: OnceLock<usize> = OnceLock::new();

/// Where it would be: beside this program, unless `FIELDBENCH_OPENCV` names it.
fn path() -> PathBuf {
    // Unit tests lie one folder below the programs.
    let depth = 1 + usize::from(cfg!(all(test, feature = "opencv")));
    let beside = || Some(std::env::current_exe().ok()?.ancestors().nth(depth)?.join(PROGRAM));
    std::env::var_os("FIELDBENCH_OPENCV").map(PathBuf::from).or_else(beside).unwrap_or_default()
}

/// Whether the program is there. Unlike [`version`], this starts nothing.
pub fn is_installed() -> bool {
    static ANSWER: LazyLock<bool> = LazyLock::new(|| path().is_file());
    *ANSWER
}

/// OpenCV's version, or what is missing and how to get it.
pub fn version() -> Result<&'static str> {
    static ANSWER: LazyLock<Result<String, String>> = LazyLock::new(|| {
        let server = Stopwatch::paused(Server::take).map_err(|cause| format!("{cause:#}"))?;
        let version = server.version.clone();
        idle().push(server);
        Ok(version)
    });
    ANSWER.as_deref().map_err(|cause| anyhow!("{cause}"))
}

/// For all later calls of this process.
pub fn limit_threads(threads: usize) {
    THREADS.get_or_init(|| threads);
}

/// This thread's stopwatches count the time of the OpenCV call alone.
pub fn call<T: bytemuck::Pod>(call: Call, data: &[u8]) -> Result<Vec<T>> {
    Stopwatch::as_reported(|| {
        let mut server = Server::take()?;
        let exchange = protocol::send(
            &mut server.requests,
            &Request { threads: THREADS.get().copied(), call },
            data,
        )
        .and_then(|()| protocol::receive::<Reply>(&mut server.replies));
        let (reply, bytes) =
            exchange.map_err(|_| anyhow!("OpenCV failed: {}", server.cause_of_end()))?;
        idle().push(server);
        let seconds = reply.map_err(|message| anyhow!("OpenCV failed: {message}"))?;
        let values = bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect();
        Ok((values, seconds))
    })
}

/// Each thread that calls takes one, and puts it back.
fn idle() -> MutexGuard<'static, Vec<Server>> {
    static IDLE: Mutex<Vec<Server>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// It ends when its requests do.
struct Server {
    child: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    /// Its stderr, which would spoil the screen.
    log: File,
    version: String,
}

impl Server {
    fn take() -> Result<Self> {
        let waiting = idle().pop();
        waiting.map_or_else(Self::start, Ok)
    }

    fn start() -> Result<Self> {
        let path = path();
        ensure!(is_installed(), "OpenCV is missing, as there is no {}; {REMEDY}", path.display());
        let broken = |cause: String| {
            anyhow!("OpenCV is missing, as {} cannot start ({cause}); {REMEDY}", path.display())
        };
        let log = tempfile::tempfile()
            .with_context(|| format!("cannot write in {}", std::env::temp_dir().display()))?;
        let spawned = Command::new(&path)
            .envs(KEEP_MEMORY)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(log.try_clone()?)
            .spawn();
        let mut child = spawned.map_err(|cause| broken(cause.to_string()))?;
        let (requests, replies) =
            child.stdin.take().zip(child.stdout.take()).context("there is no pipe")?;
        let mut server =
            Self { child, requests, replies: BufReader::new(replies), log, version: String::new() };
        match protocol::receive(&mut server.replies) {
            Ok((Greeting { protocol: protocol::VERSION, opencv }, _)) => server.version = opencv,
            Ok(_) => return Err(broken("it is of another release".into())),
            Err(_) => return Err(broken(server.cause_of_end())),
        }
        Ok(server)
    }

    /// How it ended, with the last thing that it said.
    fn cause_of_end(&mut self) -> String {
        // One that has closed its pipe is on its way out, and keeps its status. One that talks
        // nonsense is not.
        let status = self
            .child
            .kill()
            .and_then(|()| self.child.wait())
            .map_or_else(|cause| cause.to_string(), ending);
        let mut said = Vec::new();
        let _ = self.log.rewind().and_then(|()| self.log.read_to_end(&mut said));
        match String::from_utf8_lossy(&said).lines().rfind(|line| !line.trim().is_empty()) {
            Some(line) => format!("{status}: {line:.300}"),
            None => status,
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
