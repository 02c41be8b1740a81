use super::*;
use glam::{DVec2, DVec3};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, PI};

const DOMAINS: [Domain; 3] = [Domain::Sphere, Domain::Hemisphere, Domain::Flat];

fn on_sphere(text: &str, body: Body) -> Mapping {
    BuiltIn::named(text).unwrap().mapping(Domain::Sphere, body).unwrap()
}

fn is_inside(layout: Layout, at: DVec2) -> bool {
    let reach = match layout {
        Layout::Disc => at.length(),
        _ => (at.x.abs() / layout.aspect() as f64).max(at.y.abs()),
    };
    reach <= 1.0 + 1e-7
}

/// COBE's two polynomials are fits, and miss each other by up to 1.4 km on the Earth.
fn bound(name: &str, usual: f64) -> f64 {
    if name == "cube/cobe" { 2.3e-4 } else { usual }
}

#[test]
fn every_mapping_round_trips() {
    let config = Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let cases = (
        proptest::collection::vec((-PI..PI, -1.0..1.0f64), 40),
        (-180.0..180.0f64, -90.0..90.0f64, -180.0..180.0f64),
        proptest::sample::select(Latitude::NAMES.to_vec()),
        (0.6..1.0f64, 0.0..1.0f64),
    );
    type Drawn<'a> = (Vec<(f64, f64)>, (f64, f64, f64), &'a str, (f64, f64));
    let law = |(places, (lon, lat, roll), latitude, (polar, share)): Drawn| {
        for (listed, domain) in BuiltIn::all().iter().flat_map(|it| DOMAINS.map(|own| (it, own))) {
            let name = listed.base_name.as_str();
            let mut assignments = Vec::from_iter(match listed.settings.parameters().first() {
                _ if name == "cube/everitt" => Some(format!("c={}", 1.0 + 0.9 * share)),
                Some(own) if own.name != "latitude" => {
                    Some(format!("{}={}", own.name, 0.1 + 0.85 * share))
                }
                _ => None,
            });
            if listed.formula(domain).is_none() {
                continue;
            }
            let mut body = Body::UNIT_SPHERE;
            if domain == Domain::Sphere {
                body.polar = polar;
                assignments.push(format!("lon={lon},lat={lat},roll={roll},latitude={latitude}"));
            }
            let text = format!("{name}:{}", assignments.join(","));
            let mapping =
                BuiltIn::named(text.trim_end_matches(':')).unwrap().mapping(domain, body).unwrap();
            let normals = Vec::from_iter(places.iter().map(|&(longitude, z)| match domain {
                Domain::Sphere => direction(longitude, z.asin()),
                Domain::Hemisphere => direction(longitude, z.abs().asin()),
                Domain::Flat => direction(longitude, 0.0) * z.abs().sqrt(),
            }));
            let points = mapping.forward(&normals).unwrap();
            let returned = mapping.inverse(&points).unwrap();
            for ((normal, point), back) in normals.iter().zip(points).zip(returned) {
                prop_assert!(is_inside(mapping.layout, point.at), "{text}: {point:?}");
                // A flat body stretches the poles' surroundings in the normals.
                let allowed = bound(name, 1e-10) / polar.powi(2);
                prop_assert!(normal.distance(back) < allowed, "{text}: {normal} gives {back}");
            }
        }
        Ok(())
    };
    TestRunner::new(config).run(&cases, law).unwrap();
    assert_eq!(BuiltIn::all().len(), 14 + 2 + 5 + 5 + 15 + 25);
}

/// Roots are singular there, so half the digits remain, or a quarter where two singularities meet.
#[test]
fn centres_edges_and_corners_round_trip() {
    for (listed, domain) in BuiltIn::all().iter().flat_map(|it| DOMAINS.map(|own| (it, own))) {
        let Some(mapping) = listed.mapping(domain, Body::UNIT_SPHERE) else { continue };
        let layout = mapping.layout;
        let point = |index: usize| {
            let at = DVec2::new((index % 5) as f64, (index / 5 % 5) as f64) / 2.0 - 1.0;
            MapPoint { face: index / 25, at: at.with_x(at.x * layout.aspect() as f64) }
        };
        let points = (0..25 * layout.faces()).map(point).filter(|it| is_inside(layout, it.at));
        let normals = mapping.inverse(&Vec::from_iter(points)).unwrap();
        let returned = mapping.inverse(&mapping.forward(&normals).unwrap()).unwrap();
        for (normal, back) in normals.iter().zip(returned) {
            let name = &listed.base_name;
            assert!(normal.distance(back) < bound(name, 1e-6), "{name}: {normal} gives {back}");
        }
    }
}

