//! `fieldbench camera save`.

use super::target::Target;
use crate::tracks::calib::CalibrationTrack;
use crate::tracks::calib::metrics::{EVERY_VIEW, HELD_OUT, REPROJECTION};
use crate::tracks::calib::scores::stored_lens;
use crate::tracks::{Host, RankedResult, ResultQuery, Track, Verdict};
use anyhow::{Context, Result, bail};

fn held_out(result: &RankedResult) -> Option<f64> {
    let wanted = crate::model::Measure::new(REPROJECTION.name, EVERY_VIEW.name, HELD_OUT.name);
    result.scores.iter().find(|score| score.0 == wanted).map(|score| score.1)
}

pub fn save(host: &dyn Host, query: &ResultQuery, target: &Target) -> Result<Verdict> {
    target.output.iter().try_for_each(|path| host.vet_output(path))?;
    let (set, mut results) = host.ranked_results(&CalibrationTrack, query)?;
    results.retain(|result| !result.scores.is_empty());
    let lens_of = |result: &RankedResult| stored_lens(&result.scores, result.output.as_ref());
    let Some(best) = results.first() else {
        let track = CalibrationTrack.name();
        bail!(
            "{} has no successful, current calibration; `fieldbench run {track}` computes one",
            set.name
        )
    };
    let is_held = |result: &&RankedResult| lens_of(result).is_ok_and(|lens| target.holds(&lens));
    let saved = results.iter().find(is_held).unwrap_or(best);
    let lens = lens_of(saved).with_context(|| saved.method.clone())?;
    host.say(&format!("The camera of {}", saved.method));
    if let Some((own, least)) = held_out(saved).zip(held_out(best)).filter(|it| it.0 > it.1) {
        host.say(&format!(
            "Its held-out error is {own:.3} px. That of {} is {least:.3} px; --method with another \
             --to, or with --fit, saves that one",
            best.method
        ));
    }
    saved.warnings.iter().for_each(|warning| host.progress().warn(warning));
    target.write(host, &lens, Some(set.size)).with_context(|| saved.method.clone())
}
