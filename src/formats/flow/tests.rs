use super::*;
use crate::formats::tests::{cause, npy_file, saved};
use image::{ImageBuffer, ImageFormat, Rgb};

fn sample_flow() -> Flow {
    Flow::from_fn(5, 3, |x, y| {
        if (x, y) == (1, 2) { (f32::NAN, 0.0) } else { (x as f32 * 0.25 - 7.0, y as f32 * 100.5) }
    })
}

fn assert_same(read: &FlowFile, expected: &Flow) {
    let read = &read.flow;
    assert_eq!(read.size(), expected.size());
    for (x, y) in (0..expected.height()).flat_map(|y| (0..expected.width()).map(move |x| (x, y))) {
        assert_eq!(read.get(x, y), expected.get(x, y), "at {x}, {y}");
    }
}

#[test]
fn every_flow_format_round_trips_and_refuses_every_truncation() {
    for format in &FLOW_FORMATS {
        let bytes = (format.encode)(&sample_flow()).unwrap();
        assert_same(&(format.decode)(&bytes).unwrap(), &sample_flow());
        // A PNG's pixels are complete before its closing chunk and checksums.
        let needed = bytes.len() - if format.extension == "png" { 20 } else { 0 };
        for length in 0..needed {
            assert!(
                (format.decode)(&bytes[..length]).is_err(),
                ".{} cut to {length} bytes",
                format.extension
            );
        }
        assert!(cause((format.decode)(b"GIF89a and more bytes")).contains("magic number"));
    }
}

#[test]
fn pfm_rows_run_bottom_up_in_either_byte_order() {
    let values = [1.0f32, 2.0, 0.0, 3.0, 4.0, 0.0];
    let expected = Flow::from_fn(1, 2, |_, y| [(3.0, 4.0), (1.0, 2.0)][y]);
    for (header, payload) in [
        ("PF\n1 2\n-1.0\n", values.map(f32::to_le_bytes)),
        ("PF\r\n# by hand\r\n1 2\r\n1\r\n", values.map(f32::to_be_bytes)),
    ] {
        assert_same(
            &pfm::decode(&[header.as_bytes(), payload.as_flattened()].concat()).unwrap(),
            &expected,
        );
    }
}

#[test]
fn npy_is_read_in_every_layout_order_and_width() {
    let (height, width) = (3, 4);
    let value = |y: usize, x: usize, c: usize| (y * 16 + x * 2 + c) as f32;
    let expected = Flow::from_fn(width, height, |x, y| (value(y, x, 0), value(y, x, 1)));
    let hwc: Vec<f32> = (0..24).map(|i| value(i / 8, i / 2 % 4, i % 2)).collect();
    let chw: Vec<f32> = (0..24).map(|i| value(i / 4 % 3, i % 4, i / 12)).collect();
    let hwc_fortran: Vec<f32> = (0..24).map(|i| value(i % 3, i / 3 % 4, i / 12)).collect();
    let chw_fortran: Vec<f32> = (0..24).map(|i| value(i / 2 % 3, i / 6, i % 2)).collect();
    for (shape, fortran, values) in [
        ("3, 4, 2", false, &hwc),
        ("2, 3, 4", false, &chw),
        ("1, 2, 3, 4", false, &chw),
        ("3, 4, 2", true, &hwc_fortran),
        ("2, 3, 4", true, &chw_fortran),
    ] {
        let payloads: [(&str, Vec<u8>); 3] = [
            ("<f2", values.iter().flat_map(|&v| half::f16::from_f32(v).to_le_bytes()).collect()),
            (">f4", values.iter().flat_map(|v| v.to_be_bytes()).collect()),
            ("<f8", values.iter().flat_map(|&v| f64::from(v).to_le_bytes()).collect()),
        ];
        for (descr, payload) in payloads {
            assert_same(
                &numpy::decode(&npy_file(descr, fortran, shape, &payload)).unwrap(),
                &expected,
            );
        }
    }
    assert!(
        cause(numpy::decode(&npy_file("<f4", false, "2, 3, 2", &[0; 48]))).contains("could be")
    );
    assert!(cause(numpy::decode(&npy_file("<i4", false, "1, 1, 2", &[0; 8]))).contains("integers"));
}

#[test]
fn lying_headers_are_refused() {
    let flo = |width: i32, height: i32| {
        [*b"PIEH", width.to_le_bytes(), height.to_le_bytes(), [0; 4], [0; 4]].concat()
    };
    assert!(cause(flo::decode(&flo(9000, 9000))).contains("truncated"));
    assert!(cause(flo::decode(&flo(i32::MAX, i32::MAX))).contains("limit of 100 megapixels"));
    assert!(cause(flo::decode(&flo(-1, 1))).contains("impossible"));
    assert!(cause(pfm::decode(b"PF\n9000 9000\n-1\n0000")).contains("truncated"));
    assert!(
        cause(numpy::decode(&npy_file("<f4", false, "9000, 9000, 2", &[0; 8])))
            .contains("truncated")
    );
    assert!(cause(numpy::decode(b"\x93NUMPY\x02\x00\xff\xff\xff\xff{")).contains("truncated"));
}

