//! Archives, and downloads from a server on loopback.

use crate::sandbox::Sandbox;
use std::io::{BufRead, BufReader, Write};
use std::sync::{Arc, Mutex};

fn zip_of(entries: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The frames and the truth of a scene in Middlebury's layout.
fn archives(sandbox: &Sandbox) -> [Vec<u8>; 2] {
    sandbox.pair("source", 3.0, 4.0);
    let file = |name: &str| std::fs::read(sandbox.path(&format!("source/{name}"))).unwrap();
    [
        zip_of(&[
            ("other-data/Scene/frame10.png", file("1.png")),
            ("other-data/Scene/frame11.png", file("2.png")),
        ]),
        zip_of(&[("other-gt-flow/Scene/flow10.flo", file("1.flo"))]),
    ]
}

/// Sends at most 200 bytes for a request, and fails the third. Returns its port and the start of
/// each request.
fn serve(files: [Vec<u8>; 2]) -> (u16, Arc<Mutex<Vec<usize>>>) {
    let (listener, starts) =
        (std::net::TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(Vec::new())));
    let (port, log) = (listener.local_addr().unwrap().port(), starts.clone());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head = Vec::from_iter(
                BufReader::new(&stream)
                    .lines()
                    .map(|line| line.unwrap().to_lowercase())
                    .take_while(|line| !line.is_empty()),
            );
            let file = &files[usize::from(head[0].contains("truth"))];
            let start = head.iter().find_map(|line| {
                line.strip_prefix("range: bytes=")?.strip_suffix('-')?.parse().ok()
            });
            let start = start.filter(|_| head.contains(&"if-range: \"v1\"".into())).unwrap_or(0);
            log.lock().unwrap().push(start);
            let status = match start {
                _ if log.lock().unwrap().len() == 3 => "503 Service Unavailable".into(),
                0 => "200 OK".into(),
                _ => format!(
                    "206 Partial Content\r\nContent-Range: bytes {start}-{}/{}",
                    file.len() - 1,
                    file.len()
                ),
            };
            let head = format!(
                "HTTP/1.1 {status}\r\nETag: \"v1\"\r\nConnection: close\r\nContent-Length: \
                 {}\r\n\r\n",
                file.len() - start
            );
            let _ = stream
                .write_all(&[head.as_bytes(), &file[start..file.len().min(start + 200)]].concat());
        }
    });
    (port, starts)
}

#[test]
fn a_download_shows_its_terms_first_and_resumes() {
    let sandbox = Sandbox::new();
    let (port, starts) = serve(archives(&sandbox));
    let address = |name| format!("'http://127.0.0.1:{port}/{name}.zip'");
    sandbox.write(
        "lab.toml",
        format!(
            "terms = 'Research only'\ncitation = 'The lab'\narchives = [{}, {}]",
            address("frames"),
            address("truth")
        ),
    );
    sandbox.fails("fetch lab.toml", 2, &["Research only", "The lab", "--yes"]);
    assert!(starts.lock().unwrap().is_empty());
    let fetch = || {
        sandbox
            .command("fetch lab.toml --yes")
            .env("NO_PROXY", "127.0.0.1")
            .env("no_proxy", "127.0.0.1")
            .output()
            .unwrap()
    };
    let said = String::from_utf8(fetch().stderr).unwrap();
    assert!(
        said.contains("503") && said.contains("resumes") && sandbox.table("datasets").is_empty(),
        "{said}"
    );
    assert!(fetch().status.success());
    assert_eq!(starts.lock().unwrap()[..4], [0, 200, 400, 400]);
    sandbox.ok("run flow --method zero");
    assert_eq!(sandbox.column("rank flow", "lab/Scene:ee.avg:all"), ["5"]);
    assert!(sandbox.ok("rank flow --format md").stdout.contains("The lab"));
    assert_eq!(sandbox.column("fetch", "dataset"), ["middlebury", "sintel"]);
}

#[test]
fn archives_are_imported_and_nothing_escapes() {
    let sandbox = Sandbox::new();
    let [frames, truth] = archives(&sandbox);
    sandbox.write("frames.zip", &frames);
    sandbox.write("truth.zip", truth);
    sandbox.ok("import frames.zip truth.zip --name lab");
    assert_eq!(sandbox.column("datasets lab", "item"), ["Scene"]);
    sandbox.fails("import frames.zip --name lab", 1, &["truth.zip"]);
    sandbox.write("cut.zip", &frames[..frames.len() / 2]);
    sandbox.fails("import cut.zip", 1, &["cut.zip"]);
    sandbox.write("evil.zip", zip_of(&[("fine.txt", vec![1]), ("../../../x", vec![1])]));
    sandbox.fails("import evil.zip", 1, &["evil.zip", "would leave"]);

    let mut archive =
        tar::Builder::new(flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast()));
    let mut link = tar::Header::new_gnu();
    link.set_entry_type(tar::EntryType::Symlink);
    link.set_size(0);
    archive.append_link(&mut link, "out", sandbox.path("source")).unwrap();
    archive.append_path_with_name(sandbox.path("truth.zip"), "out/x").unwrap();
    archive.append_dir_all("take", sandbox.path("source")).unwrap();
    sandbox.write("linked.tar.gz", archive.into_inner().unwrap().finish().unwrap());
    assert!(sandbox.ok("import linked.tar.gz").stderr.contains("left out 'out'"));
    assert_eq!(sandbox.column("datasets", "dataset"), ["lab", "linked"]);
    assert!(!sandbox.path("x").exists() && !sandbox.path("source/x").exists());
}
