//! Laws that hold for any input, tried on seeded random ones.

use crate::camera::tests::{examples, is_same};
use crate::camera::{Camera, Lens};
use crate::formats::camera::Dialect::{Colmap, Kalibr, Mrcal, Omnidir, Opencv, Ros};
use crate::formats::{self, camera, score_table};
use crate::model::{Flow, Mesh, Plane, Size};
use crate::ranking::{bootstrap, friedman::Friedman, pareto_front, ranks, wilcoxon};
use crate::report::table::{Format, Table, Value};
use glam::{DVec2, Vec3};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

pub fn planes(
    count: usize,
    value: impl Strategy<Value = f32> + Clone,
) -> impl Strategy<Value = Vec<Plane>> {
    (3..12usize, 3..12usize).prop_flat_map(move |(width, height)| {
        vec(
            vec(value.clone(), width * height)
                .prop_map(move |values| Plane::new(Size::new(width, height), values)),
            count,
        )
    })
}

/// Each model's example, with up to half more or less of each coefficient.
fn lenses() -> impl Strategy<Value = Lens> {
    (select(examples()), vec(-1.0..1.0, 18)).prop_map(|(mut lens, shares): (Lens, Vec<f64>)| {
        let changes = lens.parameters_mut().iter_mut().zip(shares.iter().cycle()).enumerate();
        for (index, (value, share)) in changes {
            *value += share * if index < 4 { 60.0 } else { *value / 2.0 };
        }
        lens
    })
}

/// With many ties, and some failures.
fn costs(count: usize) -> impl Strategy<Value = Vec<Option<f64>>> {
    vec(proptest::option::weighted(0.9, (0..6).prop_map(f64::from)), count)
}

/// As editors on other systems save a text.
fn respelt(text: &str) -> [Vec<u8>; 5] {
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(order).collect()
    };
    let [marked, windows, padded] = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "  \n") + "\n\n",
    ]
    .map(Vec::from);
    [marked, windows, padded, utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
}

fn file(extension: &str) -> tempfile::TempPath {
    tempfile::Builder::new().suffix(&format!(".{extension}")).tempfile().unwrap().into_temp_path()
}

