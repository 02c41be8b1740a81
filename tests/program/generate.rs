//! The `generate` command: recipes' mistakes, repeatability and interruptions.

use crate::sandbox::Sandbox;
use std::collections::BTreeMap;

const SMALL: &str = r#"camera = { width = 32, height = 24 }
sensor = { noise = 2 }
[[objects]]
shape = "sphere"
position = [0, 0, -2]
velocity = [0.1, 0, 0]
material = { pattern = "marble" }
"#;

fn contents(sandbox: &Sandbox, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let root = sandbox.path(folder);
    let files = walkdir::WalkDir::new(&root)
        .into_iter()
        .map(Result::unwrap)
        .filter(|it| it.file_type().is_file())
        // The folder's inventory is no data, and notes when each file was written.
        .filter(|it| it.file_name() != ".fieldbench-files.json");
    let named = |file: walkdir::DirEntry| {
        (
            file.path().strip_prefix(&root).unwrap().display().to_string(),
            std::fs::read(file.path()).unwrap(),
        )
    };
    files.map(named).collect()
}

#[test]
fn the_same_recipe_and_seed_give_the_same_bytes() {
    let sandbox = Sandbox::new();
    let scenes = "[[scenes]]\nname = \"a\"\n[[scenes]]\nname = \"b\"\nsensor = { type = \"tof\", \
                  multipath = true }\n";
    sandbox.write("small.toml", [SMALL, scenes].concat());
    let utf16 = format!("\u{feff}{SMALL}{scenes}").replace('\n', "\r\n");
    sandbox
        .write("windows.toml", utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    for (recipe, name, seed) in [("small", "one", 5), ("windows", "two", 5), ("small", "other", 6)]
    {
        sandbox.ok(&format!("generate {recipe}.toml --name {name} --output {name} --seed {seed}"));
    }
    let (one, other) = (contents(&sandbox, "one"), contents(&sandbox, "other"));
    assert!(one == contents(&sandbox, "two"));
    assert_ne!(one["training/final/a/frame_0001.png"], other["training/final/a/frame_0001.png"]);
    assert_eq!(one["training/flow/a/frame_0001.flo"], other["training/flow/a/frame_0001.flo"]);
    assert_eq!(sandbox.column("datasets one", "item"), ["b", "final/a/frame_0001"]);

    sandbox.ok("import two --catalog elsewhere.sqlite");
    assert_eq!(
        sandbox.table("datasets two --catalog elsewhere.sqlite"),
        sandbox.table("datasets one")
    );
}

#[test]
fn an_interrupted_run_leaves_no_dataset_and_a_new_one_replaces_only_its_own_files() {
    let sandbox = Sandbox::new();
    sandbox.write("long.toml", SMALL.replace("noise = 2", "frames = 9999, samples = 16"));
    let mut child = sandbox.command("generate long.toml --name set --output out").spawn().unwrap();
    while !sandbox
        .path("out")
        .join(".fieldbench-partial/training/final/scene/frame_0002.png")
        .exists()
    {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    sandbox.fails("generate long.toml --name set --output out", 1, &["another fieldbench"]);
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(sandbox.table("datasets").is_empty());
    sandbox.fails("import out", 1, &["no dataset"]);

    sandbox.write("three.toml", SMALL.replace("noise = 2", "frames = 3"));
    sandbox.ok("generate three.toml --name set --output out");
    sandbox.write("out/notes.txt", "mine");
    sandbox.write("small.toml", SMALL);
    sandbox.ok("generate small.toml --name set");
    assert_eq!(sandbox.column("datasets set", "item"), ["final/scene/frame_0001"]);
    let files = contents(&sandbox, "out");
    assert!(files.contains_key("notes.txt") && files.keys().all(|name| !name.contains("0003")));

    sandbox.pair("precious", 1.0, 0.0);
    sandbox.fails("generate small.toml --output precious", 1, &["other files"]);
    sandbox.fails("generate small.toml --output out", 1, &["holds the dataset 'set'"]);
    sandbox.ok("generate small.toml --name ../escape");
    assert!(!sandbox.path("escape").exists());
}

#[test]
fn a_mistake_in_a_recipe_is_reported_with_its_line() {
    let sandbox = Sandbox::new();
    for (right, wrong, line, cause) in [
        ("velocity", "velocty", 6, "did you mean 'velocity'"),
        ("shape =", "shap =", 4, "did you mean 'shape'"),
        ("\"sphere\"", "\"sphre\"", 4, "did you mean 'sphere'"),
        ("[0, 0, -2]", "[0, -2]", 5, "[x, y, z]"),
        ("[0, 0, -2]", "[0, nan, -2]", 5, "must be a number"),
        ("[0.1, 0, 0]", "0.1 0", 6, ""),
        ("width = 32", "width = 0", 1, "1 to 8192"),
        ("noise = 2", "multipath = true", 2, "sensor of type video"),
        ("[[objects]]", "[[object]]", 3, "did you mean 'objects'"),
        ("velocity = [0.1, 0, 0]", "points = 5", 6, "key of a sphere"),
        ("velocity = [0.1, 0, 0]", "parent = \"arm\"", 6, "no earlier object"),
        ("velocity = [0.1, 0, 0]", "keys = [{ time = 2 }]", 6, "position or a rotation"),
        ("pattern = \"marble\"", "color = [1, 1]", 7, "list of 3"),
        ("pattern = \"marble\"", "image = \"gone.png\"", 7, "gone.png"),
        ("{ pattern = \"marble\" }", "\"gold\"", 7, "no material"),
    ] {
        sandbox.write("bad.toml", SMALL.replace(right, wrong));
        sandbox.fails("generate bad.toml", 1, &[&format!("bad.toml, line {line}:"), cause]);
    }
    sandbox.fails("generate flow-startr", 2, &["'flow-starter'"]);
    sandbox.fails("generate flow-starter --adapter abacus", 2, &["choose from 1"]);
    assert!(sandbox.table("datasets").is_empty());
}

#[test]
fn every_built_in_recipe_renders() {
    let sandbox = Sandbox::new();
    let recipes = sandbox.column("generate", "recipe");
    assert_eq!(
        recipes[..8],
        [
            "flow-starter",
            "flow-hard",
            "fs-starter",
            "fs-hard",
            "tof-starter",
            "tof-corner",
            "lens-starter",
            "calib-starter"
        ]
    );
    // The tests of their tracks render the others at their full size.
    for recipe in &recipes[..7] {
        let text = sandbox.ok(&format!("generate {recipe} --print")).stdout;
        let small = |line: &str| {
            if line.starts_with("width") || line.starts_with("height") {
                &line[..line.len() - 1]
            } else {
                line
            }
            .to_owned()
        };
        sandbox.write(
            &format!("{recipe}.toml"),
            text.lines().map(small).collect::<Vec<_>>().join("\n"),
        );
        sandbox.ok(&format!("generate {recipe}.toml"));
    }
    assert_eq!(sandbox.column("datasets", "items"), ["12", "24", "8", "10", "8", "2", "4"]);
}

#[test]
fn a_small_rendering_has_half_the_size_and_half_the_motion() {
    let sandbox = Sandbox::new();
    // 40 px of focal length turn a step of 0.2 at a distance of 2 into 4 px.
    sandbox.write(
        "wall.toml",
        "camera = { width = 40, height = 24, matrix = [40, 40, 19.5, 11.5] }\n\
         sensor = { frames = 3 }\nsmall = { frames = 2 }\n\
         objects = [{ shape = 'plane', size = 50, position = [0, 0, -2], velocity = [0.2, 0, 0] }]",
    );
    sandbox.ok("generate wall.toml --small");
    assert_eq!(sandbox.column("datasets wall", "width"), ["20"]);
    sandbox.ok("run flow --method zero");
    let error = crate::sandbox::number(&sandbox.table("rank flow")[0], "mean:ee.avg:all");
    assert!((error - 2.0).abs() < 1e-4, "{error}");
}

#[cfg(target_os = "linux")]
#[test]
fn without_an_adapter_the_message_says_what_to_install_and_the_demo_still_runs() {
    let sandbox = Sandbox::new();
    let run = |arguments: &str| {
        let output = sandbox.run_without_driver(arguments);
        assert!((output.stdout + &output.stderr).contains("mesa-vulkan-drivers"));
        output.code
    };
    assert_eq!([run("generate flow-starter"), run("doctor"), run("demo")], [1, 0, 0]);
    assert!(sandbox.table("rank flow").len() > 1 || cfg!(not(feature = "opencv")));
}
