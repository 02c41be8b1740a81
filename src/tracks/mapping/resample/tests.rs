use super::*;
use crate::model::{Sample, Samples};
use crate::sphere::{Body, BuiltIn};
use glam::DVec3;

fn named(text: &str, domain: Domain) -> Mapping {
    BuiltIn::named(text).unwrap().mapping(domain, Body::UNIT_SPHERE).unwrap()
}

/// Each texel's direction, and NaN outside a disc.
fn directions(mapping: &Mapping, side: usize) -> Vec<DVec3> {
    let (layout, size) = (mapping.layout, stacked(mapping.layout, side));
    let points = Vec::from_iter((0..size.pixels()).map(|index| {
        let texel = DVec2::new((index % size.width) as f64, (index / size.width % side) as f64);
        MapPoint { face: index / size.width / side, at: layout.point_at(side, texel) }
    }));
    let shown = |(point, direction): (&MapPoint, DVec3)| {
        if layout == Layout::Disc && point.at.length() > 1.0 { DVec3::NAN } else { direction }
    };
    points.iter().zip(mapping.inverse(&points).unwrap()).map(shown).collect()
}

/// Each texel's colour is its direction, and far off outside a disc.
fn compass(mapping: &Mapping, side: usize) -> Pixels {
    let colour = |it: DVec3| if it.is_nan() { [50.0; 3] } else { it.as_vec3().to_array() };
    let values = directions(mapping, side).into_iter().flat_map(colour).collect();
    Pixels { size: stacked(mapping.layout, side), channels: 3, samples: Samples::Float(values) }
}

fn floats(source: &Source, mapping: &Mapping, side: usize) -> Vec<f32> {
    let target = Target { mapping, side, depth: Depth::Float, adds_alpha: false };
    let Samples::Float(values) = source.resample(target).unwrap().samples else { panic!() };
    values
}

fn worst_error(from: (&str, usize), to: (&str, usize), filter: Filter) -> f64 {
    let [from_map, to_map] = [from.0, to.0].map(|text| named(text, Domain::Sphere));
    let source = Source::new(compass(&from_map, from.1), &from_map, filter).unwrap();
    let values = floats(&source, &to_map, to.1);
    let error = |(found, wanted): (&[f32], DVec3)| {
        let found = glam::Vec3::from_slice(found).as_dvec3();
        assert!(found.is_finite());
        found.distance(if wanted.is_nan() { DVec3::ZERO } else { wanted })
    };
    values.chunks(3).zip(directions(&to_map, to.1)).map(error).fold(0.0, f64::max)
}

/// A sample that stopped at a face's border would be off by half a pixel there: 0.012 or more.
#[test]
fn no_seam_shows_when_a_map_is_enlarged() {
    for (from, side, allowed) in [
        ("equirect", 64, 0.001),
        ("cube/tangent", 64, 0.003),
        ("cube/gnomonic:lon=20,roll=30", 64, 0.003),
        ("cube/healpix", 64, 0.008),
        ("cube/qsc", 64, 0.008),
        ("quincunx/stereographic/conformal", 64, 0.003),
    ] {
        let error = worst_error((from, side), ("cube/tangent:lat=13,lon=7", 150), Filter::Area);
        assert!(error < allowed, "{from}: {error}");
    }
}

#[test]
fn every_mapping_is_a_source_and_a_target() {
    for listed in BuiltIn::all().iter().filter(|it| it.formula(Domain::Sphere).is_some()) {
        let name = listed.base_name.as_str();
        let error = worst_error(("equirect", 128), (name, 37), Filter::Bilinear);
        assert!(error < 0.001, "to {name}: {error}");
        // The far pole of Lambert's disc has pixels of 2√(3/96) radians.
        let allowed = if name.starts_with("cube") { 0.01 } else { 0.4 };
        let error = worst_error((name, 96), ("cube/gnomonic", 21), Filter::Bilinear);
        assert!(error < allowed, "from {name}: {error}");
    }
}

fn noise<T: Sample>(size: Size, channels: usize, white: f32) -> Pixels {
    use rand::RngExt;
    let mut random = crate::render::seeded(1, "noise");
    let values = (0..size.pixels() * channels).map(|_| T::rounded(random.random::<f32>() * white));
    Pixels { size, channels, samples: T::wrap(values.collect()) }
}

