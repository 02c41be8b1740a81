//! The wgpu device, and the little that compute shaders need around it.

mod adapters;
mod raster;

pub use adapters::{Identity, NONE_FOUND, identities};
pub use raster::{Painter, Target};

use anyhow::{Context, Result, anyhow, bail, ensure};
use bytemuck::Pod;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use wgpu::util::DeviceExt;
use wgpu::{BindGroup, Buffer, BufferBindingType, BufferUsages, ComputePipeline};

static PREFERRED: OnceLock<String> = OnceLock::new();

/// Names the adapter that [`Gpu::shared`] will open.
pub fn prefer(adapter: String) {
    PREFERRED.get_or_init(|| adapter);
}

pub fn preferred() -> Option<String> {
    PREFERRED.get().cloned()
}

/// The adapter that was last read from, which all work on one ends with.
static LAST_USED: Mutex<Option<String>> = Mutex::new(None);

/// Describes the adapter that this process has used since the last call, if any.
pub fn take_used() -> Option<String> {
    LAST_USED.lock().unwrap_or_else(PoisonError::into_inner).take()
}

pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    pub description: String,
    /// wgpu reports errors apart from the call that caused them, so the next read returns them.
    fault: Arc<Mutex<Option<String>>>,
    /// By source and entry point. Drivers finish compiling at the first use, so only a kernel that
    /// is kept can be warmed up.
    kernels: Mutex<HashMap<[String; 2], ComputePipeline>>,
}

#[derive(Clone, Copy)]
pub enum Binding {
    Uniform,
    Input,
    Output,
}

/// One entry point of a compute shader.
pub struct Kernel(ComputePipeline);

/// A kernel with its buffers.
pub struct Call(ComputePipeline, BindGroup);

