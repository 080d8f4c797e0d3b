//! Running the program in a folder of its own.
#![allow(dead_code)] // Each file of tests uses a part.

use serde_json::Value;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub struct Folder(pub tempfile::TempDir);

impl Folder {
    /// A folder with the examples and the fixtures in it.
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for source in ["samples", "tests/fixtures"] {
            for entry in std::fs::read_dir(format!("{}/{source}", env!("CARGO_MANIFEST_DIR")))
                .unwrap()
                .flatten()
            {
                std::fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
            }
        }
        folder
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    /// Runs a shell script in the folder, which must succeed.
    #[track_caller]
    pub fn shell(&self, script: &str) {
        let output =
            Command::new("sh").args(["-ec", script]).current_dir(&self.0).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    pub fn spawn(&self, line: &str) -> Child {
        self.command(line).spawn().unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_apperceive"));
        command
            .args(line.split(' '))
            .current_dir(self.0.path())
            .env("COLUMNS", "200")
            .env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Standard output or, for exit 2, standard error.
    #[track_caller]
    pub fn run(&self, line: &str, status: i32) -> String {
        let output = self.spawn(line).wait_with_output().unwrap();
        let [out, error] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{line}\n{out}{error}");
        if status == 2 { error } else { out }
    }

    #[track_caller]
    pub fn says(&self, line: &str, status: i32, phrases: &[&str]) {
        let text = self.run(line, status);
        assert!(
            phrases.iter().all(|phrase| text.contains(phrase)),
            "wanted {phrases:?} from {line}:\n{text}"
        );
    }

    pub fn lines(&self, line: &str) -> Vec<Value> {
        self.run(line, 0).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// A program that goes on running, until it is dropped.
pub struct Running {
    pub child: Child,
    pub out: Receiver<String>,
    remarks: Receiver<String>,
}

fn lines_of(stream: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, lines) = channel();
    std::thread::spawn(move || {
        BufReader::new(stream).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    lines
}

impl Running {
    pub fn new(mut child: Child) -> Self {
        Self {
            out: child.stdout.take().map_or_else(|| lines_of(std::io::empty()), lines_of),
            remarks: lines_of(child.stderr.take().unwrap()),
            child,
        }
    }

    /// Waits for a line of standard error with these words in it.
    #[track_caller]
    pub fn remarks(&self, words: &str) {
        let mut seen = String::new();
        while !seen.contains(words) {
            seen += &self
                .remarks
                .recv_timeout(PATIENCE)
                .unwrap_or_else(|_| panic!("wanted {words:?}, got {seen}"));
        }
    }

    #[track_caller]
    pub fn next_json(&self) -> Value {
        serde_json::from_str(&self.out.recv_timeout(PATIENCE).expect("a line")).unwrap()
    }

    pub fn signal(&self, name: &str) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{name} {}", self.child.id())])
                .status()
                .unwrap()
                .success()
        );
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}
