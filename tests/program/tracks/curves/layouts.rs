//! The public datasets as they are copied, and users' own folders.

use super::{bar, bar_as_runs};
use crate::sandbox::Sandbox;
use std::collections::BTreeSet;

fn drive(sandbox: &Sandbox, folder: &str, name: &str, observers: &[&str]) {
    let number = &name[..2];
    sandbox.photo_of_bar(&format!("{folder}/images/{name}.tif"));
    sandbox.white_where(&format!("{folder}/mask/{name}_mask.gif"), |_, y| y < 24);
    for observer in observers {
        let file = format!("{folder}/{observer}_manual/{number}_manual{}.gif", &observer[..1]);
        sandbox.white_where(&file, bar);
    }
}

fn stare(sandbox: &Sandbox, [photos, first, second]: [&str; 3]) {
    sandbox.photo_of_bar(&format!("{photos}/im0002.ppm"));
    sandbox.photo_of_bar(&format!("{photos}/im0003.ppm"));
    for name in [format!("{first}/im0002.ah.ppm"), format!("{second}/im0002.vk.ppm")] {
        sandbox.white_where(&name, bar);
        sandbox.gzip_file(&name);
    }
    sandbox.gzip_file(&format!("{photos}/im0002.ppm"));
}

fn items(sandbox: &Sandbox, dataset: &str) -> Vec<String> {
    sandbox.column(&format!("datasets {dataset}"), "item")
}

/// The items on which the method has a result.
fn scored(sandbox: &Sandbox, method: &str) -> Vec<String> {
    let items = sandbox.column(&format!("scores curves --method {method}"), "item");
    BTreeSet::from_iter(items).into_iter().collect()
}

#[test]
fn drive_is_found_from_any_folder_and_takes_results_by_its_own_names() {
    let sandbox = Sandbox::new();
    drive(&sandbox, "DRIVE/test/test", "01_test", &["1st", "2nd"]);
    drive(&sandbox, "DRIVE/test/test", "02_test", &[]);
    drive(&sandbox, "DRIVE/training", "21_training", &["1st"]);
    sandbox.ok("import DRIVE/training/mask");
    assert_eq!(items(&sandbox, "DRIVE"), ["training/21"]);
    assert!(sandbox.ok("import DRIVE --track curves").stderr.contains("no true labels: test/02"));
    sandbox.ok("run curves --method second-observer");
    assert_eq!(scored(&sandbox, "second-observer"), ["test/01"]);
    for (method, files) in
        [("a", ["01_test.png", "21.gif"]), ("b", ["test/01.png", "21_manual1.png"])]
    {
        files.iter().for_each(|file| sandbox.white_where(&format!("{method}/{file}"), bar));
        sandbox.ok(&format!("submit curves {method} --data DRIVE --method {method}"));
        assert_eq!(scored(&sandbox, method), ["test/01", "training/21"]);
    }
}

#[test]
fn stare_is_found_in_its_folders_in_others_and_in_one() {
    for folders in
        [["stare-images", "labels-ah", "labels-vk"], ["images", "labels", "labels"], ["."; 3]]
    {
        let sandbox = Sandbox::new();
        let folders = folders.map(|folder| format!("eyes/{folder}"));
        stare(&sandbox, folders.each_ref().map(String::as_str));
        let said = sandbox.ok(&format!("import {}", folders[0])).stderr;
        assert!(said.contains("stare layout") && said.contains("no true labels: im0003"), "{said}");
        assert!(said.contains("retinal") && said.contains("a second observer"), "{said}");
        assert_eq!(items(&sandbox, "eyes"), ["im0002"]);
    }
}

