//! What a user asked a run to do. It is stored as JSON, so new fields need a default.

use serde::{Deserialize, Serialize};

/// Which current results are computed again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Redo {
    #[default]
    Nothing,
    Failed,
    Everything,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Request {
    pub track: String,
    pub data: Vec<String>,
    /// Names, globs, sets and sweeps.
    pub methods: Vec<String>,
    pub redo: Redo,
    pub resources: Resources,
    /// The work is split into shards for others to compute.
    pub sharding: Option<Sharding>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Resources {
    /// Methods that run at the same time. By default every core runs one, which is fastest
    /// overall.
    pub jobs: Option<usize>,
    /// Threads for each of them.
    pub threads: usize,
    /// Seconds for one result.
    pub timeout: f64,
    /// Bytes for one worker with all its children.
    pub memory: Option<u64>,
    pub adapter: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Sharding {
    pub shards: Option<usize>,
    pub slurm: Option<SlurmOptions>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SlurmOptions {
    pub partition: Option<String>,
    pub time: Option<String>,
    pub gpus: Option<String>,
    pub max_parallel: Option<usize>,
    /// Further options of `sbatch`, as the user wrote them.
    pub further: Vec<String>,
}

pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    let has_unit = text == "0" || text.ends_with(|c: char| c.is_ascii_alphabetic());
    text.parse()
        .ok()
        .filter(|_| has_unit)
        .map(|bytesize::ByteSize(bytes)| bytes)
        .ok_or("write a number with a unit, such as 500M or 4GiB")
}

impl Default for Resources {
    fn default() -> Self {
        Self {
            jobs: None,
            threads: 1,
            timeout: 3600.0,
            memory: None,
            adapter: crate::gpu::preferred(),
        }
    }
}

impl Resources {
    pub fn jobs(&self) -> usize {
        self.jobs.unwrap_or(super::cores() / self.threads.max(1)).max(1)
    }

    /// By default three quarters of what the machine or its container has.
    pub fn memory_limit(&self) -> u64 {
        let read = |path: &str| std::fs::read_to_string(path).ok();
        let machine =
            || Some(read("/proc/meminfo")?.split_whitespace().nth(1)?.parse::<u64>().ok()? * 1024);
        let container = || read("/sys/fs/cgroup/memory.max")?.trim().parse().ok();
        self.memory.unwrap_or_else(|| {
            machine().into_iter().chain(container()).min().map_or(u64::MAX, |bytes| bytes / 4 * 3)
        })
    }
}