#[test]
fn faces_have_their_frames_and_ties_go_to_the_first() {
    let cube = on_sphere("cube/gnomonic", Body::UNIT_SPHERE);
    let corners = Vec::from_iter((0..6).map(|face| MapPoint { face, at: DVec2::new(0.5, 0.25) }));
    let expected = [
        [1.0, 0.5, 0.25],
        [-0.5, 1.0, 0.25],
        [-1.0, -0.5, 0.25],
        [0.5, -1.0, 0.25],
        [-0.25, 0.5, 1.0],
        [0.25, 0.5, -1.0],
    ];
    for (found, expected) in cube.inverse(&corners).unwrap().into_iter().zip(expected) {
        assert!(found.distance(DVec3::from(expected).normalize()) < 1e-15);
    }
    let edges = [45.0, 135.0, -135.0, -45.0].map(|lon: f64| direction(lon.to_radians(), 0.0));
    let faces = cube.forward(&edges).unwrap().into_iter().map(|point| point.face);
    assert_eq!(Vec::from_iter(faces), [0, 1, 2, 0]);
}

#[test]
fn the_front_faces_lon_and_lat_and_roll_turns_its_right_side_up() {
    let front = |text: &str, x: f64| {
        let point = MapPoint { face: 0, at: DVec2::new(x, 0.0) };
        let normal = on_sphere(text, Body::UNIT_SPHERE).inverse(&[point]).unwrap()[0];
        longitude_latitude(normal).map(f64::to_degrees)
    };
    assert!(front("cube/qsc:lon=17,lat=10,roll=32", 0.0).distance(DVec2::new(17.0, 10.0)) < 1e-12);
    assert!(front("cube/qsc:roll=90", 1.0).distance(DVec2::new(0.0, 45.0)) < 1e-12);
}

/// The sphere's latitude for a geodetic one on the Earth.
fn shifted(kind: &str, geodetic: f64) -> f64 {
    let mapping = on_sphere(&format!("equirect:latitude={kind}"), Body::UNIT_EARTH);
    mapping.forward(&[direction(0.0, geodetic)]).unwrap()[0].at.y * FRAC_PI_2
}

#[test]
fn authalic_latitude_keeps_areas_and_its_digits_at_the_pole() {
    let e2 = Body::UNIT_EARTH.squared_eccentricity();
    let area_up_to = |latitude: f64| {
        let ring = |at: f64| at.cos() / (1.0 - e2 * at.sin().powi(2)).powi(2);
        (0..20_000).map(|step| ring((f64::from(step) + 0.5) / 2e4 * latitude)).sum::<f64>()
            * latitude
    };
    assert!(
        (shifted("authalic", 0.7).sin() - area_up_to(0.7) / area_up_to(FRAC_PI_2)).abs() < 1e-9
    );
    let growth =
        |from_pole: f64| (FRAC_PI_2 - shifted("authalic", FRAC_PI_2 - from_pole)) / from_pole;
    assert!((growth(1e-9) - growth(1e-4)).abs() < 1e-6);
    // 510,065,621.7 km², as the WGS 84 report has it.
    assert!(("earth".parse::<Body>().unwrap().area() / 1e6 - 510_065_621.7).abs() < 0.1);
}

/// The other rows are scores, which the tests of the program hold.
#[test]
fn single_points_and_the_latitude_match_the_expected_values() {
    let Some(data) = std::env::var_os("FIELDBENCH_TEST_DATA") else {
        return assert!(std::env::var_os("CI").is_none(), "CI must set FIELDBENCH_TEST_DATA");
    };
    let data = std::path::Path::new(&data).canonicalize().unwrap();
    let data = if data.join("data").is_dir() { data.join("data") } else { data };
    let mut table =
        csv::Reader::from_path(data.with_file_name("expected").join("mapping.csv")).unwrap();
    let mut checked = 0;
    for row in table.deserialize::<HashMap<String, String>>().map(Result::unwrap) {
        let (name, region) = row["method"].split_once(' ').unwrap_or((&row["method"], ""));
        let face = if region == "polar" { 4 } else { 0 };
        let domain = match row["table"].rsplit(' ').next() {
            Some("hemisphere") => Domain::Hemisphere,
            Some("disc") => Domain::Flat,
            _ => Domain::Sphere,
        };
        let formula = || BuiltIn::named(name).unwrap().formula(domain).unwrap();
        let axis = |letter: &str| "xyz".find(&letter.to_lowercase()).unwrap();
        let found = match row["quantity"].split_once(' ') {
            Some((letter, "of forward(unit(0.6; -0.3; 1))")) => {
                formula().point_of(face, DVec3::new(0.6, -0.3, 1.0).normalize())[axis(letter)]
            }
            Some((letter, "of inverse(0.7; -0.45)")) => {
                formula().direction_of(MapPoint { face, at: DVec2::new(0.7, -0.45) })[axis(letter)]
            }
            Some(("largest", "difference from authalic in arc seconds")) => {
                let gap =
                    |at: f64| (shifted("approx-authalic", at) - shifted("authalic", at)).abs();
                let gaps = (0..900).map(|step| gap((f64::from(step) / 10.0).to_radians()));
                gaps.fold(0.0, f64::max).to_degrees() * 3600.0
            }
            _ => continue,
        };
        let [expected, tolerance] =
            ["recomputed_value", "tolerance"].map(|column| row[column].parse::<f64>().unwrap());
        assert!((found - expected).abs() <= tolerance, "{found} for {row:?}");
        checked += 1;
    }
    assert_eq!(checked, 85);
}
