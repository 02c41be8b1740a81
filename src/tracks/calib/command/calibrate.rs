//! `fieldbench calibrate`: from photos to a camera file, without a catalog.

use super::target::{PURPOSE, Target};
use crate::camera::{Camera, LensModel};
use crate::formats::camera::{Dialect, rig::Member};
use crate::formats::output;
use crate::model::text::{Usage, counted};
use crate::model::{Item, Region, Size, Table, Value};
use crate::tracks::calib::choice::{self, Candidate, MARGIN};
use crate::tracks::calib::geometry::{Corner, found, metres_per_unit};
use crate::tracks::calib::item::{self, Board, VIEW};
use crate::tracks::calib::layouts;
use crate::tracks::calib::methods::detect::{Detections, Numbering};
use crate::tracks::calib::methods::rig::Rig;
use crate::tracks::calib::methods::{Model, rig};
use crate::tracks::calib::metrics::{LARGEST, MEDIAN, SEEN, UNCERTAINTY};
use crate::tracks::calib::scores::reprojection::Reprojection;
use crate::tracks::calib::scores::{Doubt, Judge, Review, epipolar, error_limit};
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use glam::DAffine3;
use std::path::{Path, PathBuf};

/// Calibrate a camera or a rig from photos of a board, without a catalog
#[derive(Parser)]
#[command(
    name = "calibrate",
    after_help = "Example:\n  fieldbench calibrate photos --board chess:9x6:25mm --output \
                  camera.yaml"
)]
pub struct Calibrate {
    /// A folder of pictures, of one camera or several, or a video
    photos: PathBuf,
    /// The board, such as chess:9x6:25mm (inner corners), circles:10x8:20mm,
    /// charuco:8x8:25mm:19mm:4X4_1000 (squares) or aprilgrid:6x6:88mm:0.3
    #[arg(long)]
    board: Board,
    /// Try only this lens model; can be repeated
    #[arg(long, value_name = "NAME", value_parser = Model::named)]
    model: Vec<Model>,
    /// Do not tell cameras apart by the pictures' names
    #[arg(long)]
    one_camera: bool,
    #[command(flatten)]
    target: Target,
}

/// One camera's pictures, and the models that were tried on them.
struct Set {
    name: String,
    size: Size,
    pictures: Vec<PathBuf>,
    corners: Vec<Vec<Corner>>,
    /// Of each picture whose corners another camera can share.
    moments: Vec<Option<String>>,
    candidates: Vec<Candidate>,
}

impl Set {
    fn tried(host: &dyn Host, item: &Item, found: Detections, models: &[Model]) -> Result<Self> {
        let (pictures, mut corners) = (Vec::from_iter(item.paths(VIEW)), found.views);
        for (picture, error) in choice::misfits(&corners, item.size) {
            host.progress().warn(&format!(
                "not used, as its corners are {error:.1} px off while the others fit: {}",
                pictures[picture].file_name().unwrap_or_default().display()
            ));
            corners[picture].clear();
        }
        let (size, own) = (item.size, &corners[..]);
        let judge = Judge { size, pictures: &pictures, common: own, own, truth: None };
        host.progress().begin(&format!("Fitting lenses to {}", item.name), models.len());
        let candidates = choice::candidates(&judge, models, host.progress())?;
        let keys = item::moments(item).into_iter().zip(found.numbering);
        let moments = keys.map(|(key, it)| (it != Numbering::Shifted).then_some(key)).collect();
        Ok(Self { name: item.name.clone(), size, pictures, corners, moments, candidates })
    }

