//! Numbers as people read them.

/// Below this, three decimals would hide the differences.
pub const SMALL: f64 = 0.01;

/// With the decimals that suit values of about the size `scale`.
pub fn figure(value: f64, scale: f64) -> String {
    match scale {
        1.0.. => format!("{value:.2}"),
        SMALL.. | 0.0 => format!("{value:.3}"),
        _ => format!("{value:.3e}"),
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        ..100.0 => format!("{seconds:.2} s"),
        ..6000.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}
