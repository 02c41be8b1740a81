//! Finding graphics adapters and choosing one.

use crate::model::text::Usage;
use anyhow::{Result, bail};
use wgpu::{Adapter, Backend, Backends, DeviceType, DownlevelFlags};

pub const NONE_FOUND: &str = "no graphics adapter was found; install your GPU's Vulkan driver, or \
                              Mesa's software adapter (Debian and Ubuntu: apt-get install \
                              mesa-vulkan-drivers libvulkan1)";

/// Those that can compute: real GPUs first, and OpenGL after the other interfaces.
pub fn available() -> Vec<Adapter> {
    let mut adapters = without_stderr(|| {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        pollster::block_on(instance.enumerate_adapters(Backends::all()))
    });
    adapters.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(DownlevelFlags::COMPUTE_SHADERS)
    });
    adapters.sort_by_key(|adapter| {
        let info = adapter.get_info();
        (
            info.device_type == DeviceType::Cpu,
            info.backend == Backend::Gl,
            info.device_type != DeviceType::DiscreteGpu,
        )
    });
    adapters
}

pub struct Identity {
    /// Short and unique, such as `llvmpipe/vulkan`.
    pub name: String,
    pub description: String,
    pub driver: String,
    pub is_software: bool,
}

/// In the order of their numbers; the first is the default.
pub fn identities() -> &'static [Identity] {
    static FOUND: std::sync::OnceLock<Vec<Identity>> = std::sync::OnceLock::new();
    FOUND.get_or_init(|| {
        let mut found: Vec<Identity> = Vec::new();
        for adapter in available() {
            let info = adapter.get_info();
            let model = info.name.split(" (").next().unwrap_or_default().to_lowercase();
            let model = Vec::from_iter(
                model.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()),
            )
            .join("-");
            let numbered = |number: usize| {
                format!(
                    "{model}{}/{}",
                    if number > 1 { format!("-{number}") } else { String::new() },
                    interface(info.backend)
                )
            };
            let name = (1..)
                .map(numbered)
                .find(|name| found.iter().all(|other| other.name != *name))
                .unwrap_or_default();
            found.push(Identity {
                name,
                description: describe(&adapter),
                driver: format!("{} {}", info.driver, info.driver_info).trim().into(),
                is_software: info.device_type == DeviceType::Cpu,
            });
        }
        found
    })
}

fn interface(backend: Backend) -> &'static str {
    if backend == Backend::Gl { "opengl" } else { backend.to_str() }
}

pub fn describe(adapter: &Adapter) -> String {
    let info = adapter.get_info();
    let kind = if info.device_type == DeviceType::Cpu { "software" } else { "GPU" };
    format!("{}, {}, {kind}", info.name, interface(info.backend))
}

/// The adapter with this number, counted from 1, or the first with this text in its description.
pub fn choose(preferred: Option<&str>) -> Result<Adapter> {
    let mut adapters = available();
    if adapters.is_empty() {
        bail!(NONE_FOUND);
    }
    let preferred = preferred.unwrap_or("1");
    let index = match preferred.parse::<usize>() {
        Ok(number) if number < 100 => number.checked_sub(1).filter(|&index| index < adapters.len()),
        _ => adapters.iter().position(|adapter| {
            describe(adapter).to_lowercase().contains(&preferred.to_lowercase())
        }),
    };
    let Some(index) = index else {
        let listed: Vec<_> = (1..)
            .zip(&adapters)
            .map(|(number, it)| format!("{number} ({})", describe(it)))
            .collect();
        bail!(Usage(format!(
            "no adapter matches '{preferred}'; choose from {}",
            listed.join(", ")
        )));
    };
    Ok(adapters.swap_remove(index))
}

/// Drivers complain on stderr about a missing display, which nothing here needs.
#[cfg(unix)]
fn without_stderr<T>(work: impl FnOnce() -> T) -> T {
    // Holding the lock makes this program's own messages wait instead of vanish.
    let stderr = std::io::stderr().lock();
    let (Ok(original), Ok(sink)) =
        (rustix::io::fcntl_dupfd_cloexec(&stderr, 3), std::fs::File::create("/dev/null"))
    else {
        return work();
    };
    let _ = rustix::stdio::dup2_stderr(&sink);
    let value = work();
    let _ = rustix::stdio::dup2_stderr(&original);
    value
}

#[cfg(not(unix))]
fn without_stderr<T>(work: impl FnOnce() -> T) -> T {
    work()
}
