//! Dense, pyramidal Lucas-Kanade: each pixel takes the flow that fits a window around it best.

use super::{Estimator, Family};
use crate::kernels::simd::*;
use crate::kernels::{
    PaddedPlane, Spline, blur, columns, map_planes, median, pyramid, resize_flow, share_inside,
};
use crate::model::{Flow, Parameter, Plane, Settings};

const PARAMETERS: [Parameter; 3] = [
    Parameter::whole("warps", 4, 1, 50, "refinements on each level of the pyramid"),
    Parameter::real("window", 2.5, 0.5, 6.5, "standard deviation of the window, px"),
    Parameter::real(
        "damping",
        0.2,
        0.001,
        1000.0,
        "squared gradient below which a pixel keeps its coarser flow",
    ),
];

pub fn estimator() -> Estimator {
    let summary = "least squares in a window around each pixel, on a pyramid";
    Estimator::new("lucas-kanade", summary, Family::Native, |first, second, settings| {
        Ok(estimate(first, second, settings))
    })
    .with(Settings::new(PARAMETERS.into()))
}

fn estimate(first: &Plane, second: &Plane, settings: &Settings) -> Flow {
    let (window, damping) = (settings.real("window"), settings.real("damping"));
    let [firsts, seconds] =
        [first, second].map(|plane| pyramid(PaddedPlane::from_plane(plane), 0.5, 12));
    let mut flow = [(); 2].map(|()| PaddedPlane::filled(firsts[firsts.len() - 1].size(), 0.0));
    for (first, second) in firsts.iter().zip(&seconds).rev() {
        flow = resize_flow(&flow, first.size());
        let second = Spline::new(second);
        for _ in 0..settings.whole("warps") {
            let sums = normal_equations(first, &second.warp(&flow), &flow)
                .map(|padded| blur(&padded, window));
            flow = map_planes!(uu = sums[0], uv = sums[1], vv = sums[2], bu = sums[3], bv = sums[4], u = flow[0], v = flow[1] => {
                let (left_u, left_v) = (bu - uu * u - uv * v, bv - uv * u - vv * v);
                let inverse = ((uu * vv - uv * uv).max(0.0) + (uu + vv + damping) * damping).recip();
                let steps = [((vv + damping) * left_u - uv * left_v) * inverse, ((uu + damping) * left_v - uv * left_u) * inverse];
                // The linearisation holds for about a pixel.
                [u + steps[0].min(1.0).max(-1.0), v + steps[1].min(1.0).max(-1.0)]
            });
        }
        flow = flow.each_ref().map(median);
    }
    Flow { u: flow[0].to_plane(), v: flow[1].to_plane() }
}

/// Each pixel's constraint on the whole flow, not on its change, so that neighbours can share it.
fn normal_equations(
    first: &PaddedPlane,
    warped: &PaddedPlane,
    [u, v]: &[PaddedPlane; 2],
) -> [PaddedPlane; 5] {
    let size = first.size();
    let [mean] = map_planes!(first = first, warped = warped => [(first + warped) * 0.5]);
    PaddedPlane::build(size, |y, [uu, uv, vv, bu, bv]| {
        let ([above, row, below], [first, warped, u, v]) =
            (mean.rows(y), [first, warped, u, v].map(|it| it.row(y, 0)));
        vectorised!(simd => for (x, uu) in columns(uu) {
            let (u, v) = (u.at(simd, x, 0), v.at(simd, x, 0));
            let inside = share_inside(size, x, y, u, v);
            let along_x = (row.at(simd, x, 1) - row.at(simd, x, -1)) * 0.5;
            let along_y = (below.at(simd, x, 0) - above.at(simd, x, 0)) * 0.5;
            let wanted = (along_x * u + along_y * v - (warped.at(simd, x, 0) - first.at(simd, x, 0))) * inside;
            uu.set(along_x * along_x * inside);
            uv[x / LANES].set(along_x * along_y * inside);
            vv[x / LANES].set(along_y * along_y * inside);
            bu[x / LANES].set(along_x * wanted);
            bv[x / LANES].set(along_y * wanted);
        });
    })
}
