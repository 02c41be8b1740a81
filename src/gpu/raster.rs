//! Drawing primitives without anti-aliasing, into targets that every backend has.

use super::{Binding, Gpu};
use crate::model::Size;
use anyhow::{Result, ensure};
use wgpu::{Buffer, RenderPipeline, Texture, TextureFormat, TextureUsages};

const DEPTH: TextureFormat = TextureFormat::Depth32Float;

/// Pixels that nothing covers are 0.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// Four 32-bit words a pixel, of the fragment with the greatest depth.
    Words,
    /// Four bytes a pixel, each the sum of all fragments.
    Bits,
}

/// A pipeline with its target.
pub struct Painter {
    pipeline: RenderPipeline,
    target: Target,
    colors: Texture,
    depth: Option<Texture>,
}

impl Target {
    fn pixel_bytes(self) -> usize {
        if self == Self::Words { 16 } else { 4 }
    }

    fn state(self) -> wgpu::ColorTargetState {
        let sum = wgpu::BlendComponent {
            dst_factor: wgpu::BlendFactor::One,
            ..wgpu::BlendComponent::REPLACE
        };
        match self {
            Self::Words => TextureFormat::Rgba32Uint.into(),
            Self::Bits => wgpu::ColorTargetState {
                blend: Some(wgpu::BlendState { color: sum, alpha: sum }),
                ..TextureFormat::Rgba8Unorm.into()
            },
        }
    }
}

impl Painter {
    /// Pixels from one row to the next in the buffer that receives a picture.
    pub fn stride(size: Size, target: Target) -> usize {
        size.width
            .next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize / target.pixel_bytes())
    }
}

impl Gpu {
    /// The entry points are `vertex`, which gets a uniform and an input buffer, and `fragment`.
    pub fn painter(
        &self,
        source: &str,
        topology: wgpu::PrimitiveTopology,
        size: Size,
        target: Target,
    ) -> Result<Painter> {
        let longest = self.device.limits().max_texture_dimension_2d as usize;
        ensure!(
            size.width.max(size.height) <= longest,
            "the adapter {} cannot draw {size} pixels",
            self.description
        );
        let module = &self.module(source);
        let pipeline = self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(
                &self.layout(&[Binding::Uniform, Binding::Input], wgpu::ShaderStages::VERTEX),
            ),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some("vertex"),
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some("fragment"),
                compilation_options: Default::default(),
                targets: &[Some(target.state())],
            }),
            primitive: wgpu::PrimitiveState { topology, ..Default::default() },
            depth_stencil: (target == Target::Words).then(|| wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Greater),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let texture = |format, usage| {
            self.device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d {
                    width: size.width as u32,
                    height: size.height as u32,
                    depth_or_array_layers: 1,
                },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: TextureUsages::RENDER_ATTACHMENT | usage,
                view_formats: &[],
                texture_binding_view_dimension: None,
            })
        };
        let painter = Painter {
            pipeline,
            target,
            colors: texture(target.state().format, TextureUsages::COPY_SRC),
            depth: (target == Target::Words).then(|| texture(DEPTH, TextureUsages::empty())),
        };
        self.check().map(|()| painter)
    }

    /// Queues the drawing of `vertices` on a cleared target, and its copy to `picture`.
    pub fn paint(
        &self,
        painter: &Painter,
        inputs: [&Buffer; 2],
        vertices: usize,
        picture: &Buffer,
    ) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let view_of = |texture: &Texture| texture.create_view(&Default::default());
        let (colors, depth) = (view_of(&painter.colors), painter.depth.as_ref().map(view_of));
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &colors,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            depth_stencil_attachment: depth.as_ref().map(|view| {
                wgpu::RenderPassDepthStencilAttachment {
                    view,
                    depth_ops: Some(Default::default()),
                    stencil_ops: None,
                }
            }),
            ..Default::default()
        });
        pass.set_pipeline(&painter.pipeline);
        pass.set_bind_group(
            0,
            &self.group(&painter.pipeline.get_bind_group_layout(0), &inputs),
            &[],
        );
        pass.draw(0..vertices as u32, 0..1);
        drop(pass);
        let extent = painter.colors.size();
        let row_bytes = Painter::stride(Size::new(extent.width as usize, 1), painter.target)
            * painter.target.pixel_bytes();
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(row_bytes as u32),
            ..Default::default()
        };
        encoder.copy_texture_to_buffer(
            painter.colors.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: picture, layout },
            extent,
        );
        self.queue.submit([encoder.finish()]);
    }
}
