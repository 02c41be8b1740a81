use super::*;
use crate::model::{Size, Storable};
use glam::{DVec2, DVec3};

const MATRIX: [f64; 4] = [510.0, 495.0, 331.2, 228.9];

pub fn example(model: LensModel) -> Lens {
    let opencv = [
        -0.21, 0.06, 0.002, -0.003, -0.004, 0.05, -0.01, 0.002, 0.003, -0.001, -0.002, 0.0015,
        0.02, -0.03,
    ];
    let ripples = Vec::from_iter((0..model.count()).map(|at| 0.01 * (0.7 * at as f64).sin()));
    let coefficients: &[f64] = match model {
        LensModel::Fisheye => &[-0.03, 0.004, -0.002, 0.0003],
        LensModel::Omni => &[0.9],
        LensModel::OmniRadtan => &[1.1, -0.08, 0.02, 0.001, -0.002],
        LensModel::DoubleSphere => &[-0.2, 0.59],
        LensModel::Eucm => &[0.62, 1.05],
        LensModel::Fov => &[0.92],
        LensModel::FisheyePrism => &[-0.03, 0.004, 0.002, -0.003, -0.002, 0.0003, 0.004, -0.001],
        LensModel::Fisheye624 => {
            &[0.04, -0.05, 0.02, -0.004, 0.002, -0.0003, 0.002, -0.001, 0.003, -0.002, 0.001, 0.004]
        }
        LensModel::Division => &[-0.2],
        LensModel::Splined(_) => &ripples,
        _ => &opencv[..model.count()],
    };
    Lens::new(model, MATRIX, coefficients).unwrap()
}

fn splines() -> [LensModel; 2] {
    [2, 3].map(|order| LensModel::Splined(Knots::new(order, 9, 7, 90).unwrap()))
}

/// One of each model.
pub fn examples() -> Vec<Lens> {
    LensModel::ALL.into_iter().chain(splines()).map(example).collect()
}

/// But for zeros at the end, and the rounding of a shift by half a pixel.
pub fn is_same(found: &Lens, expected: &Lens) -> bool {
    found.exactly_as(&[expected.model]).is_some_and(|found| {
        found.parameters().iter().zip(expected.parameters()).all(|(a, b)| (a - b).abs() < 1e-12)
    })
}

fn radial(matrix: [f64; 4], k1: f64) -> Lens {
    Lens::new(LensModel::OpenCv4, matrix, &[k1, 0.0, 0.0, 0.0]).unwrap()
}

#[test]
fn every_model_leads_back_to_each_pixel() {
    for lens in examples() {
        assert_eq!(Lens::from_output(&lens.to_output()).as_ref(), Some(&lens));
        let (model, camera) = (lens.model, Camera::new(Size::new(640, 480), lens));
        assert_eq!(camera.folding(), None, "{model:?}");
        for pixel in (0..=16)
            .flat_map(|y| (0..=16).map(move |x| DVec2::new(x as f64 * 40.0, y as f64 * 30.0)))
        {
            let ray = camera.projection.ray(pixel).unwrap();
            assert!(
                ray.is_normalized()
                    && camera.projection.project(ray * 3.0).unwrap().distance(pixel) < 1e-6,
                "{model:?}"
            );
        }
    }
}

#[cfg(feature = "opencv")]
#[test]
fn projection_agrees_with_opencv() {
    opencv::opencv_branch_5! { use opencv::geometry::{project_points_2_def as fisheye, project_points_def}; }
    opencv::not_opencv_branch_5! { use opencv::calib3d::{fisheye_project_points_vec_def as fisheye, project_points_def}; }
    use opencv::core::{Mat, Point2d, Point3d, Vector};
    let points: Vec<DVec3> = (0..81)
        .map(|index| {
            DVec3::new(f64::from(index % 9 - 4) * 0.3, f64::from(index / 9 - 4) * 0.25, 1.7)
        })
        .collect();
    let (given, still) = (
        points.iter().map(|p| Point3d::new(p.x, p.y, p.z)).collect::<Vector<Point3d>>(),
        Vector::<f64>::from_slice(&[0.0; 3]),
    );
    for lens in LensModel::OPENCV.map(example) {
        let matrix =
            Mat::from_slice_2d(&[[510.0, 0.0, 331.2], [0.0, 495.0, 228.9], [0.0, 0.0, 1.0]])
                .unwrap();
        let (coefficients, mut pixels) =
            (Vector::from_slice(lens.coefficients()), Vector::<Point2d>::new());
        match lens.model {
            LensModel::Fisheye => {
                fisheye(&given, &mut pixels, &still, &still, &matrix, &coefficients)
            }
            _ => project_points_def(&given, &still, &still, &matrix, &coefficients, &mut pixels),
        }
        .unwrap();
        let projection = Projection::new(lens.clone());
        for (point, expected) in points.iter().zip(pixels) {
            assert!(
                projection.project(*point).unwrap().distance(DVec2::new(expected.x, expected.y))
                    < 1e-9,
                "{:?}",
                lens.model
            );
        }
    }
}

