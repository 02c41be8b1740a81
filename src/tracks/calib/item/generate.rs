//! The sensor of a recipe that photographs a chessboard.

use super::chessboard::chessboard;
use super::{Board, BoardPattern};
use crate::camera::Camera;
use crate::datasets::generate::{ImageWriter, Recording};
use crate::datasets::recipe::{Fields, Sensor, SensorType, sensor};
use crate::formats::disk;
use crate::gpu::Gpu;
use crate::model::Plane;
use crate::render::distortion::LensMethod;
use crate::render::{IntensitySensor, Object, Spectrum, Tracer, Trajectory, expose_at_edges};
use crate::tracks::calib::layouts::{BOARD_FILE, FOLDER, TRUTH_FILE};
use anyhow::Result;

pub const SENSOR: SensorType = SensorType { name: "calibration", read };

struct BoardViews {
    sensor: IntensitySensor,
    board: Board,
    views: usize,
    /// Without one, the views are exact.
    method: Option<LensMethod>,
}

fn read(fields: &Fields) -> Result<Box<dyn Sensor>> {
    let sampling = sensor::still_sampling(fields)?;
    let board =
        fields.read("board", "chess:9x6:25mm".parse()?, |value| match value.text()?.parse() {
            Ok(board @ Board { pattern: BoardPattern::Chess, .. }) => Ok(board),
            Ok(_) => Err(value.must_be("a chessboard")),
            Err(cause) => Err(value.error(cause)),
        })?;
    let method = fields.read("method", None, |value| match value.text()? {
        "exact" => Ok(None),
        name => {
            LensMethod::named(name).map(Some).map_err(|cause| value.error(format!("{cause:#}")))
        }
    })?;
    let sensor = sensor::intensity(fields, Spectrum::Rgb, sampling)?;
    Ok(Box::new(BoardViews { sensor, board, views: fields.whole("views", 17, 1..=9999)?, method }))
}

impl BoardViews {
    fn expose(&self, image: &ImageWriter) -> Result<Vec<Plane>> {
        let (sensor, tracer, time) = (&self.sensor, image.tracer, image.time());
        let is_lone_board = image.shot.scene.objects.len() == 1;
        Ok(match &self.method {
            Some(method) => {
                sensor.encode(&method.prepare(tracer, time)?.light(&sensor.sampling)?, 0)
            }
            None if is_lone_board => {
                sensor.encode(&expose_at_edges(tracer, &sensor.sampling, time)?, 0)
            }
            None => sensor.expose_all(tracer, time)?,
        })
    }
}

impl Sensor for BoardViews {
    fn images(&self) -> usize {
        self.views
    }

    fn target(
        &self,
        camera: &Camera,
        path: &Trajectory,
        seed: u64,
    ) -> Result<Option<Object>, &'static str> {
        let board = chessboard(&self.board, self.views, camera, path, seed);
        board.map(Some).ok_or("the camera cannot see the whole board at any distance")
    }

    fn record(&self, recording: &Recording) -> Result<()> {
        let tracer = Tracer::for_any_rays(Gpu::shared()?, &recording.shot.scene)?;
        let folder = recording.root.join(FOLDER).join(&recording.shot.name);
        recording.each_image(&tracer, FOLDER, |image| {
            let path = folder.join(format!("view_{:04}.png", image.index + 1));
            image.write_picture(&self.sensor, self.expose(image)?, &path)
        })?;
        disk::write_whole(&folder.join(BOARD_FILE), format!("{}\n", self.board).as_bytes())?;
        recording.write_lens(&folder.join(TRUTH_FILE))
    }
}
