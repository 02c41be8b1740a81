//! The tracks raster, lod and billboard.

use crate::sandbox::{Row, Sandbox, number, with_real_data};

fn score(rows: &[Row], item: &str, method: &str, measure: &str) -> f64 {
    let is_it = |row: &&Row| {
        row["item"] == item
            && row["method"] == method
            && format!("{}.{}:{}", row["metric"], row["statistic"], row["region"]) == measure
    };
    number(rows.iter().find(is_it).unwrap_or_else(|| panic!("{method} has no {measure} on {item}")), "value")
}

/// Makes every frame of every view, and returns the views' names.
fn show_all(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let views = sandbox.table(&format!("show {arguments} --list"));
    for view in &views {
        sandbox.ok(&format!(
            "show {arguments} --view {} --frame {} --output picture.png",
            view["view"],
            view["frames"].parse::<u32>().unwrap().min(4)
        ));
        assert!(image::open(sandbox.path("picture.png")).unwrap().width() >= 128);
    }
    views.iter().map(|view| view["view"].clone()).collect()
}

#[test]
fn rasterisers_have_the_errors_of_the_papers_first_platform() {
    let sandbox = Sandbox::new();
    sandbox.write("paper.toml", sandbox.ok("generate raster-starter --print").stdout.replace("2000", "10000"));
    sandbox.ok("generate paper.toml");
    sandbox.ok("run raster");
    let (rows, methods) = (sandbox.table("scores raster"), sandbox.column("methods raster", "method"));
    assert!(methods.len() > 1, "no adapter was found");
    // Tables 3, 7 and 10, and what Tables 2, 5 and 8 count in view of 200,000.
    let paper = [
        ("points", "pe.median", [0.39555, 0.39716, 0.39542, 0.39946], [4297.0, 76865.0, 4236.0, 76740.0]),
        (
            "segments",
            "lse.median-norm",
            [1.906e-3, 1.920e-3, 0.257e-3, 0.258e-3],
            [20620.0, 125444.0, 20620.0, 125444.0],
        ),
        (
            "triangles",
            "te.median-norm",
            [1.606e-3, 1.989e-3, 0.226e-3, 0.281e-3],
            [52867.0, 155764.0, 52867.0, 155764.0],
        ),
    ];
    for (method, (item, measure, medians, in_view)) in methods.iter().flat_map(|method| paper.map(|row| (method, row)))
    {
        for (index, view) in ["A", "B", "C", "D"].into_iter().enumerate() {
            let own = |measure: &str| score(&rows, item, method, &format!("{measure}:{view}"));
            let tolerance = if item == "triangles" && index % 2 == 0 { 0.15 } else { 0.05 };
            // Vulkan may draw a segment as a rectangle one pixel wide, in which the mean offset is a quarter.
            let is_rectangle =
                item == "segments" && method.ends_with("vulkan") && (own("lse.median") / 0.25 - 1.0).abs() < 0.05;
            assert!(
                is_rectangle || (own(measure) / medians[index] - 1.0).abs() < tolerance,
                "{method}, {item}, {view}: {}",
                own(measure)
            );
            let (share, expected): (f64, f64) =
                ((own("count.true-visible") + own("count.false-invisible")) / 2e4, in_view[index] / 2e5);
            assert!(
                (share - expected).abs() < 4.0 * (expected * (1.0 - expected) / 1e4).sqrt(),
                "{method}, {item}, {view}: {share}"
            );
            assert!(
                own("count.false-visible") + own("count.multiple-visible") < 20.0
                    && own("count.false-invisible") < 100.0
            );
        }
    }
    // Half of a pixel's area lies within √(1 / 2π) of its centre.
    assert!(
        (score(&rows, "points", "ideal", "pe.median-mm:D") / 0.255 - std::f64::consts::TAU.powf(-0.5)).abs() < 0.006
    );
    assert!(score(&rows, "triangles", "ideal", "same.t:A-C") < 1e-9);
    assert_eq!(sandbox.table("rank raster").len(), methods.len());
    assert_eq!(show_all(&sandbox, "paper segments --method vulkan --against ideal"), ["histogram", "primitives"]);
}

