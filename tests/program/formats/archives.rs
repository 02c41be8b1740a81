//! Compressed tar archives.

use crate::sandbox::Sandbox;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};
use std::io::Write;
use std::process::{Command, Stdio};

fn compressed(program: &str, bytes: &[u8]) -> Vec<u8> {
    if program == "zstd" {
        return compress_to_vec(bytes, CompressionLevel::Fastest);
    }
    let mut command = Command::new(program);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(bytes).unwrap();
    child.wait_with_output().unwrap().stdout
}

#[test]
fn every_compression_is_unpacked_whole_or_refused() {
    let sandbox = Sandbox::new();
    sandbox.pair("set/a", 3.0, 4.0);
    let mut archive = tar::Builder::new(Vec::new());
    archive.append_dir_all("a", sandbox.path("set/a")).unwrap();
    let tar = archive.into_inner().unwrap();
    for (program, ending) in
        [("bzip2", "tar.bz2"), ("xz", "txz"), ("zstd", "tar.zst"), ("cat", "tgz")]
    {
        // Parallel compressors write several streams.
        let bytes = [&tar[..700], &tar[700..]].map(|part| compressed(program, part)).concat();
        sandbox.write(&format!("{program}.{ending}"), &bytes);
        let said = sandbox.ok(&format!("import {program}.{ending}")).stderr;
        assert!(said.starts_with(&format!("{program}: 1 pair")), "{said}");
        if program != "cat" {
            sandbox.write(&format!("cut.{ending}"), &bytes[..bytes.len() - 30]);
            sandbox.fails(&format!("import cut.{ending}"), 1, &[&format!("cut.{ending}")]);
        }
    }
    sandbox.write("set.7z", "7z");
    sandbox.fails("import set.7z", 1, &["set.7z", "7z x IN"]);
}
