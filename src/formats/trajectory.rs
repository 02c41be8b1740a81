//! Camera paths as the TUM RGB-D, KITTI and EuRoC benchmarks keep them, told apart by their
//! content, and single poses as 7-Scenes does.

use super::text;
use crate::model::pose::{self, Pose, Trajectory};
use anyhow::{Context, Result, bail, ensure};
use nalgebra::{Matrix3, Quaternion, UnitQuaternion, Vector3};
use std::borrow::Cow;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Tum,
    Kitti,
    Euroc,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tum => "TUM",
            Self::Kitti => "KITTI",
            Self::Euroc => "EuRoC",
        }
    }

    fn of(line: &str) -> Result<Self> {
        let first = fields(line).next().map(number).transpose()?.unwrap_or_default();
        Ok(match fields(line).count() {
            8.. if line.contains(',') && first > 1e12 => Self::Euroc,
            12 => Self::Kitti,
            8 => Self::Tum,
            count => bail!(
                "it has {count} columns; TUM's format has 8 (seconds, x y z, qx qy qz qw), KITTI's \
                 12 (a 3×4 matrix), and EuRoC's 8 or more with commas (ns, x y z, qw qx qy qz)"
            ),
        })
    }

    /// Columns are taken by their places, so a header must not say otherwise.
    fn vet_header(self, header: &str) -> Result<()> {
        let is_w = |name: &str| {
            let name = name.trim_matches('"').to_lowercase();
            name == "w" || ["qw", "_w", ".w"].iter().any(|end| name.ends_with(end))
        };
        let names = Vec::from_iter(fields(header));
        let found = names.iter().position(|name| is_w(name)).filter(|_| names.len() == 8);
        let wanted = if self == Self::Tum { 7 } else { 4 };
        match found {
            Some(found) if found != wanted && self != Self::Kitti => bail!(
                "the header has q_w in column {}, and {}'s format in column {}",
                found + 1,
                self.name(),
                wanted + 1
            ),
            _ => Ok(()),
        }
    }

    /// The time is 0 in a format without.
    fn decode(self, line: &str) -> Result<(f64, Pose)> {
        Ok(match self {
            Self::Kitti => (0.0, from_rows(&leading(line)?)?),
            Self::Tum => {
                let [time, x, y, z, i, j, k, w] = leading(line)?;
                // ORB-SLAM3 writes nanoseconds since 1970. No other unit gives such numbers.
                let seconds = if time >= 1e17 { time / 1e9 } else { time };
                (seconds, from_quaternion([x, y, z], Quaternion::new(w, i, j, k))?)
            }
            Self::Euroc => {
                let [nanoseconds, x, y, z, w, i, j, k] = leading(line)?;
                (nanoseconds / 1e9, from_quaternion([x, y, z], Quaternion::new(w, i, j, k))?)
            }
        })
    }
}

/// Each line that is neither blank, a comment nor a header, with its number.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    filled_lines(text).skip_while(|(_, line)| is_header(line))
}

fn is_header(line: &str) -> bool {
    !line.starts_with(|letter: char| letter.is_ascii_digit())
        && fields(line).all(|field| field.parse::<f64>().is_err())
}

fn filled_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let has_data = |line: &str| !line.starts_with('#') && fields(line).next().is_some();
    (1..).zip(text.lines().map(str::trim)).filter(move |(_, line)| has_data(line))
}

#[inline]
pub fn is_separator(letter: char) -> bool {
    letter == ',' || letter.is_whitespace()
}

fn fields(line: &str) -> impl Iterator<Item = &str> {
    line.split(is_separator).filter(|field| !field.is_empty())
}

pub fn number(field: &str) -> Result<f64> {
    let shown = || String::from_iter(field.chars().take(40));
    match field.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => bail!("the value {} is not finite", shown()),
        Err(_) => bail!("'{}' is no number; commas or spaces separate the columns", shown()),
    }
}

fn leading<const N: usize>(line: &str) -> Result<[f64; N]> {
    let mut values = [0.0; N];
    for (value, field) in values.iter_mut().zip(fields(line)) {
        *value = number(field)?;
    }
    Ok(values)
}

