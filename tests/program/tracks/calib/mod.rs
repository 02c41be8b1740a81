#[cfg(feature = "opencv")]
mod calibration;
pub mod cameras;
