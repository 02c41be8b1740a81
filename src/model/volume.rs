//! Scalar values on a regular grid in space.

use glam::{DMat3, DVec3};

/// Where the voxels lie. x runs fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    pub sides: [usize; 3],
    pub spacing: DVec3,
    /// The directions of x, y and z in a right-handed world: of length 1, and at right angles.
    pub axes: DMat3,
}

impl Lattice {
    pub fn upright(sides: [usize; 3], spacing: DVec3) -> Self {
        Self { sides, spacing, axes: DMat3::IDENTITY }
    }

    pub fn count(&self) -> usize {
        self.sides.iter().product()
    }

    pub fn is_mirrored(&self) -> bool {
        self.axes.determinant() < 0.0
    }

    /// The spacing in units of the smallest, in which all lengths along rays are given.
    pub fn pitch(&self) -> DVec3 {
        self.spacing / self.spacing.min_element()
    }

    /// From the first voxel's centre to the last one's, in those units.
    pub fn extent(&self) -> DVec3 {
        DVec3::from(self.sides.map(|side| side as f64 - 1.0)) * self.pitch()
    }
}

/// No wider than in the file, so that a volume takes its own size in memory.
#[derive(Clone, Debug, PartialEq)]
pub enum Voxels {
    Bytes(Vec<u8>),
    Words(Vec<u16>),
    /// NaN is unknown, and none is infinite.
    Floats(Vec<f32>),
}

impl Voxels {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Bytes(values) => values,
            Self::Words(values) => bytemuck::cast_slice(values),
            Self::Floats(values) => bytemuck::cast_slice(values),
        }
    }

    #[inline]
    pub fn at(&self, index: usize) -> f32 {
        match self {
            Self::Bytes(values) => values[index].into(),
            Self::Words(values) => values[index].into(),
            Self::Floats(values) => values[index],
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Volume {
    pub lattice: Lattice,
    pub voxels: Voxels,
    /// A voxel's value is what is stored times the slope, plus the intercept.
    pub slope: f64,
    pub intercept: f64,
}

impl Volume {
    pub fn from_fn(lattice: Lattice, value: impl Fn([usize; 3]) -> f32) -> Self {
        let [width, height, _] = lattice.sides;
        let place = |index: usize| [index % width, index / width % height, index / width / height];
        let values = (0..lattice.count()).map(|index| value(place(index))).collect();
        Self { lattice, voxels: Voxels::Floats(values), slope: 1.0, intercept: 0.0 }
    }

    #[inline]
    pub fn value(&self, index: usize) -> f64 {
        f64::from(self.voxels.at(index)) * self.slope + self.intercept
    }

    #[inline]
    pub fn at(&self, [x, y, z]: [usize; 3]) -> f64 {
        self.value((z * self.lattice.sides[1] + y) * self.lattice.sides[0] + x)
    }
}
