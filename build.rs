//! OpenCV 4.7 moved marker detection to another module, and its bindings do not say which they
//! have.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(markers_in_objdetect)");
    println!("cargo::rerun-if-env-changed=PKG_CONFIG_PATH");
    let has = |package: &str| {
        std::process::Command::new("pkg-config")
            .args(["--exists", package])
            .status()
            .is_ok_and(|it| it.success())
    };
    // The bindings take OpenCV 5 where both it and 4 are installed.
    if has("opencv5") || !has("opencv4 < 4.7") {
        println!("cargo::rustc-cfg=markers_in_objdetect");
    }
}
