//! A loopback HTTP server that misbehaves to a script.

use std::io::{BufRead, BufReader, Cursor, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use sha2::{Digest, Sha256};
use zip::write::SimpleFileOptions;

/// How the server treats one request.
#[derive(Clone, Copy, PartialEq)]
pub enum Reply {
    Serve,
    /// Closes the connection after this many bytes of the body.
    Cut(usize),
    /// Falls silent after this many bytes of the body.
    Stall(usize),
    /// Sends the body in ten pieces with this pause after each.
    Trickle(Duration),
    /// Never answers.
    Mute,
    IgnoreRange,
    /// Sends the whole file as if it were the range asked for.
    WrongRange,
    Redirect,
    Status(u16),
}

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub path: String,
    pub from: Option<usize>,
    if_range: Option<String>,
}

pub struct Server {
    pub url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Server {
    /// Serves `files` by the end of their path. The last reply of `script` repeats.
    pub fn start(files: &[(&str, &[u8])], script: &[Reply]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { url: format!("http://{}", listener.local_addr().unwrap()), requests: Arc::default() };
        let files: Vec<_> = files.iter().map(|(name, bytes)| (name.to_string(), bytes.to_vec())).collect();
        let (script, log) = (script.to_vec(), server.requests.clone());
        thread::spawn(move || {
            for (turn, stream) in listener.incoming().flatten().enumerate() {
                let request = parse(&stream);
                log.lock().unwrap().push(request.clone());
                let (reply, file) = match files.iter().find(|(name, _)| request.path.ends_with(name)) {
                    Some((_, file)) => (script[turn.min(script.len() - 1)], file.clone()),
                    None => (Reply::Status(404), Vec::new()),
                };
                thread::spawn(move || answer(stream, &request, reply, &file));
            }
        });
        server
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }

    /// The first byte that each request asked for.
    pub fn offsets(&self) -> Vec<usize> {
        self.requests().iter().map(|request| request.from.unwrap_or(0)).collect()
    }
}

fn parse(stream: &TcpStream) -> Request {
    let mut request = Request::default();
    for line in BufReader::new(stream).lines().map_while(Result::ok) {
        match line.to_lowercase().split(' ').collect::<Vec<_>>()[..] {
            ["get", path, _] => request.path = path.to_owned(),
            ["range:", range] => request.from = range.trim_matches(|c: char| !c.is_numeric()).parse().ok(),
            ["if-range:", tag] => request.if_range = Some(tag.to_owned()),
            [""] => break,
            _ => {}
        }
    }
    request
}

fn answer(mut stream: TcpStream, request: &Request, reply: Reply, file: &[u8]) -> std::io::Result<()> {
    let (tag, total) = (format!("\"{}\"", sha256(file)), file.len());
    let same_version = request.if_range.as_ref().is_none_or(|asked| *asked == tag);
    let partial = |from| (206, format!("Content-Range: bytes {from}-{}/{total}\r\n", total - 1), &file[from..]);
    let (status, header, body) = match (reply, request.from.filter(|_| same_version)) {
        (Reply::Mute, _) => return stream.read(&mut [0]).map(drop),
        (Reply::Status(status), _) => (status, String::new(), &[][..]),
        (Reply::Redirect, _) => (302, format!("Location: /moved{}\r\n", request.path), &[][..]),
        (Reply::WrongRange, _) => partial(0),
        (Reply::IgnoreRange, _) | (_, None) => (200, String::new(), file),
        (_, Some(from)) if from >= total => (416, format!("Content-Range: bytes */{total}\r\n"), &[][..]),
        (_, Some(from)) => partial(from),
    };
    let length = body.len();
    write!(
        stream,
        "HTTP/1.1 {status} X\r\n{header}ETag: {tag}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n"
    )?;
    match reply {
        Reply::Cut(count) => stream.write_all(&body[..count.min(length)]),
        // The read returns when the client hangs up.
        Reply::Stall(count) => stream.write_all(&body[..count]).and_then(|()| stream.read(&mut [0]).map(drop)),
        Reply::Trickle(pause) => (body.chunks(length.div_ceil(10)))
            .try_for_each(|piece| stream.write_all(piece).map(|()| thread::sleep(pause))),
        _ => stream.write_all(body),
    }
}

pub fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

pub fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        writer.start_file(*name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}
