mod boards;
mod calibrate;
#[cfg(feature = "opencv")]
mod calibration;
pub mod cameras;
mod fairness;
mod photographer;
mod photos;