#[test]
fn patches_agree_with_exact_texels_for_every_type_of_picture() {
    let [from, to] = ["equirect", "cube/qsc:lat=20"].map(|text| named(text, Domain::Sphere));
    let size = stacked(from.layout, 150);
    for channels in 1..=4 {
        for picture in [
            noise::<u8>(size, channels, 255.0),
            noise::<u16>(size, channels, 65535.0),
            noise::<f32>(size, channels, 1.0),
        ] {
            let white = picture.depth().white();
            let source = Source::new(picture, &from, Filter::Bilinear).unwrap();
            let target = Target { mapping: &to, side: 45, depth: Depth::Float, adds_alpha: false };
            let job = Job { source: &source, target, channels, most_samples: 8.0 };
            let face = |face| plan::Block { face, left: 0, top: 0, width: 45, height: 45 };
            let mut exact = Pixels::zeroed(stacked(to.layout, 45), channels, Depth::Float);
            job.paint_exactly(&Vec::from_iter((0..6).map(face)), &mut exact).unwrap();
            let Samples::Float(exact) = exact.samples else { panic!() };
            let gaps = floats(&source, &to, 45).into_iter().zip(&exact).map(|(a, b)| (a - b).abs());
            let mean = gaps.sum::<f32>() / exact.len() as f32 / white;
            assert!(mean > 0.0 && mean < 0.002, "{channels} channels up to {white}: {mean}");
        }
    }
}

#[test]
fn a_map_converts_to_itself_unchanged_and_halves_by_block_means() {
    for name in ["equirect", "cube/tangent", "cube/healpix", "octahedral"] {
        let mapping = named(name, Domain::Sphere);
        let picture = noise::<u8>(stacked(mapping.layout, 40), 3, 255.0);
        for filter in [Filter::Area, Filter::Nearest] {
            let source = Source::new(picture.clone(), &mapping, filter).unwrap();
            let target =
                Target { mapping: &mapping, side: 40, depth: Depth::Eight, adds_alpha: false };
            assert!(source.resample(target).unwrap() == picture, "{name}");
        }
        let halved =
            floats(&Source::new(picture.clone(), &mapping, Filter::Area).unwrap(), &mapping, 20);
        let means = picture.to_image().channels[0].binned(2);
        let gaps = halved.iter().step_by(3).zip(means.data()).map(|(a, b)| (a - b).abs());
        assert!(gaps.fold(0.0, f32::max) < 0.01, "{name}");
    }
}

#[test]
fn a_hemisphere_leaves_the_other_half_empty() {
    let (from, to) =
        (named("disc/equidistant", Domain::Hemisphere), named("equirect", Domain::Sphere));
    let values = floats(&Source::new(compass(&from, 128), &from, Filter::Area).unwrap(), &to, 70);
    for (found, wanted) in values.chunks(3).zip(directions(&to, 70)) {
        let wanted = if wanted.z > 0.0 { wanted } else { DVec3::ZERO };
        assert!(glam::Vec3::from_slice(found).as_dvec3().distance(wanted) < 0.02, "{wanted}");
    }
}

#[test]
fn transparent_pixels_lend_no_colour() {
    let mapping = named("equirect", Domain::Sphere);
    let values = (0..64 * 32).flat_map(|index| if index % 2 == 0 { [200, 255] } else { [0, 0] });
    let picture =
        Pixels { size: Size::new(64, 32), channels: 2, samples: Samples::Eight(values.collect()) };
    let values = floats(&Source::new(picture, &mapping, Filter::Area).unwrap(), &mapping, 16);
    assert!(
        values.chunks(2).all(|it| (it[0] - 200.0).abs() < 0.01 && (it[1] - 127.5).abs() < 0.01)
    );
}

#[test]
fn the_smallest_maps_convert() {
    for name in ["equirect", "cube/qsc", "disc/lambert", "square/breusing/conformal"] {
        let mapping = named(name, Domain::Sphere);
        for (from, to) in [(1, 5), (2, 1), (3, 2), (50, 1)] {
            let size = stacked(mapping.layout, from);
            let picture =
                Pixels { size, channels: 1, samples: Samples::Eight(vec![9; size.pixels()]) };
            let values =
                floats(&Source::new(picture, &mapping, Filter::Area).unwrap(), &mapping, to);
            assert!(
                values.iter().all(|&it| (it - 9.0).abs() < 1e-4 || it == 0.0),
                "{name}: {values:?}"
            );
            assert!(values[values.len() / 2] > 0.0);
        }
    }
}
