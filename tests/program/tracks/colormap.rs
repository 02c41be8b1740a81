//! Colour maps: their known colours and scores, their files, their ranking and their editor.

use super::show_all;
use crate::pty::Pty;
use crate::sandbox::{Sandbox, number};

fn measure(sandbox: &Sandbox, arguments: &str) -> impl Fn(&str) -> f64 + use<> {
    let rows = sandbox.table(&format!("colormap {arguments}"));
    move |name| {
        let is_it = |row: &&crate::sandbox::Row| {
            format!("{}.{}:{}", row["metric"], row["statistic"], row["region"]) == name
        };
        number(rows.iter().find(is_it).unwrap_or_else(|| panic!("there is no {name}")), "value")
    }
}

#[track_caller]
fn assert_rounds_to(found: f64, expected: f64, what: &str) {
    assert!((found - expected).abs() <= 0.00501, "{what} is {found}, not {expected}");
}

/// The figures were computed independently, the rivals' from matplotlib's tables.
#[test]
fn maps_have_their_known_colours_and_scores() {
    const MEASURES: [&str; 6] = [
        "step.cv:normal",
        "step.sum:normal",
        "step-luv.cv:normal",
        "reversal.max:normal",
        "separation.min:normal",
        "separation.min:worst",
    ];
    let sandbox = Sandbox::new();
    sandbox.ok("colormap viridis --output bytes.png");
    for (map, colors, expected) in [
        (
            "pu-lightness",
            "121111 6e2d1d c75230 e8a095 f7efee",
            [39.57, 99.41, 1.91, 0.0, 9.81, 8.21],
        ),
        (
            "pu-rainbow",
            "121111 244552 777b40 c1acbd eaf3f1",
            [33.81, 151.8, 37.34, 0.0, 9.73, 7.12],
        ),
        ("pu-hues", "121111 70283b bb5d08 cdae76 f4f0eb", [39.76, 114.82, 11.6, 0.0, 9.58, 5.63]),
        (
            "pu-saturation",
            "7a7676 946e68 a96559 b95c48 c75230",
            [46.39, 32.2, 0.0, 0.0, 2.64, 1.94],
        ),
        (
            "pu-diverging",
            "121111 c75230 f7efee 4b6fe2 111112",
            [33.21, 196.39, 8.93, 0.0, 0.67, 0.54],
        ),
        ("grey", "000000 404040 808080 bfbfbf ffffff", [21.82, 75.16, 12.45, 0.0, 6.69, 6.69]),
        ("viridis", "440154 ", [14.82, 120.41, 26.85, 0.0, 10.6, 4.51]),
        ("bytes.png", "440154 ", [15.53, 120.34, 27.3, 0.0, 10.66, 4.47]),
        ("jet", "000080 ", [47.27, 233.67, 41.24, 70.31, 13.05, 3.61]),
    ] {
        let said = sandbox.ok(&format!("colormap {map}")).stderr;
        assert!(said.contains(colors) && said.contains("; 0 of 256 entries clipped"), "{said}");
        let found = measure(&sandbox, map);
        for (name, expected) in MEASURES.into_iter().zip(expected) {
            assert_rounds_to(found(name), expected, &format!("{name} of {map}"));
        }
    }
    let qualitative = measure(&sandbox, "pu-qualitative");
    assert_rounds_to(qualitative("separation.min:normal"), 9.33, "normal");
    assert_rounds_to(qualitative("separation.min:deutan"), 0.9, "deutan");
    assert_eq!(qualitative("clipped.count:all"), 0.0);
    assert_eq!(measure(&sandbox, "pu-diverging-saturation")("clipped.count:all"), 0.0);
    let narrower = measure(&sandbox, "pu-diverging:lightness-range=0.8,saturation-range=0.8");
    assert_rounds_to(narrower("separation.min:worst"), 4.79, "a narrower range");
    assert!(measure(&sandbox, "pu-lightness:saturation=5")("clipped.count:all") > 100.0);
    let whole = sandbox.ok("colormap pu-lightness:lightness-range=1,saturation-range=1").stderr;
    assert!(whole.contains(": 000000 ") && whole.contains(" ffffff;"), "{whole}");

    sandbox.write("tent.txt", "#000000\n#ffffff\n#000000\n");
    let tent = measure(&sandbox, "tent.txt");
    assert_rounds_to(tent("reversal.max:normal"), 100.0, "the tent's reversal");
    assert_rounds_to(tent("separation.min:normal"), 0.0, "the tent's separation");
    assert_eq!(measure(&sandbox, "tent.txt --kind diverging")("reversal.max:worst"), 0.0);
}

