//! The conformal map between disc and square, by elliptic functions with the parameter m = ½.

use glam::DVec2;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

type Complex = nalgebra::Complex<f64>;

/// The quarter period.
const K: f64 = 1.854_074_677_301_371_9;
/// The nome, e^−π.
const Q: f64 = 0.043_213_918_263_772_25;

pub fn to_square(disc: DVec2) -> DVec2 {
    let w = Complex::new(disc.x, disc.y);
    let turned = Complex::I * w * w;
    let square = w * carlson([1.0 - turned, 1.0 + turned, Complex::ONE]) * (2.0 / K);
    DVec2::new(square.re, square.im)
}

pub fn to_disc(DVec2 { x, y }: DVec2) -> DVec2 {
    let [sn, cn, dn] = jacobi(1.0 - (x - y) / 2.0);
    let [sn1, cn1, dn1] = jacobi(-(x + y) / 2.0);
    let (real, imaginary) = (cn * cn1, -sn * dn * sn1 * dn1);
    DVec2::new(real + imaginary, imaginary - real)
        * (FRAC_1_SQRT_2 / (cn1 * cn1 + 0.5 * (sn * sn1).powi(2)))
}

/// sn, cn and dn at so many quarter periods, as quotients of theta series. Their next terms are
/// below 1e-16.
fn jacobi(quarters: f64) -> [f64; 3] {
    let (q2, q4, q6, q9) = (Q.powi(2), Q.powi(4), Q.powi(6), Q.powi(9));
    let once = DVec2::from_angle(FRAC_PI_2 * quarters);
    let twice = once.rotate(once);
    let thrice = twice.rotate(once);
    let (four, five, six) = (twice.rotate(twice), thrice.rotate(twice), thrice.rotate(thrice));
    let (even, odd) = (1.0 + 2.0 * q4 * four.x, 2.0 * (Q * twice.x + q9 * six.x));
    let [theta2, theta3, theta4] =
        [1.0 + q2 + q6, 1.0 + 2.0 * (q4 + Q + q9), 1.0 + 2.0 * (q4 - Q - q9)];
    [
        theta3 / theta2 * (once.y - q2 * thrice.y + q6 * five.y),
        theta4 / theta2 * (once.x + q2 * thrice.x + q6 * five.x),
        theta4 / theta3 * (even + odd),
    ]
    .map(|value| value / (even - odd))
}

/// Carlson's integral R_F by duplication, for arguments whose real part is not negative.
fn carlson(mut arguments: [Complex; 3]) -> Complex {
    let mean = |[x, y, z]: [Complex; 3]| (x + y + z) / 3.0;
    for _ in 0..30 {
        let middle = mean(arguments);
        // The series' error is the sixth power of the relative spread.
        if arguments.iter().all(|it| (it - middle).norm_sqr() < 6e-6 * middle.norm_sqr()) {
            break;
        }
        let [x, y, z] = arguments.map(root);
        let step = x * y + y * z + z * x;
        arguments = arguments.map(|argument| (argument + step) / 4.0);
    }
    let middle = mean(arguments);
    let [x, y, z] = arguments.map(|argument| 1.0 - argument / middle);
    let (e2, e3) = (x * y - z * z, x * y * z);
    (1.0 - e2 / 10.0 + e3 / 14.0 + e2 * e2 / 24.0 - e2 * e3 * (3.0 / 44.0)) / root(middle)
}

/// In the right half plane, and without the trigonometry of the general root.
fn root(value: Complex) -> Complex {
    let real = ((value.norm_sqr().sqrt() + value.re.abs()) / 2.0).sqrt();
    if real == 0.0 { Complex::ZERO } else { Complex::new(real, value.im / (2.0 * real)) }
}
