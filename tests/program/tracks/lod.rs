//! Levels of detail of meshes and textures.

use super::{score, show_all};
use crate::sandbox::{Sandbox, number, with_real_data};

#[test]
fn levels_keep_to_their_budgets_and_better_shading_shows_less() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "set.toml",
        "display = '160x120'\nmeshes = [{ name = 'torus', shape = 'torus', levels = 3 \
         }]\ntextures = [{ name = 'sky', pattern = 'clouds', size = 64 }]",
    );
    sandbox.ok("generate set.toml");
    sandbox.ok("run lod");
    let rows = sandbox.table("scores lod");
    for (method, budget) in ["quadric/flat", "cluster/flat", "loop/flat"]
        .into_iter()
        .flat_map(|method| [4.0, 16.0].map(|budget| (method, budget)))
    {
        let faces = score(&rows, "torus", method, &format!("size.count:1in{budget}"));
        assert!((0.6..=1.0).contains(&(faces * budget / 3072.0)), "{method}: {faces}");
    }
    for measure in ["faceting.rms:1in4", "visibility.avg:1in4"] {
        let [flat, gouraud, phong] = ["flat", "gouraud", "phong"]
            .map(|shading| score(&rows, "torus", &format!("quadric/{shading}"), measure));
        assert!(phong < gouraud && gouraud < flat, "{measure}: {flat} {gouraud} {phong}");
    }
    assert!(
        score(&rows, "sky", "haar", "faceting.rms:1in16")
            < score(&rows, "sky", "haar-levels", "faceting.rms:1in16")
    );
    assert!(sandbox.ok("rank lod").stdout.contains("no method is defined for all 2 items"));
    assert_eq!(
        show_all(&sandbox, "set torus --method quadric/phong"),
        ["visibility", "level", "signal", "spectrum", "original"]
    );
    assert_eq!(show_all(&sandbox, "set sky --method haar").len(), 5);
}

#[test]
fn a_users_own_levels_are_ranked_and_an_unchanged_mesh_has_no_signal() {
    let sandbox = Sandbox::new();
    let ball =
        |levels: u32| format!("{{ name = 'ball-{levels}', shape = 'sphere', levels = {levels} }}");
    sandbox.write("balls.toml", format!("meshes = [{}]", [3, 2, 1].map(ball).join(", ")));
    sandbox.ok("generate balls.toml --output made");
    for (levels, name) in [(3, "ball.obj"), (2, "mine/ball_320.obj"), (1, "mine/ball_80.obj")] {
        sandbox.write(name, sandbox.read(&format!("made/models/ball-{levels}/mesh.obj")));
    }
    for shading in ["flat", "gouraud", "phong"] {
        let row = &sandbox
            .table(&format!("lod ball.obj ball.obj --display 64x64 --shading {shading}"))[0];
        assert_eq!(["rms", "masking"].map(|column| number(row, column)), [0.0; 2]);
        assert!(number(row, "visibility") < 1e-30);
    }
    sandbox.ok("import ball.obj --display 96x96");
    sandbox.ok("submit lod mine --data ball --method mine");
    sandbox.ok("run lod --data ball --method quadric/phong");
    let rows = sandbox.table("scores lod");
    assert_eq!(
        ["1in2", "1in4", "1in8", "1in16"].map(|budget| score(
            &rows,
            "ball",
            "mine",
            &format!("size.count:{budget}")
        )),
        [320.0, 320.0, 80.0, 80.0]
    );
    assert!(sandbox.ok("rank lod").stdout.contains("no level for some budgets"));
    sandbox.write("far.obj", "v 90 0 0\nv 91 0 0\nv 90 1 0\nf 1 2 3");
    sandbox.fails("lod ball.obj far.obj", 1, &["far.obj", "units"]);
}

/// The faces at the knee, and those for a visibility below the threshold.
fn needs(sandbox: &Sandbox, file: &str, screen: &str) -> [f64; 2] {
    let said = sandbox.ok(&format!("lod {file} --display {screen}")).stderr;
    ["is at ", "takes "].map(|before| {
        said.split_once(before).unwrap().1.split([',', '.']).next().unwrap().parse().unwrap()
    })
}

/// The rule was chosen on the bunny and on the starter's rock and knot.
#[test]
fn the_knee_follows_screen_and_shape_on_meshes_that_it_was_not_chosen_on() {
    let sandbox = Sandbox::new();
    let meshes = [("sphere", 4), ("sphere", 5), ("torus", 4), ("cylinder", 5)]
        .map(|(shape, n)| format!("{{ name = '{shape}{n}', shape = '{shape}', levels = {n} }}"));
    sandbox.write("unseen.toml", format!("meshes = [{}]", meshes.join(", ")));
    sandbox.ok("generate unseen.toml --output made");
    let needs =
        |name: &str, screen| needs(&sandbox, &format!("made/models/{name}/mesh.obj"), screen);
    let [sphere, torus] = ["sphere4", "torus4"].map(|name| {
        let (small, large) = (needs(name, "160x120"), needs(name, "320x240"));
        // Four times the pixels cannot show more than four times the faces.
        assert!(small[0] < large[0] && large[0] < 4.0 * small[0], "{name}: {small:?} {large:?}");
        small
    });
    // Four times the faces in the original leave it within one level.
    assert!((needs("sphere5", "160x120")[0] / sphere[0]).log2().abs() < 1.0);
    // It is no point of imperceptibility: this level can be told from the original.
    assert!(2.0 * torus[0] < torus[1], "{torus:?}");
    let said = sandbox.ok("lod made/models/cylinder5/mesh.obj --display 160x120").stderr;
    assert!(said.contains("at 96, the coarsest level, or below"), "{said}");
}

#[test]
fn the_bunny_needs_less_on_a_small_screen_and_from_afar() {
    let Some(sandbox) = with_real_data() else { return };
    let knee = |file: &str, screen| needs(&sandbox, &format!("data/mesh/{file}"), screen)[0];
    assert!(2.0 * knee("stanford-bunny.obj", "160x120") < knee("stanford-bunny.obj", "720x640"));
    // The rule was not chosen on this one.
    assert!(knee("Duck.glb", "160x120") < knee("Duck.glb", "320x240"));
    let seen = |distance: &str| {
        sandbox.table(&format!("lod data/mesh/bunny.ply --display {distance}"))[..4]
            .iter()
            .map(|row| number(row, "visibility"))
            .collect::<Vec<_>>()
    };
    let [near, middle, far] = ["1m", "2m", "3m"].map(seen);
    assert!(
        (0..4).all(|level| near[level] > middle[level] && middle[level] > far[level]),
        "{near:?} {middle:?} {far:?}"
    );
    let table = sandbox.table("lod data/mesh/bunny.ply --distances 0.5,4 --luminances 1,300");
    assert!(number(&table[2], "size") < number(&table[1], "size"));
}
