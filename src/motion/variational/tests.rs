use super::data::{Data, DataTerm, Frames, WARPED_SHARE};
use super::solver::{Cell, Problem, Proximal, SLOPE_STEP, Steps};
use crate::kernels::simd::*;
use crate::kernels::tests::{SIZES, assert_close, at_every_level, noise, with_threads};
use crate::kernels::{PaddedPlane, blocks};
use crate::model::{Plane, Size};
use bytemuck::Zeroable;

fn plane_of<const N: usize>(
    cells: &[Cell<N>],
    size: Size,
    pick: impl Fn(&Cell<N>) -> &Block,
) -> Plane {
    Plane::from_fn(size, |x, y| pick(&cells[y * blocks(size) + x / LANES]).0[x % LANES])
}

fn random_cells<const N: usize>(size: Size) -> Vec<Cell<N>> {
    let mut cells = vec![Cell::<N>::zeroed(); blocks(size) * size.height];
    let values: &mut [f32] = bytemuck::cast_slice_mut(&mut cells);
    values.copy_from_slice(noise(Size::new(values.len(), 1), 5).map(|value| 0.6 * value).data());
    for (index, cell) in cells.iter_mut().enumerate() {
        cell.unknowns.iter_mut().for_each(|unknown| unknown.dual = Zeroable::zeroed());
        for lane in 0..LANES {
            let (x, y) = (index % blocks(size) * LANES + lane, index / blocks(size));
            cell.links[0].0[lane] = f32::from(x + 1 < size.width) * (0.4 + cell.links[0].0[lane]);
            cell.links[1].0[lane] = f32::from(y + 1 < size.height) * (0.4 + cell.links[1].0[lane]);
        }
    }
    cells
}

/// The textbook iteration: a whole dual pass, then a whole primal pass.
fn plain_iterations<const N: usize>(
    cells: &[Cell<N>],
    size: Size,
    count: usize,
    steps: &Steps,
) -> [Plane; N] {
    let mut values: [Plane; N] =
        std::array::from_fn(|k| plane_of(cells, size, |cell| &cell.unknowns[k].value));
    let mut leads: [Plane; N] =
        std::array::from_fn(|k| plane_of(cells, size, |cell| &cell.unknowns[k].lead));
    let links = [0, 1].map(|axis| plane_of(cells, size, |cell| &cell.links[axis]));
    let data = [0, 1, 2, 3, 4].map(|part| plane_of(cells, size, |cell| &cell.data[part]));
    let mut duals = vec![[[0f32; 2]; N]; size.pixels()];
    let pixels = || (0..size.pixels()).map(|at| (at, at % size.width, at / size.width));
    for _ in 0..count {
        for (at, x, y) in pixels() {
            for (k, axis) in (0..N).flat_map(|k| [(k, 0), (k, 1)]) {
                let difference = leads[k].clamped((x + 1 - axis) as isize, (y + axis) as isize)
                    - leads[k].at(x, y);
                let (rise, bound) = match (N, k) {
                    (6, 0 | 1) => (difference - leads[2 + 2 * k + axis].at(x, y), 1.0),
                    (6, _) => (difference / SLOPE_STEP, steps.second_order),
                    _ => (difference, 1.0),
                };
                let (moved, bound) = (
                    (duals[at][k][axis] + steps.dual * rise) * steps.keep,
                    bound * links[axis].at(x, y),
                );
                duals[at][k][axis] =
                    if steps.is_isotropic { moved * bound } else { moved.clamp(-bound, bound) };
            }
            if steps.is_isotropic {
                let length =
                    duals[at].as_flattened().iter().map(|dual| dual * dual).sum::<f32>().sqrt();
                duals[at] = duals[at].map(|pair| pair.map(|dual| dual / length.max(1.0)));
            }
        }
        for (at, x, y) in pixels() {
            let mut next: [f32; N] = std::array::from_fn(|k| {
                let left = if x > 0 { duals[at - 1][k][0] } else { 0.0 };
                let above = if y > 0 { duals[at - size.width][k][1] } else { 0.0 };
                let divergence = duals[at][k][0] - left + duals[at][k][1] - above;
                let force = if N == 6 && k >= 2 {
                    SLOPE_STEP * (divergence + duals[at][k / 2 - 1][k % 2])
                } else {
                    divergence
                };
                values[k].at(x, y) + steps.primal * force
            });
            let d = data.each_ref().map(|plane| plane.at(x, y));
            if let Proximal::Residual { limit } = steps.proximal {
                let step = (d[4] * (d[3] + (0..N).map(|k| d[k] * next[k]).sum::<f32>()))
                    .clamp(-limit, limit);
                (0..N).for_each(|k| next[k] -= step * d[k]);
            } else {
                (next[0], next[1]) = (
                    d[0] * next[0] + d[1] * next[1] + d[3],
                    d[1] * next[0] + d[2] * next[1] + d[4],
                );
            }
            for k in 0..N {
                leads[k].data_mut()[at] = 2.0 * next[k] - values[k].at(x, y);
                values[k].data_mut()[at] = next[k];
            }
        }
    }
    values
}

