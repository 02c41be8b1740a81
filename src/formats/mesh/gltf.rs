//! glTF scenes, flattened into one mesh.

use crate::model::{Image, Mesh};
use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::{Mat4, Vec2};
use gltf::buffer::Data;
use gltf::mesh::Mode;
use std::collections::{BTreeSet, HashSet};
use std::path::Path;

/// `folder` is where the files that it refers to lie.
pub fn decode(bytes: &[u8], folder: Option<&Path>) -> Result<Mesh> {
    if encoding_rs::Encoding::for_bom(bytes).is_some() {
        return decode(
            super::text::decode(bytes)?.trim_start_matches('\u{feff}').as_bytes(),
            folder,
        );
    }
    let gltf::Gltf { document, blob } = gltf::Gltf::from_slice(bytes)
        .map_err(|cause| anyhow!("the glTF file is damaged or not supported ({cause})"))?;
    let buffers = gltf::import_buffers(&document, folder, blob)
        .map_err(|cause| anyhow!("a buffer that it refers to cannot be read ({cause})"))?;
    let scene = document
        .default_scene()
        .or(document.scenes().next())
        .context("the glTF file has no scene")?;

    let mut mesh = Mesh::default();
    let (mut visited, mut images) = (HashSet::new(), BTreeSet::new());
    let mut pending: Vec<_> = scene.nodes().map(|node| (node, Mat4::IDENTITY)).collect();
    while let Some((node, above)) = pending.pop() {
        ensure!(visited.insert(node.index()), "node {} has more than one parent", node.index());
        let to_scene = above * Mat4::from_cols_array_2d(&node.transform().matrix());
        pending.extend(node.children().map(|child| (child, to_scene)));
        for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
            append(&mut mesh, &primitive, to_scene, &buffers)?;
            let texture = primitive.material().pbr_metallic_roughness().base_color_texture();
            images.insert(texture.map(|info| info.texture().source().index()));
        }
    }
    if mesh.image_places.len() != mesh.positions.len() {
        mesh.image_places.clear();
    } else if let [Some(index)] = images.into_iter().collect::<Vec<_>>()[..] {
        let image = document.images().nth(index).context("its texture is missing")?;
        mesh.image = Some(texture(&image, folder, &buffers).context("its texture cannot be read")?);
    }
    Ok(mesh)
}

fn append(
    mesh: &mut Mesh,
    primitive: &gltf::Primitive,
    to_scene: Mat4,
    buffers: &[Data],
) -> Result<()> {
    let stored: usize = buffers.iter().map(|buffer| buffer.len()).sum();
    let mut accessors =
        primitive.attributes().map(|(_, accessor)| accessor).chain(primitive.indices());
    ensure!(
        accessors.all(|accessor| accessor.count() <= stored),
        "it claims more vertices than its buffers hold"
    );
    let reader = primitive.reader(|buffer| buffers.get(buffer.index()).map(|data| &data[..]));
    let first = mesh.positions.len() as u32;
    let positions = reader.read_positions().context("a part has no positions")?;
    mesh.positions.extend(positions.map(|position| to_scene.transform_point3(position.into())));
    mesh.image_places
        .extend(reader.read_tex_coords(0).into_iter().flat_map(|it| it.into_f32()).map(Vec2::from));
    let indices: Vec<u32> = match (primitive.indices(), reader.read_indices()) {
        (None, _) => (first..mesh.positions.len() as u32).collect(),
        (_, Some(indices)) => indices.into_u32().map(|index| index.saturating_add(first)).collect(),
        _ => bail!("a part's indices lie outside its buffer"),
    };
    match primitive.mode() {
        Mode::Triangles => mesh.triangles.extend(indices.as_chunks::<3>().0),
        Mode::TriangleFan => mesh.add_polygon(&indices),
        Mode::TriangleStrip => {
            let unflip = |(index, at): (usize, &[u32])| [at[index % 2], at[1 - index % 2], at[2]];
            mesh.triangles.extend(indices.windows(3).enumerate().map(unflip));
        }
        Mode::Points | Mode::Lines | Mode::LineLoop | Mode::LineStrip => {}
    }
    Ok(())
}

fn texture(image: &gltf::Image, folder: Option<&Path>, buffers: &[Data]) -> Result<Image> {
    match image.source() {
        gltf::image::Source::View { view, .. } => {
            let bytes =
                buffers[view.buffer().index()].get(view.offset()..view.offset() + view.length());
            super::decode_image(bytes.context("it lies outside its buffer")?)
        }
        gltf::image::Source::Uri { uri, .. } => {
            super::decode_image(&Data::from_source(gltf::buffer::Source::Uri(uri), folder)?)
        }
    }
}