#[test]
fn a_strong_pincushion_has_an_answer_where_fixed_iterations_have_none() {
    let found = Projection::new(radial([100.0, 100.0, 4.0, 3.0], 0.5))
        .undistort(DVec2::new(304.0, 3.0))
        .unwrap();
    // Cardano's root of r³ + 2r − 6.
    let root =
        (3.0 + (9.0f64 + 8.0 / 27.0).sqrt()).cbrt() + (3.0 - (9.0f64 + 8.0 / 27.0).sqrt()).cbrt();
    assert!(found.distance(DVec2::new(4.0 + 100.0 * root, 3.0)) < 1e-6, "{found}");
}

#[test]
fn beyond_a_fold_or_a_pole_there_is_no_answer() {
    let camera = Camera::new(Size::new(800, 600), radial([400.0, 400.0, 399.5, 299.5], -0.11));
    let (fold, projection) = (0.33f64.powf(-0.5), &camera.projection);
    let radius = 400.0 * fold * 2.0 / 3.0;
    assert!(
        (projection.valid_radius() - radius).abs() < 1e-6
            && camera.folding().unwrap().contains("464.2 px")
    );
    let at = |distance: f64| projection.lens.centre() + DVec2::new(0.8, 0.6) * distance;
    assert!(
        projection.ray(at(radius - 0.01)).is_some() && projection.ray(at(radius + 0.01)).is_none()
    );
    assert!(
        projection.distort(at(400.0 * fold - 1.0)).is_some()
            && projection.distort(at(400.0 * fold + 1.0)).is_none()
    );

    // The numerator's and the denominator's roots nearly cancel, as they do after many rational
    // fits.
    let pole = Lens::new(
        LensModel::OpenCv8,
        [400.0, 400.0, 399.5, 299.5],
        &[-0.999, 0.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0],
    )
    .unwrap();
    let camera = Camera::new(Size::new(1000, 800), pole);
    assert!(
        camera.folding().is_some() && camera.projection.ray(DVec2::new(999.0, 799.0)).is_none()
    );
    assert!(camera.projection.project(DVec3::new(1.1, 0.0, 1.0)).is_none());
}

#[test]
fn a_fisheye_sees_behind_itself() {
    let projection = Projection::new(Lens::centred(LensModel::Fisheye, Size::new(1, 1), 100.0));
    assert!(
        projection
            .ray(DVec2::new(200.0, 0.0))
            .unwrap()
            .abs_diff_eq(DVec3::new(2f64.sin(), 0.0, 2f64.cos()), 1e-9)
    );
    assert!(
        projection.undistort(DVec2::new(200.0, 0.0)).is_none()
            && projection.ray(DVec2::new(315.0, 0.0)).is_none()
    );
}

#[test]
fn derivatives_agree_with_central_differences() {
    const STEP: f64 = 1e-6;
    let points = [[0.0, 0.0, 2.0], [0.5, -0.3, 1.1], [-0.2, 0.6, 0.9], [1.0, 0.4, -0.1]];
    for (lens, point) in examples().iter().flat_map(|it| points.map(|at| (it, DVec3::from(at)))) {
        let mut by_parameter = vec![DVec2::ZERO; lens.parameters().len()];
        let Some(slopes) = lens.slopes(point, |at, slope| by_parameter[at] = slope) else {
            assert!(point.z < 0.0 && !lens.model.sees_behind(), "{:?}", lens.model);
            continue;
        };
        let check = |slope: DVec2, moved: &dyn Fn(f64) -> Option<DVec2>| {
            let expected = (moved(STEP).unwrap() - moved(-STEP).unwrap()) / (2.0 * STEP);
            let tolerance = 1e-5 * (1.0 + expected.length());
            assert!(slope.distance(expected) < tolerance, "{:?}: {slope} {expected}", lens.model);
        };
        assert!(slopes.pixel.distance(lens.image(point).unwrap()) < 1e-9);
        for (axis, slope) in DVec3::AXES.into_iter().zip(slopes.by_point) {
            check(slope, &|step| lens.image(point + axis * step));
        }
        for (index, slope) in by_parameter.into_iter().enumerate() {
            check(slope, &|step| {
                let mut other = lens.clone();
                other.parameters_mut()[index] += step;
                other.image(point)
            });
        }
    }
}

