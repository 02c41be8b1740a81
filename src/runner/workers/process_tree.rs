//! A worker and every process that it gave rise to. Only Linux tells which they are; elsewhere
//! memory is not limited, and only the worker itself is ended.

use anyhow::{Context, Result};
use rustix::process::{Pid, Signal, getpid, getsid, kill_process, setsid};
use std::collections::HashMap;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

/// This program, out of the reach of a terminal's signals.
pub fn in_own_session() -> Result<Command> {
    // The link still works after an upgrade has replaced the file.
    let (own, link) = (
        std::env::current_exe().context("cannot find this program's file")?,
        Path::new("/proc/self/exe"),
    );
    let mut command = Command::new(if own.exists() || !link.exists() { &own } else { link });
    // SAFETY: setsid is one system call, which neither allocates nor takes a lock.
    unsafe { command.pre_exec(|| Ok(setsid().map(drop)?)) };
    Ok(command)
}

pub struct ProcessTree {
    leader: Option<Pid>,
    mark: Vec<u8>,
    /// Spares reading the environment of every process on the machine again and again.
    is_marked: HashMap<i32, bool>,
}

impl ProcessTree {
    /// A variable that descendants inherit, even those that leave the session.
    pub const MARK: &str = "FIELDBENCH_WORKER";

    pub fn new(leader: u32, mark: &Path) -> Self {
        let mark = [Self::MARK.as_bytes(), b"=", mark.as_os_str().as_bytes()].concat();
        Self { leader: Pid::from_raw(leader as i32), mark, is_marked: HashMap::new() }
    }

    fn members(&mut self) -> Vec<Pid> {
        let numbers = fs::read_dir("/proc")
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        let has_mark = |number| {
            fs::read(format!("/proc/{number}/environ"))
                .is_ok_and(|all| all.split(|&byte| byte == 0).any(|one| one == self.mark))
        };
        self.is_marked = numbers
            .map(|number| {
                (number, self.is_marked.get(&number).copied().unwrap_or_else(|| has_mark(number)))
            })
            .collect();
        let pids = self
            .is_marked
            .iter()
            .filter_map(|(&number, &is_marked)| Some((Pid::from_raw(number)?, is_marked)));
        pids.filter(|&(pid, is_marked)| is_marked || session(pid) == self.leader)
            .map(|(pid, _)| pid)
            .collect()
    }

    /// Bytes in memory that no file backs. Address space is no measure, as CUDA reserves terabytes.
    pub fn memory(&mut self) -> u64 {
        let pages = |pid: Pid| {
            let text = fs::read_to_string(format!("/proc/{}/statm", pid.as_raw_pid())).ok()?;
            let mut fields = text.split(' ').skip(1).map_while(|field| field.parse::<u64>().ok());
            fields.next()?.checked_sub(fields.next()?)
        };
        self.members().into_iter().filter_map(pages).sum::<u64>()
            * rustix::param::page_size() as u64
    }

    /// Ends all but the calling process, and those that they start meanwhile.
    pub fn kill(&mut self) {
        let mut killed = vec![getpid()];
        for _ in 0..100 {
            self.is_marked.clear();
            let new: Vec<Pid> =
                self.members().into_iter().filter(|pid| !killed.contains(pid)).collect();
            if new.is_empty() {
                return;
            }
            new.iter().for_each(|&pid| kill_process(pid, Signal::KILL).unwrap_or(()));
            killed.extend(new);
        }
    }
}

/// `getsid` would take the 0 of kernel threads for a process.
fn session(pid: Pid) -> Option<Pid> {
    let status = fs::read_to_string(format!("/proc/{}/stat", pid.as_raw_pid())).ok()?;
    Pid::from_raw(status.rsplit_once(") ")?.1.split(' ').nth(3)?.parse().ok()?)
}

/// Whether this process leads a session, as a worker does.
pub fn is_leader() -> bool {
    session(getpid()).or_else(|| getsid(None).ok()) == Some(getpid())
}
