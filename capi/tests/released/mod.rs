//! C programs written against each release still build and run.
//!
//! `first` and `second` hold each release's header. Add a program for each new release, and never
//! edit an old one: if it fails, the library has broken its promise.

use std::path::Path;
use std::process::Command;

/// Runs a release's program on a model that the release wrote. Built with the release's header, it
/// checks symbols, layouts and sizes. Built with today's, it checks that the source still compiles.
fn check_program(release: &str, model: &str) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let released = root.join("tests/released");
    // Cargo leaves the library beside the tests that depend on it.
    let library = std::env::current_exe().unwrap().with_file_name("libapperception.a");
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("program");
    for headers in [released.join(release), root.join("include")] {
        let mut compiler = Command::new("cc");
        compiler.args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-I"]).arg(&headers);
        compiler.arg(released.join(release).with_extension("c")).arg(&library);
        compiler.args(["-lm", "-lpthread", "-ldl", "-o"]).arg(&program);
        assert!(compiler.status().unwrap().success(), "it builds with {}", headers.display());
        let model = std::fs::File::open(root.join("../cli/tests/fixtures").join(model)).unwrap();
        let status = Command::new(&program).stdin(model).status().unwrap();
        assert!(status.success(), "it runs with {}", headers.display());
    }
}

#[test]
fn a_c_program_of_the_first_release_works() {
    check_program("first", "theory-1.model");
}

#[test]
fn a_c_program_of_the_second_release_works() {
    check_program("second", "laws-2.model");
}
