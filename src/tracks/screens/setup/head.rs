//! The observer's head, and its path.

use crate::formats::{text, trajectory};
use anyhow::{Context, Result, ensure};
use glam::{DMat3, DQuat, DVec3, DVec4};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Eye {
    Center,
    Left,
    Right,
}

impl Eye {
    pub fn name(self) -> &'static str {
        ["center", "left", "right"][self as usize]
    }

    /// Its place along the head's x axis, in eye distances.
    pub fn side(self) -> f64 {
        [0.0, -0.5, 0.5][self as usize]
    }
}

/// It looks along its −z axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Head {
    pub position: DVec3,
    pub turn: DQuat,
}

impl Head {
    pub fn looking(position: DVec3, forward: DVec3, up: DVec3) -> Result<Self> {
        let axes = forward.try_normalize().zip(forward.cross(up).try_normalize());
        let (forward, right) =
            axes.context("the head's forward and up must be two different directions")?;
        let turn = DQuat::from_mat3(&DMat3::from_cols(right, right.cross(forward), -forward));
        Ok(Self { position, turn })
    }

    /// From its frame to the world.
    pub fn place(self, point: DVec3) -> DVec3 {
        self.position + self.turn * point
    }

    /// At a steady pace, which goes on for a `share` above 1.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let step = other.turn * self.turn.inverse();
        let shorter = if step.w < 0.0 { -step } else { step };
        let sine = shorter.xyz().length();
        let angle = 2.0 * sine.atan2(shorter.w) * share;
        let part = match sine > 0.0 {
            true => DQuat::from_axis_angle(shorter.xyz() / sine, angle),
            false => DQuat::IDENTITY,
        };
        Self { position: self.position.lerp(other.position, share), turn: part * self.turn }
    }
}

/// At least one pose, at rising seconds.
#[derive(Clone, Debug)]
pub struct Walk(Vec<(f64, Head)>);

const COLUMNS: [&str; 8] = ["t", "x", "y", "z", "qx", "qy", "qz", "qw"];

impl Walk {
    /// Rows without a quaternion have the `turn` of the design pose.
    pub fn read(path: &Path, turn: DQuat) -> Result<Self> {
        text::read_with(path, |text| Self::decode(&text, turn))
    }

    pub fn decode(text: &str, turn: DQuat) -> Result<Self> {
        text::refuse_spreadsheet_errors(text)?;
        let (text, mut poses, mut places) = (plain(text), Vec::<(f64, Head)>::new(), Vec::new());
        for row in trajectory::rows(&text) {
            let (line, cells) = row?;
            if places.is_empty() {
                places = order(text.lines().take(line - 1), cells.len())?;
            }
            let count = cells.len();
            ensure!(
                matches!(count, 4 | 8) && places.len() == count,
                "line {line} has {count} values, but all rows are t,x,y,z or all \
                 t,x,y,z,qx,qy,qz,qw; the file may be truncated"
            );
            let mut values = vec![0.0; count];
            places.iter().zip(cells).for_each(|(&place, cell)| values[place] = cell);
            let (time, position) = (values[0], DVec3::from_slice(&values[1..4]));
            ensure!(
                position.abs().max_element() <= 1e6 && time.abs() <= 1e11,
                "line {line}: the limits are 1e6 m and 1e11 s; times are in seconds"
            );
            ensure!(
                poses.last().is_none_or(|last| time > last.0),
                "line {line}: the time {time} is not after the one before"
            );
            let own = values.get(4..8).map_or(DVec4::from(turn), DVec4::from_slice);
            ensure!(
                (own.length() - 1.0).abs() < 0.01,
                "line {line}: the quaternion has the length {}, and not 1",
                own.length()
            );
            poses.push((time, Head { position, turn: DQuat::from_vec4(own.normalize()) }));
        }
        ensure!(!poses.is_empty(), "it holds no pose");
        Ok(Self(poses))
    }

    pub fn encode(&self) -> String {
        let row = |(time, Head { position: at, turn }): &(f64, Head)| {
            let values = [*time, at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w];
            values.map(|value| value.to_string()).join(",") + "\n"
        };
        format!("# {}\n{}", COLUMNS.join(","), String::from_iter(self.0.iter().map(row)))
    }

    pub fn start(&self) -> f64 {
        self.0[0].0
    }

    pub fn end(&self) -> f64 {
        self.0[self.0.len() - 1].0
    }

    /// Before its start the path is mirrored through its first pose. Were the head still there, a
    /// late tracker would be right at the one pose that is drawn.
    pub fn at(&self, time: f64) -> Head {
        if time < self.start() {
            return self.at(2.0 * self.start() - time).towards(self.0[0].1, 2.0);
        }
        let next = self.0.partition_point(|pose| pose.0 <= time);
        let (from, before) = self.0[next - 1];
        let between =
            |&(to, after): &(f64, Head)| before.towards(after, (time - from) / (to - from));
        self.0.get(next).map_or(before, between)
    }
}

/// With commas between the cells, and without a spreadsheet's quotes and decimal commas.
fn plain(text: &str) -> String {
    let line = |line: &str| {
        let line = line.replace('"', "").replace('−', "-");
        (if line.contains(';') { line.replace(',', ".").replace(';', ",") } else { line }) + "\n"
    };
    text.lines().map(line).collect()
}

/// For each of a row's `width` values, its place among [`COLUMNS`], as the last header says.
fn order<'a>(headers: impl Iterator<Item = &'a str>, width: usize) -> Result<Vec<usize>> {
    let places = |line: &str| {
        let line = line.to_lowercase();
        let words = line.split(|it: char| !it.is_alphanumeric());
        let words = words.map(|word| if word.starts_with("time") { COLUMNS[0] } else { word });
        Vec::from_iter(words.filter_map(|word| COLUMNS.iter().position(|it| *it == word)))
    };
    let header = headers.map(places).filter(|places| places.len() >= 3).last();
    let Some(header) = header.filter(|places| !places.is_sorted()) else {
        return Ok((0..width).collect());
    };
    ensure!(
        header.len() == width && (0..width).all(|place| header.contains(&place)),
        "its header has another order than {}, and does not name each column",
        COLUMNS.join(",")
    );
    Ok(header)
}