fn check_solver<const N: usize>(is_isotropic: bool, proximal: Proximal) {
    let steps =
        Steps { primal: 0.15, dual: 0.7, keep: 0.99, is_isotropic, second_order: 2.0, proximal };
    // The last two sizes are cut into strips and into bands.
    for size in SIZES.into_iter().chain([Size::new(1901, 5), Size::new(70, 211)]) {
        let start = random_cells::<N>(size);
        let expected = plain_iterations(&start, size, 13, &steps);
        let check = || {
            let mut problem = Problem { size, cells: &mut start.clone() };
            problem.iterate(13, &steps);
            problem
                .values::<N>(0)
                .iter()
                .zip(&expected)
                .for_each(|(found, expected)| assert_close(&found.to_plane(), expected, 2e-4));
        };
        at_every_level(check);
        with_threads(3, check);
    }
}

#[test]
fn the_fused_solver_equals_the_textbook_iteration() {
    for (is_isotropic, proximal) in [false, true]
        .into_iter()
        .flat_map(|it| [(it, Proximal::Affine), (it, Proximal::Residual { limit: 0.1 })])
    {
        check_solver::<2>(is_isotropic, proximal);
    }
    check_solver::<3>(false, Proximal::Residual { limit: 0.1 });
    check_solver::<6>(false, Proximal::Affine);
}

/// A weight, a gradient and a residual.
type Constraint = (f32, [f32; 2], f32);

/// `at` gives the first and the warped frame at an offset.
fn plain_constraints(data: &Data, at: impl Fn(isize, isize) -> [f32; 2]) -> Vec<Constraint> {
    let mean = |x, y| (1.0 - WARPED_SHARE) * at(x, y)[0] + WARPED_SHARE * at(x, y)[1];
    let change = |x, y| at(x, y)[1] - at(x, y)[0];
    let gradient =
        |x, y| [(mean(x + 1, y) - mean(x - 1, y)) / 2.0, (mean(x, y + 1) - mean(x, y - 1)) / 2.0];
    let stencil = |taps: [f32; 5]| {
        [(1, 0), (0, 1)]
            .map(|(x, y)| (-2..3).zip(taps).map(|(i, tap)| tap * mean(i * x, i * y)).sum::<f32>())
    };
    let (fine, patch) = (
        stencil([1.0, -8.0, 0.0, 8.0, -1.0].map(|tap| tap / 12.0)),
        (0..9).map(|i| (i % 3 - 1, i / 3 - 1)),
    );
    let norm = |[a, b]: [f32; 2]| 1.0 / (a * a + b * b + data.noise.powi(2));
    match data.term {
        DataTerm::Gradient => {
            let ([xx, yy], xy) = (
                stencil([0.125, 0.5, -1.25, 0.5, 0.125]),
                (gradient(0, 1)[0] - gradient(0, -1)[0]) / 2.0,
            );
            let (along_x, along_y) =
                ((change(1, 0) - change(-1, 0)) / 2.0, (change(0, 1) - change(0, -1)) / 2.0);
            let robust = (along_x.powi(2) * norm([xx, xy])
                + along_y.powi(2) * norm([xy, yy])
                + data.knee.powi(2))
            .sqrt();
            let own = data.brightness * norm(fine)
                / (change(0, 0).powi(2) * norm(fine) + data.knee.powi(2)).sqrt();
            vec![
                (norm([xx, xy]) / robust, [xx, xy], along_x),
                (norm([xy, yy]) / robust, [xy, yy], along_y),
                (own, fine, change(0, 0)),
            ]
        }
        DataTerm::Census => {
            let neighbour = |(x, y)| {
                let [before, after] = [0, 1].map(|frame| at(x, y)[frame] - at(0, 0)[frame]);
                let residual =
                    after / (after.abs() + data.noise) - before / (before.abs() + data.noise);
                let slope = data.noise / ((after.abs() + data.noise) * (before.abs() + data.noise));
                (
                    data.knee / (residual.powi(2) + data.knee.powi(2)),
                    [0, 1].map(|i| slope * (gradient(x, y)[i] - gradient(0, 0)[i])),
                    residual,
                )
            };
            patch.map(neighbour).collect()
        }
        DataTerm::Correlation => {
            let centred = |value: &dyn Fn(isize, isize) -> f32| {
                let mean = patch.clone().map(|(x, y)| value(x, y)).sum::<f32>() / 9.0;
                patch.clone().map(|(x, y)| value(x, y) - mean).collect::<Vec<_>>()
            };
            let (frames, slopes) = (
                [0, 1].map(|i| centred(&|x, y| at(x, y)[i])),
                [0, 1].map(|i| centred(&|x, y| gradient(x, y)[i])),
            );
            let scales = frames.each_ref().map(|it| {
                it.iter().map(|value| value * value + data.noise.powi(2)).sum::<f32>().powf(-0.5)
            });
            let residual = |i: usize| frames[1][i] * scales[1] - frames[0][i] * scales[0];
            let weight =
                ((0..9).map(|i| residual(i).powi(2)).sum::<f32>() + data.knee.powi(2)).powf(-0.5);
            (0..9)
                .map(|i| {
                    (
                        weight,
                        [0, 1].map(|axis| slopes[axis][i] * (scales[0] + scales[1]) / 2.0),
                        residual(i),
                    )
                })
                .collect()
        }
        _ => vec![(data.noise * norm(fine).sqrt(), fine, change(0, 0))],
    }
}

