use std::fs;
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;
use xtask::sim::Rng;

use crate::server::Reply::{self, *};
use crate::server::{Server, sha256, zip};
use crate::{assert_says, fails, succeeds, xtask};

const SCAN: &str = "test/var1/pc_01.pcd";

/// Bytes that do not compress, so that the archive can be cut in many places.
fn content(seed: u64) -> Vec<u8> {
    let mut rng = Rng::new(seed);
    (0..20_000).map(|_| rng.below(256) as u8).collect()
}

/// A server with one archive, and a folder to fetch it into.
struct Site {
    folder: TempDir,
    server: Server,
    archive: Vec<u8>,
}

impl Site {
    fn new(script: &[Reply]) -> Self {
        Self::serving(zip(&[(SCAN, &content(1))]), script)
    }

    fn serving(archive: Vec<u8>, script: &[Reply]) -> Self {
        Self { folder: TempDir::new().unwrap(), server: Server::start(&[("synpeb.zip", &archive)], script), archive }
    }

    fn fetch(&self, options: &str) -> Command {
        self.fetch_expecting(&self.archive, options)
    }

    fn fetch_expecting(&self, archive: &[u8], options: &str) -> Command {
        let (url, sum) = (&self.server.url, sha256(archive));
        let timeout = if options.contains("--timeout") { "" } else { "--timeout 8" };
        let line = format!("fetch synpeb --datasets sets --mirror {url}/ --sha256 {sum} {timeout} {options}");
        xtask(self.folder.path(), &line)
    }

    #[track_caller]
    fn assert_installed(&self, seed: u64) {
        assert!(fs::read(self.folder.path().join("sets/synpeb").join(SCAN)).unwrap() == content(seed));
        assert_eq!(self.listing("sets/downloads"), [""; 0]);
    }

    #[track_caller]
    fn assert_nothing_left(&self) {
        assert_eq!([self.listing("."), self.listing("sets")], [["sets"], ["downloads"]]);
        assert_eq!(self.listing("sets/downloads"), [""; 0]);
    }

    fn listing(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.folder.path().join(folder)).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }
}

#[test]
fn states_size_and_licence_first_and_downloads_once() {
    let site = Site::new(&[Serve]);
    let text = succeeds(site.fetch(""));
    let (before, _) = text.split_once("Downloading").unwrap();
    assert_says(before, "546 MB");
    assert_says(before, "Licence");
    succeeds(site.fetch(""));
    site.assert_installed(1);
    assert_eq!(site.server.offsets(), [0]);
}

#[test]
fn resumes_for_as_long_as_it_gets_further() {
    let site = Site::new(&[Cut(6000)]);
    succeeds(site.fetch("--retries 1"));
    site.assert_installed(1);
    assert_eq!(site.server.offsets(), [0, 6000, 12_000, 18_000]);
}

#[test]
fn recovers_from_stalls() {
    let site = Site::new(&[Mute, Stall(5000), Serve]);
    assert_says(&succeeds(site.fetch("--timeout 1")), "sent nothing");
    site.assert_installed(1);
    assert_eq!(site.server.offsets().last(), Some(&5000));
}

#[test]
fn a_slow_download_is_no_stall() {
    let site = Site::new(&[Trickle(Duration::from_millis(300))]);
    succeeds(site.fetch("--timeout 2 --retries 0"));
    site.assert_installed(1);
}

#[test]
fn resumes_through_a_redirect() {
    let site = Site::new(&[Redirect, Cut(5000), Redirect, Serve]);
    succeeds(site.fetch(""));
    site.assert_installed(1);
    let last = site.server.requests().pop().unwrap();
    assert_eq!((last.path.as_str(), last.from), ("/moved/synpeb.zip", Some(5000)));
}

#[test]
fn starts_over_when_the_range_is_ignored_or_wrong() {
    for reply in [IgnoreRange, WrongRange] {
        let site = Site::new(&[Cut(5000), reply, Serve]);
        succeeds(site.fetch(""));
        site.assert_installed(1);
    }
}

#[test]
fn gives_up_and_resumes_in_a_later_run() {
    let site = Site::new(&[Cut(5000), Status(503), Status(503), Serve]);
    assert_says(&fails(site.fetch("--retries 2")), "gave up after 2 retries");
    assert_eq!(site.listing("sets"), ["downloads"]);
    succeeds(site.fetch(""));
    site.assert_installed(1);
    assert_eq!(site.server.offsets(), [0, 5000, 5000, 5000]);
}

#[test]
fn does_not_splice_two_versions_of_a_file() {
    let old = Site::new(&[Cut(5000)]);
    fails(old.fetch("--retries 0"));
    let new = Site { folder: old.folder, ..Site::serving(zip(&[(SCAN, &content(2))]), &[Serve]) };
    succeeds(new.fetch(""));
    new.assert_installed(2);
}

