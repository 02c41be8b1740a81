//! Closed forms, figures that were computed elsewhere, and the shader against its twin.

use super::item::camera::{Rays, Viewpoint};
use super::item::generate::{marschner_lobb, sampled};
use super::item::scene::{Rendering, Scene};
use super::item::setup::Setup;
use super::item::transfer::{Peak, Transfer};
use super::methods::cpu::{Field, March};
use super::methods::spans::Span;
use super::methods::{self, Caster, Prepared};
use super::metrics::STEPS;
use super::scores::reference::{self, Reference};
use super::scores::{Errors, Judge};
use crate::formats::volume::Header;
use crate::model::{Grid, Lattice, Size, Volume, Voxels};
use glam::{DMat3, DVec3, DVec4, Vec4};
use std::path::PathBuf;

const DEVICES: [&str; 2] = ["cpu", "gpu"];

fn peaks(texts: &[&str]) -> Vec<Peak> {
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

fn scene(volume: Volume, texts: &[&str]) -> Scene {
    Scene { volume: volume.into(), range: [0.0, 1.0], peaks: peaks(texts), clip: None }
}

/// Parallel to +y, `pitch` apart along x and z.
fn along_y(size: Size, first: DVec3, pitch: f64) -> Rays {
    Rays {
        size,
        origins: DMat3::from_cols(DVec3::X * pitch, DVec3::Z * pitch, first - DVec3::Y * 5.0),
        directions: DMat3::from_cols(DVec3::ZERO, DVec3::ZERO, DVec3::Y),
    }
}

fn one_ray() -> Rays {
    along_y(Size::new(1, 1), DVec3::new(0.3, 0.0, 0.6), 1.0)
}

fn rod(length: usize, value: impl Fn(usize) -> f32) -> Volume {
    Volume::from_fn(Lattice::upright([2, length + 1, 2], DVec3::ONE), |[_, y, _]| value(y))
}

/// The picture, and the reads of the volume.
fn draw(scene: &Scene, method: &str, step: f64, rays: &Rays) -> (Rendering, u64) {
    let choice = methods::parse(method).unwrap().1;
    let frame = Caster::new(scene, &Prepared::default(), choice, step).unwrap().draw(rays).unwrap();
    (frame.picture, frame.reads)
}

#[track_caller]
fn assert_opacity(scene: &Scene, method: &str, step: f64, expected: f32, tolerance: f32) {
    for device in DEVICES {
        let found =
            draw(scene, &format!("{method}:device={device}"), step, &one_ray()).0.at(0, 0).w;
        assert!(
            (found - expected).abs() <= tolerance,
            "{method} at {step} on the {device}: {found}"
        );
    }
}

fn largest_difference(one: &Rendering, other: &Rendering) -> f32 {
    one.zip_map(other, |a, b| (a - b).abs().max_element())
        .data()
        .iter()
        .copied()
        .fold(0.0, f32::max)
}

fn mean_error(picture: Rendering, truths: &[Rendering]) -> f64 {
    Errors::between(&[picture], truths).statistics().unwrap()[0]
}

#[test]
fn peaks_are_cosines_that_are_laid_over_one_another() {
    let peak = peaks(&["0.5,0.1,0.8,red"])[0];
    assert!((peak.at(0.55) - 0.565685).abs() < 1e-6 && peak.at(0.6) < 1e-12 && peak.at(0.7) == 0.0);
    let mut both = peaks(&["0.5,0.1,0.5,red", "0.5,0.2,0.5,blue"]);
    let (color, opacity) = Transfer::new(&both).classify(0.5);
    assert!(opacity == 0.75 && color.abs_diff_eq(DVec3::new(1.0, 0.0, 2.0) / 3.0, 1e-12));
    assert_eq!(Transfer::new(&both).classify(f64::NAN).1, 0.0);
    both[1].enabled = false;
    assert_eq!(Transfer::new(&both).classify(0.5), (DVec3::X, 0.5));
    // sRGB's 128 is 0.215861 in linear light.
    let (color, opacity) = Transfer::new(&peaks(&["0.5,0.1,1,#ff8000"])).classify(0.5);
    assert!(opacity == 0.999 && color.abs_diff_eq(DVec3::new(1.0, 0.215861, 0.0), 1e-6));
}

#[test]
fn the_marschner_lobb_signal_has_its_values() {
    let volume = sampled(Lattice::upright([41; 3], DVec3::ONE), marschner_lobb);
    assert!((volume.at([20, 20, 20]) - 0.6).abs() < 1e-6);
    assert!((volume.at([30, 20, 25]) - 0.351549).abs() < 1e-6);
}

#[test]
fn a_slab_has_the_same_opacity_at_any_step_unless_it_is_uncorrected() {
    // The value is an entry of the pre-integrated table.
    let mut slab = scene(rod(10, |_| 0.4), &["0.4,0.2,0.1,white"]);
    for step in [3.0, 1.0, 0.7, 0.25] {
        for method in ["post", "nearest", "pre", "jitter", "preintegrated", "skip", "adaptive"] {
            assert_opacity(&slab, method, step, 0.651322, 2e-5);
        }
        assert!((reference::picture(&slab, &one_ray(), step).at(0, 0).w - 0.651322).abs() < 1e-6);
    }
    assert_opacity(&slab, "uncorrected", 0.5, 0.878423, 1e-5);
    // What is kept of it is 4.5 thick, whichever side is cut off.
    for plane in [DVec4::new(0.0, 2.0, 0.0, 9.0), DVec4::new(0.0, -1.0, 0.0, -5.5)] {
        slab.clip = Some(plane);
        let expected = 1.0 - 0.9f32.powf(4.5);
        assert_opacity(&slab, "post", 1.0, expected, 1e-5);
        assert!((reference::picture(&slab, &one_ray(), 1.0).at(0, 0).w - expected).abs() < 1e-6);
    }
}

#[test]
fn a_narrow_peak_on_a_ramp_falls_between_the_samples() {
    let ramp = |peak| scene(rod(10, |y| y as f32 / 10.0), &[peak]);
    let (between, upon) = (ramp("0.5,0.05,0.5,red"), ramp("0.55,0.05,0.5,red"));
    let converged = reference::picture(&between, &one_ray(), 1.0 / 256.0).at(0, 0).w;
    assert!(
        (converged - 0.334919).abs() < 3e-6 && (-(1.0 - converged).ln() - 0.407846).abs() < 5e-6
    );
    for (step, expected) in [(1.0, 0.0), (0.5, 0.353553), (0.25, 0.340374)] {
        assert_opacity(&between, "post", step, expected, 1e-5);
    }
    assert_opacity(&upon, "post", 1.0, 0.5, 1e-5);
    for scene in [&between, &upon] {
        assert_opacity(scene, "preintegrated", 1.0, 0.334919, 0.005);
    }
    assert_opacity(&between, "pre", 1.0, 0.4375, 1e-5);
    assert_opacity(&upon, "pre", 1.0, 0.0, 1e-5);
    // With a little more width, the two segments that meet the peak are cut into quarters there.
    let wider = ramp("0.5,0.06,0.5,red");
    let quarters = reference::picture(&wider, &one_ray(), 0.25).at(0, 0).w;
    assert_opacity(&wider, "adaptive", 1.0, quarters, 0.01);
    assert_eq!(draw(&wider, "adaptive:device=cpu", 1.0, &one_ray()).1, 11 + 2 * 3);
}

/// One dispatch of the shader would end long before.
#[test]
fn a_ray_of_a_hundred_thousand_segments_is_followed_to_its_end() {
    let long = scene(rod(1600, |y| if y < 1590 { 0.0 } else { 0.4 }), &["0.4,0.001,0.1,white"]);
    for method in ["post", "adaptive"] {
        assert_opacity(&long, method, 1.0 / 64.0, 0.651322, 2e-3);
    }
}

/// Unequal spacing, a clip plane, empty blocks and unknown voxels, in each type of storage.
fn awkward_scenes() -> [Scene; 3] {
    let lattice = Lattice::upright([35, 19, 13], DVec3::new(0.5, 0.7, 1.3));
    let floats = sampled(lattice, |point| match point.distance(DVec3::new(0.4, 0.1, -0.2)) {
        distance if distance < 0.2 => f64::NAN,
        distance => (1.0 - 1.4 * distance).max(0.0),
    });
    let stored = |top: f64| Vec::from_iter((0..lattice.count()).map(|it| floats.value(it) * top));
    let bytes = Voxels::Bytes(stored(255.0).into_iter().map(|it| 255 - it as u8).collect());
    let words = Voxels::Words(stored(60000.0).into_iter().map(|it| it as u16).collect());
    [
        Volume { lattice, voxels: bytes, slope: -1.0 / 255.0, intercept: 1.0 },
        Volume { lattice, voxels: words, slope: 1.0 / 50000.0, intercept: -0.1 },
        floats,
    ]
    .map(|volume| Scene {
        clip: Some(DVec4::new(0.3, -1.0, 0.2, 2.0)),
        ..scene(volume, &["0.3,0.13,0.3,cyan", "0.5,0.2,0.9,orange"])
    })
}

fn oblique(scene: &Scene) -> Rays {
    Viewpoint { zoom: 1.5, ..Viewpoint::default() }.rays(&scene.volume.lattice, Size::new(26, 20))
}

#[test]
fn every_shader_agrees_with_its_twin() {
    let [bytes, words, floats] = &awkward_scenes();
    let all = methods::listed().into_iter().map(|listing| (floats, listing.method.name));
    for (scene, method) in all.chain([(bytes, "skip".into()), (words, "post".into())]) {
        let [(twin, reads), (shader, own_reads)] = DEVICES
            .map(|device| draw(scene, &format!("{method}:device={device}"), 1.3, &oblique(scene)));
        assert!(twin.data().iter().filter(|pixel| pixel.w > 0.5).count() > 40, "{method}");
        assert!(largest_difference(&twin, &shader) < 1e-4, "{method}");
        assert!(reads.abs_diff(own_reads) <= reads / 1000, "{method}: {reads} and {own_reads}");
    }
}

#[test]
fn post_is_the_model_and_skipping_and_stopping_keep_to_it() {
    for scene in &awkward_scenes() {
        let draw =
            |method: &str| draw(scene, &format!("{method},device=cpu"), 0.4, &oblique(scene));
        let (whole, reads) = draw("post:stop=0");
        assert!(
            largest_difference(&whole, &reference::picture(scene, &oblique(scene), 0.4)) < 1e-4
        );
        let (skipping, fewer) = draw("skip:stop=0");
        assert!(skipping == whole && fewer < reads, "{fewer} of {reads}");
        for stop in [0.002, 0.1] {
            let (stopped, fewer) = draw(&format!("post:stop={stop}"));
            assert!(largest_difference(&stopped, &whole) <= stop && fewer < reads);
        }
        assert!(
            draw("jitter:seed=1") == draw("jitter:seed=1")
                && draw("jitter:seed=2") != draw("jitter:seed=1")
        );
    }
}

#[test]
fn errors_count_where_either_picture_shows_something_and_tie_below_the_references_change() {
    let size = Size::new(200, 1);
    let truth = Grid::from_fn(size, |x, _| if x < 99 { Vec4::splat(0.5) } else { Vec4::ZERO });
    let judge = Judge::new(Reference {
        pictures: vec![truth.clone()],
        step: 0.125,
        difference: [0.1, 0.2, 0.3],
    });
    let score = |picture| {
        let scores = judge.as_ref().unwrap().score(STEPS[0].0, &[picture]);
        Vec::from_iter(scores.iter().map(|score| (score.value, score.count)))
    };
    assert_eq!(score(truth.clone()), [(0.1, 99), (0.2, 99), (0.3, 99)]);
    let mut picture = truth;
    picture.data_mut()[150..152].copy_from_slice(&[Vec4::splat(0.25), Vec4::splat(0.003)]);
    assert_eq!(score(picture), [(12.75, 100), (0.2, 100), (127.5, 100)]);
}

#[test]
fn a_reference_is_kept_and_one_that_does_not_converge_is_refused() {
    let (cache, ramp) =
        (tempfile::tempdir().unwrap(), |peak| scene(rod(2, |y| y as f32 / 2.0), &[peak]));
    let cached = |scene: &Scene| Reference::cached(scene, &[one_ray()], cache.path(), "item");
    let smooth = ramp("0.5,0.3,0.5,red");
    let first = cached(&smooth).unwrap();
    // Its voxels are known to the cache by the item's hash alone.
    assert_eq!(cached(&Scene { volume: rod(2, |_| 0.0).into(), ..smooth.clone() }).unwrap(), first);
    let file = cache.path().join("references").read_dir().unwrap().next().unwrap().unwrap().path();
    std::fs::write(&file, [7; 80]).unwrap();
    assert_eq!(cached(&smooth).unwrap(), first);

    // At each step, about half of these rays sample the top of the peak that the others miss.
    let slanted =
        Volume::from_fn(Lattice::upright([2; 3], DVec3::ONE), |[x, y, _]| (x + 3 * y) as f32 / 4.0);
    let rays = along_y(Size::new(97, 1), DVec3::ZERO, 0.01);
    let cause = Reference::converge(&scene(slanted, &["0.5,0.001,1,red"]), &[rays]).unwrap_err();
    assert!(cause.to_string().contains("not converged at a step of 1/256"), "{cause}");
}

fn real_volume(name: &str) -> Option<Volume> {
    let data = std::env::var_os("FIELDBENCH_TEST_DATA").map(PathBuf::from);
    assert!(data.is_some() || std::env::var_os("CI").is_none(), "CI must set FIELDBENCH_TEST_DATA");
    let data =
        data.map(|data| if data.join("data").is_dir() { data.join("data") } else { data })?;
    let path = data.join("volume").join(name);
    Some(Header::read(&path, None).unwrap().load(&path).unwrap())
}

#[test]
fn real_volumes_have_their_voxels_in_place() {
    let Some((tooth, head)) = real_volume("tooth.nhdr").zip(real_volume("anatomical.nii")) else {
        return;
    };
    assert_eq!([tooth.at([50, 40, 80]), head.at([10, 20, 12])], [832.0, 10872.0]);
    assert_eq!(head.lattice.axes, DMat3::from_diagonal(DVec3::new(-1.0, 1.0, 1.0)));
}

#[test]
fn the_tooth_has_the_errors_that_were_computed_elsewhere() {
    let Some(tooth) = real_volume("tooth.nhdr") else { return };
    let peaks = peaks(&["0.45,0.03,0.3,blue", "0.63,0.06,0.03,green", "0.92,0.06,0.5,red"]);
    let scene =
        Scene::new(tooth.into(), &Setup { peaks: Some(peaks), ..Setup::default() }).unwrap();
    let rays = along_y(Size::new(26, 41), DVec3::ZERO, 4.0);
    let Reference { pictures, step, .. } = Reference::converge(&scene, &[rays]).unwrap();
    let mean = pictures[0].data().iter().sum::<Vec4>() / 1066.0;
    assert!(mean.abs_diff_eq(Vec4::new(0.1515, 0.1646, 0.1531, 0.4692), 6e-5), "{mean}");
    assert_eq!(step, 1.0 / 32.0);

    for (method, errors) in
        [("post", [62.92, 36.35, 11.98, 1.63]), ("pre", [62.92, 34.86, 35.19, 35.28])]
    {
        for ((_, step), expected) in STEPS.into_iter().zip(errors) {
            let found = mean_error(
                draw(&scene, &format!("{method}:stop=0,device=cpu"), step, &rays).0,
                &pictures,
            );
            assert!((found - expected).abs() < 0.006, "{method} at {step}: {found}");
        }
    }

    // Those figures are of pre-integration without a table.
    let (Voxels::Words(values), transfer) = (&scene.volume.voxels, scene.transfer()) else {
        panic!()
    };
    let field = Field::new(values, scene.volume.lattice.sides, scene.mapping());
    for ((_, step), expected) in STEPS.into_iter().zip([16.85..16.95, 0.0..0.1, 0.0..0.1, 0.0..0.1])
    {
        let composite = |front: f32, back: f32| {
            let (front, back) = (f64::from(front), f64::from(back));
            let is_met = transfer.meets(front.min(back), front.max(back));
            let parts = if is_met { ((back - front).abs() * 1500.0) as usize + 2 } else { 0 };
            let add = |sum: DVec4, part: usize| {
                let (color, opacity) =
                    transfer.classify(front + (back - front) * (part as f64 + 0.5) / parts as f64);
                sum + (1.0 - sum.w)
                    * (1.0 - (1.0 - opacity).powf(step / parts as f64))
                    * color.extend(1.0)
            };
            (0..parts).fold(DVec4::ZERO, add).as_vec4()
        };
        let picture = Grid::from_fn(rays.size, |x, y| {
            let span = &Span::new(&scene, rays.at(y * 26 + x), 0.5).unwrap();
            March { span, step: step as f32, stop: 0.0 }.preintegrated(&field, composite).0
        });
        let found = mean_error(picture, &pictures);
        assert!(expected.contains(&found), "at {step}: {found}");
        let with_table =
            mean_error(draw(&scene, "preintegrated:stop=0,device=cpu", step, &rays).0, &pictures);
        assert!((with_table - found).abs() < 1.0, "at {step}: {with_table}");
    }
}
