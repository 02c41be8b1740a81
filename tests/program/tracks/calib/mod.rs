mod boards;
#[cfg(feature = "opencv")]
mod calibration;
pub mod cameras;
mod photos;