#[test]
fn pictures_are_not_taken_for_kitti_flow() {
    let eight = saved(ImageBuffer::from_pixel(2, 2, Rgb([1u8, 2, 1])), ImageFormat::Png);
    assert!(cause(png::decode(&eight)).contains("8-bit picture"));
    let reversed =
        saved(ImageBuffer::from_pixel(2, 2, Rgb([1u16, 32768, 32768])), ImageFormat::Png);
    assert!(cause(png::decode(&reversed)).contains("channel order"));
    assert!(cause(png::encode(&Flow::from_fn(1, 1, |_, _| (600.0, 0.0)))).contains("512 px"));
}

/// Values with long mantissas, and round ones, come out differently in the wrong byte order.
#[test]
fn a_pfm_header_that_states_the_wrong_byte_order_is_overruled() {
    let long = Flow::from_fn(40, 30, |x, y| ((x as f32 * 0.37).sin() * 9.0, (y as f32 + 0.1).ln()));
    let round = Flow::from_fn(40, 30, |x, y| (x as f32 / 16.0, y as f32 - 7.0));
    for flow in [long, round, sample_flow()] {
        let values =
            || (0..flow.height()).rev().flat_map(|y| (0..flow.width()).map(move |x| (x, y)));
        for (scale, is_little) in [(-1, true), (-1, false), (1, true), (1, false)] {
            let mut bytes =
                format!("PF\n{} {}\n{scale}\n", flow.width(), flow.height()).into_bytes();
            for value in values().flat_map(|(x, y)| [flow.u.at(x, y), flow.v.at(x, y), 0.0]) {
                bytes.extend(if is_little { value.to_le_bytes() } else { value.to_be_bytes() });
            }
            let read = pfm::decode(&bytes).unwrap();
            assert_same(&read, &flow);
            assert_eq!(read.assumption.is_some(), (scale < 0) != is_little);
        }
    }
    let unknown = Flow::from_fn(4, 4, |_, _| (1e10, 0.0));
    assert_eq!(pfm::decode(&pfm::encode(&unknown).unwrap()).unwrap().assumption, None);
}

#[test]
fn an_archive_gives_its_forward_flow_and_never_guesses() {
    let floats = |shape: &str, values: &[f32]| {
        npy_file(
            "<f4",
            false,
            shape,
            &Vec::from_iter(values.iter().flat_map(|it| it.to_le_bytes())),
        )
    };
    let decode = |arrays: &[(&str, Vec<u8>)]| {
        numpy::decode_archive(&crate::formats::npz::encode(arrays).unwrap())
    };
    let expected = Flow::from_fn(3, 1, |x, _| (x as f32, 5.0));
    let (flow, other) = (floats("1, 3, 2", &[0., 5., 1., 5., 2., 5.]), floats("1, 3, 2", &[9.; 6]));
    assert_same(&decode(&[("arr_0", flow.clone())]).unwrap(), &expected);
    let planes = [("v", floats("1, 3", &[5.; 3])), ("u", floats("1, 3", &[0., 1., 2.]))];
    assert_same(&decode(&planes).unwrap(), &expected);
    let seen = npy_file("|b1", false, "1, 1, 3", &[1, 0, 1]);
    let arrays =
        [("flow_bwd", other.clone()), ("flow_fwd", flow.clone()), ("covisible_mask_fwd", seen)];
    let read = decode(&arrays).unwrap();
    assert_same(&read, &expected);
    assert_eq!(read.occluded.unwrap().data(), [false, true, false]);
    assert!(cause(decode(&[("a", flow), ("b", other.clone())])).contains("(a, b)"));
    assert!(cause(decode(&[("flow_bwd", other)])).contains("forward"));
}

/// The files are holes, so a reader that looked past the header would say "limit is 2.0 GiB".
#[test]
fn a_file_over_the_limit_is_refused_from_its_header() {
    let folder = tempfile::tempdir().unwrap();
    let side = 20_000u32;
    let headers = [
        ("flo", [*b"PIEH", side.to_le_bytes(), side.to_le_bytes()].concat(), 8),
        ("pfm", format!("PF\n{side} {side}\n-1\n").into_bytes(), 12),
        ("npy", npy_file("<f4", false, &format!("{side}, {side}, 2"), &[]), 8),
    ];
    for (extension, header, bytes_per_pixel) in headers {
        let path = folder.path().join("large").with_extension(extension);
        std::fs::write(&path, &header).unwrap();
        let length = header.len() as u64 + u64::from(side).pow(2) * bytes_per_pixel;
        File::options().write(true).open(&path).unwrap().set_len(length).unwrap();
        assert!(cause(read_flow(&path)).contains("100 megapixels"), "{extension}");
    }
}