#[test]
fn levels_keep_to_their_budgets_and_better_shading_shows_less() {
    let sandbox = Sandbox::new();
    sandbox.write("set.toml", "display = '160x120'\nmeshes = [{ name = 'torus', shape = 'torus', levels = 3 }]\ntextures = [{ name = 'sky', pattern = 'clouds', size = 64 }]");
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
        let [flat, gouraud, phong] =
            ["flat", "gouraud", "phong"].map(|shading| score(&rows, "torus", &format!("quadric/{shading}"), measure));
        assert!(phong < gouraud && gouraud < flat, "{measure}: {flat} {gouraud} {phong}");
    }
    assert!(
        score(&rows, "sky", "haar", "faceting.rms:1in16") < score(&rows, "sky", "haar-levels", "faceting.rms:1in16")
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
    let ball = |levels: u32| format!("{{ name = 'ball-{levels}', shape = 'sphere', levels = {levels} }}");
    sandbox.write("balls.toml", format!("meshes = [{}]", [3, 2, 1].map(ball).join(", ")));
    sandbox.ok("generate balls.toml --output made");
    for (levels, name) in [(3, "ball.obj"), (2, "mine/ball_320.obj"), (1, "mine/ball_80.obj")] {
        sandbox.write(name, sandbox.read(&format!("made/models/ball-{levels}/mesh.obj")));
    }
    for shading in ["flat", "gouraud", "phong"] {
        let row = &sandbox.table(&format!("lod ball.obj ball.obj --display 64x64 --shading {shading}"))[0];
        assert_eq!(["rms", "masking"].map(|column| number(row, column)), [0.0; 2]);
        assert!(number(row, "visibility") < 1e-30);
    }
    sandbox.ok("import ball.obj --display 96x96");
    sandbox.ok("submit lod mine --data ball --method mine");
    sandbox.ok("run lod --data ball --method quadric/phong");
    let rows = sandbox.table("scores lod");
    assert_eq!(
        ["1in2", "1in4", "1in8", "1in16"].map(|budget| score(&rows, "ball", "mine", &format!("size.count:{budget}"))),
        [320.0, 320.0, 80.0, 80.0]
    );
    assert!(sandbox.ok("rank lod").stdout.contains("no level for some budgets"));
    sandbox.fails("submit raster mine --data ball --method mine", 2, &["takes no files"]);
    sandbox.write("far.obj", "v 90 0 0\nv 91 0 0\nv 90 1 0\nf 1 2 3");
    sandbox.fails("lod ball.obj far.obj", 1, &["far.obj", "units"]);
}

#[test]
fn the_bunny_needs_less_on_a_small_screen_and_from_afar() {
    let Some(sandbox) = with_real_data() else { return };
    let knee = |screen: &str| {
        let said = sandbox.ok(&format!("lod data/mesh/stanford-bunny.obj --display {screen}")).stderr;
        said.split_once("is at ").unwrap().1.split(',').next().unwrap().parse::<f64>().unwrap()
    };
    assert!(2.0 * knee("160x120") < knee("720x640"));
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

#[test]
fn orthographic_billboards_win_from_afar_and_wide_ones_lose() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate billboard-starter");
    sandbox.ok("run billboard");
    let order = sandbox.column("rank billboard --by total.fov40:d8", "method");
    assert_eq!(order, ["orthographic", "perspective-40", "perspective-60", "perspective-90"]);
    // Seen as it was taken, but for the step to the nearest direction.
    assert_eq!(sandbox.column("rank billboard --by total.fov90:d1", "method")[0], "perspective-90");
    assert_eq!(
        show_all(&sandbox, "billboard-starter --method orthographic"),
        ["error", "billboard", "texture", "original"]
    );
}
