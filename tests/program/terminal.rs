//! The terminal UI and `show`, through the real binary.

use crate::pty::Pty;
use crate::sandbox::{Sandbox, parse_csv, wait_until};
use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{LocalModes, tcgetattr};

const LEAVE: &str = "\x1b[?1049l";

fn count(pty: &Pty, text: &str) -> usize {
    String::from_utf8_lossy(&pty.output).matches(text).count()
}

fn is_cooked(pty: &Pty) -> bool {
    tcgetattr(pty.master.as_ref().unwrap())
        .unwrap()
        .local_modes
        .contains(LocalModes::ICANON | LocalModes::ECHO)
}

fn with_pair() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.pair("set/a", 3.0, 4.0);
    sandbox.ok("import set");
    sandbox
}

#[test]
fn from_an_empty_catalog_to_a_csv_file() {
    let sandbox = Sandbox::new();
    ["a", "b"].into_iter().for_each(|name| sandbox.pair(&format!("frames/{name}"), 3.0, 4.0));
    let mut pty = Pty::start(sandbox.command(""), (80, 24), true);
    pty.expect("", "The catalog is empty");
    pty.expect("ifr\t", "frames/");
    pty.expect("\r", "Added");
    pty.expect("\r", "runs methods on frames");
    pty.expect("\r", "[x] @quick");
    pty.expect("/quick\r \x1b/zero\r ", "1 method: 2 results to compute");
    pty.expect("\r", "It is done");
    pty.expect("\r", "*5.00 (1)");
    sandbox.ok("gc --all");
    pty.expect("\r", "dark 0 to bright 1 px");
    pty.expect("l", "error 5  u 0  v 0");
    pty.expect("qe\r", "Saved");
    let rows = parse_csv(&std::fs::read_to_string(sandbox.path("flow-ranking.csv")).unwrap());
    assert_eq!([&rows[0]["method"], &rows[0]["mean:ee.avg:all"]], ["zero", "5"]);

    sandbox.ok("run flow --method tv-l1");
    pty.expect("", "tv-l1");
}

#[test]
fn a_late_answer_costs_no_key_and_turns_pictures_on() {
    let sandbox = with_pair();
    let mut pty = Pty::start(sandbox.command(""), (80, 24), true);
    pty.expect("1", "▀");
    pty.expect("iab\x1b_Gi=31;O", "ab");
    pty.expect("K\x1b\\c\x1bP>|kitty(1)\x1b\\\x1b[6;20;10t\x1b[?62;cd", "abcd");
    pty.send("\x1b");
    pty.wait_until("a kitty picture", |pty| count(pty, "\u{10eeee}") > 0);
}

#[test]
fn the_terminal_is_given_back_once_however_the_ui_ends() {
    let sandbox = with_pair();
    for (keys, signal) in [("q", None), ("i\x03", None), ("", Some(Signal::TERM))] {
        let mut pty = Pty::start(sandbox.command(""), (80, 24), true);
        pty.expect("\x1b[?1c", "1 pair");
        assert!(!is_cooked(&pty));
        pty.send("\x1a");
        pty.wait_until("the pause", |pty| count(pty, LEAVE) == 1 && is_cooked(pty));
        wait_until("the stop", || {
            std::fs::read_to_string(format!("/proc/{}/stat", pty.child.id()))
                .unwrap()
                .contains(") T")
        });
        kill_process(Pid::from_child(&pty.child), Signal::CONT).unwrap();
        pty.expect("", "1 pair");
        pty.send(keys);
        signal
            .into_iter()
            .for_each(|signal| kill_process(Pid::from_child(&pty.child), signal).unwrap());
        pty.wait_until("the end", |pty| count(pty, LEAVE) > 1);
        pty.child.wait().unwrap();
        while pty.read(std::time::Duration::ZERO) > 0 {}
        assert!(count(&pty, LEAVE) == 2 && count(&pty, "\x1b[?1049h") == 2 && is_cooked(&pty));
    }
    assert!(sandbox.ok("").stdout.contains("Usage:"));
}

#[test]
fn a_lost_terminal_ends_the_ui_and_not_its_run() {
    for has_control in [true, false] {
        let sandbox = with_pair();
        sandbox.own_method(
            "slow",
            "while [ ! -e go ] && [ -e slow.sh ]; do sleep 0.05; done; cp set/a/1.flo \"$3\"",
        );
        let mut pty = Pty::start(sandbox.command(""), (80, 24), has_control);
        pty.expect("", "1 pair");
        pty.expect("r", "slow");
        pty.expect("/slow\r \r", "running");
        pty.master = None;
        wait_until("the UI's end", || pty.child.try_wait().unwrap().is_some());
        sandbox.write("go", "");
        wait_until("the run's end", || sandbox.column("runs", "state") == ["done"]);
    }
}

#[test]
fn show_prints_and_saves_every_view_of_every_kind() {
    let sandbox = with_pair();
    sandbox.ok("show set --view truth --bare --output truth.png");
    // (3, 4) is the longest vector, 7.97 of the wheel's 15 steps from red to yellow.
    let truth = image::open(sandbox.path("truth.png")).unwrap().into_rgb8();
    assert_eq!((truth.dimensions(), truth[(0, 0)].0), ((8, 6), [255, 135, 0]));
    for (graphics, sign) in [
        ("kitty", "\x1b_G"),
        ("sixel", "\x1bP"),
        ("iterm2", "\x1b]1337;"),
        ("blocks", "[38;2;255;135;0m"),
        ("blocks256", "[38;5;208m"),
        ("shades", "****"),
    ] {
        assert!(
            sandbox
                .ok(&format!("show set --view truth --graphics {graphics}"))
                .stdout
                .contains(sign),
            "{graphics}"
        );
    }
    sandbox.fails("show set --view error", 2, &["needs --method"]);

    let scenes = [
        "{ name = 'a', sensor = { type = 'tof' } }",
        "{ name = 'b', sensor = { type = 'rgb-r' } }",
        "{ name = 'c', sensor = { type = 'lens' } }",
    ];
    sandbox.write(
        "all.toml",
        format!(
            "camera = {{ width = 40, height = 30 }}\nobjects = [{{ shape = 'box', position = [0, \
             0, -2] }}]\nscenes = [{}]",
            scenes.join(", ")
        ),
    );
    sandbox.ok("generate all.toml");
    for (track, method, item, count) in [
        ("flow", "zero", "set", 5),
        ("fs", "pac", "all a", 8),
        ("fs", "pac", "all b", 6),
        ("lens", "post", "all c", 4),
    ] {
        sandbox.ok(&format!("run {track} --method {method}"));
        let views = sandbox.table(&format!("show {item} --method {method} --list"));
        assert_eq!(views.len(), count, "{item}");
        for view in views {
            sandbox.ok(&format!(
                "show {item} --method {method} --view {} --frame {} --output view.png",
                view["view"], view["frames"]
            ));
        }
    }
}