    /// Says what was chosen and how far to trust it. It fails if the camera is of no use.
    fn report(&self, host: &dyn Host, chosen: &Candidate, to: Dialect) -> Result<()> {
        let (lens, best) = (&chosen.calibration.lens, &self.candidates[0]);
        let errors = Reprojection::of(lens, &self.corners);
        let review = Review::of(&chosen.calibration, self.size, &errors);
        let mut doubts = review.lens_doubts(&errors, &self.pictures);
        doubts.extend(review.view_doubts());
        let limit = error_limit(self.size);
        if chosen.held_out > limit.max(2.0 * chosen.fit) {
            let text = format!(
                "the fit does not carry over to other views, so take more: it is off by {:.2} px \
                 in its own and by {:.2} px in those",
                chosen.fit, chosen.held_out
            );
            doubts.push(Doubt { text, is_fatal: chosen.held_out > 3.0 * limit });
        }
        if chosen.held_out > limit.max(3.0 * best.held_out) {
            let (name, error) = (chosen.model.name(), chosen.held_out);
            let text = format!("the fit is bad: {name} has a held-out error of {error:.2} px");
            doubts.push(Doubt { text, is_fatal: true });
        }
        let better = (chosen.held_out > MARGIN * best.held_out).then(|| {
            let (name, error) = (best.model.name(), best.held_out);
            let holders = holders(best);
            format!("{name} reaches {error:.3} px, but needs --to {holders}")
        });
        let fatal = Vec::from_iter(doubts.iter().filter(|it| it.is_fatal).map(|it| &*it.text));
        if !fatal.is_empty() {
            let causes = Vec::from_iter(fatal.into_iter().chain(better.as_deref()));
            bail!("{}: no camera is written, since {}", self.name, causes.join("; and "));
        }

        let (focal, centre) = (lens.axial_focal(), lens.centre());
        host.say(&format!(
            "{}: {} from {} of {}, with a held-out error of {:.3} px",
            self.name,
            chosen.model.name(),
            errors.views.len(),
            counted(self.pictures.len(), "picture"),
            chosen.held_out
        ));
        host.say(&format!(
            "  focal length {:.1} by {:.1} px, principal point at {:.1}, {:.1}",
            focal.x, focal.y, centre.x, centre.y
        ));
        better.iter().for_each(|better| host.say(&format!("  {better}")));
        let scores = review.uncertainty_scores();
        let bound = |region, statistic| UNCERTAINTY.find(region, statistic, &scores);
        if let Some((seen, most)) = bound(SEEN, MEDIAN).zip(bound(Region::ALL, LARGEST)) {
            host.say(&format!(
                "  with 95% confidence, a distant point is shown within {seen:.2} px where boards \
                 were seen (median), and within {most:.2} px anywhere"
            ));
        }
        let board = errors.views.iter().max_by_key(|view| view.len());
        board.and_then(|board| review.advice(board)).inspect(|it| host.say(&format!("  {it}")));
        let is_for_opencv = matches!(to, Dialect::Opencv | Dialect::Ros);
        if is_for_opencv && lens.model == LensModel::Fisheye && review.saw_behind() {
            let text = "the lens sees beyond 90° from its axis, where OpenCV's fisheye functions \
                        go wrong; --to omnidir, kalibr, mrcal or remap holds all of it";
            doubts.push(Doubt { text: text.into(), is_fatal: false });
        }
        doubts.iter().for_each(|it| host.progress().warn(&format!("{}: {}", self.name, it.text)));
        Ok(())
    }

    fn member<'a>(&'a self, chosen: &'a Candidate) -> rig::Member<'a> {
        let keys = self.moments.iter().zip(&self.corners).filter(|(_, view)| !view.is_empty());
        let views = keys.map(|(key, _)| key.as_deref()).zip(found(&self.corners)).collect();
        rig::Member { name: &self.name, calibration: &chosen.calibration, views }
    }
}

/// The values of `--to` that hold a lens whole.
fn holders(candidate: &Candidate) -> String {
    use clap::ValueEnum;
    let dialects = Dialect::value_variants().iter();
    let holders = dialects.filter(|dialect| dialect.holds(&candidate.calibration.lens));
    let names = holders.filter_map(|it| Some(it.to_possible_value()?.get_name().to_owned()));
    Vec::from_iter(names).join(" or ")
}

fn table(sets: &[Set], chosen: &[&Candidate]) -> Table {
    let rows = sets.iter().zip(chosen).flat_map(|(set, chosen)| {
        set.candidates.iter().map(|it| {
            vec![
                Value::text(&set.name),
                Value::text(it.model.name()),
                Value::Count(it.calibration.lens.model.count() as u64),
                Value::Number(it.held_out),
                Value::Number(it.fit),
                Value::text(if it.model == chosen.model { "yes" } else { "" }),
            ]
        })
    });
    Table::new(&["camera", "model", "coefficients", "heldout", "fit", "chosen"], rows)
}

impl Calibrate {
    /// It fails, with the cause, if the cameras are no rig.
    fn rig(&self, host: &dyn Host, sets: &[Set], chosen: &[&Candidate]) -> Result<Vec<Member>> {
        let members = Vec::from_iter(sets.iter().zip(chosen).map(|(set, it)| set.member(it)));
        let rig = Rig::fit(&members)?;
        let error = epipolar::held_out(&rig.moments, |left_out| rig.without(left_out))
            .context("no two cameras see the same corner at once")?;
        let limit = sets.iter().map(|set| error_limit(set.size)).fold(0.0, f64::max);
        ensure!(error <= 3.0 * limit, "the held-out epipolar error would be {error:.2} px");
        host.say(&format!(
            "The rig: {}, with a held-out epipolar error of {error:.3} px",
            counted(rig.simultaneous().count(), "simultaneous view")
        ));
        // Across the line only, the error of two corners is that of one in both directions.
        if error > 2.0 * chosen.iter().map(|it| it.held_out).fold(0.05, f64::max) {
            host.progress().warn(
                "the rig fits worse than its cameras alone: they may not be synchronised, or not \
                 be rigidly mounted",
            );
        }
        if self.board.pitch_mm == 1.0 {
            host.progress().warn(
                "the rig's lengths are for a board with a pitch of 1 mm; give the true one in --board",
            );
        }
        let member = |(index, set): (usize, &Set)| {
            let mount = rig.state.mounts[index];
            let shift = mount.translation * metres_per_unit(&self.board);
            if index > 0 {
                host.say(&format!(
                    "  {} is {:.2} mm from {}, and turned by {:.2}°",
                    set.name,
                    1000.0 * shift.length(),
                    sets[0].name,
                    mount.rotation.angle_between(glam::DQuat::IDENTITY).to_degrees()
                ));
            }
            Member {
                name: set.name.clone(),
                camera: Camera::new(set.size, rig.state.lenses[index].clone()),
                from_first: DAffine3::from_rotation_translation(mount.rotation, shift),
            }
        };
        Ok(sets.iter().enumerate().map(member).collect())
    }

