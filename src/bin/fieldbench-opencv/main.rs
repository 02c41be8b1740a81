//! The one program that links OpenCV. `fieldbench` starts it, and sends it calls until its input
//! ends.

extern crate opencv_bindings as opencv;

mod calibrate;
mod dense_flow;
mod detect;
mod disparity;
mod modules;
#[path = "../../external/opencv/protocol.rs"]
mod protocol;

use opencv::core::{self, DataType, Mat};
use opencv::prelude::*;
use protocol::{Call, Greeting, Reply, Request, Sides};
use std::fs::File;
use std::io::{self, IsTerminal};
use std::time::Instant;

/// A call's result, and the seconds of the part that was OpenCV's.
type Timed<T> = opencv::Result<(T, f64)>;

fn timed<T>(work: impl FnOnce() -> opencv::Result<T>) -> Timed<T> {
    let start = Instant::now();
    work().map(|value| (value, start.elapsed().as_secs_f64()))
}

fn size_of([width, height]: Sides) -> core::Size {
    core::Size::new(width as i32, height as i32)
}

fn picture<T: DataType>(size: Sides, samples: &[T]) -> opencv::Result<Mat> {
    Mat::new_rows_cols_with_data(size[1] as i32, size[0] as i32, samples)?.try_clone()
}

fn answer(Request { threads, call }: Request, data: &[u8]) -> Timed<Vec<u8>> {
    if let Some(threads) = threads.map(|threads| threads as i32)
        && core::get_num_threads()? != threads
    {
        core::set_num_threads(threads)?;
    }
    let (numbers, seconds) = match call {
        Call::DenseFlow { size, algorithm } => return dense_flow::estimate(algorithm, size, data),
        Call::Disparity { size, algorithm, disparities } => {
            return disparity::estimate(algorithm, size, disparities as i32, data);
        }
        Call::Chessboard { size, grid, by_sectors } => {
            detect::chessboard(&picture(size, data)?, grid, by_sectors)
        }
        Call::Circles { size, grid, is_symmetric, by_clustering, largest_area } => {
            detect::circles(&picture(size, data)?, grid, is_symmetric, by_clustering, largest_area)
        }
        Call::Markers { size, dictionary } => detect::markers(&picture(size, data)?, dictionary),
        Call::Saddles { size, starts } => {
            let samples =
                Vec::from_iter(data.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes)));
            detect::saddles(&picture(size, &samples)?, &starts)
        }
        Call::Calibrate(calibration) => calibrate::fit(&calibration),
    }?;
    Ok((bytemuck::cast_slice::<f64, u8>(&numbers).to_vec(), seconds))
}

fn main() -> anyhow::Result<()> {
    let opencv = core::get_version_string()?;
    if std::env::args_os().len() > 1 || io::stdin().is_terminal() {
        println!(
            "fieldbench-opencv {}, OpenCV {opencv}; fieldbench starts it when needed",
            env!("CARGO_PKG_VERSION")
        );
        return Ok(());
    }
    // OpenCV prints to stdout.
    let mut replies = File::from(rustix::io::fcntl_dupfd_cloexec(io::stdout(), 3)?);
    rustix::stdio::dup2_stdout(io::stderr())?;
    protocol::send(&mut replies, &Greeting { protocol: protocol::VERSION, opencv }, &[])?;
    let mut requests = io::stdin().lock();
    loop {
        let (request, data) = match protocol::receive(&mut requests) {
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => return Ok(()),
            received => received?,
        };
        let (reply, result): (Reply, _) = match answer(request, &data) {
            Ok((result, seconds)) => (Ok(seconds), result),
            Err(error) => (Err(error.message.trim().into()), Vec::new()),
        };
        protocol::send(&mut replies, &reply, &result)?;
    }
}
