//! Users' commands as estimators in the grid, and as whole methods.

use super::Window;
use crate::external::{Call, Input};
use crate::formats::{self, disk, npy};
use crate::model::{Depth, Image, Method, Plane, Stopwatch};
use crate::motion::{self, Estimator};
use anyhow::{Context, Result, ensure};

/// The placeholders of a whole method's command, besides its output.
pub const COMMAND_INPUTS: [&str; 3] = ["previous", "current", "channels"];

/// The command gets each prepared exposure as a grey picture in an 8-bit RGB PNG, which every
/// script reads.
pub fn estimator(method: Method) -> Estimator {
    let command = method.command.clone();
    let estimate = move |first: &Plane, second: &Plane| {
        let call = Call::new()?;
        let write = |(name, plane): (&'static str, &Plane)| {
            let path = call.path(name).with_extension("png");
            formats::write_image(
                &path,
                &Image { channels: vec![plane.clone(); 3], depth: Depth::Eight },
            )
            .map(|()| (name, Input::file(&path)))
        };
        let inputs = motion::COMMAND_INPUTS
            .into_iter()
            .zip([first, second])
            .map(write)
            .collect::<Result<_>>()?;
        let (flow, seconds) = call.run(
            command.as_ref().context("it has no command")?,
            inputs,
            formats::flow_extensions(),
            |path| formats::read_flow(path),
        )?;
        ensure!(
            flow.size() == first.size(),
            "its flow is {}, but the frames are {}",
            flow.size(),
            first.size()
        );
        Ok((flow, seconds))
    };
    Estimator::own(method, move |first, second| Stopwatch::as_reported(|| estimate(first, second)))
}

/// Images go both ways as H×W×N arrays of the stored values. The first of a sequence is its own
/// previous one.
pub fn compensate(method: &Method, window: &Window) -> Result<Image> {
    Stopwatch::as_reported(|| call_on(method, window))
}

/// Also gives the command's seconds, which lack the writing and reading of its files here.
fn call_on(method: &Method, window: &Window) -> Result<(Image, f64)> {
    let (call, channels, size) = (Call::new()?, window.channels(), window.plane(0).size());
    let shape = [size.height, size.width, channels as usize];
    let write = |(name, start): (&'static str, isize)| {
        let samples = (0..size.pixels()).flat_map(|index| {
            (start..start + channels).map(move |time| window.plane(time).data()[index])
        });
        let path = call.path(name).with_extension("npy");
        disk::write_whole(&path, &npy::encode(&shape, samples)?)
            .map(|()| (name, Input::file(&path)))
    };
    let [previous, current, count] = COMMAND_INPUTS;
    let starts = [(previous, if window.has_previous() { -channels } else { 0 }), (current, 0)];
    let mut inputs = starts.into_iter().map(write).collect::<Result<Vec<_>>>()?;
    inputs.push((count, Input::One(channels.to_string())));
    let read = |bytes: &[u8]| {
        let array = npy::Array::parse(bytes)?;
        ensure!(array.shape == shape, "its shape is {:?} and not {shape:?}", array.shape);
        (0..shape[2]).map(|channel| array.plane(0, &[(2, channel)])).collect()
    };
    let (channels, seconds) = call.run(
        method.command.as_ref().context("it has no command")?,
        inputs,
        &["npy"],
        |path| disk::read_with(path, read),
    )?;
    Ok((Image { channels, depth: window.depth() }, seconds))
}