#[test]
fn every_written_file_reads_back_and_a_cut_one_is_refused() {
    let sandbox = Sandbox::new();
    let sum = |map: &str| measure(&sandbox, map)("step.sum:normal");
    for (ending, tolerance) in
        [("csv", 1e-3), ("txt", 1e-3), ("json", 1e-3), ("npy", 1e-3), ("png", 1.5), ("ppm", 1.5)]
    {
        let file = format!("map.{ending}");
        sandbox.ok(&format!("colormap pu-hues --levels 257 --output {file}"));
        assert!((sum(&file) - sum("pu-hues")).abs() < tolerance, "{file}");
        let bytes = std::fs::read(sandbox.path(&file)).unwrap();
        sandbox.write(&format!("cut.{ending}"), &bytes[..bytes.len() / 2 + 1]);
        sandbox.fails(&format!("colormap cut.{ending}"), 1, &["cut.", "truncated"]);
    }
    sandbox.ok("colormap grey --levels 3 --output grey.csv");
    let rows =
        "0.000000,0.000000,0.000000\n0.500000,0.500000,0.500000\n1.000000,1.000000,1.000000\n";
    assert_eq!(sandbox.read("grey.csv"), rows);
    sandbox.ok("colormap grey.csv --output grey.py");
    assert!(
        sandbox.read("grey.py").ends_with("]\n\ncmap = ListedColormap(colors, name=\"grey\")\n")
    );
    sandbox.fails("colormap grey.py", 1, &["never run"]);
    sandbox.write("mine.csv", "precious");
    sandbox.fails("colormap grey --output mine.csv", 1, &["exists already"]);
}

#[test]
fn the_pattern_ripples_at_the_top_and_is_a_ramp_at_the_bottom() {
    let sandbox = Sandbox::new();
    sandbox.ok("colormap grey --pattern pattern.png");
    let pattern = image::open(sandbox.path("pattern.png")).unwrap().into_rgb8();
    assert_eq!(pattern.dimensions(), (512, 128));
    for (x, y, pixel) in pattern.enumerate_pixels() {
        let (u, v) = (f64::from(x) / 511.0, 1.0 - f64::from(y) / 127.0);
        let value = u + 0.05 * v * v * (std::f64::consts::TAU * 64.0 * u).sin();
        assert!((f64::from(pixel[0]) - 255.0 * value.clamp(0.0, 1.0)).abs() < 0.501);
    }
}

#[test]
fn bad_tables_and_parameters_are_named() {
    let sandbox = Sandbox::new();
    for (map, cause) in [
        ("pu-lightness:lightness-range=0.5", "over 0.5"),
        ("pu-lightness:saturation=6", "0 to 5"),
        ("pu-saturation:lightness-range=0.9", "no parameter"),
        ("pu-hues:at2=0.2", "at2 must lie beyond at1"),
        ("pu-hues:hue3=10", "stops"),
        ("viridsi", "did you mean 'viridis'"),
        ("grey --levels 1", "2 to 65536"),
        ("grey --output map.xyz", ".json"),
    ] {
        sandbox.fails(&format!("colormap {map}"), 2, &[cause]);
    }
    sandbox.fails("colormap category10 --levels 11", 1, &["10 colours"]);
    sandbox.write("flat.csv", "9,9,9\n9,9,9\n");
    sandbox.fails("colormap flat.csv", 1, &["flat.csv", "constant"]);
    sandbox.write("wide.csv", "0,0,0\n10,300,10\n");
    sandbox.fails("import wide.csv --kind sequential", 1, &["wide.csv", "line 2", "300"]);
    sandbox.write("few.csv", "0,0,0\n1,1,1\n");
    sandbox.fails("import few.csv --kind qualitative", 1, &["2 colours", "8 are needed"]);
    sandbox.write("long.csv", "0,0,0\n".repeat(65_537));
    sandbox.fails("colormap long.csv", 1, &["limit of 65536"]);
}

