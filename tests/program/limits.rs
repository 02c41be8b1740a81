//! Input past a limit is refused before it is loaded. A cap on memory shows that: it is less than
//! any of these inputs would take.

use crate::sandbox::{Output, Sandbox};
use std::process::Command;

const CAP: u64 = 300 << 20;
const HUGE: u64 = 1 << 30;

impl Sandbox {
    /// Zeros follow, which take no room on the disk.
    fn padded(&self, name: &str, start: impl AsRef<[u8]>, zeros: u64) {
        self.write(name, &start);
        let file = std::fs::File::options().write(true).open(self.path(name)).unwrap();
        file.set_len(start.as_ref().len() as u64 + zeros).unwrap();
    }

    fn zero_array(&self, name: &str, shape: &[u64]) {
        let sides = String::from_iter(shape.iter().map(|side| format!("{side},")));
        let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({sides}), }}");
        let start = [b"\x93NUMPY\x01\0\x76\0", format!("{header:117}\n").as_bytes()].concat();
        self.padded(name, start, 4 * shape.iter().product::<u64>());
    }

    fn capped(&self, arguments: &str) -> Output {
        // Each thread's stack counts, so the cores must not.
        let (plain, mut command) = (self.command(arguments), Command::new("prlimit"));
        command.arg(format!("--data={CAP}")).arg(plain.get_program()).args(plain.get_args());
        command.envs(plain.get_envs().filter_map(|(name, value)| Some((name, value?))));
        Output::of(command.env("RAYON_NUM_THREADS", "2").current_dir(self.path(".")))
    }

    #[track_caller]
    fn refuses(&self, cases: &[(&str, &str, &str)]) {
        for (command, file, limit) in cases {
            let output = self.capped(&command.replace("FILE", file));
            let is_named = output.stderr.contains(file) && output.stderr.contains(limit);
            assert!(output.code == 1 && is_named, "{command} of {file}: {}", output.stderr);
        }
    }
}

#[test]
fn maps_and_volumes_are_refused_from_their_headers() {
    let sandbox = Sandbox::new();
    sandbox.zero_array("huge.npy", &[1, 11_000, 11_000]);
    sandbox.zero_array("large.npy", &[9000, 9000]);
    sandbox.zero_array("cube.npy", &[2000, 2000, 300]);
    sandbox.padded("huge.pfm", "Pf\n20000 20000\n-1\n", 1_600_000_000);
    let nrrd = "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 2000 2000 2000\nencoding: raw\n\n";
    sandbox.padded("cube.nrrd", nrrd, 8_000_000_000);
    sandbox.padded("cube_2000x2000x2000_uint8.raw", "", 8_000_000_000);
    sandbox.padded("endless.nrrd", "NRRD0004\n# ", HUGE);
    sandbox.write("one.gif", include_bytes!("../hostile/frame-of-gigabytes.gif"));
    let frame =
        |side: u8| [&b",\0\0\0\0"[..], &[1, side, 1, side], b"\0\x02\x02\x44\x01\0"].concat();
    let start = b"GIF87a\x01\0\x01\0\x80\0\0\0\0\0\xff\xff\xff";
    sandbox.write("two.gif", [&start[..], &frame(0), &frame(255), b";"].concat());
    sandbox.refuses(&[
        ("score curves FILE FILE", "two.gif", "animation"),
        ("score curves FILE FILE", "one.gif", "100 megapixels"),
        ("score stereo FILE FILE", "huge.npy", "100 megapixels"),
        ("score stereo FILE FILE", "huge.pfm", "100 megapixels"),
        ("score curves FILE FILE", "huge.npy", "100 megapixels"),
        ("score depth FILE FILE", "large.npy", "4096×4096"),
        ("volume FILE", "cube.npy", "4.0 GiB"),
        ("volume FILE", "cube.nrrd", "4.0 GiB"),
        ("volume FILE", "cube_2000x2000x2000_uint8.raw", "4.0 GiB"),
        ("volume FILE", "endless.nrrd", "1 MiB"),
    ]);
}

#[test]
fn text_is_refused_by_its_length() {
    let sandbox = Sandbox::new();
    for name in ["poses.txt", "take/depth.txt", "map.csv", "shot/targets.toml", "a.seg", "a.qvr"] {
        sandbox.padded(name, "0", HUGE);
    }
    sandbox.write("long.toml", format!("a = [{}]", "0,".repeat(8 << 20)));
    sandbox.zero_array("cube.npy", &[5, 5, 5]);
    sandbox.refuses(&[
        ("score odometry FILE FILE", "poses.txt", "64.0 MiB"),
        ("fuse FILE --output model.ply", "take", "64.0 MiB"),
        ("score curves FILE FILE", "a.seg", "64.0 MiB"),
        ("colormap FILE", "map.csv", "16.0 MiB"),
        ("import FILE", "shot", "1.0 MiB"),
        ("screens FILE", "a.qvr", "64.0 MiB"),
        ("screens FILE", "long.toml", "4.0 MiB"),
        ("generate FILE", "long.toml", "4.0 MiB"),
        ("volume cube.npy --transfer FILE --output a.png", "long.toml", "4.0 MiB"),
    ]);
}

#[test]
fn a_worker_that_runs_out_of_memory_says_so() {
    let sandbox = Sandbox::new();
    for view in ["left", "right"] {
        sandbox.frame_of_size(&format!("set/{view}/a.png"), 3000, 400);
    }
    sandbox.zero_array("set/disparity/a.npy", &[400, 3000]);
    // The search keeps about 80 rows of 3000×2000 costs.
    sandbox.ok("import set --track stereo --max-disparity 2000");
    let output = sandbox.capped("run stereo --method census-sgm --jobs 1");
    assert!(output.code == 1 && output.stderr.contains("out of memory"), "{}", output.stderr);
}