/// The finite numbers of each of the [`lines`].
pub fn rows(text: &str) -> impl Iterator<Item = Result<(usize, Vec<f64>)>> {
    lines(text).map(|(index, line)| {
        let values: Result<_> = fields(line).map(number).collect();
        Ok((index, values.with_context(|| format!("line {index}"))?))
    })
}

/// Its squares must not overflow.
fn vet_position(position: &Vector3<f64>) -> Result<()> {
    ensure!(position.amax() <= 1e15, "the position is over the limit of 1e15 m from the origin");
    Ok(())
}

fn from_quaternion(position: [f64; 3], turn: Quaternion<f64>) -> Result<Pose> {
    let (position, largest) = (Vector3::from(position), turn.coords.amax());
    vet_position(&position)?;
    ensure!(largest > 0.0, "the quaternion has the length 0");
    Ok(Pose::from_parts(position.into(), UnitQuaternion::new_normalize(turn / largest).into()))
}

fn from_rows(rows: &[f64; 12]) -> Result<Pose> {
    let pose = pose::from_rows(rows);
    let matrix = pose.rotation.matrix();
    let deviation = matrix.transpose() * matrix - Matrix3::identity();
    ensure!(
        deviation.iter().all(|value| value.abs() <= 1e-2),
        "the matrix is no rotation within 0.01; it must be given row by row, without a scale"
    );
    ensure!(matrix.determinant() > 0.0, "the matrix is no rotation: it mirrors");
    vet_position(&pose.translation.vector)?;
    Ok(pose)
}

pub fn read(path: &Path) -> Result<(Trajectory, Format)> {
    text::read_with(path, |text| decode(&text))
}

/// Without a spreadsheet's quotes and semicolons. Decimal commas would pass for further columns.
fn unquoted(text: &str) -> Result<Cow<'_, str>> {
    if !text.contains([';', '"']) {
        return Ok(text.into());
    }
    let plain = text.replace('"', "").replace(';', ",");
    let start = lines(&plain).next().map_or(0, |(index, _)| index);
    for (index, line) in filled_lines(text).filter(|(index, _)| *index >= start) {
        let mut quoted = line.split('"').skip(1).step_by(2);
        ensure!(
            !(line.contains(';') && line.contains(',') || quoted.any(|it| it.contains(','))),
            "line {index}: write numbers with decimal points and without commas"
        );
    }
    Ok(plain.into())
}

/// There is at least one pose.
pub fn decode(text: &str) -> Result<(Trajectory, Format)> {
    text::refuse_spreadsheet_errors(text)?;
    let text = &*unquoted(text)?;
    let (start, first) = lines(text).next().context("it holds no pose")?;
    let format = Format::of(first).with_context(|| format!("line {start}"))?;
    let columns = fields(first).count();
    if let Some((index, header)) = filled_lines(text).take_while(|it| it.0 < start).last() {
        format.vet_header(header).with_context(|| format!("line {index}"))?;
    }
    let row = |line: &str| {
        let count = fields(line).count();
        ensure!(
            count == columns,
            "it has {count} columns, and line {start} has {columns}; is the file truncated?"
        );
        format.decode(line)
    };
    let rows = lines(text).map(|(index, line)| row(line).with_context(|| format!("line {index}")));
    let mut rows = rows.collect::<Result<Vec<_>>>()?;
    // Adding 0 makes −0 the same time as 0.
    rows.sort_by(|a, b| (a.0 + 0.0).total_cmp(&(b.0 + 0.0)));
    let (times, poses) = rows.into_iter().unzip();
    Ok((Trajectory { times: (format != Format::Kitti).then_some(times), poses }, format))
}

/// A 4×4 matrix, made orthonormal.
pub fn read_pose(path: &Path) -> Result<Pose> {
    text::read_with(path, |text| {
        let [top @ .., 0.0, 0.0, 0.0, 1.0] = square::<16>(&text)? else {
            bail!("the last row of the matrix is not 0 0 0 1")
        };
        Ok(pose::orthonormal(&from_rows(&top)?))
    })
}

