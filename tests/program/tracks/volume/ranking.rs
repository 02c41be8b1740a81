//! The track: its ranking, users' own renderers and submitted pictures.

use super::{SAMPLE, nrrd, rendered, sample_voxels};
use crate::sandbox::{Sandbox, python};
use crate::tracks::score;
use npyz::WriterBuilder;

const PEAK: &str = "[[peaks]]\ncenter = 0.5\nwidth = 0.3\nheight = 0.4\ncolor = 'orange'\n";

/// One view of 24² pixels.
fn with_item() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("set/sample.nrrd", nrrd(SAMPLE, &sample_voxels()));
    sandbox
        .write("look.toml", format!("size = 24\nviews = [[50, 10]]\nclip = [0, 0, 1, 9]\n{PEAK}"));
    sandbox.ok("import set/sample.nrrd --transfer look.toml");
    sandbox
}

#[test]
fn sound_methods_converge_and_the_control_does_not() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "small.toml",
        "[[volumes]]\nname = 'shells'\nshape = 'shells'\nside = 25\nsize = 64\n\
         peaks = ['0.5,0.1,0.5,green', '0.85,0.1,0.6,red']\n\
         [[volumes]]\nname = 'ramp'\nshape = 'ramp'\nside = 33\nsize = 32\n\
         peaks = ['0.4,0.02,0.5,red']",
    );
    sandbox.ok("generate small.toml");
    sandbox.ok("run volume");
    let (rows, order) = (sandbox.table("scores volume"), sandbox.table("rank volume"));
    let value = |method, measure| score(&rows, "shells", method, measure);
    let rank = |method: &str| &order.iter().find(|row| row["method"] == method).unwrap()["rank"];
    assert_eq!(rank("skip"), rank("post"));
    // Only on the ramp is the value linear along a segment, as pre-integration takes it to be.
    let on_ramp = |method| score(&rows, "ramp", method, "ie.avg:step2");
    assert!(on_ramp("preintegrated") < on_ramp("post") / 10.0);
    for method in ["post", "jitter", "preintegrated", "adaptive"] {
        assert!(value(method, "ie.avg:step0.25") < value(method, "ie.avg:step1") / 4.0, "{method}");
    }
    assert!(value("post", "ssim.avg:step0.25") > value("post", "ssim.avg:step2"));
    assert!(value("uncorrected", "ie.avg:step0.25") > value("uncorrected", "ie.avg:step1"));
    // The ramp has empty blocks, while a shell passes through every block of so small a volume.
    let samples =
        ["skip", "post", "adaptive"].map(|it| score(&rows, "ramp", it, "samples.avg:step1"));
    assert!(samples.is_sorted_by(|a, b| a < b), "{samples:?}");

    let right = ["2", "1", "0.5", "0.25"].into_iter().filter_map(|step| {
        let of =
            |metric: &str| score(&rows, "shells", "preintegrated", &format!("{metric}:step{step}"));
        (of("ie.avg") <= 2.0).then(|| of("frame.seconds"))
    });
    assert_eq!(right.reduce(f64::min), Some(value("preintegrated", "needs.seconds:all")));
    let by_time = sandbox.column("rank volume --by needs.seconds", "method");
    assert!(by_time[5..].contains(&"uncorrected".into()) && by_time.len() == 8, "{by_time:?}");
    let views = sandbox.column("show small shells --method post --list", "view");
    assert_eq!(views, ["error", "rendering", "reference", "volume", "transfer", "slices"]);
    for view in views {
        sandbox.ok(&format!("show small shells --method post --view {view} --output picture.png"));
        let picture = image::open(sandbox.path("picture.png")).unwrap().into_rgb8();
        assert!(picture.pixels().any(|pixel| *pixel != picture[(0, 0)]), "{view}");
    }
}

#[test]
fn a_renderer_in_numpy_scores_as_post_does_and_its_mistakes_are_named() {
    let Some(python) = python() else { return };
    let (sandbox, source) = (with_item(), include_str!("../../../../examples/numpy_ray_caster.py"));
    let add = |name: &str, source: String| {
        sandbox.write(&format!("own_{name}.py"), source);
        let command =
            format!("{python}~own_{name}.py~{{volume}}~{{scene}}~{{rays}}~{{step}}~{{output}}");
        sandbox.ok(&format!("method add {name} --track volume --command {command}"));
    };
    add("numpy", source.into());
    sandbox.ok("method check numpy");
    sandbox.ok("run volume --method numpy --method post:stop=0");
    let rows = sandbox.table("scores volume");
    for measure in ["ie.avg:step2", "ie.a99:step1", "ie.max:step0.5", "ssim.avg:step0.25"] {
        let [own, built_in] =
            ["numpy", "post:stop=0"].map(|method| score(&rows, "sample", method, measure));
        assert!((own - built_in).abs() < 2e-3, "{measure}: {own} and {built_in}");
    }
    let result = "picture.reshape(*rays.shape[:2], 4)";
    for (number, (right, wrong, cause)) in [
        (") ** lengths", ")", "not corrected for the step"),
        (result, "picture.reshape(*rays.shape[:2], 4)[::-1]", "upside down"),
        (result, "picture.reshape(*rays.shape[:2], 4)[..., :3]", "must be [32, 32, 4]"),
        (result, "picture.reshape(*rays.shape[:2], 4) * np.nan", "not finite"),
    ]
    .into_iter()
    .enumerate()
    {
        assert!(source.contains(right));
        add(&format!("wrong{number}"), source.replace(right, wrong));
        sandbox.fails(&format!("method check wrong{number}"), 1, &[cause]);
    }
}

#[test]
fn pictures_that_were_drawn_elsewhere_score_as_their_method_does() {
    let sandbox = with_item();
    let pictures = ["2", "1", "0.5", "0.25"].into_iter().flat_map(|step| {
        let look = "--transfer look.toml --view 50,10 --size 24x24 --method nearest:device=cpu";
        rendered(&sandbox, &format!("set/sample.nrrd {look} --step {step}"))
    });
    let mut bytes = Vec::new();
    let options = npyz::WriteOptions::<f32>::new().default_dtype().shape(&[4, 1, 24, 24, 4]);
    let mut writer = options.writer(&mut bytes).begin_nd().unwrap();
    writer.extend(pictures).and_then(|()| writer.finish()).unwrap();
    sandbox.write("handed/sample.npy", &bytes);
    sandbox.ok("submit volume handed --data sample --method elsewhere");
    sandbox.ok("run volume --method nearest:device=cpu");
    let rows = sandbox.table("scores volume");
    for measure in ["ie.avg:step2", "ie.max:step0.25", "ssim.avg:step1"] {
        assert_eq!(
            score(&rows, "sample", "elsewhere", measure),
            score(&rows, "sample", "nearest:device=cpu", measure)
        );
    }
}

#[test]
fn another_transfer_function_makes_results_stale_and_an_empty_picture_is_not_scored() {
    let sandbox = with_item();
    sandbox.ok("run volume --method post:device=cpu");
    sandbox.write("look.toml", format!("size = 24\nrange = [1000, 2000]\n{PEAK}"));
    sandbox.ok("import set/sample.nrrd --transfer look.toml");
    assert!(sandbox.run("verify").stdout.contains("nothing visible"));
    sandbox.fails("run volume --method post:device=cpu", 1, &["nothing is visible"]);
}
