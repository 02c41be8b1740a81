//! OpenCV 4.7 moved marker detection to another module, and its bindings do not say which they have.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(markers_in_objdetect)");
    println!("cargo::rerun-if-env-changed=PKG_CONFIG_PATH");
    let answer = std::process::Command::new("pkg-config").args(["--modversion", "opencv4"]).output();
    let version = answer.map(|answer| String::from_utf8_lossy(&answer.stdout).into_owned()).unwrap_or_default();
    if version.split('.').nth(1).and_then(|minor| minor.parse().ok()).is_none_or(|minor: u32| minor >= 7) {
        println!("cargo::rustc-cfg=markers_in_objdetect");
    }
}