/// A square matrix of `N` values, row by row.
pub fn square<const N: usize>(text: &str) -> Result<[f64; N]> {
    let rows = rows(text).map(|row| Ok(row?.1)).collect::<Result<Vec<_>>>()?;
    rows.concat().try_into().map_err(|values: Vec<f64>| {
        let side = N.isqrt();
        anyhow::anyhow!("it has {} numbers, and a {side}×{side} matrix has {N}", values.len())
    })
}

/// Poses without times are numbered.
pub fn encode_tum(trajectory: &Trajectory) -> String {
    let mut text = String::from("# timestamp tx ty tz qx qy qz qw\n");
    for (index, pose) in trajectory.poses.iter().enumerate() {
        let time = trajectory.times.as_ref().map_or(index as f64, |times| times[index]);
        let [x, y, z]: [f64; 3] = pose.translation.vector.into();
        let [i, j, k, w]: [f64; 4] = UnitQuaternion::from(pose.rotation).coords.into();
        text += &format!("{time} {x} {y} {z} {i} {j} {k} {w}\n");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_three_formats_give_the_same_pose() {
        let quarter_turn = Pose::new([1.0, 2.0, 3.0].into(), Vector3::z() * 90f64.to_radians());
        for (text, format, time) in [
            ("# t\n\nt,x,y,z,qx,qy,qz,qw\n2.5, 1 2 3\t0 0 2 2\n", Format::Tum, Some(2.5)),
            ("1500000000500000000.000000 1 2 3 0 0 2 2", Format::Tum, Some(1500000000.5)),
            ("\"t\";\"x\"\n\"2.5\";\"1\";2;3;0;0;2;2", Format::Tum, Some(2.5)),
            ("0 -1 0 1 1 0 0 2 0 0 1 3", Format::Kitti, None),
            ("#t,x\n1500000000500000000,1,2,3,1,0,0,1,nan,x", Format::Euroc, Some(1500000000.5)),
        ] {
            let (path, found) = decode(text).unwrap();
            assert_eq!((found, &path.times), (format, &time.map(|time| vec![time])));
            for pose in [path.poses[0], decode(&encode_tum(&path)).unwrap().0.poses[0]] {
                assert!((pose.to_homogeneous() - quarter_turn.to_homogeneous()).amax() < 1e-15);
            }
        }
    }

    #[test]
    fn rows_are_sorted_stably_and_matrices_kept() {
        let path = decode("2 1 0 0 0 0 0 1\n1 2 0 0 0 0 0 1\n1 3 0 0 0 0 0 1").unwrap().0;
        assert_eq!(Vec::from_iter(path.poses.iter().map(|it| it.translation.x)), [2.0, 3.0, 1.0]);
        assert_eq!(
            decode("1.001 0 0 0 0 1 0 0 0 0 1 0").unwrap().0.poses[0].rotation[(0, 0)],
            1.001
        );
    }

    #[test]
    fn bad_input_is_refused_with_its_line() {
        for (text, cause) in [
            ("# only", "it holds no pose"),
            ("#\n1 2 3", "line 2: it has 3 columns"),
            ("1 0 0 0 0 0 0 1\n2 0 0 0 0", "line 2: it has 5 columns, and line 1 has 8"),
            ("1 0 nan 0 0 0 0 1", "line 1: the value nan is not finite"),
            ("1|0|0|0|0|0|0|1", "line 1: '1|0|0|0|0|0|0|1' is no number"),
            ("t;x,m\n2e18;0,5;0;0;1;0;0;0", "line 2: write numbers with decimal points"),
            ("2e18,\"0,5\",0,0,1,0,0,0", "line 1: write numbers with decimal points"),
            ("t x y z qw qx qy qz\n1 0 0 0 1 0 0 0", "line 1: the header has q_w in column 5"),
            ("1 0 0 0 0 0 0 0", "line 1: the quaternion has the length 0"),
            ("1 1e300 0 0 0 0 0 1", "line 1: the position is over the limit"),
            ("2 0 0 0 0 2 0 0 0 0 2 0", "line 1: the matrix is no rotation within"),
            ("1 0 0 0 0 1 0 0 0 0 -1 0", "line 1: the matrix is no rotation: it mirrors"),
        ] {
            let error = format!("{:#}", decode(text).unwrap_err());
            assert!(error.starts_with(cause), "{error}");
        }
    }
}
