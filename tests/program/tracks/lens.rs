//! The track `lens`, and truth through a distorting lens.

use crate::sandbox::{Sandbox, number};
use crate::tracks::calib::cameras::camera_file;
use fieldbench::{Flow, read_flow, write_flow};

/// Looks up `method` and `metric.statistic:region` among the scores of one item.
pub fn scores(
    sandbox: &Sandbox,
    selection: &str,
    item: &str,
) -> impl Fn(&str, &str) -> f64 + use<> {
    let mut rows = sandbox.table(&format!("scores {selection}"));
    rows.retain(|row| row["item"] == item);
    move |method, measure| {
        let found = rows.iter().find(|row| {
            row["method"] == method
                && format!("{}.{}:{}", row["metric"], row["statistic"], row["region"]) == measure
        });
        number(found.unwrap_or_else(|| panic!("{method} has no {measure}")), "value")
    }
}

#[test]
fn the_papers_camera_shows_the_papers_errors() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "paper.json",
        camera_file([800, 600], [400.0, 399.5, 299.5], "-0.05, 0.01, 0.03, -0.01"),
    );
    sandbox.ok("import paper.json");
    sandbox.ok("run lens");
    let score = scores(&sandbox, "lens", "camera-0");
    assert!((score("post", "position.avg:all") - 0.64).abs() < 0.005);
    assert!((score("post", "position.max:all") - 13.2).abs() < 0.05);
    assert!(score("post-exact", "position.max:all") < 0.02);
    // Linear interpolation errs by the square of the edge's length.
    let [coarse, usual, fine] =
        ["vertex-coarse", "vertex", "vertex-fine"].map(|method| score(method, "position.avg:all"));
    assert!(
        (12.0..20.0).contains(&(coarse / usual)) && fine < usual / 4.0,
        "{coarse} {usual} {fine}"
    );
    assert!(
        score("post", "unfilled.percent:rim") > 10.0
            && score("post", "unfilled.percent:centre") == 0.0
    );
    assert_eq!(score("post-wide", "unfilled.percent:all"), 0.0);
    assert!(
        score("vertex-fine", "ids.percent:all") < 0.1 && score("vertex-fine", "ie.avg:all") < 0.5
    );
}

#[test]
fn post_wide_fills_what_a_folded_lens_sees_and_an_inverse_can_be_submitted() {
    let sandbox = Sandbox::new();
    sandbox.write("folded.json", camera_file([80, 60], [40.0, 39.5, 29.5], "-0.11, 0, 0, 0"));
    sandbox.write("plain.json", camera_file([80, 60], [40.0, 39.5, 29.5], "0, 0, 0, 0"));
    assert!(sandbox.ok("import folded.json").stderr.contains("46.4 px"));
    sandbox.ok("run lens --method post-wide");
    let reach = 40.0 * 2.0 / 3.0 / 0.33f64.sqrt();
    let answered = (0..4800)
        .filter(|index| (f64::from(index % 80) - 39.5).hypot(f64::from(index / 80) - 29.5) < reach)
        .count();
    let rows = sandbox.table("scores lens");
    let unfilled =
        rows.iter().find(|row| row["metric"] == "unfilled" && row["region"] == "all").unwrap();
    assert_eq!((number(unfilled, "value"), number(unfilled, "count")), (0.0, answered as f64));

    assert!(!sandbox.ok("import plain.json").stderr.contains("warning"));
    write_flow(sandbox.path("mine.flo"), &Flow::from_fn(80, 60, |_, _| (0.3, 0.4))).unwrap();
    sandbox.ok("submit lens mine.flo --data plain --method mine");
    assert!(
        (scores(&sandbox, "lens --data plain", "camera-0")("mine", "position.avg:all") - 0.5).abs()
            < 1e-4
    );
}