pub fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn flow_comes_back_from_every_format(mut planes in planes(2, prop_oneof![9 => -500.0f32..500.0, 1 => Just(f32::NAN)])) {
        let flow = Flow { v: planes.remove(1), u: planes.remove(0) };
        for extension in formats::flow_extensions() {
            let path = file(extension);
            formats::write_flow(&path, &flow).unwrap();
            let (read, step) = (formats::read_flow(&path).unwrap(), if *extension == "png" { 1.0 / 127.0 } else { 0.0 });
            prop_assert_eq!(read.known(), flow.known());
            for (x, y) in (0..flow.height()).flat_map(|y| (0..flow.width()).map(move |x| (x, y))) {
                prop_assert!(read.get(x, y).zip(flow.get(x, y)).is_none_or(|(a, b)| (a.0 - b.0).abs().max((a.1 - b.1).abs()) <= step));
            }
        }
    }

    #[test]
    fn a_mesh_comes_back(corners in vec(proptest::array::uniform3(-1e6f32..1e6), 3..40)) {
        let mut mesh = Mesh { positions: corners.into_iter().map(Vec3::from).collect(), ..Mesh::default() };
        mesh.add_polygon(&Vec::from_iter(0..mesh.positions.len() as u32));
        let (path, faces) = (file("obj"), |mesh: &Mesh| Vec::from_iter(mesh.triangles.iter().map(|&face| mesh.corners(face))));
        formats::write_mesh(&path, &mesh).unwrap();
        prop_assert_eq!(faces(&formats::read_mesh(&path, 100).unwrap().mesh), faces(&mesh));
    }

    #[test]
    fn a_table_of_scores_comes_back_however_it_is_saved(name in "[-=+@a-cé漢][ -&(-~é]{0,9}[a-z\",;]", value in proptest::num::f64::NORMAL, count in 0..1u64 << 53) {
        let row = [&name; 6].map(Value::text).into_iter().chain([Value::Number(value), Value::Count(count)]).collect();
        let mut text = Vec::new();
        Table::new(&score_table::COLUMNS, [row]).write(&mut text, Format::Csv).unwrap();
        for bytes in respelt(std::str::from_utf8(&text).unwrap()) {
            let read = score_table::decode(&bytes).unwrap().remove(0);
            prop_assert_eq!((&read.names[2], read.value, read.count), (&name, value, count));
        }
    }

    #[test]
    fn a_camera_comes_back_however_it_is_saved(
        lens in lenses(),
        dialect in select(&[Opencv, Omnidir, Ros, Kalibr, Colmap, Mrcal][..]),
        extension in select(&["yaml", "xml", "json"][..]),
    ) {
        let (size, path) = (Some(Size::new(640, 480)), file(extension));
        let text = camera::encode(&lens, size, dialect, extension).map(String::from_utf8);
        for bytes in text.iter().flatten().flat_map(|text| respelt(text)) {
            std::fs::write(&path, bytes).unwrap();
            let read = camera::read_one(&path, &Default::default()).unwrap();
            prop_assert_eq!(read.size, size);
            prop_assert!(is_same(&read.lens.unwrap(), &lens));
        }
    }

    #[test]
    fn every_ray_leads_back_to_its_pixel(lens in lenses(), x in 0.0..640.0, y in 0.0..480.0) {
        let (projection, pixel) = (Camera::new(Size::new(640, 480), lens.clone()).projection, DVec2::new(x, y));
        match projection.ray(pixel) {
            Some(ray) => prop_assert!(projection.project(ray).unwrap().distance(pixel) < 1e-6),
            None => prop_assert!(pixel.distance(lens.centre()) > 200.0, "only a fold leaves a pixel without a ray"),
        }
    }

    #[test]
    fn a_rank_counts_the_better_and_half_the_equal(costs in (1..30usize).prop_flat_map(costs)) {
        let costs_of = |relation: fn(&f64, &f64) -> bool, own: Option<f64>| costs.iter().filter(|other| relation(&other.unwrap_or(9.0), &own.unwrap_or(9.0))).count() as f64;
        prop_assert_eq!(ranks(&costs), Vec::from_iter(costs.iter().map(|&own| costs_of(f64::lt, own) + (costs_of(f64::eq, own) + 1.0) / 2.0)));
    }

    #[test]
    fn the_statistics_do_not_depend_on_the_order_of_the_methods(table in (2..7usize).prop_flat_map(|methods| vec(costs(methods), 5..12))) {
        let assess = |is_reversed: bool| {
            let mut blocks = Vec::from_iter(table.iter().map(|costs| ranks(costs)));
            blocks.iter_mut().filter(|_| is_reversed).for_each(|ranks| ranks.reverse());
            let sums = Vec::from_iter(blocks.iter().map(|ranks| bootstrap::Block { sums: ranks.clone(), weights: vec![1.0; ranks.len()] }));
            (Friedman::test(&blocks), bootstrap::intervals(&sums, &[crate::ranking::Tolerance(0.0)], 40, 3))
        };
        let ((test, intervals), (mirrored, mut others)) = (assess(false), assess(true));
        others.reverse();
        prop_assert!((test.p - mirrored.p).abs() < 1e-12 && (0.0..=1.0).contains(&test.p));
        prop_assert_eq!(intervals, others);
    }

    #[test]
    fn wilcoxons_p_is_the_share_of_sign_patterns_as_extreme(differences in vec((-4..5).prop_map(f64::from), 1..11)) {
        let signed = Vec::from_iter(differences.iter().copied().filter(|&it| it != 0.0));
        let ranks = ranks(&Vec::from_iter(signed.iter().map(|it| Some(it.abs()))));
        let balance = |sign: &dyn Fn(usize) -> f64| (0..ranks.len()).map(|index| sign(index) * ranks[index]).sum::<f64>().abs();
        let (observed, patterns) = (balance(&|index| signed[index].signum()), 1u32 << ranks.len());
        let extreme = (0..patterns).filter(|bits| balance(&|index| f64::from(bits >> index & 1) * 2.0 - 1.0) >= observed).count();
        prop_assert_eq!(wilcoxon::signed_rank(&differences).p, extreme as f64 / f64::from(patterns));
    }

    #[test]
    fn whatever_is_off_the_front_is_beaten_by_something_on_it(points in vec((0..5, 0..5), 1..12)) {
        let front = pareto_front(&Vec::from_iter(points.iter().map(|&(a, b)| Some((f64::from(a), f64::from(b))))));
        for (own, &is_on_front) in points.iter().zip(&front) {
            let is_beaten = points.iter().zip(&front).any(|(other, &is_on)| is_on && other != own && other.0 <= own.0 && other.1 <= own.1);
            prop_assert_ne!(is_on_front, is_beaten);
        }
    }
}

#[test]
fn a_recipe_is_the_same_however_it_is_saved() {
    use crate::datasets::recipe::RecipeText;
    let (path, summary) = (file("toml"), |text: &RecipeText| {
        let recipe = text.parse(None, crate::tracks::kinds()).unwrap();
        let scenes = Vec::from_iter(recipe.shots.iter().map(|shot| {
            (shot.name.clone(), shot.scene.lens.lens().clone(), shot.scene.poses(0.5))
        }));
        (recipe.description, scenes, recipe.plain_items.len())
    });
    for (original, bytes) in crate::tracks::recipes()
        .into_iter()
        .map(RecipeText::built_in)
        .flat_map(|text| respelt(&text.text).map(|bytes| (text.clone(), bytes)))
    {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(summary(&RecipeText::read(&path).unwrap()), summary(&original));
    }
}
