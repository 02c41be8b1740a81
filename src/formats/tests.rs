use super::*;
use crate::model::{Depth, Plane};
use image::{DynamicImage, ImageBuffer, ImageFormat, LumaA, Rgb, Rgba};
use std::io::Cursor;

pub(super) fn cause<T>(result: Result<T>) -> String {
    format!("{:#}", result.err().expect("bad input was accepted"))
}

pub(super) fn npy_file(descr: &str, fortran: bool, shape: &str, payload: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), payload]
        .concat()
}

pub(super) fn saved(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

#[test]
fn lying_headers_are_refused() {
    assert!(cause(decode_image(b"P6\n9000 9000\n255\nabc")).contains("need at least"));
    assert!(cause(decode_image(b"P5\n90000 90000\n255\nabc")).contains("limit"));
}

#[test]
fn images_keep_their_precision_and_lose_their_alpha() {
    let check = |bytes: Vec<u8>, depth: Depth, expected: &[f32]| {
        let image = decode_image(&bytes).unwrap();
        let values: Vec<f32> = image.channels.iter().map(|plane| plane.at(2, 1)).collect();
        assert_eq!((image.size(), image.depth, &values[..]), (Size::new(3, 2), depth, expected));
    };
    for format in [ImageFormat::Png, ImageFormat::Tiff, ImageFormat::Bmp, ImageFormat::Pnm] {
        check(
            saved(ImageBuffer::from_pixel(3, 2, Rgba([1u8, 2, 3, 4])), format),
            Depth::Eight,
            &[1.0, 2.0, 3.0],
        );
    }
    for format in [ImageFormat::Png, ImageFormat::Tiff] {
        check(
            saved(ImageBuffer::from_pixel(3, 2, Rgb([1u16, 258, 65535])), format),
            Depth::Sixteen,
            &[1.0, 258.0, 65535.0],
        );
    }
    for format in [ImageFormat::OpenExr, ImageFormat::Tiff] {
        check(
            saved(ImageBuffer::from_pixel(3, 2, Rgb([-0.1f32, 1e-9, 7.0])), format),
            Depth::Float,
            &[-0.1, 1e-9, 7.0],
        );
    }
    check(
        saved(ImageBuffer::from_pixel(3, 2, LumaA([513u16, 9])), ImageFormat::Png),
        Depth::Sixteen,
        &[513.0],
    );
    let grey = Image { channels: vec![Plane::filled(Size::new(3, 2), -2.5)], depth: Depth::Float };
    check(tiff::encode(&[grey]).unwrap(), Depth::Float, &[-2.5]);
}

#[test]
fn a_palette_tiff_gives_its_colours() {
    use ::tiff::{encoder::TiffEncoder, encoder::colortype::Gray8, tags::Tag};
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap();
    let mut page = encoder.new_image::<Gray8>(1, 1).unwrap();
    let palette: Vec<u16> = (0..768u16).map(|i| (i % 256 / (i / 256 + 1)) * 257).collect();
    page.encoder().write_tag(Tag::PhotometricInterpretation, 3u16).unwrap();
    page.encoder().write_tag(Tag::ColorMap, &palette[..]).unwrap();
    page.write_data(&[60]).unwrap();
    assert_eq!(
        decode_image(bytes.get_ref()).unwrap().interleaved(|value| value),
        [60.0, 30.0, 20.0]
    );
}

#[test]
fn truncated_images_are_refused() {
    let picture =
        ImageBuffer::from_fn(64, 64, |x, y| Rgb([(x * y) as u8, (x * 7) as u8, (y * y) as u8]));
    for format in
        [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Tiff, ImageFormat::Bmp, ImageFormat::Pnm]
    {
        let bytes = saved(picture.clone(), format);
        assert_eq!(decode_image(&bytes).unwrap().size(), Size::new(64, 64));
        assert!(
            cause(decode_image(&bytes[..bytes.len() * 3 / 4])).contains("truncated"),
            "{format:?}"
        );
    }
}
