//! glTF scenes at rest, flattened into one mesh.

use super::{LARGEST_FILE, Polygons};
use crate::formats::samples::{Number, SampleType};
use crate::formats::{decode_image, disk, text};
use crate::model::Image;
use anyhow::{Context, Result, anyhow, bail, ensure};
use glam::{DAffine2, DMat4, DQuat, DVec2, DVec3};
use gltf::accessor::{Accessor, DataType};
use gltf::buffer::{Data, Source, View};
use gltf::mesh::{Mode, Semantic};
use gltf::{Document, Primitive};
use serde_json::Value;
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

const REMEDY: &str = "`gltf-transform copy IN OUT.glb` decompresses one";

struct Scene {
    document: Document,
    /// The crate rounds transforms to `f32`, which map coordinates do not survive.
    json: Value,
    buffers: Vec<Vec<u8>>,
}

fn damaged(cause: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("the glTF file is damaged or not supported ({cause})")
}

/// The description, and the binary part of a GLB file.
fn parse(path: &Path) -> Result<(Value, Option<Vec<u8>>)> {
    let bytes = disk::read_at_most(path, LARGEST_FILE)?;
    if !bytes.starts_with(b"glTF") {
        return Ok((serde_json::from_str(&text::decode(&bytes)?).map_err(damaged)?, None));
    }
    let binary = gltf::Glb::from_slice(&bytes).map_err(damaged)?;
    Ok((serde_json::from_slice(&binary.json).map_err(damaged)?, binary.bin.map(Vec::from)))
}

pub fn buffer_files(path: &Path) -> Result<Vec<PathBuf>> {
    let json = parse(path)?.0;
    let buffers = json["buffers"].as_array().into_iter().flatten();
    Ok(buffers.filter_map(|buffer| linked_file(path, buffer["uri"].as_str()?)).collect())
}

/// `None` if the address holds the data itself.
fn linked_file(path: &Path, address: &str) -> Option<PathBuf> {
    if address.starts_with("data:") {
        return None;
    }
    let mut parts = address.trim_start_matches("file://").split('%');
    let mut name = Vec::from(parts.next()?);
    for part in parts {
        match part.split_at_checked(2).map(|(code, rest)| (u8::from_str_radix(code, 16), rest)) {
            Some((Ok(byte), rest)) => name.extend([byte].into_iter().chain(rest.bytes())),
            _ => name.extend("%".bytes().chain(part.bytes())),
        }
    }
    Some(path.parent()?.join(String::from_utf8_lossy(&name).trim_start_matches("./")))
}

fn linked_bytes(path: &Path, address: &str) -> Result<Vec<u8>> {
    match linked_file(path, address) {
        Some(file) => disk::decoding(&file, || disk::read_at_most(&file, LARGEST_FILE)),
        None => Ok(Data::from_source(Source::Uri(address), None).map_err(damaged)?.0),
    }
}

/// Refuses what would change the shape unnoticed. Other extensions only change its look.
fn vet_extensions(json: &Value) -> Result<()> {
    let names = |key: &str| json[key].as_array().into_iter().flatten().filter_map(Value::as_str);
    let harmless = ["KHR_mesh_quantization", "KHR_materials_", "KHR_texture_", "EXT_texture_"];
    for name in names("extensionsRequired") {
        ensure!(!name.contains("_compression"), "it is compressed with {name}; {REMEDY}");
        ensure!(
            name == "KHR_lights_punctual" || harmless.iter().any(|it| name.starts_with(it)),
            "it needs the extension {name}, which is not read; export it without"
        );
    }
    ensure!(
        names("extensionsUsed").all(|name| name != "EXT_mesh_gpu_instancing"),
        "its instances (EXT_mesh_gpu_instancing) are not read; export it without"
    );
    Ok(())
}

