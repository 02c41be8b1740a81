//! Graphics adapters against the paper's.

use super::{score, show_all};
use crate::sandbox::Sandbox;

#[test]
fn rasterisers_have_the_errors_of_the_papers_first_platform() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "paper.toml",
        sandbox.ok("generate raster-starter --print").stdout.replace("2000", "10000"),
    );
    sandbox.ok("generate paper.toml");
    sandbox.ok("run raster");
    let (rows, methods) =
        (sandbox.table("scores raster"), sandbox.column("methods raster", "method"));
    assert!(methods.len() > 1, "no adapter was found");
    // Tables 3, 7 and 10, and what Tables 2, 5 and 8 count in view of 200,000.
    let paper = [
        (
            "points",
            "pe.median",
            [0.39555, 0.39716, 0.39542, 0.39946],
            [4297.0, 76865.0, 4236.0, 76740.0],
        ),
        (
            "segments",
            "lse.median-norm",
            [1.906e-3, 1.920e-3, 0.257e-3, 0.258e-3],
            [20620.0, 125444.0, 20620.0, 125444.0],
        ),
        (
            "triangles",
            "te.median-norm",
            [1.606e-3, 1.989e-3, 0.226e-3, 0.281e-3],
            [52867.0, 155764.0, 52867.0, 155764.0],
        ),
    ];
    for (method, (item, measure, medians, in_view)) in
        methods.iter().flat_map(|method| paper.map(|row| (method, row)))
    {
        for (index, view) in ["A", "B", "C", "D"].into_iter().enumerate() {
            let own = |measure: &str| score(&rows, item, method, &format!("{measure}:{view}"));
            let tolerance = if item == "triangles" && index % 2 == 0 { 0.15 } else { 0.05 };
            // Vulkan may draw a segment as a rectangle one pixel wide, in which the mean offset is
            // a quarter.
            let is_rectangle = item == "segments"
                && method.ends_with("vulkan")
                && (own("lse.median") / 0.25 - 1.0).abs() < 0.05;
            assert!(
                is_rectangle || (own(measure) / medians[index] - 1.0).abs() < tolerance,
                "{method}, {item}, {view}: {}",
                own(measure)
            );
            let (share, expected): (f64, f64) = (
                (own("count.true-visible") + own("count.false-invisible")) / 2e4,
                in_view[index] / 2e5,
            );
            assert!(
                (share - expected).abs() < 4.0 * (expected * (1.0 - expected) / 1e4).sqrt(),
                "{method}, {item}, {view}: {share}"
            );
            assert!(
                own("count.false-visible") + own("count.multiple-visible") < 20.0
                    && own("count.false-invisible") < 100.0
            );
        }
    }
    // Half of a pixel's area lies within √(1 / 2π) of its centre.
    assert!(
        (score(&rows, "points", "ideal", "pe.median-mm:D") / 0.255
            - std::f64::consts::TAU.powf(-0.5))
        .abs()
            < 0.006
    );
    assert!(score(&rows, "triangles", "ideal", "same.t:A-C") < 1e-9);
    assert_eq!(sandbox.table("rank raster").len(), methods.len());
    assert_eq!(
        show_all(&sandbox, "paper segments --method vulkan --against ideal"),
        ["histogram", "primitives"]
    );
}