impl Gpu {
    /// The process's device, opened on first use because that takes a while.
    pub fn shared() -> Result<&'static Self> {
        static SHARED: Mutex<Option<&'static Gpu>> = Mutex::new(None);
        let mut shared = SHARED.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        match *shared {
            Some(gpu) => Ok(gpu),
            None => Ok(shared
                .insert(Box::leak(Box::new(Self::open(PREFERRED.get().map(String::as_str))?)))),
        }
    }

    pub fn open(preferred: Option<&str>) -> Result<Self> {
        let adapter = adapters::choose(preferred)?;
        let description = adapters::describe(&adapter);
        let descriptor =
            wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .with_context(|| {
                format!("cannot open the adapter {description}; --adapter picks another")
            })?;
        let fault = Arc::new(Mutex::new(None));
        let first_fault = fault.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            if let Ok(mut first) = first_fault.lock() {
                first.get_or_insert(error.to_string());
            }
        }));
        Ok(Self { device, queue, description, fault, kernels: Mutex::default() })
    }

    fn layout(&self, bindings: &[Binding], visibility: wgpu::ShaderStages) -> wgpu::PipelineLayout {
        let describe = |(binding, kind): (u32, &Binding)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility,
            ty: wgpu::BindingType::Buffer {
                ty: match kind {
                    Binding::Uniform => BufferBindingType::Uniform,
                    Binding::Input => BufferBindingType::Storage { read_only: true },
                    Binding::Output => BufferBindingType::Storage { read_only: false },
                },
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        };
        let entries: Vec<_> = (0..).zip(bindings).map(describe).collect();
        let device = &self.device;
        let group = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &entries,
        });
        device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&group)],
            ..Default::default()
        })
    }

    fn module(&self, source: &str) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Wgsl(source.into());
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
    }

    /// `bindings` are those of group 0, in order.
    pub fn kernel(&self, source: &str, entry: &str, bindings: &[Binding]) -> Result<Kernel> {
        let mut kernels = self.kernels.lock().unwrap_or_else(PoisonError::into_inner);
        let key = [source, entry].map(String::from);
        if let Some(pipeline) = kernels.get(&key) {
            return Ok(Kernel(pipeline.clone()));
        }
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(entry),
            layout: Some(&self.layout(bindings, wgpu::ShaderStages::COMPUTE)),
            module: &self.module(source),
            entry_point: Some(entry),
            compilation_options: Default::default(),
            cache: None,
        });
        self.check()?;
        kernels.insert(key, pipeline.clone());
        Ok(Kernel(pipeline))
    }

    pub fn uniform<T: Pod>(&self, value: &T) -> Buffer {
        let usage = BufferUsages::UNIFORM | BufferUsages::COPY_DST;
        let contents = bytemuck::bytes_of(value);
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents,
            usage,
        })
    }

    /// Refuses a size in bytes that no buffer can have.
    pub fn vet_buffer(&self, size: u64) -> Result<()> {
        let limit = self
            .device
            .limits()
            .max_storage_buffer_binding_size
            .min(self.device.limits().max_buffer_size);
        ensure!(
            size <= limit,
            "this needs a buffer of {} MiB, and the adapter {} allows {} MiB",
            size.div_ceil(1 << 20),
            self.description,
            limit >> 20
        );
        Ok(())
    }

    /// A buffer of `count` values that are all zero. It has room for one at least, as bindings
    /// must.
    pub fn zeros<T: Pod>(&self, count: usize) -> Result<Buffer> {
        let size = (count.max(1) * size_of::<T>()) as u64;
        self.vet_buffer(size)?;
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        Ok(self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        }))
    }

    pub fn storage<T: Pod>(&self, values: &[T]) -> Result<Buffer> {
        self.zeros::<T>(values.len()).inspect(|buffer| self.write(buffer, values))
    }

    /// Filled a piece at a time, so that no third copy is held on the way. Zeros pad it to whole
    /// words.
    pub fn large_storage(&self, bytes: &[u8]) -> Result<Buffer> {
        const PIECE: usize = 4 << 20;
        let buffer = self.zeros::<u32>(bytes.len().div_ceil(4))?;
        for (index, piece) in bytes.chunks(PIECE).enumerate() {
            let padded = [piece, &[0; 3][..piece.len().wrapping_neg() % 4]].concat();
            self.queue.write_buffer(&buffer, (index * PIECE) as u64, &padded);
            self.queue.submit([]);
            self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(|it| anyhow!("{it}"))?;
        }
        self.check().map(|()| buffer)
    }

    /// Takes effect before the next [`Gpu::run`].
    pub fn write<T: Pod>(&self, buffer: &Buffer, values: &[T]) {
        self.queue.write_buffer(buffer, 0, bytemuck::cast_slice(values));
    }

    pub fn bind(&self, kernel: &Kernel, buffers: &[&Buffer]) -> Call {
        Call(kernel.0.clone(), self.group(&kernel.0.get_bind_group_layout(0), buffers))
    }

    fn group(&self, layout: &wgpu::BindGroupLayout, buffers: &[&Buffer]) -> BindGroup {
        let entries: Vec<_> = (0..)
            .zip(buffers)
            .map(|(binding, buffer)| wgpu::BindGroupEntry {
                binding,
                resource: buffer.as_entire_binding(),
            })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        })
    }

    /// Queues the calls in order, each over `groups` workgroups.
    pub fn run<'a>(&self, calls: impl IntoIterator<Item = &'a Call>, groups: [usize; 2]) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for Call(pipeline, group) in calls {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, group, &[]);
            pass.dispatch_workgroups(groups[0] as u32, groups[1] as u32, 1);
        }
        drop(pass);
        self.queue.submit([encoder.finish()]);
    }

    /// Waits for all queued work.
    pub fn read<T: Pod>(&self, buffer: &Buffer) -> Result<Vec<T>> {
        *LAST_USED.lock().unwrap_or_else(PoisonError::into_inner) = Some(self.description.clone());
        let copy = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: buffer.size(),
            usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, buffer.size());
        self.queue.submit([encoder.finish()]);
        let (sender, mapped) = std::sync::mpsc::channel();
        copy.map_async(wgpu::MapMode::Read, .., move |outcome| drop(sender.send(outcome)));
        let failed = |cause: &dyn std::fmt::Display| {
            anyhow!("the adapter {} failed: {cause}", self.description)
        };
        self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(|cause| failed(&cause))?;
        self.check()?;
        mapped.recv()?.map_err(|cause| failed(&cause))?;
        let bytes = copy.get_mapped_range(..).map_err(|cause| failed(&cause))?;
        let mut values = vec![T::zeroed(); bytes.len() / size_of::<T>()];
        bytemuck::cast_slice_mut(&mut values).copy_from_slice(&bytes);
        Ok(values)
    }

    fn check(&self) -> Result<()> {
        match self.fault.lock().ok().and_then(|fault| fault.clone()) {
            Some(cause) => bail!("the adapter {} failed: {cause}", self.description),
            None => Ok(()),
        }
    }
}
