use super::*;
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};

fn random_lens(model: LensModel, random: &mut ChaCha8Rng) -> Lens {
    let coefficients: Vec<f64> =
        (0..model.count()).map(|_| random.random_range(-1.0..1.0f64).powi(9)).collect();
    Lens::new(model, std::array::from_fn(|_| random.random_range(300.0..500.0)), &coefficients)
        .unwrap()
}

#[test]
fn every_dialect_returns_the_lens_or_refuses_it() {
    let (mut random, size) = (ChaCha8Rng::seed_from_u64(1), Some(Size::new(640, 480)));
    // For each model, whether the dialect holds it.
    let dialects = [
        (Dialect::Ros, "1111001"),
        (Dialect::Kalibr, "1100001"),
        (Dialect::Colmap, "1111001"),
        (Dialect::Mrcal, "1111100"),
    ];
    let opencv = ["yaml", "xml", "json"].map(|extension| (Dialect::Opencv, "1111111", extension));
    for (dialect, holds, extension) in
        dialects.map(|(dialect, holds)| (dialect, holds, "")).into_iter().chain(opencv)
    {
        for (model, holds) in LensModel::ALL.into_iter().zip(holds.chars()).cycle().take(70) {
            let lens = random_lens(model, &mut random);
            let text = encode(lens, size, dialect, extension);
            assert_eq!(text.is_ok(), holds == '1', "{dialect:?} {model:?}");
            if let Ok(text) = text {
                let read = decode(text.as_bytes(), &Hints::default()).unwrap().remove(0);
                assert_eq!(
                    (read.size, read.lens.unwrap().exactly_as(&[model]), read.notes.len()),
                    (size, Some(lens), 0),
                    "{text}"
                );
            }
        }
    }
}

#[cfg(feature = "opencv")]
#[test]
fn opencv_reads_what_is_written_for_it() {
    use ::opencv::core::{FileStorage, FileStorage_MEMORY};
    use ::opencv::prelude::*;
    let lens = random_lens(LensModel::OpenCv14, &mut ChaCha8Rng::seed_from_u64(2));
    for extension in ["yaml", "xml", "json"] {
        let storage = FileStorage::new_def(
            encode(lens, None, Dialect::Opencv, extension).unwrap(),
            FileStorage_MEMORY,
        )
        .unwrap();
        assert_eq!(
            storage
                .get("distortion_coefficients")
                .unwrap()
                .mat()
                .unwrap()
                .data_typed::<f64>()
                .unwrap(),
            lens.coefficients()
        );
    }
}

#[test]
fn what_would_be_read_wrongly_is_refused() {
    let (deep_yaml, deep_xml) = ("[".repeat(100_000), "<a>".repeat(100_000));
    for (text, cause) in [
        ("K: [5, 0.1, 3, 0, 5, 2, 0, 0, 1]\nD: []", "skew"),
        ("K: [5, 0, 0, 0, 5, 0, 3, 2, 1]\nD: []", "transposed"),
        ("K: [5, 0, 3, 0, 5, 2, 0, 0, 1]", "no distortion"),
        ("K: [5, 0, 3, 0, 5, 2, 0, 0, 1]\nD: [1, 2, 3]", "3 distortion coefficients"),
        ("K: [5, 0, 3, 0, 5, 2, 0, 0, 1]\nD: [0, 0, 0, .nan]", "'.nan' is not a number"),
        ("K: [5, 0, 3, 0, 5, 2, 0, 0, 1]\nD: []\nD: [1, 0, 0, 0]", "twice"),
        ("K: [0, 0, 3, 0, 0, 2, 0, 0, 1]\nD: []", "not positive"),
        ("1 FOV 640 480 1 1 1 1 1", "'FOV' is not supported"),
        ("1 OPENCV 640 480 1 1 1 1", "line 1"),
        ("cam0: {camera_model: omni, intrinsics: [1, 1, 1, 1, 1]}", "'omni'"),
        ("just words", "no camera"),
        (&deep_yaml, ""),
        (&deep_xml, "too deeply"),
    ] {
        let message = format!("{:#}", decode(text.as_bytes(), &Hints::default()).unwrap_err());
        assert!(message.contains(cause), "{text:.60}: {message}");
    }
}
