//! A temporary folder with a catalog, and the program pointed at it.

use fieldbench::{Flow, write_flow};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

pub type Row = HashMap<String, String>;

pub struct Sandbox(tempfile::TempDir);

pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (stdout, stderr) = (text(output.stdout), text(output.stderr));
        Self {
            code: output.status.code().unwrap_or_else(|| panic!("{command:?} crashed: {stderr}")),
            stdout,
            stderr,
        }
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A path inside the sandbox whose folder exists.
    pub fn path(&self, name: &str) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    /// Arguments are split at blanks; `~` stands for a blank inside one.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fieldbench"));
        command.current_dir(self.0.path()).env("FIELDBENCH_CATALOG", self.path("catalog.sqlite"));
        command.env("XDG_CONFIG_HOME", self.path("config"));
        command.env("XDG_DATA_HOME", self.path("user-data"));
        // A build with OpenCV may have left its program behind.
        command.envs(
            cfg!(not(feature = "opencv")).then(|| ("FIELDBENCH_OPENCV", self.path("absent"))),
        );
        command.args(arguments.split_whitespace().map(|argument| argument.replace('~', " ")));
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        Output::of(&mut self.command(arguments))
    }

    /// As on a server without Vulkan and OpenGL.
    pub fn run_without_driver(&self, arguments: &str) -> Output {
        let hidden = ["VK_ICD_FILENAMES", "VK_DRIVER_FILES", "__EGL_VENDOR_LIBRARY_FILENAMES"];
        Output::of(self.command(arguments).envs(hidden.map(|name| (name, "/none"))))
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Output {
        let output = self.run(arguments);
        assert_eq!(output.code, 0, "{arguments}: {}", output.stderr);
        output
    }

    #[track_caller]
    pub fn fails(&self, arguments: &str, code: i32, causes: &[&str]) {
        let output = self.run(arguments);
        assert_eq!(output.code, code, "{arguments}: {}", output.stderr);
        for cause in causes {
            assert!(
                output.stderr.contains(cause),
                "{arguments} does not say '{cause}': {}",
                output.stderr
            );
        }
    }

    #[track_caller]
    pub fn table(&self, arguments: &str) -> Vec<Row> {
        parse_csv(&self.ok(&format!("{arguments} --format csv")).stdout)
    }

    #[track_caller]
    pub fn column(&self, arguments: &str, name: &str) -> Vec<String> {
        self.table(arguments).into_iter().map(|row| row[name].clone()).collect()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Adds a shell script as a flow method. It gets the two frames and the output.
    pub fn own_method(&self, name: &str, script: &str) {
        self.write(&format!("{name}.sh"), script);
        self.ok(&format!(
            "method add {name} --track flow --command sh~{name}.sh~{{first}}~{{second}}~{{output}}"
        ));
    }

    /// Of the process whose id is in the file.
    pub fn wait_for_end_of(&self, file: &str) {
        let pid = std::fs::read_to_string(self.path(file)).unwrap();
        wait_until(file, || {
            !std::fs::read_to_string(format!("/proc/{}/stat", pid.trim()))
                .is_ok_and(|status| !status.contains(") Z"))
        });
    }

    /// [`HOSTILE`] would make a file `x`.
    pub fn assert_nothing_was_executed(&self) {
        assert!(
            walkdir::WalkDir::new(self.0.path())
                .into_iter()
                .flatten()
                .all(|entry| entry.file_name() != "x")
        );
    }

    pub fn frame(&self, name: &str) {
        self.frame_of_size(name, 8, 6);
    }

    pub fn frame_of_size(&self, name: &str, width: u32, height: u32) {
        let pixel =
            |x: u32, y: u32| image::Rgb([(x * 37 + y * 11) as u8, (x * y) as u8, (y * 29) as u8]);
        image::RgbImage::from_fn(width, height, pixel).save(self.path(name)).unwrap();
    }

    pub fn flow(&self, name: &str, u: f32, v: f32) {
        write_flow(self.path(name), &Flow::from_fn(8, 6, |_, _| (u, v))).unwrap();
    }

    /// Two frames and constant true flow in `folder`.
    pub fn pair(&self, folder: &str, u: f32, v: f32) {
        self.frame(&format!("{folder}/1.png"));
        self.frame(&format!("{folder}/2.png"));
        self.flow(&format!("{folder}/1.flo"), u, v);
    }
}

impl Sandbox {
    /// Imports pairs 0 to `items` − 1 as `set`, each a sequence of its own with the true flow (its
    /// number, 0).
    pub fn numbered_pairs(&self, items: usize) {
        (0..items).for_each(|item| self.pair(&format!("set/{item}"), item as f32, 0.0));
        self.ok("import set");
    }

    /// Gives each of the methods these mean errors on the numbered pairs.
    pub fn merge_errors(&self, methods: &[(&str, &[f64])]) {
        let mut table = csv::Writer::from_path(self.path("errors.csv")).unwrap();
        table
            .write_record("dataset,item,method,metric,region,statistic,value,count".split(','))
            .unwrap();
        for (number, (method, errors)) in (1..).zip(methods) {
            for (item, error) in errors.iter().enumerate() {
                table
                    .serialize((
                        "set",
                        format!("{item}/1"),
                        method,
                        "ee",
                        "all",
                        "avg",
                        error,
                        1 + item * 100,
                    ))
                    .unwrap();
                table
                    .serialize((
                        "set",
                        format!("{item}/1"),
                        method,
                        "time",
                        "all",
                        "seconds",
                        (1 + item) as f64 / f64::from(number),
                        1,
                    ))
                    .unwrap();
            }
        }
        table.flush().unwrap();
        self.ok("merge errors.csv");
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}

pub const HOSTILE: &str = "a b;$(touch x)'é";

/// The limit only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !condition() {
        assert!(start.elapsed().as_secs() < 180, "still waiting for {what}");
        std::thread::sleep(start.elapsed().min(std::time::Duration::from_secs(2)) / 20);
    }
}

/// The interpreter that has scikit-image.
pub fn python() -> Option<String> {
    let python = std::env::var("FIELDBENCH_TEST_PYTHON").ok();
    assert!(
        python.is_some() || std::env::var_os("CI").is_none(),
        "CI must set FIELDBENCH_TEST_PYTHON"
    );
    python
}

pub fn parse_csv(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

pub fn number(row: &Row, column: &str) -> f64 {
    row.get(column)
        .and_then(|text| text.parse().ok())
        .unwrap_or_else(|| panic!("no number for {column} in {row:?}"))
}

/// A sandbox with the real data at `data` and the expected values at `expected`, if there is real
/// data.
pub fn with_real_data() -> Option<Sandbox> {
    let Some(data) = std::env::var_os("FIELDBENCH_TEST_DATA") else {
        assert!(std::env::var_os("CI").is_none(), "CI must set FIELDBENCH_TEST_DATA");
        return None;
    };
    let data = Path::new(&data).canonicalize().expect("FIELDBENCH_TEST_DATA names a folder");
    let data = if data.join("data").is_dir() { data.join("data") } else { data };
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(&data, sandbox.path("data")).unwrap();
    std::os::unix::fs::symlink(data.with_file_name("expected"), sandbox.path("expected")).unwrap();
    Some(sandbox)
}