impl Scene {
    fn open(path: &Path) -> Result<Self> {
        let (json, mut blob) = parse(path)?;
        vet_extensions(&json)?;
        let mut root: gltf::json::Root = serde::Deserialize::deserialize(&json).map_err(damaged)?;
        root.extensions_required.clear();
        // A texture that exists only in an extension's format has no source.
        let images = root.images.len();
        if root.textures.iter().any(|texture| texture.source.value() >= images) {
            root.textures.clear();
            root.materials.fill(Default::default());
        }
        let document = Document::from_json(root).map_err(damaged)?;
        let (mut buffers, mut length) = (Vec::new(), 0);
        for buffer in document.buffers() {
            super::vet_length(buffer.length().saturating_add(length))?;
            let bytes = match buffer.source() {
                Source::Bin => blob.take().context("its binary part is missing")?,
                Source::Uri(address) => linked_bytes(path, address)?,
            };
            length += bytes.len();
            buffers.push(bytes);
        }
        Ok(Self { document, json, buffers })
    }

    fn transform(&self, node: usize) -> DMat4 {
        let node = &self.json["nodes"][node];
        if let Some(columns) = numbers(&node["matrix"]) {
            return DMat4::from_cols_array(&columns);
        }
        DMat4::from_scale_rotation_translation(
            numbers(&node["scale"]).map_or(DVec3::ONE, DVec3::from_array),
            numbers(&node["rotation"])
                .map_or(DQuat::IDENTITY, |it| DQuat::from_array(it).normalize()),
            numbers(&node["translation"]).map_or(DVec3::ZERO, DVec3::from_array),
        )
    }

    /// Quantised files keep the scale of their places in an image here.
    fn image_transform(&self, primitive: &Primitive) -> DAffine2 {
        let material = &self.json["materials"][primitive.material().index().unwrap_or(usize::MAX)];
        let texture = &material["pbrMetallicRoughness"]["baseColorTexture"];
        let transform = &texture["extensions"]["KHR_texture_transform"];
        DAffine2::from_scale_angle_translation(
            numbers(&transform["scale"]).map_or(DVec2::ONE, DVec2::from_array),
            -transform["rotation"].as_f64().unwrap_or(0.0),
            numbers(&transform["offset"]).map_or(DVec2::ZERO, DVec2::from_array),
        )
    }

    fn bytes(&self, view: &View, offset: usize) -> Result<&[u8]> {
        let bytes = self.buffers[view.buffer().index()].get(view.offset()..);
        bytes.and_then(|bytes| bytes.get(offset..view.length())).context(OUTSIDE)
    }

    fn elements<const N: usize>(
        &self,
        (view, offset): (View, usize),
        kind: SampleType,
        count: usize,
    ) -> Result<Vec<[f64; N]>> {
        let (bytes, size) = (self.bytes(&view, offset)?, N * kind.bytes);
        let elements = bytes.chunks(view.stride().unwrap_or(size).max(size)).take(count);
        let values = Vec::from_iter(elements.filter(|bytes| bytes.len() >= size).map(|bytes| {
            std::array::from_fn(|component| kind.value(&bytes[component * kind.bytes..]))
        }));
        ensure!(values.len() == count, OUTSIDE);
        Ok(values)
    }

    /// Of any type, with the values of a sparse accessor put in.
    fn values<const N: usize>(&self, accessor: &Accessor) -> Result<Vec<[f64; N]>> {
        let (index, count) = (accessor.index(), accessor.count());
        ensure!(accessor.dimensions().multiplicity() == N, "accessor {index} has the wrong type");
        let number = match accessor.data_type() {
            DataType::I8 | DataType::I16 => Number::Signed,
            DataType::U8 | DataType::U16 | DataType::U32 => Number::Unsigned,
            DataType::F32 => Number::Float,
        };
        let kind = SampleType { number, bytes: accessor.data_type().size(), big_endian: false };
        let mut values = match accessor.view() {
            Some(view) => self.elements((view, accessor.offset()), kind, count)?,
            None => vec![[0.0; N]; count],
        };
        if let Some(sparse) = accessor.sparse() {
            let (at, new, count) = (sparse.indices(), sparse.values(), sparse.count());
            let whole =
                SampleType { number: Number::Unsigned, bytes: at.index_type().size(), ..kind };
            ensure!(count <= values.len(), OUTSIDE);
            let places = self.elements((at.view(), at.offset()), whole, count)?;
            let changes = self.elements((new.view(), new.offset()), kind, count)?;
            for ([place], value) in places.into_iter().zip(changes) {
                *values.get_mut(place as usize).context(OUTSIDE)? = value;
            }
        }
        if accessor.normalized() && number != Number::Float {
            let one = 2f64.powi(8 * kind.bytes as i32 - i32::from(number == Number::Signed)) - 1.0;
            values.as_flattened_mut().iter_mut().for_each(|it| *it = (*it / one).max(-1.0));
        }
        Ok(values)
    }

