use super::*;
use crate::model::Size;
use glam::{DVec2, DVec3};

pub fn example(model: LensModel) -> Lens {
    let coefficients = [
        -0.21, 0.06, 0.002, -0.003, -0.004, 0.05, -0.01, 0.002, 0.003, -0.001, -0.002, 0.0015,
        0.02, -0.03,
    ];
    let fisheye = [-0.03, 0.004, -0.002, 0.0003];
    Lens::new(
        model,
        [510.0, 495.0, 331.2, 228.9],
        if model == LensModel::Fisheye { &fisheye } else { &coefficients[..model.count()] },
    )
    .unwrap()
}

fn radial(matrix: [f64; 4], k1: f64) -> Lens {
    Lens::new(LensModel::OpenCv4, matrix, &[k1, 0.0, 0.0, 0.0]).unwrap()
}

#[test]
fn every_model_leads_back_to_each_pixel() {
    for model in LensModel::ALL {
        let camera = Camera::new(Size::new(640, 480), example(model));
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
    for lens in LensModel::ALL.map(example) {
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
        let projection = Projection::new(lens);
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
    let (fold, projection) = (0.33f64.powf(-0.5), camera.projection);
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
