//! Files for several cameras with the poses between them.

use super::opencv::{self, Field};
use super::{Dialect, kalibr, listed, mrcal, ros};
use crate::camera::Camera;
use anyhow::{Context, Result, bail, ensure};
use glam::{DAffine3, DQuat};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    pub camera: Camera,
    /// From the first camera's frame to this one's, in metres.
    pub from_first: DAffine3,
}

impl Member {
    /// Gives one of a rig another camera, whose frame is turned against the former's.
    pub fn replace(rig: &mut [Self], index: usize, camera: Camera, turn: DQuat) {
        let turn = DAffine3::from_quat(turn);
        rig[index].camera = camera;
        rig[index].from_first = turn * rig[index].from_first;
        let back = rig[0].from_first.inverse();
        rig.iter_mut().for_each(|member| member.from_first *= back);
    }
}

/// Each file's path and text. Where a tool has a file for each camera, its name is added to the
/// stem of `path`.
pub fn encode(rig: &[Member], dialect: Dialect, path: &Path) -> Result<Vec<(PathBuf, String)>> {
    let rig = &prepared(rig, dialect)?;
    let beside = |name: &str, extension: &str| {
        let mut file = path.file_stem().unwrap_or_default().to_owned();
        file.push(format!("-{name}.{extension}"));
        path.with_file_name(file)
    };
    Ok(match dialect {
        Dialect::Opencv | Dialect::Omnidir => {
            vec![(path.into(), opencv::storage(&fields(rig), &crate::formats::extension(path)))]
        }
        Dialect::Kalibr => vec![(path.into(), chain(rig))],
        Dialect::Ros => {
            let pair = ros::rectify(rig);
            let info = |(index, Member { name, camera, .. }): (usize, &Member)| {
                let rectified = pair.as_ref().map(|pair| &pair[index]);
                (beside(name, "yaml"), ros::encode(name, camera.lens(), camera.size, rectified))
            };
            let poses = (path.with_extension("urdf"), ros::encode_poses(rig));
            rig.iter().enumerate().map(info).chain([poses]).collect()
        }
        Dialect::Mrcal => Vec::from_iter(rig.iter().map(|Member { name, camera, from_first }| {
            let [a, b, c] = DQuat::from_mat3(&from_first.matrix3).to_scaled_axis().to_array();
            let [x, y, z] = from_first.translation.to_array();
            let text = mrcal::encode(camera.lens(), camera.size, [a, b, c, x, y, z]);
            (beside(name, "cameramodel"), text)
        })),
        Dialect::Colmap | Dialect::Remap => {
            bail!("a rig is written for opencv, omnidir, ros, kalibr or mrcal")
        }
    })
}

/// With the dialect's models, and with distinct names that are safe in paths, YAML and XML.
fn prepared(rig: &[Member], dialect: Dialect) -> Result<Vec<Member>> {
    let safe = |member: &Member| {
        let name: String = member.name.chars().take(50).collect();
        name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
    };
    let names = std::collections::HashSet::<_>::from_iter(rig.iter().map(safe));
    let are_fit = names.len() == rig.len() && !names.contains("");
    let prepare = |(index, member): (usize, &Member)| {
        let context = || format!("camera {}", member.name);
        ensure!(member.from_first.is_finite(), "{}: its pose is not finite", context());
        let lens = dialect.required(member.camera.lens()).with_context(context)?;
        Ok(Member {
            name: if are_fit { safe(member) } else { format!("cam{index}") },
            camera: Camera::new(member.camera.size, lens),
            from_first: member.from_first,
        })
    };
    rig.iter().enumerate().map(prepare).collect()
}

/// As OpenCV's samples name them: `M1`, `D1`, `M2`, `D2`, `R` and `T`, and then `R13`, `T13`.
fn fields(rig: &[Member]) -> Vec<(String, Field)> {
    let mut fields = Vec::new();
    for (number, Member { camera, from_first, .. }) in (1..).zip(rig) {
        let own = opencv::fields(camera.lens(), Some(camera.size), ["M", "D"]);
        fields.extend(own.into_iter().map(|(key, field)| (format!("{key}{number}"), field)));
        if number > 1 {
            let pair = if number == 2 { String::new() } else { format!("1{number}") };
            let rotation = from_first.matrix3.transpose().to_cols_array().into();
            let translation = from_first.translation.to_array().into();
            fields.push((format!("R{pair}"), Field::Matrix(3, rotation)));
            fields.push((format!("T{pair}"), Field::Matrix(3, translation)));
        }
    }
    fields
}

/// Kalibr's `T_cn_cnm1` leads from the camera before to this one.
fn chain(rig: &[Member]) -> String {
    let mut text = String::new();
    for (index, Member { name, camera, from_first }) in rig.iter().enumerate() {
        text += &format!("# {name}\n{}", kalibr::encode(index, camera.lens(), camera.size));
        if let Some(before) = index.checked_sub(1) {
            let step = glam::DMat4::from(*from_first * rig[before].from_first.inverse());
            text += "  T_cn_cnm1:\n";
            let rows = step.transpose().to_cols_array_2d();
            text.extend(rows.map(|row| format!("  - [{}]\n", listed(&row, ", "))));
        }
    }
    text
}