#[test]
fn data_terms_equal_their_plain_definitions() {
    let terms = [DataTerm::Intensity, DataTerm::Gradient, DataTerm::Census, DataTerm::Correlation];
    for (term, size) in terms.into_iter().flat_map(|term| SIZES.map(|size| (term, size))) {
        let (data, step) =
            (Data { term, lambda: 2.0, noise: 0.3, knee: 0.2, brightness: 0.5 }, 0.25);
        let pictures = [1, 2].map(|seed| noise(size, seed));
        let expected = crate::model::Grid::from_fn(size, |x, y| {
            let constraints = plain_constraints(&data, |dx, dy| {
                pictures.each_ref().map(|it| it.clamped(x as isize + dx, y as isize + dy))
            });
            if let [(scale, [a, b], residual)] = constraints[..] {
                return [
                    a * scale,
                    b * scale,
                    0.0,
                    residual * scale,
                    1.0 / ((a * a + b * b) * scale * scale + data.knee / (step * data.lambda)),
                ];
            }
            let (mut matrix, mut pull) = (glam::Mat2::IDENTITY, glam::Vec2::ZERO);
            for (weight, gradient, residual) in constraints {
                let weighted = glam::Vec2::from(gradient) * weight * step * data.lambda;
                matrix += glam::Mat2::from_cols(weighted * gradient[0], weighted * gradient[1]);
                pull -= weighted * residual;
            }
            let (inverse, offset) = (matrix.inverse(), matrix.inverse() * pull);
            [inverse.x_axis.x, inverse.x_axis.y, inverse.y_axis.y, offset.x, offset.y]
        });
        at_every_level(|| {
            let ([first, warped], flow) = (
                pictures.each_ref().map(PaddedPlane::from_plane),
                [(); 2].map(|()| PaddedPlane::filled(size, 0.0)),
            );
            let mut cells = random_cells::<2>(size);
            data.linearise(
                &mut Problem { size, cells: &mut cells },
                &Frames { first: &first, warped: &warped, flow: &flow, guide: None },
                step,
            );
            (0..5).for_each(|part| {
                assert_close(
                    &plane_of(&cells, size, |cell| &cell.data[part]),
                    &expected.map(|it| it[part]),
                    2e-3,
                )
            });
        });
    }
}

#[test]
fn the_quadratic_fit_passes_through_the_sums_of_absolute_differences() {
    // On ramps of slope 4 that are `shift` apart, the sum is 36 |shift + u|, which the term divides
    // by 9 (4 + noise).
    let data =
        Data { term: DataTerm::QuadraticFit, lambda: 1.0, noise: 1.0, knee: 0.5, brightness: 0.0 };
    let size = Size::new(20, 9);
    for shift in [0.1f32, -0.3, 2.0] {
        let sum = |u: f32| 0.8 * (shift + u).abs();
        let (slope, bend) = (sum(0.5) - sum(-0.5), 4.0 * (sum(0.5) + sum(-0.5) - 2.0 * sum(0.0)));
        at_every_level(|| {
            let [first, warped] = [0.0, shift].map(|by| {
                PaddedPlane::from_plane(&Plane::from_fn(size, |x, _| 4.0 * (x as f32 + by)))
            });
            let flow = [(); 2].map(|()| PaddedPlane::filled(size, 0.0));
            let mut cells = random_cells::<2>(size);
            let frames = Frames { first: &first, warped: &warped, flow: &flow, guide: None };
            data.linearise(&mut Problem { size, cells: &mut cells }, &frames, 1.0);
            let [u, v] =
                [3, 4].map(|part| plane_of(&cells, size, |cell| &cell.data[part]).at(10, 4));
            assert!(
                (u + slope / (1.0 + bend + slope.abs())).abs() < 1e-4 && v.abs() < 1e-4,
                "{u} {v}"
            );
        });
    }
}