#[test]
fn keeps_a_good_download_that_cannot_be_unpacked() {
    let site = Site::new(&[Serve]);
    let obstacle = site.folder.path().join("sets/synpeb");
    fs::create_dir(obstacle.parent().unwrap()).unwrap();
    fs::write(&obstacle, "a file where the folder belongs").unwrap();
    assert_says(&fails(site.fetch("")), "cannot write");
    fs::remove_file(obstacle).unwrap();
    succeeds(site.fetch(""));
    site.assert_installed(1);
    assert_eq!(site.server.offsets(), [0, site.archive.len()]);
}

#[test]
fn does_not_retry_a_refusal_or_a_redirect_loop() {
    for (reply, cause) in [(Status(404), "404"), (Redirect, "redirects")] {
        let text = fails(Site::new(&[reply]).fetch(""));
        assert_says(&text, cause);
        assert!(!text.contains("retrying"), "{text}");
    }
}

#[test]
fn refuses_a_file_with_the_wrong_sum() {
    let site = Site::new(&[Serve]);
    assert_says(&fails(site.fetch_expecting(b"another file", "")), "SHA-256");
    site.assert_nothing_left();
}

#[test]
fn refuses_bad_archives_and_leaves_nothing_behind() {
    let mut damaged = zip(&[("first.pcd", b"sound"), (SCAN, &content(1))]);
    damaged[10_000] ^= 1;
    let mut link = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    link.add_symlink("test", "..", zip::write::SimpleFileOptions::default()).unwrap();
    for (archive, cause) in [
        (b"<html>Please log in</html>".to_vec(), "not a ZIP archive"),
        (damaged, "damaged"),
        (zip(&[]), "none of the expected files"),
        (zip(&[(SCAN, b"sound"), ("../../outside", b"")]), "out of the folder"),
        (zip(&[("test\\..\\..\\outside", b"")]), "out of the folder"),
        (link.finish().unwrap().into_inner(), "out of the folder"),
    ] {
        let site = Site::serving(archive, &[Serve]);
        assert_says(&fails(site.fetch("")), cause);
        site.assert_nothing_left();
    }
}

#[test]
fn refuses_an_absolute_path() {
    let elsewhere = TempDir::new().unwrap();
    let path = elsewhere.path().join("outside");
    let site = Site::serving(zip(&[(path.to_str().unwrap(), b"")]), &[Serve]);
    assert_says(&fails(site.fetch("")), "out of the folder");
    assert!(!path.exists());
}

#[test]
fn a_loopback_mirror_is_reached_without_the_proxy() {
    let (site, proxy) = (Site::new(&[Serve]), Server::start(&[], &[Serve]));
    let mut command = site.fetch("--retries 0");
    command.env_remove("NO_PROXY").env_remove("no_proxy");
    command.envs(["ALL_PROXY", "HTTP_PROXY", "http_proxy"].map(|name| (name, &proxy.url)));
    succeeds(command);
    assert!(proxy.requests().is_empty());
}

#[test]
fn keeps_only_the_scans_and_one_camera_of_kitti() {
    let drive = "2011_09_26/2011_09_26_drive_0005_sync";
    let [scan, image, other_camera, positions] =
        ["velodyne_points/data/0.bin", "image_02/data/0.png", "image_03/data/0.png", "oxts/data/0.txt"]
            .map(|name| format!("{drive}/{name}"));
    let calibration = "2011_09_26/calib_cam_to_cam.txt";
    let server = Server::start(
        &[
            ("/2011_09_26_calib.zip", &zip(&[(calibration, b"c")])),
            (
                "/2011_09_26_drive_0005/2011_09_26_drive_0005_sync.zip",
                &zip(&[(&scan, b"s"), (&image, b"i"), (&other_camera, b"o"), (&positions, b"p")]),
            ),
            ("_0009_sync.zip", &zip(&[(&scan, b"the wrong drive")])),
        ],
        &[Serve],
    );
    let folder = TempDir::new().unwrap();
    let line = format!("fetch kitti --datasets . --mirror {} --drives 0005,9", server.url);
    let text = fails(xtask(folder.path(), &line));
    assert_says(&text, "CC BY-NC-SA");
    assert_says(&text, "0009_sync.zip: the archive holds none of the expected files");
    let kept = [calibration, &scan, &image, &other_camera, &positions]
        .map(|name| folder.path().join("kitti").join(name).exists());
    assert_eq!(kept, [true, true, true, false, false]);
}

#[test]
fn https_begins_a_tls_handshake() {
    use std::io::Read;
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let line = format!("fetch synpeb --datasets . --retries 0 --mirror https://{}", listener.local_addr().unwrap());
    let first_byte = std::thread::spawn(move || {
        let mut byte = [0];
        listener.accept().unwrap().0.read_exact(&mut byte).map(|()| byte[0]).unwrap()
    });
    assert_says(&fails(xtask(TempDir::new().unwrap().path(), &line)), "gave up");
    const HANDSHAKE_RECORD: u8 = 22;
    assert_eq!(first_byte.join().unwrap(), HANDSHAKE_RECORD);
}