/// As Usenko et al. (2018) give them, also for points behind the camera.
#[test]
fn wide_models_follow_their_published_formulas() {
    type Divisor = fn(f64, f64, f64) -> f64;
    let formulas: [(_, Divisor); 4] = [
        (LensModel::Omni, |_, z, d| z + 0.9 * d),
        (LensModel::Eucm, |r, z, _| 0.62 * (1.05 * r * r + z * z).sqrt() + 0.38 * z),
        (LensModel::DoubleSphere, |r, z, d| 0.59 * r.hypot(z - 0.2 * d) + 0.41 * (z - 0.2 * d)),
        (LensModel::Fov, |r, z, _| 0.92 * r / (2.0 * r * 0.46f64.tan()).atan2(z)),
    ];
    for (model, divisor) in formulas {
        let (lens, projection) = (example(model), Projection::new(example(model)));
        for point in [DVec3::new(0.01, 0.02, 3.0), DVec3::ONE, DVec3::new(-2.0, 1.0, -0.5)] {
            let across = point.truncate();
            let normalised = across / divisor(across.length(), point.z, point.length());
            let pixel = normalised * lens.focal() + lens.centre();
            assert!(projection.project(point).unwrap().distance(pixel) < 1e-9, "{model:?}");
            assert!(projection.ray(pixel).unwrap().abs_diff_eq(point.normalize(), 1e-9));
        }
    }
}

#[test]
fn wide_models_end_where_their_closed_inverses_do() {
    for (model, coefficients, squared) in [
        (LensModel::Omni, &[1.5][..], 1.0 / (1.5 * 1.5 - 1.0)),
        (LensModel::Eucm, &[0.7, 1.2], 1.0 / (1.2 * (2.0 * 0.7 - 1.0))),
        (LensModel::DoubleSphere, &[-0.2, 0.6], 1.0 / (2.0 * 0.6 - 1.0)),
    ] {
        let lens = Lens::new(model, [100.0, 100.0, 0.0, 0.0], coefficients).unwrap();
        let (projection, radius) = (Projection::new(lens), 100.0 * f64::sqrt(squared));
        assert!((projection.valid_radius() - radius).abs() < 1e-6, "{model:?}");
        let has_ray = |distance: f64| projection.ray(DVec2::new(0.6, 0.8) * distance).is_some();
        assert!(has_ray(radius - 0.01) && !has_ray(radius + 0.01), "{model:?}");
        assert_eq!(projection.project(DVec3::new(0.1, 0.0, -1.0)), None);
    }
}

/// B-splines reproduce a linear function from its values at the knots.
#[test]
fn a_spline_with_linear_knots_scales_the_stereographic_lens() {
    let knots = Knots::covering(DVec2::new(0.8, 0.5), 8).unwrap();
    let places = (0..knots.rows()).flat_map(|row| (0..8).map(move |at| knots.place(at, row)));
    let coefficients = Vec::from_iter(places.flat_map(|place| (0.1 * place).to_array()));
    let lens = Lens::new(LensModel::Splined(knots), MATRIX, &coefficients).unwrap();
    let (angle, azimuth) = (0.6f64, DVec2::new(0.8, -0.6));
    let expected = azimuth * 1.1 * 2.0 * (angle / 2.0).tan() * lens.focal() + lens.centre();
    let found = lens.image((azimuth * angle.sin()).extend(angle.cos())).unwrap();
    assert!(found.distance(expected) < 1e-9);
}

#[test]
fn a_fit_finds_a_lens_that_the_model_holds_and_owns_up_to_one_that_it_does_not() {
    let camera = Camera::new(Size::new(640, 480), example(LensModel::Omni));
    let fit = |model| Approximation::new(camera.lens(), model, &camera.samples()).unwrap();
    // The unified model is the extended one with alpha = xi / (1 + xi) and beta = 1.
    let extended = fit(LensModel::Eucm);
    let expected = [510.0 / 1.9, 495.0 / 1.9, 331.2, 228.9, 0.9 / 1.9, 1.0];
    for (found, expected) in extended.lens.parameters().iter().zip(expected) {
        assert!((found - expected).abs() < 1e-5, "{extended:?}");
    }
    assert!(extended.largest < 1e-5 && extended.coverage == 1.0);

    let plain = fit(LensModel::Pinhole);
    let corner = camera.projection.ray(DVec2::ZERO).unwrap();
    let miss = plain.lens.image(plain.turn * corner).unwrap().length();
    assert!(miss > 50.0 && plain.largest >= miss - 1e-6, "{miss} {plain}");
}