    /// Each camera's name goes into the name of its file.
    fn write_apart(
        &self,
        host: &dyn Host,
        path: &Path,
        cameras: &[(&Set, &Candidate)],
    ) -> Result<()> {
        let safe = |set: &Set| set.name.replace(|letter: char| !letter.is_alphanumeric(), "_");
        let mut paths: Vec<PathBuf> = Vec::new();
        for (index, (set, _)) in cameras.iter().enumerate() {
            let is_unique = cameras.iter().filter(|it| safe(it.0) == safe(set)).count() == 1;
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{}", if is_unique { safe(set) } else { format!("cam{index}") }));
            path.extension().inspect(|ending| name.push(format!(".{}", ending.display())));
            paths.push(path.with_file_name(name));
        }
        paths.iter().try_for_each(|path| host.vet_output(path).and(output::vet(path, PURPOSE)))?;
        for (path, (set, chosen)) in paths.into_iter().zip(cameras) {
            let target =
                Target { output: Some(path.clone()), fit: self.target.fit.clone(), ..self.target };
            target.write(host, &chosen.calibration.lens, Some(set.size))?;
            host.say(&format!("Wrote {}", path.display()));
        }
        Ok(())
    }
}

impl Run for Calibrate {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let (target, scratch) = (&self.target, tempfile::tempdir()?);
        if let Some(path) = &target.output {
            host.vet_output(path).and(output::vet(path, PURPOSE))?;
        }
        let (photos, progress) = (&self.photos, host.progress());
        let gathered =
            layouts::gather(photos, &self.board, self.one_camera, scratch.path(), progress)?;
        gathered.notes.iter().for_each(|note| progress.warn(note));
        ensure!(
            gathered.sets.len() == 1 || target.output.is_some(),
            Usage(format!("{} shows several cameras, which need --output", photos.display()))
        );
        let is_wanted = |model: &Model| self.model.is_empty() || self.model.contains(model);
        let models = Vec::from_iter(Model::ALL.into_iter().filter(is_wanted));
        let tried = |(item, found): (Item, Detections)| {
            Set::tried(host, &item, found, &models).with_context(|| item.name.clone())
        };
        let sets = gathered.sets.into_iter().map(tried).collect::<Result<Vec<_>>>()?;
        let candidates = Vec::from_iter(sets.iter().map(|set| &set.candidates[..]));
        let chosen = choice::chosen(&candidates, |lens| target.holds(lens)).ok_or_else(|| {
            let best = &sets[0].candidates[0];
            Usage(format!("{} needs --to {}, or --fit", best.model.name(), holders(best)))
        })?;
        let cameras = Vec::from_iter(sets.iter().zip(chosen.iter().copied()));
        cameras.iter().try_for_each(|(set, chosen)| set.report(host, chosen, target.to))?;

        match (&cameras[..], &target.output) {
            ([_, _, ..], Some(path)) => match self.rig(host, &sets, &chosen) {
                Ok(_) if matches!(target.to, Dialect::Colmap | Dialect::Remap) => {
                    progress.warn("this format holds no poses, so each camera is written alone");
                    self.write_apart(host, path, &cameras)?;
                }
                Ok(rig) => target.write_rig(host, &rig).map(drop)?,
                Err(cause) => {
                    progress.warn(&format!("the cameras are not taken for a rig: {cause:#}"));
                    self.write_apart(host, path, &cameras)?;
                }
            },
            (_, path) => {
                let verdict =
                    target.write(host, &chosen[0].calibration.lens, Some(sets[0].size))?;
                let Some(path) = path else { return Ok(verdict) };
                host.say(&format!("Wrote {}", path.display()));
            }
        }
        host.print_table(table(&sets, &chosen))
    }
}