    fn append(&self, primitive: &Primitive, to_scene: DMat4, to: &mut Polygons) -> Result<()> {
        let positions = primitive.get(&Semantic::Positions).context("a part has no positions")?;
        let (first, count) = (to.positions.len() as u32, positions.count());
        let corners = primitive.indices().map_or(count, |indices| indices.count());
        to.vet_more(count, corners / 3)?;
        let moved = |position| to_scene.transform_point3(DVec3::from_array(position));
        to.positions.extend(self.values(&positions)?.into_iter().map(moved));
        if let Some(places) =
            primitive.get(&Semantic::TexCoords(0)).filter(|it| it.count() == count)
        {
            let to_image = self.image_transform(primitive);
            let moved = |place| to_image.transform_point2(DVec2::from_array(place)).as_vec2();
            to.image_places.extend(self.values(&places)?.into_iter().map(moved));
        }
        let own: Vec<u32> = match primitive.indices() {
            Some(indices) => self.values(&indices)?.into_iter().map(|[it]| it as u32).collect(),
            None => (0..count as u32).collect(),
        };
        if let Some(index) = own.iter().find(|&&index| index as usize >= count) {
            bail!("a face uses vertex {index}, but its part has only {count}");
        }
        // A mirror turns the faces inside out.
        let is_mirrored = to_scene.determinant() < 0.0;
        let face = |[a, b, c]: [usize; 3]| {
            (if is_mirrored { [a, c, b] } else { [a, b, c] }).map(|corner| first + own[corner])
        };
        let mut ends = 2..corners;
        match primitive.mode() {
            Mode::Triangles => {
                ends.step_by(3).try_for_each(|end| to.add_face(&face([end - 2, end - 1, end])))
            }
            Mode::TriangleFan => ends.try_for_each(|end| to.add_face(&face([0, end - 1, end]))),
            _ => ends.try_for_each(|end| to.add_of_strip(end, face([end - 2, end - 1, end]))),
        }
    }

    fn texture(&self, index: usize, path: &Path) -> Result<Image> {
        match self.document.images().nth(index).context("it is missing")?.source() {
            gltf::image::Source::View { view, .. } => decode_image(self.bytes(&view, 0)?),
            gltf::image::Source::Uri { uri, .. } => decode_image(&linked_bytes(path, uri)?),
        }
    }
}

const OUTSIDE: &str = "the file is truncated or damaged: a part lies outside its buffer";

fn numbers<const N: usize>(list: &Value) -> Option<[f64; N]> {
    Vec::from_iter(list.as_array()?.iter().filter_map(Value::as_f64)).try_into().ok()
}

pub fn read(path: &Path, polygons: &mut Polygons) -> Result<()> {
    let scene = Scene::open(path)?;
    let shown = scene.document.default_scene().or(scene.document.scenes().next());
    let roots = shown.context("the glTF file has no scene")?.nodes();
    let (mut visited, mut images) = (HashSet::new(), BTreeSet::new());
    let mut pending = Vec::from_iter(roots.map(|node| (node, DMat4::IDENTITY)));
    while let Some((node, above)) = pending.pop() {
        ensure!(visited.insert(node.index()), "node {} has more than one parent", node.index());
        let to_scene = above * scene.transform(node.index());
        pending.extend(node.children().map(|child| (child, to_scene)));
        for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
            if let Mode::Points | Mode::Lines | Mode::LineLoop | Mode::LineStrip = primitive.mode()
            {
                polygons.add_face(&[])?;
                continue;
            }
            if node.skin().is_some() || primitive.morph_targets().len() > 0 {
                polygons.remark("skins and morph targets are not applied");
            }
            scene.append(&primitive, to_scene, polygons)?;
            let texture = primitive.material().pbr_metallic_roughness().base_color_texture();
            images.insert(texture.map(|info| info.texture().source().index()));
        }
    }
    if polygons.image_places.len() != polygons.positions.len() {
        polygons.image_places.clear();
    } else if let [Some(index)] = Vec::from_iter(images)[..] {
        polygons.image = Some(scene.texture(index, path).context("its texture cannot be read")?);
    }
    Ok(())
}
