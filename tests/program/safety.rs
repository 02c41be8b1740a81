//! No command replaces or removes a file that it did not write for the same purpose.

use crate::sandbox::Sandbox;

const RECIPE: &str = "[camera]\nwidth = 32\nheight = 24\nposition = [0, 0, 3]\n[sensor]\ntype = 'rgb'\n\
                      images = 2\nsamples = 1\n[[objects]]\nshape = 'box'\n";

fn contents(sandbox: &Sandbox, folder: &str) -> Vec<(std::path::PathBuf, Vec<u8>)> {
    let entries = walkdir::WalkDir::new(sandbox.path(folder)).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| entry.unwrap().into_path());
    paths.filter_map(|path| Some((path.clone(), std::fs::read(path).ok()?))).collect()
}

#[test]
fn every_command_that_writes_a_file_keeps_a_foreign_one() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(2);
    sandbox.ok("run flow --method zero");
    sandbox.write("cameras.txt", "1 PINHOLE 8 6 10 10 4 3\n");
    for (command, file) in [
        ("rank flow --output", "table.csv"),
        ("convert set/1/1.flo", "flow.pfm"),
        ("bundle", "results.bundle"),
        ("show set 1/1 --output", "view.png"),
        ("camera convert cameras.txt --to ros --output", "camera.yaml"),
        ("camera undistort cameras.txt set/1/1.png --output", "straight.png"),
    ] {
        let command = format!("{command} {file}");
        sandbox.write(file, "mine");
        sandbox.fails(&command, 1, &[file, "exists already", "--overwrite"]);
        assert_eq!(sandbox.read(file), "mine");
        sandbox.ok(&format!("{command} --overwrite"));
        sandbox.ok(&command);
        sandbox.write(file, "edited");
        sandbox.fails(&command, 1, &["has been changed"]);
        assert_eq!(sandbox.read(file), "edited");
    }
}

#[test]
fn a_file_is_replaced_for_its_own_purpose_alone() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(2);
    sandbox.ok("convert set/0/1.flo out.png");
    sandbox.ok("convert set/1/1.flo out.png");
    assert_eq!(fieldbench::read_flow(sandbox.path("out.png")).unwrap().get(0, 0), Some((1.0, 0.0)));
    sandbox.fails("show set 1/1 --output out.png", 1, &["was written as converted flow"]);
    sandbox.fails("convert set/0/1.flo set/1/1.flo", 1, &["exists already"]);
}

#[test]
fn a_folder_is_refilled_for_its_own_purpose_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("box.toml", RECIPE);
    sandbox.ok("generate box.toml --output rendered");
    for number in 0..6 {
        image::GrayImage::new(16, 16).save(sandbox.path(&format!("capture/{number}.png"))).unwrap();
    }
    let compensate = "compensate capture --channels 3 --method pac --output";
    sandbox.ok(&format!("{compensate} aligned"));
    let before = ["rendered", "capture", "aligned"].map(|folder| contents(&sandbox, folder));
    for option in ["", "--overwrite"] {
        sandbox.fails(&format!("{compensate} rendered {option}"), 1, &["a generated dataset"]);
        assert_ne!(sandbox.run(&format!("{compensate} capture {option}")).code, 0);
        sandbox.fails(
            &format!("generate box.toml --name b --output aligned {option}"),
            1,
            &["aligned"],
        );
    }
    assert!(before == ["rendered", "capture", "aligned"].map(|folder| contents(&sandbox, folder)));

    let image =
        before[2].iter().map(|file| &file.0).find(|it| it.extension() == Some("png".as_ref()));
    sandbox.write("aligned/notes.txt", "mine");
    std::fs::write(image.unwrap(), "retouched").unwrap();
    sandbox.fails(&format!("{compensate} aligned"), 1, &["has been changed"]);
    sandbox.ok(&format!("{compensate} aligned --overwrite"));
    assert_eq!(sandbox.read("aligned/notes.txt"), "mine");
}

#[test]
fn upkeep_leaves_the_files_of_users() {
    let sandbox = Sandbox::new();
    sandbox.numbered_pairs(1);
    sandbox.write("catalog.runs/1/thesis.tex", "mine");
    sandbox.fails("run flow --method zero", 1, &["catalog.runs/1", "move it away"]);
    std::fs::rename(
        sandbox.path("catalog.runs/1/thesis.tex"),
        sandbox.path("catalog.cache/estimates/thesis.tex"),
    )
    .unwrap();
    sandbox.ok("run flow --method zero");
    sandbox.ok("gc --all");
    assert_eq!(contents(&sandbox, "catalog.cache/estimates").len(), 1);
    assert_eq!(sandbox.read("catalog.cache/estimates/thesis.tex"), "mine");
    sandbox.ok("remove set --results");
    assert_eq!(contents(&sandbox, "set").len(), 3);
}
