//! The track's scores against closed forms and the expected values.

use super::write_compass;
use crate::sandbox::{Row, Sandbox, number, parse_csv, with_real_data};
use crate::tracks::{score, show_all};
use image::{GrayImage, Luma};
use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::PI;

/// The rows of single points are held by the unit tests of `sphere`, and the rest by `terrain`.
#[test]
fn the_scores_match_the_expected_values() {
    let Some(sandbox) = with_real_data() else { return };
    let mut rows = parse_csv(&sandbox.read("expected/mapping.csv"));
    assert_eq!(rows.len(), 307 + 85 + 30);
    rows.retain(|row| !row["quantity"].contains(' '));
    assert_eq!(rows.len(), 307);
    let item_of = |table: &str| table.split_once("item ").map_or("sphere", |it| it.1).to_owned();
    let mut wanted = BTreeMap::<String, BTreeSet<&str>>::new();
    for row in &rows {
        let method = row["method"].split(' ').next().unwrap();
        wanted.entry(item_of(&row["table"])).or_default().insert(method);
    }
    for data in ["starter", "wgs84", "hemisphere", "disc"] {
        sandbox.ok(&format!("generate mapping-{data}"));
    }
    let said = sandbox.ok("run mapping --data mapping-starter").stderr;
    assert!(said.contains("19 results computed") && !said.contains("left out"), "{said}");
    assert!(said.contains("cube/cobe: its forward and its inverse do not agree"), "{said}");
    for (item, methods) in wanted {
        let data = format!("mapping-{}", if item == "sphere" { "starter" } else { &item });
        let methods = Vec::from_iter(methods).join(" --method ");
        sandbox.ok(&format!("run mapping --data {data} --method {methods}"));
    }
    let (scores, mut misses) = (sandbox.table("scores mapping"), Vec::new());
    for row in &rows {
        let (method, region) = row["method"].split_once(' ').unwrap_or((&row["method"], "all"));
        let measure = format!("{}:{region}", row["quantity"]);
        let unit = if row["note"] == "in km" { 1000.0 } else { 1.0 };
        let found = score(&scores, &item_of(&row["table"]), method, &measure) / unit;
        if (found - number(row, "recomputed_value")).abs() > number(row, "tolerance") {
            misses.push(format!("{method} {measure}: {found}, not {}", row["recomputed_value"]));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");

    let value = |method: &str, measure: &str| score(&scores, "sphere", method, measure);
    assert_eq!(value("cube/outerra", "angle.max:all").round(), 31.0);
    for cube in ["gnomonic", "tangent", "nowell", "continuous", "unicube", "outerra"] {
        assert!(
            (value(&format!("cube/{cube}"), "isotropy.max:all") - 3f64.sqrt()).abs() < 1e-3,
            "{cube}"
        );
    }
    let is_exact = |row: &&Row| row["metric"] == "roundtrip" && row["method"] != "cube/cobe";
    assert!(scores.iter().filter(is_exact).all(|row| number(row, "value") < 0.01));
}

#[test]
fn the_defaults_of_c_are_the_least_distorted() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate mapping-starter");
    for (method, values, measure) in [
        ("cube/algebraic", ["0.86", "0.87", "0.88"], "area.maxdev:all"),
        ("cube/tanh", ["0.969", "0.972", "0.975"], "area.maxdev:all"),
        ("cube/smoothstep", ["0.749", "0.751", "0.753"], "area.maxdev:all"),
        ("cube/tangent", ["1.1823", "1.192", "1.2"], "area.rmsdev:all"),
        ("cube/everitt", ["1.4511", "1.456", "1.46"], "area.rmsdev:all"),
    ] {
        sandbox.ok(&format!("run mapping --method {method}:c={}", values.join("|")));
        let scores = sandbox.table("scores mapping");
        let [low, best, high] =
            values.map(|c| score(&scores, "sphere", &format!("{method}:c={c}"), measure));
        assert!(best < low && best < high, "{method}: {low} {best} {high}");
    }
}

#[test]
fn each_surface_ranks_its_own_methods_and_equal_areas_tie() {
    let sandbox = Sandbox::new();
    for data in ["hemisphere", "disc", "starter"] {
        sandbox.ok(&format!("generate mapping-{data}"));
    }
    sandbox.ok("run mapping --data mapping-hemisphere --data mapping-disc");
    let chosen = "--method cube/gnomonic --method cube/qsc --method equirect --method quincunx/lambert/concentric";
    sandbox.ok(&format!("run mapping --data mapping-starter {chosen}"));
    // The discs can show a sphere, but are not missed there.
    let with_discs = format!("starter {chosen} --method disc/*");
    for (data, count) in [(with_discs.as_str(), 4), ("hemisphere", 5), ("disc", 5)] {
        let rank = format!("rank mapping --data mapping-{data}");
        assert_eq!(sandbox.table(&rank).len(), count, "{data}");
        let said = sandbox.ok(&rank);
        assert!(!(said.stdout + &said.stderr).contains("not ranked"), "{data}");
    }
    let board = sandbox.table("rank mapping --data mapping-starter --by area.rmsdev");
    let leaders = BTreeSet::from_iter(board[..2].iter().map(|row| row["method"].as_str()));
    assert_eq!(leaders, ["cube/qsc", "quincunx/lambert/concentric"].into());
    assert_eq!(board[0]["rank"], board[1]["rank"]);

    let scores = sandbox.table("scores mapping");
    for (item, method, measure, closed_form) in [
        ("sphere", "cube/gnomonic", "area.ratio:all", 27f64.sqrt()),
        ("sphere", "cube/gnomonic", "texels.max:all", 6.0 / PI),
        ("sphere", "cube/qsc", "scale.avg:polar", 6.0 / PI),
        ("sphere", "equirect", "texels.max:all", PI / 2.0),
        ("hemisphere", "disc/stereographic", "isotropy.max:all", 1.0),
        ("disc", "planar/concentric", "scale.min:all", 4.0 / PI),
    ] {
        let found = score(&scores, item, method, measure);
        assert!((found - closed_form).abs() < 2e-4, "{method} {measure}: {found}");
    }
    assert_eq!(
        show_all(&sandbox, "mapping-starter --method cube/qsc"),
        ["area", "isotropy", "texels", "graticule", "shape"]
    );
    show_all(&sandbox, "mapping-hemisphere --method disc/mixture");
    sandbox.fails(
        "run mapping --method cube/everitt:c=2",
        2,
        &["c cannot be '2'", "1 to 1.999999"],
    );
    sandbox.fails("run mapping --method cube/smoothstep:c=0", 2, &["c cannot be '0'"]);
    sandbox.fails("run mapping --data mapping-starter --method disc/mixture", 1, &["not defined"]);
}

#[test]
fn a_panorama_is_ranked_on_its_mask() {
    let sandbox = Sandbox::new();
    write_compass(&sandbox, "pictures/pano.png", 64);
    // North of 60°.
    let cap = GrayImage::from_fn(360, 180, |_, y| Luma([u8::from(y < 30)]));
    cap.save(sandbox.path("masks/cap.png")).unwrap();
    let said = sandbox.ok("import pictures/pano.png --panorama --mask masks/cap.png").stderr;
    assert!(
        said.contains("128×64 px, 16-bit RGB") && said.contains("6.7% of the sphere"),
        "{said}"
    );
    sandbox.ok("run mapping --method equirect --method equirect:lat=90 --method cube/qsc");
    let board = sandbox.table("rank mapping");
    assert_eq!(board[2]["method"], "equirect");
    let means = BTreeSet::from_iter(board[0].keys().filter_map(|it| it.strip_prefix("mean:")));
    let ranked =
        ["area.rmsdev:mask", "isotropy.rmsdev:mask", "resample.psnr:mask", "texels.max:mask"];
    assert_eq!(means, ranked.into());

    let scores = sandbox.table("scores mapping");
    // The cap's lowest row of samples is the 85th, and its stretch is 1 / cos latitude.
    let least = score(&scores, "pano", "equirect", "isotropy.min:mask");
    assert!((least - 1.0 / (84.5 / 512.0 * PI).sin()).abs() < 1e-6, "{least}");
    assert!(score(&scores, "pano", "cube/qsc", "resample.psnr:all") > 55.0);
    let views = show_all(&sandbox, "pano --method cube/qsc");
    assert_eq!(views[4..], ["remapped", "error", "picture", "mask"]);
}

/// Halving averages each pair of stripes, so every pixel comes back half their contrast off.
#[test]
fn resampling_fine_stripes_loses_their_contrast() {
    let sandbox = Sandbox::new();
    let stripes = GrayImage::from_fn(128, 64, |x, _| Luma([100 + 20 * (x % 2) as u8]));
    stripes.save(sandbox.path("set/stripes.png")).unwrap();
    GrayImage::from_pixel(128, 64, Luma([7])).save(sandbox.path("set/plain.png")).unwrap();
    sandbox.ok("import set --panorama");
    sandbox.ok("run mapping --method equirect");
    let scores = sandbox.table("scores mapping");
    let psnr = |item| score(&scores, item, "equirect", "resample.psnr:all");
    assert!((psnr("stripes") - 20.0 * 25.5f64.log10()).abs() < 1e-3);
    assert!((120.0..130.0).contains(&psnr("plain")));
}

#[test]
fn wrong_panoramas_and_masks_are_refused() {
    let sandbox = Sandbox::new();
    write_compass(&sandbox, "pano.png", 16);
    sandbox.frame("photo.png");
    GrayImage::new(8, 4).save(sandbox.path("black.png")).unwrap();
    let whole = std::fs::read(sandbox.path("pano.png")).unwrap();
    sandbox.write("cut.png", &whole[..whole.len() / 2]);
    sandbox.fails("import photo.png --panorama", 1, &["photo.png", "8×6", "twice as wide"]);
    sandbox.fails(
        "import pano.png --panorama --mask photo.png",
        1,
        &["photo.png", "twice as wide"],
    );
    sandbox.fails(
        "import pano.png --panorama --mask black.png",
        1,
        &["black.png", "selects nothing"],
    );
    sandbox.fails("import cut.png --panorama", 1, &["cut.png", "truncated"]);
    sandbox.write("own/surfaces/ball/surface.toml", "shape = \"sph");
    sandbox.fails("import own", 1, &["surface.toml", "line 1"]);
}

/// Dimitrijević et al. (2020) have 11.21° and 9.03° with a land mask of their own. Ours comes
/// from the picture's colours, and such masks differ by a tenth of a degree.
#[test]
fn turning_the_cube_spares_the_land() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.ok("remap data/mapping/bmng.jpg --to equirect --size 512 --output earth.png");
    let earth = image::open(sandbox.path("earth.png")).unwrap().into_rgb8();
    let land = GrayImage::from_fn(1024, 512, |x, y| {
        let [red, green, blue] = earth.get_pixel(x, y).0.map(u32::from);
        Luma([u8::from(!(blue > red + 8 && blue >= green && red + green + blue < 330))])
    });
    land.save(sandbox.path("land.png")).unwrap();
    let said = sandbox.ok("import earth.png --panorama --mask land.png").stderr;
    assert!(said.contains("selects 29."), "{said}");
    for (method, paper) in [("cube/tangent", 11.21), ("cube/tangent:lon=17,lat=10,roll=32", 9.03)] {
        sandbox.ok(&format!("run mapping --method {method}"));
        let found = score(&sandbox.table("scores mapping"), "earth", method, "angle.avg:mask");
        assert!((found - paper).abs() < 0.15, "{method}: {found}");
    }
}