#[test]
fn an_imported_map_is_ranked_within_its_kind() {
    let sandbox = Sandbox::new();
    sandbox.write("own-map.csv", "r,g,b\n0,0,0\n255,255,255\n");
    sandbox.ok("import own-map.csv --kind sequential");
    sandbox.ok("run colormap");
    let rows = sandbox.table("rank colormap");
    let row = |name: &str| rows.iter().find(|row| row["method"] == name).unwrap();
    assert_eq!((rows.len(), &row("own-map")["rank"]), (13, &row("grey")["rank"]));
    assert_rounds_to(number(row("viridis"), "mean:step.cv:normal"), 14.82, "viridis");
    let text = sandbox.ok("rank colormap");
    let text = text.stdout + &text.stderr;
    assert!(text.contains("--item picks another") && !text.contains("incomplete"), "{text}");
    let columns = |arguments: &str| {
        let rows = sandbox.table(&format!("rank colormap {arguments}"));
        let mut means = Vec::from_iter(rows[0].keys().filter_map(|it| it.strip_prefix("mean:")));
        means.sort_unstable();
        (rows.len(), means.join(" "))
    };
    let steps = "separation.min:worst step.cv:normal step.sum:normal";
    assert_eq!(columns("--item diverging"), (2, format!("reversal.max:normal {steps}")));
    assert_eq!(columns("--method pu-saturation"), (1, format!("lightness.range:normal {steps}")));
    assert_eq!(
        columns("--item qualitative"),
        (2, "separation.min:normal separation.min:worst".into())
    );
    sandbox.fails("rank colormap --item divergent", 2, &["did you mean 'diverging'"]);
    assert_eq!(
        show_all(&sandbox, "colormap-starter sequential --method own-map"),
        ["pattern", "swatch", "lightness", "steps", "signal"]
    );
}

#[test]
fn a_command_makes_the_kinds_that_it_declares() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate colormap-starter");
    let add = |name: &str, rows: &str, options: &str| {
        let script = format!(
            "awk -v n={rows} 'BEGIN {{ for (i = 0; i < n; i++) print i/(n-1), i/(n-1), i/(n-1) }}' > $3"
        );
        sandbox.write(&format!("{name}.sh"), script);
        let command = format!("sh~{name}.sh~{{kind}}~{{levels}}~{{output}}");
        sandbox
            .run(&format!("method add {name} --track colormap --command {command} {options}"))
            .code
    };
    assert_eq!(add("all", "$2", ""), 0);
    assert_eq!(add("one", "$2", "--parameter only=qualitative"), 0);
    assert_eq!(add("odd", "$2", "--parameter only=pretty"), 2);
    assert!(sandbox.ok("method check all").stderr.contains("vary by 21.8%"));
    assert!(sandbox.ok("method check one").stderr.contains("its 8 entries"));
    assert_rounds_to(measure(&sandbox, "all")("step.sum:normal"), 75.16, "a command's map");
    sandbox.ok("run colormap --method @own --method grey");
    assert_eq!(sandbox.column("rank colormap --item sequential", "rank"), ["1.5", "1.5"]);
    assert_eq!(sandbox.column("rank colormap --item qualitative", "method"), ["all", "one"]);
    add("short", "256", "");
    sandbox.fails("method check short", 1, &["256 rows", "257"]);
}

#[test]
fn the_programs_own_pictures_take_the_chosen_map() {
    let sandbox = Sandbox::new();
    sandbox.pair("set/a", 3.0, 4.0);
    sandbox.ok("import set");
    sandbox.ok("run flow --method zero");
    sandbox.write("red.csv", "0,0,1\n1,0,0\n");
    // An error of 5 px is beyond the end of the scale.
    let show = "show set --method zero --view error";
    for (option, expected) in
        [("", [253, 231, 37]), ("--colormap grey", [255; 3]), ("--colormap red.csv", [255, 0, 0])]
    {
        sandbox.ok(&format!("{show} --bare --output error.png {option}"));
        assert_eq!(image::open(sandbox.path("error.png")).unwrap().into_rgb8()[(3, 3)].0, expected);
    }
    assert!(sandbox.ok(&format!("{show} --colormap red.csv")).stderr.contains("blue 0 to red"));
    sandbox.fails(&format!("{show} --colormap category10"), 2, &["qualitative"]);
}

#[test]
fn keys_change_the_map_and_saving_gives_what_the_command_line_gives() {
    let sandbox = Sandbox::new();
    let mut pty = Pty::start(sandbox.command("colormap pu-lightness --edit"), (100, 30), true);
    pty.expect("", "0 of 256 entries clipped");
    pty.expect("", "39.57");
    pty.expect("", "Tritan");
    pty.expect("\x1b[C", "pu-lightness:hue=25");
    pty.expect(&format!("\x1b[B{}", "\x1b[C".repeat(18)), "pu-lightness:hue=25,saturation=3 ");
    let said = sandbox.ok("colormap pu-lightness:hue=25,saturation=3 --output expected.csv").stderr;
    let clipped = said.rsplit("; ").next().unwrap().trim();
    assert!(!clipped.starts_with("0 "));
    pty.expect("", clipped);
    pty.expect("s", "pu-lightness.csv");
    pty.expect("\r", "Saved");
    assert_eq!(sandbox.read("pu-lightness.csv"), sandbox.read("expected.csv"));
}
