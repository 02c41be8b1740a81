//! Ways to place a planet's vertices.

use super::{score, show_all};
use crate::sandbox::{Sandbox, number, parse_csv, python, with_real_data};

#[test]
fn the_scores_match_the_expected_values() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.ok("generate terrain-starter");
    sandbox.ok("run terrain");
    let (scores, mut rows) =
        (sandbox.table("scores terrain"), parse_csv(&sandbox.read("expected/mapping.csv")));
    rows.retain(|row| row["table"].contains("terrain"));
    assert_eq!(rows.len(), 30);
    for row in rows {
        let item = row["table"].rsplit(' ').next().unwrap();
        let found = score(&scores, item, &row["method"], &row["quantity"].replace(' ', ":"));
        let (excess, tolerance) =
            (found - number(&row, "recomputed_value"), number(&row, "tolerance"));
        let is_noise = row["note"].starts_with("rounding noise");
        assert!(
            excess <= tolerance && if is_noise { found > 0.0 } else { -excess <= tolerance },
            "{found} for {row:?}"
        );
    }
}

#[test]
fn each_shortcut_costs_what_its_closed_form_says() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate terrain-starter");
    sandbox.ok("run terrain");
    let scores = sandbox.table("scores terrain");
    let worst = |item, method, level: u32| {
        score(&scores, item, method, &format!("position.max:level{level}"))
    };
    for item in ["utah", "everest", "atlantic"] {
        assert!((0.1..1.0).contains(&worst(item, "world-f32", 16)), "{item}");
        assert!((1e-9..0.003).contains(&worst(item, "ecm", 16)), "{item}");
        assert!((0.1..5.0).contains(&worst(item, "ecm", 0)));
        assert!(score(&scores, item, "ecm", "screen.max:level0") < 1e-3);
    }
    // The height times the angle between the geodetic and the geocentric latitude.
    let (latitude, ratio) = (40.6f64.to_radians(), 1.0 - 1.0 / 298.257223563);
    let angle = latitude - (latitude.tan() * ratio * ratio).atan();
    assert!((worst("utah", "radial", 20) - 3300.0 * angle).abs() < 1e-3);
    assert!(
        [0, 8, 20]
            .iter()
            .all(|&it| worst("tycho", "radial", it).max(worst("atlantic", "radial", it)) < 1e-8)
    );
    assert!((worst("utah", "patch", 16) - 0.05).abs() < 0.01);
    // A level divides the displacement by four, and the normal's error only by two.
    let gain =
        |item, level| (worst(item, "patch", level) / worst(item, "patch", level + 4)).powf(0.25);
    assert!((gain("atlantic", 8) - 4.0).abs() < 0.05 && (gain("everest", 16) - 2.0).abs() < 0.2);

    assert_eq!(sandbox.column("rank terrain", "method")[0], "ecm");
    assert_eq!(
        show_all(&sandbox, "terrain-starter utah --method patch"),
        ["position", "screen", "displacement"]
    );
    sandbox.fails("run terrain --method ecm:mapping=equirect", 2, &["no cube is named"]);
    sandbox
        .write("own/sites/hill/site.toml", "latitude = 1\nlongitude = 2\nheight = 3\nbody = \"ea");
    sandbox.fails("import own", 1, &["site.toml", "line 4"]);
}

#[test]
fn the_command_names_the_levels() {
    let sandbox = Sandbox::new();
    let utah = "terrain --site 40.6,-111.7,3300";
    let (rows, said) = (sandbox.table(utah), sandbox.ok(utah).stderr);
    assert_eq!(rows.len(), 25);
    assert!(said.contains("Level 17 is the first") && said.contains("From level 19 on"), "{said}");
    let said = sandbox.ok(&format!("{utah} --resolution 1e-4 --tolerance 1e-6")).stderr;
    assert!(said.contains("No level") && said.contains("At no level"), "{said}");
    // A face's diagonal is a chord of 2 √(2/3) radii.
    let rows =
        sandbox.table("terrain --site -43.3,-11.2,0 --body 1000,1000 --mapping cube/tangent");
    assert!((number(&rows[0], "resolution") - 2000.0 / 3f64.sqrt() / 512.0).abs() < 1e-12);
    assert!((number(&rows[0], "patch") - 1000.0 * (1.0 - 1.0 / 3f64.sqrt())).abs() < 1e-3);
    assert!(sandbox.ok("terrain --site 90,0,0 --latitude authalic").stdout.lines().count() > 25);
    assert!(!sandbox.path("catalog.sqlite").exists());
    for (arguments, cause) in [
        ("--site -111.7,40.6,3300", "comes before the longitude"),
        ("--site 40.6,-111.7", "latitude, longitude and height"),
        ("--site 0,0,nan", "height"),
        ("--site 0,0,0 --body 5,6", "equatorial radius comes first"),
        ("--site 0,0,0 --body pluto", "earth, mars, moon"),
        ("--site 0,0,0 --resolution 0", "above 0"),
    ] {
        sandbox.fails(&format!("terrain {arguments}"), 2, &[cause]);
    }
}

#[test]
fn own_cubes_commands_and_files_take_part() {
    let (Some(python), sandbox) = (python(), Sandbox::new()) else { return };
    sandbox.write(
        "one.toml",
        "[[sites]]\nname = 'hill'\nlatitude = 50\nlongitude = 8\nheight = 900\n",
    );
    sandbox.ok("generate one.toml");
    sandbox.write("cube.py", include_str!("../../../examples/tangent_cube.py"));
    sandbox.ok(&format!(
        "method add my-cube --track mapping --layout cube --command \
         {python}~cube.py~{{direction}}~{{input}}~{{output}}"
    ));
    let add = |formula: &str| {
        sandbox.write(
            "place.py",
            format!(
                "import sys, numpy as np\nS, n, C = map(np.load, sys.argv[1:4])\nh = \
                 float(sys.argv[4])\nC = C[:, None, None]\nfor name in sys.argv[5], 'hill.npy':\n  \
                 np.save(name, ({formula}).astype('f4'))\n"
            ),
        );
        sandbox.ok(&format!(
            "method add mine --track terrain --command \
             {python}~place.py~{{ground}}~{{normals}}~{{cameras}}~{{height}}~{{output}}"
        ));
    };
    for (formula, cause) in [
        ("S + h * n", "not relative to the camera"),
        ("S - C", "height is left out"),
        ("(S + h * n - C).swapaxes(1, 2)", "order"),
    ] {
        add(formula);
        sandbox.fails("method check mine", 1, &[cause]);
    }
    add("S + h * n - C");
    sandbox.ok("method check mine");
    sandbox
        .ok("run terrain --method mine --method patch:mapping=my-cube|cube/tangent --method patch");
    sandbox.ok("submit terrain hill.npy --data one --method sent");
    let scores = sandbox.table("scores terrain");
    let worst = |method| score(&scores, "hill", method, "position.max:level8");
    assert!((worst("patch:mapping=my-cube") - worst("patch:mapping=cube/tangent")).abs() < 0.01);
    assert!((worst("patch:mapping=my-cube") - worst("patch")).abs() > 1.0);
    assert!(worst("mine") < 0.005 && worst("sent") == worst("mine"));
}