#[test]
fn each_item_is_ranked_in_its_own_region() {
    let sandbox = Sandbox::new();
    drive(&sandbox, "all/DRIVE/test", "01_test", &["1st"]);
    stare(&sandbox, ["all/STARE/stare-images", "all/STARE/labels-ah", "all/STARE/labels-vk"]);
    sandbox.photo_of_bar("all/roads/image/001.jpg");
    sandbox.photo_of_bar("all/roads/image/301.jpg");
    sandbox.write("all/roads/seg/001.seg", bar_as_runs());
    sandbox.write("all/roads/groundTruth/001.mat", "not read, as there is a .seg file");
    assert!(sandbox.ok("import all").stderr.contains("cracks that are darker"));
    sandbox.ok("run curves --method sato --method truth/shift");
    let regions = |options: &str, item: &str| {
        let row = sandbox.table(&format!("rank curves {options}")).swap_remove(0);
        let has = |region: &&str| row.contains_key(&format!("{item}:structure.f1:{region}"));
        Vec::from_iter(["all", "fov"].into_iter().filter(has))
    };
    assert_eq!(regions("", "DRIVE/test/01"), ["fov"]);
    assert_eq!(regions("", "STARE/im0002"), ["all"]);
    assert_eq!(regions("", "roads/001"), ["all"]);
    assert_eq!(regions("--region all", "DRIVE/test/01"), ["all"]);
    for row in sandbox.table("rank curves") {
        assert_eq!(row["mean:pixel.auc:fov"].is_empty(), row["method"] == "truth/shift");
    }
    assert!(sandbox.ok("rank curves").stdout.contains("do not compete: truth/shift\n"));
}

#[test]
fn own_folders_may_have_splits_endings_and_bright_curves() {
    let sandbox = Sandbox::new();
    for name in ["train/Images/a.JPG", "train/Images/b.png", "val/Images/a.png", "val/Images/c.png"]
    {
        sandbox.grey_picture(&format!("mine/{name}"), |x, y| if bar(x, y) { 200 } else { 60 });
    }
    for name in ["train/labels/a_mask.png", "train/labels/b.png", "train/labels/b.gif"] {
        sandbox.white_where(&format!("mine/{name}"), bar);
    }
    sandbox.write("mine/val/labels/a.seg", bar_as_runs());
    sandbox.white_where("mine/val/fov/a.png", |x, _| x > 4);
    sandbox.fails("import mine/val/fov --bright", 2, &["--track"]);
    sandbox.photo_of_bar("half/images/a.png");
    sandbox.fails("import half --track curves", 1, &["half", "no folder labels"]);
    sandbox.white_where("half/labels/a.png", bar);
    sandbox.fails("import half", 1, &["add --track curves"]);
    let said = sandbox.ok("import mine --track curves --bright").stderr;
    assert!(said.contains("their name: train/b") && said.contains("labels: val/c"), "{said}");
    assert_eq!(items(&sandbox, "mine"), ["train/a", "val/a"]);
    sandbox.ok("run curves --method intensity");
    let rows = sandbox.table("scores curves");
    assert_eq!(super::super::score(&rows, "val/a", "intensity", "pixel.tpr:fov"), 100.0);
}

#[test]
fn verify_names_the_usual_slips_in_labels() {
    let sandbox = Sandbox::new();
    let curves = |x: u32, y: u32| [4, 11, 18].contains(&y) && x > 2;
    type Label<'a> = &'a dyn Fn(u32, u32) -> bool;
    let cases: [(&str, Label, &str); 6] = [
        ("sound", &curves, ""),
        ("flipped", &|x, y| curves(x, 47 - y), "upside down"),
        ("negative", &|x, y| !curves(x, y), "inverted"),
        ("foreign", &|x, _| x % 12 == 6, "follow no curves"),
        ("blob", &|x, y| curves(x, y) || (20..44).contains(&x) && y > 23, "blob is 24 px"),
        ("blank", &|_, _| false, "no pixel"),
    ];
    for (name, labels, _) in cases {
        sandbox.grey_picture(&format!("set/images/{name}.png"), |x, y| {
            200 - 99 * u8::from(curves(x, y))
        });
        sandbox.white_where(&format!("set/labels/{name}.png"), labels);
    }
    let finding = |item: &str| {
        let rows = crate::sandbox::parse_csv(&sandbox.run("verify --format csv").stdout);
        let own = rows.iter().find(|row| row["item"] == item && row["problem"].ends_with("truth"));
        own.map(|row| row["detail"].clone()).unwrap_or_default()
    };
    sandbox.ok("import set --track curves");
    for (name, _, expected) in cases {
        let found = finding(name);
        assert!(
            found.contains(expected) && found.is_empty() == expected.is_empty(),
            "{name}: {found}"
        );
    }
    sandbox.ok("import set --track curves --bright");
    assert!(finding("sound").contains("without --bright"));
}
