//! Colours at places from 0 to 1, with straight lines in sRGB between them.

use super::space;
use glam::DVec3;

#[derive(Clone, Debug, PartialEq)]
pub struct Gradient {
    /// Rising from 0 to 1. Two equal ones are a jump.
    places: Vec<f64>,
    colors: Vec<DVec3>,
}

/// `count` places from 0 to 1, ends included.
pub fn even_places(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| index as f64 / (count - 1).max(1) as f64)
}

impl Gradient {
    /// Of at least two colours.
    pub fn new(places: Vec<f64>, colors: Vec<DVec3>) -> Self {
        assert!(places.len() == colors.len() && colors.len() >= 2 && places.is_sorted());
        Self { places, colors }
    }

    pub fn even(colors: Vec<DVec3>) -> Self {
        Self::new(even_places(colors.len()).collect(), colors)
    }

    /// From colours such as `0xff8000`.
    pub fn of_codes(codes: &[u32]) -> Self {
        let color = |code: &u32| space::from_bytes([16, 8, 0].map(|shift| (code >> shift) as u8));
        Self::even(codes.iter().map(color).collect())
    }

    /// ColorBrewer's RdBu, by Cynthia Brewer.
    pub fn red_to_blue() -> Self {
        Self::of_codes(&[
            0x67001f, 0xb2182b, 0xd6604d, 0xf4a582, 0xfddbc7, 0xf7f7f7, 0xd1e5f0, 0x92c5de,
            0x4393c3, 0x2166ac, 0x053061,
        ])
    }

    pub fn colors(&self) -> &[DVec3] {
        &self.colors
    }

    pub fn is_even(&self) -> bool {
        self.places.iter().zip(even_places(self.places.len())).all(|(a, b)| (a - b).abs() < 1e-5)
    }

    pub fn at(&self, place: f64) -> DVec3 {
        let next = self.places.partition_point(|&it| it <= place).clamp(1, self.places.len() - 1);
        let (from, to) = (self.places[next - 1], self.places[next]);
        let share = if to > from { ((place - from) / (to - from)).clamp(0.0, 1.0) } else { 1.0 };
        self.colors[next - 1].lerp(self.colors[next], share)
    }

    pub fn sampled(&self, count: usize) -> Vec<DVec3> {
        even_places(count).map(|place| self.at(place)).collect()
    }
}

#[test]
fn uneven_places_and_jumps_are_kept() {
    let colors = vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::ONE];
    let gradient = Gradient::new(vec![0.0, 0.5, 0.5, 1.0], colors);
    let expected = [[0.0; 3], [0.5, 0.0, 0.0], [0.0, 1.0, 0.0], [0.5, 1.0, 0.5], [1.0; 3]];
    assert_eq!(gradient.sampled(5), expected.map(DVec3::from));
}
