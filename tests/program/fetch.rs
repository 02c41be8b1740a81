//! Archives, and downloads from a server on loopback.

use crate::sandbox::{Output, Sandbox};
use rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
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
        (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(Vec::new())));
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

fn head_of(stream: impl Read) -> Vec<String> {
    BufReader::new(stream).lines().map_while(Result::ok).take_while(|it| !it.is_empty()).collect()
}

/// Answers each connection on a thread of its own, and returns the port.
fn listen(answer: impl Fn(TcpStream) + Clone + Send + 'static) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for (stream, answer) in listener.incoming().flatten().zip(std::iter::repeat(answer)) {
            std::thread::spawn(move || answer(stream));
        }
    });
    port
}

/// Its certificate is signed by the authority in `authority.pem`.
#[allow(deprecated, reason = "the program is built with this provider alone")]
fn serve_with_tls(sandbox: &Sandbox, file: Vec<u8>) -> u16 {
    let new = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256";
    for arguments in [
        "-subj /CN=lab -keyout authority.key -out authority.pem",
        "-subj /CN=server -keyout server.key -out server.pem -CA authority.pem -CAkey authority.key \
         -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    ] {
        let mut openssl = std::process::Command::new("openssl");
        openssl
            .current_dir(sandbox.path("."))
            .args(format!("{new} {arguments}").split_whitespace());
        assert_eq!(Output::of(&mut openssl).code, 0);
    }
    let config = rustls::ServerConfig::builder_with_provider(
        rustls::crypto::ring::default_provider().into(),
    )
    .with_safe_default_protocol_versions()
    .unwrap()
    .with_no_client_auth()
    .with_single_cert(
        vec![CertificateDer::from_pem_file(sandbox.path("server.pem")).unwrap()],
        PrivateKeyDer::from_pem_file(sandbox.path("server.key")).unwrap(),
    );
    let config = Arc::new(config.unwrap());
    listen(move |stream| {
        let connection = rustls::ServerConnection::new(config.clone()).unwrap();
        let mut stream = rustls::StreamOwned::new(connection, stream);
        head_of(&mut stream);
        let head = format!("HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n", file.len());
        let _ = stream.write_all(&[head.as_bytes(), &file].concat());
    })
}

#[test]
fn a_private_authority_and_the_proxy_of_the_scheme_are_used() {
    let sandbox = Sandbox::new();
    sandbox.pair("source", 3.0, 4.0);
    let files = ["1.png", "2.png", "1.flo"]
        .map(|name| (name, std::fs::read(sandbox.path(&format!("source/{name}"))).unwrap()));
    let server = serve_with_tls(&sandbox, zip_of(&files));
    let requests = Arc::new(Mutex::new(Vec::new()));
    let log = requests.clone();
    let proxy = listen(move |client| {
        log.lock().unwrap().push(head_of(&client).join("\n"));
        let server = TcpStream::connect(("127.0.0.1", server)).unwrap();
        (&client).write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| std::io::copy(&mut &client, &mut &server));
            let _ = std::io::copy(&mut &server, &mut &client);
        });
    });
    let archives = format!("archives = ['https://127.0.0.1:{server}/walk.zip']");
    sandbox.write("lab.toml", format!("terms = 'none'\ncitation = 'none'\n{archives}"));
    let fetch = |name: &str, variables: &[(&str, &str)]| {
        let mut command = sandbox.command(&format!("fetch lab.toml --yes --name {name}"));
        for (name, _) in std::env::vars().filter(|it| it.0.to_lowercase().ends_with("_proxy")) {
            command.env_remove(name);
        }
        Output::of(command.env_remove("SSL_CERT_FILE").envs(variables.iter().copied())).stderr
    };
    assert!(fetch("a", &[]).contains("name that one's file in SSL_CERT_FILE"));
    assert!(fetch("a", &[("SSL_CERT_FILE", "absent.pem")]).contains("names absent.pem"));

    let (trust, proxy) =
        (("SSL_CERT_FILE", "authority.pem"), format!("http://me:pw@127.0.0.1:{proxy}"));
    assert!(fetch("a", &[trust, ("http_proxy", &proxy)]).contains("a: 1 pair"));
    let exception = ("no_proxy", "lab.example, 127.0.0.1");
    assert!(fetch("b", &[trust, ("HTTPS_PROXY", &proxy), exception]).contains("b: 1 pair"));
    assert!(requests.lock().unwrap().is_empty());
    assert!(fetch("c", &[trust, ("HTTPS_PROXY", &proxy)]).contains("c: 1 pair"));
    let head = requests.lock().unwrap().concat();
    assert!(head.starts_with(&format!("CONNECT 127.0.0.1:{server}")) && head.contains("bWU6cHc="));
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