#[test]
fn true_flow_is_that_of_the_distorted_image() {
    let sandbox = Sandbox::new();
    sandbox.write("lens.json", camera_file([81, 61], [40.0, 40.0, 30.0], "0.25, 0, 0, 0"));
    let wall = "{ shape = 'plane', size = 50, position = [0, 0, -2], velocity = [-1, 0, 0] }";
    sandbox.write("scene.toml", format!("camera = {{ file = 'lens.json' }}\nobjects = [{wall}]"));
    sandbox.ok("generate scene.toml --output out");
    let flow = read_flow(sandbox.path("out/training/flow/scene/frame_0001.flo")).unwrap();
    // The point moves from x/z = 0 to −0.5.
    assert!((flow.get(40, 30).unwrap().0 + 40.0 * 0.5 * (1.0 + 0.25 * 0.25)).abs() < 1e-3);
}

/// The shader has its own formulas, and the judge those of the CPU.
#[test]
fn every_kind_of_model_is_drawn_where_it_projects() {
    let sandbox = Sandbox::new();
    let link = |(name, model, own, distortion, coefficients)| {
        format!(
            "{name}: {{camera_model: {model}, intrinsics: [{own} 31, 24], distortion_model: \
             {distortion}, distortion_coeffs: [{coefficients}], resolution: [64, 48]}}\n"
        )
    };
    let chain = [
        ("omni", "omni", "1.1, 42, 41,", "radtan", "-0.05, 0.01, 0.002, -0.001"),
        ("ds", "ds", "-0.2, 0.55, 20, 21,", "none", ""),
        ("eucm", "eucm", "0.6, 1.1, 26, 25,", "none", ""),
        ("fov", "pinhole", "26, 25,", "fov", "0.92"),
    ];
    sandbox.write("chain.yaml", chain.map(link).concat());
    sandbox.write(
        "cameras.txt",
        "1 DIVISION 64 48 40 41 32 24 -0.2\n2 RAD_TAN_THIN_PRISM_FISHEYE 64 48 30 31 32 24 0.04 \
         -0.05 0.02 -0.004 0.002 -0.0003 0.002 -0.001 0.003 -0.002 0.001 0.004",
    );
    let knots =
        Vec::from_iter((0..60).map(|at| (0.02 * f64::from(at).sin()).to_string())).join(",");
    for order in [2, 3] {
        let model =
            format!("LENSMODEL_SPLINED_STEREOGRAPHIC_order={order}_Nx=6_Ny=5_fov_x_deg=110");
        sandbox.write(
            &format!("spline{order}.cameramodel"),
            format!(
                "{{'lensmodel': '{model}', 'intrinsics': [30, 31, 31, 24, {knots}], 'imagersize': \
                 [64, 48]}}"
            ),
        );
    }
    for file in ["chain.yaml", "cameras.txt", "spline2.cameramodel", "spline3.cameramodel"] {
        sandbox.ok(&format!("import {file}"));
    }
    // In so small a picture, the usual margin of the frustum is narrower than a triangle.
    sandbox.ok("run lens --method vertex:edge=2,delta=1 --method post-exact --method post");
    let mut rows = sandbox.table("scores lens");
    assert!(rows.iter().all(|row| row["method"] != "post"));
    rows.retain(|row| row["region"] == "all");
    let values = |method: &str, metric: &str, statistic: &str| {
        let rows = rows.iter().filter(|row| {
            row["method"].starts_with(method)
                && row["metric"] == metric
                && row["statistic"] == statistic
        });
        Vec::from_iter(rows.map(|row| number(row, "value")))
    };
    assert_eq!(values("vertex", "unfilled", "percent"), [0.0; 8]);
    // An edge of 2 px at these focal lengths bends by some hundredths of a pixel.
    for (method, bound) in [("vertex", 0.1), ("post-exact", 0.01)] {
        let errors = values(method, "position", "max");
        assert!(errors.len() == 8 && errors.iter().all(|&it| it < bound), "{method}: {errors:?}");
    }
}
